//! No loose line is looser than groff's loosest in its paragraph.

use fastrand::Rng;

use crate::common::{PROSE, kpfill, set};
use crate::outcome::Reason;
use crate::trial::{Trial, assert_same_pages};

/// Short paragraphs at many measures, in which groff is often lucky. Some words are `extra`.
fn paragraphs(requests: &str, extra: &[&str]) -> String {
    let mut random = Rng::with_seed(1);
    let mut stock: Vec<&str> = PROSE.split_whitespace().collect();
    stock.extend(extra.repeat(6));
    let paragraph = |_| {
        let count = random.usize(8..30);
        let words = (0..count).map(|_| stock[random.usize(..stock.len())]);
        let text = Vec::from_iter(words).join(" ");
        format!(".sp 3\n.ll {}n\n{text}\n", random.usize(26..48))
    };
    format!(".hy 4\n{requests}") + &String::from_iter((0..150).map(paragraph))
}

/// Asserts that the best layouts have such lines, and that kpfill sets none.
#[track_caller]
fn bounded(document: &str, groff: &str, kpfill: &str) -> Trial {
    let free = Trial::sound(document, groff, &format!("{kpfill} --allow-looser"));
    assert!(!free.check.looser.is_empty(), "the bound is not needed");
    let trial = Trial::sound(document, groff, kpfill);
    assert_eq!(trial.check.looser, []);
    trial
}

#[test]
fn prose_is_broken_again_within_the_bound() {
    for options in ["", "--no-letterspace", "--microtype"] {
        let options = format!("{options} --hyphen-demerits=900000 --tolerance=10000");
        bounded(&paragraphs("", &[]), "", &options).assert_planned();
    }
}

#[test]
fn schaffters_breaks_give_way_to_the_bound() {
    bounded(&paragraphs("", &[]), "", "--algorithm=schaffter").assert_planned();
}

#[test]
fn on_a_terminal_a_line_is_left_short_before_code_is_hyphenated() {
    let document = ".ll 30n\n.hy 4\nAsk for it with the --information flag and then wait.\n";
    let trial = bounded(document, "-Tascii", "");
    assert_eq!(
        trial.plain().lines[0].text,
        "Ask for it with the --informa-"
    );
    assert_eq!(trial.lines()[0].text, "Ask for it with the");
    assert_eq!(trial.lines()[0].right - trial.lines()[0].left, 19 * 24);
}

#[test]
fn on_a_terminal() {
    bounded(&paragraphs("", &[]), "-Tascii", "").assert_planned();
}

#[test]
fn across_the_ends_of_pages() {
    let trial = bounded(&paragraphs(".pl 7v\n", &[]), "", "--no-letterspace");
    trial.assert_planned();
}

#[test]
fn code_is_hyphenated_only_where_groff_would_otherwise_do_better() {
    let code = ["maximum_displacement", r"\f(CRinformation\fP,"];
    let document = paragraphs("", &code);
    let trial = bounded(&document, "", "");
    trial.assert_planned();
    let hyphens = |trial: &Trial| {
        let ends = ["maxi-", "_dis-", "_displace-", "infor-", "informa-"];
        let texts = trial.texts().into_iter();
        (texts.filter(|text| ends.iter().any(|end| text.ends_with(end)))).count()
    };
    let freely = Trial::planned(&document, "", "--hyphenate-code");
    assert!((1..hyphens(&freely)).contains(&hyphens(&trial)));
}

#[test]
fn groff_is_known_to_hyphenate_words_that_a_slash_joins_and_not_to_break_there() {
    let extra = ["information/entertainment", "departure/arrival"];
    bounded(&paragraphs("", &extra), "", "").assert_planned();
}

#[test]
fn groff_fills_where_it_has_a_break_that_kpfill_cannot_make() {
    let macros = ".de B\nat the far end of it\n..\n";
    let trial = bounded(&paragraphs(macros, &["and\n.B\nso"]), "", "");
    trial.assert_partly_left(Reason::HiddenBreaks, 75);
}

#[test]
fn a_named_preset_or_a_looseness_is_not_bounded() {
    let document = paragraphs("", &[]);
    for options in ["--preset=tex", "--preset=blend", "--looseness=1"] {
        let [free, usual] = ["--allow-looser", ""].map(|flag| {
            let filled = kpfill(&document, &format!("{options} {flag}")).succeeded();
            set(filled.stdout, "")
        });
        assert_same_pages(&usual, &free);
    }
}
