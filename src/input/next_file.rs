//! `.nx`, in a file that has become part of kpfill's output.
//!
//! There the request would end the whole document. So it sets a register instead, the rest of the
//! file stands in a block that tests the register, and the next file is included at the end. troff
//! still decides whether the request is obeyed.

use crate::troff::control::{Control, requests};
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;

/// The `.nx` requests of one file.
#[derive(Debug, Default)]
pub struct Exits {
    register: String,
    /// What follows each request, which is numbered from 1.
    arguments: Vec<Vec<u8>>,
    /// For each open block that tests the register, how many of the author's were open at its start.
    blocks: Vec<i64>,
    /// How many conditional blocks the author has open in this file.
    depth: i64,
}

impl Exits {
    /// `number` is this file's alone.
    pub fn new(number: usize) -> Exits {
        Exits {
            register: format!("kp-nx{number}"),
            ..Exits::default()
        }
    }

    /// Whether troff may be skipping what comes next.
    pub fn is_conditional(&self) -> bool {
        self.depth > 0 || !self.blocks.is_empty()
    }

    /// The request, if a passage is or governs `.nx`.
    pub fn request_in(passage: &Passage) -> Option<Control<'_>> {
        let is_call = matches!(passage.kind, Kind::Call | Kind::Branch(_));
        let line = (is_call && passage.citation.is_none()).then_some(&passage.text)?;
        requests(line).last().filter(|last| last.name == b"nx")
    }

    /// Makes the passage's `.nx` set the register.
    pub fn rewrite(&mut self, passage: &mut Passage) {
        let Some(request) = Exits::request_in(passage) else {
            return;
        };
        let (name, rest) = (request.name_span(), request.rest());
        let length = memchr::memmem::find(rest, b"\\}").unwrap_or(rest.len());
        self.arguments.push(rest[..length].into());
        // Without the increment, groff 1.24 would take a closing brace for one.
        let mut set = format!("nr {} {} 0", self.register, self.arguments.len());
        // In groff 1.23, `.do do` would switch compatibility mode on.
        if !passage.text[..name.start].trim_ascii_end().ends_with(b"do") {
            set.insert_str(0, "do ");
        }
        passage
            .text
            .splice(name.start..name.end + length, set.bytes());
    }

    /// What must follow a passage that opens `balance` blocks more than it closes.
    pub fn after(&mut self, balance: i64, has_exit: bool, origin: &Origin) -> Vec<Passage> {
        self.depth += balance;
        // One of the author's closing braces has ended a block of kpfill's instead of their own.
        let mut added = Vec::new();
        while self.blocks.pop_if(|start| *start > self.depth).is_some() {
            added.push(Passage::added(Kind::Call, ".\\}\n", origin));
        }
        if has_exit || !added.is_empty() {
            self.blocks.push(self.depth);
            let test = format!(".do if !r {} \\{{.\n", self.register);
            added.push(Passage::added(Kind::Branch(1), test, origin));
        }
        added
    }

    /// What closes the blocks that are open at the end of the file.
    pub fn closing(&self, origin: &Origin) -> Vec<Passage> {
        let unclosed = self.blocks.first().map_or(0, |start| self.depth - start);
        let brace = Passage::added(Kind::Call, ".\\}\n", origin);
        vec![brace; self.blocks.len() + unclosed as usize]
    }

    /// The lines that then include whichever file was named. After the last file they end the
    /// input too, as the request would have, so that troff never sees what refer adds there.
    pub fn sequels(&self, is_last: bool) -> Vec<u8> {
        let mut lines = Vec::new();
        for (number, argument) in (1..).zip(&self.arguments) {
            if !argument.trim_ascii().is_empty() {
                let register = &self.register;
                let test = format!(".do if r {register} .do if \\n[{register}]={number} \\{{.\n");
                // soelim must not take this for its own.
                lines.extend([test.as_bytes(), b".do so", argument, b"\n.\\}\n"].concat());
            }
        }
        if is_last && !self.arguments.is_empty() {
            lines.extend(format!(".do if r {} .do nx\n", self.register).bytes());
        }
        lines
    }
}
