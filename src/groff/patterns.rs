//! TeX's hyphenation pattern files, and the dictionary built from them.

use hyphenation::{Language, Standard};
use hyphenation_commons::dictionary::{Builder, Exceptions, Locus, Patterns};
use rustc_hash::FxHashMap;

/// troff hyphenates a longer run of letters in pieces of this length.
pub const MAX_WORD: usize = 256;

/// The words of a pattern file, as written but for `^^` notation.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct PatternFile {
    /// Like `.hy3ph`.
    pub patterns: Vec<Vec<u8>>,
    /// Like `ta-ble`.
    pub exceptions: Vec<Vec<u8>>,
}

#[derive(Clone, Copy)]
enum Group {
    Patterns,
    Exceptions,
}

impl PatternFile {
    /// Reads the groups `\patterns{…}` and `\hyphenation{…}`, without expanding macros. A file
    /// that has neither is a bare list of patterns. As in troff, nothing is an error.
    pub fn parse(text: &[u8]) -> PatternFile {
        let mut file = PatternFile::default();
        let mut outside = Vec::new();
        let (mut group, mut announced, mut has_groups) = (None, None, false);
        for word in words(text) {
            let opening = announced.take();
            match (word.as_slice(), group) {
                (b"{", _) => {
                    group = group.or(opening);
                    has_groups |= group.is_some();
                }
                (b"}", _) => group = None,
                (word, _) if word.ends_with(b"\\patterns") => announced = Some(Group::Patterns),
                (word, _) if word.ends_with(b"\\hyphenation") => {
                    announced = Some(Group::Exceptions)
                }
                (word, _) if word.ends_with(b"\\endinput") => break,
                (_, Some(Group::Patterns)) => file.patterns.push(word),
                (_, Some(Group::Exceptions)) => file.exceptions.push(word),
                (_, None) => outside.push(word),
            }
        }
        if !has_groups {
            file.patterns = outside;
        }
        file
    }
}

/// Splits text into words and braces, dropping comments.
fn words(mut text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let hex = |byte: u8| {
        char::from(byte)
            .to_digit(16)
            .filter(|_| !byte.is_ascii_uppercase())
    };
    std::iter::from_fn(move || {
        let mut word = Vec::new();
        while let [first, rest @ ..] = text {
            let (byte, rest) = match (*first, rest) {
                (b'^', [b'^', high, tail @ ..]) => {
                    match (hex(*high), tail.first().copied().and_then(hex)) {
                        (Some(high), Some(low)) => ((high * 16 + low) as u8, &tail[1..]),
                        _ => (high ^ 64, tail),
                    }
                }
                plain => plain,
            };
            let ends_word = byte.is_ascii_whitespace() || b"%{}".contains(&byte);
            if ends_word && !word.is_empty() {
                break;
            }
            text = rest;
            match byte {
                b'%' => text = &text[memchr::memchr(b'\n', text).unwrap_or(text.len())..],
                b'{' | b'}' => return Some(vec![byte]),
                _ if ends_word => {}
                _ => word.push(byte),
            }
        }
        (!word.is_empty()).then_some(word)
    })
}

/// Splits an exception into its letters and the number of letters before each hyphen.
pub fn split_exception(word: impl IntoIterator<Item = u8>) -> (Vec<u8>, Vec<usize>) {
    let (mut letters, mut points) = (Vec::new(), Vec::new());
    for code in word {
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
    patterns: Standard,
    exceptions: FxHashMap<Vec<u8>, Vec<usize>>,
}

impl Dictionary {
    /// Of two entries for the same letters, the later one counts.
    pub fn new(file: &PatternFile) -> Dictionary {
        // The crate keeps the first of two equal keys.
        let entries = file
            .patterns
            .iter()
            .rev()
            .filter_map(|pattern| tally(pattern));
        let builder = Builder {
            // This only chooses the crate's margins, and troff's mode is used in their place.
            language: Language::EnglishUS,
            // The crate sorts the keys and removes duplicates, which is all that could fail.
            patterns: Patterns::from_iter(entries).unwrap_or_default(),
            exceptions: Exceptions::default(),
        };
        let exceptions = file
            .exceptions
            .iter()
            .map(|word| split_exception(word.iter().copied()));
        Dictionary {
            patterns: builder.into(),
            exceptions: exceptions.collect(),
        }
    }

    /// The points of a word that the file lists as an exception.
    pub fn exception(&self, letters: &[u8]) -> Option<&[usize]> {
        self.exceptions.get(letters).map(Vec::as_slice)
    }

    /// The number of letters before each point that the patterns allow, in order.
    pub fn points(&self, letters: &[u8]) -> impl Iterator<Item = usize> + use<> {
        let letters = &letters[..letters.len().min(MAX_WORD)];
        // The crate's keys are strings, so each code is the character of that number.
        let mut key = [0; 2 * MAX_WORD + 2];
        let mut length = 0;
        for &code in b".".iter().chain(letters).chain(b".") {
            length += char::from(code).encode_utf8(&mut key[length..]).len();
        }
        let mut levels = [0; MAX_WORD + 3];
        let starts = (0..length).filter(|&at| key[at] & 0xC0 != 0x80);
        for (letter, at) in starts.enumerate().take(letters.len() + 1) {
            for locus in self.patterns.prefix_tallies(&key[at..length]).flatten() {
                if let Some(level) = levels.get_mut(letter + usize::from(locus.index)) {
                    *level = locus.value.max(*level);
                }
            }
        }
        (1..letters.len()).filter(move |before| levels[before + 1] % 2 == 1)
    }
}

/// A pattern's letters, and its digits by the number of letters before them.
fn tally(pattern: &[u8]) -> Option<(String, Vec<Locus>)> {
    let mut letters = String::with_capacity(pattern.len());
    let mut loci: Vec<Locus> = Vec::new();
    let mut index = 0u8;
    for &code in pattern {
        if code.is_ascii_digit() {
            loci.pop_if(|last| last.index == index);
            loci.push(Locus {
                index,
                value: code - b'0',
            });
        } else {
            letters.push(code.into());
            index = index.checked_add(1)?;
        }
    }
    (index > 0).then_some((letters, loci))
}

#[cfg(test)]
mod tests;
