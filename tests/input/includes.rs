//! `.so` and `.soquiet`: which file is read, who sees it, and what is said of one that is not planned.

use std::fs;

use crate::common::{PROSE, groff_is_at_least};
use crate::folder::{Folder, column};

const TABLE: &str = ".TS\ntab(;);\nl l.\nebb;flood\n.TE\n";
const DOLLARS: &str = ".EQ\ndelim $$\n.EN\n";

#[test]
fn a_name_means_the_file_that_this_groff_would_open() {
    let names = ["log", "log book", "log ", "\"log", "log\\book", "bouée.tr"];
    let mut folder = Folder::with("");
    for (number, name) in names.iter().enumerate() {
        folder = folder.file(name, format!("File {number}.\n"));
    }
    let requests = [".so ", "'so ", ".  so   ", ".do so ", ".soquiet ", ".so"];
    let spellings = [
        r"log\ book",
        r"log\ebook",
        r#"log\" x"#,
        r#"log \" x"#,
        r"log\# x",
    ];
    let mut document = column();
    for request in requests {
        for name in names.iter().chain(&spellings) {
            document += &format!("{request}{name}\n.\n");
        }
    }
    let folder = folder.file("doc", document);
    for options in ["", "-s", "-t", "-C"] {
        let set = folder.piped(options).has("File5.");
        assert!(set.planned >= 1, "{options}");
        assert!(set.troff.contains("File 5."), "{options}");
    }
}

#[test]
fn a_quiet_request_is_followed_where_groff_has_it() {
    let folder = Folder::with(column() + ".soquiet part\n.soquiet absent\n").file("part", column());
    let paragraphs = 1 + u64::from(groff_is_at_least(1, 23));
    folder.piped("").planned(paragraphs);
}

#[test]
fn a_search_path_shows_the_files_to_the_preprocessors() {
    let folder = Folder::with(".so signs\n.LP\n.so part\n")
        .file("shelf/signs", DOLLARS)
        .file(
            "shelf/part",
            format!("{TABLE}.LP\nA rise of $h sub 1 + h sub 2$ feet.\n{PROSE}"),
        );
    let set = folder.piped("-ms -t -e -Ishelf -rLL=20P");
    set.planned(1).has("ebbflood").lacks("sub");
}

#[test]
fn the_document_itself_is_found_on_the_search_path() {
    let folder = Folder::with("").file("shelf/log", column());
    folder.piped_as("-Ishelf", "-Ishelf", "log").planned(1);
}

#[test]
fn soelim_reaches_into_tables_and_definitions() {
    let document = ".de note\n.so words\n..\n.TS\ntab(;);\nl l.\n.so rows\n.TE\n.nf\n.note\n.fi\n";
    let folder = Folder::with(document.to_owned() + &column())
        .file("rows", "ebb;flood\n")
        .file("words", "slack water\n");
    folder.piped("-s -t").planned(1).has("ebbfloodslackwater");
}

#[test]
fn without_soelim_no_preprocessor_sees_an_included_file() {
    for (options, text, tool, printed) in [
        (
            "-e",
            "Moorings: $3 a tide, $9 a week.\n",
            "eqn",
            "$3atide,$9",
        ),
        ("-t", TABLE, "tbl", "ebb;flood"),
        ("-p", ".PS\nbox\n.PE\n", "pic", "box"),
        ("-R", "See\n.[\nhale\n.]\n", "refer", "Seehale"),
        ("-g", ".GS\nwidth 2\n.GE\n", "grn", "width2"),
        ("-j", ".cstart\nbond\n.cend\n", "chem", "bond"),
        ("-j", "ebb\n\n  flood\n", "chem", "flood"),
    ] {
        let head = if tool == "eqn" { DOLLARS } else { "" };
        let folder = Folder::with(format!(".so part\n{head}.so part\n{}", column()));
        let set = folder.file("part", text).piped(options).has(printed);
        assert!(set.planned >= 1);
        let reason = format!("part is left to troff: it has input for {tool}");
        assert!(
            set.unplanned.last().unwrap().contains(&reason),
            "{:?}",
            set.unplanned
        );
    }
}

#[test]
fn a_macros_arguments_are_not_taken_for_equations() {
    let macros = ".de say\n.if \\\\n(.$ \\\\$1\n..\n";
    let folder = Folder::with(format!("{DOLLARS}.so part\n"));
    let folder = folder.file("part", format!("{macros}{}", column()));
    folder.piped("-e").planned(1);
}

#[test]
fn a_file_that_the_document_writes_is_read_as_it_is_then() {
    for writing in [
        ".open out list\n.write out Fresh news.\n.close out\n",
        ".ds to list\n.open out \\*[to]\n.write out Fresh news.\n.close out\n",
        ".sy sh rewrite\n",
    ] {
        let folder = Folder::with(format!("{}{writing}.so list\n", column()))
            .file("rewrite", "echo Fresh news. > list\n")
            .file("list", "Stale news.\n");
        let set = folder.piped("-U").has("Freshnews");
        assert_eq!(set.left("doc:", "may write it").planned, 1);
    }
}

