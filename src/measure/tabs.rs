//! A tab at the end of a text line.
//!
//! A tab's width depends on where its input line began, so a line that holds one cannot be cut
//! before it. At the end of a line it aligns nothing, and a motion of the same width can stand in.

use crate::groff::request::Request;
use crate::probe::{Probe, Probed};
use crate::troff::escape::{Kind, tokens};
use crate::troff::reader::Passage;

#[derive(Default)]
pub struct Tabs {
    /// `.tc` has chosen a glyph to fill them with.
    are_filled: bool,
    /// `.linetabs` has made them count from the start of the output line.
    follow_output: bool,
}

impl Tabs {
    /// Follows `.tc` or `.linetabs`.
    pub fn obey(&mut self, request: &Request) {
        match request.name.as_str() {
            "tc" => self.are_filled = !request.arguments.is_empty(),
            _ => self.follow_output = request.arguments != b"0",
        }
    }

    /// The passage with a motion for the tabs that end it, if that lets a line break before them.
    pub fn as_motion(&self, passage: &Passage, probe: &mut Probe) -> Probed<Option<Passage>> {
        let line = &passage.text[passage.body()];
        let words = line.trim_ascii_end();
        let is_movable = |kind| !matches!(kind, Kind::Positional | Kind::Comment | Kind::Join);
        if !line[words.len()..].contains(&b'\t')
            || !words.contains(&b' ')
            || words.starts_with(b" ")
            || words.ends_with(b"\\")
            || passage.citation.is_some()
            || passage.finds_equation_in(line)
            || self.are_filled
            || self.follow_output
            || probe.state().is_none_or(|state| state.compatible)
            || !tokens(words, 0..words.len(), None).all(|token| is_movable(token.kind))
        {
            return Ok(None);
        }
        // troff drops the spaces after the last tab.
        let end = memchr::memrchr(b'\t', line).map_or(0, |tab| tab + 1);
        let mut width = |text| {
            probe.measure_here(text);
            probe.ask().map(|reports| reports.width)
        };
        let (Some(without), Some(with)) = (width(words)?, width(&line[..end])?) else {
            return Ok(None);
        };
        let motion = format!("\\h'{}u'\n", with - without);
        Ok(Some(Passage {
            text: [words, motion.as_bytes()].concat(),
            ..passage.clone()
        }))
    }
}
