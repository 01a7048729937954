//! What was planned, and why the rest was not.
//!
//! A kpfill that plans nothing does no harm either, so a test of soundness asserts one of these too.

use crate::common::{Proof, fill, stats};
use crate::trial::Trial;

/// Why `--stats` says that a paragraph is left to groff.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    SwitchedOff,
    Unreadable,
    Overfull,
    HiddenBreaks,
    HandFitted,
    Refilled,
    Delimiter,
    Unforeseen,
}

impl Reason {
    pub fn is_given_by(self, message: &str) -> bool {
        message.contains(match self {
            Reason::SwitchedOff => "switched off",
            Reason::Unreadable => "collects the text, or the control or escape character",
            Reason::Overfull => "wider than the line",
            Reason::HiddenBreaks => "inside a string",
            Reason::HandFitted => "ends in a hyphen",
            Reason::Refilled => "filled again",
            Reason::Delimiter => "its delimiter",
            Reason::Unforeseen => "its earlier calls left alone",
        })
    }
}

impl Trial {
    /// Asserts that kpfill breaks lines, that this shows on the page, and that no paragraph is
    /// left to groff.
    #[track_caller]
    pub fn assert_planned(&self) {
        assert_eq!(self.unplanned(), []);
        self.assert_plan_shows();
    }

    /// Asserts too that every line on the pages is one that kpfill has planned.
    #[track_caller]
    pub fn assert_every_line_planned(&self) {
        self.assert_planned();
        assert_eq!(self.count("planned_lines"), self.lines().len());
    }

    /// Asserts that nothing is planned, for this reason, and that the pages are groff's own.
    #[track_caller]
    pub fn assert_all_left(&self, reason: Reason) {
        self.assert_left_only_for(reason);
        assert_eq!(self.count("planned_paragraphs"), 0);
        self.assert_untouched();
    }

    /// Asserts that at least so many paragraphs are planned, and that the rest, of which there are
    /// some, are left to groff for this reason.
    #[track_caller]
    pub fn assert_partly_left(&self, reason: Reason, planned: usize) {
        self.assert_left_only_for(reason);
        let count = self.count("planned_paragraphs");
        assert!(count >= planned, "{count} paragraphs are planned");
        self.assert_plan_shows();
    }

    #[track_caller]
    fn assert_left_only_for(&self, reason: Reason) {
        let left = self.unplanned();
        assert!(
            !left.is_empty() && left.iter().all(|(_, given)| reason.is_given_by(given)),
            "expected {reason:?}, but left to groff are {left:?}"
        );
    }

    /// `--stats` is only kpfill's word for it.
    #[track_caller]
    fn assert_plan_shows(&self) {
        let [paragraphs, lines] = ["planned_paragraphs", "planned_lines"].map(|of| self.count(of));
        assert!(lines > paragraphs, "no line break is planned");
        let places = |proof: &Proof| -> Vec<_> {
            let glyphs = proof.lines.iter().flat_map(|line| proof.glyphs(line));
            glyphs.map(|glyph| (glyph.x, glyph.y)).collect()
        };
        assert!(
            places(self.filled()) != places(self.plain()),
            "{lines} lines are said to be planned, but every glyph is where groff alone puts it"
        );
    }
}

/// kpfill's output for a document of this many paragraphs, all of which it must plan.
#[track_caller]
pub fn fill_planned(document: impl AsRef<[u8]>, options: &str, paragraphs: usize) -> Vec<u8> {
    let stats = stats(&document, options);
    assert_eq!(stats["unplanned"], serde_json::json!([]));
    assert_eq!(stats["planned_paragraphs"], paragraphs);
    fill(document, options)
}
