//! Explains what the alignment leaves over, and checks what lies between the letters it pairs.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::Alignment;
use super::letters::{Gap, Kind, Letter};
use super::{Comparison, Harm, Text};
use crate::report::check::source::{
    BREAK_POINT, FIXED_HYPHEN, NARROW_SPACE, NO_BREAK_SPACE, Source, TAB,
};

/// Footnotes on one page are numbered no higher than this.
const MAX_FOOTNOTE: u64 = 99;

impl Comparison<'_> {
    pub(super) fn check_words(&mut self, alignment: &Alignment) {
        let mut added = self.filled.without_headers(&alignment.added);
        for lost in self.plain.without_headers(&alignment.lost) {
            let earlier = alignment
                .tiles
                .partition_point(|tile| tile.plain < lost.start);
            let tile = alignment.tiles[..earlier].last();
            let expected = tile.map_or(0, |tile| tile.filled + tile.length);
            let instead = added.iter().position(|run| run.start == expected);
            let instead = instead.map_or(expected..expected, |at| added.remove(at));
            self.explain(lost, instead);
        }
        for run in added {
            let earlier = alignment
                .tiles
                .iter()
                .filter(|tile| tile.filled < run.start);
            let tile = earlier.max_by_key(|tile| tile.filled);
            let at = tile.map_or(0, |tile| tile.plain + tile.length);
            self.explain(at..at, run);
        }
        let missing = self.missing_numbers();
        for tile in &alignment.tiles {
            for (at, filled_at) in tile.pairs() {
                let inner = at + 1 < tile.plain + tile.length;
                let renumbered = !self.same_number(at, filled_at)
                    && missing.contains(&self.plain.letters[at].value);
                if renumbered || (inner && !self.same_join(at, filled_at)) {
                    self.note_change(at, filled_at);
                }
            }
        }
    }

    /// The numbers that kpfill's setting has fewer of. Any other is still there, and differs from
    /// its partner only because passages that are otherwise alike have been paired crosswise.
    fn missing_numbers(&self) -> FxHashSet<u64> {
        let mut balance: FxHashMap<u64, i64> = FxHashMap::default();
        for (text, weight) in [(&self.plain, 1), (&self.filled, -1)] {
            for (at, letter) in text.letters.iter().enumerate() {
                if letter.kind == Kind::Number && !text.is_header(at) {
                    *balance.entry(letter.value).or_default() += weight;
                }
            }
        }
        balance.retain(|_, surplus| *surplus > 0);
        balance.into_keys().collect()
    }

    /// Names the first letter that differs between two uncovered stretches.
    fn explain(&mut self, lost: Range<usize>, added: Range<usize>) {
        let (plain, filled) = (&self.plain.letters, &self.filled.letters);
        // A page reference that has changed is left uncovered if the new number was paired with
        // an equal page number in a header.
        let is_number =
            |letter: Option<&Letter>| letter.is_some_and(|letter| letter.kind == Kind::Number);
        if lost.len() + added.len() == 1
            && is_number(plain.get(lost.start))
            && is_number(filled.get(added.start))
            && plain[lost.start].key == filled[added.start].key
            && plain[lost.start].value != filled[added.start].value
            && self.same_number(lost.start, added.start)
        {
            return;
        }
        let pairs = lost.clone().zip(added.clone());
        let alike = pairs
            .take_while(|&(a, b)| plain[a].key == filled[b].key)
            .count();
        let (at, filled_at) = (lost.start + alike, added.start + alike);
        let kinds = |letters: &[Letter], at: usize| -> Vec<Kind> {
            letters
                .iter()
                .skip(at)
                .take(4)
                .map(|letter| letter.kind)
                .collect()
        };
        if at < lost.end && filled_at < added.end && kinds(plain, at) == kinds(filled, filled_at) {
            let (was, now) = (self.plain.style(at), self.filled.style(filled_at));
            let message = format!("“{}” changes from {was} to {now}", self.plain.quote(at));
            self.note(Harm::Style, at, message);
        } else {
            self.note_change(at, filled_at);
        }
    }

    pub(super) fn note_change(&mut self, at: usize, filled_at: usize) {
        let (was, now) = (self.plain.quote(at), self.filled.quote(filled_at));
        self.note(Harm::Words, at, format!("“{was}” becomes “{now}”"));
    }

    /// Page and footnote numbers may change; a number that the author typed may not.
    fn same_number(&self, at: usize, filled_at: usize) -> bool {
        let values = [
            self.plain.letters[at].value,
            self.filled.letters[filled_at].value,
        ];
        if values[0] == values[1] || self.plain.is_header(at) || self.filled.is_header(filled_at) {
            return true;
        }
        let pages = self
            .plain
            .proof
            .pages
            .iter()
            .chain(&self.filled.proof.pages);
        let highest = pages
            .map(|page| page.unsigned_abs())
            .fold(MAX_FOOTNOTE, u64::max);
        let (before, after) = self.plain.context(at, Source::CONTEXT);
        values.iter().all(|&value| value <= highest + 1) && !self.source.holds(&before, &after)
    }

    /// Whether a letter and the next are joined alike in both settings, but for a line break.
    pub(super) fn same_join(&self, at: usize, filled_at: usize) -> bool {
        let (plain, filled) = (&self.plain.letters[at], &self.filled.letters[filled_at]);
        // A page number may have been paired with a number in the text; what follows them differs.
        let is_mismatched =
            |ahead| self.plain.is_header(at + ahead) != self.filled.is_header(filled_at + ahead);
        if is_mismatched(0) || is_mismatched(1) {
            return true;
        }
        let in_word = || is_letter(plain) && is_letter(&self.plain.letters[at + 1]);
        let adds_hyphen = |broken: &Letter, other: &Letter| {
            broken.hyphenated
                && broken.hyphens.checked_sub(1) == Some(other.hyphens)
                && (other.gap < Gap::Space
                    || (other.gap == Gap::LineEnd && (!in_word() || broken.carried > 0)))
        };
        let joined_by = |joint| {
            let (before, after) = self.plain.context(at + 1, 1);
            self.source.joins(&before, joint, &after)
        };
        if plain.hyphens != filled.hyphens {
            // Whether groff allows the hyphen, and whether the author wrote one, is asked later.
            return adds_hyphen(plain, filled)
                || adds_hyphen(filled, plain)
                || ((plain.hyphens, filled.hyphens) == (0, 1) && joined_by(FIXED_HYPHEN));
        }
        match (plain.gap.min(filled.gap), plain.gap.max(filled.gap)) {
            // The width of a tab depends on where the line began, and may be next to nothing.
            (Gap::None, Gap::Space) => [TAB, NARROW_SPACE, NO_BREAK_SPACE]
                .into_iter()
                .any(joined_by),
            (Gap::None, Gap::LineEnd) if plain.hyphens == 0 => {
                let harmful = in_word() || self.plain.is_closing_punctuation(at + 1);
                !harmful || joined_by(BREAK_POINT)
            }
            _ => true,
        }
    }
}

