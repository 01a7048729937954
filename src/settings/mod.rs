//! Every parameter of line breaking, by name.

mod hang;
mod table;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::linebreak::item::INFINITE_PENALTY;
use crate::linebreak::policy::{Blend, Letters, Schaffter, Smooth, Tex};
use crate::linebreak::{Model, Policy};
use crate::units::{Permille, Units};
use table::{Algorithm, MICROTYPE, Values};
pub use table::{PARAMETERS, Parameter};

/// What troff's scaling indicators are worth where a paragraph is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    pub inch: Units,
    pub em: Units,
    pub point: Units,
}

/// Why a parameter could not be set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No parameter has this name.
    #[error("there is no parameter '{}'{}", .0, suggestion(.0))]
    Unknown(String),
    /// The value is malformed or out of range.
    #[error("{name} must be {allowed}, not '{value}'")]
    Invalid {
        /// The parameter.
        name: &'static str,
        /// The value that was refused.
        value: String,
        /// The values that it takes.
        allowed: String,
    },
}

/// What a `.kpfill` request takes beside the names of parameters.
const KEYWORDS: [&str; 4] = ["next", "this", "off", "penalty"];

/// A question that names the nearest parameter, or nothing if none is near.
fn suggestion(unknown: &str) -> String {
    let typed = unknown.trim_start_matches('-').to_lowercase();
    let distance = |name: &str| {
        let edits = strsim::damerau_levenshtein(name, &typed);
        let is_stem = typed.len().min(name.len()) >= 4
            && (name.starts_with(&typed) || typed.starts_with(name));
        (is_stem || edits <= name.len().div_ceil(3).min(3)).then_some(edits)
    };
    let names = PARAMETERS.iter().map(|parameter| parameter.name);
    let near = names.chain(KEYWORDS).filter(|name| *name != unknown);
    let nearest = near.filter_map(|name| Some((distance(name)?, name))).min();
    nearest.map_or_else(String::new, |(_, name)| format!("; did you mean '{name}'?"))
}

/// A value for each of [`PARAMETERS`].
///
/// `preset` and `microtype` change the defaults of other parameters, never a value that was set,
/// so the order in which different parameters are set does not matter.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    values: Arc<Values>,
    /// What was set, as it was spelled.
    chosen: Arc<BTreeMap<&'static str, String>>,
}

impl Default for Settings {
    fn default() -> Settings {
        let mut settings = Settings {
            values: Arc::default(),
            chosen: Arc::default(),
        };
        settings.apply_defaults();
        settings
    }
}

fn parameter(name: &str) -> Option<&'static Parameter> {
    PARAMETERS.iter().find(|parameter| parameter.name == name)
}

