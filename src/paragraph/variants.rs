//! A paragraph at other lengths than its best, for the sake of the page.
//!
//! One pass over the document finds the variants, and a later one prescribes the one that was
//! chosen. Its breaks are then known before all the text has been read, so a footnote is met on
//! the line where it will really stand.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHasher;

use super::bound::LOOSE;
use super::rival::Rival;
use super::{Content, ItemSource, Measures, Paragraph};
use crate::linebreak::item::{Discretionary, Item, Join};
use crate::linebreak::{Breaker, Fit, Layout, Line, Trace};
use crate::units::Permille;

/// A paragraph of more items than this is not varied, which keeps memory in bounds.
const MAX_ITEMS: usize = 6000;

/// One way to set a paragraph.
#[derive(Debug)]
pub struct Variant {
    layout: Layout,
    /// For each line, a hash of its items.
    prints: Vec<u64>,
    /// The passage in which the paragraph ends.
    last_passage: usize,
    /// Its demerits beyond those of the best layout.
    pub cost: i64,
    /// The lines that end in a hyphen or a dash, counted from 1.
    pub hyphens: Vec<usize>,
}

impl Variant {
    pub fn lines(&self) -> usize {
        self.layout.lines.len()
    }

    /// How many lines are complete once so many items have been read.
    pub fn lines_within(&self, items: usize) -> usize {
        let lines = &self.layout.lines;
        lines
            .partition_point(|line| line.end < items)
            .min(lines.len() - 1)
    }
}

/// The part of a paragraph that can be varied: all of it, or what follows a change of measure.
pub(super) struct Stretch {
    /// The paragraph's lines before it.
    first_line: usize,
    measures: Measures,
    rival: Rival,
    /// How many of its items have been settled.
    taken: usize,
    task: Task,
    /// The layout is the one prescribed.
    is_followed: bool,
}

enum Task {
    /// The settled items are kept, for the variants of the whole.
    Vary(Vec<Item>, Vec<ItemSource>),
    /// With the most that a layout may cost.
    Follow(Rc<Variant>, i64),
}

impl Paragraph {
    /// Makes ready to give the [`Paragraph::variants`] of the lines not yet settled.
    pub fn prepare_variants(&mut self) {
        self.begin_stretch(Task::Vary(Vec::new(), Vec::new()));
    }

    /// Has the lines not yet settled set as in `variant`. If the text proves to differ, they are
    /// set to its length, if that costs no more than `limit`.
    pub fn prescribe(&mut self, variant: Rc<Variant>, limit: i64) {
        self.begin_stretch(Task::Follow(variant, limit));
        self.layout = None;
    }

    fn begin_stretch(&mut self, task: Task) {
        // A looseness that the author has set stands.
        self.stretch = (self.format.policy.looseness == 0).then(|| Stretch {
            first_line: self.settled_lines,
            measures: self.measures.clone(),
            rival: self.rival.clone(),
            taken: 0,
            is_followed: false,
            task,
        });
    }

    /// How many items of the variants have been read.
    pub fn items_read(&self) -> usize {
        self.stretch.as_ref().map_or(0, |stretch| stretch.taken) + self.content.items().len()
    }

    /// Whether a line that is not yet settled, counted from 1, ends in a hyphen or a dash.
    pub fn is_hyphenated(&self, line: usize) -> bool {
        let line = (self.layout.as_ref()).and_then(|all| all.lines.get(line.checked_sub(1)?));
        line.is_some_and(|line| ends_in_hyphen(self.content.items(), line))
    }

    /// The ways to set the finished paragraph, the best first. None if it cannot be varied.
    pub fn variants(&mut self, breaker: &mut Breaker) -> Vec<Rc<Variant>> {
        let is_free = self.declined.is_none() && self.format.policy.looseness == 0;
        let Some(Stretch {
            first_line,
            measures,
            rival,
            taken,
            task: Task::Vary(items, sources),
            ..
        }) = self.stretch.take().filter(|_| is_free)
        else {
            return Vec::new();
        };
        // For a while, the paragraph is as it would be with no page to end in it.
        self.content.restore(items, sources);
        let measures = std::mem::replace(&mut self.measures, measures);
        let rival = std::mem::replace(&mut self.rival, rival);
        let settled_lines = std::mem::replace(&mut self.settled_lines, first_line);
        let unhyphenated = std::mem::take(&mut self.unhyphenated);

        let best = match &self.layout {
            Some(layout) if taken == 0 && unhyphenated.is_empty() => layout.clone(),
            _ => self.plan(breaker, &self.input(false), &self.format.policy, None),
        };
        let others = self.layouts_like(&best, Some(best.lines.len()), breaker);
        let least = best.demerits;
        let is_sound = !best.lines.is_empty() && self.objection(&best).is_none();
        let layouts = std::iter::once(best).chain(others).filter(|_| is_sound);
        let variants = layouts.map(|layout| self.variant(layout, least)).collect();

        self.content.discard(taken);
        (self.measures, self.settled_lines) = (measures, settled_lines);
        (self.rival, self.unhyphenated) = (rival, unhyphenated);
        variants
    }

