//! Where a word may be broken.

use std::ops::RangeInclusive;

use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};

use crate::groff::font::glyph::{Glyph, Glyphs};
use crate::groff::font_state::{Flags, FontState};
use crate::linebreak::item::Join;
use crate::paragraph::Reason;
use crate::settings::Settings;

/// An identifier of this many glyphs may break after a separator, as a path does.
const LONG_NAME: usize = 24;

/// A slash is broken after if it has this many letters on each side, as `km/h` has not.
const LEAST_BY_SLASH: usize = 3;

pub const ZERO_WIDTH_SPACE: char = '\u{200B}';
pub const WORD_JOINER: char = '\u{2060}';
const UNBREAKABLE_HYPHEN: char = '\u{2011}';

/// What a word is, to judge by its spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Prose,
    /// An option or an identifier, in which an added hyphen would mislead.
    Code,
    /// A URL or a path.
    Address,
}

fn classify(word: &str) -> Class {
    let word = word.trim_matches(|mark: char| !mark.is_alphanumeric() && !"-/_".contains(mark));
    if word
        .bytes()
        .enumerate()
        .all(|(at, byte)| byte.is_ascii_lowercase() || at == 0 && byte.is_ascii_uppercase())
    {
        return Class::Prose;
    }
    let slashes = word.matches('/').count();
    let has_dot = word.contains('.');
    if word.starts_with("www.")
        || slashes > 1 && (has_dot || word.starts_with('/'))
        || slashes == 1 && has_dot
    {
        return Class::Address;
    }
    // Unicode keeps `a_b`, `a.out` and `x86` together as words, and splits prose at its marks.
    let is_identifier = |part: &str| {
        let humped = part.chars().zip(part.chars().skip(1));
        let mut humps = humped.filter(|(a, b)| a.is_lowercase() && b.is_uppercase());
        let stem = part.trim_end_matches(char::is_numeric);
        stem.contains(|c: char| c.is_numeric() || "_.:".contains(c)) || humps.next().is_some()
    };

    if word.starts_with(['-', '/', '_'])
        || word.contains(['=', '@', '\\'])
        || word.unicode_words().any(is_identifier)
    {
        Class::Code
    } else {
        Class::Prose
    }
}

/// The character that each glyph shows, or byte 0 if it shows none.
pub fn characters(glyphs: &[Glyph], names: &Glyphs) -> String {
    let character = |&glyph: &Glyph| match names.unicode(glyph) {
        _ if glyph.as_byte().is_none() && names.name(glyph) == "\\-" => '-',
        character => character.unwrap_or('\0'),
    };
    glyphs.iter().map(character).collect()
}

/// A word as the rules see it. Anything that is not a glyph stands in it as byte 0.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub glyphs: &'a [Glyph],
    /// Its [`characters`].
    pub text: &'a str,
    pub language: &'a str,
    /// The value of `.hy`, or 0 if patterns do not apply.
    pub mode: u32,
    /// Its font marks it as code.
    pub is_code: bool,
    /// It has a `\%`, so troff does not break it even at a hyphen of its own.
    pub is_marked: bool,
}

/// Each break, by the number of glyphs before it.
pub fn find(word: Spelling, fonts: &FontState, settings: &Settings) -> Vec<(usize, Join)> {
    let finder = Finder {
        word,
        characters: word.text.chars().collect(),
        class: classify(word.text),
        fonts,
        settings,
    };
    let mut breaks = Vec::new();
    for (at, (offset, _)) in word.text.char_indices().enumerate().skip(1) {
        let Some(join) = finder.join(at) else {
            continue;
        };
        let mut cursor = GraphemeCursor::new(offset, word.text.len(), true);
        if cursor.is_boundary(word.text, 0) == Ok(true) {
            // The hyphen goes to the next line, and this one is given another.
            let repeats = join == Join::Explicit && finder.repeats_hyphen(at);
            breaks.push(if repeats {
                (at - 1, Join::Marked)
            } else {
                (at, join)
            });
        }
    }
    finder.add_patterns(&mut breaks);
    if settings.obeys_pasted() && !word.text.is_ascii() {
        breaks.retain(|&(at, _)| !finder.characters[at - 1..=at].contains(&WORD_JOINER));
    }
    breaks
}

struct Finder<'a> {
    word: Spelling<'a>,
    characters: Vec<char>,
    class: Class,
    fonts: &'a FontState,
    settings: &'a Settings,
}

