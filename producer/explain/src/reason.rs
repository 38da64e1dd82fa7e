//! Which part of a formula is false, and the values that make it so.
//!
//! That `sorted(0, n)` is false says little. Opening the predicate and trying its quantifiers leads
//! to `a[0] <= a[1]`, with `a[0] = 1` and `a[1] = 0`.

use crate::{Descent, case::Case, show};
use hoarstone_derive::Purpose;
use hoarstone_format::{Kind, Operator, Sort, Term, TermId};
use hoarstone_program::{Program, Role};
use hoarstone_prover::Model;
use hoarstone_run::{State, Value, evaluate, show_value, witness};
use hoarstone_terms::{Meaning, Operation, Terms};

const FUEL: u64 = 10_000;
const DEEPEST: usize = 40;
const MOST_VALUES: usize = 8;
/// How many subterms are looked at for those values.
const MOST_VISITED: usize = 200;

/// The instance or the part of a predicate that makes a formula false, and the values in it.
pub fn why_false(
    case: &Case,
    state: &State,
    mut formula: TermId,
) -> (Option<(String, bool)>, Vec<String>) {
    let program = case.program;
    let mut narrowing = Narrowing { program, terms: case.scratch(), state: state.clone() };
    if case.obligation.purpose == Purpose::Postcondition {
        // In `ensures`, the source writes a parameter's value on entry with no `old`.
        for variable in narrowing.terms.free_variables([formula]) {
            if let Role::Entry(of) = program.origins[variable.index()].role
                && program.terms[of].kind == Kind::Local
                && let Some(value) = state.get(&program.terms, variable)
            {
                let named = narrowing.named(
                    &program.origins[of.index()].name,
                    program.terms[of].sort,
                    value,
                );
                formula = narrowing.terms.substitute_all(formula, &[variable], &[named]);
            }
        }
    }
    let (mut at, mut is_opened, mut part) = ((formula, false), false, None);
    for _ in 0..DEEPEST {
        is_opened |= matches!(narrowing.terms[at.0], Term::Quantified(..))
            || is_defined(&narrowing.terms, at.0);
        let Some(next) = narrowing.step(at) else { break };
        at = next;
        if let Some(text) = show::term(case, &narrowing.terms, at.0)
            .filter(|_| !matches!(narrowing.terms[at.0], Term::Boolean(_)))
            && is_opened
        {
            (formula, part) = (at.0, Some((text, at.1)));
        }
    }
    let (mut values, mut visited) = (Vec::new(), 0);
    narrowing.terms.walk([formula], |term| {
        let terms = &narrowing.terms;
        let is_place = matches!(
            terms[term],
            Term::Variable(_) | Term::Apply(..) | Term::Binary(Operator::Read, _)
        );
        visited += 1;
        if is_place
            && !is_display(terms, term)
            && terms.loose(term) == 0
            && terms.sort(term).is_basic()
            && term != formula
            && term != Terms::THIS
        {
            let fact = show::term(case, terms, term)
                .zip(narrowing.value(term).map(|it| show_value(program, terms.sort(term), &it)));
            values.extend(
                fact.filter(|(name, value)| name != value)
                    .map(|(name, value)| format!("{name} = {value}")),
            );
        }
        values.len() < MOST_VALUES && visited < MOST_VISITED
    });
    values.truncate(MOST_VALUES);
    (part, values)
}

/// Whether a term applies a function whose definition the source has.
fn is_defined(terms: &Terms, term: TermId) -> bool {
    matches!(terms.as_application(term), Some((Meaning::Defined, _)))
}

/// Whether a term only lists its parts, as `[x, y]` and `Cons(x, l)` do.
fn is_display(terms: &Terms, term: TermId) -> bool {
    use Operation::{Empty, Insert, Prepend};
    matches!(
        terms.as_application(term),
        Some((Meaning::Constructor(_) | Meaning::Operation(Empty | Insert | Prepend, _), _))
    )
}

/// Goes from a formula to ever smaller parts that account for its truth.
struct Narrowing<'a> {
    program: &'a Program,
    terms: Terms,
    state: State,
}

