//! Dividing a line's slack among its gaps, its letterspacing and the width of its glyphs.

use std::ops::Range;

use super::breakpoints::{Break, Breakpoint, Breakpoints, Span};
use super::input::{Fit, Input, Line, Tier};
use super::item::Item;
use super::policy::{Letters, Model, Policy};
use crate::units::{Permille, Units};

/// Where a line's slack goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Division {
    pub scale: Permille,
    pub track: Units,
    pub gap_slack: Units,
}

/// What a model wants done with the slack of a line that it has chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finish {
    /// Spread or shrink it to the measure.
    Justify,
    /// Leave its spaces as they are.
    Natural,
    /// Shrink it as far as it goes, which is not far enough.
    Overfull,
}

/// The most that may be done to letters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leeway {
    /// Taken from each.
    pub closer: Units,
    /// Added to each.
    pub wider: Units,
    pub scale: Permille,
}

/// The policy's rules for letters, narrowed to what one paragraph's device allows.
pub(super) struct Spacer<'a> {
    paragraph: &'a Input<'a>,
    letters: Letters,
    /// Letterspacing is a multiple of this, since troff keeps a list of every amount it has met.
    quantum: Units,
    /// The least and most letterspacing, in quanta.
    quanta: (i64, i64),
    /// The most on a line without gaps. `None` unless there are ideographs.
    gapless_quanta: Option<i64>,
    tracking: Tracking,
    /// The most that a gap may lose, as the reader sees it.
    spare: Units,
    has_mixed_glue: bool,
    /// TeX shares the shrinking of a line by each gap's own part.
    shrinks_evenly: bool,
}

/// How much of a line's slack its letterspacing takes.
#[derive(Clone, Copy)]
enum Tracking {
    /// The same share on every line.
    Fixed,
    /// The share that makes the squares of letterspacing and of the change in the gaps least
    /// together. It is the policy's share on a usual line, and more where words are long.
    Balanced,
    /// Whole steps toward natural gaps, never past them unless a gap would lose more than `give`.
    Stepped { give: Units },
}

/// The pairs of letters to each gap on a usual line.
const USUAL_PAIRS: i64 = 4;

