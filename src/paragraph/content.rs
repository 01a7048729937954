//! The text of a paragraph, as items for the breakers, each with its place in the input.

use std::ops::Range;
use std::rc::Rc;

use super::outcome::Reason;
use super::source::{
    CutMethod, FontId, Gap, Insertable, ItemSource, PassageKind, PassageRun, Position,
};
use crate::linebreak::item::{Glue, INFINITE_PENALTY, Item, Join, Material};
use crate::linebreak::{Line, Policy};
use crate::units::Units;

/// Room for a paragraph of usual length, so that its lists need not grow.
const USUAL_ITEMS: usize = 256;

pub struct Content {
    items: Vec<Item>,
    /// One for each item.
    sources: Vec<ItemSource>,
    /// Each with the number of its first passage.
    runs: Vec<(usize, PassageRun)>,
    /// The parts of the input around which letterspacing is switched off, in order.
    untracked: Vec<Range<Position>>,
    /// The gap after the last item, which the paragraph may yet end without.
    gap: Option<Gap>,
    /// Something follows that gap, so its source has a position.
    is_gap_placed: bool,
    /// Where the first item's line begins, and where the last passage that set something ends.
    start: ItemSource,
    end: Position,
    fonts: Vec<Rc<str>>,
    /// Why a line would be overfull, if more is known than that something is too wide.
    overflow: Option<Reason>,
    /// It gives gaps their stretch and shrink.
    policy: Policy,
}

