//! How a paragraph is to be set: the settings, and what troff's state and the device allow.

use std::rc::Rc;

use crate::groff::font::mounts::Mounts;
use crate::groff::font_state::FontState;
use crate::linebreak::Policy;
use crate::probe::{Mode, State};
use crate::settings::{Scale, Settings};
use crate::units::{ScaledPoints, Units};

pub struct Format {
    pub settings: Settings,
    pub scale: Scale,
    pub policy: Policy,
    /// troff's state where the paragraph begins.
    pub opening: State,
    /// The adjustment now, which can change in mid-paragraph.
    pub mode: Mode,
    /// The word space of the opening font, and whether that font is monospaced.
    pub space: Units,
    pub monospaced: bool,
    /// What the names of fonts mean where the paragraph begins.
    pub mounts: Rc<Mounts>,
    /// How to write the glyph that ends a hyphenated line.
    pub hyphen: Rc<[u8]>,
    /// The device's least horizontal motion.
    pub grain: Units,
    pub on_terminal: bool,
    pub can_scale: bool,
}

impl Format {
    pub fn new(settings: Settings, opening: State, fonts: &mut FontState) -> Format {
        let face = fonts.face(&opening.font, opening.size).ok();
        let device = fonts.device();
        let scale = Scale {
            inch: Units(device.res),
            em: device.em(opening.size),
            point: Units(device.res) / 72,
        };
        let has_any_size = device.has_size(ScaledPoints(opening.size.0.saturating_add(1)));
        Format {
            policy: settings.policy(&scale),
            settings,
            scale,
            mode: opening.mode,
            space: (face.as_ref()).map_or(scale.em / 4, |face| face.space(opening.space)),
            monospaced: face.is_some_and(|face| face.is_monospaced()),
            mounts: fonts.mounts().clone(),
            hyphen: fonts.hyphen_spelling().clone(),
            grain: Units(device.hor),
            on_terminal: device.is_terminal(),
            can_scale: device.can_scale_glyphs() && has_any_size && !opening.has_height,
            opening,
        }
    }

    pub fn can_hang(&self) -> bool {
        // tbl, whose diversions have names that begin with a 3, makes a column as wide as its
        // widest line.
        !self.on_terminal && !self.opening.diversion.starts_with('3')
    }
}
