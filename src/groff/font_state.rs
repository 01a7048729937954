//! Fonts, glyphs and hyphenation, kept as the document's requests leave them.

use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::groff::font::device::Device;
use crate::groff::font::face::{Face, Fonts};
use crate::groff::font::file::FontError;
use crate::groff::font::glyph::{Glyph, Glyphs};
use crate::groff::font::mounts::Mounts;
use crate::groff::hyphen::{HyphenationError, Hyphenator};
use crate::groff::install::Installation;
use crate::groff::languages::{self, Rules};
use crate::groff::request::Request;
use crate::troff::escape::{Kind, tokens};
use crate::units::ScaledPoints;

/// The properties that `.cflags` gives a character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u32);

impl Flags {
    pub const ENDS_SENTENCE: Flags = Flags(1);
    pub const BREAK_BEFORE: Flags = Flags(2);
    pub const BREAK_AFTER: Flags = Flags(4);
    /// The end of a sentence shows through it.
    pub const TRANSPARENT: Flags = Flags(32);
    /// Its breaks are allowed between any characters, and not just letters.
    pub const BREAK_ANYWHERE: Flags = Flags(64);
    pub const NEVER_FIRST: Flags = Flags(128);
    pub const NEVER_LAST: Flags = Flags(256);
    pub const IDEOGRAPH: Flags = Flags(512);

    pub fn has(self, flag: Flags) -> bool {
        self.0 & flag.0 != 0
    }
}

pub struct FontState {
    fonts: Fonts,
    hyphenator: Hyphenator,
    /// Those of the language that the user chose over the document's.
    chosen_rules: Option<Rules>,
    /// The file of patterns and the language that the user chose.
    choice: (Option<PathBuf>, Option<String>),
    /// The glyph that ends a hyphenated line, and how to write it.
    hyphen: (Glyph, Rc<[u8]>),
    /// The character that `.hc` made to mean `\%`.
    hyphen_indicator: Option<Glyph>,
    /// The character that `.fc` made to enclose fields.
    field_delimiter: Option<Glyph>,
    /// Indexed by glyph.
    flags: Vec<Flags>,
    classes: FxHashMap<Vec<u8>, Vec<RangeInclusive<char>>>,
    class_flags: Vec<(Vec<u8>, Flags)>,
    mounts: Rc<Mounts>,
    /// Fonts mounted under a name that is not their file's.
    files: FxHashMap<String, String>,
    /// Fonts that the document itself is letterspacing: the name or position that it gave, and the font.
    tracked: FxHashSet<(String, String)>,
}

