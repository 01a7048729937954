//! Finds the directories of groff's own fonts and macros.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Version, read_file};

/// The directories that groff was configured with.
#[derive(Clone, Debug, Default)]
pub struct StandardDirs {
    pub fonts: Vec<PathBuf>,
    pub macros: Vec<PathBuf>,
    /// Whether these come from the usual layout, for want of a troff that names them.
    pub guessed: bool,
}

impl StandardDirs {
    /// Reads the search paths out of the troff program. groff has no option that prints them,
    /// and distributions configure them freely.
    pub fn compiled_into(troff: &Path) -> Option<StandardDirs> {
        let program = read_file(troff).ok()?;
        let list = |mark: &str| -> Option<Vec<PathBuf>> {
            let at = memchr::memmem::find(&program, mark.as_bytes())?;
            let start = memchr::memrchr(0, &program[..at])? + 1;
            let end = at + memchr::memchr(0, &program[at..])?;
            let text = str::from_utf8(&program[start..end]).ok()?;
            let dirs: Vec<PathBuf> = env::split_paths(&text[text.find('/')?..]).collect();
            dirs.iter().any(|dir| dir.is_dir()).then_some(dirs)
        };
        Some(StandardDirs {
            fonts: list("/site-font:")?,
            macros: list("/site-tmac:")?,
            guessed: false,
        })
    }

    /// The layout that groff's `configure` gives by default, for a troff behind a wrapper script.
    pub fn usual(prefix: &Path, version: Option<&str>) -> StandardDirs {
        let prefixes = [prefix, Path::new("/usr/local"), Path::new("/usr")];
        let release = |prefix: &Path| {
            let share = prefix.join("share/groff");
            let named = version.map(|version| share.join(version));
            named
                .or_else(|| newest_release(&share))
                .filter(|dir| dir.is_dir())
        };
        let (prefix, release) = prefixes
            .into_iter()
            .find_map(|prefix| Some((prefix, release(prefix)?)))
            .unwrap_or_else(|| (prefix, prefix.join("share/groff/current")));
        StandardDirs {
            fonts: vec![prefix.join("share/groff/site-font"), release.join("font")],
            macros: vec![
                prefix.join("lib/groff/site-tmac"),
                prefix.join("share/groff/site-tmac"),
                release.join("tmac"),
            ],
            guessed: true,
        }
    }

    pub fn version(&self) -> Option<Version> {
        self.macros
            .iter()
            .find_map(|dir| version_in_name(dir.parent()?))
    }
}

fn version_in_name(dir: &Path) -> Option<Version> {
    Version::parse(dir.file_name()?.to_str()?)
}

fn newest_release(share: &Path) -> Option<PathBuf> {
    let dirs = fs::read_dir(share)
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    let releases = dirs.filter_map(|dir| Some((version_in_name(&dir)?, dir)));
    releases.max().map(|(_, dir)| dir)
}
