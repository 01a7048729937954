//! Chooses the lengths of a chapter's paragraphs together, so that its pages end well.
//!
//! This is Mittelbach's globally optimised pagination ("A General Framework for Globally Optimized
//! Pagination", DocEng 2016), with troff making the page breaks. Two ways of setting the first
//! paragraphs that come to the same spot have the same future, so only the cheaper is kept. Pure,
//! and free of troff.

mod galley;
#[cfg(test)]
mod tests;

use super::FaultKind;
use crate::units::Units;
use galley::Flow;
pub use galley::{Block, Gap, Note, Precedent, SHORT_PAGE, Spot, Variant, Weights, lines_to_trap};

/// Only the cheapest ways to this many spots are followed past each paragraph, which keeps the time
/// linear. With no more spots than that, the choice is the best there is.
const MAX_SPOTS: usize = 96;

/// Paragraphs, and the columns that they are to fill.
#[derive(Clone, Copy)]
pub struct Galley<'a> {
    pub blocks: &'a [Block],
    /// The height of each column. There is at least one, and the last repeats.
    pub heights: &'a [Units],
    pub start: Spot,
    pub weights: Weights,
}

/// What comes of one choice of variants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Forecast {
    /// For each block, its variant and the spot where it begins.
    pub steps: Vec<(usize, Spot)>,
    /// Each with its block.
    pub faults: Vec<(usize, FaultKind)>,
    pub cost: i64,
}

/// A way to set the blocks so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    spot: Spot,
    cost: i64,
    link: Link,
}

/// The variant of a way's last block, and the way that it continues.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    variant: u8,
    previous: u8,
}

impl Galley<'_> {
    /// The cheapest choice. Blocks that have no fault as they are stay as they are.
    pub fn choose(&self) -> Forecast {
        let natural = self.forecast(std::iter::repeat(0));
        match natural.faults.is_empty() {
            true => natural,
            false => self.forecast(self.search()),
        }
    }

    pub fn forecast(&self, variants: impl IntoIterator<Item = usize>) -> Forecast {
        let mut forecast = Forecast::default();
        let mut spot = self.start;
        for (index, variant) in (0..self.blocks.len()).zip(variants) {
            forecast.steps.push((variant, spot));
            let found = |kind| forecast.faults.push((index, kind));
            let (next, cost) = self.step(spot, &self.blocks[index], variant, found);
            (spot, forecast.cost) = (next, forecast.cost + cost);
        }
        forecast
    }

    fn search(&self) -> Vec<usize> {
        let mut ways = vec![(self.start, 0)];
        let mut links: Vec<Vec<Link>> = Vec::with_capacity(self.blocks.len());
        let mut found = Vec::new();
        for block in self.blocks {
            for (previous, &(from, before)) in (0..).zip(&ways) {
                for (variant, _) in (0..=u8::MAX).zip(&block.variants) {
                    let (spot, cost) = self.step(from, block, variant.into(), drop);
                    found.push(Way {
                        spot,
                        cost: before + cost,
                        link: Link { variant, previous },
                    });
                }
            }
            found.sort_unstable();
            found.dedup_by_key(|way| way.spot);
            if found.len() > MAX_SPOTS {
                found.select_nth_unstable_by_key(MAX_SPOTS, |way| (way.cost, way.spot));
                found.truncate(MAX_SPOTS);
                found.sort_unstable();
            }
            links.push(found.iter().map(|way| way.link).collect());
            ways.clear();
            ways.extend(found.drain(..).map(|way| (way.spot, way.cost)));
        }
        let mut way = (0..ways.len()).min_by_key(|&way| ways[way].1).unwrap_or(0);
        let mut variants = vec![0; links.len()];
        for (variant, links) in variants.iter_mut().zip(&links).rev() {
            (*variant, way) = (links[way].variant.into(), links[way].previous.into());
        }
        variants
    }

    fn step(
        &self,
        spot: Spot,
        block: &Block,
        variant: usize,
        found: impl FnMut(FaultKind),
    ) -> (Spot, i64) {
        let mut flow = Flow {
            heights: self.heights,
            weights: self.weights,
            spot,
            cost: 0,
            found,
        };
        flow.set(block, &block.variants[variant]);
        (flow.spot, flow.cost)
    }
}