impl Settings {
    /// Sets a parameter. Lengths take troff's scaling indicators; switches take `on` or `off`.
    ///
    /// # Errors
    ///
    /// If the name is unknown or the value is not allowed. Nothing changes then.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SettingError> {
        let parameter = parameter(name).ok_or_else(|| SettingError::Unknown(name.to_owned()))?;
        let stored = (parameter.store)(Arc::make_mut(&mut self.values), value);
        stored.map_err(|allowed| SettingError::Invalid {
            name: parameter.name,
            value: value.to_owned(),
            allowed,
        })?;
        Arc::make_mut(&mut self.chosen).insert(parameter.name, value.to_owned());
        if matches!(name, "preset" | "microtype") {
            self.apply_defaults();
        }
        Ok(())
    }

    /// The value of a parameter, spelled as [`Settings::set`] takes it.
    pub fn get(&self, name: &str) -> Option<String> {
        let chosen = self.chosen.get(name).cloned();
        chosen.or_else(|| Some(self.default_of(parameter(name)?).to_owned()))
    }

    fn default_of(&self, parameter: &Parameter) -> &'static str {
        let microtype = if self.values.microtype {
            MICROTYPE
        } else {
            &[]
        };
        let mut overrides = self.values.preset.defaults().iter().chain(microtype);
        let found = overrides.find(|(name, _)| *name == parameter.name);
        found.map_or(parameter.default, |(_, value)| value)
    }

    fn apply_defaults(&mut self) {
        for parameter in PARAMETERS {
            if !self.chosen.contains_key(parameter.name) {
                let default = self.default_of(parameter);
                let stored = (parameter.store)(Arc::make_mut(&mut self.values), default);
                debug_assert_eq!(stored, Ok(()), "the default of {}", parameter.name);
            }
        }
    }

    pub(crate) fn enabled(&self) -> bool {
        self.values.enabled
    }

    /// The indent and measure of each line. The last pair repeats.
    pub(crate) fn shape(&self, scale: &Scale) -> Option<Vec<(Units, Units)>> {
        let lines = self.values.shape.as_ref()?.iter();
        let lines = lines.map(|(indent, measure)| (indent.units(scale), measure.units(scale)));
        Some(lines.collect())
    }

    /// Whether lines may begin or end elsewhere than on groff's margins.
    pub(crate) fn moves_edges(&self) -> bool {
        self.values.hang || self.values.shape.is_some()
    }

    /// Whether one is a copy of the other, which is quicker to tell than whether they are equal.
    pub(crate) fn is_copy_of(&self, other: &Settings) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }

    pub(crate) fn hangs(&self) -> bool {
        self.values.hang
    }

    /// The parts of its width by which a glyph hangs to the left and to the right.
    pub(crate) fn hang(&self, glyph_name: &str) -> (Permille, Permille) {
        let mut table = self.values.hang_table.iter();
        match table.rfind(|(name, ..)| name == glyph_name) {
            Some(&(_, left, right)) => (left, right),
            None => hang::built_in(glyph_name),
        }
    }

    pub(crate) fn looseness(&self) -> i32 {
        self.values.looseness
    }

    /// The gap, in word spaces, above which a line is reported.
    pub(crate) fn warn_loose(&self) -> Option<Permille> {
        self.values.warn_loose
    }

    pub(crate) fn ragged(&self) -> bool {
        self.values.ragged
    }

    pub(crate) fn break_urls(&self) -> bool {
        self.values.break_urls
    }

    /// The penalty for a break after a relation in an equation, or after a binary operator.
    pub(crate) fn equation_penalty(&self, is_relation: bool) -> i32 {
        match (self.values.break_equations, is_relation) {
            (false, _) => INFINITE_PENALTY,
            (true, true) => self.values.relation_penalty,
            (true, false) => self.values.operator_penalty,
        }
    }

    pub(crate) fn breaks_slashes(&self) -> bool {
        self.values.breaks_slashes
    }

    pub(crate) fn ties_dashes(&self) -> bool {
        self.values.ties_dashes
    }

    pub(crate) fn ties_punctuation(&self) -> bool {
        self.values.ties_punctuation
    }

    pub(crate) fn ties_letters(&self) -> bool {
        self.values.ties_letters
    }

    pub(crate) fn repeats_hyphen(&self) -> bool {
        self.values.repeats_hyphen
    }

    pub(crate) fn obeys_pasted(&self) -> bool {
        self.values.obeys_pasted
    }

    pub(crate) fn holds_code_spaces(&self) -> bool {
        self.values.holds_code_spaces
    }

    pub(crate) fn hyphenate_code(&self) -> bool {
        self.values.hyphenate_code
    }

    /// Whether a line may be looser than groff's. Whoever names an algorithm, or asks for another
    /// number of lines, gets just that.
    pub(crate) fn allows_looser(&self) -> bool {
        let values = &*self.values;
        let is_default = values.preset == Default::default();
        values.allows_looser || !is_default || values.looseness != 0 || values.shape.is_some()
    }

    pub(crate) fn track_monospace(&self) -> bool {
        self.values.track_monospace
    }

    /// The language that overrides troff's.
    pub(crate) fn language(&self) -> Option<&str> {
        self.values.language.as_deref()
    }

    pub(crate) fn mends_pages(&self) -> bool {
        self.values.mends_pages
    }

    /// The most demerits that mending a page may add to a paragraph.
    pub(crate) fn page_limit(&self) -> i64 {
        match self.mends_pages() {
            true => self.values.page_limit.into(),
            false => 0,
        }
    }

    /// The policy for a paragraph that is broken anew to mend a page.
    pub(crate) fn page_policy(&self, scale: &Scale) -> Policy {
        let is_chosen = |name| self.chosen.contains_key(name);
        let beyond = |limit| {
            let is_firm = is_chosen(limit) && !is_chosen("page-track");
            self.values.page_track.units(scale) * i64::from(!is_firm)
        };
        let mut policy = self.policy(scale);
        policy.letters.max_track += beyond("max-track");
        policy.letters.min_track -= beyond("min-track");
        policy
    }

    /// The least gap, which gives way to settings that let spaces shrink by more than a third.
    fn min_gap(&self, scale: &Scale) -> Units {
        let values = &*self.values;
        let is_daring = values.space_shrink > Permille(340) || values.min_space < Permille(660);
        match is_daring && !self.chosen.contains_key("min-gap") {
            true => Units::ZERO,
            false => values.min_gap.units(scale),
        }
    }

    /// The breakers' figures for one size of type.
    pub(crate) fn policy(&self, scale: &Scale) -> Policy {
        let values = &*self.values;
        Policy {
            model: match values.algorithm {
                Algorithm::KnuthPlass => values.preset.model(),
                Algorithm::Schaffter => Model::Schaffter,
            },
            looseness: values.looseness,
            tolerance: values.tolerance,
            space_stretch: values.space_stretch,
            space_shrink: values.space_shrink,
            min_gap: self.min_gap(scale),
            max_gap: values.max_gap.units(scale),
            letters: values.letters(scale),
            smooth: values.smooth(scale),
            tex: values.tex(scale),
            blend: Blend {
                tiers: Arc::clone(&values.tiers),
                greedy: values.greedy,
            },
            schaffter: Schaffter {
                min_space: values.min_space,
                step: values.track_step.units(scale),
                steps_out: values.steps_out.into(),
                steps_in: values.steps_in.into(),
                closeness: values.closeness,
                look_ahead: values.look_ahead,
            },
        }
    }
}

