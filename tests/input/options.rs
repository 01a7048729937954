//! groff's options and environment, and groffs that are installed in other ways.

use std::os::unix::fs::symlink;

use crate::common::{PROSE, groff_is_at_least, path_with, script};
use crate::folder::{Folder, column, installed};

/// A package without which the plan would be for another measure, and the guard would say so.
const NARROW: &str = ".ll 14P\n.hy 4\n";

#[test]
fn a_package_is_found_wherever_and_however_groff_finds_it() {
    let folder = Folder::with(PROSE)
        .file("macros/tmac.quay", NARROW)
        .file("macros/pier.tmac", NARROW)
        .file("here.tmac", NARROW);
    for options in ["-Mmacros -mquay", "-Mabsent:macros -mpier", "-U -mhere"] {
        folder.piped(options).planned(1);
    }
    for options in ["-mhere", "-U -S -mhere"] {
        let refused = folder.kpfill(&format!("{options} doc"));
        assert!(refused.stderr.contains("no macro package for -mhere"));
        assert!(!folder.groff(&format!("{options} doc")).stderr.is_empty());
    }
    folder
        .env("GROFF_TMAC_PATH", "macros")
        .piped("-mpier")
        .planned(1);
}

#[test]
fn a_package_is_loaded_before_the_last_startup_file() {
    let folder = Folder::with(format!("{PROSE}\n{PROSE}")).file(
        "macros/quay.tmac",
        format!("{NARROW}.de gap\n.sp\n.ti 2P\n..\n.blm gap\n"),
    );
    folder.piped("-Mmacros -mquay").planned(2);
    let folder = folder.file("macros/troffrc-end", ".ll 17P\n");
    folder.piped("-Mmacros -mquay").planned(2);
}

#[test]
fn no_startup_file_is_taken_from_the_working_or_the_home_directory() {
    let folder = Folder::with(format!(".ll -25P\n{PROSE}"))
        .file("troffrc", NARROW)
        .file("home/troffrc-end", ".ll 50P\n");
    folder.env("HOME", "home").piped("-U").planned(1);
}

#[test]
fn every_option_that_troff_can_see_reaches_the_plan() {
    for (options, test) in [
        ("-c", "!\\n[.color]"),
        ("-n7", "\\n%=7"),
        ("-o2", "!\\n(.P"),
        ("-dside=port", "'\\*[side]'port'"),
        ("-TXps", "r .X"),
    ] {
        let document = format!(".br\n.if {test} .ll 14P\n.tm measure \\n(.l\n{PROSE}");
        let folder = Folder::with(document);
        let told = folder.groff(&format!("{options} doc")).stderr;
        let measure = told
            .lines()
            .find_map(|line| line.strip_prefix("measure "))
            .unwrap();
        // groff 1.24 does not show -c in the register.
        assert!(measure == "168000" || options == "-c" && groff_is_at_least(1, 24));
        let filled = folder.kpfill(&format!("{options} doc")).succeeded().text();
        assert!(
            filled.contains(&format!(".kp-open {measure} ")),
            "{options}"
        );
    }
}

#[test]
fn the_environment_names_the_device() {
    let folder = Folder::with(column()).env("GROFF_TYPESETTER", "dvi");
    folder.piped("").planned(1);
}

#[test]
fn a_wrapper_may_add_options_and_directories() {
    let folder = Folder::with(format!(".TS\nlw(11P).\nT{{\n{PROSE}T}}\n.TE\n{PROSE}"))
        .file("macros/quay.tmac", ".ll \\n[width]u\n.hy 4\n")
        .file("bin/troff", "");
    let bin = folder.path().join("bin");
    script(&bin, "troff", "exit 1");
    let groff = installed("groff");
    let options = "-t -mquay -rwidth=16P -P-pa5";
    let wrapper = format!(
        "GROFF_TMAC_PATH=macros exec {} {options} \"$@\"",
        groff.display()
    );
    script(&bin, "groff", &wrapper);
    let folder = folder.env("PATH", path_with(&bin));
    folder.piped("").planned(2);
    folder.run("", "").planned(2);
}

#[test]
fn a_wrapper_cannot_make_the_plan_unsafe() {
    let picture = ".PS\nsh X touch drawn X\n.PE\n";
    let folder = Folder::with(format!(".sy touch ran\n{picture}{}", column()));
    let wrapper = format!("exec {} -U -p \"$@\"", installed("groff").display());
    script(folder.path(), "groff", &wrapper);
    let path = path_with(folder.path());
    let folder = folder.env("PATH", path);
    assert!(
        folder
            .kpfill("doc")
            .succeeded()
            .text()
            .contains(".kp-spread")
    );
    assert!(!folder.path().join("ran").exists() && !folder.path().join("drawn").exists());
}

#[test]
fn commands_with_a_prefix_are_the_ones_that_are_run() {
    let folder = Folder::with(format!(
        ".EQ\ndelim $$\n.EN\n{}Of $x sup 2$ tons.\n",
        column()
    ));
    let dir = folder.path().to_owned();
    for name in ["troff", "eqn"] {
        symlink(installed(name), dir.join(format!("g{name}"))).unwrap();
        // Another troff has the plain names.
        script(&dir, name, "exit 1");
    }
    let folder = folder
        .env("GROFF_COMMAND_PREFIX", "g")
        .env("GROFF_BIN_PATH", dir);
    folder.piped("-e").planned(2).has("Ofx2tons");
}
