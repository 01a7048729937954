//! The manual page and the shell completions.

use std::io::{self, Write};

use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, italic, roman};

use super::definition::{EXAMPLES, command};

const DESCRIPTION: &str = "\
kpfill reads a troff document and writes it again with every line break chosen for the paragraph \
as a whole, and with each line's slack divided between its word gaps and its letters. \
It asks groff for the measure, font and size of each paragraph, so it works with any macro \
package. What it cannot plan is left to groff.

Give it the options that groff gets, or let --run start groff. \
With none, it recognises the macro package, the preprocessors and the encoding from the document.";

const ENVIRONMENT: [(&str, &str); 3] = [
    (
        "KPFILL_TIMEOUT",
        "How many seconds groff may be silent before it is taken to hang. The default is 10.",
    ),
    (
        "GROFF_TYPESETTER, GROFF_ENCODING",
        "The defaults of -T and -K, as for groff.",
    ),
    (
        "GROFF_FONT_PATH, GROFF_TMAC_PATH",
        "More directories of fonts and of macros, as for groff.",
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
    for &(term, meaning) in entries {
        roff.control("TP", [])
            .text([bold(term)])
            .text([roman(meaning)]);
    }
    roff
}

pub fn write_completions(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics if it cannot write, and a vector never refuses.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "kpfill", &mut script);
    out.write_all(&script)
}
