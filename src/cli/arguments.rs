//! Turns the command line into a request.

use std::env;
use std::ffi::OsString;
use std::path::{self, PathBuf};

use clap::ArgMatches;
use clap::error::ErrorKind;
use clap_complete::Shell;

use super::definition::{CHECKED, PASSED_ON, command, negation};
use super::inputs::Identity;
use super::{console, formats, slips};
use crate::Job;
use crate::groff::options::GroffOptions;
use crate::input::Insertions;
use crate::pipeline::Invocation;
use crate::settings::{PARAMETERS, SettingError, Settings};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Filter,
    Run,
    /// Write the finished document to this file.
    Build(PathBuf),
    /// The same, after every change.
    Watch(PathBuf),
    Check,
    Manual,
    Completions(Shell),
}

#[derive(Clone)]
pub struct Request {
    pub action: Action,
    pub job: Job,
    pub invocation: Invocation,
    /// At least one; `-` is standard input.
    pub files: Vec<PathBuf>,
    pub report: Option<PathBuf>,
    pub deps: Option<PathBuf>,
    pub stats: bool,
    pub json: bool,
    /// What `--run` and `--output` give to groff beside the options that were planned for.
    pub for_groff: Vec<OsString>,
    /// What `--check` and `--report` give it.
    pub for_check: Vec<OsString>,
}

impl Request {
    /// Exits after a usage error, or a request for help.
    pub fn from_command_line() -> Request {
        let words: Vec<OsString> = env::args_os().collect();
        let parser = command();
        for hint in slips::hints(&parser, words.get(1..).unwrap_or_default()) {
            console::complain(&hint);
        }
        let request = Request::new(&parser.get_matches_from(words));
        let request =
            request.unwrap_or_else(|error| command().error(ErrorKind::InvalidValue, error).exit());
        if let Some(message) = request.conflict() {
            command().error(ErrorKind::ArgumentConflict, message).exit();
        }
        request
    }

    fn new(matches: &ArgMatches) -> Result<Request, String> {
        let mut files: Vec<PathBuf> = all(matches, "files");
        if files.is_empty() || matches.get_flag("i") {
            files.push("-".into());
        }
        let output: Option<&PathBuf> = matches.get_one("output");
        let action = match (matches.get_one("completions"), output) {
            (Some(&shell), _) => Action::Completions(shell),
            _ if matches.get_flag("manual") => Action::Manual,
            (_, Some(path)) if matches.get_flag("watch") => Action::Watch(path.clone()),
            (_, Some(path)) => Action::Build(path.clone()),
            _ if matches.get_flag("check") => Action::Check,
            _ if matches.get_flag("run") => Action::Run,
            _ => Action::Filter,
        };
        all(matches, "o")
            .iter()
            .try_for_each(slips::check_page_list)?;
        let (mut groff, mut for_groff) = (groff_options(matches), passed_on(matches, |_| true));
        if let Some(path) = output {
            groff.device = Some(formats::device(path, groff.device.as_deref())?);
            if formats::is_text(path) && !matches.contains_id("P") {
                for_groff.push(formats::PLAIN_TEXT.into());
            }
        }
        let files: Vec<_> = files
            .into_iter()
            .map(|file| groff.input_file(file))
            .collect();
        let reads_stdin = files.iter().any(|file| file.as_os_str() == "-");
        let is_whole = |file: &PathBuf| match file.as_os_str() == "-" {
            true => Identity::of_stream(std::io::stdin()).is_some(),
            false => file.is_file(),
        };
        // With a package named, --run keeps pace with a pipe instead of waiting for its end.
        let completes_options = match action {
            Action::Run if !groff.macros.is_empty() && !matches.contains_id("report") => {
                !groff.names_preprocessors() && files.iter().all(is_whole)
            }
            _ => action != Action::Filter,
        };
        let settings = settings(matches).map_err(|refusal| refusal.to_string())?;
        let tells_nothing =
            action != Action::Check && !matches.get_flag("stats") && !matches.contains_id("report");
        Ok(Request {
            invocation: Invocation {
                owns_thread: true,
                reads_ahead: files.iter().all(is_whole),
                options: passed_on(matches, |letter| Invocation::LETTERS.contains(letter)),
                completes_options,
                insertions: (!reads_stdin).then(Insertions::default),
                shows_progress: output.is_some(),
                skips_page_faults: tells_nothing,
                ..Invocation::default()
            },
            job: Job {
                groff,
                language: settings.language().map(String::from),
                pages: settings.mends_pages(),
                settings,
                patterns: matches.get_one("patterns").cloned(),
                trace: matches.get_flag("trace"),
                skip_rivers: tells_nothing,
            },
            action,
            files,
            deps: matches.get_one("deps").cloned(),
            report: matches.get_one("report").cloned(),
            stats: matches.get_flag("stats"),
            json: matches.get_flag("json"),
            for_groff,
            for_check: passed_on(matches, |letter| CHECKED.contains(letter)),
        })
    }

