//! Whether an override keeps the promises of the concrete method above it.
//!
//! It need not, since a call is proved against each implementation that can run. But a reader of the
//! parent's contract will expect it. So each override with a contract of its own gets a twin that has the
//! parent's contract and only calls the override. The twins are no part of what is claimed.

use crate::*;
use hoarstone_program::{RoutineId, Span};

/// An override that may or may not meet the contract above it.
pub struct Refinement {
    /// The routine whose contract holds if it does.
    pub twin: RoutineId,
    /// The title and the place of the override, and those of the method above it.
    pub own: (String, Span),
    pub above: (String, Span),
}

impl Program {
    /// This program with the twins of its overrides. None if no override needs one.
    pub fn with_refinements(&self) -> Option<(Program, Vec<Refinement>)> {
        let overrides = (0..).map(RoutineId).zip(&self.routines).filter(|(id, it)| it.root != *id);
        let pairs =
            Vec::from_iter(overrides.filter_map(|(id, own)| Some((id, self.departs_from(own)?))));
        let mut program = (!pairs.is_empty()).then(|| self.clone())?;
        let refinement = |(id, above): (RoutineId, &Routine)| {
            let (own, twin) = (self.routine(id), RoutineId(program.routines.len() as u32));
            program.routines.push(twin_of(id, own, above)?);
            let [own, above] = [own, above].map(|it| (self.title(it), it.name.span));
            Some(Refinement { twin, own, above })
        };
        let refinements = pairs.into_iter().filter_map(refinement).collect();
        Some((program, refinements))
    }

    /// The concrete method above an override, if that has a contract which the override does not inherit.
    fn departs_from(&self, own: &Routine) -> Option<&Routine> {
        let class = own.class?;
        let above = self
            .routines
            .iter()
            .find(|it| it.root == own.root && it.overridden_in.contains(&class))?;
        let places = |contract: &Contract| {
            let formulas = contract.requires.iter().chain(&contract.ensures).map(|it| it.span);
            Vec::from_iter(formulas.chain(contract.modifies.iter().map(|it| it.span)))
        };
        let is_own = places(own.contract.as_ref()?) != places(above.contract.as_ref()?);
        (is_own && !matches!(above.kind, RoutineKind::Abstract(_))).then_some(above)
    }
}

/// None if the override has a given that the contract above has no value for.
fn twin_of(id: RoutineId, own: &Routine, above: &Routine) -> Option<Routine> {
    let span = own.name.span;
    let expr = |form| Expr { span, form };
    let locals =
        |kind| Vec::from_iter(of_kind(&above.locals, kind).map(|(id, _)| expr(Form::Local(id))));
    let given = |(_, wanted): (_, &Local)| {
        let mut known = of_kind(&above.locals, LocalKind::Given);
        let (id, _) =
            known.find(|(_, it)| it.name.text == wanted.name.text && it.ty == wanted.ty)?;
        Some(expr(Form::Local(id)))
    };
    let givens = of_kind(&own.locals, LocalKind::Given).map(given).collect::<Option<_>>()?;
    let call = Call {
        receiver: Some(expr(Form::This)),
        arguments: locals(LocalKind::Parameter),
        callees: vec![Callee { routine: id, givens }],
        is_super: false,
    };
    let action = Action::Assign(locals(LocalKind::Result), Right::Call(Box::new(call)));
    Some(Routine {
        locals: above.locals.clone(),
        contract: above.contract.clone(),
        decreases: None,
        body: vec![Statement { span, action }],
        ..own.clone()
    })
}
