//! What one planned line holds, and how its gaps can be narrowed.

use std::ops::Range;

use crate::linebreak::item::Item;
use crate::linebreak::{Fit, Line};
use crate::paragraph::{Content, FontId, Insertable, ItemSource, PassageRun, Position, WidthError};
use crate::units::Units;

/// How the gaps of a line are brought to width before it is spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    Natural,
    /// By a motion after each.
    Moved(Units),
    /// By `.ss`, which reaches the gaps that macros and strings make too. The gaps that it does not
    /// reach lose as much by a motion, and those that take a motion get `back` some.
    Narrowed {
        from: i32,
        to: i32,
        back: Units,
    },
    /// By a motion after each that is not held, which leaves next to nothing to spread.
    BesideCode(Units),
}

/// The input of one line, with sums over its items.
#[derive(Default)]
pub struct Span<'a> {
    pub from: Position,
    pub to: Position,
    pub runs: &'a [(usize, PassageRun)],
    /// The fonts to letterspace.
    pub fonts: Vec<FontId>,
    /// Some gap takes no motion.
    pub has_fixed_gap: bool,
    pub has_ligature: bool,
    pub error: WidthError,
    items: &'a [Item],
    sources: &'a [ItemSource],
    hides_breaks: bool,
    /// Some box is a space that `.ss` would narrow and nothing would widen again.
    has_rigid_space: bool,
    /// The width of the boxes that may have gaps inside them.
    hidden: Units,
    /// The part of the gaps that `.ss` scales, or a motion in its stead.
    spaces: Units,
    /// The least such part of a gap that takes a motion.
    narrowest: Option<Units>,
}

