//! Paragraphs for tests that run no troff, on a device of their own.
//!
//! In its one font every glyph is 500 units wide at 10 points, but `i` is 250 and the space 300.

use std::fs;

use crate::groff::font::device::Device;
use crate::groff::font::face::Shaping;
use crate::groff::font_state::FontState;
use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::measure::{Measurer, items};
use crate::paragraph::{Format, Identity, Paragraph, Position};
use crate::probe::{Mode, State};
use crate::settings::Settings;
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::{ScaledPoints, Units};
use crate::words::WordSetter;

const DESC: &str = "res 7200\nunitwidth 10\nsizes 1-100 0\nfonts 1 R\n";

pub fn words() -> WordSetter {
    let dir = tempfile::tempdir().unwrap();
    let mut font = String::from("name R\nspacewidth 300\ncharset\nhy 500 0 0\n");
    for glyph in ('a'..='z').chain(['-', '.']) {
        let width = if glyph == 'i' { 250 } else { 500 };
        font += &format!("{glyph} {width} 0 {}\n", glyph as u8);
    }
    fs::create_dir(dir.path().join("devtest")).unwrap();
    fs::write(dir.path().join("devtest/DESC"), DESC).unwrap();
    fs::write(dir.path().join("devtest/R"), font).unwrap();
    let options = GroffOptions {
        font_dirs: vec![dir.path().into()],
        ..GroffOptions::default()
    };
    let installation = Installation::find(&options).unwrap();
    let device = Device::load(&installation, "test").unwrap();
    let mut fonts = FontState::new(&installation, device, &[]);
    // The font is read now, while its file is there.
    fonts.face("R", ScaledPoints(10)).unwrap();
    WordSetter::new(fonts)
}

/// troff at the top of a page, justifying to a measure.
pub fn state(measure: i64) -> State {
    State {
        mode: Mode::Justified,
        next_length: Units(measure),
        next_indent: Units::ZERO,
        line_length: Units(measure),
        indent: Units::ZERO,
        pending: Units::ZERO,
        joined: false,
        size: ScaledPoints(10),
        space: 12,
        sentence_space: 12,
        hyphenation: 1,
        max_hyphen_run: None,
        hyphen_space: Units::ZERO,
        hyphen_margin: Units::ZERO,
        shaping: Shaping {
            kern: true,
            ligatures: 1,
        },
        leading: Units(1200),
        room: Units(72_000),
        position: Units::ZERO,
        page: 1,
        compatible: false,
        has_height: false,
        input_trap: false,
        font: "R".into(),
        family: "T".into(),
        language: "en".into(),
        environment: "0".into(),
        diversion: "".into(),
    }
}

pub fn origin() -> Origin {
    Origin {
        file: "-".into(),
        line: 1,
    }
}

pub fn passage(kind: Kind, line: &str) -> Passage {
    Passage {
        kind,
        text: format!("{line}\n").into(),
        origin: origin(),
        next: origin(),
        citation: None,
        delimiters: None,
        in_table: false,
    }
}

/// An empty paragraph, under settings such as `("letterspace", "off")`.
pub fn paragraph(measure: i64, changes: &[(&str, &str)], words: &mut WordSetter) -> Paragraph {
    let mut settings = Settings::default();
    for (name, value) in changes {
        settings.set(name, value).unwrap();
    }
    let identity = Identity {
        number: 1,
        depth: 0,
        origin: origin(),
    };
    let format = Format::new(settings, state(measure), words.fonts());
    Paragraph::new(
        identity,
        format,
        Position::default()..Position::default(),
        false,
    )
}

/// Adds a plain line as passage `number`.
pub fn add_plain(line: &str, number: usize, words: &mut WordSetter, to: &mut Paragraph) {
    let line = passage(Kind::Plain, line);
    let measured = Measurer::plain((number, &line), &to.format().opening);
    items::add(&measured, &line, words, to);
}
