//! Text that is written in one place and set in another: the bodies of the document's macros, text
//! that a macro collects, and the fields of refer's references.
//!
//! The scout is given it with markers in. When a call sets it, each of its lines or fields becomes
//! an *excerpt*: a passage that is planned like any other, but whose edits go into slots where the
//! text is written. So a definition is kept from the output for as long as it may get slots.

mod callers;
mod definition;
mod excerpts;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::groff::font_state::FontState;
use crate::paragraph::Reason;
use crate::probe::{Probe, Scout, Sightings, State};
use crate::troff::control::Control;
use crate::troff::reader::{Kind, Passage, region_end};
use crate::troff::source::Origin;
use callers::Callers;
pub use definition::splice;
use definition::{Definition, Storage};
pub use excerpts::{Excerpt, Inside, Places, Site, StoredParagraph, StoredSlot};

/// Text of fewer words than this is not worth a second troff.
const LEAST_WORDS: usize = 8;

/// For how many passages a definition waits to be set, and a macro to be called again.
const MAX_WAIT: usize = 5000;

/// The most passages that any definition holds back.
const MAX_HELD: usize = 50_000;

/// A package's macro that has set no collected text in so many calls is not expected to.
const IDLE_CALLS: u8 = 4;

/// The most requests that make one reference.
const MAX_FIELDS: usize = 100;

/// If a request defines a field of a reference, its letter and where its text lies.
fn field_of(request: &Passage) -> Option<(u8, Range<usize>)> {
    let (line, ds) = (
        &request.text,
        request.control().filter(|it| it.name == b"ds")?,
    );
    let name = ds.arguments().into_iter().next()?;
    let text = line[name.end..].trim_ascii_start();
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let is_one_line = memchr::memchr(b'\n', text).is_some_and(|end| end + 1 == text.len());
    match line[name] {
        // `[F` is the label.
        [b'[', letter] if letter.is_ascii_alphabetic() && letter != b'F' && is_one_line => {
            Some((letter, line.len() - text.len()..line.len()))
        }
        _ => None,
    }
}

/// What is looked for in the input to come.
pub type PassageTest = dyn Fn(&Passage) -> bool;

pub struct StoredText {
    scout: Scout,
    /// Those that may yet get slots, oldest first.
    definitions: Vec<Definition>,
    /// The last of them is still being collected, or given fields.
    is_open: bool,
    /// The names that the document has defined.
    own_macros: FxHashSet<Box<[u8]>>,
    callers: Callers,
    /// A macro has been private, so calls of the others may have gone without a run.
    has_had_private: bool,
    /// How often each macro has been called while collected text waited. `None` once it has set some.
    idle_calls: FxHashMap<Box<[u8]>, Option<u8>>,
    /// The requests that make the reference in hand, each with its number.
    reference: Vec<(usize, Passage)>,
    /// The letters of the fields that the macro package takes apart, and which so get no slots.
    fragile: FxHashSet<u8>,
    /// The last passage before which troff was known to obey requests.
    anchor: Option<usize>,
    /// Stored text has been seen ahead, and comes before this passage.
    expected_before: usize,
}

impl StoredText {
    pub fn new(scout: Scout) -> StoredText {
        StoredText {
            scout,
            definitions: Vec::new(),
            is_open: false,
            own_macros: FxHashSet::default(),
            callers: Callers::default(),
            has_had_private: false,
            idle_calls: FxHashMap::default(),
            reference: Vec::new(),
            fragile: FxHashSet::default(),
            anchor: None,
            expected_before: 0,
        }
    }

    /// There are signs of stored text in the input to come, before passage `end`.
    pub fn expect(&mut self, end: usize) {
        self.expected_before = self.expected_before.max(end);
        self.scout.keep_up();
    }

    /// Whether troff was collecting text when it was last asked.
    pub fn is_collecting(&self) -> bool {
        self.is_adding_to(Storage::Collected)
    }

    fn is_adding_to(&self, storage: Storage) -> bool {
        let last = self.definitions.last().filter(|_| self.is_open);
        last.is_some_and(|last| last.storage == storage)
    }

    /// The first passage that may yet be changed.
    pub fn first_passage(&self) -> Option<usize> {
        let anchors = self.definitions.iter().map(|definition| definition.anchor);
        anchors.chain(self.anchor).min()
    }

