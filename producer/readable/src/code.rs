//! Statements as trees, with `new`, dynamic binding and the results of calls folded.

use crate::Reader;
use crate::tree::{Tree, leaf, list, pattern, tree};
use hoarstone_check::tables::*;
use hoarstone_format::*;
use std::collections::BTreeSet;

/// Changes each list of statements within a tree, the inner ones first.
pub fn each_list(whole: &Tree, change: &impl Fn(&[Tree]) -> Vec<Tree>) -> Tree {
    let parts = Vec::from_iter(whole.parts().iter().map(|part| each_list(part, change)));
    tree(whole.head(), if whole.head() == ";" { change(&parts) } else { parts })
}

impl Reader<'_> {
    /// A statement as a list, with nothing folded. A block is `begin` around its `local` and its body.
    pub fn code(&mut self, statement: StatementId, depth: usize) -> Check<Tree> {
        crate::shallow(depth).and(self.work.spend(depth))?;
        let (program, depth) = (self.program, depth.strict_add(1));
        let (mut items, mut pending) = (Vec::new(), vec![statement]);
        while let Some(statement) = pending.pop() {
            items.push(match program[statement] {
                Statement::Skip => continue,
                Statement::Sequence(first, second) => {
                    pending.extend([second, first]);
                    continue;
                }
                Statement::Assign(ref pairs) => {
                    let sides = self.assignment(pairs, depth)?;
                    self.fold(":=", sides)
                }
                Statement::Update(element, value) => {
                    let is_ghost =
                        program.updated(element).is_some_and(|it| self.certificate.is_ghost(it));
                    let sides = [
                        self.value(element, is_ghost, depth)?,
                        self.value(value, is_ghost, depth)?,
                    ];
                    self.fold(":=", sides)
                }
                Statement::Conditional(guard, then, otherwise) => {
                    let is_ghost = program.terms.summary(guard).level != Level::Program;
                    let guard = self.value(guard, is_ghost, depth)?;
                    tree("branch", [guard, self.code(then, depth)?, self.code(otherwise, depth)?])
                }
                Statement::Failure(guard, body) => {
                    tree("->", [self.term(guard, 0, depth)?, self.code(body, depth)?])
                }
                Statement::While(guard, body) => {
                    tree("while", [self.term(guard, 0, depth)?, self.code(body, depth)?])
                }
                Statement::Block(assignment, body) => {
                    let Statement::Assign(pairs) = &program[assignment] else { continue };
                    let is_ghost = pairs.iter().all(|it| self.certificate.is_ghost(it.0));
                    let [names, values] = self.assignment(pairs, depth)?;
                    let local = tree(
                        "local",
                        [leaf(if is_ghost { "ghost local" } else { "local" }), names, values],
                    );
                    tree("begin", [tree(";", [&[local], self.code(body, depth)?.parts()].concat())])
                }
                Statement::MethodCall(callee, ref values)
                | Statement::ProcedureCall(callee, ref values) => {
                    let formals =
                        program.derivation.declarations[callee.index()].formals.iter().copied();
                    let [_, values] =
                        self.assignment(&Vec::from_iter(formals.zip(values.clone())), depth)?;
                    match (self.routines[callee.index()].title.clone(), values.items()) {
                        (title, [this, rest @ ..]) if program.system.is_object_oriented() => {
                            tree("send", [this.clone(), title, list(rest.to_vec())])
                        }
                        (title, _) => tree("call", [title, values]),
                    }
                }
            });
        }
        Ok(tree(";", items))
    }

    fn assignment(&mut self, pairs: &[(VariableId, TermId)], depth: usize) -> Check<[Tree; 2]> {
        let targets = list(pairs.iter().map(|it| self.shown(it.0)).collect());
        let values =
            pairs.iter().map(|it| self.value(it.1, self.certificate.is_ghost(it.0), depth));
        Ok([targets, list(values.collect::<Check<_>>()?)])
    }

    /// What a ghost gets cannot fail, and is marked so that no check is expected of it.
    fn value(&mut self, term: TermId, is_ghost: bool, depth: usize) -> Check<Tree> {
        let value = self.term(term, 0, depth)?;
        Ok(if is_ghost && !value.parts().is_empty() { tree("ghost", [value]) } else { value })
    }

    /// Folds the statements that together make one of the source.
    pub fn joined(&self, mut items: &[Tree]) -> Vec<Tree> {
        let mut result = Vec::new();
        while let [first, rest @ ..] = items {
            let first = self.dynamic_call(first).unwrap_or(first.clone());
            // The checks of a `new` may stand around its first assignment alone.
            let guarded = first.matches("(-> ?a (; ?b))").and_then(|[guard, inner]| {
                let (item, next) = self.join(&inner, rest).filter(|_| inner.head() == ":=")?;
                Some((tree("->", [guard, tree(";", [item])]), next))
            });
            let (item, next) = guarded.or_else(|| self.join(&first, rest)).unwrap_or((first, rest));
            result.push(item);
            items = next;
        }
        result
    }

    /// One statement for `first` and some that follow it, and the rest. The second may open a block.
    fn join<'t>(&self, first: &Tree, rest: &'t [Tree]) -> Option<(Tree, &'t [Tree])> {
        let fold =
            |rest| self.creation(first, rest).or_else(|| self.call_with_results(first, rest));
        let Some(block) = rest.first().filter(|it| it.head() == "begin") else { return fold(rest) };
        let (item, inner) = fold(block.parts()[0].parts())?;
        Some((tree("begin", [tree(";", [&[item], inner].concat())]), &rest[1..]))
    }

    /// `x := new C`, and the statements after it. All of the class's fields must get their first values.
    fn creation<'t>(&self, first: &Tree, rest: &'t [Tree]) -> Option<(Tree, &'t [Tree])> {
        let (taking, mut rest) =
            rest.split_first().filter(|_| *first == pattern("(:= $count (+ $count 1))"))?;
        let (value, before) =
            taking.parts().split_last().filter(|_| matches!(taking.head(), ":=" | "local"))?;
        let object = before
            .last()
            .filter(|it| it.parts().is_empty() && *value == pattern("(_[_] $store $count)"))?;
        let mut next = || {
            let [target, value] = rest.split_off_first()?.matches("(:= ?a ?b)")?;
            let [owner, field] = target.without("ghost").matches("(_._ ?a ?b)")?;
            (owner == *object).then(|| (field, value.without("ghost").clone()))
        };
        let class = match self.additions.class_field {
            Some(_) => next().filter(|it| it.0.head() == "$class")?.1.head().parse().ok()?,
            None => 0,
        };
        let own = self.additions.classes.get(class).filter(|it| !it.is_abstract)?;
        let fields =
            own.above.iter().chain([&class, &0]).flat_map(|&at| &self.additions.classes[at].fields);
        let mut fields = BTreeSet::from_iter(fields.map(|&field| self.name(field)));
        self.work.spend(fields.len()).ok()?;
        while !fields.is_empty() {
            next()
                .filter(|(field, value)| fields.remove(field) && self.defaults.contains(value))?;
        }
        let elements =
            rest.first().and_then(|it| it.matches("(:= (_[..] ?a) (call $repeat (, ?b ?c)))"));
        let (created, rest) = match elements {
            Some([array, length, first])
                if class == 0
                    && array == *object
                    && self.defaults.contains(&first)
                    && length
                        .find(&|it| {
                            it == object || it.head() == "call" || it.head().starts_with('$')
                        })
                        .is_none() =>
            {
                (tree("new array[_]", [length]), &rest[1..])
            }
            _ => (tree("new", [self.class_name(class)]), rest),
        };
        Some((tree(taking.head(), [before, &[created]].concat()), rest))
    }

    /// `x := o.m()`, and the statements after it. The call must not be able to change which place is meant.
    fn call_with_results<'t>(&self, call: &Tree, rest: &'t [Tree]) -> Option<(Tree, &'t [Tree])> {
        let (("send", [_, title, _]) | ("call", [title, _])) = call.view() else { return None };
        let (taking, rest) =
            rest.split_first().filter(|it| matches!(it.0.head(), ":=" | "local"))?;
        let (value, before) = taking.parts().split_last()?;
        let is_fixed = |target: &Tree| match target.view() {
            ("_._", [owner, _]) => self.is_local(owner),
            (_, parts) => parts.is_empty(),
        };
        (self.results.get(title) == Some(value) && before.last()?.items().iter().all(is_fixed))
            .then(|| (tree(taking.head(), [before, std::slice::from_ref(call)].concat()), rest))
    }

    /// `o.m()`, for a chain of tests that picks the nearest among all methods of that name.
    fn dynamic_call(&self, mut item: &Tree) -> Option<Tree> {
        let mut cases = Vec::new();
        while let ("branch", [test, then, otherwise]) = item.view() {
            let ([call], [next]) = (then.parts(), otherwise.parts()) else { return None };
            cases.push((test, call));
            item = next;
        }
        let [receiver, title, arguments] = item.matches("(send ?a ?b ?c)")?;
        let name = &self.routines.iter().find(|it| it.title == title)?.name;
        let mut left = Vec::from_iter(self.routines.iter().filter(|it| it.name == *name));
        self.work.spend(self.routines.len().strict_mul(cases.len().strict_add(1))).ok()?;
        for (test, call) in cases {
            let due =
                |title: &Tree| tree("send", [receiver.clone(), title.clone(), arguments.clone()]);
            let own = left.remove(left.iter().position(|it| due(&it.title) == *call)?);
            let is_nearest = left.iter().all(|it| !self.is_within(it.class, own.class));
            let is_override =
                left.iter().any(|it| it.title == title && self.is_within(own.class, it.class));
            let is_test = *test == tree("is", [receiver.clone(), self.class_name(own.class)]);
            (is_nearest && is_override && is_test).then_some(())?;
        }
        (left.len() == 1).then(|| tree("send", [receiver, name.clone(), arguments]))
    }
}
