//! Both directions on random arrangements of the adaptation rules around a call.

use hoarstone_check::{Checked, check, unchecked_statement};
use hoarstone_format::{Correctness::*, Premise::Connective, *};
use hoarstone_terms::{Proof, Terms, array_sort, negative, positive};
use hoarstone_translate::*;

/// Derivations about `method m() begin f := 0 end`, called on `a[0]`.
struct Fixture {
    system: System,
    terms: Terms,
    proof: Proof,
    derivation: Derivation,
    receiver: TermId,
    /// `a[0] ≠ null`.
    guard: TermId,
    logical: [VariableId; 2],
    random: u64,
}

impl Fixture {
    fn new(language: Language, correctness: Correctness, seed: u64) -> Fixture {
        let mut terms = Terms::new();
        let a = terms.declare("a", array_sort(&[Sort::INT], Sort::OBJECT), Kind::Global);
        let a = terms.var(a);
        let receiver = terms.read(a, Terms::ZERO);
        Fixture {
            system: System { language, correctness },
            guard: terms.not_equal(receiver, Terms::NULL),
            logical: ["x", "y"].map(|name| terms.declare(name, Sort::INT, Kind::Global)),
            terms,
            receiver,
            proof: Proof::default(),
            derivation: Derivation::default(),
            random: seed,
        }
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.random =
            self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.random >> 33) % bound
    }

    fn statement(&mut self, statement: Statement) -> StatementId {
        self.derivation.statements.push(statement);
        StatementId(self.derivation.statements.len() as u32 - 1)
    }

    fn step(&mut self, pre: TermId, statement: StatementId, post: TermId, rule: Rule) -> StepId {
        self.derivation.steps.push(Step { conclusion: Formula { pre, statement, post }, rule });
        StepId(self.derivation.steps.len() as u32 - 1)
    }

    fn formula(&self, step: StepId) -> Formula {
        self.derivation.steps[step.index()].conclusion
    }

    /// `from → to`, where `to` is `true` or a conjunct of `from`.
    fn projection(&mut self, from: TermId, to: TermId) -> LogicId {
        let opened = if to == Terms::TRUE { to } else { from };
        self.proof.resolve([negative(from), positive(to)], [Connective(opened)])
    }

    fn with_pre(&mut self, step: StepId, pre: TermId) -> StepId {
        let old = self.formula(step);
        let proof = self.projection(pre, old.pre);
        self.step(pre, old.statement, old.post, Rule::Consequence(Some(proof), step, None))
    }

    fn with_guard(&mut self, step: StepId) -> StepId {
        let pre = self.terms.and(self.formula(step).pre, self.guard);
        self.with_pre(step, pre)
    }

    /// Declares the method, and gives the steps that assume its call.
    fn assume(&mut self) -> Vec<StepId> {
        let (object, truth) = (self.system.is_object_oriented(), Terms::TRUE);
        let f = self.terms.declare("f", array_sort(&[Sort::OBJECT], Sort::INT), Kind::Field);
        let z = self.terms.declare("z", Sort::INT, Kind::Global);
        let [field, frozen] = [f, z].map(|variable| self.terms.var(variable));
        let element = self.terms.read(field, Terms::THIS);
        let body = self.statement(Statement::Update(element, Terms::ZERO));
        let (name, formals) = ("m".into(), vec![VariableId::THIS]);
        self.derivation.declarations.push(Declaration { name, formals, body, changes: vec![f] });
        let passing = self.statement(Statement::Assign(vec![(VariableId::THIS, self.receiver)]));
        let opened = self.statement(Statement::Sequence(passing, body));
        let block = self.statement(Statement::Block(passing, body));
        let call = if object { Statement::MethodCall } else { Statement::ProcedureCall };
        let call = self.statement(call(DeclarationId(0), vec![self.receiver]));

        let first = self.step(truth, passing, truth, Rule::Assignment);
        let axiom = if object { Rule::InstanceAssignment } else { Rule::Assignment };
        let second = self.step(truth, body, truth, axiom);
        let both = self.step(truth, opened, truth, Rule::Composition(first, second));
        let proved = self.step(truth, block, truth, Rule::Block(both));
        let needs_receiver = object && self.system.correctness != Partial;
        let pre = if needs_receiver { self.terms.and(truth, self.guard) } else { truth };
        let non_null = needs_receiver.then(|| (self.guard, self.projection(pre, self.guard)));
        let total = self.system.correctness == Total;
        let freeze = self.terms.equal(frozen, Terms::ZERO);
        let entry = if total { self.terms.and(pre, freeze) } else { pre };
        let body = self.with_pre(proved, entry);
        let decrease = total.then(|| self.terms.precedes(&[Terms::ZERO], &[frozen]));
        let formula = Formula { pre, statement: call, post: truth };
        self.derivation.recursion = Some(Recursion {
            rule: self.system.recursion_rule(),
            frozen: if total { vec![z] } else { vec![] },
            assumptions: vec![Assumption { formula, body, non_null, decrease }; 2],
        });
        let mut steps = vec![self.step(pre, call, truth, Rule::Assumption(AssumptionId(1)))];
        if let Some(decrease) = decrease {
            let pre = self.terms.and(pre, decrease);
            steps.push(self.step(pre, call, truth, Rule::BoundedAssumption(AssumptionId(1))));
        }
        steps
    }

    /// Applies a random adaptation rule, or WEAKENING, to steps of the pool.
    fn adapt(&mut self, pool: &[StepId]) -> StepId {
        let step = pool[pool.len() - 1 - self.below(pool.len().min(3) as u64) as usize];
        let other = pool[self.below(pool.len() as u64) as usize];
        let (Formula { pre, statement, post }, second) = (self.formula(step), self.formula(other));
        let which = self.below(2) as usize;
        let x = self.logical[which];
        let (variable, bound) = (self.terms.var(x), self.below(3));
        let bound = self.terms.int(bound);
        let fact = self.terms.less(variable, bound);
        let (pre, post, rule) = match self.below(8) {
            0 => (self.terms.and(fact, pre), self.terms.and(fact, post), Rule::Invariance(step)),
            1 => {
                let pre = self.terms.and(pre, second.pre);
                (pre, self.terms.and(post, second.post), Rule::Conjunction(step, other))
            }
            2 if post == second.post => {
                (self.terms.or(pre, second.pre), post, Rule::Disjunction(step, other))
            }
            3 => {
                let value = self.terms.var(self.logical[1 - which]);
                let [pre, post] = [pre, post].map(|p| self.terms.substitute_all(p, &[x], &[value]));
                (pre, post, Rule::Substitution(step, [(x, value)].into()))
            }
            4 if post == Terms::TRUE => {
                let count = self.below(3) as usize;
                let variables = &self.logical[..count];
                let pre = self.terms.quantify(Quantifier::Exists, variables, pre);
                (pre, post, Rule::ExistsIntroduction(step, self.terms.vars(variables).into()))
            }
            5 if self.system
                == System { language: Language::ObjectOriented, correctness: Partial } =>
            {
                (pre, post, Rule::Weakening(self.with_guard(step)))
            }
            6 => {
                let pre = self.terms.and(pre, fact);
                return self.with_pre(step, pre);
            }
            _ => {
                let proof = self.projection(post, Terms::TRUE);
                (pre, Terms::TRUE, Rule::Consequence(None, step, Some(proof)))
            }
        };
        self.step(pre, statement, post, rule)
    }

    fn adapt_often(&mut self, mut pool: Vec<StepId>) -> StepId {
        for _ in 0..25 {
            let step = self.adapt(&pool);
            pool.push(step);
        }
        pool[pool.len() - 1]
    }

    /// Puts the failure statement around a procedure call.
    fn fail_on_null(&mut self, step: StepId) -> StepId {
        let (old, premise) = (self.formula(step), self.with_guard(step));
        let statement = self.statement(Statement::Failure(self.guard, old.statement));
        if self.system.correctness == Partial {
            return self.step(old.pre, statement, old.post, Rule::Failure(premise));
        }
        let pre = self.formula(premise).pre;
        let proof = self.projection(pre, self.guard);
        self.step(pre, statement, old.post, Rule::FailureII(proof, premise))
    }

    fn finish(mut self, proof: StepId) -> Certificate {
        let formula = self.formula(proof);
        self.derivation.claims.push(Claim { name: "t".into(), formula, proof });
        let terms: Vec<_> =
            (0..self.terms.term_count()).map(|t| self.terms[TermId(t)].clone()).collect();
        let last_number = terms.iter().filter_map(|term| match term {
            Term::Number(number) => Some(number.0),
            _ => None,
        });
        let numbers = (0..=last_number.max().unwrap()).map(|n| self.terms[NumberId(n)].to_string());
        let variables = (0..self.terms.variable_count()).map(|x| self.terms[VariableId(x)].clone());
        Certificate {
            system: self.system,
            variables: variables.collect(),
            numbers: numbers.collect(),
            functions: Vec::new(),
            terms,
            logic: self.proof.steps,
            derivation: self.derivation,
            image: None,
            additions: None,
        }
    }
}

