//! Plain, distinct names. They are part of the statement, so they depend neither on the order of
//! the declarations nor on hints: what only hints use is named last.
//!
//! If a global and a local are both called `x`, the local becomes `x_2`.

use super::stated::Stated;
use super::variables::{Key, Purpose};
use hoarstone_format::{Digest, Sort, Term, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::{Datatype, Definition, Meaning, Terms, subscripts, with_operands};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

pub(super) fn name_everything(program: &mut Program, keys: &[Key]) {
    let stated = Stated::of(program);
    let terms = &program.terms;
    // The library's parameters have no keys yet.
    let added =
        (0..).map(VariableId).zip(&program.origins).skip(keys.len()).map(|(id, origin)| Key {
            purpose: Purpose::Argument,
            name: &origin.name,
            index: u32::MAX,
            sort: terms[id].sort,
            ghost: false,
        });
    let keys = Vec::from_iter(keys.iter().copied().chain(added));
    let variables = variable_names(terms, &keys, &stated.variables);

    let signatures = Vec::from_iter(
        terms.definitions().iter().zip(&program.functions).map(|it| signature(program, it)),
    );
    let definitions = terms.definitions().iter().zip(&stated.functions).zip(&signatures);
    let functions = distinct_names(
        definitions.map(|((f, stated), signature)| (!stated, &*f.name, &**signature)),
    );
    let datatypes = terms.datatypes().iter().zip(&stated.datatypes);
    let datatypes = distinct_names(datatypes.map(|(it, stated)| (!stated, &*it.name, &*it.title)));
    program.terms = renamed(terms, variables, functions, datatypes);

    let routines = &program.routines;
    let title = |claim: &Claim| claim.routine.map_or("", |id| &routines[id.0 as usize].title);
    let claims = distinct_names(program.claims.iter().map(|c| (false, c.name.as_str(), title(c))));
    let routines =
        distinct_names(routines.iter().map(|r| (false, r.name.as_str(), r.title.as_str())));
    program.claims.iter_mut().zip(claims).for_each(|(claim, name)| claim.name = name);
    program.routines.iter_mut().zip(routines).for_each(|(routine, name)| routine.name = name);
}

/// Decides between functions that want one name. It is empty for one that the source calls so.
fn signature(program: &Program, (definition, function): (&Definition, &Function)) -> String {
    let terms = &program.terms;
    if definition.meaning == Meaning::Defined
        && definition.name == function.title
        && function.span != Span::default()
    {
        return String::new();
    }
    let sorts = definition.parameters.iter().map(|&it| terms[it].sort).chain([definition.result]);
    let mut text = String::from_iter(sorts.map(|sort| sort_title(terms, sort) + ";"));
    match definition.meaning {
        Meaning::Selector(of, _) => text += &terms[of].name,
        Meaning::Binder => {
            let mut seen = FxHashMap::default();
            _ = write!(
                text,
                "{:x}",
                fingerprint(program, definition.body, &definition.parameters, &mut seen)
            );
        }
        _ => {}
    }
    text + &function.title
}

/// A number that depends on the structure of a body, and on no position in any table.
fn fingerprint(
    program: &Program,
    term: TermId,
    parameters: &[VariableId],
    seen: &mut FxHashMap<TermId, u64>,
) -> u64 {
    if let Some(&known) = seen.get(&term) {
        return known;
    }
    let terms = &program.terms;
    let own = match terms[term] {
        Term::Variable(variable) => {
            format!("x{:?}", parameters.iter().position(|&it| it == variable))
        }
        Term::Number(number) => terms[number].to_string(),
        Term::Apply(id, _) => {
            terms[id].name.clone()
                + &signature(program, (&terms[id], &program.functions[id.index()]))
        }
        Term::Quantified(quantifier, sort, _) => {
            format!("{quantifier:?}{}", sort_title(terms, sort))
        }
        Term::Bound(index, _) => format!("#{index}"),
        ref other => format!("{:?}", with_operands(other, |_| Terms::TRUE)),
    };
    let operands = Vec::from_iter(
        terms[term].operands().iter().map(|&it| fingerprint(program, it, parameters, seen)),
    );
    let digest = Digest::of(format!("{own}{operands:?}").as_bytes()).to_string();
    *seen
        .entry(term)
        .or_insert(u64::from_str_radix(&digest[..16], 16).expect("a digest is hexadecimal"))
}

/// Orders sorts as their numbers do, but datatypes by their titles.
fn sort_title(terms: &Terms, sort: Sort) -> String {
    let (subscripts, value) = subscripts(sort);
    let parts = Vec::from_iter(subscripts.into_iter().chain([value]));
    if parts.iter().all(|part| part.as_datatype().is_none()) {
        return format!("{:010}", sort.0);
    }
    let title = |part: Sort| terms.datatype(part).map_or(part.0.to_string(), |it| it.title.clone());
    format!("~{}", Vec::from_iter(parts.into_iter().map(title)).join("*"))
}

/// Names for some things. Each is given as whether it is named after all others, the name that it
/// wants, and a text that decides between two that want the same.
fn distinct_names<'a>(things: impl Iterator<Item = (bool, &'a str, &'a str)>) -> Vec<String> {
    let mut things: Vec<_> = things.zip(0..).collect();
    things.sort_unstable();
    let mut names = Names::new(things.len());
    for round in things.chunk_by(|(one, _), (other, _)| one.0 == other.0) {
        names.grant(round.iter().map(|&((_, name, _), index)| (index, plain("", name))).collect());
    }
    names.granted
}

