//! The places where a line may end, with running totals that measure any line in constant time.

use std::ops::Sub;

use super::input::Input;
use super::item::{Glue, INFINITE_PENALTY, Item, Join, Material, Order};
use crate::units::Units;

/// Sums over a run of items.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub width: Units,
    /// Finite stretch only.
    pub stretch: Units,
    pub shrink: Units,
    pub glyphs: i64,
    pub gaps: i64,
    pub track_locks: i32,
    pub scale_locks: i32,
}

impl Span {
    /// Counts a gap, all but its width.
    pub fn add_gap(&mut self, glue: &Glue, shrinks: bool) {
        self.gaps += 1;
        if glue.stretch_order == Order::Finite {
            self.stretch += glue.stretch;
        }
        if shrinks {
            self.shrink += glue.shrink;
        }
    }
}

impl Sub for Span {
    type Output = Span;
    fn sub(self, other: Span) -> Span {
        Span {
            width: self.width - other.width,
            stretch: self.stretch - other.stretch,
            shrink: self.shrink - other.shrink,
            glyphs: self.glyphs - other.glyphs,
            gaps: self.gaps - other.gaps,
            track_locks: self.track_locks - other.track_locks,
            scale_locks: self.scale_locks - other.scale_locks,
        }
    }
}

/// What a line is broken at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Break {
    Start,
    Glue,
    Kern,
    Penalty(i32),
    Forced,
    Word(Join),
    End,
}

impl Break {
    pub(super) fn adds_hyphen(self) -> bool {
        matches!(self, Break::Word(Join::Pattern { .. } | Join::Marked))
    }

    /// The reader sees a hyphen or dash at the end of the line.
    pub fn is_hyphenated(self) -> bool {
        self.adds_hyphen() || matches!(self, Break::Word(Join::Explicit | Join::Slash))
    }

    /// No line may run past it.
    pub(super) fn is_compulsory(self) -> bool {
        matches!(self, Break::Start | Break::Forced | Break::End)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Breakpoint {
    pub kind: Break,
    /// The item broken at.
    pub item: usize,
    /// The first item of the next line.
    pub next: usize,
    /// Totals up to the end of a line that breaks here.
    pub before: Span,
    /// Totals up to the start of the next line.
    pub after: Span,
    pub hang_right: i32,
    pub hang_left: i32,
}

/// Every legal break, between one for the start and one that is compulsory.
pub(super) struct Breakpoints {
    pub all: Vec<Breakpoint>,
    /// Some glue stretches or shrinks without limit.
    pub has_infinite_glue: bool,
    /// Some glue is held, or shrinks less than other glue, so totals do not tell all about a line.
    pub has_mixed_glue: bool,
    /// How many of the breaks are between ideographs.
    pub ideographs: i64,
}

impl Breakpoints {
    /// `all` is a list to use again.
    pub fn find(paragraph: &Input, mut all: Vec<Breakpoint>) -> Breakpoints {
        let items = paragraph.items;
        all.clear();
        let mut scan = Scan {
            all: &mut all,
            totals: Span::default(),
            settled: 1,
            edge: 0,
        };
        scan.push(Break::Start, 0);
        if let Some(Item::Box(first)) = items.first() {
            scan.all[0].hang_left = first.hang_left;
        }
        let shrinks = paragraph.justified && !paragraph.on_terminal();
        let (mut has_infinite_glue, mut has_mixed_glue) = (false, false);
        let (mut first_shrink, mut ideographs) = (None, 0);
        let mut after_material = false;
        for (index, item) in items.iter().enumerate() {
            match item {
                Item::Box(material) => {
                    scan.settle(index, material);
                    scan.add(material);
                }
                Item::Glue(glue) => {
                    if after_material {
                        scan.push(Break::Glue, index);
                    }
                    has_infinite_glue |= glue.stretch_order.max(glue.shrink_order) > Order::Finite;
                    scan.edge = 0;
                    scan.totals.width += glue.width;
                    if glue.is_held {
                        has_mixed_glue = true;
                    } else {
                        has_mixed_glue |= *first_shrink.get_or_insert(glue.shrink) != glue.shrink;
                        scan.totals.add_gap(glue, shrinks);
                    }
                }
                Item::Kern(width) => {
                    if matches!(items.get(index + 1), Some(Item::Glue(_))) {
                        scan.push(Break::Kern, index);
                    }
                    scan.totals.width += *width;
                }
                Item::Penalty(INFINITE_PENALTY..) => {}
                &Item::Penalty(penalty) if penalty > -INFINITE_PENALTY => {
                    scan.push(Break::Penalty(penalty), index);
                }
                Item::Penalty(_) => scan.push(Break::Forced, index),
                Item::Discretionary(choice) if choice.join == Join::Reserve => {
                    scan.add(&choice.replace)
                }
                Item::Discretionary(choice) => {
                    scan.settle(index, &choice.replace);
                    let mut point = scan.here(Break::Word(choice.join), index);
                    ideographs += i64::from(choice.join == Join::Ideograph);
                    point.before.width += choice.hyphen;
                    if choice.hyphen != Units::ZERO {
                        point.hang_right = choice.hang;
                    }
                    scan.add(&choice.replace);
                    scan.all.push(point);
                }
            }
            after_material = matches!(item, Item::Box(_) | Item::Discretionary(_));
        }
        scan.finish(items.len());
        Breakpoints {
            all,
            has_infinite_glue,
            has_mixed_glue,
            ideographs,
        }
    }
}

struct Scan<'a> {
    /// Borrowed, so that the totals can stay in registers while it grows.
    all: &'a mut Vec<Breakpoint>,
    totals: Span,
    /// The breakpoints from here on are followed only by discardable items so far.
    settled: usize,
    /// How far the last glyph may hang.
    edge: i32,
}

impl Scan<'_> {
    fn here(&self, kind: Break, item: usize) -> Breakpoint {
        Breakpoint {
            kind,
            item,
            next: item,
            before: self.totals,
            after: self.totals,
            hang_right: self.edge,
            hang_left: 0,
        }
    }

    #[inline(always)]
    fn push(&mut self, kind: Break, item: usize) {
        self.all.push(self.here(kind, item));
    }

    fn add(&mut self, material: &Material) {
        self.totals.width += material.width;
        self.totals.glyphs += i64::from(material.glyphs);
        self.totals.track_locks += i32::from(material.locks_track);
        self.totals.scale_locks += i32::from(material.locks_scale);
        if material.width > Units::ZERO {
            self.edge = material.hang_right;
        }
    }

    /// Notes that `first`, at item `next`, opens the line after each waiting break.
    #[inline(always)]
    fn settle(&mut self, next: usize, first: &Material) {
        for point in &mut self.all[self.settled..] {
            (point.next, point.after, point.hang_left) = (next, self.totals, first.hang_left);
        }
        self.settled = self.all.len();
    }

    /// A break with nothing after it would only make an empty last line. If it is forced, it ends
    /// the paragraph itself.
    fn finish(self, items: usize) {
        let forced = self
            .all
            .drain(self.settled..)
            .find(|point| point.kind == Break::Forced);
        self.all
            .push(forced.unwrap_or(self.here(Break::End, items)));
    }
}
