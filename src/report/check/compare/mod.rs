//! Finds what differs between groff's own setting and kpfill's, other than breaks and spacing.

mod align;
mod headers;
mod hyphens;
mod letters;
mod looser;
mod messages;
mod words;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::proof::{Glyph, Line, Proof, Style};
use super::source::Source;
use super::spacing::Margins;
use crate::report::stats::Place;
use align::Tile;
use headers::{Role, without_digits};
use letters::{Alphabet, Gap, Kind, Letter, gap};
pub use looser::LooserLine;
pub use messages::errors_in;

/// Punctuation may hang this many ems into a margin; a dash hangs the farthest.
pub const HANG: f64 = 0.6;
/// Lines whose left edges are within this many ems stand in the same column.
const SAME_COLUMN: f64 = 4.0;
/// A tile shorter than this may be a footnote mark or a list tag that was paired with another like
/// it, so it counts as moved only if it changed places with its neighbour.
const ORDERED_LENGTH: usize = 24;

/// The sort of harm done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Harm {
    /// Text was lost, added, changed, moved, joined or split, or has a hyphen that groff forbids.
    Words,
    /// Text has another font, size or colour.
    Style,
    /// A line passes a margin.
    Margin,
    /// A guard found other conditions than were planned for.
    Guard,
    /// groff has a complaint that it did not have before, or fails.
    Warning,
}

/// One way in which kpfill's setting is not groff's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Difference {
    /// The sort of harm.
    pub kind: Harm,
    /// The line of the source, if it can be found.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// What differs, in a sentence.
    pub message: String,
}

/// One of the two settings.
struct Text<'a> {
    proof: &'a Proof,
    letters: Vec<Letter>,
    roles: Vec<Role>,
}

/// Two settings of a document, and the differences found so far.
pub struct Comparison<'a> {
    plain: Text<'a>,
    filled: Text<'a>,
    source: &'a Source,
    tiles: Vec<Tile>,
    found: Vec<Difference>,
}

/// A document that is harmed throughout needs no more examples than this.
const MAX_DIFFERENCES: usize = 100;

impl<'a> Comparison<'a> {
    /// Finds the differences that show in the two settings alone.
    pub fn new(plain: &'a Proof, filled: &'a Proof, source: &'a Source) -> Self {
        let mut alphabet = Alphabet::default();
        let mut text = |proof, roles| Text {
            proof,
            letters: alphabet.spell(proof, source.numbers_lines()),
            roles,
        };
        let [plain_roles, filled_roles] = headers::find([plain, filled]);
        let mut comparison = Comparison {
            plain: text(plain, plain_roles),
            filled: text(filled, filled_roles),
            source,
            tiles: Vec::new(),
            found: Vec::new(),
        };
        let alignment = align::align(&comparison.plain.letters, &comparison.filled.letters);
        comparison.check_words(&alignment);
        comparison.check_order(&alignment.tiles);
        comparison.check_margins(&alignment.tiles);
        comparison.check_heads();
        comparison.found.extend(messages::new_in(filled, plain));
        comparison.tiles = alignment.tiles;
        comparison
    }

    pub fn into_differences(mut self) -> Vec<Difference> {
        self.found.truncate(MAX_DIFFERENCES);
        self.found
    }

    /// The source line of a letter of the plain setting.
    fn place(&self, at: usize) -> Option<Place> {
        let share = at as f64 / self.plain.letters.len().max(1) as f64;
        let (before, after) = self.plain.context(at, Source::CONTEXT);
        self.source.locate(&before, &after, share)
    }

    /// Notes a difference at a letter of the plain setting.
    fn note(&mut self, kind: Harm, at: usize, message: String) {
        if self.found.len() < MAX_DIFFERENCES {
            let place = self.place(at);
            self.found.push(Difference {
                kind,
                place,
                message,
            });
        }
    }

    /// Finds text that has moved within a column. Across the end of a column, footnotes and floats
    /// rightly change places with the text.
    fn check_order(&mut self, tiles: &[Tile]) {
        let text: Vec<&Tile> = tiles
            .iter()
            .filter(|tile| !self.plain.is_header(tile.plain))
            .collect();
        let is_long = |tile: &Tile| tile.length >= ORDERED_LENGTH;
        let long: Vec<&Tile> = text.iter().copied().filter(|tile| is_long(tile)).collect();
        let short = text
            .windows(2)
            .filter(|pair| !pair.iter().any(|tile| is_long(tile)));
        for pair in long.windows(2).chain(short) {
            let (first, second) = (pair[0], pair[1]);
            let swapped = !is_long(first)
                && first.plain + first.length == second.plain
                && second.filled + second.length == first.filled;
            let is_sure = |tile| is_long(tile) && self.plain.is_unique(tile);
            if second.filled < first.filled
                && self
                    .plain
                    .in_one_column(first.plain, second.plain + second.length - 1)
                && self
                    .filled
                    .in_one_column(second.filled, first.filled + first.length - 1)
                && (swapped || (is_sure(first) && is_sure(second)))
            {
                let message = format!("“{}” has moved", self.plain.quote(second.plain));
                self.note(Harm::Words, second.plain, message);
            }
        }
    }

