//! Turns source text into glyphs and styles, and sets plain lines without asking troff.

use std::ops::Range;
use std::rc::Rc;

use super::draft::{Anchor, Draft, FontId, Footing, Gap, Seam};
use super::lexicon::{Lexicon, Spelling};
use super::mark::Spot;
use super::word::{Style, Word};
use crate::groff::face::Shaping;
use crate::groff::glyph::Glyph;
use crate::groff::probe::{Event, State};
use crate::groff::typecase::{Flags, Typecase};
use crate::linebreak::item::Item;
use crate::settings::Settings;
use crate::troff::escape::{Kind, tokens};
use crate::units::{ScaledPoints, Units};

/// The remembered words are forgotten when they have this many items.
const MAX_REMEMBERED: usize = 80_000;

/// Everything that the setting of a plain word depends on, besides the typecase.
struct Context {
    font: Rc<str>,
    language: Rc<str>,
    size: ScaledPoints,
    shaping: Shaping,
    hyphenation: u32,
    locks_track: bool,
}

pub struct Compositor {
    pub typecase: Typecase,
    /// Characters are set in cells.
    terminal: bool,
    /// By how much the hyphen was last found to be wider than its font says.
    pub hyphen_excess: Units,
    fonts: Vec<Rc<str>>,
    words: Vec<(Context, Lexicon)>,
    /// The word in hand, kept for its lists.
    word: Word,
    /// The words of the line in hand: the entry of each, and where it begins and ends.
    line: Vec<(u32, Range<usize>)>,
    /// The settings that the remembered words were set under.
    settings: Settings,
}

impl Compositor {
    pub fn new(typecase: Typecase, terminal: bool, settings: Settings) -> Compositor {
        Compositor {
            typecase,
            terminal,
            hyphen_excess: Units::ZERO,
            fonts: Vec::new(),
            words: Vec::new(),
            word: Word::default(),
            line: Vec::new(),
            settings,
        }
    }

    /// True if words may now be measured or broken differently.
    pub fn obey(&mut self, event: &Event) -> bool {
        let has_changed = self.typecase.obey(event);
        if has_changed {
            self.words.clear();
        }
        has_changed
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal
    }

    pub fn font_name(&self, font: FontId) -> Rc<str> {
        self.fonts[font.0 as usize].clone()
    }

    /// The style of text in `draft` under `state`. `None` if the font's file cannot be read.
    pub fn style(&mut self, state: &State, draft: &Draft) -> Option<Style> {
        let face = self.typecase.face(&state.font, state.size).ok()?;
        let known = self.fonts.iter().position(|name| *name == state.font);
        let font = known.unwrap_or_else(|| {
            self.fonts.push(state.font.clone());
            self.fonts.len() - 1
        });
        let settings = &draft.settings;
        let monospaced = face.is_monospaced();
        let is_code = monospaced && !self.terminal && !draft.monospaced;
        Some(Style {
            face,
            shaping: state.shaping,
            tracked: (!monospaced || settings.track_monospace()).then_some(FontId(font as u32)),
            hyphenation: if is_code && !settings.hyphenate_code() {
                0
            } else {
                state.hyphenation
            },
            locks_track: self.typecase.is_tracked_by_author(),
            seam: Seam::Text,
            hyphen_excess: Units::ZERO,
            locks_scale: self.typecase.is_tracked_by_author(),
        })
    }

    /// Notes what troff makes the hyphen, which the document may have redefined.
    pub fn note_hyphen(&mut self, state: &State, width: Option<Units>) {
        let face = self.typecase.face(&state.font, state.size).ok();
        let usual = face.and_then(|face| face.width(self.typecase.hyphen.0));
        self.hyphen_excess = width
            .zip(usual)
            .map_or(Units::ZERO, |(width, usual)| width - usual);
    }

    /// The glyphs of a run of text, each with its offset.
    pub fn glyphs(&mut self, text: &[u8], span: Range<usize>) -> Vec<(Glyph, usize)> {
        let Typecase {
            fonts, hyphenator, ..
        } = &mut self.typecase;
        let mut glyphs = Vec::with_capacity(span.len());
        let found = tokens(text, span, None).filter_map(|token| match token.kind {
            Kind::Byte(byte) => Some((hyphenator.translated(Glyph::byte(byte)), token.span.start)),
            Kind::Special(name) => Some((fonts.glyphs.named(name), token.span.start)),
            _ => None,
        });
        glyphs.extend(found);
        glyphs
    }

