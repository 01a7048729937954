//! The plain words that have been set in one style, so that each is measured and hyphenated once.
//!
//! Finding a word costs little but the wait for memory. So entries are small, the common ones lie
//! together, and a line's words are looked up in a loop with nothing else to do.

use std::hash::BuildHasher;
use std::num::NonZeroU128;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::linebreak::item::{Discretionary, Item, Material};

/// The bytes of a word, if they are few enough. No plain word has a zero byte.
type Key = Option<NonZeroU128>;

const KEY_BYTES: usize = size_of::<Key>();

/// A word as it was set. Most are one box.
#[derive(Debug)]
#[repr(align(64))]
pub struct Entry {
    key: Key,
    pub first: Material,
    rest: Range<u32>,
    pub ends_sentence: bool,
}

/// A point at which a word may be broken, and the box after it.
#[derive(Debug)]
pub struct Syllable {
    /// Where it begins in its word.
    pub offset: u32,
    pub point: Discretionary,
    pub letters: Material,
}

/// A word of a line.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub span: Range<usize>,
    key: Key,
    /// Its number in the lexicon, if it has been found there.
    pub entry: Option<u32>,
}

/// A plain line, split into words. Its lists serve for line after line.
#[derive(Default)]
pub struct Words {
    padded: Vec<u8>,
    pub all: Vec<Occurrence>,
}

impl Words {
    /// The end of a short word is found without a loop over its letters.
    pub fn split(&mut self, line: &[u8]) {
        const ONES: u128 = u128::MAX / 0xFF;
        self.all.clear();
        self.padded.clear();
        self.padded.extend_from_slice(line);
        self.padded.extend_from_slice(&[b' '; KEY_BYTES - 1]);
        let mut at = 0;
        while let Some(window) = self.padded.get(at..).and_then(<[u8]>::first_chunk) {
            let window = u128::from_le_bytes(*window);
            // The lowest bit set is in the first byte that is a space.
            let unlike = window ^ (ONES * u128::from(b' '));
            let spaces = unlike.wrapping_sub(ONES) & !unlike & (ONES << 7);
            let (length, key) = match spaces.trailing_zeros() as usize / 8 {
                length @ ..KEY_BYTES => (length, window & ((1 << (8 * length)) - 1)),
                _ => (memchr::memchr(b' ', &self.padded[at..]).unwrap_or(0), 0),
            };
            if length > 0 {
                self.all.push(Occurrence {
                    span: at..at + length,
                    key: NonZeroU128::new(key),
                    entry: None,
                });
            }
            at += length + 1;
        }
    }
}

#[derive(Default)]
pub struct Lexicon {
    /// In the order in which they were met.
    entries: Vec<Entry>,
    syllables: Vec<Syllable>,
    /// The numbers of the entries that have keys, and of the others.
    short: HashTable<u32>,
    long: FxHashMap<Box<[u8]>, u32>,
}

impl Lexicon {
    /// How many boxes it holds.
    pub fn size(&self) -> usize {
        self.entries.len() + self.syllables.len()
    }

    #[inline]
    pub fn find(&self, word: &Occurrence, line: &[u8]) -> Option<u32> {
        let is_it = |&number: &u32| self.entries[number as usize].key == word.key;
        match word.key {
            Some(_) => self.short.find(hash(word.key), is_it).copied(),
            None => self.long.get(&line[word.span.clone()]).copied(),
        }
    }

    #[inline]
    pub fn get(&self, number: u32) -> (&Entry, &[Syllable]) {
        let entry = &self.entries[number as usize];
        let rest = entry.rest.start as usize..entry.rest.end as usize;
        (entry, &self.syllables[rest])
    }

    /// Remembers what `set` gives for a word: boxes with a point between each two, and their offsets.
    pub fn add(
        &mut self,
        word: &Occurrence,
        line: &[u8],
        ends_sentence: bool,
        set: impl FnOnce(&mut dyn FnMut(Item, usize)),
    ) -> u32 {
        let (mut first, mut point) = (Material::default(), None);
        let start = self.syllables.len() as u32;
        set(&mut |item, offset| match (item, point.take()) {
            (Item::Discretionary(next), _) => point = Some(next),
            (Item::Box(letters), None) => first = letters,
            (Item::Box(letters), Some(point)) => self.syllables.push(Syllable {
                offset: offset as u32,
                point,
                letters,
            }),
            _ => {}
        });
        let number = self.entries.len() as u32;
        self.entries.push(Entry {
            key: word.key,
            first,
            rest: start..self.syllables.len() as u32,
            ends_sentence,
        });
        let rehash = |&number: &u32| hash(self.entries[number as usize].key);
        match word.key {
            Some(_) => _ = self.short.insert_unique(hash(word.key), number, rehash),
            None => _ = self.long.insert(line[word.span.clone()].into(), number),
        }
        number
    }
}

#[inline]
fn hash(key: Key) -> u64 {
    FxBuildHasher.hash_one(key.map_or(0, NonZeroU128::get))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_word_of_any_length_finds_its_own_entry() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut words, mut lexicon) = (Words::default(), Lexicon::default());
        let mut numbers = FxHashMap::default();
        for _ in 0..10_000 {
            // `!` and 0xA0 differ from a space by one bit.
            let letters = b"aaaaaaaaaaaaaaaaaaaab!\x1F\xA0\xFF  ";
            let length = rng.usize(..60);
            let line: Vec<u8> = (0..length).map(|_| *rng.choice(letters).unwrap()).collect();
            words.split(&line);
            let expected = line.split(|&byte| byte == b' ');
            let found = words.all.iter().map(|word| &line[word.span.clone()]);
            assert!(found.eq(expected.filter(|word| !word.is_empty())));
            for word in &words.all {
                let spelling = line[word.span.clone()].to_vec();
                assert_eq!(lexicon.find(word, &line).as_ref(), numbers.get(&spelling));
                let add = || lexicon.add(word, &line, false, |_| {});
                numbers.entry(spelling).or_insert_with(add);
            }
        }
        assert!(lexicon.long.len() > 1000 && lexicon.short.len() > 1000);
    }
}
