//! Finds the lines that the author would want to hear of, and tries remedies on them.

use std::cell::LazyCell;
use std::ops::{Range, RangeInclusive};

use super::wording::Wording;
use crate::emit::Queue;
use crate::linebreak::item::{Discretionary, Item, Join, Material};
use crate::linebreak::{Breaker, Fit, Input, Layout, Line, Policy};
use crate::paragraph::{Paragraph, Reason};
use crate::probe::Mode;
use crate::troff::source::Origin;
use crate::units::{Permille, Units};

/// Settings that only choose other breaks. They are tried first.
const OTHER_BREAKS: [&str; 3] = ["looseness=-1", "looseness=1", "gap-demerits=400000"];
/// Settings that change the look of the letters. They are tried last.
const OTHER_LETTERS: [&str; 2] = ["glyph-scaling=on", "max-track=0.04m letter-share=0.8"];
/// A change of length takes time with the square of the number of lines.
const MAX_LOOSENED: usize = 100;
/// A word of fewer characters is not worth breaking by hand.
const LONG_WORD: usize = 7;
/// No break is tried farther into a word than this.
const MAX_HEAD: usize = 30;

/// Something in a paragraph that the author may want to change.
#[derive(Debug)]
pub struct Flaw {
    pub origin: Origin,
    pub kind: FlawKind,
}

#[derive(Debug)]
pub enum FlawKind {
    /// The width of its gaps is in spaces. It has none if the line ends short of the margin.
    Loose {
        gap: Option<Permille>,
        words: String,
        remedy: Remedy,
    },
    /// The change in the number of lines that was asked for, and that which was made.
    Looseness { wanted: i32, made: i32 },
    /// groff chooses the lines, so they are not known.
    Unplanned(Reason),
}

#[derive(Debug)]
pub enum Remedy {
    /// The arguments of `.kpfill next`, and the line before which that goes.
    Settings(&'static str, Origin),
    /// A break in a word, after any of so many characters.
    Break {
        word: String,
        join: Join,
        after: RangeInclusive<usize>,
    },
    /// Nothing helps but more text: about so many letters.
    Reword(i64),
}

/// The flaws of the first `count` lines of a paragraph's layout.
pub fn flaws(paragraph: &Paragraph, count: usize, queue: &Queue) -> Vec<Flaw> {
    let Some(layout) = paragraph.layout().filter(|_| count > 0) else {
        return Vec::new();
    };
    let mut flaws = Vec::from_iter(unmet_looseness(paragraph, layout));
    let format = paragraph.format();
    let limit = format.settings.warn_loose();
    if let Some(limit) = limit.filter(|_| format.mode == Mode::Justified) {
        let review = Review {
            paragraph,
            layout,
            limit,
            wording: Wording::of(paragraph.content(), queue),
        };
        flaws.extend(review.loose_lines(count));
    }
    flaws
}

/// The flaw of a paragraph that has ended, if loose lines are looked for and groff fills it.
pub fn unplanned(paragraph: &Paragraph) -> Option<Flaw> {
    paragraph.format().settings.warn_loose()?;
    let reason = (paragraph.declined()).filter(|&reason| reason != Reason::SwitchedOff)?;
    Some(Flaw {
        origin: paragraph.identity().origin.clone(),
        kind: FlawKind::Unplanned(reason),
    })
}

fn unmet_looseness(paragraph: &Paragraph, layout: &Layout) -> Option<Flaw> {
    let format = paragraph.format();
    let wanted = format.settings.looseness();
    if wanted == 0 || paragraph.settled_lines() > 0 {
        return None;
    }
    let lines = |looseness| {
        if looseness == format.policy.looseness {
            return layout.lines.len() as i32;
        }
        let policy = Policy {
            looseness,
            ..format.policy.clone()
        };
        let other = paragraph.plan(
            &mut Breaker::default(),
            &paragraph.input(false),
            &policy,
            None,
        );
        other.lines.len() as i32
    };
    let made = lines(wanted) - lines(0);
    (made != wanted).then(|| Flaw {
        origin: paragraph.identity().origin.clone(),
        kind: FlawKind::Looseness { wanted, made },
    })
}

struct Review<'a> {
    paragraph: &'a Paragraph,
    layout: &'a Layout,
    /// The widest gap that is not loose, in spaces.
    limit: Permille,
    wording: Wording,
}

