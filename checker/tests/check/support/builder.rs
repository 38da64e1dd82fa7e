//! Builds certificates from text. It judges nothing, so it builds forgeries as readily.

use super::{parser::Parser, *};
use hoarstone_check::Checked;
use std::ops::{Deref, DerefMut};

/// The variables that every test may use.
const VARIABLES: &str = "
    var g, n, x, y, z: int;  var c, p, q, r, s: bool;  var e, o: object;
    var a, b: int -> int;  var grid: int * int -> int;  local u, v: int;
    field f: int;  field next: object;  field items: int -> int;";

pub const SYSTEMS: [&str; 6] = ["PO+", "SPO+", "TO+", "PR+", "SPR+", "TR+"];

pub fn system(name: &str) -> System {
    let at = SYSTEMS.iter().position(|&system| system == name).expect("a system");
    let language = [Language::ObjectOriented, Language::Recursive][at / 3];
    let correctness = [Correctness::Partial, Correctness::Strong, Correctness::Total][at % 3];
    System { language, correctness }
}

#[derive(Clone)]
pub struct Builder(pub Certificate);

impl Deref for Builder {
    type Target = Certificate;

    fn deref(&self) -> &Certificate {
        &self.0
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Certificate {
        &mut self.0
    }
}

pub fn intern<T: PartialEq>(table: &mut Vec<T>, entry: T) -> u32 {
    table.iter().position(|known| *known == entry).unwrap_or_else(|| {
        table.push(entry);
        table.len() - 1
    }) as u32
}

impl Builder {
    /// The common variables and these further items.
    #[track_caller]
    pub fn new(system: &str, items: &str) -> Builder {
        Builder::from_statement(&format!("system {system}; {VARIABLES} {items}"))
    }

    #[track_caller]
    pub fn from_statement(text: &str) -> Builder {
        let (name, items) = text.strip_prefix("system ").unwrap().split_once(';').unwrap();
        let mut builder = Builder(Certificate {
            system: system(name),
            variables: vec![Variable {
                name: "this".into(),
                sort: Sort::OBJECT,
                kind: Kind::Local,
            }],
            numbers: vec![],
            functions: vec![],
            terms: vec![],
            logic: vec![],
            derivation: Derivation::default(),
            image: None,
            additions: None,
        });
        Parser::read(&mut builder, items, Parser::items);
        builder.list_changes();
        builder
    }

    /// Lets each declaration list what is not local among the targets that it can reach.
    pub fn list_changes(&mut self) {
        let count = self.derivation.declarations.len();
        for index in (0..count).cycle().take(count * count) {
            let mut changes = self.targets(self.derivation.declarations[index].body);
            changes.retain(|x| self.variables[x.index()].kind != Kind::Local);
            changes.sort();
            changes.dedup();
            self.derivation.declarations[index].changes = changes;
        }
    }

    pub fn targets(&self, statement: StatementId) -> Vec<VariableId> {
        use Statement::*;
        match self.derivation.statements[statement.index()] {
            Skip => vec![],
            Assign(ref pairs) => pairs.iter().map(|pair| pair.0).collect(),
            Update(mut term, _) => loop {
                match &self.terms[term.index()] {
                    Term::Variable(array) => return vec![*array],
                    read => term = read.operands()[0],
                }
            },
            Sequence(a, b) | Conditional(_, a, b) => [self.targets(a), self.targets(b)].concat(),
            Failure(_, body) | While(_, body) | Block(_, body) => self.targets(body),
            MethodCall(callee, _) | ProcedureCall(callee, _) => {
                self.derivation.declarations[callee.index()].changes.clone()
            }
        }
    }

    pub fn add(&mut self, term: Term) -> TermId {
        TermId(intern(&mut self.terms, term))
    }

    /// Adds a term without looking for an equal one.
    pub fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    pub fn add_statement(&mut self, statement: Statement) -> StatementId {
        StatementId(intern(&mut self.derivation.statements, statement))
    }

    pub fn number(&mut self, number: impl ToString) -> NumberId {
        NumberId(intern(&mut self.numbers, number.to_string()))
    }

    pub fn variable(&self, name: &str) -> VariableId {
        VariableId(self.variables.iter().position(|x| x.name == name).expect("a variable") as u32)
    }

    pub fn function(&self, name: &str) -> FunctionId {
        FunctionId::at(self.functions.iter().position(|f| f.name == name).expect("a function"))
    }

    /// The tables of format 2, which are added if there are none.
    pub fn additions(&mut self) -> &mut Additions {
        self.0.additions.get_or_insert_default()
    }

    pub fn datatype(&mut self, name: &str) -> &mut Datatype {
        self.additions().datatypes.iter_mut().find(|it| it.name == name).expect("a datatype")
    }

