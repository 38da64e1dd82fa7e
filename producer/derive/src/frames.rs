//! Frame lemmas: a recursive function has one value on two arrays that agree wherever it reads.
//!
//! For `sum(a, n)`, the lemma is: if `a[k] = b[k]` for all `0 <= k < n`, then `sum(a, n) = sum(b, n)`.
//! A sequence counts as an array too, with the same length on both sides.
//! Where a function reads is guessed, one restriction at a time, and each guess is tried by induction.

use crate::{Failure, Findings, Resources, Unit, attempt::attempt, lemmas::rewrites, plan::Plan};
use hoarstone_format::{FunctionId, Kind, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Basis, Condition, Lemma, LemmaId, Program, Source};
use hoarstone_prover::Stop;
use hoarstone_search::{is_sequence, operate, read};
use hoarstone_terms::{Collection, Operation, Terms, subscripts};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

const MOST_FUNCTIONS: usize = 16;
const MOST_GUESSES: usize = 64;
/// The shares of an obligation's budget for a guess, and for the lemma that joins the good ones.
const GUESS_SHARE: u64 = 100;
const LEMMA_SHARE: u64 = 10;

/// An array among a function's parameters, another to stand in its place, and a subscript of both.
struct Twins {
    arrays: [VariableId; 2],
    /// The last may be a position in the sequence at which the others lead.
    subscripts: Vec<VariableId>,
}

/// A formula that may hold of the subscripts wherever the function reads the array.
type Restriction<'a> = (&'a Twins, TermId);

/// The program with frame lemmas for the functions in the failed obligations, unless none is found;
/// and the prover's steps.
pub fn framed(
    program: &Program,
    findings: &[Findings],
    resources: Resources,
) -> (Option<Program>, u64) {
    let functions = suspects(program, findings);
    if functions.is_empty() {
        return (None, 0);
    }
    let (mut framed, mut steps) = (program.clone(), 0);
    let [for_guess, for_lemma] =
        [GUESS_SHARE, LEMMA_SHARE].map(|it| resources.with_budget(resources.budget / it));
    for (function, into_sequences) in functions.into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let twins = twins(&mut framed.terms, function, into_sequences);
        // The objects that it reaches depend on the integers at which it reads, so those come first.
        let mut guesses = Vec::new();
        for sort in [Sort::INT, Sort::OBJECT] {
            let (terms, mut new) = (&mut framed.terms, Vec::new());
            for it in &twins {
                for at in terms.vars(&it.subscripts) {
                    let restrictions = match terms.sort(at) {
                        other if other != sort => Vec::new(),
                        Sort::INT => limits(terms, function, at),
                        _ => sources(terms, function, at, &twins, &guesses),
                    };
                    new.extend(restrictions.into_iter().map(|restriction| (it, restriction)));
                }
            }
            new.truncate(MOST_GUESSES);
            let lemmas = new.chunks(1).map(|guess| lemma(&mut framed, function, guess)).collect();
            let verdicts = tried(&framed, lemmas, for_guess, &mut steps);
            guesses.extend(new.into_iter().zip(verdicts).filter(|it| it.1).map(|it| it.0));
            // A function that may read all of a sequence gains nothing from its positions.
            if into_sequences && guesses.is_empty() {
                break;
            }
        }
        guesses.sort_by_key(|guess| guess.0.arrays[1]);
        if !guesses.is_empty() {
            let joined = lemma(&mut framed, function, &guesses);
            if tried(&framed, vec![joined.clone()], for_lemma, &mut steps) == [true] {
                add(&mut framed, joined);
            }
        }
    }
    ((framed.lemmas.len() > program.lemmas.len()).then_some(framed), steps)
}

