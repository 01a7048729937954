//! Hyphenation points against those at which real groff breaks.

use std::fs;

use encoding_rs::{Encoding, ISO_8859_2, ISO_8859_15, KOI8_R, WINDOWS_1252};

use super::*;
use crate::groff::hyphen::patterns::PatternFile;
use crate::groff::install::testing::{groff, installation, installation_with};

struct Fixture {
    hyphenator: Hyphenator,
    glyphs: Glyphs,
    language: String,
}

impl Fixture {
    fn new(installation: &Installation) -> Fixture {
        let (mut hyphenator, mut glyphs) =
            (Hyphenator::new(installation.clone()), Glyphs::default());
        let language = hyphenator.run_file("troffrc", &mut glyphs).unwrap();
        Fixture {
            hyphenator,
            glyphs,
            language,
        }
    }

    fn word(&mut self, word: &str) -> Vec<Glyph> {
        word.chars()
            .map(|character| self.glyphs.of_character(character))
            .collect()
    }

    /// The word with `=` at each point.
    fn mark(&mut self, word: &str, mode: u32) -> String {
        let (glyphs, mut points) = (self.word(word), Vec::new());
        self.hyphenator
            .points(&self.language, &glyphs, mode, &mut points);
        let marked = word.chars().enumerate().flat_map(|(at, letter)| {
            points
                .contains(&at)
                .then_some('=')
                .into_iter()
                .chain([letter])
        });
        marked.collect()
    }

    /// Sets each word on a line too short for any of it, so that groff takes every point.
    fn check(&mut self, preamble: &str, words: &[String], mode: u32) {
        // groff hyphenates the last piece of a broken word afresh, so that piece is made a dummy.
        let words: Vec<String> = words.iter().map(|word| format!("{word}/qqq")).collect();
        let dummy = self.word("qq-q");
        self.hyphenator.add_exception(&self.language, &dummy);
        // A letter that no font has would vanish, so each stands in for itself as an `x`.
        let mut letters: Vec<char> = words
            .concat()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .collect();
        letters.sort_unstable();
        letters.dedup();
        let escape = |letter: char| {
            if letter.is_ascii() {
                letter.to_string()
            } else {
                format!("\\[u{:04X}]", letter as u32)
            }
        };
        // Kerning is off because groff overlooks a letter that is kerned against a hyphen.
        let mut document =
            format!("{preamble}\n.hw qq-q\n.pl 9999i\n.ll 1u\n.na\n.lg 0\n.kern 0\n.hy {mode}\n");
        document.extend(
            letters
                .iter()
                .map(|&letter| format!(".char {} x\n", escape(letter))),
        );
        for word in &words {
            document += &format!(
                "\\&{}\n.br\n@\n.br\n",
                word.chars().map(escape).collect::<String>()
            );
        }
        let output = groff(&self.hyphenator.installation, &["-a"], document.as_bytes()).stdout;
        let output = String::from_utf8_lossy(&output)
            .replace("<beginning of page>\n", "")
            .replace("<hy>\n", "=");
        let theirs: Vec<&str> = output.split_terminator("@\n").collect();
        assert_eq!(theirs.len(), words.len());
        for (word, theirs) in words.iter().zip(theirs) {
            let (mut letters, mut expected) = (word.chars(), String::new());
            let mut shown = theirs.chars().filter(|&character| character != '\n');
            while let Some(character) = shown.next() {
                if character == '<' {
                    shown.find(|&end| end == '>');
                }
                expected.extend(if character == '=' {
                    Some('=')
                } else {
                    letters.next()
                });
            }
            assert_eq!(self.mark(word, mode), expected, "{preamble} in mode {mode}");
        }
    }

