//! Plans the paragraphs that a call sets from stored text.
//!
//! The scout runs the call first. What goes on with the open paragraph is added to that before the
//! probe runs the call, and the other paragraphs are planned after it, whole.

use super::filler::Filler;
use super::open;
use crate::emit::{EditKind, Guard};
use crate::measure::{Excerpt, Measured, PassageTest, StoredParagraph, StoredText, items};
use crate::paragraph::{Directives, Format, Paragraph, Position, Reason};
use crate::probe::{Probe, Scout, Sightings, State};
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use crate::words::WordSetter;

/// A paragraph that ends within its call saves the guard of whichever paragraph it interrupts, and
/// restores it afterwards. The registers for that are numbered from here, above those of the stack.
const DEPTH: usize = 100;

/// The other parts of the planner.
pub struct Parts<'p, 'a> {
    pub filler: &'p mut Filler<'a>,
    pub words: &'p mut WordSetter,
    pub directives: &'p mut Directives,
    pub probe: &'p Probe,
}

/// What is to be planned once the probe has run a call.
enum Waiting {
    Paragraphs(Vec<StoredParagraph>),
    /// The call may end a collection, and only the probe can tell.
    Sightings(usize, Box<Sightings>),
}

pub struct StoredPlanner {
    text: StoredText,
    waiting: Option<Waiting>,
    /// The last call whose text was added to the open paragraph.
    measured: Option<usize>,
    page: Page,
}

/// What the call in hand does to the page.
#[derive(Default)]
struct Page {
    /// The room before the call, less the further lines of the paragraphs planned so far.
    room: Option<Units>,
    /// How much deeper they are than in the probe, which has filled them as groff does.
    excess: Units,
}

impl StoredPlanner {
    pub fn new(scout: Scout) -> StoredPlanner {
        StoredPlanner {
            text: StoredText::new(scout),
            waiting: None,
            measured: None,
            page: Page::default(),
        }
    }

    /// There are signs of stored text in the input to come, before passage `end`.
    pub fn expect(&mut self, end: usize) {
        self.text.expect(end);
    }

    /// See [`StoredText::look_ahead`].
    pub fn look_ahead(&mut self, is_ahead: &mut dyn FnMut(usize, &PassageTest) -> bool) {
        self.text.look_ahead(is_ahead);
    }

    pub fn is_collecting(&self) -> bool {
        self.text.is_collecting()
    }

    /// Whether the probe's state must be up to date for [`StoredPlanner::before_call`].
    pub fn needs_state(&self, call: &Passage) -> bool {
        self.text.is_collecting() || self.text.may_set(call)
    }

    /// Whether what this call adds to the open paragraph has been added already.
    pub fn has_measured(&self, call: usize) -> bool {
        self.measured == Some(call)
    }

    /// The first passage that may yet be changed, which is none if `all` are to be written.
    pub fn first_passage(&mut self, all: bool, filler: &mut Filler) -> usize {
        let now = (!all).then(|| filler.queue().end());
        filler.findings().unplanned.extend(self.text.expire(now));
        self.text.first_passage().unwrap_or(usize::MAX)
    }

    pub fn before_text(&mut self, number: usize, line: &Passage, probe: &Probe) {
        self.text.follow(number, line, probe);
    }

    /// True if the call sets stored text, or may.
    pub fn before_call(&mut self, number: usize, mut parts: Parts) -> bool {
        let call = parts.filler.queue().get(number).clone();
        if !self.text.may_set(&call) {
            self.text.follow(number, &call, parts.probe);
            return false;
        }
        let before = state_with_line(&mut parts);
        self.page.room = before.as_ref().map(|state| state.room);
        let seen = self.text.run((number, &call), before.as_ref(), parts.probe);
        if before.is_none() {
            self.waiting = Some(Waiting::Sightings(number, seen.into()));
            return true;
        }
        let (fonts, probe) = (parts.words.fonts(), parts.probe);
        let all = (self.text).paragraphs(number, (&seen, before.as_ref()), fonts, probe);
        self.waiting = (!all.is_empty()).then_some(Waiting::Paragraphs(all));
        self.waiting.is_some()
    }

    /// Whether the call begins by adding stored text to the pending line.
    pub fn goes_on(&self) -> bool {
        matches!(&self.waiting, Some(Waiting::Paragraphs(all)) if all.iter().any(goes_on))
    }

    /// Adds that text to the open paragraph, if there is one.
    pub fn go_on(&mut self, call: usize, parts: Parts) {
        if let Some(Waiting::Paragraphs(all)) = &mut self.waiting
            && let Some(index) = all.iter().position(goes_on)
            && parts.filler.current().is_some()
        {
            for (passage, measured) in enqueue(all.remove(index).excerpts, parts.filler) {
                if let Some(open) = parts.filler.current() {
                    items::add(&measured, &passage, parts.words, open);
                }
            }
            self.measured = Some(call);
        }
    }

