//! Some files in a directory, and what groff makes of them with and without kpfill.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::common::{KPFILL, PROSE, Ran, run};

/// A paragraph in a column so narrow that it has many lines.
pub fn column() -> String {
    format!(".br\n.ll 15P\n.hy 4\n{PROSE}.br\n")
}

/// Where a program on `PATH` really is.
pub fn installed(name: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap();
    let mut places = std::env::split_paths(&path).map(|dir| dir.join(name));
    fs::canonicalize(places.find(|path| path.is_file()).unwrap()).unwrap()
}

pub struct Folder {
    dir: TempDir,
    environment: Vec<(&'static str, OsString)>,
    stdin: Vec<u8>,
}

/// What was set, and what `--stats` said of it.
pub struct Set {
    /// Without spaces or hyphens, and with a named glyph as `<name>`.
    pub glyphs: String,
    pub planned: u64,
    /// `file:line: reason` for all that was left to groff.
    pub unplanned: Vec<String>,
    /// kpfill's output, if it went through a pipe.
    pub troff: String,
}

impl Folder {
    /// The document is called `doc`.
    pub fn with(document: impl AsRef<[u8]>) -> Folder {
        let folder = Folder {
            dir: tempfile::tempdir().unwrap(),
            environment: Vec::new(),
            stdin: Vec::new(),
        };
        folder.file("doc", document)
    }

    pub fn file(self, name: &str, text: impl AsRef<[u8]>) -> Folder {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    pub fn env(mut self, name: &'static str, value: impl Into<OsString>) -> Folder {
        self.environment.push((name, value.into()));
        self
    }

    pub fn stdin(mut self, text: &str) -> Folder {
        self.stdin = text.into();
        self
    }

    pub fn path(&self) -> &Path {
        self.dir.path()
    }

    fn start(&self, program: &str, arguments: &str, input: &[u8]) -> Ran {
        let mut command = Command::new(program);
        command.current_dir(&self.dir);
        command.envs(self.environment.iter().cloned());
        run(command.args(arguments.split_whitespace()), input)
    }

    pub fn kpfill(&self, arguments: &str) -> Ran {
        self.start(KPFILL, arguments, &self.stdin)
    }

    pub fn groff(&self, arguments: &str) -> Ran {
        self.start("groff", &format!("-Z {arguments}"), &self.stdin)
    }

    /// Runs a shell's pipeline that ends in `groff -Z`.
    #[track_caller]
    pub fn pipeline(&self, commands: &str) -> String {
        let commands = commands.replace("kpfill", KPFILL);
        let ran = self.start("sh", "", commands.as_bytes()).succeeded();
        assert_eq!(ran.stderr, "");
        glyphs(&ran)
    }

    /// Asserts that `kpfill OPTIONS doc | groff OPTIONS` sets the glyphs that groff alone does, and
    /// complains of nothing more.
    #[track_caller]
    pub fn piped(&self, options: &str) -> Set {
        self.piped_as(options, options, "doc")
    }

    /// The same, with options for kpfill that differ from groff's, or other files.
    #[track_caller]
    pub fn piped_as(&self, planned_for: &str, options: &str, files: &str) -> Set {
        let filled = self.kpfill(&format!("--stats --json {planned_for} {files}"));
        let filled = filled.succeeded();
        let ours = self.start("groff", &format!("-Z -ww {options}"), &filled.stdout);
        let plain = self.groff(&format!("-ww {options} {files}"));
        let set = compared(&plain, &ours, &ours.stderr, &filled.stderr);
        Set {
            troff: filled.text(),
            ..set
        }
    }

    /// Asserts the same of `kpfill --run OPTIONS doc`, against groff with the options `needed`.
    #[track_caller]
    pub fn run(&self, options: &str, needed: &str) -> Set {
        let ours = self.kpfill(&format!("--run -Z --stats --json {options} doc"));
        let ours = ours.succeeded();
        let (start, end) = (ours.stderr.find("{\n"), ours.stderr.find("\n}\n"));
        let (start, end) = (start.unwrap(), end.unwrap() + 3);
        let messages = [&ours.stderr[..start], &ours.stderr[end..]].concat();
        let plain = self.groff(&format!("{needed} doc"));
        compared(&plain, &ours, &messages, &ours.stderr[start..end])
    }
}

#[track_caller]
fn compared(plain: &Ran, ours: &Ran, messages: &str, stats: &str) -> Set {
    assert_eq!(glyphs(ours), glyphs(plain), "{messages}");
    for message in messages.lines() {
        // The place and the page may differ.
        let cause = message.rsplit(": ").next().unwrap();
        assert!(plain.stderr.contains(cause), "{message}");
    }
    let stats: Value = serde_json::from_str(stats).unwrap_or_else(|_| panic!("{stats}"));
    let entry = |entry: &Value| {
        let [file, reason] = ["file", "reason"].map(|field| entry[field].as_str().unwrap());
        format!("{file}:{}: {reason}", entry["line"])
    };
    Set {
        glyphs: glyphs(ours),
        planned: stats["planned_paragraphs"].as_u64().unwrap(),
        unplanned: stats["unplanned"]
            .as_array()
            .unwrap()
            .iter()
            .map(entry)
            .collect(),
        troff: String::new(),
    }
}

pub fn glyphs(ran: &Ran) -> String {
    let printed = |command: &str| match command.trim_start_matches('w').split_at_checked(1)? {
        ("t" | "c", letters) => Some(letters.replace('-', "")),
        ("u", tracked) => Some(tracked.split_once(' ')?.1.replace('-', "")),
        ("C", "hy") => None,
        ("C", ligature @ ("ff" | "fi" | "fl")) => Some(ligature.into()),
        ("C", "Fi") => Some("ffi".into()),
        ("C", name) => Some(format!("<{name}>")),
        _ => None,
    };
    ran.text().lines().filter_map(printed).collect()
}

impl Set {
    /// Asserts that so many paragraphs were planned, and that nothing was left to groff.
    #[track_caller]
    pub fn planned(self, paragraphs: u64) -> Set {
        assert_eq!((self.planned, &self.unplanned[..]), (paragraphs, &[][..]));
        self
    }

    /// Asserts that one thing was left to groff, at this place and for this reason.
    #[track_caller]
    pub fn left(self, place: &str, reason: &str) -> Set {
        let is_it = |entry: &String| entry.starts_with(place) && entry.contains(reason);
        let is_alone = matches!(&self.unplanned[..], [entry] if is_it(entry));
        assert!(is_alone, "{:?}", self.unplanned);
        self
    }

    #[track_caller]
    pub fn has(self, glyphs: &str) -> Set {
        assert!(self.glyphs.contains(glyphs), "{}", self.glyphs);
        self
    }

    #[track_caller]
    pub fn lacks(self, glyphs: &str) -> Set {
        assert!(!self.glyphs.contains(glyphs), "{}", self.glyphs);
        self
    }
}
