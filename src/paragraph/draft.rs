//! A paragraph while it is being collected: its items, and where each stands in the input.

use super::findings::{Reason, Tally, Traced};
use super::mark::{Action, Spot};
use super::outline::Outline;
use crate::linebreak::item::{INFINITE_PENALTY, Item, Material};
use crate::linebreak::{Layout, Policy};
use crate::probe::{Mode, State};
use crate::settings::{Scale, Settings};
use crate::troff::source::Origin;
use crate::units::{ScaledPoints, Units};

/// A font, by its place in the list of those met so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FontId(pub u32);

/// What may be put just before some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Footing {
    /// Anything.
    #[default]
    Free,
    /// Whole lines, but no motion.
    Lines,
    /// Only requests, since an input trap is counting text lines.
    Requests,
}

/// How a line is broken inside a macro call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seam {
    /// It is not in a call.
    #[default]
    Text,
    /// By a string in the argument, which ends the input line when the macro reads it for this
    /// time. The earlier readings are tests and measurements.
    Strings(u8),
    /// By making two calls of the one.
    Calls,
}

/// What the breakers need not know about an item.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anchor {
    /// Where the next line begins if this item is broken at.
    pub spot: Spot,
    pub footing: Footing,
    pub seam: Seam,
    /// The spaces of a gap, which end at `spot`.
    pub spaces: u32,
    /// How far the width may be wrong: always for a box, and when broken at for the rest.
    pub slop: Units,
    /// How far the count of glyphs may be wrong.
    pub doubt: i32,
    /// The part of a gap that `.ss` scales.
    pub space: Units,
    /// The font, if it is one to letterspace.
    pub font: Option<FontId>,
    /// groff might find a break here that kpfill cannot make.
    pub hides_breaks: bool,
    /// The author's `\p` makes this break.
    pub forced: bool,
}

/// A gap between words.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub width: Units,
    pub penalty: Option<i32>,
    pub anchor: Anchor,
    /// Something follows, so the anchor has its spot.
    placed: bool,
}

impl Gap {
    pub fn new(width: Units, space: Units, spaces: usize) -> Gap {
        let anchor = Anchor {
            space: space.min(width).max(Units::ZERO),
            spaces: u32::try_from(spaces).unwrap_or_default(),
            ..Anchor::default()
        };
        Gap {
            width,
            penalty: None,
            anchor,
            placed: false,
        }
    }

    /// A gap at which groff could break a line and kpfill cannot.
    pub fn out_of_reach(mut self) -> Gap {
        self.penalty = Some(INFINITE_PENALTY);
        self.anchor.hides_breaks = true;
        self
    }
}

/// What a passage is to the line that it stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Text whose fonts are known.
    Text,
    /// The same, but it may change or restore the type size.
    SizedText,
    /// A macro call that sets text of which only the width is known.
    Opaque,
    /// It sets nothing in this paragraph, but may set a footnote.
    Aside,
}

/// Passages in a row that have one role and begin in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub role: Role,
    pub size: ScaledPoints,
    pub ligatures: u8,
    /// Word and sentence space; `None` if a passage changes them.
    pub spacing: Option<(i32, i32)>,
}

/// A control line that has taken troff out of the paragraph, perhaps only for a while.
#[derive(Clone, Debug)]
pub struct Absence {
    pub passage: usize,
    /// The state before it.
    pub before: State,
    /// troff has not obeyed requests all the while, so the probe's line may hold some as text.
    pub is_blind: bool,
    /// The paragraph's line is known to be waiting in its environment or outside a box.
    pub waits: bool,
}

pub struct Draft {
    pub number: usize,
    pub origin: Origin,
    /// How many paragraphs this one interrupts.
    pub depth: usize,
    pub settings: Settings,
    pub scale: Scale,
    pub policy: Policy,
    /// The state in which it began.
    pub opening: State,
    pub mode: Mode,
    pub space: Units,
    pub monospaced: bool,

    /// What is not yet committed to lines.
    pub items: Vec<Item>,
    pub anchors: Vec<Anchor>,
    /// Each with the number of its first passage.
    pub stretches: Vec<(usize, Stretch)>,
    /// The gap after the last item, which the paragraph may yet end without.
    pub gap: Option<Gap>,
    /// Where the first uncommitted line begins.
    pub start: Anchor,
    /// What must happen before the paragraph is opened.
    pub prelude: Option<Action>,
    /// groff had begun the first line before the paragraph was opened.
    pub begun: bool,
    /// The last passage that set something.
    pub last_passage: usize,
    /// That passage ends in a letter and a hyphen.
    pub ends_in_hyphen: bool,
    pub outline: Outline,
    /// Lines, counted from the first uncommitted one, that end a page.
    pub unhyphenated: Vec<usize>,
    /// The breaks, unless something has changed since they were chosen.
    pub layout: Option<Layout>,
    pub trace: Option<Traced>,
    /// The number of items at which lines are committed without waiting for the end.
    pub window: usize,
    pub committed: usize,
    /// Marks have been made, so the guard has been opened.
    pub guarded: bool,
    pub tally: Tally,
    pub declined: Option<Reason>,
    /// A heading, display or footnote goes with it, so troff may move more than its lines.
    pub is_led: bool,

