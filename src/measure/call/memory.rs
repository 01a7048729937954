//! Remembers what calls have set, so that the next of their kind need not be examined.
//!
//! Nothing here is taken on trust. The probe still runs every call, and stops if it sets another
//! width or leaves another state. A call is examined after all before a line ends inside it.
//!
//! Any other macro may change what one does. So after a control line a macro is examined again,
//! until that line has been seen to make no difference to it.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::layout::CallLayout;
use super::pattern::{Pattern, shape};
use super::{Examiner, arguments};
use crate::groff::font_state::FontState;
use crate::measure::Interval;
use crate::probe::{Expected, Mode, Probe, Probed, State};
use crate::troff::reader::Passage;
use crate::units::Units;
use crate::words::TextState;

/// Everything is forgotten when so many calls are remembered.
const MAX_CALLS: usize = 4000;

/// The same for so many different control lines.
const MAX_LINES: usize = 500;

/// The most patterns for one shape of call.
const MAX_PATTERNS: usize = 32;

/// So many calls must have left all of troff's state alone before less of it is looked at.
const PASSES: u8 = 4;

/// The part of troff's state in which a call is taken to do the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    text: TextState,
    mode: Mode,
    environment: Rc<str>,
    /// The call goes on with a word, or begins a paragraph.
    pub is_joined: bool,
}

impl Context {
    pub fn new(state: &State, is_joined: bool) -> Context {
        Context {
            text: state.into(),
            mode: state.mode,
            environment: state.environment.clone(),
            is_joined,
        }
    }
}

/// What a call sets, in a context that it leaves as it was.
#[derive(Clone)]
pub struct Foreseen {
    pub context: Context,
    /// `None` if its arguments cannot be told from the rest.
    pub layout: Option<Rc<CallLayout>>,
    /// What it sets before its last gap, and that gap.
    pub width: Units,
    pub gap: Units,
    /// The macro takes the width of something.
    pub uses_widths: bool,
}

impl Foreseen {
    /// A call that sets nothing, and changes nothing.
    pub fn idle(state: &State) -> Foreseen {
        Foreseen {
            context: Context::new(state, false),
            layout: None,
            width: Units::ZERO,
            gap: Units::ZERO,
            uses_widths: true,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.layout.is_none() && (self.width, self.gap) == (Units::ZERO, Units::ZERO)
    }

    /// What calls have in common that can be trusted to leave the same state alone. The arguments
    /// of one that sets nothing are likely to be settings.
    fn occasion(&self, call: &Passage, state: &State) -> u64 {
        let text = self.is_idle().then_some(&call.text);
        FxBuildHasher.hash_one((text, state.lasting_settings()))
    }

    pub fn expected(&self) -> Expected {
        Expected::Growth {
            width: self.width + self.gap,
            may_measure: self.uses_widths || self.layout.is_none(),
        }
    }

    fn has_cuts(&self) -> bool {
        self.layout.as_ref().is_some_and(|layout| layout.has_cuts())
    }

    fn is_set_as(&self, other: &Foreseen) -> bool {
        let are_alike = match (&self.layout, &other.layout) {
            (Some(ours), Some(theirs)) => ours.is_set_as(theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        };
        are_alike && (self.width, self.has_cuts()) == (other.width, other.has_cuts())
    }

    fn is_styled_as(&self, other: &Foreseen) -> bool {
        let layouts = self.layout.as_ref().zip(other.layout.as_ref());
        self.has_cuts() == other.has_cuts()
            && layouts.is_some_and(|(ours, theirs)| ours.is_styled_as(theirs))
    }

    /// Whether the probe is in a state in which the call can be examined.
    pub fn can_be_tried(&self, probe: &Probe) -> bool {
        let suits = |state: &State| {
            !state.compatible && Context::new(state, self.context.is_joined) == self.context
        };
        !probe.is_trapped() && probe.state().is_some_and(suits)
    }

    /// Whether this very call has the layout that was foreseen, and takes its cuts. It replaces
    /// the pending line of the paragraph at `depth`.
    pub fn confirm(
        &self,
        (call, depth): (&Passage, usize),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<bool> {
        let (Some(layout), Some(state)) = (&self.layout, probe.state()) else {
            return Ok(false);
        };
        let with_line = |pending, joined| State {
            pending,
            joined,
            ..state.clone()
        };
        let interval = Interval {
            passage: 0,
            depth,
            before: with_line(Units::ZERO, self.context.is_joined),
            after: with_line(self.width + self.gap, false),
            was_away: false,
            was_unreadable: false,
            is_past: false,
        };
        Examiner::new(call, &interval, self.width, fonts, probe).confirm(layout)
    }
}

/// A count of control lines.
type Time = u64;

/// The calls of one macro, each with the time when it was examined.
#[derive(Default)]
struct Calls {
    by_text: FxHashMap<Box<[u8]>, Vec<(Foreseen, Time)>>,
    /// The oldest first.
    by_shape: FxHashMap<Vec<u8>, Vec<(Pattern, Time)>>,
    /// The control lines that have made no difference to it.
    harmless: FxHashSet<Rc<[u8]>>,
    /// When it was last seen to be as remembered.
    confirmed: Time,
    /// How many foreseen calls have done as expected, on each kind of occasion.
    passes: FxHashMap<u64, u8>,
}

impl Calls {
    /// What the call will set, to judge by the same call or by one like it.
    fn foresee(
        &self,
        call: &Passage,
        (state, context): (&State, &Context),
        fonts: &mut FontState,
    ) -> Option<(Foreseen, Time)> {
        let mut same = self.by_text.get(&call.text[..]).into_iter().flatten();
        if let Some(known) = same.find(|(known, _)| known.context == *context) {
            return Some(known.clone());
        }
        let spans = arguments(call);
        let alike = self.by_shape.get(&shape(call, &spans, state, fonts)?)?;
        let suitable = (alike.iter()).filter(|(pattern, _)| pattern.suits(call, &spans, context));
        // A word that the macro knows is not to be taken for text.
        let (best, time) = suitable.max_by_key(|(pattern, _)| pattern.keywords())?;
        Some((best.apply(call, &spans, state, fonts)?, *time))
    }

    /// The last of the control `lines` that may have changed the macro since some time.
    fn doubt<'l>(&self, since: Time, lines: &'l [(Rc<[u8]>, Time)]) -> Option<&'l Rc<[u8]>> {
        let later = (lines.iter().rev()).take_while(|(_, time)| *time > since.max(self.confirmed));
        (later.map(|(line, _)| line)).find(|&line| !self.harmless.contains(line))
    }

    fn add_pattern(&mut self, shape: Vec<u8>, mut new: Pattern, now: Time) {
        let alike = self.by_shape.entry(shape).or_default();
        if let Some(old) = alike.iter().position(|(old, _)| new.replaces(old)) {
            new.inherit(&alike.remove(old).0);
        }
        alike.drain(..alike.len().saturating_sub(MAX_PATTERNS - 1));
        alike.push((new, now));
    }
}

#[derive(Default)]
pub struct Memory {
    macros: FxHashMap<Box<[u8]>, Calls>,
    /// How many calls have been remembered.
    calls: usize,
    /// The different control lines, in the order of the times when each last came.
    lines: Vec<(Rc<[u8]>, Time)>,
    now: Time,
}

impl Memory {
    pub fn forget(&mut self) {
        *self = Memory::default();
    }

