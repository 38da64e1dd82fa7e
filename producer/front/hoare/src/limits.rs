//! What a source file may not exceed.

/// Brackets, prefix operators and statements within each other, and classes below each other.
pub const NESTING: u32 = 1_000;
/// Operators, `elif`s and `local`s that follow each other, each of which adds a level to the tree.
pub const CHAIN: u32 = 50_000;
/// The digits of a literal.
pub const DIGITS: usize = 10_000;
/// The subscripts of an array. A field has one fewer, since its owner counts as one.
pub const SUBSCRIPTS: usize = 15;
/// How many subscripts take the room of one that is a collection, a datatype or a type parameter.
pub const VALUE_AS_SUBSCRIPTS: usize = 6;
/// The names in a type: `map<int, seq<int>>` has four.
pub const TYPE_NAMES: usize = 100;
/// The instances of all generic functions and lemmas.
pub const INSTANCES: usize = 2_000;
/// The components of a measure.
pub const COMPONENTS: usize = 32;
