//! Text that is written in one place and set in another: references, collected text, and the
//! bodies of the document's own macros.

use crate::common::{PROSE, compare, fill, paragraphs};
use crate::outcome::Reason;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, lines_between, prose_lines};

const MEASURES: [i64; 4] = [15, 18, 22, 27];

const CITATIONS: &str = "\
The tides were measured twice.
.[
%A Harbour Surveyor
%A Assistant Keeper
%T Observations of the tides at the breakwater, with corrections for barometric pressure
%J Transactions of the Institution of Harbour Engineers
%V 12
%N 3
%P 101-140
%D 1887
%O The tables are kept at https://example.org/archive/harbour/tides/1887/tables.html as well.
.]
They disagreed.
.[
%A Another Surveyor
%T A refutation of certain observations lately published concerning the tides
%B Collected quarrels of the harbour office
%E Patient Editor
%I University Press
%C Somewhere
%D 1888
.]
";

/// Asserts that so many paragraphs are planned and none left, and that no line is worse for it.
#[track_caller]
fn assert_all_planned(document: &str, options: &str, count: usize) -> Trial {
    let trial = Trial::planned(document, options, "");
    assert_eq!(trial.count("planned_paragraphs"), count);
    assert!(trial.check.looser.is_empty(), "{}", trial.check);
    trial
}