    /// Adds a plain line to a paragraph.
    pub fn set_plain(
        &mut self,
        text: &[u8],
        start: Spot,
        style: &Style,
        state: &State,
        draft: &mut Draft,
    ) {
        let sizes = self.words.iter().map(|(_, words)| 100 + words.size());
        if sizes.sum::<usize>() > MAX_REMEMBERED || !self.settings.is_copy_of(&draft.settings) {
            self.settings = draft.settings.clone();
            self.words.clear();
        }
        let context = self.context(style, state);
        let mut words = std::mem::take(&mut self.words[context].1);
        let (space, sentence) = (
            style.face.space(state.space),
            style.face.space(state.sentence_space),
        );
        let text = text.trim_ascii_end();
        // Looking all the words up first lets the processor wait for several at once.
        self.line.clear();
        let mut at = start.at;
        while at < text.len() {
            let spelling = Spelling::first_of(&text[at..]);
            let number = words.find(spelling);
            let number = number
                .unwrap_or_else(|| self.remember(spelling, style, &state.language, &mut words));
            self.line.push((number, at..at + spelling.bytes.len()));
            at += spelling.bytes.len() + 1;
            while text.get(at) == Some(&b' ') {
                at += 1;
            }
        }
        let anchor = |at| Anchor {
            spot: Spot { at, ..start },
            font: style.tracked,
            ..Anchor::default()
        };
        let glue = draft.policy.glue(space);
        draft.touch(start, Footing::Free);
        draft.settle_gap();
        for (index, (number, span)) in self.line.iter().enumerate() {
            let (word, rest) = words.get(*number);
            draft.items.push(Item::Box(word.first));
            draft.anchors.push(anchor(span.start));
            for (item, offset) in rest {
                draft.items.push(*item);
                draft.anchors.push(anchor(span.start + *offset as usize));
            }
            let at = self
                .line
                .get(index + 1)
                .map_or(span.end, |next| next.1.start);
            let spaces = at - span.end;
            let width = match spaces {
                // With no sentence space, troff takes every further space for the second.
                0 | 2.. if word.ends_sentence && sentence == Units::ZERO => space,
                0 | 2.. if word.ends_sentence => space * (spaces.max(2) - 1) as i64 + sentence,
                _ => space * spaces.max(1) as i64,
            };
            let mut gap = Gap::new(width, space, spaces);
            if spaces == 0 {
                draft.push_gap(gap);
            } else {
                gap.anchor.spot = Spot { at, ..start };
                draft.items.push(Item::Glue(if width == space {
                    glue
                } else {
                    draft.policy.glue(width)
                }));
                draft.anchors.push(gap.anchor);
            }
        }
        self.words[context].1 = words;
        draft.layout = None;
    }

    fn context(&mut self, style: &Style, state: &State) -> usize {
        let is_current = |(context, _): &(Context, Lexicon)| {
            (context.size, context.shaping) == (state.size, state.shaping)
                && (context.hyphenation, context.locks_track)
                    == (style.hyphenation, style.locks_track)
                && (&context.font, &context.language) == (&state.font, &state.language)
        };
        self.words.iter().rposition(is_current).unwrap_or_else(|| {
            let context = Context {
                font: state.font.clone(),
                language: state.language.clone(),
                size: state.size,
                shaping: state.shaping,
                hyphenation: style.hyphenation,
                locks_track: style.locks_track,
            };
            self.words.push((context, Lexicon::default()));
            self.words.len() - 1
        })
    }

    #[inline(never)]
    fn remember(
        &mut self,
        spelling: Spelling,
        style: &Style,
        language: &str,
        words: &mut Lexicon,
    ) -> u32 {
        let glyphs = self.glyphs(spelling.bytes, 0..spelling.bytes.len());
        let typecase = &self.typecase;
        let mut flags = glyphs.iter().rev().map(|&(glyph, _)| typecase.flags(glyph));
        let last =
            flags.find(|flags| flags.has(Flags::ENDS_SENTENCE) || !flags.has(Flags::TRANSPARENT));
        let ends_sentence = last.is_some_and(|flags| flags.has(Flags::ENDS_SENTENCE));
        self.word.push_run(&glyphs, style, None);
        words.add(spelling, ends_sentence, |put| {
            let put = |item, anchor: Anchor| put(item, anchor.spot.at);
            self.word.set(typecase, &self.settings, language, put);
        })
    }
}
