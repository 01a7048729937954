//! The calls in a paragraph that offer breaks on the strength of other calls.
//!
//! Few of those breaks are taken, so a call is tried only when a line is about to end in it. No
//! line is settled that ends in an untried one.

use std::rc::Rc;

use crate::groff::font_state::FontState;
use crate::measure::Foreseen;
use crate::paragraph::Paragraph;
use crate::probe::{Probe, Probed};
use crate::troff::reader::Passage;

pub struct Untried {
    pub number: usize,
    pub call: Rc<Passage>,
    pub foreseen: Foreseen,
}

/// Which calls are meant.
#[derive(Clone, Copy)]
pub enum Which {
    All,
    /// Those in which one of the first so many lines of the layout ends.
    Broken(usize),
}

/// What has come of trying some calls.
#[derive(Default)]
pub struct Tried {
    /// The probe's pending line has been replaced.
    pub has_run: bool,
    /// Some call was not as foreseen.
    pub was_misled: bool,
}

#[derive(Default)]
pub struct Trials(Vec<Untried>);

impl Trials {
    pub fn push(&mut self, untried: Untried) {
        self.0.push(untried);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn calls(&self) -> impl Iterator<Item = &Passage> {
        self.0.iter().map(|untried| &*untried.call)
    }

    /// The numbers of those that are still untried.
    pub fn among(&mut self, which: Which, paragraph: &Paragraph) -> Vec<usize> {
        let start = paragraph.content().start().position.passage;
        self.0.retain(|untried| untried.number >= start);
        let mut numbers: Vec<usize> = self.0.iter().map(|untried| untried.number).collect();
        if let (Which::Broken(lines), false) = (which, numbers.is_empty()) {
            let broken: Vec<usize> = paragraph.broken_calls(lines).collect();
            numbers.retain(|number| broken.contains(number));
        }
        numbers
    }

    /// Tries some calls. Those that fail, or cannot be tried in the probe's state, stay untried.
    pub fn run(
        &mut self,
        (which, paragraph): (Which, &Paragraph),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Tried> {
        let (mut tried, depth) = (Tried::default(), paragraph.identity().depth);
        for number in self.among(which, paragraph) {
            let index = self.0.partition_point(|untried| untried.number < number);
            let Untried { call, foreseen, .. } = &self.0[index];
            if foreseen.can_be_tried(probe) {
                tried.has_run = true;
                match foreseen.confirm((call, depth), fonts, probe)? {
                    true => _ = self.0.remove(index),
                    false => tried.was_misled = true,
                }
            }
        }
        Ok(tried)
    }

    /// Takes the breaks out of some untried calls. False if there are none.
    pub fn forbid(&mut self, which: Which, paragraph: &mut Paragraph) -> bool {
        let numbers = self.among(which, paragraph);
        if !numbers.is_empty() {
            paragraph.forbid_breaks_in(&numbers);
            self.0.retain(|untried| !numbers.contains(&untried.number));
        }
        !numbers.is_empty()
    }
}
