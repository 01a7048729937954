//! The lines that may have changed what glyphs are set as, since troff last measured a sample.
//!
//! No register shows `.char` or `.tr`, and no macro can stand in for them without reading their
//! arguments twice. So every control line is a suspect, until the samples after it have shown a few
//! times that it does no harm. That holds only for a package's macros: a document whose own macros
//! use such requests has a sample measured after every line.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::troff::control::{Control, is_defining, requests};
use crate::troff::reader::{Kind, Passage};

/// So many samples must agree after a line before it is trusted.
const ACQUITTALS: u8 = 3;

/// All lines are forgotten when there are so many.
const MAX_LINES: usize = 1000;

/// Whether a request changes the width of a glyph, or the font that a name stands for.
fn changes_glyphs(name: &[u8]) -> bool {
    matches!(
        name,
        b"bd" | b"char" | b"composite" | b"cs" | b"fchar" | b"fp" | b"fschar" | b"fspecial"
    ) || matches!(
        name,
        b"ftr" | b"fzoom" | b"rchar" | b"rfschar" | b"schar" | b"special" | b"sty" | b"tkf"
    ) || matches!(name, b"tr" | b"trin" | b"trnt" | b"mso" | b"so")
}

/// A string may hold requests.
fn has_string(passage: &Passage) -> bool {
    passage.text.windows(2).any(|pair| pair == b"\\*")
}

fn key(call: Control) -> u64 {
    FxBuildHasher.hash_one((call.name, call.has_arguments()))
}

/// What is known of the calls of one name, with arguments or without.
#[derive(Clone, Copy, Default)]
struct Record {
    acquittals: u8,
    is_guilty: bool,
    /// The value of [`Suspects::unknowns`] when it was last acquitted.
    seen: u64,
}

#[derive(Default)]
pub struct Suspects {
    records: FxHashMap<u64, Record>,
    /// The lines since the last sample that are not trusted.
    waiting: Vec<u64>,
    /// Counts the things that may have changed what a trusted macro does.
    unknowns: u64,
    /// Counts the things after which every font must be measured again.
    upheavals: u64,
    /// The font in use must be.
    is_due: bool,
    trusts_nothing: bool,
    has_redefined: bool,
}

impl Suspects {
    /// Whether a sample must be measured before the font files are believed again.
    pub fn is_sample_due(&self) -> bool {
        self.is_due
    }

    /// A count that grows when nothing known of any font holds any more.
    pub fn upheavals(&self) -> u64 {
        self.upheavals
    }

    pub fn trusts_nothing(&self) -> bool {
        self.trusts_nothing
    }

    /// Whether the document itself has given some character another meaning.
    pub fn has_redefined(&self) -> bool {
        self.has_redefined
    }

    /// A sample has agreed with the font files.
    pub fn acquit(&mut self) {
        let seen = self.unknowns;
        self.judge(|record| {
            record.acquittals = ACQUITTALS.min(record.acquittals + 1);
            record.seen = seen;
        });
    }

    /// A sample has not. If it `has_agreed` before, one of the lines since is to blame.
    pub fn convict(&mut self, has_agreed: bool) {
        self.upheavals += u64::from(has_agreed);
        self.judge(|record| record.is_guilty |= has_agreed);
    }

    /// Has each line tried once more, as it must be when the sample has new glyphs.
    pub fn retry(&mut self) {
        self.unknowns += 1;
    }

    fn judge(&mut self, verdict: impl Fn(&mut Record)) {
        for line in self.waiting.drain(..) {
            verdict(self.records.entry(line).or_default());
        }
        self.is_due = false;
    }

    /// troff has announced a request.
    pub(super) fn announce(&mut self, name: &str) {
        if changes_glyphs(name.as_bytes()) || matches!(name, "hc" | "fc" | "shc") {
            self.upheave();
        }
    }

    fn upheave(&mut self) {
        (self.upheavals, self.is_due) = (self.upheavals + 1, true);
        self.retry();
    }

