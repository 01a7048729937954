//! Looks inside an inline macro call by running it again with markers in its arguments.
//!
//! Nothing is believed unless the call then sets exactly the width that it set without them. A
//! break inside the call is allowed only after a further run has shown that making it changes no
//! position, font or size.

mod layout;

use std::ops::Range;

use super::Interval;
use super::macros::Macros;
use super::split::{has_usual_gaps, is_glyphs, split};
use crate::groff::font_state::FontState;
use crate::groff::process::coprocess::Lost;
use crate::probe::{Answer, MarkerReport, Probe, Probed};
use crate::troff::escape;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use layout::{CallLayout, Cuts, Printed, SHORT};

/// The width of the line before a repeated call, in the device's least motions. It tells the
/// markers in this line from those in any other.
const LEAD: i64 = 1_000_000;

/// A call under examination.
pub struct Examiner<'a> {
    passage: &'a Passage,
    interval: &'a Interval,
    /// What the call sets before its last gap.
    width: Units,
    /// The arguments that get markers.
    spans: Vec<Range<usize>>,
    runs: usize,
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
            spans: Vec::new(),
            runs: 0,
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
        if before.differs_only_in_line(after) && !after.compatible {
            self.spans = self.without_names(arguments(self.passage))?;
        }
        if self.spans.is_empty() {
            return Ok(None);
        }
        let mut found = self.trial_run(None)?;
        // A short argument may be a keyword, which the macro no longer knows with a marker in it.
        let source = &self.passage.text;
        let is_word = |span: &Range<usize>| {
            span.len() >= SHORT || source[span.clone()].iter().all(u8::is_ascii_lowercase)
        };
        if found.is_none() && !self.spans.iter().all(is_word) {
            self.spans.retain(is_word);
            if !self.spans.is_empty() {
                found = self.trial_run(None)?;
            }
        }
        if let Some(layout) = &mut found {
            for cuts in layout.cuts_to_try(self.passage, macros.facts(self.passage)) {
                let cut = self.trial_run(Some((cuts, layout.printed())))?;
                if cut.is_some_and(|cut| layout.is_matched_by(&cut, cuts, self.passage)) {
                    let hyphenates = cuts.in_words && self.hyphenates(layout, macros)?;
                    layout.allow(cuts, hyphenates);
                    break;
                }
            }
        }
        // A macro that alternates, between opening and closing quotes say, must end as it began.
        if self.runs % 2 == 1 {
            self.spans.clear();
            self.trial_run(None)?;
        }
        Ok(found)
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
        spans.retain(|span| !defined.contains(&span.start));
        Ok(spans)
    }

    /// The call with its markers, and with every cut of one kind made.
    fn with_markers(&mut self, trial: Option<(Cuts, &[Printed])>) -> Vec<u8> {
        let source = &self.passage.text;
        let (mut text, mut copied) = (Vec::new(), 0);
        for span in &self.spans {
            let printed =
                trial.and_then(|(_, printed)| printed.iter().find(|printed| printed.span == *span));
            let cuts = printed.and(trial).map(|(cuts, _)| cuts).unwrap_or_default();
            let mut after_gap =
                cuts.between_arguments && printed.is_some_and(|printed| printed.after_space);
            let tokens = split(self.passage, span.clone(), None);
            let starts = tokens.iter().map(|token| (token.span.start, Some(token)));
            for (at, token) in starts.chain(tokens.last().map(|last| (last.span.end, None))) {
                let is_cut = after_gap && token.is_some();
                let control = self.passage.control().filter(|_| is_cut && cuts.divides);
                match control.and_then(|control| control.divide(at)) {
                    Some(division) => {
                        // The marker that ends the token before has been written already.
                        while text.pop_if(|byte| *byte == b' ').is_some() {}
                        text.extend(source.get(copied..division.head).unwrap_or_default());
                        text.extend([division.closing, division.opening].concat());
                    }
                    None => text.extend_from_slice(&source[copied..at]),
                }
                copied = at;
                let reading = printed.map_or(0, |printed| printed.reading);
                if is_cut && !cuts.divides {
                    self.probe.slot(&mut text, false, reading);
                }
                if cuts.in_words && token.is_some_and(is_glyphs) {
                    self.probe.slot(&mut text, true, reading);
                }
                self.probe.mark(&mut text, at, true);
                after_gap =
                    cuts.in_gaps && token.is_some_and(|token| token.kind == escape::Kind::Space);
            }
        }
        text.extend_from_slice(&source[copied..]);
        text
    }

    /// Runs the call again. `None` if it sets another width, or its markers make no sense.
    fn trial_run(&mut self, trial: Option<(Cuts, &[Printed])>) -> Probed<Option<CallLayout>> {
        let Interval { before, after, .. } = self.interval;
        let text = self.with_markers(trial);
        self.runs += 1;
        let lead = self.probe.grain() * LEAD;
        (self.probe).restart_line(self.interval.depth, lead, before.joined);
        self.probe.note_line();
        let (Answer { state, reports, .. }, has_measured) =
            self.probe.trial_run(self.passage, &text)?;
        let (Some((start, _)), Some(state)) = (reports.line, state) else {
            return Ok(None);
        };
        if (&state.environment, &state.diversion) != (&after.environment, &after.diversion) {
            return Err(Lost::MacroChanged);
        }
        let gap = after.pending - before.pending - self.width;
        let width = state.pending - start - gap;
        let ends_alike = state.joined == after.joined && state.font == after.font;
        if !ends_alike || trial.is_none() && width != self.width {
            return Ok(None);
        }
        let mut markers = reports.markers;
        markers
            .iter_mut()
            .for_each(|report| report.pending -= start);
        // A marker that is read in another line has been tested or measured, and not set.
        let measures = has_measured && markers.iter().any(|report| report.pending < Units::ZERO);
        let printed = self.printed(&markers, width);
        Ok(printed.map(|printed| CallLayout::new(printed, [width, gap], reports.leaked, measures)))
    }

    /// The arguments that a run has printed. `None` unless they lie side by side.
    fn printed(&mut self, reports: &[MarkerReport], width: Units) -> Option<Vec<Printed>> {
        let mut printed = Vec::new();
        for span in &self.spans {
            let within = |report: &&MarkerReport| (span.start..=span.end).contains(&report.marker);
            let readings: Vec<MarkerReport> = reports.iter().filter(within).cloned().collect();
            // An argument can be read elsewhere, or as a name or number, and then takes no room.
            let takes_room = |(_, reading): &(u8, &[MarkerReport])| {
                let first = reading[0].pending;
                first >= Units::ZERO && reading.iter().any(|end| end.pending != first)
            };
            let all = (1..=u8::MAX).zip(readings.chunk_by(|one, next| one.marker < next.marker));
            let (reading, markers) = match all.filter(takes_room).collect::<Vec<_>>()[..] {
                [] => continue,
                [(reading, markers)] => (reading, markers.to_vec()),
                _ => return None,
            };
            let tokens = split(self.passage, span.clone(), None);
            let end = tokens.last().map(|last| last.span.end);
            let expected = tokens.iter().map(|token| token.span.start).chain(end);
            if !markers.iter().map(|report| report.marker).eq(expected)
                || !has_usual_gaps(&tokens, &markers, self.fonts.device())
            {
                return None;
            }
            printed.push(Printed {
                span: span.clone(),
                markers,
                reading,
                after_space: false,
            });
        }
        printed.sort_by_key(|printed| printed.markers[0].pending);
        let mut last: Option<MarkerReport> = None;
        for argument in &mut printed {
            let end = last.as_ref().map_or(Units::ZERO, |last| last.pending);
            let between = argument.markers[0].pending - end;
            let face = last.and_then(|last| self.fonts.face(&last.font, last.size).ok());
            let space = face.map(|face| face.space(self.interval.after.space));
            argument.after_space = space == Some(between);
            last = Some((argument.markers.last().cloned()).filter(|_| between >= Units::ZERO)?);
        }
        last.filter(|last| last.pending <= width).map(|_| printed)
    }

    /// A `\%` that the macro puts before an argument leaves no trace but in groff's breaks. So the
    /// call is set with every possible break, as it is and with such a `\%`, and the lines counted.
    fn hyphenates(&mut self, layout: &CallLayout, macros: &mut Macros) -> Probed<bool> {
        if self.passage.kind == Kind::Spliced || macros.facts(self.passage).hyphenates {
            return Ok(true);
        }
        let mut spared = self.passage.text.clone();
        for span in self.spans.iter().rev() {
            if layout.printed().iter().any(|printed| printed.span == *span) {
                spared.splice(span.start..span.start, *b"\\%");
            }
        }
        let heights = self.probe.broken_heights(&[&self.passage.text, &spared])?;
        let hyphenates = matches!(heights[..], [freely, spared] if freely > spared);
        macros.facts_mut(self.passage).hyphenates = hyphenates;
        Ok(hyphenates)
    }
}

/// The parts of a passage that may be the author's text.
fn arguments(passage: &Passage) -> Vec<Range<usize>> {
    let has_equation = passage.finds_equation_in(&passage.text);
    match (passage.kind, passage.control()) {
        (Kind::Spliced, _) => passage.spliced_text(),
        _ if passage.citation.is_some() || has_equation => Vec::new(),
        (Kind::Call, Some(control)) if !matches!(control.name, b"if" | b"ie" | b"el" | b"so") => {
            control.arguments()
        }
        _ => Vec::new(),
    }
}
