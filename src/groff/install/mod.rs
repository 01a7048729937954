//! Finds the user's groff and the directories it searches.

#[cfg(test)]
pub mod testing;

use std::env;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::options::GroffOptions;

/// The largest font, macro or pattern file that is read. A font for all of Unicode takes 4 MiB.
pub const MAX_FILE_SIZE: u64 = 32 << 20;

/// There is no groff to run.
#[derive(Debug, thiserror::Error)]
pub enum InstallationError {
    #[error("cannot find groff on PATH; install the groff package (apt install groff)")]
    NoGroff,
}

/// A file of the installation that could not be read.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{}: larger than the limit of {} MiB", path.display(), MAX_FILE_SIZE >> 20)]
    TooLarge { path: PathBuf },
    #[error("{}:{line}: {cause}", path.display())]
    Malformed {
        path: PathBuf,
        line: usize,
        cause: String,
    },
}

/// A release of groff, as major and minor number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u32, pub u32);

impl Version {
    fn parse(text: &str) -> Option<Version> {
        let mut numbers = text.split('.').map(|part| part.parse().ok());
        Some(Version(numbers.next()??, numbers.next()??))
    }
}

/// One installed groff, with the search paths it has under the user's options.
#[derive(Clone, Debug)]
pub struct Installation {
    groff: PathBuf,
    tool_dirs: Vec<PathBuf>,
    tool_prefix: String,
    device: String,
    user_font_dirs: Vec<PathBuf>,
    user_macro_dirs: Vec<PathBuf>,
    home: Option<PathBuf>,
    standard: StandardDirs,
    version: Option<Version>,
}

/// The directories that groff was configured with.
#[derive(Clone, Debug, Default)]
struct StandardDirs {
    fonts: Vec<PathBuf>,
    macros: Vec<PathBuf>,
    /// Whether these come from the usual layout, for want of a troff that names them.
    guessed: bool,
}

impl Installation {
    /// Finds the groff on `PATH`. No process is started.
    pub fn find(options: &GroffOptions) -> Result<Installation, InstallationError> {
        let path = env_dirs("PATH");
        let groff = find_program(&path, "groff").ok_or(InstallationError::NoGroff)?;
        let real = fs::canonicalize(&groff).unwrap_or_else(|_| groff.clone());

        // groff looks for its tools beside itself, or in GROFF_BIN_PATH, before it tries PATH.
        let mut tool_dirs = env_dirs("GROFF_BIN_PATH");
        if tool_dirs.is_empty() {
            tool_dirs.extend(real.parent().map(Path::to_path_buf));
        }
        tool_dirs.extend(path);

        let device = options
            .device
            .clone()
            .or_else(|| env_text("GROFF_TYPESETTER"));
        let mut found = Installation {
            groff,
            tool_dirs,
            tool_prefix: env_text("GROFF_COMMAND_PREFIX").unwrap_or_default(),
            device: device.unwrap_or_else(|| "ps".into()),
            user_font_dirs: [options.font_dirs.clone(), env_dirs("GROFF_FONT_PATH")].concat(),
            user_macro_dirs: [options.macro_dirs.clone(), env_dirs("GROFF_TMAC_PATH")].concat(),
            home: env_text("HOME").map(PathBuf::from),
            standard: StandardDirs::default(),
            version: None,
        };
        found.standard = found
            .tool("troff")
            .and_then(|troff| StandardDirs::compiled_into(&troff))
            .unwrap_or_else(|| StandardDirs::usual(found.prefix().as_path(), None));
        found.version = found.standard.version();
        Ok(found)
    }

    /// The `groff` program.
    pub fn groff(&self) -> &Path {
        &self.groff
    }

    /// The program that this groff runs as `troff`, `eqn`, `tbl`, `pic` or `refer`.
    pub fn tool(&self, name: &str) -> Option<PathBuf> {
        // Beside another troff, groff's tools are installed as gtroff, geqn and so on.
        let names = [format!("{}{name}", self.tool_prefix), format!("g{name}")];
        self.tool_dirs
            .chunks(1)
            .find_map(|dir| names.iter().find_map(|name| find_program(dir, name)))
    }

