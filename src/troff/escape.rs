//! Splits a line of text into glyphs, spaces and escape sequences.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{not, opt, recognize, value, verify};
use nom::error::{Error, ErrorKind};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// How deep escapes may stand in one another's arguments. Past it the rest of the line is opaque.
const MAX_NESTING: u8 = 64;

/// What a token does to the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind<'a> {
    Byte(u8),
    /// A special character, by name.
    Special(&'a [u8]),
    Space,
    /// `\~`.
    Tie,
    /// `\%`.
    HyphenPoint,
    /// `\:`.
    BreakPoint,
    /// `\p`.
    Spread,
    /// `\c`.
    Join,
    /// `\"` and the rest of the line.
    Comment,
    /// `\{`.
    OpenBrace,
    /// `\}`.
    CloseBrace,
    /// A change of state, or a line continued: nothing is added to the output line.
    Setting,
    /// A motion or a dummy: something is added, but no glyph.
    Inkless,
    /// A tab or an absolute motion, which counts from the start of the input line.
    Positional,
    /// An inline equation with its delimiters.
    Equation,
    /// Anything that only troff can expand or draw.
    Opaque,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Range<usize>,
}

/// The characters that open and close an inline equation.
pub type Delimiters = Option<(u8, u8)>;

type Parsed<'a, T> = IResult<&'a [u8], T>;

/// The tokens of `text[span]`. Every byte is in exactly one.
pub fn tokens(
    text: &[u8],
    span: Range<usize>,
    delimiters: Delimiters,
) -> impl Iterator<Item = Token<'_>> {
    let mut at = span.start;
    std::iter::from_fn(move || {
        let rest = &text[at..span.end];
        let (length, kind) = match (*rest.first()?, delimiters) {
            (byte, Some((open, close))) if byte == open => {
                let end = memchr::memchr(close, &rest[1..]);
                (end.map_or(rest.len(), |end| end + 2), Kind::Equation)
            }
            (b'\\', _) => match escape(rest, 0) {
                Ok((after, kind)) => (rest.len() - after.len(), kind),
                Err(_) => (rest.len(), Kind::Opaque),
            },
            (byte, _) => (1, ordinary(byte)),
        };
        at += length;
        let span = at - length..at;
        Some(Token { kind, span })
    })
}

fn ordinary(byte: u8) -> Kind<'static> {
    match byte {
        b' ' => Kind::Space,
        b'\t' | 1 => Kind::Positional,
        _ if byte.is_ascii_control() => Kind::Opaque,
        _ => Kind::Byte(byte),
    }
}

fn escape(input: &[u8], depth: u8) -> Parsed<'_, Kind<'_>> {
    if depth > MAX_NESTING {
        return Err(nom::Err::Failure(Error::new(input, ErrorKind::TooLarge)));
    }
    let depth = depth + 1;
    let start = (char('\\'), many0_count(char('E')));
    let (rest, letter) = preceded(start, nom::number::complete::u8).parse(input)?;
    let name = |input| name(input, depth);
    let argument = |input| argument(input, depth);
    let to_line_end = || take_till(|byte| byte == b'\n');
    let kind = match letter {
        b'(' | b'[' => return name(&input[input.len() - rest.len() - 1..]).map(special),
        b'C' => return argument(rest).map(special),
        b'"' => return value(Kind::Comment, to_line_end()).parse(rest),
        b'#' => return value(Kind::Setting, (to_line_end(), opt(char('\n')))).parse(rest),
        b'f' | b'F' | b'm' | b'M' => return value(Kind::Setting, name).parse(rest),
        b'k' | b'O' | b'Y' => return value(Kind::Inkless, name).parse(rest),
        b'*' | b'$' | b'g' | b'V' => return value(Kind::Opaque, name).parse(rest),
        b'n' => return value(Kind::Opaque, (opt(one_of("+-")), name)).parse(rest),
        b's' => return size(rest, depth).map(|(rest, ())| (rest, Kind::Setting)),
        b'H' | b'R' | b'S' => return value(Kind::Setting, argument).parse(rest),
        b'v' | b'x' | b'X' => return value(Kind::Inkless, argument).parse(rest),
        b'h' | b'l' | b'D' => {
            let (rest, distance) = argument(rest)?;
            let kind = match letter {
                _ if distance.contains(&b'|') => Kind::Positional,
                b'h' => Kind::Inkless,
                _ => Kind::Opaque,
            };
            return Ok((rest, kind));
        }
        b'A' | b'b' | b'B' | b'L' | b'N' | b'o' | b'w' | b'Z' => {
            return value(Kind::Opaque, argument).parse(rest);
        }
        b'z' => return value(Kind::Opaque, |input| atom(input, depth)).parse(rest),
        b'?' => return value(Kind::Opaque, (take_until("\\?"), tag("\\?"))).parse(rest),
        b'!' => return value(Kind::Opaque, to_line_end()).parse(rest),
        b'\n' => Kind::Setting,
        b'-' => Kind::Special(b"\\-"),
        b'\'' => Kind::Special(b"aa"),
        b'`' => Kind::Special(b"ga"),
        b'_' => Kind::Special(b"ul"),
        b'e' => Kind::Byte(b'\\'),
        b'~' => Kind::Tie,
        b'%' => Kind::HyphenPoint,
        b':' => Kind::BreakPoint,
        b'p' => Kind::Spread,
        b'c' => Kind::Join,
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b' ' | b'0' | b'|' | b'^' | b'&' | b')' | b'/' | b',' | b'u' | b'd' | b'r' | b't'
        | b'a' => Kind::Inkless,
        _ => ordinary(letter),
    };
    Ok((rest, kind))
}

