//! Documents for each of groff's macro packages, of which kpfill knows nothing.

use crate::common::{Line, PROSE, Proof, example, fill, line_with, paragraphs, set, texts};
use crate::trial::{
    INCH, PICA, Trial, assert_justified, edge, lines_between, prose_lines, prose_with,
};

const TITLE: &str = "\"Observations concerning the Tidal Irregularities of Northern Estuaries\"";
const MOM: &str = ".PRINTSTYLE TYPESET\n.LL 16P\n.PT_SIZE 10\n.START\n";

/// Asserts that the first copy of the prose is flush with its own first line.
#[track_caller]
fn assert_prose_justified(trial: &Trial) {
    let lines = prose_lines(trial.lines());
    assert_justified(lines, edge(&lines[0]));
    let [plain, filled] = [&trial.check.plain, &trial.check.filled];
    assert!(filled.spacing.rms < plain.spacing.rms, "{}", trial.check);
}

#[track_caller]
fn assert_inline_macros(preamble: &str, calls: &str, options: &[&str]) {
    for options in options {
        let trial = Trial::planned(format!("{preamble}{}", prose_with(calls)), options, "");
        assert_prose_justified(&trial);
        trial.assert_same_text();
    }
}

#[test]
fn inline_macros_of_ms() {
    let calls =
        format!(".I {TITLE} ,\n.B bold ) (\n.BI both\n.CW code\n.UL under\n.SM\nSMALL\n.NL\n");
    let options = ["-ms -rLL=14P", "-ms -rLL=17P", "-ms -rLL=22P"];
    assert_inline_macros(".PP\n", &calls, &options);
}

#[test]
fn inline_macros_of_me() {
    let calls = format!(".i {TITLE} ,\n.b bold\n.q \"a quotation\" ;\n.sm SMALL\n");
    assert_inline_macros(".ll 15P\n.pp\n", &calls, &["-me"]);
    assert_inline_macros(".ll 19P\n.pp\n", &calls, &["-me"]);
}

#[test]
fn inline_macros_of_mm() {
    let calls = format!(".I {TITLE}\n.B bold\n.RI ( leaning )\n");
    let options = ["-mm -rW=15P", "-mm -rW=19P"];
    assert_inline_macros(".PH \"\"\n.SA 1\n.P\n", &calls, &options);
}

/// Its italic correction ends the line, so the last letter's box stops short of the margin.
#[test]
fn a_long_italic_argument_of_man_is_broken() {
    let document = format!(
        ".TH A 1\n.SH NOTES\n.ad b\n{}",
        prose_with(&format!(".I {TITLE}\n"))
    );
    Trial::planned(document, "-man -rLL=19P", "").assert_same_text();
}

#[test]
fn inline_macros_of_man() {
    let calls = format!(".B {TITLE}\n.BR survey (1),\n.B two words\n.RI [ file ]\n.SM SMALL\n");
    let options = ["-man -rLL=19P", "-man -rLL=24P"];
    assert_inline_macros(".TH A 1\n.SH NOTES\n.ad b\n", &calls, &options);
}

#[test]
fn inline_macros_of_mdoc() {
    let preamble = ".Dd May 1, 2020\n.Dt A 1\n.Os B\n.Sh NAME\n.Nm a\n.Nd b\n.Sh NOTES\n.ad b\n";
    let calls = ".Xr survey 1 ,\n.Op Fl d Ar depth\n.Em some words of emphasis ,\n.Dq quoted\n";
    assert_inline_macros(preamble, calls, &["-mdoc -rLL=24P", "-mdoc -rLL=28P"]);
}

#[test]
fn inline_escapes_of_mom() {
    let calls =
        "\\*[IT]leaning\\*[PREV] and \\*[BD]heavy\\*[PREV] \\*[FU2]far\n.FT I\nmore\n.FT R\n";
    assert_inline_macros(&format!("{MOM}.PP\n"), calls, &["-mom"]);
}

#[test]
fn moms_own_letterspacing_is_kept() {
    for request in [".EW 0.3", ".RW 0.2"] {
        let trial = Trial::planned(format!("{MOM}.PP\n{request}\n{PROSE}"), "-mom", "");
        assert_prose_justified(&trial);
        let tracks = |lines: &[Line]| lines.iter().map(|line| line.track).collect::<Vec<_>>();
        let own = trial.plain().lines[0].track;
        assert!(own != 0 && tracks(trial.lines()).iter().all(|&track| track == own));
    }
}

