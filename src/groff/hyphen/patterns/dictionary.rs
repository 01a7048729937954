//! Liang's algorithm over the patterns of a file.
//!
//! The automaton of the `hyphenation` crate takes the same time for any number of patterns, but
//! for German it takes about as long to build as groff takes to set a letter. So words are matched
//! against the patterns as they were read, until the automaton would have repaid its building.

use std::cell::{Cell, OnceCell};
use std::iter::successors;

use hyphenation::{Language, Standard};
use hyphenation_commons::dictionary::{Builder, Exceptions, Locus, Patterns};
use rustc_hash::FxHashMap;

use super::{PatternFile, Words};

/// troff hyphenates a longer run of letters in pieces of this length.
pub const MAX_WORD: usize = 256;

/// Trying every pattern this often takes about as long as building the automaton.
const TRIES_PER_PATTERN: usize = 48;

/// Following the automaton from one letter takes about as long as trying this many patterns.
const TRIES_PER_LETTER: usize = 12;

/// Patterns are filed under this many of their first letters.
const OPENING: usize = 3;

/// The most letters in a pattern, since the crate counts them in a byte.
const MAX_PATTERN: usize = u8::MAX as usize;

/// The highest digit that a pattern puts before each code of a word between its two dots.
type Levels = [u8; MAX_WORD + 3];

/// Splits an exception into its letters and the number of letters before each hyphen.
pub fn split_exception(word: &[u8]) -> (Vec<u8>, Vec<usize>) {
    let (mut letters, mut points) = (Vec::with_capacity(word.len()), Vec::new());
    for &code in word {
        if code != b'-' {
            letters.push(code);
        } else if !letters.is_empty() && points.last() != Some(&letters.len()) {
            points.push(letters.len());
        }
    }
    (letters, points)
}

/// Patterns and exceptions over hyphenation codes, ready to search.
#[derive(Debug)]
pub struct Dictionary {
    patterns: Words,
    /// The number of the last pattern with each opening, and for each pattern the one before it.
    by_opening: FxHashMap<u32, usize>,
    earlier: Vec<Option<usize>>,
    /// How many more patterns may be tried before the automaton takes over.
    tries_left: Cell<usize>,
    automaton: OnceCell<Standard>,
    exceptions: FxHashMap<Vec<u8>, Vec<usize>>,
}

impl Dictionary {
    /// Of two entries for the same letters, the later one counts.
    pub fn new(file: PatternFile) -> Dictionary {
        let mut by_opening = FxHashMap::default();
        let earlier = (file.patterns.iter().enumerate())
            .map(|(number, pattern)| by_opening.insert(opening(letters(pattern)), number))
            .collect();
        Dictionary {
            by_opening,
            earlier,
            tries_left: Cell::new(file.patterns.ends.len() * TRIES_PER_PATTERN),
            automaton: OnceCell::new(),
            exceptions: file.exceptions.iter().map(split_exception).collect(),
            patterns: file.patterns,
        }
    }

    /// The points of a word that the file lists as an exception.
    pub fn exception(&self, letters: &[u8]) -> Option<&[usize]> {
        self.exceptions.get(letters).map(Vec::as_slice)
    }

    /// The number of letters before each point that the patterns allow, in order.
    pub fn points(&self, letters: &[u8]) -> impl Iterator<Item = usize> + use<> {
        let length = letters.len().min(MAX_WORD);
        let mut dotted = [b'.'; MAX_WORD + 2];
        dotted[1..=length].copy_from_slice(&letters[..length]);
        let word = &dotted[..length + 2];
        let levels = if self.tries_left.get() > 0 {
            self.tries_left
                .update(|left| left + TRIES_PER_LETTER * length);
            self.scan(word)
        } else {
            self.search(word)
        };
        (1..length).filter(move |before| levels[before + 1] % 2 == 1)
    }

    #[cfg(test)]
    pub(super) fn has_automaton(&self) -> bool {
        self.automaton.get().is_some()
    }

    /// Tries, at each letter, the patterns that open with the letters there.
    pub(super) fn scan(&self, word: &[u8]) -> Levels {
        let mut levels: Levels = [0; MAX_WORD + 3];
        for start in 0..word.len() - 1 {
            let openings = (1..=OPENING).map_while(|length| word.get(start..start + length));
            let numbers = openings.flat_map(|codes| {
                let last = self.by_opening.get(&opening(codes.iter().copied()));
                successors(last.copied(), |&number| self.earlier[number])
            });
            // Matches of one length have the same letters, and only the latest of them counts.
            let mut matched = [false; MAX_PATTERN + 1];
            for number in numbers {
                self.tries_left.update(|left| left.saturating_sub(1));
                let pattern = self.patterns.get(number);
                let length = letters(pattern).try_fold(0, |length, code| {
                    (word.get(start + length) == Some(&code)).then_some(length + 1)
                });
                if let Some(seen @ false) = length.and_then(|length| matched.get_mut(length)) {
                    *seen = true;
                    raise(&mut levels[start..], loci(pattern));
                }
            }
        }
        levels
    }

    /// Follows the automaton from each letter.
    pub(super) fn search(&self, word: &[u8]) -> Levels {
        let automaton = self.automaton.get_or_init(|| self.build());
        // The crate's keys are strings, so each code is the character of that number.
        let mut key = [0; 2 * MAX_WORD + 2];
        let mut length = 0;
        for &code in word {
            length += char::from(code).encode_utf8(&mut key[length..]).len();
        }
        let mut levels: Levels = [0; MAX_WORD + 3];
        let offsets = (0..length).filter(|&at| key[at] & 0xC0 != 0x80);
        for (start, at) in offsets.take(word.len() - 1).enumerate() {
            let found = automaton.prefix_tallies(&key[at..length]);
            raise(&mut levels[start..], found.flatten().copied());
        }
        levels
    }

    fn build(&self) -> Standard {
        // The crate keeps the first of two equal keys.
        let entries = (self.patterns.iter().rev())
            .filter(|pattern| (1..=MAX_PATTERN).contains(&letters(pattern).count()))
            .map(|pattern| {
                let key = letters(pattern).map(char::from).collect();
                (key, loci(pattern).collect())
            });
        let builder = Builder {
            // This only chooses the crate's margins, and troff's mode is used in their place.
            language: Language::EnglishUS,
            // The crate sorts the keys and removes duplicates, which is all that could fail.
            patterns: Patterns::from_iter(entries).unwrap_or_default(),
            exceptions: Exceptions::default(),
        };
        builder.into()
    }
}

/// The first few codes, and how many they are, as one number.
fn opening(codes: impl Iterator<Item = u8>) -> u32 {
    codes
        .take(OPENING)
        .fold(1, |all, code| all << 8 | u32::from(code))
}

fn raise(levels: &mut [u8], loci: impl Iterator<Item = Locus>) {
    for Locus { index, value } in loci {
        let level = &mut levels[usize::from(index)];
        *level = value.max(*level);
    }
}

fn letters(pattern: &[u8]) -> impl Iterator<Item = u8> {
    pattern
        .iter()
        .copied()
        .filter(|code| !code.is_ascii_digit())
}

/// A pattern's digits by the number of letters before them. Of several in a row, the last counts.
fn loci(pattern: &[u8]) -> impl Iterator<Item = Locus> {
    let gaps = (0..=u8::MAX).zip(pattern.split(|code| !code.is_ascii_digit()));
    gaps.filter_map(|(index, digits)| {
        let value = digits.last()? - b'0';
        Some(Locus { index, value })
    })
}
