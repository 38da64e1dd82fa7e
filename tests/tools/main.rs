//! The commands that work on certificates, and the files that they must go on reading.

mod archive;
mod compatibility;
mod report;
mod translate;
mod workspace;
