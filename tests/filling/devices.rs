//! groff's output devices, families and sizes.

use std::fs;

use crate::common::{PROSE, fill};
use crate::outcome::fill_planned;
use crate::sweep::Sweep;
use crate::trial::{Trial, column, prose_with};

fn mixed() -> String {
    prose_with("a \\fIslanting and \\fBheavy\\fR \\s-2sort\\s0 of hand\\(emwriting\n")
}

#[test]
fn every_typesetter_meets_its_margins() {
    for device in ["-Tpdf", "-Tdvi", "-Tlj4", "-Tlbp"] {
        for options in ["", "--microtype --no-hang"] {
            Sweep::justified("", &mixed(), device, options);
        }
    }
}

#[test]
fn terminals_are_planned_in_whole_cells() {
    for device in ["-Tutf8", "-Tascii", "-Tlatin1"] {
        let sweep = Sweep::planned("", &mixed(), device, "--microtype --allow-looser");
        assert_eq!(sweep.count("planned_lines"), sweep.lines().len());
        for (lines, margin) in sweep.copies() {
            for line in &lines[..lines.len() - 1] {
                assert_eq!((line.right, line.track), (margin, 0), "{}", line.text);
                assert!(line.gaps.iter().all(|&gap| gap >= line.style.space));
            }
        }
    }
}

/// A browser breaks the lines, so there is nothing to plan.
#[test]
fn html_passes_through() {
    assert_ne!(fill_planned(column(""), "-Tps", 1), column("").as_bytes());
    for device in ["-Thtml", "-Txhtml"] {
        assert_eq!(fill(column(""), device), column("").as_bytes());
    }
}

#[test]
fn other_families_and_sizes_are_measured() {
    for (family, size) in [("H", "9"), ("P", "10.5"), ("BM", "7.3"), ("N", "24")] {
        let requests = format!(".ps {size}\n");
        Sweep::justified(&requests, &mixed(), &format!("-f{family}"), "");
    }
}

#[test]
fn a_font_of_the_users_own_is_measured() {
    let mut font = "name OWN\ninternalname Times-Roman\nspacewidth 290\n".to_owned();
    font += "kernpairs\nt h -40\ne r 25\ncharset\n";
    for code in b'!'..=b'~' {
        let width = 300 + u32::from(code) * 37 % 250;
        font += &format!("{}\t{width}\t0\t{code}\n", char::from(code));
    }
    font += "hy\t333\t0\t45\n";
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("devps")).unwrap();
    fs::write(dir.path().join("devps/OWN"), font).unwrap();
    let search = format!("-F{}", dir.path().display());
    let sweep = Sweep::justified(".ft OWN\n", PROSE, &search, "");
    assert!(sweep.lines().iter().all(|line| line.style.font == "OWN"));
}

#[test]
fn a_motion_too_small_for_a_terminal_still_divides_a_word() {
    let trial = Trial::sound(".ll 10n\n.hy 4\na ledgers\\h'1p'xy\n", "-Tascii", "");
    assert_eq!(trial.texts(), ["a", "ledgersxy"]);
}
