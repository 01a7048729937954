//! Writes the document of a seed.

use std::sync::LazyLock;

use fastrand::Rng;

use super::constructs::{CONSTRUCTS, Construct, Form, Kind};
use super::document::{Document, Encoding, Part};
use super::is_on;
use crate::common::{PROSE, groff, groff_is_at_least};

pub const PACKAGES: [&str; 7] = ["ms", "mom", "me", "mm", "man", "mdoc", "none"];
const PARAGRAPHS: usize = 8;

/// What the constructs expect of every document.
const MACROS: &str = r".ds place breakwater
.ds phrase \fIlow water\fP
.nr depth 1207
.de Quote
\\$3\(lq\\$1\(rq\\$2
..
.de Index
.nr entries +1
..
.nr entries 0
";

/// Each word as it is typed, and with escapes.
const ACCENTED: [(&str, &str); 4] = [
    ("café", r"caf\('e"),
    ("naïvely", r"na\(:ively"),
    ("façades", r"fa\(,cades"),
    ("Zürich", r"Z\(:urich"),
];

/// An encoding of the input files, the option that announces it, and its switch.
const ENCODINGS: [(Encoding, Option<&str>, Option<&str>); 12] = [
    (Encoding::Ascii, None, None),
    (Encoding::Ascii, None, None),
    (Encoding::Ascii, None, None),
    (Encoding::Utf8, None, None),
    (Encoding::Utf8, Some("-k"), None),
    (Encoding::Utf8, Some("-Kutf-8"), None),
    (Encoding::Utf8WithMark, Some("-k"), None),
    (Encoding::Latin1, None, None),
    (Encoding::Latin1, Some("-Klatin1"), None),
    (Encoding::Latin1WithTag, Some("-k"), None),
    (Encoding::Utf16WithMark, Some("-Kutf-16le"), Some("input")),
    (Encoding::Cp850, Some("-Kcp850"), Some("input")),
];

const INPUT_NAMES: [&str; 5] = ["main", "-", "part one", "thé.tr", "a'b\"c"];
const KPFILL_OPTIONS: [&str; 8] = [
    "",
    "",
    "",
    "--microtype",
    "--no-letterspace",
    "--algorithm=schaffter",
    "--pages",
    "--language=en",
];

static VOCABULARY: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let words = PROSE.split(|letter: char| !letter.is_alphabetic());
    words.filter(|word| !word.is_empty()).collect()
});

/// The releases that constructs ask about, and whether groff is of each or later.
static RELEASES: LazyLock<[(&str, bool); 2]> = LazyLock::new(|| {
    [
        ("1.23", groff_is_at_least(1, 23)),
        ("1.24", groff_is_at_least(1, 24)),
    ]
});

fn is_since(release: &str) -> bool {
    let known = RELEASES.iter().find(|(name, _)| *name == release);
    known.expect("the release is in RELEASES").1
}

/// A preconv that was built without iconv knows only UTF-8 and Latin-1.
static HAS_ICONV: LazyLock<bool> = LazyLock::new(|| groff("a\n", "-z -Kcp850").code == Some(0));

pub struct Author {
    random: Rng,
    package: &'static str,
    /// The line length in points.
    length: u16,
    encoding: Encoding,
    encoding_option: Option<&'static str>,
    included_encoding: Encoding,
    /// Whether the text being written is for an included file.
    is_including: bool,
    /// The value of `<n>`.
    number: usize,
}

impl Author {
    /// Seeds take the packages in turn.
    pub fn new(seed: u64) -> Author {
        let mut random = Rng::with_seed(seed);
        let encodings = ENCODINGS.iter();
        let encodings: Vec<_> = encodings
            .filter(|(_, _, switch)| switch.is_none_or(is_on))
            .collect();
        let &(encoding, encoding_option, _) = match random.choice(encodings).unwrap() {
            (Encoding::Utf16WithMark | Encoding::Cp850, ..) if !*HAS_ICONV => &ENCODINGS[0],
            chosen => chosen,
        };
        let included_encoding = match (random.u8(..4), encoding) {
            (0, Encoding::Ascii | Encoding::Utf8) => Encoding::Utf8,
            (1, _) if is_on("input") => Encoding::Latin1,
            _ => Encoding::Ascii,
        };
        Author {
            package: PACKAGES[seed as usize % PACKAGES.len()],
            length: random.u16(200..400),
            random,
            encoding,
            encoding_option,
            included_encoding,
            is_including: false,
            number: 10,
        }
    }

