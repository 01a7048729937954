//! Room that is asked for before a heading or a table, where no choice of lengths keeps it off the
//! foot of a column. It is the `.ne` that a package puts before its own headings.

use std::collections::{BTreeMap, VecDeque};

use crate::units::Units;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keep {
    pub need: Units,
    /// The last line of a paragraph may still be pending, and is to stay behind.
    pub breaks: bool,
}

/// Each under the passage that it stands before.
pub type Keeps = BTreeMap<usize, Keep>;

/// The requests that one pass adds. They are passages to the planner, but a survey does not count
/// them, so that a passage has the same number in every survey.
#[derive(Default)]
pub struct Additions {
    waiting: VecDeque<(usize, String)>,
    /// The planner's numbers for those that have been added.
    added: Vec<usize>,
}

impl Additions {
    pub fn new(keeps: &Keeps) -> Additions {
        let requests = keeps.iter().flat_map(|(&passage, keep)| {
            let flush = keep.breaks.then(|| ".br\n".into()).into_iter();
            let requests = flush.chain([format!(".ne {}u\n", keep.need.0)]);
            requests.map(move |request| (passage, request))
        });
        Additions {
            waiting: requests.collect(),
            added: Vec::new(),
        }
    }

    /// The request that is to be the planner's passage of this number, if any.
    pub fn take(&mut self, number: usize) -> Option<String> {
        let passage = self.surveyed(number);
        while self.waiting.front()?.0 < passage {
            self.waiting.pop_front();
        }
        if self.waiting.front()?.0 > passage {
            return None;
        }
        self.added.push(number);
        self.waiting.pop_front().map(|(_, request)| request)
    }

    pub fn has(&self, number: usize) -> bool {
        self.added.binary_search(&number).is_ok()
    }

    /// A survey's number for a passage of the planner's, or for the next if it has been added.
    pub fn surveyed(&self, number: usize) -> usize {
        number - self.added.partition_point(|&added| added < number)
    }
}

/// Adds a keep, or makes the one that is there enough for both.
pub fn merge(keeps: &mut Keeps, passage: usize, keep: Keep) {
    let known = keeps.entry(passage).or_insert(keep);
    (known.need, known.breaks) = (known.need.max(keep.need), known.breaks || keep.breaks);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn added_requests_leave_the_numbers_of_a_survey_as_they_were() {
        let keep = |breaks| Keep {
            need: Units(40),
            breaks,
        };
        let mut additions = Additions::new(&[(1, keep(true)), (2, keep(false))].into());
        let passages = (0..7).map(|number| {
            let request = additions.take(number);
            request.unwrap_or_else(|| additions.surveyed(number).to_string())
        });
        let expected = ["0", ".br\n", ".ne 40u\n", "1", ".ne 40u\n", "2", "3"];
        assert_eq!(Vec::from_iter(passages), expected);
    }
}
