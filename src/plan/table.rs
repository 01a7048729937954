//! Tables: their text blocks are planned in the state that tbl's output gives each.

use std::ops::Range;

use memchr::memmem;

use crate::emit::Queue;
use crate::groff::preprocess::{Preprocessors, Tool};
use crate::groff::request::random_word;
use crate::probe::Probed;
use crate::troff::reader::Kind;

/// Some of tbl's output, and the text block that follows it.
pub struct Step {
    /// The passage that the code stands for.
    pub frame: usize,
    pub code: Vec<u8>,
    pub block: Range<usize>,
}

/// The steps of the table whose passages run from `first` to the last in the queue.
///
/// tbl is given the table with a label in place of each block, and its output is cut at the labels.
/// It may set the blocks in another order than they are written.
pub fn steps(first: usize, queue: &Queue, tools: &mut Preprocessors) -> Probed<Vec<Step>> {
    let is_frame = |&number: &usize| matches!(queue.get(number).kind, Kind::Table { .. });
    let frames: Vec<usize> = (first..queue.end()).filter(is_frame).collect();
    let label = format!(".{}block ", random_word());
    let mut table = Vec::new();
    for (block, &frame) in frames.iter().enumerate() {
        table.extend_from_slice(&queue.get(frame).text);
        if block + 1 < frames.len() {
            table.extend_from_slice(format!("{label}{block}\n").as_bytes());
        }
    }
    let has_equations = queue.get(first).finds_equation_in(&table);
    let output = tools.run(Tool::Tbl, &table)?;
    let (mut steps, mut rest, mut frame) = (Vec::new(), &output[..], first);
    loop {
        let found = memmem::find(rest, label.as_bytes());
        let (code, after) = rest.split_at(found.unwrap_or(rest.len()));
        let end = memchr::memchr(b'\n', after);
        let number = end.and_then(|end| str::from_utf8(&after[label.len()..end]).ok());
        let number = number.and_then(|number| number.parse::<usize>().ok());
        let ends = number.and_then(|number| frames.get(number..number + 2));
        steps.push(Step {
            frame,
            code: match has_equations {
                true => tools.run(Tool::Eqn, code)?,
                false => code.into(),
            },
            block: ends.map_or(0..0, |ends| ends[0] + 1..ends[1]),
        });
        let Some(end) = end else {
            return Ok(steps);
        };
        (rest, frame) = (&after[end + 1..], ends.map_or(frame, |ends| ends[1]));
    }
}
