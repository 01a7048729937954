//! The units that every stage counts in.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A distance in the output device's basic units, troff's `u`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Units(pub i64);

/// A type size in scaled points, as in troff's `.ps` register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScaledPoints(pub i32);

/// A proportion in thousandths: of an em for letterspacing, of a glyph's width for scaling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Permille(pub i32);

impl Units {
    pub const ZERO: Units = Units(0);

    pub fn abs(self) -> Units {
        Units(self.0.abs())
    }
}

impl Permille {
    /// This share of `whole`, rounded toward zero.
    pub fn of(self, whole: Units) -> Units {
        whole * i64::from(self.0) / 1000
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Add for Units {
    type Output = Units;
    fn add(self, other: Units) -> Units {
        Units(self.0 + other.0)
    }
}

impl Sub for Units {
    type Output = Units;
    fn sub(self, other: Units) -> Units {
        Units(self.0 - other.0)
    }
}

impl Neg for Units {
    type Output = Units;
    fn neg(self) -> Units {
        Units(-self.0)
    }
}

impl Mul<i64> for Units {
    type Output = Units;
    fn mul(self, factor: i64) -> Units {
        Units(self.0 * factor)
    }
}

impl Div<i64> for Units {
    type Output = Units;
    fn div(self, divisor: i64) -> Units {
        Units(self.0 / divisor)
    }
}

impl AddAssign for Units {
    fn add_assign(&mut self, other: Units) {
        self.0 += other.0;
    }
}

impl SubAssign for Units {
    fn sub_assign(&mut self, other: Units) {
        self.0 -= other.0;
    }
}

impl Sum for Units {
    fn sum<I: Iterator<Item = Units>>(items: I) -> Units {
        items.fold(Units::ZERO, Add::add)
    }
}