#[test]
fn a_file_that_only_troff_can_follow_is_listed_if_it_is_read() {
    for (request, place) in [
        (".ds name part\n.so \\*[name]\n", "part:1"),
        (".if t .so part\n.if n .so other\n", "doc:1"),
        (
            ".de read\n.so \\\\$1\n..\n.read part\n.read macros\n",
            "part:1",
        ),
    ] {
        let folder = Folder::with(request.to_owned() + &column())
            .file("part", column())
            .file("other", column())
            .file("macros", ".de unused\ntext\n..\n");
        let set = folder
            .piped("")
            .left(&format!("{place}: part"), "a macro, a condition");
        assert_eq!(set.planned, 1);
    }
}

#[test]
fn a_line_that_only_looks_like_the_request_includes_nothing() {
    for lines in [
        ".cc #\n#nf\n.so part\n#fi\n#cc\n",
        ".if t .ig\n.so part\n..\n",
        ".rm so\n.de so\n..\n.so part\n",
    ] {
        let folder = Folder::with(column() + lines).file("part", ".de x\n..\nHidden.\n");
        assert_eq!(folder.piped("").lacks("Hidden").planned, 1);
    }
}

#[test]
fn a_skipped_file_cannot_close_the_block_that_skips_it() {
    let folder = Folder::with(format!(
        ".if 0 \\{{\\\n.so part\nHidden.\n.\\}}\n{}",
        column()
    ));
    let folder = folder.file("part", ".\\}\nHidden.\n");
    folder.piped("").planned(1).lacks("Hidden");
}

#[test]
fn a_file_may_include_itself_under_a_condition() {
    let part = ".nr round +1\nRound \\n[round].\n.if \\n[round]<3 \\{\\\n.so part\n.\\}\n";
    let folder = Folder::with(column() + ".nf\n.so part\n").file("part", part);
    let set = folder.piped("").has("Round1.Round2.Round3.");
    assert_eq!(set.left("part:4", "includes itself").planned, 1);
}

#[test]
fn a_last_line_without_an_end_runs_on_as_in_troff() {
    let folder = Folder::with(column() + ".so word\n.sp\n").file("word", "harbour");
    folder.piped("").planned(2).has("harbour.sp");
    folder.piped("-s").planned(2).lacks("harbour.sp");
}

#[test]
fn a_last_line_with_an_escaped_end_runs_on() {
    let folder = Folder::with(column() + ".so word\nmaster\n").file("word", "harbour\\\n");
    folder.piped("").planned(2).has("harbourmaster");
    let set = folder.piped_as("", "", "word doc");
    assert!(set.glyphs.starts_with("harbourTheoffice"), "{}", set.glyphs);
}

#[test]
fn a_file_may_leave_another_control_character() {
    let folder = Folder::with(format!(".so hash\n#nf\nPlain.\n#fi\n#cc\n{}", column()));
    let folder = folder
        .file("hash", ".cc #\n")
        .file("rest", format!("#cc\n{}", column()));
    for files in ["doc", "hash rest"] {
        assert_eq!(folder.piped_as("", "", files).lacks(".lf").planned, 1);
    }
}

#[test]
fn the_library_lists_the_files_that_were_read() {
    let folder = Folder::with("")
        .file("inner", column())
        .file("macros", ".nr x 1\n");
    let [outer, inner, macros] = ["outer", "inner", "macros"].map(|name| folder.path().join(name));
    fs::write(
        &outer,
        format!(".if t .so {}\n.so {}\n", macros.display(), inner.display()),
    )
    .unwrap();
    let input = kpfill::Input {
        name: "book".into(),
        reader: Box::new(std::io::Cursor::new(format!(".so {}\n", outer.display()))),
    };
    let outcome =
        kpfill::fill(&Default::default(), vec![input], &mut Vec::new(), &mut drop).unwrap();
    assert_eq!(outcome.stats.planned_paragraphs, 1);
    assert_eq!(outcome.files, [outer, macros, inner]);
}

#[test]
fn the_list_has_packages_data_and_names_that_only_troff_can_work_out() {
    let folder = Folder::with("")
        .file("quay.tmac", ".mso more.tmac\n")
        .file("more.tmac", ".ll 15P\n")
        .file("signs", "delim $$\n")
        .file("shape", "box\n")
        .file("works", "%A J. Hale\n")
        .file("late", ".nr x 1\n");
    let dir = folder.path().display();
    let document = format!(
        ".EQ\ninclude \"{dir}/signs\"\n.EN\n.PS\ncopy \"{dir}/shape\"\n.PE\n\
         .R1\ndatabase {dir}/works\n.R2\n.ds name late\n.so {dir}/\\*[name]\n"
    );
    let mut job = kpfill::Job::default();
    job.groff.macros.push("quay".into());
    job.groff.macro_dirs.push(folder.path().into());
    let input = kpfill::Input {
        name: "book".into(),
        reader: Box::new(std::io::Cursor::new(document)),
    };
    let outcome = kpfill::fill(&job, vec![input], &mut Vec::new(), &mut drop).unwrap();
    let names = ["quay.tmac", "more.tmac", "signs", "shape", "works", "late"];
    assert_eq!(outcome.files, names.map(|name| folder.path().join(name)));
}