/// The start of a document in each package, for a measure in picas.
fn heads(picas: i64) -> [(&'static str, String); 3] {
    [
        ("-ms", format!(".nr LL {picas}P\n.nr FL {picas}P\n.LP\n")),
        ("-me", format!(".ll {picas}P\n.lp\n")),
        ("-mm -rW={picas}P", ".P\n".into()),
    ]
}

#[test]
fn references_are_planned_as_footnotes_and_as_a_list() {
    for picas in MEASURES {
        for (options, head) in heads(picas) {
            let options = format!("-R {}", options.replace("{picas}", &picas.to_string()));
            for commands in ["", ".R1\naccumulate\n.R2\n"] {
                assert_all_planned(&format!("{commands}{head}{CITATIONS}"), &options, 3);
            }
        }
    }
}

#[test]
fn moms_references_are_planned() {
    let commands = ".R1\nno-label-in-text\nno-label-in-reference\n";
    let cited = (CITATIONS.replace(".[\n", ".REF\n.[\n")).replace(".]\n", ".]\n.REF\n");
    let as_notes = format!(
        "{commands}.R2\n.FOOTNOTE_REFS\n.START\n.PP\n{}",
        cited.replace(".\n.REF", ".\\c\n.REF")
    );
    let as_list = format!(
        "{commands}accumulate\n.R2\n.START\n.PP\n{CITATIONS}.BIBLIOGRAPHY\n.[\n$LIST$\n.]\n.BIBLIOGRAPHY OFF\n"
    );
    for picas in MEASURES {
        for body in [&as_notes, &as_list] {
            let document = format!(
                ".PRINTSTYLE TYPESET\n.PAGEWIDTH {}P\n.R_MARGIN 6P\n{body}",
                picas + 12
            );
            // mom takes an editor's name apart, so no line can be planned to end inside it.
            assert!(
                Trial::sound(&document, "-R -mom", "")
                    .check
                    .looser
                    .is_empty()
            );
            assert_all_planned(&document.replace("%E Patient Editor\n", ""), "-R -mom", 3);
        }
    }
}

#[test]
fn a_reference_breaks_between_its_fields_and_in_its_address() {
    let (mut between, mut in_address) = (false, false);
    for picas in 13..25 {
        let document = format!(".R1\naccumulate\n.R2\n.nr LL {picas}P\n.LP\n{CITATIONS}");
        let trial = assert_all_planned(&document, "-R -ms", 3);
        trial.assert_same_text();
        let lines = lines_between(trial.lines(), "Harbour Surveyor", "well.");
        assert_justified(&lines[..5], INCH + picas * PICA);
        between |= lines.iter().any(|line| line.text.starts_with("(1887)"));
        in_address |= lines.iter().any(|line| line.text.ends_with('/'));
    }
    assert!(between && in_address);
}

#[test]
fn text_that_follows_a_reference_goes_on_in_its_paragraph() {
    let fields =
        ".ds [A Another Surveyor\n.ds [T A refutation of certain observations on the tides\n";
    let document = format!(".nr LL 18P\n.LP\n.]<\n.]-\n{fields}.][ 2 book\n{PROSE}");
    let trial = assert_all_planned(&document, "-ms", 1);
    let lines = lines_between(trial.lines(), "Another Surveyor", "ures.");
    assert_justified(lines, INCH + 18 * PICA);
}

#[test]
fn mms_abstract_and_references_are_planned() {
    for picas in MEASURES {
        let document = format!(
            ".TL\nTides\n.AU Surveyor\n.AS\n{PROSE}.P\n\\fI{PROSE}\\fP.AE\n.MT 4\n.P\n\
             See the ledgers.\\*(Rf\n.RS\n{PROSE}.RF\n"
        );
        let document = document.replace("\n\\fP.AE", "\\fP\n.AE");
        assert_all_planned(&document, &format!("-mm -rW={picas}P"), 4).assert_same_text();
    }
}

#[test]
fn the_line_that_ends_a_collection_may_set_it() {
    let macros = ".de Quote\n.de quoted End\n..\n.de End\n.in 2P\n.quoted\n.in 0\n..\n";
    let document = column(&format!(
        "{macros}.Quote\n{PROSE}.End\n.Quote\n{PROSE}.End\n"
    ));
    let trial = assert_all_planned(&document, "", 3);
    trial.assert_same_text();
    assert_justified(prose_lines(trial.lines()), INCH + 13 * PICA);
}

#[test]
fn a_macro_sets_its_paragraph_as_the_document_would() {
    let by_hand = format!(".hy 4\n.ll 13P\n{PROSE}.sp\n.ll 19P\n{PROSE}");
    let by_macro = format!(".hy 4\n.de Say\n{PROSE}..\n.ll 13P\n.Say\n.sp\n.ll 19P\n.Say\n");
    let [by_hand, by_macro] = [by_hand, by_macro].map(|it| assert_all_planned(&it, "", 2));
    assert_eq!(by_macro.texts(), by_hand.texts());
}

#[test]
fn a_macro_goes_on_with_the_paragraph_around_it() {
    let body = "and of \\\\$1, whose handwriting was\n.I notoriously\ndifficult to decipher,\n";
    for picas in MEASURES {
        let document = format!(
            ".nr LL {picas}P\n.de Also\n{body}..\n.LP\n{PROSE}.Also him\n{PROSE}.Also \"the mate\"\n{PROSE}"
        );
        let trial = assert_all_planned(&document, "-ms", 1);
        trial.assert_same_text();
        assert_justified(trial.lines(), INCH + picas * PICA);
    }
}

#[test]
fn a_macro_may_have_conditions_notes_and_several_paragraphs() {
    let body = format!(
        ".PP\n.ie \\\\$1 \\{{\\\n{PROSE}.\\}}\n.el Nothing.\nSo\\\\**\n.FS\n{PROSE}.FE\n{PROSE}.PP\n{PROSE}.br\n"
    );
    let document = format!(".nr LL 20P\n.nr FL 20P\n.de All\n{body}..\n.All 1\n.All 0\n");
    assert_all_planned(&document, "-ms", 6);
}

#[test]
fn a_macro_that_sets_its_text_twice_has_breaks_for_each_time() {
    let twice = ".de Twice\n.ll 13P\n.Say\n.br\n.ll 19P\n.Say\n.br\n..\n.Twice\n";
    let trial = assert_all_planned(&format!(".hy 4\n.de Say\n{PROSE}..\n{twice}"), "", 2);
    trial.assert_same_text();
}

#[test]
fn slots_are_empty_when_a_macro_is_used_in_another_way() {
    let document = column(&format!(
        ".de Say\n{PROSE}..\n.Say\n.br\nAs \\*[Say].br\n.nf\n.Say\n.fi\n"
    ));
    let trial = Trial::sound(document, "", "");
    trial.assert_same_text();
    assert!(trial.count("planned_paragraphs") >= 2);
}

/// A reference of one long field, which the macro prints after doing something with a copy.
fn examined(request: &str) -> String {
    let field = PROSE.replace('\n', " ");
    let print = format!(".ds part \\\\*([T\n.{request}\n.br\n\\\\*([T\n.br\n(\\\\*[part])\n.br\n");
    format!(".ll 13P\n.de ][\n{print}..\n.ds [T {}\n.][\n", field.trim())
}

#[test]
fn a_macro_may_look_at_the_last_character_of_a_field() {
    let trial = Trial::planned(examined("substring part -1"), "", "");
    assert_eq!(trial.texts().last(), Some(&"(.)"));
}

#[test]
fn a_macro_may_set_each_field_as_a_paragraph() {
    let field = PROSE.replace('\n', " ");
    let print = ".de ][\n\\\\*([A\n.br\n\\\\*([T\n.br\n..\n";
    let document = format!(".ll 15P\n{print}.ds [A {field}\n.ds [T {field}\n.][\n");
    assert_all_planned(&document, "", 2).assert_same_text();
}

#[test]
fn a_field_that_a_macro_takes_apart_gets_no_slot() {
    for request in [
        "substring part 0 40",
        "length n \\\\*[part]",
        "tm \\\\*[part]",
    ] {
        Trial::sound(examined(request), "", "").assert_all_left(Reason::HiddenBreaks);
    }
}

#[test]
fn stored_text_with_an_equation_is_left_to_groff() {
    let document = format!(".EQ\ndelim $$\n.EN\n.ll 13P\n.de Say\n$x sup 2$\n{PROSE}..\n.Say\n");
    Trial::sound(document, "-e", "").assert_all_left(Reason::HiddenBreaks);
}

#[test]
fn collected_text_waits_through_many_calls_that_do_not_set_it() {
    let macros = ".de Keep\n.de kept End\n..\n.de End\n..\n.de Show\n.kept\n.br\n..\n";
    let (kept, between) = (
        format!("{macros}.Keep\n{PROSE}.End\n"),
        "x\n.br\n".repeat(9),
    );
    let trial = assert_all_planned(&column(&format!("{kept}{between}.Show\n")), "", 11);
    trial.assert_same_text();

    let late = ".nr n 0 1\n.de Late\n.if \\\\n+n=9 .Show\n..\n";
    let document = column(&format!("{late}{kept}{}", ".Late\n".repeat(9)));
    assert_all_planned(&document, "", 2).assert_same_text();
}

#[test]
fn collected_text_that_is_never_set_is_listed() {
    let document = format!(".de Keep\n.de kept End\n..\n.de End\n..\n.Keep\n{PROSE}.End\nx\n");
    let trial = Trial::sound(document, "", "");
    assert!(matches!(trial.unplanned()[..], [(7, why)] if Reason::Unreadable.is_given_by(why)));
}

#[test]
fn stored_text_loses_nothing_at_another_measure() {
    let document = format!(
        ".de Say\n.PP\n{PROSE}..\n{}.Say\n{CITATIONS}",
        paragraphs(1)
    );
    let filled = fill(&document, "-R -ms -rLL=15P");
    let check = compare(&document, filled, "-R -ms -rLL=21P");
    let [plain, filled] = [&check.plain, &check.filled].map(|run| crate::common::texts(&run.proof));
    assert_eq!(filled, plain);
}

#[test]
fn a_space_after_an_empty_string_breaks_a_stored_line() {
    let document = format!(".ll 15P\n.ds none\n.de Say\n{PROSE}\\\\*[none] {PROSE}..\n.Say\n");
    Trial::sound(document, "", "").assert_all_left(Reason::HiddenBreaks);
}

#[test]
fn references_are_planned_after_a_page_has_ended() {
    let title = PROSE.replace('\n', " ");
    let pages = ".PP\nOne line.\n".repeat(80);
    let reference =
        format!(".]-\n.ds [A Harbour\\ Office\n.ds [D 1913\n.ds [T {title}\n.][ 0 other\n");
    for picas in [20, 23, 26] {
        let document = format!("{pages}.]<\n{reference}");
        let trial = Trial::planned(document, &format!("-ms -rLL={picas}P"), "");
        // Nothing spreads a `\ ` again once `.ss` has narrowed it.
        let proof = trial.filled();
        let line = trial
            .lines()
            .iter()
            .find(|line| line.text.starts_with("Harbour"))
            .unwrap();
        let [last, first] = [6, 7].map(|at| &proof.glyphs(line)[at]);
        assert!(first.x - last.end() > 1500, "{}", line.text);
    }
}

#[test]
fn a_reference_leaves_room_for_its_last_bracket() {
    for picas in 17..24 {
        let fields = "%A To To\n%T During the measurement of weather concerning boats in\n%D 1901\n\
                      %B Observations In Night\n%P 1-9\n%I Come Measurement Boats\n%C Leith\n";
        let document = format!(".nr LL {picas}P\n.nr FL {picas}P\n.LP\nText\n.[\n{fields}.]\n");
        let trial = assert_all_planned(&document, "-R -ms", 2);
        assert_eq!(trial.lines().len(), trial.count("planned_lines"));
    }
}

#[test]
fn a_short_reference_with_a_long_address_is_planned() {
    let fields = ".ds [T Tide tables\n.ds [O https://example.org/archive/harbour/tides/1887/spring/tables.html\n";
    let document = format!(".nr LL 18P\n.LP\n.]<\n.]-\n{fields}.][ 0 other\n");
    let trial = assert_all_planned(&document, "-ms", 1);
    assert!(
        trial
            .texts()
            .iter()
            .any(|line| line.starts_with("Tide") && line.contains("example"))
    );
}
