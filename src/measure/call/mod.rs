//! Looks inside an inline macro call by running it again with markers in its arguments.
//!
//! Nothing is believed unless the call then sets exactly the width that it set without them. A
//! break inside the call is allowed only after a further run has shown that making it changes no
//! position, font or size.

mod layout;
mod memory;
mod pattern;

use std::ops::Range;

use super::Interval;
use super::macros::Macros;
use super::split::{is_glyphs, split};
use crate::groff::font_state::FontState;
use crate::groff::process::coprocess::Lost;
use crate::probe::{Answer, Probe, Probed, TrialSlot};
use crate::troff::escape::{self, tokens};
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
pub use layout::CallLayout;
use layout::{Argument, Cuts, Printed, SHORT};
pub use memory::{Context, Foreseen, Memory};

/// The width of the line before a repeated call, in the device's least motions. It tells the
/// markers in this line from those in any other.
const LEAD: i64 = 1_000_000;

/// No more arguments than this are tried one by one.
const MAX_SINGLES: usize = 12;

/// A package's macro does not alternate if so many calls in a row have set the same when run again.
const STEADY: usize = 3;

/// A call under examination.
pub struct Examiner<'a> {
    passage: &'a Passage,
    interval: &'a Interval,
    /// What the call sets before its last gap.
    width: Units,
    runs: usize,
    /// The last run wrote a marker to the terminal, a file or the device.
    has_leaked: bool,
    /// Some run took the width of something.
    pub uses_widths: bool,
    /// What was found may hold for these very words only.
    pub is_special: bool,
    fonts: &'a mut FontState,
    probe: &'a mut Probe,
}

