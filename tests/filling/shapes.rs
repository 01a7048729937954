//! Paragraphs whose measure changes part way, and the ends of pages.

use crate::common::{Line, PROSE, paragraphs};
use crate::trial::{INCH, PICA, Trial, assert_justified, column, edge, lines_between};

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

/// Asserts that the document is one planned paragraph with these runs of lines, the last of them
/// to its end.
#[track_caller]
fn assert_shape(document: &str, runs: &[(usize, (i64, i64))], rest: (i64, i64)) {
    for options in ["", "--algorithm=schaffter"] {
        let trial = Trial::planned(document, "", options);
        assert_eq!(trial.count("planned_lines"), trial.lines().len());
        let mut expected: Vec<_> = runs
            .iter()
            .flat_map(|&(count, edges)| vec![edges; count])
            .collect();
        expected.resize(trial.lines().len() - 1, rest);
        assert_eq!(outline(trial.lines()), expected);
    }
}

#[test]
fn text_runs_around_a_figure() {
    let traps = ".de narrow\n'll 11P\n..\n.de widen\n'll 18P\n..\n.wh 3v narrow\n.wh 8v widen\n";
    let document = format!(".ll 18P\n{traps}{PROSE}{PROSE}");
    let own = outline(Trial::sound(&document, "", "--no-enabled").lines());
    let wide = own.iter().position(|&edges| edges == (0, 11)).unwrap();
    assert_shape(&document, &[(wide, (0, 18)), (5, (0, 11))], (0, 18));
}

#[test]
fn a_trap_may_end_an_indent() {
    let document = column(".ll 17P\n.in 4P\n.de out\n'in 0\n..\n.wh 3v out\n");
    let own = outline(Trial::sound(&document, "", "--no-enabled").lines());
    let indented = own.iter().position(|&edges| edges == (0, 17)).unwrap();
    assert_shape(&document, &[(indented, (4, 17))], (0, 17));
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
fn a_temporary_indent_in_mid_paragraph_holds_for_one_line() {
    let document = column("").replace("In fine ", "In\n'ti 2P\nfine ");
    let trial = Trial::planned(&document, "", "");
    let mut edges = outline(trial.lines());
    edges.retain(|&edges| edges != (0, 13));
    assert_eq!(edges, [(2, 13)]);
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

#[test]
fn the_authors_own_drop_cap_is_planned() {
    let cap = ".de CAP\n.mk top\n.sp 2\n\\s[44]\\\\$1\\s0\n.br\n.sp |\\\\n[top]u\n.in 3P\n\
        .wh \\\\n[top]u+2v+1u OUT\n..\n.de OUT\n'in 0\n..\n";
    let document = format!(".ll 16P\n{cap}.sp 2\n.CAP T\n{}", &PROSE[1..]);
    let trial = Trial::planned(document, "", "");
    let [own, planned] = [trial.plain(), trial.filled()].map(|proof| outline(&proof.lines[1..]));
    assert_eq!(planned[..6], own[..6]);
    assert_eq!((planned[0], planned[5]), ((3, 16), (0, 16)));
    assert_eq!(trial.count("planned_lines"), trial.lines()[1..].len());
}

#[test]
fn moms_drop_cap_is_planned() {
    let preamble = ".PRINTSTYLE TYPESET\n.LL 18P\n.START\n.PP\n.DROPCAP T 3\n";
    let trial = Trial::planned(format!("{preamble}{}", &PROSE[1..]), "-mom", "");
    let [own, planned] = [trial.plain(), trial.filled()].map(|proof| {
        let lines = lines_between(&proof.lines, "he office", "ures.");
        lines[..6].iter().map(|line| line.left).collect::<Vec<_>>()
    });
    assert_eq!(planned, own);
    let lines = lines_between(trial.lines(), "he office", "ures.");
    assert_justified(lines, INCH + 18 * PICA);
    assert!(trial.count("planned_lines") >= lines.len());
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

#[test]
fn page_ends_are_foreseen_with_double_spacing_and_tall_lines() {
    let page = ".pl 9v\n.ll 12P\n.hy 6\n.de foot\n'bp\n..\n.wh -3v foot\n";
    for (requests, mark) in [(".ls 2\n", ""), (".pvs 3p\n", ""), ("", r"\x'-5p'")] {
        let text = PROSE
            .replace("weather", &format!("weather{mark}"))
            .repeat(6);
        let trial = Trial::planned(format!("{page}{requests}{text}"), "", "--no-letterspace");
        assert_eq!(hyphens_at_ends(&trial), 0);
    }
}

#[test]
fn an_indent_that_waits_behind_a_line_without_width_is_the_second_lines() {
    for begun in ["\\&\\c\n", "\\fR\\c\n", ".device devtag:x\n"] {
        let trial = Trial::planned(column(&format!(".br\n{begun}'ti 2P\n")), "", "");
        let indents = trial.lines().iter().map(|line| line.left - INCH);
        assert_eq!(Vec::from_iter(indents.take(3)), [0, 2 * PICA, 0], "{begun}");
        assert_justified(trial.lines(), INCH + 13 * PICA);
    }
}
