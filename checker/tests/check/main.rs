//! The checker's tests. Terms and programs are written as `--statement` prints them.

mod auxiliary_rules;
mod binders;
mod bytes;
mod classes;
mod command;
mod datatypes;
mod definitions;
mod ghosts;
mod independence;
mod laws;
mod limits;
mod logic;
mod paper;
mod printing;
mod properties;
mod recursion;
mod specification;
mod statement_rules;
mod support;
mod termination;
mod translation;
mod traps;
mod well_formed;
mod whole_arrays;
