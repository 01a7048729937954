//! Settings made in the document, and `--trace`.

use crate::common::{Line, PROSE, fill, groff, kpfill, set, texts};
use crate::outcome::fill_planned;
use crate::trial::{INCH, PICA, Trial, assert_same_pages, column, edge};

fn setting(arguments: &str) -> String {
    format!(".if d kpfill .kpfill {arguments}\n")
}

/// What distinguishes one setting of a paragraph from another.
type Look = Vec<(String, i64, i64, i64)>;

fn look(lines: &[Line]) -> Look {
    let look = |line: &Line| (line.text.clone(), line.left, line.right, line.track);
    lines.iter().map(look).collect()
}

/// How the prose is set under these options.
fn by_flags(options: &str) -> Look {
    look(Trial::sound(column(""), "", options).lines())
}

/// How each of three paragraphs is set, with some lines before the second and some inside it.
fn three_paragraphs(before: &str, inside: &str, options: &str) -> Vec<Look> {
    let second = PROSE.replacen('\n', &format!("\n{inside}"), 1);
    let document = format!("{}.bp\n{before}{second}.bp\n{PROSE}", column(""));
    let trial = Trial::sound(document, "", options);
    let pages = trial.lines().chunk_by(|one, next| one.page == next.page);
    pages.map(look).collect()
}

#[test]
fn each_setting_does_what_its_flag_does() {
    let usual = by_flags("");
    for (arguments, flags) in [
        ("off", "--no-enabled"),
        ("no-letterspace", "--no-letterspace"),
        ("microtype", "--microtype"),
        ("algorithm=schaffter", "--algorithm=schaffter"),
        ("looseness=1", "--looseness=1"),
        ("preset=tex tolerance=9000", "--preset=tex --tolerance=9000"),
        ("max-track=0.05p", "--max-track=0.05p"),
    ] {
        let changed = by_flags(flags);
        assert_ne!(changed, usual, "{flags}");
        let looks = three_paragraphs(&setting(arguments), "", "");
        assert_eq!(
            looks,
            [&usual, &changed, &changed].map(Look::clone),
            "{arguments}"
        );
    }
}

#[test]
fn a_setting_may_hold_for_one_paragraph() {
    let usual = by_flags("");
    for (name, flag) in [
        ("no-letterspace", "--no-letterspace"),
        ("algorithm=schaffter", "--algorithm=schaffter"),
        ("microtype", "--microtype"),
        ("off", "--no-enabled"),
    ] {
        let changed = by_flags(flag);
        assert_ne!(changed, usual, "{flag}");
        let [next, this] = ["next", "this"].map(|scope| setting(&format!("{scope} {name}")));
        let second = [&usual, &changed, &usual].map(Look::clone);
        assert_eq!(three_paragraphs(&next, "", ""), second, "{next}");
        assert_eq!(three_paragraphs(&this, "", ""), second, "{this}");
        // The words before it have been measured already, without their overhangs.
        if name != "microtype" {
            assert_eq!(three_paragraphs("", &this, ""), second, "{this} inside");
        }
        let third = [&usual, &usual, &changed].map(Look::clone);
        assert_eq!(three_paragraphs("", &next, ""), third, "{next} inside");
    }
}

#[test]
fn the_document_outranks_the_command_line() {
    let (off, on) = (by_flags("--no-enabled"), by_flags(""));
    let looks = three_paragraphs(&setting("on"), "", "--no-enabled");
    assert_eq!(looks, [off, on.clone(), on]);
}

#[test]
fn the_authors_macros_may_make_settings() {
    let call = format!(
        ".de LOOSE\n{}..\n.LOOSE 1\n",
        setting("next looseness=\\\\$1")
    );
    let usual = by_flags("");
    let expected = [usual.clone(), by_flags("--looseness=1"), usual];
    assert_eq!(expected[1].len(), expected[0].len() + 1);
    assert_eq!(three_paragraphs(&call, "", ""), expected);
}

