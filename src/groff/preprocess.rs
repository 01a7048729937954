//! Runs pieces of the document through groff's preprocessors.

use std::time::Duration;

use memchr::memmem;

use crate::groff::install::Installation;
use crate::groff::process::coprocess::{Answers, Coprocess, Lost};
pub use crate::troff::tool::Tool;
use crate::troff::tool::Tools;

/// Ends a piece. Every preprocessor copies a comment through.
const END: &[u8] = b".\\\" kpfill: end of piece";

/// More than a pipe and a program's input buffer hold together.
const PIPE_CAPACITY: usize = 2 << 20;

/// A preprocessor that starts when it is first needed or foreseen, and keeps its definitions from piece to piece.
pub struct Filter {
    installation: Installation,
    tool: Tool,
    options: &'static [&'static str],
    running: Option<Coprocess>,
    /// A program that was started early, and has been given nothing.
    ready: Option<Coprocess>,
    /// The equations that define something, for an eqn that has to start again.
    definitions: Vec<u8>,
}

/// The copy starts a program of its own.
impl Clone for Filter {
    fn clone(&self) -> Filter {
        Filter {
            definitions: self.definitions.clone(),
            ..Filter::new(&self.installation, self.tool, self.options)
        }
    }
}

impl Filter {
    pub fn new(installation: &Installation, tool: Tool, options: &'static [&str]) -> Filter {
        Filter {
            installation: installation.clone(),
            tool,
            options,
            running: None,
            ready: None,
            definitions: Vec::new(),
        }
    }

    fn start(&self) -> Result<Coprocess, Lost> {
        start(&self.installation, self.tool, self.options)
    }

    /// Starts the program ahead of its first piece. A failure is left for that piece to meet.
    fn prepare(&mut self) {
        if self.running.is_none() && self.ready.is_none() {
            self.ready = self.start().ok();
            self.ready.iter_mut().for_each(Coprocess::work_apart);
        }
    }

    /// What the preprocessor makes of some whole lines.
    pub fn run(&mut self, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        if self.running.is_none() {
            self.running = Some(self.ready.take().map_or_else(|| self.start(), Ok)?);
            // eqn's preamble calls `.EQ`, and must not land in the middle of the document.
            if self.tool == Tool::Eqn {
                let definitions = self.definitions.clone();
                self.exchange(&definitions)?;
            }
        }
        let output = self.exchange(piece)?;
        if self.running.is_some() && self.tool == Tool::Eqn && may_define(piece) {
            self.definitions.extend_from_slice(piece);
        }
        Ok(output)
    }

    /// Has the program read some definitions before anything else that it is given.
    pub fn remember(&mut self, definitions: &[u8]) {
        match self.running {
            Some(_) => _ = self.run(definitions),
            None => self.definitions.extend_from_slice(definitions),
        }
    }

    /// The program is ended if it does not finish the piece.
    fn exchange(&mut self, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        let Some(mut program) = self.running.take() else {
            return Ok(Vec::new());
        };
        // The program writes to a pipe in blocks. One more after the piece pushes all of that out.
        let padding = [b".\\\"", &vec![b' '; program.block_size()][..], b"\n"].concat();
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
                    program.send(&padding.repeat(PIPE_CAPACITY / padding.len()));
                    is_flooded = true;
                }
                Err(lost) => return Err(lost),
            }
        }
        self.running = Some(program);
        Ok(output)
    }
}

/// Whether an equation may change how eqn reads the later ones.
pub fn may_define(equation: &[u8]) -> bool {
    let words = ["delim", "define", "include", "copy", "gsize", "font"];
    let holds = |word: &str| memmem::find(equation, word.as_bytes()).is_some();
    equation.starts_with(b".EQ") && words.into_iter().any(holds)
}

fn start(installation: &Installation, tool: Tool, options: &[&str]) -> Result<Coprocess, Lost> {
    Coprocess::start(
        tool.name(),
        installation.tool(tool).args(options),
        Answers::Output,
    )
}

