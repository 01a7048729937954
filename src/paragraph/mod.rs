//! A paragraph while it is being planned. Nothing here talks to troff.

mod bound;
mod content;
mod directives;
mod format;
mod hand_hyphens;
mod measures;
mod outcome;
mod rival;
mod source;
mod variants;

use std::ops::Range;

use crate::linebreak::item::INFINITE_PENALTY;
use crate::linebreak::{self, Breaker, Fit, Input, Layout, Line, Trace};
use crate::probe::Mode;
use crate::troff::source::Origin;
use crate::units::Units;
pub use content::Content;
pub use directives::Directives;
pub use format::Format;
use measures::Extent;
pub use measures::Measures;
pub use outcome::{Reason, Tally};
use rival::Rival;
pub use source::{
    CutMethod, FontId, Gap, Insertable, ItemSource, PassageKind, PassageRun, Position, Slot,
    SlotPlace, WidthError,
};
use variants::Stretch;
pub use variants::Variant;

/// Which paragraph of the document this is.
#[derive(Clone, Debug)]
pub struct Identity {
    /// From 1, in the order of their beginnings.
    pub number: usize,
    /// How many paragraphs it interrupts, as a footnote does its host.
    pub depth: usize,
    pub origin: Origin,
}

/// Lines whose breaks are settled for good.
pub struct Settled {
    pub content: Content,
    pub lines: Vec<SettledLine>,
    pub rivers: usize,
}

pub struct SettledLine {
    pub line: Line,
    pub indent: Units,
    /// The measure that groff gives this line, and the next.
    pub given: Units,
    pub next_given: Units,
    /// groff had begun the line before the paragraph was opened, so its edges cannot be moved.
    pub is_begun: bool,
}

/// The lines at the start of a paragraph are settled whenever something makes them final, such as
/// the end of a page. The content, the measures and the layout are of the lines that remain.
pub struct Paragraph {
    identity: Identity,
    format: Format,
    content: Content,
    measures: Measures,
    /// groff had begun the first line before the paragraph was opened.
    is_begun: bool,
    /// Some text has begun it since, though that may have no width.
    has_text: bool,
    settled_lines: usize,
    /// Lines that may not end in a hyphen, because they may end a page.
    unhyphenated: Vec<usize>,
    /// The last input line ends in a letter and a hyphen.
    ends_in_hyphen: bool,
    /// The breaks, unless something has changed since they were chosen.
    layout: Option<Layout>,
    /// How groff would have filled the lines that are settled.
    rival: Rival,
    /// `None` unless a trace is wanted; empty until there is one.
    trace: Option<Option<Trace>>,
    declined: Option<Reason>,
    /// Set while its length is chosen for the sake of the page.
    stretch: Option<Stretch>,
}

