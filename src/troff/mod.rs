//! The syntax of troff input.

pub mod encoding;
pub mod guess;
