use super::testing::{groff, installation, installation_with};
use super::*;

#[test]
fn the_version_and_packages_are_found() {
    let found = installation();
    let document = b".tm \\n[.x].\\n[.y]\n";
    let report = groff(&found, &["-z"], document).stderr;
    assert_eq!(
        found.version,
        Version::parse(str::from_utf8(&report).unwrap().trim())
    );
    assert!(found.has_package("s") && found.has_package("om"));
    assert!(!found.has_package("no-such-package"));
}

#[test]
fn the_usual_layout_finds_the_same_files() {
    let found = installation();
    let mut guessed = found.clone();
    guessed.standard = StandardDirs::usual(&found.prefix(), None);
    assert!(found.font_file("ps", "TR").is_some());
    assert_eq!(guessed.font_file("ps", "TR"), found.font_file("ps", "TR"));
    assert_eq!(guessed.macro_file("s.tmac"), found.macro_file("s.tmac"));
}

#[test]
fn the_users_directories_come_first() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("devps")).unwrap();
    for name in ["devps/TR", "s.tmac", "tmac.old"] {
        fs::write(dir.path().join(name), "").unwrap();
    }
    let found = installation_with(dir.path());
    assert_eq!(
        found.font_file("ps", "TR"),
        Some(dir.path().join("devps/TR"))
    );
    assert_eq!(found.macro_file("s.tmac"), Some(dir.path().join("s.tmac")));
    assert!(found.font_file("ps", "TB").is_some());
    assert!(found.has_package("old"));
}

#[test]
fn tools_lie_beside_groff() {
    let found = installation();
    let tools = Tool::ALL.into_iter().filter(|&tool| tool != Tool::Grap);
    for command in tools
        .map(|tool| found.tool(tool))
        .chain([found.troff("ps")])
    {
        assert_eq!(
            Path::new(command.get_program()).parent(),
            Some(found.prefix().join("bin").as_path())
        );
    }
}
