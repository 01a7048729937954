//! When something around kpfill fails, it says so, ends, and leaves nothing behind.

mod common;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use common::*;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

/// Only a deadlock takes this long.
const DEADLINE: Duration = Duration::from_secs(60);
const LOOP: &str = ".while 1 .nr x +1\n";
const LAST: &str = ".LP\nThe very last words.\n";

/// A working directory and `TMPDIR`, by which the processes of one test are also told apart.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    fn kpfill(&self, options: &str) -> Command {
        let mut command = kpfill_command(options);
        command.current_dir(&self.0).env("TMPDIR", self.0.path());
        command
    }

    /// Starts kpfill and gives it some input, leaving the pipe open.
    fn start(&self, options: &str, input: &str) -> Child {
        let mut command = self.kpfill(options);
        command.env("KPFILL_TIMEOUT", "600").stdin(Stdio::piped());
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        child
    }

    /// The live processes that work here, with their names.
    fn processes(&self) -> Vec<(Pid, String)> {
        let here = self.0.path().canonicalize().unwrap();
        let found = fs::read_dir("/proc").unwrap().filter_map(|entry| {
            let path = entry.ok()?.path();
            let pid = Pid::from_raw(path.file_name()?.to_str()?.parse().ok()?)?;
            (fs::read_link(path.join("cwd")).ok()? == here).then_some(())?;
            Some((
                pid,
                fs::read_to_string(path.join("comm")).ok()?.trim().into(),
            ))
        });
        found.collect()
    }

    fn await_process(&self, name: &str) -> Pid {
        let named = || {
            self.processes()
                .into_iter()
                .find(|process| process.1 == name)
        };
        eventually(name, named).0
    }

    #[track_caller]
    fn assert_clean(&self) {
        eventually("the end of every child", || {
            self.processes().is_empty().then_some(())
        });
        let files: Vec<_> = fs::read_dir(&self.0).unwrap().collect();
        assert!(files.is_empty(), "{files:?}");
    }
}

/// A test that fails must not leave a looping troff behind.
impl Drop for Scratch {
    fn drop(&mut self) {
        for (pid, _) in self.processes() {
            _ = kill_process(pid, Signal::KILL);
        }
    }
}

#[track_caller]
fn eventually<T>(awaited: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < DEADLINE, "waited in vain for {awaited}");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_missing_groff_is_named_with_its_package() {
    let scratch = Scratch::new();
    for action in ["", "--run", "--check"] {
        let mut command = scratch.kpfill(&format!("-ms {action}"));
        let ran = run(command.env("PATH", scratch.0.path()), paragraphs(1));
        assert_eq!(ran.code, Some(1), "{action}");
        assert!(ran.stderr.contains("apt install groff"), "{}", ran.stderr);
    }
}

#[test]
fn a_missing_package_or_device_is_named() {
    for (options, name) in [("-mnosuch", "nosuch"), ("-ms -Tnowhere", "nowhere")] {
        let ran = kpfill(paragraphs(1), options);
        assert_eq!(ran.code, Some(1), "{options}");
        assert!(ran.stderr.contains(name), "{}", ran.stderr);
    }
}

#[test]
fn the_document_outlives_a_killed_probe() {
    let scratch = Scratch::new();
    let mut child = scratch.start("-ms", &paragraphs(3));
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.fill_buf().unwrap();
    kill_process(scratch.await_process("troff"), Signal::KILL).unwrap();
    let rest = paragraphs(3) + LAST;
    child
        .stdin
        .take()
        .unwrap()
        .write_all(rest.as_bytes())
        .unwrap();
    let mut filled = Vec::new();
    output.read_to_end(&mut filled).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success(), "{ended:?}");
    assert!(
        ended
            .stderr
            .ends_with(b"the rest of the document is left to groff\n"),
        "{ended:?}"
    );
    assert!(compare(paragraphs(3) + &rest, filled, "-ms").sound);
    scratch.assert_clean();
}

