//! Plain, distinct names. They are part of the statement, so they depend neither on the order of
//! the declarations nor on hints: what only hints use is named last.
//!
//! If a global and a local are both called `x`, the local becomes `x_2`.

use super::variables::{Key, Purpose};
use hoarstone_format::{Term, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

pub(super) fn name_everything(program: &mut Program, keys: &[Key]) {
    let stated = Stated::of(program);
    let variables = variable_names(keys, &stated.variables);

    let definitions = program.terms.definitions().iter().zip(&stated.functions);
    let functions = distinct_names(definitions.map(|(f, stated)| (!stated, f.name.as_str(), "")));
    program.terms = renamed(&program.terms, variables, functions);

    let routines = &program.routines;
    let title = |claim: &Claim| claim.routine.map_or("", |id| &routines[id.0 as usize].title);
    let claims = distinct_names(program.claims.iter().map(|c| (false, c.name.as_str(), title(c))));
    let routines =
        distinct_names(routines.iter().map(|r| (false, r.name.as_str(), r.title.as_str())));
    program.claims.iter_mut().zip(claims).for_each(|(claim, name)| claim.name = name);
    program.routines.iter_mut().zip(routines).for_each(|(routine, name)| routine.name = name);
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

fn variable_names(keys: &[Key], stated: &[bool]) -> Vec<String> {
    let round = |index: usize| (!stated[index], keys[index].purpose == Purpose::Entry);
    // An entry variable's key has the index of its variable, which depends on the declarations'
    // order; but no two of them want the same name.
    let mut order: Vec<_> = (0..keys.len()).collect();
    order.sort_unstable_by_key(|&index| (round(index), keys[index]));
    let mut names = Names::new(keys.len());
    for round in order.chunk_by(|&one, &other| round(one) == round(other)) {
        let wanted = |&index: &usize| match keys[index] {
            Key { purpose: Purpose::Entry, index: of, .. } => {
                (index, plain("old_", &names.granted[of as usize]))
            }
            Key { purpose: Purpose::Result, name, .. } => (index, plain("result_", name)),
            Key { purpose: Purpose::Snapshot, name, .. } => (index, plain("before_", name)),
            Key { name, .. } => (index, plain("", name)),
        };
        names.grant(round.iter().map(wanted).collect());
    }
    names.granted
}

/// The name in ASCII, with any other letter as its code.
fn plain(prefix: &str, name: &str) -> String {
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
fn renamed(terms: &Terms, variables: Vec<String>, functions: Vec<String>) -> Terms {
    let mut result = Terms::new();
    for (id, name) in (0..).map(VariableId).zip(variables).skip(1) {
        result.declare(name, terms[id].sort, terms[id].kind);
    }
    for datatype in terms.datatypes() {
        result.add_datatype(datatype.clone());
    }
    for (definition, name) in terms.definitions().iter().zip(functions) {
        result.define(hoarstone_terms::Definition { name, ..definition.clone() });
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

/// The variables and functions that the claims and routines mention outside their hints.
struct Stated {
    variables: Vec<bool>,
    functions: Vec<bool>,
}

impl Stated {
    fn of(program: &Program) -> Stated {
        let terms = &program.terms;
        let (mut variables, mut pending) = (vec![VariableId::THIS], Vec::new());
        for claim in &program.claims {
            pending.extend(
                claim.requires.iter().chain(&claim.ensures).map(|condition| condition.term),
            );
        }
        variables.extend(program.routines.iter().flat_map(|routine| &routine.formals));
        let bodies =
            program.claims.iter().map(|c| &c.body).chain(program.routines.iter().map(|r| &r.body));
        for statement in bodies.flat_map(|body| nested(body)) {
            match &statement.action {
                Action::Assign(pairs) | Action::Block { locals: pairs, .. } => {
                    variables.extend(pairs.iter().map(|pair| pair.0));
                    pending.extend(pairs.iter().map(|pair| pair.1));
                }
                Action::Update { element, value } => pending.extend([element, value]),
                Action::Conditional { guard, .. } => pending.push(*guard),
                Action::Failure { checks, .. } => {
                    pending.extend(checks.iter().map(|check| check.term))
                }
                Action::Loop(repeated) => pending.push(repeated.guard),
                Action::Call(call) => pending.extend(&call.arguments),
                Action::Skip | Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. } => {}
            }
        }
        let mut functions = vec![false; terms.definitions().len()];
        let mut seen = vec![false; terms.term_count() as usize];
        while let Some(term) = pending.pop() {
            if std::mem::replace(&mut seen[term.index()], true) {
                continue;
            }
            pending.extend(terms[term].operands());
            variables.extend(terms.as_variable(term));
            if let Term::Apply(function, _) = terms[term]
                && !std::mem::replace(&mut functions[function.index()], true)
            {
                variables.extend(&terms[function].parameters);
                pending.push(terms[function].body);
            }
        }
        let mut stated = Stated { variables: vec![false; program.origins.len()], functions };
        for variable in variables {
            stated.variables[variable.index()] = true;
        }
        stated
    }
}
