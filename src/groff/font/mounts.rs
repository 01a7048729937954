//! Which font a name means to troff, after `.ftr` and `.fp`.

use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mounts {
    translations: BTreeMap<String, String>,
    /// The name of the font at each position that the document has filled itself.
    positions: BTreeMap<u32, String>,
}

/// How a request can reach every copy of a font. troff keeps one for each position, and a name
/// reaches only the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FontAddress {
    pub name: Rc<str>,
    /// The name now means another font, though a family can still select this one.
    pub is_translated: bool,
    pub positions: Vec<u32>,
}

impl Mounts {
    /// `.ftr`.
    pub fn translate(&mut self, from: &str, to: Option<&str>) {
        match to.filter(|&to| to != from) {
            Some(to) => self.translations.insert(from.into(), to.into()),
            None => self.translations.remove(from),
        };
    }

    pub fn translated<'a>(&'a self, name: &'a str) -> &'a str {
        self.translations.get(name).map_or(name, String::as_str)
    }

    /// `.fp`.
    pub fn mount(&mut self, position: u32, name: &str) {
        let name = self.translated(name).to_owned();
        self.positions.insert(position, name);
    }

    /// The address of the font that troff's `.fn` register names.
    pub fn address(&self, name: Rc<str>) -> FontAddress {
        let copies = self.positions.iter().filter(|(_, font)| **font == *name);
        FontAddress {
            is_translated: self.translations.contains_key(&*name),
            positions: copies.map(|(&position, _)| position).collect(),
            name,
        }
    }
}
