//! The command line: help, usage errors, files, `--run` and `--stats`.

mod common;

use std::fs;
use std::process::Command;

use common::*;

#[test]
fn help_opens_with_examples_and_fits_a_screen() {
    let help = kpfill("", "--help").succeeded().text();
    assert!(
        help.lines()
            .nth(2)
            .unwrap()
            .contains("kpfill < doc.ms | groff -ms"),
        "{help}"
    );
    assert!(help.lines().count() <= 30, "{help}");
    assert!(help.contains("--no-letterspace") && help.contains("--algorithm"));
    let all = kpfill("", "--help-all").succeeded().text();
    assert!(all.contains("--hyphen-demerits") && all.contains("-T <DEVICE>"));
}

#[test]
fn the_manual_page_sets_without_a_warning() {
    let page = kpfill("", "--manual").succeeded().stdout;
    for device in ["ps", "utf8", "ascii"] {
        let proof = set(&page, &format!("-ww -man -T{device}"));
        assert_eq!(proof.messages, [""; 0], "on {device}");
        line_with(&proof, "Hyphenate by these TeX patterns");
        line_with(&proof, ".if d kpfill .kpfill microtype");
    }
}

#[test]
fn completions_are_valid_shell_and_know_the_options() {
    let script = kpfill("", "--completions bash").succeeded().text();
    run(Command::new("bash").arg("-n"), &script).succeeded();
    for shell in ["bash", "zsh", "fish"] {
        let script = kpfill("", &format!("--completions {shell}"))
            .succeeded()
            .text();
        assert!(script.contains("no-letterspace"), "{shell}");
    }
}

