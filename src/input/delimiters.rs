//! Asks eqn which characters open and close an inline equation.

use memchr::memmem;

use crate::groff::install::{Installation, read_file};
use crate::groff::preprocess::{Filter, may_define};
use crate::troff::escape::Delimiters;
use crate::troff::tool::Tool;

#[derive(Clone)]
pub struct Eqn {
    /// With `-N`, an equation that its line does not close comes out as text.
    program: Filter,
    /// A macro of eqn's may set the delimiters, and so may any equation that uses it.
    is_indirect: bool,
    pub delimiters: Delimiters,
}

impl Eqn {
    pub fn new(groff: &Installation) -> Eqn {
        let mut eqn = Eqn {
            program: Filter::new(groff, Tool::Eqn, &["-N"]),
            is_indirect: false,
            delimiters: None,
        };
        let startup = groff.macro_file("eqnrc").map(|path| read_file(&path));
        if startup.is_some_and(|text| text.is_ok_and(|text| may_set_delimiters(&text))) {
            eqn.is_indirect = true;
            eqn.delimiters = eqn.ask();
        }
        eqn
    }

    /// Takes note of the equations in some whole lines.
    pub fn read(&mut self, text: &[u8]) {
        let at_line_start = |&at: &usize| at == 0 || text[at - 1] == b'\n';
        for start in memmem::find_iter(text, b".EQ").filter(at_line_start) {
            if let Some(length) = memmem::find(&text[start..], b"\n.EN") {
                self.read_equation(&[&text[start..start + length], b"\n.EN\n"].concat());
            }
        }
    }

    fn read_equation(&mut self, equation: &[u8]) {
        let may_change = self.is_indirect || may_set_delimiters(equation);
        if !may_change {
            if may_define(equation) {
                self.program.remember(equation);
            }
        } else if self.program.run(equation).is_ok() {
            self.is_indirect |= holds_any(equation, &["define", "include", "copy"]);
            self.delimiters = self.ask();
        }
    }

    fn ask(&mut self) -> Delimiters {
        let candidates = || (b'!'..=b'~').chain(0xA1..=0xFF);
        let unclosed = self.unclosed(candidates().map(|open| vec![open]))?;
        let open = *unclosed.first()?.first()?;
        let unclosed = self.unclosed(candidates().map(|close| vec![open, close]))?;
        let closes = |&close: &u8| !unclosed.iter().any(|line| *line == [open, close]);
        Some((open, candidates().find(closes)?))
    }

    /// Those of the lines in which eqn finds the start of an equation, and not its end.
    fn unclosed(&mut self, lines: impl Iterator<Item = Vec<u8>>) -> Option<Vec<Vec<u8>>> {
        let piece = lines.collect::<Vec<_>>().join(&b'\n');
        let output = self.program.run(&[&piece[..], b"\n"].concat()).ok()?;
        let lines = output.split(|&byte| byte == b'\n');
        let texts = lines.filter_map(|line| line.strip_prefix(b".as 10 \""));
        Some(
            texts
                .filter(|text| !text.is_empty())
                .map(Vec::from)
                .collect(),
        )
    }
}

fn may_set_delimiters(text: &[u8]) -> bool {
    let mut lines = text.split(|&byte| byte == b'\n');
    lines.any(|line| !line.starts_with(b".") && holds_any(line, &["delim", "include", "copy"]))
}

fn holds_any(text: &[u8], words: &[&str]) -> bool {
    words
        .iter()
        .any(|word| memmem::find(text, word.as_bytes()).is_some())
}
