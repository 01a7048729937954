use super::*;

fn parse(text: &str, glyphs: &mut Glyphs) -> Result<Font, String> {
    let desc = b"res 72000\nsizescale 1000\nunitwidth 1000\nsizes 1000 0\nfonts 1 S\n";
    let device = Device::parse("x", Path::new("DESC"), desc).unwrap();
    Font::parse(Path::new("F"), text.as_bytes(), &device, glyphs).map_err(|error| error.to_string())
}

#[test]
fn aliases_numbers_and_the_hash_sign_are_glyphs() {
    let glyphs = &mut Glyphs::default();
    let font = parse(
        "# comment\ncharset\n# 500,7 2 043\nsh \"\n--- 40 0 0x100\n",
        glyphs,
    )
    .unwrap();
    let found = [
        Glyph::byte(b'#'),
        glyphs.named(b"sh"),
        glyphs.numbered(35),
        glyphs.numbered(256),
    ];
    assert_eq!(
        found.map(|glyph| font.listed_width(glyph)),
        [500, 500, 500, 40].map(Some)
    );
    assert_eq!(font.space, 333);
}

#[test]
fn the_last_range_that_holds_a_code_point_gives_its_width() {
    let text = "charset-range\nu4E00..u9FFF 1000 3\nu4E01..u4E02 500 3\n";
    let font = parse(text, &mut Glyphs::default()).unwrap();
    let widths =
        ['一', '丁', 'あ'].map(|character| font.implied_width(Meaning::CodePoint(character)));
    assert_eq!(widths, [Some(1000), Some(500), None]);
}

#[test]
fn errors_name_the_line_and_cause() {
    for (text, message) in [
        (
            "name F\nspacewidth -1\n",
            "F:2: 'spacewidth' needs a positive number",
        ),
        ("ligatures ct 0\n", "F:1: unknown ligature 'ct'"),
        ("kernpairs\na b\n", "F:2: the kerning pair has no amount"),
        ("charset\na wide 0 97\n", "F:2: glyph 'a' has no width"),
        ("charset\na 500\n", "F:2: glyph 'a' has no type and code"),
        (
            "charset\na \"\n",
            "F:2: glyph 'a' has no glyph before it to be an alias of",
        ),
        ("charset\n\na\n", "F:3: 'a' has no metrics"),
        ("name F\n", "F:1: no 'charset' section lists a glyph"),
    ] {
        assert_eq!(parse(text, &mut Glyphs::default()).unwrap_err(), message);
    }
}
