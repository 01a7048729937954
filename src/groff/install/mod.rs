//! Finds the user's groff and the directories it searches.

mod stages;
mod standard;
#[cfg(test)]
pub mod testing;

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};

use super::options::GroffOptions;
use super::process::whole;
use crate::troff::tool::{Tool, Tools};
use stages::Stage;
use standard::StandardDirs;

/// The largest font, macro or pattern file that is read. A font for all of Unicode takes 4 MiB.
pub const MAX_FILE_SIZE: u64 = 32 << 20;

/// There is no groff to run.
#[derive(Debug, thiserror::Error)]
pub enum InstallationError {
    #[error("cannot find groff on PATH; install the groff package (apt install groff)")]
    NoGroff,
    #[error("groff does not say what it would run (groff -V): {0}")]
    Refused(String),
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

/// One installed groff, and what it does under the user's options.
#[derive(Clone, Debug)]
pub struct Installation {
    groff: PathBuf,
    /// The options that it was asked about.
    arguments: Vec<OsString>,
    /// The preprocessors that it would run.
    stages: Vec<Stage>,
    /// How it would run each of them, if the user had named them all.
    all_stages: Arc<OnceLock<Vec<Stage>>>,
    troff: Stage,
    /// What a wrapper script leaves in the environment. Empty if there is none.
    environment: Vec<(OsString, OsString)>,
    tool_dirs: Vec<PathBuf>,
    device: String,
    user_font_dirs: Vec<PathBuf>,
    user_macro_dirs: Vec<PathBuf>,
    /// Searched for macro files in unsafe mode only.
    working_dir: Option<PathBuf>,
    home: Option<PathBuf>,
    standard: StandardDirs,
    version: Option<Version>,
}

impl Installation {
    /// Finds the groff on `PATH`, and asks it what these options mean.
    pub fn find(options: &GroffOptions) -> Result<Installation, InstallationError> {
        Installation::find_with(options, &[])
    }

    /// The same, with some of groff's options that [`GroffOptions`] has no field for.
    pub fn find_with(
        options: &GroffOptions,
        others: &[OsString],
    ) -> Result<Installation, InstallationError> {
        let path = env::var_os("PATH").map(|path| split(&path));
        let path = path.unwrap_or_default();
        let groff = find_program(&path, "groff".as_ref()).ok_or(InstallationError::NoGroff)?;
        let mut arguments = [&options.as_given(), others].concat();
        let mut device = None;
        let asked = stages::ask(&groff, &arguments).or_else(|complaint| {
            // Loading the device will tell better what is wrong with it, and ascii is always there.
            let usual = || env::var("GROFF_TYPESETTER").ok();
            device = Some(options.device.clone().or_else(usual).ok_or(complaint)?);
            arguments.push("-Tascii".into());
            stages::ask(&groff, &arguments)
        });
        let mut stages = asked.map_err(InstallationError::Refused)?;
        let troff = stages.pop().ok_or(InstallationError::NoGroff)?;
        let asked_device = troff.values("-T").last().unwrap_or_default();
        let mut found = Installation {
            device: device.unwrap_or_else(|| asked_device.to_string_lossy().into()),
            groff,
            arguments,
            stages,
            all_stages: Arc::default(),
            troff,
            environment: Vec::new(),
            tool_dirs: Vec::new(),
            user_font_dirs: Vec::new(),
            user_macro_dirs: Vec::new(),
            working_dir: None,
            home: None,
            standard: StandardDirs::default(),
            version: None,
        };
        found.find_directories(options);
        found.version = found.standard.version();
        if found.version.is_none() {
            found.ask_version();
        }
        Ok(found)
    }