    /// Records the version that groff itself reports, such as `1.22.4`.
    pub fn set_version(&mut self, version: &str) {
        self.version = Version::parse(version).or(self.version);
        if self.standard.guessed {
            self.standard = StandardDirs::usual(&self.prefix(), Some(version));
        }
    }

    /// Whether groff is known to be of this release or a later one.
    pub fn is_at_least(&self, version: Version) -> bool {
        self.version.is_some_and(|own| own >= version)
    }

    /// The device that `-T` or `GROFF_TYPESETTER` names, or else `ps`.
    pub fn device(&self) -> &str {
        &self.device
    }

    /// The font description file, or the `DESC` file, that groff would open.
    pub fn font_file(&self, device: &str, name: &str) -> Option<PathBuf> {
        let dirs = self.user_font_dirs.iter().chain(&self.standard.fonts);
        find_file(dirs, &format!("dev{device}/{name}"))
    }

    /// The macro or pattern file that groff would open. As in its safer mode, the working
    /// directory is not searched.
    pub fn macro_file(&self, name: &str) -> Option<PathBuf> {
        let dirs = self.user_macro_dirs.iter().chain(&self.home);
        find_file(dirs.chain(&self.standard.macros), name)
    }

    /// Whether `-m` with this name (`s` for `-ms`) would find a package.
    pub fn has_package(&self, name: &str) -> bool {
        [format!("{name}.tmac"), format!("tmac.{name}")]
            .iter()
            .any(|file| self.macro_file(file).is_some())
    }

    /// The troff that this groff runs for a device, with the user's font and macro directories.
    pub fn troff(&self, device: &str) -> Command {
        let mut command = Command::new(self.tool("troff").unwrap_or("troff".into()));
        command.arg(format!("-T{device}"));
        for (option, dirs) in [("-F", &self.user_font_dirs), ("-M", &self.user_macro_dirs)] {
            for dir in dirs {
                command.arg(option).arg(dir);
            }
        }
        command
    }

    fn prefix(&self) -> PathBuf {
        let real = fs::canonicalize(&self.groff).unwrap_or_else(|_| self.groff.clone());
        real.ancestors().nth(2).unwrap_or(Path::new("/usr")).into()
    }
}

impl StandardDirs {
    /// Reads the search paths out of the troff program. groff has no option that prints them,
    /// and distributions configure them freely.
    fn compiled_into(troff: &Path) -> Option<StandardDirs> {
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
    fn usual(prefix: &Path, version: Option<&str>) -> StandardDirs {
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

    fn version(&self) -> Option<Version> {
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

/// Reads a whole file of at most [`MAX_FILE_SIZE`] bytes.
pub fn read_file(path: &Path) -> Result<Vec<u8>, FileError> {
    let read = || -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let size = file.metadata()?.len().min(MAX_FILE_SIZE);
        let mut bytes = Vec::with_capacity(size as usize + 1);
        file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let path = path.to_path_buf();
    match read() {
        Ok(bytes) if bytes.len() as u64 > MAX_FILE_SIZE => Err(FileError::TooLarge { path }),
        Ok(bytes) => Ok(bytes),
        Err(cause) => Err(FileError::Unreadable { path, cause }),
    }
}

fn env_text(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn env_dirs(name: &str) -> Vec<PathBuf> {
    let list = env::var_os(name).filter(|list| !list.is_empty());
    list.map_or_else(Vec::new, |list| env::split_paths(&list).collect())
}

fn find_file<'a>(dirs: impl Iterator<Item = &'a PathBuf>, name: &str) -> Option<PathBuf> {
    dirs.map(|dir| dir.join(name)).find(|path| path.is_file())
}

fn find_program(dirs: &[PathBuf], name: &str) -> Option<PathBuf> {
    // An empty entry in PATH is the working directory, and a bare name would be searched again.
    let mut paths = dirs.iter().map(|dir| Path::new(".").join(dir).join(name));
    paths.find(|path| {
        fs::metadata(path)
            .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    })
}

#[cfg(test)]
mod tests;
