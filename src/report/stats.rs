//! What was planned, what was left to groff, and what was done about page ends.

use serde::Serialize;

/// A line of the author's input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    /// The file's name, or `-` for standard input.
    pub file: String,
    pub line: usize,
}

/// A paragraph that groff fills as it would without kpfill.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Unplanned {
    #[serde(flatten)]
    pub place: Place,
    pub reason: String,
    /// What the author could do about it.
    pub advice: String,
}

/// A fault at the end of a page or column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PageFault {
    pub page: i64,
    /// `widow`, `orphan`, `hyphen` or `short last page`.
    pub fault: String,
    /// Where the paragraph that has the fault, or was set anew to mend it, begins.
    #[serde(flatten)]
    pub place: Place,
    pub mended: bool,
}

/// The figures of one run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Stats {
    pub planned_paragraphs: usize,
    pub planned_lines: usize,
    pub hyphenated_lines: usize,
    /// Gaps that line up over three or more lines.
    pub rivers: usize,
    pub unplanned: Vec<Unplanned>,
    pub pages: Vec<PageFault>,
}