    /// Whether a control line may set stored text. If so, [`StoredText::run`] takes it in place of
    /// [`StoredText::follow`].
    pub fn may_set(&self, call: &Passage) -> bool {
        if self.definitions.is_empty() || call.kind != Kind::Call || call.in_table {
            return false;
        }
        let name = call.control().map_or(&b""[..], |control| control.name);
        let is_idle = !self.is_open && self.idle_calls.get(name) == Some(&Some(IDLE_CALLS));
        let may_be_set = |definition: &Definition| {
            definition.words >= LEAST_WORDS
                && (definition.storage != Storage::Macro && !is_idle || self.is_own(call))
                && (definition.private_name.as_ref())
                    .is_none_or(|name| callers::may_call(&call.text, name))
        };
        !matches!(name, b"ds" | b"nr" | b"lf")
            && !self.scout.is_lost()
            && call.citation.is_none()
            && !call.finds_equation_in(&call.text)
            && self.definitions.iter().any(may_be_set)
    }

    /// Whether a control line calls one of the document's macros.
    fn is_own(&self, call: &Passage) -> bool {
        let name = call.control().map_or(&b""[..], |control| control.name);
        let words = call.text[1..].split(|byte| b" \t\n.'".contains(byte));
        let is_conditional = matches!(name, b"if" | b"ie" | b"el");
        let mut names = words.filter(|word| is_conditional || *word == name);
        names.any(|name| self.own_macros.contains(name))
    }

    /// Takes note of a passage that the probe is about to be sent.
    pub fn follow(&mut self, number: usize, passage: &Passage, probe: &Probe) {
        self.note_mentions(passage, &passage.text);
        let lines = self.take_in(number, passage, probe);
        self.callers.keep(passage);
        match passage.kind {
            _ if passage.in_table || passage.tool().is_some() => {}
            Kind::Plain if lines.is_none() => self.scout.follow_plain(),
            Kind::Text if passage.finds_equation_in(&passage.text) => self.scout.follow_plain(),
            _ => self.scout.follow(lines.as_ref().unwrap_or(&passage.text)),
        }
        // As in the probe, a conditional block is closed at once.
        if let (Kind::Branch(blocks), false) = (passage.kind, self.is_collecting()) {
            (0..blocks).for_each(|_| self.scout.follow(b".\\}\n"));
        }
        let is_obeyed = passage.kind == Kind::Call && !passage.in_table && lines.is_none();
        if is_obeyed && self.has_had_private && self.is_own(passage) {
            self.scout.follow_own_call();
        }
        let is_likely = |it: &Definition| {
            it.words >= LEAST_WORDS && (it.private_name.is_none() || it.is_looked_for)
        };
        if number < self.expected_before || self.definitions.iter().any(is_likely) {
            self.scout.keep_up();
        }
    }

    /// `text`, from a passage, may pass on a macro's name. Any call may then set that macro.
    fn note_mentions(&mut self, passage: &Passage, text: &[u8]) {
        let is_private = |it: &Definition| it.private_name.is_some();
        if passage.kind != Kind::Plain && self.definitions.iter().any(is_private) {
            let is_hidden = callers::has_hidden_call(text);
            for Definition { private_name, .. } in &mut self.definitions {
                private_name.take_if(|name| is_hidden || callers::mentions(text, name));
            }
        }
    }

    /// Lets go of each macro that nothing will call while it could wait. `is_ahead` tells whether
    /// any of so many passages to come passes a test.
    pub fn look_ahead(&mut self, is_ahead: &mut dyn FnMut(usize, &PassageTest) -> bool) {
        self.definitions.retain_mut(|it| match &it.private_name {
            Some(name) if !std::mem::replace(&mut it.is_looked_for, true) => {
                let name = name.clone();
                is_ahead(MAX_WAIT + 1, &move |passage| {
                    passage.kind != Kind::Plain && callers::may_call(&passage.text, &name)
                })
            }
            _ => true,
        });
    }

