//! Follows the planned lines down the page, and mends the ends of pages.

mod diversion;
mod ends;
mod mend;
mod tracker;

pub use diversion::Fate;
pub use mend::{Fault, FaultKind, MAX_PASSES, PageMender};
pub use tracker::{PageTracker, Progress};