    /// The probe's pending line ends as the real one does.
    pub mirrored: bool,
    /// The uncommitted lines that the probe has moved down by.
    pub stepped: i64,
    /// The probe will tell if the diversion that holds the paragraph is filled again.
    pub watched: bool,
    pub absence: Option<Absence>,
}

impl Draft {
    /// Notes the role of a passage and the states around it. `after` is withheld if the passage
    /// depends on the word space.
    pub fn enter(&mut self, passage: usize, role: Role, before: &State, after: Option<&State>) {
        let spacing = |state: &State| (state.space, state.sentence_space);
        let stretch = Stretch {
            role,
            size: before.size,
            ligatures: before.shaping.ligatures,
            spacing: Some(spacing(before)).filter(|&same| Some(same) == after.map(spacing)),
        };
        if self
            .stretches
            .last()
            .is_none_or(|(_, last)| *last != stretch)
        {
            self.stretches.push((passage, stretch));
        }
        if role != Role::Aside {
            self.last_passage = passage;
        }
    }

    /// Notes that something stands at `spot`, even if it has no width.
    pub fn touch(&mut self, spot: Spot, footing: Footing) {
        if let Some(gap) = self.gap.as_mut().filter(|gap| !gap.placed) {
            (gap.anchor.spot, gap.anchor.footing, gap.placed) = (spot, footing, true);
        }
    }

    /// Whether the last gap still waits for what follows it.
    pub fn ends_in_open_gap(&self) -> bool {
        self.gap.is_some_and(|gap| !gap.placed)
    }

    /// Adds a gap. Two with nothing visible between them become one, which breaks at the second.
    pub fn push_gap(&mut self, mut gap: Gap) {
        if let Some(earlier) = self.gap.take() {
            gap.width += earlier.width;
            gap.anchor.slop += earlier.anchor.slop + earlier.width;
            gap.anchor.space = gap.anchor.space.max(earlier.anchor.space).min(gap.width);
            gap.penalty = gap
                .penalty
                .or(earlier.penalty.filter(|_| !earlier.anchor.forced));
        }
        self.gap = Some(gap);
    }

    /// Adds an item, after the gap if there is one.
    pub fn push(&mut self, item: Item, anchor: Anchor) {
        self.settle_gap();
        self.items.push(item);
        self.anchors.push(anchor);
        self.layout = None;
    }

    /// Makes items of the gap, now that something visible follows it.
    #[inline]
    pub fn settle_gap(&mut self) {
        let Some(Gap {
            width,
            penalty,
            anchor,
            placed,
        }) = self.gap.take()
        else {
            return;
        };
        if self.items.is_empty() {
            self.push_fixed(
                width,
                Anchor {
                    slop: width,
                    ..anchor
                },
            );
        } else if penalty.is_some() || !placed {
            self.push_glue(width, penalty.or(Some(INFINITE_PENALTY)), anchor);
        } else {
            self.items.push(Item::Glue(self.policy.glue(width)));
            self.anchors.push(anchor);
        }
    }

    pub fn push_glue(&mut self, width: Units, penalty: Option<i32>, anchor: Anchor) {
        if let Some(penalty) = penalty {
            self.push(Item::Penalty(penalty), anchor);
        }
        self.push(Item::Glue(self.policy.glue(width)), anchor);
    }

    /// Adds a width that neither letterspacing nor scaling touches.
    pub fn push_fixed(&mut self, width: Units, anchor: Anchor) {
        let material = Material {
            width,
            locks_scale: true,
            ..Material::default()
        };
        self.push(Item::Box(material), anchor);
    }

    /// Forbids letterspacing on the line that holds the last box.
    pub fn lock_track(&mut self) {
        if let Some(Item::Box(last)) = self.items.last_mut() {
            (last.locks_track, last.locks_scale) = (true, true);
        }
    }

    /// Forbids every break among the items so far.
    pub fn freeze(&mut self) {
        let gap = self.gap.take();
        let (items, anchors) = (
            std::mem::take(&mut self.items),
            std::mem::take(&mut self.anchors),
        );
        for (item, anchor) in items.into_iter().zip(anchors) {
            match item {
                Item::Penalty(_) => {}
                Item::Glue(glue) => self.push_glue(glue.width, Some(INFINITE_PENALTY), anchor),
                Item::Discretionary(point) => self.push(Item::Box(point.replace), anchor),
                _ => self.push(item, anchor),
            }
        }
        self.gap = gap;
    }

    pub fn decline(&mut self, reason: Reason) {
        self.declined.get_or_insert(reason);
    }
}
