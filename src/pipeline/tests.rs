use std::cell::Cell;
use std::io::Cursor;

use super::*;

thread_local! {
    static WRITTEN: Cell<usize> = const { Cell::new(0) };
    static WRITTEN_AT_END: Cell<Option<usize>> = const { Cell::new(None) };
}

struct Counter;

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        WRITTEN.set(WRITTEN.get() + bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn fill_text(
    text: String,
    invocation: &Invocation,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) {
    let input = Input {
        name: "-".into(),
        reader: Box::new(Cursor::new(text)),
    };
    fill_as(&Job::default(), invocation, vec![input], out, notes).unwrap();
}

/// Plans some pages between `head` and `tail`. Returns how much was written before the last began.
fn written_early(head: &str, tail: &str) -> usize {
    let page = format!("{}.bp\n", "Some words for a paragraph.\n".repeat(99));
    let document = format!("{head}{}{tail}", page.repeat(12));
    let invocation = Invocation {
        shows_progress: true,
        reads_ahead: true,
        on_written: Some(|| WRITTEN_AT_END.set(Some(WRITTEN.get()))),
        ..Invocation::default()
    };
    WRITTEN.set(0);
    WRITTEN_AT_END.set(None);
    let mut early = 0;
    let mut notes = |note| {
        if matches!(note, Note::Progress { page: 11, .. }) {
            early = WRITTEN.get();
        }
    };
    fill_text(document, &invocation, &mut Counter, &mut notes);
    early
}

#[test]
fn output_waits_for_a_macro_only_until_its_last_call() {
    let say = ".de Say\nHere are enough words to be worth a plan.\n..\n";
    assert_eq!(written_early(say, ".Say\n"), 0);
    assert!(written_early(say, "") > 0);
    assert!(written_early(&format!("{say}.Say\n.br\n"), "") > 0);
}

#[test]
fn the_end_of_the_output_is_told_only_when_no_pass_follows() {
    written_early("", "");
    assert_eq!(WRITTEN_AT_END.get(), Some(WRITTEN.get()));
    written_early(".kpfill pages\n", "");
    assert_eq!(WRITTEN_AT_END.get(), None);
    assert!(WRITTEN.get() > 0);
}

#[test]
fn reading_ahead_leaves_enough_to_start_again_for_pages() {
    let comment = format!(".\\\" {}\n", "x".repeat(1000));
    let say = ".de Say\nHere are enough words to be worth a plan.\n..\n";
    let document = format!("{say}.kpfill pages\nText.\n{}", comment.repeat(2000));
    let invocation = Invocation {
        reads_ahead: true,
        ..Invocation::default()
    };
    let mut warnings = Vec::new();
    let mut notes = |note| {
        if let Note::Warning(warning) = note {
            warnings.push(warning);
        }
    };
    fill_text(document, &invocation, &mut io::sink(), &mut notes);
    assert_eq!(warnings, [""; 0]);
}