#[test]
fn links_leave_their_paragraph_planned() {
    let link = ".pdfhref W -D https://example.org/tides -A , -- the tide tables\n";
    for options in ["-ms -Tpdf -rLL=15P", "-ms -Tpdf -rLL=18P"] {
        let document = format!(".PP\n{}", prose_with(link));
        assert_prose_justified(&Trial::planned(document, options, ""));
    }
}

#[test]
fn the_package_is_recognised_without_options() {
    for (package, document) in [
        ("-ms", paragraphs(1)),
        ("-me", format!(".pp\n{PROSE}")),
        ("-mom", format!("{MOM}.PP\n{PROSE}")),
        ("-man", format!(".TH A 1\n.SH NOTES\n{PROSE}")),
    ] {
        let guessed = fill(&document, "");
        let told = Trial::planned(&document, package, "");
        let proof = set(guessed, package);
        assert_eq!(texts(&proof), told.texts());
        assert_eq!(proof.messages, [""; 0]);
    }
}

#[test]
fn a_tag_keeps_its_place_and_its_item_hangs() {
    for tag in [
        "1.",
        "\\(bu",
        "\"two words\" 5P",
        "\"a tag too long for its place\"",
    ] {
        let trial = Trial::planned(format!(".IP {tag}\n{PROSE}"), "-ms -rLL=20P", "");
        let [plain, filled] = [trial.plain(), trial.filled()];
        let start = |proof: &Proof| {
            let glyphs = proof.lines.iter().flat_map(|line| proof.glyphs(line));
            let mut places: Vec<_> = glyphs
                .map(|glyph| (glyph.x, proof.spelling(glyph)))
                .collect();
            places.truncate(places.iter().position(|place| place.1 == "T").unwrap() + 1);
            places.iter().map(|place| place.0).collect::<Vec<_>>()
        };
        assert_eq!(start(filled), start(plain), "{tag}");
        let lines = prose_lines(trial.lines());
        assert_justified(lines, INCH + 20 * PICA);
        let indent = *start(plain).last().unwrap();
        assert!(lines[1..].iter().all(|line| line.left == indent));
    }
}

#[test]
fn abstracts_quotations_lists_and_keeps_are_planned() {
    let parts = [
        ".TL\nTides\n.AB\n",
        ".AE\n.QP\n",
        ".RS\n.IP a)\n",
        ".RE\n.XP\n",
        ".KS\n.LP\n",
        ".KE\n.KF\n.PP\n",
        ".KE\n.B1\n.LP\n",
    ];
    let document = parts.join(PROSE) + PROSE + ".B2\n";
    let trial = Trial::planned(document, "-ms -rLL=24P", "");
    assert!(trial.count("planned_paragraphs") >= parts.len());
    assert!(trial.check.filled.spacing.loose == 0.0, "{}", trial.check);
}

#[test]
fn both_columns_are_justified() {
    let trial = Trial::planned(format!(".2C\n{}", paragraphs(12)), "-ms -rLL=30P", "");
    let mut margins: Vec<i64> = (trial.lines().iter())
        .filter(|line| line.gaps.len() > 2 && !line.text.ends_with("figures."))
        .map(|line| (edge(line) + 500) / 1000)
        .collect();
    margins.sort_unstable();
    margins.dedup();
    assert_eq!(margins.len(), 2, "{margins:?}");
    assert_eq!(trial.count("planned_paragraphs"), 12);
}

#[test]
fn footnotes_are_planned_and_their_host_goes_on() {
    let note = "As the third ledger shows, in a marginal note that the surveyor\n\
        himself afterwards described as altogether conclusive.\n";
    for (options, preamble, open, close) in [
        ("-ms -rLL=15P", ".PP\n", "mark\\**\n.FS\n", ".FE\n"),
        ("-me", ".ll 15P\n.pp\n", "mark\\**\n.(f\n\\**\n", ".)f\n"),
        (
            "-mm -rW=15P",
            ".SA 1\n.FD 1\n.P\n",
            "mark\\*F\n.FS\n",
            ".FE\n",
        ),
        (
            "-mom -Wreg",
            &format!("{MOM}.PP\n"),
            "mark\\c\n.FOOTNOTE\n",
            ".FOOTNOTE OFF\n",
        ),
    ] {
        let host = prose_with(&format!("{open}{note}{close}"));
        let trial = Trial::planned(format!("{preamble}{host}"), options, "");
        assert_prose_justified(&trial);
        assert!(trial.count("planned_paragraphs") >= 3, "{options}");
        let note = lines_between(trial.lines(), "As the third", "sive.");
        assert_justified(note, edge(&note[0]));
    }
}

