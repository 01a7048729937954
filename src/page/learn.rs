//! Turns what the passes have seen into chapters for the chooser.
//!
//! kpfill knows no macro package, so all that it knows of the room that a heading or a note takes
//! comes from where the probe went. A gap that a page ended in shows only part of itself. The rest
//! is taken from its *twins*: the gaps that were made by the same calls.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use super::choose::{self, Block, Gap, Note, Precedent, SHORT_PAGE, Spot};
use super::drift::Drift;
use super::fault::{Fault, FaultKind};
use super::keep::Keeps;
use super::survey::{Call, HEADING_LINES, Key, Role, Seen, Survey};
use crate::paragraph::Variant;
use crate::units::Units;

/// What any change of length costs, so that none is made for nothing.
const CHANGE: i64 = 200;

/// About what it costs to break a paragraph anew around a hyphen.
const HYPHEN: i64 = 1500;

/// A gap of more lines than this holds more than white space.
const WHITE_LINES: i64 = 2;

/// A table that begins with room for no more lines than this may leave its head behind.
const TABLE_HEAD_LINES: i64 = 10;

/// The most lines that a heading takes, with the space around it.
const HEADING_DEPTH: i64 = 6;

/// What has been found out that no one survey shows.
#[derive(Default)]
pub struct Lessons {
    /// For each paragraph's gap, the rooms with which groff really stranded something.
    pub strands: BTreeMap<usize, (Vec<Units>, FaultKind)>,
    pub drift: BTreeMap<usize, Drift>,
    /// The paragraphs that groff's output shows to be headings.
    pub headings: BTreeSet<usize>,
    /// One for every head that is known. To keep only those that are stranded would strand others.
    pub known_keeps: Keeps,
    /// Those that the next pass is to have.
    pub keeps: Keeps,
}

/// The paragraphs from one page that the author begins to the next.
pub struct Chapter {
    /// Those of the first survey.
    pub seen: Range<usize>,
    pub blocks: Vec<Block>,
    /// For each block, the layout of each of its variants, if it has any.
    pub layouts: Vec<Vec<Rc<Variant>>>,
    pub heights: Vec<Units>,
    pub start: Spot,
}

/// How a gap fell in one pass.
#[derive(Clone, Copy)]
struct Fall {
    room: Units,
    need: Units,
    /// The distance to the next paragraph, from the last one or from the top of a later column.
    distance: Units,
    turns: usize,
}

/// What the twins of a gap have in common.
#[derive(Clone, Copy, Default)]
struct Kin {
    height: Option<Units>,
    need: Units,
    after_full: Option<Units>,
    carried: Option<Units>,
    /// One has ended a column with much room left, and none has failed to end it.
    ejects: bool,
}

pub struct Learner<'a> {
    /// The first has the variants.
    surveys: &'a [Survey],
    lessons: &'a Lessons,
    /// Where the text of most columns begins, and where their trap stands.
    top: Units,
    foot: Units,
    /// What a note takes besides its text, and what the first of a column takes besides that.
    padding: Units,
    separator: Units,
    /// With less room than this, a later note and the first of a column have ended it.
    note_needs: [Units; 2],
    falls: FxHashMap<Key, Vec<Fall>>,
    kin: FxHashMap<u64, Kin>,
}

/// The value that occurs most often; the least of them in a tie.
pub fn commonest(values: impl Iterator<Item = Units>) -> Option<Units> {
    let mut values: Vec<Units> = values.collect();
    values.sort_unstable();
    let runs = values.chunk_by(|a, b| a == b).rev();
    runs.max_by_key(|run| run.len()).map(|run| run[0])
}

/// The same for twins.
fn signature(survey: &Survey, index: usize) -> u64 {
    let mut hasher = FxHasher::default();
    let passages = survey.after(index).iter();
    passages.for_each(|passage| passage.shape.hash(&mut hasher));
    for seen in survey.seen.iter().skip(index).take(2) {
        (seen.leading, &seen.font).hash(&mut hasher);
    }
    // The start of a paragraph, up to a trap in it, is part of the gap.
    let next = survey.seen.get(index + 1).map(|next| next.key);
    (next.map(|key| (key.1 > 0).then_some(key))).hash(&mut hasher);
    hasher.finish()
}

