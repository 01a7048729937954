//! What planning has to tell the user.

use crate::linebreak::Trace;
use crate::paragraph::{Reason, Tally};
use crate::troff::source::Origin;

/// How one paragraph was broken.
#[derive(Debug)]
pub struct Traced {
    pub origin: Origin,
    pub trace: Trace,
    /// The source line of each item.
    pub lines: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Findings {
    pub planned: Tally,
    pub unplanned: Vec<(Origin, Reason)>,
    pub traces: Vec<Traced>,
    /// Settings in the document that were refused, each with its place.
    pub refusals: Vec<String>,
}
