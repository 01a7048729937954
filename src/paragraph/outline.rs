//! The measure of each line of a paragraph, and the question that is put to the breakers.

use super::Planner;
use super::draft::{Anchor, Draft};
use super::findings::Traced;
use crate::groff::font::device::Device;
use crate::linebreak::{Breaker, Layout, Paragraph, Policy, Shape, Trace};
use crate::probe::Mode;
use crate::units::{ScaledPoints, Units};

/// Where a line lies, within the line that groff would give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub indent: Units,
    pub measure: Units,
}

/// The measures of the uncommitted lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    /// What groff gives each line. The last repeats.
    pub measures: Vec<Units>,
    /// The first line keeps the extent that held before a trap.
    pub carried: Option<Extent>,
}

impl Outline {
    pub fn measure(&self, line: usize) -> Units {
        let measure = self.measures.get(line).or(self.measures.last());
        measure.copied().unwrap_or_default()
    }

    pub fn rest(&self) -> Units {
        self.measure(usize::MAX)
    }

    /// The outline once `count` lines are committed.
    pub fn after(&self, count: usize) -> Outline {
        Outline {
            measures: self.measures[count.min(self.measures.len() - 1)..].to_vec(),
            carried: None,
        }
    }
}

impl Draft {
    /// The indent and measure of each line of the shape that the author has set.
    pub(super) fn shape(&self) -> Vec<(Units, Units)> {
        self.settings.shape(&self.scale).unwrap_or_default()
    }

    pub(super) fn extent(&self, line: usize, shape: &[(Units, Units)]) -> Extent {
        let full = self.outline.measure(line);
        let number = self.committed + line;
        match (shape.get(number).or(shape.last()), self.outline.carried) {
            (Some(&(indent, measure)), _) if number > 0 || !self.begun => Extent {
                indent,
                measure: measure.min(full - indent),
            },
            (_, Some(carried)) if line == 0 => carried,
            _ => Extent {
                indent: Units::ZERO,
                measure: full,
            },
        }
    }

    /// Breaks the uncommitted items into lines.
    pub(super) fn plan(
        &self,
        breaker: &mut Breaker,
        device: &Device,
        policy: &Policy,
        open_ended: bool,
        trace: Option<&mut Trace>,
    ) -> Layout {
        let own = self.shape();
        let distinct = own
            .len()
            .saturating_sub(self.committed)
            .max(self.outline.measures.len());
        let mut shape = Shape {
            first: (0..distinct)
                .map(|line| self.extent(line, &own).measure)
                .collect(),
            rest: self.extent(distinct, &own).measure,
        };
        while shape.first.pop_if(|last| *last == shape.rest).is_some() {}
        let state = &self.opening;
        let is_typeset = !device.is_terminal();
        let has_any_size = device.has_size(ScaledPoints(state.size.0.saturating_add(1)));
        let paragraph = Paragraph {
            items: &self.items,
            shape,
            em: self.scale.em,
            space: self.space,
            grain: Units(device.hor),
            justified: self.mode == Mode::Justified,
            can_track: is_typeset,
            can_scale: device.can_scale_glyphs() && has_any_size && !state.has_height,
            // tbl, whose names begin with a 3, makes a column as wide as its widest line.
            can_hang: is_typeset && !state.diversion.starts_with('3'),
            max_hyphen_run: state.max_hyphen_run,
            unhyphenated_lines: self.unhyphenated.clone(),
            open_ended,
            line_offset: self.committed,
        };
        breaker.plan(&paragraph, policy, trace)
    }
}

impl Planner {
    /// Chooses the breaks of the innermost paragraph, unless they still stand. Returns the lines.
    pub(super) fn lay_out(&mut self, open_ended: bool) -> usize {
        let Some(draft) = self.drafts.last_mut() else {
            return 0;
        };
        if let Some(layout) = &draft.layout {
            return layout.lines.len();
        }
        let mut trace = self.tracing.then(Trace::default);
        let layout = draft.plan(
            &mut self.breaker,
            &self.device,
            &draft.policy,
            open_ended,
            trace.as_mut(),
        );
        if let Some(trace) = trace {
            let passage = |anchor: &Anchor| anchor.spot.passage.max(draft.start.spot.passage);
            let line = |anchor| self.held.get(passage(anchor)).origin.line;
            draft.trace = Some(Traced {
                origin: draft.origin.clone(),
                trace,
                lines: draft.anchors.iter().map(line).collect(),
            });
        }
        draft.layout.insert(layout).lines.len()
    }

    /// Takes in a change of adjustment, or of the measures of the lines not yet begun, in
    /// mid-paragraph. False if there is none.
    pub(super) fn reshape(&mut self, mode: Mode, next: Units, rest: Units) -> bool {
        let is_same = |draft: &Draft| (draft.mode, draft.outline.rest()) == (mode, rest);
        if next == rest && self.drafts.last().is_none_or(is_same) {
            return false;
        }
        // The change holds for the lines begun after it, so those begun before must stay so.
        let lines = self.lay_out(false);
        self.commit(lines.saturating_sub(1), None);
        if let Some(draft) = self.drafts.last_mut() {
            draft.freeze();
            let is_begun = draft.begun || !draft.items.is_empty();
            let current = is_begun.then(|| draft.outline.measure(0));
            draft.outline.measures = current.into_iter().chain([next, rest]).collect();
            draft.mode = mode;
        }
        true
    }
}