    /// Words glued together from the letters of the language's patterns and exceptions.
    fn generated_words(&self, files: &[&str], encoding: &'static Encoding) -> Vec<String> {
        let paths = files
            .iter()
            .filter_map(|file| self.hyphenator.installation.macro_file(file));
        let (mut pieces, mut words) = (Vec::new(), Vec::new());
        let letters = |word: &[u8]| {
            encoding
                .decode(word)
                .0
                .replace(|letter: char| !letter.is_alphabetic(), "")
        };
        for file in paths.map(|path| PatternFile::parse(&fs::read(path).unwrap())) {
            pieces.extend(file.patterns.iter().map(letters));
            words.extend(file.exceptions.iter().step_by(5).map(letters));
        }
        let mut random = fastrand::Rng::with_seed(11);
        for index in 0..600 {
            let word: String = (0..random.usize(1..4))
                .map(|_| random.choice(&pieces).unwrap().as_str())
                .collect();
            words.push(match index % 10 {
                0 => word.to_uppercase(),
                1 => format!("({word}),"),
                2 => format!("{word}/{word}"),
                _ => word,
            });
        }
        words.retain(|word| !word.is_empty());
        words
    }
}

#[test]
fn english_in_every_mode() {
    let mut fixture = Fixture::new(&installation());
    let mut words = fixture.generated_words(
        &["hyphen.us", "hyphenex.us", "hyphen.en", "hyphenex.en"],
        WINDOWS_1252,
    );
    words.extend(
        [
            "naïveté",
            "résumés",
            "coöperation",
            "mother-of-pearl",
            "shouldn't",
        ]
        .map(String::from),
    );
    for mode in [0, 1, 4, 8, 12, 16, 32, 48, 24, 36] {
        fixture.check("", &words, mode);
    }
}

#[test]
fn the_languages_that_groff_has() {
    let always = [
        ("de", &["hyphen.det"][..], WINDOWS_1252),
        ("den", &["hyphen.den"], WINDOWS_1252),
        ("fr", &["hyphen.fr"], ISO_8859_15),
        ("sv", &["hyphen.sv"], WINDOWS_1252),
        ("cs", &["hyphen.cs", "hyphenex.cs"], ISO_8859_2),
    ];
    let later = [
        (Version(1, 23), ("it", &["hyphen.it"][..], WINDOWS_1252)),
        (Version(1, 24), ("es", &["hyphen.es"], ISO_8859_15)),
        (Version(1, 24), ("pl", &["hyphen.pl"], ISO_8859_2)),
        (Version(1, 24), ("ru", &["hyphen.ru"], KOI8_R)),
    ];
    let later = later
        .into_iter()
        .filter_map(|(since, language)| installation().is_at_least(since).then_some(language));
    for (package, files, encoding) in always.into_iter().chain(later) {
        let mut fixture = Fixture::new(&installation());
        let words = fixture.generated_words(files, encoding);
        fixture
            .hyphenator
            .use_language(package, &mut fixture.glyphs)
            .unwrap();
        for mode in [1, 4] {
            fixture.check(&format!(".mso {package}.tmac"), &words, mode);
        }
    }
}

#[test]
fn the_documents_own_requests() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(
        dir.path().join("first"),
        "\\patterns{1k}\\hyphenation{mo-mo-mo}",
    )
    .unwrap();
    fs::write(dir.path().join("second"), "1b 1Q").unwrap();
    fs::write(dir.path().join("third"), "1t").unwrap();
    let mut fixture = Fixture::new(&installation_with(dir.path()));
    let (umlaut, exceptions) = (
        fixture.word("ä")[0],
        ["b-abab-a", "ta-ta2tat-ata"].map(|word| fixture.word(word)),
    );
    let hyphenator = &mut fixture.hyphenator;
    hyphenator.load("xx", "first", false).unwrap();
    hyphenator.set_file_code(b'Q', b'd');
    hyphenator.load("xx", "second", false).unwrap();
    hyphenator.load("xx", "third", true).unwrap();
    hyphenator.set_code(umlaut, Glyph::byte(b'b'));
    exceptions
        .iter()
        .for_each(|word| hyphenator.add_exception("xx", word));
    fixture.language = "xx".into();
    let preamble = ".hla xx\n.hpf first\n.hpfcode 81 100\n.hpf second\n.hpfa third\n.hcode \\[:a] b\n.hw b-abab-a ta-ta2tat-ata";
    let words = [
        "kakakaka", "momomo", "dodobota", "ooäoo", "Bababa", "tatata",
    ]
    .map(String::from);
    fixture.check(preamble, &words, 1);
    assert_eq!(fixture.mark("dodobota", 1), "do=do=bo=ta");

    assert!(fixture.hyphenator.load("xx", "absent", false).is_err());
    fixture.check(&format!("{preamble}\n.hpf absent"), &words, 1);
}

