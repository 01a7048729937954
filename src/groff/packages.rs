//! The text of the macro packages, with the files that they load.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use memchr::memmem;

use super::install::{Installation, read_file};
use crate::troff::control::{Control, requests};

/// All of it, in no order and whatever the conditions.
pub fn text(installation: &Installation, packages: &[String]) -> Vec<u8> {
    let names = packages
        .iter()
        .filter_map(|name| installation.package_file(name));
    let mut files: Vec<PathBuf> = names
        .filter_map(|name| installation.macro_file(&name))
        .collect();
    let (mut all, mut done) = (Vec::new(), 0);
    while let Some(file) = files.get(done) {
        let text = read_file(file).unwrap_or_default();
        done += 1;
        for at in memmem::find_iter(&text, b"so") {
            let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1);
            let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |end| at + end);
            let loaded = requests(&text[start..end]).find_map(|it| loaded_by(&it, installation));
            files.extend(loaded.filter(|file| !files.contains(file)));
        }
        all.extend(text);
    }
    all
}

fn loaded_by(request: &Control, installation: &Installation) -> Option<PathBuf> {
    let name = || request.argument(0).map(OsStr::from_bytes);
    match request.name {
        b"mso" | b"msoquiet" => installation.macro_file(name()?.to_str()?),
        b"so" | b"soquiet" => {
            (installation.included_file(name()?.as_ref())).filter(|it| it.is_file())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::groff::install::testing::installation_with;

    #[test]
    fn each_file_that_a_package_loads_is_read_once() {
        let dir = tempfile::tempdir().unwrap();
        let files = [
            ("own.tmac", ".if t .do mso part\n.mso missing\n"),
            ("part", ".mso own.tmac\n.Hook\n"),
        ];
        for (name, text) in files {
            std::fs::write(dir.path().join(name), text).unwrap();
        }
        let found = text(&installation_with(dir.path()), &["own".into()]);
        assert_eq!(found, files.map(|(_, text)| text).concat().as_bytes());
    }
}