    fn find_directories(&mut self, options: &GroffOptions) {
        // groff's programs lie beside it, unless it is a script or has been moved.
        let real = fs::canonicalize(&self.groff).unwrap_or_else(|_| self.groff.clone());
        let beside: Vec<PathBuf> = real.parent().map(Into::into).into_iter().collect();
        let mut head = [0; 2];
        _ = File::open(&real).and_then(|mut file| file.read_exact(&mut head));
        if head == *b"#!" || find_program(&beside, &self.troff.program).is_none() {
            let fonts = options.font_dirs.iter();
            let fonts: Vec<_> = fonts.flat_map(|dir| ["-F".into(), dir.into()]).collect();
            self.environment = stages::environment(&self.groff, &fonts).unwrap_or_default();
        }
        if self.environment.is_empty() {
            let chosen = self.dirs_in("GROFF_BIN_PATH");
            self.tool_dirs = if chosen.is_empty() { beside } else { chosen };
            let fonts = options.font_dirs.iter();
            self.user_font_dirs = fonts.flat_map(|list| split(list.as_ref())).collect();
        }
        self.tool_dirs.extend(self.dirs_in("PATH"));
        self.user_font_dirs.extend(self.dirs_in("GROFF_FONT_PATH"));
        self.user_macro_dirs = self.troff.values("-M").flat_map(split).collect();
        self.user_macro_dirs.extend(self.dirs_in("GROFF_TMAC_PATH"));
        self.working_dir = self.is_unsafe().then(|| ".".into());
        self.home = self.dirs_in("HOME").into_iter().next();
        self.standard = StandardDirs::compiled_into(&self.program(&self.troff.program))
            .unwrap_or_else(|| StandardDirs::usual(&self.prefix(), None));
    }

    fn ask_version(&mut self) {
        let answer = whole::run(self.troff(&self.device).arg("-v"), b"");
        let answer = answer.map(|answer| answer.stdout).unwrap_or_default();
        if let Some((_, rest)) = String::from_utf8_lossy(&answer).split_once("version ") {
            self.set_version(rest.lines().next().unwrap_or_default());
        }
    }

    /// The directories that a variable lists for groff's programs.
    fn dirs_in(&self, variable: &str) -> Vec<PathBuf> {
        let list = match &self.environment[..] {
            [] => env::var_os(variable),
            all => all
                .iter()
                .find(|(name, _)| name == variable)
                .map(|(_, list)| list.clone()),
        };
        let list = list.filter(|list| !list.is_empty());
        list.map_or_else(Vec::new, |list| split(&list))
    }

    /// The `groff` program.
    pub fn groff(&self) -> &Path {
        &self.groff
    }

    /// The preprocessors that groff would run.
    pub fn tools(&self) -> Tools {
        let runs = |tool: &Tool| self.stages.iter().any(|stage| stage.is(tool.name()));
        Tool::ALL.into_iter().filter(runs).collect()
    }

    /// A preprocessor as groff would run it if asked to, though never in unsafe mode.
    pub fn tool(&self, tool: Tool) -> Command {
        let ask_for_all = || {
            let switches = Tool::ALL.map(|tool| tool.switch().into());
            stages::ask(&self.groff, &[&self.arguments[..], &switches].concat()).unwrap_or_default()
        };
        let is_it = |stage: &&Stage| stage.is(tool.name());
        let stage = self.stages.iter().find(is_it);
        let stage = stage.or_else(|| self.all_stages.get_or_init(ask_for_all).iter().find(is_it));
        let mut command = self.command(stage.map_or(tool.name().as_ref(), |stage| &stage.program));
        let arguments = stage.iter().flat_map(|stage| &stage.arguments);
        command.args(arguments.filter(|argument| *argument != "-U"));
        command
    }

    /// The values that groff would give to an option of a preprocessor that it runs.
    pub fn tool_values(&self, tool: Tool, option: &'static str) -> impl Iterator<Item = &OsStr> {
        let stages = self
            .stages
            .iter()
            .filter(move |stage| stage.is(tool.name()));
        stages.flat_map(move |stage| stage.values(option))
    }

    /// What groff would tell troff that bears on how the document is set, apart from the macro
    /// packages and what [`Self::troff`] passes.
    pub fn troff_arguments(&self) -> impl Iterator<Item = &OsString> {
        self.troff.arguments.iter().filter(|argument| {
            matches!(argument.as_encoded_bytes(), [b'-', letter, ..] if b"CIacdfnor".contains(letter))
        })
    }

    /// The macro packages that groff would load, by the names that follow `-m`.
    pub fn packages(&self) -> Vec<String> {
        let names = self.troff.values("-m");
        names.map(|name| name.to_string_lossy().into()).collect()
    }

    /// Whether groff would start troff in compatibility mode.
    pub fn is_compatible(&self) -> bool {
        self.troff.values("-C").next().is_some()
    }

