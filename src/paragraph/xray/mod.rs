//! Looks inside an inline macro call by running it again with markers in its arguments.
//!
//! Nothing is believed unless the call then sets exactly the width that it set without them. A
//! break inside the call is allowed only after a further run has shown that making it changes no
//! position, font or size.

mod picture;

use std::ops::Range;

use picture::{Cuts, Printed, SHORT, Xray, split};

use super::draft::Absence;
use super::pieces::{self};
use super::{Planned, Planner};
use crate::groff::process::coprocess::Lost;
use crate::probe::{Sighting, State};
use crate::troff::escape;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;

/// The width of the line before a repeated call, in the device's least motions. It tells the
/// markers in this line from those in any other.
const LEAD: i64 = 1_000_000;

/// A height that no text has.
const UNMEASURED: Units = Units(1);

/// A call under examination.
struct Subject<'a> {
    passage: Passage,
    /// The arguments that get markers.
    spans: Vec<Range<usize>>,
    before: &'a State,
    after: &'a State,
    /// What it sets before its last gap.
    width: Units,
    runs: usize,
}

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

impl Planner {
    /// What is inside a call that has just set `width` and then a gap.
    pub(super) fn xray(
        &mut self,
        absence: &Absence,
        after: &State,
        width: Units,
    ) -> Planned<Option<Xray>> {
        let passage = self.held.get(absence.passage).clone();
        let (spans, before) = (arguments(&passage), &absence.before);
        if spans.is_empty() || !before.differs_only_in_line(after) || after.compatible {
            return Ok(None);
        }
        let spans = self.without_names(&passage, spans)?;
        if spans.is_empty() {
            return Ok(None);
        }
        let mut subject = Subject {
            passage,
            spans,
            before,
            after,
            width,
            runs: 0,
        };
        let mut xray = self.expose(&mut subject, None)?;
        let source = &subject.passage.text;
        let is_word = |span: &Range<usize>| {
            span.len() >= SHORT || source[span.clone()].iter().all(u8::is_ascii_lowercase)
        };
        if xray.is_none() && !subject.spans.iter().all(is_word) {
            subject.spans.retain(is_word);
            if !subject.spans.is_empty() {
                xray = self.expose(&mut subject, None)?;
            }
        }
        if let Some(xray) = &mut xray {
            for cuts in xray.cuts_to_try(&subject.passage, self.habits.of(&subject.passage)) {
                let cut = self.expose(&mut subject, Some((cuts, &xray.printed)))?;
                if cut.is_some_and(|cut| xray.is_matched_by(&cut, cuts, &subject.passage)) {
                    xray.cuts = cuts;
                    break;
                }
            }
            xray.hyphenates = xray.cuts.in_words && self.hyphenates(&subject, xray)?;
        }
        // A macro that alternates, between opening and closing quotes say, must end as it began.
        if subject.runs % 2 == 1 {
            subject.spans.clear();
            self.expose(&mut subject, None)?;
        }
        self.state = Some(after.clone());
        Ok(xray)
    }

    /// The arguments that name no macro. One that does may be called, and a marker would hide it.
    fn without_names(
        &mut self,
        passage: &Passage,
        mut spans: Vec<Range<usize>>,
    ) -> Planned<Vec<Range<usize>>> {
        let mut asks = false;
        for span in &spans {
            let name = &passage.text[span.clone()];
            if name.first().is_some_and(u8::is_ascii_uppercase)
                && name.iter().all(u8::is_ascii_alphanumeric)
            {
                self.probe
                    .report_if_defined(&String::from_utf8_lossy(name), span.start);
                asks = true;
            }
        }
        if asks {
            let names = self.ask()?.numbers;
            spans.retain(|span| !names.contains(&Units(span.start as i64)));
        }
        Ok(spans)
    }

    /// The call with its markers, and with every cut of one kind made.
    fn instrument(&mut self, subject: &Subject, trial: Option<(Cuts, &[Printed])>) -> Vec<u8> {
        let source = &subject.passage.text;
        let (mut text, mut copied) = (Vec::new(), 0);
        for span in &subject.spans {
            let printed =
                trial.and_then(|(_, printed)| printed.iter().find(|printed| printed.span == *span));
            let cuts = printed.and(trial).map(|(cuts, _)| cuts).unwrap_or_default();
            let mut after_gap =
                cuts.between_arguments && printed.is_some_and(|printed| printed.after_space);
            let pieces = split(&subject.passage, span);
            let starts = pieces.iter().map(|piece| (piece.span.start, Some(piece)));
            for (at, piece) in starts.chain(pieces.last().map(|last| (last.span.end, None))) {
                let is_cut = after_gap && piece.is_some();
                let division = subject
                    .passage
                    .control()
                    .and_then(|control| control.divide(at));
                match division.filter(|_| is_cut && cuts.divides) {
                    Some(division) => {
                        // The marker that ends the piece before has been written already.
                        let spaces = text.iter().rev().take_while(|&&byte| byte == b' ').count();
                        text.truncate(text.len() - spaces);
                        text.extend_from_slice(
                            source.get(copied..division.head).unwrap_or_default(),
                        );
                        text.extend([division.closing, division.opening].concat());
                    }
                    None => text.extend_from_slice(&source[copied..at]),
                }
                copied = at;
                let reading = printed.map_or(0, |printed| printed.reading);
                if is_cut && !cuts.divides {
                    self.probe.slot(&mut text, false, reading);
                }
                if cuts.in_words && piece.is_some_and(pieces::is_run) {
                    self.probe.slot(&mut text, true, reading);
                }
                self.probe.mark(&mut text, at, true);
                after_gap =
                    cuts.in_gaps && piece.is_some_and(|piece| piece.kind == escape::Kind::Space);
            }
        }
        text.extend_from_slice(&source[copied..]);
        text
    }