    pub fn document(mut self) -> Document {
        let mut preamble = self.part(Kind::Preamble);
        preamble.text += MACROS;
        // With this there is always something to plan, whatever the later parts bring about.
        let first = Part {
            name: "prose",
            text: self.expand("<open>\n") + PROSE,
            ..Part::default()
        };
        let mut parts = vec![preamble, first];
        for _ in 0..PARAGRAPHS {
            if self.random.u8(..4) == 0 {
                parts.push(self.part(Kind::Block));
            }
            parts.push(self.part(Kind::Opening));
            for _ in 0..self.random.usize(1..=10) {
                parts.push(match self.random.u8(..4) {
                    0 => self.part(Kind::Line),
                    _ => Part {
                        name: "words",
                        text: self.words(14) + "\n",
                        ..Part::default()
                    },
                });
            }
        }
        self.divide(&mut parts);
        let links_need_pdf = parts
            .iter()
            .any(|part| part.options.contains(&"-Tpdf".into()));
        let device = self.pick(&[None, None, None, Some("-Tpdf"), Some("-Tutf8")]);
        let device = device.filter(|_| !links_need_pdf);
        let soelim = (self.random.u8(..6) == 0).then_some("-s");
        Document {
            parts,
            encoding: self.encoding,
            options: Vec::from_iter([self.encoding_option, device, soelim].into_iter().flatten()),
            kpfill_options: self.pick(&KPFILL_OPTIONS),
            is_unannounced: self.random.u8(..4) == 0,
            needs_decoding: self.included_encoding == Encoding::Utf8
                || (self.encoding == Encoding::Utf8 && self.encoding_option != Some("-Kutf-8")),
        }
    }

    /// Shares the parts among one to three inputs, which may begin in mid-paragraph.
    fn divide(&mut self, parts: &mut [Part]) {
        let mut names = INPUT_NAMES;
        self.random.shuffle(&mut names);
        parts[0].begins_input = Some(names[0]);
        for name in &names[1..self.pick(&[1, 1, 2, 3])] {
            parts[self.random.usize(2..parts.len())].begins_input = Some(name);
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// The conditions of the attribute `when`. Outside them, groff alone has no command that reads
    /// the whole document rightly.
    fn meets(&self, condition: &str) -> bool {
        match condition {
            "no-preconv" => {
                matches!(self.encoding, Encoding::Ascii | Encoding::Utf8)
                    && self.encoding_option.is_none()
                    && self.included_encoding != Encoding::Latin1
            }
            "no-utf8-includes" => self.included_encoding != Encoding::Utf8,
            _ => panic!("unknown condition {condition}"),
        }
    }

    fn constructs(&self, kind: Kind) -> impl Iterator<Item = &'static Construct> {
        CONSTRUCTS.iter().filter(move |construct| {
            let holds =
                |name, test: &dyn Fn(&str) -> bool| construct.attribute(name).is_none_or(test);
            construct.kind == kind
                && holds("for", &|list| {
                    list.split(' ').any(|name| name == self.package)
                })
                && holds("since", &is_since)
                && holds("before", &|release| !is_since(release))
                && holds("when", &|condition| self.meets(condition))
                && holds("switch", &is_on)
        })
    }

    fn form(&mut self, kind: Kind) -> (&'static Construct, &'static Form) {
        let forms = self.constructs(kind).flat_map(|construct| {
            let forms = construct.forms.iter();
            forms.map(move |form| (construct, form))
        });
        let forms: Vec<_> = forms.collect();
        self.pick(&forms)
    }

    fn part(&mut self, kind: Kind) -> Part {
        let (construct, form) = self.form(kind);
        self.number += 1;
        let options = self.expand(construct.attribute("options").unwrap_or_default());
        let text = self.expand(&form.text);
        self.is_including = true;
        let files = form.files.iter().map(|(name, text)| {
            let bytes = self.included_encoding.encode(&self.expand(text));
            (self.expand(name), bytes)
        });
        let files = files.collect();
        self.is_including = false;
        Part {
            name: construct.name,
            text,
            files,
            options: options.split_whitespace().map(String::from).collect(),
            begins_input: None,
        }
    }

    /// Fills in the placeholders. Any other `<` is troff's.
    fn expand(&mut self, form: &str) -> String {
        let mut pieces = form.split('<');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| {
            let (name, rest) = piece.split_once('>').unwrap_or_default();
            match self.placeholder(name) {
                Some(value) => text + &value + rest,
                None => text + "<" + piece,
            }
        })
    }

    fn placeholder(&mut self, name: &str) -> Option<String> {
        Some(match name {
            "word" => self.word().into(),
            "words" => self.words(4),
            "plain" => self.several(4, " ", |author| author.pick(&VOCABULARY).to_lowercase()),
            "text" => self.several(3, "\n", |author| author.words(14)),
            "open" => {
                let usual = &self.constructs(Kind::Opening).next()?.forms[0];
                usual.text.trim_end().into()
            }
            "length" => format!("{}p", self.length),
            "n" => self.number.to_string(),
            _ => return None,
        })
    }

    fn several(&mut self, most: usize, between: &str, one: impl Fn(&mut Self) -> String) -> String {
        let count = self.random.usize(1..=most);
        Vec::from_iter((0..count).map(|_| one(self))).join(between)
    }

    fn word(&mut self) -> &'static str {
        if self.random.u8(..30) > 0 {
            return self.pick(&VOCABULARY);
        }
        let (typed, escaped) = self.pick(&ACCENTED);
        match (self.is_including, self.encoding, self.included_encoding) {
            (false, Encoding::Ascii, _) | (true, _, Encoding::Ascii) => escaped,
            _ => typed,
        }
    }

    fn words(&mut self, most: usize) -> String {
        self.several(most, " ", |author| match author.random.u8(..6) {
            0 => {
                let (_, form) = author.form(Kind::Word);
                author.expand(&form.text)
            }
            _ => author.word().into(),
        })
    }
}
