//! The plain words that have been set in one style, so that each is measured and hyphenated once.

use std::hash::BuildHasher;
use std::num::NonZeroU128;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::linebreak::item::{Item, Material};

/// The bytes of a short word's key.
const KEY: usize = size_of::<u128>();

/// A word as it was set. Most are one box, and fit in one line of the processor's cache.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Entry {
    key: Option<NonZeroU128>,
    pub first: Material,
    rest: Range<u32>,
    pub ends_sentence: bool,
}

#[derive(Default)]
pub struct Lexicon {
    /// In the order in which they were met, which keeps the common ones together.
    entries: Vec<Entry>,
    /// The numbers of the entries that have keys, and of the others.
    short: HashTable<u32>,
    long: FxHashMap<Box<[u8]>, u32>,
    /// The items after each word's first box, and where each begins in its word.
    rest: Vec<(Item, u32)>,
}

/// A word of a plain line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spelling<'a> {
    pub bytes: &'a [u8],
    /// The bytes themselves, if they are few enough.
    key: Option<NonZeroU128>,
}

impl Spelling<'_> {
    /// The text up to its first space. Short words are found without a loop over their letters,
    /// whose end a processor cannot foresee.
    #[inline]
    pub fn first_of(text: &[u8]) -> Spelling<'_> {
        const ONES: u128 = u128::MAX / 0xFF;
        let window = match text.first_chunk() {
            Some(window) => u128::from_le_bytes(*window),
            None => (text.iter().rev()).fold(ONES * 0x20, |all, &byte| all << 8 | u128::from(byte)),
        };
        // The lowest bit set is in the first byte that is a space.
        let unlike = window ^ (ONES * 0x20);
        let spaces = unlike.wrapping_sub(ONES) & !unlike & (ONES * 0x80);
        match spaces.trailing_zeros() as usize / 8 {
            length @ ..KEY => Spelling {
                bytes: &text[..length],
                key: NonZeroU128::new(window & ((1 << (8 * length)) - 1)),
            },
            _ => Spelling {
                bytes: &text[..memchr::memchr(b' ', text).unwrap_or(text.len())],
                key: None,
            },
        }
    }
}

impl Lexicon {
    /// How many items it holds.
    pub fn size(&self) -> usize {
        self.entries.len() + self.rest.len()
    }

    /// The number of a word's entry.
    #[inline]
    pub fn find(&self, Spelling { bytes, key }: Spelling) -> Option<u32> {
        let is_it = |&number: &u32| self.entries[number as usize].key == key;
        match key {
            Some(_) => self.short.find(hash(key), is_it).copied(),
            None => self.long.get(bytes).copied(),
        }
    }

    /// A word's entry, and its items after the first with their offsets.
    #[inline]
    pub fn get(&self, number: u32) -> (&Entry, &[(Item, u32)]) {
        let entry = &self.entries[number as usize];
        let rest = entry.rest.start as usize..entry.rest.end as usize;
        (entry, &self.rest[rest])
    }

    /// Remembers the items that `set` gives for a word, with their offsets.
    pub fn add(
        &mut self,
        Spelling { bytes, key }: Spelling,
        ends_sentence: bool,
        set: impl FnOnce(&mut dyn FnMut(Item, usize)),
    ) -> u32 {
        let (start, mut first) = (self.rest.len() as u32, Material::default());
        set(&mut |item, offset| match item {
            Item::Box(material) if offset == 0 => first = material,
            _ => self.rest.push((item, offset as u32)),
        });
        let number = self.entries.len() as u32;
        self.entries.push(Entry {
            key,
            first,
            rest: start..self.rest.len() as u32,
            ends_sentence,
        });
        let rehash = |&number: &u32| hash(self.entries[number as usize].key);
        match key {
            Some(_) => _ = self.short.insert_unique(hash(key), number, rehash),
            None => _ = self.long.insert(bytes.into(), number),
        }
        number
    }
}

#[inline]
fn hash(key: Option<NonZeroU128>) -> u64 {
    FxBuildHasher.hash_one(key.map_or(0, NonZeroU128::get))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_ends_at_the_first_space_and_has_a_key_of_its_own() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut keys = FxHashMap::default();
        for _ in 0..20_000 {
            // `!` and 0xA0 differ from a space by one bit.
            let letters = b"aaaaaaaaaaaaaaaaaaaab!\x1F\xA0\xFF ";
            let length = rng.usize(..40);
            let text: Vec<u8> = (0..length).map(|_| *rng.choice(letters).unwrap()).collect();
            let word = text.split(|&byte| byte == b' ').next().unwrap();
            let found = Spelling::first_of(&text);
            assert_eq!(found.bytes, word);
            assert_eq!(found, Spelling::first_of(word));
            if let Some(key) = found.key {
                assert_eq!(keys.entry(key).or_insert(word.to_vec()), word);
            }
        }
        assert!(keys.len() > 1000);
    }
}
