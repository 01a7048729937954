//! What the smooth model charges for a line, for a break, and for one line after another.

use crate::linebreak::Prepared;
use crate::linebreak::breakpoints::{Break, Breakpoint, Span};
use crate::linebreak::item::Join;
use crate::linebreak::policy::Smooth;
use crate::linebreak::spacing::Finish;
use crate::units::Units;

const MILLION: i64 = 1_000_000;
/// Deviations are cut off at 200 spaces, so that no sum of demerits overflows.
const MAX_DEVIATION: i64 = 200_000;
/// Beyond these, a line is so uneven with any neighbour that the difference adds nothing.
const JUMP_RANGE: [i64; 2] = [-350, 500];
/// A ragged line that is an em short counts against the tolerance like this deviation.
const RAG_PER_EM: i64 = 125;
/// A part of a broken word that has fewer letters than this costs extra.
const COMFORTABLE_PART: u8 = 4;
/// In ems. In a wider measure a river is one gap of many, and good lines cost so little that the
/// full price would undo them. It falls as their demerits do, with the square of the measure.
const RIVER_MEASURE: i64 = 16;

/// How one line would look.
#[derive(Clone, Copy, Debug)]
pub(in crate::linebreak) struct Look {
    pub finish: Finish,
    /// How much wider than natural its gaps are, in thousandths of a space.
    pub deviation: i64,
    pub demerits: i64,
}

/// What the next line needs to know of the lines before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::linebreak) struct History {
    /// The deviation of the last line, if it sets an example.
    pub deviation: Option<i16>,
    /// Lines in a row that end in a hyphen or dash, up to 2.
    pub ladder: u8,
    /// Lines in a row that end in an added hyphen.
    pub run: u32,
}

pub(in crate::linebreak) struct Costs<'a> {
    job: &'a Prepared<'a>,
    pub weights: Smooth,
    is_justified: bool,
    space: i64,
    em: i64,
}

