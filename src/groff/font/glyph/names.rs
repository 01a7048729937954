//! groff's names for Unicode characters, as groff_char(7) lists them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Meaning;

/// Each word is a name followed by its character. troff turns the character into this name.
const PREFERRED: &str = r##"
    dq" sh# Do$ aq' pl+ sl/ eq= at@ lB[ rs\ rB] ha^ ul_ ga` lC{ ba| rC} ti~ r!¡ ct¢ Po£ Cs¤ Ye¥
    bb¦ sc§ ad¨ co© Ofª Fo« no¬ rg® a-¯ de° +-± S2² S3³ aa´ mcµ ps¶ pc· ac¸ S1¹ Omº Fc» 14¼ 12½
    34¾ r?¿ `AÀ 'AÁ ^AÂ ~AÃ :AÄ oAÅ AEÆ ,CÇ `EÈ 'EÉ ^EÊ :EË `IÌ 'IÍ ^IÎ :IÏ -DÐ ~NÑ `OÒ 'OÓ ^OÔ
    ~OÕ :OÖ mu× /OØ `UÙ 'UÚ ^UÛ :UÜ 'YÝ TPÞ ssß `aà 'aá ^aâ ~aã :aä oaå aeæ ,cç `eè 'eé ^eê :eë
    `iì 'ií ^iî :iï Sdð ~nñ `oò 'oó ^oô ~oõ :oö di÷ /oø `uù 'uú ^uû :uü 'yý Tpþ :yÿ 'CĆ 'cć .iı
    IJĲ ijĳ /LŁ /lł OEŒ oeœ vSŠ vsš :YŸ vZŽ vzž Fnƒ .jȷ ahˇ ab˘ a.˙ ao˚ ho˛ a"˝ *AΑ *BΒ *GΓ *DΔ
    *EΕ *ZΖ *YΗ *HΘ *IΙ *KΚ *LΛ *MΜ *NΝ *CΞ *OΟ *PΠ *RΡ *SΣ *TΤ *UΥ *FΦ *XΧ *QΨ *WΩ *aα *bβ *gγ
    *dδ *eε *zζ *yη *hθ *iι *kκ *lλ *mμ *nν *cξ *oο *pπ *rρ tsς *sσ *tτ *uυ +fφ *xχ *qψ *wω +hϑ
    *fϕ +pϖ +eϵ hy‐ en– em— oq‘ cq’ bq‚ lq“ rq” Bq„ dg† dd‡ bu• %0‰ fm′ sd″ fo‹ fc› rn‾ f/⁄ Eu€
    -hℏ Imℑ wp℘ Reℜ tm™ Ahℵ 18⅛ 38⅜ 58⅝ 78⅞ <-← ua↑ ->→ da↓ <>↔ va↕ CR↵ lA⇐ uA⇑ rA⇒ dA⇓ hA⇔ vA⇕
    fa∀ pd∂ te∃ es∅ gr∇ mo∈ nm∉ st∋ product∏ coproduct∐ sum∑ mi− -+∓ **∗ sr√ pt∝ if∞ /_∠ AN∧ OR∨
    ca∩ cu∪ is∫ tf∴ ap∼ |=≃ =~≅ ~~≈ !=≠ ==≡ ne≢ <=≤ >=≥ <<≪ >>≫ sb⊂ sp⊃ nb⊄ nc⊅ ib⊆ ip⊇ c+⊕ c*⊗
    pp⊥ md⋅ lc⌈ rc⌉ lf⌊ rf⌋ parenlefttp⎛ parenleftex⎜ parenleftbt⎝ parenrighttp⎞ parenrightex⎟
    parenrightbt⎠ bracketleftex⎢ bracketrightex⎥ lt⎧ lk⎨ lb⎩ bv⎪ rt⎫ rk⎬ rb⎭ an⎯ br│ sq□ lz◊ ci○
    lh☜ rh☞ SP♠ CL♣ HE♥ DI♦ OK✓ la⟨ ra⟩
"##;

/// Further names, which troff never chooses for a character.
const SYNONYMS: &str = r##"
    a^^ ru_ or| a~~ tno¬ t+-± tmu× tdi÷ eu€ hbarℏ \-− sqrt√ integral∫ 3d∴ ~=≈ bracketlefttp⎡
    bracketleftbt⎣ bracketrighttp⎤ bracketrightbt⎦ bracelefttp⎧ braceleftmid⎨ braceleftbt⎩
    braceex⎪ braceleftex⎪ bracerightex⎪ bracerighttp⎫ bracerightmid⎬ bracerightbt⎭
"##;