/// How a paragraph fell in a survey, if it crossed the end of a column, had a note or made a fault.
fn precedent(survey: &Survey, key: Key, more_lines: i64) -> Option<Precedent> {
    let index = survey.index_at(key.0)?;
    let (seen, next) = (&survey.seen[index], survey.seen.get(index + 1));
    let faults: Vec<FaultKind> = survey.faults_of(key.0).collect();
    let to = next.map_or(Spot::default(), |next| Spot {
        column: next.start.column - seen.start.column,
        ..next.above.spot(next.start.room)
    });
    // A hyphen that the first pass has left may yet be moved, and then the paragraph may fall otherwise.
    let is_final = seen.prescribed.is_some()
        || seen.variants.is_empty()
        || !faults.contains(&FaultKind::Hyphen);
    let is_eventful = to.column > 0 || !faults.is_empty() || !seen.calls.is_empty();
    (seen.key == key && is_final && is_eventful).then(|| Precedent {
        room: seen.start.room,
        lines: (seen.prescribed).unwrap_or((seen.lines as i64 + more_lines).max(1) as usize),
        to,
        faults,
    })
}

/// The room that a note asks for, if its macro looks at the room itself and uses no `.ne`.
fn note_need(surveys: &[Survey], is_first: bool) -> Units {
    let rooms = |has_turned: bool| {
        let calls = surveys
            .iter()
            .flat_map(|survey| &survey.seen)
            .flat_map(|seen| &seen.calls);
        let notes = calls.filter(|call| call.text > Units::ZERO && call.found.1 == is_first);
        notes
            .filter(move |call| call.has_turned == has_turned)
            .map(|call| call.found.0)
    };
    let enough = rooms(false).min().unwrap_or_default();
    let too_little = rooms(true).filter(|&room| room < enough).max();
    too_little.map_or(Units::ZERO, |room| room + Units(1))
}

impl Kin {
    fn of(falls: &[Fall], leading: Units) -> Kin {
        let stayed = || falls.iter().filter(|fall| fall.turns == 0);
        let turned = || falls.iter().filter(|fall| fall.turns > 0);
        let height = commonest(stayed().map(|fall| fall.distance));
        let asked = falls.iter().map(|fall| fall.need).max().unwrap_or_default();
        // A macro may also look at the room itself, and end the column.
        let enough = stayed().map(|fall| fall.room).min();
        let too_little = turned().filter(|fall| {
            height.is_some_and(|height| fall.room > height) && Some(fall.room) < enough
        });
        let carried = |is_full: bool| {
            let falls = turned().filter(|fall| (fall.room <= Units::ZERO) == is_full);
            commonest(falls.map(|fall| fall.distance))
        };
        let is_ejection = |fall: &Fall| {
            fall.turns > 1 || fall.room >= asked.max(fall.distance) + leading * (WHITE_LINES + 1)
        };
        Kin {
            height,
            need: too_little.fold(asked, |need, fall| need.max(fall.room + Units(1))),
            after_full: carried(true),
            carried: carried(false),
            ejects: height.is_none() && turned().any(is_ejection),
        }
    }
}

impl<'a> Learner<'a> {
    /// There is at least one survey.
    pub fn new(surveys: &'a [Survey], lessons: &'a Lessons) -> Learner<'a> {
        let first = &surveys[0];
        let starts = first.seen.iter().map(|seen| seen.start.position);
        let top = commonest(first.columns.iter().filter_map(|column| column.top));
        let top = top.or(starts.min()).unwrap_or_default();
        let extra = |is_first: bool| {
            let calls = first.seen.iter().flat_map(|seen| &seen.calls);
            let notes = calls.filter(|call| call.is_first == is_first && call.text > Units::ZERO);
            commonest(notes.filter_map(|call| Some(call.taken? - call.text)))
        };
        let padding = extra(false).unwrap_or_default();

