use super::*;

/// Hands over one byte at a time, and fails the test if asked for more than it holds.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "waited for input that was not needed");
        self.0.read(&mut out[..1])
    }
}

fn decode(bytes: &[u8], declared: Option<&str>) -> (String, Option<String>) {
    let mut decoder = Decoder::new(bytes, declared).unwrap();
    let mut out = Vec::new();
    while decoder.read_line(&mut out).unwrap() {}
    let latin1 = out.into_iter().map(char::from).collect();
    (latin1, decoder.take_warning())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_lines() {
    for saved in [
        ".LP\ncafé\n".into(),
        "\u{FEFF}.LP\r\ncafé\r\n".into(),
        ".LP\rcafé\r".into(),
        ".LP\ncafe\u{301}".into(),
        utf16("\u{FEFF}.LP\r\ncafé", u16::to_le_bytes),
        utf16("\u{FEFF}.LP\ncafé\n", u16::to_be_bytes),
        utf16(".LP\ncafé\n", u16::to_le_bytes),
    ] {
        assert_eq!(decode(&saved, None), (".LP\ncaf\\[u00E9]\n".into(), None));
    }
}

#[test]
fn spaces_and_soft_hyphens_become_escapes() {
    let (text, _) = decode("a\u{A0}b\u{AD}c\u{1F600}\u{2126}".as_bytes(), None);
    assert_eq!(text, "a\\~b\\%c\\[u1F600]\\[u2126]\n");
}

#[test]
fn eight_bit_text_is_converted_only_when_named() {
    assert_eq!(decode(b"\xE8\n", None), ("\u{E8}\n".into(), None));
    assert_eq!(decode(b"\xE8\n", Some("latin-2")).0, "\\[u010D]\n");
    let tagged = b".\\\" -*- mode: troff; Coding: iso-latin-9-unix -*-\n\xA4\n";
    assert!(decode(tagged, None).0.ends_with("\n\\[u20AC]\n"));
    assert!(decode(tagged, Some("latin1")).0.ends_with("\n\\[u00A4]\n"));
}

#[test]
fn a_utf16_tag_does_not_outlive_the_encoding() {
    let saved = utf16("\u{FEFF}.\\\" -*- coding: utf-16 -*-\n", u16::to_le_bytes);
    assert_eq!(decode(&saved, None).0, ".\\\" -*- coding: us-ascii -*-\n");
}

#[test]
fn doubts_name_line_and_cause() {
    for (bytes, declared, expected) in [
        (&b"\xC3\xA9\n\xE9\n"[..], None, "line 2: byte 0xE9 is not"),
        (b"\xE9\n\n\xC3\xA9\n", None, "line 3: UTF-8 after"),
        (b"a\n\x93b\x94\n", None, "line 2: byte 0x93 is neither"),
        (
            b"\xEC\xEE\xF0\xFF\xEA\n",
            None,
            "line 1: the text is neither",
        ),
        (
            b"\xC3\xA9t\xC3\xA9 \xE9\n",
            None,
            "line 1: byte 0xE9 is not",
        ),
        (b"\xC3\xA9\n", Some("latin1"), "line 1: read as"),
        (b"\xEF\xBB\xBFa\n", Some("latin1"), "line 1: -K names"),
        (b"\\# -*- coding: x -*-\n", None, "line 1: the coding tag"),
    ] {
        let warning = decode(bytes, declared).1.unwrap();
        assert!(warning.starts_with(expected), "{warning}");
    }
    assert_eq!(decode(b"cr\xE9\xE9e \xB7\xB7\xB7\xB7\xB7\n", None).1, None);
    assert_eq!(decode(b".\\\" \xE9\n\xC3\xA9\n", None).1, None);
}

#[test]
fn a_line_is_returned_as_soon_as_it_is_whole() {
    for saved in [b"a\n".to_vec(), utf16("\u{FEFF}a\n", u16::to_le_bytes)] {
        let mut decoder = Decoder::new(Trickle(&saved), None).unwrap();
        let mut out = Vec::new();
        assert!(decoder.read_line(&mut out).unwrap());
        assert_eq!(out, b"a\n");
        assert!(!decoder.has_buffered_line());
    }
}

#[test]
fn an_endless_line_and_an_unknown_encoding_are_refused() {
    let mut decoder = Decoder::new(b"a\n".chain(io::repeat(b'x')), None).unwrap();
    assert!(decoder.read_line(&mut Vec::new()).unwrap());
    let error = decoder.read_line(&mut Vec::new()).unwrap_err();
    assert_eq!(error.to_string(), "line 2: longer than the limit of 16 MB");
    assert!(Decoder::new(io::empty(), Some("klingon")).is_err());
}