#[track_caller]
fn checked(certificate: &Certificate) -> Checked {
    check(&certificate.encode()).unwrap_or_else(|rejection| panic!("{rejection}"))
}

fn object_certificate(correctness: Correctness, seed: u64) -> Certificate {
    let mut fixture = Fixture::new(Language::ObjectOriented, correctness, seed);
    let assumed = fixture.assume();
    let proof = fixture.adapt_often(assumed);
    fixture.finish(proof)
}

fn recursive_certificate(correctness: Correctness, seed: u64) -> Certificate {
    let mut fixture = Fixture::new(Language::Recursive, correctness, seed);
    let assumed = fixture.assume();
    let call = fixture.adapt_often(assumed);
    let guarded = fixture.fail_on_null(call);
    let proof = fixture.adapt_often(vec![guarded]);
    fixture.finish(proof)
}

fn cases() -> impl Iterator<Item = (Correctness, u64)> {
    (0..150).flat_map(|seed| [Partial, Strong, Total].map(|correctness| (correctness, seed)))
}

#[test]
fn object_derivations_get_valid_images_and_survive_the_round_trip() {
    for (correctness, seed) in cases() {
        let mut certificate = object_certificate(correctness, seed);
        let unproved = unchecked_statement(&image_of_program(&certificate).encode()).unwrap();
        add_image(&mut certificate);
        let object = checked(&certificate);
        let recursive = checked(&to_recursive(&object).unwrap());
        assert_eq!(recursive.statement().text(), unproved.text());
        let back = checked(&to_object(&recursive).unwrap());
        assert_eq!(back.statement().digest(), object.statement().digest());
    }
}

