//! What is remembered about each macro.

use rustc_hash::FxHashMap;

use crate::troff::control::{Control, is_defining};
use crate::troff::reader::{Kind, Passage};

/// Each look costs a wait, and may find the macro where no paragraph can open, as in a display.
const MAX_OPENINGS: u8 = 16;

/// What calls of one name have done so far. It decides only how much work is done beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// They have done nothing to the line or the page.
    Idle,
    /// Some have added to the line.
    Inline,
    /// Some have broken the line, left the environment or moved a trap.
    Disruptive,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct MacroFacts {
    effect: Option<Effect>,
    /// How often it has been watched outside a paragraph, in case it opens one.
    openings: u8,
    /// It lets groff hyphenate the start of an argument.
    pub hyphenates: bool,
    /// How many calls in a row have set the same width when they were run again.
    pub steady_runs: usize,
    /// Its definition stores an argument, which may be written out later.
    pub keeps_arguments: bool,
    /// The document has defined it, or added to it.
    pub is_own: bool,
    /// Whether the last call without arguments, and the last with some, left an input trap waiting.
    sets_trap: [bool; 2],
}

#[derive(Default)]
pub struct Macros(FxHashMap<Box<[u8]>, MacroFacts>);

/// A name with a space in it, which no macro has, stands for a passage that is not a call.
fn name_of(passage: &Passage) -> &[u8] {
    match (passage.kind, passage.control()) {
        (Kind::Spliced, _) => b" spliced",
        (_, Some(control)) => control.name,
        (_, None) => b" ",
    }
}

fn has_arguments(call: &Passage) -> bool {
    call.control().is_some_and(|it| it.has_arguments())
}

/// Whether a control line changes a macro, or a string, register, font or character that one may use.
pub fn redefines(line: &Passage) -> bool {
    let first = line.lines().next().unwrap_or_default();
    let words = || first.split(|byte| b" \t\n.'{".contains(byte));
    match Control::parse(first).map(|control| control.name) {
        _ if line.kind == Kind::Region => true,
        Some(b"if" | b"ie" | b"el" | b"nop") => words().any(is_defining),
        name => name.is_some_and(is_defining),
    }
}

/// The part of a control line that decides what it may do to other macros: its name, with an
/// argument such as `OFF` or `1`. `None` if it can do nothing.
pub fn as_switch(line: &Passage, effect: Option<Effect>) -> Option<&[u8]> {
    let control = Control::parse(line.lines().next()?)?;
    let (name, rest) = (control.name_span(), control.rest());
    match effect {
        _ if matches!(control.name, b"" | b"lf") => None,
        Some(Effect::Inline) => None,
        None | Some(Effect::Idle) if rest.len() <= " false".len() => {
            Some(&line.text[name.start..name.end + rest.len()])
        }
        _ => Some(control.name),
    }
}

impl Macros {
    pub fn facts(&self, call: &Passage) -> MacroFacts {
        self.0.get(name_of(call)).copied().unwrap_or_default()
    }

    pub fn facts_mut(&mut self, call: &Passage) -> &mut MacroFacts {
        self.0.entry(name_of(call).into()).or_default()
    }

    pub fn expected_effect(&self, call: &Passage) -> Option<Effect> {
        let is_inline = call.kind == Kind::Spliced;
        (self.facts(call).effect).or(is_inline.then_some(Effect::Inline))
    }

    pub fn learn(&mut self, call: &Passage, effect: Effect) {
        let facts = self.facts_mut(call);
        facts.effect = facts.effect.max(Some(effect));
    }

    pub fn sets_trap(&self, call: &Passage) -> bool {
        self.facts(call).sets_trap[usize::from(has_arguments(call))]
    }

    pub fn learn_trap(&mut self, call: &Passage, sets_trap: bool) {
        if self.sets_trap(call) != sets_trap {
            self.facts_mut(call).sets_trap[usize::from(has_arguments(call))] = sets_trap;
        }
    }

    /// Whether a call outside a paragraph is to be watched, in case it opens one.
    pub fn may_open(&mut self, call: &Passage, has_text: impl FnOnce() -> bool) -> bool {
        let facts = self.facts(call);
        let may = facts.effect <= Some(Effect::Idle) && facts.openings < MAX_OPENINGS && has_text();
        if may {
            self.facts_mut(call).openings += 1;
        }
        may
    }

    pub fn learn_opening(&mut self, call: &Passage, is_inline: bool) {
        self.facts_mut(call).openings = MAX_OPENINGS;
        if is_inline {
            self.learn(call, Effect::Inline);
        }
    }

    /// Notes what a passage defines, if anything.
    pub fn read_definition(&mut self, passage: &Passage) {
        let first = passage.text.split(|&byte| byte == b'\n').next();
        let definition = first.and_then(Control::parse);
        let definition =
            definition.filter(|line| matches!(line.name, b"de" | b"de1" | b"am" | b"am1" | b"als"));
        let Some((name, other)) =
            definition.and_then(|line| Some((line.argument(0)?, line.argument(1))))
        else {
            return;
        };
        let stores = |line: &[u8]| {
            let mut words = line.split(|byte| b" \t.'{".contains(byte));
            line.contains(&b'$')
                && words.any(|word| matches!(word, b"ds" | b"as" | b"ds1" | b"as1"))
        };
        let inherits = other
            .and_then(|other| self.0.get(other))
            .is_some_and(|other| other.keeps_arguments);
        let facts = self.0.entry(name.into()).or_default();
        (facts.openings, facts.hyphenates) = (0, false);
        facts.is_own = true;
        facts.keeps_arguments |= inherits || passage.text.split(|&byte| byte == b'\n').any(stores);
    }
}
