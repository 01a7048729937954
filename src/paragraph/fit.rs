//! Works out the marks that make groff set a line as it was planned.
//!
//! A line one unit too long would be broken by groff, while one a little short is spread to the
//! margin exactly. So every doubt about a width is settled by making the gaps narrower.

use super::compositor::Compositor;
use super::draft::{Anchor, Draft, FontId, Footing, Role, Seam, Stretch};
use super::mark::{Action, Break, Spot};
use crate::groff::probe::Mode;
use crate::linebreak::item::Item;
use crate::linebreak::{Fit, Line};
use crate::units::{Permille, ScaledPoints, Units};

type Marks = Vec<(Spot, Action)>;

pub struct Fitter<'a> {
    pub draft: &'a Draft,
    pub compositor: &'a Compositor,
    /// The end of the paragraph's last passage so far.
    pub end: Spot,
}

/// How the gaps of a line are brought to width before it is spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Gaps {
    Natural,
    /// By a motion after each.
    Moved(Units),
    /// By `.ss`, which reaches the gaps that macros and strings make too.
    Narrowed(i32),
}

/// What is switched on for the text of one line.
struct Dress {
    fonts: Vec<FontId>,
    track: Units,
    drops_ligatures: bool,
    scale: Permille,
    gaps: Gaps,
}

/// One line with what is known about it.
struct Span<'a> {
    items: &'a [Item],
    anchors: &'a [Anchor],
    from: Spot,
    to: Spot,
    stretches: &'a [(usize, Stretch)],
}

fn has_ligature(item: &Item) -> bool {
    match item {
        Item::Box(material) => material.ligature_glyphs != 0,
        Item::Discretionary(point) => point.replace.ligature_glyphs != 0,
        _ => false,
    }
}

impl Span<'_> {
    fn gaps(&self) -> impl Iterator<Item = &Anchor> {
        let all = self.items.iter().zip(self.anchors);
        all.filter(|(item, _)| matches!(item, Item::Glue(_)))
            .map(|(_, anchor)| anchor)
    }

    fn boxes(&self) -> impl Iterator<Item = (Units, &Anchor)> {
        self.items
            .iter()
            .zip(self.anchors)
            .filter_map(|(item, anchor)| match item {
                Item::Box(material) => Some((material.width, anchor)),
                _ => None,
            })
    }

    /// How to take at least `excess` out of the gaps, and the most that this may take.
    fn narrow(&self, excess: Units) -> Option<(Gaps, Units)> {
        if excess == Units::ZERO {
            return Some((Gaps::Natural, excess));
        }
        let movable = self
            .gaps()
            .filter(|gap| gap.footing == Footing::Free)
            .count() as i64;
        let is_visible = self.gaps().count() as i64 == movable
            && self.boxes().all(|(_, anchor)| !anchor.hides_breaks);
        let spacing = self.stretches.first()?.1.spacing;
        let is_steady = self
            .stretches
            .iter()
            .all(|(_, stretch)| stretch.spacing == spacing);
        let spaces: Units = self.gaps().map(|gap| gap.space).sum();
        if let Some((space, _)) = spacing.filter(|_| !is_visible && is_steady && spaces > excess) {
            let less = (excess * space.into() + spaces - Units(1)).0 / spaces.0;
            let hidden = self
                .boxes()
                .filter(|(_, anchor)| anchor.doubt > 0 || anchor.font.is_none());
            let most = spaces + hidden.map(|(width, _)| width.abs()).sum();
            let narrowed = space - less as i32;
            return (narrowed > 0)
                .then_some((Gaps::Narrowed(narrowed), most * less / space.into()));
        }
        let each = (excess + Units(movable - 1))
            .0
            .checked_div(movable)
            .map(Units)?;
        let fits = |gap: &Anchor| {
            gap.footing != Footing::Free || gap.space == Units::ZERO || each < gap.space
        };
        self.gaps()
            .all(fits)
            .then_some((Gaps::Moved(-each), each * movable))
    }
}

