//! Finds the headings and the heads of tables in a proof: those that are stranded, and the room
//! that each needs not to be.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::marks::{Marked, Stop, Table};
use super::{Reader, RealFault, is_in_later_column};
use crate::page::{Fault, FaultKind, HEADING_LINES, Keep, Role, is_heading_over};
use crate::report::check::proof::Line;
use crate::units::Units;

/// A column that ends with room for more lines than this was ended on purpose.
const NEARLY_FULL: i64 = 8;

/// One with room for no more than this was not, whatever else suggests it.
const FULL: i64 = 2;

/// More white than this many lines is the place of a figure.
const SPACE_ABOVE: i64 = 5;

/// The most lines of a caption over a table.
const CAPTION_LINES: usize = 2;

/// The lines that follow a table's first until a row is complete, without text blocks and with them.
const FIRST_ROW: [i64; 2] = [3, 6];

pub struct Heads<'r, 'a> {
    reader: &'r mut Reader<'a>,
    /// Those on the page itself.
    paragraphs: &'r [&'r [Marked]],
    stops: &'r [Stop],
    tables: &'r [Table],
    /// The paragraphs that end a chapter.
    chapter_ends: &'r [(usize, bool)],
    /// For the first line of each table, or of its caption, the room that is needed below it.
    below: FxHashMap<usize, i64>,
}

/// Where a keep for some line would stand.
#[derive(Clone, Copy)]
struct Start<'r> {
    stop: &'r Stop,
    /// The line before has not been put out there.
    breaks: bool,
}

fn is_heading(line: &Line, over: &Line) -> bool {
    let [style, text] = [line, over].map(|line| (line.style.font.as_str(), line.style.size));
    is_heading_over(style, text)
}