impl Values {
    fn letters(&self, scale: &Scale) -> Letters {
        Letters {
            track: self.letterspace,
            share: self.letter_share,
            max_track: self.max_track.units(scale),
            min_track: self.min_track.units(scale),
            max_ideograph_track: self.max_ideograph_track.units(scale),
            scale: self.glyph_scaling,
            scale_share: self.scale_share,
            max_scale: self.max_scale,
            hang: self.hang,
            ligature_limit: self.ligature_limit.units(scale),
        }
    }

    fn smooth(&self, scale: &Scale) -> Smooth {
        Smooth {
            gap: self.gap.into(),
            track: self.track.into(),
            scale: self.scale.into(),
            grey: self.grey.into(),
            jump: self.jump.into(),
            rag: self.rag.into(),
            hyphen: self.hyphen.into(),
            explicit_hyphen: self.explicit_hyphen.into(),
            ragged_hyphen: self.ragged_hyphen.into(),
            edge_hyphen: self.edge_hyphen.into(),
            compound_hyphen: self.compound_hyphen.into(),
            double_hyphen: self.double_hyphen.into(),
            ladder: self.ladder.into(),
            final_hyphen: self.final_hyphen.into(),
            split_last_word: self.split_last_word.into(),
            separator: self.separator.into(),
            runt: self.runt.into(),
            runt_width: self.runt_width.units(scale),
            last_line_gap: self.last_line_gap.units(scale),
            river: self.river.into(),
        }
    }

    fn tex(&self, scale: &Scale) -> Tex {
        Tex {
            pretolerance: self.pretolerance,
            emergency_stretch: self.emergency_stretch.units(scale),
            line_penalty: self.line_penalty,
            hyphen_penalty: self.hyphen_penalty,
            ex_hyphen_penalty: self.ex_hyphen_penalty,
            separator_penalty: self.separator_penalty,
            double_hyphen_demerits: self.double_hyphen.into(),
            final_hyphen_demerits: self.final_hyphen.into(),
            adj_demerits: self.adj_demerits.into(),
            left_skip: self.left_skip.glue(scale),
            right_skip: self.right_skip.glue(scale),
            par_fill_skip: self.par_fill_skip.glue(scale),
            allows_overfull: self.allows_overfull,
        }
    }
}