impl Content {
    /// An empty paragraph that begins at `start`, in a passage that ends at `end`.
    pub fn new(start: Position, end: Position, policy: &Policy) -> Content {
        Content {
            items: Vec::with_capacity(USUAL_ITEMS),
            sources: Vec::with_capacity(USUAL_ITEMS),
            runs: Vec::new(),
            untracked: Vec::new(),
            gap: None,
            is_gap_placed: false,
            start: ItemSource::at(start),
            end,
            fonts: Vec::new(),
            overflow: None,
            policy: policy.clone(),
        }
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn sources(&self) -> &[ItemSource] {
        &self.sources
    }

    pub fn runs(&self) -> &[(usize, PassageRun)] {
        &self.runs
    }

    /// The parts that take no letterspacing, of those that lie at least partly in `input`.
    pub fn untracked(&self, input: Range<Position>) -> &[Range<Position>] {
        let first = self.untracked.partition_point(|it| it.end <= input.start);
        let last = self.untracked.partition_point(|it| it.start < input.end);
        &self.untracked[first..last.max(first)]
    }

    pub fn start(&self) -> ItemSource {
        self.start
    }

    pub fn end(&self) -> Position {
        self.end
    }

    pub fn ends_in_gap(&self) -> bool {
        self.gap.is_some()
    }

    /// The width of all the items on one line.
    pub fn natural_width(&self) -> Units {
        let widths = self.items.iter().map(|item| match item {
            Item::Box(material) => material.width,
            Item::Glue(glue) => glue.width,
            Item::Kern(width) => *width,
            Item::Discretionary(point) => point.replace.width,
            _ => Units::ZERO,
        });
        widths.sum()
    }

    /// Whether a line broken at this item ends in an added hyphen.
    pub fn adds_hyphen(&self, item: usize) -> bool {
        let Some(Item::Discretionary(point)) = self.items.get(item) else {
            return false;
        };
        matches!(
            point.join,
            Join::Pattern { .. } | Join::Marked | Join::Reserve
        )
    }

    /// Whether groff might find a break in this line that kpfill cannot make.
    pub fn hides_breaks(&self, line: &Line) -> bool {
        let sources = &self.sources[line.start..line.end];
        sources.iter().any(|source| source.hides_breaks)
    }

    /// Whether a line could end in the arguments of this call, which is the last passage.
    pub fn may_break_in(&self, call: usize) -> bool {
        let all = self.items.iter().zip(&self.sources).rev();
        let mut own = all.take_while(|(_, source)| source.position.passage == call);
        let is_slot = |source: &ItemSource| matches!(source.cut, CutMethod::Slot(_));
        own.any(|(item, source)| is_slot(source) && !matches!(item, Item::Box(_)))
            || self.gap.as_ref().is_some_and(|gap| is_slot(&gap.source))
    }

    pub fn font_id(&mut self, name: &Rc<str>) -> FontId {
        let known = self.fonts.iter().position(|font| font == name);
        if known.is_none() {
            self.fonts.push(name.clone());
        }
        FontId(known.unwrap_or(self.fonts.len() - 1) as u32)
    }

    pub fn font_name(&self, font: FontId) -> Rc<str> {
        self.fonts[font.0 as usize].clone()
    }

    /// Begins the passage that ends at `end`.
    pub fn enter(&mut self, end: Position, run: PassageRun) {
        if self.runs.last().is_none_or(|(_, last)| *last != run) {
            self.runs.push((end.passage, run));
        }
        if run.kind != PassageKind::Aside {
            self.end = end;
        }
    }

    /// Notes that something stands at `position`, even if it has no width. If it is the first
    /// thing after a gap, a line broken at that gap begins there.
    pub fn place_gap(&mut self, position: Position, insertable: Insertable) {
        if let (Some(gap), false) = (&mut self.gap, self.is_gap_placed) {
            (gap.source.position, gap.source.insertable) = (position, insertable);
            self.is_gap_placed = true;
        }
    }

    /// Adds a gap. Two with nothing visible between them become one, which breaks at the second.
    pub fn push_gap(&mut self, mut gap: Gap) {
        if let Some(earlier) = self.gap.take() {
            gap.width += earlier.width;
            gap.source.error.width += earlier.source.error.width + earlier.width;
            gap.source.space = gap.source.space.max(earlier.source.space).min(gap.width);
            let inherited = earlier.penalty.filter(|_| !earlier.source.forced);
            gap.penalty = gap.penalty.or(inherited);
        }
        (self.gap, self.is_gap_placed) = (Some(gap), false);
    }

    /// The gap after the last item, if there is one.
    pub fn last_gap(&mut self) -> Option<&mut Gap> {
        self.gap.as_mut()
    }

    /// Forbids a break at the gap before the next word, unless the author has had a say in it.
    pub fn tie_last_gap(&mut self) {
        self.place_inner_gap();
        if let [.., Item::Box(_), Item::Glue(_)] = self.items[..] {
            let at = self.items.len() - 1;
            let source = ItemSource {
                by_rule: true,
                ..self.sources[at]
            };
            self.items.insert(at, Item::Penalty(INFINITE_PENALTY));
            self.sources.insert(at, source);
        }
    }

    /// The same for the gap after the last word.
    pub fn tie_next_gap(&mut self) {
        let position = self.sources.last().map_or(self.end, |last| last.position);
        let source = ItemSource {
            by_rule: true,
            ..ItemSource::at(position)
        };
        self.push(Item::Penalty(INFINITE_PENALTY), source);
    }

    /// Leaves what stands since the last gap only the breaks that are written in it.
    pub fn protect_last_word(&mut self) {
        let all = self.items.iter_mut().zip(&mut self.sources).rev();
        for (item, source) in all.take_while(|(item, _)| !matches!(item, Item::Glue(_))) {
            if let Item::Discretionary(point) = *item
                && !matches!(point.join, Join::Marked | Join::Free | Join::Ideograph)
            {
                *item = Item::Box(point.replace);
                *source = ItemSource::at(source.position);
            }
        }
    }

    /// Keeps the gap before the next word as it is, if its spaces are each one `cell` wide.
    pub fn hold_last_gap(&mut self, cell: Units) {
        self.place_inner_gap();
        if let (Some(Item::Glue(glue)), Some(source)) = (self.items.last_mut(), self.sources.last())
        {
            glue.is_held = source.space == cell;
        }
    }

    pub fn explain_overflow(&mut self, reason: Reason) {
        // Japanese has words of ideographs alone.
        if self.overflow != Some(Reason::Japanese) {
            self.overflow = Some(reason);
        }
    }

    pub(super) fn overflow(&self) -> Reason {
        self.overflow.unwrap_or(Reason::Overfull)
    }

    /// Whether kpfill keeps a rule here that groff would break.
    pub(super) fn has_rules(&self) -> bool {
        let is_held = |item: &Item| matches!(item, Item::Glue(Glue { is_held: true, .. }));
        self.sources.iter().any(|source| source.by_rule) || self.items.iter().any(is_held)
    }

    /// Adds an item, after the gap if there is one.
    #[inline]
    pub fn push(&mut self, item: Item, source: ItemSource) {
        self.place_inner_gap();
        self.items.push(item);
        self.sources.push(source);
    }

    #[inline]
    fn place_inner_gap(&mut self) {
        if let Some(gap) = self.gap.take() {
            self.push_inner_gap(gap);
        }
    }

    /// Makes items of a gap, now that something visible follows it.
    fn push_inner_gap(&mut self, mut gap: Gap) {
        if self.items.is_empty() {
            gap.source.error.width = gap.width;
            return self.push_fixed(gap.width, gap.source);
        }
        let unplaced = (!self.is_gap_placed).then_some(INFINITE_PENALTY);
        self.push_glue(gap.width, gap.penalty.or(unplaced), gap.source);
    }

    #[inline]
    pub fn push_glue(&mut self, width: Units, penalty: Option<i32>, source: ItemSource) {
        if let Some(penalty) = penalty {
            self.push(Item::Penalty(penalty), source);
        }
        self.push(Item::Glue(self.policy.gap(width, source.space)), source);
    }

    /// Adds a width that neither letterspacing nor scaling touches.
    pub fn push_fixed(&mut self, width: Units, source: ItemSource) {
        let material = Material {
            width,
            locks_scale: true,
            ..Material::default()
        };
        self.push(Item::Box(material), source);
    }

    /// Forbids letterspacing on the line that holds the last box.
    pub fn lock_track(&mut self) {
        let is_tie = |item: &&mut Item| matches!(item, Item::Penalty(_));
        if let Some(Item::Box(last)) = self.items.iter_mut().rfind(|item| !is_tie(item)) {
            (last.locks_track, last.locks_scale) = (true, true);
        }
    }

    /// Keeps letterspacing from a part of a text line, though the rest of its line may have some.
    pub fn exempt(&mut self, part: Range<Position>) {
        match self.untracked.last_mut() {
            Some(last) if last.end == part.start => last.end = part.end,
            _ => self.untracked.push(part),
        }
    }

    /// Forbids letterspacing and scaling on the lines that hold the words of this part of the input.
    pub fn keep_width(&mut self, part: Range<Position>) {
        let gap_at = |index: usize| {
            matches!(self.items[index], Item::Glue(_)).then(|| self.sources[index].position)
        };
        let all = self.items.len();
        let first = (0..all).rfind(|&index| gap_at(index).is_some_and(|at| at <= part.start));
        let first = first.unwrap_or(0);
        let last = (first..all).find(|&index| gap_at(index).is_some_and(|at| at >= part.end));
        for item in &mut self.items[first..last.unwrap_or(all)] {
            if let Item::Box(material) = item {
                (material.locks_track, material.locks_scale) = (true, true);
            }
        }
    }

    /// If the author spreads the last line, makes it a full one.
    pub(super) fn finish(&mut self) {
        if self.gap.take_if(|gap| gap.source.forced).is_some() && !self.items.is_empty() {
            let source = ItemSource {
                forced: true,
                ..ItemSource::at(self.end)
            };
            self.push(Item::Penalty(-INFINITE_PENALTY), source);
        }
    }

    /// Forbids a break at the hyphen of a compound. False if the item is no such hyphen.
    pub(super) fn join_compound(&mut self, item: usize) -> bool {
        match self.items.get(item) {
            Some(&Item::Discretionary(point))
                if matches!(point.join, Join::Explicit | Join::Slash) =>
            {
                self.items[item] = Item::Box(point.replace);
                true
            }
            _ => false,
        }
    }

    /// Forbids every break among the items so far.
    pub(super) fn freeze(&mut self) {
        self.freeze_where(|_| true);
    }

    /// Forbids the breaks that slots in these passages would make. groff could still make them.
    pub(super) fn freeze_calls(&mut self, calls: &[usize]) {
        let is_meant = |source: &ItemSource| {
            matches!(source.cut, CutMethod::Slot(_)) && calls.contains(&source.position.passage)
        };
        for source in &mut self.sources {
            source.hides_breaks |= is_meant(source);
        }
        self.freeze_where(is_meant);
    }

    fn freeze_where(&mut self, is_meant: impl Fn(&ItemSource) -> bool) {
        let items = std::mem::take(&mut self.items);
        for (item, source) in items.into_iter().zip(std::mem::take(&mut self.sources)) {
            let frozen = match item {
                _ if !is_meant(&source) => [Some(item), None],
                Item::Penalty(_) => [None, None],
                Item::Glue(_) => [Some(Item::Penalty(INFINITE_PENALTY)), Some(item)],
                Item::Discretionary(point) => [Some(Item::Box(point.replace)), None],
                _ => [Some(item), None],
            };
            for item in frozen.into_iter().flatten() {
                self.items.push(item);
                self.sources.push(source);
            }
        }
    }

    pub(super) fn set_policy(&mut self, policy: &Policy) {
        self.policy = policy.clone();
        for (item, source) in self.items.iter_mut().zip(&self.sources) {
            if let Item::Glue(glue) = item {
                *glue = Glue {
                    is_held: glue.is_held,
                    ..policy.gap(glue.width, source.space)
                };
            }
        }
    }

    /// Puts items that were taken back in front, until they are discarded.
    pub(super) fn restore(&mut self, items: Vec<Item>, sources: Vec<ItemSource>) {
        self.items.splice(..0, items);
        self.sources.splice(..0, sources);
    }

    pub(super) fn discard(&mut self, count: usize) {
        self.items.drain(..count);
        self.sources.drain(..count);
    }

    /// Takes the items before `next`, whose last line is broken at item `end`.
    pub(super) fn take_before(&mut self, end: usize, next: usize) -> Content {
        let start = self.sources.get(end).copied().unwrap_or(self.start);
        let (items, sources) = (self.items.split_off(next), self.sources.split_off(next));
        let is_begun = |&(first, _): &(usize, PassageRun)| first <= start.position.passage;
        let runs = self.runs[self.runs.iter().rposition(is_begun).unwrap_or(0)..].to_vec();
        let untracked = self.untracked(start.position..self.end).to_vec();
        Content {
            untracked: std::mem::replace(&mut self.untracked, untracked),
            items: std::mem::replace(&mut self.items, items),
            sources: std::mem::replace(&mut self.sources, sources),
            runs: std::mem::replace(&mut self.runs, runs),
            gap: None,
            start: std::mem::replace(&mut self.start, start),
            fonts: self.fonts.clone(),
            policy: self.policy.clone(),
            ..*self
        }
    }
}
