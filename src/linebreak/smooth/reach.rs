//! Rules out most of the lines that a search tries, by one comparison each.
//!
//! The narrowest and the widest that some text could be set are sums over its items, so they can
//! be kept as running totals. Both are a little generous: a line that passes is still to be spaced.

use crate::linebreak::Prepared;
use crate::linebreak::breakpoints::{Breakpoint, Span};
use crate::linebreak::spacing::Leeway;
use crate::units::Units;

/// Allows for the rounding of scaled widths.
const ROUNDING: Units = Units(3);

/// The text up to some point, set as tight as it can be and as loose as it may be.
#[derive(Clone, Copy, Debug)]
pub(in crate::linebreak) struct Extremes {
    pub tight: Units,
    pub loose: Units,
}

#[derive(Clone, Copy)]
pub(in crate::linebreak) struct Reach {
    leeway: Leeway,
    /// A gap that grows by this is beyond the limit. `None` if a line may be of any shortness.
    growth: Option<Units>,
}

impl Reach {
    pub fn new(job: &Prepared, limit: Option<i64>) -> Reach {
        let space = job.paragraph.space.max(Units(1));
        let limit = limit.filter(|_| job.paragraph.justified);
        Reach {
            leeway: job.spacer.leeway(),
            growth: limit.map(|limit| space * (limit + 1) / 1000 + Units(1)),
        }
    }

    #[inline]
    fn of(&self, totals: &Span) -> Extremes {
        let Leeway {
            closer,
            wider,
            scale,
        } = self.leeway;
        let scaled = scale.of(totals.width);
        let grown = self.growth.unwrap_or_default() * totals.gaps;
        Extremes {
            tight: totals.width - totals.shrink - closer * totals.glyphs - scaled,
            loose: totals.width + grown + wider * totals.glyphs + scaled,
        }
    }

    /// The totals at the end of a line that breaks here.
    #[inline]
    pub fn ending(&self, to: &Breakpoint) -> Extremes {
        let Extremes { tight, loose } = self.of(&to.before);
        Extremes {
            tight: tight - Units(to.hang_right.into()) - ROUNDING,
            // A line without gaps is judged as if it had one.
            loose: match self.growth {
                Some(growth) if !to.kind.is_compulsory() => loose + growth + ROUNDING,
                _ => Units(i64::MAX),
            },
        }
    }

    /// The totals at the margin of a line that starts here. The line is too long if it ends past
    /// the tight one, and too loose if it ends short of the loose one.
    #[inline]
    pub fn margin(&self, from: &Breakpoint, measure: Units) -> Extremes {
        let Extremes { tight, loose } = self.of(&from.after);
        Extremes {
            tight: tight + measure + Units(from.hang_left.into()),
            loose: loose + measure,
        }
    }
}
