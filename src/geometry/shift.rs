//! Whole numbers of periods, which name the images of a shape in a periodic box.

use std::ops::Neg;

/// A number of periods along each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shift<const D: usize>(pub [i8; D]);

impl<const D: usize> Shift<D> {
    pub const ZERO: Self = Self([0; D]);

    #[inline]
    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    /// Every shift of at most `most` periods either way, zero first.
    #[inline]
    pub fn up_to(most: [i8; D]) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(Self::ZERO), move |shift| shift.next(most))
    }

    /// Counts like an odometer whose digits run 0, 1, −1, 2, −2 and so on.
    #[inline]
    fn next(mut self, most: [i8; D]) -> Option<Self> {
        for (periods, most) in self.0.iter_mut().zip(most) {
            *periods = if *periods > 0 { -*periods } else { 1 - *periods };
            if *periods <= most {
                return Some(self);
            }
            *periods = 0;
        }
        None
    }
}

impl<const D: usize> Neg for Shift<D> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.map(|periods| -periods))
    }
}
