//! The ways in which cutting lines, adding requests or running a document twice could do harm.

use std::fs;

use crate::common::{PROSE, groff, kpfill, kpfill_command, line_with, run, set, texts};
use crate::outcome::Reason::{Delimiter, HandFitted, HiddenBreaks, Refilled, Unreadable};
use crate::outcome::fill_planned;
use crate::sweep::Sweep;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, prose_with};

const LONG_LINE: &str = "this whole input line is counted once, however many lines it may fill\n";

#[test]
fn underlining_covers_the_lines_that_it_counts() {
    for request in [".ul\n", ".cu\n", ".ul 2\n", ".ul 1+1\n"] {
        let paragraph = prose_with(&format!("{request}{LONG_LINE}"));
        Sweep::sound("", &paragraph, "", "").assert_all_left(HiddenBreaks);
    }
}

#[test]
fn a_short_underlined_line_leaves_its_paragraph_planned() {
    Sweep::justified("", &prose_with(".ul\nonce\n"), "", "");
}

#[test]
fn an_input_trap_springs_after_the_same_words() {
    let sweep = |request: &str| {
        let lines = format!(".ft B\n{request}\nhalf\\c\nway\n{LONG_LINE}");
        Sweep::sound(".de R\n.ft R\n..\n", &prose_with(&lines), "", "")
    };
    sweep(".it 1 R").assert_planned();
    // These count the long line too, so it cannot be cut.
    sweep(".it 3 R").assert_all_left(HiddenBreaks);
    sweep(".itc 2 R").assert_all_left(HiddenBreaks);
}

#[test]
fn an_input_trap_set_before_a_paragraph_counts_its_lines() {
    let paragraph = format!(".ft B\n.it 2 R\n{PROSE}");
    Sweep::sound(".de R\n.ft R\n..\n", &paragraph, "", "").assert_partly_left(HiddenBreaks, 4);
}

#[test]
fn centring_covers_the_lines_that_it_counts() {
    let trial = Trial::planned(column(".ce 2\nA heading\nin two lines\n"), "", "");
    for text in ["A heading", "in two lines"] {
        let [plain, filled] = [trial.plain(), trial.filled()].map(|set| line_with(set, text));
        assert_eq!((filled.left, filled.right), (plain.left, plain.right));
    }
}

#[test]
fn man_macros_take_the_whole_of_the_next_line() {
    let bold = prose_with(&format!(".B\n{LONG_LINE}"));
    let document = format!(".TH A 1\n.SH\nA HEADING\n{bold}.TP\n{LONG_LINE}{PROSE}");
    for length in [18, 21, 24] {
        let trial = Trial::sound(&document, &format!("-man -rLL={length}P"), "");
        trial.assert_same_text();
        trial.assert_partly_left(HiddenBreaks, 1);
    }
}

