use super::*;

#[test]
fn spellings_of_one_character_are_one_glyph() {
    let mut glyphs = Glyphs::default();
    for (name, spellings) in [
        (
            "'e",
            &["u00E9", "u0065_0301", "e aa", "e '", "u0065 u0301"][..],
        ),
        ("u0063_030C", &["u010D", "c ah"]),
        ("*W", &["u03A9", "u2126"]),
        ("fi", &["u0066_0069"]),
        ("\\-", &["-"]),
        ("uAC00", &["uAC00"]),
        ("u00e9", &["u00e9"]),
        ("a", &["char97"]),
    ] {
        for spelling in spellings {
            let glyph = glyphs.named(spelling.as_bytes());
            assert_eq!(glyphs.name(glyph), name, "{spelling}");
        }
    }
    assert_eq!(glyphs.named(b"char233"), Glyph::byte(233));
    assert_ne!(glyphs.named(b"a"), Glyph::byte(b'a'));
}

#[test]
fn glyphs_know_their_characters() {
    let mut glyphs = Glyphs::default();
    for (name, character) in [
        ("em", Some('—')),
        ("c ah", Some('č')),
        ("\\-", Some('−')),
        ("u0071_0301", None),
        ("own", None),
    ] {
        let glyph = glyphs.named(name.as_bytes());
        assert_eq!(glyphs.unicode(glyph), character, "{name}");
    }
}