#[test]
fn a_mistake_on_the_command_line_is_named() {
    for (options, cause) in [
        ("--algorithm=best", "knuth-plass"),
        ("--looseness=99", "looseness must be"),
        ("--letterspacing", "--letterspace"),
        ("--run --check", "cannot be used with"),
        ("--json", "--stats"),
        ("-T", "-T <DEVICE>"),
        ("-o out.pdf", "use --output"),
        ("--output out.odt", ".pdf, .ps, .dvi or .txt"),
        ("--output out.pdf -Tps", "leave out -T"),
        ("--output out.pdf -z", "cannot be used with"),
        ("--output out.pdf --watch", "needs the document in a file"),
        ("--watch", "--output"),
        ("--deps out.d", "--output"),
    ] {
        let ran = kpfill("", options);
        assert_eq!(ran.code, Some(2), "{options}");
        assert!(ran.stderr.contains(cause), "{options}: {}", ran.stderr);
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named_before_anything_is_written() {
    for (file, cause) in [("no-such.ms", "No such file"), ("/", "is a directory")] {
        let ran = kpfill(paragraphs(1), &format!("-ms - {file}"));
        assert_eq!((ran.code, ran.text().as_str()), (Some(1), ""));
        assert!(
            ran.stderr.starts_with(&format!("kpfill: {file}: {cause}")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn files_and_standard_input_are_read_in_order() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("a b.ms"), ".LP\nfirst\n").unwrap();
    fs::write(dir.path().join("-c.ms"), "third\n").unwrap();
    let mut command = kpfill_command("-ms --");
    let ran = run(
        command.args(["a b.ms", "-", "-c.ms"]).current_dir(&dir),
        "second\n",
    );
    assert_eq!(
        texts(&set(ran.succeeded().stdout, "-ms")),
        ["first second third"]
    );
}

#[test]
fn reading_a_terminal_is_announced() {
    let notices = |arguments: &str| {
        // `script` runs a command on a terminal of its own, and types its input there.
        let mut terminal = Command::new("script");
        let command = format!("'{KPFILL}' -ms {arguments}");
        terminal.args(["-qec", &command, "/dev/null"]);
        let screen = run(terminal.current_dir(in_repository("examples")), "").succeeded();
        let notice = "kpfill: reading the document from the terminal";
        screen.text().matches(notice).count()
    };
    for arguments in ["", "--check", "--run -z", "/dev/tty", "-t -e -i paper.ms"] {
        assert_eq!(notices(arguments), 1, "{arguments}");
    }
    for arguments in ["-t -e paper.ms", "< /dev/null", "--manual"] {
        assert_eq!(notices(arguments), 0, "{arguments}");
    }
}

#[test]
fn run_sets_what_the_pipe_sets() {
    let (document, options) = (paragraphs(3), "-ms -rLL=16P -fH");
    let piped = groff(fill(&document, options), &format!("{options} -Z")).succeeded();
    let ran = kpfill(&document, &format!("--run {options} -Z")).succeeded();
    assert_eq!(ran.text(), piped.text());
    assert_eq!(ran.stderr, "");
}

#[test]
fn run_finds_the_package_and_the_preprocessors_or_names_those_missing() {
    let paper = example("paper.ms");
    let [guessed, told] =
        ["", "-ms -t -e"].map(|options| kpfill(&paper, &format!("--run -Z {options}")).succeeded());
    assert!(guessed.stdout == told.stdout && guessed.stderr.is_empty() && told.stderr.is_empty());
    let lacking = kpfill(&paper, "--run -z -ms -e").stderr;
    assert!(lacking.ends_with("did not run; add -t\n"), "{lacking}");
}

#[test]
fn stats_count_what_was_planned_and_name_what_was_not() {
    let document = format!("{}.PP\n\\%{}\n{PROSE}", paragraphs(2), "m".repeat(99));
    let ran = kpfill(&document, "-ms --stats").succeeded();
    assert_eq!(ran.stdout, fill(&document, "-ms"));
    let figures = stats(&document, "-ms");
    let lines = set(fill(paragraphs(2), "-ms"), "-ms").lines.len();
    assert_eq!(figures["planned_lines"], lines);
    let left = &figures["unplanned"][0];
    assert_eq!((&left["file"], &left["line"]), (&"-".into(), &18.into()));
    let told: Vec<&str> = ran.stderr.lines().collect();
    assert!(told[0].starts_with(&format!("planned: 2 paragraphs, {lines} lines")));
    let reason = format!("-:18: {}", left["reason"].as_str().unwrap());
    assert_eq!(told[1..], ["left to groff: 1 paragraph", &reason]);
}

#[test]
fn stats_count_the_rivers_that_no_layout_avoids() {
    // With one word throughout, every gap of a full line stands under a gap of the line above.
    let document = format!(".LP\n{}", "strength\n".repeat(60));
    let pages = set(fill(&document, "-ms"), "-ms");
    let gaps = pages.lines[0].text.split(' ').count() - 1;
    assert_eq!(stats(&document, "-ms")["rivers"], gaps);
    assert_eq!(stats(".LP\nOne short line.\n", "-ms")["rivers"], 0);
}

#[test]
fn run_passes_on_options_diagnostics_and_status() {
    let landscape = kpfill(paragraphs(1), "--run -ms -P-l").succeeded();
    assert!(landscape.text().contains("%%Orientation: Landscape"));

    let warned = kpfill(".LP\ntext\n.undefined\n", "--run -ms -z -wmac").succeeded();
    assert_eq!(
        warned.stderr.matches("'undefined'").count(),
        1,
        "{}",
        warned.stderr
    );

    let aborted = ".LP\ntext\n.ab given up\n";
    let ran = kpfill(aborted, "--run -ms -z");
    assert_eq!(ran.code, groff(aborted, "-ms -z").code);
    assert!(
        ran.code != Some(0) && ran.stderr.contains("given up"),
        "{ran:?}"
    );
}

#[test]
fn the_docs_name_every_option_but_the_parameters() {
    let docs = fs::read_to_string(in_repository("docs/options.md")).unwrap();
    let named: Vec<&str> = docs.split(['`', ' ', '=']).collect();
    let help = kpfill("", "--help-all").text();
    let (own, rest) = help.split_once("\nParameters:").unwrap();
    let (_, groffs) = rest.split_once("\ngroff's options").unwrap();
    for line in own.lines().chain(groffs.lines()) {
        let options = line
            .strip_prefix("  ")
            .filter(|_| !line.starts_with("       "));
        let words = options
            .filter(|text| text.trim_start().starts_with('-'))
            .unwrap_or_default();
        if let Some(option) = words.split(' ').rfind(|word| word.starts_with('-')) {
            assert!(named.contains(&option), "{option}");
        }
    }
}

/// What bash offers for the last of some words, which are split as it splits them.
fn completed(words: &[&str]) -> Vec<String> {
    let script = kpfill("", "--completions bash").succeeded().text();
    let call = r#"COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        word=${COMP_WORDS[-1]}
        $(complete -p kpfill | grep -o '_kpfill\w*') kpfill "${word#=}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}""#;
    let mut bash = Command::new("bash");
    bash.args(["-s", "kpfill"]).args(words);
    let offered = run(&mut bash, script + call).succeeded().text();
    offered.split_whitespace().map(Into::into).collect()
}

#[test]
fn completions_offer_the_values_of_options() {
    let cases: [(&[&str], &[&str]); 8] = [
        (&["--algorithm", ""], &["knuth-plass", "schaffter"]),
        (&["--algorithm", "="], &["knuth-plass", "schaffter"]),
        (&["--preset", "=", "t"], &["tex"]),
        (&["-T", "p"], &["pdf", "ps"]),
        (&["-Tpd"], &["-Tpdf"]),
        (&["-ms", "--language", "d"], &["da", "de"]),
        (&["--micro"], &["--microtype"]),
        // bash then offers files.
        (&[""], &[]),
    ];
    for (words, offered) in cases {
        assert_eq!(completed(words), offered, "{words:?}");
    }
    for shell in ["zsh", "fish"] {
        let script = kpfill("", &format!("--completions {shell}")).text();
        assert!(
            script.contains("en-gb") && script.contains("X100"),
            "{shell}"
        );
    }
}

#[test]
fn a_long_option_with_one_dash_keeps_its_meaning_and_gets_a_hint() {
    let slipped = kpfill(paragraphs(1), "-ms -stats").succeeded();
    assert_eq!(slipped.stdout, fill(paragraphs(1), "-ms -s -t -a"));
    assert_eq!(
        slipped.stderr,
        "kpfill: -stats is read as -s -t -a -t -s; did you mean --stats?\n"
    );
}
