//! TeX's hyphenation pattern files.

mod dictionary;

pub use self::dictionary::{Dictionary, MAX_WORD, split_exception};

/// Many short words in one allocation.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Words {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Words {
    pub fn push(&mut self, word: impl IntoIterator<Item = u8>) {
        self.bytes.extend(word);
        self.ends.push(self.bytes.len());
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        (0..self.ends.len()).map(|index| self.get(index))
    }

    fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }
}

impl FromIterator<Vec<u8>> for Words {
    fn from_iter<I: IntoIterator<Item = Vec<u8>>>(list: I) -> Words {
        let mut words = Words::default();
        list.into_iter().for_each(|word| words.push(word));
        words
    }
}

/// The words of a pattern file, as written but for `^^` notation.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct PatternFile {
    /// Like `.hy3ph`.
    pub patterns: Words,
    /// Like `ta-ble`.
    pub exceptions: Words,
}

#[derive(Clone, Copy)]
enum Group {
    Patterns,
    Exceptions,
}

impl PatternFile {
    /// Reads the groups `\patterns{…}` and `\hyphenation{…}`, without expanding macros. A file
    /// that has neither is a bare list of patterns. As in troff, nothing is an error.
    pub fn parse(mut text: &[u8]) -> PatternFile {
        let mut file = PatternFile::default();
        let (mut outside, mut word) = (Words::default(), Vec::new());
        let (mut group, mut announced, mut has_groups) = (None, None, false);
        while take_word(&mut text, &mut word) {
            let opening = announced.take();
            let bytes = word.iter().copied();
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
                (_, Some(Group::Patterns)) => file.patterns.push(bytes),
                (_, Some(Group::Exceptions)) => file.exceptions.push(bytes),
                (_, None) => outside.push(bytes),
            }
        }
        if !has_groups {
            file.patterns = outside;
        }
        file
    }
}

/// Moves the next word or brace into `word`, passing over comments. False at the end.
fn take_word(text: &mut &[u8], word: &mut Vec<u8>) -> bool {
    word.clear();
    while let [first, rest @ ..] = *text {
        let (byte, rest) = match (*first, rest) {
            (b'^', [b'^', high, tail @ ..]) => caret_notation(*high, tail),
            plain => plain,
        };
        match byte {
            b'%' | b'{' | b'}' | b' ' | b'\t'..=b'\r' if !word.is_empty() => break,
            b'%' => *text = &rest[memchr::memchr(b'\n', rest).unwrap_or(rest.len())..],
            b' ' | b'\t'..=b'\r' => *text = rest,
            _ => {
                *text = rest;
                word.push(byte);
                if matches!(byte, b'{' | b'}') {
                    break;
                }
            }
        }
    }
    !word.is_empty()
}

/// The byte of `^^e4` or `^^M`, given what follows the carets, and the text after it.
fn caret_notation(first: u8, rest: &[u8]) -> (u8, &[u8]) {
    let hex = |byte: u8| {
        char::from(byte)
            .to_digit(16)
            .filter(|_| !byte.is_ascii_uppercase())
    };
    match (hex(first), rest.first().copied().and_then(hex)) {
        (Some(high), Some(low)) => ((high * 16 + low) as u8, &rest[1..]),
        _ => (first ^ 64, rest),
    }
}

#[cfg(test)]
mod tests;
