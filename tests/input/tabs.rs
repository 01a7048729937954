//! Text lines that end in a tab.

use crate::common::PROSE;
use crate::folder::Folder;

fn tabbed(head: &str, tail: &str) -> Folder {
    let lines = PROSE.replace('\n', "\t\n");
    Folder::with(format!(".ll 18P\n.hy 4\n.ta T 1P\n{head}{lines}{tail}"))
}

#[test]
fn their_paragraph_is_planned() {
    let set = tabbed("", "").piped("").planned(1);
    assert!(!set.troff.contains("\t\n"));
}

#[test]
fn the_motion_is_as_wide_as_the_tab() {
    let folder = Folder::with(".ta 2i\nHigh water\t\nat noon\n.tm \\n(.k\n");
    let planned = folder.kpfill("doc").succeeded().stdout;
    assert!(!planned.ends_with(b"\t\nat noon\n.tm \\n(.k\n"));
    let folder = folder.file("planned", planned);
    assert_eq!(folder.groff("planned").stderr, folder.groff("doc").stderr);
}

#[test]
fn a_tab_stays_where_it_is_filled_or_the_paragraph_is_left_to_groff() {
    let wide = "0".repeat(60) + "\n";
    for (head, tail) in [
        (".tc .\n", ""),
        (".linetabs\n", ""),
        ("", &wide),
        (".nf\n", ""),
    ] {
        let filled = tabbed(head, tail).kpfill("doc").succeeded().text();
        assert_eq!(
            filled.matches("\t\n").count(),
            PROSE.lines().count(),
            "{head}"
        );
    }
}
