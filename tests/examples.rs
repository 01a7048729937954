//! What a new user tries first raises no complaint, on whichever groff is under test.

mod common;

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use common::*;

/// Runs a command that has `> FILE` or `--output FILE` where it finds `kpfill` and the examples.
#[track_caller]
fn assert_sets_quietly(command: &str) {
    let dir = tempfile::tempdir().unwrap();
    symlink(KPFILL, dir.path().join("kpfill")).unwrap();
    for name in ["examples", "examples/paper.ms", "examples/story.mom"].map(in_repository) {
        symlink(&name, dir.path().join(name.file_name().unwrap())).unwrap();
    }
    let mut shell = Command::new("bash");
    shell.args(["-o", "pipefail", "-c", command]);
    shell.current_dir(&dir).env("PATH", path_with(dir.path()));
    assert_eq!(run(&mut shell, "").succeeded().stderr, "", "{command}");
    let (_, rest) = (command
        .rsplit_once("> ")
        .or(command.split_once("--output ")))
    .unwrap();
    let written = rest.split(' ').next().unwrap();
    let pages = fs::read(dir.path().join(written)).unwrap();
    assert!(pages.starts_with(b"%PDF") || pages.starts_with(b"%!PS"));
}

#[test]
fn the_readmes_first_commands() {
    let readme = fs::read_to_string(in_repository("README.md")).unwrap();
    let blocks = readme.split("\n\n").filter(|text| text.starts_with("    "));
    blocks.take(2).for_each(assert_sets_quietly);
}

#[test]
fn the_command_at_the_head_of_each_example() {
    for name in ["paper.ms", "story.mom"] {
        let text = example(name);
        let command = text.lines().nth(1).unwrap().strip_prefix(r#".\" "#);
        assert_sets_quietly(command.unwrap());
    }
}

#[test]
fn the_examples_under_groff_alone() {
    for device in ["ps", "pdf"] {
        assert_sets_quietly(&format!("groff -T{device} -ms -t -e paper.ms > out"));
        assert_sets_quietly(&format!("groff -T{device} -mom -Kutf-8 story.mom > out"));
    }
}

#[test]
fn the_groff_under_test_is_the_one_asked_for() {
    let found = run(Command::new("sh").args(["-c", "command -v groff"]), "").succeeded();
    if let Some(prefix) = env::var_os("KPFILL_TEST_GROFF").filter(|prefix| !prefix.is_empty()) {
        assert_eq!(
            Path::new(found.text().trim_end()),
            Path::new(&prefix).join("bin/groff"),
            "KPFILL_TEST_GROFF takes effect through scripts/test, not cargo test alone"
        );
    }
}
