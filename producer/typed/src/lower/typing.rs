//! What a type says about the objects within a value.
//!
//! A `seq<Node>` holds only `null` and nodes that exist, like a variable of the type `Node`. For a
//! collection that is a quantified fact, and for a datatype it is a predicate over its constructors.

use super::Lowering;
use super::auxiliary::Label;
use super::binders::shifted;
use super::model::model;
use crate::objects::{Builder, Creation};
use crate::program::{Basic, ClassId};
use crate::{Shape, ValueId};
use hoarstone_format::{FunctionId, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::{Meaning, Operation, Terms};

/// Something to be said of each object within a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    /// It is `null`, or exists and is of its class.
    Typing,
    /// It is `null` or of its class.
    Class,
    IsNotThis,
}

impl Lowering<'_> {
    /// The types of the objects within a value of this type.
    pub(super) fn object_types(&self, ty: Basic) -> Vec<ClassId> {
        let (mut pending, mut seen, mut classes) = (vec![ty], Vec::new(), Vec::new());
        while let Some(ty) = pending.pop() {
            match ty {
                Basic::Class(class) => classes.push(class),
                Basic::Array(_) => classes.push(ClassId::OBJECT),
                Basic::Value(id) if !seen.contains(&id) => {
                    seen.push(id);
                    let types = &self.typed.types;
                    if !matches!(types.shape(id), Shape::Datatype(..)) {
                        pending.extend(types.shape(id).arguments());
                    }
                    pending.extend(
                        types.constructors(id).iter().flat_map(|it| &it.parts).map(|it| it.1),
                    );
                }
                _ => {}
            }
        }
        classes
    }

    pub(super) fn says_something(&self, fact: Fact, ty: Basic) -> bool {
        let of_all =
            fact == Fact::IsNotThis || (fact == Fact::Typing && self.encoding.creation.is_some());
        match ty {
            Basic::Class(class) => of_all || class != ClassId::OBJECT,
            Basic::Array(_) => of_all,
            Basic::Value(_) => {
                self.object_types(ty).iter().any(|&it| of_all || it != ClassId::OBJECT)
            }
            _ => false,
        }
    }

    /// The fact about all objects within a value. None if that says nothing.
    pub(super) fn of_objects(&mut self, fact: Fact, value: TermId, ty: Basic) -> Option<TermId> {
        self.says_something(fact, ty).then_some(())?;
        let class = match ty {
            Basic::Value(id) => return self.of_parts(fact, value, id),
            _ if fact == Fact::IsNotThis => return Some(self.terms.not_equal(value, Terms::THIS)),
            Basic::Class(class) if class != ClassId::OBJECT => Some(class),
            _ => None,
        };
        let encoding = self.encoding;
        let allocated =
            (fact == Fact::Typing).then(|| encoding.is_null_or_allocated(self, value)).flatten();
        let class = class.map(|class| self.is_null_or_instance(value, class));
        Some(self.terms.all(allocated.into_iter().chain(class)))
    }

    fn of_parts(&mut self, fact: Fact, value: TermId, id: ValueId) -> Option<TermId> {
        let (key, item) = match *self.typed.types.shape(id) {
            Shape::Seq(element) => (Basic::Int, Some(element)),
            Shape::Set(element) | Shape::Multiset(element) => (element, None),
            Shape::Map(key, value) => (key, Some(value)),
            Shape::Datatype(..) if fact != Fact::IsNotThis => {
                let predicate = self.typing_predicate(fact, id);
                let mut arguments = vec![value];
                arguments.extend(self.model_of(fact, id).into_iter().map(|it| self.state(it)));
                return Some(self.terms.apply(predicate, &arguments));
            }
            Shape::Datatype(..) | Shape::Parameter(_) => return None,
        };
        let (whole, bound) =
            (shifted(&mut self.terms, value, 1), self.terms.intern(Term::Bound(0, key.sort())));
        let (is_held, mut triggers) = if matches!(self.typed.types.shape(id), Shape::Seq(_)) {
            (self.is_in_domain(Operation::At, whole, bound), Vec::new())
        } else {
            let is_held = self.contains(whole, bound);
            let occurrences = self.terms.as_binary(hoarstone_format::Operator::Less, is_held);
            (is_held, vec![vec![occurrences.map_or(is_held, |it| it[1])]])
        };
        let mut facts = Vec::from_iter(self.of_objects(fact, bound, key));
        if let Some(item) = item {
            let element = self.operate(Operation::At, id.sort, &[whole, bound]);
            triggers.push(vec![element]);
            facts.extend(self.of_objects(fact, element, item));
        }
        (!facts.is_empty()).then_some(())?;
        let facts = self.terms.all(facts);
        let body = self.terms.implies(is_held, facts);
        Some(self.quantify(Quantifier::Forall, &[key.sort()], triggers, body))
    }

    /// The variables of the encoding that the fact about a datatype reads.
    fn model_of(&self, fact: Fact, id: ValueId) -> Vec<VariableId> {
        let creation = self.encoding.creation.filter(|_| fact == Fact::Typing);
        let classes = self
            .encoding
            .class_field
            .filter(|_| self.says_something(Fact::Class, Basic::Value(id)));
        creation.into_iter().flat_map(|it| [it.birth, it.count]).chain(classes).collect()
    }

    fn typing_predicate(&mut self, fact: Fact, id: ValueId) -> FunctionId {
        if let Some(&known) = self.typing_predicates.get(&(fact, id)) {
            return known;
        }
        let constructors = self.typed.types.constructors(id);
        let (span, title) = (constructors[0].name.span, self.typed.plain_title(Basic::Value(id)));
        let name = format!("{}_{title}", if fact == Fact::Typing { "exists_as" } else { "is_a" });
        let parameters =
            [vec![self.argument("value", 0, id.sort)], self.model_of(fact, id)].concat();
        let (value, state_parameters) = (self.terms.var(parameters[0]), parameters.len() - 1);
        let predicate =
            self.declare_function(Label::new(name, span), parameters, Sort::BOOL, Meaning::Defined);
        self.typing_predicates.insert((fact, id), predicate);

        let outer = std::mem::take(&mut self.body);
        let mut cases = Vec::new();
        for (index, constructor) in constructors.iter().enumerate() {
            let facts = constructor.parts.iter().enumerate().filter_map(|(position, &(_, ty))| {
                let part = self.select(value, index, position);
                self.of_objects(fact, part, ty)
            });
            let facts = Vec::from_iter(facts);
            if !facts.is_empty() {
                let (is_case, facts) = (self.is_built_by(value, index), self.terms.all(facts));
                cases.push(self.terms.implies(is_case, facts));
            }
        }
        self.body = outer;
        self.terms.definition_mut(predicate).body = self.terms.all(cases);
        let decreases = Some(Measure { terms: vec![self.magnitude(value)], span });
        let function = &mut self.functions[predicate.index()];
        (function.decreases, function.state_parameters) = (decreases, state_parameters);
        predicate
    }

    /// The lemmas by which a group of recursive typing predicates survives `new`.
    pub(super) fn typing_lemmas(&mut self, group: &[FunctionId]) -> Vec<Lemma> {
        let Some(creation) = self.encoding.creation else { return Vec::new() };
        let is_typing = |id: &&FunctionId| {
            self.terms[**id].recursive && self.typing_predicates.values().any(|it| it == *id)
        };
        let mut predicates = Vec::from_iter(group.iter().filter(is_typing).copied());
        predicates.retain(|&it| self.terms[it].parameters.contains(&creation.count));
        predicates.into_iter().map(|predicate| self.typing_lemma(predicate, creation)).collect()
    }

    fn typing_lemma(
        &mut self,
        predicate: FunctionId,
        Creation { birth, count, .. }: Creation,
    ) -> Lemma {
        let (own, span) =
            (self.terms[predicate].parameters.clone(), self.functions[predicate.index()].span);
        let changing = Vec::from_iter(own[1..].iter().copied().filter(|&it| it != birth));
        let later = Vec::from_iter(
            changing.iter().map(|&it| self.argument("later", 0, self.terms[it].sort)),
        );
        let (before, values) = (self.own_application(predicate), self.terms.vars(&later));
        let after = self.terms.substitute_all(before, &changing, &values);
        let (count, birth) = (self.terms.var(count), self.terms.var(birth));
        let mut requires = vec![before, self.terms.at_most(count, values[0])];
        if let Some((&classes, &later)) = changing.get(1).zip(later.get(1)) {
            let object = self.terms.intern(Term::Bound(0, Sort::OBJECT));
            let [born, then, now] = [birth, self.terms.var(classes), self.terms.var(later)]
                .map(|it| self.terms.read(it, object));
            let (existed, same) = (self.terms.at_most(born, count), self.terms.equal(now, then));
            let kept = self.terms.implies(existed, same);
            requires.push(self.quantify(
                Quantifier::Forall,
                &[Sort::OBJECT],
                vec![vec![now]],
                kept,
            ));
        }
        Lemma {
            name: self.terms[predicate].name.clone(),
            span,
            parameters: [own, later].concat(),
            requires: model(requires, span).collect(),
            ensures: model([after], span).collect(),
            decreases: self.functions[predicate.index()].decreases.clone(),
            body: Vec::new(),
            trigger: Some(vec![before, after]),
            basis: Basis::Contract(predicate),
        }
    }
}
