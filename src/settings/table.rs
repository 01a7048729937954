//! The one definition of every parameter: its name, kind, range, default and help.

use std::sync::Arc;

use super::value::{
    Choice, Distance, Kind, Language, Length, Outline, Overhangs, Ratio, Skip, Skips, Switch,
    Threshold, Tiers, Whole,
};
use crate::linebreak::Model;
use crate::units::Permille;

/// The description of one parameter, for flags, the manual and the `.kpfill` request.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The name, which is also the long flag.
    pub name: &'static str,
    /// One sentence on what it does.
    pub help: &'static str,
    /// What stands for the value in a synopsis.
    pub value_name: &'static str,
    /// Whether the value is `on` or `off`.
    pub is_switch: bool,
    /// Whether the short help lists it.
    pub everyday: bool,
    /// The value under the default preset.
    pub default: &'static str,
    /// Every value, if they are a few words.
    pub choices: fn() -> Vec<&'static str>,
    /// Stores a value, or gives the allowed range.
    pub(super) store: fn(&mut Values, &str) -> Result<(), String>,
}

const fn describe<K: Kind>(_: &K) -> (&'static str, bool) {
    (K::NAME, K::IS_SWITCH)
}

macro_rules! parameters {
    (@everyday everyday) => { true };
    (@everyday) => { false };
    ($($name:literal $($everyday:ident)?, $field:ident: $type:ty = $kind:expr, $default:literal,
       $help:literal;)*) => {
        /// The value of every parameter.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub(super) struct Values {
            $(pub $field: $type,)*
        }

        /// Every parameter of line breaking.
        pub const PARAMETERS: &[Parameter] = &[$(Parameter {
            name: $name,
            help: $help,
            value_name: describe(&$kind).0,
            is_switch: describe(&$kind).1,
            everyday: parameters!(@everyday $($everyday)?),
            default: $default,
            choices: || $kind.choices(),
            store: |values, text| {
                values.$field = $kind.parse(text).ok_or_else(|| $kind.allowed())?;
                Ok(())
            },
        },)*];
    };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Algorithm {
    #[default]
    KnuthPlass,
    Schaffter,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Preset {
    #[default]
    Default,
    Tex,
    Blend,
}

impl Preset {
    pub fn model(self) -> Model {
        match self {
            Preset::Default => Model::Smooth,
            Preset::Tex => Model::Tex,
            Preset::Blend => Model::Blend,
        }
    }

    /// The defaults that differ under this preset.
    pub fn defaults(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Preset::Default => &[],
            Preset::Tex => &[
                ("letterspace", "off"),
                ("double-hyphen-demerits", "10000"),
                ("final-hyphen-demerits", "5000"),
                ("adj-demerits", "10000"),
                ("relation-penalty", "500"),
                ("operator-penalty", "700"),
            ],
            Preset::Blend => &[
                ("letter-share", "1/3"),
                ("max-track", "0.03m"),
                ("max-gap", "14p"),
                ("double-hyphen-demerits", "3000"),
                ("final-hyphen-demerits", "0"),
                ("adj-demerits", "100"),
                ("relation-penalty", "500"),
                ("operator-penalty", "700"),
            ],
        }
    }
}

/// The defaults that differ with `microtype` on, where the glyphs take a part of the slack.
pub(super) const MICROTYPE: &[(&str, &str)] = &[
    ("glyph-scaling", "on"),
    ("hang", "on"),
    ("letter-share", "0.65"),
    ("max-track", "0.015m"),
    ("min-track", "-0.015m"),
    ("river-demerits", "2000"),
];

const ALGORITHMS: Choice<Algorithm> = Choice(&[
    ("knuth-plass", Algorithm::KnuthPlass),
    ("schaffter", Algorithm::Schaffter),
]);
const PRESETS: Choice<Preset> = Choice(&[
    ("default", Preset::Default),
    ("tex", Preset::Tex),
    ("blend", Preset::Blend),
]);
const DEMERITS: Whole = Whole(0, 100_000_000);
const SIGNED_DEMERITS: Whole = Whole(-100_000_000, 100_000_000);
const PENALTY: Whole = Whole(-10_000, 10_000);
const SHARE: Ratio = Ratio(0, 1000);

