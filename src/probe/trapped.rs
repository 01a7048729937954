//! A line that is sent before it is known that an input trap waits for it.

use super::{ENDLESS, Probe, Probed, Reports};
use crate::troff::reader::Passage;
use crate::units::Units;

/// What troff has done with such a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trapped {
    Skipped,
    /// It has read it, while it had no paragraph's line.
    Outside,
    /// It has read it, with the paragraph's line just as when that was last noted.
    Inside,
}

impl Probe {
    /// Sends a line without braces, which troff skips unless a trap waits. It may be read inside a
    /// paragraph only if the `depth` of that is given.
    pub fn send_if_trapped(&mut self, line: &Passage, depth: Option<usize>) -> Probed {
        (self.channel).request(format_args!("nr k_passed \\n[.ll]<{ENDLESS}"));
        if let Some(depth) = depth {
            self.expect_gap(depth);
            let length = self.line_length(depth);
            (self.channel).request(format_args!("if \\n[.ll]={length} 'do k_test-line"));
        }
        (self.channel).request(format_args!("if !\\n[k_trap-\\n[.ev]] 'do nr k_passed 0"));
        self.channel.send(b"'do if \\n[k_passed] \\{'\n");
        self.send(line, &line.text)?;
        self.channel.send(b"'\\}\n");
        self.channel.report_with_answer("\\n[k_passed]");
        Ok(())
    }
}

impl Reports {
    /// What the answer after such a line shows. troff gives none if it is collecting text, and has
    /// then read the line in any case.
    pub fn trapped(&self) -> Trapped {
        match self.numbers.last() {
            Some(Units(0)) => Trapped::Skipped,
            Some(Units(2)) => Trapped::Inside,
            _ => Trapped::Outside,
        }
    }
}