#[test]
fn run_tells_of_a_killed_groff() {
    let scratch = Scratch::new();
    let mut child = scratch.start("--run -ms -z", &paragraphs(3));
    // An earlier groff only tells its pipeline, with -V.
    let typesets = |(pid, name): &(Pid, String)| {
        let words = fs::read(format!("/proc/{}/cmdline", pid.as_raw_nonzero())).unwrap_or_default();
        let has = |option: &[u8]| words.split(|&byte| byte == 0).any(|word| word == option);
        name == "groff" && has(b"-z") && !has(b"-V")
    };
    let (groff, _) = eventually("groff", || scratch.processes().into_iter().find(typesets));
    kill_process(groff, Signal::KILL).unwrap();
    drop(child.stdin.take());
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(128 + 9));
    assert_eq!(ended.stderr, b"kpfill: groff was killed by signal 9\n");
    scratch.assert_clean();
}

#[test]
fn a_probe_that_loops_is_given_up() {
    let flood = ".while 1 .tm The same complaint, over and over again.\n";
    let unbroken_flood = ".while 1 .tmc and-on-and-on-and-on-and-on\n";
    for looping in [LOOP, flood, unbroken_flood] {
        let scratch = Scratch::new();
        let document = [&paragraphs(1), looping, &paragraphs(400), LAST].concat();
        let mut child = scratch.kpfill("-ms");
        let ran = run(child.env("KPFILL_TIMEOUT", "1"), document).succeeded();
        assert!(ran.text().contains(looping) && ran.text().contains(LAST));
        assert!(ran.stderr.contains("looping"), "{}", ran.stderr);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
        scratch.assert_clean();
    }
}

#[test]
fn check_gives_up_on_a_document_that_loops() {
    let scratch = Scratch::new();
    let mut command = scratch.kpfill("-ms --check");
    let ran = run(command.env("KPFILL_TIMEOUT", "0.5"), paragraphs(1) + LOOP);
    assert_eq!(ran.code, Some(1));
    assert!(
        ran.stderr.contains("a macro may be looping"),
        "{}",
        ran.stderr
    );
    scratch.assert_clean();
}

