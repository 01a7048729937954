//! Reduces a proof to what line breaking must not change.
//!
//! Hyphens, ligatures, spaces and line ends all depend on the breaks. So the text becomes a row
//! of letters, and each letter notes what lies between it and the next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::report::check::proof::{Glyph, Line, Proof, Style};

/// A leader or a row of stars counts as this many characters, however long it is.
const LONGEST_RUN: usize = 3;
/// Word spaces narrower than this many ems are not seen.
const CLOSED_SPACE: f64 = 0.03;
/// A motion below the first many ems is a kern, and one above the second parts two words.
const THIN_SPACE: (f64, f64) = (0.12, 0.3);

/// What `macros/hyphens.tmac` has groff print in the place of a hyphen that it adds.
const SOFT_HYPHEN: &str = "=";

/// What parts two letters, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    /// Too narrow to be sure of, or holding something that is left out of the comparison.
    Doubtful,
    Space,
    LineEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Character(char),
    /// A run of digits. Page and footnote numbers follow the page breaks.
    Number,
    /// A run of footnote symbols, which may start afresh on each page.
    Mark,
}

#[derive(Clone, Copy, Debug)]
pub struct Letter {
    /// Equal for letters of one kind and style, in either proof.
    pub key: u32,
    pub kind: Kind,
    /// The digits of a number; the last few of them, if it is long.
    pub value: u64,
    pub line: u32,
    /// Its first glyph's place in the line.
    pub glyph: u32,
    /// What comes after it.
    pub gap: Gap,
    /// The hyphens between it and the next letter.
    pub hyphens: u8,
    /// Whether one of those ends a line, and so may have been added.
    pub hyphenated: bool,
    /// How many of those stand after a line end.
    pub carried: u8,
    /// Whether [`SOFT_HYPHEN`] follows it, in a narrow setting.
    pub may_hyphenate: bool,
}

impl Letter {
    /// The hyphens that follow it on its own line.
    pub fn own_hyphens(&self) -> u8 {
        self.hyphens - self.carried
    }
}

/// Gives out keys, so that the letters of two proofs can be compared as integers.
#[derive(Default)]
pub struct Alphabet<'a> {
    styles: FxHashMap<(&'a str, i64, &'a str), u32>,
    keys: FxHashMap<(Kind, u32), u32>,
}

impl<'a> Alphabet<'a> {
    /// The letters of `proof`. If it has `numbered_lines`, those numbers are left out.
    pub fn spell(&mut self, proof: &'a Proof, numbered_lines: bool) -> Vec<Letter> {
        self.spell_lines(proof, numbered_lines, false)
    }

    /// The same for a narrow setting, whose soft hyphens are noted and left out.
    pub fn spell_narrow(&mut self, proof: &'a Proof, numbered_lines: bool) -> Vec<Letter> {
        self.spell_lines(proof, numbered_lines, true)
    }

    fn spell_lines(&mut self, proof: &'a Proof, numbered: bool, narrow: bool) -> Vec<Letter> {
        let mut letters = Vec::new();
        for (number, line) in proof.lines.iter().enumerate() {
            let start = if numbered {
                line_number_length(proof, line)
            } else {
                0
            };
            let count = proof.glyphs(line).len();
            let is_soft = narrow && count > start + 1 && line.text.ends_with(SOFT_HYPHEN);
            let shown = start..count - usize::from(is_soft);
            self.spell_line(proof, number, shown, &mut letters);
            if let Some(last) = letters
                .last_mut()
                .filter(|last| last.line as usize == number)
            {
                last.gap = Gap::LineEnd;
                last.hyphenated = line.text.ends_with('-');
                last.may_hyphenate = is_soft;
            }
        }
        letters
    }

