//! Sets whole paragraphs for groff.
//!
//! [`fill`] reads troff and writes troff in which every line break is chosen. It runs the installed
//! groff to learn the measure and the fonts, so it needs the options that groff will be given.
//!
//! ```
//! use kpfill::{Input, Job, fill};
//!
//! let document = ".ll 12P\nA paragraph is broken as a whole, so that no line pays for another.\n";
//! let mut job = Job::default();
//! job.settings.set("microtype", "on")?;
//! let input = Input { name: "example".into(), reader: Box::new(document.as_bytes()) };
//! let mut troff = Vec::new();
//! let outcome = fill(&job, vec![input], &mut troff, &mut |note| eprintln!("{note:?}"))?;
//! assert_eq!(outcome.stats.planned_lines, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod cli;
mod emit;
#[cfg(any(test, feature = "fuzz"))]
#[doc(hidden)]
pub mod fuzz;
mod groff;
mod input;
mod linebreak;
mod measure;
mod page;
mod paragraph;
mod pipeline;
mod plan;
mod probe;
mod report;
mod settings;
#[cfg(test)]
mod testing;
mod troff;
mod units;
mod words;

pub use cli::run as run_command;
pub use groff::options::GroffOptions;
pub use pipeline::{Error, Input, Job, Note, Outcome, fill};
pub use report::remark::Remark;
pub use report::stats::{PageFault, Place, Stats, Unplanned};
pub use settings::{SettingError, Settings};

/// What `kpfill --check` is made of, for the project's own tests. It may change in any release.
#[doc(hidden)]
pub mod proofing {
    pub use crate::report::check::compare::{Difference, Harm, LooserLine};
    pub use crate::report::check::proof::{Failure, Glyph, Groff, GroffError, Line, Proof, Style};
    pub use crate::report::check::source::Source;
    pub use crate::report::check::spacing::Spacing;
    pub use crate::report::check::{Check, Planning, Setting};
    // Programs written for the first release use these names.
    pub use {Groff as Press, GroffError as PressError};
}
