//! Questions about strings.

use super::{Probe, Probed};

/// The escape character while a string is shown, so that its own escapes are not obeyed.
const OTHER_ESCAPE: u8 = 2;

impl Probe {
    /// The text of a string as it is stored, with no escape in it obeyed. `None` if it has more
    /// than one line.
    pub fn string(&mut self, name: &[u8]) -> Probed<Option<Vec<u8>>> {
        let escape = &[OTHER_ESCAPE][..];
        let call = [b"'k_show \"|", escape, b"*[", name, b"]", escape, b")\"\n"];
        self.channel.send(&[b"'ec ", escape, b"\n"].concat());
        self.channel.send(&call.concat());
        self.channel.send(b".k_end\n");
        let shown = self.ask_aside()?.reports.requests.pop();
        Ok(shown.and_then(|shown| {
            let text = shown.arguments.strip_prefix(b"|")?;
            let text = text.strip_suffix(&[OTHER_ESCAPE, b')'])?;
            let restore = |&byte| if byte == OTHER_ESCAPE { b'\\' } else { byte };
            Some(text.iter().map(restore).collect())
        }))
    }

    /// Whether a condition of `.if` holds.
    pub fn is_true(&mut self, condition: &[u8]) -> Probed<bool> {
        self.channel.send(&[b"'if ", condition, b" "].concat());
        self.channel.report("1", "1");
        Ok(!self.ask_aside()?.reports.numbers.is_empty())
    }
}
