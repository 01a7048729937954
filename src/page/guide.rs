//! Tells a pass which variant each paragraph is to take.
//!
//! A forecast can fail, as where a keep floats. So each paragraph's real place is compared with
//! it, and if they differ the choice is made afresh from there. A surprise then costs at most the
//! page that it happens on, and no further pass.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::choose::{Forecast, Galley, Spot, Weights};
use super::fault::{Fault, FaultKind};
use super::learn::Chapter;
use super::survey::{Column, Key, Place, Seen, Survey};
use crate::paragraph::Variant;

/// After a surprise the choice looks this many paragraphs ahead, and is renewed half way. To look
/// to the chapter's end each time would take time that grows with the square of its length.
const HORIZON: usize = 100;

/// A widow counts as much as this many paragraphs at their limit.
const PARAGRAPHS_PER_FAULT: i64 = 4;
const LEAST_FAULT: i64 = 100_000;
const DOUBT: i64 = 1500;

pub struct Guide {
    chapters: Vec<Chapter>,
    /// For each chapter, the choice for the whole of it.
    forecasts: Vec<Forecast>,
    weights: Weights,
    /// The chapter and the block of each paragraph.
    blocks: FxHashMap<Key, (usize, usize)>,
    course: Option<Course>,
}

/// The choice in force.
struct Course {
    chapter: usize,
    /// The column in which the chapter began.
    first_column: usize,
    /// The block of the first step.
    first_block: usize,
    steps: Vec<(usize, Spot)>,
}

/// What came of a chapter in a survey. `paragraphs` are those of the first.
fn outcome(chapter: &Chapter, paragraphs: &[Seen], survey: &Survey) -> Option<Forecast> {
    let mut outcome = Forecast::default();
    for (block, (first, layouts)) in paragraphs.iter().zip(&chapter.layouts).enumerate() {
        let seen = survey.find(first.key)?;
        let variant = (layouts.iter()).position(|layout| Some(layout.lines()) == seen.prescribed);
        (outcome.steps).push((variant.unwrap_or(0), seen.above.spot(seen.start.room)));
        let faults = survey.faults_of(first.key.0).filter(|_| first.key.1 == 0);
        outcome.faults.extend(faults.map(|kind| (block, kind)));
    }
    Some(outcome)
}

impl Guide {
    /// `survey` is the one that the chapters were made from.
    pub fn new(chapters: Vec<Chapter>, survey: &Survey) -> Guide {
        let variants = (chapters.iter().flat_map(|chapter| &chapter.layouts)).flatten();
        let dearest = variants.map(|variant| variant.cost).max().unwrap_or(0);
        let weights = Weights {
            fault: LEAST_FAULT.max(dearest.min(i32::MAX.into()) * PARAGRAPHS_PER_FAULT),
            doubt: DOUBT,
        };
        let blocks = chapters.iter().enumerate().flat_map(|(number, chapter)| {
            let seen = survey.seen[chapter.seen.clone()].iter().enumerate();
            seen.map(move |(block, seen)| (seen.key, (number, block)))
        });
        let choose = |chapter: &Chapter| {
            let galley = Galley {
                blocks: &chapter.blocks,
                heights: &chapter.heights,
                start: chapter.start,
                weights,
            };
            galley.choose()
        };
        Guide {
            forecasts: chapters.iter().map(choose).collect(),
            weights,
            blocks: blocks.collect(),
            chapters,
            course: None,
        }
    }

    /// Has a chapter set as in one of the `surveys`, unless the new choice is expected to have
    /// fewer faults. A choice that has not been tried may turn out worse.
    pub fn prefer_tried(&mut self, surveys: &[Survey]) {
        let weight = |forecast: &Forecast| -> i64 {
            forecast.faults.iter().map(|(_, kind)| kind.gravity()).sum()
        };
        for (chapter, forecast) in self.chapters.iter().zip(&mut self.forecasts) {
            let paragraphs = &surveys[0].seen[chapter.seen.clone()];
            let tried =
                (surveys[1..].iter()).filter_map(|survey| outcome(chapter, paragraphs, survey));
            if let Some(best) = tried.rev().min_by_key(weight)
                && weight(&best) <= weight(forecast)
            {
                *forecast = best;
            }
        }
    }

    /// Whether any paragraph is to take another length.
    pub fn changes_anything(&self) -> bool {
        let mut steps = self.forecasts.iter().flat_map(|forecast| &forecast.steps);
        steps.any(|&(variant, _)| variant > 0)
    }

    /// The faults that are expected to stay.
    pub fn faults(&self, survey: &Survey) -> Vec<Fault> {
        let chapters = self.chapters.iter().zip(&self.forecasts);
        let faults = chapters.flat_map(|(chapter, forecast)| {
            let fault = |&(block, kind): &(usize, FaultKind)| Fault {
                paragraph: survey.seen[chapter.seen.start + block].key.0,
                kind,
            };
            forecast.faults.iter().map(fault)
        });
        faults.collect()
    }

    /// The cost of the dearest variant that is chosen in the chapter of a paragraph.
    pub fn dearest_near(&self, key: Key) -> Option<i64> {
        let &(chapter, _) = self.blocks.get(&key)?;
        let chosen = self.chapters[chapter]
            .layouts
            .iter()
            .zip(&self.forecasts[chapter].steps);
        let chosen = chosen.filter_map(|(layouts, &(variant, _))| layouts.get(variant));
        chosen.map(|layout| layout.cost).max()
    }

    /// The variant for a paragraph that begins at `place` in `column`, if it has any.
    pub fn variant(&mut self, key: Key, place: Place, column: Column) -> Option<Rc<Variant>> {
        let &(number, block) = self.blocks.get(&key)?;
        let chapter = &self.chapters[number];
        self.course.take_if(|course| course.chapter != number);
        let course = self.course.get_or_insert_with(|| Course {
            chapter: number,
            first_column: place.column,
            first_block: 0,
            steps: self.forecasts[number].steps.clone(),
        });
        let step = block.wrapping_sub(course.first_block);
        let sees_the_end = course.first_block + course.steps.len() == chapter.blocks.len();
        let holds = course
            .steps
            .get(step)
            .filter(|(_, spot)| spot.room == place.room && (sees_the_end || step < HORIZON / 2));
        let variant = match holds {
            Some(&(variant, _)) => variant,
            None => {
                let columns = place.column - course.first_column;
                let mut start = column.spot(place.room);
                start.column = columns.min(chapter.heights.len() - 1);
                if columns == 0 {
                    start.lines = chapter.start.lines;
                }
                let galley = Galley {
                    blocks: &chapter.blocks[block..chapter.blocks.len().min(block + HORIZON)],
                    heights: &chapter.heights,
                    start,
                    weights: self.weights,
                };
                (course.first_block, course.steps) = (block, galley.choose().steps);
                course.steps[0].0
            }
        };
        chapter.layouts[block].get(variant).cloned()
    }
}
