//! Walks the two versions of a claim side by side, through all that they rest on.
//!
//! The walk pairs the variables, functions, datatypes and routines that stand at the same places,
//! one to one. If it finds no difference, the claims are the same up to that pairing.

use crate::classes::{self, range_test};
use crate::version::Item;
use crate::{Category, Name, Version, suffixes};
use hoarstone_format::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// Two things to compare, the old one first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Definitions(Category, [usize; 2]),
    Statements([StatementId; 2]),
    /// The flag says that their values are numbers of classes.
    Terms([TermId; 2], bool),
}

pub struct Matching<'a> {
    versions: [&'a Version; 2],
    renumbers: bool,
    /// The new position of each old item.
    partners: BTreeMap<Item, usize>,
    /// The new items that have a partner.
    taken: FxHashSet<Item>,
    /// Each old item, and one in whose definition it stands.
    uses: BTreeSet<(Item, Item)>,
    differing: BTreeSet<Item>,
    /// The old item in whose definition the present task lies.
    owner: Item,
    /// Terms can be too deep for recursion.
    pending: Vec<(Item, Task)>,
    seen: FxHashSet<(Item, Task)>,
}

/// `None` is a difference.
type Same = Option<()>;

fn same(holds: bool) -> Same {
    holds.then_some(())
}

