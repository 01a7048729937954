//! Judges the hyphens at which the two settings differ.
//!
//! Neither setting shows whether a hyphen at a line end is the author's, or whether groff would
//! allow one there. A third, the narrow setting, shows both: groff has broken it wherever it can.

use super::align::{Tile, align};
use super::letters::{Alphabet, Gap, Kind, Letter};
use super::words::is_letter;
use super::{Comparison, Harm};
use crate::report::check::baseline::Pages;
use crate::report::check::proof::Proof;

/// No hyphenation mode asks for more letters than this on either side of a hyphen.
const MAX_MINIMUM: usize = 3;
/// A shorter tile of the narrow setting may be a piece of some other word.
const SURE_LENGTH: usize = 12;

/// The place between a letter and the next, in the plain setting and in the filled one.
#[derive(Clone, Copy)]
struct Join {
    plain: usize,
    filled: usize,
    /// False if a header or a footnote comes between the letters in either setting.
    is_whole: bool,
}

impl Comparison<'_> {
    /// `set_narrow` is called only if some hyphen is in doubt. Unless it sets the document
    /// `with_groffs_patterns`, it breaks between any two ASCII letters of a word that may be broken.
    pub fn check_hyphens<E>(
        &mut self,
        with_groffs_patterns: bool,
        set_narrow: impl Fn(Pages) -> Result<Proof, E>,
    ) -> Result<(), E> {
        let joins: Vec<Join> = self.doubtful_joins().collect();
        if joins.is_empty() {
            return Ok(());
        }
        let narrow = Narrow::new(self, &set_narrow(Pages::Long)?);
        let mut forbidden = Vec::new();
        for join in joins {
            let Some(answer) = narrow.answer(join.plain) else {
                continue;
            };
            match explain(&self.filled.letters[join.filled], join, &answer) {
                Hyphens::AsWritten => {}
                // The comparison of words has noted those that no added hyphen could explain.
                Hyphens::Changed if !self.same_join(join.plain, join.filled) => {}
                Hyphens::Changed => self.note_change(join.plain, join.filled),
                Hyphens::Added => {
                    let is_known = answer.was_tried
                        && (with_groffs_patterns || is_amid_ascii(&self.plain.letters, join.plain));
                    if is_known && !answer.letter.may_hyphenate {
                        forbidden.push(join);
                    }
                }
            }
        }
        // A package may turn hyphenation back on at the top of each page, as mm does.
        if !forbidden.is_empty()
            && let Ok(paged) = set_narrow(Pages::Usual)
        {
            let paged = Narrow::new(self, &paged);
            let allows = |answer: Answer| answer.letter.may_hyphenate;
            forbidden.retain(|join| !paged.answer(join.plain).is_some_and(allows));
        }
        for join in forbidden {
            let text = self.filled.quote(join.filled);
            let message = format!("“{text}” has a hyphen where groff allows none");
            self.note(Harm::Words, join.plain, message);
        }
        Ok(())
    }

    /// Where one setting ends a line with a hyphen and the other does not.
    fn doubtful_joins(&self) -> impl Iterator<Item = Join> {
        let joins = self.tiles.iter().flat_map(|tile| {
            tile.pairs().map(|(plain, filled)| Join {
                plain,
                filled,
                is_whole: plain + 1 < tile.plain + tile.length,
            })
        });
        joins.filter(|join| {
            let plain = &self.plain.letters[join.plain];
            let filled = &self.filled.letters[join.filled];
            let form = |letter: &Letter| (letter.hyphenated, letter.hyphens, letter.carried);
            (plain.hyphenated || filled.hyphenated)
                && form(plain) != form(filled)
                && !self.plain.is_header(join.plain)
                && !self.filled.is_header(join.filled)
        })
    }
}

/// A narrow setting, aligned with the plain one.
struct Narrow {
    letters: Vec<Letter>,
    tiles: Vec<Tile>,
    /// For each line, whether groff tried to hyphenate all of it.
    tried: Vec<bool>,
}

/// What a narrow setting shows of the place after a letter.
struct Answer {
    letter: Letter,
    /// Whether the next letter follows it directly.
    is_whole: bool,
    was_tried: bool,
}

impl Narrow {
    fn new(comparison: &Comparison, proof: &Proof) -> Narrow {
        let (mut alphabet, numbered) = (Alphabet::default(), comparison.source.numbers_lines());
        let plain = alphabet.spell(comparison.plain.proof, numbered);
        let letters = alphabet.spell_narrow(proof, numbered);
        let mut tiles = align(&plain, &letters).tiles;
        tiles.retain(|tile| tile.length >= SURE_LENGTH.min(plain.len()));
        // groff tries only a line's last word, and of that only what follows the last vertical
        // motion or the like. But an author forbids nothing by putting a footnote mark on a word.
        let lines = proof.lines.iter();
        let tried = lines
            .map(|line| line.spaces == 0 && line.is_plain)
            .collect();
        Narrow {
            letters,
            tiles,
            tried,
        }
    }

    /// `at` is a letter of the plain setting.
    fn answer(&self, at: usize) -> Option<Answer> {
        let begun = &self.tiles[..self.tiles.partition_point(|tile| tile.plain <= at)];
        let tile = begun.last().filter(|tile| at < tile.plain + tile.length)?;
        let letter = self.letters[tile.filled + at - tile.plain];
        Some(Answer {
            letter,
            is_whole: at + 1 < tile.plain + tile.length,
            was_tried: self.tried[letter.line as usize],
        })
    }
}

/// How the hyphens after a letter of the filled setting compare with the author's.
enum Hyphens {
    AsWritten,
    /// There is one more, at the end of the line.
    Added,
    Changed,
}

fn explain(filled: &Letter, join: Join, answer: &Answer) -> Hyphens {
    // The hyphens that the author wrote, and how many of them end a line that breaks here.
    let (written, before) = (answer.letter.hyphens, answer.letter.own_hyphens());
    let has_one_more = filled.hyphenated && filled.hyphens.checked_sub(1) == Some(written);
    if !(join.is_whole && answer.is_whole) {
        // A hyphen on the next line may be a header's, as in "- 2 -".
        match filled.hyphenated && filled.own_hyphens() > written {
            true => Hyphens::Added,
            false => Hyphens::AsWritten,
        }
    } else if has_one_more && filled.own_hyphens().checked_sub(1) == Some(before) {
        Hyphens::Added
    } else if has_one_more && (written, before, filled.carried) == (1, 1, 1) {
        // Czech, Slovak, Polish and Portuguese repeat a compound's hyphen on the next line.
        Hyphens::AsWritten
    } else if filled.hyphens == written {
        Hyphens::AsWritten
    } else {
        Hyphens::Changed
    }
}

/// Whether the place after a letter has enough ASCII letters on both sides for any mode.
fn is_amid_ascii(letters: &[Letter], at: usize) -> bool {
    let is_ascii = |letter: &Letter| {
        is_letter(letter) && matches!(letter.kind, Kind::Character(letter) if letter.is_ascii())
    };
    let start = (at + 1).checked_sub(MAX_MINIMUM);
    let around = start.and_then(|start| letters.get(start..start + 2 * MAX_MINIMUM));
    around.is_some_and(|around| {
        let is_joined = |letter: &Letter| letter.gap == Gap::None && letter.hyphens == 0;
        around.iter().all(is_ascii) && around[..around.len() - 1].iter().all(is_joined)
    })
}
