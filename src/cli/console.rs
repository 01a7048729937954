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

pub struct Console {
    /// When progress may next be shown, if it is shown at all.
    due: Option<Instant>,
    showing_progress: bool,
}

impl Console {
    pub fn new() -> Console {
        let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        // Progress would be mixed into a document that goes to the same terminal.
        let wanted = io::stderr().is_terminal() && !io::stdout().is_terminal() && !dumb;
        Console {
            due: wanted.then(|| Instant::now() + QUIET_START),
            showing_progress: false,
        }
    }

    pub fn show(&mut self, note: Note) {
        match note {
            Note::Warning(warning) => {
                self.erase_progress();
                complain(&warning);
            }
            Note::Trace(trace) => {
                self.erase_progress();
                print(&format_args!("{}\n", trace.trim_end_matches('\n')));
            }
            Note::Progress { pass, page } => {
                if self.due.is_some_and(|due| due <= Instant::now()) {
                    print(&format_args!(
                        "{ERASE_LINE}kpfill: pass {pass}, page {page}"
                    ));
                    self.due = Some(Instant::now() + REFRESH);
                    self.showing_progress = true;
                }
            }
        }
    }

    fn erase_progress(&mut self) {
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
