//! What the other crates may ask about the objects of a core program.
//!
//! The paper's language has neither classes nor `new`, so the lowering encodes them with a few
//! variables of its own. Only this crate knows how. Whoever needs to write `fresh(e)`, to read it
//! back from a formula, or to set up a state in which objects exist, asks [`Objects`]:
//!
//! ```text
//! let objects = Objects::of(program);
//! let formula = objects.formula(terms, ObjectTest::Fresh(e));
//! objects.recognise(terms, formula, Moment::Now) == Some(ObjectTest::Fresh(e))
//! ```

mod described;
mod encoding;
mod recognise;

pub(crate) use encoding::{Builder, Creation, Encoding};

use hoarstone_format::{TermId, VariableId};
use hoarstone_program::{ClassId, Program};
use hoarstone_terms::{IBig, Terms};
use std::ops::RangeInclusive;

/// The objects of one core program. It costs nothing to make.
#[derive(Clone, Copy)]
pub struct Objects<'a> {
    program: &'a Program,
    encoding: Encoding,
}

/// What a source can say of an object beyond its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectTest {
    /// It is an instance of this class or of a subclass.
    Is(TermId, ClassId),
    /// It is not `null`, and it exists.
    Allocated(TermId),
    /// It exists, and did not on entry to the routine or claim.
    Fresh(TermId),
}

/// The state of which a formula speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Now,
    /// On entry to the routine or claim.
    Entry,
}

/// What a variable of the encoding holds in a state whose objects are `#1` to `#n`, so that just
/// these exist and `new` makes `#n+1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocation {
    /// An array that holds `#i` at each positive `i`, or `i` at each `#i`, as its sort has it.
    Numbering,
    /// The number `n`.
    HighestObject,
}

impl ObjectTest {
    pub fn object(self) -> TermId {
        match self {
            Self::Is(object, _) | Self::Allocated(object) | Self::Fresh(object) => object,
        }
    }
}

impl<'a> Objects<'a> {
    pub fn of(program: &'a Program) -> Objects<'a> {
        Objects { program, encoding: Encoding::from_variables(&program.object_variables) }
    }

    /// The formula for a test in the present state. `terms` is the program's table, or extends it.
    pub fn formula(self, terms: &mut Terms, test: ObjectTest) -> TermId {
        let Objects { program, encoding } = self;
        match test {
            ObjectTest::Is(object, class) => {
                encoding.is_instance(terms, object, (class, &program.class(class).instances))
            }
            ObjectTest::Allocated(object) => encoding.is_allocated(terms, object),
            ObjectTest::Fresh(object) => {
                encoding.is_made_since(terms, object, |it| self.at(it, Moment::Entry))
            }
        }
    }

    /// Whether a variable belongs to the encoding, or holds the entry value of one that does.
    pub fn is_encoding(self, variable: VariableId) -> bool {
        self.program.object_variables.contains(&self.program.present(variable))
    }

    /// Whether code that changes just these variables can create objects.
    pub fn can_create(self, changed: &[VariableId]) -> bool {
        self.encoding.creation.is_some_and(|creation| changed.contains(&creation.count))
    }

    /// The variables that `allocated` and `fresh` read.
    pub fn allocation_variables(self) -> Vec<VariableId> {
        let read = |it: Creation| vec![it.birth, it.count, self.at(it.count, Moment::Entry)];
        self.encoding.creation.map_or(Vec::new(), read)
    }

    /// What a state must hold for its objects to exist. It is empty in a program without `new`.
    pub fn allocation(self) -> Vec<(VariableId, Allocation)> {
        self.encoding.creation.map_or(Vec::new(), |Creation { count, store, birth }| {
            let (numbering, highest) = (Allocation::Numbering, Allocation::HighestObject);
            vec![(store, numbering), (birth, numbering), (count, highest)]
        })
    }

    /// Whether a formula only says that there is an endless supply of new objects. That is true of
    /// no finite model, but any finite model can be extended to make it so.
    pub fn is_about_supply(self, terms: &Terms, formula: TermId) -> bool {
        self.encoding.is_inversion(terms, formula)
    }

    /// The field that tells each object's class, in a program with classes.
    pub fn class_field(self) -> Option<VariableId> {
        self.encoding.class_field
    }

    pub fn is_class_field(self, variable: VariableId) -> bool {
        self.class_field() == Some(variable)
    }

    /// What the [class field](Objects::class_field) holds for an object of just this class.
    pub fn class_value(self, class: ClassId) -> IBig {
        class.0.into()
    }

    /// The class for which this is the [value](Objects::class_value), if there is one.
    pub fn class_with_value(self, value: &IBig) -> Option<ClassId> {
        u32::try_from(value).ok().map(ClassId).filter(|&class| class <= self.last_class())
    }

    /// The [values](Objects::class_value) of all classes.
    pub fn class_values(self) -> RangeInclusive<i64> {
        0..=self.last_class().0.into()
    }

    fn last_class(self) -> ClassId {
        self.program.class(ClassId::OBJECT).last
    }

    /// The variable that holds what another holds at a moment.
    fn at(self, variable: VariableId, moment: Moment) -> VariableId {
        self.program.entry(variable).filter(|_| moment == Moment::Entry).unwrap_or(variable)
    }
}
