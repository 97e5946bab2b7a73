//! Doubles read as strings of bits, for the tries that branch on them.
//!
//! A double is a sign, and then a fixed-point magnitude wide enough for any of them. A bit's *level* is
//! the exponent of its weight. The two zeros are one number.

/// The level that stands for the sign, above that of any digit.
pub(crate) const SIGN: i32 = 1024;
/// The level of the last digit of a subnormal number.
pub(crate) const LAST: i32 = -1074;

/// A double, taken apart once for reading many of its bits.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    /// The magnitude is `mantissa` × 2^`level`.
    pub mantissa: u64,
    pub level: i32,
    is_negative: bool,
}

impl Bits {
    #[inline]
    pub fn of(value: f64) -> Self {
        let bits = value.abs().to_bits();
        let biased = (bits >> 52) as i32;
        let mantissa = bits & ((1 << 52) - 1) | u64::from(biased > 0) << 52;
        Self { mantissa, level: biased.max(1) - 1 + LAST, is_negative: value < 0.0 }
    }

    /// 0 or 1.
    #[inline]
    pub fn at(&self, level: i32) -> usize {
        if level == SIGN {
            return self.is_negative.into();
        }
        // A level below the mantissa wraps round to a long shift, which leaves 0 as one above it does.
        (self.mantissa >> ((level - self.level) as u32).min(63)) as usize & 1
    }
}

/// The highest level at which two numbers differ, if they do.
#[inline]
pub(crate) fn first_difference(a: f64, b: f64) -> Option<i32> {
    let (a, b) = (Bits::of(a), Bits::of(b));
    if a.is_negative != b.is_negative {
        Some(SIGN)
    } else if a.level != b.level {
        Some(a.level.max(b.level) + 52)
    } else {
        (a.mantissa ^ b.mantissa).checked_ilog2().map(|bit| a.level + bit as i32)
    }
}

/// ⌊log₂ |value|⌋ for a normal number; −1023 below that.
#[inline]
pub(crate) fn exponent(value: f64) -> i32 {
    (value.abs().to_bits() >> 52) as i32 - 1023
}

/// 2^level, for a level within ±1022.
#[inline]
pub(crate) fn power(level: i32) -> f64 {
    f64::from_bits(((level + 1023) as u64) << 52)
}
