//! A record of what a breaker considered.

pub use super::breakpoints::Break;
use super::input::Line;

/// The steps of one paragraph's breaking, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub events: Vec<Event>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A pass begins, and nodes are numbered afresh. Node 0 is the start of the paragraph.
    Pass(String),
    /// Glue that could shrink without limit was given finite shrink, as TeX does after its error.
    InfiniteShrink { item: usize },
    /// A line could run from node `via` to this item.
    Feasible {
        item: usize,
        kind: Break,
        via: usize,
        /// None if the line is overfull.
        badness: Option<i32>,
        penalty: i32,
        /// None if the break was taken for want of any other.
        demerits: Option<i64>,
    },
    /// A way to reach the last feasible break is kept.
    Node {
        serial: usize,
        line: usize,
        fitness: Fitness,
        hyphenated: bool,
        total: i64,
        previous: usize,
    },
    /// A greedy breaker ends a line at this item.
    Chosen {
        item: usize,
        kind: Break,
        line: usize,
        reason: &'static str,
    },
    /// A line of the result, counted from 1.
    Set { number: usize, line: Line },
}

/// TeX's classes of line, with TeX's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fitness {
    VeryLoose = 0,
    Loose = 1,
    Decent = 2,
    Tight = 3,
}

impl Fitness {
    pub(super) const ALL: [Fitness; 4] = [
        Fitness::VeryLoose,
        Fitness::Loose,
        Fitness::Decent,
        Fitness::Tight,
    ];

    pub(super) fn of(badness: i32, stretched: bool) -> Fitness {
        match (badness, stretched) {
            (..=12, _) => Fitness::Decent,
            (_, false) => Fitness::Tight,
            (..=99, true) => Fitness::Loose,
            _ => Fitness::VeryLoose,
        }
    }
}
