//! A file that the command writes, at no risk to the user's own.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

use super::inputs::{Identity, Inputs};

/// So much of a file is read to tell what it is.
const HEAD: u64 = 4096;
/// Linux follows no more symbolic links than this.
const MAX_LINKS: usize = 40;

/// What an option writes.
pub struct Kind {
    pub option: &'static str,
    /// Completes "it is not ...".
    pub description: &'static str,
    /// Whether a file that begins so is an earlier one of this kind, which may be replaced.
    pub recognises: fn(&[u8]) -> bool,
}

#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    #[error("{option} will not replace {}: {reason}", path.display())]
    Refused {
        option: &'static str,
        path: PathBuf,
        reason: String,
    },
    #[error("{}: {}", .0.display(), .1)]
    Failed(PathBuf, io::Error),
}

/// A place where a file of some kind is to be written.
pub struct Output<'a> {
    pub path: &'a Path,
    pub kind: Kind,
}

/// What is in that place now.
enum Occupant {
    None,
    File(Metadata),
    /// A pipe or a device such as `/dev/stdout`, which holds nothing to lose.
    Stream,
}

impl Output<'_> {
    /// Fails if `write` would refuse, so that the user hears of it before the work is done.
    pub fn check(&self, inputs: &Inputs) -> Result<(), OutputError> {
        self.occupant(inputs).map(drop)
    }

    /// Puts all of `contents` in place, or leaves the old file as it was.
    pub fn write(&self, contents: &[u8], inputs: &Inputs) -> Result<(), OutputError> {
        let written = match self.occupant(inputs)? {
            Occupant::None => replace(self.path, contents, None),
            Occupant::File(old) => replace(self.path, contents, Some(old.permissions())),
            Occupant::Stream => fs::write(self.path, contents),
        };
        written.map_err(|cause| self.failed(cause))
    }

    fn occupant(&self, inputs: &Inputs) -> Result<Occupant, OutputError> {
        let old = match fs::metadata(self.path) {
            Ok(old) => old,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Occupant::None),
            Err(cause) => return Err(self.failed(cause)),
        };
        if old.file_type().is_char_device() || old.file_type().is_fifo() {
            return Ok(Occupant::Stream);
        }
        if old.is_dir() {
            return Err(self.failed(io::ErrorKind::IsADirectory.into()));
        }
        let identity = Identity::of(&old);
        if let Some(role) = identity.and_then(|identity| inputs.role_of(identity)) {
            return Err(self.refused(format!("it is {role}")));
        }
        if identity.is_some() && identity == Identity::of_stream(io::stdout()) {
            return Err(self.refused("standard output goes there too".into()));
        }
        if !old.is_file() || old.len() > 0 && !(self.kind.recognises)(&self.head()?) {
            let description = self.kind.description;
            return Err(self.refused(format!(
                "it is not {description}; name another file, or remove this one"
            )));
        }
        // A rename would pay no heed to a file's being read-only.
        access(self.path, Access::WRITE_OK).map_err(|cause| self.failed(cause.into()))?;
        Ok(Occupant::File(old))
    }

    fn head(&self) -> Result<Vec<u8>, OutputError> {
        let mut head = Vec::new();
        File::open(self.path)
            .and_then(|file| file.take(HEAD).read_to_end(&mut head))
            .map_err(|cause| self.failed(cause))?;
        Ok(head)
    }

    fn refused(&self, reason: String) -> OutputError {
        OutputError::Refused {
            option: self.kind.option,
            path: self.path.into(),
            reason,
        }
    }

    fn failed(&self, cause: io::Error) -> OutputError {
        OutputError::Failed(self.path.into(), cause)
    }
}

/// Writes a temporary file beside `path`, and renames it.
fn replace(path: &Path, contents: &[u8], permissions: Option<Permissions>) -> io::Result<()> {
    let path = link_target(path);
    let directory = path.parent().unwrap_or(Path::new(""));
    // As for any new file, the umask narrows these.
    let mode = permissions.as_ref().map_or(0o666, PermissionsExt::mode);
    let mut temporary = tempfile::Builder::new()
        .prefix(".kpfill-")
        .make_in(directory, |path| {
            File::options()
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(path)
        })?;
    // The temporary file's own errors would name it, and the user has never heard of it.
    let file = temporary.as_file_mut();
    file.write_all(contents)?;
    if let Some(permissions) = permissions {
        // Some file systems have none to set.
        _ = file.set_permissions(permissions);
    }
    file.sync_all()?;
    temporary.persist(path)?;
    Ok(())
}

/// Where symbolic links lead, whether or not a file is there yet.
fn link_target(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    path
}