    /// troff is sent a passage, which it stores if it `is_collecting`.
    pub(super) fn watch(&mut self, passage: &Passage, is_collecting: bool) {
        self.is_due = self.is_due || self.trusts_nothing || has_string(passage);
        let is_stored = is_collecting || passage.kind == Kind::Region;
        for line in passage.lines() {
            let Some((conditions, request)) = requests(line).enumerate().last() else {
                continue;
            };
            if changes_glyphs(request.name) {
                // The macros in a file that kpfill has not followed are unknown.
                self.trusts_nothing |= is_stored || request.name == b"so";
                self.has_redefined |= matches!(request.name, b"char" | b"tr" | b"trin" | b"trnt");
                self.upheave();
            } else if is_defining(request.name) {
                self.retry();
            } else if conditions > 0 && !self.is_clear(request) {
                // It may not be obeyed, so a sample after it would prove nothing.
                self.is_due = true;
                self.retry();
            } else if !is_stored {
                self.call(request);
            }
        }
    }

    /// Whether a control line could be sent without making a sample due.
    pub fn trusts(&self, line: &Passage) -> bool {
        let is_clear = line.control().is_some_and(|call| self.is_clear(call));
        is_clear && !self.trusts_nothing && !has_string(line)
    }

    fn is_clear(&self, call: Control) -> bool {
        self.records.get(&key(call)).is_some_and(|record| {
            !record.is_guilty && record.acquittals == ACQUITTALS && record.seen == self.unknowns
        })
    }

    fn call(&mut self, call: Control) {
        let line = key(call);
        let record = self.records.get(&line).copied().unwrap_or_default();
        if record.is_guilty || record.acquittals == 0 {
            self.upheave();
        } else if record.acquittals < ACQUITTALS {
            self.retry();
        } else if record.seen == self.unknowns {
            return;
        }
        self.is_due = true;
        if self.records.len().max(self.waiting.len()) >= MAX_LINES {
            self.records.clear();
            self.waiting.clear();
        }
        if !self.waiting.contains(&line) {
            self.waiting.push(line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::troff::source::Origin;

    /// Whether a sample is due after the lines. If so, it agrees.
    fn is_due(suspects: &mut Suspects, kind: Kind, lines: &str) -> bool {
        let (file, line) = ("-".into(), 1);
        suspects.watch(&Passage::added(kind, lines, &Origin { file, line }), false);
        let is_due = suspects.is_sample_due();
        suspects.acquit();
        is_due
    }

    fn calls<const N: usize>(suspects: &mut Suspects, lines: [&str; N]) -> [bool; N] {
        lines.map(|line| is_due(suspects, Kind::Call, line))
    }

    fn trusting() -> Suspects {
        let mut suspects = Suspects::default();
        assert_eq!(calls(&mut suspects, [".P\n"; 4]), [true, true, true, false]);
        suspects
    }

    #[test]
    fn a_trusted_macro_is_tried_again_after_what_may_have_changed_it() {
        for change in [".nr x 1\n", ".if t .NEW\n", ".NEW\n", ".P with\n"] {
            let [_, after @ ..] = calls(&mut trusting(), [change, ".P\n", ".P\n"]);
            assert_eq!(after, [true, false], "{change}");
        }
    }

    #[test]
    fn a_trusted_macro_is_trusted_under_a_condition_too() {
        let lines = [".if t .P\n", ".P\n"];
        assert_eq!(calls(&mut trusting(), lines), [false, false]);
    }

    #[test]
    fn a_macro_that_has_once_changed_a_glyph_is_never_trusted() {
        let mut suspects = trusting();
        suspects.retry();
        suspects.call(Control::parse(b".P").unwrap());
        suspects.convict(true);
        assert_eq!(calls(&mut suspects, [".P\n"; 9]), [true; 9]);
    }

    #[test]
    fn no_macro_is_trusted_once_one_is_defined_that_may_change_a_glyph() {
        let mut suspects = trusting();
        is_due(
            &mut suspects,
            Kind::Region,
            ".de X\n.if \\\\nx .tr ab\n..\n",
        );
        assert_eq!(calls(&mut suspects, [".P\n"; 9]), [true; 9]);
    }
}
