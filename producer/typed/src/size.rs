//! Keeps a small program from being translated into one that fills the memory.

use hoarstone_source::Span;

/// How many statements, conditions and entries of lists of variables a translation may generate.
/// All of these can grow with the square of the program's size.
pub const GENERATED: usize = 20_000_000;

/// Counts towards [`GENERATED`].
#[derive(Default)]
pub struct SizeLimit {
    generated: usize,
    exceeded_at: Option<Span>,
}

impl SizeLimit {
    /// Counts the parts that are generated for a span, and tells whether the limit still holds.
    pub fn afford(&mut self, parts: usize, span: Span) -> bool {
        self.generated += parts;
        if self.generated > GENERATED {
            self.exceeded_at.get_or_insert(span);
        }
        self.exceeded_at.is_none()
    }

    /// The place at which the count went past the limit, if it has.
    pub fn exceeded_at(&self) -> Option<Span> {
        self.exceeded_at
    }
}
