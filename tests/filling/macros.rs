//! The author's own macros inside a paragraph.

use crate::common::PROSE;
use crate::outcome::Reason::{HiddenBreaks, Unreadable};
use crate::sweep::Sweep;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, prose_with};

const ITALIC: &str = ".de I\n\\\\$3\\fI\\\\$1\\fP\\\\$2\n..\n";
const TITLE: &str =
    ".I \"Observations concerning the Tidal Irregularities of Northern Estuaries\" ,\n";

stays_justified! {
    a_word_in_italics: ".de I\n\\\\$3\\fI\\\\$1\\fP\\\\$2\n..\n" => [".I soundings ), (", ".I and"];
    all_arguments_at_once: ".de B\n\\fB\\\\$*\\fP\n..\n" => [".B several separate arguments set together in bold"];
    a_macro_that_switches_fonts_by_request: ".de B\n.ft B\n\\&\\\\$1\n.ft\n..\n" => [".B \"considerably heavier lettering\""];
    a_macro_that_tests_its_argument: ".de B\n.ie '\\\\$1'' .ft B\n.el \\fB\\\\$1\\fP\n..\n" => [".B \"considerably heavier lettering\""];
    a_macro_that_passes_its_argument_on: ".de A\n.B \\\\$@\n..\n.de B\n\\fB\\\\$1\\fP\n..\n" => [".A \"considerably heavier lettering\""];
    a_macro_that_ends_in_an_interruption: ".de Q\n\\(lq\\\\$1\\(rq\\c\n..\n" => [".Q \"mean low water\"", ", as they say"];
    a_macro_that_adds_words_of_its_own: ".de SH\nthe \\\\$1 of\n..\n" => [".SH master", "a vessel"];
    a_macro_that_sets_its_argument_twice: ".de T\n\\\\$1 \\\\$1\n..\n" => [".T \"so on\""];
    a_macro_that_counts_its_calls: ".nr c 0 1\n.de C\n[\\\\n+c]\n..\n" => [".C", "and", ".C"];
    a_macro_that_keeps_its_argument: ".de K\n.ds kept \\\\$1\n\\\\$1\n..\n" => [".K \"low water\"", r"or \*[kept] again"];
    a_macro_that_underlines_by_measuring: ".de U\n\\Z'\\\\$1'\\v'1p'\\D'l \\w'\\\\$1'u 0'\\v'-1p'\\&\n..\n" => [".U tide", "tables"];
    a_macro_that_sets_nothing: ".de N\n.nr x +1\n..\n" => [".N", "between", "'N"];
    a_macro_that_changes_the_size: ".de S\n\\s-2\\\\$1\\s+2\\\\$2\n..\n" => [".S \"ROYAL NATIONAL INSTITUTION\" ,"];
    quotes_inside_an_argument: ".de I\n\\fI\\\\$1\\fP\n..\n" => [r#".I "the ""Mary Ellen"" of Whitby""#];
    a_call_continued_on_the_next_line: ".de I\n\\fI\\\\$1\\fP\n..\n" => [r#".I "rather a long \"#, r#"argument indeed""#];
    a_call_under_a_condition: ".de I\n\\fI\\\\$1\\fP\n..\n" => [r#".if t .I "two words""#];
    text_by_the_nop_request: [".nop a few words"];
}

#[test]
fn a_long_argument_is_broken_between_and_inside_its_words() {
    let sweep = Sweep::justified(ITALIC, &prose_with(TITLE), "", "");
    assert!(sweep.breaks_between("the", "Tidal") || sweep.breaks_between("Tidal", "Irr"));
    let is_italic_hyphen = |line| {
        let last = sweep.filled().glyphs(line).last().unwrap();
        sweep.filled().style(last).font == "TI" && sweep.filled().spelling(last) == "-"
    };
    assert!(sweep.lines().iter().any(is_italic_hyphen));
}

#[test]
fn the_spaces_of_an_argument_match_the_rest_of_the_line() {
    let requests = format!(".ss 12 0\n.kern 0\n{ITALIC}");
    let sweep = Sweep::justified(&requests, &prose_with(TITLE), "", "--no-letterspace");
    let gaps = sweep.lines().iter().flat_map(|line| &line.gaps);
    assert!(gaps.min().unwrap() < &2500, "some line is shrunk");
    for line in sweep.lines().iter().filter(|line| !line.gaps.is_empty()) {
        let range = line.gaps.iter().max().unwrap() - line.gaps.iter().min().unwrap();
        assert!(range <= 10, "{:?} in {}", line.gaps, line.text);
    }
}

#[test]
fn a_paragraph_may_begin_and_end_with_a_macro() {
    let sweep = Sweep::planned(ITALIC, &format!("{TITLE}{PROSE}{TITLE}"), "", "");
    for (lines, margin) in sweep.copies() {
        assert_justified(lines, margin);
    }
    assert_eq!(sweep.count("planned_lines"), sweep.lines().len());
}

#[test]
fn an_argument_that_is_also_written_out_is_written_whole() {
    let requests = ".de X\n.tm entry: \\\\$1\n\\fI\\\\$1\\fP\n..\n";
    let sweep = Sweep::sound(requests, &prose_with(&TITLE.replace(".I", ".X")), "", "");
    sweep.assert_all_left(HiddenBreaks);
    assert_eq!(sweep.filled().messages, sweep.plain().messages);
}

#[test]
fn an_argument_that_is_kept_for_a_title_is_kept_whole() {
    let requests = ".de X\n.ds kept \\\\$1\n\\fI\\\\$1\\fP\n..\n";
    let paragraph = prose_with(&TITLE.replace(".I", ".X")) + ".br\n.tl '\\*[kept]'''\n";
    Sweep::sound(requests, &paragraph, "", "").assert_all_left(HiddenBreaks);
}

#[test]
fn an_argument_that_is_measured_has_its_own_width() {
    let requests = ".de X\n.nr w \\w'\\\\$1'\n.tm width \\\\nw\n\\fI\\\\$1\\fP\n..\n";
    let sweep = Sweep::sound(requests, &prose_with(&TITLE.replace(".I", ".X")), "", "");
    sweep.assert_planned();
    assert_eq!(sweep.filled().messages, sweep.plain().messages);
}

#[test]
fn a_string_called_as_a_macro_runs_into_the_next_line() {
    let sweep = Sweep::sound(".ds ST harbour\n", &prose_with(".ST\n dues\n"), "", "");
    sweep.assert_partly_left(Unreadable, 8);
}

#[test]
fn a_long_string_is_never_set_worse_than_groff_sets_it() {
    let requests = format!(".ds long {}", PROSE.replace('\n', " ") + "\n");
    let sweep = Sweep::planned(&requests, &prose_with("\\*[long]\n"), "", "");
    assert!(sweep.check.looser.is_empty());
}

#[test]
fn a_macro_that_breaks_only_sometimes_is_watched_each_time() {
    let definition = ".de M\n.ie \\\\n(.$ \\\\$1\n.el .sp\n..\n";
    let document = column(definition) + &format!(".M one\n{PROSE}.M\n{PROSE}.M two\n{PROSE}");
    let trial = Trial::planned(document, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 2);
}

#[test]
fn a_macro_may_be_redefined_between_calls() {
    let again = ".de I\n\\fB\\s+3\\\\$1\\s0\\fP\n..\n";
    let document = column(ITALIC) + TITLE + again + TITLE + PROSE;
    assert_justified(Trial::planned(document, "", "").lines(), INCH + 13 * PICA);
}

#[test]
fn a_note_in_another_environment_is_a_paragraph_of_its_own() {
    let macros = ".de NS\n.ev 1\n.ll 11P\n.ps 8\n.da notes\n..\n.de NE\n.br\n.di\n.ev\n..\n";
    let note = format!(".NS\n{PROSE}.NE\n");
    let document = format!(".ll 13P\n{macros}{}.sp\n.nf\n.notes\n", prose_with(&note));
    let trial = Trial::planned(document, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
    let in_notes = trial
        .lines()
        .partition_point(|line| line.style.size == 10_000);
    let (text, notes) = trial.lines().split_at(in_notes);
    assert_justified(text, INCH + 13 * PICA);
    assert_justified(&notes[..notes.len() / 2], INCH + 11 * PICA);
}

#[test]
fn a_box_interrupts_a_paragraph_in_the_same_environment() {
    let aside = format!(".boxa aside\n{PROSE}.br\n.boxa\n");
    let document = format!(".ll 13P\n{}.sp\n.nf\n.aside\n", prose_with(&aside));
    let trial = Trial::planned(document, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
    trial.assert_same_text();
}

#[test]
fn text_set_by_the_end_macro_joins_the_last_paragraph() {
    let trial = Trial::planned(column(".de EM\nThe end of it all.\n..\n.em EM\n"), "", "");
    trial.assert_same_text();
}

#[test]
fn the_documents_own_names_may_be_short() {
    let names = ".nr k 1\n.nr kp 2\n.ds k one\n.de kp\ntwo\n..\n";
    let paragraph = prose_with("\\nk \\n(kp \\*k\n.kp\n");
    Sweep::justified(names, &paragraph, "", "");
}

/// Sweeps a paragraph with two calls of the macro `I`, each with a long argument.
#[track_caller]
fn called_twice(body: &str, afterwards: &str) -> Sweep {
    let requests = format!(".nr calls 0\n.ds list\n.de I\n{body}..\n");
    Sweep::sound(&requests, &(prose_with(TITLE) + afterwards), "", "")
}

#[test]
fn a_macro_that_translates_its_argument_does_so_throughout() {
    called_twice(".tr aAeEiIoO\n\\\\$1\n.tr aaeeiioo\n", "").assert_planned();
}

#[test]
fn a_macro_that_takes_its_argument_apart_gets_all_of_it() {
    let initial = ".ds head \\\\$1\n.substring head 0 0\n.ds tail \\\\$1\n.substring tail 1\n";
    called_twice(&format!("{initial}\\fB\\\\*[head]\\fP\\\\*[tail]\n"), "")
        .assert_all_left(HiddenBreaks);
}

#[test]
fn a_macro_that_counts_is_called_once() {
    called_twice(".nr calls +1\n\\fI\\\\$1\\fP\n", "\\n[calls] calls\n").assert_planned();
}

#[test]
fn a_macro_that_collects_its_argument_collects_it_once() {
    let afterwards = ".br\n.tl '\\*[list]'''\n.ds list\n";
    called_twice(".as list (\\\\$1)\n\\fI\\\\$1\\fP\n", afterwards).assert_all_left(HiddenBreaks);
}

#[test]
fn a_macro_that_sets_an_input_trap_is_broken_and_called_once() {
    let requests = ".de I\n.nr calls +1\n.ft I\n.it 1 F\n\\\\$1\n..\n.de F\n.ft R\n..\n";
    let sweep = Sweep::sound(requests, &(prose_with(TITLE) + ".tm \\n[calls]\n"), "", "");
    sweep.assert_planned();
    assert_eq!(sweep.filled().messages, sweep.plain().messages);
}

#[test]
fn a_stored_argument_is_written_out_as_it_was_given() {
    let requests = ".de I\n.ds kept \\\\$1\n\\\\$1\n..\n";
    let sweep = Sweep::sound(requests, &(prose_with(TITLE) + ".tm \\*[kept]\n"), "", "");
    sweep.assert_all_left(HiddenBreaks);
    assert_eq!(sweep.filled().messages, sweep.plain().messages);
}
