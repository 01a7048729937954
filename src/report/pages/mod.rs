//! The faults at the ends of pages, as groff really sets them.

mod folio;
mod heads;
mod list;
mod marks;

use rustc_hash::FxHashMap;

use super::check::proof::{Groff, GroffError, Line, Proof};
use crate::page::{Fault, FaultKind, Keep, RealParagraph, SHORT_PAGE, Survey};
use crate::units::Units;
use heads::Heads;
pub use list::{PageEnd, list};
use marks::Marked;

/// A line of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    /// Its index in a proof of the output.
    pub line: usize,
    /// The number that is printed on its page.
    pub page: i64,
    /// Its page, counted from 1, its baseline and its left end.
    position: (usize, i64, i64),
}

impl Site {
    /// Its index in another proof of the output, in which a running head may have other lines.
    pub fn line_in(&self, proof: &Proof) -> Option<usize> {
        let (page, y, left) = self.position;
        let first = proof.lines.partition_point(|line| line.page < page);
        let lines = (first..).zip(&proof.lines[first..]);
        let on_page = lines.take_while(|(_, line)| line.page == page);
        let nearest = on_page.min_by_key(|(_, line)| (line.y - y).abs() + (line.left - left).abs());
        nearest.map(|(index, _)| index)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RealFault {
    pub fault: Fault,
    /// The passage that the author should look at.
    pub passage: usize,
    /// The page that ends badly, and the line that is out of place.
    pub site: Site,
    /// The line at the foot of that page, which is another one only for a widow.
    pub foot: Site,
    /// Which line of its paragraph that is, from 0.
    pub line_in_paragraph: usize,
}

/// How groff has set the output of one pass.
#[derive(Clone, Default)]
pub struct Pages {
    pub faults: Vec<RealFault>,
    pub paragraphs: Vec<RealParagraph>,
    /// The paragraphs that are headings, by their first passages.
    pub headings: Vec<usize>,
    /// What would keep each heading and table's head off the foot, and the passage it is to stand before.
    pub keeps: Vec<(usize, Keep)>,
    /// The number that is printed on each page.
    numbers: Vec<i64>,
    /// The lines of each paragraph, by its first passage.
    lines: FxHashMap<usize, Vec<Site>>,
}

/// kpfill's output with the paragraphs marked, which can be set on another thread.
pub struct MarkedCopy(Vec<u8>);

impl MarkedCopy {
    pub fn new(output: &[u8], survey: &Survey) -> MarkedCopy {
        MarkedCopy(marks::add(output, survey, usize::MAX))
    }

    /// The same of the first pages alone.
    pub fn sample(output: &[u8], survey: &Survey) -> MarkedCopy {
        MarkedCopy(marks::add(output, survey, survey.sample()))
    }

    pub fn set(&self, groff: &Groff) -> Result<Proof, GroffError> {
        groff.set_marked(&self.0)
    }
}

impl Pages {
    /// `proof` is of a [`MarkedCopy`]. `chapter_ends` has the paragraphs that end a chapter, and
    /// whether anything is set after each.
    pub fn read(proof: &Proof, survey: &Survey, chapter_ends: &[(usize, bool)]) -> Pages {
        let (marked, stops, tables) = marks::find(proof);
        let mut is_marked = vec![false; proof.lines.len()];
        marked
            .iter()
            .for_each(|marked| is_marked[marked.line] = true);
        let (on_page, diverted): (Vec<Marked>, Vec<Marked>) =
            (marked.iter()).partition(|marked| survey.is_on_page(marked.paragraph));
        let mut reader = Reader {
            proof,
            survey,
            pages: Pages {
                numbers: folio::numbers(proof, |line| is_marked[line]),
                ..Pages::default()
            },
            is_marked,
        };
        let is_same = |one: &Marked, next: &Marked| one.paragraph == next.paragraph;
        let paragraphs: Vec<&[Marked]> = on_page.chunk_by(is_same).collect();
        paragraphs.iter().for_each(|lines| reader.paragraph(lines));
        // One that other text divides is a note that has run over, or a running head.
        for lines in diverted.chunk_by(|one, next| is_same(one, next) && !one.is_last) {
            let after = on_page.partition_point(|marked| marked.line < lines[0].line);
            let next = on_page.get(after);
            if next.is_none_or(|next| next.line > lines[lines.len() - 1].line) {
                reader.paragraph(lines);
            }
        }
        reader.chapters(&paragraphs, chapter_ends);
        Heads::read(&mut reader, &paragraphs, (&stops, &tables), chapter_ends);
        reader.pages.faults.sort_by_key(|fault| fault.site.line);
        reader.pages
    }

    /// Where to show a fault that only another setting of the document has: at its line if that is
    /// still on its page or the page is gone, and otherwise at the foot of its page.
    pub fn site_of(&self, fault: &RealFault) -> Option<Site> {
        let lines = self.lines.get(&fault.fault.paragraph)?;
        let now = *lines.get(fault.line_in_paragraph).or(lines.last())?;
        let (page, (_, y, left)) = (fault.foot.page, fault.foot.position);
        let sheets = (1..)
            .zip(&self.numbers)
            .filter(|&(_, &number)| number == page);
        let sheet = sheets
            .map(|(sheet, _)| sheet)
            .min_by_key(|&sheet: &usize| sheet.abs_diff(now.position.0));
        let has_moved = now.page != page && fault.fault.kind != FaultKind::ShortLastPage;
        Some(sheet.filter(|_| has_moved).map_or(now, |sheet| Site {
            page,
            position: (sheet, y, left),
            ..now
        }))
    }
}

struct Reader<'a> {
    proof: &'a Proof,
    survey: &'a Survey,
    is_marked: Vec<bool>,
    pages: Pages,
}

fn is_in_later_column(line: &Line, earlier: &Line) -> bool {
    line.page > earlier.page || line.y < earlier.y
}

impl<'a> Reader<'a> {
    fn line(&self, marked: &Marked) -> &'a Line {
        &self.proof.lines[marked.line]
    }

