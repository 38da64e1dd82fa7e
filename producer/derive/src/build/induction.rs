//! From the proofs of a group of lemmas to their closed formulas, by induction on the measure.
//!
//! The property is `Q(z̄)`: each lemma holds wherever its measure is `z̄`.

use super::{Builder, UnitProof};
use crate::facts::FactId;
use crate::lemmas::{Group, content, is_size_of_part, measure};
use hoarstone_format::{Quantifier::Forall, *};
use hoarstone_program::{Basis, Lemma, LemmaId};
use hoarstone_terms::{negative, positive};

impl Builder<'_> {
    pub fn lemmas(mut self, ids: &[LemmaId], group: &Group) -> UnitProof {
        let lemmas: Vec<_> = ids.iter().map(|&id| self.plan.program.lemma(id)).collect();
        let mut steps: Vec<_> = match lemmas[0].basis {
            Basis::Binder(function) => vec![self.by_binder(lemmas[0], function)],
            _ if is_size_of_part(&self.terms, lemmas[0]) => {
                let clause = [positive(lemmas[0].ensures[0].term)];
                vec![self.proof.push(clause, LogicRule::Datatype(Law::SizeOfPart))]
            }
            _ => (lemmas.iter().zip(&group.proofs))
                .map(|(lemma, &facts)| self.under_hypotheses(lemma, facts))
                .collect(),
        };
        if !group.frozen.is_empty() {
            steps = self.induction(&lemmas, group, &steps);
        }
        let close = |(&id, step): (&LemmaId, LogicId)| {
            self.for_all(self.plan.program.lemma(id), step, self.plan.theorems[id.0 as usize])
        };
        let theorems = ids.iter().zip(steps).map(close).collect();
        self.finish(None, theorems)
    }

    /// The content of the lemma about a function whose body is a `lambda` or a `choose`.
    fn by_binder(&mut self, lemma: &Lemma, function: FunctionId) -> LogicId {
        let (terms, proof) = (&mut self.terms, &mut self.proof);
        let content = content(terms, lemma);
        let arguments = terms.vars(&lemma.parameters[..terms[function].parameters.len()]);
        let application = terms.apply(function, &arguments);
        let binder = terms.unfold(application);
        let definition = terms.equal(application, binder);
        let mut premises = vec![proof.push([positive(definition)], LogicRule::Unfolding)];
        if let Term::Quantified(Quantifier::Lambda, ..) = terms[binder] {
            let subscript = terms.var(lemma.parameters[arguments.len()]);
            let elements = [application, binder].map(|array| terms.read(array, subscript));
            let value = terms.instantiate(binder, &[subscript]);
            let reduction = terms.equal(elements[1], value);
            premises.push(proof.push([positive(reduction)], LogicRule::Beta));
            let clause = [negative(definition), negative(reduction), positive(content)];
            premises.push(proof.push(clause, LogicRule::Equality(vec![elements])));
            return proof.resolve([positive(content)], Vec::from_iter(steps(premises)));
        }
        let exists = terms[content].operands()[0];
        let witness = terms.intern(Term::Witness(exists));
        let [of_witness, of_choice, goal] =
            [witness, binder, application].map(|value| terms.instantiate(binder, &[value]));
        let (choice, same) = (LogicRule::Choice([binder, witness]), vec![[of_choice, goal]]);
        let renaming = [negative(definition), negative(of_choice), positive(goal)];
        premises.extend([
            proof.push([negative(exists), positive(of_witness)], LogicRule::Witness(witness)),
            proof.push([negative(of_witness), positive(of_choice)], choice),
            proof.push(renaming, LogicRule::Equality(same)),
        ]);
        let premises = [Premise::Connective(content)].into_iter().chain(steps(premises));
        proof.resolve([positive(content)], Vec::from_iter(premises))
    }

    /// The lemma's content, from its induction hypotheses.
    fn under_hypotheses(&mut self, lemma: &Lemma, [assumed, end]: [FactId; 2]) -> LogicId {
        let content = content(&mut self.terms, lemma);
        let [requires, ensures] =
            [&lemma.requires, &lemma.ensures].map(|it| self.terms.all(it.iter().map(|it| it.term)));
        let hypotheses: Vec<_> = self
            .facts
            .between(FactId::ROOT, assumed)
            .into_iter()
            .map(|it| self.facts[it].term)
            .collect();
        let mut glue = self.glue_facts(FactId::ROOT);
        hypotheses.iter().for_each(|&hypothesis| glue.split(hypothesis));
        if !lemma.requires.is_empty() {
            glue.add(Premise::Connective(content), requires);
            glue.split_all(requires);
        }
        glue.extend(end);
        glue.establish(ensures);
        glue.conclude(
            [positive(content)].into_iter().chain(hypotheses.into_iter().map(negative)).collect(),
        )
    }

    /// Generalises the first literal of a step over the lemma's parameters.
    fn for_all(&mut self, lemma: &Lemma, step: LogicId, closed: TermId) -> LogicId {
        let parameters = self.terms.vars(&lemma.parameters);
        self.proof.generalise(step, positive(closed), &parameters)
    }

    /// `z̄ = measure → content`, open and closed.
    fn at_measure(&mut self, lemma: &Lemma, tuple: &[TermId]) -> [TermId; 2] {
        let (same, content) =
            (self.terms.all_equal(tuple, measure(lemma)), content(&mut self.terms, lemma));
        let open = self.terms.implies(same, content);
        [open, self.terms.quantify(Forall, &lemma.parameters, open)]
    }

    /// Gives each lemma's content with no hypothesis.
    fn induction(&mut self, lemmas: &[&Lemma], group: &Group, steps: &[LogicId]) -> Vec<LogicId> {
        let old = self.terms.vars(&group.frozen);
        let parts: Vec<_> = lemmas.iter().map(|lemma| self.at_measure(lemma, &old)).collect();
        let property = self.terms.all(parts.iter().map(|part| part[1]));
        let smaller: Vec<_> =
            old.iter().map(|_| self.terms.declare("smaller", Sort::INT, Kind::Global)).collect();
        let new = self.terms.vars(&smaller);
        let (order, at_new) = (
            self.terms.precedes(&new, &old),
            self.terms.substitute_all(property, &group.frozen, &new),
        );
        let below = self.terms.implies(order, at_new);
        let hypothesis = self.terms.quantify(Forall, &smaller, below);

        let mut specialised = Vec::new();
        for (position, lemma) in lemmas.iter().enumerate() {
            let (order, content) =
                (self.terms.precedes(measure(lemma), &old), content(&mut self.terms, lemma));
            let goal = self.terms.implies(order, content);
            let (instance, step) =
                self.proof.instantiate(&mut self.terms, hypothesis, measure(lemma));
            let mut premises =
                vec![Premise::Connective(goal), Premise::Step(step), Premise::Connective(instance)];
            premises.extend(self.project(
                lemma,
                self.terms[instance].operands()[1],
                lemmas.len() - 1 - position,
                position > 0,
            ));
            let step = self.proof.resolve([positive(goal), negative(hypothesis)], premises);
            specialised.push(self.for_all(lemma, step, group.hypotheses[position]));
        }

        let inductive = self.terms.implies(hypothesis, property);
        let mut premises = vec![Premise::Connective(inductive)];
        for ((lemma, &[open, closed]), &step) in lemmas.iter().zip(&parts).zip(steps) {
            let step = self.inductive_step(lemma, group, [open, hypothesis], &specialised, step);
            premises.push(Premise::Step(self.for_all(lemma, step, closed)));
        }
        premises.extend((2..=parts.len()).map(|count| {
            Premise::Connective(self.terms.all(parts[..count].iter().map(|it| it[1])))
        }));
        let step = self.proof.resolve([positive(inductive)], premises);
        let [always_inductive, always] =
            [inductive, property].map(|it| self.terms.quantify(Forall, &group.frozen, it));
        let step = self.proof.generalise(step, positive(always_inductive), &old);
        let principle = self.proof.push(
            [negative(always_inductive), positive(always)],
            LogicRule::Induction(old.len() as u32),
        );

        let conclude = |(position, lemma): (usize, &&Lemma)| {
            let (instance, at_measure) =
                self.proof.instantiate(&mut self.terms, always, measure(lemma));
            let mut premises = [step, principle, at_measure].map(Premise::Step).to_vec();
            premises.extend(self.project(
                lemma,
                instance,
                lemmas.len() - 1 - position,
                position > 0,
            ));
            self.proof.resolve([positive(content(&mut self.terms, lemma))], premises)
        };
        lemmas.iter().enumerate().map(conclude).collect()
    }

    /// `hypothesis → open`, where `open` says that the lemma holds if its measure is `z̄`.
    fn inductive_step(
        &mut self,
        lemma: &Lemma,
        group: &Group,
        [open, hypothesis]: [TermId; 2],
        specialised: &[LogicId],
        proof: LogicId,
    ) -> LogicId {
        let same = self.terms[open].operands()[0];
        let equations: Vec<_> = self.terms.conjuncts(same).into_iter().map(negative).collect();
        let mut glue = self.glue_facts(FactId::ROOT);
        glue.add(Premise::Connective(open), same);
        glue.split_all(same);
        for (&general, &step) in group.hypotheses.iter().zip(specialised) {
            let own = glue.terms().substitute_all(general, &group.frozen, measure(lemma));
            glue.add(Premise::Step(step), general);
            let clause = [&equations[..], &[negative(general), positive(own)]].concat();
            glue.add_step(clause, LogicRule::Equality(vec![[general, own]]), own);
        }
        glue.add(Premise::Step(proof), open);
        glue.conclude(vec![positive(open), negative(hypothesis)])
    }

    /// Premises that lead from `Q(measure)` to the lemma's content.
    ///
    /// The lemma's part of `Q` has `later` parts after it, and may have earlier ones.
    fn project(
        &mut self,
        lemma: &Lemma,
        mut part: TermId,
        later: usize,
        has_earlier: bool,
    ) -> Vec<Premise> {
        let mut premises = Vec::new();
        for side in std::iter::repeat_n(0, later).chain(has_earlier.then_some(1)) {
            premises.push(Premise::Connective(part));
            part = self.terms[part].operands()[side];
        }
        let parameters = self.terms.vars(&lemma.parameters);
        let (open, step) = self.proof.instantiate(&mut self.terms, part, &parameters);
        let same = self.terms[open].operands()[0];
        let mut glue = self.glue_facts(FactId::ROOT);
        glue.establish(same);
        let reflexive = glue.conclude(vec![positive(same)]);
        premises.extend([Premise::Step(step), Premise::Step(reflexive), Premise::Connective(open)]);
        premises
    }
}

fn steps(steps: Vec<LogicId>) -> impl Iterator<Item = Premise> {
    steps.into_iter().map(Premise::Step)
}
