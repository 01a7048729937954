//! Where a word may be broken.

use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};

use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::{Flags, FontState};
use crate::linebreak::item::Join;
use crate::settings::Settings;

/// An identifier of this many glyphs may break after a separator, as a path does.
const LONG_NAME: usize = 24;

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

/// A word as the rules see it. Anything that is not a glyph stands in it as byte 0.
pub struct Spelling<'a> {
    pub glyphs: &'a [Glyph],
    pub language: &'a str,
    /// The value of `.hy`, or 0 if the author has marked the word's points.
    pub mode: u32,
    /// Its font marks it as code.
    pub is_code: bool,
}

/// Replaces `out` with each break, in order, by the number of glyphs before it.
pub fn find(word: &Spelling, fonts: &FontState, settings: &Settings, out: &mut Vec<(usize, Join)>) {
    out.clear();
    let glyphs = word.glyphs;
    let names = fonts.glyphs();
    let character = |at: usize| match names.unicode(glyphs[at]) {
        _ if glyphs[at].as_byte().is_none() && names.name(glyphs[at]) == "\\-" => '-',
        character => character.unwrap_or('\0'),
    };
    let text: String = (0..glyphs.len()).map(character).collect();
    let class = classify(&text);
    let is_letter = |at: usize| fonts.hyphenator().code(glyphs[at]) != 0;

    for (at, (offset, _)) in text.char_indices().enumerate().skip(1) {
        let [before, after] = [at - 1, at].map(|at| fonts.flags(glyphs[at]));
        if (before, after, class) == (Flags::default(), Flags::default(), Class::Prose) {
            continue;
        }
        let ends_part = before.has(Flags::BREAK_AFTER)
            && (before.has(Flags::BREAK_ANYWHERE) || at > 1 && is_letter(at - 2) && is_letter(at));
        let starts_part = after.has(Flags::BREAK_BEFORE)
            && (after.has(Flags::BREAK_ANYWHERE)
                || at + 1 < glyphs.len() && is_letter(at - 1) && is_letter(at + 1));
        let between_ideographs = (before.has(Flags::NEVER_FIRST) || before.has(Flags::IDEOGRAPH))
            && !after.has(Flags::NEVER_FIRST)
            && (after.has(Flags::NEVER_LAST) || after.has(Flags::IDEOGRAPH));
        let separates = (class == Class::Address
            || class == Class::Code && glyphs.len() >= LONG_NAME)
            && settings.break_urls()
            && (2..glyphs.len() - 1).contains(&at)
            && "/._?&=#:@".contains(character(at - 1))
            && character(at).is_alphanumeric();
        let join = match () {
            () if ends_part || starts_part => Join::Explicit,
            () if between_ideographs => Join::Free,
            () if separates => Join::Separator,
            () => continue,
        };
        if GraphemeCursor::new(offset, text.len(), true).is_boundary(&text, 0) == Ok(true) {
            out.push((at, join));
        }
    }

    let is_prose = class == Class::Prose && !word.is_code || settings.hyphenate_code();
    if is_prose || !settings.allows_looser() {
        let is_hyphen = |&(at, _): &(usize, Join)| matches!(character(at - 1), '-' | '\u{2010}');
        let in_compound = out.iter().any(is_hyphen);
        let mut points = Vec::new();
        fonts
            .hyphenator()
            .points(word.language, glyphs, word.mode, &mut points);
        let letters = |run: &mut dyn Iterator<Item = usize>| {
            run.take_while(|&at| is_letter(at))
                .take(u8::MAX.into())
                .count() as u8
        };
        for at in points {
            let join = Join::Pattern {
                before: letters(&mut (0..at).rev()),
                after: letters(&mut (at..glyphs.len())),
                in_compound,
            };
            out.push((at, if is_prose { join } else { Join::Reserve }));
        }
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
