//! Real groff as the reference for tests. They hold for whichever version is first on `PATH`.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use super::Installation;
use crate::groff::options::GroffOptions;

/// The installed groff, with `dir` as its `-F` and `-M`.
pub fn installation_with(dir: &Path) -> Installation {
    let dirs = vec![dir.to_path_buf()];
    let options = GroffOptions {
        font_dirs: dirs.clone(),
        macro_dirs: dirs,
        ..GroffOptions::default()
    };
    Installation::find(&options).unwrap()
}

pub fn installation() -> Installation {
    Installation::find(&GroffOptions::default()).unwrap()
}

/// Runs groff, with warnings off, under the installation's own `-F` and `-M`.
pub fn groff(installation: &Installation, arguments: &[&str], document: &[u8]) -> Output {
    let input = tempfile::NamedTempFile::new().unwrap();
    fs::write(&input, document).unwrap();
    let mut command = Command::new(installation.groff());
    for (option, dirs) in [
        ("-F", &installation.user_font_dirs),
        ("-M", &installation.user_macro_dirs),
    ] {
        for dir in dirs {
            command.arg(option).arg(dir);
        }
    }
    let output = command
        .arg("-Ww")
        .args(arguments)
        .arg(input.path())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output
}
