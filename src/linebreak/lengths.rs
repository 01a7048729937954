//! A paragraph at several lengths.

use super::{Breaker, Input, Layout, Model, Policy, Prepared, ends, smooth};
use crate::linebreak::rivers::Rivers;
use crate::units::Permille;

impl Breaker {
    /// The best layout that is found for each number of lines near the best, the shortest first.
    /// Those with gaps wider than natural by more than `loosest` may be left out, and so may the one
    /// of the length that is `known`.
    pub fn plan_lengths(
        &mut self,
        paragraph: &Input,
        policy: &Policy,
        loosest: Permille,
        known: Option<usize>,
    ) -> Vec<Layout> {
        let loosened = |looseness| Policy {
            looseness,
            ..policy.clone()
        };
        let is_smooth = match policy.model {
            Model::Smooth => true,
            Model::Tex | Model::Blend => !paragraph.justified,
            Model::Schaffter => return vec![self.plan(paragraph, policy, None)],
        };
        if !is_smooth || paragraph.items.is_empty() {
            let layouts = [-1, 0, 1].map(|lines| self.plan(paragraph, &loosened(lines), None));
            let mut layouts = Vec::from(layouts);
            layouts.sort_by_key(|layout| (layout.lines.len(), layout.demerits));
            layouts.dedup_by_key(|layout| layout.lines.len());
            return layouts;
        }
        let policy = loosened(1);
        let job = Prepared::new(paragraph, &policy, std::mem::take(&mut self.points));
        let all = smooth::lengths::each_length(&job, &mut self.smooth, loosest, known).into_iter();
        let layouts = all.map(|broken| {
            let lines = ends(&broken.breaks).zip(broken.lines.iter().copied());
            let rivers = (self.counts_rivers).then(|| Rivers::default().count(&job, lines));
            Layout {
                rivers: rivers.unwrap_or(0),
                lines: broken.lines,
                demerits: broken.demerits,
            }
        });
        let layouts = layouts.collect();
        self.points = job.points;
        layouts
    }
}
