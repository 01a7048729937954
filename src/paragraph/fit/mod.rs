//! Works out the marks that make groff set a line as it was planned.
//!
//! A line one unit too long would be broken by groff, while one a little short is spread to the
//! margin exactly. So every doubt about a width is settled by making the gaps narrower.

mod span;

use span::{Gaps, Span};

use super::compositor::Compositor;
use super::draft::{Anchor, Draft, FontId, Footing, Role, Seam, Stretch};
use super::mark::{Action, Break, Spot};
use crate::linebreak::item::Item;
use crate::linebreak::{Fit, Line};
use crate::probe::Mode;
use crate::units::{Permille, ScaledPoints, Units};

pub type Marks = Vec<(Spot, Action)>;

pub struct Fitter<'a> {
    pub draft: &'a Draft,
    pub compositor: &'a Compositor,
    /// The end of the paragraph's last passage so far.
    pub end: Spot,
}

/// What is switched on for the text of one line.
struct Dress<'a> {
    fonts: &'a [FontId],
    track: Units,
    drops_ligatures: bool,
    scale: Permille,
    gaps: Gaps,
}

/// Where a line stands in its paragraph.
struct Place<'a> {
    index: usize,
    start: &'a Anchor,
    indent: Units,
    next_measure: Units,
}

impl Fitter<'_> {
    /// Adds the marks for the first lines of the draft. `None` if one cannot be made to fit.
    pub fn lines(&self, lines: &[Line], next_measure: Units, marks: &mut Marks) -> Option<()> {
        let mut span = Span::default();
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
            let end = self.draft.anchors.get(line.end);
            span.cover(
                self.draft,
                line,
                start.spot,
                end.map_or(self.end, |end| end.spot),
            );
            let place = Place {
                index,
                start: &start,
                indent,
                next_measure: next,
            };
            self.line(line, &span, place, marks)?;
            start = end.copied().unwrap_or(start);
        }
        Some(())
    }

    fn line(&self, line: &Line, span: &Span, place: Place, marks: &mut Marks) -> Option<()> {
        let Place {
            index,
            start,
            indent,
            next_measure,
        } = place;
        let draft = self.draft;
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
            Some(Item::Discretionary(point)) => Some(point.hyphen),
            _ => None,
        };
        let width = left + line.natural + line.scale.of(line.natural) + line.track * line.glyphs;
        let slop = self.slop(line, span)
            + end.map_or(Units::ZERO, |end| end.slop)
            + if start.space == Units::ZERO || start.seam == Seam::Calls {
                start.slop
            } else {
                Units::ZERO
            };
        let room = full + right;
        let excess = width + slop - room;
        let is_movable = !span.sums.has_fixed_gap;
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
        self.dress(line, span, gaps, end, marks);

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
            marks.push((span.to, Action::Break(ending.into())));
        }
        Some(())
    }

    /// How far the width of a line's boxes may be from the plan.
    fn slop(&self, line: &Line, span: &Span) -> Units {
        let em = self.draft.scale.em;
        let per_glyph = line.track.abs()
            + if line.ligatures {
                Units::ZERO
            } else {
                em / 100
            };
        let mut slop = per_glyph * span.sums.doubt + span.sums.slop;
        if line.scale != Permille(0) {
            // Every glyph's width is rounded anew, and the hyphen is not scaled.
            slop += line.natural * 6 / em.0.max(1) + line.natural / 2000 + line.scale.of(em).abs();
        }
        slop
    }

    /// Switches the line's spacing on for its text, and off around whatever else stands in it and
    /// before its break, which may spring a trap.
    fn dress(&self, line: &Line, span: &Span, gaps: Gaps, end: Option<&Anchor>, marks: &mut Marks) {
        let dress = Dress {
            fonts: if line.track == Units::ZERO {
                &[]
            } else {
                &span.fonts
            },
            track: line.track,
            drops_ligatures: !line.ligatures && span.sums.has_ligature,
            scale: line.scale,
            gaps,
        };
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
        if let Gaps::Moved(distance) = gaps
            && distance != Units::ZERO
        {
            marks.extend(
                span.movable
                    .iter()
                    .map(|&spot| (spot, Action::Move(distance))),
            );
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
        for &font in dress.fonts {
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
