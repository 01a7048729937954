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
    /// The index of the stop before it.
    pub stop: usize,
}

/// How things stood before a passage that begins a paragraph or is in none, outside any diversion.
pub struct Stop {
    pub passage: usize,
    /// The next line to be put out.
    pub line: usize,
    pub page: usize,
    /// The position on the page, and that of the next trap.
    pub top: i64,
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
            calls.push((first, 2, format!("{flush}.do kp-first {first}")));
            calls.push((last + 1, 0, format!(".do kp-last {first}")));
        }
    }
    for (index, seen) in survey.seen.iter().enumerate() {
        // Before the first paragraph a mark would begin the first page.
        let own = (index > 0 && seen.key.1 == 0).then_some(seen.key.0);
        let gap = (seen.last_passage + 1..).take(survey.after(index).len());
        let is_free = |&at: &usize| {
            (written.get(at)).is_some_and(|it| !matches!(it.role, Role::Table | Role::Stored))
        };
        let stops = own.into_iter().chain(gap).filter(is_free);
        calls.extend(stops.map(|at| (at, 1, format!(".do kp-here stop {at}"))));
    }
    for first in (0..written.len()).filter(|&at| written[at].opens_table) {
        let rest = (first + 1..written.len()).take_while(|&at| survey.continues_table(at));
        calls.push((first, 2, format!(".do kp-here table {first}")));
        calls.push((
            first + 1 + rest.count(),
            0,
            format!(".do kp-here end {first}"),
        ));
    }
    for first in (1..written.len()).filter(|&at| survey.is_stored(at) && !survey.is_stored(at - 1))
    {
        let last = (first..)
            .take_while(|&at| survey.is_stored(at))
            .last()
            .unwrap_or(first);
        calls.push((first - 1, 3, format!(".do kp-stored {first} {last}")));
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

/// The marked lines of a proof, its stops and its tables.
pub fn find(proof: &Proof) -> (Vec<Marked>, Vec<Stop>, Vec<Table>) {
    let (mut lines, mut tables) = (Vec::<Marked>::new(), Vec::<Table>::new());
    let mut stops = Vec::new();
    let mut stored = Stored::default();
    for mark in &proof.marks {
        let [kind, passage, foot, top] = mark.text.split(' ').collect::<Vec<_>>()[..] else {
            continue;
        };
        let (Ok(passage), Ok(foot), Ok(top)) = (passage.parse(), foot.parse(), top.parse()) else {
            continue;
        };
        match kind {
            "table" | "stop" => {
                tables.extend((kind == "table").then_some(Table {
                    passage,
                    lines: mark.line..mark.line,
                    stop: stops.len(),
                }));
                let (line, page) = (mark.line, mark.page);
                stops.push(Stop {
                    passage,
                    line,
                    page,
                    top,
                    foot,
                });
            }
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
    (lines, stops, tables)
}
