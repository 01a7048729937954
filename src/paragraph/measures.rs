//! The measure of each line of a paragraph that is not yet settled.

use crate::linebreak::Shape;
use crate::probe::State;
use crate::units::Units;

/// Where a line lies, within the line that groff would give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub indent: Units,
    pub measure: Units,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measures {
    /// What groff gives each line. The last repeats.
    given: Vec<Units>,
    /// The first line keeps the extent that held before a trap.
    carried: Option<Extent>,
}

impl Measures {
    /// `given` is not empty.
    pub fn new(given: Vec<Units>) -> Measures {
        Measures {
            given,
            carried: None,
        }
    }

    /// The measures that a trap leaves, if it has changed them.
    pub fn after_trap(before: &State, after: &State) -> Option<Measures> {
        // When groff breaks a line itself, the next is already begun as the trap springs. Macros for
        // drop caps and run-arounds count on that. In a new column it would only overhang.
        let carried = Extent {
            indent: before.next_indent - after.next_indent,
            measure: before.next_measure(),
        };
        let has_changed =
            (before.next_length, before.next_indent) != (after.next_length, after.next_indent);
        has_changed.then(|| Measures {
            given: vec![after.next_measure()],
            carried: (!after.is_on_later_page_than(before)).then_some(carried),
        })
    }

    /// What groff gives a line, counted from 0.
    pub fn given(&self, line: usize) -> Units {
        let measure = self.given.get(line).or(self.given.last());
        measure.copied().unwrap_or_default()
    }

    /// The measures once `count` lines are settled.
    pub fn after(&self, count: usize) -> Measures {
        Measures::new(self.given[count.min(self.given.len() - 1)..].to_vec())
    }

    /// Where a line lies, given the indent and measure that the author's shape has for it.
    pub fn extent(&self, line: usize, shaped: Option<(Units, Units)>) -> Extent {
        let given = self.given(line);
        match (shaped, self.carried) {
            (Some((indent, measure)), _) => Extent {
                indent,
                measure: measure.min(given - indent),
            },
            (_, Some(carried)) if line == 0 => carried,
            _ => Extent {
                indent: Units::ZERO,
                measure: given,
            },
        }
    }

    /// The shape for the breakers. `extent` may differ from line to line for `shaped` lines.
    pub fn shape(&self, shaped: usize, extent: impl Fn(usize) -> Extent) -> Shape {
        let distinct = shaped.max(self.given.len());
        let mut shape = Shape {
            first: (0..distinct).map(|line| extent(line).measure).collect(),
            rest: extent(distinct).measure,
        };
        while shape.first.pop_if(|last| *last == shape.rest).is_some() {}
        shape
    }
}