    fn site(&self, line: usize) -> Site {
        let &Line { page, y, left, .. } = &self.proof.lines[line];
        Site {
            line,
            page: self.pages.numbers.get(page - 1).copied().unwrap_or(1),
            position: (page, y, left),
        }
    }

    fn found(&mut self, kind: FaultKind, lines: &[Marked], index: usize, [site, foot]: [Site; 2]) {
        let paragraph = lines[0].paragraph;
        self.pages.faults.push(RealFault {
            fault: Fault { paragraph, kind },
            passage: paragraph,
            site: Site {
                page: foot.page,
                ..site
            },
            foot,
            line_in_paragraph: index,
        });
    }

    /// The faults inside a paragraph.
    fn paragraph(&mut self, lines: &[Marked]) {
        let sites: Vec<Site> = lines.iter().map(|marked| self.site(marked.line)).collect();
        for before in 1..lines.len() {
            let foot = self.line(&lines[before - 1]);
            if !is_in_later_column(self.line(&lines[before]), foot) {
                continue;
            }
            let hyphen = foot.is_hyphenated().then_some(FaultKind::Hyphen);
            for kind in FaultKind::of_turn(before, lines.len() - before).chain(hyphen) {
                let index = before - usize::from(kind != FaultKind::Widow);
                self.found(kind, lines, index, [sites[index], sites[before - 1]]);
            }
        }
        self.pages.lines.insert(lines[0].paragraph, sites);
    }

    /// How the paragraphs on the page fell, and the chapters that they make.
    fn chapters(&mut self, paragraphs: &[&[Marked]], ends: &[(usize, bool)]) {
        let mut start = 0;
        for (index, &lines) in paragraphs.iter().enumerate() {
            let (first, paragraph) = (self.line(&lines[0]), lines[0].paragraph);
            let next = paragraphs.get(index + 1).map(|next| &next[0]);
            let is_whole = |next: &&Marked| {
                let between = self.proof.lines[lines[0].line..=next.line].windows(2);
                self.line(next).page == first.page
                    && between
                        .into_iter()
                        .all(|pair| pair[1].y + self.leading(paragraph) * 3 > pair[0].y)
            };
            let (last, (excess, excess_after)) = (&lines[lines.len() - 1], self.excess(lines));
            self.pages.paragraphs.push(RealParagraph {
                paragraph,
                lines: lines.len(),
                reach: (next.filter(is_whole))
                    .filter(|next| next.top > lines[0].top && lines[0].top > 0)
                    .map(|next| Units(next.top - lines[0].top)),
                taken: (lines.len() > 1 && !is_in_later_column(self.line(last), first))
                    .then_some(Units(lines[0].foot - last.foot)),
                excess,
                excess_after,
            });
            if let Ok(end) = ends.binary_search_by_key(&paragraph, |end| end.0) {
                let chapter = &paragraphs[std::mem::replace(&mut start, index + 1)..=index];
                if !ends[end].1 {
                    self.last_page(&chapter.concat(), lines);
                }
            }
        }
    }

    /// What a paragraph's lines take beyond their leading, and the lines before the first that does.
    fn excess(&self, lines: &[Marked]) -> (Units, usize) {
        let leading = self.leading(lines[0].paragraph);
        let depths = || lines.iter().map(|marked| self.line(marked).y);
        let steps = std::iter::once(lines[0].top.max(0))
            .chain(depths())
            .zip(depths());
        // Any other step is to a new column, or past something that the probe has seen.
        let extras = steps.map(|(above, y)| {
            Some(y - above - leading).filter(|extra| (1..leading).contains(extra))
        });
        let extras: Vec<Option<i64>> = extras.collect();
        let first = extras.iter().position(Option::is_some);
        (
            Units(extras.iter().flatten().sum()),
            first.unwrap_or(lines.len() - 1),
        )
    }

    fn leading(&self, passage: usize) -> i64 {
        let seen = self
            .survey
            .index_at(passage)
            .map(|index| &self.survey.seen[index]);
        seen.or(self.survey.seen.first())
            .map_or(1, |seen| seen.leading.0)
    }

    /// `chapter` has all the lines of a chapter, and `lines` those of its last paragraph.
    fn last_page(&mut self, chapter: &[Marked], lines: &[Marked]) {
        let is_turn =
            |pair: &&[Marked]| is_in_later_column(self.line(&pair[1]), self.line(&pair[0]));
        let top = chapter
            .windows(2)
            .filter(is_turn)
            .map(|pair| self.line(&pair[1]).y)
            .min();
        let last = &lines[lines.len() - 1];
        let most = self.leading(last.paragraph) * (2 * i64::from(SHORT_PAGE) - 1) / 2;
        let on_page = chapter.windows(2).rev().position(|pair| is_turn(&pair));
        let is_near_top = top.is_some_and(|top| self.line(last).y - top < most);
        if is_near_top && on_page.is_some_and(|others| others < SHORT_PAGE.into()) {
            self.found(
                FaultKind::ShortLastPage,
                lines,
                lines.len() - 1,
                [self.site(last.line); 2],
            );
        }
    }
}
