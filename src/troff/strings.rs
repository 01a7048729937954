//! A line with some of its strings written out, so that a break can fall inside them.

use std::ops::Range;

use super::escape::{Kind, tokens};

/// One string that has been written out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringUse {
    /// Where its escape stands in the author's line.
    pub escape: Range<usize>,
    /// Where its text stands in the new one.
    pub text: Range<usize>,
}

/// Each escape in `text` that interpolates a string by a plain name, with that name.
pub fn string_escapes(text: &[u8]) -> impl Iterator<Item = (Range<usize>, &[u8])> {
    tokens(text, 0..text.len(), None).filter_map(|token| {
        let name = match (token.kind, &text[token.span.clone()]) {
            (Kind::Opaque, [b'\\', b'*', b'[', name @ .., b']']) => name,
            (Kind::Opaque, [b'\\', b'*', b'(', name @ ..]) if name.len() == 2 => name,
            (Kind::Opaque, [b'\\', b'*', name @ ..]) if name.len() == 1 => name,
            _ => return None,
        };
        let is_plain = |byte: &u8| byte.is_ascii_graphic() && !b"\\[]".contains(byte);
        (!name.is_empty() && name.iter().all(is_plain)).then_some((token.span, name))
    })
}

/// `line` with new text in place of some escapes, which are in order.
pub fn write_out(line: &[u8], texts: &[(Range<usize>, Vec<u8>)]) -> (Vec<u8>, Vec<StringUse>) {
    let (mut new, mut uses, mut copied) = (Vec::new(), Vec::new(), 0);
    for (escape, text) in texts {
        new.extend_from_slice(&line[copied..escape.start]);
        uses.push(StringUse {
            escape: escape.clone(),
            text: new.len()..new.len() + text.len(),
        });
        new.extend_from_slice(text);
        copied = escape.end;
    }
    new.extend_from_slice(&line[copied..]);
    (new, uses)
}

/// The condition that the string of an escape holds just this text. troff compares what stands
/// between `\?` escapes without setting it.
pub fn holds(escape: &[u8], text: &[u8]) -> Vec<u8> {
    [b"'\\?", escape, b"\\?'\\?", text, b"\\?'"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_names_outside_other_escapes_count() {
        let text = br"\*a \*(bc \*[def] \*[g h] \*[i\nj] \w'\*k' \E*l \\*m";
        let names: Vec<_> = string_escapes(text).map(|(_, name)| name).collect();
        assert_eq!(names, [&b"a"[..], b"bc", b"def"]);
    }
}
