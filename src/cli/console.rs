//! Standard error: warnings, traces and, on a terminal, progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::Note;

/// A run shorter than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);
const REFRESH: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// There is nowhere to report a failure to write here, and it must not stop the document.
pub fn print(text: &dyn Display) {
    _ = io::stderr().write_all(text.to_string().as_bytes());
}

pub fn complain(message: &dyn Display) {
    super::signals::yield_to_pending();
    print(&format_args!("kpfill: {message}\n"));
}

/// Prints one of groff's own messages, in whatever encoding it has.
pub fn pass_on(message: &[u8]) {
    _ = io::stderr().write_all(message);
}

pub struct Console {
    /// When progress may next be shown, if it is shown at all.
    due: Option<Instant>,
    showing_progress: bool,
    /// The number and the work of the pass under way, if they are not all of one kind.
    pass: Option<(usize, &'static str)>,
}

impl Console {
    pub fn new() -> Console {
        // Progress would be mixed into a document that goes to the same terminal.
        Console::after((!io::stdout().is_terminal()).then_some(QUIET_START))
    }

    /// For a document that goes to a file.
    pub fn for_build() -> Console {
        Console::after(Some(Duration::ZERO))
    }

    fn after(delay: Option<Duration>) -> Console {
        let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let delay = delay.filter(|_| io::stderr().is_terminal() && !dumb);
        Console {
            due: delay.map(|delay| Instant::now() + delay),
            showing_progress: false,
            pass: None,
        }
    }

    pub fn begin_pass(&mut self, work: &'static str) {
        let number = self.pass.map_or(1, |(number, _)| number + 1);
        self.pass = Some((number, work));
        // Nothing more may be heard until the pass ends.
        if self.showing_progress {
            self.due = Some(Instant::now());
        }
        self.show_progress(&format_args!("pass {number}: {work}"));
    }

    fn show_progress(&mut self, progress: &dyn Display) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            print(&format_args!("{ERASE_LINE}kpfill: {progress}"));
            self.due = Some(Instant::now() + REFRESH);
            self.showing_progress = true;
        }
    }

    pub fn show(&mut self, note: Note) {
        match note {
            Note::Warning(warning) => {
                self.erase_progress();
                complain(&warning);
            }
            // Editors look for the place at the start of the line.
            Note::Remark(remark) => {
                self.erase_progress();
                print(&format_args!("{remark}\n"));
            }
            Note::Trace(trace) => {
                self.erase_progress();
                print(&format_args!("{}\n", trace.trim_end_matches('\n')));
            }
            Note::Progress { pass, page } => self.show_progress(&match (self.pass, pass) {
                (None, _) => format!("pass {pass}, page {page}"),
                (Some((number, work)), 1) => format!("pass {number}: {work}, page {page}"),
                (Some((number, _)), _) => format!("pass {number}: mending, page {page}"),
            }),
        }
    }

    pub fn erase_progress(&mut self) {
        if std::mem::take(&mut self.showing_progress) {
            print(&ERASE_LINE);
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.erase_progress();
    }
}