fn variable_names(terms: &Terms, keys: &[Key], stated: &[bool]) -> Vec<String> {
    let round = |index: usize| (!stated[index], keys[index].purpose == Purpose::Entry);
    // An entry variable's key has the index of its variable, which depends on the declarations'
    // order; but no two of them want the same name.
    let mut order: Vec<_> = (0..keys.len()).collect();
    let head = |at: usize| (round(at), keys[at].purpose, keys[at].name, keys[at].index);
    let tail = |at: usize| (sort_title(terms, keys[at].sort), keys[at].ghost);
    order.sort_by(|&one, &other| {
        head(one).cmp(&head(other)).then_with(|| tail(one).cmp(&tail(other)))
    });
    let mut names = Names::new(keys.len());
    for round in order.chunk_by(|&one, &other| round(one) == round(other)) {
        let wanted = |&index: &usize| match keys[index] {
            Key { purpose: Purpose::Entry, index: of, .. } => {
                (index, plain("old_", &names.granted[of as usize]))
            }
            Key { purpose: Purpose::Result, name, .. } => (index, plain("result_", name)),
            Key { purpose: Purpose::Snapshot, name, .. } => (index, plain("before_", name)),
            Key { purpose: Purpose::Initial, name, .. } => (index, plain("initial_", name)),
            Key { name, .. } => (index, plain("", name)),
        };
        names.grant(round.iter().map(wanted).collect());
    }
    names.granted
}

/// The name in ASCII, with any other letter as its code.
pub(crate) fn plain(prefix: &str, name: &str) -> String {
    let mut result = String::with_capacity(prefix.len() + name.len()) + prefix;
    for letter in name.chars() {
        if letter.is_ascii() {
            result.push(letter);
        } else {
            _ = write!(result, "u{:04x}", letter as u32);
        }
    }
    result
}

struct Names {
    granted: Vec<String>,
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, u32>,
}

impl Names {
    fn new(count: usize) -> Names {
        let taken = FxHashSet::with_capacity_and_hasher(count, Default::default());
        Names { granted: vec![String::new(); count], taken, last_suffix: FxHashMap::default() }
    }

    /// Each name goes to the first that wants it; the others then get a suffix.
    fn grant(&mut self, wishes: Vec<(usize, String)>) {
        let (granted, refused): (Vec<_>, Vec<_>) =
            wishes.into_iter().partition(|(_, name)| self.taken.insert(name.clone()));
        for (index, name) in granted {
            self.granted[index] = name;
        }
        for (index, name) in refused {
            let suffix = self.last_suffix.entry(name.clone()).or_insert(1);
            while self.granted[index].is_empty() {
                *suffix += 1;
                let candidate = format!("{name}_{suffix}");
                if self.taken.insert(candidate.clone()) {
                    self.granted[index] = candidate;
                }
            }
        }
    }
}

/// The same table, with the same indices, under other names.
fn renamed(
    terms: &Terms,
    variables: Vec<String>,
    functions: Vec<String>,
    datatypes: Vec<String>,
) -> Terms {
    let mut result = Terms::new();
    for (id, name) in (0..).map(VariableId).zip(variables).skip(1) {
        result.declare(name, terms[id].sort, terms[id].kind);
    }
    for (datatype, name) in terms.datatypes().iter().zip(datatypes) {
        result.add_datatype(Datatype { name, ..datatype.clone() });
    }
    for (definition, name) in terms.definitions().iter().zip(functions) {
        result.define(Definition { name, ..definition.clone() });
    }
    for id in (0..terms.term_count()).map(TermId) {
        match terms[id] {
            Term::Number(number) => result.int(terms[number].clone()),
            ref term => result.intern(term.clone()),
        };
        if let (Term::Quantified(..), Some(triggers)) = (&terms[id], terms.triggers(id)) {
            result.set_triggers(id, triggers.clone());
        }
    }
    result
}
