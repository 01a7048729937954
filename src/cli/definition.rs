//! The command's options, from which the parser, `--help`, the manual page and the shell
//! completions are all made.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgGroup, Command, ValueHint, value_parser};
use clap_complete::Shell;

use crate::settings::{PARAMETERS, Parameter, Settings};

/// Each example, and what it does.
pub const EXAMPLES: [(&str, &str); 3] = [
    ("kpfill < doc.ms | groff -ms > doc.ps", "as a filter"),
    (
        "kpfill --output doc.pdf doc.mom",
        "from the source to the finished document",
    ),
    (
        "kpfill --check --report=doc.html doc.ms",
        "compare with groff alone",
    ),
];

const SUMMARY: &str = "\
groff's options are spelled as for groff: -ms -t -e -Tpdf -rLL=20P and so on.
--help-all lists them, with every parameter of line breaking.";

const IN_DOCUMENTS: &str = "\
A LENGTH takes troff's scaling indicators, a RATIO is written 0.5, 50% or 1/2, and GLUE as in TeX.
Costs are in demerits, and the breaks that cost least are chosen. A parameter that names a preset
or an algorithm in parentheses has no effect under the others.
A document can set any parameter for itself: .if d kpfill .kpfill microtype looseness=1
kpfill(1), which --manual prints, tells how.";

/// One of groff's options: its letter, the name of its value if it takes one, and its help.
type GroffOption = (char, Option<&'static str>, &'static str);

/// The options that the probe is given too.
const PLANNED_FOR: [GroffOption; 17] = [
    (
        'm',
        Some("NAME"),
        "Load a macro package; by default it is recognised from the document",
    ),
    ('T', Some("DEVICE"), "Plan for this output device"),
    ('r', Some("NAME=N"), "Set a register"),
    ('d', Some("NAME=TEXT"), "Define a string"),
    ('f', Some("FAMILY"), "Start with this font family"),
    ('n', Some("NUMBER"), "Number the first page"),
    ('F', Some("DIR"), "Look here first for fonts and devices"),
    ('M', Some("DIR"), "Look here first for macro packages"),
    ('I', Some("DIR"), "Look here first for the files of .so"),
    ('K', Some("ENCODING"), "Read the input in this encoding"),
    (
        'k',
        None,
        "Plan for a groff that runs preconv, to decode the input",
    ),
    ('t', None, "Plan for a groff that runs tbl, for tables"),
    ('e', None, "Plan for a groff that runs eqn, for equations"),
    ('p', None, "Plan for a groff that runs pic, for pictures"),
    ('R', None, "Plan for a groff that runs refer, for citations"),
    (
        's',
        None,
        "Plan for a groff that runs soelim, to include files first",
    ),
    ('C', None, "Use compatibility mode"),
];

/// The options that only `--run` and `--output` pass on.
pub const PASSED_ON: [GroffOption; 22] = [
    ('P', Some("ARG"), "Pass an argument to the postprocessor"),
    ('o', Some("LIST"), "Put out only these pages, such as 1,3-5"),
    ('w', Some("NAME"), "Enable a category of warnings"),
    ('W', Some("NAME"), "Disable a category of warnings"),
    ('D', Some("ENCODING"), "Give preconv a default encoding"),
    ('L', Some("ARG"), "Pass an argument to the print spooler"),
    ('a', None, "Put out a plain-text approximation"),
    ('b', None, "Print a backtrace with each diagnostic"),
    ('c', None, "Start with colour off"),
    ('E', None, "Hide troff's error messages"),
    ('g', None, "Run grn"),
    ('G', None, "Run grap"),
    ('j', None, "Run chem"),
    ('J', None, "Run ideal"),
    ('l', None, "Send the output to the print spooler"),
    ('N', None, "Allow no newline between eqn's delimiters"),
    ('S', None, "Use safer mode, which is the default"),
    ('U', None, "Use unsafe mode; planning and --check never do"),
    ('V', None, "Print groff's pipeline instead of running it"),
    ('X', None, "Preview with gxditview"),
    ('z', None, "Put out nothing but diagnostics"),
    ('Z', None, "Put out troff's intermediate output"),
];

/// Those of them that bear on what is set or what is reported, and so go to `--check` too.
pub const CHECKED: &str = "wWcDgGjJN";

