//! The syntax of troff input.
