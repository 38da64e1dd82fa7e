//! Copying the library's datatypes, functions and terms into a program, each once for its sorts.

use crate::names::{self, Family};
use crate::stored::{Needs, Stored};
use hoarstone_format::*;
use hoarstone_program::{self as core, Instance, Origin, Program, Role, Span, renamed_sort};
use hoarstone_terms::{Definition, IBig, Meaning, Operation, with_operands};
use rustc_hash::FxHashMap;

/// An instance of the library, by its position in the program's list.
pub type InstanceId = usize;

pub struct Linker<'a> {
    pub program: &'a mut Program,
    pub stored: &'static Stored,
    /// What each datatype of the library is.
    families: Vec<Family>,
    /// For each function of the library, its datatype and the rest of its name.
    owners: Vec<(Family, &'static str)>,
    /// For each instance, the sorts of `T` and `V`. One with a `V` takes all that needs none from
    /// the instance with the same `T` alone.
    arguments: Vec<(Sort, Option<Sort>)>,
    /// The operations that the program has declared.
    declared: FxHashMap<Meaning, FunctionId>,
    variables: FxHashMap<(VariableId, Sort), VariableId>,
    /// The functions that have no body yet: in the library, and in the program.
    unfinished: Vec<(InstanceId, FunctionId, FunctionId)>,
    /// Where messages would place what the library adds.
    pub span: Span,
}

