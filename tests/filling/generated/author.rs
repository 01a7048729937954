//! Writes the document of a seed.

use std::sync::LazyLock;

use fastrand::Rng;

use super::constructs::{CONSTRUCTS, Construct, Form, Kind};
use super::document::{Document, Encoding, Part};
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

/// An encoding of the input files, and the options that announce it.
const ENCODINGS: [(Encoding, &[&str]); 16] = [
    (Encoding::Ascii, &[]),
    (Encoding::Ascii, &[]),
    (Encoding::Ascii, &[]),
    (Encoding::Ascii, &[]),
    (Encoding::Ascii, &[]),
    (Encoding::Utf8, &[]),
    (Encoding::Utf8, &["-k"]),
    (Encoding::Utf8, &["-Kutf-8"]),
    (Encoding::Utf8WithMark, &["-k"]),
    (Encoding::Latin1, &[]),
    (Encoding::Latin1, &["-Klatin1"]),
    (Encoding::Latin1, &["-k", "-Dlatin1"]),
    (Encoding::Latin1WithTag, &["-k"]),
    (Encoding::Utf16WithMark, &[]),
    (Encoding::Utf16WithMark, &["-Kutf-16"]),
    (Encoding::Cp850, &["-Kcp850"]),
];

/// The options of the constructs that make groff run a preprocessor.
const PREPROCESSING: [&str; 8] = ["-t", "-e", "-p", "-R", "-g", "-j", "-s", "-Iinc"];

const INPUT_NAMES: [&str; 5] = ["main", "-", "part one", "thé.tr", "a'b\"c"];
const KPFILL_OPTIONS: [&str; 9] = [
    "",
    "",
    "",
    "--microtype",
    "--no-letterspace",
    "--algorithm=schaffter",
    "--pages",
    "--language=en",
    "--language=cs",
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
    encoding_options: &'static [&'static str],
    /// Whether troff is to read the files itself, and have standard input for `.rd`.
    is_bare: bool,
    is_unannounced: bool,
    used: Vec<&'static Construct>,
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
        let (encoding, encoding_options) = match random.choice(ENCODINGS).unwrap() {
            (Encoding::Utf16WithMark | Encoding::Cp850, ..) if !*HAS_ICONV => ENCODINGS[0],
            chosen => chosen,
        };
        let included_encoding = match (random.u8(..4), encoding) {
            (0, Encoding::Ascii | Encoding::Utf8) => Encoding::Utf8,
            (1, _) => Encoding::Latin1,
            _ => Encoding::Ascii,
        };
        Author {
            package: PACKAGES[seed as usize % PACKAGES.len()],
            length: random.u16(200..400),
            is_bare: [encoding, included_encoding] == [Encoding::Ascii; 2] && random.bool(),
            is_unannounced: random.u8(..4) == 0,
            used: Vec::new(),
            random,
            encoding,
            encoding_options,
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
        // From groff 1.23, mom refuses to typeset for a terminal.
        let is_refused = self.package == "mom" && device == Some("-Tutf8");
        let device = device.filter(|_| !links_need_pdf && !is_refused);
        let ends_files = |used: &&Construct| used.lists("when", "no-soelim-needed");
        let allows_soelim = !self.is_bare && !self.used.iter().any(ends_files);
        let soelim = (self.random.u8(..6) == 0 && allows_soelim).then_some("-s");
        Document {
            parts,
            encoding: self.encoding,
            options: [self.encoding_options, device.as_slice(), soelim.as_slice()].concat(),
            kpfill_options: self.pick(&KPFILL_OPTIONS).into(),
            is_unannounced: self.is_unannounced,
            needs_decoding: self.included_encoding == Encoding::Utf8
                || (matches!(self.encoding, Encoding::Utf8 | Encoding::Utf16WithMark)
                    && !self.encoding_options.concat().starts_with("-K")),
        }
    }

    /// Shares the parts among one to three inputs, which may begin in mid-paragraph.
    fn divide(&mut self, parts: &mut [Part]) {
        let mut names = Vec::from(INPUT_NAMES);
        names.retain(|&name| !(self.is_bare && name == "-"));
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
                    && self.encoding_options.is_empty()
                    && self.included_encoding != Encoding::Latin1
            }
            "no-utf8-includes" => self.included_encoding != Encoding::Utf8,
            "no-soelim-needed" => self.meets("no-utf8-includes") && !self.is_unannounced,
            "no-preprocessors" => self.is_bare,
            _ => panic!("unknown condition {condition}"),
        }
    }

    fn constructs(&self, kind: Kind) -> impl Iterator<Item = &'static Construct> {
        CONSTRUCTS.iter().filter(move |construct| {
            let holds =
                |name, test: &dyn Fn(&str) -> bool| construct.attribute(name).is_none_or(test);
            let clashes = |other: &&Construct| {
                construct.lists("without", other.name) || other.lists("without", construct.name)
            };
            let needs = |option: &&str| construct.lists("options", option);
            construct.kind == kind
                && holds("for", &|_| construct.lists("for", self.package))
                && !self.used.iter().any(clashes)
                && !(self.is_bare && PREPROCESSING.iter().any(needs))
                && holds("since", &is_since)
                && holds("before", &|release| !is_since(release))
                && holds("when", &|condition| self.meets(condition))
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
        self.used.push(construct);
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