    /// Finds running heads that took on the letterspacing or glyph scaling of the line that sprang
    /// their trap.
    fn check_heads(&mut self) {
        let mut looks: FxHashMap<String, FxHashSet<_>> = FxHashMap::default();
        for (line, look) in self.plain.heads() {
            looks.entry(without_digits(line)).or_default().insert(look);
        }
        for (line, look) in self.filled.heads() {
            if looks
                .get(&without_digits(line))
                .is_some_and(|known| !known.contains(&look))
            {
                let Line { text, page, .. } = line;
                self.found.push(Difference {
                    kind: Harm::Style,
                    place: None,
                    message: format!("page {page}: the running head “{text}” changes its font, size or letterspacing"),
                });
            }
        }
    }

    /// Holds each line to the margins of the line where groff alone sets its first letter.
    fn check_margins(&mut self, tiles: &[Tile]) {
        let lines = &self.plain.proof.lines;
        let margins = Margins::of(&[self.plain.proof]);
        let leftmost = lines.iter().map(|line| line.left).min().unwrap_or_default();
        let mut rights: Vec<i64> = lines.iter().map(|line| line.right).collect();
        rights.sort_unstable();
        for (at, filled_at) in tiles.iter().flat_map(Tile::pairs) {
            if !self.filled.starts_line(filled_at) {
                continue;
            }
            let (was, line) = (self.plain.line(at), self.filled.line(filled_at));
            // Facing pages may have different margins.
            if was.page % 2 != line.page % 2 || self.filled.is_header(filled_at) {
                continue;
            }
            let ems = |distance| line.style.ems(distance);
            let next_right =
                rights.get(rights.partition_point(|&right| ems(line.right - right) > HANG));
            let seen_before = next_right.is_some_and(|right| ems(right - line.right) <= HANG);
            let overhang = match margins.under(was) {
                _ if ems(leftmost - line.left) > 2.0 * HANG => leftmost - line.left,
                Some(margin) if !seen_before && ems(line.left - was.left).abs() < SAME_COLUMN => {
                    line.right - margin
                }
                _ => 0,
            };
            if ems(overhang) > HANG {
                let (text, ems) = (&line.text, ems(overhang));
                let message = format!("“{text}” passes the margin by {ems:.1} em");
                self.note(Harm::Margin, at, message);
            }
        }
    }
}

impl Tile {
    /// The place of each of its letters in the plain setting and in the filled one.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (self.plain..self.plain + self.length).zip(self.filled..)
    }
}

impl<'a> Text<'a> {
    fn line(&self, at: usize) -> &'a Line {
        &self.proof.lines[self.letters[at].line as usize]
    }

    fn starts_line(&self, at: usize) -> bool {
        at == 0 || self.letters[at - 1].line != self.letters[at].line
    }

    fn is_header(&self, at: usize) -> bool {
        self.roles[self.letters[at].line as usize] != Role::Text
    }

    /// Each running head, with the letterspacing and the style in which it begins.
    fn heads(&self) -> impl Iterator<Item = (&'a Line, (i64, &'a Style))> {
        let lines = self.proof.lines.iter().zip(&self.roles);
        let heads = lines.filter(|(_, role)| **role == Role::RunningHead);
        heads.map(|(line, _)| {
            (
                line,
                (line.track, self.proof.style(&self.proof.glyphs(line)[0])),
            )
        })
    }

    /// Whether the tile's letters occur nowhere else, so that it cannot be paired with another copy.
    fn is_unique(&self, tile: &Tile) -> bool {
        let own = &self.letters[tile.plain..][..tile.length];
        let same = |other: &&[Letter]| own.iter().zip(*other).all(|(a, b)| a.key == b.key);
        self.letters
            .windows(tile.length)
            .filter(same)
            .nth(1)
            .is_none()
    }

    /// Whether the lines from one letter to another run down one page.
    fn in_one_column(&self, from: usize, to: usize) -> bool {
        let lines = self.letters[from].line as usize..=self.letters[to].line as usize;
        let mut pairs = self.proof.lines[lines].windows(2);
        pairs.all(|pair| pair[0].page == pair[1].page && pair[0].y < pair[1].y)
    }

    /// The `reach` letters before `at`, and those from `at` on, without spaces.
    fn context(&self, at: usize, reach: usize) -> (String, String) {
        let spell = |letters: &[Letter]| {
            let spelled = letters.iter().map(|letter| match letter.kind {
                Kind::Character(character) => character.to_string(),
                Kind::Number => letter.value.to_string(),
                Kind::Mark => String::new(),
            });
            spelled.collect()
        };
        let (before, after) = self.letters.split_at(at.min(self.letters.len()));
        let before = &before[before.len().saturating_sub(reach)..];
        (spell(before), spell(&after[..after.len().min(reach)]))
    }

    /// The few words around a letter, as they are set.
    fn quote(&self, at: usize) -> String {
        const REACH: usize = 12;
        let Some(last) = self.letters.len().checked_sub(1) else {
            return String::new();
        };
        let ends = [at.saturating_sub(REACH), at + REACH];
        let [from, to] = ends.map(|at| &self.letters[at.min(last)]);
        let mut quote = String::new();
        for number in from.line..=to.line {
            let line = &self.proof.lines[number as usize];
            let is_joined =
                |last: &_, next: &Glyph| !next.spaced || gap(line, last, next) == Gap::None;
            let mut place = 0;
            for word in self.proof.glyphs(line).chunk_by(is_joined) {
                let start = (number, place);
                place += word.len() as u32;
                if (number, place) > (from.line, from.glyph) && start <= (to.line, to.glyph) {
                    quote.extend(word.iter().map(|glyph| self.proof.spelling(glyph)));
                    quote.push(' ');
                }
            }
            quote.push_str("/ ");
        }
        quote.strip_suffix(" / ").unwrap_or(&quote).into()
    }
}
