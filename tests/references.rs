//! Forward references, with `--output` and through pdfmom.

mod common;

use std::fs;
use std::process::Command;

use common::*;

const TITLE: &str = "Harbour depths";

/// A mom document whose first paragraph names a heading that comes later.
fn forward(title: &str) -> String {
    let (first, rest) = PROSE.split_once('\n').unwrap();
    format!(
        ".PRINTSTYLE TYPESET\n.L_MARGIN 2i\n.R_MARGIN 3i\n.START\n.PP\n{first}\nas is told in\n\
         .PDF_LINK depths SUFFIX , *\n{rest}.HEADING 1 NAMED depths \"{title}\"\n.PP\n{PROSE}"
    )
}

/// The text of the PDF that `--output` makes, and what was said meanwhile.
fn built(document: &str, options: &str) -> (String, String) {
    let dir = tempfile::tempdir().unwrap();
    let mut command = kpfill_command(&format!("--output doc.pdf -rkp-verbose=1 {options}"));
    let ran = run(command.current_dir(&dir), document).succeeded();
    let pdf = fs::read(dir.path().join("doc.pdf")).unwrap();
    (pdf_text(&pdf), ran.stderr)
}

fn pdfmom(document: impl AsRef<[u8]>, options: &str) -> (String, String) {
    let dir = tempfile::tempdir().unwrap();
    let mut command = Command::new("pdfmom");
    command
        .arg("-rkp-verbose=1")
        .args(options.split_whitespace());
    let ran = run(command.current_dir(&dir), document).succeeded();
    (pdf_text(&ran.stdout), ran.stderr)
}

/// A text without its breaks and spacing.
fn letters(text: &str) -> String {
    let text = text.replace('ﬁ', "fi").replace('ﬂ', "fl");
    text.chars()
        .filter(|letter| letter.is_alphanumeric())
        .collect()
}

#[test]
fn a_forward_link_is_as_from_pdfmom_in_a_planned_paragraph() {
    let document = forward(TITLE);
    let (alone, warnings) = pdfmom(&document, "");
    let (text, told) = built(&document, "");
    assert_eq!(letters(&text).matches(&letters(TITLE)).count(), 2, "{text}");
    assert_eq!(letters(&text), letters(&alone));
    assert_eq!(told.lines().count(), warnings.lines().count(), "{told}");
    let (_, told) = built(&document, "--stats");
    assert!(told.contains("left to groff: 0 paragraphs"), "{told}");

    let (piped, told) = pdfmom(fill(&document, "-mom -Tpdf"), "");
    assert_eq!(piped, text);
    assert!(!told.contains("kpfill"), "{told}");
}

#[test]
fn the_same_pipe_into_groff_is_planned_for_what_groff_sets() {
    let document = forward(TITLE) + "\\[unknown]\n";
    let check = assert_sound(&document, "-mom -Tpdf", "");
    line_with(&check.filled.proof, "Unknown");
    let place = format!(":{}: warning", document.lines().count());
    let told = groff(fill(&document, "-mom -Tpdf"), "-mom -Tpdf -z").stderr;
    assert!(told.contains(&place), "{told}");
}

#[test]
fn a_link_keeps_its_accents() {
    let title = "Les marées à Škoda";
    let document = forward(title);
    let piped = pdfmom(fill(&document, "-Kutf8 -mom -Tpdf"), "-Kutf8");
    for (text, told) in [built(&document, ""), piped] {
        assert_eq!(letters(&text).matches(&letters(title)).count(), 2, "{text}");
        assert!(!told.contains("kpfill"), "{told}");
    }
}

#[test]
fn labels_and_the_table_of_contents_are_as_from_pdfmom() {
    let document = format!(
        ".TITLE Soundings\n.PRINTSTYLE TYPESET\n.AUTOLABEL_TABLES\n.AUTO_RELOCATE_TOC TOP\n.START\n\
         .HEADING 1 Ledgers\n.PP\nSee table \\*[depths] below.\n{PROSE}.NEWPAGE\n.HEADING 1 Depths\n\
         .TS H TARGET depths\ntab(;);\nl l.\nplace;depth\n.TH\nnorth;deep\n.TE\n.TOC\n"
    );
    let (text, told) = built(&document, "");
    assert!(
        text.contains("See table 1 below") && !told.contains("kpfill"),
        "{text}{told}"
    );
    assert!(text.find("Contents").unwrap() < text.find("See table").unwrap());
    assert_eq!(letters(&text), letters(&pdfmom(&document, "-t").0));
}

