//! The parts into which a program falls for proving.

use hoarstone_program::{Program, RoutineId, Span};

/// A part of a program that is proved on its own, from the contracts and lemmas of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The termination of a group of functions, by the group's position.
    Functions(usize),
    /// A group of lemmas, by its position.
    Lemmas(usize),
    /// The body of a routine with a contract.
    Body(RoutineId),
    /// A claim, by its position.
    Claim(usize),
}

impl Unit {
    /// The declarations that it is about: each with the name by which the user knows it, and its place.
    pub fn declarations(self, program: &Program) -> Vec<(&str, Span)> {
        match self {
            Unit::Functions(group) => {
                let group = program.function_groups[group].iter();
                group
                    .map(|it| &program.functions[it.index()])
                    .map(|it| (&*it.title, it.span))
                    .collect()
            }
            Unit::Lemmas(group) => {
                let group = program.lemma_groups[group].iter();
                group.map(|&it| program.lemma(it)).map(|it| (&*it.name, it.span)).collect()
            }
            Unit::Body(id) => vec![(&program.routine(id).title, program.routine(id).span)],
            Unit::Claim(at) => vec![(&program.claims[at].title, program.claims[at].span)],
        }
    }

    /// The name of its first declaration.
    pub fn title(self, program: &Program) -> &str {
        self.declarations(program)[0].0
    }

    /// All the units of a program: functions, lemmas, bodies, claims.
    pub fn all(program: &Program) -> impl Iterator<Item = Unit> {
        let groups = program.function_groups.iter().enumerate();
        let recursive = groups.filter(|(_, group)| program.terms[group[0]].recursive);
        let routines = (0..program.routines.len() as u32).map(RoutineId);
        (recursive.map(|(index, _)| Unit::Functions(index)))
            .chain((0..program.lemma_groups.len()).map(Unit::Lemmas))
            .chain(routines.filter(|&it| program.routine(it).contract.is_some()).map(Unit::Body))
            .chain((0..program.claims.len()).map(Unit::Claim))
    }

    /// False for a frame lemma that was added to this program.
    pub(crate) fn is_in(self, program: &Program) -> bool {
        !matches!(self, Unit::Lemmas(group) if group >= program.lemma_groups.len())
    }
}