impl<'a> Costs<'a> {
    pub fn new(job: &'a Prepared<'a>) -> Costs<'a> {
        let em = job.paragraph.em.0.max(1);
        let mut weights = job.policy.smooth;
        let narrow = RIVER_MEASURE * em;
        let measure = job.paragraph.shape.rest.0.max(narrow);
        weights.river = weights.river * narrow / measure * narrow / measure;
        Costs {
            job,
            weights,
            is_justified: job.paragraph.justified,
            space: job.paragraph.space.0.max(1),
            em,
        }
    }

    /// The line alone, without the cost of its break. None if it cannot be made to fit.
    #[inline(always)]
    pub fn line(&self, from: &Breakpoint, to: &Breakpoint, measure: Units) -> Option<Look> {
        let (span, slack) = self.job.spacer.measure(from, to, measure);
        if to.kind == Break::End {
            return self.last_line(from, &span, slack, measure);
        }
        if self.is_justified {
            return self.justified(&span, slack, measure);
        }
        (slack >= Units::ZERO).then(|| {
            let rag = if to.kind == Break::Forced { 0 } else { slack.0 };
            let ems = (rag * 1000 / self.em).min(MAX_DEVIATION);
            Look {
                finish: Finish::Natural,
                deviation: ems * RAG_PER_EM / 1000,
                demerits: weigh(self.weights.rag, ems),
            }
        })
    }

    #[inline(always)]
    fn justified(&self, span: &Span, slack: Units, measure: Units) -> Option<Look> {
        let (weights, spacer) = (&self.weights, &self.job.spacer);
        let division = spacer.divide(span, slack);
        let visible = spacer.visible(span, &division);
        if visible < -span.shrink && slack < Units::ZERO {
            return None;
        }
        // The white after a lone word counts as one gap, so it never pays to leave a word alone.
        let gaps = span.gaps.max(1);
        let deviation = visible.0 * 1000 / (gaps * self.space);
        let demerits = weigh(weights.gap, deviation)
            + weigh(weights.track, division.track.0.abs() * 100_000 / self.em)
            + weigh(weights.scale, i64::from(division.scale.0) * 100)
            + weigh(weights.grey, slack.0.abs() * 100_000 / measure.0.max(1));
        Some(Look {
            finish: Finish::Justify,
            deviation,
            demerits,
        })
    }

    fn last_line(
        &self,
        from: &Breakpoint,
        span: &Span,
        slack: Units,
        measure: Units,
    ) -> Option<Look> {
        let (paragraph, weights) = (self.job.paragraph, &self.weights);
        let may_fill = paragraph.justified && !paragraph.open_ended && span.gaps > 0;
        let is_bounded = |bound| slack.0 * 1000 <= bound * span.gaps * self.space;
        let fills =
            may_fill && slack < weights.last_line_gap && self.job.bound.is_none_or(is_bounded);
        let mut look = if slack < Units::ZERO || fills {
            self.justified(span, slack, measure)?
        } else {
            Look {
                finish: Finish::Natural,
                deviation: 0,
                demerits: 0,
            }
        };
        if paragraph.open_ended || from.kind.is_compulsory() {
            return Some(look);
        }
        let wanted = weights.runt_width.min(measure / 2);
        if span.width < wanted && wanted > Units::ZERO {
            let shortness = (wanted - span.width).0 * 1000 / wanted.0;
            look.demerits += weigh(weights.runt, shortness.min(1000));
        }
        // Ideographs have no gaps between them, however many there are.
        if span.gaps <= 0 && !matches!(from.kind, Break::Word(Join::Free | Join::Ideograph)) {
            look.demerits += weights.runt;
        }
        if from.kind.is_hyphenated() {
            look.demerits += weights.final_hyphen;
            if span.gaps <= 0 {
                look.demerits += weights.split_last_word;
            }
        }
        Some(look)
    }

    /// A line that passes the margin. It costs more than any that does not.
    pub fn overfull(&self, from: &Breakpoint, to: &Breakpoint, measure: Units) -> Look {
        let (_, slack) = self.job.spacer.measure(from, to, measure);
        let spaces = (-slack.0 / self.space).clamp(0, MAX_DEVIATION);
        Look {
            finish: Finish::Overfull,
            deviation: JUMP_RANGE[0],
            demerits: 10_000 * MILLION + spaces * MILLION,
        }
    }

    /// The break alone.
    #[inline]
    pub fn breaking(&self, kind: Break) -> i64 {
        let weights = &self.weights;
        let hyphen = if self.is_justified {
            weights.hyphen
        } else {
            weights.hyphen + weights.ragged_hyphen
        };
        match kind {
            Break::Penalty(penalty) => i64::from(penalty) * i64::from(penalty.abs()),
            Break::Word(Join::Pattern {
                before,
                after,
                in_compound,
            }) => {
                let lacking = |letters| i64::from(COMFORTABLE_PART.saturating_sub(letters));
                hyphen
                    + weights.edge_hyphen * (lacking(before) + lacking(after))
                    + weights.compound_hyphen * i64::from(in_compound)
            }
            Break::Word(Join::Marked) => hyphen,
            Break::Word(Join::Explicit | Join::Slash) => weights.explicit_hyphen,
            Break::Word(Join::Separator) => weights.separator,
            _ => 0,
        }
    }

    /// The deviation by which a line is compared with its neighbours.
    #[inline]
    pub fn tone(&self, look: &Look) -> Option<i16> {
        let deviation = look.deviation.clamp(JUMP_RANGE[0], JUMP_RANGE[1]);
        self.is_justified.then_some(deviation as i16)
    }

    /// What a line of this tone and ending adds because of the lines before it.
    #[inline]
    pub fn following(&self, history: &History, tone: Option<i16>, hyphenated: bool) -> i64 {
        let jump = match (history.deviation, tone) {
            (Some(before), Some(now)) => self.jump(before.into(), now.into()),
            _ => 0,
        };
        match history.ladder {
            1 if hyphenated => jump + self.weights.double_hyphen,
            2 if hyphenated => jump + self.weights.double_hyphen + self.weights.ladder,
            _ => jump,
        }
    }

    #[inline]
    fn jump(&self, before: i64, now: i64) -> i64 {
        millionths(self.weights.jump * (now - before).pow(2))
    }

    /// The most that any continuation could cost more after `leader` than after `other`, if that
    /// is bounded. The difference of two jumps is linear in the next line's deviation, so it is
    /// greatest at an end of the range.
    #[inline]
    pub fn handicap(&self, leader: &History, other: &History) -> Option<i64> {
        if leader.ladder != other.ladder || leader.run > other.run {
            return None;
        }
        let [leader, other] = [leader, other].map(|h| i64::from(h.deviation.unwrap_or(0)));
        let worst = JUMP_RANGE[usize::from(leader < other)];
        Some(self.jump(leader, worst) - self.jump(other, worst) + 1)
    }
}

impl History {
    #[inline]
    pub fn then(&self, tone: Option<i16>, kind: Break) -> History {
        History {
            deviation: tone,
            ladder: if kind.is_hyphenated() {
                (self.ladder + 1).min(2)
            } else {
                0
            },
            run: if kind.adds_hyphen() { self.run + 1 } else { 0 },
        }
    }
}

/// A weight times the square of an amount in thousandths.
#[inline]
fn weigh(weight: i64, thousandths: i64) -> i64 {
    let square = thousandths.clamp(-MAX_DEVIATION, MAX_DEVIATION).pow(2);
    millionths(weight * square)
}

/// No demerits are negative, and dividing is quicker without a sign.
#[inline]
fn millionths(amount: i64) -> i64 {
    (amount as u64 / MILLION as u64) as i64
}