fn special<'a>((rest, name): (&'a [u8], &'a [u8])) -> (&'a [u8], Kind<'a>) {
    if name.contains(&b'\\') {
        (rest, Kind::Opaque)
    } else {
        (rest, Kind::Special(name))
    }
}

/// One byte, or one whole escape.
fn atom(input: &[u8], depth: u8) -> Parsed<'_, &[u8]> {
    let escape = recognize(|input| escape(input, depth));
    // nom's character parsers would take two bytes for one above 127.
    let byte = verify(nom::number::complete::u8, |byte| !b"\\\n".contains(byte));
    alt((escape, recognize(byte))).parse(input)
}

/// Everything up to `close`, which is consumed.
fn until<'a>(input: &'a [u8], close: &'a [u8], depth: u8) -> Parsed<'a, &'a [u8]> {
    let inside = preceded(not(tag(close)), |input| atom(input, depth));
    let (rest, inside) = recognize(many0_count(inside)).parse(input)?;
    let (rest, _) = tag(close).parse(rest)?;
    Ok((rest, inside))
}

/// `x`, `(xx` or `[name]`.
fn name(input: &[u8], depth: u8) -> Parsed<'_, &[u8]> {
    let atom = |input| atom(input, depth);
    match input {
        [b'[', rest @ ..] => until(rest, b"]", depth),
        [b'(', b'\\', ..] => atom(&input[1..]),
        [b'(', rest @ ..] => recognize((atom, atom)).parse(rest),
        _ => atom(input),
    }
}

/// An argument between a pair of delimiters.
fn argument(input: &[u8], depth: u8) -> Parsed<'_, &[u8]> {
    let (rest, delimiter) = atom(input, depth)?;
    until(rest, delimiter, depth)
}

fn size<'a>(input: &'a [u8], depth: u8) -> Parsed<'a, ()> {
    let digit = || satisfy(|character| character.is_ascii_digit());
    let sign = || one_of("+-");
    // The first byte decides: trying one form after another would take exponential time.
    let amount = |input: &'a [u8]| match *input {
        [b'0'..=b'9', ref rest @ ..] => Ok((rest, ())),
        [b'(', b'+' | b'-', ..] => value((), (char('('), sign(), digit(), digit())).parse(input),
        [b'(' | b'[' | b'\\', ..] => value((), |input| name(input, depth)).parse(input),
        _ => value((), |input| argument(input, depth)).parse(input),
    };
    let two_digits = value((), (one_of("123"), digit()));
    alt((two_digits, preceded(opt(sign()), amount))).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Vec<&str> {
        let found = tokens(text.as_bytes(), 0..text.len(), Some((b'$', b'$')));
        found.map(|token| &text[token.span]).collect()
    }

    #[test]
    fn each_escape_is_one_token() {
        let escapes = r#"\fB ; \f(CW ; \f[] ; \f\*[x] ; \s0 ; \s12 ; \s-1 ; \s(+12 ; \s[10.5] ; \s'+2'
 ; \s\n(PS ; \*(lq ; \*[a b \*[c]] ; \n+[x\n(.l] ; \(em ; \[e aa] ; \C'a b' ; \h'\w'a b'u' ; \X'ps: a b'
 ; \z\(ul ; \?a b\? ; \E*[x] ; \D'l 1 2' ; \Z@a ' b@ ; \w\(ema b\(em ; \$1 ; \m[red] ; $a + b$"#;
        for escape in escapes.replace('\n', "").split(" ; ") {
            assert_eq!(split(&format!("{escape}7 ")), [escape, "7", " "]);
        }
    }

    #[test]
    fn an_eight_bit_character_in_an_escape_is_one_byte() {
        let text = b"\\w'\xE9' \\f\xE9";
        let spans = tokens(text, 0..text.len(), None).map(|token| token.span);
        assert_eq!(spans.collect::<Vec<_>>(), [0..5, 5..6, 6..9]);
    }

    #[test]
    fn an_unfinished_escape_takes_the_rest_of_the_line() {
        assert_eq!(split(r"a\h'1m b c"), ["a", r"\h'1m b c"]);
        for nested in [r"\w'", r"\s", r"\s[", r"\f(\*"] {
            assert!(split(&nested.repeat(10_000)).len() < 10_000);
            assert_eq!(
                split(&(nested.repeat(40) + "\\")).concat().len(),
                nested.len() * 40 + 1
            );
        }
    }
}