    /// Runs the call again. `None` if it sets another width, or its markers make no sense.
    fn expose(
        &mut self,
        subject: &mut Subject,
        trial: Option<(Cuts, &[Printed])>,
    ) -> Planned<Option<Xray>> {
        let text = self.instrument(subject, trial);
        subject.runs += 1;
        self.restart(Units(LEAD * self.device.hor), subject.before.joined);
        self.probe.note_line();

        // Every `\w` sets this register.
        self.probe.request(format_args!("nr rst {UNMEASURED}"));
        self.send(&subject.passage, &text)?;
        self.probe.disarm();
        self.probe.report(&["rst"]);
        let mut reports = self.ask()?;
        let (Some((start, _)), Some(state)) = (reports.line, &self.state) else {
            return Ok(None);
        };
        if (&state.environment, &state.diversion)
            != (&subject.after.environment, &subject.after.diversion)
        {
            return Err(Lost::Astray);
        }
        let gap = subject.after.pending - subject.before.pending - subject.width;
        let grown = state.pending - start;
        let ends_alike = state.joined == subject.after.joined && state.font == subject.after.font;
        if !ends_alike || trial.is_none() && grown - gap != subject.width {
            return Ok(None);
        }
        reports
            .sightings
            .iter_mut()
            .for_each(|sighting| sighting.pending -= start);
        let is_tested = reports
            .sightings
            .iter()
            .any(|sighting| sighting.pending < Units::ZERO);
        let Some(printed) = self.printed(subject, &reports.sightings, grown - gap) else {
            return Ok(None);
        };
        Ok(Some(Xray {
            printed,

            leaks: reports.leaked,
            measures: is_tested && reports.numbers.last() != Some(&UNMEASURED),
            width: grown - gap,
            gap,
            cuts: Cuts::default(),
            hyphenates: false,
        }))
    }

    /// The arguments that a run has printed. `None` unless they lie side by side.
    fn printed(
        &mut self,
        subject: &Subject,
        seen: &[Sighting],
        width: Units,
    ) -> Option<Vec<Printed>> {
        let mut printed = Vec::new();
        for span in &subject.spans {
            let within = |sighting: &&Sighting| (span.start..=span.end).contains(&sighting.marker);
            let readings: Vec<Sighting> = seen.iter().filter(within).cloned().collect();
            let pieces = split(&subject.passage, span);
            // An argument can be read elsewhere, or as a name or number, and then takes no room.
            let takes_room = |(_, reading): &(u8, &[Sighting])| {
                let first = reading[0].pending;
                first >= Units::ZERO && reading.iter().any(|end| end.pending != first)
            };
            let all = (1..=u8::MAX).zip(readings.chunk_by(|one, next| one.marker < next.marker));
            let (reading, sightings) = match all.filter(takes_room).collect::<Vec<_>>()[..] {
                [] => continue,
                [(reading, sightings)] => (reading, sightings.to_vec()),
                _ => return None,
            };
            let ends = pieces.last().map(|last| last.span.end);
            let markers = pieces.iter().map(|piece| piece.span.start).chain(ends);
            if !sightings.iter().map(|sighting| sighting.marker).eq(markers)
                || !pieces::has_usual_gaps(&pieces, &sightings, &self.device)
            {
                return None;
            }
            printed.push(Printed {
                span: span.clone(),
                sightings,
                reading,
                after_space: false,
            });
        }
        printed.sort_by_key(|printed| printed.sightings[0].pending);
        let mut last: Option<Sighting> = None;
        for argument in &mut printed {
            let between = argument.sightings[0].pending
                - last.as_ref().map_or(Units::ZERO, |last| last.pending);
            let face =
                last.and_then(|last| self.compositor.typecase.face(&last.font, last.size).ok());
            argument.after_space =
                face.is_some_and(|face| face.space(subject.after.space) == between);
            last = Some(
                argument
                    .sightings
                    .last()
                    .filter(|_| between >= Units::ZERO)?
                    .clone(),
            );
        }
        last.filter(|last| last.pending <= width).map(|_| printed)
    }

    /// A `\%` that the macro puts before an argument leaves no trace but in groff's breaks. So the
    /// call is set with every possible break, as it is and with such a `\%`, and the lines counted.
    fn hyphenates(&mut self, subject: &Subject, xray: &Xray) -> Planned<bool> {
        if subject.passage.kind == Kind::Spliced || self.habits.of(&subject.passage).hyphenates {
            return Ok(true);
        }
        let mut spared = subject.passage.text.clone();
        for span in subject.spans.iter().rev() {
            if xray.printed.iter().any(|printed| printed.span == *span) {
                spared.splice(span.start..span.start, *b"\\%");
            }
        }
        for text in [&subject.passage.text, &spared] {
            self.probe.call(format_args!("begin-count"));
            self.probe.send(text);
            self.probe.report_count();
        }
        let hyphenates = matches!(self.ask()?.numbers[..], [freely, spared] if freely > spared);
        self.habits.of_mut(&subject.passage).hyphenates = hyphenates;
        Ok(hyphenates)
    }
}