/// The recursive functions of arrays on which a failed obligation rests, each after those it applies.
fn suspects(program: &Program, findings: &[Findings]) -> Vec<FunctionId> {
    let mut applied = FxHashSet::default();
    for Findings { terms, failures, .. } in findings.iter().filter(|it| may_need_frames(it)) {
        let mut roots = Vec::new();
        for failure in failures {
            if let Failure::Unproved(details) = failure {
                roots.extend([details.0.goal, details.0.context]);
            }
        }
        while !roots.is_empty() {
            terms.walk(std::mem::take(&mut roots), |term| {
                if let Term::Apply(function, _) = terms[term]
                    && terms[function].can_unfold()
                {
                    roots.extend(applied.insert(function).then_some(terms[function].body));
                }
                true
            });
        }
    }
    let terms = &program.terms;
    let is_suspect = |function: &FunctionId| {
        let is_array = |sort: Sort| !sort.is_basic() || is_sequence(terms, sort);
        let has_array = terms[*function].parameters.iter().any(|&it| is_array(terms[it].sort));
        applied.contains(function) && terms[*function].recursive && has_array
    };
    let alone = program.function_groups.iter().filter(|group| group.len() == 1);
    alone.map(|group| group[0]).filter(is_suspect).take(MOST_FUNCTIONS).collect()
}

/// Whether the unit has failed at something that is not known to be false.
pub fn may_need_frames(findings: &Findings) -> bool {
    let is_open = |failure: &Failure| matches!(failure, Failure::Unproved(details) if details.1.stop != Stop::Refuted);
    !matches!(findings.unit, Unit::Functions(_))
        && findings.failing_start.is_none()
        && findings.failures.iter().any(is_open)
}

/// With `into_sequences`, those for the parameters that are or hold sequences, with their positions.
fn twins(terms: &mut Terms, function: FunctionId, into_sequences: bool) -> Vec<Twins> {
    let mut arrays = terms[function].parameters.clone();
    let has_integer = arrays.iter().any(|&it| terms[it].sort == Sort::INT);
    arrays.retain(|&it| match into_sequences {
        true => has_integer && is_sequence(terms, subscripts(terms[it].sort).1),
        false => !terms[it].sort.is_basic(),
    });
    let with_twin = |array: VariableId| {
        let sort = terms[array].sort;
        let arrays = [array, terms.declare("twin", sort, Kind::Global)];
        let mut subscripts = new_subscripts(terms, sort);
        subscripts.extend(into_sequences.then(|| terms.declare("at", Sort::INT, Kind::Global)));
        Twins { arrays, subscripts }
    };
    arrays.into_iter().map(with_twin).collect()
}

fn new_subscripts(terms: &mut Terms, array: Sort) -> Vec<VariableId> {
    subscripts(array).0.into_iter().map(|sort| terms.declare("at", sort, Kind::Global)).collect()
}

fn parameters_like(terms: &mut Terms, function: FunctionId, like: TermId) -> Vec<TermId> {
    let mut parameters = terms.vars(&terms[function].parameters.clone());
    parameters.retain(|&it| terms.sort(it) == terms.sort(like));
    parameters
}

/// What may be true of every integer at which the function reads an array.
fn limits(terms: &mut Terms, function: FunctionId, at: TermId) -> Vec<TermId> {
    let limits = parameters_like(terms, function, at).into_iter().chain([Terms::ZERO]);
    let pairs = limits.flat_map(|limit| [(at, limit), (limit, at)]);
    pairs.flat_map(|(low, high)| [terms.less(low, high), terms.at_most(low, high)]).collect()
}

/// What may be true of every object at which it reads: a function reaches only those that it is
/// given, alone or in a collection, or finds in an array.
fn sources(
    terms: &mut Terms,
    function: FunctionId,
    at: TermId,
    twins: &[Twins],
    known: &[Restriction],
) -> Vec<TermId> {
    let mut given = Vec::from_iter(
        parameters_like(terms, function, at).into_iter().map(|it| terms.equal(at, it)),
    );
    for parameter in terms.vars(&terms[function].parameters.clone()) {
        let collection = terms.collection(terms.sort(parameter));
        if let Some(Collection::Seq(Sort::OBJECT) | Collection::Set(Sort::OBJECT)) = collection {
            given.extend(operate(terms, Operation::Contains, &[parameter, at]));
        }
    }
    let mut found = Vec::new();
    for Twins { arrays: [array, _], subscripts: own } in twins {
        if subscripts(terms[*array].sort).1 == Sort::OBJECT {
            let place = new_subscripts(terms, terms[*array].sort);
            let (element, values) = (element(terms, *array, &place), terms.vars(&place));
            let limits = known.iter().filter(|it| it.0.arrays[0] == *array);
            let mut conditions =
                Vec::from_iter(limits.map(|it| terms.substitute_all(it.1, own, &values)));
            conditions.push(terms.equal(element, at));
            let holds = terms.all(conditions);
            found.push(terms.quantify(Quantifier::Exists, &place, holds));
        }
    }
    let either =
        (given.len() > 1 || !found.is_empty()).then(|| terms.any([&given[..], &found].concat()));
    given.into_iter().chain(either).collect()
}

