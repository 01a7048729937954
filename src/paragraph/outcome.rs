//! What became of a paragraph.

/// Why a paragraph, or the rest of one, is left to groff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    SwitchedOff,
    Unreadable,
    Overfull,
    Chinese,
    Japanese,
    HiddenBreaks,
    Looser,
    HandFitted,
    Refilled,
    Delimiter,
    Unforeseen,
}

impl Reason {
    /// The cause, and what the author could do about it.
    pub fn explained(self) -> (&'static str, &'static str) {
        match self {
            Reason::SwitchedOff => ("planning is switched off here", "switch it on"),
            Reason::Unreadable => (
                "a macro collects the text, or the control or escape character is changed",
                "write the text as ordinary input lines",
            ),
            Reason::Overfull => (
                "something that cannot be broken is wider than the line",
                "allow a break in it with \\% or \\:",
            ),
            Reason::Chinese => (
                "Chinese text cannot be broken without -mzh",
                "give -mzh to kpfill and to groff",
            ),
            Reason::Japanese => (
                "Japanese text cannot be broken without -mja",
                "give -mja to kpfill and to groff",
            ),
            Reason::HiddenBreaks => (
                "a good break lies inside a string, a macro's output or a line that a trap counts, or before a tab",
                "split that text over several input lines",
            ),
            Reason::Looser => (
                "every layout that kpfill can make has a line looser than groff's loosest",
                "allow another break, or give --allow-looser",
            ),
            Reason::HandFitted => (
                "an input line ends in a hyphen, which may count on groff's break",
                "join the word, with \\% at the hyphen",
            ),
            Reason::Delimiter => (
                "eqn would find its delimiter in what kpfill adds",
                "choose a delimiter such as $, # or @",
            ),
            Reason::Unforeseen => (
                "a macro of the package has changed a setting that its earlier calls left alone",
                "write that request in the document, before the call",
            ),
            Reason::Refilled => (
                "the text is diverted and then filled again",
                "read the diversion back under .nf",
            ),
        }
    }
}

/// Counts of what was planned.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub paragraphs: usize,
    pub lines: usize,
    pub hyphenated: usize,
    pub rivers: usize,
}

impl Tally {
    pub fn add(&mut self, other: Tally) {
        self.paragraphs += other.paragraphs;
        self.lines += other.lines;
        self.hyphenated += other.hyphenated;
        self.rivers += other.rivers;
    }
}