impl Fitter<'_> {
    /// The marks for the first lines of the draft. `None` if one cannot be made to fit.
    pub fn lines(&self, lines: &[Line], next_measure: Units) -> Option<Marks> {
        let mut marks = Vec::with_capacity(lines.len() * 12);
        let shape = self.draft.shape();
        let mut start = self.draft.start;
        for (index, line) in lines.iter().enumerate() {
            let is_last = index + 1 == lines.len();
            let next = if is_last {
                next_measure
            } else {
                self.draft.outline.measure(index + 1)
            };
            let indent = self.draft.extent(index, &shape).indent;
            self.line(line, index, &start, indent, next, &mut marks)?;
            start = self.draft.anchors.get(line.end).copied().unwrap_or(start);
        }
        Some(marks)
    }

    fn span(&self, line: &Line, from: Spot) -> Span<'_> {
        let Draft {
            items,
            anchors,
            stretches,
            ..
        } = self.draft;
        let to = anchors.get(line.end).map_or(self.end, |anchor| anchor.spot);
        let first = stretches.partition_point(|&(passage, _)| passage <= from.passage);
        let last = stretches.partition_point(|&(passage, _)| Spot { passage, at: 0 } < to);
        Span {
            items: &items[line.start..line.end],
            anchors: &anchors[line.start..line.end],
            from,
            to,
            stretches: &stretches[first.saturating_sub(1)..last.max(first)],
        }
    }

    fn line(
        &self,
        line: &Line,
        index: usize,
        start: &Anchor,
        indent: Units,
        next_measure: Units,
        marks: &mut Marks,
    ) -> Option<()> {
        let draft = self.draft;
        let span = self.span(line, start.spot);
        let end = draft.anchors.get(line.end);
        let full = draft.outline.measure(index);
        let is_begun = draft.begun && draft.committed + index == 0;
        let (mut left, mut right) = (
            indent - line.hang_left,
            indent + line.measure + line.hang_right - full,
        );
        if is_begun || start.footing == Footing::Requests {
            ((indent, line.measure) == (Units::ZERO, full)).then_some(())?;
            (left, right) = (Units::ZERO, Units::ZERO);
        }
        if (left, right) != (Units::ZERO, Units::ZERO) {
            marks.push((span.from, Action::Edges { left, right }));
        }

        let hyphen = match draft.items.get(line.end) {
            Some(Item::Discretionary(point)) => Some(point.pre.width),
            _ => None,
        };
        let width = left + line.natural + line.scale.of(line.natural) + line.track * line.glyphs;
        let slop = self.slop(line, &span)
            + end.map_or(Units::ZERO, |end| end.slop)
            + if start.space == Units::ZERO || start.seam == Seam::Calls {
                start.slop
            } else {
                Units::ZERO
            };
        let room = full + right;
        let excess = width + slop - room;
        let is_movable = span.gaps().all(|gap| gap.footing == Footing::Free);
        let (gaps, taken) = match line.fit {
            // A terminal's spaces cannot shrink, and its widths leave no real doubt.
            _ if excess > Units::ZERO && (width > room || !self.compositor.is_terminal()) => {
                // If the gaps cannot take up all the doubt, the guard has to catch the rest.
                let needed = (width - room).max(Units::ZERO);
                let mut amounts = [1, 2, 4, i64::MAX]
                    .map(|part| needed + (excess - needed) / part)
                    .into_iter();
                amounts.find_map(|amount| span.narrow(amount))?
            }
            Fit::Last if line.gap_slack > Units::ZERO && is_movable && line.gaps > 0 => (
                Gaps::Moved(line.gap_slack.min(-excess) / line.gaps as i64),
                Units::ZERO,
            ),
            _ => (Gaps::Natural, Units::ZERO),
        };
        self.dress(line, &span, gaps, end, marks);
        if let Gaps::Moved(distance) = gaps
            && distance != Units::ZERO
        {
            let movable = span.gaps().filter(|gap| gap.footing == Footing::Free);
            marks.extend(movable.map(|gap| (gap.spot, Action::Move(distance))));
        }

        if end.is_some_and(|end| !end.forced) {
            let ending = Break {
                least: (width - hyphen.unwrap_or_default() - taken - slop - draft.scale.em / 2)
                    .max(Units(1)),
                most: hyphen.map(|hyphen| room - hyphen),
                next_measure,
                spread: line.fit == Fit::Justified || draft.mode != Mode::Justified,
                hyphen: draft
                    .adds_hyphen(line.end)
                    .then(|| self.compositor.typecase.hyphen.1.clone()),
            };
            marks.push((span.to, Action::Break(ending)));
        }
        Some(())
    }

    /// How far the width of a line's boxes may be from the plan.
    fn slop(&self, line: &Line, span: &Span) -> Units {
        let em = self.draft.scale.em;
        let doubt: i64 = span
            .boxes()
            .map(|(_, anchor)| i64::from(anchor.doubt))
            .sum();
        let per_glyph = line.track.abs()
            + if line.ligatures {
                Units::ZERO
            } else {
                em / 100
            };
        let mut slop = per_glyph * doubt + span.boxes().map(|(_, anchor)| anchor.slop).sum();
        // Where two gaps have become one, a sentence space may have changed its size.
        slop += span.gaps().map(|gap| gap.slop / 4).sum();
        if line.scale != Permille(0) {
            // Every glyph's width is rounded anew, and the hyphen is not scaled.
            slop += line.natural * 6 / em.0.max(1) + line.natural / 2000 + line.scale.of(em).abs();
        }
        slop
    }

    /// Switches the line's spacing on for its text, and off around whatever else stands in it and
    /// before its break, which may spring a trap.
    fn dress(&self, line: &Line, span: &Span, gaps: Gaps, end: Option<&Anchor>, marks: &mut Marks) {
        let mut dress = Dress {
            fonts: Vec::new(),
            track: line.track,
            drops_ligatures: !line.ligatures && span.items.iter().any(has_ligature),
            scale: line.scale,
            gaps,
        };
        for font in span.boxes().filter_map(|(_, anchor)| anchor.font) {
            if line.track != Units::ZERO && !dress.fonts.contains(&font) {
                dress.fonts.push(font);
            }
        }
        let mut worn: Option<&Stretch> = None;
        for (passage, stretch) in span.stretches {
            let spot = span.from.max(Spot {
                passage: *passage,
                at: 0,
            });
            if let Some(worn) = worn.replace(stretch) {
                self.switch(&dress, worn, false, spot, marks);
            }
            self.switch(&dress, stretch, true, spot, marks);
        }
        if let Some(Anchor {
            seam: Seam::Strings(reading),
            ..
        }) = end
        {
            marks.push((span.to, Action::Reading(*reading)));
        }
        match (end, self.draft.items.get(line.end)) {
            (_, Some(Item::Discretionary(_))) => marks.push((span.to, Action::CutWord)),
            (Some(end), _) if end.seam == Seam::Calls => marks.push((span.to, Action::CutCall)),
            (Some(end), _) => marks.push((span.to, Action::CutGap(end.spaces as usize))),
            _ => {}
        }
        if let Some(worn) = worn {
            self.switch(&dress, worn, false, span.to, marks);
        }
    }

    fn switch(&self, dress: &Dress, stretch: &Stretch, on: bool, spot: Spot, marks: &mut Marks) {
        let mut put = |action| marks.push((spot, action));
        if let (Gaps::Narrowed(narrow), Some((space, sentence))) = (dress.gaps, stretch.spacing)
            && stretch.role != Role::Aside
        {
            put(Action::Spacing(if on { narrow } else { space }, sentence));
        }
        if matches!(stretch.role, Role::Opaque | Role::Aside) {
            return;
        }
        for &font in &dress.fonts {
            let amount = if on { dress.track } else { Units::ZERO };
            put(Action::Track(self.compositor.font_name(font), amount));
        }
        if dress.drops_ligatures {
            put(Action::Ligatures(if on { 0 } else { stretch.ligatures }));
        }
        if dress.scale != Permille(0) && stretch.role == Role::Text {
            let height = stretch.size;
            let size = ScaledPoints(height.0 + dress.scale.of(Units(height.0.into())).0 as i32);
            put(if on {
                Action::Scale { size, height }
            } else {
                Action::Unscale(height)
            });
        }
    }
}
