//! A chapter as heights and costs, and the way that troff runs it down the columns.

use std::ops::{Range, RangeInclusive};

use crate::page::FaultKind;
use crate::units::Units;

/// The most lines that a chapter's last column can have and be too short.
pub const SHORT_PAGE: u8 = 2;

/// What the chooser pays to avoid each thing, in the demerits of the line breaker.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    /// A widow or an orphan. Other faults are parts or multiples of it.
    pub fault: i64,
    /// A turn of the page whose outcome is a guess.
    pub doubt: i64,
}

/// A paragraph on the page itself, and what follows it.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The ways to set it. The first is the line breaker's own choice.
    pub variants: Vec<Variant>,
    pub leading: Units,
    /// By how much it is higher than its lines, and the lines before the one that is.
    pub excess: Units,
    pub excess_after: usize,
    /// It is the rest of a paragraph, so its first line is no orphan.
    pub continues: bool,
    pub is_heading: bool,
    pub notes: Vec<Note>,
    pub gap: Gap,
    /// What has come of it in earlier passes, which counts for more than any forecast.
    pub precedents: Vec<Precedent>,
}

/// How a block and its gap fell once.
#[derive(Clone, Debug)]
pub struct Precedent {
    /// The room in which it began.
    pub room: Units,
    pub lines: usize,
    /// Its column is counted from the one in which it began.
    pub to: Spot,
    pub faults: Vec<FaultKind>,
}

#[derive(Clone, Debug, Default)]
pub struct Variant {
    pub lines: usize,
    pub cost: i64,
    /// The lines that end in a hyphen, counted from 1.
    pub hyphens: Vec<usize>,
    /// What it costs to take one of those out, if that can be done.
    pub hyphen_cost: Option<i64>,
    /// For each note, the lines before the one that cites it.
    pub notes_after: Vec<usize>,
}

/// Something in mid-paragraph that takes room from the column, as a footnote does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Note {
    /// With less room than this, the column ends before the line that cites it.
    pub need: Units,
    /// The same for the first note of a column.
    pub first_need: Units,
    pub height: Units,
    /// What the first note of a column takes besides.
    pub separator: Units,
}

/// All that lies between two paragraphs.
#[derive(Clone, Debug, Default)]
pub struct Gap {
    pub height: Units,
    /// With less room than this, the column ends at once.
    pub need: Units,
    /// If it may be divided, as a table may, the room in which it is begun.
    pub divides_from: Option<Units>,
    /// What is left of the height at the top of a column, if the paragraph has filled the last.
    pub after_full: Units,
    /// The same if the gap has ended the last column, and none of it was set there.
    pub carried: Units,
    /// It holds more than white space.
    pub has_ink: bool,
    /// With this much room, a column that ends in the gap ends in a heading or a table's head.
    pub strands: Option<(RangeInclusive<Units>, FaultKind)>,
    /// With up to this much room it might.
    pub may_strand: Units,
    /// The rooms with which it has been seen to end a column well, each with what was left of it
    /// at the top of the next.
    pub tried: Vec<(Units, Units)>,
    pub ends_chapter: bool,
    /// It breaks the paragraph's last line before it asks for a new page. If that line fills a
    /// page, the next may be left empty.
    pub may_skip_page: bool,
}

/// All of the past that bears on what follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    /// The distance to the foot of the column.
    pub room: Units,
    /// The height of the notes that go over to the next column.
    pub overflow: Units,
    /// An index into the heights.
    pub column: usize,
    pub has_notes: bool,
    /// The lines in this column, counted up to one more than [`SHORT_PAGE`].
    pub lines: u8,
}

/// One block on its way down the page.
pub struct Flow<'a, F> {
    /// The height of each column. The last repeats.
    pub heights: &'a [Units],
    pub weights: Weights,
    pub spot: Spot,
    pub cost: i64,
    /// Is told of each fault.
    pub found: F,
}

impl Weights {
    pub fn of(&self, kind: FaultKind) -> i64 {
        self.fault * kind.gravity() / FaultKind::Widow.gravity()
    }
}

/// How many lines fit before a trap, counting the one that springs it.
pub fn lines_to_trap(room: Units, leading: Units) -> i64 {
    ((room + leading - Units(1)).0 / leading.0.max(1)).max(1)
}

