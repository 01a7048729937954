//! With no options, what a document needs is recognised in the files that it includes too.

use crate::common::PROSE;
use crate::folder::{Folder, column, glyphs};

#[test]
fn a_chapter_may_have_a_table_and_accents() {
    let chapter = format!(".TS\ntab(;);\nl l.\nmarée;bouée\n.TE\n.LP\n{PROSE}");
    let folder = Folder::with(".LP\n.so chapter\n").file("chapter", chapter);
    let expected = folder.pipeline("soelim doc | groff -Z -Kutf8 -t -ms");
    assert!(expected.starts_with("mar<'e>ebou<'e>eThe"));
    for options in ["", "-ms", "-k"] {
        let ran = folder
            .kpfill(&format!("--run -Z --stats {options} doc"))
            .succeeded();
        assert_eq!(glyphs(&ran), expected, "{options}");
        assert!(
            ran.stderr.starts_with("planned: 1 paragraph,"),
            "{}",
            ran.stderr
        );
        assert!(
            ran.stderr.ends_with("left to groff: 0 paragraphs\n"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn macros_from_another_file_are_the_documents_own() {
    let macros = ".de PP\n.sp\n.ti 1P\n..\n.ll 15P\n";
    for request in [".so own", ".if t .so own", ".so outer", ".mso own"] {
        let folder = Folder::with(format!("{request}\n.PP\n{PROSE}.PP\n{PROSE}"))
            .file("outer", ".so own\n")
            .file("own", macros)
            .env("GROFF_TMAC_PATH", ".");
        folder.run("", "").planned(2);
        folder.piped("-s").planned(2);
    }
}

#[test]
fn the_package_may_show_only_in_a_chapter_or_a_later_file() {
    let chapter = format!(".pp\n{PROSE}.pp\n{PROSE}");
    let folder = Folder::with(".so chapter\n").file("chapter", chapter);
    folder.run("", "-me").planned(2);
    let folder = folder.file("strings", ".ds port Whitby\n");
    folder.piped_as("", "-me", "strings chapter").planned(2);
}

#[test]
fn moms_name_for_the_request_is_followed_under_mom_alone() {
    let folder = Folder::with(".PRINTSTYLE TYPESET\n.START\n.INCLUDE chapter\n");
    let folder = folder.file("chapter", format!(".PP\n{PROSE}"));
    folder.run("", "-mom").planned(1);
    let folder = folder.file("doc", column() + ".INCLUDE chapter\n");
    let set = folder.piped("").planned(1);
    assert_eq!(set.glyphs.matches("Theoffice").count(), 1);
}

#[test]
fn whatever_is_passed_over_is_listed() {
    let folder = Folder::with(column());
    let told = folder.kpfill("-Thtml --stats doc").succeeded().stderr;
    assert!(told.contains("doc:1: the browser breaks"), "{told}");
    let planned = folder.kpfill("doc").stdout;
    let told = folder.file("doc", planned).kpfill("--stats doc").stderr;
    assert!(told.contains("doc:1: kpfill has planned"), "{told}");
    let folder = Folder::with(column() + ".pso echo Forecast\n");
    assert_eq!(folder.piped("-U").left("doc:", "a command").planned, 1);
}
