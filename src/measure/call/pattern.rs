//! The layout of one call with its words taken out, so that other words can be put in.

use std::ops::Range;
use std::rc::Rc;

use super::layout::{CallLayout, Printed, SHORT};
use super::memory::{Context, Foreseen};
use crate::groff::font_state::FontState;
use crate::measure::ruler::Ruler;
use crate::measure::split::{is_glyphs, is_text, split};
use crate::probe::{MarkerReport, State};
use crate::troff::escape::Token;
use crate::troff::reader::Passage;
use crate::units::Units;

/// What a macro is likely to treat alike: its name, the escapes in each argument, and those traits
/// of the text between them on which the cuts and gaps depend.
pub fn shape(
    call: &Passage,
    arguments: &[Range<usize>],
    state: &State,
    fonts: &mut FontState,
) -> Option<Vec<u8>> {
    let mut shape = call.text[..call.control()?.name_span().end].to_vec();
    shape.push(u8::from(arguments.iter().any(|span| span.len() > SHORT)));
    let style = MarkerReport::of(state);
    for span in arguments {
        let (text, mut ruler) = (&call.text[span.clone()], Ruler::new(&call.text, state));
        let mut was_text = false;
        for token in split(call, span.clone(), None) {
            match is_text(&token) {
                true => shape.extend((!was_text).then_some(b'x')),
                false => shape.extend(&call.text[token.span.clone()]),
            }
            was_text = is_text(&token);
            ruler.width(&token, &style, fonts);
        }
        let traits = [
            text.iter().any(u8::is_ascii_alphanumeric),
            text.contains(&b' '),
            text.ends_with(b" "),
            ruler.ends_sentence(),
        ];
        shape.push(b'\n');
        shape.extend(traits.map(u8::from));
    }
    Some(shape)
}

/// One printed argument.
struct Part {
    /// Its place among the arguments.
    index: usize,
    model: Printed,
    /// The marker after each escape, with the width of that escape for its position.
    escapes: Vec<MarkerReport>,
    /// Whether the macro makes an italic correction before it, and after it. Unknown while only
    /// glyphs that need none have been seen there.
    corrects: [Option<bool>; 2],
    /// What the macro sets after it, besides that correction.
    room: Units,
}

pub struct Pattern {
    model: Foreseen,
    /// The arguments that are not printed, each with its place.
    keywords: Vec<(usize, Box<[u8]>)>,
    /// In the order in which they are set.
    parts: Vec<Part>,
}

/// The italic corrections of the first and the last token, which have these markers.
fn corrections(
    (tokens, ruler): (&[Token], &Ruler),
    markers: [&MarkerReport; 2],
    fonts: &mut FontState,
) -> [Units; 2] {
    let ends = [tokens.first(), tokens.last()];
    [0, 1].map(|side| match ends[side].filter(|token| is_glyphs(token)) {
        Some(token) => ruler.corrections(token, markers[side], fonts)[side],
        None => Units::ZERO,
    })
}

impl Part {
    /// `None` unless the font files explain the width of each word and space.
    fn of(
        (call, index): (&Passage, usize),
        (printed, room): (&Printed, Units),
        state: &State,
        fonts: &mut FontState,
    ) -> Option<Part> {
        let tokens = split(call, printed.argument.span.clone(), None);
        let (markers, mut ruler) = (printed.markers(), Ruler::new(&call.text, state));
        let ends = [markers.first()?, markers.last()?];
        let [left, right] = corrections((&tokens, &ruler), ends, fonts);
        let (mut escapes, mut corrects_left) = (Vec::new(), false);
        for (place, (token, ends)) in tokens.iter().zip(markers.windows(2)).enumerate() {
            let width = ends[1].pending - ends[0].pending;
            match ruler.width(token, &ends[0], fonts) {
                _ if !is_text(token) => escapes.push(MarkerReport {
                    pending: width,
                    ..ends[1].clone()
                }),
                Some(foreseen) if foreseen == width => {}
                Some(foreseen) if place == 0 && foreseen + left == width => corrects_left = true,
                _ => return None,
            }
        }
        let corrects_right = [Units::ZERO, printed.space()].contains(&(room - right));
        Some(Part {
            index,
            model: printed.clone(),
            escapes,
            corrects: [
                (left != Units::ZERO).then_some(corrects_left),
                (right != Units::ZERO).then_some(corrects_right),
            ],
            room: if corrects_right { room - right } else { room },
        })
    }