impl<'a> Examiner<'a> {
    pub fn new(
        passage: &'a Passage,
        interval: &'a Interval,
        width: Units,
        fonts: &'a mut FontState,
        probe: &'a mut Probe,
    ) -> Examiner<'a> {
        Examiner {
            passage,
            interval,
            width,
            runs: 0,
            has_leaked: false,
            uses_widths: false,
            is_special: false,
            fonts,
            probe,
        }
    }

    /// Whether a trial run has replaced the probe's pending line.
    pub fn has_run(&self) -> bool {
        self.runs > 0
    }

    /// Where the arguments lie in what the call has set, and how it may be cut.
    pub fn examine(&mut self, macros: &mut Macros) -> Probed<Option<CallLayout>> {
        let Interval { before, after, .. } = self.interval;
        if !before.differs_only_in_line(after) || after.compatible {
            return Ok(None);
        }
        let spans = self.without_names(arguments(self.passage))?;
        let mut found = self.locate(spans)?;
        // Nothing may be added to text that leaves troff, now or later.
        let is_kept = self.has_leaked || macros.facts(self.passage).keeps_arguments;
        if let Some(layout) = found.as_mut().filter(|_| !is_kept) {
            self.try_cuts(layout)?;
            let cuts_words = layout.printed.iter().any(|printed| printed.cuts.in_words);
            layout.hyphenates = cuts_words && self.hyphenates(layout, macros)?;
        }
        // A macro that alternates, between opening and closing quotes say, must end as it began.
        let facts = macros.facts_mut(self.passage);
        facts.steady_runs = found.as_ref().map_or(0, |_| facts.steady_runs + 1);
        if self.runs % 2 == 1 && (facts.is_own || facts.steady_runs <= STEADY) {
            self.run(&self.passage.text, false)?;
        }
        Ok(found)
    }

    /// Whether the call has a layout that was foreseen for it, and takes the cuts of that.
    fn confirm(&mut self, foreseen: &CallLayout) -> Probed<bool> {
        let printed = || foreseen.printed.iter();
        let mut arguments: Vec<Argument> = printed().map(|one| one.argument.clone()).collect();
        arguments.sort_by_key(|one| one.span.start);
        let found = self.marked_run(&arguments)?;
        match found.filter(|found| !self.has_leaked && found.is_set_as(foreseen)) {
            Some(mut found) => self.allow(&mut found, printed().map(|one| one.cuts).collect()),
            // As in `examine`, the runs must be even in number.
            None => self.run(&self.passage.text, false).map(|_| false),
        }
    }

    /// The arguments that name no macro. One that does may be called, and a marker would hide it.
    fn without_names(&mut self, mut spans: Vec<Range<usize>>) -> Probed<Vec<Range<usize>>> {
        let as_name = |span: &Range<usize>| {
            let word = &self.passage.text[span.clone()];
            let is_name = word.first().is_some_and(u8::is_ascii_uppercase)
                && word.iter().all(u8::is_ascii_alphanumeric);
            is_name.then(|| (span.start, String::from_utf8_lossy(word)))
        };
        let names: Vec<_> = spans.iter().filter_map(as_name).collect();
        let defined = self.probe.defined(&names)?;
        spans.retain(|span| !span.is_empty() && !defined.contains(&span.start));
        Ok(spans)
    }

    /// Finds the arguments that are printed, and that the macro sets as well with markers in them.
    fn locate(&mut self, spans: Vec<Range<usize>>) -> Probed<Option<CallLayout>> {
        let source = &self.passage.text;
        let argument = |span| Argument {
            span,
            is_diverted: false,
            is_trimmed: false,
        };
        let all: Vec<Argument> = spans.into_iter().map(argument).collect();
        let mut found = self.marked_run(&all)?;
        // A short argument may be a keyword, which the macro no longer knows with a marker in it.
        let is_word = |Argument { span, .. }: &Argument| {
            span.len() >= SHORT || source[span.clone()].iter().all(u8::is_ascii_lowercase)
        };
        let words: Vec<Argument> = all.iter().filter(|&one| is_word(one)).cloned().collect();
        if found.is_none() && words.len() < all.len() {
            found = self.marked_run(&words)?;
        }
        let mut printed: Vec<Argument> = (found.iter().flat_map(|layout| &layout.printed))
            .map(|printed| printed.argument.clone())
            .collect();
        let is_printed = |one: &Argument| printed.iter().any(|known| known.span == one.span);
        let is_line = |one: &Argument| source[one.span.start - 1] == b'\n';
        let doubtful: Vec<&Argument> = match found {
            None => words.iter().take(MAX_SINGLES).collect(),
            Some(_) => (all.iter().filter(|one| is_line(one) && !is_printed(one))).collect(),
        };
        let mut is_settled = !self.has_leaked;
        for one in doubtful {
            let alone = (found.is_some() || words.len() > 1).then(|| one.clone());
            // A last character such as the asterisk of mom's links must still come last.
            let last = tokens(source, one.span.clone(), None).last();
            let mark = last.filter(|last| {
                last.span.len() == 1 && source[last.span.start].is_ascii_punctuation()
            });
            let shorter = mark.map(|mark| Argument {
                is_trimmed: true,
                ..argument(one.span.start..mark.span.start)
            });
            let diverted = is_line(one).then(|| Argument {
                is_diverted: true,
                ..one.clone()
            });
            for form in [alone, diverted, shorter].into_iter().flatten() {
                if self.marked_run(std::slice::from_ref(&form))?.is_some()
                    && !(self.has_leaked && words.len() > 1)
                {
                    printed.push(form);
                    break;
                }
            }
            is_settled = false;
        }
        if !is_settled {
            // What is only written out, such as the address of a link, needs no marker.
            printed.sort_by_key(|one| one.span.start);
            found = self.marked_run(&printed)?;
        }
        Ok(found)
    }

    /// Allows the cuts that change nothing.
    fn try_cuts(&mut self, layout: &mut CallLayout) -> Probed {
        for cuts in layout.cuts_to_try(self.passage) {
            if self.allow(layout, cuts)? {
                break;
            }
        }
        for index in 0..layout.printed.len() {
            if layout.may_precede_gap(index) {
                let mut cuts: Vec<Cuts> = layout.printed.iter().map(|one| one.cuts).collect();
                cuts[index].after = true;
                self.allow(layout, cuts)?;
            }
        }
        self.surround_gaps(layout)
    }

    /// Allows a slot on each side of those gaps between arguments at which `\p` breaks the line.
    fn surround_gaps(&mut self, layout: &mut CallLayout) -> Probed {
        let gaps: Vec<usize> = (1..layout.printed.len())
            .filter(|&index| layout.may_surround_gap(index))
            .collect();
        if gaps.is_empty() {
            return Ok(());
        }
        let (source, mut text, mut copied) = (&self.passage.text, Vec::new(), 0);
        for &index in &gaps {
            let (last, this) = (&layout.printed[index - 1], &layout.printed[index]);
            let (end, start) = (last.argument.span.end, this.argument.span.start);
            let Some(before) = source.get(copied..end) else {
                return Ok(());
            };
            text.extend(before);
            self.probe
                .slot(&mut text, TrialSlot::Spread, last.readings.0);
            text.extend(&source[end..start]);
            self.probe.mark(&mut text, start, true);
            copied = start;
        }
        text.extend(&source[copied..]);
        self.runs += 1;
        let markers = self
            .probe
            .run_aside(self.passage, &text, &self.interval.after)?
            .reports
            .markers;
        let mut cuts: Vec<Cuts> = layout.printed.iter().map(|one| one.cuts).collect();
        for index in gaps {
            let this = &layout.printed[index];
            let mut own = markers
                .iter()
                .filter(|report| report.marker == this.argument.span.start);
            let set = own.nth(usize::from(this.readings.0) - 1);
            cuts[index].around = set.is_some_and(|report| report.pending == Units::ZERO);
        }
        self.allow(layout, cuts).map(drop)
    }

    /// Makes all of these cuts in the printed arguments, and allows them if that changes nothing.
    fn allow(&mut self, layout: &mut CallLayout, cuts: Vec<Cuts>) -> Probed<bool> {
        let mut marked: Vec<_> = (layout.printed.iter().zip(&cuts))
            .map(|(printed, &cuts)| (printed.argument.clone(), cuts, printed.readings.0))
            .collect();
        marked.sort_by_key(|(argument, ..)| argument.span.start);
        let text = self.with_markers(&marked);
        let arguments: Vec<Argument> = marked.into_iter().map(|(argument, ..)| argument).collect();
        let is_trapped = layout.printed.iter().any(|printed| printed.is_trapped());
        let cut = self.read_run(&text, &arguments, is_trapped)?;
        let is_allowed =
            cut.is_some_and(|(cut, _)| layout.is_matched_by(&cut, &cuts, self.passage));
        for (printed, cuts) in layout.printed.iter_mut().zip(cuts).filter(|_| is_allowed) {
            printed.cuts = cuts;
        }
        Ok(is_allowed)
    }

    /// The call with markers in some arguments, and with slots that act at a reading of each.
    fn with_markers(&mut self, marked: &[(Argument, Cuts, u8)]) -> Vec<u8> {
        let source = &self.passage.text;
        let (mut text, mut copied) = (Vec::new(), 0);
        for (index, (argument, cuts, reading)) in marked.iter().enumerate() {
            let next = marked.get(index + 1).map(|next| next.1).unwrap_or_default();
            let shield: &[u8] = if argument.is_diverted { b"\\?" } else { b"" };
            let mut follows_gap = cuts.before;
            let tokens = split(self.passage, argument.span.clone(), None);
            let starts = tokens.iter().map(|token| (token.span.start, Some(token)));
            for (at, token) in starts.chain(tokens.last().map(|last| (last.span.end, None))) {
                text.extend_from_slice(&source[copied..at]);
                copied = at;
                text.extend(shield);
                if follows_gap && (token.is_some() || cuts.at_end) {
                    self.probe.slot(&mut text, TrialSlot::AfterGap, *reading);
                }
                let is_around = match token {
                    Some(_) => cuts.around && at == argument.span.start,
                    None => next.around,
                };
                if is_around || cuts.in_words && token.is_some_and(is_glyphs) {
                    self.probe.slot(&mut text, TrialSlot::InWord, *reading);
                }
                self.probe.mark(&mut text, at, true);
                let is_space = token.is_some_and(|token| token.kind == escape::Kind::Space);
                // A slot's newline would add a sentence space, which goes when the line is broken.
                if cuts.in_gaps && is_space || next.before && token.is_none() {
                    text.extend(b"\\&");
                }
                if cuts.after && token.is_none() {
                    self.probe.slot(&mut text, TrialSlot::BeforeGap, *reading);
                }
                text.extend(shield);
                follows_gap = cuts.in_gaps && is_space;
            }
        }
        text.extend_from_slice(&source[copied..]);
        text
    }

    /// Runs the call with markers alone. `None` if it sets another width, or they make no sense.
    fn marked_run(&mut self, arguments: &[Argument]) -> Probed<Option<CallLayout>> {
        if arguments.is_empty() {
            return Ok(None);
        }
        let uncut = |argument: &Argument| (argument.clone(), Cuts::default(), 0);
        let text = self.with_markers(&arguments.iter().map(uncut).collect::<Vec<_>>());
        let found = self.read_run(&text, arguments, false)?;
        Ok(found.and_then(|(layout, width)| (width == self.width).then_some(layout)))
    }

    /// What a form of the call shows of these arguments, and the width that it sets.
    fn read_run(
        &mut self,
        text: &[u8],
        arguments: &[Argument],
        is_trapped: bool,
    ) -> Probed<Option<(CallLayout, Units)>> {
        let Interval { before, after, .. } = self.interval;
        let (Answer { state, reports, .. }, has_measured) = self.run(text, is_trapped)?;
        self.has_leaked = reports.leaked;
        self.uses_widths |= has_measured;
        let ends_alike =
            |state: &_| after.differs_only_in_line(state) && after.joined == state.joined;
        let (Some((start, _)), Some(state)) = (reports.line, state.filter(ends_alike)) else {
            return Ok(None);
        };
        let gap = after.pending - before.pending - self.width;
        let width = state.pending - start - gap;
        let mut markers = reports.markers;
        markers
            .iter_mut()
            .for_each(|report| report.pending -= start);
        let call = (self.passage, after);
        let layout = CallLayout::read(arguments, call, (&markers, width), self.fonts);
        Ok(layout.map(|mut layout| {
            // A marker that is read in another line has been tested or measured, and not set.
            layout.measures |=
                has_measured && markers.iter().any(|report| report.pending < Units::ZERO);
            (layout, width)
        }))
    }

    /// Runs a form of the call on a line of its own. The answer comes with whether it measured text.
    fn run(&mut self, text: &[u8], is_trapped: bool) -> Probed<(Answer, bool)> {
        let Interval {
            before,
            after,
            depth,
            ..
        } = self.interval;
        self.runs += 1;
        let lead = self.probe.grain() * LEAD;
        self.probe.restart_line(*depth, lead, before.joined);
        self.probe.note_line();
        let (answer, has_measured) = self.probe.trial_run(self.passage, text, is_trapped)?;
        let has_left = answer.state.as_ref().is_some_and(|state| {
            (&state.environment, &state.diversion) != (&after.environment, &after.diversion)
        });
        match has_left {
            true => Err(Lost::MacroChanged),
            false => Ok((answer, has_measured)),
        }
    }

    /// A `\%` that the macro puts before an argument leaves no trace but in groff's breaks. So the
    /// call is set with every possible break, as it is and with such a `\%`, and the lines counted.
    fn hyphenates(&mut self, layout: &CallLayout, macros: &mut Macros) -> Probed<bool> {
        if self.passage.kind == Kind::Spliced || macros.facts(self.passage).hyphenates {
            return Ok(true);
        }
        let is_off = |one: &Printed| one.markers()[0].hyphenation == 0;
        if layout.printed.iter().all(is_off) {
            return Ok(false);
        }
        let source = &self.passage.text;
        let mut spans: Vec<_> = layout
            .printed
            .iter()
            .map(|one| &one.argument.span)
            .collect();
        spans.sort_unstable_by_key(|span| span.start);
        // The words alone show whether the patterns have anything to offer.
        let (mut spared, mut words, mut spared_words) = (source.clone(), Vec::new(), Vec::new());
        for &span in spans.iter().rev() {
            // Straight after a glyph of the argument before, the mark alone would add a break.
            spared.splice(span.start..span.start, *b"\\&\\%");
            let word = source[span.clone()].split(|&byte| byte == b' ').next();
            let word = word.filter(|word| word.iter().all(u8::is_ascii_alphabetic));
            words.extend([b"x ", word.unwrap_or_default(), b"\n"].concat());
            spared_words.extend([b"x \\%", word.unwrap_or_default(), b"\n"].concat());
        }
        let texts = [source, &spared, &words, &spared_words].map(Vec::as_slice);
        let heights = self.probe.broken_heights(&texts)?;
        let gains = |at: usize| heights.len() == texts.len() && heights[at] > heights[at + 1];
        self.is_special = !gains(0) && !gains(2);
        macros.facts_mut(self.passage).hyphenates = gains(0);
        Ok(gains(0))
    }
}

/// The parts of a passage that may be the author's text.
pub fn arguments(passage: &Passage) -> Vec<Range<usize>> {
    let has_equation = passage.finds_equation_in(&passage.text);
    match (passage.kind, passage.control()) {
        (Kind::Spliced, _) => passage.spliced_text(),
        _ if passage.citation.is_some() || has_equation => Vec::new(),
        (Kind::Link, _) => passage.link_text(),
        (Kind::Call, Some(control)) if !matches!(control.name, b"if" | b"ie" | b"el" | b"so") => {
            control.arguments()
        }
        _ => Vec::new(),
    }
}