impl<'a> Matching<'a> {
    pub fn of(versions: [&'a Version; 2], claims: [usize; 2]) -> Matching<'a> {
        let mut matching = Matching::walk(versions, claims);
        if !matching.differing.is_empty() {
            // The walk stops at a difference, but what lies behind it may differ too.
            let [old, new] =
                [0, 1].map(|at| Matching::walk([versions[at]; 2], [claims[at]; 2]).partners);
            let named = |side: usize, item: Item| (item.0, versions[side].word(item));
            let new = FxHashMap::from_iter(new.into_keys().map(|it| (named(1, it), it.1)));
            for item in old.into_keys() {
                matching.owner = item;
                new.get(&named(0, item)).map(|&index| matching.pair(item.0, [item.1, index]));
                matching.finish();
            }
        }
        if versions[0].certificate.system != versions[1].certificate.system {
            matching.differing.insert((Category::System, 0));
        }
        matching
    }

    fn walk(versions: [&'a Version; 2], claims: [usize; 2]) -> Matching<'a> {
        let mut matching = Matching {
            versions,
            renumbers: classes::are_numbered_differently(versions),
            partners: BTreeMap::new(),
            taken: FxHashSet::default(),
            uses: BTreeSet::new(),
            differing: BTreeSet::new(),
            owner: (Category::Claim, claims[0]),
            pending: Vec::new(),
            seen: FxHashSet::default(),
        };
        matching.pair(Category::Claim, claims);
        matching.finish();
        matching
    }

    pub fn differing(&self) -> BTreeSet<Name> {
        self.differing.iter().map(|&item| self.versions[0].name(item)).collect()
    }

    /// All that was paired.
    pub fn old_names(&self) -> impl Iterator<Item = Name> {
        self.partners.keys().map(|&item| self.versions[0].name(item))
    }

    /// The old and the new name of all that was paired, but for locals, whose names mean nothing outside.
    pub fn public_names(&self) -> impl Iterator<Item = (Name, &'a str)> {
        let [old, new] = self.versions;
        let is_local = |(category, index): Item| {
            category == Category::Variable && old.certificate.variables[index].kind == Kind::Local
        };
        let public = self.partners.iter().filter(move |it| !is_local(*it.0));
        public.map(|(&item, &partner)| (old.name(item), new.word((item.0, partner))))
    }

    /// The things in whose definitions this one stands.
    pub fn users_of(&self, name: &Name) -> impl Iterator<Item = Name> {
        let old = self.versions[0];
        let uses =
            self.uses.iter().filter(|it| it.0.0 == name.category && old.word(it.0) == name.name);
        uses.map(|&(_, user)| old.name(user))
    }

    fn finish(&mut self) {
        while let Some((owner, task)) = self.pending.pop() {
            self.owner = owner;
            let outcome = match task {
                Task::Definitions(category, indices) => self.definitions(category, indices),
                Task::Statements(statements) => self.statements(statements),
                Task::Terms(terms, are_classes) => self.terms(terms, are_classes),
            };
            self.differing.extend(outcome.is_none().then_some(owner));
        }
    }

    fn later(&mut self, task: Task) {
        if self.seen.insert((self.owner, task)) {
            self.pending.push((self.owner, task));
        }
    }

    /// Compares terms whose values are no numbers of classes.
    fn plain(&mut self, terms: [TermId; 2]) {
        self.later(Task::Terms(terms, false));
    }

    /// What each side's table holds at its index.
    fn both<I: Copy, T>(&self, at: [I; 2], get: impl Fn(&'a Certificate, I) -> T) -> [T; 2] {
        [0, 1].map(|side| get(&self.versions[side].certificate, at[side]))
    }

    /// Compares two lists, element by element.
    fn lists<T>(
        &mut self,
        [old, new]: [&'a [T]; 2],
        mut compare: impl FnMut(&mut Self, [&'a T; 2]) -> Same,
    ) -> Same {
        same(old.len() == new.len())?;
        old.iter().zip(new).try_for_each(|(old, new)| compare(self, [old, new]))
    }

    /// Makes the two partners, unless their names differ by more than a suffix or either has another.
    fn pair(&mut self, category: Category, indices: [usize; 2]) -> Same {
        let [old, new] = indices.map(|index| (category, index));
        self.uses.insert((old, self.owner));
        if let Some(&partner) = self.partners.get(&old) {
            return same(partner == new.1);
        }
        let stem = |side: usize, item| suffixes::split(self.versions[side].word(item)).0;
        same(stem(0, old) == stem(1, new) && self.taken.insert(new))?;
        self.partners.insert(old, new.1);
        self.pending.push((old, Task::Definitions(category, indices)));
        Some(())
    }

    fn variables(&mut self, variables: [&VariableId; 2]) -> Same {
        self.pair(Category::Variable, variables.map(|it| it.index()))
    }

    fn functions(&mut self, functions: [&FunctionId; 2]) -> Same {
        self.pair(Category::Function, functions.map(|it| it.index()))
    }

    fn sorts(&mut self, sorts: [Sort; 2]) -> Same {
        match (sorts.map(Sort::as_array), sorts.map(Sort::as_datatype)) {
            ([Some(old), Some(new)], _) => {
                self.sorts([old.0, new.0]).and(self.sorts([old.1, new.1]))
            }
            (_, [Some(old), Some(new)]) => self.pair(Category::Datatype, [old, new]),
            _ => same(sorts[0] == sorts[1]),
        }
    }

    fn holds_classes(&self, term: TermId) -> bool {
        self.renumbers && self.versions[0].holds_classes[term.index()]
    }

    /// Compares what is given to an old variable with what is given to its partner.
    fn values(&mut self, variable: VariableId, values: [TermId; 2]) {
        let is_holder = classes::is_holder(&self.versions[0].certificate, variable);
        self.later(Task::Terms(values, self.renumbers && is_holder));
    }

    fn arguments(&mut self, formals: &[VariableId], [old, new]: [&[TermId]; 2]) -> Same {
        for (&formal, (&old, &new)) in formals.iter().zip(old.iter().zip(new)) {
            self.values(formal, [old, new]);
        }
        same(old.len() == new.len())
    }

    fn definitions(&mut self, category: Category, indices: [usize; 2]) -> Same {
        match category {
            Category::Claim => {
                let [old, new] = self.both(indices, |it, at| it.derivation.claims[at].formula);
                self.plain([old.pre, new.pre]);
                self.plain([old.post, new.post]);
                self.later(Task::Statements([old.statement, new.statement]));
                Some(())
            }
            Category::Routine => {
                let [old, new] = self.both(indices, |it, at| &it.derivation.declarations[at]);
                self.later(Task::Statements([old.body, new.body]));
                self.lists([&old.formals, &new.formals], Self::variables)
            }
            Category::Function => {
                let [old, new] = self.both(indices, |it, at| &it.functions[at]);
                let datatype = |side: usize| {
                    self.versions[side].datatype_of.get(&FunctionId::at(indices[side]))
                };
                match [0, 1].map(datatype) {
                    [Some(&old), Some(&new)] => return self.pair(Category::Datatype, [old, new]),
                    [old, new] => same(old == new)?,
                }
                self.plain([old.body, new.body]);
                self.lists([&old.parameters, &new.parameters], Self::variables)?;
                self.sorts([old.result, new.result])
            }
            Category::Datatype => self.datatypes(self.both(indices, |it, at| &it.datatypes()[at])),
            Category::Variable => {
                let [old, new] = self.both(indices.map(VariableId::at), |it, id| {
                    let Variable { sort, kind, .. } = it.variables[id.index()];
                    let is_holder = self.renumbers && classes::is_holder(it, id);
                    (sort, (kind, it.is_ghost(id), id == VariableId::THIS, is_holder))
                });
                same(old.1 == new.1).and(self.sorts([old.0, new.0]))
            }
            Category::System | Category::Class => unreachable!("these are never paired"),
        }
    }

    fn datatypes(&mut self, [old, new]: [&'a Datatype; 2]) -> Same {
        self.functions([&old.size, &new.size])?;
        self.lists([old.view.as_slice(), new.view.as_slice()], Self::functions)?;
        self.lists([&old.constructors, &new.constructors], |this, [old, new]| {
            this.functions([&old.function, &new.function])?;
            this.lists([&old.selectors, &new.selectors], |this, selectors| {
                this.functions(selectors)?;
                this.sorts(this.both(selectors, |it, id| it.functions[id.index()].result))
            })
        })
    }

    fn statements(&mut self, statements: [StatementId; 2]) -> Same {
        use Statement::*;
        match self.both(statements, |it, id| &it.derivation.statements[id.index()]) {
            [Skip, Skip] => {}
            [Assign(old), Assign(new)] => self.lists([old, new], |this, [old, new]| {
                this.values(old.0, [old.1, new.1]);
                this.variables([&old.0, &new.0])
            })?,
            [&Update(old, old_value), &Update(new, new_value)] => {
                self.later(Task::Terms([old, new], self.holds_classes(old)));
                self.later(Task::Terms([old_value, new_value], self.holds_classes(old)));
            }
            [&Sequence(a, b), &Sequence(c, d)] | [&Block(a, b), &Block(c, d)] => {
                self.later(Task::Statements([a, c]));
                self.later(Task::Statements([b, d]));
            }
            [&Conditional(old, a, b), &Conditional(new, c, d)] => {
                self.plain([old, new]);
                self.later(Task::Statements([a, c]));
                self.later(Task::Statements([b, d]));
            }
            [&Failure(old, a), &Failure(new, b)] | [&While(old, a), &While(new, b)] => {
                self.plain([old, new]);
                self.later(Task::Statements([a, b]));
            }
            [MethodCall(old, a), MethodCall(new, b)]
            | [ProcedureCall(old, a), ProcedureCall(new, b)] => {
                self.pair(Category::Routine, [old.index(), new.index()])?;
                let callee = &self.versions[0].certificate.derivation.declarations[old.index()];
                self.arguments(&callee.formals, [a, b])?;
            }
            _ => return None,
        }
        Some(())
    }

    fn same_classes(&self, ranges: [[TermId; 2]; 2]) -> Same {
        let [old, new] = [0, 1].map(|side| classes::names(self.versions[side], ranges[side]));
        same(old? == new?)
    }

    fn terms(&mut self, ids: [TermId; 2], are_classes: bool) -> Same {
        use Term::*;
        if self.renumbers
            && let [Some(old), Some(new)] = [0, 1].map(|at| range_test(self.versions[at], ids[at]))
        {
            self.later(Task::Terms([old.class, new.class], true));
            old.before.zip(new.before).into_iter().for_each(|it| self.plain(it.into()));
            same(old.before.is_some() == new.before.is_some())?;
            return self.same_classes([old.range, new.range]);
        }
        let [old, new] = self.both(ids, |it, id| &it.terms[id.index()]);
        // For each operand, whether its values are numbers of classes.
        let mut operands = [false; 3];
        match [old, new] {
            [Variable(old), Variable(new)] => {
                same(self.holds_classes(ids[0]) == are_classes)?;
                self.variables([old, new])?;
            }
            [Number(_), Number(_)] if are_classes => self.same_classes(ids.map(|it| [it; 2]))?,
            [Binary(Operator::Read, _), Binary(Operator::Read, _)] => operands[0] = are_classes,
            [Store(_), Store(_)] => operands = [are_classes, false, are_classes],
            [Conditional(_), Conditional(_)] => operands = [false, are_classes, are_classes],
            _ if are_classes => return None,
            [Binary(Operator::Equal, sides), Binary(Operator::Equal, _)] => {
                operands = [sides.iter().any(|&side| self.holds_classes(side)); 3];
            }
            [Binary(old, _), Binary(new, _)] => same(old == new)?,
            [Number(old), Number(new)] => {
                let [old, new] = self.both([old, new], |it, id| &it.numbers[id.index()]);
                same(old == new)?;
            }
            [Apply(old, a), Apply(new, b)] => {
                self.functions([old, new])?;
                let function = &self.versions[0].certificate.functions[old.index()];
                // A datatype must not hold such numbers, since its selectors give plain ones.
                if !self.versions[0].datatype_of.contains_key(old) {
                    return self.arguments(&function.parameters, [a, b]);
                }
                a.iter().zip(b).for_each(|(&old, &new)| self.plain([old, new]));
                return same(a.len() == b.len());
            }
            [&Bound(old, a), &Bound(new, b)] => same(old == new).and(self.sorts([a, b]))?,
            [&Quantified(old, a, _), &Quantified(new, b, _)] => {
                same(old == new).and(self.sorts([a, b]))?;
            }
            [Not(_), Not(_)] => {}
            [Boolean(_) | Null, _] => same(old == new)?,
            _ => return None,
        }
        for ((&old, &new), are_classes) in old.operands().iter().zip(new.operands()).zip(operands) {
            self.later(Task::Terms([old, new], are_classes));
        }
        Some(())
    }
}
