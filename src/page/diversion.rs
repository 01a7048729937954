//! Diverted paragraphs, whose edits are taken back if troff fills their text a second time.

use crate::groff::request::Request;
use crate::paragraph::{Identity, Paragraph, Tally};
use crate::probe::Probe;

/// How many passages a diverted paragraph is held back for, waiting to be read again.
const MAX_WAIT: usize = 2000;

struct Diverted {
    identity: Identity,
    /// What it adds to the counts if its edits stay.
    tally: Tally,
    /// The passage in which it begins.
    start: usize,
}

/// What has become of a diverted paragraph.
pub enum Fate {
    Kept(Tally),
    Refilled(Identity),
}

/// Those that have not been read back yet.
#[derive(Default)]
pub struct Diversions(Vec<Diverted>);

impl Diversions {
    /// Has the probe tell when the diversion that holds this paragraph is read back.
    pub fn watch(&mut self, paragraph: &Paragraph, probe: &mut Probe) {
        probe.watch_refill(paragraph.identity().number);
        self.0.push(Diverted {
            identity: paragraph.identity().clone(),
            tally: Tally::default(),
            start: paragraph.content().start().position.passage,
        });
    }

    /// The first passage whose edits may yet be taken back.
    pub fn first_passage(&self) -> Option<usize> {
        self.0.iter().map(|diverted| diverted.start).min()
    }

    /// Keeps the counts of a paragraph until its fate is known. False if it is not being watched.
    pub fn hold(&mut self, paragraph: usize, tally: Tally) -> bool {
        let found = self
            .0
            .iter_mut()
            .find(|one| one.identity.number == paragraph);
        found.map(|diverted| diverted.tally = tally).is_some()
    }

    /// Follows the probe's `refill` message, whose arguments are the fill mode and whether the text
    /// is going into another diversion.
    pub fn read_back(&mut self, refill: &Request) -> Option<Fate> {
        let is_it = |one: &Diverted| refill.context.parse() == Ok(one.identity.number);
        let index = self.0.iter().position(is_it)?;
        match &refill.arguments[..] {
            b"0 diverted" => None,
            [b'1', ..] => Some(Fate::Refilled(self.0.remove(index).identity)),
            _ => Some(Fate::Kept(self.0.remove(index).tally)),
        }
    }

    /// Stops waiting for the paragraphs that are long past at passage `now`, and gives their counts.
    pub fn expire(&mut self, now: usize) -> impl Iterator<Item = Tally> {
        let is_old = move |diverted: &mut Diverted| now - diverted.start >= MAX_WAIT;
        self.0.extract_if(.., is_old).map(|diverted| diverted.tally)
    }
}