stays_justified! {
    an_escaped_dot_begins_a_control_line: [r#"\." a comment"#, r"\.ft I", "slanted", r"\.ft"];
    a_word_moved_to_the_start_of_a_line_is_no_request: [
        "a .br .sp 'br 'tis .profile 'twas ... .5 '90s .ex 'ex .bp 'sp .nf 'nf and so on",
    ];
    the_rest_of_a_broken_word_is_no_request: [r"a\:.br\:'br\:.sp\:'sp\:.nf\:'nf\:.br\:'br\:.sp\:'sp\:.nf b"];
    spaces_in_a_width_are_not_gaps: [r"a\h'\w'one two three'u'b and \w'four five six' units"];
    spaces_in_a_device_control_are_not_gaps: [r"a \X'ps: exec 1 2 add pop'marked\X'ps: exec 3 pop' word"];
    spaces_in_a_drawing_are_not_gaps: [r"a (\D'l 1m 0') line and (\D'l 0.5m 1p'\v'-1p') a slope, \Z'a b'overall"];
    spaces_in_other_delimiters_are_not_gaps: [r"a \h@1n + 0@ \A'a b' \B'(1 + 2)' \R'x 1'c \o'a b' d"];
    the_authors_track_kerning_of_the_text_font_stays: ".tkf TR 1 0.3p 1 0.3p\n" => ["evenly"];
    track_kerning_that_varies_with_the_size_stays: ".tkf TR 6 0 14 0.8p\n" => [r"\s+3larger\s0"];
}

#[test]
fn the_authors_track_kerning_outlasts_a_paragraph() {
    let document = column(".tkf TR 1 500u 1 500u\n") + ".br\nminimum\n";
    let trial = Trial::planned(document, "", "");
    assert_eq!(line_with(trial.filled(), "minimum").track, 500);
}

#[test]
fn the_authors_track_kerning_of_a_style_is_for_the_family_in_force() {
    let requests = ".fam H\n.tkf R 1 500u 1 500u\n.fam T\n.tkf R 1 0 1 0\n.fam H\n";
    let trial = Trial::planned(column(requests), "", "");
    assert!(trial.lines().iter().all(|line| line.track == 500));
}

#[test]
fn a_changed_control_character_is_respected() {
    let changed = format!(".cc #\n#ft I\n.br is text here\n{PROSE}#ft\n#br\n#cc\n");
    let trial = Trial::sound(column("") + ".br\n" + &changed + PROSE, "", "");
    trial.assert_same_text();
    trial.assert_partly_left(Unreadable, 2);
}

#[test]
fn a_control_character_changed_in_mid_paragraph_is_respected() {
    let paragraph = prose_with(&format!(".cc #\n.br is text\n{LONG_LINE}#cc .\n"));
    Sweep::sound("", &paragraph, "", "").assert_all_left(Unreadable);
}

#[test]
fn a_changed_no_break_control_character_is_respected() {
    let lines = "+ft I\n'tis text here, with a +sp and +br or +bp and +ex in it\n+ft\n";
    Sweep::sound(".c2 +\n", &prose_with(lines), "", "").assert_all_left(Unreadable);
}

#[test]
fn a_letter_may_be_the_no_break_control_character() {
    let lines = "a xbr xsp xbr xsp xbr xsp xbr xsp xbr xsp xbr xsp xbr xsp\n";
    Sweep::sound(".c2 x\n", &prose_with(lines), "", "").assert_all_left(Unreadable);
}

#[test]
fn a_changed_escape_character_is_respected() {
    let lines = format!(".ec @\n@fIa\\b c:\\dir@fP {LONG_LINE}.ec\n");
    Sweep::sound("", &prose_with(&lines), "", "").assert_all_left(Unreadable);
}

#[test]
fn escapes_may_be_switched_off() {
    let lines = format!(".eo\n\\fI is \\h'1i' printed \\\n{LONG_LINE}.ec\n");
    Sweep::sound("", &prose_with(&lines), "", "").assert_all_left(Unreadable);
}

#[test]
fn compatibility_mode_is_planned() {
    let requests = ".dsab harbour\n.deIT\n\\fI\\\\$1\\fP\n..\n";
    let lines = "\\*(ab \\f(TBdues\\fP \\s+2and\\s0\n.ITcharges\n.ftB\nheavy\n.ftR\n";
    for options in ["", "--microtype --no-hang"] {
        Sweep::justified(requests, &prose_with(lines), "-C", options);
    }
}

#[test]
fn a_bracket_is_a_name_in_compatibility_mode() {
    let paragraph = prose_with("see\\*[12\\*] there\n");
    Sweep::justified(".ds [ (\n.ds ] )\n", &paragraph, "-C", "");
}

#[test]
fn a_long_argument_is_safe_in_compatibility_mode() {
    let paragraph = prose_with(&format!(".IT \"{LONG_LINE}"));
    Sweep::sound(".de IT\n\\fI\\\\$1\\fP\n..\n", &paragraph, "-C", "")
        .assert_all_left(HiddenBreaks);
}

#[test]
fn compatibility_mode_may_begin_in_mid_document() {
    let document = column("") + ".br\n.cp 1\n" + PROSE + ".br\n.cp 0\n" + PROSE;
    Trial::planned(document, "", "").assert_same_text();
}

#[test]
fn only_the_authors_sentence_ends_get_a_sentence_space() {
    let paragraph = "Dr. No met Mr. Oh (of St. Ives.) at ten.\nUp he got.  Up he went.\n".repeat(5);
    let sweep = Sweep::justified(".ss 12 36\n.kern 0\n", &paragraph, "", "--no-letterspace");
    for line in sweep.lines().iter().filter(|line| !line.gaps.is_empty()) {
        let words = line.text.split(' ');
        let narrowest = line.gaps.iter().min().unwrap();
        for (word, gap) in words.zip(&line.gaps) {
            let ends_sentence = ["ten.", "got.", "went."].contains(&word);
            if line.gaps.len() > 2 {
                assert_eq!(gap - narrowest > 2500, ends_sentence, "{}", line.text);
            }
        }
    }
}

#[test]
fn a_word_that_the_author_broke_by_hand_stays_broken_there() {
    let own = set(column(""), "");
    let fitted = texts(&own).join("\n") + "\n";
    assert!(fitted.contains("-\n"));
    Trial::sound(format!(".ll 13P\n.hy 4\n{fitted}"), "", "").assert_all_left(HandFitted);
}

#[test]
fn spaces_in_an_inline_equation_are_not_gaps() {
    let paragraph = prose_with("if $a + b over c$ is $x sub i ~ = ~ y$, or $p\n+ q$ then\n");
    Sweep::planned(".EQ\ndelim $$\n.EN\n", &paragraph, "-e", "");
}

#[test]
fn text_collected_in_copy_mode_is_set_at_its_later_measure() {
    let collect = ".de KS\n.de kept KE\n..\n.de KE\n..\n";
    let document = format!(".ll 13P\n{collect}.KS\n{PROSE}.KE\n.ll 19P\n.kept\n");
    let trial = Trial::planned(document, "", "");
    assert_justified(trial.lines(), INCH + 19 * PICA);
}

#[test]
fn diverted_text_that_is_filled_again_gains_no_hyphen() {
    for again in ["", ".unformat kept\n", ".asciify kept\n"] {
        let document = column(".di kept\n") + ".br\n.di\n.ll 19P\n" + again + ".kept\n";
        Trial::sound(document, "", "").assert_all_left(Refilled);
    }
}

#[test]
fn diverted_text_that_is_only_replayed_is_planned() {
    let document = column(".di kept\n") + ".br\n.di\n.tm \\n(dl\n.nf\n.kept\n";
    let trial = Trial::planned(document, "", "");
    assert_eq!(trial.texts(), Trial::planned(column(""), "", "").texts());
    assert_eq!(trial.filled().messages, trial.plain().messages);
}

#[test]
fn the_documents_own_messages_are_shown_once_and_by_groff() {
    let lines = ".tm 1 2 3\n.tm1 \"  spaced\n.tmc unended\n.tm\n";
    let document = format!(".ll 13P\n.hy 4\n{}", prose_with(lines));
    assert_eq!(kpfill(&document, "").succeeded().stderr, "");
    let trial = Trial::planned(&document, "", "");
    assert_eq!(trial.filled().messages, trial.plain().messages);
    assert_eq!(trial.texts(), Trial::planned(column(""), "", "").texts());
}

#[test]
fn a_message_without_a_line_end_hides_no_report() {
    Trial::planned(column(".tmc unended\n") + ".tmc more\n" + PROSE, "", "");
}

#[test]
fn planning_writes_no_file_even_with_unsafe_mode_asked_for() {
    let dir = tempfile::tempdir().unwrap();
    let document = column(".open log entries\n.write log one\n.close log\n.sy touch touched\n");
    let ran = run(kpfill_command("-U --stats").current_dir(&dir), document).succeeded();
    assert!(
        ran.stderr.contains("planned: 1 paragraph,"),
        "{}",
        ran.stderr
    );
    assert!(ran.text().contains(".sy touch touched\n"));
    assert_eq!(fs::read_dir(&dir).unwrap().count(), 0);
}

#[test]
fn a_request_to_read_the_terminal_does_not_eat_the_input() {
    let filled = kpfill(column(".rd\n\n") + ".br\n" + PROSE, "--stats").succeeded();
    assert!(
        filled.stderr.contains("planned: 2 paragraphs"),
        "{}",
        filled.stderr
    );
    assert!(filled.text().contains("\n.rd\n"));
}

#[test]
fn text_before_an_exit_is_planned_and_text_after_it_is_kept() {
    let trial = Trial::planned(column("") + ".ex\nnever set\n", "", "");
    assert!(trial.troff.ends_with("never set\n"));
}

#[test]
fn warnings_name_the_authors_lines() {
    let lines = "an \\[unknown] glyph, and far along the same line \\n[unset] too\n.undefined\n";
    let document = column("") + &prose_with(lines) + ".br\n.tm line \\n(.c\n";
    let warnings = |troff: &[u8]| groff(troff, "-ww -z").stderr;
    let own = warnings(document.as_bytes());
    assert!(own.contains(":11: warning"), "{own}");
    assert_eq!(warnings(&fill_planned(&document, "", 1)), own);
}

#[test]
fn warnings_name_the_authors_file() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("one.tr"), column("")).unwrap();
    fs::write(dir.path().join("two.tr"), format!("{PROSE}\\[unknown]\n")).unwrap();
    let filled = run(
        kpfill_command("--stats one.tr two.tr").current_dir(&dir),
        "",
    )
    .succeeded();
    assert!(
        filled.stderr.contains("planned: 1 paragraph,"),
        "{}",
        filled.stderr
    );
    let warnings = groff(filled.stdout, "-z").stderr;
    assert!(warnings.contains("two.tr:8: warning"), "{warnings}");
}

