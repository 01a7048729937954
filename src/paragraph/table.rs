//! Tables: their text blocks are planned in the state that tbl's output gives each.

use memchr::memmem;

use super::{Planned, Planner};
use crate::groff::preprocess::Tool;
use crate::troff::reader::Kind;

impl Planner {
    /// Plans the table whose passages run from `first` to the last one read.
    pub(super) fn table(&mut self, first: usize) -> Planned {
        let is_frame = |&number: &usize| matches!(self.held.get(number).kind, Kind::Table { .. });
        let frames: Vec<usize> = (first..self.held.end()).filter(is_frame).collect();
        let label = format!(".{}block ", self.probe.prefix);
        let mut table = Vec::new();
        for (block, &frame) in frames.iter().enumerate() {
            table.extend_from_slice(&self.held.get(frame).text);
            if block + 1 < frames.len() {
                table.extend_from_slice(format!("{label}{block}\n").as_bytes());
            }
        }
        let has_equations = self.held.get(first).finds_equation_in(&table);
        let output = self.preprocessors.run(Tool::Tbl, &table)?;
        let (mut rest, mut frame) = (&output[..], first);
        loop {
            let found = memmem::find(rest, label.as_bytes());
            let (code, after) = rest.split_at(found.unwrap_or(rest.len()));
            if has_equations {
                let code = self.preprocessors.run(Tool::Eqn, code)?;
                self.call(frame, Some(&code))?;
            } else {
                self.call(frame, Some(code))?;
            }
            let Some(end) = memchr::memchr(b'\n', after) else {
                return Ok(());
            };
            let block = str::from_utf8(&after[label.len()..end])
                .ok()
                .and_then(|block| block.parse().ok());
            if let Some(&[opening, closing]) =
                block.and_then(|block: usize| frames.get(block..block + 2))
            {
                (opening + 1..closing).try_for_each(|passage| self.plan(passage))?;
                self.set_batch()?;
                frame = closing;
            }
            rest = &after[end + 1..];
        }
    }
}
