//! The parts of the readable statement, in their order.

use crate::claims::Clauses;
use crate::code::each_list;
use crate::jumps::{loops, returning};
use crate::tree::{Tree, leaf, list, tree};
use crate::{Part, Reader, Routine, part};
use hoarstone_check::tables::*;
use hoarstone_format::*;
use std::collections::{BTreeMap, btree_map::Entry};

/// The formulas one to a line, with `and` between them.
fn conjunction(formulas: &[Tree], indentation: &str) -> String {
    let needed = if formulas.len() > 1 { 5 } else { 0 };
    let lines = Vec::from_iter(formulas.iter().map(|it| it.text(needed)));
    if lines.is_empty() { "true".into() } else { lines.join(&format!("\n{indentation}and ")) }
}

impl Reader<'_> {
    pub fn parts(&mut self) -> Check<Vec<Part>> {
        let Derivation { declarations, claims, .. } = self.program.derivation;
        let mut walker = Walker::new(self.program.terms, self.work);
        let mut claims = BTreeMap::from_iter(claims.iter().map(|claim| (&claim.name, claim)));
        self.routines = declarations.iter().map(|it| self.named(&it.name)).collect::<Check<_>>()?;
        let bodies: Vec<_> =
            (0..declarations.len()).map(|id| self.body(id)).collect::<Check<_>>()?;
        let bodies = Vec::from_iter(
            bodies.into_iter().enumerate().map(|(id, it)| self.delegating(id, &it).unwrap_or(it)),
        );
        self.note_results();
        let mut parts = Vec::new();
        for (id, (own, body)) in declarations.iter().zip(bodies).enumerate() {
            let (routine, mut clauses) = (self.routines[id].clone(), None);
            if let Some(claim) = claims.get(&own.name)
                && let Some(parameters) = self.parameters(&mut walker, claim, id)
            {
                clauses =
                    Some(self.clauses(&mut walker, claim.formula, Some((&routine, parameters)))?);
                claims.remove(&own.name);
            }
            let (head, body) = (self.head(own, &routine, clauses)?, returning(&self.folded(&body)));
            parts.push(part("routine", &own.name, &format!("{head}begin{}end", body.text(0))));
        }
        parts.sort_by(|a, b| a.name.cmp(&b.name));
        for (name, claim) in claims {
            let Clauses { requires, ensures, .. } =
                self.clauses(&mut walker, claim.formula, None)?;
            let [pre, post] = [requires, ensures].map(|it| conjunction(&it, "    "));
            let body = self.code(claim.formula.statement, 0)?;
            let body = self.folded(&body).text(0);
            parts.push(part(
                "claim",
                name,
                &format!("theorem {name}:\n  {{ {pre} }}{body}  {{ {post} }}"),
            ));
        }
        Ok([self.definitions()?, parts].concat())
    }

    fn named(&self, name: &str) -> Check<Routine> {
        self.work.spend(self.additions.classes.len())?;
        let classes = self.additions.classes.iter().enumerate().skip(1);
        let within = classes.filter_map(|(at, class)| {
            Some((at, name.strip_prefix(&class.name)?.strip_prefix('_')?))
        });
        let is_method = self.program.system.is_object_oriented();
        let (class, name) =
            within.min_by_key(|it| it.1.len()).filter(|_| is_method).unwrap_or((0, name));
        let name = self.word(name);
        let title = if is_method {
            leaf(&format!("{}.{}", self.class_name(class).head(), name.head()))
        } else {
            name.clone()
        };
        Ok(Routine { class, name, title, results: Vec::new() })
    }

    /// The body of a routine, without the locals that it passes on as its results.
    fn body(&mut self, id: usize) -> Check<Tree> {
        let own = &self.program.derivation.declarations[id];
        let (formals, body) =
            (Vec::from_iter(own.formals.iter().map(|&it| self.shown(it))), self.code(own.body, 0)?);
        if let Some([block]) = body.matches("(; (begin ?a))")
            && let [local, inner @ .., last] = block.parts()
            && let Some([globals, names]) = last.matches("(:= ?a ?b)")
            && local.parts()[1] == names
            && local.parts()[2].items().iter().all(|it| self.defaults.contains(it.without("ghost")))
            && globals.items().iter().all(|it| it.head().starts_with("$result_"))
            && !names.items().iter().any(|it| formals.contains(it))
        {
            self.routines[id].results =
                globals.items().iter().cloned().zip(names.items().to_vec()).collect();
            return Ok(tree(";", inner.to_vec()));
        }
        Ok(body)
    }

    /// The body of an abstract method whose results are those of the implementations that it calls.
    fn delegating(&mut self, id: usize, body: &Tree) -> Option<Tree> {
        let own = &self.routines[id];
        self.additions
            .classes
            .get(own.class)
            .filter(|it| it.is_abstract && own.results.is_empty())?;
        let mut results = None;
        let body = self.passing_on(body, &mut results)?;
        let formals = &self.program.derivation.declarations[id].formals;
        let is_formal = |name: &Tree| formals.iter().any(|&it| self.name(it) == *name);
        self.routines[id].results =
            results.filter(|it| !it.iter().any(|(_, name)| is_formal(name)))?;
        Some(body)
    }

    /// Lets each call that ends a branch assign the results, which must be the same for all.
    fn passing_on(&self, body: &Tree, results: &mut Option<Vec<(Tree, Tree)>>) -> Option<Tree> {
        if let Some([test, then, otherwise]) = body.matches("(; (branch ?a ?b ?c))") {
            let parts =
                [test, self.passing_on(&then, results)?, self.passing_on(&otherwise, results)?];
            return Some(tree(";", [tree("branch", parts)]));
        }
        let (call, copy) = body.parts().split_first()?;
        let [_, title, _] = call.matches("(send ?a ?b ?c)")?;
        self.work.spend(self.routines.len()).ok()?;
        let theirs =
            &self.routines.iter().find(|it| it.title == title && !it.results.is_empty())?.results;
        let passed = list(theirs.iter().map(|it| it.0.clone()).collect());
        let globals = match copy {
            [] => passed,
            [copy] => {
                copy.matches("(:= ?a ?b)").filter(|[_, values]| *values == passed)?[0].clone()
            }
            _ => return None,
        };
        let names = theirs.iter().map(|it| it.1.clone());
        let own =
            results.get_or_insert_with(|| globals.items().iter().cloned().zip(names).collect());
        let agree = own.iter().map(|it| &it.0).eq(globals.items())
            && own.iter().all(|it| it.0.head().starts_with("$result_"));
        agree.then(|| {
            tree(
                ";",
                [tree(":=", [list(own.iter().map(|it| it.1.clone()).collect()), call.clone()])],
            )
        })
    }

    /// A name has results if all methods of that name pass theirs in the same globals.
    fn note_results(&mut self) {
        for Routine { name, title, results, .. } in &self.routines {
            let globals = list(results.iter().map(|it| it.0.clone()).collect());
            self.results.insert(title.clone(), globals.clone());
            let shared = self.results.entry(name.clone()).or_insert(globals.clone());
            *shared = if *shared == globals { globals } else { leaf(";") };
        }
    }

    fn folded(&self, body: &Tree) -> Tree {
        let body = self.checked(&each_list(body, &|items| self.joined(items)));
        let body = each_list(&body, &|items| self.joined(items));
        loops(&body)
    }

    /// Variables with their types. `classes` are those of the objects that they hold.
    fn typed(&mut self, ids: &[VariableId], classes: &BTreeMap<Tree, Tree>) -> Check<String> {
        let mut typed = Vec::new();
        for &id in ids {
            let (name, sort) = (self.name(id), self.certificate.variables[id.index()].sort);
            let ty = self.type_of(sort, classes.get(&name), 0)?.text(0);
            typed.push(format!(
                "{}{}: {ty}",
                if self.certificate.is_ghost(id) { "ghost " } else { "" },
                name.head()
            ));
        }
        Ok(typed.join(", "))
    }

    /// A routine's name, parameters, results and contract.
    fn head(
        &mut self,
        own: &Declaration,
        routine: &Routine,
        clauses: Option<Clauses>,
    ) -> Check<String> {
        let is_method = self.program.system.is_object_oriented();
        let Clauses { requires, modifies, mut ensures, classes } = clauses.unwrap_or_default();
        let title = if routine.class == 0 { &routine.name } else { &routine.title };
        let formals = self.typed(&own.formals[usize::from(is_method)..], &classes)?;
        let mut text = format!(
            "{} {}({formals})",
            if is_method { "method" } else { "procedure" },
            title.head()
        );
        if !routine.results.is_empty() {
            let results = Vec::from_iter(routine.results.iter().map(|it| self.variables[&it.1]));
            text += &format!(" returns ({})", self.typed(&results, &BTreeMap::new())?);
        }
        let (preserves, requires): (Vec<_>, Vec<_>) =
            requires.into_iter().partition(|it| ensures.contains(it));
        ensures.retain(|it| !preserves.contains(it));
        let clause = |keyword, formulas: &[Tree]| {
            (!formulas.is_empty())
                .then(|| format!("\n  {keyword} {}", conjunction(formulas, "    ")))
        };
        text.extend(
            [clause("preserves", &preserves), clause("requires", &requires)].into_iter().flatten(),
        );
        text.extend(modifies.iter().map(|places| format!("\n  modifies {}", places.text(0))));
        text.extend(clause("ensures", &ensures));
        Ok(text + "\n")
    }

    /// All that the routines and claims have mentioned.
    fn definitions(&mut self) -> Check<Vec<Part>> {
        let (mut functions, mut datatypes, mut variables) =
            (BTreeMap::new(), BTreeMap::new(), None);
        // Each of the three can mention the others.
        loop {
            if let Some(id) = self.functions.pop_first() {
                if let Entry::Vacant(entry) =
                    functions.entry(&self.certificate.functions[id.index()].name)
                {
                    entry.insert(self.function(&self.certificate.functions[id.index()])?);
                    variables = None;
                }
            } else if let Some(at) = self.datatypes.pop_first() {
                if let Entry::Vacant(entry) =
                    datatypes.entry(&self.certificate.datatypes()[at].name)
                {
                    entry.insert(self.datatype(at)?);
                }
            } else if let Some(variables) = variables {
                let system = part("system", "", &format!("system {};", self.program.system.name()));
                return Ok([system]
                    .into_iter()
                    .chain(datatypes.into_values())
                    .chain(variables)
                    .chain(functions.into_values())
                    .collect());
            } else {
                variables = Some(self.classes_and_variables()?);
            }
        }
    }

    fn function(&mut self, own: &Function) -> Check<Part> {
        let mut written = own.parameters.clone();
        own.parameters.iter().for_each(|&it| drop(self.shown(it)));
        written.retain(|it| self.certificate.variables[it.index()].kind == Kind::Local);
        let (parameters, result) =
            (self.typed(&written, &BTreeMap::new())?, self.type_of(own.result, None, 0)?.text(0));
        let (name, body) =
            (self.word(&own.name), conjunction(&self.term(own.body, 0, 0)?.conjuncts(), "  "));
        Ok(part(
            "function",
            &own.name,
            &format!("function {}({parameters}): {result} :=\n  {body};", name.head()),
        ))
    }

    fn datatype(&mut self, at: usize) -> Check<Part> {
        let (own, mut cases) = (&self.certificate.datatypes()[at], Vec::new());
        let name = |reader: &Self, id: FunctionId| {
            reader.word(&reader.certificate.functions[id.index()].name)
        };
        for Constructor { function, selectors } in &own.constructors {
            let sorts = selectors.iter().zip(domain(self.program.terms, *function));
            let parts = sorts
                .map(|(&it, sort)| Ok(tree(":", [name(self, it), self.type_of(sort, None, 0)?])));
            let parts = list(parts.collect::<Check<_>>()?);
            cases.push(tree("call", [name(self, *function), parts]).text(0));
        }
        let title = self.type_of(Sort::datatype(at), None, 0)?.text(0);
        let view =
            own.view.map(|view| format!(" up to {}", name(self, view).head())).unwrap_or_default();
        self.functions.extend(own.view);
        let text = if cases.is_empty() {
            format!("type {title};")
        } else {
            format!("datatype {title} = {}{view};", cases.join(" | "))
        };
        Ok(part("datatype", &own.name, &text))
    }

    fn classes_and_variables(&mut self) -> Check<Vec<Part>> {
        let classes = &self.additions.classes;
        let owners = BTreeMap::from_iter(
            classes
                .iter()
                .enumerate()
                .flat_map(|(at, it)| it.fields.iter().map(move |&field| (field, at))),
        );
        let mut members = vec![String::new(); classes.len().max(1)];
        for (name, id) in
            self.variables.clone().into_iter().filter(|it| !it.0.head().starts_with('$'))
        {
            let (own, whole) = (&self.certificate.variables[id.index()], self.variable(id));
            let (keyword, sort, note) = match (own.kind, own.sort.as_array()) {
                (Kind::Local, _) => continue,
                (_, Some((_, value))) if whole != name => (
                    "field",
                    value,
                    if owners.contains_key(&id) || self.additions.creation.is_none() {
                        ""
                    } else {
                        " // `new` does not set it"
                    },
                ),
                _ => ("var", own.sort, ""),
            };
            let (class, ghost) = (
                self.classes.get(&whole).cloned(),
                if self.certificate.is_ghost(id) { "ghost " } else { "" },
            );
            let (ty, owner) = (
                self.type_of(sort, class.as_ref(), 0)?.text(0),
                owners.get(&id).copied().unwrap_or(0),
            );
            let note = if Some(&name) == self.elements.as_ref() {
                " // `a[..]` is this field of `a`"
            } else {
                note
            };
            members[owner] += &format!(
                "{}{ghost}{keyword} {}: {ty};{note}\n",
                if owner > 0 { "  " } else { "" },
                name.head()
            );
        }
        let mut parts =
            Vec::from_iter((!members[0].is_empty()).then(|| part("variables", "", &members[0])));
        for (at, class) in classes.iter().enumerate().skip(1) {
            let above = list(class.above.iter().map(|&it| self.class_name(it)).collect()).text(0);
            let (kind, above) = (
                if class.is_abstract { "abstract class" } else { "class" },
                if above.is_empty() { above } else { format!(" extends {above}") },
            );
            parts.push(part(
                "class",
                &class.name,
                &format!("{kind} {}{above}\n{}end", self.class_name(at).head(), members[at]),
            ));
        }
        Ok(parts)
    }
}
