//! The finer points of justified and ragged text, as they reach the page.

use std::process::Command;

use crate::common::{Line, PROSE, fill, groff, run, set};
use crate::outcome::fill_planned;
use crate::sweep::Sweep;
use crate::trial::{INCH, Trial, column, edge, lines_between, prose_with};

/// The lines that are not the last of their paragraph, each with its margin.
fn full_lines(sweep: &Sweep) -> Vec<(&Line, i64)> {
    let mut full = Vec::new();
    for (lines, margin) in sweep.copies() {
        full.extend(lines[..lines.len() - 1].iter().map(|line| (line, margin)));
    }
    full
}

fn most(sweep: &Sweep, figure: impl Fn(&Line) -> f64) -> f64 {
    let figures = sweep.lines().iter().map(|line| figure(line).abs());
    figures.fold(0.0, f64::max)
}

#[test]
fn by_default_letters_are_spaced_within_limits_and_no_glyph_is_distorted() {
    let sweep = Sweep::justified("", PROSE, "", "");
    let track = most(&sweep, |line| line.style.ems(line.track));
    assert!(track > 0.0 && track <= 0.02, "{track}");
    assert_eq!(most(&sweep, |line| line.style.scaling()), 0.0);
}

#[test]
fn letterspacing_may_be_switched_off() {
    for algorithm in ["knuth-plass", "schaffter"] {
        let options = format!("--no-letterspace --algorithm={algorithm}");
        let sweep = Sweep::justified("", PROSE, "", &options);
        assert!(!sweep.troff.contains(".tkf"));
    }
}

#[test]
fn every_preset_meets_the_margins() {
    for preset in ["tex", "blend"] {
        Sweep::justified("", PROSE, "", &format!("--preset={preset}"));
    }
}

#[test]
fn a_line_is_not_scaled_if_a_redefined_character_may_change_the_size() {
    let defined = ".nr half 12\n.char \\[\\n[half]] \\s-3\\*[half]\\s+3\n.ds half twelve\n";
    let document = format!("{defined}.ll 13P\n{}", PROSE.replace(" the ", " \\[12] "));
    let trial = Trial::planned(document, "", "--microtype");
    let is_scaled = |line: &&Line| line.style.scaling() != 0.0;
    let scaled = Vec::from_iter(trial.lines().iter().filter(is_scaled));
    assert!(!scaled.is_empty() && scaled.iter().all(|line| !line.text.contains("twelve")));
}

#[test]
fn glyphs_are_widened_and_narrowed_but_keep_their_height() {
    for device in ["-Tps", "-Tpdf"] {
        let sweep = Sweep::justified("", PROSE, device, "--glyph-scaling");
        let scales: Vec<f64> = sweep
            .lines()
            .iter()
            .map(|line| line.style.scaling())
            .collect();
        assert!(scales.iter().any(|&scale| scale > 0.0) && scales.iter().any(|&scale| scale < 0.0));
        assert!(most(&sweep, |line| line.style.scaling()) < 0.0201);
        assert!(sweep.lines().iter().all(|line| line.style.size == 10_000));
    }
}

#[test]
fn microtype_evens_the_gaps_further() {
    let rms = |options| {
        Sweep::planned("", PROSE, "", options)
            .check
            .filled
            .spacing
            .rms
    };
    let figures = ["--microtype", "", "--no-letterspace"].map(rms);
    assert!(figures.is_sorted(), "{figures:?}");
}

#[test]
fn punctuation_hangs_in_both_margins() {
    let text = "\\(lqmoon,\\(rq \\(lqnun\\(rq moon, in sun, \\(lqnoon\\(rq union.\n".repeat(6);
    let sweep = Sweep::planned(".nh\n", &text, "", "--hang --no-letterspace --allow-looser");
    for (line, margin) in full_lines(&sweep) {
        let hangs = (line.left < INCH, line.right > margin);
        let is_mark = |character: char| !character.is_alphabetic();
        let marks = (line.text.starts_with(is_mark), line.text.ends_with(is_mark));
        assert_eq!(hangs, marks, "{}", line.text);
        assert!(line.left <= INCH && line.right >= margin);
    }
}

#[test]
fn the_table_of_overhangs_may_be_overridden() {
    let text = "moon, sun in noon, union on\n".repeat(9);
    let options = "--hang --no-letterspace --hang-table=n=0:1/2 --allow-looser";
    let sweep = Sweep::planned(".nh\n", &text, "", options);
    let mut overhangs: Vec<_> = (full_lines(&sweep).iter())
        .map(|(line, margin)| (line.text.chars().last().unwrap(), line.right - margin))
        .collect();
    overhangs.sort_unstable();
    overhangs.dedup();
    assert_eq!(overhangs, [(',', 1500), ('n', 2500)]);
}