impl Finder<'_> {
    fn is_letter(&self, at: usize) -> bool {
        let glyph = self.word.glyphs.get(at);
        glyph.is_some_and(|&glyph| self.fonts.hyphenator().code(glyph) != 0)
    }

    fn is_prose(&self) -> bool {
        self.class == Class::Prose && !self.word.is_code
    }

    /// The break without an added hyphen that there is before a glyph.
    fn join(&self, at: usize) -> Option<Join> {
        let is_free = !self.word.is_marked;
        let [before, after] = [at - 1, at].map(|at| self.fonts.flags(self.word.glyphs[at]));
        let is_inner = |flags: Flags, at: usize| {
            flags.has(Flags::BREAK_ANYWHERE)
                || is_free && at > 0 && self.is_letter(at - 1) && self.is_letter(at + 1)
        };
        let ends_part = before.has(Flags::BREAK_AFTER) && is_inner(before, at - 1);
        let starts_part = after.has(Flags::BREAK_BEFORE) && is_inner(after, at);
        let between_ideographs = (before.has(Flags::NEVER_FIRST) || before.has(Flags::IDEOGRAPH))
            && !after.has(Flags::NEVER_FIRST)
            && (after.has(Flags::NEVER_LAST) || after.has(Flags::IDEOGRAPH));
        let is_pasted = self.characters[at - 1] == ZERO_WIDTH_SPACE
            && self.characters[at] != ZERO_WIDTH_SPACE
            && at > 1
            && self.settings.obeys_pasted();
        match () {
            () if ends_part || starts_part => Some(Join::Explicit),
            () if between_ideographs => Some(Join::Ideograph),
            () if is_pasted => Some(Join::Free),
            () if is_free && self.follows_slash(at) => Some(Join::Slash),
            () if is_free && self.follows_separator(at) => Some(Join::Separator),
            () => None,
        }
    }

    /// Whether a glyph begins the second of two words that a slash joins.
    fn follows_slash(&self, at: usize) -> bool {
        let are_letters =
            |run: Option<&[char]>| run.is_some_and(|run| run.iter().all(|c| c.is_alphabetic()));
        self.characters[at - 1] == '/'
            && self.settings.breaks_slashes()
            && self.is_prose()
            && at > LEAST_BY_SLASH
            && are_letters(self.characters.get(at - 1 - LEAST_BY_SLASH..at - 1))
            && are_letters(self.characters.get(at..at + LEAST_BY_SLASH))
    }

    fn follows_separator(&self, at: usize) -> bool {
        let length = self.characters.len();
        (self.class == Class::Address || self.class == Class::Code && length >= LONG_NAME)
            && self.settings.break_urls()
            && (2..length - 1).contains(&at)
            && "/._?&=#:@".contains(self.characters[at - 1])
            && self.characters[at].is_alphanumeric()
    }

    /// Whether a line broken before this glyph must begin with the hyphen that precedes it.
    fn repeats_hyphen(&self, at: usize) -> bool {
        let hyphen = self.fonts.glyphs().unicode(self.fonts.hyphen());
        is_hyphen(self.characters[at - 1])
            && at > 1
            && self.fonts.rules(self.word.language).repeats_hyphen
            && self.settings.repeats_hyphen()
            && self.is_prose()
            && hyphen.is_some_and(is_hyphen)
    }

    fn add_patterns(&self, breaks: &mut Vec<(usize, Join)>) {
        let Spelling {
            glyphs,
            language,
            mode,
            ..
        } = self.word;
        let has_slash = breaks.iter().any(|&(_, join)| join == Join::Slash);
        let is_wanted = !has_slash && (self.is_prose() || self.settings.hyphenate_code());
        if !is_wanted && self.settings.allows_looser() {
            return;
        }
        let is_at_hyphen =
            |&(at, _): &(usize, Join)| self.characters[at - 1..=at].iter().copied().any(is_hyphen);
        let in_compound =
            breaks.iter().any(is_at_hyphen) || self.characters.contains(&UNBREAKABLE_HYPHEN);
        let mut points = Vec::new();
        (self.fonts.hyphenator()).points(language, glyphs, mode, &mut points);
        let letters = |run: &mut dyn Iterator<Item = usize>| {
            run.take_while(|&at| self.is_letter(at))
                .take(u8::MAX.into())
                .count() as u8
        };
        for at in points {
            let join = Join::Pattern {
                before: letters(&mut (0..at).rev()),
                after: letters(&mut (at..glyphs.len())),
                in_compound,
            };
            breaks.push((at, if is_wanted { join } else { Join::Reserve }));
        }
    }
}

fn is_hyphen(character: char) -> bool {
    matches!(character, '-' | '\u{2010}')
}

/// The package that would let troff break this word, if it is Chinese or Japanese and none does.
pub fn missing_classes(text: &str, glyphs: &[Glyph], fonts: &FontState) -> Option<Reason> {
    let is_unclassed = |script: RangeInclusive<char>| {
        let mut all = text.chars().zip(glyphs);
        all.any(|(c, &glyph)| script.contains(&c) && fonts.flags(glyph) == Flags::default())
    };
    match () {
        () if text.is_ascii() => None,
        () if is_unclassed('ぁ'..='ゖ') || is_unclassed('ァ'..='ヺ') => Some(Reason::Japanese),
        () => is_unclassed('\u{4E00}'..='\u{9FFF}').then_some(Reason::Chinese),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_told_from_code_and_addresses() {
        let cases = [
            (
                Class::Prose,
                "(harbour), and/or well-known isn't HARBOUR Harbour.",
            ),
            (
                Class::Code,
                "--verbose line_break lineBreak a.out x86ish name=value",
            ),
            (
                Class::Address,
                "<https://example.org/a> /usr/share www.example.org src/main.rs",
            ),
        ];
        for (class, words) in cases {
            for word in words.split(' ') {
                assert_eq!(classify(word), class, "{word}");
            }
        }
    }
}
