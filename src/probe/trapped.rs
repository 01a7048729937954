//! A line that is sent before it is known that an input trap waits for it.

use super::{ENDLESS, Probe, Probed, Reports};
use crate::troff::reader::Passage;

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
    /// Sends a line without braces, which troff skips unless a trap waits, and then has `ask` put
    /// a question. The line may be read inside a paragraph only if the `depth` of that is given.
    pub fn run_if_trapped(
        &mut self,
        (line, depth): (&Passage, Option<usize>),
        ask: impl FnOnce(&mut Probe) -> Probed<Reports>,
    ) -> Probed<(Trapped, Reports)> {
        // `k_read` ends up at this plus `k_passed`, unless a macro has run on into a request here.
        let base = 3 * self.channel.serial();
        self.channel.request(format_args!("nr k_read {base}"));
        let is_outside = format_args!("\\n[.ll]<{ENDLESS}&\\n[k_trap-\\n[.ev]]");
        (self.channel).request(format_args!("nr k_passed {is_outside}"));
        if let Some(depth) = depth {
            self.expect_gap(depth);
            let length = self.line_length(depth);
            (self.channel).request(format_args!("if \\n[.ll]={length} 'do k_test-line"));
        }
        self.channel.request(format_args!("if \\n[k_passed] \\{{'"));
        self.send(line, &line.text)?;
        self.channel.send(b"'do nr k_read +\\n[k_passed]\n'\\}\n");
        self.channel.report_with_answer("\\n[k_read] \\n[k_passed]");
        let reports = ask(self)?;
        // troff gives no numbers if it is collecting text, and has then read the line in any case.
        let [read, passed] = reports.numbers[..] else {
            return Ok((Trapped::Outside, reports));
        };
        if read.0 != i64::from(base) + passed.0 {
            (self.state, self.line_is_dirty) = (None, true);
        }
        let trapped = match passed.0 {
            0 => Trapped::Skipped,
            1 => Trapped::Outside,
            _ => Trapped::Inside,
        };
        Ok((trapped, reports))
    }
}
