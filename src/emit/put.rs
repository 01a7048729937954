//! Appends words and numbers to a buffer, several times as fast as `write!`.

use crate::units::{ScaledPoints, Units};

/// Appends each of some values to a `&mut Vec<u8>`.
macro_rules! put {
    ($out:expr, $($value:expr),+) => {{
        let out: &mut Vec<u8> = $out;
        use $crate::emit::put::Put;
        $($value.put(out);)+
    }};
}
pub(super) use put;

pub(super) trait Put {
    fn put(&self, out: &mut Vec<u8>);
}

impl Put for str {
    #[inline(always)]
    fn put(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Put for Units {
    fn put(&self, out: &mut Vec<u8>) {
        itoa::Buffer::new().format(self.0).put(out);
    }
}

impl Put for ScaledPoints {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
    }
}

impl Put for i32 {
    fn put(&self, out: &mut Vec<u8>) {
        itoa::Buffer::new().format(*self).put(out);
    }
}

impl Put for usize {
    fn put(&self, out: &mut Vec<u8>) {
        itoa::Buffer::new().format(*self).put(out);
    }
}
