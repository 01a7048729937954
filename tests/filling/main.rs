//! Documents filled by kpfill and set by the real groff, which is the oracle.

#[path = "../common/mod.rs"]
mod common;
#[macro_use]
mod sweep;

mod devices;
mod equations;
mod fonts;
mod generated;
mod glyph_changes;
mod guards;
mod hazards;
mod includes;
mod languages;
mod links;
mod looser;
mod macros;
mod marks;
mod memory;
mod outcome;
mod own_measures;
mod packages;
mod pages;
mod paragraphs;
mod preprocessors;
mod reasons;
mod rules;
mod scout;
mod scripts;
mod settings;
mod shapes;
mod snapshots;
mod stored;
mod strings;
mod switches;
mod trapped;
mod trial;
mod trust;
mod typography;
