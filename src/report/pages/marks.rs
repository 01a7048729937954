//! Marks the paragraphs and tables in a copy of the output, and finds the marks in what groff sets.

use std::io::Write;

use crate::emit::LEADING_COMMENTS;
use crate::page::{Role, Survey};
use crate::report::check::proof::Proof;

const MACROS: &str = include_str!("../../../macros/marks.tmac");

/// A line of a paragraph.
#[derive(Clone, Copy)]
pub struct Marked {
    /// Its index in the proof.
    pub line: usize,
    /// The paragraph's first passage.
    pub paragraph: usize,
    pub is_last: bool,
    /// Where the next trap stood at the paragraph's end if this is its last line, or else at its start.
    pub foot: i64,
    /// The position on the page before the paragraph's first line.
    pub top: i64,
}

/// A table that is set straight onto the page.
pub struct Table {
    pub passage: usize,
    /// The lines that were put out while it was read, with any heads and feet of pages among them.
    pub lines: std::ops::Range<usize>,
    /// The page on which it was begun, and where the next trap stood.
    pub page: usize,
    pub foot: i64,
}

/// A paragraph of stored text whose last line is still to come.
#[derive(Default)]
struct Stored {
    lines: Vec<Marked>,
    /// The paragraph that has ended, whose mark stays on the lines that follow it.
    ended: Option<usize>,
}

impl Stored {
    /// Takes a line that has so many planned `breaks` up to its end, and gives the paragraph if that
    /// ends it. One that groff has filled in part is never given.
    fn add(&mut self, line: usize, paragraph: usize, breaks: i64) -> Vec<Marked> {
        self.lines.retain(|line| line.paragraph == paragraph);
        let count = self.lines.len() as i64;
        let is_last = count > 0 && breaks == count;
        match is_last || breaks == count + 1 && self.ended != Some(paragraph) {
            true => self.lines.push(Marked {
                line,
                paragraph,
                is_last,
                foot: 0,
                top: 0,
            }),
            false => self.lines.clear(),
        }
        if !is_last {
            return Vec::new();
        }
        self.ended = Some(paragraph);
        std::mem::take(&mut self.lines)
    }
}

/// `output` is what `survey` was made of. Only so many of its passages are taken.
pub fn add(mut output: &[u8], survey: &Survey, passages: usize) -> Vec<u8> {
    let written = &survey.written[..passages.min(survey.written.len())];
    if let Some(last) = written.last().filter(|_| passages < survey.written.len()) {
        output = &output[..last.end];
    }
    // Each stands before a passage. Those that end something come first.
    let mut calls = Vec::new();
    for span in &survey.spans {
        let (first, last) = (*span.passages.start(), *span.passages.end());
        if written
            .get(last)
            .is_some_and(|last| last.role != Role::Table)
        {
            let flush = if span.is_indented { ".br\n" } else { "" };
            calls.push((first, 1, format!("{flush}.do kp-first {first}")));
            calls.push((last + 1, 0, format!(".do kp-last {first}")));
        }
    }
    let mut first = 0;
    for run in written.chunk_by(|one, next| (one.role == Role::Table) == (next.role == Role::Table))
    {
        if run[0].role == Role::Table {
            calls.push((first, 1, format!(".do kp-here table {first}")));
            calls.push((first + run.len(), 0, format!(".do kp-here end {first}")));
        }
        first += run.len();
    }
    for first in (1..written.len()).filter(|&at| survey.is_stored(at) && !survey.is_stored(at - 1))
    {
        let last = (first..)
            .take_while(|&at| survey.is_stored(at))
            .last()
            .unwrap_or(first);
        calls.push((first - 1, 2, format!(".do kp-stored {first} {last}")));
    }
    calls.sort();

    let lines = output
        .split_inclusive(|&byte| byte == b'\n')
        .take(LEADING_COMMENTS);
    let comments = lines.take_while(|line| line.get(1..3) == Some(b"\\\""));
    let mut copied: usize = comments.map(<[u8]>::len).sum();
    let mut marked = output[..copied].to_vec();
    let code = MACROS
        .split_inclusive('\n')
        .filter(|line| !line.starts_with(".\\\""));
    marked.extend(code.flat_map(str::bytes));
    for (passage, _, call) in calls {
        let at = passage
            .checked_sub(1)
            .map_or(0, |before| written[before].end);
        let at = at.clamp(copied, output.len());
        marked.extend(&output[std::mem::replace(&mut copied, at)..at]);
        // In compatibility mode, `.do` reads the first token of the next line before the mode is back.
        _ = writeln!(marked, "{call}\n.");
    }
    marked.extend(&output[copied..]);
    marked
}

/// The marked lines of a proof, and its tables.
pub fn find(proof: &Proof) -> (Vec<Marked>, Vec<Table>) {
    let (mut lines, mut tables) = (Vec::<Marked>::new(), Vec::<Table>::new());
    let mut stored = Stored::default();
    for mark in &proof.marks {
        let [kind, passage, foot, top] = mark.text.split(' ').collect::<Vec<_>>()[..] else {
            continue;
        };
        let (Ok(passage), Ok(foot), Ok(top)) = (passage.parse(), foot.parse(), top.parse()) else {
            continue;
        };
        match kind {
            "table" => tables.push(Table {
                passage,
                lines: mark.line..mark.line,
                page: mark.page,
                foot,
            }),
            "end" => {
                let table = tables.last_mut().filter(|table| table.passage == passage);
                table
                    .into_iter()
                    .for_each(|table| table.lines.end = mark.line);
            }
            "stored" if mark.follows_glyph => {
                lines.extend(stored.add(mark.line, passage, foot));
            }
            _ if mark.follows_glyph => {
                // Text that was boxed in mid-line brings a mark of its own.
                lines.pop_if(|last| last.line == mark.line);
                lines.push(Marked {
                    line: mark.line,
                    paragraph: passage,
                    is_last: kind == "last",
                    foot,
                    top,
                });
            }
            _ => {}
        }
    }
    lines.sort_by_key(|marked| marked.line);
    (lines, tables)
}
