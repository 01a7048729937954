//! `--watch`, on a terminal.

mod common;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use common::*;
use tempfile::TempDir;

/// Only a test that has failed waits so long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watch {
    dir: TempDir,
    terminal: Child,
    /// The lines as they stand on the screen, once progress has been erased.
    lines: Receiver<String>,
}

impl Watch {
    fn start(book: &str, timeout: &str) -> Watch {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join("book.ms"), book).unwrap();
        fs::write(dir.path().join("one.ms"), "first\n").unwrap();
        let command = format!("exec '{KPFILL}' --watch --output book.pdf book.ms");
        let mut terminal = Command::new("script")
            .args(["-qec", &command, "/dev/null"])
            .envs([("TERM", "xterm"), ("KPFILL_TIMEOUT", timeout)])
            .current_dir(&dir)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, lines) = mpsc::channel();
        let screen = BufReader::new(terminal.stdout.take().unwrap());
        thread::spawn(move || {
            for line in screen.lines().map_while(Result::ok) {
                _ = sender.send(line.rsplit("\x1b[K").next().unwrap().to_owned());
            }
        });
        Watch {
            dir,
            terminal,
            lines,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    /// Saves a file as an editor does, by putting a new one in its place.
    fn save(&self, name: &str, text: &str) {
        fs::write(self.path("saving"), text).unwrap();
        fs::rename(self.path("saving"), self.path(name)).unwrap();
    }

    #[track_caller]
    fn expect(&self, text: &str) {
        let line = self.lines.recv_timeout(PATIENCE).unwrap();
        assert!(line.contains(text), "{text:?} in {line:?}");
    }

    fn text(&self) -> String {
        pdf_text(&fs::read(self.path("book.pdf")).unwrap())
            .trim()
            .into()
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        // kpfill ends when it loses its terminal.
        _ = self.terminal.kill();
        _ = self.terminal.wait();
    }
}

#[test]
fn each_change_gives_one_line_and_an_error_keeps_the_last_good_document() {
    let mut watch = Watch::start(".LP\n.so one.ms\n", "60");
    watch.expect("kpfill: wrote book.pdf in ");
    assert_eq!(watch.text(), "first");

    watch.save("unread.ms", "text\n");
    watch.save("one.ms", "second\n");
    watch.expect("kpfill: one.ms changed; wrote book.pdf in ");
    assert_eq!(watch.text(), "second");

    watch.save("book.ms", ".LP\n.so one.ms\n.so new/two.ms\n");
    watch.expect("book.ms:3: ");
    watch.expect("kpfill: book.ms changed; book.pdf is not written: ");
    assert_eq!(watch.text(), "second");

    fs::create_dir(watch.path("new")).unwrap();
    watch.save("new/two.ms", "third\n");
    watch.expect("kpfill: new/two.ms changed; wrote book.pdf in ");
    assert_eq!(watch.text(), "second third");

    let keyboard = watch.terminal.stdin.as_mut().unwrap();
    keyboard.write_all(b"\x03").unwrap();
    assert_eq!(watch.terminal.wait().unwrap().code(), Some(130));
}

#[test]
fn a_document_that_never_ends_can_be_mended() {
    let watch = Watch::start(".LP\ntext\n", "2");
    watch.expect("wrote book.pdf");
    watch.save("book.ms", ".LP\ntext\n.while 1 .nr a 1\n");
    // If this is too short, both changes are built at once.
    thread::sleep(Duration::from_millis(500));
    watch.save("book.ms", ".LP\nmended\n");
    while !watch
        .lines
        .recv_timeout(PATIENCE)
        .unwrap()
        .contains("wrote book.pdf")
    {}
    assert_eq!(watch.text(), "mended");
}
