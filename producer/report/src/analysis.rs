//! What a report works out once about a certificate, before it writes anything: each term's sort
//! and size, whether it is abbreviated, and which names its variables get.
//!
//! For example, after `x := x + x` has run ten times, the value of `x` is a term of 2,047 nodes
//! as a tree, but of only 11 in the certificate. The analysis marks some of its shared parts to be
//! written as `$1`, `$2` and so on, so that each line of the report stays short.

use crate::model::{Model, classify};
use hoarstone_format::*;
use rustc_hash::{FxHashMap, FxHashSet};

// A term is abbreviated if it has more nodes than one of these limits. The first is for a value that
// is used more than once, the second for a conjunction, and the third for any other term.
const SHARED_VALUE: u32 = 14;
const CONJUNCTION: u32 = 70;
const ANY_TERM: u32 = 160;

#[derive(Clone, Copy)]
pub struct TermInfo {
    pub sort: Sort,
    /// The number of its nodes as a tree, or `u32::MAX` if there are more.
    pub size: u32,
    /// The number of nodes that are written, where abbreviated operands count as one.
    written: u32,
    /// How many enclosing quantifiers it refers to.
    pub loose: u32,
    pub abbreviated: bool,
}

pub struct Analysis<'a> {
    pub certificate: &'a Certificate,
    pub infos: Vec<TermInfo>,
    /// Quantified variables have no names in a certificate. But where the proof reasons under
    /// `∃x̄: p`, it picks variables `x̄` and has `p` in terms of them, and a reader should see those.
    pub named_quantifiers: FxHashMap<TermId, (&'a [TermId], TermId)>,
    /// The program's variables by name. They keep their names, and the proof's get primes.
    pub program_names: FxHashMap<&'a str, VariableId>,
    pub all_names: FxHashSet<&'a str>,
    models: Vec<Model>,
}

impl<'a> Analysis<'a> {
    pub fn new(certificate: &'a Certificate) -> Analysis<'a> {
        let Certificate { terms, variables, derivation, .. } = certificate;
        let mut named_quantifiers = FxHashMap::default();
        for Step { conclusion, rule } in &derivation.steps {
            if let Rule::ExistsIntroduction(premise, bound) = rule
                && !bound.is_empty()
            {
                let instance = derivation.steps[premise.index()].conclusion.pre;
                named_quantifiers.entry(conclusion.pre).or_insert((&bound[..], instance));
            }
        }
        // A loop's invariant is opened in the logic, where its quantifiers move over the guard.
        for LogicStep { clause, rule } in &certificate.logic {
            if let LogicRule::Generalisation(premise, bound) = rule
                && !bound.is_empty()
                && !clause[0].is_positive()
            {
                let instance = certificate.logic[premise.index()].clause[0].term();
                named_quantifiers.entry(clause[0].term()).or_insert((&bound[..], instance));
            }
        }
        let assertions =
            derivation.steps.iter().flat_map(|s| [s.conclusion.pre, s.conclusion.post]);
        let mut infos = Vec::<TermInfo>::with_capacity(terms.len());
        for (term, uses) in terms.iter().zip(uses(terms, assertions)) {
            infos.push(info(term, sort(certificate, term, &infos), uses > 1, &infos));
        }
        let mut program_names = FxHashMap::default();
        for variable in program_variables(certificate) {
            program_names.entry(&variables[variable.index()].name[..]).or_insert(variable);
        }
        let all_names = variables.iter().map(|variable| &variable.name[..]).collect();
        let models = classify(certificate, |name| program_names.contains_key(name));
        Analysis { certificate, infos, named_quantifiers, program_names, all_names, models }
    }

    pub fn is_of_the_model(&self, formula: TermId) -> bool {
        self.models[formula.index()] == Model::Fact
    }

    /// Whether a formula is `x = old_x`.
    pub fn is_unchanged(&self, formula: TermId) -> bool {
        let name = |term| match self.node(term) {
            Term::Variable(variable) => Some(&self.certificate.variables[variable.index()].name),
            _ => None,
        };
        let Term::Binary(Operator::Equal, sides) = *self.node(formula) else { return false };
        matches!(sides.map(name), [Some(now), Some(old)] if old.strip_prefix("old_") == Some(now))
    }

    pub fn node(&self, term: TermId) -> &'a Term {
        &self.certificate.terms[term.index()]
    }

    pub fn info(&self, term: TermId) -> TermInfo {
        self.infos[term.index()]
    }

