//! `.nx`, `.rd` and several input files: where one file ends, and what is read next.

use crate::folder::{Folder, column};

#[test]
fn a_guard_ends_only_the_file_that_it_stands_in() {
    for guard in [
        ".if r seen .nx\n",
        ".if r seen \\{\\\n.  tm again\n.  nx\nHidden.\n.\\}\n",
        ".ie !r seen \\{\\\n.\\}\n.el \\{.if 1 \\{.do nx\\}\n.\\}\n",
    ] {
        let part = format!("{guard}.nr seen 1\nOnce.\n{}", column());
        let folder = Folder::with(format!(".so part\n.so part\n{}", column())).file("part", part);
        for options in ["", "-t"] {
            let set = folder.piped(options).planned(3);
            assert_eq!(set.glyphs.matches("Once.").count(), 1, "{guard}");
        }
    }
}

#[test]
fn the_real_run_decides_whether_a_file_ends() {
    let folder = Folder::with(format!(".so part\n{}", column()));
    let folder = folder.file("part", ".if r short .nx\n.nf\nThe long form.\n.fi\n");
    folder
        .piped_as("", "-rshort=1", "doc")
        .planned(1)
        .lacks("longform");
    folder
        .piped_as("-rshort=1", "", "doc")
        .planned(1)
        .has("longform");
}

#[test]
fn a_chain_of_files_is_planned_and_what_follows_the_request_is_not_set() {
    let folder = Folder::with(format!(
        "{}.nx second\nHidden.\n.\\}}\n.if 1 \\{{\n",
        column()
    ))
    .file(
        "second",
        format!("{}.if n .nx doc\n.if t .nx third\nHidden.\n", column()),
    )
    // groff 1.24 drops the character that follows a request for a missing file.
    .file("third", format!(".nx absent\n.\n{}", column()));
    for options in ["", "-t"] {
        folder.piped(options).planned(3).lacks("Hidden");
    }
}

#[test]
fn a_macro_that_ends_a_file_keeps_that_file_apart() {
    let folder = Folder::with(format!(".so part\n{}", column()))
        .file("part", ".so macros\nShown.\n.br\n.stop\nHidden.\n")
        .file("macros", ".de stop\n.nx\n..\n");
    let set = folder.piped("").has("Shown.Theoffice");
    assert_eq!(set.left("doc:1: part", "call .nx from a macro").planned, 1);
}

#[test]
fn several_files_are_one_only_behind_a_preprocessor() {
    let folder = Folder::with(column() + ".nx\nHidden.\n").file("more", column() + "Last.\n");
    let both = |options| {
        folder
            .piped_as(options, options, "doc more")
            .lacks("Hidden")
    };
    both("").planned(3).has("Last.");
    both("-t").planned(1).lacks("Last.");
}

#[test]
fn a_file_that_soelim_includes_is_no_file_to_troff() {
    let folder = Folder::with(column() + ".so part\nLast.\n").file("part", ".nx\n");
    folder.piped("-s").planned(1).lacks("Last.");
}

#[test]
fn what_refer_adds_at_the_end_comes_after_the_request() {
    let cited = ".R1\naccumulate\n.R2\n.LP\nSee\n.[\n%A J. Hale\n%T On Soundings\n.]\n";
    let folder = Folder::with(format!("{cited}.nx part\n")).file("part", column());
    folder.piped("-ms -R").planned(2).lacks("Soundings");
}

#[test]
fn insertions_come_from_standard_input() {
    let letter = format!(
        ".de name\n.rd name Mrs\n.br\n..\n.nf\n.rd\n.name\n.fi\n{}",
        column()
    );
    let folder = Folder::with(format!("{letter}.rd\n.rd\n.nf\nYours.\n"));
    let folder = folder.stdin("Quay \\fB3\\fP\n.sp\n\n\\$1 Orde\n\nAnd more.\n");
    for set in [folder.piped(""), folder.run("", "")] {
        set.planned(1).has("Quay3MrsOrdeThe").has("Andmore.Yours.");
    }
}

#[test]
fn a_form_letter_is_set_once_for_each_reader() {
    let folder = Folder::with(format!(".nf\n.rd\n.fi\n{}.nx doc\n", column()));
    let set = folder.stdin("Hale\n\nOrde\n\nPryce\n\n.ex\n").piped("");
    assert_eq!(set.glyphs.matches("Theoffice").count(), 3);
    assert_eq!(set.left("doc:", "includes itself").planned, 2);
}