impl<'r, 'a> Heads<'r, 'a> {
    pub fn read(
        reader: &'r mut Reader<'a>,
        paragraphs: &'r [&'r [Marked]],
        (stops, tables): (&'r [Stop], &'r [Table]),
        chapter_ends: &'r [(usize, bool)],
    ) {
        let below = FxHashMap::default();
        let mut heads = Heads {
            reader,
            paragraphs,
            stops,
            tables,
            chapter_ends,
            below,
        };
        tables.iter().for_each(|table| _ = heads.table(table));
        let mut next = 0;
        for line in stops.iter().flat_map(|stop| [stop.line, stop.line + 1]) {
            if line >= next {
                next = heads.heading(line).unwrap_or(line + 1);
            }
        }
    }

    fn lines(&self) -> &'a [Line] {
        &self.reader.proof.lines
    }

    /// The index of the first paragraph that begins after a line.
    fn paragraph_after(&self, line: usize) -> usize {
        (self.paragraphs).partition_point(|lines| lines[0].line <= line)
    }

    fn paragraph_with(&self, line: usize) -> Option<&'r [Marked]> {
        let lines = self.paragraphs[self.paragraph_after(line).checked_sub(1)?];
        lines.iter().any(|it| it.line == line).then_some(lines)
    }

    fn is_in_table(&self, line: usize) -> bool {
        let table = self.tables.partition_point(|table| table.lines.end <= line);
        let table = self.tables.get(table);
        table.is_some_and(|table| table.lines.contains(&line)) && !self.reader.is_marked[line]
    }

    /// The lines that follow one another down the column of `stop` from `first`, to its trap.
    fn run_down(&self, first: usize, stop: &Stop) -> Range<usize> {
        let (leading, mut y) = (self.reader.leading(stop.passage), stop.top);
        let below = self.lines()[first..].iter().take_while(|line| {
            // The text blocks of a table's row are set one after the other.
            let goes_down = line.y > y - leading * NEARLY_FULL;
            let has_sprung = y >= stop.foot && line.y > y;
            y = y.max(line.y);
            line.page == stop.page && goes_down && !has_sprung && line.y < stop.foot + leading
        });
        first..first + below.count()
    }

    /// The earliest place just above a line from which it is the next, or follows only the last of
    /// a paragraph.
    fn start_of(&self, line: usize) -> Option<Start<'r>> {
        let at = |line| {
            let first = self.stops.partition_point(|stop| stop.line < line);
            (self.stops[first..].iter()).take_while(move |stop| stop.line == line)
        };
        let Line { page, y, .. } = *self.lines().get(line)?;
        let is_above = |stop: &&Stop| {
            let leading = self.reader.leading(stop.passage);
            stop.page == page
                && (1..=leading * SPACE_ABOVE).contains(&(y - stop.top))
                && y < stop.foot + leading
        };
        if let Some(stop) = at(line).find(is_above) {
            return Some(Start {
                stop,
                breaks: false,
            });
        }
        let last = self.paragraph_with(line.checked_sub(1)?)?.last()?;
        let stop = at(last.line).filter(is_above).last();
        let stop = stop.filter(|stop| last.line + 1 == line && stop.passage > last.paragraph)?;
        Some(Start { stop, breaks: true })
    }

    /// Asks for the room from `start` down to a position.
    fn keep(&mut self, Start { stop, breaks }: Start, down_to: i64) {
        let pending = self.lines().get(stop.line).filter(|_| breaks);
        let need = Units(down_to - pending.map_or(stop.top, |line| line.y));
        // What takes most of a column may fit in none.
        if need.0 * 3 < stop.foot * 2 {
            (self.reader.pages.keeps).push((stop.passage, Keep { need, breaks }));
        }
    }

    /// The head that begins in `passage` ends its column with `line`.
    fn strand(&mut self, kind: FaultKind, passage: usize, line: usize) {
        let (survey, site) = (self.reader.survey, self.reader.site(line));
        let paragraph =
            (survey.index_at(passage)).map_or(passage, |index| survey.seen[index].key.0);
        self.reader.pages.faults.push(RealFault {
            fault: Fault { paragraph, kind },
            passage,
            site,
            foot: site,
            line_in_paragraph: usize::MAX,
        });
    }

    /// Reads the heading, or the run of them, that begins at a line. Returns the line after it.
    fn heading(&mut self, first: usize) -> Option<usize> {
        let (all, start) = (self.lines(), self.start_of(first)?);
        let later = &self.paragraphs[self.paragraph_after(first)..];
        let opening = |lines: &[Marked]| &all[lines[0].line];
        let text = match later {
            [next, text, ..]
                if next.len() <= HEADING_LINES && is_heading(opening(next), opening(text)) =>
            {
                text
            }
            _ => later.first()?,
        };
        let is_part = |&line: &usize| {
            let is_short = |lines: &[Marked]| {
                lines.len() <= HEADING_LINES
                    && lines
                        .iter()
                        .all(|it| is_heading(&all[it.line], opening(text)))
            };
            is_heading(&all[line], opening(text))
                && (self.reader.survey).stands_out(&all[line].style.font, all[line].style.size)
                && !self.is_in_table(line)
                && (self.paragraph_with(line)).map_or(!self.reader.is_marked[line], is_short)
        };
        if !is_part(&first) {
            return None;
        }
        let column = self.run_down(first, start.stop);
        let end = first + column.clone().take_while(is_part).count();
        let (last, leading) = (end.checked_sub(1)?, self.reader.leading(start.stop.passage));
        if end - first > 2 * HEADING_LINES || self.belongs_above(first, start, opening(text)) {
            return Some(end);
        }
        let own = (first..end).filter_map(|line| Some(self.paragraph_with(line)?[0].paragraph));
        let own: Vec<usize> = own.collect();
        self.reader.pages.headings.extend(&own);
        if end < column.end {
            self.keep(start, all[end].y + self.below.get(&end).unwrap_or(&1));
            return Some(end);
        }

        // A table that is kept whole may leave much room behind.
        let table = (self.tables).partition_point(|table| table.passage < start.stop.passage);
        let is_over_table = (self.tables.get(table)).is_some_and(|table| table.lines.start <= end);
        let passage = (self.paragraph_with(last)).map_or(start.stop.passage, |it| it[0].paragraph);
        let is_full = self.ends_full(passage, first..end, start.stop, opening(later[0]));
        let goes_on = is_in_later_column(opening(later[0]), &all[last]) || is_over_table;
        if goes_on && (is_over_table || is_full) {
            self.strand(FaultKind::Heading, passage, last);
            self.keep(start, start.stop.foot + leading);
        }
        Some(end)
    }

    /// Whether the `lines` that begin in `passage` end their column for lack of room, and not as the
    /// last of a chapter. `next` is the first line of the next paragraph.
    fn ends_full(&self, passage: usize, lines: Range<usize>, stop: &Stop, next: &Line) -> bool {
        let (survey, leading) = (self.reader.survey, self.reader.leading(passage));
        let before = (survey.index_at(passage)).map(|index| survey.seen[index].key.0);
        // A macro that seems to end a chapter may only have set more than there was room for.
        let may_end_chapter = self.chapter_ends.iter().any(|end| Some(end.0) == before);
        let most_room = if may_end_chapter { FULL } else { NEARLY_FULL };
        // A chapter's text is sunk, and so is text under a display.
        let top = survey.seen.iter().map(|seen| seen.start.position.0).min();
        let is_sunk = next.y - top.unwrap_or(0) > leading * SPACE_ABOVE;
        let set = survey
            .roles_from(passage)
            .filter(|&role| role != Role::Control);
        let begins_chapter = is_sunk && (may_end_chapter || set.count() <= lines.len());
        stop.foot - self.lines()[lines.end - 1].y <= leading * most_room
            && !begins_chapter
            && survey.roles_from(passage).all(|role| role != Role::NewPage)
    }

    /// Whether a bold line is the caption of what is above it, or the end of a display.
    fn belongs_above(&self, first: usize, start: Start, text: &Line) -> bool {
        let (line, leading) = (
            &self.lines()[first],
            self.reader.leading(start.stop.passage),
        );
        let Some(before) = first
            .checked_sub(1)
            .filter(|_| line.style.size <= text.style.size)
        else {
            return false;
        };
        let above = &self.lines()[before];
        let written = self.reader.survey.written.iter().take(start.stop.passage);
        let last_set = written
            .map(|it| it.role)
            .rfind(|&role| role != Role::Control);
        let is_centred = line.left > text.left + 2 * text.style.em;
        let (distance, is_display) = (line.y - above.y, !self.reader.is_marked[before]);
        last_set == Some(Role::Figure)
            || last_set == Some(Role::Table) && is_centred
            || !is_in_later_column(line, above)
                && (is_centred && (is_display || distance > leading * SPACE_ABOVE)
                    || is_display && distance <= leading && !self.is_in_table(before))
    }

    /// A table's head is its first row, or whatever is repeated on the next page.
    fn table(&mut self, table: &Table) -> Option<()> {
        let (all, is_marked) = (self.lines(), &self.reader.is_marked);
        let stop = &self.stops[table.stop];
        let first = table.lines.clone().find(|&line| !is_marked[line])?;
        let leading = self.reader.leading(table.passage);
        let column = self.run_down(first, stop);
        let head = first..first + column.take_while(|&line| !is_marked[line]).count();

        let is_set_alone = |&line: &usize| !is_marked[line] && !self.is_in_table(line);
        let caption = (0..first)
            .rev()
            .take(CAPTION_LINES + 1)
            .take_while(is_set_alone);
        let caption = Some(caption.count()).filter(|&lines| lines <= CAPTION_LINES);
        let captioned = caption
            .filter(|&lines| lines > 0)
            .map(|lines| first - lines);
        let start = captioned.and_then(|line| self.start_of(line));
        let start = start.unwrap_or(Start {
            stop,
            breaks: stop.line < first && is_marked[stop.line],
        });

        let has_blocks = self.reader.survey.continues_table(table.passage + 1);
        let top = if head.is_empty() {
            stop.top + 2 * leading
        } else {
            all[first].y
        };
        let mut down_to = top + leading * FIRST_ROW[usize::from(has_blocks)];
        let rest = all.get(head.end..table.lines.end).unwrap_or_default();
        if is_stranded(&all[head.clone()], rest) {
            self.strand(FaultKind::TableHead, table.passage, first);
            down_to = down_to.max(stop.foot + leading);
        }
        self.keep(start, down_to);
        for line in (captioned.unwrap_or(first)..=first).filter(|_| !head.is_empty()) {
            self.below.insert(line, down_to - all[line].y);
        }
        Some(())
    }
}

/// Whether the lines of a table that are in its first column are no more than its head.
fn is_stranded(head: &[Line], rest: &[Line]) -> bool {
    let Some((top, last)) = head.first().zip(rest.last()) else {
        return false;
    };
    let is_repeated = rest
        .windows(head.len())
        .any(|lines| (lines.iter().map(|line| &line.text)).eq(head.iter().map(|line| &line.text)));
    is_in_later_column(last, top) && (is_repeated || head.iter().all(|line| line.y == top.y))
}