    /// Takes note of a control line that is not an inline call, or of as much of it as matters.
    pub fn watch(&mut self, line: &[u8]) {
        if self.macros.is_empty() || self.lines.len() >= MAX_LINES {
            return self.forget();
        }
        self.now += 1;
        let old = self.lines.iter().rposition(|(old, _)| **old == *line);
        let line = old.map_or_else(|| line.into(), |old| self.lines.remove(old).0);
        self.lines.push((line, self.now));
    }

    fn calls(&self, call: &Passage) -> Option<&Calls> {
        self.macros.get(call.control()?.name)
    }

    pub fn knows(&self, call: &Passage) -> bool {
        self.calls(call).is_some()
    }

    /// Whether a control line has been seen to make no difference to the macro of a call.
    pub fn is_harmless(&self, line: &[u8], call: &Passage) -> bool {
        (self.calls(call)).is_some_and(|calls| calls.harmless.contains(line))
    }

    /// Notes that a foreseen call has done as expected in a state.
    pub fn pass(&mut self, call: &Passage, foreseen: &Foreseen, state: &State) {
        let calls = call.control().and_then(|it| self.macros.get_mut(it.name));
        if let Some(calls) = calls.filter(|calls| calls.passes.len() < MAX_LINES) {
            let passes = calls.passes.entry(foreseen.occasion(call, state));
            let passes = passes.or_default();
            *passes = PASSES.min(*passes + 1);
        }
    }

    /// Whether enough of its like have.
    pub fn has_passed(&self, call: &Passage, foreseen: &Foreseen, state: &State) -> bool {
        let occasion = foreseen.occasion(call, state);
        (self.calls(call)).is_some_and(|calls| calls.passes.get(&occasion) == Some(&PASSES))
    }

    /// What the call will set, unless its macro may have changed.
    pub fn foresee(
        &self,
        call: &Passage,
        place: (&State, &Context),
        fonts: &mut FontState,
    ) -> Option<Foreseen> {
        let calls = self.calls(call)?;
        let (foreseen, since) = calls.foresee(call, place, fonts)?;
        calls
            .doubt(since, &self.lines)
            .is_none()
            .then_some(foreseen)
    }

    /// Remembers a call that has been examined, and unless it `is_special` its kind as well.
    pub fn remember(
        &mut self,
        (call, state): (&Passage, &State),
        found: Foreseen,
        is_special: bool,
        fonts: &mut FontState,
    ) {
        // A line may need motions in such a call without ending in it, and so without a trial.
        let takes_motions = (found.layout.as_ref()).is_some_and(|layout| layout.takes_motions());
        let Some(control) = call.control().filter(|_| !takes_motions) else {
            return;
        };
        if self.calls >= MAX_CALLS {
            self.forget();
        }
        self.calls += 1;
        let calls = self.macros.entry(control.name.into()).or_default();
        if let Some((foreseen, since)) = calls.foresee(call, (state, &found.context), fonts)
            && let Some(line) = calls.doubt(since, &self.lines)
        {
            if foreseen.is_set_as(&found) {
                // The last line alone is cleared, since it may have undone an earlier one.
                calls.harmless.insert(line.clone());
                calls.confirmed = self.now;
            } else if !foreseen.is_styled_as(&found) {
                // Widths alone may be the pattern's fault, and troff checks those in any case.
                *calls = Calls::default();
            }
        }
        let spans = arguments(call);
        if let Some(shape) = shape(call, &spans, state, fonts).filter(|_| !is_special)
            && let Some(new) = Pattern::of((call, &spans), state, &found, fonts)
        {
            calls.add_pattern(shape, new, self.now);
        }
        let same = calls.by_text.entry(call.text[..].into()).or_default();
        same.retain(|(old, _)| old.context != found.context);
        same.push((found, self.now));
    }
}
