//! Diverted paragraphs, whose marks are taken back if troff fills their text a second time.

use super::Planner;
use super::draft::Draft;
use super::findings::{Reason, Tally};
use crate::probe::Event;
use crate::troff::source::Origin;

/// How many passages a diverted paragraph is held back for, waiting to be read again.
const MAX_WAIT: usize = 2000;

pub struct Diverted {
    pub paragraph: usize,
    /// What it adds to the counts if its marks stay.
    pub tally: Tally,
    origin: Origin,
    /// The passage in which it begins.
    pub start: usize,
}

impl Diverted {
    pub fn new(draft: &Draft) -> Diverted {
        Diverted {
            paragraph: draft.number,
            tally: Tally::default(),
            origin: draft.origin.clone(),
            start: draft.start.spot.passage,
        }
    }
}

impl Planner {
    /// A diverted paragraph is being read back.
    pub(super) fn read_back(&mut self, event: &Event) {
        let is_it = |diverted: &Diverted| event.context.parse() == Ok(diverted.paragraph);
        let Some(index) = self.diverted.iter().position(is_it) else {
            return;
        };
        if event.arguments == b"0 diverted" {
            return;
        }
        let Diverted {
            paragraph,
            origin,
            tally,
            ..
        } = self.diverted.remove(index);
        if event.arguments.starts_with(b"1") {
            self.held.unmark(paragraph);
            match self
                .drafts
                .iter_mut()
                .find(|draft| draft.number == paragraph)
            {
                Some(draft) => draft.decline(Reason::Refilled),
                None => self.findings.unplanned.push((origin, Reason::Refilled)),
            }
        } else {
            self.findings.planned.add(tally);
        }
    }

    /// Lets the marks stay in the paragraphs that have waited long enough, or in `all`.
    pub(super) fn stop_waiting(&mut self, all: bool) {
        let now = self.held.end();
        let is_old = |diverted: &mut Diverted| all || now - diverted.start >= MAX_WAIT;
        for diverted in self.diverted.extract_if(.., is_old) {
            self.findings.planned.add(diverted.tally);
        }
    }
}
