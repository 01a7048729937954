//! The second troff runs only for calls that can set stored text, and misses none of those.

use std::fs::{self, File};
use std::path::Path;

use crate::common::{PROSE, kpfill_command, script};
use crate::trial::{INCH, PICA, Trial, assert_justified};

/// kpfill's output when its input is a file, in which it can look ahead, and whether it ran the scout.
fn fill_file(document: &str, options: &str) -> (String, bool) {
    let dir = tempfile::tempdir().unwrap();
    let [input, log] = ["input", "log"].map(|name| dir.path().join(name));
    fs::write(&input, document).unwrap();
    let path = std::env::var_os("PATH").unwrap();
    let mut troffs = std::env::split_paths(&path).map(|dir| dir.join("troff"));
    let troff = troffs.find(|troff| troff.exists()).unwrap();
    let [shown, real] = [&log, &troff].map(|path| Path::display(path));
    let commands = format!("echo \"$@\" >> {shown}\nexec {real} \"$@\"");
    script(dir.path(), "troff", &commands);
    let mut command = kpfill_command(options);
    command.env("GROFF_BIN_PATH", dir.path());
    let ran = command.stdin(File::open(input).unwrap()).output().unwrap();
    assert!(ran.status.success(), "{ran:?}");
    let questioned = fs::read_to_string(log).unwrap().matches("-winput").count();
    assert!(matches!(questioned, 1 | 2));
    (String::from_utf8(ran.stdout).unwrap(), questioned == 2)
}

/// Asserts that `calls` has the macro `Say` planned so many times, from a pipe and from a file.
#[track_caller]
fn assert_said(before: &str, calls: &str, options: &str, times: usize) {
    let document = format!(".ll 13P\n.de Idle\n.br\n..\n{before}.de Say\n{PROSE}.br\n..\n{calls}");
    let trial = Trial::planned(&document, options, "");
    assert_eq!(trial.count("planned_paragraphs"), times, "{document}");
    assert_justified(&trial.lines()[..8], INCH + 13 * PICA);
    assert_eq!(fill_file(&document, options), (trial.troff.clone(), true));
}

#[test]
fn a_macro_that_nothing_calls_needs_no_scout() {
    let macros = format!(".de Say\n{PROSE}..\n.de Begin\n.\\\" .Say\n.sp\n..\n");
    let document = format!("{macros}.Begin\n{PROSE}.Begin\n{PROSE}");
    assert!(!fill_file(&document, "").1);
    assert!(fill_file(&format!("{document}.Say\n"), "").1);
}

#[test]
fn a_macro_that_only_draws_needs_no_scout() {
    let sides = "\\D'l 1i 0'\\D'l 0 1i'\\c\n\\D'l -1i 0'\\D'l 0 -1i'\n";
    let document = format!(".de Box\n{sides}..\n.Box\n.br\n{PROSE}");
    assert!(!fill_file(&document, "").1);
    Trial::planned(document, "", "");
}

#[test]
fn a_macro_is_planned_each_time_that_it_is_called_by_name() {
    assert_said("", ".Idle\n.Say\n.Idle\n.Idle\n.Say\n.if 1 .Say\n", "", 3);
}

#[test]
fn a_caller_may_be_defined_before_or_after_the_macro() {
    for caller in [
        ".de Tell\n.Say\n..\n",
        ".de Tell\n\\\\*[Say]\n..\n",
        ".ds name Say\n.de Tell\n.\\\\*[name]\n..\n",
        ".ds end ay\n.de Tell\n.if 1 .S\\\\*[end]\n..\n",
    ] {
        assert_said(caller, ".Idle\n.Tell\n", "", 1);
        assert_said("", &format!(".Idle\n{caller}.Tell\n"), "", 1);
        assert_said("", &format!(".Say\n.Idle\n{caller}.Tell\n"), "", 2);
    }
}

#[test]
fn a_macro_that_had_set_nothing_is_planned_once_it_has_changed() {
    for change in [
        ".am Idle\n.Say\n..\n",
        ".de Idle\n.Say\n..\n",
        ".als Idle Say\n",
        ".rn Say Idle\n",
    ] {
        let idle = ".Idle\n".repeat(9);
        assert_said("", &format!("{idle}{change}.Idle\n"), "", 1);
    }
}

#[test]
fn a_macro_may_be_named_in_an_argument() {
    assert_said(".de Run\n.\\\\$1\\\\$2\n..\n", ".Run S ay\n", "", 1);
}

#[test]
fn a_package_may_call_the_documents_macro() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("own.tmac"), ".mso part.tmac\n").unwrap();
    fs::write(
        dir.path().join("part.tmac"),
        ".de Head\n.if d Say .Say\n..\n",
    )
    .unwrap();
    let options = format!("-M{} -mown", dir.path().display());
    assert_said(".de Tell\n.Head\n..\n", ".Tell\n", &options, 1);
}

#[test]
fn a_macro_may_store_its_text_for_another() {
    let macros = ".de Keep\n.de kept End\n..\n.de End\n..\n.de Show\n.kept\n..\n";
    let document = format!(".ll 13P\n{macros}.de Say\n.Keep\n{PROSE}.br\n.End\n..\n.Say\n.Show\n");
    let trial = Trial::planned(&document, "", "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
    assert_eq!(fill_file(&document, ""), (trial.troff.clone(), true));
}

#[test]
fn underlining_by_another_macro_matters_only_while_it_lasts() {
    let macros = format!(".ll 13P\n.de Stress\n.ul \\\\$1\n..\n.de Say\n{PROSE}.br\n..\n");
    let trial = Trial::planned(format!("{macros}.Stress 1\nOnce\n.br\n.Say\n"), "", "");
    trial.assert_same_text();
    Trial::sound(format!("{macros}.Stress 3\n.Say\n"), "", "").assert_untouched();
}
