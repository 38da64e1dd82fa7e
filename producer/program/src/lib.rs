//! The core programs that Hoarstone proves, with their contracts and hints.
//!
//! A core program is in the paper's language: results, `old`, `modifies`, null and division
//! guards, `new` and classes are already translated away. Its terms live in one [`Terms`] table.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod declarations;
mod statement;

pub use declarations::*;
pub use hoarstone_source::Span;
pub use statement::*;

use hoarstone_format::{FunctionId, System, VariableId};
use hoarstone_terms::Terms;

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
    /// Mutually recursive lemmas. A body uses only its own or earlier groups.
    pub lemma_groups: Vec<Vec<LemmaId>>,
    pub routines: Vec<Routine>,
    pub claims: Vec<Claim>,
    pub classes: Option<Classes>,
    pub creation: Option<Creation>,
}

#[derive(Clone, Debug)]
pub struct Origin {
    /// The name in the source, which other variables may share.
    pub name: String,
    pub role: Role,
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
    Given,
    /// The global to which a result is copied on exit.
    Result,
    /// The value of another variable on entry.
    Entry(VariableId),
    /// Made by the translation; the source cannot name it.
    Internal,
}

/// The model of classes: `e is C` when `e != null` and `e.tag` lies in the range of `C`.
#[derive(Clone, Debug)]
pub struct Classes {
    pub tag: VariableId,
    /// Class `i` has tag `i`, and its subclasses follow it. Class 0 is `object`.
    pub classes: Vec<Class>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// The highest tag of the class and its subclasses.
    pub last: u32,
    /// The fields that it declares itself.
    pub fields: Vec<VariableId>,
}

/// The model of creation: `x := new` is `count := count + 1; x := store[count]`.
#[derive(Clone, Copy, Debug)]
pub struct Creation {
    pub count: VariableId,
    pub store: VariableId,
    /// The field that inverts `store`: an object other than `null` exists when `birth <= count`.
    pub birth: VariableId,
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

    /// The classes, if the variable is the field that holds their tags.
    pub fn classes_tagged_by(&self, variable: VariableId) -> Option<&Classes> {
        self.classes.as_ref().filter(|classes| classes.tag == variable)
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
