//! Reads troff's intermediate output, described in groff_out(5).

use rustc_hash::FxHashMap;

use super::metrics::Metrics;
use super::{Glyph, Mark, Proof, Rule, Style, commonest};

/// Everything on the pages of `output`. What cannot be understood is skipped.
pub fn parse(output: &[u8], metrics: &mut Metrics) -> Proof {
    let mut reader = Reader::default();
    for line in output.split(|&byte| byte == b'\n') {
        let mut commands = Commands(line);
        while let Some(command) = commands.byte() {
            reader.execute(command, &mut commands, metrics);
        }
    }
    reader.end_line();
    reader.proof
}

/// The unread part of a line of output.
struct Commands<'a>(&'a [u8]);

impl<'a> Commands<'a> {
    fn take(&mut self, wanted: impl Fn(usize, u8) -> bool) -> &'a [u8] {
        let rest = self.0.trim_ascii_start();
        let taken = rest.iter().enumerate();
        let length = taken.take_while(|&(at, &byte)| wanted(at, byte)).count();
        self.0 = &rest[length..];
        &rest[..length]
    }

    fn byte(&mut self) -> Option<u8> {
        self.take(|at, _| at == 0).first().copied()
    }

    fn word(&mut self) -> &'a [u8] {
        self.take(|_, byte| byte != b' ')
    }

    fn rest(&mut self) -> &'a [u8] {
        self.take(|_, _| true)
    }

    /// troff counts in 32 bits, so sums of these cannot overflow.
    fn number(&mut self) -> i64 {
        let digits = self.take(|at, byte| byte.is_ascii_digit() || (at, byte) == (0, b'-'));
        let number = str::from_utf8(digits)
            .ok()
            .and_then(|text| text.parse::<i32>().ok());
        number.unwrap_or_default().into()
    }
}

#[derive(Default)]
struct Reader {
    proof: Proof,
    x: i64,
    y: i64,
    mounted: FxHashMap<i64, String>,
    position: i64,
    size: i64,
    height: Option<i64>,
    colour: String,
    /// The number of the style in force, once a glyph has needed it.
    style: Option<u32>,
    spaced: bool,
    line_start: usize,
    /// Whether a drawing or a device control has come since the last glyph of this line.
    after_special: bool,
    /// The opposite of [`Line::is_plain`](super::Line), so far.
    is_intricate: bool,
    /// The letterspacing of each glyph that a `t` or `u` command has set on this line.
    tracks: Vec<i64>,
    styles: FxHashMap<Style, u32>,
    names: FxHashMap<Vec<u8>, u32>,
    widths: FxHashMap<(u32, u32), i64>,
}

impl Reader {
    fn execute(&mut self, command: u8, arguments: &mut Commands, metrics: &mut Metrics) {
        match command {
            b't' | b'u' => {
                let track = if command == b'u' {
                    arguments.number()
                } else {
                    0
                };
                for name in arguments.word().chunks(1) {
                    self.x += self.put(name, metrics) + track;
                    self.tracks.push(track);
                }
            }
            b'C' => _ = self.put(arguments.word(), metrics),
            b'N' => _ = self.put(format!("#{}", arguments.number()).as_bytes(), metrics),
            b'c' => _ = self.put(arguments.byte().as_slice(), metrics),
            b'0'..=b'9' => {
                let units = arguments
                    .byte()
                    .map_or(0, |digit| digit.saturating_sub(b'0'));
                self.x += i64::from(command - b'0') * 10 + i64::from(units);
                self.put(arguments.byte().as_slice(), metrics);
            }
            b'w' => self.spaced = true,
            b'h' => self.x += arguments.number(),
            b'H' => self.x = arguments.number(),
            b'v' => self.y += arguments.number(),
            b'V' => self.y = arguments.number(),
            b'f' => (self.position, self.style) = (arguments.number(), None),
            b's' => {
                self.size = arguments.number();
                self.set_height(self.height);
            }
            b'm' => (self.colour, self.style) = (latin1(arguments.rest()), None),
            b'n' => {
                arguments.rest();
                self.end_line();
            }
            b'p' => {
                self.end_line();
                self.proof.pages.push(arguments.number());
            }
            b'D' => self.draw(arguments),
            b'x' => self.control(arguments),
            _ => _ = arguments.rest(),
        }
    }

