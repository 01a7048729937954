//! `--report`: what the page holds, and what a browser makes of it.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::*;

fn report(dir: &Path, document: &str, options: &str) -> Ran {
    let mut command = kpfill_command(&format!("{options} --report=page.html"));
    run(command.current_dir(dir), document)
}

/// The page's elements once its script has run, without the scripts.
fn rendered(document: &str, options: &str) -> String {
    let dir = tempfile::tempdir().unwrap();
    report(dir.path(), document, options).succeeded();
    let dom = dump(dir.path(), "page.html");
    dom.split("<script").next().unwrap().into()
}

fn dump(dir: &Path, page: &str) -> String {
    let mut browser = Command::new("chromium");
    // Chromium's sandbox does not start for root, as which CI runs.
    browser.args(["--headless", "--no-sandbox", "--disable-gpu", "--dump-dom"]);
    browser.args([
        "--disable-background-networking",
        "--user-data-dir=profile",
        "--allow-file-access-from-files",
        page,
    ]);
    run(browser.current_dir(dir), "").succeeded().text()
}

#[test]
fn both_settings_are_drawn_and_markup_in_the_document_stays_text() {
    let markup = "</script><b>bold</b><!--&amp;";
    let document = format!("{}.LP\n.nf\n{markup}\n", paragraphs(2));
    let dom = rendered(&document, "-ms -rLL=16P");
    assert!(
        dom.contains("groff, page 1") && dom.contains("kpfill, page 1"),
        "{dom}"
    );
    assert!(dom.contains("<title>Gaps of"), "lines are tinted");
    let escaped = "&lt;/script&gt;&lt;b&gt;bold&lt;/b&gt;&lt;!--&amp;amp;";
    assert_eq!(dom.matches(escaped).count(), 2, "{dom}");
    assert!(!dom.contains("<b>"));
}

#[test]
fn the_worst_line_comes_with_its_source_and_advice() {
    let document = format!(
        "{}.LP\nWe sat in a\n\\%harbourmastersofficebuilding.\n",
        paragraphs(1)
    );
    let dom = rendered(&document, "-ms -rLL=12P");
    let (_, worst) = dom.split_once("Worst lines").unwrap();
    assert!(worst.contains("-:10<code>We sat in a</code>"), "{worst}");
    assert!(
        worst.contains("Put \\% in \"harbourmastersofficebuilding.\", after"),
        "{worst}"
    );
}

#[test]
fn the_page_needs_no_other_file_and_the_document_still_comes_out() {
    let dir = tempfile::tempdir().unwrap();
    let ran = report(dir.path(), &paragraphs(2), "-ms").succeeded();
    assert_eq!(ran.stdout, fill(paragraphs(2), "-ms"));
    let page = fs::read_to_string(dir.path().join("page.html")).unwrap();
    assert!(
        !["src=", "href=", "url("]
            .iter()
            .any(|link| page.contains(link))
    );
}

#[test]
fn it_opens_on_the_first_page_with_justified_text() {
    let document = format!(
        ".LP\nA title\n.bp\n.LP\nFor my aunt\n.bp\n{}",
        paragraphs(2)
    );
    let dom = rendered(&document, "-ms");
    assert!(dom.contains("kpfill, page 3"), "{dom}");
}

#[test]
fn it_fits_a_narrow_window() {
    let dir = tempfile::tempdir().unwrap();
    let document = format!("{}.LP\nWe sat in \\%{}.\n", paragraphs(2), "m".repeat(99));
    report(dir.path(), &document, "-ms -rLL=12P").succeeded();
    // A headless window cannot be as narrow as a frame can.
    let frame = r#"<iframe src="page.html" width="420" height="9000" frameborder="0"
        onload="document.title = 'width ' + this.contentDocument.documentElement.scrollWidth">"#;
    fs::write(dir.path().join("frame.html"), frame).unwrap();
    let dom = dump(dir.path(), "frame.html");
    assert!(dom.contains("<title>width 420</title>"), "{dom}");
}

#[test]
fn faults_at_page_ends_are_marked_on_their_pages() {
    let text = format!(".ll 13P\n.hy 6\n{}", PROSE.repeat(3));
    let lines = set(fill(&text, ""), "").lines.len();
    // The first page has room for only the first line of the second paragraph.
    let document = format!(".pl {}v\n{text}.br\n{PROSE}", lines + 1);
    let left = rendered(&document, "--pages --page-limit=0");
    assert!(
        left.contains("class=\"mark\"") && left.contains(">orphan</text>"),
        "{left}"
    );
    assert!(left.contains("Page 1: orphan. "), "{left}");
    let mended = rendered(&document, "--pages --page-limit=10000000");
    assert!(mended.contains("class=\"mark mended\""), "{mended}");
    assert!(mended.contains("Page ends that were mended"), "{mended}");
}