#[test]
fn a_page_number_is_that_of_the_planned_document() {
    let document = format!(
        ".pl 4i\n.LP\nSee page \\*[end].\n{}.tm .ds end \\n%\nFinis\n",
        paragraphs(9)
    );
    let (text, told) = built(&document, "-rLL=14P");
    let page = text.split('\x0C').position(|page| page.contains("Finis"));
    assert!(
        text.contains(&format!("See page {}.", page.unwrap() + 1)),
        "{text}"
    );
    assert_eq!(told, "");
}

#[test]
fn a_reference_that_never_settles_is_reported() {
    let document = ".if !d count .ds count x\n.LP\n\\*[count]\n.tm .ds count \\*[count]x\n";
    let (_, told) = built(document, "");
    assert!(told.contains("the references still change"), "{told}");
}

#[test]
fn a_link_in_ms_is_resolved() {
    let document = format!(
        "{}.pdfhref L -D depths\n{}.pdfhref M -N depths -- {TITLE}\n",
        paragraphs(1),
        paragraphs(1)
    );
    let (text, told) = built(&document, "");
    assert!(letters(&text).contains(&letters(TITLE)), "{text}");
    assert!(!told.contains("kpfill"), "{told}");
}

#[test]
fn postscript_has_the_text_of_links_and_of_the_contents() {
    let document =
        forward(TITLE) + ".PDF_WWW_LINK http://example.org PREFIX ( SUFFIX ) \"Jo's map\"\n.TOC\n";
    let ran = kpfill(&document, "-Tps --output /dev/stdout").succeeded();
    assert!(!ran.stderr.contains("kpfill"), "{}", ran.stderr);
    let pdf = run(Command::new("ps2pdf").args(["-", "-"]), ran.stdout).succeeded();
    let text = pdf_text(&pdf.stdout);
    assert!(text.contains("(Jo’s map)"), "{text}");
    assert_eq!(letters(&text), letters(&pdfmom(&document, "").0));
}

#[test]
fn passes_repeat_only_while_something_changes() {
    let runs = |document: &str| {
        let dir = tempfile::tempdir().unwrap();
        let log = "case \"$*\" in *-V*|*kpfill*) ;; *) echo run >> runs ;; esac";
        script(
            dir.path(),
            "groff",
            &format!("{log}\nPATH=${{PATH#*:}} exec groff \"$@\""),
        );
        let mut command = kpfill_command("--output doc.pdf");
        command.env("PATH", path_with(dir.path())).current_dir(&dir);
        run(&mut command, document).succeeded();
        fs::read_to_string(dir.path().join("runs"))
            .unwrap()
            .lines()
            .count()
    };
    let unlinked = format!(".PRINTSTYLE TYPESET\n.START\n{}", paragraphs(1));
    let counts = [&paragraphs(1), &unlinked, &forward(TITLE)].map(|document| runs(document));
    assert_eq!(counts, [1, 3, 4]);
}

#[test]
fn a_link_without_a_target_is_named_as_such() {
    let (_, told) = built(&forward(TITLE).replace("NAMED depths", "NAMED other"), "");
    let warning = ": warning: the document has no target for this link\n";
    assert!(told.contains(warning) && !told.contains("pdfmom"), "{told}");
}

/// Before groff 1.24, man makes no links in a PDF.
#[test]
fn a_manual_page_links_to_a_later_one_where_groff_can() {
    let pages = ".TH a 1\n.SH SEE\n.ie d MR .MR b 1\n.el .BR b (1)\n.TH b 1\n.SH NAME\nb\n";
    let dir = tempfile::tempdir().unwrap();
    let mut build = kpfill_command("--output doc.pdf");
    run(build.current_dir(&dir), pages).succeeded();
    let mut links = Command::new("pdftohtml");
    links.args(["-xml", "-stdout", "doc.pdf"]).current_dir(&dir);
    let xml = run(&mut links, "").succeeded().text();
    assert_eq!(xml.contains("#2\">"), groff_is_at_least(1, 24), "{xml}");
}
