//! The text of links, and the other arguments that a package's macros make hard to reach.

use crate::common::{Line, PROSE};
use crate::trial::{Trial, assert_justified, edge, lines_between};

const TEXT: &str = "unpublished observations concerning the tidal irregularities of estuaries";
const MAN: &str = ".TH TIDES 1\n.SH NAME\n";
const MDOC: &str = ".Dd May 1, 2020\n.Dt TIDES 1\n.Os\n.Sh DESCRIPTION\n";
const MOM: &str = ".PRINTSTYLE TYPESET\n.PT_SIZE 10\n.START\n";

/// One paragraph for each of several measures, with `lines` in it. `opener` begins each.
#[track_caller]
fn planned_at_measures(preamble: &str, opener: &str, lines: &str, options: &str) -> Trial {
    let mut document = format!("{preamble}.pl 30i\n.ss 12 0\n");
    for picas in [15, 17, 19, 21, 23] {
        document += &format!("{opener}.ll \\n(.iu+{picas}P\nFirst read the\n{lines}{PROSE}");
    }
    Trial::planned(document, options, "")
}

/// Asserts too that they are justified.
#[track_caller]
fn at_measures(preamble: &str, opener: &str, lines: &str, options: &str) -> Trial {
    let trial = planned_at_measures(preamble, opener, lines, options);
    for lines in paragraphs(&trial) {
        assert_justified(lines, edge(&lines[0]));
    }
    trial
}

fn paragraphs(trial: &Trial) -> impl Iterator<Item = &[Line]> {
    let lines = trial.lines();
    let starts = (0..lines.len()).filter(|&at| lines[at].text.starts_with("First read"));
    starts.map(|at| lines_between(&lines[at..], "First read", "ures."))
}

/// Asserts that lines end at gaps in [`TEXT`], and that none gapes.
#[track_caller]
fn assert_broken_inside(trial: &Trial) {
    let is_in_text = |pair: &[Line]| {
        let (last, first) = (
            pair[0].text.rsplit(' ').next(),
            pair[1].text.split(' ').next(),
        );
        TEXT.contains(&format!(
            "{} {}",
            last.unwrap(),
            first.unwrap().trim_end_matches(['-', '.'])
        ))
    };
    assert!(trial.lines().windows(2).any(is_in_text));
    assert!(trial.check.looser.is_empty(), "{}", trial.check);
}

fn is_hyphenated_inside(trial: &Trial) -> bool {
    let is_part = |line: &Line| {
        let last = line
            .text
            .rsplit(' ')
            .next()
            .and_then(|word| word.strip_suffix('-'));
        last.is_some_and(|part| part.len() > 3 && TEXT.contains(&format!(" {part}")))
    };
    trial.lines().iter().any(is_part)
}

#[test]
fn a_pdf_link_is_broken_between_and_inside_its_words() {
    let link = format!(".pdfhref W -D https://example.org/tides -A . -- {TEXT}\n");
    let trial = at_measures("", ".LP\n", &link, "-ms -Tpdf");
    assert_broken_inside(&trial);
    assert!(is_hyphenated_inside(&trial));
}

#[test]
fn moms_links_are_broken() {
    for link in ["PDF_WWW_LINK https://example.org/tides", "PDF_LINK here"] {
        let (preamble, link) = (
            format!("{MOM}.PDF_TARGET here\n"),
            format!(".{link} SUFFIX . \"{TEXT}\"\n"),
        );
        assert_broken_inside(&at_measures(&preamble, ".sp\n", &link, "-mom -Tpdf"));
    }
}

#[test]
fn a_link_that_ends_in_moms_asterisk_is_broken_and_keeps_its_meaning() {
    let link = format!(".PDF_WWW_LINK a.org SUFFIX . \"{TEXT} at *\"\n");
    let trial = at_measures(MOM, ".sp\n", &link, "-mom -Tpdf");
    assert_broken_inside(&trial);
    assert!(trial.texts().iter().all(|text| !text.contains('*')));
}

#[test]
fn the_text_of_a_www_link_is_justified_though_its_macro_sets_it_ragged() {
    let link = format!(".URL a.org \"{TEXT}\" .\n");
    assert_broken_inside(&at_measures("", ".LP\n", &link, "-ms -mwww"));
}

#[test]
fn letterspacing_is_not_counted_on_in_the_address_of_a_www_link() {
    let link = ".URL https://example.org/20 \"of figures department stood reach\" ,\nhe has\n";
    let paragraph = |points| format!(".LP\n.ll {points}p\n{link}{PROSE}");
    let document = String::from_iter((146..160).map(paragraph));
    let trial = Trial::sound(document, "-ms -mwww -fP", "");
    assert!(trial.count("planned_paragraphs") > 0);
}

#[test]
fn the_address_of_a_manual_pages_link_breaks_where_its_author_allows() {
    let link =
        ".UR https://example.org/\\:harbour/\\:tides/\\:tables/\\:spring\nyearly\ntables\n.UE .\n";
    let trial = at_measures(MAN, ".PP\n", link, "-man");
    assert!(trial.texts().iter().any(|text| text.ends_with('/')));
    assert!(trial.check.looser.is_empty(), "{}", trial.check);
}

