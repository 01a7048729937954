//! The open paragraphs: the one that troff is in, and any that it has left for a while.
//!
//! Any control line may end a paragraph, or leave it for a footnote or a box, or add a word to it.
//! So the paragraph is suspended before each, and the probe's pending line then tells which it was.

use super::trials::Trials;
use crate::emit::Guard;
use crate::measure::Interval;
use crate::page::Progress;
use crate::paragraph::{Paragraph, Tally};
use crate::probe::{Probe, Probed, Reports, State};

/// A paragraph that has been suspended for this many passages is taken to have ended.
const MAX_SUSPENSION: usize = 5000;

/// A paragraph, with what each later stage knows of it.
pub struct Open {
    pub paragraph: Paragraph,
    pub progress: Progress,
    pub guard: Guard,
    pub tally: Tally,
    pub trials: Trials,
    /// The number of items at which lines are settled without waiting for the end.
    pub window: usize,
}

/// A passage that has taken troff out of a paragraph, perhaps only for a while.
struct Suspension {
    passage: usize,
    before: State,
    /// `before` has the pending line, which comes with the first answer that can be read.
    knows_line: bool,
    /// The paragraph's line is known to be waiting in its environment, or outside a box.
    waits: bool,
    /// troff has not obeyed requests all the while.
    was_unreadable: bool,
}

/// What an answer of the probe's means for the open paragraphs.
#[derive(Default)]
pub struct Resumed {
    /// Those that have ended, innermost first, each with the last state seen in it.
    pub ended: Vec<(Open, State)>,
    /// Set if troff is back in a suspended one.
    pub interval: Option<Interval>,
}

/// The innermost is the last.
#[derive(Default)]
pub struct Stack(Vec<(Open, Option<Suspension>)>);

impl Stack {
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn push(&mut self, open: Open) {
        self.0.push((open, None));
    }

    /// Takes the innermost paragraph, with the last state seen in it.
    pub fn pop(&mut self) -> Option<(Open, State)> {
        let (open, suspension) = self.0.pop()?;
        let opening = || open.paragraph.format().opening.clone();
        let last = suspension.map_or_else(opening, |suspension| suspension.before);
        Some((open, last))
    }

    /// The paragraph that troff is in.
    pub fn current(&mut self) -> Option<&mut Open> {
        let (open, suspension) = self.0.last_mut()?;
        suspension.is_none().then_some(open)
    }

    pub fn paragraphs(&mut self) -> impl Iterator<Item = &mut Paragraph> {
        self.0.iter_mut().map(|(open, _)| &mut open.paragraph)
    }

    /// Suspends the current paragraph, if there is one, before a passage.
    pub fn suspend(&mut self, passage: usize, probe: &mut Probe) {
        let Some(open) = self.current() else {
            return;
        };
        open.progress.sync_line(&open.paragraph, probe);
        probe.note_line();
        if let Some(before) = probe.state().cloned() {
            self.suspend_in(passage, before);
        }
    }

    /// The same for a passage that troff has already met, in the state `before`.
    pub fn suspend_in(&mut self, passage: usize, before: State) {
        if let Some((_, suspension @ None)) = self.0.last_mut() {
            *suspension = Some(Suspension {
                passage,
                before,
                knows_line: false,
                waits: false,
                was_unreadable: false,
            });
        }
    }

    /// Finds out from the probe's last answer where troff is. `now` is the number of the next passage.
    pub fn resume(&mut self, reports: &Reports, now: usize, probe: &mut Probe) -> Probed<Resumed> {
        if let (Some((_, Some(left))), Some(line)) = (self.0.last_mut(), reports.line)
            && !std::mem::replace(&mut left.knows_line, true)
        {
            (left.before.pending, left.before.joined) = line;
        }
        let mut resumed = Resumed::default();
        let is_in = |(open, _): &(Open, _)| {
            let environment = &open.paragraph.format().opening.environment;
            probe.has_line_of(open.paragraph.identity().depth)
                && probe
                    .state()
                    .is_some_and(|state| state.environment == *environment)
        };
        if let (Some(depth), Some(after)) = (self.0.iter().rposition(is_in), probe.state()) {
            while self.depth() > depth + usize::from(after.fills()) {
                resumed.ended.extend(self.pop());
            }
            let suspension = self.0.get_mut(depth).and_then(|(_, left)| left.take());
            resumed.interval = suspension.map(|left| Interval {
                passage: left.passage,
                depth,
                was_away: left.waits,
                was_unreadable: left.was_unreadable,
                is_past: false,
                before: left.before,
                after: after.clone(),
            });
            return Ok(resumed);
        }
        if let Some(gap) = self
            .0
            .last_mut()
            .and_then(|(open, _)| open.paragraph.last_gap())
        {
            gap.source.forced |= reports.has("brp");
        }
        let is_boxed = reports.has("box") || reports.has("boxa");
        while self.depth() > 0 && !self.is_waiting(is_boxed, now, probe)? {
            resumed.ended.extend(self.pop());
        }
        Ok(resumed)
    }

    /// Whether the innermost paragraph, which troff is not in, still has its line pending.
    fn is_waiting(&mut self, is_boxed: bool, now: usize, probe: &mut Probe) -> Probed<bool> {
        let Some((open, Some(left))) = self.0.last_mut() else {
            return Ok(false);
        };
        let before = &left.before;
        left.was_unreadable |= probe.state().is_none();
        left.waits = match probe.state() {
            _ if now - left.passage > MAX_SUSPENSION => false,
            None => true,
            // Unlike `.di`, `.box` puts the pending line aside until the diversion ends.
            Some(state) if state.environment == before.environment => {
                state.diversion != before.diversion && (is_boxed || left.waits)
            }
            Some(state) if left.waits || is_boxed && state.diversion != before.diversion => true,
            Some(_) => probe.has_line_in(&before.environment, open.paragraph.identity().depth)?,
        };
        Ok(left.waits)
    }
}
