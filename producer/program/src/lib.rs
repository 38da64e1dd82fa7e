//! The core programs that Hoarstone proves, with their contracts and hints.
//!
//! A core program is in the paper's language: results, `old`, `modifies`, null and division
//! guards, `new` and classes are already translated away. Its terms live in one [`Terms`] table.
//! For example, `y := o.size()` has become a call and then `y := result_r`, where `result_r` is a
//! global. Each variable's [`Origin`] says what it stands for in the source.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod declarations;
mod library;
mod statement;

pub use declarations::*;
pub use hoarstone_source::Span;
pub use library::*;
pub use statement::*;

use hoarstone_format::{FunctionId, System, VariableId};
use hoarstone_terms::Terms;
use std::ops::RangeInclusive;

/// A stack on which the deepest programs can be translated, run and proved.
pub const STACK_BYTES: usize = 512 << 20;

#[derive(Clone, Debug)]
pub struct Program {
    pub system: System,
    pub terms: Terms,
    /// What each variable of `terms` stands for, by index.
    pub origins: Vec<Origin>,
    /// One for each function of `terms`, by index.
    pub functions: Vec<Function>,
    /// Mutually recursive functions. A body applies only its own or earlier groups, and a measure
    /// only earlier ones.
    pub function_groups: Vec<Vec<FunctionId>>,
    pub lemmas: Vec<Lemma>,
    /// Mutually recursive lemmas. A body uses only its own or earlier groups. Laws are in none.
    pub lemma_groups: Vec<Vec<LemmaId>>,
    pub routines: Vec<Routine>,
    pub claims: Vec<Claim>,
    /// The first is `object`.
    pub classes: Vec<Class>,
    /// The variables that encode classes and the creation of objects. Only the crate that made
    /// them knows which is which: ask `hoarstone_typed::Objects`.
    pub object_variables: Vec<VariableId>,
    /// Empty until the library of collections is linked.
    pub library: Vec<Instance>,
}

#[derive(Clone, Debug)]
pub struct Origin {
    /// The name in the source, which other variables may share.
    pub name: String,
    pub role: Role,
    /// Nothing that is not ghost depends on it.
    pub ghost: bool,
    /// The variable that holds this one's value on entry to the routine or claim.
    ///
    /// `this` has one, and so has every variable that some statement assigns or binds. Any other
    /// variable never changes, so `old(x)` is `x`.
    pub entry: Option<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A `var` or `field` of the source.
    Declared,
    /// `this`, a parameter, a result or a local.
    Local,
    /// The field that holds the elements of each `array<T>` of one `T`, as a sequence.
    Elements,
    Given,
    /// The global to which a result is copied on exit.
    Result,
    /// The value of another variable on entry.
    Entry(VariableId),
    /// Made by the translation; the source cannot name it.
    Internal,
}

/// A position in a list of classes that is in preorder, so that its subclasses follow each class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub u32);

impl ClassId {
    /// The root of all classes.
    pub const OBJECT: ClassId = ClassId(0);
}

/// A class of the source. A core program has none, but its states are shown with them.
#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// The class and its subclasses reach up to this one.
    pub last: ClassId,
    /// The fields that it declares itself.
    pub fields: Vec<VariableId>,
    /// An interface or an abstract class, of which no object is.
    pub is_abstract: bool,
    /// The classes whose objects pass `is` with it, in ascending order.
    pub instances: Vec<RangeInclusive<ClassId>>,
}

impl Program {
    /// The variable for `old(variable)`, if that can differ from `variable`.
    pub fn entry(&self, variable: VariableId) -> Option<VariableId> {
        self.origins.get(variable.index())?.entry
    }

    /// The variable whose value on entry this one holds, or else itself.
    pub fn present(&self, variable: VariableId) -> VariableId {
        match self.role(variable) {
            Some(Role::Entry(of)) => of,
            _ => variable,
        }
    }

    /// None for a variable that a proof has added.
    pub fn role(&self, variable: VariableId) -> Option<Role> {
        Some(self.origins.get(variable.index())?.role)
    }

    pub fn class(&self, class: ClassId) -> &Class {
        &self.classes[class.0 as usize]
    }

    pub fn class_named(&self, name: &str) -> Option<ClassId> {
        self.classes.iter().position(|class| class.name == name).map(|at| ClassId(at as u32))
    }

    /// The claim that a user means by a name. A name from the source comes before one that the
    /// translation has made, such as `Square_area` for `Square.area`, and a theorem comes before
    /// a routine of the same name.
    pub fn claim_named(&self, name: &str) -> Option<&Claim> {
        let titled = self.claims.iter().filter(|claim| claim.title == name);
        let written = titled.min_by_key(|claim| claim.routine.is_some());
        written.or_else(|| self.claims.iter().find(|claim| claim.name == name))
    }

    /// The name under which [`Program::claim_named`] finds this claim.
    pub fn name_of_claim<'a>(&self, claim: &'a Claim) -> &'a str {
        let is_found = self.claim_named(&claim.title).is_some_and(|found| found.name == claim.name);
        if is_found { &claim.title } else { &claim.name }
    }

    /// As the user knows the function; a component of a measure has only its plain name.
    pub fn function_title<'a>(&'a self, terms: &'a Terms, function: FunctionId) -> &'a str {
        self.functions.get(function.index()).map_or(&terms[function].name, |it| &it.title)
    }

    pub fn routine(&self, routine: RoutineId) -> &Routine {
        &self.routines[routine.0 as usize]
    }

    pub fn lemma_ids(&self) -> impl Iterator<Item = LemmaId> + use<> {
        (0..self.lemmas.len() as u32).map(LemmaId)
    }

    pub fn lemma(&self, lemma: LemmaId) -> &Lemma {
        &self.lemmas[lemma.0 as usize]
    }
}