    /// troff gives the position afresh after a drawing, so only rules need to be read.
    fn draw(&mut self, arguments: &mut Commands) {
        let shape = arguments.byte();
        // `DF` only chooses a colour.
        self.after_special |= shape != Some(b'F');
        if shape == Some(b'l') {
            let from = (self.x, self.y);
            self.x += arguments.number();
            self.y += arguments.number();
            let (page, to) = (self.proof.pages.len(), (self.x, self.y));
            self.proof.rules.push(Rule { page, from, to });
        }
        arguments.rest();
    }

    fn control(&mut self, arguments: &mut Commands) {
        match arguments.word().first() {
            Some(b'X') => {
                self.after_special = true;
                if arguments.word() == b"kp" {
                    self.proof.marks.push(Mark {
                        text: latin1(arguments.rest()),
                        page: self.proof.pages.len(),
                        line: self.proof.lines.len(),
                        follows_glyph: self.proof.glyphs.len() > self.line_start,
                    });
                }
            }
            Some(b'r') => self.proof.resolution = arguments.number(),
            Some(b'H') => self.set_height(Some(arguments.number())),
            Some(b'f') => {
                self.mounted
                    .insert(arguments.number(), latin1(arguments.word()));
                self.style = None;
            }
            _ => {}
        }
        arguments.rest();
    }

    /// As in groff's drivers, a height lapses as soon as it equals the size.
    fn set_height(&mut self, height: Option<i64>) {
        self.height = height.filter(|&height| height != self.size && height > 0);
        self.style = None;
    }

    fn style(&mut self, metrics: &mut Metrics) -> u32 {
        *self.style.get_or_insert_with(|| {
            let font = self
                .mounted
                .get(&self.position)
                .cloned()
                .unwrap_or_default();
            let size = Style::apparent_size(self.size, self.height);
            let style = Style {
                em: metrics.em(size),
                space: metrics.space(&font, size),
                font,
                size,
                width_size: self.size,
                colour: self.colour.clone(),
            };
            *self.styles.entry(style).or_insert_with_key(|style| {
                self.proof.styles.push(style.clone());
                self.proof.styles.len() as u32 - 1
            })
        })
    }

    /// Sets a glyph without moving, and returns its width.
    fn put(&mut self, glyph: &[u8], metrics: &mut Metrics) -> i64 {
        let style = self.style(metrics);
        let name = self.names.get(glyph).copied().unwrap_or_else(|| {
            let number = self.proof.spellings.len() as u32;
            self.proof.spellings.push(metrics.spelling(glyph));
            self.names.insert(glyph.into(), number);
            number
        });
        let font = &self.proof.styles[style as usize].font;
        let width = self.widths.entry((style, name));
        let width = *width.or_insert_with(|| metrics.width(font, glyph, self.size));
        let after_special = std::mem::take(&mut self.after_special);
        if let Some(last) = self.proof.glyphs[self.line_start..].last() {
            let overstrikes = self.x < last.x + last.width / 2;
            self.is_intricate |= after_special || overstrikes || self.y != last.y;
        }
        self.proof.glyphs.push(Glyph {
            x: self.x,
            y: self.y,
            width,
            spaced: std::mem::take(&mut self.spaced),
            name,
            style,
        });
        width
    }

    fn end_line(&mut self) {
        let track = commonest(self.tracks.drain(..)).unwrap_or_default();
        let is_plain = !std::mem::take(&mut self.is_intricate);
        self.proof.close_line(self.line_start, track, is_plain);
        self.line_start = self.proof.glyphs.len();
        self.spaced = false;
    }
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