#[test]
fn a_last_line_is_neither_one_word_nor_the_tail_of_one() {
    let runts = |options| {
        let mut runts = 0;
        for ending in ["of it", "in question", "so laboriously accumulated"] {
            let text = PROSE.replace("figures.", &format!("figures {ending}."));
            let sweep = Sweep::planned("", &text, "", options);
            let lasts = sweep
                .copies()
                .into_iter()
                .map(|(lines, _)| lines.last().unwrap());
            runts += lasts.filter(|line| line.gaps.is_empty()).count();
        }
        runts
    };
    let careless = runts("--runt-demerits=0 --split-word-demerits=0");
    assert!(
        careless >= 3 && runts("") <= careless / 3,
        "{careless} {}",
        runts("")
    );
}

#[test]
fn a_last_line_is_either_full_or_clearly_short() {
    let words: Vec<&str> = PROSE.split_whitespace().collect();
    let paragraphs = (30..words.len()).map(|count| words[..count].join(" ") + "\n.bp\n");
    let trial = Trial::planned(
        format!(".ll 20P\n{}", String::from_iter(paragraphs)),
        "",
        "",
    );
    let margin = edge(&trial.lines()[0]);
    let pages = trial.lines().chunk_by(|one, next| one.page == next.page);
    let shortfalls: Vec<i64> = pages
        .map(|lines| margin - edge(lines.last().unwrap()))
        .collect();
    assert!(shortfalls.iter().any(|&short| short < 1000));
    assert!(
        shortfalls
            .iter()
            .all(|short| !(1000..10_000).contains(short)),
        "{shortfalls:?}"
    );
}

#[test]
fn there_are_no_ladders_of_hyphens() {
    let sweep = Sweep::justified("", &PROSE.repeat(2), "", "");
    let runs = sweep.lines().split(|line| !line.is_hyphenated());
    assert!(runs.map(<[_]>::len).max() <= Some(2));
}

#[test]
fn a_compound_breaks_at_its_own_hyphen_first() {
    let text = "a well-meaning and half-hearted old harbour-master of ours\n".repeat(8);
    let added = |options| Sweep::justified("", &text, "", options).count("hyphenated_lines");
    assert!(added("") < added("--compound-hyphen-demerits=0"));
}

#[test]
fn options_identifiers_and_monospaced_words_are_not_hyphenated() {
    for word in [
        r"\-\-interactive",
        "maximum_displacement",
        "measureEverything",
        r"\f(CRinformation\fP",
    ] {
        let text = format!("so we use {word} as it is\n").repeat(8);
        let hyphens = |options| Sweep::planned("", &text, "", options).count("hyphenated_lines");
        assert_eq!(hyphens("--allow-looser"), 0, "{word}");
        assert!(hyphens("--hyphenate-code") > 0, "{word}");
    }
}

#[test]
fn monospaced_text_is_not_letterspaced() {
    let is_spaced = |options| {
        let text = prose_with("the \\f(CRsounding line\\fP and \\f(CRlead\\fP\n");
        let sweep = Sweep::justified("", &text, "", options);
        let proof = sweep.filled();
        let pairs = sweep
            .lines()
            .iter()
            .flat_map(|line| proof.glyphs(line).windows(2));
        pairs
            .filter(|pair| proof.style(&pair[0]).font == "CR" && !pair[1].spaced)
            .any(|pair| pair[1].x != pair[0].end())
    };
    assert!(!is_spaced("") && is_spaced("--track-monospace"));
}

#[test]
fn an_address_breaks_after_a_separator_and_gains_no_hyphen() {
    let address = "https://example.org/harbour/soundings/northern/breakwater.html";
    let document = column("").replace("In fine", &format!("See {address} for more. In fine"));
    let filled = set(fill(document, ""), "");
    assert_eq!(filled.messages, [""; 0]);
    let lines = lines_between(&filled.lines, "http", "ures.");
    let joined: String = lines.iter().map(|line| line.text.as_str()).collect();
    assert!(joined.contains(address), "{joined}");
    assert!(lines[0].text.ends_with(['/', '.']));
}

#[test]
fn a_short_path_stays_whole_where_the_lines_allow() {
    let text = prose_with("in /usr/lib/tide\n");
    let whole = |options| Sweep::justified("", &text, "", options).whole("/usr/lib/tide");
    assert!(whole("--url-break-demerits=0") < whole(""));
    assert_eq!(whole("--no-break-urls"), 2.0);
}

