//! Command lines that groff's rules allow, but that were probably meant otherwise.

use std::ffi::OsString;

use clap::{Arg, Command};

/// A hint for each word that would be one of kpfill's own options if it had a second dash.
pub fn hints(command: &Command, words: &[OsString]) -> Vec<String> {
    let mut hints = Vec::new();
    let mut words = words.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next().filter(|word| word != "--") {
        let Some(cluster) = word.strip_prefix('-').filter(|rest| !rest.starts_with('-')) else {
            continue;
        };
        let (options, lacks_value) = split(command, cluster);
        let name = cluster.split('=').next();
        if let Some(name) = name.filter(|name| has_long(command, name)) {
            let meaning = options.map(|options| format!(" is read as {}", options.join(" ")));
            let meaning = meaning.unwrap_or(" is not an option".into());
            hints.push(format!("{word}{meaning}; did you mean --{name}?"));
        }
        if lacks_value {
            words.next();
        }
    }
    hints
}

/// Refuses a value of `-o` that is not what troff takes.
pub fn check_page_list(value: &OsString) -> Result<(), String> {
    let value = value.to_string_lossy();
    match value
        .chars()
        .all(|character| "0123456789,-".contains(character))
    {
        true => Ok(()),
        false => Err(format!(
            "-o is groff's option for a list of pages, such as 1,3-5, and '{value}' is none; \
             to write the document to a file, use --output"
        )),
    }
}

fn has_long(command: &Command, name: &str) -> bool {
    let mut options = command.get_arguments();
    options.any(|option| option.get_long() == Some(name))
}

/// The options that a cluster stands for, if all are known, and whether the last of them takes the
/// next word for its value.
fn split(command: &Command, cluster: &str) -> (Option<Vec<String>>, bool) {
    let mut options = Vec::new();
    for (at, letter) in cluster.char_indices() {
        let is_named = |option: &&Arg| option.get_short() == Some(letter);
        let Some(option) = command.get_arguments().find(is_named) else {
            return (None, false);
        };
        if option.get_action().takes_values() {
            let value = &cluster[at + letter.len_utf8()..];
            options.push(format!("-{letter} {value}").trim_end().to_owned());
            return (Some(options), value.is_empty());
        }
        options.push(format!("-{letter}"));
    }
    (Some(options), false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::definition::command;

    fn hinted(line: &str) -> Vec<String> {
        let words: Vec<OsString> = line.split(' ').map(Into::into).collect();
        hints(&command(), &words)
    }

    #[test]
    fn a_long_option_with_one_dash_is_explained() {
        for (word, meaning, name) in [
            ("-pages", "is read as -p -a -g -e -s", "pages"),
            ("-run", "is read as -r un", "run"),
            ("-microtype", "is read as -m icrotype", "microtype"),
            ("-report=a.html", "is read as -r eport=a.html", "report"),
            ("-json", "is read as -j -s -o n", "json"),
            ("-glyph-scaling", "is not an option", "glyph-scaling"),
        ] {
            let hint = format!("{word} {meaning}; did you mean --{name}?");
            assert_eq!(hinted(&format!("-ms {word} doc.ms")), [hint]);
        }
    }

    #[test]
    fn values_files_and_other_clusters_get_no_hint() {
        for line in [
            "-tepms",
            "--pages",
            "-P -pages",
            "-tP -run",
            "-- -stats",
            "-",
        ] {
            assert_eq!(hinted(line), [""; 0], "{line}");
        }
    }
}