    /// Whether groff would let the document write files and run commands.
    pub fn is_unsafe(&self) -> bool {
        self.troff.values("-U").next().is_some()
    }

    /// The file that troff would open for `.so`.
    pub fn included_file(&self, name: &Path) -> Option<PathBuf> {
        let dirs = self.troff.values("-I").flat_map(split);
        let paths = dirs.map(|dir| dir.join(name));
        paths.chain([name.into()]).find(|path| path.exists())
    }

    fn program(&self, name: &OsStr) -> PathBuf {
        find_program(&self.tool_dirs, name).unwrap_or_else(|| name.into())
    }

    fn command(&self, name: &OsStr) -> Command {
        let mut command = Command::new(self.program(name));
        command.envs(self.environment.iter().cloned());
        // groff passes on `-F` in this way.
        if let Ok(dirs) = env::join_paths(&self.user_font_dirs) {
            command.env("GROFF_FONT_PATH", dirs);
        }
        command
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

    /// The device that groff would set for.
    pub fn device(&self) -> &str {
        &self.device
    }

    /// The font description file, or the `DESC` file, that groff would open.
    pub fn font_file(&self, device: &str, name: &str) -> Option<PathBuf> {
        let dirs = self.user_font_dirs.iter().chain(&self.standard.fonts);
        find_file(dirs, &format!("dev{device}/{name}"))
    }

    /// The macro or pattern file that groff would open.
    pub fn macro_file(&self, name: &str) -> Option<PathBuf> {
        let standard = || find_file(self.standard.macros.iter(), name);
        self.user_macro_file(name).or_else(standard)
    }

    /// The same, if it is the user's own and not one of groff's.
    pub fn user_macro_file(&self, name: &str) -> Option<PathBuf> {
        let dirs = self.user_macro_dirs.iter().chain(&self.working_dir);
        find_file(dirs.chain(&self.home), name)
    }

    /// The name by which `.mso` finds the `troffrc` or `troffrc-end` that troff would load. For
    /// these troff passes over the working and home directories, which `.mso` does not.
    pub fn startup_file(&self, name: &str) -> Option<String> {
        let dirs = self.user_macro_dirs.iter().chain(&self.standard.macros);
        let path = find_file(dirs, name)?;
        let is_shadowed = self.macro_file(name).as_ref() != Some(&path);
        let full = fs::canonicalize(path).ok().filter(|_| is_shadowed);
        let full = full.and_then(|full| full.into_os_string().into_string().ok());
        Some(full.unwrap_or_else(|| name.into()))
    }

    /// The name of the file that `-m` loads for a package (`s` for `-ms`), if there is one.
    pub fn package_file(&self, name: &str) -> Option<String> {
        [format!("{name}.tmac"), format!("tmac.{name}")]
            .into_iter()
            .find(|file| self.macro_file(file).is_some())
    }

    pub fn has_package(&self, name: &str) -> bool {
        self.package_file(name).is_some()
    }

    /// The troff that this groff runs for a device, with the user's font and macro directories.
    pub fn troff(&self, device: &str) -> Command {
        let mut command = self.command(&self.troff.program);
        command.arg(format!("-T{device}"));
        // It is never run in unsafe mode here, but it must find the files that it would find.
        for dir in self.user_macro_dirs.iter().chain(&self.working_dir) {
            command.arg("-M").arg(dir);
        }
        command
    }

    fn prefix(&self) -> PathBuf {
        let preconv = self.program("preconv".as_ref());
        let real = fs::canonicalize(&preconv).unwrap_or(preconv);
        real.ancestors().nth(2).unwrap_or(Path::new("/usr")).into()
    }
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

fn split(list: &OsStr) -> Vec<PathBuf> {
    env::split_paths(list).collect()
}

fn find_file<'a>(dirs: impl Iterator<Item = &'a PathBuf>, name: &str) -> Option<PathBuf> {
    dirs.map(|dir| dir.join(name)).find(|path| path.is_file())
}

fn find_program(dirs: &[PathBuf], name: &OsStr) -> Option<PathBuf> {
    // An empty entry in PATH is the working directory, and a bare name would be searched again.
    let mut paths = dirs.iter().map(|dir| Path::new(".").join(dir).join(name));
    paths.find(|path| {
        fs::metadata(path)
            .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    })
}

#[cfg(test)]
mod tests;
