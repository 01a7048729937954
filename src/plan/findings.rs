//! What planning has to tell the user.

use super::review::Flaw;
use super::wording::Wording;
use crate::linebreak::Trace;
use crate::paragraph::{Reason, Tally};
use crate::troff::source::Origin;

/// How one paragraph was broken.
#[derive(Debug)]
pub struct Traced {
    pub origin: Origin,
    pub trace: Trace,
    pub wording: Wording,
}

#[derive(Debug, Default)]
pub struct Findings {
    pub planned: Tally,
    pub unplanned: Vec<(Origin, Reason)>,
    pub traces: Vec<Traced>,
    pub flaws: Vec<Flaw>,
    /// Settings in the document that were refused, each with its place.
    pub refusals: Vec<String>,
    /// A setting in the document has switched `pages` on.
    pub wants_pages: bool,
    /// One has named a language.
    pub names_language: bool,
}
