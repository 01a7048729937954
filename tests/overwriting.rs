//! No file of the user's is lost to what kpfill writes.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use common::*;
use tempfile::TempDir;

/// A directory with two chapters and a report, `old.html`, in which `setup` has been run.
struct Desk(TempDir);

impl Desk {
    #[track_caller]
    fn after(setup: &str) -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        for name in ["ch1.ms", "ch2.ms"] {
            fs::write(desk.path(name), paragraphs(1)).unwrap();
        }
        desk.shell("kpfill --report=old.html ch1.ms").succeeded();
        desk.shell(setup).succeeded();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn shell(&self, commands: &str) -> Ran {
        let script = format!("kpfill() {{ \"$0\" -ms \"$@\"; }}\n{commands}");
        let mut shell = Command::new("sh");
        shell.args(["-ec", &script, KPFILL]).current_dir(&self.0);
        run(&mut shell, "")
    }

    fn files(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let entries = fs::read_dir(&self.0).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths
            .map(|path| (path.clone(), fs::read(path).ok()))
            .collect()
    }

    /// Asserts that the commands fail so, and leave every file as it was.
    #[track_caller]
    fn assert_fails(&self, commands: &str, code: i32, message: &str) {
        let before = self.files();
        let ran = self.shell(commands);
        assert_eq!(ran.code, Some(code), "{commands}: {}", ran.stderr);
        assert!(ran.stderr.contains(message), "{commands}: {}", ran.stderr);
        assert!(self.files() == before, "{commands} changed a file");
    }

    #[track_caller]
    fn assert_reports_on(&self, report: &str, document: &str) {
        let page = fs::read_to_string(self.path(report)).unwrap();
        assert!(page.contains(&format!("\"title\":\"{document}\"")));
    }
}

#[test]
fn a_file_that_is_not_a_report_is_never_replaced() {
    let desk = Desk::after(
        r"printf '<!DOCTYPE html>\n<title>My page</title>\n' > mine.html
          cat ch1.ms old.html > quotes.ms
          ln -s ch1.ms link.html",
    );
    for action in ["--check", "--run", ""] {
        let message = "kpfill: --report will not replace ch1.ms: it is not a report";
        desk.assert_fails(&format!("kpfill {action} --report ch*.ms"), 2, message);
    }
    for name in ["mine.html", "quotes.ms", "link.html"] {
        let command = format!("kpfill --report={name} ch2.ms");
        desk.assert_fails(&command, 2, "not a report");
    }
    desk.assert_fails("kpfill --report=. ch2.ms", 1, ".: is a directory");
}

#[test]
fn an_input_is_never_replaced_under_any_name() {
    let desk = Desk::after(": > empty.ms; ln empty.ms hard; ln -s empty.ms soft");
    for (arguments, message) in [
        ("--report=ch1.ms ./ch1.ms", "input file"),
        ("--report=soft ch1.ms empty.ms", "input file"),
        ("--report=hard ch1.ms soft", "it is the input file soft"),
        ("--report=hard < empty.ms", "it is standard input"),
        ("--report=old.html < old.html", "it is standard input"),
        ("--report=hard --patterns=empty.ms ch1.ms", "input file"),
    ] {
        desk.assert_fails(&format!("kpfill {arguments}"), 2, message);
    }
}

#[test]
fn an_included_file_is_never_replaced() {
    let desk = Desk::after(
        r": > empty.ms; mkdir parts; ln empty.ms parts/café.ms; ln empty.ms 'to do.ms'
          printf '.LP\n.so empty.ms\n' > parts/middle.ms",
    );
    for (request, place) in [
        (".so empty.ms", "book.ms:2"),
        (r#"'  so ./empty.ms\" to be written"#, "book.ms:2"),
        (r".if n \{.do so empty.ms\}", "book.ms:2"),
        (".so café.ms", "book.ms:2"),
        (".so to do.ms", "book.ms:2"),
        (".so middle.ms", "parts/middle.ms:2"),
        (".trf empty.ms", "book.ms:2"),
    ] {
        fs::write(desk.path("book.ms"), format!(".LP\n{request}\n{PROSE}")).unwrap();
        let message = format!("it is included at {place}\n");
        desk.assert_fails("kpfill -Iparts --report=empty.ms book.ms", 2, &message);
    }
}

#[test]
fn output_never_goes_to_an_input_or_to_the_report() {
    let desk = Desk::after("");
    for command in ["ch1.ms", "--run ch1.ms", "--check ch1.ms", "< ch1.ms"] {
        let command = format!("kpfill {command} >> ch1.ms");
        desk.assert_fails(&command, 2, "send it to another file");
    }
    let command = "kpfill --report=old.html ch1.ms >> old.html";
    desk.assert_fails(command, 2, "standard output goes there too");
}

#[test]
fn an_earlier_report_or_an_empty_file_is_replaced() {
    let desk = Desk::after(
        r": > empty.html; chmod 660 old.html; mkdir web
          ln -s ../old.html web/link.html; ln -s made.html web/dangling.html
          printf '.B old.html\nso old.html is only mentioned\n' >> ch2.ms",
    );
    for (named, written) in [
        ("empty.html", "empty.html"),
        ("web/link.html", "old.html"),
        ("web/dangling.html", "web/made.html"),
    ] {
        let command = format!("umask 022; kpfill --report={named} ch2.ms");
        desk.shell(&command).succeeded();
        desk.assert_reports_on(written, "ch2.ms");
    }
    let mode = |name| fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("old.html"), mode("web/made.html")), (0o660, 0o644));
}

#[test]
fn a_report_can_go_down_a_pipe() {
    let desk = Desk::after("kpfill --check --report=/dev/stdout ch2.ms | cat > piped.html");
    desk.assert_reports_on("piped.html", "ch2.ms");
}

#[test]
fn a_failure_leaves_the_old_report_whole() {
    let desk = Desk::after("echo .ab > aborts.ms");
    let command = "trap '' XFSZ; ulimit -f 1; kpfill --report=old.html ch2.ms";
    desk.assert_fails(command, 1, "kpfill: old.html: File too large");
    desk.assert_fails("kpfill --report=old.html aborts.ms", 1, "groff alone fails");
    let command = "kpfill --report=nowhere/new.html ch2.ms";
    desk.assert_fails(command, 1, "nowhere/new.html: No such file");
}