impl<'a> Linker<'a> {
    pub fn new(program: &'a mut Program, stored: &'static Stored) -> Linker<'a> {
        let family = |it: &Datatype| Family::named(&it.name).expect("a datatype of the library");
        let meanings = program.terms.definitions().iter().map(|definition| definition.meaning);
        let declared = meanings.zip((0..).map(FunctionId));
        Linker {
            families: stored.proofs.datatypes().iter().map(family).collect(),
            owners: stored.proofs.functions.iter().map(|it| names::split(&it.name)).collect(),
            arguments: Vec::new(),
            declared: declared.filter(|it| matches!(it.0, Meaning::Operation(..))).collect(),
            variables: FxHashMap::default(),
            unfinished: Vec::new(),
            span: Span::default(),
            stored,
            program,
        }
    }

    pub fn instance(&mut self, element: Sort, value: Option<Sort>) -> InstanceId {
        if let Some(found) = self.arguments.iter().position(|&it| it == (element, value)) {
            return found;
        }
        if value.is_some() {
            self.instance(element, None);
        }
        let proofs = &self.stored.proofs;
        self.arguments.push((element, value));
        self.program.library.push(Instance {
            proofs,
            datatypes: vec![None; proofs.datatypes().len()],
            functions: vec![None; proofs.functions.len()],
            variables: vec![None; proofs.variables.len()],
        });
        self.arguments.len() - 1
    }

    pub fn has_values(&self, instance: InstanceId) -> bool {
        self.arguments[instance].1.is_some()
    }

    /// The instance that makes the entries of this family for the given one.
    fn maker(&mut self, instance: InstanceId, family: Family) -> InstanceId {
        if family.has_values() { instance } else { self.instance(self.arguments[instance].0, None) }
    }

    pub fn family_of(&self, sort: Sort) -> Option<Family> {
        Some(self.families[sort.as_datatype()?])
    }

    pub fn owner(&self, function: FunctionId) -> Family {
        self.owners[function.index()].0
    }

    /// The library's function for an operation.
    pub fn operation(&self, family: Family, operation: Operation) -> FunctionId {
        let fits =
            |it: &(Family, &str)| it.0 == family && names::operation(it.1) == Some(operation);
        FunctionId::at(self.owners.iter().position(fits).expect("the library has each operation"))
    }

    pub fn datatype(&mut self, instance: InstanceId, family: Family) -> Sort {
        let index = self.families.iter().position(|&it| it == family).expect("it has each family");
        if let Some(sort) = self.program.library[instance].datatypes[index] {
            return sort;
        }
        let ((element, value), maker) = (self.arguments[instance], self.maker(instance, family));
        let sort = match family {
            Family::Element => element,
            Family::Value => value.expect("only an instance for maps is asked for values"),
            _ if maker != instance => self.datatype(maker, family),
            _ => return self.add_datatype(instance, index),
        };
        *self.program.library[instance].datatypes[index].insert(sort)
    }

    fn add_datatype(&mut self, instance: InstanceId, index: usize) -> Sort {
        let (family, (element, value)) = (self.families[index], self.arguments[instance]);
        let (terms, collection) = (&mut self.program.terms, family.collection(element, value));
        let (name, title) = family.names(terms, element, value);
        let mut others = terms.datatypes().iter().map(|other| other.collection);
        let sort = match others.position(|other| other.is_some() && other == collection) {
            Some(declared) => Sort::datatype(declared),
            None => terms.add_datatype(hoarstone_terms::Datatype {
                name: String::new(),
                title,
                constructors: Vec::new(),
                size: None,
                view: None,
                collection,
            }),
        };
        // The name is part of the statement, so it must not show whether a hint has declared the sort.
        terms.datatype_mut(sort).name = name;
        self.program.library[instance].datatypes[index] = Some(sort);
        let stored = &self.stored.proofs.datatypes()[index];
        let mut linked = |function| self.function(instance, function);
        let constructors = stored.constructors.iter().map(|constructor| Constructor {
            function: linked(constructor.function),
            selectors: constructor.selectors.iter().map(|&selector| linked(selector)).collect(),
        });
        let constructors = constructors.collect();
        let (size, view) = (Some(linked(stored.size)), stored.view.map(linked));
        let own = self.program.terms.datatype_mut(sort);
        (own.constructors, own.size, own.view) = (constructors, size, view);
        sort
    }

    fn sort(&mut self, instance: InstanceId, sort: Sort) -> Sort {
        renamed_sort(sort, &mut |index| self.datatype(instance, self.families[index]))
    }

    /// What stands for a function of the library, if anything does so far.
    pub fn linked(&mut self, instance: InstanceId, function: FunctionId) -> Option<FunctionId> {
        let (element, value) = self.arguments[instance];
        let size = |sort: Sort| self.program.terms.datatype(sort)?.size;
        match self.owner(function) {
            // A type parameter has no function but its size.
            Family::Element => size(element),
            Family::Value => size(value?),
            family => {
                let maker = self.maker(instance, family);
                self.program.library[maker].functions[function.index()]
            }
        }
    }

    pub fn function(&mut self, instance: InstanceId, function: FunctionId) -> FunctionId {
        let family = self.owner(function);
        let (sort, maker) = (self.datatype(instance, family), self.maker(instance, family));
        let linked = match self.linked(instance, function) {
            Some(linked) => linked,
            None => self.add_function(maker, function, sort),
        };
        *self.program.library[instance].functions[function.index()].insert(linked)
    }

    /// `owner` is the sort of the datatype to which it belongs.
    fn add_function(&mut self, instance: InstanceId, id: FunctionId, owner: Sort) -> FunctionId {
        let (stored, word) = (&self.stored.proofs.functions[id.index()], self.owners[id.index()].1);
        let meaning = self.meaning(instance, id, owner);
        let datatype = self.program.terms.datatype(owner).expect("an instance of a datatype");
        let declared = match meaning {
            Meaning::Size => datatype.size,
            _ => self.declared.get(&meaning).copied(),
        };
        let name = format!("{}_{word}", datatype.name);
        // Its sorts may lead back here, so it gets its index first.
        let mut definition = Definition {
            name,
            parameters: Vec::new(),
            result: Sort::INT,
            body: hoarstone_terms::Terms::TRUE,
            recursive: stored.termination.is_some(),
            meaning,
        };
        let linked = declared.unwrap_or_else(|| self.declare(definition.clone()));
        self.program.library[instance].functions[id.index()] = Some(linked);
        definition.result = self.sort(instance, stored.result);
        definition.parameters =
            stored.parameters.iter().map(|&it| self.variable(instance, it)).collect();
        *self.program.terms.definition_mut(linked) = definition;
        self.unfinished.push((instance, id, linked));
        linked
    }

    /// Gives the linked functions their bodies, and links what those and their terminations need.
    pub fn finish_functions(&mut self) {
        let stored = self.stored;
        while let Some((instance, id, linked)) = self.unfinished.pop() {
            let body = self.term(instance, stored.proofs.functions[id.index()].body);
            self.program.terms.definition_mut(linked).body = body;
            self.provide(instance, &stored.table.terminations[id.index()]);
        }
    }

    fn meaning(&mut self, instance: InstanceId, function: FunctionId, owner: Sort) -> Meaning {
        let word = self.owners[function.index()].1;
        let datatypes = self.stored.proofs.datatypes();
        if datatypes.iter().any(|datatype| datatype.size == function) {
            return Meaning::Size;
        }
        if self.program.terms.collection(owner).is_some() {
            return names::operation(word)
                .map_or(Meaning::Internal, |it| Meaning::Operation(it, owner));
        }
        for (index, constructor) in
            datatypes.iter().flat_map(|it| it.constructors.iter().enumerate())
        {
            if constructor.function == function {
                return Meaning::Constructor(index);
            }
            if let Some(position) = constructor.selectors.iter().position(|&it| it == function) {
                return Meaning::Selector(self.function(instance, constructor.function), position);
            }
        }
        Meaning::Internal
    }

    fn declare(&mut self, definition: Definition) -> FunctionId {
        self.program.functions.push(core::Function {
            title: definition.name.clone(),
            span: self.span,
            state_parameters: 0,
            decreases: None,
            unused_measure: None,
            applications: Vec::new(),
        });
        self.program.terms.define(definition)
    }

    fn variable(&mut self, instance: InstanceId, variable: VariableId) -> VariableId {
        let stored = &self.stored.proofs.variables[variable.index()];
        let sort = self.sort(instance, stored.sort);
        let linked = *self.variables.entry((variable, sort)).or_insert_with(|| {
            let name = stored.name.clone();
            self.program.origins.push(Origin {
                name,
                role: Role::Internal,
                ghost: false,
                entry: None,
            });
            self.program.terms.declare(&stored.name, sort, stored.kind)
        });
        *self.program.library[instance].variables[variable.index()].insert(linked)
    }

    /// The library's definitions and laws are small, so this shares no work between subterms.
    pub fn term(&mut self, instance: InstanceId, term: TermId) -> TermId {
        let proofs = &self.stored.proofs;
        let mut node = with_operands(&proofs.terms[term.index()], |it| self.term(instance, it));
        match &mut node {
            Term::Variable(variable) => *variable = self.variable(instance, *variable),
            Term::Number(number) => {
                let value: IBig = proofs.numbers[number.index()].parse().expect("a checked number");
                *number = self.program.terms.number(value);
            }
            Term::Apply(function, _) => *function = self.function(instance, *function),
            Term::Bound(_, sort) | Term::Quantified(_, sort, _) => {
                *sort = self.sort(instance, *sort)
            }
            _ => {}
        }
        self.program.terms.intern(node)
    }

    /// Links all that a stored proof mentions.
    pub fn provide(&mut self, instance: InstanceId, needs: &Needs) {
        for &datatype in &needs.datatypes {
            self.datatype(instance, self.families[datatype]);
        }
        for &function in &needs.functions {
            self.function(instance, function);
        }
    }
}
