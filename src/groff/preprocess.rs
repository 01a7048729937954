//! Runs pieces of the document through groff's preprocessors on their way to the probe.

use std::process::Command;
use std::time::Duration;

use memchr::memmem;

use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::process::coprocess::{Answers, Coprocess, Lost};

/// Ends a piece. Every preprocessor copies a comment through.
const END: &[u8] = b".\\\" kpfill: end of piece";

/// A program writes to a pipe in blocks. This much after a piece pushes all of it out.
const PADDING: usize = 16 << 10;

/// More than a pipe and a program's input buffer hold together.
const PIPE_CAPACITY: usize = 2 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Tbl,
    Eqn,
    Pic,
    Refer,
}

/// Each program starts when it is first needed, and keeps its definitions from piece to piece.
pub struct Preprocessors {
    installation: Installation,
    compatible: bool,
    /// Whether groff is expected to run each tool.
    expected: [bool; 4],
    running: [Option<Coprocess>; 4],
    /// The equations that define something, for an eqn that has to start again.
    definitions: Vec<u8>,
    /// The commands that refer has been given.
    references: Vec<u8>,
    citations: usize,
}

impl Preprocessors {
    pub fn new(installation: Installation, options: &GroffOptions) -> Preprocessors {
        // A user who names one is taken to have named all that will run.
        let named = [options.tbl, options.eqn, options.pic, options.refer];
        Preprocessors {
            expected: named.map(|is_named| is_named || !named.contains(&true)),
            installation,
            compatible: options.compatible,
            running: Default::default(),
            definitions: Vec::new(),
            references: Vec::new(),
            citations: 0,
        }
    }

    fn start(&self, name: &str, options: &[String]) -> Result<Coprocess, Lost> {
        let mut command = Command::new(self.installation.tool(name).unwrap_or(name.into()));
        command.args(options).args(self.compatible.then_some("-C"));
        Coprocess::start(name, &mut command, Answers::Output)
    }

    /// What the tool makes of some whole lines.
    pub fn run(&mut self, tool: Tool, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        if !self.expected[tool as usize] {
            return Ok(piece.into());
        }
        let mut program = match (self.running[tool as usize].take(), tool) {
            (Some(program), _) => program,
            (None, Tool::Refer) => return self.cite(piece),
            (None, Tool::Tbl) => self.start("tbl", &[])?,
            (None, Tool::Pic) => self.start("pic", &[])?,
            (None, Tool::Eqn) => {
                let device = format!("-T{}", self.installation.device());
                self.running[tool as usize] = Some(self.start("eqn", &[device])?);
                let definitions = std::mem::take(&mut self.definitions);
                self.run(tool, &definitions)?;
                return match self.running[tool as usize] {
                    Some(_) => self.run(tool, piece),
                    None => Ok(Vec::new()),
                };
            }
        };
        let padding = [b".\\\"", &[b' '; PADDING][..], b"\n"].concat();
        program.send(&[piece, END, b"\n", &padding].concat());
        program.expect();
        let (mut output, mut is_flooded) = (Vec::new(), false);
        loop {
            // With nothing queued, a wait is for the program alone.
            let is_written = program.backlog() == 0;
            match program.line(Duration::from_millis(50)) {
                Ok(Some(END)) => break,
                Ok(Some(line)) if line.len() + 1 == padding.len() && line[3] == b' ' => {}
                Ok(Some(line)) => output.extend(line.iter().chain(b"\n")),
                // The piece was unfinished or the program gave up. groff will say so.
                Err(Lost::Ended(_)) => return Ok(output),
                // A silent program may be slow, or may have taken the end for part of the piece.
                // Once it has accepted more than a pipe holds, it has read past the end.
                Ok(None) if is_flooded && is_written => return Ok(output),
                Ok(None) if is_flooded => {}
                Ok(None) => {
                    program.send(&padding.repeat(PIPE_CAPACITY / PADDING));
                    is_flooded = true;
                }
                Err(lost) => return Err(lost),
            }
        }
        let defines = |word| memmem::find(piece, word).is_some();
        let words = ["delim", "define", "include", "gsize", "gfont"].map(str::as_bytes);
        if tool == Tool::Eqn && piece.starts_with(b".EQ") && words.into_iter().any(defines) {
            self.definitions.extend_from_slice(piece);
        }
        self.running[tool as usize] = Some(program);
        Ok(output)
    }

    /// Notes an `.R1` block for later citations.
    pub fn instruct_refer(&mut self, block: &[u8]) {
        self.references.extend_from_slice(block);
    }

    /// What refer makes of a line and its citations. refer can hold back all its output until its
    /// input ends, so it runs anew each time, and a label may differ from the real one by a digit.
    fn cite(&mut self, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        let mut refer = self.start("refer", &[format!("-f{}", self.citations + 1)])?;
        self.citations += memmem::find_iter(piece, b"\n.[").count();
        refer.send(&[&self.references, END, b"\n", piece].concat());
        refer.close();
        let mut output = Vec::new();
        loop {
            match refer.line(Duration::MAX) {
                Ok(Some(END)) => output.clear(),
                Ok(Some(b".]<")) | Err(Lost::Ended(_)) => return Ok(output),
                Ok(Some(line)) => output.extend(line.iter().chain(b"\n")),
                Ok(None) => {}
                Err(lost) => return Err(lost),
            }
        }
    }
}
