//! Lines of input, and where each comes from.

use std::collections::VecDeque;
use std::rc::Rc;

use super::control::Control;

/// A line of the author's input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub file: Rc<str>,
    pub line: usize,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl Origin {
    pub fn start_of(file: &str) -> Origin {
        Origin {
            file: file.into(),
            line: 1,
        }
    }

    /// Where the line after `line`, which is here, is said to come from.
    pub fn after(&self, line: &[u8]) -> Origin {
        let renumbered = || {
            let control = line.starts_with(b".lf ").then(|| Control::parse(line))??;
            let line = str::from_utf8(control.argument(0)?).ok()?.parse().ok()?;
            let named = control.argument(1).map(String::from_utf8_lossy);
            let file = named.map_or_else(|| self.file.clone(), Rc::from);
            Some(Origin { file, line })
        };
        renumbered().unwrap_or_else(|| Origin {
            file: self.file.clone(),
            line: self.line.saturating_add(1),
        })
    }
}

/// One line, with its newline.
#[derive(Debug)]
pub struct Line {
    pub text: Vec<u8>,
    pub origin: Origin,
}

/// What troff would read as one file.
pub trait Lines {
    fn next_line(&mut self) -> Option<Line>;

    /// A line still to come, counted from 0.
    fn peek(&mut self, index: usize) -> Option<&[u8]>;
}

impl Lines for VecDeque<Line> {
    fn next_line(&mut self) -> Option<Line> {
        self.pop_front()
    }

    fn peek(&mut self, index: usize) -> Option<&[u8]> {
        Some(&self.get(index)?.text)
    }
}