    /// Breaks a prescribed variant anew, so that none of the `lines` that may end a page ends in a
    /// hyphen. Unless that `is_required`, it keeps its length. True if it has been broken anew.
    pub fn move_hyphens(
        &mut self,
        lines: Range<usize>,
        is_required: bool,
        breaker: &mut Breaker,
    ) -> bool {
        let has_hyphen = lines.clone().any(|line| self.is_hyphenated(line + 1));
        let Some((old, limit)) = self.prescribed().filter(|_| has_hyphen) else {
            return false;
        };
        let before = std::mem::replace(&mut self.unhyphenated, lines.clone().collect());
        // Where the hyphen has to go, the paragraph is held to what that alone would make of it.
        let best =
            is_required.then(|| self.plan(breaker, &self.input(false), &self.format.policy, None));
        let (mut layouts, wanted) = self.affordable(&old, limit, best.as_ref(), breaker);
        self.unhyphenated = before;
        layouts.retain(|layout| {
            let mut spared = layout.lines.iter().take(lines.end).skip(lines.start);
            !spared.any(|line| ends_in_hyphen(self.content.items(), line))
                && (layout.lines.len() == wanted
                    || is_required && layout.lines.len() != lines.end + 1)
        });
        let rank = |layout: &Layout| (layout.lines.len() != wanted, layout.demerits);
        let Some(layout) = layouts.into_iter().min_by_key(rank) else {
            return false;
        };
        let dearer = (layout.demerits - old.layout.demerits) * i64::from(self.is_unsettled());
        let least = layout.demerits - (old.cost + dearer).min(limit);
        self.prescribe(self.variant(layout.clone(), least), limit);
        self.layout = Some(layout);
        true
    }

    /// Takes the layout that has been prescribed, if any, for as much of the text as has been read.
    pub(super) fn follow_variant(&mut self, breaker: &mut Breaker) {
        let prescribed = self.as_prescribed();
        (self.stretch.iter_mut()).for_each(|stretch| stretch.is_followed = prescribed.is_some());
        self.layout = prescribed.or_else(|| {
            let (variant, limit) = self.prescribed()?;
            let (layouts, wanted) = self.affordable(&variant, limit, None, breaker);
            (layouts.into_iter()).find(|layout| layout.lines.len() == wanted)
        });
        if let (Some(layout), Some(_)) = (&self.layout, &self.trace) {
            // The trace is of a search for that length.
            let (input, mut policy) = (self.input(false), self.format.policy.clone());
            let natural = breaker.plan(&input, &policy, None).lines.len();
            policy.looseness = layout.lines.len() as i32 - natural as i32;
            let mut trace = Trace::default();
            breaker.plan(&input, &policy, Some(&mut trace));
            self.trace = Some(Some(trace));
        }
    }

    /// Whether the layout is a variant, which was judged when all its text was known.
    pub(super) fn follows_variant(&self) -> bool {
        (self.stretch.as_ref()).is_some_and(|stretch| stretch.is_followed)
    }

    /// Takes note of lines that have been settled, and of whether the measures after them stand.
    pub(super) fn note_settled(&mut self, content: &Content, rest_stands: bool) {
        self.stretch.take_if(|stretch| {
            stretch.taken += content.items().len();
            if let Task::Vary(items, sources) = &mut stretch.task {
                items.extend_from_slice(content.items());
                sources.extend_from_slice(content.sources());
            }
            !rest_stands || stretch.taken > MAX_ITEMS || self.format.policy.looseness != 0
        });
    }

    fn as_prescribed(&self) -> Option<Layout> {
        let (stretch, items) = (self.stretch.as_ref()?, self.content.items());
        let Task::Follow(variant, _) = &stretch.task else {
            return None;
        };
        let (all, taken) = (&variant.layout.lines, stretch.taken);
        let first = all.iter().position(|line| line.start == taken)?;
        let is_whole = self.content.end().passage >= variant.last_passage;
        let shape = self.input(false).shape;
        let mut lines = Vec::with_capacity(all.len() - first);
        for (index, (mut line, &print)) in
            (all.iter().copied().zip(&variant.prints).skip(first)).enumerate()
        {
            (line.start, line.end) = (line.start - taken, line.end - taken);
            if !is_whole && line.end >= items.len() {
                // It stands for the text so far, and is replaced before it can be settled.
                (line.start, line.end) = (line.start.min(items.len()), items.len());
                lines.extend((!items.is_empty()).then_some(Line {
                    fit: Fit::Last,
                    ..line
                }));
                break;
            }
            let is_forbidden = self.unhyphenated.contains(&index)
                && variant.hyphens.contains(&(first + index + 1));
            if is_forbidden || line.measure != shape.measure(index) || print != hash(items, &line)?
            {
                return None;
            }
            lines.push(line);
        }
        (lines.last()?.end == items.len()).then_some(Layout {
            lines,
            demerits: variant.layout.demerits,
            rivers: if first == 0 { variant.layout.rivers } else { 0 },
        })
    }

