//! Questions about inline equations, for eqn and for troff.

use std::ops::Range;

use memchr::memmem;

use super::{Probe, Probed};
use crate::groff::preprocess::Tool;
use crate::units::Units;

/// The line that sets the string which eqn has built.
const SET: &[u8] = b"\n\\*(10\n";
/// What stands before and after an equation's own text in that string.
const OPENING: &[u8] = b"\\s'\\En[0ssize]u'";
const CLOSING: &[u8] = b"\\E*[0rfont]\n";
/// eqn says so of an equation with no `mark` or `lineup`.
const UNMARKED: &[u8] = b"\n.nr MK 0\n";

/// What eqn makes of an inline equation.
pub struct Translation {
    /// The requests that build its string.
    code: Vec<u8>,
    text: Range<usize>,
}

impl Translation {
    fn parse(code: &[u8]) -> Option<Translation> {
        memmem::find(code, UNMARKED)?;
        let start = memmem::find(code, OPENING)? + OPENING.len();
        let length = memmem::find(&code[start..], CLOSING)?;
        Some(Translation {
            code: [code, b"\n"].concat(),
            text: start..start + length,
        })
    }

    /// The glyphs and escapes that set it.
    pub fn text(&self) -> &[u8] {
        &self.code[self.text.clone()]
    }
}

impl Probe {
    /// Has eqn read each text between the delimiters. `None` stands for one that it refuses.
    pub fn translate<'a>(
        &mut self,
        equations: impl IntoIterator<Item = &'a [u8]>,
        (open, close): (u8, u8),
    ) -> Probed<Vec<Option<Translation>>> {
        let (mut lines, mut count) = (Vec::new(), 0);
        for equation in equations {
            lines.extend([&[open], equation, &[close, b'\n']].concat());
            count += 1;
        }
        let output = self.preprocessors.run(Tool::Eqn, &lines)?;
        let mut rest = &output[..];
        let next = |_| {
            let code = &rest[..memmem::find(rest, SET)?];
            rest = &rest[code.len() + SET.len()..];
            Translation::parse(code)
        };
        Ok((0..count).map(next).collect())
    }

    /// The width of an equation up to each of some rising offsets in its text, and then in all.
    pub fn widths_in(&mut self, equation: &Translation, offsets: &[usize]) -> Probed<Vec<Units>> {
        let mut copied = 0;
        for (number, offset) in offsets.iter().enumerate() {
            let at = equation.text.start + offset;
            self.channel.send(&equation.code[copied..at]);
            (self.channel).send(format!("\\k[k_x{number}]").as_bytes());
            copied = at;
        }
        self.channel.send(&equation.code[copied..]);
        let all = offsets.len();
        (self.channel).request(format_args!("nr k_x{all} \\w\x07\\*(10\x07"));
        let registers = Vec::from_iter((0..=all).map(|number| format!("\\n[k_x{number}]")));
        self.channel.report_with_answer(&registers.join(" "));
        Ok(self.ask_aside()?.reports.numbers)
    }
}