impl<'a> Span<'a> {
    pub fn new(content: &'a Content, line: &Line, input: Range<Position>) -> Span<'a> {
        let runs = content.runs();
        let first = runs.partition_point(|&(passage, _)| passage <= input.start.passage);
        let last = runs.partition_point(|&(passage, _)| Position { passage, at: 0 } < input.end);
        let mut span = Span {
            from: input.start,
            to: input.end,
            runs: &runs[first.saturating_sub(1)..last.max(first)],
            items: &content.items()[line.start..line.end],
            sources: &content.sources()[line.start..line.end],
            ..Span::default()
        };
        for (item, source) in span.items.iter().zip(span.sources) {
            match item {
                Item::Box(material) => {
                    span.add_box(material.width, source);
                    span.has_ligature |= material.ligature_glyphs != 0;
                }
                Item::Glue(_) => span.add_gap(source),
                Item::Discretionary(point) => {
                    span.has_ligature |= point.replace.ligature_glyphs != 0
                }
                _ => {}
            }
        }
        span
    }

    /// The gaps after which a motion may be put.
    fn movable(&self) -> impl Iterator<Item = &'a ItemSource> + use<'a> {
        let all = self.items.iter().zip(self.sources);
        all.filter(|(item, gap)| {
            matches!(item, Item::Glue(_)) && gap.insertable == Insertable::Anything
        })
        .map(|(_, gap)| gap)
    }

    /// Each gap, and whether it is held.
    pub fn gaps(&self) -> impl Iterator<Item = (&'a ItemSource, bool)> + use<'a> {
        let all = self.items.iter().zip(self.sources);
        all.filter_map(|(item, source)| match item {
            Item::Glue(glue) => Some((source, glue.is_held)),
            _ => None,
        })
    }

    /// How to give all the `slack` to the gaps that are not held, and the most that this takes from
    /// the line. `None` if no gap is held, or if one of the others is out of reach.
    pub fn beside_code(&self, slack: Units) -> Option<(Gaps, Units)> {
        self.gaps().find(|&(_, is_held)| is_held)?;
        let others = || self.gaps().filter(|&(_, is_held)| !is_held);
        let count = others().count() as i64;
        let each = Units(slack.0.checked_div_euclid(count)?);
        let takes_motion = |gap: &ItemSource| match gap.insertable {
            Insertable::Anything => true,
            Insertable::Lines => gap.position.at == 0 && gap.position > self.from,
            Insertable::Requests => false,
        };
        let is_possible = others().all(|(gap, _)| takes_motion(gap) && -each < gap.space);
        let taken = (-each * count).max(Units::ZERO);
        (is_possible && !self.hides_breaks).then_some((Gaps::BesideCode(each), taken))
    }

    /// The gaps that get a motion, each with its own.
    pub fn motions(&self, gaps: Gaps) -> impl Iterator<Item = (&'a ItemSource, Units)> + use<'a> {
        let motion = move |gap: &ItemSource, is_held: bool| match gaps {
            Gaps::BesideCode(distance) if !is_held => distance,
            _ if gap.insertable != Insertable::Anything => Units::ZERO,
            Gaps::Natural | Gaps::BesideCode(_) => Units::ZERO,
            Gaps::Moved(distance) => distance,
            Gaps::Narrowed { from, to, back } if gap.ignores_spacing => {
                back - Units(
                    (gap.space.0 * i64::from(from - to) + i64::from(from - 1)) / i64::from(from),
                )
            }
            Gaps::Narrowed { back, .. } => back,
        };
        let all = self
            .gaps()
            .map(move |(gap, is_held)| (gap, motion(gap, is_held)));
        all.filter(|&(_, distance)| distance != Units::ZERO)
    }

    /// The most that a doubt about the line's width may take from its gaps.
    pub fn spare(&self) -> Units {
        match self.has_rigid_space {
            true => self.spaces / 4,
            false => Units(i64::MAX),
        }
    }

    /// How to take at least `excess` out of the gaps, and the most that this may take. Nothing
    /// spreads the last line again, so it should lose no more than that.
    pub fn narrow(&self, excess: Units, fit: Fit) -> Option<(Gaps, Units)> {
        if excess == Units::ZERO {
            return Some((Gaps::Natural, excess));
        }
        let Span { spaces, hidden, .. } = *self;
        let movable = self.movable().count() as i64;
        let needs_request = self.has_fixed_gap || self.hides_breaks;
        // Each run keeps its own sentence space.
        let mut spacings = self.runs.iter().filter_map(|(_, run)| Some(run.spacing?.0));
        let steady = (spacings.next()).filter(|&first| spacings.all(|other| other == first));
        // One request is shorter than the motions, and gives the same line once that is spread.
        let is_even = |gap: &ItemSource| Some(gap.space) == self.narrowest && !gap.ignores_spacing;
        let is_as_good = fit == Fit::Justified
            && hidden == Units::ZERO
            && excess * 2 < spaces
            && self.gaps().all(|(gap, _)| is_even(gap));
        if let Some(from) = steady.filter(|_| needs_request && spaces > excess || is_as_good) {
            let less = (excess * from.into() + spaces - Units(1)).0 / spaces.0;
            // `.ss` goes in steps. To give back more than one to a gap would make the line uneven.
            let step = self.narrowest.unwrap_or_default() / from.into();
            let spare = spaces * less / from.into() - excess - Units(self.items.len() as i64);
            let back = match fit == Fit::Last && movable > 0 {
                true => (spare / movable).clamp(Units::ZERO, step),
                false => Units::ZERO,
            };
            let (to, most) = (from - less as i32, (spaces + hidden) * less / from.into());
            return (to > 0).then_some((Gaps::Narrowed { from, to, back }, most));
        }
        let each = Units((excess + Units(movable - 1)).0.checked_div(movable)?);
        let fits = self.narrowest.is_none_or(|space| each < space);
        fits.then_some((Gaps::Moved(-each), each * movable))
    }

    fn add_box(&mut self, width: Units, source: &ItemSource) {
        self.error.glyphs = self.error.glyphs.saturating_add(source.error.glyphs);
        self.error.width += source.error.width;
        self.hides_breaks |= source.hides_breaks;
        self.has_rigid_space |= source.space != Units::ZERO;
        if source.error.glyphs > 0 || source.font.is_none() {
            self.hidden += width.abs();
        }
        let new = source.font.filter(|font| !self.fonts.contains(font));
        self.fonts.extend(new);
    }

    fn add_gap(&mut self, gap: &ItemSource) {
        // Where two gaps have become one, a sentence space may have changed its size.
        self.error.width += gap.error.width / 4;
        if !gap.ignores_spacing || gap.insertable == Insertable::Anything {
            self.spaces += gap.space;
        }
        if gap.insertable != Insertable::Anything {
            self.has_fixed_gap = true;
        } else if gap.space != Units::ZERO {
            self.narrowest = Some(self.narrowest.unwrap_or(gap.space).min(gap.space));
        }
    }
}