impl Review<'_> {
    fn loose_lines(&self, count: usize) -> Vec<Flaw> {
        let [breaks, letters] = [&OTHER_BREAKS[..], &OTHER_LETTERS]
            .map(|settings| LazyCell::new(move || self.layouts_under(settings)));
        let lines = self.layout.lines.iter().take(count).enumerate();
        let loose = lines.filter(|(_, line)| self.is_loose(line));
        let flaws = loose.filter_map(|(index, line)| {
            let items = line.start..line.end;
            let first_cure = |layouts: &[(&'static str, Layout)]| {
                let (settings, _) = layouts
                    .iter()
                    .find(|(_, other)| self.cures(other, &items))?;
                let start = self.paragraph.identity().origin.clone();
                Some(Remedy::Settings(settings, start))
            };
            let remedy = first_cure(&breaks)
                .or_else(|| self.break_near(index))
                .or_else(|| first_cure(&letters))
                .unwrap_or_else(|| self.rewording(line));
            Some(Flaw {
                origin: self.wording.origin(line.start)?.clone(),
                kind: FlawKind::Loose {
                    gap: (line.fit == Fit::Justified).then(|| self.gap(line)),
                    words: self.wording.line(items),
                    remedy,
                },
            })
        });
        flaws.collect()
    }

    /// The width of a line's gaps in spaces, or what it would be if the line were justified.
    fn gap(&self, line: &Line) -> Permille {
        let slack = match line.fit {
            Fit::Ragged => line.measure - line.natural - line.track * line.glyphs,
            _ => line.gap_slack,
        };
        let spaces = self.paragraph.format().space.0.max(1) * line.gaps.max(1) as i64;
        Permille(i32::try_from(1000 + 1000 * slack.0 / spaces).unwrap_or(i32::MAX))
    }

    fn is_loose(&self, line: &Line) -> bool {
        matches!(line.fit, Fit::Justified | Fit::Ragged) && self.gap(line).0 > self.limit.0
    }

    /// Whether another layout has fewer bad lines, and none that holds one of these items.
    fn cures(&self, other: &Layout, items: &Range<usize>) -> bool {
        let is_bad = |line: &&Line| self.is_loose(line) || line.fit == Fit::Overfull;
        let mut bad = other.lines.iter().filter(is_bad);
        bad.clone().count() < self.layout.lines.iter().filter(is_bad).count()
            && bad.all(|line| line.end <= items.start || items.end <= line.start)
    }

    /// The layout that each group of settings gives.
    fn layouts_under(&self, groups: &[&'static str]) -> Vec<(&'static str, Layout)> {
        let (format, mut breaker) = (self.paragraph.format(), Breaker::default());
        let layout = |&group: &&'static str| {
            let mut settings = format.settings.clone();
            for (name, value) in group.split(' ').filter_map(|word| word.split_once('=')) {
                settings.set(name, value).ok()?;
            }
            let policy = settings.policy(&format.scale);
            // The line would be gained or lost in the part of the paragraph that is already set.
            let is_whole = self.paragraph.settled_lines() == 0;
            let can_loosen = is_whole && self.layout.lines.len() <= MAX_LOOSENED;
            let input = self.paragraph.input(false);
            (policy.looseness == 0 || can_loosen).then(|| {
                (
                    group,
                    self.paragraph.plan(&mut breaker, &input, &policy, None),
                )
            })
        };
        groups.iter().filter_map(layout).collect()
    }

    /// A break in the first word of the next line, or else in a word of this one.
    fn break_near(&self, index: usize) -> Option<Remedy> {
        let line = &self.layout.lines[index];
        let next = self.layout.lines.get(index + 1).map(|next| next.start);
        let starts = next.into_iter().chain((line.start..line.end).rev());
        let mut words = starts.filter_map(|start| self.whole_word(start));
        words.find_map(|(span, whole)| self.break_in(span, whole, line))
    }

    /// The items of the word that begins here, and all of them as one, if it has nowhere to break.
    fn whole_word(&self, start: usize) -> Option<(Range<usize>, Material)> {
        let items = self.paragraph.content().items();
        if !matches!(items[..start].last(), None | Some(Item::Glue(_))) {
            return None;
        }
        let (mut end, mut whole) = (start, Material::default());
        for item in &items[start..] {
            let part = match item {
                Item::Box(part) => part,
                Item::Discretionary(point) if point.join == Join::Reserve => &point.replace,
                Item::Discretionary(_) => return None,
                _ => break,
            };
            whole.width += part.width;
            whole.glyphs += part.glyphs;
            whole.locks_track |= part.locks_track;
            whole.locks_scale |= part.locks_scale;
            end += 1;
        }
        Some((start..end, whole))
    }

    /// A break in a word that would cure the line.
    fn break_in(&self, span: Range<usize>, whole: Material, line: &Line) -> Option<Remedy> {
        let (items, word) = (
            self.paragraph.content().items(),
            self.wording.line(span.clone()),
        );
        let length = word.chars().count();
        if length < LONG_WORD || word.contains(['\\', ' ']) {
            return None;
        }
        let stem = word.trim_matches(|letter: char| !letter.is_alphanumeric());
        let join = match stem.chars().all(char::is_alphabetic) {
            true => Join::Marked,
            false => Join::Free,
        };
        let (format, mut breaker) = (self.paragraph.format(), Breaker::default());
        let em = format.scale.em;
        let mut works = |head: usize| {
            // The letters are taken to be of one width, so the break must work on either side of that.
            [Units::ZERO - em / 4, em / 4].into_iter().all(|error| {
                let mut items = items.to_vec();
                items.splice(
                    span.clone(),
                    divided(whole, (head, length), error, join, em),
                );
                let input = Input {
                    items: &items,
                    ..self.paragraph.input(false)
                };
                let shift = |at: usize| {
                    if at > span.start {
                        (at + 3).saturating_sub(span.len())
                    } else {
                        at
                    }
                };
                let other = self
                    .paragraph
                    .plan(&mut breaker, &input, &format.policy, None);
                self.cures(&other, &(shift(line.start)..shift(line.end)))
            })
        };
        let mut heads = 2..=(length - 3).min(MAX_HEAD);
        let first = heads.find(|&head| works(head))?;
        let last = heads.take_while(|&head| works(head)).last();
        Some(Remedy::Break {
            word,
            join,
            after: first..=last.unwrap_or(first),
        })
    }

    fn rewording(&self, line: &Line) -> Remedy {
        let letters = self.wording.line(line.start..line.end).chars().count() as i64;
        let room = (line.measure - line.natural).0 * letters / line.natural.0.max(1);
        Remedy::Reword(room.max(1))
    }
}

/// A word with a break after `head` of its `length` characters, moved to the right by `error`.
fn divided(
    whole: Material,
    (head, length): (usize, usize),
    error: Units,
    join: Join,
    em: Units,
) -> [Item; 3] {
    let before = Material {
        width: whole.width * head as i64 / length as i64 + error,
        glyphs: whole.glyphs * head as i32 / length as i32,
        ..whole
    };
    let after = Material {
        width: whole.width - before.width,
        glyphs: whole.glyphs - before.glyphs,
        ..whole
    };
    let point = Discretionary {
        hyphen: em / 3 * i64::from(join == Join::Marked),
        hang: 0,
        replace: Material::default(),
        join,
    };
    [
        Item::Box(before),
        Item::Discretionary(point),
        Item::Box(after),
    ]
}
