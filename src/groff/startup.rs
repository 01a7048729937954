//! Asks troff what `troffrc`, or a language's macro file, says about characters, fonts and
//! hyphenation.
//!
//! This takes a short run of troff apart from the probe. To announce itself a request must be
//! wrapped in a macro, which reads its arguments once more in copy mode. That can spoil the
//! definition of a character, and the probe has to measure with the true one.

use std::time::Duration;

use super::install::Installation;
use super::process::coprocess::{Answers, Coprocess};
use super::request::{Request, random_word};

const MACROS: &str = include_str!("../../macros/startup.tmac");

/// The requests named in `startup.tmac` that troff meets, in order, in a macro file. If troff
/// fails the list ends there: the probe then fails too, and says why.
pub fn requests(installation: &Installation, device: &str, file: &str) -> Vec<Request> {
    let mut command = installation.troff(device);
    // While it starts, troff does not look for macro files in the home directory.
    command.args(["-R", "-z", "-Ww"]).env_remove("HOME");
    let Ok(mut troff) = Coprocess::start("troff", &mut command, Answers::Errors) else {
        return Vec::new();
    };
    let prefix = random_word();
    troff.send(MACROS.replace('@', &prefix).as_bytes());
    troff.send(format!(".mso {file}\n").as_bytes());
    troff.close();
    let mut found = Vec::new();
    while let Ok(Some(line)) = troff.line(Duration::MAX) {
        found.extend(Request::parse(line, &prefix));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::groff::install::testing::installation_with;

    fn listed(text: &str) -> Vec<String> {
        let dir = tempfile::tempdir().unwrap();
        std::fs::write(dir.path().join("start"), text).unwrap();
        let show = |request: &Request| {
            let arguments = String::from_utf8_lossy(&request.arguments);
            format!("{} {} {arguments}", request.context, request.name)
        };
        let found = requests(&installation_with(dir.path()), "ps", "start");
        found.iter().map(show).collect()
    }

    #[test]
    fn conditions_loops_and_macros_are_troffs_own() {
        let text = r".hla xx
.nr n 0 1
.while \n+n<3 .hpf file\nn
.de pair
.  hcode \\$1\\$2
..
.if \w'm'>\w'i' .pair \[:a] c
.char \[own] x
.if !c\[own] .hw wrong
";
        let expected = [
            "xx hpf file1",
            "xx hpf file2",
            r"xx hcode \[:a]c",
            r"xx char \[own] x",
        ];
        assert_eq!(listed(text), expected);
    }

    #[test]
    fn a_file_that_loads_itself_ends() {
        let found = listed(".hla xx\n.hw a-b\n.mso start\n");
        assert_eq!(found[..2], ["xx hw a-b"; 2]);
    }
}