    fn conflict(&self) -> Option<&'static str> {
        let place = |path: &PathBuf| path.canonicalize().or(path::absolute(path)).ok();
        match &self.action {
            Action::Watch(_) if self.files.iter().any(|file| file.as_os_str() == "-") => {
                Some("--watch needs the document in a file, not on standard input")
            }
            Action::Build(path) | Action::Watch(path)
                if self.deps.as_ref().map(place) == Some(place(path)) =>
            {
                Some("--deps and --output name the same file")
            }
            _ => (self.report_would_replace_input())
                .then_some("--report names an input file, which it would overwrite"),
        }
    }

    fn report_would_replace_input(&self) -> bool {
        let report = self
            .report
            .as_ref()
            .and_then(|path| path.canonicalize().ok());
        report.is_some()
            && self
                .files
                .iter()
                .any(|file| file.canonicalize().ok() == report)
    }
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches
        .get_many(name)
        .into_iter()
        .flatten()
        .cloned()
        .collect()
}

fn groff_options(matches: &ArgMatches) -> GroffOptions {
    let last = |name| all::<String>(matches, name).pop();
    let usual_encoding = env::var("GROFF_ENCODING")
        .ok()
        .filter(|name| !name.is_empty());
    GroffOptions {
        macros: all(matches, "m"),
        device: last("T"),
        registers: all(matches, "r"),
        strings: all(matches, "d"),
        family: last("f"),
        first_page: last("n"),
        font_dirs: all(matches, "F"),
        macro_dirs: all(matches, "M"),
        include_dirs: all(matches, "I"),
        preconv: matches.get_flag("k"),
        encoding: last("K").or(usual_encoding),
        tbl: matches.get_flag("t"),
        eqn: matches.get_flag("e"),
        pic: matches.get_flag("p"),
        refer: matches.get_flag("R"),
        soelim: matches.get_flag("s"),
        compatible: matches.get_flag("C"),
    }
}

fn settings(matches: &ArgMatches) -> Result<Settings, SettingError> {
    let mut settings = Settings::default();
    for parameter in PARAMETERS {
        if parameter.is_switch && matches.get_flag(&negation(parameter.name)) {
            settings.set(parameter.name, "off")?;
        } else if let Some(value) = matches.get_one::<String>(parameter.name) {
            settings.set(parameter.name, value)?;
        }
    }
    Ok(settings)
}

/// The `wanted` ones of groff's other options, in the user's order: `-ww -Wspace` depends on it.
fn passed_on(matches: &ArgMatches, wanted: fn(char) -> bool) -> Vec<OsString> {
    let mut options: Vec<(usize, Vec<OsString>)> = Vec::new();
    for (letter, value_name, _) in PASSED_ON.into_iter().filter(|option| wanted(option.0)) {
        let (name, option) = (letter.to_string(), OsString::from(format!("-{letter}")));
        let places = matches.indices_of(&name).into_iter().flatten();
        if value_name.is_some() {
            let words = all(matches, &name)
                .into_iter()
                .map(|value| vec![option.clone(), value]);
            options.extend(places.zip(words));
        } else if matches.get_flag(&name) {
            options.extend(places.zip([vec![option]]));
        }
    }
    options.sort();
    options.into_iter().flat_map(|(_, words)| words).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(line: &str) -> Request {
        let words = ["kpfill"].into_iter().chain(line.split(' '));
        Request::new(&command().try_get_matches_from(words).unwrap()).unwrap()
    }

    fn words(arguments: &[OsString]) -> String {
        arguments.join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn groffs_options_are_read_as_groff_reads_them() {
        let request = request("-tepms -m fr -Tps -T pdf -rLL=13P -r x=-1 -dq==a -kR a -t b");
        assert_eq!(
            words(&request.job.groff.arguments()),
            "-k -t -e -p -R -Tpdf -rLL=13P -rx=-1 -dq==a -ms -mfr"
        );
        assert_eq!(request.files, ["a", "b"].map(PathBuf::from));
    }

    #[test]
    fn other_options_keep_their_order_and_check_gets_only_the_harmless() {
        let request = request("-ww -P-pa4 -Uz -Wspace -P -l -wchar");
        assert_eq!(
            words(&request.for_groff),
            "-w w -P -pa4 -U -z -W space -P -l -w char"
        );
        assert_eq!(words(&request.for_check), "-w w -W space -w char");
    }

    #[test]
    fn the_last_word_on_a_parameter_counts() {
        for (line, name, value) in [
            ("--no-letterspace", "letterspace", "off"),
            ("--no-letterspace --letterspace", "letterspace", "on"),
            ("--hang --no-hang", "hang", "off"),
            ("--letterspace=off", "letterspace", "off"),
            ("--looseness 1 --looseness -1", "looseness", "-1"),
        ] {
            assert_eq!(
                request(line).job.settings.get(name).unwrap(),
                value,
                "{line}"
            );
        }
    }
}
