//! What one pass over the document has seen of its pages.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::rc::Rc;

use memchr::memmem;
use rustc_hash::FxHasher;

use super::choose::{SHORT_PAGE, Spot};
use super::fault::{Fault, FaultKind, is_heading_over};
use super::keep::Keeps;
use super::traps::Traps;
use crate::paragraph::Variant;
use crate::probe::State;
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::Units;

/// The most lines of a heading.
pub const HEADING_LINES: usize = 3;

const SAMPLE_COLUMNS: usize = 20;
const SAMPLE_NOTES: usize = 3;

/// A paragraph's first passage, and how many traps have changed its measure in mid-column.
pub type Key = (usize, usize);

/// A place on the pages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    /// Counted through the document.
    pub column: usize,
    pub position: Units,
    /// To the trap that ends the column.
    pub room: Units,
    /// Where the next trap stands, which may be an earlier one.
    pub trap: Units,
}

/// A paragraph on the page itself, from the last trap that changed its measure in mid-column.
pub struct Seen {
    pub key: Key,
    pub last_passage: usize,
    pub font: Rc<str>,
    pub size: i64,
    pub leading: Units,
    /// The most demerits that a variant may cost.
    pub limit: i64,
    pub start: Place,
    /// Its first column as it found that.
    pub above: Column,
    /// The lines of the variant that it was given.
    pub prescribed: Option<usize>,
    /// After its last line, with no room if that has sprung the trap.
    pub end: Place,
    pub lines: usize,
    /// The lines before each end of a column, and whether the last of them has a hyphen.
    pub turns: Vec<(usize, bool)>,
    pub calls: Vec<Call>,
    /// The most room after its last line that a `.ne` before the next paragraph asks for.
    pub need: Units,
    /// The same of those before anything is set.
    pub first_need: Units,
    pub variants: Vec<Rc<Variant>>,
    /// groff fills it.
    pub is_declined: bool,
    /// The setting `pages` is off for it.
    pub is_off: bool,
}

/// A call in mid-paragraph that has asked for room or taken some.
pub struct Call {
    /// The items and the complete lines before it.
    pub items: usize,
    pub lines: usize,
    pub need: Units,
    /// The room that it took, unless it ended the column or took all there was.
    pub taken: Option<Units>,
    /// The height of the lines of text in it.
    pub text: Units,
    /// No other has taken room in its column.
    pub is_first: bool,
    /// The room that it found, and whether it was the first there.
    pub found: (Units, bool),
    pub has_turned: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Column {
    /// Where its text begins, if a paragraph runs on into it.
    pub top: Option<Units>,
    /// Where its trap stood when it was first seen.
    pub foot: Option<Units>,
    pub lines: usize,
    pub has_notes: bool,
}

/// A paragraph that interrupts no other, on the page or in a diversion.
pub struct Span {
    pub passages: RangeInclusive<usize>,
    /// It begins with the spaces at the start of a line, which end the paragraph before.
    pub is_indented: bool,
}

/// What a passage is to the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It sets nothing, or only troff knows what.
    Control,
    /// The request `bp`.
    NewPage,
    Text,
    /// A picture or a displayed equation.
    Figure,
    /// Text with an equation in it, which may make its line higher.
    Formula,
    /// An excerpt of stored text, which the probe fills as groff would.
    Stored,
    Table,
}

/// A passage that has been written out.
#[derive(Clone)]
pub struct Written {
    pub origin: Origin,
    pub role: Role,
    /// The same for passages that are likely to take the same room.
    pub shape: u64,
    /// It begins a table.
    pub opens_table: bool,
    /// It has an escape that changes the type size.
    pub resizes: bool,
    /// The length of the output up to its end.
    pub end: usize,
}

#[derive(Default)]
pub struct Survey {
    pub seen: Vec<Seen>,
    pub columns: Vec<Column>,
    pub spans: Vec<Span>,
    pub written: Vec<Written>,
    /// Those that groff makes, if it has been asked, or else those that the probe met.
    pub faults: Vec<Fault>,
    pub traps: Traps,
    pub keeps: Keeps,
    /// The font and size of most of the lines, once the pass has ended.
    body: (Rc<str>, i64),
    /// The last state that a place was taken from.
    last: Option<State>,
}

