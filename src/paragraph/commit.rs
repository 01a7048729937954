//! Settles lines for good, and closes paragraphs.

use super::Planner;
use super::draft::{Anchor, Draft};
use super::findings::Reason;
use super::fit::Fitter;
use super::mark::{Action, Mark, Spot};
use super::outline::Outline;
use crate::linebreak::item::{INFINITE_PENALTY, Item, Join};
use crate::linebreak::{Fit, Layout, Line};
use crate::probe::Mode;

/// The most lines before a page's expected last that are kept free of hyphens as well.
const MAX_DRIFT: usize = 3;

impl Draft {
    /// Whether a line broken at this item ends in an added hyphen.
    pub(super) fn adds_hyphen(&self, item: usize) -> bool {
        let Some(Item::Discretionary(point)) = self.items.get(item) else {
            return false;
        };
        matches!(point.join, Join::Pattern { .. } | Join::Marked)
    }

    /// Why groff would do better than this layout, if it would.
    pub(super) fn objection(&self, layout: &Layout) -> Option<Reason> {
        let hides_breaks = |line: &Line| {
            self.anchors[line.start..line.end]
                .iter()
                .any(|anchor| anchor.hides_breaks)
        };
        for (index, line) in layout.lines.iter().enumerate() {
            let gapes = match line.fit {
                Fit::Justified => line.gap_slack > self.space * (2 * line.gaps as i64),
                Fit::Ragged => {
                    line.natural < line.measure / 2 || line.gaps == 0 && hides_breaks(line)
                }
                Fit::Last => false,
                Fit::Overfull if hides_breaks(line) => true,
                Fit::Overfull => return Some(Reason::Overfull),
            };
            if gapes && layout.lines[index..].iter().take(2).any(hides_breaks) {
                return Some(Reason::HiddenBreaks);
            }
        }
        None
    }

    /// Drops the items of the first `count` lines.
    fn forget_lines(&mut self, mut layout: Layout, count: usize) -> Layout {
        let end = layout.lines[count - 1].end;
        let next = layout
            .lines
            .get(count)
            .map_or(self.items.len(), |line| line.start);
        self.start = self.anchors.get(end).copied().unwrap_or(self.start);
        self.items.drain(..next);
        self.anchors.drain(..next);
        let current = self
            .stretches
            .iter()
            .rposition(|&(first, _)| first <= self.start.spot.passage);
        self.stretches.drain(..current.unwrap_or(0));
        layout.lines.drain(..count);
        for line in &mut layout.lines {
            (line.start, line.end) = (line.start - next, line.end - next);
        }
        layout.rivers = 0;
        self.unhyphenated.clear();
        self.committed += count;
        self.stepped -= count as i64;
        self.policy.looseness = 0;
        layout
    }
}

impl Planner {
    /// Marks the first `count` lines of the innermost paragraph's layout. `changed` is the outline
    /// of the lines after them, if a trap has changed it.
    pub(super) fn commit(&mut self, count: usize, changed: Option<Outline>) {
        let Some(draft) = self.drafts.last_mut() else {
            return;
        };
        let Some(layout) = draft
            .layout
            .take_if(|layout| (1..=layout.lines.len()).contains(&count))
        else {
            return;
        };
        self.findings.traces.extend(draft.trace.take());
        let stands = changed.is_none();
        let outline = changed.unwrap_or_else(|| draft.outline.after(count));
        if let Some(reason) = draft.objection(&layout) {
            draft.decline(reason);
        }
        if draft.declined.is_none() {
            let fitter = Fitter {
                draft,
                compositor: &self.compositor,
                end: self.held.end_of(draft.last_passage),
            };
            let marks = &mut self.spare.marks;
            marks.clear();
            match fitter.lines(&layout.lines[..count], outline.measure(0), marks) {
                Some(()) => {
                    if !marks.is_empty() && !std::mem::replace(&mut draft.guarded, true) {
                        let opening = opening(draft).map(|action| (draft.start.spot, action));
                        opening.for_each(|(spot, action)| {
                            self.held.mark(spot.passage, mark(draft, spot, action))
                        });
                    }
                    for (spot, action) in marks.drain(..) {
                        self.held.mark(spot.passage, mark(draft, spot, action));
                    }
                    let ends = layout.lines[..count].iter().map(|line| line.end);
                    draft.tally.hyphenated += ends.filter(|&end| draft.adds_hyphen(end)).count();
                    draft.tally.lines += count;
                    draft.tally.rivers += layout.rivers;
                }
                None => draft.decline(Reason::Overfull),
            }
        }
        let rest = draft.forget_lines(layout, count);
        (draft.layout, draft.outline) = (stands.then_some(rest), outline);
    }

    /// Ends the innermost paragraph.
    pub(super) fn close(&mut self) {
        if let Some(draft) = self.drafts.last_mut()
            && draft.gap.take_if(|gap| gap.anchor.forced).is_some()
            && !draft.items.is_empty()
        {
            // The author spreads the last line, so it is planned as a full one.
            let spot = self.held.end_of(draft.last_passage);
            let anchor = Anchor {
                spot,
                forced: true,
                ..Anchor::default()
            };
            draft.push(Item::Penalty(-INFINITE_PENALTY), anchor);
        }
        let lines = self.lay_out(false);
        self.page_closing(lines);
        self.commit(lines, None);
        let Some(mut draft) = self.drafts.pop() else {
            return;
        };
        if draft.guarded && draft.depth > 0 {
            let end = self.held.end_of(draft.last_passage);
            self.held
                .mark(end.passage, mark(&draft, end, Action::Restore(draft.depth)));
        }
        draft.items.clear();
        draft.anchors.clear();
        (self.spare.items, self.spare.anchors) = (draft.items, draft.anchors);
        match draft.declined {
            Some(reason) => {
                self.drift = MAX_DRIFT.min(self.drift + 1 + draft.committed / 20);
                self.findings.unplanned.push((draft.origin, reason));
            }
            None => draft.tally.paragraphs = usize::from(draft.committed > 0),
        }
        match self
            .diverted
            .iter_mut()
            .find(|diverted| diverted.paragraph == draft.number)
        {
            Some(diverted) => diverted.tally = draft.tally,
            None if draft.declined == Some(Reason::Refilled) => {}
            None => self.findings.planned.add(draft.tally),
        }
    }
}

fn opening(draft: &Draft) -> impl Iterator<Item = Action> {
    let open = Action::Open {
        measure: draft.outline.measure(0),
        justified: draft.opening.mode == Mode::Justified,
        size: draft.opening.size,
        font: draft.opening.font.clone(),
    };
    let prime = draft.prelude.clone();
    let save = (draft.depth > 0).then_some(Action::Save(draft.depth));
    prime.into_iter().chain(save).chain([open])
}

fn mark(draft: &Draft, spot: Spot, action: Action) -> Mark {
    Mark {
        at: spot.at,
        action,
        compatible: draft.opening.compatible,
        paragraph: draft.number,
    }
}
