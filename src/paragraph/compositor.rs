//! Turns source text into glyphs and styles, and sets plain lines without asking troff.

use std::ops::Range;
use std::rc::Rc;

use super::draft::{Anchor, Draft, FontId, Footing, Gap, Seam};
use super::lexicon::{Lexicon, Occurrence, Words};
use super::mark::Spot;
use super::word::{Style, Word};
use crate::groff::font::face::Shaping;
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::{Flags, FontState};
use crate::linebreak::item::Item;
use crate::probe::{Event, State};
use crate::settings::Settings;
use crate::troff::escape::{Kind, tokens};
use crate::units::{ScaledPoints, Units};

/// The remembered words are forgotten when they have this many boxes.
const MAX_REMEMBERED: usize = 100_000;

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
    pub typecase: FontState,
    /// Characters are set in cells.
    terminal: bool,
    /// By how much the hyphen was last found to be wider than its font says.
    pub hyphen_excess: Units,
    fonts: Vec<Rc<str>>,
    lexicons: Vec<(Context, Lexicon)>,
    /// The word and the line in hand, kept for their lists.
    word: Word,
    line: Words,
    /// The settings that the remembered words were set under.
    settings: Settings,
}

impl Compositor {
    pub fn new(typecase: FontState, terminal: bool, settings: Settings) -> Compositor {
        Compositor {
            typecase,
            terminal,
            hyphen_excess: Units::ZERO,
            fonts: Vec::new(),
            lexicons: Vec::new(),
            word: Word::default(),
            line: Words::default(),
            settings,
        }
    }

    /// True if words may now be measured or broken differently.
    pub fn obey(&mut self, event: &Event) -> bool {
        let has_changed = self.typecase.obey(event);
        if has_changed {
            self.lexicons.clear();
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
        let FontState {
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
        passage: usize,
        style: &Style,
        state: &State,
        draft: &mut Draft,
    ) {
        let context = self.look_up(text.trim_ascii_end(), style, state, &draft.settings);
        let (lexicon, words) = (&self.lexicons[context].1, &self.line.all);
        let space = style.face.space(state.space);
        let sentence = style.face.space(state.sentence_space);
        let glue = draft.policy.glue(space);
        let anchor = |at| Anchor {
            spot: Spot { passage, at },
            font: style.tracked,
            ..Anchor::default()
        };
        draft.touch(Spot { passage, at: 0 }, Footing::Free);
        draft.settle_gap();
        for (index, Occurrence { span, entry, .. }) in words.iter().enumerate() {
            let Some((word, syllables)) = entry.map(|entry| lexicon.get(entry)) else {
                continue;
            };
            draft.items.push(Item::Box(word.first));
            draft.anchors.push(anchor(span.start));
            for syllable in syllables {
                let point = Item::Discretionary(syllable.point);
                draft.items.extend([point, Item::Box(syllable.letters)]);
                draft
                    .anchors
                    .extend([anchor(span.start + syllable.offset as usize); 2]);
            }
            let at = words
                .get(index + 1)
                .map_or(span.end, |next| next.span.start);
            let spaces = at - span.end;
            let width = match spaces {
                1 => space,
                // With no sentence space, troff takes every further space for the second.
                _ if word.ends_sentence && sentence == Units::ZERO => space,
                _ if word.ends_sentence => space * (spaces.max(2) - 1) as i64 + sentence,
                _ => space * spaces.max(1) as i64,
            };
            let mut gap = Gap::new(width, space, spaces);
            gap.anchor.spot = Spot { passage, at };
            match spaces {
                0 => draft.push_gap(gap),
                1 => {
                    draft.items.push(Item::Glue(glue));
                    draft.anchors.push(gap.anchor);
                }
                _ => draft.push_glue(width, None, gap.anchor),
            }
        }
        draft.layout = None;
    }

    /// Splits a line, and gives each word an entry in the lexicon whose number is returned.
    fn look_up(&mut self, text: &[u8], style: &Style, state: &State, settings: &Settings) -> usize {
        let sizes = self.lexicons.iter().map(|(_, words)| 100 + words.size());
        if sizes.sum::<usize>() > MAX_REMEMBERED || !self.settings.is_copy_of(settings) {
            self.settings = settings.clone();
            self.lexicons.clear();
        }
        let context = self.context(style, state);
        self.line.split(text);
        for word in &mut self.line.all {
            word.entry = self.lexicons[context].1.find(word, text);
        }
        for index in 0..self.line.all.len() {
            if self.line.all[index].entry.is_none() {
                let word = self.line.all[index].clone();
                let repeated = self.lexicons[context].1.find(&word, text);
                let entry = repeated.unwrap_or_else(|| self.remember(&word, text, style, context));
                self.line.all[index].entry = Some(entry);
            }
        }
        context
    }

    fn context(&mut self, style: &Style, state: &State) -> usize {
        let is_current = |(context, _): &(Context, Lexicon)| {
            (context.size, context.shaping) == (state.size, state.shaping)
                && (context.hyphenation, context.locks_track)
                    == (style.hyphenation, style.locks_track)
                && (&context.font, &context.language) == (&state.font, &state.language)
        };
        self.lexicons
            .iter()
            .rposition(is_current)
            .unwrap_or_else(|| {
                let context = Context {
                    font: state.font.clone(),
                    language: state.language.clone(),
                    size: state.size,
                    shaping: state.shaping,
                    hyphenation: style.hyphenation,
                    locks_track: style.locks_track,
                };
                self.lexicons.push((context, Lexicon::default()));
                self.lexicons.len() - 1
            })
    }

    #[inline(never)]
    fn remember(&mut self, word: &Occurrence, line: &[u8], style: &Style, context: usize) -> u32 {
        let glyphs = self.glyphs(&line[word.span.clone()], 0..word.span.len());
        let (Context { language, .. }, lexicon) = &mut self.lexicons[context];
        let typecase = &self.typecase;
        let mut flags = glyphs.iter().rev().map(|&(glyph, _)| typecase.flags(glyph));
        let last =
            flags.find(|flags| flags.has(Flags::ENDS_SENTENCE) || !flags.has(Flags::TRANSPARENT));
        let ends_sentence = last.is_some_and(|flags| flags.has(Flags::ENDS_SENTENCE));
        self.word.push_run(&glyphs, style, None);
        lexicon.add(word, line, ends_sentence, |put| {
            let put = |item, anchor: Anchor| put(item, anchor.spot.at);
            self.word.set(typecase, &self.settings, language, put);
        })
    }
}
