//! Valid certificates, changed in their structure and encoded anew. Whatever the checker still
//! accepts must still be true.

use super::trials;
use crate::support::*;
use crate::{datatypes, definitions, ghosts, laws, paper, recursion, termination};
use fastrand::Rng;

/// An index near this one, or anywhere in the table, or just past it, or far beyond.
fn shift(index: &mut u32, length: usize, rng: &mut Rng) {
    let near = [index.wrapping_add(1), index.wrapping_sub(1), u32::MAX];
    *index = near.get(rng.usize(..12)).copied().unwrap_or_else(|| rng.u32(..=length as u32));
}

/// An entry of the table, and a copy of another.
fn pick<'a, T: Clone>(table: &'a mut [T], rng: &mut Rng) -> Option<(&'a mut T, T)> {
    let other = rng.choice(&*table)?.clone();
    Some((rng.choice(table)?, other))
}

/// Every use of a term changes with it, so the steps still fit and side conditions must decide.
fn mutate_term(b: &mut Builder, rng: &mut Rng) -> Option<()> {
    use Operator::*;
    let (variables, numbers, terms) = (b.variables.len(), b.numbers.len(), b.terms.len());
    let (term, other) = pick(&mut b.terms, rng)?;
    match term {
        Term::Variable(VariableId(index)) => shift(index, variables, rng),
        Term::Number(NumberId(index)) => shift(index, numbers, rng),
        Term::Apply(_, arguments) if rng.bool() => shift(&mut rng.choice(arguments)?.0, terms, rng),
        Term::Bound(index, _) | Term::Apply(FunctionId(index), _) => shift(index, 2, rng),
        Term::Boolean(truth) => *truth = !*truth,
        Term::Quantified(quantifier, ..) => {
            use Quantifier::*;
            *quantifier = rng.choice([Forall, Exists, Forall, Exists, Lambda, Choice])?
        }
        Term::Binary(_, operands) if rng.u8(..4) == 0 => operands.reverse(),
        Term::Binary(_, operands) if rng.u8(..4) == 0 => {
            shift(&mut rng.choice(operands)?.0, terms, rng)
        }
        Term::Binary(operator @ (And | Or | Implies), _) => {
            *operator = rng.choice([And, Or, Implies])?
        }
        Term::Binary(operator @ (Equal | Less | AtMost), _) => {
            *operator = rng.choice([Equal, Less, AtMost])?
        }
        Term::Binary(operator, _) => *operator = rng.choice([Add, Subtract, Multiply, Div, Mod])?,
        _ => *term = other,
    }
    Some(())
}

/// Makes two variables one, wherever the first is read or assigned.
fn merge_variables(b: &mut Builder, rng: &mut Rng) -> Option<()> {
    let used = b
        .terms
        .iter()
        .filter_map(|term| if let Term::Variable(x) = *term { Some(x) } else { None });
    let used = Vec::from_iter(used);
    let (old, new) = (*rng.choice(&used)?, *rng.choice(&used)?);
    let rename = |x: &mut VariableId| *x = if *x == old { new } else { *x };
    b.terms.iter_mut().for_each(|term| {
        if let Term::Variable(x) = term {
            rename(x)
        }
    });
    for statement in &mut b.derivation.statements {
        if let Statement::Assign(pairs) = statement {
            pairs.iter_mut().for_each(|(x, _)| rename(x));
        }
    }
    b.derivation.recursion.iter_mut().flat_map(|rule| &mut rule.frozen).for_each(rename);
    Some(())
}

fn mutate_logic(b: &mut Builder, rng: &mut Rng) -> Option<()> {
    let (steps, terms, number) = (b.logic.len(), b.terms.len(), b.number(rng.i8(-2..4)));
    let (step, other) = pick(&mut b.logic, rng)?;
    match (rng.u8(..5), &mut step.rule) {
        (0, _) => shift(&mut rng.choice(&mut step.clause)?.0, 2 * terms, rng),
        (1, _) => drop(step.clause.pop()),
        (2.., LogicRule::Arithmetic(multipliers)) => *rng.choice(multipliers)? = number,
        (3.., LogicRule::Resolution(premises)) => match rng.choice(premises)? {
            Premise::Step(LogicId(index)) => shift(index, steps, rng),
            Premise::Connective(TermId(index)) => shift(index, terms, rng),
        },
        (_, rule) => *rule = other.rule,
    }
    Some(())
}

fn mutate_derivation(derivation: &mut Derivation, terms: usize, rng: &mut Rng) -> Option<()> {
    let Derivation { statements, declarations, claims, steps, recursion } = derivation;
    let (step_count, statement_count) = (steps.len(), statements.len());
    let alter = |formula: &mut Formula, rng: &mut Rng| match rng.u8(..3) {
        0 => shift(&mut formula.pre.0, terms, rng),
        1 => shift(&mut formula.post.0, terms, rng),
        _ => shift(&mut formula.statement.0, statement_count, rng),
    };
    match rng.u8(..12) {
        0 => pick(statements, rng).map(|(statement, other)| *statement = other)?,
        1 => pick(steps, rng).map(|(step, other)| step.rule = other.rule)?,
        2 => shift(&mut premises(&mut rng.choice(steps)?.rule).last()?.0, step_count, rng),
        3 => alter(&mut rng.choice(steps)?.conclusion, rng),
        4 => alter(&mut rng.choice(claims)?.formula, rng),
        5 => {
            let (claim, at) = (rng.choice(claims)?, rng.usize(..step_count));
            (claim.formula, claim.proof) = (steps[at].conclusion, StepId(at as u32));
        }
        6 => shift(&mut rng.choice(declarations)?.body.0, statement_count, rng),
        7 => drop(rng.choice(declarations)?.changes.pop()),
        8 => alter(&mut rng.choice(&mut recursion.as_mut()?.assumptions)?.formula, rng),
        9 => shift(&mut rng.choice(&mut recursion.as_mut()?.assumptions)?.body.0, step_count, rng),
        10 => drop(recursion.as_mut()?.assumptions.pop()),
        _ => match rng.choice(statements)? {
            Statement::Assign(pairs) => shift(&mut rng.choice(pairs)?.1.0, terms, rng),
            Statement::MethodCall(_, values) | Statement::ProcedureCall(_, values) => {
                shift(&mut rng.choice(values)?.0, terms, rng)
            }
            other => *other = Statement::Skip,
        },
    }
    Some(())
}

