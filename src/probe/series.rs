//! Passages that are sent one after another, with one wait for them all.
//!
//! troff itself looks at what each has done. It stops after the first that does more than add to
//! the pending line, or adds another width than was foreseen, and skips the rest. So no passage is
//! run in a state that kpfill did not expect. The answer shows what the last has done.

use super::{Probe, Probed, Reports, State};
use crate::troff::reader::Passage;
use crate::units::Units;

/// Follows the widths once troff has looked at the last passage that it ran.
const CLOSED: Units = Units(i32::MAX as i64);

/// What troff is to look at after a passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// It is a text line that can change nothing but the font.
    SameFont,
    SameState,
    /// That, and what the pending line grows by.
    Growth {
        width: Units,
        /// The macro may take the width of some text.
        may_measure: bool,
    },
}

impl Expected {
    /// Every `\w` sets the register `rst` to the height of its text, which is never one unit.
    fn forbids_measuring(self) -> bool {
        matches!(self, Expected::Growth { may_measure, .. } if !may_measure)
    }
}

/// One passage of a series.
pub struct Step<'a> {
    pub passage: &'a Passage,
    /// The form in which it is sent. It has no braces, since it stands in a conditional block.
    pub text: Vec<u8>,
    pub expected: Expected,
    /// It can be trusted to leave [`State::lasting_settings`] alone. troff looks at those only after
    /// the last of several such passages.
    pub is_trusted: bool,
    /// Changes of font to be made before it, for lines that are not sent.
    pub escapes: &'a [u8],
}

/// Whether troff has still to look at the settings after some calls, when it comes to a step.
pub fn follows_unchecked(steps: &[Step], index: usize) -> bool {
    let mut trusted = (steps[..=index].iter().rev()).take_while(|step| step.is_trusted);
    trusted.next().is_some() && trusted.any(|step| step.expected != Expected::SameFont)
}

/// Whether it is to do so after a step that is not the last.
fn needs_settings(steps: &[Step], index: usize) -> bool {
    let Step {
        expected,
        is_trusted,
        ..
    } = steps[index];
    let has_call = || expected != Expected::SameFont || follows_unchecked(steps, index);
    !is_trusted || !steps[index + 1].is_trusted && has_call()
}

impl Probe {
    /// Sends a condition and the request that it governs. The series ends if it does not hold.
    fn check(&mut self, test: std::fmt::Arguments) {
        (self.channel).write(format_args!("'do ie {test}\n'el 'do k_fail\n"));
    }

    /// Runs a series on the line of the paragraph at `depth`. [`Reports::numbers`] has the width of
    /// that line at the start, and after each passage that has done as expected.
    pub fn run_series(&mut self, steps: &[Step], depth: usize) -> Probed<Reports> {
        let (Some((last, others)), Some(before)) = (steps.split_last(), self.state.clone()) else {
            return Ok(Reports::default());
        };
        match others {
            [] => self.channel.request(format_args!("ds k_ends \\n(.k")),
            _ => self.channel.call(format_args!("begin-series")),
        }
        if (0..others.len()).any(|index| needs_settings(steps, index)) {
            let settings = self.channel.settings().to_owned();
            self.channel.request(format_args!("ds k_was {settings}"));
        }
        let (length, size) = (self.line_length(depth), before.size.0);
        let line = format!("\\n[.ll]={length}>\\n[.int]&(\\n(.t={})", before.room);
        let place = format!("(\\n(nl={})", before.position);
        for (index, step) in steps.iter().enumerate() {
            if index > 0 {
                (self.channel).write(format_args!("'if \\n[k_passed]={index} \\{{'\n"));
            }
            self.change_fonts(step.escapes);
            if step.expected.forbids_measuring() {
                self.channel.send(b"'nr rst 1\n");
            }
            self.send(step.passage, &step.text)?;
            match step.expected {
                _ if index == others.len() => {
                    self.channel.request(format_args!("as k_ends \" {CLOSED}"))
                }
                Expected::SameFont if !needs_settings(steps, index) => {
                    self.check(format_args!("\\n(.f=\\n[k_font] 'k_pass"))
                }
                Expected::SameFont | Expected::SameState => {
                    self.check(format_args!("{line}&{place} 'k_check"))
                }
                Expected::Growth { width, may_measure } => {
                    let test = if may_measure { "" } else { "&(\\n[rst]=1)" };
                    let growth = format_args!("{line}&(\\n(.k-\\n[k_at]={width}){test}");
                    let style = format_args!("(\\n(.f=\\n[k_font])&(\\n[.ps]={size})>\\n[kp-t]");
                    match needs_settings(steps, index) {
                        true => self.check(format_args!("{growth}&{place} 'k_check")),
                        false => self.check(format_args!("{growth}&{style} 'k_pass")),
                    }
                }
            }
            if index > 0 {
                self.channel.send(b"'\\}\n");
            }
        }
        self.channel.report_with_answer("\\*[k_ends] \\n[rst]");
        let mut reports = self.ask()?;
        let has_measured = reports.numbers.pop() != Some(Units(1));
        if reports.numbers.pop_if(|last| *last == CLOSED).is_none() && !reports.numbers.is_empty() {
            // The last passage has run on into the request after it, and set that as text.
            (self.state, self.line_is_dirty) = (None, true);
        }
        let is_as_expected = |after: &&State| {
            let growth = reports.numbers.last().map(|&end| after.pending - end);
            reports.numbers.len() == steps.len()
                && self.has_line_of(depth)
                && before.differs_only_in_line(after)
                && !(after.joined || has_measured && last.expected.forbids_measuring())
                && match last.expected {
                    Expected::Growth { width, .. } => {
                        growth == Some(width) && reports.requests.is_empty()
                    }
                    _ => true,
                }
        };
        let end = self.state().filter(is_as_expected).map(|it| it.pending);
        reports.numbers.extend(end);
        Ok(reports)
    }
}
