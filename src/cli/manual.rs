//! The manual page.

use std::io::{self, Write};

use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, italic, roman};

use super::definition::{EXAMPLES, command};

const DESCRIPTION: &str = "\
kpfill reads a troff document and writes it again with every line break chosen for the paragraph \
as a whole, and with each line's slack divided between its word gaps and its letters. \
It asks groff for the measure, font and size of each paragraph, so it works with any macro \
package. What it cannot plan is left to groff.

As a filter, give it the options that groff gets. With none, it recognises the macro package, the \
preprocessors and the encoding from the document.

With --output it runs groff itself, as often as forward references need, and the file's extension \
chooses the device. The file is replaced only if groff has set the whole document, and never if it \
is an input.";

const VALUES: [(&str, &str); 6] = [
    (
        "LENGTH",
        "A number with one of troff's scaling indicators: i, c, p, P, m, n, M or u. \
         A bare number is in ems.",
    ),
    (
        "RATIO",
        "A decimal, a percentage or a fraction: 0.5, 50% or 1/2.",
    ),
    (
        "GLUE",
        "WIDTH plus STRETCH minus SHRINK, as in TeX. The last two parts are optional.",
    ),
    (
        "Cost, demerits",
        "Each line and each break has a cost in demerits, and the breaks with the least total are \
         chosen. Raise a cost to see less of that fault.",
    ),
    (
        "Badness",
        "As in TeX: 0 for a line with natural gaps, and 100 for one that has used all their \
         stretch or shrink.",
    ),
    (
        "(preset tex), (schaffter)",
        "A parameter that is marked so has no effect under the other presets or the other \
         algorithm.",
    ),
];

const SETTING_EXAMPLE: &str = ".if d kpfill .kpfill microtype next looseness=1";

const SETTINGS: &str = "\
A document can set any of the parameters, language and pages among them, under the name of its \
option. The macro kpfill exists \
only while kpfill reads the document, so groff skips such a line without a warning. \
A setting that is refused is named with its place; the document is still written, and the exit \
status is 1. The arguments are these:";

const SETTING_WORDS: [(&str, &str); 6] = [
    (
        "name=value",
        "Sets a parameter for the paragraphs that begin after it.",
    ),
    ("name, no-name", "Switches a parameter on or off."),
    (
        "off, on",
        "Leaves paragraphs to groff, or plans them again.",
    ),
    (
        "next",
        "The arguments after it hold only for the next paragraph to begin.",
    ),
    (
        "this",
        "They hold for the paragraph in progress, or for the next if there is none.",
    ),
    (
        "penalty=N",
        "The cost of a break at the gap just before: from -10000, which forces it, to 10000, \
         which forbids it.",
    ),
];

const ENVIRONMENT: [(&str, &str); 5] = [
    (
        "KPFILL_TIMEOUT",
        "How many seconds groff may be silent before it is taken to hang. The default is 10.",
    ),
    (
        "GROFF_TYPESETTER, GROFF_ENCODING",
        "The defaults of -T and -K, as for groff.",
    ),
    ("REFER", "The default database, as for refer."),
    (
        "GROFF_FONT_PATH, GROFF_TMAC_PATH",
        "More directories of fonts and of macros, as for groff.",
    ),
    (
        "GROFF_BIN_PATH, GROFF_COMMAND_PREFIX",
        "Where troff and the preprocessors are, and how their names begin, as for groff.",
    ),
];

const EXIT_STATUS: [(&str, &str); 4] = [
    (
        "0",
        "Success, or the reader of the output went away. With --run, the status is groff's.",
    ),
    ("1", "An error, which is explained on standard error."),
    ("2", "A mistake on the command line."),
    ("3", "--check found a difference."),
];

pub fn write_page(out: &mut dyn Write) -> io::Result<()> {
    // The generator would leave out the text of every option that the short help hides.
    let command = command()
        .mut_args(|option| option.hide_short_help(false))
        .long_about(DESCRIPTION);
    let page = Man::new(command).title("KPFILL").manual("User Commands");
    page.render_title(out)?;
    page.render_name_section(out)?;
    // clap's own synopsis would spell out more than a hundred options.
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]);
    synopsis.text([
        bold("kpfill"),
        roman(" ["),
        italic("OPTIONS"),
        roman("] ["),
        italic("FILE"),
        roman("]..."),
    ]);
    synopsis.to_writer(out)?;
    page.render_description_section(out)?;
    list("EXAMPLES", &EXAMPLES).to_writer(out)?;
    page.render_options_section(out)?;
    list("VALUES", &VALUES).to_writer(out)?;
    let mut settings = Roff::new();
    settings.control("SH", ["SETTINGS IN A DOCUMENT"]);
    settings.text([bold(SETTING_EXAMPLE)]);
    settings.control("PP", []).text([roman(SETTINGS)]);
    add_entries(&mut settings, &SETTING_WORDS);
    settings.to_writer(out)?;
    list("ENVIRONMENT", &ENVIRONMENT).to_writer(out)?;
    list("EXIT STATUS", &EXIT_STATUS).to_writer(out)?;
    let mut see_also = Roff::new();
    see_also
        .control("SH", ["SEE ALSO"])
        .text([bold("groff"), roman("(1)")]);
    see_also.to_writer(out)
}

fn list(heading: &str, entries: &[(&str, &str)]) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", [heading]);
    add_entries(&mut roff, entries);
    roff
}

fn add_entries(roff: &mut Roff, entries: &[(&str, &str)]) {
    for &(term, meaning) in entries {
        roff.control("TP", [])
            .text([bold(term)])
            .text([roman(meaning)]);
    }
}
