//! What was planned, what was left to groff, and what was done about page ends.

use std::fmt;

use serde::Serialize;

use super::pages::PageEnd;
use crate::plan::Findings;
use crate::troff::source::Origin;

/// A line of the author's input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    /// The file's name, or `-` for standard input.
    pub file: String,
    /// The line's number, from 1.
    pub line: usize,
}

/// A paragraph that groff fills as it would without kpfill.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Unplanned {
    /// Where it begins.
    #[serde(flatten)]
    pub place: Place,
    /// Why it was not planned.
    pub reason: String,
    /// What the author could do about it.
    pub advice: String,
}

/// A fault at the end of a page or column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PageFault {
    /// The number that is printed on the page that ends badly.
    pub page: i64,
    /// `widow`, `orphan`, `hyphen`, `short last page`, `stranded heading` or `stranded table head`.
    pub fault: String,
    /// Where the paragraph, heading or table that has the fault begins.
    #[serde(flatten)]
    pub place: Place,
    /// Whether it is gone from the output.
    pub mended: bool,
}

/// The figures of one run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Stats {
    /// Paragraphs whose breaks kpfill chose.
    pub planned_paragraphs: usize,
    /// The lines of those paragraphs.
    pub planned_lines: usize,
    /// Those of the lines that end in a hyphen.
    pub hyphenated_lines: usize,
    /// Gaps that line up over three or more lines.
    pub rivers: usize,
    /// Every paragraph that was left to groff.
    pub unplanned: Vec<Unplanned>,
    /// The faults found at page ends, if pages were planned.
    pub pages: Vec<PageFault>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// [`Stats`] as the command prints them, with the reason for each fault that is left at a page end.
#[derive(Serialize)]
pub(crate) struct Figures<'a> {
    planned_paragraphs: usize,
    planned_lines: usize,
    hyphenated_lines: usize,
    rivers: usize,
    unplanned: &'a [Unplanned],
    pages: &'a [PageEnd],
    #[serde(skip)]
    stats: &'a Stats,
}

impl<'a> Figures<'a> {
    /// `pages` has an entry for each of [`Stats::pages`].
    pub fn new(stats: &'a Stats, pages: &'a [PageEnd]) -> Figures<'a> {
        Figures {
            planned_paragraphs: stats.planned_paragraphs,
            planned_lines: stats.planned_lines,
            hyphenated_lines: stats.hyphenated_lines,
            rivers: stats.rivers,
            unplanned: &stats.unplanned,
            pages,
            stats,
        }
    }
}

impl fmt::Display for Figures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stats.write(self.pages, f)
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(&[], f)
    }
}

impl Stats {
    fn write(&self, ends: &[PageEnd], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "planned: {}, {}, {} hyphenated, {}",
            counted(self.planned_paragraphs, "paragraph"),
            counted(self.planned_lines, "line"),
            self.hyphenated_lines,
            counted(self.rivers, "river"),
        )?;
        writeln!(
            f,
            "left to groff: {}",
            counted(self.unplanned.len(), "paragraph")
        )?;
        for Unplanned { place, reason, .. } in &self.unplanned {
            writeln!(f, "{place}: {reason}")?;
        }
        if !self.pages.is_empty() {
            let mended = self.pages.iter().filter(|fault| fault.mended).count();
            writeln!(
                f,
                "page ends: {}, {mended} mended",
                counted(self.pages.len(), "fault")
            )?;
        }
        for (index, entry) in self.pages.iter().enumerate() {
            let PageFault {
                page,
                fault,
                place,
                mended,
            } = entry;
            let fate = if *mended { "mended" } else { "not mended" };
            writeln!(f, "{place}: page {page}: {fault}, {fate}")?;
            if let Some(PageEnd {
                reason: Some(reason),
                advice: Some(advice),
                ..
            }) = ends.get(index)
            {
                writeln!(f, "  {reason}; {advice}")?;
            }
        }
        Ok(())
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl From<&Origin> for Place {
    fn from(origin: &Origin) -> Place {
        Place {
            file: origin.file.to_string(),
            line: origin.line,
        }
    }
}

impl From<Findings> for Stats {
    fn from(
        Findings {
            planned, unplanned, ..
        }: Findings,
    ) -> Stats {
        let unplanned = unplanned.iter().map(|(origin, reason)| {
            let (reason, advice) = reason.explained();
            Unplanned {
                place: origin.into(),
                reason: reason.into(),
                advice: advice.into(),
            }
        });
        Stats {
            planned_paragraphs: planned.paragraphs,
            planned_lines: planned.lines,
            hyphenated_lines: planned.hyphenated,
            rivers: planned.rivers,
            unplanned: unplanned.collect(),
            pages: Vec::new(),
        }
    }
}