#[test]
fn an_unbreakable_space_stretches_and_shrinks_with_the_others() {
    let text = PROSE.replace(" the ", r" the\~");
    let sweep = Sweep::justified(".ss 12 0\n.kern 0\n", &text, "", "--no-letterspace");
    assert!(!sweep.breaks_between(" the", "far") && !sweep.breaks_between(" the", "bot"));
    for (line, _) in full_lines(&sweep) {
        let range = line.gaps.iter().max().unwrap() - line.gaps.iter().min().unwrap();
        assert!(range <= 10, "{:?} in {}", line.gaps, line.text);
    }
}

#[test]
fn ligatures_are_given_up_only_on_lines_that_are_much_letterspaced() {
    let text = "the first fine flat fish of fifty filled five flasks at the flood\n".repeat(8);
    let sweep = Sweep::justified("", &text, "", "--ligature-limit=0.01m");
    let proof = sweep.filled();
    let mut seen = [false; 2];
    for line in sweep.lines().iter().filter(|line| line.text.contains("fi")) {
        let has_ligature = proof
            .glyphs(line)
            .iter()
            .any(|glyph| proof.spelling(glyph) == "fi");
        seen[usize::from(has_ligature)] = true;
        assert!(!has_ligature || line.track.abs() <= 100, "{}", line.text);
        assert!(has_ligature || line.track != 0, "{}", line.text);
    }
    assert_eq!(seen, [true; 2]);
}

#[test]
fn ragged_text_has_rigid_spaces_and_an_even_rag() {
    for request in [".ad l\n", ".na\n", ".ad r\n", ".ad c\n"] {
        let sweep = Sweep::planned(&format!(".nh\n.ss 12 0\n.kern 0\n{request}"), PROSE, "", "");
        assert_eq!(sweep.count("planned_lines"), sweep.lines().len());
        for (line, margin) in full_lines(&sweep) {
            assert!(line.track == 0 && line.gaps.iter().all(|&gap| gap == line.style.space));
            let (left, right) = (line.left - INCH, margin - line.right);
            match request {
                ".ad r\n" => assert_eq!(right, 0),
                ".ad c\n" => assert!((left - right).abs() <= 1),
                _ => assert_eq!(left, 0),
            }
        }
        let own = Sweep::sound(
            &format!(".nh\n.ss 12 0\n.kern 0\n{request}"),
            PROSE,
            "",
            "--no-ragged",
        );
        own.assert_untouched();
        let rag = |sweep: &Sweep| -> i64 {
            let short = |(line, margin): (&Line, i64)| margin - INCH - line.right + line.left;
            full_lines(sweep)
                .into_iter()
                .map(|line| short(line).pow(2))
                .sum()
        };
        assert!(rag(&sweep) < rag(&own), "{request}");
    }
}

#[test]
fn moms_ragged_text_is_planned() {
    let document = format!(".PRINTSTYLE TYPESET\n.LL 16P\n.QUAD LEFT\n.START\n.PP\n{PROSE}");
    let trial = Trial::planned(document, "-mom", "");
    let is_natural = |line: &Line| line.track == 0 && line.median_gap() <= Some(line.style.space);
    assert!(trial.lines().iter().all(is_natural));
}

#[test]
fn the_words_of_a_pdf_can_be_searched_and_copied() {
    let words = |troff: &[u8], device: &str| {
        let mut pdf = groff(troff, device).succeeded().stdout;
        if device == "-Tps" {
            pdf = run(Command::new("ps2pdf").args(["-", "-"]), pdf)
                .succeeded()
                .stdout;
        }
        let text = run(Command::new("pdftotext").args(["-raw", "-", "-"]), pdf).succeeded();
        let text = text
            .text()
            .replace("-\n", "")
            .replace('ﬁ', "fi")
            .replace('ﬂ', "fl");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    for device in ["-Tpdf", "-Tps"] {
        let own = words(column("").as_bytes(), device);
        assert!(own.contains("magnificent ledgers"), "{own}");
        for options in ["", "--microtype", "--algorithm=schaffter"] {
            let filled = fill_planned(column(""), &format!("{device} {options}"), 1);
            assert_eq!(words(&filled, device), own, "{device} {options}");
        }
    }
}

#[test]
fn a_last_line_that_is_to_be_spread_has_gaps_to_spread() {
    let words: Vec<&str> = PROSE.split_whitespace().collect();
    let paragraphs = (12..30).map(|count| words[..count].join(" ") + "\n.brp\n");
    let document = format!(".ll 16P\n{}", String::from_iter(paragraphs));
    let trial = Trial::planned(document, "-Wbreak", "--microtype");
    let count = |lines: &[Line]| lines.iter().filter(|line| line.gaps.is_empty()).count();
    assert!(count(trial.lines()) <= count(&trial.plain().lines));
}
