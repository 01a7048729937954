//! The patterns and exceptions of a file, searched by the `hyphenation` crate.
//!
//! The crate works on strings, so each hyphenation code is spelled as the character of that number.

use hyphenation::score::Score;
use hyphenation::{Language, Standard};
use hyphenation_commons::dictionary::{Builder, Exceptions, Patterns};
use hyphenation_commons::parse::Parse;
use rustc_hash::FxHashMap;

use super::PatternFile;

/// troff hyphenates a longer run of letters in pieces of this length.
pub const MAX_WORD: usize = 256;

/// The words that have been looked up are forgotten when there are this many.
const MAX_KNOWN: usize = 14_000;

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

#[derive(Debug)]
pub struct Dictionary {
    patterns: Standard,
    exceptions: FxHashMap<Vec<u8>, Vec<usize>>,
    /// A word comes again with other punctuation, and in other fonts.
    known: FxHashMap<Box<[u8]>, Vec<usize>>,
}

impl Dictionary {
    /// Of two entries for the same letters, the later one counts, as in troff.
    pub fn new(file: PatternFile) -> Dictionary {
        // The crate keeps the first of two equal keys, and counts a pattern's bytes in a `u8`.
        let entries = (file.patterns.iter().rev())
            .map(spell)
            .map(|pattern| (Patterns::alphabetical(&pattern), Patterns::tally(&pattern)))
            .filter(|(letters, _)| (1..=u8::MAX.into()).contains(&letters.len()));
        let builder = Builder {
            // This only chooses the crate's margins, and troff's mode is used in their place.
            language: Language::EnglishUS,
            // The crate sorts the keys and removes duplicates, which is all that could fail.
            patterns: Patterns::from_iter(entries).unwrap_or_default(),
            exceptions: Exceptions::default(),
        };
        Dictionary {
            patterns: builder.into(),
            exceptions: file.exceptions.iter().map(split_exception).collect(),
            known: FxHashMap::default(),
        }
    }

    /// The points of a word that the file lists as an exception.
    pub fn exception(&self, letters: &[u8]) -> Option<&[usize]> {
        self.exceptions.get(letters).map(Vec::as_slice)
    }

    /// The number of letters before each point that the patterns allow, in order.
    pub fn points(&mut self, letters: &[u8]) -> Vec<usize> {
        if let Some(points) = self.known.get(letters) {
            return points.clone();
        }
        if self.known.len() >= MAX_KNOWN {
            self.known.clear();
        }
        let points = self.search(letters);
        self.known.insert(letters.into(), points.clone());
        points
    }

    fn search(&self, letters: &[u8]) -> Vec<usize> {
        let word = spell(letters);
        let scores = self.patterns.score(&word);
        let later_letters = word.char_indices().enumerate().skip(1);
        later_letters
            .filter(|&(_, (offset, _))| Standard::denotes_opportunity(scores[offset - 1]))
            .map(|(before, _)| before)
            .collect()
    }
}

fn spell(codes: &[u8]) -> String {
    codes.iter().copied().map(char::from).collect()
}