#[test]
fn endnotes_are_planned() {
    let note = format!("mark\\c\n.ENDNOTE\n{PROSE}.ENDNOTE OFF\n");
    let document = format!("{MOM}.PP\n{}.ENDNOTES\n", prose_with(&note));
    let trial = Trial::planned(document, "-mom", "");
    assert_prose_justified(&trial);
    assert!(trial.count("planned_paragraphs") >= 3);
}

#[test]
fn running_heads_and_short_footnotes_are_never_letterspaced_or_scaled() {
    let furniture = ".pl 3i\n.ds LH Running head\n.ds CF Running foot\n";
    let noted = prose_with("mark\\**\n.FS\nShort note.\n.FE\n");
    let document = format!("{furniture}{}", format!(".PP\n{noted}").repeat(4));
    for options in ["", "--microtype"] {
        let trial = Trial::planned(&document, "-ms -rLL=13P -rHM=3P -rFM=3P", options);
        for text in ["Running head", "Running foot", "Short note."] {
            let width = |line: &Line| (line.track, line.style.clone(), line.gaps[0]);
            let own = width(line_with(trial.plain(), text));
            let lines = trial.lines().iter();
            let copies: Vec<_> = lines.filter(|line| line.text.contains(text)).collect();
            assert!(copies.len() >= 5);
            assert!(copies.iter().all(|line| width(line) == own), "{text}");
        }
    }
}

#[test]
fn the_examples_are_planned_throughout() {
    for (name, options) in [("paper.ms", "-ms -t -e -p"), ("story.mom", "-mom -Wreg")] {
        let trial = Trial::planned(example(name), options, "");
        let [plain, filled] = [&trial.check.plain, &trial.check.filled];
        let is_better = filled.spacing.rms < 0.75 * plain.spacing.rms;
        assert!(is_better, "{}", trial.check);
    }
}

#[test]
fn a_tagged_paragraph_of_man_is_one_paragraph() {
    for opening in [".TP\ntag\n", ".TP\n.B tag\n", ".HP\n", ".IP tag\n"] {
        let text = PROSE.replace("ledgers", r"\fIledgers\fP");
        let document = format!(".TH A 1\n.SH NOTES\n.ad b\n{opening}{text}");
        for options in ["", "--microtype"] {
            let trial = Trial::planned(&document, "-man -rLL=22P", options);
            assert_eq!(trial.count("planned_paragraphs"), 1, "{opening}");
        }
    }
}

#[test]
fn punctuation_hangs_without_changing_a_packages_line_length() {
    for (options, document) in [
        ("-ms -rLL=20P", [".QP\n", ".PP\n", ".QP\n", ""]),
        ("-me", [".ll 20P\n.pp\n", ".(q\n", ".)q\n.(q\n", ".)q\n"]),
        ("-mm -rW=20P", [".SA 1\n.P\n", ".DS I F\n", ".DE\n.P\n", ""]),
    ] {
        let trial = Trial::planned(document.join(PROSE), options, "--microtype");
        let [plain, filled] = [trial.plain(), trial.filled()].map(|proof| {
            let lines = proof.lines.iter();
            let firsts = lines.filter(|line| line.text.starts_with("The office"));
            firsts.map(edge).collect::<Vec<_>>()
        });
        assert_eq!(filled.len(), 3);
        for (was, is) in plain.iter().zip(filled) {
            assert!((was - is).abs() < PICA / 4, "{options}: {was} became {is}");
        }
    }
}

#[test]
fn a_title_that_ms_sets_twice_is_whole_each_time() {
    let document = format!(".RP\n.TL\n{PROSE}.AU\nJ. Hale\n.AB\n{PROSE}.AE\n.PP\n{PROSE}");
    let trial = Trial::planned(document, "-ms -rLL=20P", "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
    trial.assert_same_text();
}

#[test]
fn an_enclosure_of_mdoc_may_close_on_its_own_line() {
    let head = ".Dd May 1, 2020\n.Dt A 1\n.Os B\n.Sh NOTES\nGiven twice\n.Oo Fl a Oc\nand so\n";
    let trial = Trial::planned(format!("{head}.Pp\n{PROSE}.Pp\n{PROSE}"), "-mdoc", "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
}
