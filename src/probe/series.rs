//! Passages that are sent one after another, with one wait for them all.
//!
//! troff itself looks at what each has done. It stops after the first that does more than add to
//! the pending line, or adds another width than was foreseen, and skips the rest. So no passage is
//! run in a state that kpfill did not expect.

use super::{Probe, Probed, Reports, state};
use crate::troff::reader::Passage;
use crate::units::Units;

/// What troff is to look at after a passage.
#[derive(Clone, Copy, Debug)]
pub enum Expected {
    /// The font, since the passage can change nothing else.
    SameFont,
    SameState,
    /// That, and what the pending line grows by.
    Growth {
        width: Units,
        /// The macro may take the width of some text.
        may_measure: bool,
    },
}

/// The request that defines the string by which troff knows that its state is the same.
pub(super) fn definition(prefix: &str) -> String {
    let registers = state::REGISTERS.split(' ').filter(|it| *it != "\\n(.k");
    let registers = registers.collect::<Vec<_>>().join(" ");
    let registers = registers.replace("\\n[.int]", "").replace('\\', "\\\\");
    format!(".ds {prefix}state {}\n", registers.replace('@', prefix))
}

impl Probe {
    pub fn begin_series(&mut self) {
        self.changes += 1;
        self.channel.call(format_args!("begin-series"));
    }

    /// Sends `text`, a form of the series' passage at `index`. It has no braces, since it stands
    /// in a conditional block.
    pub fn send_in_series(
        &mut self,
        index: usize,
        (passage, text): (&Passage, &[u8]),
        expected: Expected,
    ) -> Probed {
        let prefix = self.channel.names().prefix.clone();
        // Every `\w` sets this register to the height of its text, which is never one unit.
        let (reset, test) = match expected {
            Expected::Growth {
                may_measure: false, ..
            } => ("nr rst 1", "&(\\n[rst]=1)"),
            _ => ("", ""),
        };
        (self.channel).write(format_args!(
            "'if \\n[{prefix}passed]={index} \\{{'{reset}\n"
        ));
        self.send(passage, text)?;
        let channel = &mut self.channel;
        match expected {
            Expected::SameFont => channel.call(format_args!("check-font")),
            Expected::SameState => channel.call(format_args!("check 1")),
            Expected::Growth { width, .. } => {
                channel.call(format_args!("check \\n(.k-\\n[{prefix}at]={width}{test}"));
            }
        }
        channel.send(b"'\\}\n");
        Ok(())
    }

    /// Waits for a series of so many passages. [`Reports::numbers`] has the width of the pending
    /// line at its start, and after each passage that troff went on from.
    pub fn end_series(&mut self, length: usize) -> Probed<Reports> {
        self.channel.report("1", "\\*[@ends] \\n[@checked]");
        let mut reports = self.ask()?;
        let checked = reports.numbers.pop().unwrap_or_default();
        let run = reports.numbers.len().min(length);
        if checked.0 < run as i64 {
            // The last passage has run on into the request after it, and set that as text.
            (self.state, self.line_is_dirty) = (None, true);
        }
        Ok(reports)
    }
}
