//! Looks through input that is not yet due, for signs of the programs that it will need.
//!
//! They can then start while kpfill does something else. A sign that is missed or mistaken costs
//! time and changes nothing, so the search is a rough one.

use memchr::memmem;

use crate::troff::tool::{Block, Tool, Tools};

/// The calls between which mm and me collect text.
const COLLECTORS: [(&[u8], &[u8]); 3] = [(b".AS", b".AE"), (b".RS", b".RF"), (b".(x", b".)x")];

/// So many bytes of collected text are likely to need a line break.
const LEAST_COLLECTED: usize = 50;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signs {
    /// The preprocessors for which there is input.
    pub tools: Tools,
    /// How many lines ahead the last text lies that will be stored, and set by a later call.
    pub stored_text: Option<usize>,
}

impl Signs {
    /// Looks through a stretch of input, from its second line on. `named` are the preprocessors
    /// that groff would run.
    pub fn look_at(&mut self, input: &[u8], named: Tools) {
        let (mut collecting, mut last) = (None, None);
        for at in memmem::find_iter(input, b"\n.").map(|at| at + 1) {
            let line = &input[at..];
            let tool = Block::opened_by(&line[..line.len().min(4)], false).map(|block| block.tool);
            tool.into_iter().for_each(|tool| self.tools.insert(tool));
            if let Some((_, closer)) = COLLECTORS.iter().find(|pair| line.starts_with(pair.0)) {
                collecting = Some((at, closer));
            }
            let ended = collecting.take_if(|(_, closer)| line.starts_with(closer));
            if ended.is_some_and(|(start, _)| at - start > LEAST_COLLECTED)
                || line.starts_with(b".ds [T ")
                || tool == Some(Tool::Refer) && named.contains(Tool::Refer)
            {
                last = Some(at);
            }
        }
        let lines = last.map(|last| memchr::memchr_iter(b'\n', &input[..last]).count());
        self.stored_text = self.stored_text.max(lines);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signs(input: &str) -> Signs {
        let mut signs = Signs::default();
        signs.look_at(input.as_bytes(), [Tool::Refer].into_iter().collect());
        signs
    }

    #[test]
    fn a_block_shows_its_preprocessor() {
        let found = signs("text\n.TS H\n.TE\n.PSPIC file\n.EQ\n.EN\n");
        assert_eq!(found.tools, [Tool::Tbl, Tool::Eqn].into_iter().collect());
        assert_eq!(found.stored_text, None);
    }

    #[test]
    fn references_and_long_collections_are_stored_text() {
        let long = "word ".repeat(12);
        for (input, lines) in [
            ("\n.[\nkey\n.]\n".into(), Some(1)),
            ("\n.]-\n.ds [T Tides\n".into(), Some(2)),
            (format!("\n.RS\n.I {long}\n.RF\n"), Some(3)),
            (format!("\n.RS\n{long}\n.RE\n"), None),
            (format!("\n{long}\n.(x\nTides\n.)x\n"), None),
        ] {
            assert_eq!(signs(&input).stored_text, lines, "{input}");
        }
    }
}