/// The whole command. `-h` shows what is not hidden from the short help.
pub fn command() -> Command {
    let examples = EXAMPLES
        .map(|(example, purpose)| format!("  {example:41}{purpose}\n"))
        .concat();
    let template = format!(
        "{{about}}\n\n{examples}\n{{usage-heading}} {{usage}}\n\n{{all-args}}{{after-help}}"
    );
    let files = Arg::new("files")
        .value_name("FILE")
        .action(ArgAction::Append);
    let files = files
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::FilePath);
    Command::new("kpfill")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Set whole paragraphs for groff")
        .help_template(template)
        .after_help(SUMMARY)
        .after_long_help(IN_DOCUMENTS)
        .max_term_width(100)
        .args_override_self(true)
        .disable_help_flag(true)
        .disable_version_flag(true)
        .arg(rare(
            files.help("Files to read in order; - or none is standard input"),
        ))
        .args(own_options())
        .group(
            ArgGroup::new("figures")
                .args(["check", "stats"])
                .multiple(true),
        )
        .next_help_heading("Parameters")
        .args(PARAMETERS.iter().flat_map(parameter))
        .next_help_heading("groff's options that affect the plan")
        .args(PLANNED_FOR.map(groff_option))
        .arg(groff_option((
            'i',
            None,
            "Read standard input after the files",
        )))
        .next_help_heading("groff's options that --run and --output pass on")
        .args(PASSED_ON.map(groff_option))
}

fn rare(argument: Arg) -> Arg {
    argument.hide_short_help(true)
}

fn switch(name: &str, help: &str) -> Arg {
    let argument = Arg::new(name.to_owned()).long(name.to_owned());
    argument.help(help.to_owned()).action(ArgAction::SetTrue)
}

fn valued(name: &str, value_name: &'static str, help: &str) -> Arg {
    switch(name, help)
        .action(ArgAction::Set)
        .value_name(value_name)
}

fn file(name: &str, help: &str) -> Arg {
    let argument = valued(name, "FILE", help).value_parser(value_parser!(PathBuf));
    argument.value_hint(ValueHint::FilePath)
}

fn own_options() -> [Arg; 15] {
    let completions = valued("completions", "SHELL", "Print completions for a shell");
    [
        file(
            "output",
            "Make the finished document: a .pdf, .ps, .dvi or .txt file",
        )
        .conflicts_with_all(["check", "report", "a", "l", "V", "X", "z", "Z"]),
        switch("watch", "Make it again whenever one of its files changes").requires("output"),
        rare(file(
            "deps",
            "List the files that --output reads, as rules for make",
        ))
        .requires("output"),
        switch("run", "Run groff on the result, with the same options"),
        switch(
            "check",
            "Set the document with and without kpfill, and compare",
        )
        .conflicts_with("run"),
        file(
            "report",
            "Show the pages with and without kpfill, in an HTML file",
        ),
        switch("stats", "Tell what was planned and what was left to groff"),
        rare(switch("json", "Print --check and --stats as JSON").requires("figures")),
        rare(file(
            "patterns",
            "Hyphenate by these TeX patterns, whatever the document asks for",
        )),
        rare(switch(
            "trace",
            "Show how each paragraph was broken, on standard error",
        )),
        rare(switch("manual", "Print the manual page, kpfill(1)")),
        rare(completions.value_parser(value_parser!(Shell))),
        rare(
            switch("help", "Show the everyday options")
                .short('h')
                .action(ArgAction::HelpShort),
        ),
        rare(switch("help-all", "Show every option").action(ArgAction::HelpLong)),
        rare(
            switch("version", "Show the version")
                .short('v')
                .action(ArgAction::Version),
        ),
    ]
}

/// The name of the flag that turns a switch off.
pub fn negation(name: &str) -> String {
    format!("no-{name}")
}

fn parameter(parameter: &'static Parameter) -> Vec<Arg> {
    let Parameter {
        name,
        help,
        default,
        everyday,
        ..
    } = *parameter;
    let checked = move |value: &str| {
        Settings::default()
            .set(name, value)
            .map(|()| value.to_owned())
    };
    let long_help = match default {
        "" => help.to_owned(),
        _ => format!("{help} [default: {default}]"),
    };
    let argument = valued(name, parameter.value_name, help)
        .long_help(long_help)
        .value_parser(checked);
    if !parameter.is_switch {
        return vec![
            argument
                .allow_hyphen_values(true)
                .hide_short_help(!everyday),
        ];
    }
    // The short help shows only the flag that changes something.
    let is_on = default == "on";
    let on = argument
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("on");
    let undoing = match everyday && is_on {
        true => format!("Do not {}{}", help[..1].to_lowercase(), &help[1..]),
        false => format!("The same as --{name}=off"),
    };
    let off = switch(&negation(name), &undoing).overrides_with(name);
    vec![
        on.hide_short_help(!everyday || is_on),
        off.hide_short_help(!everyday || !is_on),
    ]
}

fn groff_option((letter, value_name, help): GroffOption) -> Arg {
    let argument = rare(Arg::new(letter.to_string()).short(letter).help(help));
    let Some(value_name) = value_name else {
        return argument.action(ArgAction::SetTrue);
    };
    let argument = argument
        .value_name(value_name)
        .action(ArgAction::Append)
        .allow_hyphen_values(true);
    match value_name {
        "DIR" => argument
            .value_parser(value_parser!(PathBuf))
            .value_hint(ValueHint::DirPath),
        _ if PASSED_ON.iter().any(|option| option.0 == letter) => {
            argument.value_parser(value_parser!(OsString))
        }
        _ => argument,
    }
}
