//! What is worked out once about all terms: their sizes, and which are written as a name.

use hoarstone_format::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most nodes that are written out for a shared value, a conjunction, and any closed term.
const SHARED_VALUE: u32 = 14;
const CONJUNCTION: u32 = 70;
const ANY_TERM: u32 = 160;

#[derive(Clone, Copy, Default)]
pub struct Measure {
    /// Nodes as a tree; saturates.
    pub size: u32,
    /// Nodes that are written, when abbreviated operands count as one.
    written: u32,
    /// How many enclosing quantifiers it refers to.
    pub loose: u32,
    pub abbreviated: bool,
}

pub struct Shape<'a> {
    pub certificate: &'a Certificate,
    measures: Vec<Measure>,
    /// For `∃x̄: p`, the variables and the instance with which the proof opens it.
    pub openings: FxHashMap<TermId, (&'a [TermId], TermId)>,
    /// The variable of the program that has each name.
    pub owners: FxHashMap<&'a str, VariableId>,
    pub all_names: FxHashSet<&'a str>,
}

impl<'a> Shape<'a> {
    pub fn new(certificate: &'a Certificate) -> Shape<'a> {
        let Certificate { terms, variables, derivation, .. } = certificate;
        let mut openings = FxHashMap::default();
        for Step { conclusion, rule } in &derivation.steps {
            if let Rule::ExistsIntroduction(premise, bound) = rule
                && !bound.is_empty()
            {
                let instance = derivation.steps[premise.index()].conclusion.pre;
                openings.entry(conclusion.pre).or_insert((&bound[..], instance));
            }
        }
        // A loop's invariant is opened in the logic, where its quantifiers move over the guard.
        for LogicStep { clause, rule } in &certificate.logic {
            if let LogicRule::Generalisation(premise, bound) = rule
                && !bound.is_empty()
                && !clause[0].is_positive()
            {
                let instance = certificate.logic[premise.index()].clause[0].term();
                openings.entry(clause[0].term()).or_insert((&bound[..], instance));
            }
        }
        let assertions =
            derivation.steps.iter().flat_map(|s| [s.conclusion.pre, s.conclusion.post]);
        let mut measures = Vec::<Measure>::with_capacity(terms.len());
        for (term, uses) in terms.iter().zip(uses(terms, assertions)) {
            measures.push(measure(term, uses > 1, &measures));
        }
        let mut owners = FxHashMap::default();
        for variable in program_variables(certificate) {
            owners.entry(&variables[variable.index()].name[..]).or_insert(variable);
        }
        let all_names = variables.iter().map(|variable| &variable.name[..]).collect();
        Shape { certificate, measures, openings, owners, all_names }
    }

    pub fn node(&self, term: TermId) -> &'a Term {
        &self.certificate.terms[term.index()]
    }

    pub fn measure(&self, term: TermId) -> Measure {
        self.measures[term.index()]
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

/// How often each term is a root or an operand within the roots; saturates.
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

fn measure(term: &Term, shared: bool, earlier: &[Measure]) -> Measure {
    use Operator::*;
    let mut own = Measure { size: 1, written: 1, ..Measure::default() };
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
    Measure { abbreviated: own.loose == 0 && own.written > longest, ..own }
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
