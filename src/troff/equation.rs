//! The places in an inline equation that may follow an operator at its top level. Whether they
//! really do is for eqn to say.

use std::ops::Range;

/// The words that do something besides setting, so that their equation cannot be read twice.
const COMMANDS: &str = "chartype copy define delim gbfont gfont gifont grfont gsize ifdef include \
    lineup mark ndefine reset sdefine set space tdefine undef";

/// eqn takes each of these for an operator even inside a word.
const OPERATORS: &[u8] = b"+-=<>*";

/// Between words. A tilde and a circumflex are spaces of their own.
const BLANKS: &[u8] = b" \n~^";

/// Two neighbours at the top level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seam {
    /// The first, which may be an operator.
    pub operator: Range<usize>,
    /// Where the second begins.
    pub next: usize,
}

/// The seams of the text between a pair of delimiters, in order. One place may have two: the end
/// of `->` is that of a name, and of `>`.
pub fn seams(equation: &[u8]) -> Vec<Seam> {
    let mut seams = Vec::new();
    let mut depth = 0;
    let mut words = words(equation).peekable();
    while let Some(span) = words.next() {
        let word = &equation[span.clone()];
        if COMMANDS.split(' ').any(|name| name.as_bytes() == word) {
            return Vec::new();
        }
        match word {
            b"{" | b"left" => depth += 1,
            b"}" | b"right" => depth -= 1,
            [b'"', ..] => {}
            _ if depth == 0 => {
                let next = words.peek().map(|next| next.start);
                let inner = operators(word).map(|at| span.start + at.start..span.start + at.end);
                let is_name = word.len() > 1 || !word[0].is_ascii_alphanumeric();
                for operator in inner.chain(is_name.then_some(span.clone())) {
                    let next = (operator.end < span.end).then_some(operator.end).or(next);
                    seams.extend(next.map(|next| Seam { operator, next }));
                }
            }
            _ => {}
        }
    }
    seams.dedup();
    seams
}

/// eqn's tokens: words, braces and quoted texts.
fn words(equation: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + (equation[at..].iter()).position(|byte| !BLANKS.contains(byte))?;
        let first = equation[start];
        let is_end = |byte: u8| match first {
            b'"' => byte == b'"',
            _ => BLANKS.contains(&byte) || b"{}\"\t".contains(&byte),
        };
        at = start + usize::from(is_end(first));
        while !b"{}\t".contains(&first) && equation.get(at).is_some_and(|&byte| !is_end(byte)) {
            at += 1 + usize::from(equation[at] == b'\\');
        }
        at = equation.len().min(at + usize::from(first == b'"'));
        Some(start..at)
    })
}

/// The operators in a word, outside its escapes.
fn operators(word: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, word.get(at..)?);
            at += match rest {
                [] => return None,
                [b'\\', b'(', ..] => 4,
                [b'\\', b'[', ..] => memchr::memchr(b']', rest)? + 1,
                [b'\\', ..] | [b'<' | b'>', b'=', ..] => 2,
                _ => 1,
            };
            if OPERATORS.contains(&rest[0]) {
                return Some(start..at);
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(equation: &str) -> Vec<(&str, &str)> {
        let seams = seams(equation.as_bytes()).into_iter();
        let parts = |seam: Seam| (&equation[seam.operator], &equation[seam.next..]);
        seams.map(parts).collect()
    }

    #[test]
    fn an_operator_may_stand_in_a_word_or_be_a_name() {
        let expected = [("<=", "b ~times~ c"), ("a<=b", "times~ c"), ("times", "c")];
        assert_eq!(found("a<=b ~times~ c"), expected);
        assert_eq!(found(r"\(+-\[<=]\-"), []);
    }

    #[test]
    fn groups_and_quotations_have_no_seams() {
        assert_eq!(found(r#"{a + b} "c \" + d" left ( e + f right"#), []);
        assert_eq!(found("{a + b} = c"), [("=", "c")]);
    }

    #[test]
    fn nor_has_an_equation_with_a_command() {
        assert_eq!(found("a mark = b + c"), []);
    }
}
