//! What the globe adds to a [`Space`](super::Space).
//!
//! Folding puts a longitude and a latitude on the ellipsoid, in Earth-centred coordinates. A chord is never
//! longer than its geodesic, so disks touch only if the balls of the same radii do. The ellipsoid curves no more
//! than a sphere of radius b²/a, and no less than one of radius a²/b. So the chord lies between those of two
//! arcs as long as the geodesic, and only a pair that is left between them needs the geodesic itself.

use std::f64::consts::PI;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::space::{fold, fold_near};
use crate::error::{Error, ErrorKind, Result};
use crate::shape::MAX_MAGNITUDE;

const WGS84: [f64; 2] = [6_378_137.0, 1.0 / 298.257_223_563];
/// Beyond this, the series for the geodesic would miss the tolerance.
const MOST_FLATTENING: f64 = 0.02;
/// In radii, this bounds the error of a chord and of a geodesic.
const TOLERANCE: f64 = 2e-14;
/// In radii, a chord that is within half the tolerance of its geodesic.
const FLAT: f64 = 6e-5;
/// In radii, the most by which a geodesic exceeds its chord.
const MOST_SHORTFALL: f64 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Globe {
    /// At the equator.
    pub radius: f64,
    pub flattening: f64,
    /// The inverse of the least radius of curvature.
    curvature: f64,
}

impl Globe {
    /// At most the ratio of any chord to its geodesic.
    pub const LEAST_CHORD: f64 = 0.607;

