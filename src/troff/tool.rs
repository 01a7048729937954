//! groff's preprocessors, and the lines that hand input to each.

/// A preprocessor. They are declared in the order in which groff runs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Preconv,
    Soelim,
    Refer,
    Grap,
    Chem,
    Pic,
    Tbl,
    Grn,
    Eqn,
}

/// The input of one preprocessor, from the macro that opens it to one that closes it.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub tool: Tool,
    /// Empty if the first line is all of it.
    closers: &'static [&'static str],
}

impl Tool {
    pub const ALL: [Tool; 9] = [
        Tool::Preconv,
        Tool::Soelim,
        Tool::Refer,
        Tool::Grap,
        Tool::Chem,
        Tool::Pic,
        Tool::Tbl,
        Tool::Grn,
        Tool::Eqn,
    ];

    pub fn name(self) -> &'static str {
        [
            "preconv", "soelim", "refer", "grap", "chem", "pic", "tbl", "grn", "eqn",
        ][self as usize]
    }

    /// The option that makes groff run it.
    pub fn switch(self) -> &'static str {
        ["-k", "-s", "-R", "-G", "-j", "-p", "-t", "-g", "-e"][self as usize]
    }
}

/// A set of preprocessors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tools(u16);

impl Tools {
    pub fn insert(&mut self, tool: Tool) {
        self.0 |= 1 << tool as u16;
    }

    pub fn contains(self, tool: Tool) -> bool {
        self.0 & 1 << tool as u16 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// In the order in which groff runs them.
    pub fn iter(self) -> impl Iterator<Item = Tool> {
        Tool::ALL
            .into_iter()
            .filter(move |&tool| self.contains(tool))
    }

    /// Whether these are taken for all that a document needs. The others say nothing of what it
    /// holds: `-k` is about its encoding, and `-I` alone runs soelim and grn.
    pub fn is_complete(self) -> bool {
        [Tool::Refer, Tool::Pic, Tool::Tbl, Tool::Eqn]
            .into_iter()
            .any(|tool| self.contains(tool))
    }

    /// Whether a preprocessor is taken to run, if the document has input for it. grap has no safer
    /// mode to keep a document from running commands, so only the user may choose it.
    pub fn expects(self, tool: Tool) -> bool {
        self.contains(tool) || !self.is_complete() && tool != Tool::Grap
    }
}

impl FromIterator<Tool> for Tools {
    fn from_iter<I: IntoIterator<Item = Tool>>(tools: I) -> Tools {
        let mut set = Tools::default();
        tools.into_iter().for_each(|tool| set.insert(tool));
        set
    }
}

impl Block {
    /// The block that a line opens, if a preprocessor would act on it.
    pub fn opened_by(line: &[u8], compatible: bool) -> Option<Block> {
        let is = |name| calls(line, name, compatible);
        let (tool, closers): (Tool, &[&str]) = match line {
            [b'.', b'[', ..] => (Tool::Refer, &["]"]),
            [b'.', b'P', b'S', rest @ ..] if rest.trim_ascii_start().starts_with(b"<") => {
                (Tool::Pic, &[])
            }
            [b'.', b'P', ..] if is("PS") => (Tool::Pic, &["PE", "PF", "PY"]),
            [b'.', b'T', ..] if is("TS") => (Tool::Tbl, &["TE"]),
            [b'.', b'E', ..] if is("EQ") => (Tool::Eqn, &["EN"]),
            [b'.', b'R', ..] if is("R1") => (Tool::Refer, &["R2"]),
            [b'.', b'G', ..] if is("G1") => (Tool::Grap, &["G2"]),
            [b'.', b'G', b'S', ..] => (Tool::Grn, &["GE", "GF"]),
            [b'.', b's', ..] if is("so") => (Tool::Soelim, &[]),
            _ if chem_macro(line) == Some(b"cstart") => (Tool::Chem, &["cend"]),
            _ => return None,
        };
        Some(Block { tool, closers })
    }

    pub fn is_one_line(self) -> bool {
        self.closers.is_empty()
    }

    pub fn is_closed_by(self, line: &[u8], compatible: bool) -> bool {
        self.closers.iter().any(|&name| match self.tool {
            Tool::Chem => chem_macro(line).is_some_and(|call| call.starts_with(name.as_bytes())),
            // Text may follow these at once.
            _ => calls(line, name, compatible || ["]", "GE", "GF"].contains(&name)),
        })
    }
}

/// Whether a preprocessor would take the line for its macro `name`.
pub fn calls(line: &[u8], name: &str, compatible: bool) -> bool {
    let rest = line
        .strip_prefix(b".")
        .and_then(|rest| rest.strip_prefix(name.as_bytes()));
    rest.is_some_and(|rest| compatible || matches!(rest, [] | [b' ' | b'\n', ..]))
}

/// chem, unlike the others, allows either control character and spaces after it.
fn chem_macro(line: &[u8]) -> Option<&[u8]> {
    matches!(line, [b'.' | b'\'', ..]).then(|| line[1..].trim_ascii())
}