    /// Gives a function these sorts, and its own application for a body, as a datatype needs.
    pub fn leave_undefined(&mut self, id: FunctionId, domain: &[Sort], result: Sort) {
        let parameter = |(at, &sort): (usize, &Sort)| {
            let variable = Variable { name: format!("_{at}"), sort, kind: Kind::Local };
            VariableId(intern(&mut self.variables, variable))
        };
        let parameters = Vec::from_iter(domain.iter().enumerate().map(parameter));
        let arguments = parameters.iter().map(|&x| self.add(Term::Variable(x))).collect();
        let body = self.add(Term::Apply(id, arguments));
        let function = &mut self.functions[id.index()];
        (function.parameters, function.result, function.body) = (parameters, result, body);
    }

    #[track_caller]
    pub fn term(&mut self, text: &str) -> TermId {
        Parser::read(self, text, Parser::term)
    }

    #[track_caller]
    pub fn term_list(&mut self, text: &str) -> Vec<TermId> {
        Parser::read(self, text, |parser| parser.list(Parser::term, ""))
    }

    #[track_caller]
    pub fn pairs(&mut self, text: &str) -> Box<[(VariableId, TermId)]> {
        Parser::read(self, text, Parser::pairs).into()
    }

    #[track_caller]
    pub fn statement(&mut self, text: &str) -> StatementId {
        Parser::read(self, text, Parser::statement)
    }

    #[track_caller]
    pub fn formula(&mut self, text: &str) -> Formula {
        Parser::read(self, text, Parser::formula)
    }

    /// Literals with commas between them; `~` negates.
    #[track_caller]
    pub fn clause(&mut self, text: &str) -> Vec<Literal> {
        Parser::read(self, text, |parser| parser.list(Parser::literal, ""))
    }

    pub fn add_logic(&mut self, rule: LogicRule, clause: Vec<Literal>) -> LogicId {
        self.logic.push(LogicStep { clause, rule });
        LogicId(self.logic.len() as u32 - 1)
    }

    #[track_caller]
    pub fn lemma(&mut self, rule: LogicRule, clause: &str) -> LogicId {
        let clause = self.clause(clause);
        self.add_logic(rule, clause)
    }

    #[track_caller]
    pub fn law(&mut self, law: Law, clause: &str) -> LogicId {
        self.lemma(LogicRule::Datatype(law), clause)
    }

    /// The equality rule, with the listed terms taken in pairs.
    #[track_caller]
    pub fn congruence(&mut self, pairs: &str, clause: &str) -> LogicId {
        let rule = LogicRule::Equality(self.term_list(pairs).as_chunks().0.to_vec());
        self.lemma(rule, clause)
    }

    #[track_caller]
    pub fn instance(&mut self, values: &str, clause: &str) -> LogicId {
        let rule = LogicRule::Instantiation(self.term_list(values));
        self.lemma(rule, clause)
    }

    pub fn multipliers(&mut self, multipliers: &[i32]) -> LogicRule {
        LogicRule::Arithmetic(multipliers.iter().map(|number| self.number(number)).collect())
    }

    #[track_caller]
    pub fn arithmetic(&mut self, multipliers: &[i32], clause: &str) -> LogicId {
        let rule = self.multipliers(multipliers);
        self.lemma(rule, clause)
    }

    pub fn add_step(&mut self, rule: Rule, conclusion: Formula) -> StepId {
        self.derivation.steps.push(Step { conclusion, rule });
        StepId(self.derivation.steps.len() as u32 - 1)
    }

    #[track_caller]
    pub fn step(&mut self, rule: Rule, conclusion: &str) -> StepId {
        let conclusion = self.formula(conclusion);
        self.add_step(rule, conclusion)
    }

    pub fn conclusion(&self, step: StepId) -> Formula {
        self.derivation.steps[step.index()].conclusion
    }

    /// The axiom for `x̄ := t̄` and this postcondition.
    #[track_caller]
    pub fn assign(&mut self, assignment: &str, post: &str) -> StepId {
        let formula = format!("{{with {assignment} :: {post}}} {assignment} {{{post}}}");
        self.step(Rule::ParallelAssignment, &formula)
    }

    /// CONSEQUENCE, by propositional reasoning from the logic steps so far.
    #[track_caller]
    pub fn consequence(&mut self, pre: &str, step: StepId, post: &str) -> StepId {
        let (pre, old, post) = (self.term(pre), self.conclusion(step), self.term(post));
        let mut prove = |p, q| (p != q).then(|| self.implication(p, q));
        let rule = Rule::Consequence(prove(pre, old.pre), step, prove(old.post, post));
        self.add_step(rule, Formula { pre, post, ..old })
    }

    pub fn compose(&mut self, first: StepId, second: StepId) -> StepId {
        let (a, b) = (self.conclusion(first), self.conclusion(second));
        let statement = self.add_statement(Statement::Sequence(a.statement, b.statement));
        self.add_step(Rule::Composition(first, second), Formula { statement, post: b.post, ..a })
    }

