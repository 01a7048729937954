//! The syntax of troff input.

pub mod control;
pub mod encoding;
pub mod equation;
pub mod escape;
pub mod guess;
pub mod names;
pub mod reader;
pub mod source;
pub mod strings;
pub mod tool;