fn element(terms: &mut Terms, array: VariableId, at: &[VariableId]) -> TermId {
    let (array, at) = (terms.var(array), terms.vars(at));
    at.into_iter().fold(array, |within, at| read(terms, within, at).unwrap_or(within))
}

/// The lemma that the function has one value on twins that agree wherever all their restrictions hold.
fn lemma(program: &mut Program, function: FunctionId, restrictions: &[Restriction]) -> Lemma {
    let (terms, source) = (&mut program.terms, &program.functions[function.index()]);
    let condition = |term| Condition { term, span: source.span, source: Source::Model };
    let own = terms[function].parameters.clone();
    let (mut parameters, mut arguments, mut requires) = (own.clone(), own.clone(), Vec::new());
    for of_one in restrictions.chunk_by(|a, b| a.0.arrays == b.0.arrays) {
        let &Twins { arrays: [array, twin], ref subscripts } = of_one[0].0;
        parameters.push(twin);
        arguments.iter_mut().filter(|it| **it == array).for_each(|it| *it = twin);
        let [left, right] = [array, twin].map(|it| element(terms, it, subscripts));
        let limits = Vec::from_iter(of_one.iter().map(|it| it.1));
        requires.push(condition(agreement(terms, subscripts, limits.clone(), [left, right])));
        if let Some((&position, outer)) = subscripts.split_last()
            && let [Some(left), Some(right)] = [array, twin].map(|it| {
                let within = element(terms, it, outer);
                operate(terms, Operation::Count, &[within])
            })
        {
            let mut limits = limits;
            limits.retain(|&it| !terms.free_variables([it]).contains(&position));
            requires.push(condition(agreement(terms, outer, limits, [left, right])));
        }
    }
    let sides = [own, arguments].map(|variables| {
        let arguments = terms.vars(&variables);
        terms.apply(function, &arguments)
    });
    Lemma {
        basis: Basis::Written,
        name: format!("frame of {}", terms[function].name),
        span: source.span,
        parameters,
        requires,
        ensures: vec![condition(terms.equal(sides[0], sides[1]))],
        decreases: source.decreases.clone(),
        body: Vec::new(),
        trigger: Some(sides.to_vec()),
    }
}

/// That the two sides are equal at all subscripts within the limits.
fn agreement(
    terms: &mut Terms,
    subscripts: &[VariableId],
    limits: Vec<TermId>,
    [left, right]: [TermId; 2],
) -> TermId {
    let (is_read, same) = (terms.all(limits), terms.equal(left, right));
    let agree = terms.implies(is_read, same);
    terms.quantify(Quantifier::Forall, subscripts, agree)
}

fn add(program: &mut Program, lemma: Lemma) -> Unit {
    program.lemma_groups.push(vec![LemmaId(program.lemmas.len() as u32)]);
    program.lemmas.push(lemma);
    Unit::Lemmas(program.lemma_groups.len() - 1)
}

/// Whether each lemma is proved, from the program's rewrite lemmas.
fn tried(
    program: &Program,
    lemmas: Vec<Lemma>,
    resources: Resources,
    steps: &mut u64,
) -> Vec<bool> {
    let mut trial = program.clone();
    let units: Vec<_> = lemmas.into_iter().map(|lemma| add(&mut trial, lemma)).collect();
    let plan = Plan::new(&trial);
    let rewrites = rewrites(&plan, program.lemma_ids());
    let attempts: Vec<_> =
        units.par_iter().map(|&it| attempt(&plan, it, &rewrites, resources)).collect();
    *steps += attempts.iter().map(|it| it.steps).sum::<u64>();
    attempts.iter().map(|it| it.unit_proof.is_some()).collect()
}
