//! How TeX judges and sets the glue of one line.

use crate::linebreak::breakpoints::{Break, Breakpoint, Span};
use crate::linebreak::input::{Fit, Line, Tier};
use crate::linebreak::item::{Glue, Item, Order};
use crate::linebreak::spacing::{Division, Finish};
use crate::linebreak::trace::{Event, Fitness};
use crate::linebreak::{Log, Prepared};
use crate::units::{Permille, Units};

pub const INFINITE_BADNESS: i32 = 10_000;

/// About 100 times the cube of `slack / give`, with the roundings of TeX's 32-bit arithmetic.
pub fn badness(slack: Units, give: Units) -> i32 {
    // 297 cubed is near 100 times 2 to the 18th.
    let root = match (slack.0, give.0) {
        (0, _) => return 0,
        (_, ..=0) => return INFINITE_BADNESS,
        (slack @ ..=7_230_584, give) => slack * 297 / give,
        (slack, give @ 1_663_497..) => slack / (give / 297),
        (slack, _) => slack,
    };
    match root {
        1291.. => INFINITE_BADNESS,
        _ => ((root.pow(3) + (1 << 17)) >> 18) as i32,
    }
}

/// Stretch of each order, from finite to filll.
type Stretch = [Units; 4];

fn stretch_of(glue: &Glue) -> Stretch {
    let mut stretch = Stretch::default();
    stretch[glue.stretch_order as usize] = glue.stretch;
    stretch
}

fn sum(a: Stretch, b: Stretch) -> Stretch {
    std::array::from_fn(|order| a[order] + b[order])
}

/// The skips that a line has besides its own items.
#[derive(Clone, Copy, Default)]
struct Skips {
    width: Units,
    stretch: Stretch,
    shrink: Units,
}

impl Skips {
    fn with(self, glue: &Glue) -> Skips {
        Skips {
            width: self.width + glue.width,
            stretch: sum(self.stretch, stretch_of(glue)),
            shrink: self.shrink + glue.shrink,
        }
    }
}

/// The verdict on one line.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// None if the line is overfull.
    pub badness: Option<i32>,
    pub fitness: Fitness,
    slack: Units,
    give: Units,
}

impl Verdict {
    pub fn exceeds(&self, ratio: Permille) -> bool {
        self.slack.abs() > ratio.of(self.give)
    }
}

pub(super) struct Gauge<'a> {
    job: &'a Prepared<'a>,
    inner: Skips,
    last: Skips,
    /// The stretch before each item. Empty unless some of it is infinite.
    stretch_before: Vec<Stretch>,
}

impl<'a> Gauge<'a> {
    pub fn new(job: &'a Prepared<'a>, log: &mut Log) -> Gauge<'a> {
        let tex = &job.policy.tex;
        let inner = Skips::default().with(&tex.left_skip).with(&tex.right_skip);
        let mut stretch_before = Vec::new();
        if job.has_infinite_glue {
            let mut total = Stretch::default();
            for (index, item) in job.paragraph.items.iter().enumerate() {
                stretch_before.push(total);
                if let Item::Glue(glue) = item {
                    total = sum(total, stretch_of(glue));
                    if glue.shrink_order != Order::Finite && glue.shrink != Units::ZERO {
                        log.note(|| Event::InfiniteShrink { item: index });
                    }
                }
            }
            stretch_before.push(total);
        }
        let ending = if job.paragraph.open_ended {
            Glue {
                stretch: Units(1),
                stretch_order: Order::Fil,
                ..Glue::default()
            }
        } else {
            tex.par_fill_skip
        };
        Gauge {
            job,
            inner,
            last: inner.with(&ending),
            stretch_before,
        }
    }

    fn skips(&self, to: &Breakpoint) -> &Skips {
        match to.kind {
            Break::End => &self.last,
            _ => &self.inner,
        }
    }

    /// The stretch of a line's own glue.
    fn stretch(&self, from: &Breakpoint, to: &Breakpoint, span: &Span) -> Stretch {
        let before = |item: usize| self.stretch_before.get(item);
        match (before(from.next), before(to.item)) {
            (Some(start), Some(end)) => std::array::from_fn(|order| end[order] - start[order]),
            _ => [span.stretch, Units::ZERO, Units::ZERO, Units::ZERO],
        }
    }

    /// Only the slack that the letters leave is held against the glue.
    #[inline]
    pub fn judge(&self, [from, to]: [&Breakpoint; 2], measure: Units, extra: Units) -> Verdict {
        let skips = self.skips(to);
        let (span, slack) = self.job.spacer.measure(from, to, measure - skips.width);
        let stretch = sum(self.stretch(from, to, &span), skips.stretch);
        let is_filled = slack > Units::ZERO && highest_order(stretch) > 0;
        let division = match is_filled {
            true => Division::default(),
            false => self.job.spacer.divide(&span, slack),
        };
        let slack = division.gap_slack;
        let is_cramped = self.job.spacer.cramping(&span, &division) > Units::ZERO;
        let stretched = slack > Units::ZERO;
        let give = if stretched {
            stretch[0] + extra
        } else {
            span.shrink + skips.shrink
        };
        let fits = is_filled || stretched || -slack <= give && !is_cramped;
        let badness = fits.then(|| badness(slack.abs(), give));
        Verdict {
            badness,
            fitness: Fitness::of(badness.unwrap_or(INFINITE_BADNESS), stretched),
            slack,
            give,
        }
    }

    /// Shares the slack between the line and its skips, then spaces the line in what is its own.
    pub fn set(&self, ends: [&Breakpoint; 2], measure: Units, tier: Tier) -> Line {
        let [from, to] = ends;
        let (skips, left) = (self.skips(to), &self.job.policy.tex.left_skip);
        let verdict = self.judge(ends, measure, Units::ZERO);
        let (span, whole_slack) = self.job.spacer.measure(from, to, measure - skips.width);
        let stretch = sum(self.stretch(from, to, &span), skips.stretch);
        let order = highest_order(stretch);
        let (slack, give, skips_give, left_give) = if whole_slack > Units::ZERO {
            let slack = if order > 0 {
                whole_slack
            } else {
                verdict.slack
            };
            let left = stretch_of(left)[order];
            (slack, stretch[order], skips.stretch[order], left)
        } else {
            let slack = verdict.slack.max(-verdict.give);
            (slack, verdict.give, skips.shrink, left.shrink)
        };
        let part = |of: Units| {
            let exact = (i128::from(slack.0) * i128::from(of.0)).checked_div(give.0.into());
            let grain = self.job.paragraph.grain.max(Units(1));
            grain * (exact.unwrap_or(0) as i64 / grain.0)
        };
        let (taken, indent) = (skips.width + part(skips_give), left.width + part(left_give));
        let finish = match verdict.badness {
            None => Finish::Overfull,
            _ if whole_slack > Units::ZERO && give != Units::ZERO && give == skips_give => {
                Finish::Natural
            }
            _ => Finish::Justify,
        };
        let mut line = self.job.spacer.set(ends, measure - taken, finish, tier);
        line.measure = measure;
        line.hang_left -= indent;
        if line.fit == Fit::Justified && taken != indent {
            (line.fit, line.hang_right) = (Fit::Ragged, Units::ZERO);
        }
        line
    }
}

fn highest_order(stretch: Stretch) -> usize {
    stretch.iter().rposition(|&s| s != Units::ZERO).unwrap_or(0)
}
