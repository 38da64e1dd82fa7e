//! The library of collections.

use hoarstone_program::Program;

/// Completes a program whose collections and their operations are only declared.
pub fn link(_program: &mut Program) {}
