//! Writes a passage whose strings were written out for planning.
//!
//! A string may hold other text in the real run than in the probe. So the new line is set only if
//! the strings are as they were, and otherwise the author's line is.

use std::rc::Rc;

use super::edit::{Edit, EditKind};
use super::request;
use crate::troff::reader::Passage;
use crate::troff::strings::{StringUse, holds};

pub struct WrittenOut {
    pub original: Rc<Passage>,
    pub uses: Vec<StringUse>,
}

impl WrittenOut {
    /// The passage to write in place of `planned`. The edits are changed to suit it.
    pub fn resolve(self, planned: Rc<Passage>, edits: &mut Vec<Edit>) -> Rc<Passage> {
        let is_inside = |edit: &Edit| {
            // A gap is cut before its spaces, which may be the end of a string.
            let spaces = match edit.kind {
                EditKind::CutGap(spaces) => spaces,
                _ => 0,
            };
            let from = edit.at.saturating_sub(spaces);
            (self.uses.iter()).any(|it| it.text.start < edit.at && from < it.text.end)
        };
        if edits.iter().any(is_inside) {
            self.make_conditional(&planned, edits);
            return planned;
        }
        for edit in edits {
            if let Some(last) = self.uses.iter().rfind(|it| it.text.end <= edit.at) {
                edit.at = edit.at - last.text.end + last.escape.end;
            }
        }
        self.original
    }

    fn make_conditional(&self, planned: &Passage, edits: &mut Vec<Edit>) {
        let mut test = b".nr kp-same 1\n".to_vec();
        for StringUse { escape, text } in &self.uses {
            let (escape, text) = (escape.clone(), text.clone());
            let condition = holds(&self.original.text[escape], &planned.text[text]);
            test.extend([b".if !", &condition[..], b" .nr kp-same 0\n"].concat());
        }
        test.extend(b".if \\n[kp-same] \\{\\\n.\n");

        // The spacing must end up as the new line would have left it. The next guard sees the rest.
        let end = planned.text.len();
        let first = edits.partition_point(|edit| edit.at == 0);
        let last = edits.partition_point(|edit| edit.at < end);
        let mut otherwise = b".\\}\n.if !\\n[kp-same] \\{\\\n".to_vec();
        otherwise.extend(format!(".lf {}\n", planned.origin.line).bytes());
        otherwise.extend_from_slice(&self.original.text);
        for edit in edits[first..last].iter().filter(|it| it.kind.is_switch()) {
            request::write(edit, planned.origin.line, &mut otherwise);
        }
        otherwise.extend(b".\\}\n");
        edits.insert(last, Edit::lines(end, otherwise));
        edits.insert(first, Edit::lines(0, test));
    }
}
