//! The shell completions.

use std::io::{self, Write};

use clap::Command;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use super::definition::command;
use crate::settings::PARAMETERS;

/// The devices that come with groff.
const DEVICES: &str = "pdf ps dvi utf8 ascii latin1 html xhtml lbp lj4 X75 X75-12 X100 X100-12";

/// The commoner of the languages that groff or TeX has patterns for.
const LANGUAGES: &str = "auto af bg ca cs cy da de el en en-gb en-us eo es et eu fi fr ga gl hr \
    hu id is it la lt lv nb nl nn pl pt ro ru sk sl sv tr uk";

/// clap's script offers values only after a space, and options in place of the files.
const BASH: &str = r#"
_kpfill_words() {
    local word=$2 before=$3 option=
    if [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD-2]}
    elif [[ $word == -T?* ]]; then
        option=-T before=-T word=${word#-T}
    fi
    # It takes the first argument for an option, whatever that looks like.
    local COMP_WORDS=("$1" -- "$word") COMP_CWORD=2
    _kpfill "$1" "$word" "$before"
    COMPREPLY=("${COMPREPLY[@]/#/$option}")
    [[ $2 == -* || ${COMPREPLY[0]-} != -* ]] || COMPREPLY=()
}
complete -F _kpfill_words -o bashdefault -o default kpfill
"#;

pub fn write(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics if it cannot write, and a vector never refuses.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut with_values(), "kpfill", &mut script);
    if shell == Shell::Bash {
        script.extend(BASH.bytes());
    }
    out.write_all(&script)
}

/// The real parser lists no values, since it takes more than these or words its own refusal.
fn with_values() -> Command {
    let chosen = PARAMETERS.iter().filter(|parameter| !parameter.is_switch);
    let chosen = chosen.map(|parameter| (parameter.name, (parameter.choices)()));
    let open = [("T", DEVICES), ("language", LANGUAGES)];
    let open = open.map(|(name, values)| (name, values.split(' ').collect()));
    let lists = chosen.chain(open).filter(|(_, values)| !values.is_empty());
    lists.fold(command(), |command, (name, values)| {
        command.mut_arg(name, |option| {
            option.value_parser(PossibleValuesParser::new(values))
        })
    })
}