#[test]
fn looseness_adds_and_saves_a_line() {
    let lines = |options| {
        let document = format!(".ll 20P\n{}", PROSE.repeat(5));
        Trial::planned(document, "", options).lines().len()
    };
    let usual = lines("");
    let changed = ["--looseness=1", "--looseness=-1"].map(lines);
    assert_eq!(changed, [usual + 1, usual - 1]);
}

#[test]
fn a_shape_indents_and_shortens_lines() {
    let shape = setting("next no-letterspace shape=0:13P,1P:11P,2P:10P");
    let trial = Trial::planned(column(&shape), "", "");
    let (last, lines) = trial.lines().split_last().unwrap();
    let edges = |line: &Line| (line.left - INCH, edge(line) - INCH);
    assert_eq!(edges(&lines[0]), (0, 13 * PICA));
    assert_eq!(edges(&lines[1]), (PICA, 12 * PICA));
    assert!(
        lines[2..]
            .iter()
            .all(|line| edges(line) == (2 * PICA, 12 * PICA))
    );
    assert_eq!(edges(last).0, 2 * PICA);
}

#[test]
fn a_penalty_forces_or_forbids_a_break() {
    let with_penalty = |after: &str, penalty: i32| {
        let request = setting(&format!("penalty={penalty}"));
        let document = column("").replacen(&format!("{after} "), &format!("{after}\n{request}"), 1);
        let trial = Trial::planned(document, "", "");
        trial.texts().iter().any(|line| line.ends_with(after))
    };
    assert!(with_penalty("surveyor stood", 0) && !with_penalty("surveyor stood", 10_000));
    assert!(!with_penalty("harbour surveyor", 0) && with_penalty("harbour surveyor", -10_000));
}

#[test]
fn groff_alone_ignores_settings_without_a_warning() {
    let settings = setting("next looseness=1") + &setting("shape=0:9P no-hang");
    let proof = set(column(&settings), "-ww");
    assert_eq!(proof.messages, [""; 0]);
    assert_same_pages(&proof, &set(column(""), ""));
    assert_eq!(
        groff(fill_planned(column(&settings), "", 1), "-ww -z").stderr,
        ""
    );
}

#[test]
fn a_bad_setting_is_refused_with_its_line_and_range() {
    let usual = set(fill_planned(column(""), "", 1), "");
    for (arguments, cause) in [
        ("looseness=11", "from -10 to 10"),
        ("next tolerance=much", "from 0 to 10000"),
        ("algorithm=greedy", "schaffter"),
        ("penalty=10001", "from -10000 to 10000"),
        ("loosness=1", "loosness"),
        ("no-looseness", "from -10 to 10"),
    ] {
        let ran = kpfill(column(&setting(arguments)), "");
        assert_eq!(ran.code, Some(1), "{arguments}");
        let is_clear = ran.stderr.contains("-:3: ") && ran.stderr.contains(cause);
        assert!(is_clear, "{}", ran.stderr);
        assert_eq!(texts(&set(ran.stdout, "")), texts(&usual));
    }
}

#[test]
fn the_trace_shows_feasible_breaks_under_their_source_lines() {
    for options in ["", "--preset=tex --tolerance=9000", "--preset=blend"] {
        let traced = kpfill(column(""), &format!("{options} --trace")).succeeded();
        assert_eq!(traced.stdout, fill(column(""), options));
        let last = format!(": line {}.", set(&traced.stdout, "").lines.len());
        let parts = [
            "-:3: paragraph",
            "[line 3]",
            "[line 9]",
            " via @@0 b=",
            "@\\par via",
            &last,
            "\n  The office of the harbour",
        ];
        for part in parts {
            assert!(traced.stderr.contains(part), "{part} in {}", traced.stderr);
        }
    }
}

#[test]
fn the_trace_of_schaffters_breaker_gives_a_reason_for_each_line() {
    let traced = kpfill(column(""), "--algorithm=schaffter --trace").succeeded();
    let lines = set(&traced.stdout, "").lines.len();
    assert_eq!(traced.stderr.matches(" ends line ").count(), lines);
}