    /// Has the scout run a call that the probe is about to be sent, from the state `before`.
    pub fn run(
        &mut self,
        (number, call): (usize, &Passage),
        before: Option<&State>,
        probe: &Probe,
    ) -> Sightings {
        let name = call.control().map_or(&b""[..], |control| control.name);
        let is_called = |it: &Definition| it.private_name.as_deref() == Some(name);
        let is_direct = before.is_some() && self.definitions.iter().any(is_called);
        // A line that only calls a macro passes on nothing.
        let direct = call.control().filter(|_| is_direct);
        let rest = &call.text[direct.map_or(0, |it| it.name_span().end)..];
        self.note_mentions(call, rest);
        let marked = self.take_in(number, call, probe);
        self.callers.keep(call);
        let call = marked.as_ref().unwrap_or(&call.text);
        let mut seen = self.scout.run(Some(call), before);
        let reference = std::mem::take(&mut self.reference);
        if before.is_some() && self.learn_fragile(&seen, &reference) {
            self.definitions.pop();
            self.is_open = false;
            for (number, request) in &reference {
                self.follow(*number, request, probe);
            }
            self.reference.clear();
            seen = self.scout.run(Some(call), before);
        }
        for definition in self.definitions.iter_mut().filter(|it| is_called(it)) {
            definition.note_call(&seen);
        }
        let calls = self.idle_calls.entry(name.into()).or_insert(Some(0));
        let is_idle = seen.all.is_empty() && !matches!(name, b"if" | b"ie" | b"el");
        *calls = (calls.filter(|_| is_idle)).map(|calls| IDLE_CALLS.min(calls + 1));
        self.is_open &= !self.is_adding_to(Storage::Fields);
        // mm collects a list of references, and sets it later.
        if let Some(last) = self.definitions.last_mut().filter(|_| before.is_none()) {
            last.is_put_off = true;
        }
        seen
    }

    /// Notes the fields of a reference that a call has taken apart. True if there are any.
    fn learn_fragile(&mut self, seen: &Sightings, reference: &[(usize, Passage)]) -> bool {
        let Some(fields) = self
            .definitions
            .last()
            .filter(|_| self.is_adding_to(Storage::Fields))
        else {
            return false;
        };
        let letter = |&point: &usize| {
            let source = fields.point(point)?.position?.passage;
            let (_, request) = reference.iter().find(|(number, _)| *number == source)?;
            field_of(request).map(|(letter, _)| letter)
        };
        let letters: Option<Vec<u8>> = seen.leaked.iter().map(letter).collect();
        let count = self.fragile.len();
        self.fragile.extend(letters.unwrap_or_default());
        self.fragile.len() > count
    }

    /// Has the scout end the document, if a package may set collected text then.
    pub fn run_end(&mut self, state: &State) -> Option<Sightings> {
        let waits = |it: &Definition| it.storage == Storage::Collected && it.words >= LEAST_WORDS;
        (self.definitions.iter().any(waits)).then(|| self.scout.run(None, Some(state)))
    }

    /// Adds a passage to a definition if it belongs to one, and returns its marked form.
    fn take_in(&mut self, number: usize, passage: &Passage, probe: &Probe) -> Option<Vec<u8>> {
        self.watch(probe);
        if !probe.is_stale() && probe.state().is_some() && !passage.in_table {
            self.anchor = self.anchor.max(Some(number));
        }
        let is_text = matches!(passage.kind, Kind::Plain | Kind::Text);
        let whole = 0..passage.text.len();
        if self.is_collecting() || is_text && probe.is_collecting() {
            self.begin(Storage::Collected, self.anchor?);
            let collected = self.definitions.last_mut()?;
            collected.is_spoiled |= passage.in_table || passage.tool().is_some();
            return Some(collected.add_lines((number, passage), whole, &mut self.scout));
        }
        if is_text || passage.in_table {
            self.is_open = false;
            self.reference.clear();
            return None;
        }
        let first = passage.lines().next()?;
        let request = Control::parse(first)?;
        match (request.name, passage.kind) {
            (b"de" | b"de1" | b"am" | b"am1" | b"als", _) => {
                let name = request.argument(0)?;
                self.own_macros.insert(name.into());
                region_end(request, false).filter(|_| passage.kind == Kind::Region)?;
                let mut body = Definition::new(Storage::Macro, number);
                let span = first.len()..whole.end;
                let marked = body.add_lines((number, passage), span, &mut self.scout);
                body.end_lines();
                (body.words >= LEAST_WORDS).then(|| {
                    let is_shared = callers::may_call(&passage.text[first.len()..], name)
                        || self.callers.may_call(name, || self.scout.package_text());
                    body.private_name = (!is_shared).then(|| name.into());
                    self.has_had_private |= !is_shared;
                    self.definitions.push(body);
                    self.is_open = false;
                    marked
                })
            }
            (b"ds" | b"nr", Kind::Call) if request.argument(0)?.starts_with(b"[") => {
                if self.reference.len() < MAX_FIELDS {
                    self.reference.push((number, passage.clone()));
                }
                let (letter, span) = field_of(passage)?;
                self.begin(
                    Storage::Fields,
                    self.anchor.map_or(number, |it| it.min(number)),
                );
                let fields = self.definitions.last_mut()?;
                if self.fragile.contains(&letter) {
                    fields.count_words(&passage.text[span], &passage.origin);
                    return None;
                }
                Some(fields.add_field((number, passage), span, &mut self.scout))
            }
            _ => None,
        }
    }

