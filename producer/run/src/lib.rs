//! An interpreter for Hoarstone core programs.
