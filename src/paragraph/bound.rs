//! Holds a paragraph to groff's standard: none of its loose lines is looser than groff's loosest.

use super::rival::{Rival, share};
use super::{Format, Paragraph, Reason};
use crate::linebreak::item::{Item, Join};
use crate::linebreak::{Breaker, Fit, Input, Layout, Line, Policy, Trace};
use crate::probe::Mode;
use crate::units::{Permille, Units};

/// Gaps that grow by no more than this part of a space are not loose.
pub(super) const LOOSE: Permille = Permille(500);

impl Paragraph {
    /// The best layout within the bound or, if there is none, the best of all.
    pub fn plan(
        &self,
        breaker: &mut Breaker,
        input: &Input,
        policy: &Policy,
        mut trace: Option<&mut Trace>,
    ) -> Layout {
        let best = breaker.plan(input, policy, trace.as_deref_mut());
        let Some(bound) = self.bound_passed_by(&best) else {
            return best;
        };
        // Each attempt gives up more: first that code is not hyphenated, then hanging punctuation.
        let released = with_reserve(input.items);
        let mut attempts = vec![
            (input.items, input.can_hang),
            (&released, input.can_hang),
            (&released, input.can_hang && !policy.letters.hang),
        ];
        attempts.dedup();
        let bounded = attempts.into_iter().find_map(|(items, can_hang)| {
            let input = Input {
                items,
                can_hang,
                ..input.clone()
            };
            breaker.plan_within(bound, &input, policy, trace.as_deref_mut())
        });
        match bounded {
            Some(layout) if self.format.on_terminal && splits_code(&layout, input.items) => {
                self.left_short(best, bound).unwrap_or(layout)
            }
            _ => bounded.unwrap_or(best),
        }
    }

    /// The layout with the lines that pass the bound left unspread, unless one is a lone word. On a
    /// terminal, code is searched for and copied, so a hyphen in it does more harm than that.
    fn left_short(&self, mut layout: Layout, bound: Permille) -> Option<Layout> {
        for line in &mut layout.lines {
            if line.fit == Fit::Justified && growth(line, &self.format) > bound {
                (line.fit, line.gap_slack) = (Fit::Ragged, Units::ZERO);
            }
        }
        (self.loosest(&layout) <= bound).then_some(layout)
    }

    /// Why groff had better fill the rest, if this layout passes the bound. After a page break it
    /// may do no better, since it has to begin where kpfill's lines ended.
    pub(super) fn why_outdone(&self, layout: &Layout) -> Option<Reason> {
        self.bound_passed_by(layout)?;
        let from_here = Rival::at(self.settled_lines).loosest(&self.content, &self.input(false));
        let sources = self.content.sources();
        let reason = match sources.iter().any(|source| source.hides_breaks) {
            true => Reason::HiddenBreaks,
            // groff would win only by breaking a rule, as by beginning a line with a colon.
            false if self.content.has_rules() => return None,
            false => Reason::Looser,
        };
        (from_here < self.loosest(layout)).then_some(reason)
    }

    /// Has groff fill the first `items`, which are about to be settled as so many `lines`.
    pub(super) fn follow_groff(&mut self, items: usize, lines: usize) {
        let mut rival = std::mem::replace(&mut self.rival, Rival::at(0));
        rival.pass([items, lines], &self.content, &self.input_on_any_page());
        self.rival = rival;
    }

    /// How many lines groff alone makes of the text so far.
    pub fn groff_lines(&self) -> usize {
        (self.rival.clone()).lines(&self.content, &self.input_on_any_page())
    }

    pub(super) fn bound_passed_by(&self, layout: &Layout) -> Option<Permille> {
        let (format, loosest) = (&self.format, self.loosest(layout));
        if loosest <= LOOSE || format.mode != Mode::Justified || format.settings.allows_looser() {
            return None;
        }
        let groff = (self.rival.clone()).loosest(&self.content, &self.input_on_any_page());
        (loosest > groff).then_some(groff.max(LOOSE))
    }

    pub(super) fn loosest(&self, layout: &Layout) -> Permille {
        let growth = |line| growth(line, &self.format);
        layout.lines.iter().map(growth).max().unwrap_or_default()
    }

    /// The paragraph as groff alone has it, whose pages end elsewhere.
    fn input_on_any_page(&self) -> Input<'_> {
        Input {
            unhyphenated_lines: Vec::new(),
            ..self.input(false)
        }
    }
}

/// By what part of a space the gaps of a line grow, as the reader sees them. A line that is left
/// short counts as if it were spread, except to keep code whole on a terminal.
fn growth(line: &Line, format: &Format) -> Permille {
    let (gaps, space) = (line.gaps as i64, format.space);
    let slack = match line.fit {
        Fit::Ragged if format.on_terminal && gaps > 0 => Units::ZERO,
        Fit::Ragged => line.measure + line.hang_left - line.natural - line.track * line.glyphs,
        _ => line.gap_slack + (line.track + line.scale.of(space)) * gaps,
    };
    share(slack, gaps, space)
}

/// Whether a line ends in one of the hyphens that are kept in reserve.
fn splits_code(layout: &Layout, items: &[Item]) -> bool {
    let mut ends = layout.lines.iter().filter_map(|line| items.get(line.end));
    ends.any(|end| matches!(end, Item::Discretionary(point) if point.join == Join::Reserve))
}

/// The items with the hyphens that are kept in reserve as ordinary ones.
fn with_reserve(items: &[Item]) -> Vec<Item> {
    let mut items = items.to_vec();
    for item in &mut items {
        if let Item::Discretionary(point) = item
            && point.join == Join::Reserve
        {
            // It costs as much as a second hyphen in a compound, which misleads in the same way.
            point.join = Join::Pattern {
                before: u8::MAX,
                after: u8::MAX,
                in_compound: true,
            };
        }
    }
    items
}
