//! Settings that the document makes with `.if d kpfill .kpfill …`.

use super::Paragraph;
use crate::linebreak::item::INFINITE_PENALTY;
use crate::settings::Settings;

/// How long a setting holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// For every paragraph that begins after it.
    Rest,
    /// For the next paragraph to begin.
    Next,
    /// For the paragraph in progress, or the next if there is none.
    This,
}

pub struct Directives {
    settings: Settings,
    /// For the next paragraph only.
    once: Vec<(String, String)>,
}

impl Directives {
    pub fn new(settings: Settings) -> Directives {
        Directives {
            settings,
            once: Vec::new(),
        }
    }

    /// The settings that hold until the document changes them.
    pub fn standing(&self) -> &Settings {
        &self.settings
    }

    /// The settings of a paragraph that begins now.
    pub fn for_paragraph(&mut self) -> Settings {
        let mut settings = self.settings.clone();
        for (name, value) in self.once.drain(..) {
            // Each was tried when it was given.
            _ = settings.set(&name, &value);
        }
        settings
    }

    /// Obeys the arguments of one call, up to the first that is refused. `adopt` is shown the
    /// settings after each, and may refuse them too.
    pub fn obey(
        &mut self,
        arguments: &str,
        mut paragraph: Option<&mut Paragraph>,
        mut adopt: impl FnMut(&Settings) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut scope = Scope::Rest;
        for word in arguments.split_ascii_whitespace() {
            let (name, value) = match (word, word.split_once('='), word.strip_prefix("no-")) {
                ("next", ..) | ("this", ..) => {
                    scope = if word == "next" {
                        Scope::Next
                    } else {
                        Scope::This
                    };
                    continue;
                }
                (_, Some(("penalty", value)), _) => {
                    set_penalty(value, paragraph.as_deref_mut())?;
                    continue;
                }
                ("on" | "off", ..) => ("enabled", word),
                (_, Some(pair), _) => pair,
                (_, _, Some(name)) => (name, "off"),
                _ => (word, "on"),
            };
            let mut changed = self.settings.clone();
            changed
                .set(name, value)
                .map_err(|refusal| refusal.to_string())?;
            adopt(&changed)?;
            match (scope, paragraph.as_deref_mut()) {
                (Scope::Rest, _) => self.settings = changed,
                (Scope::This, Some(paragraph)) => paragraph.change_setting(name, value),
                _ => self.once.push((name.into(), value.into())),
            }
        }
        Ok(())
    }
}

fn set_penalty(value: &str, paragraph: Option<&mut Paragraph>) -> Result<(), String> {
    let allowed = -INFINITE_PENALTY..=INFINITE_PENALTY;
    let penalty = value
        .parse()
        .ok()
        .filter(|penalty| allowed.contains(penalty));
    let refusal = || {
        format!(
            "penalty must be a whole number from -{INFINITE_PENALTY} to {INFINITE_PENALTY}, not '{value}'"
        )
    };
    let penalty = penalty.ok_or_else(refusal)?;
    if let Some(gap) = paragraph.and_then(Paragraph::last_gap) {
        gap.penalty.get_or_insert(penalty);
    }
    Ok(())
}