#[test]
fn the_text_of_a_manual_pages_link_is_broken_though_it_is_diverted() {
    // From groff 1.24 the text of a PDF's link is diverted, and then filled again.
    let link = "surveyor's own\n.UR a.org\nobservations concerning\nthe tidal\n.UE .\n";
    assert_broken_inside(&at_measures(MAN, ".PP\n", link, "-man -Tpdf"));
}

#[test]
fn a_diverted_link_keeps_no_hyphen_from_its_first_filling() {
    let paragraph = |cells| format!(".PP\n.ll {cells}n\n.UR a.org\n{TEXT}\n.UE ,\n{PROSE}");
    let document = MAN.to_owned() + ".ad b\n" + &String::from_iter((30..46).map(paragraph));
    let filled = crate::common::set(crate::common::fill(document, "-man -Tutf8"), "-man -Tutf8");
    let mut texts = filled.lines.iter().map(|line| &line.text);
    assert!(texts.clone().any(|text| text.contains("tidal")));
    assert_eq!(texts.find(|text| text.contains("- ")), None);
}

#[test]
fn mans_fonts_outlast_a_break_in_their_argument() {
    for call in [format!(".B {TEXT}\n"), format!(".I \"{TEXT}\"\n")] {
        let trial = at_measures(MAN, ".PP\n", &call, "-man");
        trial.assert_same_text();
        assert_broken_inside(&trial);
        assert!(is_hyphenated_inside(&trial));
    }
}

#[test]
fn mdoc_is_broken_between_its_arguments() {
    let trial = at_measures(MDOC, ".Pp\n.ad b\n", &format!(".Sy {TEXT} .\n"), "-mdoc");
    trial.assert_same_text();
    assert_broken_inside(&trial);
}

#[test]
fn a_list_of_arguments_is_broken_after_its_commas() {
    let words: Vec<&str> = TEXT.split(' ').collect();
    let mdoc = format!(".Sy {} .\n", words.join(" , "));
    let man = format!(".BR {} .\n", words.join(" \", \" "));
    for (preamble, opener, call, options) in [
        (MDOC, ".Pp\n.ad b\n", &mdoc, "-mdoc"),
        (MDOC, ".Pp\n.ad b\n", &mdoc, "-mdoc -Tascii"),
        (MAN, ".PP\n", &man, "-man"),
    ] {
        // On the terminal some lines have room for one word only.
        let trial = planned_at_measures(preamble, opener, call, options);
        trial.assert_same_text();
        let ends =
            |word: &&&str| (trial.texts().iter()).any(|it| it.ends_with(&format!("{word},")));
        assert!(words.iter().filter(ends).count() > 1, "{options}");
        assert_eq!(trial.check.looser, []);
    }
}

#[test]
fn an_argument_is_hyphenated_though_another_is_joined_to_it() {
    let calls = String::from_iter(TEXT.split(' ').map(|word| format!(".BR {word} ,\n")));
    assert!(is_hyphenated_inside(&at_measures(
        MAN, ".PP\n", &calls, "-man"
    )));
}

#[test]
fn mdoc_may_switch_its_spaces_off() {
    let calls = ".Sm off\n.Oo Ar u @ Oc Ar h Op : Ar p\n.Sm on\nor\n\
        .Fl L Xo\n.Sm off\n.Ar p No : Ar h\n.Li /\n.Op Ar s\n.Sm on\n.Xc\n";
    at_measures(MDOC, ".Pp\n.ad b\n", calls, "-mdoc").assert_same_text();
}

#[test]
fn a_sentence_may_end_while_mdocs_spaces_are_off() {
    let calls = ".Sm off\n.No boat:// Oo crew @ Oc harbour Op : berth .\n.Sm on\n";
    for points in (400..480).step_by(8) {
        let document = format!("{MDOC}.Pp\n.ad b\nGive a name of the long form\n{calls}{PROSE}");
        Trial::planned(document, &format!("-mdoc -rLL={points}p"), "");
    }
}

#[test]
fn gaps_shrink_alike_inside_and_outside_a_link_and_no_more_than_they_must() {
    let link = format!(".pdfhref W -D https://example.org/ {TEXT} in the north and east\n");
    let document = format!(".ss 12 0\n.kern 0\n.LP\n{link}of the two islands in May\n");
    let natural = crate::common::set(&document, "-ms -Tpdf -rLL=7.5i");
    let measure = natural.lines[0].right - natural.lines[0].left - 7000;
    let trial = Trial::sound(document, &format!("-ms -Tpdf -rLL={measure}u"), "");
    let [line] = trial.lines() else {
        panic!("the paragraph is not one line")
    };
    let (least, most) = (
        line.gaps.iter().min().unwrap(),
        line.gaps.iter().max().unwrap(),
    );
    assert!(most - least <= 10 && *most < 2500, "{:?}", line.gaps);
    assert!((0..300).contains(&(measure - (line.right - line.left))));
}
