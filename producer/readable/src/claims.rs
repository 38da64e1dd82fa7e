//! Claims as contracts and theorems: `old`, parameters, results, `modifies`, and what goes without saying.
//!
//! A conjunct of a precondition is left out only if it holds in every state that a reader has in mind:
//! one whose objects were made by `new`, and whose variables have the types that are shown.

use crate::formulas::bound_name;
use crate::tree::{Tree, leaf, list, tree};
use crate::{Reader, Routine};
use hoarstone_check::tables::*;
use hoarstone_format::*;
use std::collections::{BTreeMap, BTreeSet};

const ALWAYS: [&str; 7] = [
    "true",
    "(<= 0 $count)",
    "(= (_._ null $birth) 0)",
    "(forall (: i1 int) (==> (< 0 i1) (= (_._ (_[_] $store i1) $birth) i1)))",
    "(forall (: o1 object) (==> (< 0 (_._ o1 $birth)) (= (_[_] $store (_._ o1 $birth)) o1)))",
    "(<= (_._ this $birth) $count)",
    "(!= this null)",
];

/// What a type says of the object `?a`, with the class `?b`.
const TYPINGS: [&str; 3] = [
    "(<= (_._ ?a $birth) $count)",
    "(or (= ?a null) (is ?a ?b))",
    "(and (<= (_._ ?a $birth) $count) (or (= ?a null) (is ?a ?b)))",
];

#[derive(Default)]
pub struct Clauses {
    pub requires: Vec<Tree>,
    pub modifies: Option<Tree>,
    pub ensures: Vec<Tree>,
    /// The classes of the parameters.
    pub classes: BTreeMap<Tree, Tree>,
}