#[test]
fn eight_bit_input_takes_the_code_of_its_translation() {
    let mut fixture = Fixture::new(&installation());
    fixture.hyphenator.run_file("de.tmac", &mut fixture.glyphs);
    let (byte, named) = (Glyph::byte(0xC4), fixture.glyphs.named(b":A"));
    assert_eq!(fixture.hyphenator.translated(byte), named);
    assert_eq!(
        [byte, named].map(|glyph| fixture.hyphenator.code(glyph)),
        [0xE4; 2]
    );
    assert_eq!(fixture.hyphenator.code(Glyph::byte(b'[')), 0);
}

fn with_patterns(text: &[u8]) -> Result<Fixture, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    let mut fixture = Fixture::new(&installation());
    let result = fixture
        .hyphenator
        .use_patterns(file.path(), &mut fixture.glyphs);
    result.map(|()| fixture).map_err(|error| error.to_string())
}

#[test]
fn chosen_patterns_work_in_any_encoding_and_case() {
    let text = "% coding: latin-2\n\\patterns{1ż ł1 '1}\\hyphenation{żół-ta}";
    for bytes in [text.as_bytes(), &ISO_8859_2.encode(text).0] {
        let mut fixture = with_patterns(bytes).unwrap();
        assert_eq!(fixture.mark("KAŻAŁOS", 1), "KA=ŻAŁ=OS");
        assert_eq!(fixture.mark("Żółta", 1), "Żół=ta");
        assert_eq!(fixture.mark("hyphenation", 1), "hyphenation");
        let exception = fixture.word("każ-ałos");
        fixture.hyphenator.add_exception("any", &exception);
        assert_eq!(fixture.mark("każałos", 1), "każ=ałos");
    }
    assert_eq!(
        with_patterns("\u{FEFF}1к о1 м2 л2".as_bytes())
            .unwrap()
            .mark("Молоко", 1),
        "Мо=ло=ко"
    );
}

#[test]
fn a_plain_list_of_patterns_brings_its_exceptions() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("hyph-pt.pat.txt");
    fs::write(&path, "1ç\n1d\n1r\n").unwrap();
    fs::write(dir.path().join("hyph-pt.hyp.txt"), "hard-ware\n").unwrap();
    let mut fixture = Fixture::new(&installation());
    let result = fixture.hyphenator.use_patterns(&path, &mut fixture.glyphs);
    result.unwrap();
    assert_eq!(fixture.mark("coração", 1), "co=ra=ção");
    assert_eq!(fixture.mark("hardware", 1), "hard=ware");
}

#[test]
fn english_can_be_chosen_over_the_documents_language() {
    let mut fixture = Fixture::new(&installation());
    fixture
        .hyphenator
        .use_language("en", &mut fixture.glyphs)
        .unwrap();
    fixture.language = "fr".into();
    assert_eq!(fixture.mark("paragraph", 4), "para=graph");
}

#[test]
fn missing_patterns_say_what_to_do() {
    let Fixture {
        mut hyphenator,
        mut glyphs,
        ..
    } = Fixture::new(&installation());
    for name in ["tlh", "s", "../de", ""] {
        let message = hyphenator
            .use_language(name, &mut glyphs)
            .unwrap_err()
            .to_string();
        assert!(message.contains("--patterns"), "{message}");
    }
    assert!(
        hyphenator
            .load("xx", "hyphen.xx", false)
            .unwrap_err()
            .to_string()
            .contains("-M")
    );
    assert!(
        with_patterns(b"just words")
            .err()
            .unwrap()
            .contains("no hyphenation patterns")
    );
}

#[test]
fn missing_patterns_are_traced_to_their_package() {
    for (name, package) in [
        ("pt-BR", "texlive-lang-portuguese"),
        ("el", "texlive-lang-greek"),
        ("slovak", "texlive-lang-czechslovak"),
        ("uk_UA", "texlive-lang-cyrillic"),
    ] {
        let message = HyphenationError::missing(name).to_string();
        assert!(message.contains(package), "{message}");
    }
    let unknown = HyphenationError::missing("tlh").to_string();
    assert!(!unknown.contains("texlive"), "{unknown}");
}