    /// The prescribed variant and the limit to its cost, once all its text has been read.
    fn prescribed(&self) -> Option<(Rc<Variant>, i64)> {
        match &self.stretch.as_ref()?.task {
            Task::Follow(variant, limit) if self.content.end().passage >= variant.last_passage => {
                Some((variant.clone(), *limit))
            }
            _ => None,
        }
    }

    /// Whether none of the lines that can be varied has been settled.
    fn is_unsettled(&self) -> bool {
        (self.stretch.as_ref()).is_some_and(|stretch| stretch.taken == 0)
    }

    /// The layouts that the limit allows in place of the rest of a variant, and the length of that
    /// rest. They may be as bad as `best` is, and the limit besides.
    fn affordable(
        &self,
        variant: &Variant,
        limit: i64,
        best: Option<&Layout>,
        breaker: &mut Breaker,
    ) -> (Vec<Layout>, usize) {
        let models = [&variant.layout].into_iter().chain(best);
        let model = models.max_by_key(|model| self.loosest(model));
        let mut layouts = self.layouts_like(model.unwrap_or(&variant.layout), None, breaker);
        let demerits = layouts.iter().map(|layout| layout.demerits);
        let least = match (self.is_unsettled(), best) {
            (true, None) => variant.layout.demerits - variant.cost,
            (true, Some(best)) => best.demerits,
            (false, _) => demerits.min().unwrap_or(0) - variant.cost,
        };
        layouts.retain(|layout| layout.demerits <= least + limit);
        let first_line = self
            .stretch
            .as_ref()
            .map_or(0, |stretch| stretch.first_line);
        (
            layouts,
            (first_line + variant.lines()).saturating_sub(self.settled_lines),
        )
    }

    /// The best layout of each length but the `known` one, among those with no line that is looser
    /// than `model` allows.
    fn layouts_like(
        &self,
        model: &Layout,
        known: Option<usize>,
        breaker: &mut Breaker,
    ) -> Vec<Layout> {
        let leeway = if self.format.settings.allows_looser() {
            2
        } else {
            1
        };
        let loosest = self.loosest(model).max(Permille(LOOSE.0 * leeway));
        let unjustified = |layout: &Layout| {
            let is_given_up = |line: &&Line| matches!(line.fit, Fit::Ragged | Fit::Overfull);
            layout.lines.iter().filter(is_given_up).count()
        };
        let input = self.input(false);
        let policy = self.format.settings.page_policy(&self.format.scale);
        let mut layouts = breaker.plan_lengths(&input, &policy, loosest, known);
        layouts.retain(|layout| {
            Some(layout.lines.len()) != known
                && self.loosest(layout) <= loosest
                && (!input.justified || unjustified(layout) <= unjustified(model))
                && self.bound_passed_by(layout).is_none()
                && self.objection(layout).is_none()
        });
        layouts
    }

    fn variant(&self, layout: Layout, least: i64) -> Rc<Variant> {
        let (items, lines) = (self.content.items(), layout.lines.iter());
        let hyphens = (1..)
            .zip(lines.clone())
            .filter(|(_, line)| ends_in_hyphen(items, line));
        Rc::new(Variant {
            prints: lines.map(|line| hash(items, line).unwrap_or(0)).collect(),
            last_passage: self.content.end().passage,
            cost: (layout.demerits - least).max(0),
            hyphens: hyphens.map(|(number, _)| number).collect(),
            layout,
        })
    }
}

fn ends_in_hyphen(items: &[Item], line: &Line) -> bool {
    matches!(
        items.get(line.end),
        Some(Item::Discretionary(point)) if !matches!(point.join, Join::Free | Join::Separator)
    )
}

/// Of what bears on the spacing of a line. `None` if its items are not all there.
fn hash(items: &[Item], line: &Line) -> Option<u64> {
    let mut hasher = FxHasher::default();
    for item in items.get(line.start..line.end)? {
        match item {
            // A compound's hyphen becomes a box where it may not end a page.
            Item::Box(material)
            | Item::Discretionary(Discretionary {
                replace: material, ..
            }) => {
                material.hash(&mut hasher);
            }
            Item::Glue(glue) => glue.width.hash(&mut hasher),
            Item::Kern(width) => width.hash(&mut hasher),
            Item::Penalty(penalty) => penalty.hash(&mut hasher),
        }
    }
    items
        .get(line.end)
        .map(std::mem::discriminant)
        .hash(&mut hasher);
    Some(hasher.finish())
}