    /// Two zeros mean WGS 84.
    pub fn new(radius: f64, flattening: f64) -> Result<Self> {
        let refuse = |kind, cause| Err(Error::new(kind, cause));
        let [radius, flattening] =
            if radius == 0.0 && flattening == 0.0 { WGS84 } else { [radius, flattening] };
        if !(radius.is_finite() && radius > 0.0) {
            refuse(
                ErrorKind::InvalidArgument,
                "globe_radius must be positive and finite, or 0 with no flattening",
            )
        } else if !(1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(&radius) {
            refuse(ErrorKind::LimitExceeded, "globe_radius is below 1e-100 or above 1e100")
        } else if !(0.0..=MOST_FLATTENING).contains(&flattening) {
            refuse(
                ErrorKind::InvalidArgument,
                "globe_flattening must be from 0 to 0.02; WGS 84 has 1 / 298.257",
            )
        } else {
            Ok(Self { radius, flattening, curvature: 1.0 / (radius * (1.0 - flattening).powi(2)) })
        }
    }

    pub fn geodesic(&self) -> Geodesic {
        Geodesic::new(self.radius, self.flattening)
    }

    /// The most degrees by which latitude changes along one unit of length.
    pub fn most_latitude_per_length(&self) -> f64 {
        self.curvature.to_degrees()
    }

    /// The square of the ratio of the axes.
    #[inline(always)]
    fn squash(&self) -> f64 {
        (1.0 - self.flattening) * (1.0 - self.flattening)
    }

    /// The point at a longitude and a latitude.
    #[inline(never)]
    pub fn point(&self, longitude: f64, latitude: f64) -> [f64; 3] {
        self.point_at(sin_cos(fold(longitude, 360.0)), sin_cos(latitude))
    }

    /// [`Self::point`] for columns of longitudes and latitudes. Short loops keep many points under way at once.
    #[inline(always)]
    pub fn points<const N: usize>(&self, [x, y, z]: [&mut [f64; N]; 3]) {
        if x.iter().fold(false, |is_far, longitude| is_far | (longitude.abs() > 360.0)) {
            x.iter_mut().for_each(|longitude| *longitude = fold(*longitude, 360.0));
        }
        let mut cos_lon = [0.0; N];
        for i in 0..N {
            [x[i], cos_lon[i]] = sin_cos(fold_near(x[i], 360.0));
        }
        for i in 0..N {
            [y[i], z[i]] = sin_cos(y[i]);
        }
        for i in 0..N {
            [x[i], y[i], z[i]] = self.point_at([x[i], cos_lon[i]], [y[i], z[i]]);
        }
    }

    #[inline(always)]
    fn point_at(&self, [sin_lon, cos_lon]: [f64; 2], [sin_lat, cos_lat]: [f64; 2]) -> [f64; 3] {
        let across = self.radius / (cos_lat * cos_lat + self.squash() * (sin_lat * sin_lat)).sqrt();
        [across * cos_lat * cos_lon, across * cos_lat * sin_lon, across * self.squash() * sin_lat]
    }

    /// The direction that is up at a point, of no particular length.
    pub fn normal(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [x, y, z / self.squash()]
    }

    /// The longitude and the latitude where a direction is up.
    pub fn place([x, y, z]: [f64; 3]) -> [f64; 2] {
        [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
    }

    /// At least the most by which a chord falls short of a geodesic of this length, with room for two errors.
    #[inline]
    pub fn shortfall(&self, length: f64) -> f64 {
        let angle = length * self.curvature;
        (length * (angle * angle) * (1.0 / 24.0)).min(MOST_SHORTFALL * self.radius)
            + 4.0 * TOLERANCE * self.radius
    }

    /// The geodesic over a chord of at most this is shorter than `length`, with room for two errors. It grows no
    /// faster than the length.
    pub fn shortest_chord(&self, length: f64) -> f64 {
        let half_way = PI * self.radius;
        let chord = |length: f64| 2.0 * (length * self.curvature / 2.0).sin() / self.curvature;
        let least = if length * self.curvature < 2.0 {
            chord(length)
        } else {
            chord(length.min(half_way)).min(chord(half_way))
        };
        least + (length - half_way).max(0.0) - 4.0 * TOLERANCE * self.radius
    }

    /// The geodesic over any longer chord is longer than `length`. It grows no faster than the length.
    pub fn longest_chord(&self, length: f64) -> f64 {
        let widest = self.radius / (1.0 - self.flattening);
        2.0 * widest * (length / (2.0 * widest)).min(PI / 2.0).sin() + TOLERANCE * self.radius
    }

    /// True only if two points this far apart, or nearer, are [`Self::within`] this length or more.
    #[inline]
    pub fn surely_within(&self, chord: f64, length: f64) -> bool {
        chord <= FLAT * self.radius
            || chord <= length - self.shortfall(length)
            || chord <= self.shortest_chord(length)
    }

    /// For two points whose chord is at most `length`: whether their geodesic is too.
    #[inline(never)]
    pub fn within(&self, ends: [[f64; 3]; 2], chord: f64, length: f64) -> bool {
        if self.surely_within(chord, length) {
            return true;
        } else if chord > self.longest_chord(length) {
            return false;
        }
        // In one order, so that a near tie goes the same way whichever asks.
        let ends = if ends[0] <= ends[1] { ends } else { [ends[1], ends[0]] };
        let [[lon_a, lat_a], [lon_b, lat_b]] = ends.map(|end| Self::place(self.normal(end)));
        let distance: f64 = self.geodesic().inverse(lat_a, lon_a, lat_b, lon_b);
        distance <= length
    }
}

/// For at most 180 degrees either way. Right angles give exact numbers, so that 180 and −180
/// agree. It has no branch, and uses only operations that round alike on every processor.
#[inline(always)]
fn sin_cos(degrees: f64) -> [f64; 2] {
    /// Adding this rounds to a whole number, which it leaves in the low bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    /// The terms of Taylor's series, without their signs: 1 / n!.
    const TERMS: [f64; 18] = {
        let (mut terms, mut n) = ([1.0; 18], 1);
        while n < terms.len() {
            terms[n] = terms[n - 1] / n as f64;
            n += 1;
        }
        terms
    };
    let rounded = degrees * (1.0 / 90.0) + ROUNDER;
    let (quarters, angle) = (rounded.to_bits(), (degrees - 90.0 * (rounded - ROUNDER)) * (PI / 180.0));
    let (square, mut sin, mut cos) = (angle * angle, TERMS[15], TERMS[14] - angle * angle * TERMS[16]);
    for n in [13, 11, 9, 7, 5, 3, 1] {
        (sin, cos) = (TERMS[n] - square * sin, TERMS[n - 1] - square * cos);
    }
    let (sin, cos) = ((angle * sin).to_bits(), cos.to_bits());
    let swap = (sin ^ cos) & (quarters & 1).wrapping_neg();
    let sign = |quarters: u64| (quarters & 2) << 62;
    [sin ^ swap ^ sign(quarters), cos ^ swap ^ sign(quarters + 1)].map(|bits| f64::from_bits(bits) + 0.0)
}
