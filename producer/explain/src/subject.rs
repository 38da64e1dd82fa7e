//! What an obligation asks for, and how the proof came to it.

use crate::case::{Case, is_delegation};
use crate::{Demand, Moment, Origin, Subject};
use hoarstone_derive::{Obligation, Purpose, Unit};
use hoarstone_format::Kind;
use hoarstone_program::{Basis, Program, Role, Source};
use hoarstone_run::State;

impl Subject {
    pub fn of(program: &Program, unit: Unit, obligation: &Obligation) -> Subject {
        let &Obligation { purpose, source, span, site, .. } = obligation;
        let here = |demand| Subject { span, clause: None, demand };
        let at_site = |demand| Subject { span: site, clause: None, demand };
        let with_clause = |demand| Subject { span: site, clause: Some(span), demand };
        let routine = |id| program.routine(id).title.clone();
        let lemma = |id| program.lemma(id).name.clone();
        let function = |id| program.function_title(&program.terms, id).to_string();
        match (source, purpose) {
            (Source::Model, _) => at_site(Demand::Typing(Moment::of(purpose))),
            (Source::Class(variable, class), _) => with_clause(Demand::Class {
                variable: program.origins[variable.index()].name.clone(),
                class: program.class(class).name.clone(),
            }),
            (Source::Frame(variable), _) if program.role(variable) == Some(Role::Elements) => {
                here(Demand::ElementsFrame(unit.title(program).into()))
            }
            (Source::Frame(variable), _) => here(Demand::Frame {
                routine: unit.title(program).into(),
                variable: program.origins[variable.index()].name.clone(),
                is_field: program.terms[variable].kind == Kind::Field,
            }),
            (Source::NonNull, Purpose::Check | Purpose::LemmaConclusion(_)) => {
                here(Demand::NonNullOwner)
            }
            (Source::NonNull, _) | (_, Purpose::Receiver) => at_site(Demand::NonNullReceiver),
            (Source::NonZeroDivisor, _) => here(Demand::NonZeroDivisor),
            (Source::Cast, _) => here(Demand::Cast),
            (Source::InRange, _) => here(Demand::InRange),
            (Source::HasKey, _) => here(Demand::HasKey),
            (Source::BuiltBy(id), _) => here(Demand::BuiltBy(function(id))),
            (Source::NewLength, _) => here(Demand::NewLength),
            (Source::Applicable(id), _) => here(Demand::Applicable(function(id))),
            (Source::Choosable, _) => here(Demand::Choosable),
            (Source::ClassInvariant, Purpose::Postcondition | Purpose::Assertion) => {
                here(Demand::ClassInvariantAtEnd(unit.title(program).into()))
            }
            (Source::ClassInvariant, Purpose::Precondition(id)) => {
                at_site(Demand::ClassInvariantAtCall(routine(id)))
            }
            (_, Purpose::Check) => here(Demand::Guard),
            (_, Purpose::Postcondition) => here(Demand::Postcondition(unit.title(program).into())),
            (_, Purpose::Assertion) => here(Demand::Assertion),
            (_, Purpose::InvariantOnEntry(_)) => here(Demand::InvariantOnEntry),
            (_, Purpose::InvariantKept(_)) => here(Demand::InvariantKept),
            (_, Purpose::Precondition(id)) if is_delegation(program, unit, site) => {
                here(Demand::Implements(routine(id), unit.title(program).into()))
            }
            (_, Purpose::Precondition(id)) => with_clause(Demand::Precondition(routine(id))),
            (_, Purpose::LemmaPrecondition(id)) => with_clause(match program.lemma(id).basis {
                Basis::Contract(of) => Demand::Applicable(function(of)),
                _ => Demand::LemmaPrecondition(lemma(id)),
            }),
            (_, Purpose::LemmaConclusion(id)) => here(match program.lemma(id).basis {
                Basis::Contract(of) => Demand::FunctionEnsures(function(of)),
                _ => Demand::LemmaConclusion(lemma(id)),
            }),
            (_, Purpose::LoopDecreases(_)) => here(Demand::LoopDecreases),
            (_, Purpose::CallDecreases(id)) => with_clause(Demand::CallDecreases(routine(id))),
            (_, Purpose::LemmaDecreases(id)) => with_clause(match program.lemma(id).basis {
                Basis::Contract(of) => Demand::FunctionDecreases(function(of)),
                _ => Demand::LemmaDecreases(lemma(id)),
            }),
            (_, Purpose::FunctionDecreases(id)) => {
                with_clause(Demand::FunctionDecreases(program.functions[id.index()].title.clone()))
            }
        }
    }
}

/// The function whose body must not fail, if that is what an obligation is about.
fn executed_function(program: &Program, obligation: &Obligation) -> Option<String> {
    let Purpose::LemmaConclusion(lemma) = obligation.purpose else { return None };
    let Basis::Contract(function) = program.lemma(lemma).basis else { return None };
    let is_check = !matches!(obligation.source, Source::Written | Source::Model);
    is_check.then(|| program.function_title(&program.terms, function).into())
}

impl Moment {
    pub(crate) fn of(purpose: Purpose) -> Moment {
        match purpose {
            Purpose::Precondition(_) => Moment::AtCall,
            Purpose::LemmaPrecondition(_) => Moment::AtUse,
            Purpose::InvariantOnEntry(_) | Purpose::InvariantKept(_) => Moment::InLoop,
            Purpose::Postcondition => Moment::AtEnd,
            _ => Moment::Elsewhere,
        }
    }
}

impl Origin {
    /// `start` is a state from which the condition may be false.
    pub(crate) fn of(case: &Case, start: &State) -> Origin {
        let Obligation { purpose, source, span, site, ref through, .. } = *case.obligation;
        let is_frame = matches!(source, Source::Frame(_));
        let is_in_contract = !matches!(source, Source::Model | Source::ClassInvariant)
            && (is_frame || purpose == Purpose::Postcondition);
        let name = match case.findings.unit {
            Unit::Body(routine) if is_in_contract => Some(case.program.routine(routine).span),
            _ => None,
        };
        Origin {
            unit: case.title().into(),
            can_run: case.claim().is_some(),
            loop_head: (is_frame && Moment::of(purpose) == Moment::InLoop).then_some(site),
            inheritor: name.filter(|&name| case.layout.is_inherited(name, span)),
            implementation: name
                .and(case.implementation(start))
                .map(|it| (it.span, it.title.clone())),
            executed: executed_function(case.program, case.obligation),
            calls: through.clone(),
        }
    }
}
