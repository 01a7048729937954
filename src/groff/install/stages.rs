//! Asks groff which programs it would run, and how. It may be a script that adds options of its own.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::groff::process::whole;

/// One program of groff's pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    pub program: OsString,
    pub arguments: Vec<OsString>,
}

impl Stage {
    /// Whether this is the program of that name, under whatever prefix.
    pub fn is(&self, name: &str) -> bool {
        self.program.as_bytes().ends_with(name.as_bytes())
    }

    /// The value of each use of an option. groff joins the two in one word.
    pub fn values(&self, option: &str) -> impl Iterator<Item = &OsStr> {
        let words = self.arguments.iter().map(|word| word.as_bytes());
        words.filter_map(|word| Some(OsStr::from_bytes(word.strip_prefix(option.as_bytes())?)))
    }
}

/// The pipeline as far as troff, or groff's complaint. Nothing in it is run.
pub fn ask(groff: &Path, arguments: &[OsString]) -> Result<Vec<Stage>, String> {
    let mut command = Command::new(groff);
    let answer = whole::run(command.args(["-V", "-Z"]).args(arguments), b"");
    let answer = answer.map_err(|cause| cause.to_string())?;
    let mut stages = parse(&answer.stdout);
    match stages.iter().position(|stage| stage.is("troff")) {
        Some(troff) => stages.truncate(troff + 1),
        None => return Err(String::from_utf8_lossy(&answer.stderr).trim().into()),
    }
    Ok(stages)
}

/// Reads the last line of a shell's syntax, as groff writes it.
fn parse(text: &[u8]) -> Vec<Stage> {
    let (mut commands, mut word) = (vec![Vec::new()], None::<Vec<u8>>);
    let mut quote = None;
    let mut bytes = text.trim_ascii_end().iter().copied().chain(*b" ");
    while let Some(byte) = bytes.next() {
        match (quote, byte) {
            (None, b'\n') => (commands, word) = (vec![Vec::new()], None),
            (None, b'|') => commands.push(Vec::new()),
            (None, b' ') => {
                let last = commands.len() - 1;
                commands[last].extend(word.take().map(OsString::from_vec));
            }
            (None, b'\'' | b'"') => (quote, word) = (Some(byte), word.or(Some(Vec::new()))),
            (Some(b'"'), b'\\') => word.get_or_insert_default().extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            _ => word.get_or_insert_default().push(byte),
        }
    }
    let stage = |words: Vec<OsString>| {
        let mut words = words.into_iter();
        Some(Stage {
            program: words.next()?,
            arguments: words.collect(),
        })
    };
    commands.into_iter().filter_map(stage).collect()
}

/// The environment in which groff runs its programs. Its `PATH` begins with their directory.
///
/// groff has no option that prints it, so it is given a device whose output driver does.
pub fn environment(groff: &Path, arguments: &[OsString]) -> Option<Vec<(OsString, OsString)>> {
    let fonts = tempfile::tempdir().ok()?;
    let device = fonts.path().join("devkpfill");
    let driver = device.join("driver");
    let description = format!(
        "res 72\nunitwidth 10\nsizes 10 0\nfonts 1 R\npostpro {}\n",
        driver.to_str()?
    );
    fs::create_dir(&device).ok()?;
    fs::write(device.join("DESC"), description).ok()?;
    fs::write(&driver, "#!/bin/sh\nprintf '\\0'\nexec env -0\n").ok()?;
    fs::set_permissions(&driver, fs::Permissions::from_mode(0o700)).ok()?;

    let mut command = Command::new(groff);
    command.args(arguments).arg("-Tkpfill");
    let printed = whole::run(command.arg("-F").arg(fonts.path()), b"").ok()?;
    let variable = |entry: &[u8]| {
        let (name, value) = entry.split_at(memchr::memchr(b'=', entry)?);
        let [name, value] = [name, &value[1..]].map(|text| OsStr::from_bytes(text).into());
        Some((name, value))
    };
    let entries = printed.stdout.split(|&byte| byte == 0).skip(1);
    let variables: Vec<_> = entries.filter_map(variable).collect();
    (!variables.is_empty()).then_some(variables)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_argument_comes_back_as_it_was_given() {
        let mut random = fastrand::Rng::with_seed(14);
        let mut argument = || {
            let marks = std::iter::repeat_with(|| random.choice(*b" \t\n\\\"'|$a\xE9"));
            OsString::from_vec(
                b"-dx="
                    .iter()
                    .copied()
                    .chain(marks.take(5).flatten())
                    .collect(),
            )
        };
        let given: Vec<OsString> = std::iter::repeat_with(&mut argument).take(300).collect();
        let arguments = [&given[..], &["-t".into(), "-Tps".into()]].concat();
        let [tbl, troff] = &ask(Path::new("groff"), &arguments).unwrap()[..] else {
            panic!("not two programs");
        };
        assert!(tbl.is("tbl") && tbl.arguments.is_empty());
        assert_eq!(troff.arguments, [given, vec!["-Tps".into()]].concat());
    }
}
