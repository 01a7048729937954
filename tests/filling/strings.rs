//! Breaks inside strings.

use crate::common::{compare, fill, texts};
use crate::outcome::Reason;
use crate::trial::{INCH, PICA, Trial, assert_justified};

const NAME: &str = "the Incorporated Society for the Preservation of Lighthouses and Breakwaters";

fn letter(definitions: &str, uses: &str) -> String {
    format!(
        ".ll 14P\n.hy 4\n{definitions}\nEach spring we wrote to\n{uses},\n\
         and each autumn the reply from {uses} said that nothing could be done.\n"
    )
}

#[track_caller]
fn assert_broken_inside(document: &str) -> Trial {
    let trial = Trial::planned(document, "", "");
    trial.assert_same_text();
    assert_justified(trial.lines(), INCH + 14 * PICA);
    trial
}

#[test]
fn each_use_of_a_string_has_its_own_breaks() {
    let by_string = assert_broken_inside(&letter(&format!(".ds S {NAME}"), r"\*S"));
    assert_eq!(
        by_string.texts(),
        assert_broken_inside(&letter(".", NAME)).texts()
    );
}

#[test]
fn a_string_may_be_made_in_any_way() {
    for definitions in [
        format!(".de set\n.ds S \\\\$*\n..\n.set {NAME}"),
        format!(".ie 1 .ds S \"{NAME}\n.el .ds S nothing"),
        format!(".ds S the \\fIold\\fP\n.as S \" \\\\*[T]\n.ds T \\s-1UN\\s0\\~\\-\\(em {NAME}"),
    ] {
        assert_broken_inside(&letter(&definitions, r"\*[S]"));
    }
}

#[test]
fn a_string_that_grows_long_is_broken_from_then_on() {
    assert_broken_inside(&letter(
        &format!(".ds S it\nAs \\*S was,\n.ds S {NAME}"),
        r"\*S",
    ));
}

#[test]
fn a_string_is_broken_in_a_macros_argument() {
    let definitions = format!(".de I\n\\fI\\\\$1\\fP\n..\n.ds S {NAME}\nDear\n.I Sir");
    let document = letter(&definitions, "them") + ".I \"\\*S\"\nwas no help.\n";
    assert_broken_inside(&document);
}

#[test]
fn a_string_that_counts_its_uses_counts_each_once() {
    let definitions = format!(".nr n 0 1\n.ds S \\\\n+n {NAME}");
    Trial::sound(letter(&definitions, r"\*S"), "", "").assert_all_left(Reason::HiddenBreaks);
}

#[test]
fn a_macro_that_is_used_as_a_string_is_not_run_to_be_read() {
    let definitions = ".de S\nthe keepers\\c\n.ll -1p\n.ll +1p\n.tm run\n\\&\n..\n.chop S";
    let trial = Trial::sound(letter(definitions, r"\*S"), "", "");
    trial.assert_same_text();
    assert_eq!(trial.count("planned_paragraphs"), 1);
}

#[test]
fn the_real_runs_text_is_set_if_the_string_differs() {
    let document = letter(&format!(".if !d S .ds S {NAME}"), r"\*S");
    let check = compare(&document, fill(&document, ""), "-dS=nobody");
    let [plain, filled] = [&check.plain, &check.filled].map(|run| texts(&run.proof).join(" "));
    assert_eq!(filled, plain);
    assert_eq!(filled.matches("nobody").count(), 2);
}
