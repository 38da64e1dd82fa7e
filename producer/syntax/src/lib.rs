//! Reads Hoarstone source text and translates it into a core program.
