//! Escapes and requests inside a paragraph.

use crate::common::{PROSE, fill, line_with, set, stats};
use crate::sweep::Sweep;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, edge, prose_with};

stays_justified! {
    font_escapes: [r"a \fIslanting and \fBheavy\fP sort of\fR \f(BIhand\f[R]writing"];
    font_changes_inside_words: [r"un\fIaccount\fPably dis\fBproportion\fPate \fIf\fPigures"];
    size_escapes: [r"some \s-2SMALLER CAPITALS\s0 and \s+2larger\s0 \s[8.5]letters\s[0] too"];
    family_escapes: [r"in \F[H]another family altogether\F[] for a while"];
    special_characters: [r"\(lqcaf\('e na\(:ivet\('e\(rq\(emso \[dg]called \C'bu' \N'97' 3\(mu4 \e"];
    glyphs_of_a_fallback_font: [r"from \(*a\(*b\(*g to \(*W, where x\(<=y \(-> \(if or \(rh"];
    composite_glyphs: [r"a r\[e aa]sum\[u0065_0301] of the fa\[c ac]ade"];
    strings: ".ds a Admiralty\n.ds bc \\fIHydrographic\\fP\n.ds two of the\n"
        => [r"\*a charts \*[two] \*(bc Office (\*a's)"];
    a_string_with_arguments: ".ds q \\(lq\\\\$1\\(rq\n" => [r"the \*[q soundings] he took"];
    registers: ".nr f 1207\n.nr r 14\n.af r I\n" => [r"\nf fathoms in volume \n[r], at \n(.s points"];
    a_register_that_counts: ".nr n 95 1\n" => [r"ledgers \n+n, \n+n and \n+[n] among them"];
    interrupted_lines: [r"the inter\c", r"rupted and \c", r"(\c", r"resumed\c", r") entries"];
    text_after_an_interruption_is_dropped: [r"half\c and this is never set", "way"];
    fixed_spaces: [r"No.\ 4 at 1\0200 feet, a\|b\^c and J.\|R.\ Hale"];
    zero_width_characters: [r"e.g.\& shelf\&ful V\&A \&.profile \)x.\) y"];
    minus_signs_and_dashes: [r"from \-4 to 1914\(en1918\(emor there\-abouts"];
    horizontal_motions: [r"far\h'1m'off and \h'-1p'close\h'0.2m'by"];
    vertical_motions: [r"x\u2\d and H\v'0.2m'2\v'-0.2m'O in solution"];
    italic_corrections: [r"(\,\fIfluff\fP\/) and \fIof\/\fP: course"];
    overstrikes_and_rules: [r"an \o'o/' and \zx_ or (\l'2m') blank \Z'ab'cd"];
    colours: [r"the \m[red]port light and\m[] the \m[green]starboard\m[] one"];
    colour_requests: [".gcolor blue", "deep water soundings", ".gcolor"];
    font_requests: [".ft I", "leaning considerably to leeward", ".ft", "and upright"];
    size_requests: [".ps 8", "in considerably smaller writing", ".ps", "and back"];
    family_requests: [".fam H", "in plain unornamented letters", ".fam", "and back"];
    space_size_requests: [".ss 18", "with wider spaces for a time", ".ss 12"];
    kerning_switched_off: ".kern 0\n" => ["AVAST, Tom Watt, WAVY AWAY"];
    ligatures_switched_off: ".lg 0\n" => ["stiff fjords, baffling fluffy flotsam"];
    trailing_spaces: ["so it went   ", r#"on and on \" with a comment"#];
    several_spaces_in_a_line: ["one.  Two   three    four"];
    sentence_ends: ["it ended.", "Did it?", "(So they said.)", "\"It did!\"", r"Mr.\&", "Hale"];
    sentence_spaces_of_nothing: ".ss 12 0\n" => ["it ended.", "Then.  It began"];
    comments: [r#".\" one"#, r#"'\" two"#, r"words \# three", "run on", ".", r"\# four"];
    continued_lines: [r"a line that is con\", r"tinued twice \", "over"];
    index_entries: ".de IX\n.tm index \\\\$* \\\\n%\n..\n" => [".IX harbour surveyor", "indexed", ".IX more"];
    device_controls: [r"before\X'ps: exec 0 pop' and \X'ps: exec 1 pop'after", ".device ps: exec 2 pop"];
    marks_of_position: [r"here\kx and there"];
    conditional_lines: [".if t typeset material only", ".if n terminal material only", ".ie 0 never", ".el always"];
    conditional_blocks: [r".ie t \{\", "typeset material, which runs on", "for two lines", r".\}", r".el \{\", "other material", r".\}"];
    nested_conditional_blocks: [r".if 1 \{\", r".  if 0 \{\", "never", r".  \}", "certainly included", r".\}"];
    a_block_that_closes_after_text: [r".if 1 \{\", r"included anyway\}", r".if 0 \{\", r"left out\}"];
    a_loop: [".nr i 0 1", r".while \n+i<3 \{\", "again", r".\}"];
    definitions_in_the_text: [".de xx", "never called", "..", ".ds yy unused", ".nr zz 1"];
    ignored_blocks: [".ig", "not a word of this", "..", ".ig XX", "nor this", ".XX"];
    translated_characters: ".tr ~ qm\n" => ["a~quaint~quay with quiet queues"];
    defined_characters: ".char \\[ship] \\fBH.M.S.\\fP\n.char z zz\n" => [r"the \[ship] Buzzard zigzagged"];
    fallback_characters: ".fchar \\[none] (?)\n" => [r"an unknown\[none] quantity"];
    the_authors_own_track_kerning: ".tkf TI 1 0.4p 1 0.4p\n" => [r"\fIwidely spaced italic lettering\fP here"];
    a_zoomed_font: ".fzoom TI 1200\n" => [r"\fImagnified italic lettering\fP here"];
    a_translated_font: ".ftr I HB\n" => [r"\fIsubstituted lettering\fP here"];
    a_font_by_position: ".fp 9 X PI\n" => [r"\f9mounted especially\fP and \fXrenamed\fP"];
    slanted_and_tall_glyphs: [r"\S'15'slanted\S'0' and \H'12'heightened\H'0' letters"];
    an_environment_visited_and_left: [".ev 1", ".ps 20", ".ev"];
    a_changed_hyphen_character: ".hc ^\n" => ["zyx^wvu^tsr^qpo^nml and ^unbreakable"];
    lines_that_end_in_an_unbreakable_space: [r"one\~", r"and two\~", r"or three\~", r"then four\~", "more"];
    a_defined_hyphen: ".char \\(hy \\h'1p'-\n" => ["so to speak"];
    unicode_text: ["naïve café déjà vu"];
}

#[test]
fn plain_prose_is_set_far_more_evenly_than_groff_sets_it() {
    for algorithm in ["knuth-plass", "schaffter"] {
        let sweep = Sweep::justified("", PROSE, "", &format!("--algorithm={algorithm}"));
        let [plain, filled] = [&sweep.check.plain, &sweep.check.filled];
        assert!(
            filled.spacing.rms < plain.spacing.rms / 2.0,
            "{}",
            sweep.check
        );
    }
}

#[test]
fn margins_are_met_to_the_unit() {
    let sweep = Sweep::justified("", PROSE, "", "--no-letterspace");
    for (lines, margin) in sweep.copies() {
        for line in &lines[..lines.len() - 1] {
            assert_eq!((line.left, line.right), (INCH, margin), "{}", line.text);
        }
    }
}

#[test]
fn the_gaps_of_a_line_are_equal_and_the_last_line_is_not_spread() {
    let sweep = Sweep::justified(".ss 12 0\n.kern 0\n", PROSE, "", "");
    for (lines, margin) in sweep.copies() {
        for line in lines.iter().filter(|line| !line.gaps.is_empty()) {
            let range = line.gaps.iter().max().unwrap() - line.gaps.iter().min().unwrap();
            assert!(range <= 10, "{:?} in {}", line.gaps, line.text);
        }
        let last = lines.last().unwrap();
        if margin - last.right > last.style.em {
            assert!(last.gaps.iter().all(|&gap| gap == last.style.space));
        }
    }
}

#[test]
fn first_line_and_hanging_indents_are_kept() {
    for (requests, first, rest) in [(".ti 2P\n", 2, 0), (".in 2P\n.ti -2P\n", 0, 2)] {
        let sweep = Sweep::justified("", &format!("{requests}{PROSE}"), "", "--no-letterspace");
        for (lines, _) in sweep.copies() {
            assert_eq!(lines[0].left, INCH + first * PICA);
            assert!(
                lines[1..]
                    .iter()
                    .all(|line| line.left == INCH + rest * PICA)
            );
        }
    }
}

#[test]
fn leading_spaces_and_blank_lines_begin_paragraphs() {
    let trial = Trial::planned(column("") + "   " + PROSE + "\n" + PROSE, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
    let lines = trial.lines().iter();
    let firsts = lines.filter(|line| line.text.starts_with("The office"));
    let indents: Vec<i64> = firsts.map(|line| (line.left - INCH) / 2500).collect();
    assert_eq!(indents, [0, 3, 0]);
}

#[test]
fn a_spread_escape_ends_a_justified_line() {
    let paragraph = PROSE.replace("anybody ", r"anybody\p ");
    let sweep = Sweep::planned("", &paragraph, "", "");
    assert_eq!(sweep.whole("anybody to"), 0.0);
    for (lines, margin) in sweep.copies() {
        assert_justified(lines, margin);
    }
}

/// Each glyph is centred in its cell, so its ink may end short of the margin.
#[test]
fn a_font_of_constant_width_is_measured_in_cells() {
    let paragraph = prose_with("\\fIregular lettering\\fP here\n");
    let sweep = Sweep::planned(".cs I 20\n", &paragraph, "", "");
    assert_eq!(sweep.count("planned_lines"), sweep.lines().len());
}

/// Each glyph is struck twice, so the words cannot be compared.
#[test]
fn an_emboldened_font_is_measured_with_its_offset() {
    let paragraph = prose_with("\\fIartificially emboldened lettering\\fP here\n");
    for picas in 12..16 {
        let document = format!(".ll {picas}P\n.bd I 300\n{paragraph}");
        assert_eq!(
            stats(&document, "")["planned_paragraphs"],
            1,
            "{picas} picas"
        );
        let proof = set(fill(&document, ""), "-rkp-verbose=1");
        assert_eq!(proof.messages, set(document, "").messages);
        assert!(
            proof
                .lines
                .iter()
                .all(|line| edge(line) <= INCH + picas * PICA + 200)
        );
    }
}

#[test]
fn a_spread_request_justifies_the_last_line() {
    let trial = Trial::planned(column("") + ".brp\n", "", "");
    assert_eq!(edge(trial.lines().last().unwrap()), INCH + 13 * PICA);
}

#[test]
fn a_no_break_request_does_not_end_the_paragraph() {
    let trial = Trial::planned(column("") + "'br\n" + PROSE, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
    assert_justified(trial.lines(), INCH + 13 * PICA);
}

#[test]
fn words_joined_by_unbreakable_spaces_stay_on_one_line() {
    let paragraph = prose_with("at pier\\ number\\ 4 or berth\\~number\\~9 daily\n");
    let sweep = Sweep::justified("", &paragraph, "", "");
    assert_eq!(sweep.whole("pier num"), 2.0);
    assert_eq!(sweep.whole("berth num"), 2.0);
    assert_eq!(sweep.whole("ber 4") + sweep.whole("ber 9"), 4.0);
}

#[test]
fn a_tab_after_a_tag_keeps_its_stop() {
    let paragraph = format!(".in 2P\n.ta 2P\n.ti -2P\n(a)\t{PROSE}");
    let sweep = Sweep::justified("", &paragraph, "", "");
    for (lines, _) in sweep.copies() {
        let word = sweep.filled().glyphs(&lines[0])[3];
        assert!((word.x - INCH - 2 * PICA).abs() <= lines[0].track.abs());
    }
}

#[test]
fn tabs_in_filled_text_lose_nothing() {
    Sweep::justified(".ta T 3n\n", &prose_with("one\ttwo\tthree\n"), "", "");
}

#[test]
fn unfilled_and_centred_lines_are_not_touched() {
    for request in [".nf\n", ".ce 7\n", ".rj 7\n"] {
        let trial = Trial::sound(format!("{request}{PROSE}"), "", "");
        trial.assert_untouched();
        assert_eq!(trial.unplanned(), []);
        // They are no paragraph, but the filled text after them is one.
        let followed = Trial::planned(format!("{request}{PROSE}.fi\n{}", column("")), "", "");
        assert_eq!(followed.count("planned_paragraphs"), 1);
        assert!(followed.texts().starts_with(&trial.texts()));
    }
}

#[test]
fn character_flags_allow_and_forbid_breaks() {
    let paragraph = "harbour+master+general+of+the+port and a dry-dock-side-lamp-post\n".repeat(6);
    let sweep = Sweep::planned(".nh\n.cflags 4 +\n.cflags 0 -\n", &paragraph, "", "");
    assert!(sweep.breaks_between("+", ""));
    assert!(!sweep.breaks_between("-", ""));
}

#[test]
fn letterspacing_covers_every_font_of_a_line() {
    let paragraph = "nnn \\fInnn\\fP nn \\fBnnnnn\\fP \\(*p\\(*p\\(*p \\f(HRnnnn\\fP\n".repeat(8);
    let sweep = Sweep::justified(".nh\n", &paragraph, "", "");
    assert!(sweep.lines().iter().any(|line| line.track != 0));
    for line in sweep.lines() {
        let pairs = sweep.filled().glyphs(line).windows(2);
        for pair in pairs.filter(|pair| !pair[1].spaced) {
            assert_eq!(pair[1].x - pair[0].end(), line.track, "{}", line.text);
        }
    }
}

#[test]
fn line_numbers_and_margin_characters_do_not_disturb_the_plan() {
    for request in [".nm 1\n", ".mc |\n"] {
        let trial = Trial::planned(column(request), "", "");
        assert_eq!(trial.count("planned_lines"), trial.lines().len());
    }
}

#[test]
fn the_state_after_a_paragraph_is_what_groff_would_leave() {
    let report = ".br\n.ps\n.ft\n.ll\n.in\n\
        .tm \\n(.s \\n[.fn] \\n(.l \\n(.i \\n[.ss] \\n[.sss] \\n[.lg] \\n[.hy] \\n(.j \\n[.height]\n\
        \\fRoffice waffle\n";
    let document =
        column(".ll 20P\n.ll 14P\n.ps 14\n.ps 10\n.ft B\n.ft R\n.in 2P\n.in 1P\n") + report;
    for options in ["", "--microtype"] {
        let trial = Trial::planned(&document, "", options);
        assert_eq!(trial.filled().messages, trial.plain().messages);
        let [plain, filled] = [trial.plain(), trial.filled()].map(|set| line_with(set, "waffle"));
        assert_eq!((filled.left, filled.right), (plain.left, plain.right));
    }
}

#[test]
fn a_paragraph_of_thousands_of_words_is_planned_throughout() {
    let trial = Trial::planned(column(".pl 200i\n") + &PROSE.repeat(40), "", "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
    assert_eq!(trial.count("planned_lines"), trial.lines().len());
    assert_justified(trial.lines(), INCH + 13 * PICA);
}

#[test]
fn the_adjustment_may_change_in_mid_paragraph() {
    for (before, inside) in [(".na\n", ".ad\n"), (".ad b\n", ".ad l\n")] {
        let paragraph = format!("{before}A few words\n{inside}{PROSE}");
        Sweep::planned("", &paragraph, "", "");
    }
}
