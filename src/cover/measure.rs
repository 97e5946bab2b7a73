//! Area and perimeter as sums over the boundary's spans, added and taken away without rounding.
//!
//! The union is the sectors behind its spans, a triangle at each vertex between it and the two
//! centres, and the polygons that join those centres (Edelsbrunner 1995, "The union of balls and its
//! dual shape"). Sectors and triangles are positive and do not depend on the origin, so each may be
//! rounded once. Only the polygons' terms cancel, and those are exact products.

use super::disk::Disks;
use super::span::Span;
use crate::geometry::bits::Bits;

/// The binary place of 1: products of two doubles reach down to 2^-2148.
const POINT: i32 = 2176;
const DIGITS: usize = 48;

/// A fixed-point number in base 2^64, with its carries left pending.
#[derive(Clone)]
struct Sum([i128; DIGITS]);

impl Sum {
    #[inline]
    fn add_product(&mut self, a: f64, b: f64) {
        let (a_bits, b_bits) = (Bits::of(a), Bits::of(b));
        let product = u128::from(a_bits.mantissa) * u128::from(b_bits.mantissa);
        let place = (a_bits.level + b_bits.level + POINT) as usize;
        let (low, high) = (u128::from(product as u64) << (place % 64), product >> 64 << (place % 64));
        let pieces = [(low as u64).into(), (low >> 64) + u128::from(high as u64), high >> 64];
        let flip = -i128::from(a.is_sign_negative() != b.is_sign_negative());
        for (digit, piece) in self.0[place / 64..][..3].iter_mut().zip(pieces) {
            *digit += (piece as i128 ^ flip) - flip;
        }
    }

    /// The sum, which is not negative, to within an ulp.
    fn value(&self) -> f64 {
        const BASE: f64 = (1u128 << 64) as f64;
        let (mut carry, mut previous, mut head, mut place) = (0i128, 0, 0, 0);
        for (digit, at) in self.0.iter().zip(-POINT / 64 - 1..) {
            carry += digit;
            if carry as u64 != 0 {
                (head, place) = ((carry as u128) << 64 | u128::from(previous), at);
            }
            (previous, carry) = (carry as u64, carry >> 64);
        }
        (0..place.abs()).fold(head as f64, |value, _| value * if place < 0 { 1.0 / BASE } else { BASE })
    }
}

#[derive(Clone)]
pub(super) struct Measures {
    twice_area: Sum,
    perimeter: Sum,
}

impl Default for Measures {
    fn default() -> Self {
        Self { twice_area: Sum([0; DIGITS]), perimeter: Sum([0; DIGITS]) }
    }
}

impl Measures {
    /// Counts a span in with a `sign` of 1, and out again with −1.
    #[inline]
    pub fn count(&mut self, span: &Span, disks: Disks, sign: f64) {
        let circle = disks.get(span.site);
        let mut local = circle.r * span.sweep();
        self.perimeter.add_product(local, sign);
        if !span.is_whole() {
            let (next, [x, y]) = (disks.get(span.end.by), span.end.normal);
            local += (x * (next.y - circle.y) - y * (next.x - circle.x)).max(0.0);
            self.twice_area.add_product(sign * circle.x, next.y);
            self.twice_area.add_product(-sign * circle.y, next.x);
        }
        self.twice_area.add_product(local, sign * circle.r);
    }

    /// The area and the perimeter.
    pub fn totals(&self) -> [f64; 2] {
        [0.5 * self.twice_area.value(), self.perimeter.value()]
    }
}
