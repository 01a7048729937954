//! Filling one line at a time: the frame for Schaffter's breaker, and blended justification's last
//! resort.

use super::breakpoints::{Break, Span};
use super::input::Tier;
use super::item::Join;
use super::smooth;
use super::spacing::Finish;
use super::trace::Event;
use super::{Broken, Log, Prepared};
use crate::units::Units;

/// A line whose start is known.
pub(super) struct OpenLine<'a> {
    pub job: &'a Prepared<'a>,
    from: usize,
    measure: Units,
    may_hyphenate: bool,
}

/// Where a line ends, how it is spaced, and why.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub at: usize,
    pub finish: Finish,
    pub reason: &'static str,
}

/// A break that a line may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub at: usize,
    pub kind: Break,
    pub span: Span,
    pub slack: Units,
}

impl Candidate {
    /// A break that splits what the reader takes as one word.
    pub fn splits_word(&self) -> bool {
        self.kind.adds_hyphen() || self.kind == Break::Word(Join::Separator)
    }

    pub fn choose(&self, finish: Finish, reason: &'static str) -> Choice {
        Choice {
            at: self.at,
            finish,
            reason,
        }
    }
}

impl OpenLine<'_> {
    /// The breaks that the line may take, in order, up to the next compulsory one.
    fn candidates(&self) -> impl Iterator<Item = Candidate> + Clone {
        let points = &self.job.points;
        let from = &points[self.from];
        (self.from + 1..points.len())
            .take_while(move |&at| at == self.from + 1 || !points[at - 1].kind.is_compulsory())
            .filter(move |&at| points[at].kind.is_compulsory() || points[at].item >= from.next)
            .filter(move |&at| {
                !points[at].kind.adds_hyphen()
                    || self.may_hyphenate && self.job.needs_hyphen(from, &points[at], self.measure)
            })
            .map(move |at| {
                let (span, slack) = self.job.spacer.measure(from, &points[at], self.measure);
                Candidate {
                    at,
                    kind: points[at].kind,
                    span,
                    slack,
                }
            })
    }

    /// The breaks up to the end of the first word that overflows.
    pub fn within_reach(&self) -> impl Iterator<Item = Candidate> + Clone {
        self.candidates().scan(false, |overflowed, candidate| {
            let is_reached = !*overflowed;
            *overflowed |= !candidate.splits_word() && candidate.slack < Units::ZERO;
            is_reached.then_some(candidate)
        })
    }

    /// The first break, for a line that is too long at every one unless it shrinks.
    pub fn shortest(&self) -> Option<Choice> {
        let first = self.candidates().next()?;
        let division = self.job.spacer.divide(&first.span, first.slack);
        Some(if division.gap_slack >= -first.span.shrink {
            first.choose(Finish::Justify, "shrunk to fit")
        } else {
            first.choose(Finish::Overfull, "nothing fits")
        })
    }
}

/// Sets the lines that `choose` picks. The demerits are the smooth model's.
pub(super) fn fill(
    job: &Prepared,
    log: &mut Log,
    choose: fn(&OpenLine) -> Option<Choice>,
) -> Broken {
    let paragraph = job.paragraph;
    let mut broken = Broken::default();
    let (mut from, mut run) = (0, 0);
    loop {
        let number = broken.lines.len();
        let measure = paragraph.shape.measure(number);
        let Some(Choice { at, finish, reason }) = choose(&OpenLine {
            job,
            from,
            measure,
            may_hyphenate: paragraph.allows_hyphen(number, run),
        }) else {
            break;
        };
        let to = &job.points[at];
        log.note(|| Event::Chosen {
            item: to.item,
            kind: to.kind,
            line: paragraph.line_offset + number + 1,
            reason,
        });
        let ends = [&job.points[from], to];
        let line = job.spacer.set(ends, measure, finish, Tier::Greedy);
        broken.lines.push(line);
        broken.breaks.push(at);
        run = if to.kind.adds_hyphen() { run + 1 } else { 0 };
        from = at;
    }
    broken.demerits = smooth::demerits(job, &broken.breaks);
    broken
}

/// Puts on each line all that fits with natural spaces.
pub(super) fn first_fit(job: &Prepared, log: &mut Log) -> Broken {
    log.note(|| Event::Pass("greedypass".into()));
    fill(job, log, |line| {
        let fitting = line.within_reach().filter(|c| c.slack >= Units::ZERO);
        let Some(last) = fitting.last() else {
            return line.shortest();
        };
        let job = line.job;
        let gapes = job.gapes(&last.span, last.slack);
        Some(match last.kind {
            Break::End => last.choose(Finish::Natural, "last line"),
            _ if !job.paragraph.justified => last.choose(Finish::Natural, "first fit"),
            Break::Forced => last.choose(Finish::Justify, "forced"),
            _ if gapes => last.choose(Finish::Natural, "too loose to justify"),
            _ => last.choose(Finish::Justify, "first fit"),
        })
    })
}