impl FontState {
    /// `startup` is what `troffrc` requests.
    pub fn new(installation: &Installation, device: Device, startup: &[Request]) -> FontState {
        let mut fonts = Fonts::new(installation.clone(), device, startup);
        let mut state = FontState {
            hyphenator: Hyphenator::new(installation.clone()),
            hyphen: (fonts.glyphs.named(b"hy"), b"\\(hy"[..].into()),
            fonts,
            chosen_rules: None,
            choice: (None, None),
            hyphen_indicator: None,
            field_delimiter: None,
            flags: Vec::new(),
            classes: FxHashMap::default(),
            class_flags: Vec::new(),
            mounts: Rc::default(),
            files: FxHashMap::default(),
            tracked: FxHashSet::default(),
        };
        state.set_flags(b"1 .?!");
        state.set_flags(br"4 -\(hy\(em");
        state.set_flags(br#"32 "')]*\(dg\(dd\(rq\(cq"#);
        for request in startup {
            state.obey(request);
        }
        state
    }

    /// The font that troff calls `name`.
    pub fn face(&mut self, name: &str, size: ScaledPoints) -> Result<Rc<Face>, FontError> {
        let file = self.files.get(name).map_or(name, String::as_str);
        self.fonts.face(file, size)
    }

    pub fn device(&self) -> &Device {
        self.fonts.device()
    }

    pub fn mounts(&self) -> &Rc<Mounts> {
        &self.mounts
    }

    pub fn glyphs(&self) -> &Glyphs {
        &self.fonts.glyphs
    }

    pub fn hyphenator(&self) -> &Hyphenator {
        &self.hyphenator
    }

    /// Hyphenates by a file of patterns or else in a language, whatever the document asks for.
    /// With neither, the document decides again.
    pub fn choose_patterns(
        &mut self,
        file: Option<&Path>,
        language: Option<&str>,
    ) -> Result<(), HyphenationError> {
        let glyphs = &mut self.fonts.glyphs;
        match (file, language) {
            (Some(file), _) => self.hyphenator.use_patterns(file, glyphs)?,
            (_, Some(language)) => self.hyphenator.use_language(language, glyphs)?,
            _ => self.hyphenator.use_documents_patterns(),
        }
        self.chosen_rules = language.map(languages::rules);
        self.choice = (file.map(Into::into), language.map(Into::into));
        Ok(())
    }

    /// Chooses another language, and keeps any file of patterns. False if it was chosen already.
    pub fn change_language(&mut self, language: Option<&str>) -> Result<bool, HyphenationError> {
        if self.choice.1.as_deref() == language {
            return Ok(false);
        }
        let file = self.choice.0.clone();
        self.choose_patterns(file.as_deref(), language)
            .map(|()| true)
    }

    /// The rules in force where `.hla` names this language.
    pub fn rules(&self, language: &str) -> Rules {
        (self.chosen_rules).unwrap_or_else(|| languages::rules(language))
    }

    /// The glyph that ends a hyphenated line.
    pub fn hyphen(&self) -> Glyph {
        self.hyphen.0
    }

    pub fn hyphen_spelling(&self) -> &Rc<[u8]> {
        &self.hyphen.1
    }

    /// What a character does in place of setting its glyph, after `.hc` or `.fc`.
    pub fn meaning(&self, glyph: Glyph) -> Option<Kind<'static>> {
        match Some(glyph) {
            glyph if glyph == self.hyphen_indicator => Some(Kind::HyphenPoint),
            glyph if glyph == self.field_delimiter => Some(Kind::Positional),
            _ => None,
        }
    }

    /// The glyphs of a run of text, each with its offset.
    pub fn glyphs_of(&mut self, text: &[u8], span: Range<usize>) -> Vec<(Glyph, usize)> {
        let found = tokens(text, span, None).filter_map(|token| {
            let glyph = match token.kind {
                Kind::Byte(byte) => self.hyphenator.translated(Glyph::byte(byte)),
                Kind::Special(name) => self.fonts.glyphs.named(name),
                _ => return None,
            };
            Some((glyph, token.span.start))
        });
        found.collect()
    }

    pub fn is_tracked_by_author(&self) -> bool {
        !self.tracked.is_empty()
    }

    /// Whether the document has track kerning of its own in this font.
    pub fn is_font_tracked_by_author(&self, font: &str) -> bool {
        self.tracked.iter().any(|(_, name)| name == font)
    }

    /// Whether these glyphs end a sentence. `None` if that shows through them all.
    pub fn ends_sentence(&self, glyphs: &[Glyph]) -> Option<bool> {
        let mut flags = glyphs.iter().rev().map(|&glyph| self.flags(glyph));
        let last =
            flags.find(|flags| flags.has(Flags::ENDS_SENTENCE) || !flags.has(Flags::TRANSPARENT));
        last.map(|flags| flags.has(Flags::ENDS_SENTENCE))
    }

    pub fn flags(&self, glyph: Glyph) -> Flags {
        let own = self.flags.get(glyph.index()).copied().unwrap_or_default();
        if self.class_flags.is_empty() {
            return own;
        }
        let character = self.fonts.glyphs.unicode(glyph).unwrap_or_default();
        let holds = |class| {
            let ranges = self.classes.get(class).into_iter().flatten();
            ranges.into_iter().any(|range| range.contains(&character))
        };
        let inherited = self.class_flags.iter().filter(|(class, _)| holds(class));
        inherited.fold(own, |all, (_, flags)| Flags(all.0 | flags.0))
    }