    /// Makes the last definition an open one of this kind.
    fn begin(&mut self, storage: Storage, anchor: usize) {
        if !self.is_adding_to(storage) {
            self.definitions.push(Definition::new(storage, anchor));
            self.is_open = true;
        }
    }

    /// Sees whether the probe has stopped collecting.
    fn watch(&mut self, probe: &Probe) {
        if self.is_collecting() && !probe.is_collecting() {
            self.is_open = false;
            self.definitions.last_mut().map(Definition::end_lines);
        }
    }

    /// The paragraphs that the scout has seen set in call `number`. The probe was in state
    /// `before`; it has run the call too if that ends a collection.
    pub fn paragraphs(
        &mut self,
        number: usize,
        (seen, before): (&Sightings, Option<&State>),
        fonts: &mut FontState,
        probe: &Probe,
    ) -> Vec<StoredParagraph> {
        self.watch(probe);
        let format = |state: &State| {
            let font = (state.font.clone(), state.size);
            (state.environment.clone(), state.next_measure(), font)
        };
        let has_strayed = before.map(format) != seen.before.as_ref().map(format);
        for definition in &mut self.definitions {
            let is_seen = seen
                .all
                .iter()
                .any(|it| definition.point(it.point).is_some());
            let has_leaked = seen.leaked.iter().any(|&it| definition.point(it).is_some());
            definition.is_spoiled |= has_leaked || is_seen && (seen.is_unsafe || has_strayed);
            if is_seen {
                definition.last_use = Some(number);
            }
        }
        // Requests cannot stand before the line that ends a collection, as they would be collected.
        let armed_at = before.map_or(self.anchor.unwrap_or(number), |_| number);
        excerpts::paragraphs(&self.definitions, seen, [armed_at, number], fonts)
    }

    /// Lets go of the definitions that will get no more slots by passage `now`, or with `None` of
    /// all. Returns those that are left to groff.
    pub fn expire(&mut self, now: Option<usize>) -> Vec<(Origin, Reason)> {
        let (count, is_open) = (self.definitions.len(), self.is_open);
        let mut index = 0;
        let is_done = |it: &mut Definition| {
            index += 1;
            let Some(now) = now else {
                return true;
            };
            let is_growing = is_open && index == count && it.last_use.is_none();
            let is_used_up = it.last_use.is_some() && it.storage != Storage::Macro;
            let is_useless =
                it.words < LEAST_WORDS || it.storage == Storage::Fields && !it.is_put_off;
            let has_waited = now - it.last_use.unwrap_or(it.anchor) > MAX_WAIT;
            !is_growing && (is_used_up || is_useless) || has_waited || now - it.anchor > MAX_HELD
        };
        let last = self.definitions.last().map(|last| last.anchor);
        let mut unplanned = Vec::new();
        for done in self.definitions.extract_if(.., is_done) {
            let reason = match done.storage {
                _ if done.last_use.is_some() || done.words < LEAST_WORDS => None,
                Storage::Collected => Some(Reason::Unreadable),
                Storage::Fields if self.scout.is_lost() || done.points.is_empty() => {
                    Some(Reason::HiddenBreaks)
                }
                _ => None,
            };
            unplanned.extend(done.origin.zip(reason));
        }
        self.is_open &= self.definitions.last().map(|last| last.anchor) == last;
        self.anchor
            .take_if(|anchor| now.is_none_or(|now| now - *anchor > MAX_WAIT));
        unplanned
    }
}