    pub fn step(&self, step: StepId) -> &'a Step {
        &self.certificate.derivation.steps[step.index()]
    }

    pub fn statement(&self, statement: StatementId) -> &'a Statement {
        &self.certificate.derivation.statements[statement.index()]
    }

    pub fn assumptions(&self) -> &'a [Assumption] {
        self.certificate.derivation.recursion.as_ref().map_or(&[], |rule| &rule.assumptions)
    }

    pub fn conjuncts(&self, term: TermId) -> Option<[TermId; 2]> {
        match *self.node(term) {
            Term::Binary(Operator::And, conjuncts) => Some(conjuncts),
            _ => None,
        }
    }
}

/// How often each term is used in these roots, as a root or as an operand, up to 255.
fn uses(terms: &[Term], roots: impl IntoIterator<Item = TermId>) -> Vec<u8> {
    let mut uses = vec![0u8; terms.len()];
    roots.into_iter().for_each(|root| uses[root.index()] = 1);
    for (index, term) in terms.iter().enumerate().rev() {
        if uses[index] > 0 {
            term.operands()
                .iter()
                .for_each(|o| uses[o.index()] = uses[o.index()].saturating_add(1));
        }
    }
    uses
}

/// The sort of a term of a checked certificate, from those of the earlier terms.
fn sort(certificate: &Certificate, term: &Term, earlier: &[TermInfo]) -> Sort {
    use Operator::*;
    match *term {
        Term::Variable(variable) => certificate.variables[variable.index()].sort,
        Term::Bound(_, sort) => sort,
        Term::Apply(function, _) => certificate.functions[function.index()].result,
        Term::Null => Sort::OBJECT,
        Term::Number(_) | Term::Binary(Add | Subtract | Multiply | Div | Mod, _) => Sort::INT,
        Term::Quantified(Quantifier::Lambda, sort, body) => {
            Sort::array(sort, earlier[body.index()].sort).expect("a checked lambda has a sort")
        }
        Term::Quantified(Quantifier::Choice, sort, _) => sort,
        Term::Boolean(_) | Term::Not(_) | Term::Quantified(..) => Sort::BOOL,
        Term::Binary(And | Or | Implies | Equal | Less | AtMost, _) => Sort::BOOL,
        Term::Binary(Read, [array, _]) => {
            earlier[array.index()].sort.as_array().expect("only arrays are read").1
        }
        Term::Conditional([_, like, _]) | Term::Store([like, ..]) => earlier[like.index()].sort,
        Term::Witness(formula) => match certificate.terms[formula.index()] {
            Term::Quantified(_, sort, _) => sort,
            _ => unreachable!("only quantified formulas have witnesses"),
        },
    }
}

fn info(term: &Term, sort: Sort, shared: bool, earlier: &[TermInfo]) -> TermInfo {
    use Operator::*;
    let mut own = TermInfo { sort, size: 1, written: 1, loose: 0, abbreviated: false };
    for operand in term.operands().iter().map(|operand| earlier[operand.index()]) {
        own.size = own.size.saturating_add(operand.size);
        own.written =
            own.written.saturating_add(if operand.abbreviated { 1 } else { operand.written });
        own.loose = own.loose.max(operand.loose);
    }
    match *term {
        Term::Bound(index, _) => own.loose = index + 1,
        Term::Quantified(..) => own.loose = own.loose.saturating_sub(1),
        _ => {}
    }
    let longest = match term {
        Term::Binary(And, _) => CONJUNCTION,
        Term::Binary(Or | Implies | Equal | Less | AtMost, _) => ANY_TERM,
        Term::Not(_) | Term::Quantified(..) => ANY_TERM,
        _ if shared => SHARED_VALUE,
        _ => ANY_TERM,
    };
    TermInfo { abbreviated: own.loose == 0 && own.written > longest, ..own }
}

fn program_variables(certificate: &Certificate) -> Vec<VariableId> {
    let (mut variables, mut expressions) = (vec![VariableId::THIS], Vec::new());
    for statement in &certificate.derivation.statements {
        match *statement {
            Statement::Skip | Statement::Sequence(..) | Statement::Block(..) => {}
            Statement::Assign(ref pairs) => {
                variables.extend(pairs.iter().map(|pair| pair.0));
                expressions.extend(pairs.iter().map(|pair| pair.1));
            }
            Statement::Update(element, value) => expressions.extend([element, value]),
            Statement::Conditional(guard, ..)
            | Statement::Failure(guard, _)
            | Statement::While(guard, _) => expressions.push(guard),
            Statement::MethodCall(_, ref arguments)
            | Statement::ProcedureCall(_, ref arguments) => expressions.extend(arguments),
        }
    }
    for (term, uses) in certificate.terms.iter().zip(uses(&certificate.terms, expressions)) {
        if let (&Term::Variable(variable), 1..) = (term, uses) {
            variables.push(variable);
        }
    }
    variables
}