#[test]
fn a_macro_that_takes_a_requests_name_is_called_only_by_the_document() {
    for request in ["br", "brp", "ll", "ps", "sp"] {
        let wrapper = format!(".rn {request} old\n.de {request}\n.nr calls +1\n.old \\\\$@\n..\n");
        let document = column(&format!(".nr calls 0\n{wrapper}")) + "\n\\n[calls] calls\n";
        Trial::planned(document, "", "--microtype").assert_same_text();
    }
}

#[test]
fn macros_for_blank_lines_and_leading_spaces_are_called_as_often() {
    let macros = ".de B\n.br\n(blank)\n..\n.blm B\n.de L\n(\\\\n[lsn] spaces)\n..\n.lsm L\n";
    let lines = format!("\n{LONG_LINE}   {LONG_LINE}");
    Sweep::planned(macros, &prose_with(&lines), "", "--allow-looser");
}

#[test]
fn transparent_text_is_not_touched() {
    let line = "\\!x X ps: exec 1 2 add pop\n";
    let trial = Trial::planned(format!(".ll 13P\n{}", prose_with(line)), "", "");
    assert_eq!(trial.troff.matches(line).count(), 2);
}

#[test]
fn a_title_line_in_mid_paragraph_is_not_letterspaced() {
    let document = format!(".ll 13P\n{}", prose_with(".tl 'minimum'''\n"));
    let trial = Trial::planned(document, "", "--microtype");
    let title = line_with(trial.filled(), "minimum");
    assert_eq!((title.track, title.style.scaling()), (0, 0.0));
}