    /// Sets the argument in `span` from `start` on. Returns it, and where the next begins.
    fn apply(
        &self,
        (call, span): (&Passage, Range<usize>),
        start: Units,
        state: &State,
        fonts: &mut FontState,
    ) -> Option<(Printed, Units)> {
        let (tokens, mut ruler) = (
            split(call, span.clone(), None),
            Ruler::new(&call.text, state),
        );
        let model = self.model.markers();
        let all = corrections((&tokens, &ruler), [model.first()?, model.last()?], fonts);
        let [mut left, right] = [0, 1].map(|side| match self.corrects[side] {
            Some(true) => all[side],
            _ => Units::ZERO,
        });
        let mut last = MarkerReport {
            marker: span.start,
            pending: start,
            ..model[0].clone()
        };
        let (mut markers, mut escapes) = (vec![last.clone()], self.escapes.iter());
        for token in &tokens {
            let (at, width) = (last.pending, ruler.width(token, &last, fonts));
            if is_text(token) {
                last.pending = width? + std::mem::take(&mut left);
            } else {
                last = escapes.next()?.clone();
            }
            (last.marker, last.pending) = (token.span.end, at + last.pending);
            markers.push(last.clone());
        }
        let next = last.pending + right + self.room;
        Some((self.model.with_text(span, markers), next))
    }
}

impl Pattern {
    /// The pattern of a call with these arguments, which has been examined.
    pub fn of(
        (call, arguments): (&Passage, &[Range<usize>]),
        state: &State,
        found: &Foreseen,
        fonts: &mut FontState,
    ) -> Option<Pattern> {
        let layout = found.layout.as_ref()?;
        let mut parts = Vec::new();
        for (place, printed) in layout.printed.iter().enumerate() {
            let index = (arguments.iter()).position(|span| *span == printed.argument.span)?;
            let room = layout.room_after(place);
            parts.push(Part::of((call, index), (printed, room), state, fonts)?);
        }
        let is_keyword = |&index: &usize| parts.iter().all(|part| part.index != index);
        let keyword = |index: usize| (index, call.text[arguments[index].clone()].into());
        Some(Pattern {
            model: found.clone(),
            keywords: (0..arguments.len())
                .filter(is_keyword)
                .map(keyword)
                .collect(),
            parts,
        })
    }

    /// How many arguments are not printed.
    pub fn keywords(&self) -> usize {
        self.keywords.len()
    }

    /// Whether a call of the same shape has the same keywords and context.
    pub fn suits(&self, call: &Passage, arguments: &[Range<usize>], context: &Context) -> bool {
        let is_there = |(index, word): &(usize, Box<[u8]>)| {
            (arguments.get(*index)).is_some_and(|span| call.text[span.clone()] == **word)
        };
        self.model.context == *context && self.keywords.iter().all(is_there)
    }

    /// Whether it suits the same calls as an older pattern of its shape.
    pub fn replaces(&self, old: &Pattern) -> bool {
        (&self.keywords, &self.model.context) == (&old.keywords, &old.model.context)
    }

    /// Keeps what only the older pattern has shown of the italic corrections.
    pub fn inherit(&mut self, old: &Pattern) {
        for (part, old) in self.parts.iter_mut().zip(&old.parts) {
            part.corrects = [0, 1].map(|side| part.corrects[side].or(old.corrects[side]));
        }
    }

    /// What a call that it suits will set.
    pub fn apply(
        &self,
        call: &Passage,
        arguments: &[Range<usize>],
        state: &State,
        fonts: &mut FontState,
    ) -> Option<Foreseen> {
        let model = self.model.layout.as_ref()?;
        let (mut all, mut at) = (Vec::new(), model.printed.first()?.markers()[0].pending);
        for part in &self.parts {
            let span = arguments.get(part.index)?.clone();
            let (printed, next) = part.apply((call, span), at, state, fonts)?;
            all.push(printed);
            at = next;
        }
        Some(Foreseen {
            layout: Some(Rc::new(CallLayout::with_text(model, all, at))),
            width: at,
            ..self.model.clone()
        })
    }
}