impl<F: FnMut(FaultKind)> Flow<'_, F> {
    /// Sets a block in one of its variants, and the gap after it.
    pub fn set(&mut self, block: &Block, variant: &Variant) {
        self.cost += variant.cost;
        let from = self.spot;
        let is_repeated = |precedent: &&Precedent| {
            (precedent.room, precedent.lines) == (from.room, variant.lines)
        };
        if let Some(precedent) = block.precedents.iter().rfind(is_repeated) {
            precedent.faults.iter().for_each(|&kind| self.fault(kind));
            let column = (from.column + precedent.to.column).min(self.heights.len() - 1);
            self.spot = Spot {
                column,
                ..precedent.to
            };
            return;
        }
        let mut excess = block.excess;
        let mut done = 0;
        for (note, &before) in block.notes.iter().zip(&variant.notes_after) {
            self.lines(block, variant, done..before, &mut excess);
            done = done.max(before);
            let need = if self.spot.has_notes {
                note.need
            } else {
                note.first_need
            };
            if self.spot.room <= Units::ZERO || self.spot.room < need {
                self.divide(block, variant, done);
            }
            self.note(note);
        }
        self.lines(block, variant, done..variant.lines, &mut excess);
        self.gap(block);
    }

    /// Leaves no room if the last of the lines has sprung the trap.
    fn lines(
        &mut self,
        block: &Block,
        variant: &Variant,
        mut lines: Range<usize>,
        excess: &mut Units,
    ) {
        while !lines.is_empty() {
            let end = lines.start + lines_to_trap(self.spot.room, block.leading) as usize;
            if block.excess_after.min(variant.lines - 1) < end && *excess < self.spot.room {
                self.spot.room -= std::mem::take(excess);
            }
            let count = (lines_to_trap(self.spot.room, block.leading) as usize).min(lines.len());
            lines.start += count;
            self.spot.room -= block.leading * count as i64;
            self.count(count);
            if !lines.is_empty() {
                self.divide(block, variant, lines.start);
            }
        }
    }

    /// Ends the column after so many lines of a paragraph.
    fn divide(&mut self, block: &Block, variant: &Variant, before: usize) {
        let kinds = FaultKind::of_turn(
            before + usize::from(block.continues),
            variant.lines - before,
        );
        kinds.for_each(|kind| self.fault(kind));
        if variant.hyphens.contains(&before) {
            match variant.hyphen_cost {
                Some(cost) => self.cost += cost,
                None => self.fault(FaultKind::Hyphen),
            }
        }
        self.turn();
    }

    fn note(&mut self, note: &Note) {
        let spot = &mut self.spot;
        if note.height <= Units::ZERO {
            return;
        }
        let is_first = !std::mem::replace(&mut spot.has_notes, true);
        spot.room -= note.height + note.separator * i64::from(is_first);
        // The line that cites the note stays, and the rest of the note goes over.
        if spot.room <= Units::ZERO {
            spot.overflow = spot.overflow.max(note.separator) + note.height.min(-spot.room);
            spot.room = Units(1);
            // Packages differ in this.
            self.cost += self.weights.doubt * 4;
        }
    }

    fn gap(&mut self, block: &Block) {
        let (gap, room) = (&block.gap, self.spot.room);
        if !gap.ends_chapter && room > gap.height.max(Units::ZERO) && room >= gap.need {
            self.spot.room -= gap.height;
            return self.count(usize::from(gap.has_ink) * usize::from(SHORT_PAGE));
        }
        let tried = gap.tried.iter().find(|(tried, _)| *tried == room);
        let is_new = tried.is_none();
        let is_entered = room > Units::ZERO && room >= gap.divides_from.unwrap_or(gap.need);
        match &gap.strands {
            Some((rooms, kind)) if rooms.contains(&room) && is_new => self.fault(*kind),
            _ if is_entered && is_new && room <= gap.may_strand.min(gap.height) => {
                self.cost += self.weights.fault / 4;
            }
            _ if is_entered && is_new && gap.has_ink && !gap.ends_chapter => {
                self.cost += self.weights.doubt;
            }
            _ => {}
        }
        if gap.ends_chapter {
            if self.spot.lines <= SHORT_PAGE && !gap.has_ink {
                self.fault(FaultKind::ShortLastPage);
            }
            // An empty page is worse than a short one.
            if room <= Units::ZERO && is_new && gap.may_skip_page {
                self.cost += self.weights.fault;
            }
            return;
        }
        if block.is_heading && !(is_entered && gap.has_ink) {
            self.fault(FaultKind::Heading);
        }
        let mut rest = match tried {
            Some(&(_, rest)) if gap.has_ink => rest,
            _ if is_entered && gap.divides_from.is_some() => (gap.height - room).max(Units::ZERO),
            _ if is_entered => gap.carried.min(gap.height - room),
            _ if room <= Units::ZERO => gap.after_full,
            _ => gap.carried,
        };
        self.turn();
        while rest >= self.spot.room {
            rest -= self.spot.room;
            self.turn();
        }
        self.spot.room -= rest;
        self.count(usize::from(gap.has_ink && rest > Units::ZERO) * usize::from(SHORT_PAGE));
    }

    fn turn(&mut self) {
        let column = (self.spot.column + 1).min(self.heights.len() - 1);
        self.spot = Spot {
            room: (self.heights[column] - self.spot.overflow).max(self.heights[column] / 4),
            column,
            has_notes: self.spot.overflow > Units::ZERO,
            ..Spot::default()
        };
        self.spot.room = self.spot.room.max(Units(1));
    }

    fn count(&mut self, lines: usize) {
        let lines = usize::from(self.spot.lines) + lines;
        self.spot.lines = lines.min(usize::from(SHORT_PAGE) + 1) as u8;
    }

    fn fault(&mut self, kind: FaultKind) {
        self.cost += self.weights.of(kind);
        (self.found)(kind);
    }
}
