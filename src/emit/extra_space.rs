//! Tells which output lines may have extra space from `\x`.
//!
//! No register shows that space before the line is set, so such a line may reach a trap from any
//! distance. But for me, groff's own packages ask for less than a line, which the guards allow for.

use crate::troff::control::requests;
use crate::troff::escape::{self, tokens};
use crate::troff::guess::Package;
use crate::troff::reader::{Kind, Passage};

/// After these requests and macros, troff may read a `\x` that kpfill does not.
const HIDE_ESCAPES: [&[u8]; 9] = [
    b"so",
    b"soquiet",
    b"mso",
    b"msoquiet",
    b"pso",
    b"nx",
    b"rd",
    b"ec",
    b"EQ",
];

pub struct ExtraSpace {
    /// There has been a `\x`, an equation or an unread file, so any string or macro may hold some.
    is_possible: bool,
    /// The output line so far may have some.
    is_in_line: bool,
}

impl ExtraSpace {
    /// For a document that groff sets with these options.
    pub fn new(options: &[String]) -> ExtraSpace {
        // A register of me's says how much its subscripts take.
        let may_be_tall = |name: &str| matches!(Package::loaded_by(name), None | Some(Package::Me));
        let may_bring = |option: &String| {
            option.strip_prefix("-m").is_some_and(may_be_tall) || has_escape(option.as_bytes())
        };
        ExtraSpace {
            is_possible: options.iter().any(may_bring),
            is_in_line: false,
        }
    }

    /// Takes the next passage of the document, and returns whether it may add extra space.
    pub fn read(&mut self, passage: &Passage) -> bool {
        if matches!(passage.kind, Kind::Plain | Kind::Comment) {
            return false;
        }
        self.is_possible = self.is_possible || may_bring(passage);
        self.is_possible && !is_all_visible(passage)
    }

    /// Notes whether what is added to the output line may have extra space.
    pub fn add_to_line(&mut self, is_doubted: bool) {
        self.is_in_line |= is_doubted;
    }

    /// The same for the last of the line. Returns whether any of the line may.
    pub fn end_line(&mut self, is_doubted: bool) -> bool {
        std::mem::take(&mut self.is_in_line) || is_doubted
    }
}

/// Whether a passage has extra space, or may put some in a string or macro.
fn may_bring(passage: &Passage) -> bool {
    let mut all = passage.lines().flat_map(requests);
    passage.delimiters.is_some()
        || has_escape(&passage.text)
        || all.any(|request| HIDE_ESCAPES.contains(&request.name))
}

/// Whether it is a text line with no `\x`, and nothing that only troff or eqn can expand.
fn is_all_visible(passage: &Passage) -> bool {
    let text = &passage.text;
    let line = 0..text.strip_suffix(b"\n").unwrap_or(text).len();
    let is_hidden = |kind| matches!(kind, escape::Kind::Opaque | escape::Kind::Equation);
    passage.kind == Kind::Text
        && !has_escape(text)
        && !tokens(text, line, passage.delimiters).any(|token| is_hidden(token.kind))
}

fn has_escape(text: &[u8]) -> bool {
    let is_x = |at: usize| text[at + 1..].iter().find(|&&byte| byte != b'E') == Some(&b'x');
    memchr::memchr_iter(b'\\', text).any(is_x)
}