    fn spell_line(
        &mut self,
        proof: &'a Proof,
        line: usize,
        shown: Range<usize>,
        out: &mut Vec<Letter>,
    ) {
        let glyphs = &proof.glyphs(&proof.lines[line])[..shown.end];
        for (at, glyph) in glyphs.iter().enumerate().skip(shown.start) {
            if let (Some(last), true) = (out.last_mut(), at > shown.start) {
                let gap = gap(&proof.lines[line], &glyphs[at - 1], glyph);
                // A thin space groups the digits of one number.
                let is_in_number = last.kind == Kind::Number
                    && proof
                        .spelling(glyph)
                        .starts_with(|c: char| c.is_ascii_digit());
                if !(is_in_number && gap == Gap::Doubtful) {
                    last.gap = last.gap.max(gap);
                }
            }
            for character in proof.spelling(glyph).chars() {
                let kind = kind_of(character);
                let key = self.key(kind, proof.style(glyph));
                let letter = Letter {
                    key,
                    kind,
                    value: character.to_digit(10).unwrap_or_default().into(),
                    line: line as u32,
                    glyph: at as u32,
                    gap: Gap::None,
                    hyphens: 0,
                    hyphenated: false,
                    carried: 0,
                    may_hyphenate: false,
                };
                append(letter, out);
            }
        }
    }

    fn key(&mut self, kind: Kind, style: &'a Style) -> u32 {
        // A star and a dagger may come from different fonts.
        let font = if kind == Kind::Mark { "" } else { &style.font };
        let next = self.styles.len() as u32;
        let style = *self
            .styles
            .entry((font, style.size, &style.colour))
            .or_insert(next);
        let next = self.keys.len() as u32;
        *self.keys.entry((kind, style)).or_insert(next)
    }
}

fn append(letter: Letter, letters: &mut Vec<Letter>) {
    let run = letters.iter().rev().take(LONGEST_RUN);
    let run = run.take_while(|earlier| earlier.key == letter.key).count();
    match (letter.kind, letters.last_mut()) {
        (Kind::Character('-'), Some(last)) => {
            last.hyphens = last.hyphens.saturating_add(1);
            last.carried = last
                .carried
                .saturating_add((last.line != letter.line).into());
        }
        (Kind::Character('-'), None) => {}
        (Kind::Number | Kind::Mark, Some(last))
            if run > 0 && last.gap == Gap::None && last.hyphens == 0 =>
        {
            last.value = last.value.wrapping_mul(10).wrapping_add(letter.value);
        }
        (Kind::Character(character), Some(last))
            if is_rule(character) || (run == LONGEST_RUN && !character.is_alphabetic()) =>
        {
            last.gap = last.gap.max(Gap::Doubtful);
        }
        _ => letters.push(letter),
    }
}

fn kind_of(character: char) -> Kind {
    match character {
        '0'..='9' => Kind::Number,
        '*' | '∗' | '†' | '‡' => Kind::Mark,
        _ => Kind::Character(character),
    }
}

/// Underlines, boxes and rules are built of as many glyphs as the lines need.
fn is_rule(character: char) -> bool {
    matches!(character, '_' | '‾' | '\u{2500}'..='\u{257F}')
}

pub fn gap(line: &Line, before: &Glyph, after: &Glyph) -> Gap {
    let track = if after.spaced { 0 } else { line.track.max(0) };
    let width = line.style.ems(after.x - before.end() - track);
    match after.spaced {
        true if width >= CLOSED_SPACE => Gap::Space,
        _ if width >= THIN_SPACE.1 => Gap::Space,
        _ if width >= THIN_SPACE.0 => Gap::Doubtful,
        _ => Gap::None,
    }
}

/// How many glyphs at the start of `line` are a number that `.nm` put there.
fn line_number_length(proof: &Proof, line: &Line) -> usize {
    let glyphs = proof.glyphs(line);
    let digits = glyphs.windows(2).take_while(|pair| {
        proof
            .spelling(&pair[0])
            .starts_with(|first: char| first.is_ascii_digit())
            && !pair[1].spaced
    });
    let mut gaps = digits.map(|pair| gap(line, &pair[0], &pair[1]));
    gaps.position(|gap| gap == Gap::Space)
        .map_or(0, |last| last + 1)
}
