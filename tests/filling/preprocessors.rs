//! tbl, eqn, pic and refer, run after kpfill and before it.

use std::fs;
use std::process::Command;

use crate::common::{PROSE, line_with, run};
use crate::trial::{INCH, PICA, Trial, assert_justified, column, edge, prose_lines, prose_with};

const LENGTHS: [i64; 3] = [15, 18, 21];

/// Plans an ms document on each side of a preprocessor.
#[track_caller]
fn before_and_after(document: &str, tool: &str, option: &str, picas: i64) -> [Trial; 2] {
    let prepared = run(&mut Command::new(tool), document).succeeded().stdout;
    let options = format!("-ms -rLL={picas}P");
    [
        Trial::planned(document, &format!("{options} {option}"), ""),
        Trial::planned(prepared, &options, ""),
    ]
}

#[track_caller]
fn assert_prose_justified(document: &str, tool: &str, option: &str) {
    for picas in LENGTHS {
        for trial in before_and_after(document, tool, option, picas) {
            assert_justified(prose_lines(trial.lines()), INCH + picas * PICA);
        }
    }
}

#[test]
fn a_table_is_not_touched() {
    let table = "box tab(;);\nl n.\nHigh water at the pier;4.25\nLow water;0.5\n";
    let document = format!(".PP\n{PROSE}.TS\n{table}.TE\n.PP\n{PROSE}");
    let [before, after] = before_and_after(&document, "tbl", "-t", 18);
    assert!(before.troff.contains(table));
    assert_eq!(before.texts(), after.texts());
}

#[test]
fn a_tables_text_blocks_are_justified_to_their_column() {
    for column in ["lw(14P)", "lx"] {
        let document = format!(".LP\n.TS\ntab(;);\nl {column}.\n;T{{\n{PROSE}T}}\n.TE\n");
        for trial in before_and_after(&document, "tbl", "-t", 18) {
            let lines = prose_lines(trial.lines());
            assert_justified(lines, edge(&trial.plain().lines[0]));
        }
    }
}

#[test]
fn a_word_moved_to_the_start_of_a_line_does_not_end_a_text_block() {
    let words = "so T} and T} or .TE and T} then .TE or T{ also T} too\n".repeat(4);
    let document = format!(".LP\n.TS\nlw(11P).\nT{{\n{words}T}}\n.TE\n");
    Trial::planned(document, "-ms -t", "").assert_same_text();
}

#[test]
fn inline_equations_are_measured() {
    let line = "with $h sub 0 + a over 2$ or $sqrt {x + y}$, where $x$ is ($alpha$) small\n";
    let document = format!(".EQ\ndelim $$\n.EN\n.PP\n{}", prose_with(line));
    for picas in LENGTHS {
        for trial in before_and_after(&document, "eqn", "-e", picas) {
            trial.assert_same_text();
            let is_within = |line| edge(line) <= INCH + picas * PICA;
            assert!(trial.lines().iter().all(is_within));
            assert_eq!(trial.count("planned_lines"), trial.lines().len());
        }
    }
}

#[test]
fn delimiters_are_text_once_they_are_switched_off() {
    let prices = prose_with("at $4 a day, or $20 for the week, and $75 for the month\n");
    let document = format!(".EQ\ndelim $$\n.EN\n.EQ\ndelim off\n.EN\n.PP\n{prices}");
    assert_prose_justified(&document, "eqn", "-e");
}

#[test]
fn a_displayed_equation_is_not_touched() {
    let equation = ".EQ (1)\nh = sum from i a sub i cos ( omega t )\n.EN\n";
    let document = format!(".PP\n{PROSE}{equation}{PROSE}");
    let [before, after] = before_and_after(&document, "eqn", "-e", 18);
    assert!(before.troff.contains(equation));
    assert_eq!(before.count("planned_paragraphs"), 2);
    assert_eq!(before.texts(), after.texts());
}

#[test]
fn a_picture_is_not_touched() {
    let picture = ".PS\nbox \"the pier\"; arrow\ncircle \"a buoy\"\n.PE\n";
    let document = format!(".PP\n{PROSE}{picture}.PP\n{PROSE}");
    let [before, after] = before_and_after(&document, "pic", "-p", 18);
    assert!(before.troff.contains(picture));
    assert_eq!(before.texts(), after.texts());
}

#[test]
fn a_citation_stays_with_the_word_before_it() {
    let citation = "as Hale says.\n.[\n%A J. Hale\n%T On Soundings\n%D 1871\n.]\n";
    assert_prose_justified(&format!(".PP\n{}", prose_with(citation)), "refer", "-R");
}

#[test]
fn citations_from_a_database_are_measured_with_their_labels() {
    let database = tempfile::NamedTempFile::new().unwrap();
    let records = "%A J. Hale\n%T On Soundings\n%D 1871\n\n%A M. Orde\n%T Of Tides\n%D 1902\n";
    fs::write(&database, records).unwrap();
    let commands = format!(
        ".R1\ndatabase {}\naccumulate\nlabel \"A.nD.y\"\nbracket-label \" [\" ] \", \"\n.R2\n",
        database.path().display()
    );
    let cited = prose_with("as others say\n.[\nhale\n.]\n.[\norde\n.]\n");
    // A label is never broken, so it needs a wide line.
    for trial in before_and_after(&format!("{commands}.PP\n{cited}"), "refer", "-R", 30) {
        assert_justified(prose_lines(trial.lines()), INCH + 30 * PICA);
        line_with(trial.filled(), "say [Hale1871, Orde1902]");
    }
}

#[test]
fn hanging_punctuation_does_not_widen_a_table() {
    let row = format!("T{{\n{PROSE}T}}\n");
    let document = format!(".TS\nbox;\nlw(14P).\n{row}{row}.TE\n.tm \\n(TW\n");
    let trial = Trial::planned(document, "-t", "--hang");
    assert_eq!(trial.filled().messages, trial.plain().messages);
}

#[test]
fn a_preprocessor_that_is_not_named_among_others_is_not_expected() {
    let requests = ".de PS\n.br\n.in 2P\n..\n.de PE\n.br\n.in 0\n..\n";
    let document = format!("{}.PS\nint main(void);\n.PE\n{PROSE}", column(requests));
    let trial = Trial::sound(document, "-t", "");
    let reason = "this is for pic, which the options do not name";
    assert_eq!(trial.unplanned(), [(18, reason)]);
    assert_eq!(trial.count("planned_paragraphs"), 2);
    line_with(trial.filled(), "int main(void);");
}
