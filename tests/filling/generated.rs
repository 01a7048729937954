//! Seeded random documents. `KPFILL_SEEDS=100..200` tries others than the usual few.

use std::env;
use std::ops::Range;

use fastrand::Rng;

use crate::common::{PROSE, fill};
use crate::trial::Trial;

const MACROS: &str = r".ds place breakwater
.ds phrase \fIlow water\fP
.nr depth 1207
.de Q
\\$3\(lq\\$1\(rq\\$2
..
.de IX
.nr entries +1
..
.nr entries 0
";

/// What may be done to a word, which stands for `@`.
const DRESSES: &[&str] = &[
    r"\fI@\fP",
    r"\fB@\fP,",
    r"\f(CR@\fP",
    r"\s-2@\s0",
    r"\s+1@\s0",
    r"un\fI@\fPly",
    r"\m[red]@\m[]",
    r"\(lq@\(rq",
    r"(@)",
    r"@.",
    r"@. ",
    r"@?\(rq",
    r"@.\&",
    r"@-@",
    r"@\(em@",
    r"@\~@",
    r"@\ 7",
    r"@\|:",
    r"\%@",
    r"@\%ish",
    r"@/\:@",
    r"\&.@",
    r"\&'@",
    r"@\u2\d",
    r"@\h'2p'x",
    r"@\('e",
    r"\(*a\(<=@",
    r"\-\-@",
    r"/usr/@/x.c",
    r"\*[place]",
    r"\*[phrase]",
    r"\n[depth]",
];

/// Lines that stand in a paragraph and do not end it. Each `@` is a few words.
const INTERRUPTIONS: &[&str] = &[
    ".I \"@\" ,",
    ".B \"@\"",
    ".Q \"@\" ) (",
    ".IX \"@\"",
    ".ft I\n@\n.ft R",
    ".ps -1\n@\n.ps +1",
    ".fam H\n@\n.fam",
    "@\\c\n.I ly",
    "@ \\c\n@",
    "@ \\\n@",
    "@ \\\" a comment",
    ".\\\" @",
    ".if t @",
    ".if n \\{\\\n@\n.\\}",
    ".if t \\{\\\n.ft B\n@\n.ft R\n.\\}",
    ".ul\n@",
];

const OPENINGS: &[&str] = &[
    ".PP",
    ".LP",
    ".QP",
    ".XP",
    ".IP \\(bu 2n",
    ".IP (a)",
    ".SH\nA heading\n.LP",
    ".LP\n.in +2m\n.ti -1m",
    ".LP\n.ll -1P",
    ".LP\n.ps 8",
    ".LP\n.ft I",
    ".LP\n.nh",
    ".LP\n.ss 12 0",
    ".LP\n   And",
];

const GROFF_OPTIONS: &[&str] = &["", "", "-Tpdf", "-rPS=9", "-rPS=11 -rVS=14", "-dFAM=P"];
const KPFILL_OPTIONS: &[&str] = &["", "", "--microtype", "--no-letterspace"];

fn seeds(usual: Range<u64>) -> Range<u64> {
    env::var("KPFILL_SEEDS").map_or(usual, |range| {
        let (from, to) = range.split_once("..").unwrap();
        from.parse().unwrap()..to.parse().unwrap()
    })
}

struct Author(Rng);

impl Author {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }

    /// Puts something new in the place of each `@`.
    fn complete(&mut self, form: &str, mut filler: impl FnMut(&mut Author) -> String) -> String {
        let mut parts = form.split('@');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| text + &filler(self) + part)
    }

    fn word(&mut self) -> String {
        let words = PROSE.split(|c: char| !c.is_alphabetic());
        self.pick(&words.filter(|word| !word.is_empty()).collect::<Vec<_>>())
            .into()
    }

    fn words(&mut self, most: usize) -> String {
        let words = (0..self.0.usize(1..=most)).map(|_| match self.0.u8(..6) {
            0 => {
                let dress = self.pick(DRESSES);
                self.complete(dress, Author::word)
            }
            _ => self.word(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    fn text(&mut self, most_lines: usize, has_notes: bool) -> String {
        let lines = (0..self.0.usize(1..=most_lines)).map(|_| match self.0.u8(..20) {
            0 if has_notes => format!("{}\\(dg\n.FS\n{}.FE\n", self.word(), self.text(3, false)),
            0..5 => {
                let lines = self.pick(INTERRUPTIONS);
                self.complete(lines, |author| author.words(4)) + "\n"
            }
            _ => self.words(14) + "\n",
        });
        lines.collect()
    }

    fn document(&mut self) -> String {
        let paragraphs =
            (0..10).map(|_| format!("{}\n{}", self.pick(OPENINGS), self.text(12, true)));
        MACROS.to_owned() + &String::from_iter(paragraphs)
    }

    fn groff_options(&mut self) -> String {
        let (length, others) = (self.0.u16(190..400), self.pick(GROFF_OPTIONS));
        format!("-ms -rLL={length}p {others}")
    }
}

fn assert_words_and_margins_are_kept(algorithm: &str, usual: Range<u64>) {
    let (mut planned, mut left) = (0, 0);
    for seed in seeds(usual) {
        println!("seed {seed}");
        let mut author = Author(Rng::with_seed(seed));
        let options = format!("--algorithm={algorithm} {}", author.pick(KPFILL_OPTIONS));
        let trial = Trial::sound(author.document(), &author.groff_options(), &options);
        let [plain, filled] = [&trial.check.plain, &trial.check.filled];
        assert!(filled.spacing.rms < plain.spacing.rms, "{}", trial.check);
        planned += trial.count("planned_paragraphs");
        left += trial.unplanned().len();
    }
    assert!(
        planned > 9 * left,
        "{planned} planned, {left} left to groff"
    );
}

#[test]
fn knuth_plass_keeps_every_word_and_margin() {
    assert_words_and_margins_are_kept("knuth-plass", 0..8);
}

#[test]
fn schaffter_keeps_every_word_and_margin() {
    assert_words_and_margins_are_kept("schaffter", 8..16);
}

#[test]
fn with_nothing_planned_the_output_is_the_input() {
    let regions =
        ".TS\nl.\nT{\nin a block\nT}\n.TE\n.EQ\na + b\n.EN\n.PS\nbox\n.PE\n.ig\n\\\n..\n\n";
    let guard = String::from_utf8(fill(".br\n", "-ms")).unwrap();
    for seed in seeds(0..8) {
        let mut author = Author(Rng::with_seed(seed));
        let document = author.document() + regions + &author.document();
        let filled = String::from_utf8(fill(&document, "-ms --no-enabled")).unwrap();
        let body = filled.strip_prefix(guard.strip_suffix(".br\n").unwrap());
        let lines = body.unwrap_or(&filled).split_inclusive('\n');
        let kept: String = lines.filter(|line| !line.starts_with(".lf ")).collect();
        assert_eq!(kept, document, "seed {seed}");
    }
}
