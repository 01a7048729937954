//! Follows the planned lines down the page, and chooses the lengths of paragraphs for its sake.
//!
//! With `--pages`, a [`Surveyor`] writes down where the first pass sets each paragraph, and keeps
//! its variants. `learn` makes chapters of that, `choose` picks the variants, and `guide` gives
//! them out in the next pass.

mod choose;
mod diversion;
mod drift;
mod fault;
mod guide;
mod keep;
mod learn;
mod mend;
mod survey;
mod surveyor;
mod tracker;
mod traps;

pub use choose::SHORT_PAGE;
pub use diversion::Fate;
pub use drift::RealParagraph;
pub use fault::{Fault, FaultKind, Obstacle, is_heading_over};
pub use keep::Keep;
pub use mend::PageMender;
pub use survey::{HEADING_LINES, Role, Survey};
pub use surveyor::Surveyor;
pub use tracker::{PageTracker, Progress};
