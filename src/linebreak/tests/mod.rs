//! Tests of the breakers, and the paragraphs that they are run on.

mod against_tex;
mod blend;
mod brute_force;
mod properties;
mod schaffter;
mod smooth;
mod spacing;

use fastrand::Rng;

use super::item::{Discretionary, INFINITE_PENALTY, Item, Join, Material};
use super::{Breaker, Input, Layout, Policy, Shape, Trace};
use crate::settings::{Scale, Settings};
use crate::units::Units;

/// Type of 10 points at 1000 units a point, with letters of half an em and spaces of a quarter.
const LETTER: i64 = 5000;
const SPACE: i64 = 2500;
const WORDS: &str = "aaaa aaaa aaaa aaaa aaaa";
const SCALE: Scale = Scale {
    inch: Units(72_000),
    em: Units(10_000),
    point: Units(1000),
};

/// The policy for settings written as `name=value name=value`.
fn policy(assignments: &str) -> Policy {
    let mut settings = Settings::default();
    for assignment in assignments.split_whitespace() {
        let (name, value) = assignment.split_once('=').unwrap();
        settings.set(name, value).unwrap();
    }
    settings.policy(&SCALE)
}

fn letters(count: usize) -> Material {
    Material {
        width: Units(LETTER * count as i64),
        glyphs: count as i32,
        ..Material::default()
    }
}

fn split(join: Join) -> Item {
    let hyphens = matches!(join, Join::Pattern { .. } | Join::Marked);
    Item::Discretionary(Discretionary {
        hyphen: letters(hyphens.into()).width,
        hang: 0,
        replace: Material::default(),
        join,
    })
}

fn pattern(before: u8, after: u8) -> Item {
    split(Join::Pattern {
        before,
        after,
        in_compound: false,
    })
}

fn space() -> Item {
    Item::Glue(policy("").gap(Units(SPACE), Units(SPACE)))
}

/// Items for a text in which `=` is a hyphenation point, `-` a hyphen, `/` a separator, `~` an
/// unbreakable space and `!` a forced break.
fn items(text: &str) -> Vec<Item> {
    let space = space();
    let mut items = Vec::new();
    for piece in text.split_inclusive([' ', '=', '-', '/', '~', '!']) {
        let count = piece.trim_end_matches([' ', '=', '~', '!']).len();
        items.extend((count > 0).then(|| Item::Box(letters(count))));
        match piece.chars().last() {
            Some(' ') => items.push(space),
            Some('=') => items.push(pattern(4, 4)),
            Some('-') => items.push(split(Join::Explicit)),
            Some('/') => items.push(split(Join::Separator)),
            Some('~') => items.extend([Item::Penalty(INFINITE_PENALTY), space]),
            Some('!') => items.push(Item::Penalty(-INFINITE_PENALTY)),
            _ => {}
        }
    }
    items
}

fn paragraph(items: &[Item], measure: i64) -> Input<'_> {
    Input {
        items,
        shape: Shape {
            first: Vec::new(),
            rest: Units(measure),
        },
        em: SCALE.em,
        space: Units(SPACE),
        grain: Units(1),
        justified: true,
        can_track: true,
        can_scale: true,
        can_hang: true,
        max_hyphen_run: None,
        hyphen_zone: Units::ZERO,
        unhyphenated_lines: Vec::new(),
        open_ended: false,
        line_offset: 0,
    }
}

fn plan(paragraph: &Input, policy: &Policy, trace: Option<&mut Trace>) -> Layout {
    let mut breaker = Breaker {
        counts_rivers: true,
        ..Breaker::default()
    };
    breaker.plan(paragraph, policy, trace)
}

fn set(text: &str, measure: i64, settings: &str) -> Layout {
    plan(&paragraph(&items(text), measure), &policy(settings), None)
}

fn ends(layout: &Layout) -> Vec<usize> {
    layout.lines.iter().map(|line| line.end).collect()
}

/// Words with about the lengths, widths and hyphenation points of English.
fn prose(rng: &mut Rng, words: usize) -> Vec<Item> {
    let space = space();
    let mut items = Vec::new();
    for _ in 0..words {
        let syllables = [1, 1, 1, 1, 2, 2, 3][rng.usize(..7)];
        for syllable in 0..syllables {
            if syllable > 0 {
                items.push(pattern(3 * syllable, 3 * (syllables - syllable)));
            }
            let mut material = letters(rng.usize(2..=4));
            material.width += Units(rng.i64(-3000..1500));
            items.push(Item::Box(material));
        }
        items.push(space);
    }
    items.pop();
    items
}

/// Whether each line ends in an added hyphen.
fn hyphens(items: &[Item], layout: &Layout) -> Vec<bool> {
    let is_added = |item: &Item| match item {
        Item::Discretionary(choice) => matches!(choice.join, Join::Pattern { .. } | Join::Marked),
        _ => false,
    };
    let lines = layout.lines.iter();
    lines
        .map(|line| items.get(line.end).is_some_and(is_added))
        .collect()
}
