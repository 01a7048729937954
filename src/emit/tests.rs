//! Plain paragraphs from their text to the troff that is written, with no troff running.

use super::*;
use crate::linebreak::Breaker;
use crate::testing::{add_plain, paragraph, passage, words};
use crate::troff::reader::Kind;

fn written(lines: &[&str], measure: i64, settings: &[(&str, &str)]) -> String {
    let (mut words, mut queue) = (words(), Queue::default());
    let mut paragraph = paragraph(measure, settings, &mut words);
    for line in lines {
        let number = queue.push(passage(Kind::Plain, line));
        add_plain(line, number, &mut words, &mut paragraph);
    }
    let count = paragraph.lay_out(&mut Breaker::default(), false);
    let settled = paragraph.settle(count, None).unwrap();
    queue.edit(
        &paragraph,
        Guard::new(None).edits(&paragraph, &settled).unwrap(),
    );
    let mut out = Vec::new();
    let mut emitter = Emitter::new(&mut out, None);
    let write = |_, passage: &_, edits: &_| emitter.write(passage, edits);
    queue.release(queue.end(), write).unwrap();
    String::from_utf8(out).unwrap()
}

const GAPS_ONLY: &[(&str, &str)] = &[("letterspace", "off")];

#[test]
fn a_paragraph_of_one_line_goes_out_as_it_came() {
    assert_eq!(written(&["aa bb", "cc"], 9000, &[]), "aa bb\ncc\n");
}

#[test]
fn a_short_line_is_left_for_groff_to_spread() {
    // The first line is 3600 wide, and the guard allows it half an em less.
    let expected = ".kp-open 3700 10 R 1 1\naa bb cc\n.kp-spread 3100 3700\ndd ee\n";
    assert_eq!(written(&["aa bb cc dd ee"], 3700, GAPS_ONLY), expected);
}

#[test]
fn a_long_line_has_its_gaps_narrowed_before_groff_spreads_it() {
    let [narrow, usual] = [10, 12].map(|space| format!(".if \\n(k_ .ss {space} 12\n"));
    let expected = format!("{narrow}aa bb\ncc\n{usual}.kp-spread 3000 3500\ndd ee\n");
    let written = written(&["aa bb", "cc dd ee"], 3500, GAPS_ONLY);
    assert!(written.ends_with(&expected), "{written}");
}

#[test]
fn letterspacing_is_off_again_before_a_line_that_has_none() {
    let text = written(&["aa bb cc dd ee"], 3800, &[]);
    let names: Vec<&str> = text
        .lines()
        .skip(1)
        .map(|line| line.trim_start_matches(r".if \n(k_ "))
        .collect();
    assert!(names[0].starts_with(".tkf R 1 "), "{text}");
    assert_eq!(names[1..3], ["aa bb cc", ".tkf R"]);
    assert!(names[3].starts_with(".kp-spread"));
}

#[test]
fn spacing_that_the_next_line_has_too_is_left_on_and_named_to_the_break() {
    let text = written(&["aa bb cc dd ee ff gg"], 3500, GAPS_ONLY);
    let [narrow, usual] = [10, 12].map(|space| format!(".if \\n(k_ .ss {space} 12\n"));
    let lines =
        format!("aa bb cc\n.kp-spread 3000 3500 12\ndd ee ff\n{usual}.kp-spread 3000 3500\n");
    assert!(text.ends_with(&format!("{narrow}{lines}gg\n")), "{text}");
}

#[test]
fn a_word_moved_to_the_start_of_a_line_stays_text() {
    let text = written(&["aa bb cc .dd ee"], 3700, GAPS_ONLY);
    assert!(text.contains("\n\\&.dd "), "{text}");
}

#[test]
fn a_word_is_cut_without_a_space() {
    let text = written(&["aa b cc-dd ee"], 3700, GAPS_ONLY);
    assert!(
        text.ends_with("\naa b cc-\\c\n.kp-break 3100 3700 3700 brp\ndd ee\n"),
        "{text}"
    );
}