    /// The probe has run the call, and answered.
    pub fn after_call(&mut self, mut parts: Parts) {
        let all = match self.waiting.take() {
            None => return,
            Some(Waiting::Paragraphs(all)) => all,
            Some(Waiting::Sightings(call, seen)) => {
                (self.text).paragraphs(call, (&seen, None), parts.words.fonts(), parts.probe)
            }
        };
        // The one that stays open comes last.
        let (open, closed): (Vec<_>, _) = all.into_iter().partition(|it| it.may_go_on);
        (closed.into_iter().chain(open))
            .for_each(|stored| plan(stored, &mut self.page, &mut parts));
    }

    /// How far the probe must move down to be where the paragraphs just planned will end.
    pub fn take_excess(&mut self) -> Units {
        std::mem::take(&mut self.page).excess
    }

    /// Plans what a package sets when the document has ended, such as mm's references.
    pub fn finish(&mut self, mut parts: Parts) {
        let Some(before) = state_with_line(&mut parts) else {
            return;
        };
        let Some((seen, origin)) = self.text.run_end(&before).zip(parts.probe.origin()) else {
            return;
        };
        let end = (parts.filler.queue()).push(Passage::added(Kind::Call, "", origin));
        let (fonts, probe) = (parts.words.fonts(), parts.probe);
        for stored in (self.text).paragraphs(end, (&seen, Some(&before)), fonts, probe) {
            plan(stored, &mut Page::default(), &mut parts);
        }
    }
}

fn goes_on(stored: &StoredParagraph) -> bool {
    stored.continues && stored.declined.is_none()
}

/// Gives each excerpt its place in the queue, and so its number.
fn enqueue(excerpts: Vec<Excerpt>, filler: &mut Filler) -> Vec<(Passage, Measured)> {
    let numbered = |excerpt: Excerpt| {
        let passage = (filler.queue()).push_excerpt(excerpt.passage.clone(), excerpt.places);
        (
            excerpt.passage,
            Measured {
                passage,
                ..excerpt.measured
            },
        )
    };
    excerpts.into_iter().map(numbered).collect()
}

/// The probe's state, with the pending line of the open paragraph, which the probe may not have.
fn state_with_line(parts: &mut Parts) -> Option<State> {
    let mut state = parts.probe.state()?.clone();
    state.input_trap = parts.probe.is_trapped();
    if let Some(open) = parts.filler.current() {
        state.pending = open.content().natural_width().min(open.measure());
        state.joined = !open.content().ends_in_gap();
    }
    Some(state)
}

fn plan(stored: StoredParagraph, page: &mut Page, parts: &mut Parts) {
    let Parts { filler, words, .. } = parts;
    let is_in_paragraph = filler.current().is_some();
    let (Some(first), false) = (stored.excerpts.first(), stored.continues) else {
        // An open paragraph has taken in the whole call, and answers for it.
        if !(stored.continues && is_in_paragraph) {
            let reason = stored.declined.unwrap_or(Reason::HiddenBreaks);
            filler.findings().unplanned.push((stored.origin, reason));
        }
        return;
    };
    let Some((settings, declined)) =
        open::settings_for(&stored.opening, &first.passage, parts.directives)
    else {
        return;
    };
    let has_the_line = |state: &&State| {
        (&state.environment, &state.diversion)
            == (&stored.opening.environment, &stored.opening.diversion)
            && state.fills()
            && (state.pending != Units::ZERO || state.joined)
    };
    let can_go_on = stored.may_go_on && !is_in_paragraph && parts.probe.has_real_line();
    let now = parts
        .probe
        .state()
        .filter(has_the_line)
        .filter(|_| can_go_on);
    let mut identity = filler.next_identity(&stored.origin);
    let mut opening = stored.opening;
    match now {
        // The scout's pages are not the document's.
        Some(now) => {
            (opening.page, opening.position, opening.room) = (now.page, now.position, now.room)
        }
        None => identity.depth = DEPTH + stored.depth,
    }

    let start = Position {
        passage: filler.queue().end(),
        at: 0,
    };
    let ends_in_gap = opening.pending != Units::ZERO && !opening.joined;
    let (leading, spares_last_line) = (opening.leading.max(Units(1)), opening.spares_last_line());
    let format = Format::new(settings, opening, words.fonts());
    let gap = ends_in_gap.then_some(format.space);
    let mut paragraph = Paragraph::new(identity, format, start..start, stored.is_begun);
    declined
        .into_iter()
        .for_each(|reason| paragraph.decline(reason));
    open::add_pending(&mut paragraph, gap);
    for (passage, measured) in enqueue(stored.excerpts, filler) {
        items::add(&measured, &passage, words, &mut paragraph);
    }
    if let Some(room) = &mut page.room {
        let last = |descent: Units| usize::try_from((*room - descent).0 / leading.0).ok();
        let last = stored.descent.and_then(last).filter(|_| spares_last_line);
        let lines = filler.spare_lines(&mut paragraph, last) as i64;
        // A footnote or a display takes room too.
        *room -= leading * (lines - 1);
        if stored.descent.is_some() && now.is_none() && paragraph.declined().is_none() {
            page.excess += leading * (lines - paragraph.groff_lines() as i64);
        }
    }
    let guard = Guard::new(stored.begins_page.then_some(EditKind::BeginPage));
    match now {
        Some(_) => filler.open_filled(paragraph, guard),
        None => filler.settle_filled(paragraph, guard),
    }
}