impl Paragraph {
    /// `span` runs from the paragraph's start to the end of that passage.
    pub fn new(identity: Identity, format: Format, span: Range<Position>, is_begun: bool) -> Self {
        let opening = &format.opening;
        Paragraph {
            identity,
            content: Content::new(span.start, span.end, &format.policy),
            measures: Measures::new(vec![opening.measure(), opening.next_measure()]),
            format,
            is_begun,
            has_text: false,
            settled_lines: 0,
            unhyphenated: Vec::new(),
            ends_in_hyphen: false,
            layout: None,
            rival: Rival::at(0),
            trace: None,
            declined: None,
            stretch: None,
        }
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn format(&self) -> &Format {
        &self.format
    }

    pub fn content(&self) -> &Content {
        &self.content
    }

    /// The measure that groff gives the first line that is not settled.
    pub fn measure(&self) -> Units {
        self.measures.given(0)
    }

    /// How far its widest line goes past the indent of the lines to come. A diversion is that wide.
    pub fn reach(&self) -> Units {
        let short = |line: &Line| match line.fit {
            Fit::Justified => Units::ZERO,
            // groff will break it where kpfill cannot.
            Fit::Overfull if self.content.hides_breaks(line) => Units::ZERO,
            Fit::Overfull => line.measure - line.natural,
            _ => (line.measure - line.natural).max(Units::ZERO),
        };
        let short = match &self.layout {
            _ if self.settled_lines > 0 => None,
            Some(layout) if !layout.lines.is_empty() => layout.lines.iter().map(short).min(),
            _ => Some((self.measure() - self.content.natural_width()).max(Units::ZERO)),
        };
        self.measures.given(usize::MAX) - short.unwrap_or_default()
    }

    /// The temporary indent of the second line, if the layout has not reached that line.
    pub fn waiting_indent(&self) -> Option<Units> {
        let indent = self.measures.given(usize::MAX) - self.measures.given(1);
        (indent != Units::ZERO && self.layout.as_ref()?.lines.len() == 1).then_some(indent)
    }

    /// Whether groff had begun the first line before the paragraph was opened.
    pub fn is_begun(&self) -> bool {
        self.is_begun
    }

    pub fn settled_lines(&self) -> usize {
        self.settled_lines
    }

    /// Why the rest of the paragraph is left to groff, if it is.
    pub fn declined(&self) -> Option<Reason> {
        self.declined
    }

    pub fn decline(&mut self, reason: Reason) {
        self.declined.get_or_insert(reason);
    }

    pub fn enable_trace(&mut self) {
        (self.trace, self.layout) = (Some(None), None);
    }

    /// How the layout was found. It is given only once.
    pub fn take_trace(&mut self) -> Option<Trace> {
        self.layout.as_ref().and(self.trace.as_mut())?.take()
    }

    pub fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    /// Lets `add` add to the content.
    pub fn extend(&mut self, add: impl FnOnce(&mut Content, &mut Format)) {
        let length = self.content.items().len();
        add(&mut self.content, &mut self.format);
        self.layout
            .take_if(|_| self.content.items().len() != length);
    }

    pub fn last_gap(&mut self) -> Option<&mut Gap> {
        self.content.last_gap()
    }

    /// Takes note of an input line before its words are added, in case the line before it ends in
    /// a hyphen. A macro call counts as an empty line.
    pub fn begin_input_line(&mut self, line: &[u8]) {
        self.has_text = true;
        let follows_hyphen = self.ends_in_hyphen;
        self.ends_in_hyphen = hand_hyphens::ends_in_hyphen(line);
        if !follows_hyphen || !line.first().is_some_and(u8::is_ascii_alphabetic) {
            return;
        }
        let is_hidden = |source: &ItemSource| source.hides_breaks;
        let can_foretell = self.settled_lines == 0 && !self.content.sources().iter().any(is_hidden);
        let filled = linebreak::first_fit(&self.input(false), &self.format.policy);
        if !can_foretell || !hand_hyphens::has_room(&filled, line, self.format.scale.em) {
            self.decline(Reason::HandFitted);
        } else if let Some(gap) = self.last_gap() {
            gap.penalty = Some(INFINITE_PENALTY);
        }
    }

    /// Gives a setting a value that it has been found to take.
    fn change_setting(&mut self, name: &str, value: &str) {
        let format = &mut self.format;
        _ = format.settings.set(name, value);
        format.policy = format.settings.policy(&format.scale);
        self.content.set_policy(&format.policy);
        self.layout = None;
        if !format.settings.enabled() {
            self.decline(Reason::SwitchedOff);
        }
    }

    /// Whether the adjustment is not `mode`, or the lines still to be begun are not `next` and then
    /// `rest` wide.
    pub fn differs_from(&self, mode: Mode, next: Units, rest: Units) -> bool {
        next != rest || (self.format.mode, self.measures.given(usize::MAX)) != (mode, rest)
    }

    /// Takes in such a change. It holds for the lines begun after it, so the caller has settled
    /// all but the last line, and that one must stay as it is.
    pub fn reshape(&mut self, mode: Mode, next: Units, rest: Units) {
        self.content.freeze();
        self.stretch = None;
        let is_begun = self.is_begun || self.has_text || !self.content.items().is_empty();
        let current = is_begun.then(|| self.measure());
        self.measures = Measures::new(current.into_iter().chain([next, rest]).collect());
        (self.format.mode, self.layout) = (mode, None);
    }

    /// Notes that no more text will come.
    pub fn finish(&mut self) {
        self.extend(|content, _| content.finish());
    }

    /// Chooses the breaks, unless they still stand, and returns the number of lines. More text is
    /// expected after an `open_ended` paragraph.
    pub fn lay_out(&mut self, breaker: &mut Breaker, open_ended: bool) -> usize {
        if self.layout.is_none() && !open_ended {
            self.follow_variant(breaker);
        }
        if let Some(layout) = &self.layout {
            return layout.lines.len();
        }
        let mut trace = self.trace.is_some().then(Trace::default);
        let input = self.input(open_ended);
        let layout = self.plan(breaker, &input, &self.format.policy, trace.as_mut());
        self.trace = trace.map(Some);
        self.layout.insert(layout).lines.len()
    }

    /// The passages in whose arguments one of the first so many lines ends.
    pub fn broken_calls(&self, lines: usize) -> impl Iterator<Item = usize> {
        let lines = (self.layout.iter()).flat_map(move |layout| layout.lines.iter().take(lines));
        let ends = lines.filter_map(|line| self.content.sources().get(line.end));
        ends.filter(|end| matches!(end.cut, CutMethod::Slot(_)))
            .map(|end| end.position.passage)
    }

    /// Lets no line end in the arguments of these calls.
    pub fn forbid_breaks_in(&mut self, calls: &[usize]) {
        self.content.freeze_calls(calls);
        self.layout = None;
    }

    /// Drops the breaks, which were chosen for an open end.
    pub fn forget_layout(&mut self) {
        self.layout = None;
    }

    /// Forbids a hyphen at the end of these lines. True if one has to go, and the layout with it.
    pub fn forbid_hyphens(&mut self, lines: Range<usize>) -> bool {
        let Some(layout) = &self.layout else {
            return false;
        };
        let mut is_changed = false;
        for line in lines.clone() {
            let Line { end, gaps, .. } = layout.lines[line];
            is_changed |= match self.content.adds_hyphen(end) {
                true => !self.unhyphenated.contains(&line),
                // A compound's own hyphen is no better at the foot of a page.
                false => gaps > 2 && self.content.join_compound(end),
            };
        }
        if is_changed {
            self.unhyphenated.extend(lines);
            self.layout = None;
        }
        is_changed
    }

    /// Takes the first `count` lines of the layout. `changed` has the measures of the lines after
    /// them, if a trap has changed those.
    pub fn settle(&mut self, count: usize, changed: Option<Measures>) -> Option<Settled> {
        let has_them = |layout: &mut Layout| (1..=layout.lines.len()).contains(&count);
        let mut layout = self.layout.take_if(has_them)?;
        if !self.follows_variant()
            && let Some(reason) = self.objection(&layout)
        {
            self.decline(reason);
        }
        let rest_stands = changed.is_none();
        let later = changed.unwrap_or_else(|| self.measures.after(count));
        let shape = self.shape();
        let settled = |(index, line)| SettledLine {
            line,
            indent: self.extent(index, &shape).indent,
            given: self.measures.given(index),
            next_given: match index + 1 == count {
                true => later.given(0),
                false => self.measures.given(index + 1),
            },
            is_begun: self.is_begun && self.settled_lines + index == 0,
        };
        let lines: Vec<_> = layout
            .lines
            .drain(..count)
            .enumerate()
            .map(settled)
            .collect();
        let all = self.content.items().len();
        let next = layout.lines.first().map_or(all, |line| line.start);
        for line in &mut layout.lines {
            (line.start, line.end) = (line.start - next, line.end - next);
        }
        if next < all {
            self.follow_groff(next, count);
        }
        let settled = Settled {
            content: self.content.take_before(lines[count - 1].line.end, next),
            lines,
            rivers: std::mem::take(&mut layout.rivers),
        };
        self.note_settled(&settled.content, rest_stands);
        self.unhyphenated.clear();
        self.settled_lines += count;
        self.format.policy.looseness = 0;
        (self.layout, self.measures) = (rest_stands.then_some(layout), later);
        Some(settled)
    }

    /// Why groff would do better than this layout, if it would.
    fn objection(&self, layout: &Layout) -> Option<Reason> {
        let hides_breaks = |line: &Line| self.content.hides_breaks(line);
        for (index, line) in layout.lines.iter().enumerate() {
            let gapes = match line.fit {
                Fit::Justified => line.gap_slack > self.format.space * (2 * line.gaps as i64),
                Fit::Ragged => {
                    line.natural < line.measure / 2 || line.gaps == 0 && hides_breaks(line)
                }
                Fit::Last => false,
                Fit::Overfull if hides_breaks(line) => true,
                Fit::Overfull => return Some(self.content.overflow()),
            };
            if gapes && layout.lines[index..].iter().take(2).any(hides_breaks) {
                return Some(Reason::HiddenBreaks);
            }
        }
        self.why_outdone(layout)
    }

    /// The indent and measure of each line of the shape that the author has set.
    fn shape(&self) -> Vec<(Units, Units)> {
        let Format {
            settings, scale, ..
        } = &self.format;
        settings.shape(scale).unwrap_or_default()
    }

    fn extent(&self, line: usize, shape: &[(Units, Units)]) -> Extent {
        let number = self.settled_lines + line;
        let shaped = shape.get(number).or(shape.last()).copied();
        (self.measures).extent(line, shaped.filter(|_| number > 0 || !self.is_begun))
    }

    /// The question for the breakers.
    pub fn input(&self, open_ended: bool) -> Input<'_> {
        let (format, shape) = (&self.format, self.shape());
        let shaped = shape.len().saturating_sub(self.settled_lines);
        Input {
            items: self.content.items(),
            shape: (self.measures).shape(shaped, |line| self.extent(line, &shape)),
            em: format.scale.em,
            space: format.space,
            grain: format.grain,
            justified: format.mode == Mode::Justified,
            can_track: !format.on_terminal,
            can_scale: format.can_scale,
            can_hang: format.can_hang(),
            hyphen_zone: match format.mode {
                Mode::Justified => format.opening.hyphen_space,
                _ => format.opening.hyphen_margin,
            },
            max_hyphen_run: format.opening.max_hyphen_run,
            unhyphenated_lines: self.unhyphenated.clone(),
            open_ended,
            line_offset: self.settled_lines,
        }
    }
}