/// Whether it belongs to a script that breaks words only with a hyphen.
pub(super) fn is_letter(letter: &Letter) -> bool {
    matches!(letter.kind, Kind::Character(letter) if letter.is_alphabetic() && letter < '\u{E00}')
}

impl Text<'_> {
    /// What remains of `runs` when running heads and the like are taken out.
    fn without_headers(&self, runs: &[Range<usize>]) -> Vec<Range<usize>> {
        let remains = runs.iter().filter_map(|run| {
            let mut text = run.clone().filter(|&at| !self.is_header(at));
            let first = text.next()?;
            Some(first..text.next_back().unwrap_or(first) + 1)
        });
        remains.collect()
    }

    /// Whether the letter is a stop that ends a word, and so must not begin a line.
    fn is_closing_punctuation(&self, at: usize) -> bool {
        let letter = &self.letters[at];
        matches!(letter.kind, Kind::Character(',' | '.' | ';')) && letter.gap >= Gap::Space
    }

    fn style(&self, at: usize) -> String {
        let glyph = &self.proof.glyphs(self.line(at))[self.letters[at].glyph as usize];
        let style = self.proof.style(glyph);
        let points = style.em as f64 * 72.0 / self.proof.resolution.max(1) as f64;
        let font = format!("{} {}", style.font, (points * 10.0).round() / 10.0);
        match style.colour.as_str() {
            "" | "d" => font,
            colour => format!("{font} in colour {colour}"),
        }
    }
}