    /// COMPOSITION, then BLOCK.
    pub fn block(&mut self, assignment: StepId, body: StepId) -> StepId {
        let opened = self.compose(assignment, body);
        let [a, b] = [assignment, body].map(|step| self.conclusion(step).statement);
        let statement = self.add_statement(Statement::Block(a, b));
        self.add_step(Rule::Block(opened), Formula { statement, ..self.conclusion(opened) })
    }

    /// The system's recursion rule, which is added if there is none.
    pub fn recursion(&mut self) -> &mut Recursion {
        let rule = self.system.recursion_rule();
        self.derivation.recursion.get_or_insert(Recursion {
            rule,
            frozen: vec![],
            assumptions: vec![],
        })
    }

    pub fn assumption(&mut self, index: usize) -> &mut Assumption {
        &mut self.recursion().assumptions[index]
    }

    pub fn add_assumption(&mut self, formula: Formula, body: StepId) -> AssumptionId {
        let assumptions = &mut self.recursion().assumptions;
        assumptions.push(Assumption { formula, body, non_null: None, decrease: None });
        AssumptionId(assumptions.len() as u32 - 1)
    }

    /// Assumes the formula, names the step that proves its body, and concludes it.
    #[track_caller]
    pub fn assume(&mut self, formula: &str, body: StepId) -> StepId {
        let formula = self.formula(formula);
        let assumption = self.add_assumption(formula, body);
        self.add_step(Rule::Assumption(assumption), formula)
    }

    /// Proves the guard of RECURSION II or IV from the assumption's precondition.
    #[track_caller]
    pub fn prove_receiver(&mut self, index: usize, guard: &str) {
        let (pre, guard) = (self.assumption(index).formula.pre, self.term(guard));
        self.assumption(index).non_null = Some((guard, self.implication(pre, guard)));
    }

    /// Adds `premise, … |- conclusion` as a step whose premises are steps 1, 2, ….
    ///
    /// The premises are assumptions that are never discharged, which is found only after every
    /// step has been checked; [`Builder::last_step`] tells the two kinds of rejection apart.
    #[track_caller]
    pub fn infer(&mut self, rule: Rule, inference: &str) -> (Vec<Formula>, Formula) {
        let (premises, conclusion) = Parser::read(self, inference, Parser::inference);
        let first = self.step(Rule::Skip, "{true} skip {true}");
        for &premise in &premises {
            let assumption = self.add_assumption(premise, first);
            self.add_step(Rule::Assumption(assumption), premise);
        }
        self.add_step(rule, conclusion);
        (premises, conclusion)
    }

    /// The condition that the last step breaks, if any.
    #[track_caller]
    pub fn last_step(&self) -> Result<(), &'static str> {
        let last = self.derivation.steps.len() - 1;
        match self.check() {
            Ok(_) | Err(Rejection::Invalid { place: Place::Assumption(Own, _), .. }) => Ok(()),
            Err(Rejection::Invalid { place, rule, condition, .. })
                if place == Place::Step(Own, last) =>
            {
                assert_eq!(rule, Some(self.derivation.steps[last].rule.name()));
                Err(condition)
            }
            Err(other) => panic!("rejected elsewhere: {other}"),
        }
    }

    /// The condition that the last logic step breaks, if any.
    #[track_caller]
    pub fn last_lemma(&self) -> Result<(), &'static str> {
        let last = self.logic.len() - 1;
        match self.check() {
            Ok(_) => Ok(()),
            Err(Rejection::Invalid { place, rule, condition, .. })
                if place == Place::LogicStep(last) =>
            {
                assert_eq!(rule, Some(self.logic[last].rule.name()));
                Err(condition)
            }
            Err(other) => panic!("rejected elsewhere: {other}"),
        }
    }

    /// Claims what the step concludes.
    pub fn claim(&mut self, proof: StepId) {
        let (name, formula) =
            (format!("t{}", self.derivation.claims.len()), self.conclusion(proof));
        self.derivation.claims.push(Claim { name, formula, proof });
    }

    /// Claims `{true} skip {post}`, by propositional reasoning from the logic steps so far.
    #[track_caller]
    pub fn conclude(&mut self, post: &str) {
        let skip = self.step(Rule::Skip, "{true} skip {true}");
        let step = self.consequence("true", skip, post);
        self.claim(step);
    }

    /// Adds a trivial claim if there is none, and the image if one is due.
    pub fn finished(&self) -> Builder {
        let mut builder = self.clone();
        if builder.derivation.claims.is_empty() {
            let trivial = builder.step(Rule::Skip, "{true} skip {true}");
            builder.claim(trivial);
        }
        if builder.system.is_object_oriented() && builder.image.is_none() {
            builder.image = Some(builder.theta());
        }
        builder
    }

    pub fn check(&self) -> Result<Checked, Rejection> {
        hoarstone_check::check(&self.finished().encode())
    }

    #[track_caller]
    pub fn printed(&self) -> String {
        hoarstone_check::unchecked_statement(&self.finished().encode()).unwrap().text().into()
    }
}
