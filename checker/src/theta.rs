//! Translation II: the image is Θ of the object-oriented derivation.
//!
//! Θ leaves every term as it is, since `e.f` and `f[e]` are stored alike. Both programs are
//! well formed by the time they get here.

use crate::rejection::{Check, Locate, Place, Rejection, Side, require};
use crate::terms::Terms;
use hoarstone_format::*;

const RULE: Option<&str> = Some("Translation II");

pub fn check(terms: &Terms, own: &Derivation, image: &Image) -> Result<(), Rejection> {
    let other = &image.derivation;
    let complete = image.statements.len() == own.statements.len()
        && image.steps.len() == own.steps.len()
        && other.declarations.len() == own.declarations.len()
        && other.claims.len() == own.claims.len();
    require(complete, "every statement, step, declaration and claim must have one image")
        .locate(Place::Certificate, RULE)?;
    let theta = |statement: StatementId| image.statements[statement.index()];
    let is_image = |own: Formula, other: Formula| {
        image.statements.get(own.statement.index()) == Some(&other.statement)
            && (own.pre, own.post) == (other.pre, other.post)
    };
    for (index, statement) in own.statements.iter().enumerate() {
        check_statement(terms, statement, image, image.statements[index])
            .locate(Place::Statement(Side::Own, index), RULE)?;
    }
    for (index, method) in own.declarations.iter().enumerate() {
        let Declaration { name, formals, body, .. } = &other.declarations[index];
        let same = *name == method.name && *formals == method.formals;
        require(same && *body == theta(method.body), "the procedure must be Θ of the method")
            .locate(Place::Declaration(Side::Own, index), RULE)?;
    }
    for (index, (step, mapped)) in own.steps.iter().zip(&image.steps).enumerate() {
        let mapped = other.steps.get(mapped.index());
        let same = mapped.is_some_and(|mapped| is_image(step.conclusion, mapped.conclusion));
        require(same, "its image must conclude Θ of its conclusion")
            .locate(Place::Step(Side::Own, index), RULE)?;
    }
    for (index, (claim, mapped)) in own.claims.iter().zip(&other.claims).enumerate() {
        let same = mapped.name == claim.name && is_image(claim.formula, mapped.formula);
        require(same, "the image must make Θ of the claim")
            .locate(Place::Claim(Side::Own, index), RULE)?;
    }
    Ok(())
}

fn check_statement(terms: &Terms, own: &Statement, image: &Image, mapped: StatementId) -> Check {
    use Statement::*;
    let theta = |part: StatementId| image.statements[part.index()];
    let statements = &image.derivation.statements;
    let mapped = statements.get(mapped.index()).ok_or("no such statement")?;
    let is_image = match *own {
        Skip | Assign(_) | Update(..) | ProcedureCall(..) => mapped == own,
        Sequence(first, second) => *mapped == Sequence(theta(first), theta(second)),
        Conditional(guard, then, other) => *mapped == Conditional(guard, theta(then), theta(other)),
        Failure(guard, body) => *mapped == Failure(guard, theta(body)),
        While(guard, body) => *mapped == While(guard, theta(body)),
        Block(assignment, body) => *mapped == Block(theta(assignment), theta(body)),
        // Θ(s.m(t̄)) is `if s ≠ null → m(s, t̄) fi`.
        MethodCall(method, ref arguments) => matches!(*mapped, Failure(guard, call)
            if terms.non_null(guard) == Some(arguments[0])
                && statements[call.index()] == ProcedureCall(method, arguments.clone())),
    };
    require(is_image, "its image must be Θ of it")
}
