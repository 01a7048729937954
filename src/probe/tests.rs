//! The probe's answers, from the real troff.

use std::fs;

use super::*;
use crate::groff::install::testing::{installation, installation_with};

fn state_after(installation: &Installation, lines: &str) -> State {
    let mut probe = Probe::start(installation, &[]).unwrap();
    probe.wait_for_start().unwrap();
    probe.wait_for_packages().unwrap();
    probe.define(lines);
    probe.ask().unwrap();
    probe.state().unwrap().clone()
}

#[test]
fn each_rare_setting_is_reported_once_it_has_been_changed() {
    let installation = installation();
    let usual = state_after(&installation, "");
    // With every register in the answer, nothing is assumed.
    assert_eq!(usual, state_after(&installation, ".k_unusual\n"));
    let requests = "ss 14,ss 12 0,hlm 1,hys 1m,hym 1m,kern 0,lg 0,pvs 2p,hla xx";
    for request in requests.split(',') {
        let changed = state_after(&installation, &format!(".{request}\n"));
        assert_ne!(changed, usual, "{request}");
        let whole = state_after(&installation, &format!(".k_unusual\n.k_{request}\n"));
        assert_eq!(changed, whole, "{request}");
    }
}

#[test]
fn a_rare_setting_of_the_startup_file_holds_in_its_own_environment() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("troffrc"), ".hlm 2\n").unwrap();
    let installation = installation_with(folder.path());
    let runs = ["", ".ev 1\n"].map(|lines| state_after(&installation, lines).max_hyphen_run);
    assert_eq!(runs, [Some(2), None]);
}

#[test]
fn a_reused_line_is_as_wide_as_a_new_one() {
    let mut probe = Probe::start(&installation(), &[]).unwrap();
    probe.wait_for_start().unwrap();
    probe.wait_for_packages().unwrap();
    probe.define(".ll 3i\n.ll 2i\n");
    let mut restart = |depth, width| {
        probe.restart_line(depth, Units(width), true);
        probe.define("It ends.\n");
        probe.restart_line(depth, Units(width), false);
        probe.ask().unwrap();
        assert!(probe.has_line_of(depth));
        probe.state().unwrap().pending.0
    };
    let widths = [(0, 9000), (0, 500), (1, 0), (0, 9000)].map(|(at, wide)| restart(at, wide));
    assert_eq!(widths, [11_500, 3000, 2500, 11_500]);
    // The document can still go back to its last line length.
    probe.define(".ll\n");
    probe.ask().unwrap();
    assert_eq!(probe.state().unwrap().next_length, Units(216_000));
}
