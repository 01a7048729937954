//! Line breaking and the division of slack. Pure, integer, and free of troff.

mod breakpoints;
mod greedy;
mod input;
pub mod item;
mod lengths;
mod looseness;
pub mod policy;
mod rivers;
mod schaffter;
mod smooth;
mod spacing;
#[cfg(test)]
mod tests;
mod tex;
pub mod trace;

use crate::units::{Permille, Units};
use breakpoints::{Breakpoint, Breakpoints, Span};
pub use input::{Fit, Input, Layout, Line, Shape, Tier};
pub use policy::{Model, Policy};
use rivers::Rivers;
use spacing::Spacer;
use trace::Event;
pub use trace::Trace;

/// Breaks one paragraph after another. It keeps nothing of them but the memory that they took,
/// which is then still in the processor's cache.
#[derive(Default)]
pub struct Breaker {
    points: Vec<Breakpoint>,
    smooth: smooth::Workspace,
    /// Give each layout its count of rivers.
    pub counts_rivers: bool,
}

impl Breaker {
    /// Breaks a paragraph into lines and spaces them.
    pub fn plan(
        &mut self,
        paragraph: &Input,
        policy: &Policy,
        trace: Option<&mut Trace>,
    ) -> Layout {
        if paragraph.items.is_empty() {
            return Layout::default();
        }
        let job = Prepared::new(paragraph, policy, std::mem::take(&mut self.points));
        let log = &mut Log(trace);
        let broken = match policy.model {
            Model::Schaffter => schaffter::break_lines(&job, log),
            Model::Tex if paragraph.justified => tex::break_exactly(&job, log),
            Model::Blend if paragraph.justified => tex::break_in_tiers(&job, log),
            _ => smooth::break_lines(&job, &mut self.smooth, log),
        };
        self.finish(job, broken, log)
    }

    /// The smooth model's best layout in which no gap grows by more than `bound` of a space, if
    /// there is one.
    pub fn plan_within(
        &mut self,
        bound: Permille,
        paragraph: &Input,
        policy: &Policy,
        trace: Option<&mut Trace>,
    ) -> Option<Layout> {
        let job = Prepared {
            bound: Some(bound.0.into()),
            ..Prepared::new(paragraph, policy, std::mem::take(&mut self.points))
        };
        let log = &mut Log(trace);
        let broken = smooth::break_lines(&job, &mut self.smooth, log);
        Some(self.finish(job, broken, log)).filter(|layout| !layout.lines.is_empty())
    }

    fn finish(&mut self, job: Prepared, broken: Broken, log: &mut Log) -> Layout {
        for (number, &line) in (job.paragraph.line_offset + 1..).zip(&broken.lines) {
            log.note(|| Event::Set { number, line });
        }
        let lines = ends(&broken.breaks).zip(broken.lines.iter().copied());
        let rivers = self
            .counts_rivers
            .then(|| Rivers::default().count(&job, lines));
        self.points = job.points;
        Layout {
            rivers: rivers.unwrap_or(0),
            lines: broken.lines,
            demerits: broken.demerits,
        }
    }
}

/// The lines that filling one at a time gives, as groff does.
pub fn first_fit(paragraph: &Input, policy: &Policy) -> Layout {
    let job = Prepared::new(paragraph, policy, Vec::new());
    Layout {
        lines: greedy::first_fit(&job, &mut Log(None)).lines,
        ..Layout::default()
    }
}

/// A paragraph made ready for any of the breakers.
struct Prepared<'a> {
    paragraph: &'a Input<'a>,
    policy: &'a Policy,
    points: Vec<Breakpoint>,
    has_infinite_glue: bool,
    spacer: Spacer<'a>,
    /// The greatest deviation of any line under the smooth model, the last included.
    bound: Option<i64>,
}

impl<'a> Prepared<'a> {
    fn new(paragraph: &'a Input<'a>, policy: &'a Policy, spare: Vec<Breakpoint>) -> Prepared<'a> {
        let breakpoints = Breakpoints::find(paragraph, spare);
        Prepared {
            paragraph,
            policy,
            spacer: Spacer::new(paragraph, policy, &breakpoints),
            points: breakpoints.all,
            has_infinite_glue: breakpoints.has_infinite_glue,
            bound: None,
        }
    }

    /// How many lines at the start a search must tell apart by their number.
    fn distinct_lines(&self) -> usize {
        match self.policy.looseness {
            0 => self.paragraph.special_lines(),
            _ => usize::MAX,
        }
    }

    /// Whether a line would look worse justified than ragged. On a terminal, one more cell is
    /// already a wide gap, and readers expect it.
    fn gapes(&self, span: &Span, slack: Units) -> bool {
        let most = self.policy.max_gap * span.gaps;
        !self.paragraph.on_terminal()
            && span.gaps > 0
            && slack > most
            && self.spacer.divide(span, slack).gap_slack > most
    }

    /// Whether a line that ends in an added hyphen is outside the zone without it, as troff judges.
    #[inline]
    fn needs_hyphen(&self, from: &Breakpoint, to: &Breakpoint, measure: Units) -> bool {
        let zone = self.paragraph.hyphen_zone;
        if zone <= Units::ZERO {
            return true;
        }
        let earlier = &self.points[..self.points.partition_point(|point| point.item < to.item)];
        let mut on_line = earlier
            .iter()
            .rev()
            .take_while(|point| point.item > from.next);
        on_line
            .find(|point| !point.kind.adds_hyphen())
            .is_none_or(|plain| {
                let span = plain.before - from.after;
                let gaps = if self.paragraph.justified {
                    span.gaps
                } else {
                    1
                };
                gaps <= 0 || measure - span.width > zone * gaps
            })
    }

    /// The ends and the measure of each line of a layout.
    fn lines(&self, breaks: &[usize]) -> impl Iterator<Item = ([&Breakpoint; 2], Units)> {
        ends(breaks).enumerate().map(|(line, ends)| {
            let measure = self.paragraph.shape.measure(line);
            (ends.map(|at| &self.points[at]), measure)
        })
    }
}

/// The breakpoints at which each line starts and ends.
fn ends(breaks: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let starts = std::iter::once(&0).chain(breaks);
    starts.zip(breaks).map(|(&from, &to)| [from, to])
}

/// What a breaker returns.
#[derive(Default)]
struct Broken {
    /// The breakpoint that ends each line.
    breaks: Vec<usize>,
    lines: Vec<Line>,
    demerits: i64,
}

/// A trace, if one is wanted.
struct Log<'a>(Option<&'a mut Trace>);

impl Log<'_> {
    #[inline]
    fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(trace) = &mut self.0 {
            trace.events.push(event());
        }
    }
}
