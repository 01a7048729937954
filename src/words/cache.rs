//! The plain words that have been set, so that each is measured and hyphenated once.

use rustc_hash::FxHashMap;

use super::style::{Style, TextState};
use super::word::Traits;
use crate::linebreak::item::Item;
use crate::settings::Settings;
use crate::units::Units;

/// The words are forgotten when there are this many.
const MAX_WORDS: usize = 30_000;

/// What a table with no words counts for.
const TABLE_COST: usize = 30;

pub struct SetWord {
    /// Boxes with a break point between each two, and the offset of each in the word.
    pub items: Box<[(Item, u32)]>,
    pub width: Units,
    pub ends_sentence: bool,
    pub traits: Traits,
}

pub type Table = FxHashMap<Box<[u8]>, SetWord>;

/// Everything that the setting of a plain word depends on, besides the settings and the requests
/// that the font state follows.
type Context = (TextState, [bool; 3]);

#[derive(Default)]
pub struct WordCache {
    tables: Vec<(Context, Table)>,
    /// What the words were set under.
    settings: Settings,
}

impl WordCache {
    pub fn clear(&mut self) {
        self.tables.clear();
    }

    /// The words that have been set in this way.
    pub fn table(&mut self, state: &TextState, style: &Style, settings: &Settings) -> &mut Table {
        let sizes = self
            .tables
            .iter()
            .map(|(_, words)| TABLE_COST + words.len());
        if sizes.sum::<usize>() > MAX_WORDS || !self.settings.is_copy_of(settings) {
            self.settings = settings.clone();
            self.clear();
        }
        let context = (
            state.clone(),
            [style.is_code, style.locks_track, style.locks_scale],
        );
        let known = self.tables.iter().rposition(|(other, _)| *other == context);
        let index = known.unwrap_or_else(|| {
            self.tables.push((context, Table::default()));
            self.tables.len() - 1
        });
        &mut self.tables[index].1
    }
}