parameters! {
    "algorithm" everyday, algorithm: Algorithm = ALGORITHMS, "knuth-plass",
        "Break whole paragraphs (knuth-plass) or line by line (schaffter)";
    "preset" everyday, preset: Preset = PRESETS, "default",
        "Cost model: default, tex (TeX82 exactly) or blend (tiered)";
    "letterspace" everyday, letterspace: bool = Switch, "on",
        "Put a part of each line's slack between its letters";
    "microtype" everyday, microtype: bool = Switch, "off",
        "Switch on both glyph scaling and hanging punctuation";
    "glyph-scaling", glyph_scaling: bool = Switch, "off",
        "Widen and narrow glyphs slightly, on devices that can";
    "hang", hang: bool = Switch, "off",
        "Hang punctuation and the edges of some letters in the margins";
    "pages" everyday, mends_pages: bool = Switch, "off",
        "Mend widows, orphans, stranded headings, short last pages and hyphens at page ends";
    "language" everyday, language: Option<Arc<str>> = Language, "auto",
        "Hyphenate in this language, such as de or en-GB";
    "looseness" everyday, looseness: i32 = Whole(-10, 10), "0",
        "Make paragraphs this many lines longer, or shorter if negative";
    "warn-loose" everyday, warn_loose: Option<Permille> = Threshold(1500), "off",
        "Warn of lines whose gaps are over 1.5 spaces, or SPACES";
    "tolerance", tolerance: i32 = Whole(0, 10_000), "200",
        "Greatest badness of a line before looser lines are tried (presets default and tex)";
    "enabled", enabled: bool = Switch, "on",
        "Plan paragraphs; when off, groff fills them";
    "ragged", ragged: bool = Switch, "on",
        "Plan ragged and centred text too, for an even rag";
    "shape", shape: Option<Arc<[(Length, Length)]>> = Outline, "none",
        "Indent and measure of each line; the last pair repeats";
    "break-urls", break_urls: bool = Switch, "on",
        "Break URLs and paths after a separator, where a line would otherwise gape";
    "break-equations", break_equations: bool = Switch, "on",
        "Break inline equations after a relation or a binary operator at their top level";
    "relation-penalty", relation_penalty: i32 = Whole(0, 10_000), "170",
        "Penalty for a break after a relation in an equation";
    "operator-penalty", operator_penalty: i32 = Whole(0, 10_000), "190",
        "Penalty for a break after a binary operator in an equation";
    "break-slashes", breaks_slashes: bool = Switch, "on",
        "Break words that slashes join after a slash, and add no hyphen to them";
    "tie-dashes", ties_dashes: bool = Switch, "on",
        "Keep a spaced dash from the start of a line, or in French and Spanish with its aside";
    "tie-punctuation", ties_punctuation: bool = Switch, "on",
        "In French, never break before ; : ? ! or inside guillemets";
    "tie-letters", ties_letters: bool = Switch, "on",
        "In Czech, Slovak and Polish, never end a line with a word of one letter";
    "repeat-hyphen", repeats_hyphen: bool = Switch, "on",
        "In Czech, Slovak, Polish and Portuguese, repeat a compound's hyphen on the next line";
    "pasted-characters", obeys_pasted: bool = Switch, "on",
        "Give U+2011, U+200B, U+2060 and U+202F their meanings, though groff has no glyph for them";
    "hold-code-spaces", holds_code_spaces: bool = Switch, "on",
        "Keep the spaces in monospaced code one cell wide, on a line that has other gaps";
    "hyphenate-code", hyphenate_code: bool = Switch, "off",
        "Hyphenate option names, identifiers and words in a monospaced font";
    "track-monospace", track_monospace: bool = Switch, "off",
        "Letterspace text in a monospaced font";
    "allow-looser", allows_looser: bool = Switch, "off",
        "Allow a loose line that is looser than any of groff's in its paragraph; presets tex and blend always do";
    "page-limit", page_limit: i32 = DEMERITS, "40000",
        "Most demerits that mending a page may add to a paragraph";
    "page-track", page_track: Length = Distance("0", "0.1m"), "0.005m",
        "Letterspacing beyond max-track and min-track that may mend a page; by default none beyond a limit that is set";

    "space-stretch", space_stretch: Permille = Ratio(10, 10_000), "1/2",
        "Stretch of a word space, as a part of its width";
    "space-shrink", space_shrink: Permille = Ratio(0, 900), "1/3",
        "Most that a word space may shrink, as a part of its width";
    "min-gap", min_gap: Length = Distance("0", "1m"), "0.1666m",
        "Narrowest that a word gap is made, whatever the font's space";
    "max-gap", max_gap: Length = Distance("0", "100i"), "100i",
        "Leave a line ragged if its gaps would grow by more than this (presets default and blend)";
    "letter-share", letter_share: Permille = SHARE, "0.59",
        "Part of a line's slack that goes into letterspacing";
    "max-track", max_track: Length = Distance("0", "0.25m"), "0.02m",
        "Most space added to each letter";
    "min-track", min_track: Length = Distance("-0.1m", "0"), "-0.02m",
        "Most space taken from each letter, as a negative length";
    "max-ideograph-track", max_ideograph_track: Length = Distance("0", "1m"), "0.25m",
        "Most space added to each glyph of Chinese or Japanese text";
    "ligature-limit", ligature_limit: Length = Distance("0", "1m"), "0.015m",
        "Give up the ligatures of a line letterspaced by more than this, either way";
    "scale-share", scale_share: Permille = SHARE, "0.6",
        "Part of a line's slack that goes into glyph scaling, before letterspacing";
    "max-scale", max_scale: Permille = Ratio(0, 100), "2%",
        "Most that glyphs are widened or narrowed";
    "hang-table", hang_table: Arc<[(String, Permille, Permille)]> = Overhangs, "none",
        "Parts of their widths by which glyphs hang left and right, overriding the built-in table";

    "gap-demerits", gap: i32 = DEMERITS, "40000",
        "Cost of word gaps that are a whole space off (preset default)";
    "track-demerits", track: i32 = DEMERITS, "200",
        "Cost of letterspacing by 1% of the em (preset default)";
    "scale-demerits", scale: i32 = DEMERITS, "100",
        "Cost of scaling glyphs by 1% (preset default)";
    "grey-demerits", grey: i32 = DEMERITS, "20",
        "Cost of slack that is 1% of the measure, wherever it goes (preset default)";
    "jump-demerits", jump: i32 = DEMERITS, "12000",
        "Cost of gaps that differ by a whole space from the line before (preset default)";
    "hyphen-demerits", hyphen: i32 = DEMERITS, "2300",
        "Cost of an added hyphen (preset default)";
    "explicit-hyphen-demerits", explicit_hyphen: i32 = DEMERITS, "600",
        "Cost of a break after a hyphen or dash of the text (preset default)";
    "edge-hyphen-demerits", edge_hyphen: i32 = DEMERITS, "200",
        "Cost of each letter by which a part of a broken word falls short of four (preset default)";
    "compound-hyphen-demerits", compound_hyphen: i32 = DEMERITS, "8000",
        "Cost of adding a hyphen to a word that has one (preset default)";
    "double-hyphen-demerits", double_hyphen: i32 = SIGNED_DEMERITS, "1500",
        "Cost of hyphens on two lines in a row";
    "ladder-demerits", ladder: i32 = DEMERITS, "60000",
        "Cost of a third or later hyphen in a row (preset default)";
    "final-hyphen-demerits", final_hyphen: i32 = SIGNED_DEMERITS, "1500",
        "Cost of a hyphen on the last line but one";
    "split-word-demerits", split_last_word: i32 = DEMERITS, "100000",
        "Cost of a last line that is only the tail of a broken word (preset default)";
    "url-break-demerits", separator: i32 = DEMERITS, "15000",
        "Cost of a break inside a URL or path (preset default)";
    "runt-demerits", runt: i32 = DEMERITS, "12000",
        "Cost of a last line of one word (preset default)";
    "runt-width", runt_width: Length = Distance("0", "100i"), "4m",
        "Width below which a last line costs more the shorter it is (preset default)";
    "last-line-gap", last_line_gap: Length = Distance("0", "10m"), "1m",
        "Fill a last line that would end nearer the margin than this (preset default)";
    "river-demerits", river: i32 = DEMERITS, "7000",
        "Most that is paid to be rid of one river; less in a measure over 16 ems (preset default)";
    "rag-demerits", rag: i32 = DEMERITS, "500",
        "Cost of a ragged line that is one em short";
    "ragged-hyphen-demerits", ragged_hyphen: i32 = DEMERITS, "3000",
        "Further cost of an added hyphen in ragged text";

    "pretolerance", pretolerance: i32 = Whole(-1, 10_000), "100",
        "Greatest badness in the pass without hyphenation; -1 skips that pass (preset tex)";
    "emergency-stretch", emergency_stretch: Length = Distance("0", "100i"), "0",
        "Stretch that a third pass adds to every line when judging it; 0 skips that pass (preset tex)";
    "allow-overfull", allows_overfull: bool = Switch, "off",
        "Let a line pass the margin when every pass fails, as TeX does (preset tex)";
    "line-penalty", line_penalty: i32 = PENALTY, "10",
        "Penalty added to the badness of every line (presets tex and blend)";
    "hyphen-penalty", hyphen_penalty: i32 = PENALTY, "50",
        "Penalty for an added hyphen (presets tex and blend)";
    "explicit-hyphen-penalty", ex_hyphen_penalty: i32 = PENALTY, "50",
        "Penalty for a break after a hyphen or dash of the text (presets tex and blend)";
    "url-break-penalty", separator_penalty: i32 = PENALTY, "200",
        "Penalty for a break inside a URL or path (presets tex and blend)";
    "adj-demerits", adj_demerits: i32 = SIGNED_DEMERITS, "10000",
        "Cost of a jump over a fitness class between two lines (presets tex and blend)";
    "left-skip", left_skip: Skip = Skips, "0",
        "Glue at the start of every line (presets tex and blend)";
    "right-skip", right_skip: Skip = Skips, "0",
        "Glue at the end of every line (presets tex and blend)";
    "par-fill-skip", par_fill_skip: Skip = Skips, "0 plus 1fil",
        "Glue at the end of the last line (presets tex and blend)";

    "tiers", tiers: Arc<[Permille]> = Tiers, "1,2,4",
        "Greatest stretch ratio of each pass (preset blend)";
    "greedy-fallback", greedy: bool = Switch, "on",
        "Fill greedily when every tier fails; when off, accept any ratio (preset blend)";

    "min-space", min_space: Permille = Ratio(100, 1000), "2/3",
        "Narrowest word space, as a part of the natural one (schaffter)";
    "track-step", track_step: Length = Distance("0.001m", "0.1m"), "0.01m",
        "One step of letterspacing (schaffter)";
    "steps-out", steps_out: i32 = Whole(0, 100), "2",
        "Most steps by which letters are spread (schaffter)";
    "steps-in", steps_in: i32 = Whole(0, 100), "2",
        "Most steps by which letters are drawn together (schaffter)";
    "closeness", closeness: Permille = Ratio(0, 10_000), "2.5",
        "Hyphenate only to bring a line this many spaces nearer the measure (schaffter)";
    "look-ahead", look_ahead: bool = Switch, "on",
        "Draw the next word into the line if it fits at the narrowest spaces (schaffter)";
}
