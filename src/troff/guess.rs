//! Recognises a document's macro package from the macros that it calls.

use rustc_hash::FxHashSet;

/// A macro package that comes with groff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Package {
    Ms,
    Mom,
    Me,
    Mm,
    Man,
    Mdoc,
    /// Plain troff, or a document that loads its package itself.
    None,
}

impl Package {
    /// What follows `-m` to load the package: `s` for ms.
    pub fn macro_option(self) -> Option<&'static str> {
        match self {
            Package::Ms => Some("s"),
            Package::Mom => Some("om"),
            Package::Me => Some("e"),
            Package::Mm => Some("m"),
            Package::Man => Some("an"),
            Package::Mdoc => Some("doc"),
            Package::None => None,
        }
    }

    /// The package that `-m name` loads, if it is one of these and not an add-on such as `fr`.
    pub fn loaded_by(name: &str) -> Option<Package> {
        match name {
            "s" | "ms" | "gs" | "spdf" => Some(Package::Ms),
            "om" | "mom" => Some(Package::Mom),
            "e" | "me" => Some(Package::Me),
            "m" | "mm" | "gm" | "mse" | "mmse" => Some(Package::Mm),
            "an" | "man" | "an-old" | "andoc" | "mandoc" => Some(Package::Man),
            "doc" | "mdoc" | "doc-old" => Some(Package::Mdoc),
            _ => None,
        }
    }
}

/// Each package's everyday macros, in the order that settles a tie. A name that only one
/// package has is strong evidence; a shared one is weak.
const MACROS: [(Package, &str); 6] = [
    (
        Package::Ms,
        "LP PP IP QP XP NH SH TL AU AI AB AE RP DA ND KS KF KE DS DE LD ID CD BD FS FE RS RE QS QE \
         B I R BI CW UL BX LG SM NL B1 B2 1C 2C MC XS XE XA TC PX OH EH OF EF",
    ),
    (
        Package::Mm,
        "P H HU MT SA AS AE AL BL DL ML VL RL LI LE TL AU AF ND DS DE DF FS FE RS RF SP SK PH PF \
         B I R BI BR IB IR RB RI SM B1 B2 1C 2C MC TC OH EH OF EF COVER COVEND LT",
    ),
    (
        Package::Man,
        "SH SS PP LP P IP TP TQ HP RS RE B I BI BR IB IR RB RI SM SB EX EE UR UE MT PD SY YS",
    ),
    (
        Package::Me,
        "pp lp ip np bu sh uh sz (q )q (l )l (b )b (z )z (c )c (f )f (d )d (x )x +c ++ 1c 2c he fo \
         oh eh of ef tp b i r u q bi",
    ),
    (
        Package::Mdoc,
        "Dd Dt Os Sh Ss Nm Nd Pp Bl It El Bd Ed Op Fl Ar Xr",
    ),
    (
        Package::Mom,
        "PRINTSTYLE DOCTYPE START TITLE DOCTITLE SUBTITLE AUTHOR CHAPTER COVER PAPER PAGE PP \
         HEADING FAMILY FAM FT PT_SIZE LS AUTOLEAD JUSTIFY QUAD L_MARGIN R_MARGIN T_MARGIN ALD SP \
         EPIGRAPH BLOCKQUOTE FOOTNOTE DROPCAP COLLATE",
    ),
];

/// Macros that no document of another package calls.
const DECISIVE: [(&str, Package); 5] = [
    ("Dd", Package::Mdoc),
    ("Dt", Package::Mdoc),
    ("PRINTSTYLE", Package::Mom),
    ("DOCTYPE", Package::Mom),
    ("START", Package::Mom),
];
/// The lead, in distinct macros, at which one package is certain.
const SURE_LEAD: usize = 3;
/// The text lines after which the leader is taken: by then a title macro would have come.
const SURE_TEXT_LINES: usize = 24;

/// The evidence from a document's first lines.
#[derive(Debug, Default)]
pub struct Guess {
    sure: Option<Package>,
    /// How many distinct macros of each package in `MACROS` were called.
    scores: [usize; MACROS.len()],
    /// Names that are no further evidence: defined by the document, or counted already.
    spent: FxHashSet<String>,
    /// The macro that ends the definition or other region being skipped.
    skip_to: Option<String>,
    /// Text lines since the first evidence that sets one package apart, or begins a paragraph.
    text_lines: usize,
    in_body: bool,
}

impl Guess {
    /// Takes the next line, and returns the package once there is no doubt.
    pub fn see(&mut self, line: &[u8]) -> Option<Package> {
        if self.sure.is_some() {
            return self.sure;
        }
        match line {
            [b'.' | b'\'', call @ ..] => self.see_call(&String::from_utf8_lossy(call)),
            _ if self.in_body && self.skip_to.is_none() => self.text_lines += 1,
            _ => {}
        }
        if self.sure.is_none() && (self.lead() >= SURE_LEAD || self.text_lines >= SURE_TEXT_LINES) {
            self.sure = Some(self.best());
        }
        self.sure
    }