impl Reader<'_> {
    /// The conjuncts of a formula that groups them to the left.
    pub fn conjuncts(&self, mut formula: TermId) -> Vec<TermId> {
        let mut conjuncts = Vec::new();
        while let Some([earlier, last]) = self.program.terms.binary(Operator::And, formula) {
            conjuncts.push(last);
            formula = earlier;
        }
        conjuncts.into_iter().chain([formula]).rev().collect()
    }

    /// The arguments of a claim that is a routine's contract, each with its formal. They must be distinct
    /// variables that the program does not know, so that they stand for any values.
    pub fn parameters(
        &self,
        walker: &mut Walker,
        claim: &Claim,
        id: usize,
    ) -> Option<BTreeMap<Tree, Tree>> {
        let (program, terms) = (self.program, self.program.terms);
        let (Statement::MethodCall(callee, arguments)
        | Statement::ProcedureCall(callee, arguments)) = &program[claim.formula.statement]
        else {
            return None;
        };
        let variables =
            terms.distinct_variables(arguments).ok().filter(|_| callee.index() == id)?;
        walker.work.spend(variables.len()).ok()?;
        let mut pairs = BTreeMap::new();
        for (&argument, &formal) in
            arguments.iter().zip(&program.derivation.declarations[id].formals)
        {
            let Term::Variable(argument) = terms[argument] else { return None };
            let is_unknown = !program.is_in_declarations(argument)
                && self.name(argument).head().starts_with("old_");
            (if formal == VariableId::THIS { argument == formal } else { is_unknown })
                .then_some(())?;
            pairs.insert(self.variable(argument), self.variable(formal));
        }
        Some(pairs)
    }

    /// The clauses of a theorem, or of the contract of a routine with these parameters.
    pub fn clauses(
        &mut self,
        walker: &mut Walker,
        formula: Formula,
        contract: Option<(&Routine, BTreeMap<Tree, Tree>)>,
    ) -> Check<Clauses> {
        let (program, terms) = (self.program, self.program.terms);
        let (routine, parameters) =
            contract.map_or((None, BTreeMap::new()), |it| (Some(it.0), it.1));
        let changed = program.change(walker, formula.statement)?;
        self.changing = changed.iter().map(|&it| self.name(it).head().into()).collect();
        self.renamed = parameters.clone();
        // A free local is not the parameter or the result of its name.
        for free in walker.free(&[formula.pre, formula.post])? {
            if free != VariableId::THIS && terms.variable(free)?.kind == Kind::Local {
                self.renamed.insert(self.name(free), leaf(&format!("${}", self.name(free).head())));
            }
        }
        let mut pre = Vec::new();
        for conjunct in self.conjuncts(formula.pre) {
            if let Some(sides) = terms.binary(Operator::Equal, conjunct)
                && let [&Term::Variable(now), &Term::Variable(old)] = sides.map(|it| &terms[it])
                && terms.variable(old)?.name.strip_prefix("old_")
                    == Some(&terms.variable(now)?.name)
                && [now, old].iter().all(|&it| !self.renamed.contains_key(&self.variable(it)))
                && self.name(old).head().starts_with("old_")
                && program.avoids(walker, formula.statement, &[old])?
            {
                let now = self.shown(now);
                self.renamed.insert(self.variable(old), tree("old", [now]));
            } else {
                pre.push(conjunct);
            }
        }
        let (mut clauses, implied) = (Clauses::default(), self.implied(routine));
        for conjunct in pre {
            let (own, free) = (self.term(conjunct, 0, 0)?, walker.free(&[conjunct])?);
            if !implied.contains(&own)
                && !self.is_typing(&own, &free, &parameters, &mut clauses.classes)?
            {
                clauses.requires.push(own);
            }
        }
        self.renamed.extend(routine.iter().flat_map(|it| it.results.clone()));
        let mut frames = BTreeMap::from_iter(
            changed
                .into_iter()
                .filter(|&it| !self.name(it).head().starts_with('$'))
                .map(|it| (it, None)),
        );
        for conjunct in self.conjuncts(formula.post) {
            let own = self.term(conjunct, 0, 0)?;
            let mut open = walker
                .free(&[conjunct])?
                .into_iter()
                .filter(|it| routine.is_some() && frames.get(it) == Some(&None));
            match open.find_map(|it| Some((it, self.places(&own, &self.variable(it))?))) {
                Some((variable, places)) => drop(frames.insert(variable, Some(places))),
                None => clauses.ensures.push(own),
            }
        }
        if frames.values().any(Option::is_some) {
            let places = Vec::from_iter(
                frames
                    .into_iter()
                    .flat_map(|(it, places)| places.unwrap_or_else(|| vec![self.shown(it)])),
            );
            clauses.modifies = Some(if places.is_empty() { leaf("nothing") } else { list(places) });
        }
        [clauses.requires, clauses.ensures] =
            [&clauses.requires, &clauses.ensures].map(|it| self.rejoined(it));
        (self.renamed, self.changing) = Default::default();
        Ok(clauses)
    }

    /// A test such as `fresh(x)` is a conjunction, and falls apart where it is the first conjunct.
    fn rejoined(&self, conjuncts: &[Tree]) -> Vec<Tree> {
        let [first, second, rest @ ..] = conjuncts else { return conjuncts.to_vec() };
        let both = self.fold("and", [first.clone(), second.clone()]);
        if both.head() == "and" { conjuncts.to_vec() } else { [&[both], rest].concat() }
    }

    /// What holds whenever a theorem or this implementation of a method starts to run.
    fn implied(&self, routine: Option<&Routine>) -> BTreeSet<Tree> {
        let always =
            if self.program.system.is_object_oriented() { &ALWAYS[..] } else { &ALWAYS[..1] };
        let mut facts = BTreeSet::from_iter(always.iter().map(|it| self.fill(it, &[])));
        for (own, other) in
            routine.iter().flat_map(|own| self.routines.iter().map(move |it| (own, it)))
        {
            if self.work.spend(1).is_ok()
                && other.name == own.name
                && other.class > 0
                && self.is_within(other.class, own.class)
            {
                let fact =
                    if other.class == own.class { "(has this ?a)" } else { "(not (has this ?a))" };
                facts.insert(self.fill(fact, &[&self.instances[other.class]]));
            }
        }
        facts
    }

    /// Whether a formula only gives one variable its type. If that names a class, it is noted, to be shown.
    fn is_typing(
        &mut self,
        formula: &Tree,
        free: &[VariableId],
        parameters: &BTreeMap<Tree, Tree>,
        classes: &mut BTreeMap<Tree, Tree>,
    ) -> Check<bool> {
        let Some(&variable) = free.iter().find(|&&it| !self.name(it).head().starts_with('$'))
        else {
            return Ok(false);
        };
        let (own, sort) =
            (self.variable(variable), self.certificate.variables[variable.index()].sort);
        let parameter = parameters.get(&own).filter(|_| variable != VariableId::THIS);
        let is_named = |it: &Tree| {
            it.head() == "is"
                && it
                    .parts()
                    .get(1)
                    .is_some_and(|it| self.class_names.values().any(|name| name == it))
        };
        let class = formula.find(&is_named).map(|test| test.parts()[1].clone());
        let mut is_typing = false;
        for fact in TYPINGS.iter().take(if class.is_some() { 3 } else { 1 }) {
            let typing = self.typing(
                parameter.unwrap_or(&own),
                sort,
                0,
                (fact, class.as_ref().unwrap_or(&own)),
            )?;
            is_typing |= variable != VariableId::THIS && typing.as_ref() == Some(formula);
        }
        let shown = if parameter.is_some() { classes } else { &mut self.classes };
        let key = parameter.unwrap_or(&own).clone();
        Ok(is_typing
            && class.is_none_or(|class| *shown.entry(key).or_insert(class.clone()) == class))
    }

    /// The fact about each object in an array, sequence or set, or about an object itself.
    fn typing(
        &mut self,
        value: &Tree,
        sort: Sort,
        level: u32,
        fact: (&str, &Tree),
    ) -> Check<Option<Tree>> {
        let collection = self.collection(sort)?.filter(|_| level < 16);
        let (subscript, held, guard) = match (sort.as_array(), collection) {
            (Some((subscript, held)), _) => (subscript, held, None),
            (_, Some(("seq", held))) => {
                (Sort::INT, held[0], Some("(and (<= 0 ?b) (< ?b (|_| ?a)))"))
            }
            (_, Some(("set", held))) => (held[0], held[0], Some("(in ?b ?a)")),
            _ => return Ok((sort == Sort::OBJECT).then(|| self.fill(fact.0, &[value, fact.1]))),
        };
        let bound = bound_name(level, subscript);
        let element = match guard {
            None => self.read(value, &bound),
            Some("(in ?b ?a)") => bound.clone(),
            Some(_) => tree("seq/_[_]", [value.clone(), bound.clone()]),
        };
        let Some(mut body) = self.typing(&element, held, level.strict_add(1), fact)? else {
            return Ok(None);
        };
        if let Some(guard) = guard {
            body = tree("==>", [self.fill(guard, &[value, &bound]), body]);
        }
        let variable = tree(":", [bound, self.type_of(subscript, None, 0)?]);
        Ok(Some(self.fold("forall", [variable, body])))
    }

    /// The places at which a variable may change, if the formula says that it stays the same elsewhere,
    /// but perhaps for fresh objects.
    fn places(&self, formula: &Tree, variable: &Tree) -> Option<Vec<Tree>> {
        let (old, object, mut owners) = (tree("old", [variable.clone()]), leaf("o1"), Vec::new());
        if let Some([premise, same]) = formula.matches("(forall (: o1 object) (==> ?a ?b))") {
            let sides = [variable, &old].map(|it| self.read(it, &object));
            (same == tree("=", sides) && variable.head() == "*._").then_some(())?;
            for test in premise
                .conjuncts()
                .into_iter()
                .filter(|it| *it != self.fill("(not (fresh o1))", &[]))
            {
                owners.extend(
                    test.matches::<1>("(!= o1 ?a)").or_else(|| test.matches("(not (in o1 ?a))"))?,
                );
            }
        } else {
            let [_, mut patched] =
                formula.matches("(= ?a ?b)").filter(|[now, _]| now == variable)?;
            while patched != old {
                let [inner, owner, value] = patched.matches("(_[_:=_] ?a ?b ?c)")?;
                (value == self.read(variable, &owner)).then(|| owners.insert(0, owner))?;
                patched = inner;
            }
        }
        let place = |owner: &Tree| {
            (self.is_timeless(owner) && !owner.mentions(&object))
                .then(|| self.read(variable, owner.without("old")))
        };
        owners.iter().map(place).collect()
    }
}
