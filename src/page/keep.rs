//! Room that is asked for before a heading or a table, where no choice of lengths keeps it off the
//! foot of a column. It is the `.ne` that a package puts before its own headings.

use std::collections::{BTreeMap, VecDeque};

use super::fault::FaultKind;
use super::learn::{HEADING_DEPTH, Learner, Lessons, TABLE_HEAD_LINES};
use super::survey::{HEADING_LINES, Role, Survey, Written};
use crate::units::Units;

/// The lines that a table's head and its next row take, without text blocks and with them.
const TABLE_START: [i64; 2] = [4, 7];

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

/// A keep for every head. To move only those that are stranded would strand others further on.
pub fn of(survey: &Survey, learner: &Learner, lessons: &Lessons) -> Keeps {
    let mut keeps = Keeps::new();
    // The room that the next paragraph takes with it, if that is a heading.
    let mut next_need = None;
    for (index, seen) in survey.seen.iter().enumerate().rev() {
        let (gap, passages) = (learner.gap(survey, index), survey.after(index));
        let (start, lines) = (seen.last_passage + 1, |count| seen.leading * count);
        let to_text = gap.height + next_need.take().unwrap_or(seen.leading + Units(1));
        if seen.is_off {
            continue;
        }
        let strands = lessons.strands.get(&seen.key.0);
        let too_little = strands.iter().flat_map(|(rooms, _)| rooms);
        let too_little = too_little.filter(|&&room| room <= lines(TABLE_HEAD_LINES + 2));
        let enough = too_little.max().map(|&room| room + seen.leading);

        let is_short = gap.height <= lines(HEADING_DEPTH + 2);
        let has_heading = lessons.heads.contains(&start)
            && gap.has_ink
            && is_short
            && !gap.ends_chapter
            && passages
                .iter()
                .all(|it| matches!(it.role, Role::Control | Role::Text));
        let mut need = has_heading.then_some(to_text);
        let mut breaks_off = |passage, need| keeps.insert(passage, Keep { need, breaks: true });
        for (at, has_blocks) in tables(passages) {
            let own = lines(TABLE_START[usize::from(has_blocks)]);
            match caption_lines(&passages[..at]) {
                _ if !lessons.heads.contains(&(start + at)) => {}
                Some(caption) => need = Some(own + lines(2 * caption as i64)),
                None if strands.is_some_and(|(_, kind)| *kind == FaultKind::TableHead) => {
                    breaks_off(start + at, lines(TABLE_HEAD_LINES));
                }
                None => _ = breaks_off(start + at, own),
            }
        }
        let need = need.map(|need| need.max(enough.unwrap_or_default()));
        need.into_iter()
            .for_each(|need| _ = breaks_off(start, need));

        let below = need.or(enough).max((!gap.has_ink).then_some(to_text));
        let next = survey.seen.get(index + 1).filter(|_| !gap.ends_chapter);
        let before = index.checked_sub(1).map(|before| survey.after(before));
        let last_set = before.and_then(|all| all.iter().rfind(|it| it.role != Role::Control));
        // Bold type under a figure is its caption, which belongs with what is above it.
        let is_caption = last_set.is_some_and(|passage| passage.role == Role::Figure);
        if let Some((below, next)) = below.zip(next)
            && learner.is_heading(survey, index)
            && (!is_caption || seen.size > next.size)
        {
            let need = lines(seen.lines as i64) + below;
            let breaks = survey.begins_with_spaces(seen.key.0);
            keeps.insert(seen.key.0, Keep { need, breaks });
            next_need = Some(need);
        }
    }
    keeps
}

/// Where each table begins, and whether it has text blocks.
fn tables(passages: &[Written]) -> impl Iterator<Item = (usize, bool)> {
    let is_table = |at: usize| passages.get(at).is_some_and(|it| it.role == Role::Table);
    let starts = (0..passages.len()).filter(move |&at| at == 0 || !is_table(at - 1));
    (starts.filter(move |&at| is_table(at))).map(move |at| (at, is_table(at + 1)))
}

/// The lines of text in the passages before a table, if they set no more than its caption.
fn caption_lines(passages: &[Written]) -> Option<usize> {
    let count = |role| passages.iter().filter(|it| it.role == role).count();
    let lines = count(Role::Text);
    (lines <= HEADING_LINES && lines + count(Role::Control) == passages.len()).then_some(lines)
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