    /// Whether the lines are those of a definition or a table, which are no evidence.
    pub fn is_skipping(&self) -> bool {
        self.skip_to.is_some()
    }

    /// The likeliest package so far.
    pub fn best(&self) -> Package {
        let most = self.most();
        let leader = self.scores.iter().position(|&score| score == most);
        let leader = leader.filter(|_| most > 0).map(|index| MACROS[index].0);
        self.sure.or(leader).unwrap_or(Package::None)
    }

    fn most(&self) -> usize {
        self.scores.into_iter().max().unwrap_or(0)
    }

    fn lead(&self) -> usize {
        let mut scores = self.scores;
        scores.sort_unstable_by(|a, b| b.cmp(a));
        scores[0] - scores[1]
    }

    fn see_call(&mut self, call: &str) {
        let call = call.split("\\\"").next().unwrap_or(call);
        let mut words = call.split_ascii_whitespace();
        let Some(name) = words.next() else { return };
        if let Some(end) = &self.skip_to {
            if end == name {
                self.skip_to = None;
            }
            return;
        }
        let (first, second) = (words.next(), words.next());
        match name {
            "de" | "de1" | "MAC" => {
                self.spent.extend(first.map(String::from));
                self.skip_to = Some(second.unwrap_or(".").into());
            }
            "am" | "am1" => self.skip_to = Some(second.unwrap_or(".").into()),
            "ig" => self.skip_to = Some(first.unwrap_or(".").into()),
            // A table may hold a `.TH` of its own.
            "TS" => self.skip_to = Some("TE".into()),
            "als" | "ds" => self.spent.extend(first.map(String::from)),
            "mso" | "so" if first.is_some_and(is_package_file) => self.sure = Some(Package::None),
            _ if self.spent.contains(name) => {}
            "TH" if first.is_some() => self.sure = Some(Package::Man),
            _ => self.count(name),
        }
    }

    fn count(&mut self, name: &str) {
        if let Some((_, package)) = DECISIVE.iter().find(|(decisive, _)| *decisive == name) {
            self.sure = Some(*package);
        }
        let mut owners = 0;
        for (score, (_, names)) in self.scores.iter_mut().zip(MACROS) {
            if names.split(' ').any(|known| known == name) {
                *score += 1;
                owners += 1;
            }
        }
        self.in_body |= owners == 1 || ["LP", "PP", "P"].contains(&name);
        self.spent.insert(name.into());
    }
}

/// Whether `path` is a whole macro package, as `s.tmac` and `/usr/lib/tmac/tmac.s` are.
fn is_package_file(path: &str) -> bool {
    let file = path.rsplit('/').next().unwrap_or(path);
    let name = file.strip_suffix(".tmac").or(file.strip_prefix("tmac."));
    name.and_then(Package::loaded_by).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guess(source: &str) -> Guess {
        let mut guess = Guess::default();
        for line in source.split_inclusive('\n') {
            guess.see(line.as_bytes());
        }
        guess
    }

    #[test]
    fn each_package_is_known_by_its_macros() {
        for (source, package) in [
            (".TL\nA title\n.PP\ntext\n", Package::Ms),
            (".PP\ntext\n", Package::Ms),
            (".TITLE x\n.PP\n", Package::Mom),
            (".sh 1 One\n.pp\n", Package::Me),
            (".TL\nA title\n.H 1 One\n.P\n", Package::Mm),
            (".TH LS 1\n.SH NAME\n", Package::Man),
            (".Dd today\n", Package::Mdoc),
            (".ll 3i\ntext\n", Package::None),
            (".LP\n.TS H\nl.\n.TH N\n.TE\n", Package::Ms),
        ] {
            assert_eq!(guess(source).best(), package, "{source}");
        }
    }

    #[test]
    fn what_the_document_provides_needs_no_package() {
        for source in [
            ".de PP\n.LP\n..\n.PP\ntext\n",
            ".ig END\n.TH A 1\n.END\n",
            ".mso s.tmac\n.TL\n.PP\n",
        ] {
            assert_eq!(guess(source).best(), Package::None, "{source}");
        }
        assert_eq!(guess(".mso www.tmac\n.LP\n").best(), Package::Ms);
    }

    #[test]
    fn plain_paragraphs_soon_settle_it() {
        let source = format!(".LP\n{}", "text\n".repeat(SURE_TEXT_LINES));
        assert_eq!(guess(&source).sure, Some(Package::Ms));
    }
}
