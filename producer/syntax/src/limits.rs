//! What a source file may not exceed.

/// The size of a file.
pub const FILE_BYTES: usize = 64 << 20;
/// Brackets, prefix operators and statements within each other, and classes below each other.
pub const NESTING: u32 = 1_000;
/// Operators, `elif`s and `local`s that follow each other, each of which adds a level to the tree.
pub const CHAIN: u32 = 50_000;
/// The digits of a literal.
pub const DIGITS: usize = 10_000;
/// The subscripts of an array. A field has one fewer, since its owner counts as one.
pub const SUBSCRIPTS: usize = 15;
/// The components of a measure.
pub const COMPONENTS: usize = 32;
/// The statements and conditions that the translation generates, and the entries of its lists of
/// variables, all of which can grow with the square of the file's size.
pub const GENERATED: usize = 20_000_000;
/// The errors reported for one file.
pub const ERRORS: usize = 100;