impl Place {
    pub fn foot(self) -> Units {
        self.position + self.room
    }
}

impl Column {
    /// The spot in it that has so much room.
    pub fn spot(self, room: Units) -> Spot {
        Spot {
            room,
            has_notes: self.has_notes,
            lines: self.lines.min(usize::from(SHORT_PAGE) + 1) as u8,
            ..Spot::default()
        }
    }
}

impl Written {
    /// Stands for a part of the stored text that this call sets.
    pub fn excerpt(&self) -> Written {
        Written {
            role: Role::Stored,
            opens_table: false,
            ..self.clone()
        }
    }

    pub fn new(passage: &Passage, end: usize) -> Written {
        let mut shape = FxHasher::default();
        let control = passage.control();
        let role = match passage.kind {
            Kind::Table { .. } => Role::Table,
            _ if passage.in_table => Role::Table,
            Kind::Picture | Kind::Equation => Role::Figure,
            Kind::Spliced => Role::Formula,
            _ if passage.finds_equation_in(&passage.text) => Role::Formula,
            Kind::Plain | Kind::Text => Role::Text,
            _ if control.is_some_and(|control| control.name == b"bp") => Role::NewPage,
            _ => Role::Control,
        };
        match control.filter(|_| passage.kind == Kind::Call) {
            // A distance bears on the room that a call takes, and the words of a heading seldom do.
            Some(control) => {
                control.name.hash(&mut shape);
                let arguments = (0..).map_while(|index| control.argument(index));
                let is_number = |word: &&[u8]| word.iter().take(2).any(u8::is_ascii_digit);
                (arguments.filter(is_number)).for_each(|word| word.hash(&mut shape));
            }
            None if passage.kind == Kind::Comment => {}
            None => passage.text.hash(&mut shape),
        }
        Written {
            origin: passage.origin.clone(),
            role,
            shape: shape.finish(),
            opens_table: role == Role::Table && passage.text.starts_with(b".TS"),
            resizes: passage.kind == Kind::Text && memmem::find(&passage.text, b"\\s").is_some(),
            end,
        }
    }
}

impl Seen {
    pub fn notes(&self) -> usize {
        self.calls
            .iter()
            .filter(|call| call.text > Units::ZERO)
            .count()
    }

    pub fn is_heading_over(&self, next: &Seen) -> bool {
        self.lines <= HEADING_LINES
            && is_heading_over((&self.font, self.size), (&next.font, next.size))
    }

    /// The faults at the ends of columns inside it.
    pub fn faults(&self) -> impl Iterator<Item = Fault> {
        let kinds = self.turns.iter().flat_map(|&(before, has_hyphen)| {
            FaultKind::of_turn(before + self.key.1, self.lines.saturating_sub(before))
                .chain(has_hyphen.then_some(FaultKind::Hyphen))
        });
        kinds.map(|kind| Fault {
            paragraph: self.key.0,
            kind,
        })
    }
}

impl Survey {
    /// The place of a state that follows all the earlier ones on the page.
    pub fn place(&mut self, state: &State) -> Place {
        let turns = match &self.last {
            Some(last) if state.is_on_later_page_than(last) => (state.page - last.page).clamp(1, 2),
            Some(_) => 0,
            None => 1,
        };
        (self.columns).extend((0..turns).map(|_| Column::default()));
        let trap = state.position + state.room;
        let last = self.last.replace(state.clone());
        match last.map(|last| last.position + last.room) {
            Some(last) if turns > 0 => self.traps.end_column(last),
            Some(last) if last <= state.position && last < trap => self.traps.pass(last, trap),
            _ => {}
        }
        Place {
            column: self.columns.len() - 1,
            position: state.position,
            room: self.traps.foot_below(trap) - state.position,
            trap,
        }
    }