        let mut falls = FxHashMap::<Key, Vec<Fall>>::default();
        let mut twins = FxHashMap::<u64, (Vec<Fall>, Units)>::default();
        for survey in surveys {
            for (index, pair) in survey.seen.windows(2).enumerate() {
                let (seen, next) = (&pair[0], pair[1].start);
                let turns = next.column - seen.end.column;
                let fall = Fall {
                    room: seen.end.room,
                    need: seen.need,
                    distance: match turns {
                        0 => next.position - seen.end.position,
                        _ => (next.position - top).max(Units::ZERO),
                    },
                    turns,
                };
                falls.entry(seen.key).or_default().push(fall);
                let twins = twins.entry(signature(survey, index));
                twins.or_insert((Vec::new(), seen.leading)).0.push(fall);
            }
        }
        let kin = twins.into_iter();
        Learner {
            surveys,
            lessons,
            top,
            foot: commonest(first.columns.iter().filter_map(|column| column.foot)).unwrap_or(top),
            padding,
            note_needs: [false, true].map(|is_first| note_need(surveys, is_first)),
            separator: extra(true).map_or(Units::ZERO, |extra| (extra - padding).max(Units::ZERO)),
            falls,
            kin: (kin.map(|(key, (falls, leading))| (key, Kin::of(&falls, leading)))).collect(),
        }
    }

    /// The chapters, with the variants that their paragraphs' limits allow or with all.
    pub fn chapters(&self, is_limited: bool) -> Vec<Chapter> {
        let (mut chapters, mut blocks, mut layouts) = (Vec::new(), Vec::new(), Vec::new());
        for (index, seen) in self.surveys[0].seen.iter().enumerate() {
            let mut allowed = seen.variants.clone();
            allowed.retain(|variant| !is_limited || variant.cost <= seen.limit);
            let block = self.block(index, &allowed);
            let is_last = block.gap.ends_chapter;
            blocks.push(block);
            layouts.push(allowed);
            if is_last {
                let seen = index + 1 - blocks.len()..index + 1;
                chapters.push(Chapter {
                    heights: self.heights(seen.clone(), &blocks),
                    start: Spot {
                        room: self.surveys[0].seen[seen.start].start.room,
                        lines: SHORT_PAGE + 1,
                        ..Spot::default()
                    },
                    seen,
                    blocks: std::mem::take(&mut blocks),
                    layouts: std::mem::take(&mut layouts),
                });
            }
        }
        chapters
    }

    /// The faults that the probe met in the last survey.
    pub fn faults(&self) -> Vec<Fault> {
        let Some(survey) = self.surveys.last() else {
            return Vec::new();
        };
        let (mut faults, mut first_column) = (Vec::new(), None);
        for (index, seen) in survey.seen.iter().enumerate() {
            faults.extend(seen.faults());
            let (gap, next) = (self.gap(survey, index), survey.seen.get(index + 1));
            let first = *first_column.get_or_insert(seen.start.column);
            let kind = match next {
                _ if gap.ends_chapter => {
                    first_column = None;
                    let depth = seen.end.position - self.top;
                    let is_short = depth * 2 < seen.leading * (2 * i64::from(SHORT_PAGE) + 1);
                    (is_short && !gap.has_ink && seen.end.column > first)
                        .then_some(FaultKind::ShortLastPage)
                }
                Some(next) if self.is_heading(survey, index) && !gap.has_ink => {
                    (next.start.column > seen.end.column).then_some(FaultKind::Heading)
                }
                _ => None,
            };
            let paragraph = seen.key.0;
            faults.extend(kind.map(|kind| Fault { paragraph, kind }));
        }
        faults
    }

    /// Whether groff may set the last survey's document with faults that the probe did not meet.
    pub fn is_in_doubt(&self) -> bool {
        self.surveys.last().is_some_and(|survey| {
            let is_in_doubt = |(index, pair): (usize, &[Seen])| {
                let seen = &pair[0];
                let resizes = (survey.written.get(seen.key.0)).is_some_and(|it| it.resizes);
                let may_be_heading = resizes && seen.lines <= HEADING_LINES;
                pair[1].start.column > seen.end.column
                    && (may_be_heading || self.gap(survey, index).has_ink)
            };
            let is_table = |passage: &super::survey::Written| passage.role == Role::Table;
            !self.lessons.drift.is_empty()
                || (survey.written.iter())
                    .any(|passage| matches!(passage.role, Role::Formula | Role::Stored))
                || (survey.seen.iter()).any(|seen| seen.is_declined && seen.lines > 1)
                || survey.seen.windows(2).enumerate().any(is_in_doubt)
                || (survey.seen.len().checked_sub(1))
                    .is_some_and(|last| survey.after(last).iter().any(is_table))
        })
    }

    /// Whether a paragraph is a heading over the next, or over the one after another heading.
    fn is_heading(&self, survey: &Survey, index: usize) -> bool {
        let seen = &survey.seen[index];
        self.lessons.headings.contains(&seen.key.0)
            || survey.stands_out(&seen.font, seen.size)
                && match &survey.seen[index + 1..] {
                    [next, ..] if seen.is_heading_over(next) => true,
                    [next, text, ..] => next.is_heading_over(text) && seen.is_heading_over(text),
                    _ => false,
                }
    }

    fn block(&self, index: usize, layouts: &[Rc<Variant>]) -> Block {
        let survey = &self.surveys[0];
        let seen = &survey.seen[index];
        let Drift {
            lines: more_lines,
            excess,
            excess_after,
        } = self
            .lessons
            .drift
            .get(&seen.key.0)
            .copied()
            .unwrap_or_default();
        let as_seen = || choose::Variant {
            lines: (seen.lines as i64 + more_lines).max(1) as usize,
            notes_after: seen.calls.iter().map(|call| call.lines).collect(),
            ..choose::Variant::default()
        };
        let variant = |(number, layout): (usize, &Rc<Variant>)| {
            let calls = seen.calls.iter();
            let notes_after: Vec<usize> =
                calls.map(|call| layout.lines_within(call.items)).collect();
            // A page that ends before a note is settled without the text after that.
            let is_stuck = notes_after.iter().any(|&line| {
                line + 1 < layout.lines()
                    && layout.hyphens.first().is_some_and(|&first| first <= line)
            });
            choose::Variant {
                lines: layout.lines(),
                cost: layout.cost + CHANGE * i64::from(number > 0),
                hyphens: layout.hyphens.clone(),
                hyphen_cost: (!is_stuck).then_some(HYPHEN + layout.cost),
                notes_after,
            }
        };
        let mut variants: Vec<_> = layouts.iter().enumerate().map(variant).collect();
        if variants.is_empty() {
            variants.push(as_seen());
        }
        for variant in &mut variants {
            let last = variant.lines - 1;
            (variant.notes_after.iter_mut()).for_each(|line| *line = last.min(*line));
        }
        // The first pass does not allow for the drift that it reveals.
        let untrue = usize::from(!self.lessons.drift.is_empty());
        let next = survey.seen.get(index + 1);
        let kept = seen.key.0 + 1..=next.map_or(usize::MAX, |next| next.key.0.max(seen.key.0 + 1));
        Block {
            variants,
            leading: seen.leading,
            excess,
            excess_after,
            continues: seen.key.1 > 0,
            is_heading: self.is_heading(survey, index),
            notes: seen.calls.iter().map(|call| self.note(call)).collect(),
            gap: self.gap(survey, index),
            precedents: (self.surveys.iter().skip(untrue))
                .filter(|survey| {
                    let keeps = [&survey.keeps, &self.lessons.keeps];
                    let [then, now] = keeps.map(|keeps| keeps.range(kept.clone()));
                    then.eq(now)
                })
                .filter_map(|survey| precedent(survey, seen.key, more_lines))
                .collect(),
        }
    }

    fn note(&self, call: &Call) -> Note {
        let is_note = call.text > Units::ZERO;
        let separator = self.separator * i64::from(is_note);
        Note {
            need: call.need.max(self.note_needs[0] * i64::from(is_note)),
            first_need: call.need.max(self.note_needs[1] * i64::from(is_note)),
            height: match call.taken {
                Some(taken) => taken - separator * i64::from(call.is_first),
                None => call.text + self.padding * i64::from(is_note),
            },
            separator,
        }
    }

    /// The gap after a paragraph.
    fn gap(&self, survey: &Survey, index: usize) -> Gap {
        let (seen, passages) = (&survey.seen[index], survey.after(index));
        let falls = self.falls.get(&seen.key).map_or(&[][..], Vec::as_slice);
        let kin = self
            .kin
            .get(&signature(survey, index))
            .copied()
            .unwrap_or_default();
        let page_end = passages
            .iter()
            .position(|passage| passage.role == Role::NewPage);
        let passages = &passages[..page_end.unwrap_or(passages.len())];

        let own = falls
            .iter()
            .find(|fall| fall.turns == 0)
            .map(|fall| fall.distance);
        let guess = falls.first().map(|fall| {
            let dropped = if fall.room < fall.need {
                Units::ZERO
            } else {
                fall.room
            };
            dropped.max(Units::ZERO) + fall.distance
        });
        let height = own.or(kin.height).or(guess).unwrap_or_default();
        let is_last = index + 1 == survey.seen.len();
        let has_table = passages.iter().any(|passage| passage.role == Role::Table);
        let text = passages.iter().filter(|it| it.role == Role::Text).count() as i64;
        // A table or a long display may be all that has ended the column, unless it was kept whole.
        let is_long = text > HEADING_DEPTH && seen.leading * 2 * text > seen.end.room;
        let may_fill = has_table || is_long && seen.need <= seen.end.room;
        let ends_chapter = is_last || page_end.is_some() || kin.ejects && !may_fill;
        let has_ink = passages.iter().any(|passage| passage.role != Role::Control)
            || !ends_chapter && height > seen.leading * WHITE_LINES;
        let carried = (kin.carried).unwrap_or(match has_ink {
            true => height - seen.leading.min(height),
            false => Units::ZERO,
        });

        let strands = self.lessons.strands.get(&seen.key.0);
        let turned = falls.iter().filter(|fall| fall.turns > 0);
        let mut tried: Vec<_> = turned.map(|fall| (fall.room, fall.distance)).collect();
        tried.extend(is_last.then_some((seen.end.room, Units::ZERO)));
        tried.retain(|(room, _)| strands.is_none_or(|(rooms, _)| !rooms.contains(room)));
        let start = seen.last_passage + 1;
        let mut keeps = self.lessons.keeps.range(start..=start + passages.len());
        let is_kept =
            keeps.clone().next().is_some() || self.lessons.keeps.contains_key(&seen.key.0);
        // Where a keep stands is known only if nothing is set before it, or nothing after.
        let white = passages
            .iter()
            .take_while(|it| it.role == Role::Control)
            .count();
        let next = survey.seen.get(index + 1).map(|next| next.key.0);
        let need = keeps
            .next()
            .map_or(Units::ZERO, |(&passage, keep)| match passage {
                _ if Some(passage) == next => height + keep.need,
                _ => keep.need * i64::from(passage <= start + white),
            });
        tried.retain(|&(room, _)| room <= Units::ZERO || room >= need);
        let strands = strands.filter(|_| !is_kept);
        // A few lines of unfilled text may be a heading. A package's own headings look after themselves.
        let may_strand = match has_table {
            true => seen.leading * TABLE_HEAD_LINES,
            false => height * i64::from(text > 0 && height <= seen.leading * HEADING_DEPTH),
        };
        Gap {
            height,
            need: kin.need.max(need),
            divides_from: has_table.then_some(seen.first_need.max(need)),
            after_full: kin.after_full.unwrap_or(carried),
            carried,
            has_ink,
            strands: strands.and_then(|(rooms, kind)| {
                let (least, most) = (*rooms.iter().min()?, *rooms.iter().max()?);
                Some((least - seen.leading..=most + seen.leading, *kind))
            }),
            may_strand: may_strand * i64::from(!is_kept),
            tried,
            ends_chapter,
            may_skip_page: page_end != Some(0),
        }
    }

    /// The height of each column of a chapter. Those that begin in mid-page or under a float are
    /// shorter than the rest.
    fn heights(&self, chapter: Range<usize>, blocks: &[Block]) -> Vec<Units> {
        let survey = &self.surveys[0];
        let seen = &survey.seen[chapter];
        let first = seen[0].start.column;
        let columns = &survey.columns[first..=seen[seen.len() - 1].end.column];
        let foot = commonest(columns[1..].iter().filter_map(|column| column.foot));
        let foot = foot.filter(|_| columns.len() > 3).unwrap_or(self.foot);
        let usual =
            commonest(columns.iter().filter_map(|column| column.top)).filter(|_| columns.len() > 3);
        let usual = usual.unwrap_or(self.top);
        let mut tops: Vec<Units> = columns
            .iter()
            .map(|column| column.top.unwrap_or(usual))
            .collect();
        for (pair, block) in seen.windows(2).zip(blocks) {
            let (end, next, gap) = (pair[0].end, pair[1].start, &block.gap);
            if next.column > end.column && !gap.has_ink {
                let carried = if end.room > Units::ZERO {
                    gap.carried
                } else {
                    gap.after_full
                };
                tops[next.column - first] = next.position - carried;
            }
        }
        tops[0] = usual;
        while tops.pop_if(|top| *top == usual).is_some() {}
        tops.into_iter()
            .chain([usual])
            .map(|top| (foot - top).max(seen[0].leading))
            .collect()
    }
}