impl Narrowing<'_> {
    fn value(&self, term: TermId) -> Option<Value> {
        evaluate(&self.terms, &self.state, term, FUEL)
    }

    fn has(&self, formula: TermId, truth: bool) -> bool {
        self.value(formula) == Some(Value::Bool(truth))
    }

    fn named(&mut self, name: &str, sort: Sort, value: Value) -> TermId {
        let variable = self.terms.declare(name, sort, Kind::Global);
        self.state.set(variable, value);
        self.terms.var(variable)
    }

    fn literal(&mut self, sort: Sort, value: Value) -> Option<TermId> {
        Some(match value {
            Value::Int(number) if sort == Sort::INT => self.terms.int(number),
            Value::Bool(truth) => self.terms.intern(Term::Boolean(truth)),
            Value::Null => Terms::NULL,
            Value::Array(_) => return None,
            _ => self.named(&show_value(self.program, sort, &value), sort, value),
        })
    }

    /// One smaller formula, with its truth, that accounts for the truth of this one.
    fn step(&mut self, (formula, truth): (TermId, bool)) -> Option<(TermId, bool)> {
        let part =
            match (self.terms[formula].clone(), truth) {
                (Term::Not(inner), _) if self.terms.as_binary(Operator::Equal, inner).is_none() => {
                    return Some((inner, !truth));
                }
                (Term::Binary(Operator::And, parts), false)
                | (Term::Binary(Operator::Or, parts), true) => {
                    parts.into_iter().find(|&part| self.has(part, truth))?
                }
                (Term::Binary(Operator::Implies, [_, conclusion]), false) => conclusion,
                (Term::Conditional([guard, then, otherwise]), _) => {
                    if self.value(guard)?.as_bool()? { then } else { otherwise }
                }
                (Term::Apply(function, mut arguments), _) if is_defined(&self.terms, formula) => {
                    // In a recursion the arguments would grow with each step.
                    for argument in &mut arguments {
                        if self.terms[function].recursive && self.terms.height(*argument) > 0 {
                            *argument = self
                                .value(*argument)
                                .and_then(|it| self.literal(self.terms.sort(*argument), it))
                                .unwrap_or(*argument);
                        }
                    }
                    let application = self.terms.apply(function, &arguments);
                    self.terms.unfold(application)
                }
                (Term::Quantified(_, sort, _), _) => {
                    let value =
                        self.literal(sort, witness(&self.terms, &self.state, formula, FUEL)?)?;
                    self.terms.instantiate(formula, &[value])
                }
                _ => return None,
            };
        Some((part, truth))
    }
}

/// For a goal that applies a predicate: the conjunct of its definition that the model makes false.
pub fn unproved_part(case: &Case, model: &Model, state: &State) -> Option<(String, String)> {
    let (mut terms, mut instance) = (case.scratch(), case.obligation.goal);
    let mut written = None;
    for _ in 0..DEEPEST {
        if let Term::Apply(function, _) = terms[instance]
            && is_defined(&terms, instance)
            && written.is_none_or(|(within, _)| within != function)
        {
            (written, instance) = (Some((function, terms[function].body)), terms.unfold(instance));
            continue;
        }
        let (function, part) = written?;
        let is_false = |formula| match (model.formulas.get(&formula), &terms[formula]) {
            (Some(truth), _) => !truth,
            (None, Term::Not(inner)) if model.formulas.contains_key(inner) => model.formulas[inner],
            _ => evaluate(&terms, state, formula, FUEL) == Some(Value::Bool(false)),
        };
        let Some((parts, instances)) =
            terms.as_binary(Operator::And, part).zip(terms.as_binary(Operator::And, instance))
        else {
            break;
        };
        let side = [0, 1].into_iter().find(|&side| is_false(instances[side]))?;
        (written, instance) = (Some((function, parts[side])), instances[side]);
    }
    let (function, part) = written.filter(|&(function, part)| terms[function].body != part)?;
    let name = case.program.function_title(&terms, function);
    Some((name.into(), show::term(case, &terms, part)?))
}

/// How the measure that the goal compares fails to decrease, in a state of the goal's variables.
pub fn descent(case: &Case, state: &State) -> Option<Descent> {
    let (program, terms, purpose) = (case.program, &case.findings.terms, case.obligation.purpose);
    // A call's measure follows the routine's rank, and is padded.
    let (skipped, length) = match purpose {
        Purpose::CallDecreases(id) => (1, program.routine(id).decreases.as_ref()?.terms.len()),
        Purpose::LoopDecreases(_) | Purpose::LemmaDecreases(_) | Purpose::FunctionDecreases(_) => {
            (0, usize::MAX)
        }
        _ => return None,
    };
    if let Some([Terms::ZERO, old]) = terms.as_binary(Operator::AtMost, case.obligation.goal) {
        return Some(Descent::Negative(evaluate(terms, state, old, FUEL)?.as_int()?.clone()));
    }
    let is_component = |term| match (purpose, &terms[term]) {
        (Purpose::FunctionDecreases(_), Term::Apply(function, _)) => {
            function.index() >= program.functions.len()
        }
        (Purpose::FunctionDecreases(_), _) => false,
        _ => true,
    };
    let mut pairs = Vec::new();
    terms.walk([case.obligation.goal], |term| {
        pairs.extend(terms.as_binary(Operator::Less, term).filter(|&[new, _]| is_component(new)));
        matches!(terms[term], Term::Binary(Operator::And | Operator::Or | Operator::Implies, _))
    });
    let values = |side: usize| -> Option<Vec<_>> {
        let components = pairs.iter().skip(skipped).take(length);
        components.map(|pair| evaluate(terms, state, pair[side], FUEL)?.as_int().cloned()).collect()
    };
    let (old, new) = (values(1)?, values(0)?);
    (!old.is_empty()).then_some(Descent::Step { old, new })
}