/// Starts a preprocessor on all the input that it will get.
pub fn start_on(
    installation: &Installation,
    tool: Tool,
    options: &[&str],
    input: &[u8],
) -> Result<Coprocess, Lost> {
    let mut program = start(installation, tool, options)?;
    program.send(input);
    program.close();
    Ok(program)
}

fn whole_output(mut program: Coprocess) -> Result<Vec<u8>, Lost> {
    let mut output = Vec::new();
    loop {
        match program.line(Duration::MAX) {
            Ok(Some(line)) => output.extend(line.iter().chain(b"\n")),
            Ok(None) => {}
            Err(Lost::Ended(_)) => return Ok(output),
            Err(lost) => return Err(lost),
        }
    }
}

/// The preprocessors that stand between kpfill and troff, for what the probe is to read.
pub struct Preprocessors {
    installation: Installation,
    pic: Filter,
    tbl: Filter,
    eqn: Filter,
    /// The commands that refer has been given.
    references: Vec<u8>,
    citations: usize,
}

impl Preprocessors {
    pub fn new(installation: Installation) -> Preprocessors {
        let filter = |tool| Filter::new(&installation, tool, &[]);
        Preprocessors {
            pic: filter(Tool::Pic),
            tbl: filter(Tool::Tbl),
            eqn: filter(Tool::Eqn),
            installation,
            references: Vec::new(),
            citations: 0,
        }
    }

    /// Starts those of these that will be given pieces in turn.
    pub fn prepare(&mut self, tools: Tools) {
        for filter in [&mut self.pic, &mut self.tbl, &mut self.eqn] {
            if tools.contains(filter.tool) && self.installation.tools().expects(filter.tool) {
                filter.prepare();
            }
        }
    }

    /// What the tool makes of some whole lines, if it is expected to run.
    pub fn run(&mut self, tool: Tool, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        match tool {
            _ if !self.installation.tools().expects(tool) => Ok(piece.into()),
            Tool::Pic => self.pic.run(piece),
            Tool::Tbl => self.tbl.run(piece),
            Tool::Eqn => self.eqn.run(piece),
            Tool::Refer => self.cite(piece),
            // It would run the document's commands. The plan can do without the height of a graph.
            Tool::Grap => Ok(Vec::new()),
            // These read all their input before they answer.
            _ => whole_output(start_on(&self.installation, tool, &[], piece)?),
        }
    }

    /// What the preprocessors for drawings make of a picture. grap and chem write for pic.
    pub fn draw(&mut self, tool: Tool, picture: &[u8]) -> Result<Vec<u8>, Lost> {
        let output = self.run(tool, picture)?;
        match tool {
            Tool::Grap | Tool::Chem => self.run(Tool::Pic, &output),
            _ => Ok(output),
        }
    }

    /// Notes an `.R1` block for later citations.
    pub fn instruct_refer(&mut self, block: &[u8]) {
        self.references.extend_from_slice(block);
    }

    /// What refer will make of a line and its citations, when they are left for a later refer. It
    /// runs anew on each, so a label may differ from the real one by a digit.
    fn cite(&mut self, piece: &[u8]) -> Result<Vec<u8>, Lost> {
        let first = format!("-f{}", self.citations + 1);
        self.citations += memmem::find_iter(piece, b"\n.[").count();
        let input = [&self.references, END, b"\n", piece].concat();
        let output = whole_output(start_on(
            &self.installation,
            Tool::Refer,
            &[&first],
            &input,
        )?)?;
        let lines = output.split_inclusive(|&byte| byte == b'\n');
        let cited = lines.skip_while(|line| !line.starts_with(END)).skip(1);
        let before_list = cited.take_while(|line| *line != b".]<\n");
        Ok(before_list.flatten().copied().collect())
    }
}
