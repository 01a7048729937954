//! What belongs to a preprocessor reaches it as it was written.

use crate::common::PROSE;
use crate::folder::{Folder, column};

const SUM: &str = "The rise is @ h sub 1 + h sub 2 # in all, or @ H # for short.\n";
const STYLE: &str = ".R1\nlabel \"A.n ' (' D.y ')'\"\nbracket-label \" \" \"\" \"; \"\n.R2\n";
const RECORD: &str = "%A J. Hale\n%T On Soundings\n%D 1871\n";

#[test]
fn delimiters_are_known_however_eqn_learns_them() {
    for (equations, options) in [
        (".EQ\ninclude \"signs\"\n.EN\n", ""),
        (".EQ\ngsize 10 delim\n@#\n.EN\n", ""),
        (".EQ\ndefine signs 'delim @#'\n.EN\n.EQ\nsigns\n.EN\n", ""),
        (
            ".EQ\ndelim @#\n.EN\n.EQ\ndelim off\n.EN\n.EQ\ndelim on\n.EN\n",
            "",
        ),
        (".ig\n.EQ\ndelim @#\n.EN\n..\n", ""),
        ("", "-Mmacros"),
    ] {
        let folder = Folder::with(format!("{equations}.ll 16P\n{SUM}{PROSE}{SUM}"))
            .file("signs", "delim @#\n")
            .file("macros/eqnrc", ".EQ\ndelim @#\n.EN\n");
        let set = folder
            .piped(&format!("-e {options}"))
            .planned(1)
            .lacks("sub");
        assert_eq!(set.troff.matches("@ h sub 1 + h sub 2 #").count(), 2);
    }
}

#[test]
fn a_word_in_an_equation_sets_no_delimiters() {
    let folder = Folder::with(format!(".EQ\n\"see delim th above\"\n.EN\n{}", column()));
    assert!(folder.piped("-e").unplanned.is_empty());
}

#[test]
fn drawings_are_not_filled() {
    let molecule =
        "ring pointing up\nbond 60 ; OH\nbond down ; NH2\nbond left ; CH3\nbond 30 ; Cl\n";
    let drawing = "sungremlinfile\n0 0.0 0.0\nVECTOR\n0.0 0.0\n40.0 90.0\n*\n3 0\n0\n-1\n";
    for (option, block) in [
        ("-j", format!(".cstart\n{molecule}.cend\n")),
        ("-j", format!(".PS\nbegin chem\n{molecule}end\n.PE\n")),
        (
            "-g",
            ".GS\nheight 1\nwidth 1\nnarrow 2\nmedium 4\nthick 6\nfile mast\n.GE\n".into(),
        ),
    ] {
        let folder = Folder::with(format!(".LP\n{PROSE}{block}.LP\n{PROSE}")).file("mast", drawing);
        let options = format!("-ms -rLL=14P {option}");
        assert!(folder.piped(&options).planned(2).troff.contains(&block));
        folder.run("-rLL=14P", &options).planned(2);
    }
    // grap is not installed with groff.
    let graph = ".G1\nframe ht 1 wid 2\nlabel bot \"Hours\"\n0 4\n1 5\n2 7\n3 6\n4 3\n5 1\n.G2\n";
    let folder = Folder::with(format!(".ll 9P\n{graph}{}", column()));
    let filled = folder.kpfill("-G doc").succeeded().text();
    assert!(filled.contains(graph) && filled.contains(".kp-spread"));
    let told = folder.kpfill("--run -z --stats doc").succeeded().stderr;
    assert!(told.contains("doc:2: this is for grap"), "{told}");
}

#[test]
fn a_macro_that_only_has_a_preprocessors_name_is_the_documents() {
    let folder = Folder::with(format!(".de PS\n.sp\n..\n{0}.PS\n{0}", column()));
    folder.piped("").planned(2);
    folder.run("", "").planned(2);
}

#[test]
fn a_picture_for_a_preprocessor_that_is_not_named_is_listed() {
    let folder = Folder::with(format!(
        ".de PS\n..\n.de PE\n..\n.PS\n{PROSE}.PE\n{}",
        column()
    ));
    assert_eq!(folder.piped("-t").left("doc:5", "pic").planned, 1);
}

#[test]
fn a_citation_follows_any_line() {
    for line in ["\\\n", "as \\\n", "as\n.lf 40\n", ".I as \"\"\n"] {
        let cited = format!("{PROSE}{line}.[\n{RECORD}.]\nsays.\n");
        let folder = Folder::with(format!("{STYLE}.LP\n{cited}"));
        // With -R the note is planned too. Without it, the citation is left for groff's refer.
        for planned_for in ["-ms -R", "-ms"] {
            let set = folder
                .piped_as(planned_for, "-ms -R", "doc")
                .has("says.Hale(1871)J.");
            assert!(set.planned >= 1 && set.unplanned.is_empty(), "{line}");
            assert_eq!(set.troff.contains("%A"), planned_for == "-ms");
        }
    }
}

#[test]
fn a_label_may_be_broken_like_any_text() {
    let cited = format!("as was shown\n.[\n{RECORD}.]\n").repeat(9);
    let folder = Folder::with(format!("{STYLE}.R1\naccumulate\n.R2\n.LP\n{cited}"));
    for set in [
        folder.piped("-ms -R -rLL=13P"),
        folder.run("-rLL=13P", "-ms -R -rLL=13P"),
    ] {
        assert!(
            set.planned >= 1 && set.unplanned.is_empty(),
            "{:?}",
            set.unplanned
        );
    }
}

#[test]
fn citations_are_kept_for_a_refer_that_has_the_database() {
    let folder = Folder::with(format!(".LP\n{PROSE}.[\nhale\n.]\n")).file("works", RECORD);
    let plain = folder.pipeline("refer -e -p works doc | groff -Z -ms");
    assert!(plain.contains("Soundings"));
    for pipeline in [
        "kpfill -ms doc | refer -e -p works | groff -Z -ms",
        "kpfill -ms -R doc | refer -e -p works | groff -Z -ms",
        "refer -e -p works doc | kpfill -ms -R | groff -Z -ms -R",
    ] {
        assert_eq!(folder.pipeline(pipeline), plain, "{pipeline}");
    }
    assert!(folder.piped("-ms -R").troff.contains(".kp-spread"));
    let folder = folder.env("REFER", "works");
    assert!(folder.piped("-ms -R").has("Soundings").planned >= 1);
}

#[test]
fn preconv_never_sees_a_database() {
    let folder = Folder::with(format!(
        ".R1\ndatabase works\n.R2\n.LP\n{PROSE}.[\nmaree\n.]\n"
    ))
    .file("works", b"%K maree\n%A J. Hale\n%T Mar\xE9es\n%D 1871\n");
    assert!(folder.piped("-ms -R -Kutf8").has("Mar<'e>es").planned >= 1);
}

#[test]
fn an_indented_line_is_text_whatever_it_begins_with() {
    for request in [".ad r", ".ex", ".ll 9P", "'nf"] {
        let folder = Folder::with(format!("Type this:\n   {request}\n{}", column()));
        folder.piped("").planned(3);
    }
}

#[test]
fn chem_trims_every_line_and_so_joins_two_paragraphs() {
    let document = format!(".ll 13P\n{PROSE}\n   ebb\\\n and flood\\\n\n{PROSE}");
    Folder::with(document).piped("-j").planned(1);
}
