//! What the end-to-end tests share: running kpfill and the real groff, and reading the pages.
//!
//! Options are one string, split at spaces: `assert_sound(DOC, "-ms -rLL=13P", "--microtype")`.

// Each test file is a crate of its own and uses only some of this.
#![allow(dead_code, unused_imports)]

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs, thread};

pub use kpfill::proofing::{Check, Harm, Line, Proof};
use kpfill::proofing::{Groff, Source};

pub const KPFILL: &str = env!("CARGO_BIN_EXE_kpfill");

/// A paragraph with long words, short words and ligatures, in lines of troff.
pub const PROSE: &str = "\
The office of the harbour surveyor stood at the far end of the breakwater,
where it was conveniently difficult for anybody to reach him with a complaint.
In fine weather he measured things, and in foul weather he copied the measurements
into a succession of magnificent ledgers, which nobody had ever been known to consult.
It was generally understood that the arrangement gave satisfaction on all sides,
although the fishermen, who had their own methods of finding the bottom,
occasionally wondered aloud what the department supposed it would do with the figures.
";

/// An ms document of this many paragraphs of [`PROSE`].
pub fn paragraphs(count: usize) -> String {
    format!(".PP\n{PROSE}").repeat(count)
}

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The text of a file in `examples/`.
pub fn example(name: &str) -> String {
    fs::read_to_string(in_repository("examples").join(name)).unwrap()
}

/// Puts a shell script in a directory.
pub fn script(dir: &Path, name: &str, commands: &str) {
    // A file that this process writes may be busy when it is run: another test's child can hold it open.
    let mut writer = Command::new("sh");
    writer
        .args(["-c", "cat > \"$0\" && chmod +x \"$0\""])
        .arg(dir.join(name));
    run(&mut writer, format!("#!/bin/sh\n{commands}\n")).succeeded();
}

/// `PATH` with one more directory in front.
pub fn path_with(dir: &Path) -> OsString {
    [dir.as_os_str(), &env::var_os("PATH").unwrap()].join(":".as_ref())
}

/// How a command ended.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    #[track_caller]
    pub fn succeeded(self) -> Ran {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }
}

/// Runs a command to its end with `input` on its standard input.
#[track_caller]
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = match piped.spawn() {
        Ok(child) => child,
        Err(error) => panic!("{command:?}: {error}; scripts/test installs what the tests need"),
    };
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let Output {
        status,
        stdout,
        stderr,
    } = thread::scope(|scope| {
        // A command may end without reading.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&stderr).into();
    Ran {
        code: status.code(),
        stdout,
        stderr,
    }
}

/// The kpfill command with these options, not yet started.
pub fn kpfill_command(options: &str) -> Command {
    let mut command = Command::new(KPFILL);
    command.args(options.split_whitespace());
    command
}

pub fn kpfill(document: impl AsRef<[u8]>, options: &str) -> Ran {
    run(&mut kpfill_command(options), document)
}

pub fn groff(document: impl AsRef<[u8]>, options: &str) -> Ran {
    run(
        Command::new("groff").args(options.split_whitespace()),
        document,
    )
}

/// Whether the groff under test is of this release or a later one.
pub fn groff_is_at_least(major: u32, minor: u32) -> bool {
    let told = groff(".tm \\n[.x] \\n[.y]\n", "-z").succeeded().stderr;
    let numbers = told
        .split_whitespace()
        .map(|word| word.parse::<u32>().unwrap());
    numbers.ge([major, minor])
}

/// kpfill's output. It must succeed.
#[track_caller]
pub fn fill(document: impl AsRef<[u8]>, options: &str) -> Vec<u8> {
    kpfill(document, options).succeeded().stdout
}

/// What `--stats --json` says.
#[track_caller]
pub fn stats(document: impl AsRef<[u8]>, options: &str) -> serde_json::Value {
    let errors = kpfill(document, &format!("{options} --stats --json"))
        .succeeded()
        .stderr;
    let start = errors
        .find("{\n")
        .expect("the figures are on standard error");
    serde_json::from_str(&errors[start..]).unwrap()
}

fn groff_with(groff_options: &str) -> Groff {
    Groff::new(groff_options.split_whitespace().map(Into::into).collect()).unwrap()
}

/// The pages that groff makes of a document, filled or not. Its `lines` have their text, page,
/// edges and gaps, in device units; its `messages` are what groff wrote to standard error.
#[track_caller]
pub fn set(document: impl AsRef<[u8]>, groff_options: &str) -> Proof {
    groff_with(groff_options).set(document.as_ref()).unwrap()
}

/// Sets a document and some other form of it, and compares them as `--check` does.
#[track_caller]
pub fn compare(document: impl AsRef<[u8]>, filled: impl AsRef<[u8]>, groff_options: &str) -> Check {
    let values = |option| {
        groff_options
            .split_whitespace()
            .filter_map(move |word| word.strip_prefix(option))
    };
    let mut source = Source::new(
        values("-K").next_back().map(Into::into),
        values("-I").map(Into::into).collect(),
    );
    source.add("-", document.as_ref()).unwrap();
    Check::run(&groff_with(groff_options), &source, filled.as_ref()).unwrap()
}

/// Fills a document, with groff's options on both sides of the pipe, and asserts that groff sets
/// the same words in the same fonts and sizes, that nothing overhangs, that no guard stands down
/// and that there is no new warning.
///
/// The result has both settings: `.filled.proof.lines`, `.plain.spacing.rms` and so on.
#[track_caller]
pub fn assert_sound(
    document: impl AsRef<[u8]>,
    groff_options: &str,
    kpfill_options: &str,
) -> Check {
    let filled = fill(&document, &format!("{groff_options} {kpfill_options}"));
    let check = compare(document, filled, groff_options);
    assert!(
        check.sound,
        "with {groff_options} {kpfill_options}:\n{check}"
    );
    check
}

/// The text of a PDF, line by line as it was set.
pub fn pdf_text(pdf: &[u8]) -> String {
    let mut reader = Command::new("pdftotext");
    run(reader.args(["-raw", "-", "-"]), pdf).succeeded().text()
}

/// The text of each line.
pub fn texts(proof: &Proof) -> Vec<&str> {
    proof.lines.iter().map(|line| line.text.as_str()).collect()
}

/// The first line that holds `text`.
#[track_caller]
pub fn line_with<'a>(proof: &'a Proof, text: &str) -> &'a Line {
    let found = proof.lines.iter().find(|line| line.text.contains(text));
    found.unwrap_or_else(|| panic!("no line holds {text:?}:\n{}", texts(proof).join("\n")))
}
