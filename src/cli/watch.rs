//! `--watch`: builds the document again whenever one of its files changes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::arguments::Request;
use super::build::Build;
use super::{Failure, console};
use crate::groff::install::read_file;
use crate::groff::process::running;

/// An editor saves a file in several steps. They are over when nothing happens for this long.
const QUIET: Duration = Duration::from_millis(60);
/// In a busy directory, quiet is not waited for longer than this.
const MAX_WAIT: Duration = Duration::from_secs(1);

/// Ends only with a signal, or a failure that no change to the document could mend.
pub fn run(request: &Request, path: &Path) -> Result<ExitCode, Failure> {
    let mut directories = Directories::new()?;
    let mut files = Build::new(request, path).files;
    if let Some(cause) = files
        .iter()
        .find_map(|file| Some((file, fs::metadata(file).err()?)))
    {
        return Err(Failure::File(cause.0.clone(), cause.1));
    }
    let mut changed: Option<PathBuf> = None;
    loop {
        let (before, start) = (Snapshot::of(&files), SystemTime::now());
        let mut build = Build::new(request, path);
        // With -U a document may write its own files, and those always change.
        let may_stop = !request.for_groff.iter().any(|option| option == "-U");
        let result = match may_stop {
            true => unless_outdated(&before, || build.run()),
            false => build.run(),
        };
        let seconds = start.elapsed().unwrap_or_default().as_secs_f64();
        let summary = match result {
            Ok(_) => {
                files.clear();
                format!("wrote {} in {seconds:.1} s", path.display())
            }
            Err(failure) if failure.is_usage() && changed.is_none() => return Err(failure),
            Err(failure @ Failure::Unfinished(..)) => failure.to_string(),
            Err(failure) => Failure::Unfinished(path.into(), failure.to_string()).to_string(),
        };
        // A build that fails may not have come to all the files.
        files.extend(build.files);
        files.sort();
        files.dedup();
        directories.watch(&files)?;
        let after = Snapshot::of(&files);
        console::complain(&match changed {
            Some(file) => format!("{} changed; {summary}", file.display()),
            None => format!("{summary}; watching for changes until Ctrl-C"),
        });

        changed = after.rewritten_since(&before, start).cloned();
        while changed.is_none() {
            directories.wait();
            directories.watch(&files)?;
            changed = after.touched().cloned();
        }
    }
}

/// Runs a build. If it is slow and its files have changed, as when an endless loop has been
/// mended, each groff that it starts is ended.
fn unless_outdated<T>(files: &Snapshot, build: impl FnOnce() -> T) -> T {
    let (building, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut pause = running::timeout();
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = QUIET;
                if files.touched().is_some() {
                    drop(running::kill_all());
                }
            }
        });
        let _building = building;
        build()
    })
}

/// What tells that a file has been written or replaced. A missing file has none.
#[derive(PartialEq)]
struct Stamp {
    modified: SystemTime,
    /// When anything about it last changed, which no program can set back.
    changed: (i64, i64),
    length: u64,
    inode: u64,
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        let file = fs::metadata(path).ok()?;
        Some(Stamp {
            modified: file.modified().ok()?,
            changed: (file.ctime(), file.ctime_nsec()),
            length: file.len(),
            inode: file.ino(),
        })
    }
}

/// The stamp of each file, and a hash of its contents.
struct Snapshot(BTreeMap<PathBuf, (Option<Stamp>, u64)>);

impl Snapshot {
    fn of(files: &[PathBuf]) -> Snapshot {
        let state = |path: &PathBuf| {
            let (stamp, mut contents) = (Stamp::of(path), DefaultHasher::new());
            path.is_file()
                .then(|| read_file(path).ok())
                .hash(&mut contents);
            (path.clone(), (stamp, contents.finish()))
        };
        Snapshot(files.iter().map(state).collect())
    }

    /// A file that is no longer as it was.
    fn touched(&self) -> Option<&PathBuf> {
        let mut files = self.0.iter();
        files.find_map(|(path, (stamp, _))| (Stamp::of(path) != *stamp).then_some(path))
    }

    /// A file that may have got other contents during a build.
    fn rewritten_since(&self, before: &Snapshot, start: SystemTime) -> Option<&PathBuf> {
        self.0.iter().find_map(|(path, (stamp, contents))| {
            let is_new = match before.0.get(path) {
                Some((_, old)) => old != contents,
                None => (stamp.as_ref()).is_some_and(|stamp| stamp.modified >= start),
            };
            is_new.then_some(path)
        })
    }
}

/// Directories are watched in place of their files, since editors replace a file with another.
struct Directories {
    watcher: RecommendedWatcher,
    events: Receiver<()>,
}

impl Directories {
    fn new() -> notify::Result<Directories> {
        let (sender, events) = mpsc::sync_channel(1);
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                _ = sender.try_send(());
            }
        })?;
        Ok(Directories { watcher, events })
    }

    /// Watches the nearest directory that there is to each file, and to what it is a link to.
    fn watch(&mut self, files: &[PathBuf]) -> notify::Result<()> {
        let named = files
            .iter()
            .filter_map(|file| std::path::absolute(file).ok());
        let real = files.iter().filter_map(|file| file.canonicalize().ok());
        let nearest =
            |file: PathBuf| (file.ancestors().skip(1)).find_map(|dir| dir.canonicalize().ok());
        let directories: BTreeSet<_> = named.chain(real).filter_map(nearest).collect();
        for directory in directories {
            let watched = self.watcher.watch(&directory, RecursiveMode::NonRecursive);
            watched.or_else(|error| {
                if directory.exists() {
                    Err(error)
                } else {
                    Ok(())
                }
            })?;
        }
        Ok(())
    }

    /// Waits until something has happened in one of them, and is over.
    fn wait(&self) {
        _ = self.events.recv();
        let start = Instant::now();
        while self.events.recv_timeout(QUIET).is_ok() && start.elapsed() < MAX_WAIT {}
    }
}
