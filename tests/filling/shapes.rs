//! Paragraphs whose measure changes part way, and the ends of pages.

use crate::common::{Line, PROSE, paragraphs};
use crate::trial::{INCH, PICA, Trial, column, edge};

/// The left and right edges of each line but the last, in picas from the page offset.
fn outline(lines: &[Line]) -> Vec<(i64, i64)> {
    let picas = |place: i64| {
        let picas = (place - INCH + PICA / 2) / PICA;
        // A hyphen is not letterspaced like the rest of its line.
        assert!(
            (place - INCH - picas * PICA).abs() <= 200,
            "an edge at {place}"
        );
        picas
    };
    let edges = |line: &Line| (picas(line.left), picas(edge(line)));
    lines[..lines.len() - 1].iter().map(edges).collect()
}

#[test]
fn a_request_in_mid_paragraph_holds_from_the_next_line() {
    for (request, after) in [
        ("'in 2P", (2, 13)),
        ("'ll 16P", (0, 16)),
        (".ll 11P", (0, 11)),
    ] {
        let document = column("").replace("In fine ", &format!("In\n{request}\nfine "));
        let trial = Trial::planned(&document, "", "");
        let lines = trial.texts();
        let begun = lines.iter().position(|line| line.contains("In")).unwrap();
        let mut expected = vec![(0, 13); begun + 1];
        expected.resize(lines.len() - 1, after);
        assert_eq!(outline(trial.lines()), expected, "{request}");
    }
}

#[test]
fn pages_may_differ_in_width() {
    let header = ".de top\n.ie o 'll 13P\n.el 'll 17P\n..\n.wh 0 top\n";
    let document = format!(".pl 8v\n.ll 13P\n{header}{}", PROSE.repeat(3));
    let trial = Trial::planned(document, "", "");
    assert_eq!(trial.count("planned_lines"), trial.lines().len());
    for (line, edges) in trial.lines().iter().zip(outline(trial.lines())) {
        // A page's first line may have been begun before its header.
        let is_first = line.y == trial.lines()[0].y;
        assert!(
            is_first || edges == (0, [17, 13][line.page % 2]),
            "{}",
            line.text
        );
    }
}

/// The last line of each page or column that ends in a hyphen.
fn hyphens_at_ends(trial: &Trial) -> usize {
    let lines: Vec<_> = trial
        .lines()
        .iter()
        .filter(|line| line.gaps.len() > 1)
        .collect();
    let ends = lines.windows(2).filter(|pair| pair[1].y < pair[0].y);
    let ends: Vec<_> = ends.collect();
    assert!(ends.len() >= 10);
    ends.iter().filter(|pair| pair[0].is_hyphenated()).count()
}

#[test]
fn no_page_ends_in_a_hyphen_if_the_document_forbids_it() {
    let hyphens = |mode: u8, options: &str| {
        let footer = ".de foot\n'bp\n..\n.wh -2v foot\n";
        let document = format!(".pl 6v\n.ll 12P\n.hy {mode}\n{footer}{}", PROSE.repeat(8));
        let trial = Trial::planned(document, "", options);
        assert_eq!(trial.count("planned_lines"), trial.lines().len());
        hyphens_at_ends(&trial)
    };
    for options in ["--no-letterspace", "--algorithm=schaffter"] {
        assert!(hyphens(4, options) > 0);
        assert_eq!(hyphens(6, options), 0);
    }
}

#[test]
fn no_column_of_ms_ends_in_a_hyphen() {
    let document = format!(".pl 19P\n.ds CH\n.2C\n{}", paragraphs(10));
    let trial = Trial::planned(document, "-ms -rLL=26P", "--no-letterspace");
    assert!(trial.count("hyphenated_lines") > 20);
    assert_eq!(hyphens_at_ends(&trial), 0);
}
