//! Pairs the letters of two settings of one text.
//!
//! Running heads, footnotes and floats interrupt each setting at different words, so a plain
//! diff will not do. But an interruption always falls between two lines. The texts are therefore
//! covered with tiles: equal stretches that begin and end where at least one setting has a line
//! end. A word that was lost, added or changed leaves a stretch that no tile can cover.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::letters::Letter;

/// The shortest tile that each pass looks for. Long ones go first, being the surest: a passage
/// that is repeated must not be paired with its other copy.
const PASSES: [(usize, Numbers); 6] = [
    (1024, Numbers::Equal),
    (192, Numbers::Equal),
    (24, Numbers::Equal),
    (24, Numbers::Any),
    (6, Numbers::Any),
    (1, Numbers::Any),
];
/// This many equal letters are enough to suggest a tile.
const ANCHOR: usize = 24;
/// How many places are tried for one tile.
const TRIES: usize = 256;
/// After a header or a footnote, the text is looked for at the ends of this many latest tiles.
const RECENT_TILES: usize = 8;

/// Which numbers a tile may pair. Those of pages and footnotes differ.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    Equal,
    Any,
}

/// A stretch of letters that is the same in both settings.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub plain: usize,
    pub filled: usize,
    pub length: usize,
}

/// The tiles, in the order of the plain setting, and what they leave uncovered in each.
pub struct Alignment {
    pub tiles: Vec<Tile>,
    pub lost: Vec<Range<usize>>,
    pub added: Vec<Range<usize>>,
}

pub fn align(plain: &[Letter], filled: &[Letter]) -> Alignment {
    let mut tiling = Tiling {
        plain: Side::new(plain),
        filled: Side::new(filled),
        tiles: Vec::new(),
        ends: FxHashMap::default(),
        numbers: Numbers::Equal,
    };
    for (shortest, numbers) in PASSES {
        tiling.numbers = numbers;
        tiling.pass(shortest);
    }
    tiling.tiles.sort_unstable_by_key(|tile| tile.plain);
    Alignment {
        lost: tiling.plain.uncovered(),
        added: tiling.filled.uncovered(),
        tiles: tiling.tiles,
    }
}

struct Side<'a> {
    letters: &'a [Letter],
    covered: Vec<bool>,
}

impl<'a> Side<'a> {
    fn new(letters: &'a [Letter]) -> Self {
        let covered = vec![false; letters.len()];
        Side { letters, covered }
    }

    /// The key of the letter at `at`, if there is one and no tile has it.
    fn free(&self, at: usize) -> Option<u32> {
        (!*self.covered.get(at)?).then(|| self.letters[at].key)
    }

    /// Whether a tile may begin or end just before `at`.
    fn is_boundary(&self, at: usize) -> bool {
        at == 0
            || at >= self.letters.len()
            || self.covered[at - 1] != self.covered[at]
            || self.letters[at - 1].line != self.letters[at].line
    }

    fn anchor(&self, at: usize, length: usize) -> Option<u64> {
        self.free(at)?;
        let letters = self.letters.get(at..at + length)?;
        Some(FxBuildHasher.hash_one(Keys(letters)))
    }

    fn uncovered(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let runs = self.covered.chunk_by(|a, b| a == b).filter_map(|run| {
            end += run.len();
            (!run[0]).then_some(end - run.len()..end)
        });
        runs.collect()
    }
}

struct Keys<'a>(&'a [Letter]);

impl Hash for Keys<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|letter| state.write_u32(letter.key));
    }
}

struct Tiling<'a> {
    plain: Side<'a>,
    filled: Side<'a>,
    numbers: Numbers,
    tiles: Vec<Tile>,
    /// For the end of each tile in the plain setting, its end in the filled one.
    ends: FxHashMap<usize, usize>,
}

impl Tiling<'_> {
    fn pass(&mut self, shortest: usize) {
        let anchor = shortest.min(ANCHOR);
        let places = 0..self.filled.letters.len();
        let mut index: Vec<(u64, usize)> = places
            .filter_map(|at| Some((self.filled.anchor(at, anchor)?, at)))
            .collect();
        index.sort_unstable();
        for at in 0..self.plain.letters.len() {
            if self.plain.covered[at] || !self.plain.is_boundary(at) {
                continue;
            }
            if let Some(tile) = self
                .resume(at)
                .or_else(|| self.search(at, shortest, &index))
            {
                self.plain.covered[tile.plain..][..tile.length].fill(true);
                self.filled.covered[tile.filled..][..tile.length].fill(true);
                self.ends
                    .insert(tile.plain + tile.length, tile.filled + tile.length);
                self.tiles.push(tile);
            }
        }
    }

    /// The longest tile at `at` that, in the filled setting, directly follows a recent tile.
    fn resume(&self, at: usize) -> Option<Tile> {
        let latest = self.tiles.iter().rev().take(RECENT_TILES);
        let ends = latest.map(|tile| tile.filled + tile.length);
        // An earlier pass may have stopped right here. That tile comes last, to win a tie.
        let ends = ends.chain(self.ends.get(&at).copied());
        let tiles = ends.filter_map(|end| self.grow(at, end));
        tiles.max_by_key(|tile| tile.length)
    }

    /// The earliest tile wins, so that repeated passages are paired in order.
    fn search(&self, at: usize, shortest: usize, index: &[(u64, usize)]) -> Option<Tile> {
        let hash = self.plain.anchor(at, shortest.min(ANCHOR))?;
        let first = index.partition_point(|entry| entry.0 < hash);
        let alike = index[first..].iter().take_while(|entry| entry.0 == hash);
        let free = alike.filter(|entry| !self.filled.covered[entry.1]);
        let mut tiles = free.take(TRIES).filter_map(|entry| self.grow(at, entry.1));
        tiles.find(|tile| tile.length >= shortest)
    }

    /// The longest tile that pairs these two letters.
    fn grow(&self, plain: usize, filled: usize) -> Option<Tile> {
        let same = |plain: usize, filled: usize| {
            let key = self.plain.free(plain);
            key.is_some()
                && key == self.filled.free(filled)
                && (self.numbers == Numbers::Any
                    || self.plain.letters[plain].value == self.filled.letters[filled].value)
        };
        let parts =
            |plain, filled| self.plain.is_boundary(plain) || self.filled.is_boundary(filled);
        let ahead = (0..).take_while(|n| same(plain + n, filled + n)).count();
        let ahead = (1..=ahead).rfind(|n| parts(plain + n, filled + n))?;
        let behind = (1..=plain.min(filled)).take_while(|n| same(plain - n, filled - n));
        let behind = (0..=behind.count()).rfind(|n| parts(plain - n, filled - n))?;
        Some(Tile {
            plain: plain - behind,
            filled: filled - behind,
            length: behind + ahead,
        })
    }
}
