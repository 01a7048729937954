//! Sets whole paragraphs for groff.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod cli;
mod emit;
#[cfg(any(test, feature = "fuzz"))]
#[doc(hidden)]
pub mod fuzz;
mod groff;
mod linebreak;
mod paragraph;
mod pipeline;
mod report;
mod settings;
mod troff;
mod units;

pub use cli::run as run_command;
pub use groff::options::GroffOptions;
pub use pipeline::{Error, Input, Job, Note, Outcome, fill};
pub use report::stats::{PageFault, Place, Stats, Unplanned};
pub use settings::{SettingError, Settings};

/// Sets documents with the real groff and compares the pages, as `kpfill --check` does.
pub mod proofing {
    pub use crate::report::check::{Check, Setting};
    pub use crate::report::compare::{Difference, Harm};
    pub use crate::report::proof::{Glyph, Line, Press, PressError, Proof, Style};
    pub use crate::report::source::Source;
    pub use crate::report::spacing::Spacing;
}
