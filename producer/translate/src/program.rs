//! Θ and its inverse, on statements, declarations and claims.
//!
//! Only calls change: `s.m(t̄)` corresponds to `if s ≠ null → m(s, t̄) fi`. So a recursive program is a
//! Θ-image if all its calls have that form, and `this` is the first parameter of every procedure and
//! is never assigned.

use crate::builder::Builder;
use hoarstone_format::{Statement::*, *};
use rustc_hash::FxHashSet;
use std::fmt;

/// Why a certificate has no translation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Untranslatable {
    AlreadyRecursive,
    AlreadyObjectOriented,
    /// This procedure's first formal is not `this`.
    NoReceiver(String),
    /// In `place`, a call of `callee` does not stand alone under the guard of its first argument.
    UnguardedCall {
        place: String,
        callee: String,
    },
    /// In this place, `this` is assigned or bound.
    AssignsThis(String),
}

/// Θ of the program, without steps, and the image of each statement.
pub fn theta(own: &Derivation, builder: &mut Builder) -> (Derivation, Vec<StatementId>) {
    let mut table = Table::default();
    for statement in &own.statements {
        let image = match statement {
            MethodCall(method, arguments) => {
                let call = table.push(ProcedureCall(*method, arguments.clone()));
                Failure(builder.guard(arguments[0]), call)
            }
            _ => table.with_translated_parts(statement),
        };
        let image = table.push(image);
        table.images.push(image);
    }
    table.into_program(own)
}

/// The program whose Θ-image this is, without steps, and the preimage of each statement.
///
/// A procedure call and the failure statement around it have the same preimage.
pub fn theta_inverse(
    recursive: &Derivation,
    builder: &mut Builder,
) -> Result<(Derivation, Vec<StatementId>), Untranslatable> {
    let has_receiver =
        |procedure: &&Declaration| procedure.formals.starts_with(&[VariableId::THIS]);
    if let Some(procedure) = recursive.declarations.iter().find(|d| !has_receiver(d)) {
        return Err(Untranslatable::NoReceiver(procedure.name.clone()));
    }
    let mut table = Table::default();
    // For each statement, the first one within it that Θ cannot have made.
    let mut faults = Vec::<Option<&Statement>>::new();
    for statement in &recursive.statements {
        let guarded = guarded_call(recursive, statement, builder);
        let image = match (statement, guarded) {
            (_, Some(call)) => table.images[call.index()],
            (ProcedureCall(method, arguments), _) => {
                table.push(MethodCall(*method, arguments.clone()))
            }
            _ => table.push(table.with_translated_parts(statement)),
        };
        table.images.push(image);
        let fault = |part: StatementId| faults[part.index()];
        faults.push(match *statement {
            Skip | Update(..) => None,
            Assign(ref pairs) => pairs.iter().any(|p| p.0 == VariableId::THIS).then_some(statement),
            MethodCall(..) | ProcedureCall(..) => Some(statement),
            Sequence(a, b) | Conditional(_, a, b) | Block(a, b) => fault(a).or(fault(b)),
            Failure(_, body) | While(_, body) => fault(body).filter(|_| guarded.is_none()),
        });
    }
    let bodies = recursive.declarations.iter().map(|d| ("procedure", &d.name, d.body));
    let claims = recursive.claims.iter().map(|c| ("claim", &c.name, c.formula.statement));
    for (kind, name, statement) in bodies.chain(claims) {
        let place = format!("{kind} `{name}`");
        match faults[statement.index()] {
            Some(ProcedureCall(callee, _)) => {
                let callee = recursive.declarations[callee.index()].name.clone();
                return Err(Untranslatable::UnguardedCall { place, callee });
            }
            Some(_) => return Err(Untranslatable::AssignsThis(place)),
            None => {}
        }
    }
    Ok(table.into_program(recursive))
}

/// The call in `if s ≠ null → m(s, t̄) fi`. Its guard is marked for reuse.
fn guarded_call(
    program: &Derivation,
    statement: &Statement,
    builder: &mut Builder,
) -> Option<StatementId> {
    let Failure(guard, call) = *statement else { return None };
    let ProcedureCall(_, arguments) = &program.statements[call.index()] else { return None };
    builder.reuse_guard(guard);
    are_copies(builder, builder.non_null(guard)?, arguments[0]).then_some(call)
}

/// Whether two expressions of a program are alike but for their indices.
fn are_copies(builder: &Builder, left: TermId, right: TermId) -> bool {
    let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
    while let Some((left, right)) = pending.pop() {
        if left != right && seen.insert((left, right)) {
            let (left, right) = (builder.node(left), builder.node(right));
            match (left, right) {
                (Term::Not(_), Term::Not(_)) | (Term::Conditional(_), Term::Conditional(_)) => {}
                (Term::Store(_), Term::Store(_)) => {}
                (Term::Apply(one, _), Term::Apply(other, _)) if one == other => {}
                (Term::Binary(one, _), Term::Binary(other, _)) if one == other => {}
                _ if left == right => {}
                _ => return false,
            }
            pending.extend(left.operands().iter().copied().zip(right.operands().iter().copied()));
        }
    }
    true
}

/// A new table of statements, and where those of the old one went.
#[derive(Default)]
struct Table {
    statements: Vec<Statement>,
    images: Vec<StatementId>,
}

impl Table {
    fn push(&mut self, statement: Statement) -> StatementId {
        self.statements.push(statement);
        StatementId(self.statements.len() as u32 - 1)
    }

    fn with_translated_parts(&self, statement: &Statement) -> Statement {
        let image = |part: StatementId| self.images[part.index()];
        match *statement {
            Sequence(first, second) => Sequence(image(first), image(second)),
            Conditional(guard, then, other) => Conditional(guard, image(then), image(other)),
            Failure(guard, body) => Failure(guard, image(body)),
            While(guard, body) => While(guard, image(body)),
            Block(assignment, body) => Block(image(assignment), image(body)),
            _ => statement.clone(),
        }
    }

    fn into_program(self, old: &Derivation) -> (Derivation, Vec<StatementId>) {
        let Table { statements, images } = self;
        let (mut declarations, mut claims) = (old.declarations.clone(), old.claims.clone());
        let bodies = declarations.iter_mut().map(|declaration| &mut declaration.body);
        for root in bodies.chain(claims.iter_mut().map(|claim| &mut claim.formula.statement)) {
            *root = images[root.index()];
        }
        (Derivation { statements, declarations, claims, ..Derivation::default() }, images)
    }
}

impl fmt::Display for Untranslatable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const NO_IMAGE: &str = "the program is no Θ-image";
        match self {
            Self::AlreadyRecursive => write!(f, "the certificate is recursive already"),
            Self::AlreadyObjectOriented => write!(f, "the certificate is object-oriented already"),
            Self::NoReceiver(name) => {
                write!(f, "{NO_IMAGE}: the first formal of procedure `{name}` is not `this`")
            }
            Self::UnguardedCall { place, callee } => write!(
                f,
                "{NO_IMAGE}: {place} has a call of `{callee}` that is not of the form \
                 `if s != null -> {callee}(s, ...) fi`"
            ),
            Self::AssignsThis(place) => write!(f, "{NO_IMAGE}: {place} assigns or binds `this`"),
        }
    }
}

impl std::error::Error for Untranslatable {}
