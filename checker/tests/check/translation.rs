//! Translation II: a recursive side that is valid, but is not the Θ-image, is rejected.

use crate::support::*;

const INCOMPLETE: &str = "must have one image";

fn image(b: &mut Builder) -> &mut Image {
    b.image.as_mut().unwrap()
}

#[test]
fn exactly_the_object_oriented_systems_have_an_image() {
    let mut without = crate::paper::add("PO+").finished();
    let mut with = Builder::new("PO+", "").finished();
    without.image = None;
    with.system = system("PR+");
    for certificate in [without, with] {
        let rejection = hoarstone_check::check(&certificate.encode()).unwrap_err();
        assert!(rejection.to_string().contains("must have an image, and no other may"));
    }
}

#[test]
fn the_image_must_be_valid_on_its_own() {
    let mut b = crate::paper::add("SPO+").finished();
    image(&mut b).derivation.steps[0].rule = Rule::InstanceAssignment;
    assert_eq!(
        b.check().unwrap_err().to_string(),
        "step 0 of the image (ASSIGNMENT TO INSTANCE VARIABLES): the rule is not in this proof system"
    );
    let call = b.derivation.statements.iter().find(|s| matches!(s, Statement::MethodCall(..)));
    image(&mut b).derivation.statements[0] = call.unwrap().clone();
    rejects(&b, Place::Statement(Side::Image, 0), "not in the language of the system");
}

#[test]
fn nothing_is_left_without_an_image_or_added() {
    let changes: [fn(&mut Image); 4] = [
        |image| image.statements.truncate(1),
        |image| image.steps.truncate(1),
        |image| {
            let more =
                Declaration { name: "more".into(), ..image.derivation.declarations[0].clone() };
            image.derivation.declarations.push(more);
        },
        |image| image.derivation.claims.push(image.derivation.claims[0].clone()),
    ];
    for change in changes {
        let mut b = crate::paper::add("PO+").finished();
        change(image(&mut b));
        rejects(&b, Place::Certificate, INCOMPLETE);
    }
}

#[test]
fn a_statement_is_mapped_to_its_image_and_to_no_other() {
    let mut b = Builder::new("PO+", "method m(u) begin skip end method k(u) begin skip end");
    for guard in ["p", "q", "o != null", "e != null"] {
        for part in ["skip", "x := 1", "a[0] := 1", "o.m(1)", "o.m(2)", "o.k(1)", "e.m(1)"] {
            b.statement(&format!("if {guard} -> {part} fi; while {guard} do {part} od"));
        }
    }
    b.statement("if p then skip else skip fi; if q then skip else skip fi");
    b.statement("if p then x := 1 else skip fi; if p then skip else x := 1 fi");
    b.statement("begin local u := 1; skip end; begin local u := 2; skip end");
    b.statement("begin local u := 1; x := 1 end");
    let mut b = b.finished();
    // `o.m(1)` under the guard of another receiver.
    let wrong = Statement::ProcedureCall(DeclarationId(0), b.term_list("o, 1"));
    let guard = b.term("e != null");
    let statements = &mut image(&mut b).derivation.statements;
    let call = StatementId(intern(statements, wrong));
    statements.push(Statement::Failure(guard, call));
    let statements = statements.clone();
    accepts(&b);
    for (index, &right) in image(&mut b).statements.clone().iter().enumerate() {
        let kind = |at: u32| statements.get(at as usize).map(std::mem::discriminant);
        // Those of the same kind, one that is not, and one past the end.
        let near = |&at: &u32| kind(at) == kind(right.0) || at == call.0 || kind(at).is_none();
        for other in (0..=statements.len() as u32).filter(near).filter(|&at| at != right.0) {
            image(&mut b).statements[index] = StatementId(other);
            let condition =
                if kind(other).is_some() { "must be Θ of it" } else { "no such statement" };
            rejects(&b, Place::Statement(Own, index), condition);
        }
        image(&mut b).statements[index] = right;
    }
}

#[test]
fn a_procedure_is_the_image_of_its_method() {
    let changes: [fn(&mut Declaration); 3] = [
        |procedure| procedure.name = "other".into(),
        |procedure| procedure.formals.truncate(1),
        |procedure| procedure.body = StatementId(0),
    ];
    for change in changes {
        let mut b = Builder::new("PO+", "method m(u) begin skip; x := 1 end").finished();
        change(&mut image(&mut b).derivation.declarations[0]);
        rejects(&b, Place::Declaration(Own, 0), "must be Θ of the method");
    }
}

#[test]
fn steps_and_claims_are_mapped_to_their_images() {
    let mut b = Builder::new("PO+", "");
    let [p, q] = ["{p} skip {p}", "{q} skip {q}"].map(|formula| b.step(Rule::Skip, formula));
    b.claim(p);
    let [mut step, mut renamed, mut replaced] = [(); 3].map(|_| b.finished());
    image(&mut step).steps[1] = p;
    image(&mut renamed).derivation.claims[0].name = "other".into();
    let claim = &mut image(&mut replaced).derivation.claims[0];
    (claim.formula, claim.proof) = (b.conclusion(q), q);
    assert_eq!(
        step.check().unwrap_err().to_string(),
        "step 1 (Translation II): its image must conclude Θ of its conclusion"
    );
    rejects(&renamed, Place::Claim(Own, 0), "must make Θ of the claim");
    rejects(&replaced, Place::Claim(Own, 0), "must make Θ of the claim");
}

#[test]
fn a_mapped_step_has_the_same_assertions_and_the_image_of_the_statement() {
    let mut b = Builder::new("PO+", "");
    let own = b.step(Rule::Assignment, "{1 = 1} x := 1 {1 = 1}");
    let other_post = b.step(Rule::Assignment, "{1 = 1} x := 1 {x = 1}");
    let other_statement = b.step(Rule::Assignment, "{1 = 1} y := 1 {1 = 1}");
    let conclusion = Formula { pre: b.term("1 = 1 or 1 = 1"), ..b.conclusion(own) };
    let other_pre = StepId(b.derivation.steps.len() as u32);
    b.derivation.steps.push(Step { conclusion, rule: Rule::Disjunction(own, own) });
    b.claim(own);
    for other in [other_pre, other_statement, other_post] {
        let mut forged = b.finished();
        image(&mut forged).steps[own.index()] = other;
        rejects(&forged, Place::Step(Own, own.index()), "must conclude Θ of its conclusion");
    }
}

#[test]
fn a_step_about_no_statement_is_reported_though_the_image_is_checked_beside_it() {
    let mut b = crate::paper::add("PO+").finished();
    b.derivation.steps[0].conclusion.statement = StatementId(u32::MAX);
    rejects(&b, Place::Step(Own, 0), "no such statement");
}