    /// Follows a request. True if words may now be measured or broken differently.
    pub fn obey(&mut self, request: &Request) -> bool {
        let glyphs = &mut self.fonts.glyphs;
        let arguments = &request.arguments[..];
        let text = String::from_utf8_lossy(arguments);
        let words: Vec<&str> = text.split_ascii_whitespace().collect();
        match (request.name.as_str(), words.as_slice()) {
            ("cflags", _) => self.set_flags(arguments),
            ("class", [name, members @ ..]) => self.set_class(name, &members.concat()),
            ("fc", _) => self.field_delimiter = glyphs.take(&mut &*arguments),
            ("hc", _) => self.hyphen_indicator = glyphs.take(&mut &*arguments),
            ("shc", _) => {
                let spelling = words.first().map_or(&b"\\(hy"[..], |_| arguments);
                let glyph = glyphs.take(&mut &*spelling).unwrap_or(self.hyphen.0);
                self.hyphen = (glyph, spelling.into());
            }
            ("fp", [position, name, file @ ..]) => {
                if let Ok(position) = position.parse() {
                    Rc::make_mut(&mut self.mounts).mount(position, name);
                }
                if let Some(file) = file.first() {
                    let [name, file] = [name, file].map(|name| self.mounts.translated(name));
                    self.files.insert(name.into(), file.into());
                }
            }
            ("ftr", [from, to @ ..]) => {
                Rc::make_mut(&mut self.mounts).translate(from, to.first().copied());
                return false;
            }
            ("special" | "fspecial", names) => {
                let names = names.iter().map(|name| self.mounts.translated(name));
                let files = names.map(|name| self.files.get(name).map_or(name, String::as_str));
                let mut files = files.map(String::from);
                let font = (request.name == "fspecial").then(|| files.next().unwrap_or_default());
                self.fonts.set_special(font, files.collect());
            }
            ("tkf", [font, name, amounts @ ..]) => {
                // A style's position stands for another font in each family.
                let font = ((*font).into(), (*name).into());
                match amounts {
                    ["0", "0"] => self.tracked.remove(&font),
                    _ => self.tracked.insert(font),
                };
                return false;
            }
            _ => return self.hyphenator.obey(request, glyphs),
        }
        true
    }

    fn set_flags(&mut self, arguments: &[u8]) {
        let mut words = arguments.split(u8::is_ascii_whitespace);
        let number = words
            .next()
            .and_then(|word| str::from_utf8(word).ok()?.parse().ok());
        let flags = Flags(number.unwrap_or_default());
        for word in words {
            if let Some(class) = class_name(word).filter(|name| self.classes.contains_key(*name)) {
                self.class_flags.retain(|(other, _)| other != class);
                self.class_flags.push((class.into(), flags));
            } else {
                let glyphs = self.fonts.glyphs.take_all(word).into_iter().flatten();
                glyphs.for_each(|glyph| *glyph.place_in(&mut self.flags) = flags);
            }
        }
    }

    fn set_class(&mut self, name: &str, members: &str) {
        let mut ranges: Vec<RangeInclusive<char>> = Vec::new();
        let mut rest = members.as_bytes();
        while !rest.is_empty() {
            if let Some(class) = class_name(rest) {
                ranges.extend(self.classes.get(class).into_iter().flatten().cloned());
                rest = &rest[class.len() + 4..];
                continue;
            }
            let from = ranges.pop_if(|_| rest.len() > 1 && rest[0] == b'-');
            rest = &rest[usize::from(from.is_some())..];
            let glyph = self.fonts.glyphs.take(&mut rest);
            if let Some(last) = glyph.and_then(|glyph| self.fonts.glyphs.unicode(glyph)) {
                ranges.push(from.map_or(last, |from| *from.start())..=last);
            }
        }
        self.classes.insert(name.into(), ranges);
    }
}

/// The name in the `\C'name'` that begins the text.
fn class_name(text: &[u8]) -> Option<&[u8]> {
    match tokens(text, 0..text.len(), None).next()?.kind {
        Kind::Special(name) if text.starts_with(b"\\C") => Some(name),
        _ => None,
    }
}
