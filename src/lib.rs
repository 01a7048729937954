//! Sets whole paragraphs for groff.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod groff;
mod linebreak;
mod pipeline;
mod report;
mod settings;
mod troff;
mod units;

pub use groff::options::GroffOptions;
pub use pipeline::{Error, Input, Job, Note, Outcome, fill};
pub use report::stats::{PageFault, Place, Stats, Unplanned};
pub use settings::{SettingError, Settings};