    /// Notes that have come over from the column before show only in a foot that is higher than usual.
    pub fn notice_notes(&mut self, place: Place) {
        let is_raised = (self.traps.usual_foot()).is_some_and(|usual| place.foot() < usual);
        self.columns[place.column].has_notes |= is_raised;
    }

    /// Allows for what was found out about a trap only after a place was taken.
    pub fn finish(&mut self) {
        for place in (self.seen.iter_mut()).flat_map(|seen| [&mut seen.start, &mut seen.end]) {
            place.room = self.traps.foot_below(place.trap) - place.position;
        }
        let mut styles = BTreeMap::new();
        for seen in &self.seen {
            *styles.entry((&seen.font, seen.size)).or_insert(0) += seen.lines;
        }
        let body = styles.into_iter().max_by_key(|&(_, lines)| lines);
        self.body = body
            .map(|((font, size), _)| (font.clone(), size))
            .unwrap_or_default();
        let feet = self.columns.iter_mut().flat_map(|column| &mut column.foot);
        feet.for_each(|foot| *foot = self.traps.foot_below(*foot));
    }

    /// How many passages make a fair sample: the first pages, and the first few notes.
    pub fn sample(&self) -> usize {
        let pages = self
            .seen
            .partition_point(|seen| seen.start.column < SAMPLE_COLUMNS);
        let with_notes = (1..).zip(&self.seen).filter(|(_, seen)| seen.notes() > 0);
        let notes = with_notes
            .take(SAMPLE_NOTES)
            .last()
            .map_or(0, |(count, _)| count);
        (self.seen.get(pages.max(notes))).map_or(self.written.len(), |next| next.key.0)
    }

    /// The passages between a paragraph on the page and the next.
    pub fn after(&self, index: usize) -> &[Written] {
        let end = self
            .seen
            .get(index + 1)
            .map_or(usize::MAX, |next| next.key.0);
        let passages = self.seen[index].last_passage + 1..end.min(self.written.len());
        self.written.get(passages).unwrap_or_default()
    }

    /// The index of the paragraph on the page that begins in a passage, or of the last before it.
    pub fn index_at(&self, passage: usize) -> Option<usize> {
        (self.seen.partition_point(|seen| seen.key.0 <= passage)).checked_sub(1)
    }

    /// Whether a paragraph on the page itself begins in a passage.
    pub fn is_on_page(&self, passage: usize) -> bool {
        (self.index_at(passage)).is_some_and(|index| self.seen[index].key.0 == passage)
    }

    /// Whether a passage is a later part of a table.
    pub fn continues_table(&self, passage: usize) -> bool {
        (self.written.get(passage)).is_some_and(|it| it.role == Role::Table && !it.opens_table)
    }

    /// What the passages are from this one to the next paragraph on the page.
    pub fn roles_from(&self, passage: usize) -> impl Iterator<Item = Role> {
        let next = self.seen.partition_point(|seen| seen.key.0 <= passage);
        let end = self.seen.get(next).map_or(usize::MAX, |next| next.key.0);
        self.written
            .iter()
            .take(end)
            .skip(passage)
            .map(|it| it.role)
    }

    /// Whether a font and size could be a heading's. Ordinary text over smaller type is none.
    pub fn stands_out(&self, font: &str, size: i64) -> bool {
        is_heading_over((font, size), (&self.body.0, self.body.1))
    }

    pub fn is_stored(&self, passage: usize) -> bool {
        (self.written.get(passage)).is_some_and(|it| it.role == Role::Stored)
    }

    pub fn faults_of(&self, paragraph: usize) -> impl Iterator<Item = FaultKind> {
        let first = (self.faults).partition_point(|fault| fault.paragraph < paragraph);
        let faults = self.faults[first..].iter();
        (faults.take_while(move |fault| fault.paragraph == paragraph)).map(|fault| fault.kind)
    }

    /// The paragraph that has this key.
    pub fn find(&self, key: Key) -> Option<&Seen> {
        let index = self.seen.binary_search_by_key(&key, |seen| seen.key);
        index.ok().map(|index| &self.seen[index])
    }
}