impl<'a> Spacer<'a> {
    pub fn new(paragraph: &'a Input<'a>, policy: &Policy, breakpoints: &Breakpoints) -> Spacer<'a> {
        let fine = !paragraph.on_terminal();
        let mut letters = policy.letters;
        letters.track &= fine && paragraph.justified && paragraph.can_track;
        letters.scale &= fine && paragraph.justified && paragraph.can_scale;
        letters.hang &= fine && paragraph.can_hang;
        let finest = (paragraph.em / 1000).max(Units(1));
        let tracking = match policy.model {
            Model::Smooth => Tracking::Balanced,
            Model::Tex | Model::Blend => Tracking::Fixed,
            Model::Schaffter => Tracking::Stepped {
                give: policy.schaffter_give(paragraph.space),
            },
        };
        let (quantum, mut quanta) = if policy.model == Model::Schaffter {
            let rules = &policy.schaffter;
            let step = finest * (rules.step.0 / finest.0).max(1);
            (step, (-rules.steps_in, rules.steps_out))
        } else {
            let limits = (
                letters.min_track.0 / finest.0,
                letters.max_track.0 / finest.0,
            );
            (finest, limits)
        };
        let ideograph_quanta = quanta.1.max(letters.max_ideograph_track.0 / quantum.0);
        let gaps = breakpoints.all.last().map_or(0, |end| end.before.gaps);
        if breakpoints.ideographs > gaps {
            quanta.1 = ideograph_quanta;
        }
        Spacer {
            gapless_quanta: (breakpoints.ideographs > 0).then_some(ideograph_quanta),
            spare: policy.spare(paragraph.space),
            has_mixed_glue: breakpoints.has_mixed_glue,
            shrinks_evenly: policy.model != Model::Tex,
            paragraph,
            letters,
            quantum,
            quanta,
            tracking,
        }
    }

    pub fn leeway(&self) -> Leeway {
        let quantum = self.quantum * self.letters.track.into();
        Leeway {
            closer: quantum * -self.quanta.0,
            wider: quantum * self.gapless_quanta.unwrap_or(self.quanta.1),
            scale: Permille(self.letters.max_scale.0 * i32::from(self.letters.scale)),
        }
    }

    #[inline]
    fn hangs(&self, from: &Breakpoint, to: &Breakpoint) -> (Units, Units) {
        if !self.letters.hang {
            return (Units::ZERO, Units::ZERO);
        }
        let flush = self.paragraph.justified && to.kind != Break::End;
        let flush = flush && to.before.gaps > from.after.gaps;
        let right = if flush { to.hang_right } else { 0 };
        (Units(from.hang_left.into()), Units(right.into()))
    }

    /// The line between two breaks, and by how much it falls short of the measure.
    #[inline]
    pub fn measure(&self, from: &Breakpoint, to: &Breakpoint, measure: Units) -> (Span, Units) {
        let mut span = to.before - from.after;
        let (left, right) = self.hangs(from, to);
        let slack = measure + left + right - span.width;
        if self.has_mixed_glue && (slack < Units::ZERO || span.gaps == 0) {
            span = self.with_mixed_glue(span, from.next..to.item);
        }
        (span, slack)
    }

    /// Held gaps give way on a line that has no others, and a line shrinks only as far as its
    /// narrowest gap allows.
    #[cold]
    fn with_mixed_glue(&self, mut span: Span, items: Range<usize>) -> Span {
        let items = self.paragraph.items.get(items).unwrap_or_default().iter();
        let gaps = items.filter_map(|item| match item {
            Item::Glue(glue) => Some(glue),
            _ => None,
        });
        if span.gaps == 0 {
            gaps.for_each(|glue| span.add_gap(glue, false));
        } else if self.shrinks_evenly {
            let least = gaps
                .filter(|glue| !glue.is_held)
                .map(|glue| glue.shrink)
                .min();
            span.shrink = span.shrink.min(least.unwrap_or_default() * span.gaps);
        }
        span
    }

    #[inline(always)]
    pub fn divide(&self, span: &Span, slack: Units) -> Division {
        let letters = &self.letters;
        let mut division = Division {
            gap_slack: slack,
            ..Division::default()
        };
        if span.gaps <= 0 {
            return self.divide_without_gaps(span, slack).unwrap_or(division);
        }
        if letters.scale && span.scale_locks == 0 && span.width > Units::ZERO {
            let most = i64::from(letters.max_scale.0);
            let wanted = slack.0 * i64::from(letters.scale_share.0) / span.width.0;
            division.scale = Permille(wanted.clamp(-most, most) as i32);
            division.gap_slack -= division.scale.of(span.width);
        }
        if letters.track && span.track_locks == 0 && span.glyphs > 0 {
            let wanted = self.quanta_for(span, division.gap_slack);
            division.track = self.quantum * wanted.clamp(self.quanta.0, self.quanta.1);
            division.gap_slack -= division.track * span.glyphs;
        }
        division
    }

    /// Ideographs are spaced if that alone fills the line. Other glyphs are left as they are, since
    /// nothing could take up the remainder.
    fn divide_without_gaps(&self, span: &Span, slack: Units) -> Option<Division> {
        let can_track = self.letters.track && span.track_locks == 0 && span.glyphs > 1;
        let most = self.gapless_quanta.filter(|_| can_track)?;
        let wanted = slack.0.div_euclid(span.glyphs * self.quantum.0);
        let track = self.quantum * wanted;
        (self.quanta.0..=most).contains(&wanted).then(|| Division {
            scale: Permille(0),
            track,
            gap_slack: slack - track * span.glyphs,
        })
    }

    #[inline(always)]
    fn quanta_for(&self, span: &Span, slack: Units) -> i64 {
        // The last glyph of a word is tracked into the gap, so only the others relieve it.
        let pairs = (span.glyphs - span.gaps).max(1);
        let (share, quantum) = (self.letters.share, self.quantum.0);
        match self.tracking {
            Tracking::Fixed => share.of(slack).0 / (span.glyphs * quantum),
            Tracking::Balanced => {
                let to_letters = i64::from(share.0) * pairs;
                let to_gaps = i64::from(1000 - share.0) * (USUAL_PAIRS * span.gaps).pow(2);
                let whole = (to_letters * pairs + to_gaps).saturating_mul(quantum);
                slack.0.saturating_mul(to_letters) / whole
            }
            Tracking::Stepped { give } => {
                let step = quantum * pairs;
                (slack.0 / step).min((slack + give * span.gaps).0.div_euclid(step))
            }
        }
    }

    /// What the gaps of a line grow by in all, as the reader sees them.
    #[inline]
    pub fn visible(&self, span: &Span, division: &Division) -> Units {
        division.gap_slack + (division.track + division.scale.of(self.paragraph.space)) * span.gaps
    }

    /// How much wider the gaps of a line must be, since letters that are drawn together have
    /// narrowed them too far.
    #[inline]
    pub fn cramping(&self, span: &Span, division: &Division) -> Units {
        let visible = self.visible(span, division);
        match visible < division.gap_slack {
            true => (-self.spare * span.gaps - visible).max(Units::ZERO),
            false => Units::ZERO,
        }
    }

    /// Spaces a line whose breaks are chosen.
    pub fn set(&self, ends: [&Breakpoint; 2], measure: Units, finish: Finish, tier: Tier) -> Line {
        let [from, to] = ends;
        let (mut span, slack) = self.measure(from, to, measure);
        let (hang_left, hang_right) = self.hangs(from, to);
        let mut division = match finish {
            Finish::Natural => Division::default(),
            _ => self.divide(&span, slack),
        };
        let mut ligatures = true;
        if finish == Finish::Overfull {
            division.gap_slack = division.gap_slack.max(-span.shrink);
            division.gap_slack += self.cramping(&span, &division);
        } else if division.track.abs() > self.letters.ligature_limit
            && let Some(unjoined) = self.without_ligatures(from, to, span, slack)
        {
            (span, division) = unjoined;
            ligatures = false;
        }
        if span.gaps <= 0 {
            division.gap_slack = Units::ZERO;
        }
        let fit = match finish {
            Finish::Overfull => Fit::Overfull,
            _ if to.kind == Break::End => Fit::Last,
            Finish::Justify if span.gaps > 0 => Fit::Justified,
            _ => Fit::Ragged,
        };
        Line {
            start: from.next.min(to.item),
            end: to.item,
            measure,
            natural: span.width,
            fit,
            gaps: usize::try_from(span.gaps).unwrap_or(0),
            glyphs: span.glyphs,
            gap_slack: division.gap_slack,
            track: division.track,
            scale: division.scale,
            hang_left,
            hang_right: if fit == Fit::Justified {
                hang_right
            } else {
                Units::ZERO
            },
            ligatures,
            ratio: ratio(division.gap_slack, span.stretch, span.shrink),
            tier,
        }
    }

    /// The line with its ligatures given up, if it has any and still fits.
    fn without_ligatures(
        &self,
        from: &Breakpoint,
        to: &Breakpoint,
        mut span: Span,
        slack: Units,
    ) -> Option<(Span, Division)> {
        let whole = self.paragraph.items.get(from.next..to.item)?.iter();
        let whole = whole.filter_map(|item| match item {
            Item::Box(material) => Some(material),
            Item::Discretionary(choice) => Some(&choice.replace),
            _ => None,
        });
        let (mut gain, mut glyphs) = (Units::ZERO, 0);
        for material in whole {
            gain += Units(material.ligature_gain.into());
            glyphs += i64::from(material.ligature_glyphs);
        }
        span.width += gain;
        span.glyphs += glyphs;
        let division = self.divide(&span, slack - gain);
        (glyphs > 0 && self.visible(&span, &division) >= -span.shrink).then_some((span, division))
    }
}

/// Slack as a part of the stretch or, when it is negative, of the shrink.
pub(super) fn ratio(slack: Units, stretch: Units, shrink: Units) -> Permille {
    const MOST: i64 = 1_000_000;
    let give = if slack < Units::ZERO { shrink } else { stretch };
    let thousandths = match give.0 {
        1.. => slack.0.saturating_mul(1000) / give.0,
        _ => slack.0.signum() * MOST,
    };
    Permille(thousandths.clamp(-MOST, MOST) as i32)
}