#[test]
fn fields_and_leaders_keep_their_text() {
    let lines = "#a^b# and dots\u{1}to here\n";
    let document = format!(".ll 13P\n.fc # ^\n.ta T 2P\n{}", prose_with(lines));
    Trial::planned(document, "", "");
}

#[test]
fn the_previous_size_and_font_are_the_authors() {
    let lines = format!("\\s+2\\fB{LONG_LINE}{LONG_LINE}\\s0\\fP\\c\n.ps 8\n{LONG_LINE}.ps\n");
    Sweep::planned("", &prose_with(&lines), "", "--microtype");
}

/// groff cannot spread the gaps before a field, so a line that ends in one falls short.
#[test]
fn a_field_is_never_cut() {
    let sweep = Sweep::planned(
        ".fc # ^\n.ta 1i 2i\n",
        &prose_with("#a b^c d# and so on\n"),
        "",
        "--allow-looser",
    );
    assert_eq!(sweep.whole("a b c d"), 2.0);
}

#[test]
fn text_after_a_right_tab_stays_together() {
    Sweep::justified(".ta 1.5iR\n", &format!("a\tb c d e\n{PROSE}"), "", "");
}

#[test]
fn a_delimiter_that_kpfill_would_write_leaves_the_text_to_groff() {
    let trial = Trial::sound(format!(".EQ\ndelim **\n.EN\n{}", column("")), "-e", "");
    trial.assert_all_left(Delimiter);
    Trial::planned(format!(".EQ\ndelim !!\n.EN\n{}", column("")), "-e", "");
}

#[test]
fn a_change_of_size_alone_on_a_line_changes_the_gap_before_it() {
    Sweep::justified("", &format!("\\s8{PROSE}\\s0\n{PROSE}"), "", "");
}

#[test]
fn text_filled_again_from_a_copy_of_its_diversion_keeps_no_marks() {
    let copied = ".br\n.di\n.di B\n.nf\n.A\n.fi\n.di\n.ll 30P\n.B\n";
    let trial = Trial::sound(format!(".di A\n{}{copied}", column("")), "", "--microtype");
    trial.assert_all_left(Refilled);
}