/// Name, letters and presentation form.
const LIGATURES: [(&str, &str, char); 5] = [
    ("ff", "ff", 'ﬀ'),
    ("fi", "fi", 'ﬁ'),
    ("fl", "fl", 'ﬂ'),
    ("Fi", "ffi", 'ﬃ'),
    ("Fl", "ffl", 'ﬄ'),
];

static CHARACTERS: LazyLock<FxHashMap<&str, char>> =
    LazyLock::new(|| entries(PREFERRED).chain(entries(SYNONYMS)).collect());

/// Preferred names by decomposed character.
static NAMES: LazyLock<FxHashMap<String, &str>> = LazyLock::new(|| {
    let characters = entries(PREFERRED).map(|(name, character)| (decompose(character), name));
    characters
        .chain(LIGATURES.map(|(name, letters, _)| (letters.into(), name)))
        .collect()
});

fn entries(table: &'static str) -> impl Iterator<Item = (&'static str, char)> {
    table.split_ascii_whitespace().filter_map(|word| {
        let (at, character) = word.char_indices().next_back()?;
        Some((&word[..at], character))
    })
}

/// The character of one of groff's own names.
pub fn character(name: &str) -> Option<char> {
    let ligature = || {
        LIGATURES
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.2)
    };
    CHARACTERS.get(name).copied().or_else(ligature)
}

pub fn meaning(name: &str) -> Meaning {
    if let Some(&character) = CHARACTERS.get(name) {
        return Meaning::Character(character);
    }
    match code_points(name).and_then(|points| points.chars().next()) {
        Some(base) if name.contains('_') => Meaning::Character(base),
        Some(character) => Meaning::CodePoint(character),
        None => Meaning::Unknown,
    }
}

/// The characters of a name like `u0065_0301`, in the strict form that troff demands.
pub fn code_points(name: &str) -> Option<String> {
    let point = |digits: &str| {
        let upper_hex = digits
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F'));
        let padded = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
        char::from_u32(
            u32::from_str_radix(digits, 16)
                .ok()
                .filter(|_| upper_hex && padded)?,
        )
    };
    name.strip_prefix('u')?.split('_').map(point).collect()
}

/// The decomposed characters of a Unicode name, or of a composite like `e aa`.
pub fn sequence(name: &str) -> Option<String> {
    let Some((base, accents)) = name.split_once(' ') else {
        return component(name).filter(|_| code_points(name).is_some());
    };
    let mut sequence = component(base)?;
    for accent in accents.split_ascii_whitespace() {
        sequence.extend(component(accent)?.chars().map(combining));
    }
    Some(sequence)
}

/// The name under which troff looks for decomposed characters in a font.
pub fn of_sequence(sequence: &str, greek_is_text: bool) -> String {
    let is_text =
        greek_is_text && sequence.starts_with(|first| ('\u{370}'..='\u{3FF}').contains(&first));
    match NAMES.get(sequence) {
        Some(&name) if !is_text => name.into(),
        // Letters and digits are their own names, though not the same glyphs as in plain text.
        None if sequence.len() == 1 && sequence != "-" => format!("\\{sequence}"),
        _ => {
            let points: Vec<_> = sequence
                .chars()
                .map(|point| format!("{:04X}", u32::from(point)))
                .collect();
            format!("u{}", points.join("_"))
        }
    }
}

fn component(name: &str) -> Option<String> {
    if name.len() == 1 {
        return Some(name.into());
    }
    let points = CHARACTERS
        .get(name)
        .map(char::to_string)
        .or_else(|| code_points(name))?;
    // troff decomposes a single code point, and takes a sequence as it stands.
    let mut characters = points.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => Some(decompose(only)),
        _ => Some(points),
    }
}

fn decompose(character: char) -> String {
    match character {
        // groff leaves Hangul syllables whole.
        '\u{AC00}'..='\u{D7A3}' => character.into(),
        _ => std::iter::once(character).nfd().collect(),
    }
}

/// The combining form of a spacing accent.
fn combining(accent: char) -> char {
    match accent {
        '`' | '‘' => '\u{300}',
        '´' | '\'' | '’' => '\u{301}',
        '^' => '\u{302}',
        '~' => '\u{303}',
        '¯' | '-' | '‐' => '\u{304}',
        '˘' => '\u{306}',
        '˙' | '.' => '\u{307}',
        '¨' | ':' => '\u{308}',
        '˚' => '\u{30A}',
        '˝' | '"' => '\u{30B}',
        'ˇ' => '\u{30C}',
        '¸' | ',' => '\u{327}',
        '˛' => '\u{328}',
        other => other,
    }
}