#[test]
fn any_derivation_of_an_image_goes_back() {
    for (correctness, seed) in cases() {
        let recursive = checked(&recursive_certificate(correctness, seed));
        let object = checked(&to_object(&recursive).unwrap());
        assert!(object.statement().text().contains("a[0].m()"));
        let again = checked(&to_recursive(&object).unwrap());
        assert_eq!(again.statement().digest(), recursive.statement().digest());
    }
}

/// Makes the call and its parameter passing name a copy of `a[0]`, with a copy of the numeral.
fn copy_the_receiver(certificate: &mut Certificate) {
    let Certificate { terms, numbers, derivation, .. } = certificate;
    let Term::Binary(_, [a, _]) = *terms.iter().find(|t| matches!(t, Term::Binary(..))).unwrap()
    else {
        unreachable!()
    };
    numbers.push("0".into());
    terms.push(Term::Number(NumberId(numbers.len() as u32 - 1)));
    terms.push(Term::Binary(Operator::Read, [a, TermId(terms.len() as u32 - 1)]));
    let copy = TermId(terms.len() as u32 - 1);
    for statement in &mut derivation.statements {
        match statement {
            Statement::Assign(pairs) => pairs[0].1 = copy,
            Statement::ProcedureCall(_, arguments) => arguments[0] = copy,
            _ => {}
        }
    }
}

#[test]
fn a_guard_may_speak_of_a_copy_of_the_receiver() {
    for (correctness, seed) in cases().take(30) {
        let mut certificate = recursive_certificate(correctness, seed);
        copy_the_receiver(&mut certificate);
        let object = checked(&to_object(&checked(&certificate)).unwrap());
        assert!(object.statement().text().contains("a[0].m()"));
    }
}

fn refusal(certificate: &Certificate) -> String {
    to_object(&checked(certificate)).unwrap_err().to_string()
}

#[test]
fn an_unguarded_call_is_no_image() {
    for guard_is_wrong in [false, true] {
        let mut fixture = Fixture::new(Language::Recursive, Partial, 0);
        let mut proof = fixture.assume()[0];
        if guard_is_wrong {
            fixture.guard = fixture.terms.not_equal(Terms::THIS, Terms::NULL);
            proof = fixture.fail_on_null(proof);
        }
        let refusal = refusal(&fixture.finish(proof));
        assert!(
            refusal.contains("claim `t` has a call of `m` that is not of the form"),
            "{refusal}"
        );
    }
}

#[test]
fn an_assignment_to_this_is_no_image() {
    let mut fixture = Fixture::new(Language::Recursive, Partial, 0);
    fixture.assume();
    assert!(refusal(&fixture.finish(StepId(0))).ends_with("claim `t` assigns or binds `this`"));
}

#[test]
fn a_procedure_without_a_receiver_is_no_image() {
    let mut certificate = recursive_certificate(Strong, 0);
    let statements = &mut certificate.derivation.statements;
    statements.push(Statement::Skip);
    let body = StatementId(statements.len() as u32 - 1);
    let procedure = Declaration { name: "p".into(), formals: vec![], body, changes: vec![] };
    certificate.derivation.declarations.push(procedure);
    assert!(refusal(&certificate).ends_with("the first formal of procedure `p` is not `this`"));
}

#[test]
fn a_certificate_on_the_asked_side_is_refused() {
    let recursive = checked(&recursive_certificate(Partial, 0));
    assert_eq!(to_recursive(&recursive), Err(Untranslatable::AlreadyRecursive));
    let object = checked(&to_object(&recursive).unwrap());
    assert_eq!(to_object(&object), Err(Untranslatable::AlreadyObjectOriented));
}
