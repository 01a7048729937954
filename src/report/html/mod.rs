//! One self-contained page that shows what kpfill did to a document.

mod drawing;
mod findings;

use serde_json::json;

use super::check::Check;
use super::check::source::Source;
use super::check::spacing::{LOOSE, TIGHT};
use super::pages::PageEnd;
use super::remark::Remark;
use super::stats::Stats;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The document's text reaches the page only as JSON, and the script puts it only in text nodes.
pub fn report(
    title: &str,
    check: &Check,
    stats: &Stats,
    page_ends: &[PageEnd],
    remarks: &[Remark],
    source: &Source,
) -> String {
    let settings = check.settings().map(|(name, setting)| {
        json!({
            "name": name,
            "figures": setting.spacing.cells(),
            "drawing": drawing::draw(setting),
        })
    });
    let data = json!({
        "title": title,
        "sound": check.sound,
        "verdict": check.verdict(),
        "loose": LOOSE,
        "tight": TIGHT,
        "stats": { "paragraphs": stats.planned_paragraphs, "lines": stats.planned_lines },
        "settings": settings,
        "sections": findings::sections(check, stats, page_ends, remarks, source),
        "marks": findings::marks(check, page_ends),
    });
    // Only `<` can end a script element, and in JSON it occurs only inside strings.
    let data = data.to_string().replace('<', "\\u003c");
    format!(
        "{PAGE}<style>\n{STYLE}</style>\n\
         <script id=\"data\" type=\"application/json\">{data}</script>\n\
         <script>\n{SCRIPT}</script>\n"
    )
}