#[test]
fn a_talkative_document_is_planned_and_heard_once() {
    let chatter = ".nr i 0 1\n.while \\n+i<=50000 .tm The document has something to say.\n";
    let document = [&paragraphs(1), chatter, &paragraphs(1)].concat();
    assert_eq!(stats(&document, "-ms")["planned_paragraphs"], 2);
    let ran = kpfill(&document, "--run -ms -z").succeeded();
    assert_eq!(ran.stderr.lines().count(), 50_000);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for action in ["", "--run -Z"] {
        let scratch = Scratch::new();
        let mut child = scratch.start(&format!("-ms {action}"), "");
        drop(child.stdout.take());
        let mut input = child.stdin.take().unwrap();
        let endless =
            thread::spawn(move || while input.write_all(paragraphs(1).as_bytes()).is_ok() {});
        eventually("kpfill to end", || child.try_wait().unwrap());
        let ended = child.wait_with_output().unwrap();
        // With --run the status is groff's, which from 1.24 on tells of the closed pipe.
        assert!(
            (ended.status.success() || !action.is_empty()) && ended.stderr.is_empty(),
            "{action}: {ended:?}"
        );
        endless.join().unwrap();
        scratch.assert_clean();
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for options in ["", "--run", "--check", "--manual", "--report=/dev/full"] {
        let scratch = Scratch::new();
        let mut command = scratch.kpfill(&format!("-ms -t -e {options}"));
        command.arg(in_repository("examples/paper.ms"));
        let ended = command
            .stdout(File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        assert!(ended.status.code() > Some(0), "{options}: {ended:?}");
        let message = String::from_utf8_lossy(&ended.stderr);
        // With --run, the complaint is the postprocessor's own.
        let cause = if options == "--run" {
            "grops"
        } else {
            "No space left"
        };
        assert!(message.contains(cause), "{options}: {message}");
        scratch.assert_clean();
    }
}

#[test]
fn a_signal_ends_kpfill_and_every_groff() {
    for (action, signal) in [
        ("", Signal::INT),
        ("--run", Signal::TERM),
        ("--check", Signal::HUP),
    ] {
        let scratch = Scratch::new();
        let mut child = scratch.start(&format!("-ms {action}"), &(paragraphs(1) + LOOP));
        drop(child.stdin.take());
        scratch.await_process("troff");
        kill_process(Pid::from_child(&child), signal).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.signal(), Some(signal.as_raw()), "{action}");
        assert_eq!(String::from_utf8_lossy(&ended.stderr), "");
        scratch.assert_clean();
    }
}

#[test]
fn planning_writes_no_file_and_runs_no_command() {
    let requests = ".sy touch ran\n.pso touch piped\n.open out written\n.write out x\n.close out\n";
    let picture = ".PS\nsh X touch drawn X\n.PE\n";
    let document = [".pi touch filtered\n", requests, picture, &paragraphs(1)].concat();
    for options in [
        "-ms -p",
        "-ms -p -U",
        "-ms -p -U --check",
        "-ms -p -U --pages",
        "-U",
    ] {
        let scratch = Scratch::new();
        run(&mut scratch.kpfill(options), &document).succeeded();
        scratch.assert_clean();
    }
}

#[test]
fn names_and_values_never_meet_a_shell() {
    let (scratch, files) = (Scratch::new(), tempfile::tempdir().unwrap());
    let file = files
        .path()
        .join("$(touch named) `touch quoted`;\\*x\n.tm name.ms");
    fs::write(&file, ".LP\n\\*[value]\n").unwrap();
    let mut command = scratch.kpfill("--run -ms -Tascii");
    command
        .args(["-dvalue=$(touch valued); -U", "-I$(touch included)"])
        .arg(file);
    let ran = run(&mut command, "").succeeded();
    assert_eq!(ran.text().trim(), "$(touch valued); -U");
    assert_eq!(ran.stderr, "");
    scratch.assert_clean();
}

#[test]
fn a_document_cannot_pass_off_an_earlier_runs_reports() {
    // A troff that keeps what it writes to standard error, from a run at another measure.
    let tools = tempfile::tempdir().unwrap();
    let recorder = "{ troff \"$@\" 2>&1 >&3 | tee \"$0.log\" >&2; } 3>&1";
    script(tools.path(), "troff", recorder);
    let mut command = kpfill_command("-ms -rLL=30P");
    run(command.env("GROFF_BIN_PATH", tools.path()), paragraphs(2)).succeeded();
    let mut reports = fs::read(tools.path().join("troff.log")).unwrap();
    reports.retain(u8::is_ascii);
    let reports = String::from_utf8(reports).unwrap();
    assert!(reports.lines().count() > 1);

    let replay: String = reports
        .lines()
        .map(|line| format!(".tm {line}\n"))
        .collect();
    let options = "-ms -rLL=14P";
    let [honest, forged] = ["", &replay].map(|head| {
        let check = assert_sound(format!("{head}{}", paragraphs(2)), options, "");
        texts(&check.filled.proof).join("\n")
    });
    assert_eq!(forged, honest);
}

#[test]
fn a_request_for_input_does_not_eat_the_document() {
    let document = [&paragraphs(1), ".rd\n", &paragraphs(40), LAST].concat();
    let filled = kpfill(&document, "-ms").succeeded().text();
    assert_eq!(filled.matches("\n.PP\n").count(), 41);
    assert!(filled.contains("\n.rd\n") && filled.contains("last"));
}

#[test]
fn output_begins_while_the_input_is_open() {
    for options in ["-ms", "", "-ms -t -e -k", "--run -ms -Z"] {
        let scratch = Scratch::new();
        let mut child = scratch.start(options, "");
        let (seen, output) = (
            mpsc::channel(),
            BufReader::new(child.stdout.take().unwrap()),
        );
        thread::spawn(move || {
            let lines = output.split(b'\n').map_while(Result::ok);
            let ours = lines.filter(|line| String::from_utf8_lossy(line).contains("harbour"));
            ours.for_each(|_| _ = seen.0.send(()));
        });
        let mut input = child.stdin.take().unwrap();
        input.write_all(paragraphs(200).as_bytes()).unwrap();
        assert!(
            seen.1.recv_timeout(DEADLINE).is_ok(),
            "nothing came with {options:?}"
        );
        drop(input);
        let mut errors = String::new();
        child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut errors)
            .unwrap();
        assert!(child.wait().unwrap().success(), "{errors}");
    }
}
