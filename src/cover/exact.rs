//! The signs that floating point leaves in doubt.
//!
//! With the first circle's centre as origin, radii r and s, and the second centre at u, two circles
//! cross at (k u ± √Δ u⊥) / 2 L, where L = |u|², k = L + r² − s² and Δ = 4 r² L − k². Every question
//! about such a point is which side of some line it is on, a polynomial of degree 8.

use std::cmp::Ordering;

use super::disk::Disk;
use crate::geometry::Exact;

/// Limbs for degree 8 in any doubles, and in doubles that [`are_alike`].
const WIDE: usize = 186;
const NARROW: usize = 24;

/// How two circles with different centres meet.
pub(super) enum Crossing {
    Apart {
        tangent: bool,
    },
    Nested {
        tangent: bool,
    },
    /// Of the angle at the first centre between the second and a common point, to a few ulps.
    Proper {
        cos: f64,
        sin: f64,
    },
}

/// A line, and which of its sides is the greater.
#[derive(Clone, Copy)]
pub(super) enum Line<'a> {
    /// Through the circle's centre; above.
    Horizontal,
    /// From the circle's centre to the disk's; left.
    Towards(&'a Disk),
    /// From one disk's centre to the other's; left.
    Joining(&'a Disk, &'a Disk),
    /// The radical axis of the circle and the disk; where the circle is inside the disk.
    Radical(&'a Disk),
}

/// Whether all the digits of these disks lie within 128 binary places.
fn are_alike(disks: &[&Disk]) -> bool {
    let numbers = disks.iter().flat_map(|disk| [disk.x, disk.y, disk.r]).filter(|&value| value != 0.0);
    let exponents = numbers.map(|value| value.to_bits() >> 52 & 0x7ff);
    let (least, greatest) = exponents.fold((0x7ff, 0), |(lo, hi), e| (e.min(lo), e.max(hi)));
    greatest <= least + 75
}

fn offset<const N: usize>(from: &Disk, to: &Disk) -> [Exact<N>; 2] {
    [Exact::from(to.x) - from.x.into(), Exact::from(to.y) - from.y.into()]
}

fn dot<const N: usize>(a: &[Exact<N>; 2], b: &[Exact<N>; 2]) -> Exact<N> {
    a[0] * b[0] + a[1] * b[1]
}

fn cross<const N: usize>(a: &[Exact<N>; 2], b: &[Exact<N>; 2]) -> Exact<N> {
    a[0] * b[1] - a[1] * b[0]
}

/// The u, 2 L and k of two circles.
struct Pair<const N: usize> {
    u: [Exact<N>; 2],
    twice_l: Exact<N>,
    k: Exact<N>,
}

impl<const N: usize> Pair<N> {
    fn new(circle: &Disk, other: &Disk) -> Self {
        let u = offset(circle, other);
        let l = dot(&u, &u);
        Self { u, twice_l: l + l, k: l + Exact::from(circle.r).square() - Exact::from(other.r).square() }
    }

    /// 4 r² L.
    fn scale(&self, r: f64) -> Exact<N> {
        Exact::from(r) * (2.0 * r).into() * self.twice_l
    }

    #[inline(never)]
    fn crossing(circle: &Disk, other: &Disk) -> Crossing {
        let pair = Self::new(circle, other);
        let (scale, k_squared) = (pair.scale(circle.r), pair.k.square());
        let delta = scale - k_squared;
        if delta.sign().is_gt() {
            let cos = k_squared.over(&scale).sqrt();
            let cos = if pair.k.sign().is_lt() { -cos } else { cos };
            return Crossing::Proper { cos, sin: delta.over(&scale).sqrt() };
        }
        let widest = (Exact::from(circle.r) + other.r.into()).square();
        let tangent = delta.sign().is_eq();
        if (pair.twice_l - widest - widest).sign().is_ge() {
            Crossing::Apart { tangent }
        } else {
            Crossing::Nested { tangent }
        }
    }

    /// The sign of w · p + constant at a common point p.
    #[inline(never)]
    fn sign(&self, r: f64, leaves: bool, (w, constant): &([Exact<N>; 2], Exact<N>)) -> Ordering {
        let (a, b) = (self.k * dot(w, &self.u) + self.twice_l * *constant, cross(&self.u, w));
        let (a_sign, b_sign) = (a.sign(), if leaves { b.sign() } else { b.sign().reverse() });
        if a_sign.is_eq() || a_sign != b_sign.reverse() {
            return a_sign.then(b_sign);
        }
        let excess = (a.square() - b.square() * (self.scale(r) - self.k.square())).sign();
        if a_sign.is_gt() { excess } else { excess.reverse() }
    }
}

impl Line<'_> {
    /// The w and the constant of w · p + constant.
    #[inline(never)]
    fn equation<const N: usize>(self, circle: &Disk) -> ([Exact<N>; 2], Exact<N>) {
        match self {
            Self::Horizontal => ([Exact::ZERO, 1.0.into()], Exact::ZERO),
            Self::Towards(disk) => {
                let [x, y] = offset(circle, disk);
                ([-y, x], Exact::ZERO)
            }
            Self::Joining(from, to) => {
                let along = offset(from, to);
                ([-along[1], along[0]], cross(&offset(circle, from), &along))
            }
            Self::Radical(disk) => {
                let pair = Pair::new(circle, disk);
                (pair.u.map(|part| part + part), -pair.k)
            }
        }
    }
}

pub(super) fn crossing(circle: &Disk, other: &Disk) -> Crossing {
    if are_alike(&[circle, other]) {
        Pair::<NARROW>::crossing(circle, other)
    } else {
        Pair::<WIDE>::crossing(circle, other)
    }
}

/// The side of `line` that `circle` is on where it enters or leaves `by`.
pub(super) fn side(circle: &Disk, by: &Disk, leaves: bool, line: Line) -> Ordering {
    #[inline(never)]
    fn with<const N: usize>(circle: &Disk, by: &Disk, leaves: bool, line: Line) -> Ordering {
        Pair::<N>::new(circle, by).sign(circle.r, leaves, &line.equation(circle))
    }

    let (first, second) = match line {
        Line::Horizontal => (by, by),
        Line::Towards(disk) | Line::Radical(disk) => (disk, disk),
        Line::Joining(from, to) => (from, to),
    };
    let with = if are_alike(&[circle, by, first, second]) { with::<NARROW> } else { with::<WIDE> };
    with(circle, by, leaves, line)
}