fn mutate_additions(b: &mut Builder, rng: &mut Rng) -> Option<()> {
    let (variables, functions) = (b.variables.len(), b.functions.len());
    let Additions { datatypes, ghosts, .. } = b.additions.as_mut()?;
    if rng.u8(..4) == 0 {
        ghosts.push(VariableId(rng.u32(..=variables as u32)));
        ghosts.sort();
        ghosts.retain(|_| rng.u8(..4) > 0);
        return Some(());
    }
    let Datatype { constructors, size, view, .. } = rng.choice(datatypes)?;
    match rng.u8(..7) {
        0 => shift(&mut size.0, functions, rng),
        1 => *view = view.xor(Some(FunctionId(rng.u32(..functions as u32)))),
        2 => shift(&mut view.as_mut()?.0, functions, rng),
        3 => drop(constructors.pop()),
        4 => constructors.reverse(),
        5 => rng.choice(constructors)?.selectors.reverse(),
        _ => {
            let selectors = &mut rng.choice(constructors)?.selectors;
            shift(&mut rng.choice(selectors)?.0, functions, rng)
        }
    }
    Some(())
}

fn mutate(b: &mut Builder, rng: &mut Rng) -> Option<()> {
    let terms = b.terms.len();
    match rng.u8(..if b.version() == 1 { 16 } else { 20 }) {
        16.. => mutate_additions(b, rng)?,
        0..4 => mutate_term(b, rng)?,
        4 | 5 => merge_variables(b, rng)?,
        6 | 7 => mutate_logic(b, rng)?,
        8 => *rng.choice(&mut b.numbers)? = rng.i8(-2..4).to_string(),
        9 => pick(&mut b.variables, rng).map(|(x, other)| match rng.u8(..3) {
            0 => x.name = other.name,
            1 => x.kind = other.kind,
            _ => x.sort = other.sort,
        })?,
        10 => {
            b.system.correctness = system(rng.choice(SYSTEMS)?).correctness;
            let (own, recursive) = (b.system, System { language: Language::Recursive, ..b.system });
            b.derivation.recursion.as_mut()?.rule = own.recursion_rule();
            b.image.as_mut()?.derivation.recursion.as_mut()?.rule = recursive.recursion_rule();
        }
        11 => pick(&mut b.functions, rng).map(|(function, other)| match rng.u8(..3) {
            0 => function.group = other.group,
            1 => function.termination = other.termination,
            _ => shift(&mut function.body.0, terms, rng),
        })?,
        12 => mutate_derivation(&mut b.image.as_mut()?.derivation, terms, rng)?,
        _ => mutate_derivation(&mut b.derivation, terms, rng)?,
    }
    Some(())
}

/// Each certificate, and its image as a certificate of its own, where one change can be enough.
fn originals() -> Vec<Builder> {
    let mut originals =
        vec![paper::find(), paper::add("SPO+"), paper::null_call_by_weakening("PO+")];
    originals.extend([recursion::setter("PO+"), recursion::spin("SPR+"), definitions::triangle()]);
    originals.extend([termination::countdown("TO+"), termination::countdown_loop("TR+")]);
    originals.extend([datatypes::length(), laws::parity(), ghosts::history("SPO+")]);
    let mut originals: Vec<_> = originals.iter().map(Builder::finished).collect();
    originals.extend(proved_examples());
    for mut b in originals.clone() {
        if let Some(image) = b.image.take() {
            (b.derivation, b.system.language) = (image.derivation, Language::Recursive);
            originals.push(b);
        }
    }
    originals
}

#[test]
fn a_mutant_that_is_accepted_is_true() {
    let originals = Vec::from_iter(
        originals().into_iter().map(|b| (b.check().unwrap().statement().digest(), b)),
    );
    let (mut tried, mut accepted, mut different) = (0, 0, 0);
    for mut rng in trials(8000) {
        let (digest, original) = rng.choice(&originals).unwrap();
        let mut b = original.clone();
        for _ in 0..rng.u8(1..3) {
            mutate(&mut b, &mut rng);
        }
        if b.0 == original.0 {
            continue;
        }
        tried += 1;
        let Ok(checked) = hoarstone_check::check(&b.encode()) else { continue };
        let is_different = checked.statement().digest() != *digest;
        (accepted, different) = (accepted + 1, different + usize::from(is_different));
        let (model, text) = (Model::standard(&b), checked.statement().text());
        for _ in 0..if is_different { 30 } else { 1 } {
            let state = model.random_state(&mut rng);
            let claims = &b.derivation.claims;
            assert!(
                !claims.iter().any(|claim| model.refutes(claim.formula, &state)),
                "{text}{state:?}"
            );
            assert!(
                !b.logic.iter().any(|step| model.refutes_clause(&step.clause, &state)),
                "{text}"
            );
        }
    }
    println!(
        "mutants: {tried} tried, {accepted} accepted, {different} of them of another statement"
    );
    assert!(different >= 200);
}
