//! The edits that open and close a paragraph's guard. The macros are in `macros/guard.tmac`.

use super::edit::EditKind;
use super::line::{self, Edits};
use crate::paragraph::{Paragraph, Position, Settled};
use crate::probe::Mode;

/// It is opened only when a line needs an edit, so a paragraph of one line goes out as it came.
pub struct Guard {
    /// What must happen before it is opened.
    prelude: Option<EditKind>,
    is_open: bool,
}

impl Guard {
    pub fn new(prelude: Option<EditKind>) -> Guard {
        Guard {
            prelude,
            is_open: false,
        }
    }

    /// The edits for some lines of the paragraph. `None` if one cannot be made to fit.
    pub fn edits(&mut self, paragraph: &Paragraph, settled: &Settled) -> Option<Edits> {
        let mut edits = line::edits(settled, paragraph.format())?;
        if !edits.is_empty() && !std::mem::replace(&mut self.is_open, true) {
            let (opening, depth) = (&paragraph.format().opening, paragraph.identity().depth);
            let open = EditKind::Open {
                measure: settled.lines[0].given,
                justified: opening.mode == Mode::Justified,
                size: opening.size,
                font: opening.font.clone(),
            };
            let save = (depth > 0).then_some(EditKind::Save(depth));
            let kinds = self.prelude.take().into_iter().chain(save).chain([open]);
            let start = settled.content.start().position;
            edits.splice(..0, kinds.map(|kind| (start, kind)));
        }
        Some(edits)
    }

    /// The edit that gives the guard back to the paragraph which this one interrupted.
    pub fn close(self, paragraph: &Paragraph) -> Option<(Position, EditKind)> {
        let depth = paragraph.identity().depth;
        (self.is_open && depth > 0).then(|| (paragraph.content().end(), EditKind::Restore(depth)))
    }
}
