//! What one planned line holds, and how its gaps can be narrowed.

use crate::linebreak::Line;
use crate::linebreak::item::Item;
use crate::paragraph::draft::{Anchor, Draft, FontId, Footing, Stretch};
use crate::paragraph::mark::Spot;
use crate::units::Units;

/// How the gaps of a line are brought to width before it is spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    Natural,
    /// By a motion after each.
    Moved(Units),
    /// By `.ss`, which reaches the gaps that macros and strings make too.
    Narrowed(i32),
}

/// One line with what is known about it. Its lists serve for line after line.
#[derive(Default)]
pub struct Span<'a> {
    pub from: Spot,
    pub to: Spot,
    pub stretches: &'a [(usize, Stretch)],
    /// The fonts to letterspace.
    pub fonts: Vec<FontId>,
    /// The ends of the gaps after which a motion may be put.
    pub movable: Vec<Spot>,
    pub sums: Sums,
}

#[derive(Clone, Copy, Default)]
pub struct Sums {
    /// Some gap takes no motion.
    pub has_fixed_gap: bool,
    pub has_ligature: bool,
    /// How far the count of glyphs may be wrong.
    pub doubt: i64,
    /// How far the widths may be wrong.
    pub slop: Units,
    hides_breaks: bool,
    /// The width of the boxes that may have gaps inside them.
    hidden: Units,
    /// The part of the gaps that `.ss` scales.
    spaces: Units,
    /// The least such part of a movable gap that has one.
    narrowest: Option<Units>,
}

impl<'a> Span<'a> {
    /// Looks over a line of `draft`, which runs between two spots.
    pub fn cover(&mut self, draft: &'a Draft, line: &Line, from: Spot, to: Spot) {
        let stretches = &draft.stretches;
        let first = stretches.partition_point(|&(passage, _)| passage <= from.passage);
        let last = stretches.partition_point(|&(passage, _)| Spot { passage, at: 0 } < to);
        self.stretches = &stretches[first.saturating_sub(1)..last.max(first)];
        (self.from, self.to) = (from, to);
        self.fonts.clear();
        self.movable.clear();
        let (mut sums, mut font) = (Sums::default(), None);
        let items = draft.items[line.start..line.end].iter();
        for (item, anchor) in items.zip(&draft.anchors[line.start..]) {
            match item {
                Item::Box(material) => {
                    sums.add_box(material.width, anchor);
                    sums.has_ligature |= material.ligature_glyphs != 0;
                    if std::mem::replace(&mut font, anchor.font) != anchor.font {
                        let new = anchor.font.filter(|font| !self.fonts.contains(font));
                        self.fonts.extend(new);
                    }
                }
                Item::Glue(_) => {
                    sums.add_gap(anchor);
                    if anchor.footing == Footing::Free {
                        self.movable.push(anchor.spot);
                    }
                }
                Item::Discretionary(point) => {
                    sums.has_ligature |= point.replace.ligature_glyphs != 0
                }
                _ => {}
            }
        }
        self.sums = sums;
    }

    /// How to take at least `excess` out of the gaps, and the most that this may take.
    pub fn narrow(&self, excess: Units) -> Option<(Gaps, Units)> {
        if excess == Units::ZERO {
            return Some((Gaps::Natural, excess));
        }
        let Sums { spaces, hidden, .. } = self.sums;
        let is_visible = !self.sums.has_fixed_gap && !self.sums.hides_breaks;
        let spacing = self.stretches.first()?.1.spacing;
        let is_steady = self
            .stretches
            .iter()
            .all(|(_, stretch)| stretch.spacing == spacing);
        if let Some((space, _)) = spacing.filter(|_| !is_visible && is_steady && spaces > excess) {
            let less = (excess * space.into() + spaces - Units(1)).0 / spaces.0;
            let narrowed = space - less as i32;
            let most = (spaces + hidden) * less;
            return (narrowed > 0).then(|| (Gaps::Narrowed(narrowed), most / space.into()));
        }
        let movable = self.movable.len() as i64;
        let each = Units((excess + Units(movable - 1)).0.checked_div(movable)?);
        let fits = self.sums.narrowest.is_none_or(|space| each < space);
        fits.then_some((Gaps::Moved(-each), each * movable))
    }
}

impl Sums {
    #[inline]
    fn add_box(&mut self, width: Units, anchor: &Anchor) {
        self.doubt += i64::from(anchor.doubt);
        self.slop += anchor.slop;
        self.hides_breaks |= anchor.hides_breaks;
        if anchor.doubt > 0 || anchor.font.is_none() {
            self.hidden += width.abs();
        }
    }

    #[inline]
    fn add_gap(&mut self, gap: &Anchor) {
        // Where two gaps have become one, a sentence space may have changed its size.
        self.slop += gap.slop / 4;
        self.spaces += gap.space;
        if gap.footing != Footing::Free {
            self.has_fixed_gap = true;
        } else if gap.space != Units::ZERO {
            self.narrowest = Some(
                self.narrowest
                    .map_or(gap.space, |space| space.min(gap.space)),
            );
        }
    }
}
