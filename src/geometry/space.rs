//! The gap and the box or the globe, and whether two shapes touch under them.
//!
//! A disk, a square and the gap are each a box grown by a radius. Two shapes touch when the sum over the
//! axes of max(|d| − h, 0)² is at most ρ², where d is the distance between their centres along the axis, h
//! sums the squares' half sides, and ρ sums the disks' radii and the gap.

use std::array::from_fn;

use super::dimension::clique_side;
use super::lattice::MOST_PERIODS;
use super::{Exact, Globe, Lattice, Rect, Shape, Shift, greater, padded};
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Options, PeriodicBox};
use crate::shape::{Kind, MAX_MAGNITUDE};

/// One periodic image of a folded shape. The shift stays apart because adding it would round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe<const D: usize> {
    pub shape: Shape<D>,
    pub shift: Shift<D>,
}

impl<const D: usize> From<Shape<D>> for Probe<D> {
    #[inline]
    fn from(shape: Shape<D>) -> Self {
        Self { shape, shift: Shift::ZERO }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Space<const D: usize> {
    pub gap: f64,
    /// 0 on an open axis.
    pub period: [f64; D],
    /// The most that folding and shifting can change a distance. It is 0 unless the box is tilted.
    pub rounding: f64,
    /// Shifts count these vectors, whose tilts are reduced.
    pub lattice: Lattice<D>,
    /// The box as the caller gave it.
    pub sides: Lattice<D>,
    pub origin: [f64; D],
    globe: Option<Globe>,
}

impl<const D: usize> Space<D> {
    /// No gap and no periods.
    pub const OPEN: Self = Self {
        gap: 0.0,
        period: [0.0; D],
        rounding: 0.0,
        lattice: Lattice([[0.0; D]; D]),
        sides: Lattice([[0.0; D]; D]),
        origin: [0.0; D],
        globe: None,
    };

    pub fn new(options: &Options) -> Result<Self> {
        let (given, globe) = options.box_or_globe()?;
        let sides = Lattice(from_fn(|k| padded(given.vectors()[k])));
        let (period, lattice) = (from_fn(|axis| sides.0[axis][axis]), sides.reduced());
        let rounding = if lattice.is_tilted() { sides.rounding() } else { 0.0 };
        let origin = padded([given.origin_x, given.origin_y, given.origin_z]);
        let globe = globe.map(|[radius, flattening]| Globe::new(radius, flattening)).transpose()?;
        for (tilt, axis, cause) in [
            (given.tilt_xy, 0, "tilt_xy is over a million periods"),
            (given.tilt_xz, 0, "tilt_xz is over a million periods"),
            (given.tilt_yz, 1, "tilt_yz is over a million periods"),
        ] {
            if tilt.abs() > sides.farthest(axis) {
                return Err(Error::new(ErrorKind::LimitExceeded, cause));
            }
        }
        if rounding > MAX_MAGNITUDE * f64::EPSILON * 16.0 {
            return Err(Error::new(ErrorKind::LimitExceeded, "this tilt could fold x to beyond 1e100"));
        }
        let space = Self { gap: options.gap.abs(), period, rounding, lattice, sides, origin, globe };
        space.check(&Shape::point(origin)).map(|()| space)
    }

    /// The same periods with no tilts.
    pub fn upright(gap: f64, period: [f64; D]) -> Self {
        let sides = Lattice(from_fn(|k| from_fn(|axis| if axis == k { period[k] } else { 0.0 })));
        Self { gap, period, lattice: sides, sides, ..Self::OPEN }
    }

    /// The box as the caller gave it.
    pub fn periodic_box(&self) -> PeriodicBox {
        let vector = |k: usize| self.sides.0.get(k).map_or([0.0; 3], |&vector| padded(vector));
        let [[period_x, ..], [tilt_xy, period_y, _], [tilt_xz, tilt_yz, period_z]] = from_fn(vector);
        let [origin_x, origin_y, origin_z] = padded(self.origin);
        PeriodicBox { period_x, period_y, period_z, tilt_xy, tilt_xz, tilt_yz, origin_x, origin_y, origin_z }
    }

    /// The plane's code is compiled without it.
    #[inline(always)]
    pub fn globe(&self) -> Option<&Globe> {
        if D == 3 { self.globe.as_ref() } else { None }
    }

    /// The side of a square or cube in which any two centres are under 1 apart.
    #[inline(always)]
    pub fn clique_side(&self) -> f64 {
        if self.globe().is_some() { clique_side(D) * Globe::LEAST_CHORD } else { clique_side(D) }
    }

    /// Whether folding rounds.
    #[inline]
    pub fn is_tilted(&self) -> bool {
        self.rounding > 0.0
    }

    /// A space and a probe in which a folded shape, taken as exact, touches if it does here. Nothing more
    /// does, unless the box is tilted.
    pub fn loosened(&self, probe: &Probe<D>) -> (Self, Probe<D>) {
        if !self.is_tilted() {
            return (*self, *probe);
        }
        let (Shape { centre, r, kind, .. }, offset) = (probe.shape, self.offset(probe.shift));
        let shape = Shape::new(from_fn(|axis| centre[axis] + offset[axis]), r, kind);
        (Self { gap: (self.gap + 2.0 * self.rounding).next_up(), ..Self::OPEN }, shape.into())
    }

    pub fn without_gap(self) -> Self {
        Self { gap: 0.0, ..self }
    }

    #[inline]
    pub fn is_periodic(&self) -> bool {
        self.period.into_iter().fold(0.0, greater) > 0.0
    }

    /// Refuses a bad shape, or one so large that it could touch two images of another.
    #[inline]
    pub fn check(&self, shape: &Shape<D>) -> Result<()> {
        const TOO_LARGE: Error =
            Error::new(ErrorKind::LimitExceeded, "r + gap / 2 is not below a quarter of the period");
        shape.check()?;
        if self.globe().is_some() {
            return check_on_globe(shape);
        }
        let span = 4.0 * shape.r + 2.0 * self.gap;
        for period in self.period {
            // Rounding is monotonic, so only a rounded tie is in doubt.
            if period > 0.0 && span >= period && (span > period || !self.fits_exactly(shape.r, period)) {
                return Err(TOO_LARGE);
            }
        }
        if self.sides.is_tilted() && (0..D).any(|axis| shape.centre[axis].abs() > self.sides.farthest(axis)) {
            return Err(Error::new(
                ErrorKind::LimitExceeded,
                "a position in a tilted box is over a million periods out",
            ));
        }
        Ok(())
    }

    /// [`Self::check`] for many shapes, in loops that vectorise while none is near a limit. One radius
    /// may stand for all.
    #[inline]
    pub fn accepts(&self, centres: &[[f64; D]], radii: &[f64], has_squares: impl FnOnce() -> bool) -> bool {
        let is_off_globe = |any, centre: &[f64; D]| any | (centre[1].abs() > 90.0);
        if self.globe().is_some() && (has_squares() || centres.iter().fold(false, is_off_globe)) {
            return false;
        }
        let periods = self.period.into_iter().filter(|&period| period > 0.0);
        let largest = periods
            .clone()
            .map(|period| (0.24 * period).next_down() - self.gap)
            .fold(MAX_MAGNITUDE, f64::min);
        let farthest = periods.filter(|_| self.sides.is_tilted()).map(|period| MOST_PERIODS * period);
        // The top bit stays clear while the bits of each number are at most those of the limit. NaN's are more.
        let excess = |bits: u64, limit: f64| limit.to_bits().wrapping_sub(bits) | bits;
        let farthest = farthest.fold(MAX_MAGNITUDE, f64::min);
        // A sum is the quickest bound on every magnitude, and NaN spoils it.
        let (blocks, rest) = centres.as_flattened().as_chunks::<8>();
        let sums =
            blocks.iter().fold([0.0; 8], |sums: [f64; 8], block| from_fn(|i| sums[i] + block[i].abs()));
        let is_near = sums.iter().chain(rest).all(|sum| sum.abs() <= farthest);
        let large = radii.iter().fold(0, |any, r| any | excess(r.to_bits(), largest));
        let passes = |(&centre, &r)| self.check(&Shape::new(centre, r, Kind::Disk)).is_ok();
        (is_near && largest >= 0.0 && large >> 63 == 0)
            || centres.iter().zip(radii.iter().cycle()).all(passes)
    }

    #[cold]
    fn fits_exactly(&self, r: f64, period: f64) -> bool {
        (<Exact>::from(4.0 * r) + Exact::from(2.0 * self.gap) - Exact::from(period)).sign().is_lt()
    }

    /// The image of a shape within half a period of zero. Unlike one in `[0, period)`, it is exact,
    /// unless the box is tilted. On the globe, it is the point at the shape's longitude and latitude.
    #[inline(always)]
    pub fn fold(&self, mut shape: Shape<D>) -> Shape<D> {
        if let Some(globe) = self.globe() {
            shape.centre = padded(globe.point(shape.centre[0], shape.centre[1]));
        } else if self.is_tilted() {
            shape.centre = self.sides.fold(shape.centre);
        } else if self.is_periodic() {
            shape.centre = from_fn(|axis| fold(shape.centre[axis], self.period[axis]));
        }
        shape
    }

    /// [`Self::fold`] for a column of values along each axis, in loops that vectorise when none is far out.
    #[inline(always)]
    pub fn fold_all<const N: usize>(&self, columns: &mut [[f64; N]; D]) {
        if let (Some(globe), [x, y, z]) = (self.globe(), &mut columns[..]) {
            globe.points([x, y, z]);
        } else if self.is_tilted() {
            *columns = self.fold_singly(*columns);
        } else if self.is_periodic() {
            for (column, period) in columns.iter_mut().zip(self.period) {
                fold_column(column, period);
            }
        }
    }

    #[inline(never)]
    fn fold_singly<const N: usize>(&self, columns: [[f64; N]; D]) -> [[f64; N]; D] {
        let centres: [_; N] =
            from_fn(|i| self.fold(Shape::point(columns.each_ref().map(|column| column[i]))).centre);
        from_fn(|axis| centres.map(|centre| centre[axis]))
    }

    /// Moves a point by whole periods into the box as the caller gave it. Returns how far.
    pub fn move_into_box(&self, point: &mut [f64; D]) -> [f64; D] {
        let (mut counts, mut corner) = ([0.0; D], self.origin);
        for axis in (0..D).rev().filter(|&axis| self.period[axis] > 0.0) {
            let (period, vector) = (self.period[axis], self.sides.0[axis]);
            // The remainder of a tiny negative number rounds to the period itself.
            let inside = Some((point[axis] - corner[axis]).rem_euclid(period))
                .filter(|&inside| inside < period)
                .unwrap_or(0.0);
            counts[axis] = ((corner[axis] + inside - point[axis]) / period).round();
            point[axis] = corner[axis] + inside;
            for other in 0..axis {
                point[other] += counts[axis] * vector[other];
                corner[other] += inside / period * vector[other];
            }
        }
        self.sides.at(counts)
    }

    /// The part of a rectangle in which folding surely leaves a point where it is.
    #[inline]
    pub fn well_inside(&self, rect: &Rect<D>) -> Rect<D> {
        let half = self.period.map(|period| if period > 0.0 { period / 2.0 } else { f64::MAX });
        Rect {
            lo: from_fn(|axis| greater(rect.lo[axis], -half[axis]) + self.rounding),
            hi: from_fn(|axis| -greater(-rect.hi[axis], -half[axis]) - self.rounding),
        }
    }

    /// Holds every folded shape.
    pub fn folded_bounds(&self) -> Rect<D> {
        let hi = self.period.map(|period| if period > 0.0 { 0.76 * period } else { f64::INFINITY });
        Rect { lo: hi.map(|side| -side), hi }
    }

    /// How far a shift moves a shape.
    #[inline]
    pub fn offset(&self, shift: Shift<D>) -> [f64; D] {
        self.lattice.offset(shift)
    }

    /// Every shift under which two folded shapes could touch, zero first.
    #[inline]
    pub fn shifts(&self) -> impl Iterator<Item = Shift<D>> + Clone + use<D> {
        self.shifts_along(self.period.map(|period| period > 0.0))
    }

    /// Zero, and at least the other shifts that make one rectangle in the box meet another.
    #[inline]
    pub fn shifts_between(&self, a: &Rect<D>, b: &Rect<D>) -> impl Iterator<Item = Shift<D>> + use<D> {
        self.shifts_along(self.seams_between(a, b))
    }

    /// At least the axes whose seams such shifts cross.
    #[inline]
    pub fn seams_between(&self, a: &Rect<D>, b: &Rect<D>) -> [bool; D] {
        from_fn(|axis| {
            let widest = greater(a.hi[axis] - b.lo[axis], b.hi[axis] - a.lo[axis]);
            (self.period[axis] > 0.0) & (widest >= 0.999_999 * self.period[axis])
        })
    }

    /// The shifts across some seams.
    #[inline]
    fn shifts_along(&self, seams: [bool; D]) -> impl Iterator<Item = Shift<D>> + Clone + use<D> {
        let is_displaced = self.is_tilted() && seams[1..].contains(&true);
        Shift::up_to(if is_displaced { self.lattice.most_counts(seams) } else { seams.map(i8::from) })
    }

    /// The box's own vectors that a sum of the reduced ones winds along.
    pub fn windings(&self, counts: [i32; D]) -> [bool; D] {
        self.sides.used_by(&self.lattice, counts)
    }

    /// Holds every point that is within the gap of the probe.
    #[inline]
    pub fn reach(&self, probe: &Probe<D>) -> Rect<D> {
        Rect::point(probe.shape.centre)
            .swept(self.offset(probe.shift), probe.shape.r + self.gap + self.rounding)
    }

    /// Holds every point that is within the gap of a shifted rectangle.
    #[inline]
    pub fn around(&self, rect: &Rect<D>, shift: Shift<D>) -> Rect<D> {
        let margin = self.gap + self.rounding;
        if shift.is_zero() && margin == 0.0 { *rect } else { rect.swept(self.offset(shift), margin) }
    }

    /// Whether two folded shapes touch under any shift. Exact.
    #[inline]
    pub fn any_image_touches(&self, shape: Shape<D>, other: &Shape<D>) -> bool {
        let mut shifts = self.shifts_between(&self.reach(&shape.into()), &Rect::around(other));
        shifts.any(|shift| self.touches(&Probe { shape, shift }, other))
    }

    /// Whether this image of the probe touches the folded `shape`. Exact, but for the globe's tolerance.
    #[inline]
    pub fn touches(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        let ends = [probe.shape.centre, shape.centre].map(padded);
        self.touches_if(probe, shape, |globe, chord, length| globe.within(ends, chord, length))
    }

    /// [`Self::touches`] for a shape that is made up, and so may lie off the globe. False only if no shape touches
    /// that is as far or further along each axis, and no larger.
    #[inline]
    pub fn may_touch(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        self.touches_if(probe, shape, |globe, chord, length| chord <= globe.longest_chord(length))
    }

    /// The same, but true only if every shape touches that is as near or nearer, and no smaller.
    #[inline]
    pub fn must_touch(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        self.touches_if(probe, shape, Globe::surely_within)
    }

    /// On the globe, two disks must also pass a test of their chord, and of their radii and the gap together.
    #[inline(always)]
    fn touches_if(
        &self,
        probe: &Probe<D>,
        shape: &Shape<D>,
        passes: impl Fn(&Globe, f64, f64) -> bool,
    ) -> bool {
        let own = &probe.shape;
        let squared = || (0..D).map(|axis| (own.centre[axis] - shape.centre[axis]).powi(2)).sum::<f64>();
        self.touches_in_a_line(probe, shape)
            && self.globe().is_none_or(|globe| {
                own.kind == Kind::Square || passes(globe, squared().sqrt(), own.r + shape.r + self.gap)
            })
    }

    #[inline]
    fn touches_in_a_line(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        let (half_a, radius_a) = probe.shape.half_and_radius();
        let (half_b, radius_b) = shape.half_and_radius();
        let (half, radius) = (half_a + half_b, radius_a + radius_b + self.gap);
        let (mut scale, mut squared, mut widest) = (half + radius, 0.0, f64::NEG_INFINITY);
        for (axis, offset) in self.offset(probe.shift).into_iter().enumerate() {
            let step = probe.shape.centre[axis] - shape.centre[axis];
            let excess = (step + offset).abs() - half;
            scale += step.abs() + offset.abs();
            squared += greater(excess, 0.0) * greater(excess, 0.0);
            widest = greater(widest, excess);
        }
        // Each excess and the radius are off by under 3 half-ulps of `scale`, and squaring adds 4 more
        // in all, so 32 is ample. The floor keeps squares that matter clear of underflow.
        let slack = scale * (16.0 * f64::EPSILON) + self.rounding + 1e-150;
        let (outer, inner) = (radius + slack, greater(radius - slack, 0.0));
        if squared > outer * outer {
            return false;
        }
        squared < inner * inner || widest < -slack || self.touches_exactly(probe, shape)
    }

    #[cold]
    fn touches_exactly(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        let (half_a, radius_a) = probe.shape.half_and_radius();
        let (half_b, radius_b) = shape.half_and_radius();
        let offset = self.offset(probe.shift);
        let steps: [_; D] = from_fn(|axis| [probe.shape.centre[axis], -shape.centre[axis], offset[axis]]);
        let (half, radius) = ([half_a, half_b], [radius_a, radius_b, self.gap]);

        // Lattices and copies are all ties, and nearly always fit machine integers.
        if !self.is_tilted()
            && let Some(scale) = integer_scale(steps.as_flattened().iter().chain(&half).chain(&radius))
        {
            let sum =
                |terms: &[f64]| terms.iter().map(|term| i128::from((term * scale) as i64)).sum::<i128>();
            let squares = steps.iter().map(|step| (sum(step).abs() - sum(&half)).max(0).pow(2));
            return squares.sum::<i128>() <= sum(&radius).pow(2);
        }
        let sum = |terms: &[f64]| terms.iter().fold(Exact::<56>::ZERO, |sum, &term| sum + term.into());
        let mut room = sum(&radius).square();
        for step in if self.is_tilted() {
            self.sides.steps((probe, offset), shape)
        } else {
            steps.map(|step| sum(&step))
        } {
            let excess = step.abs() - sum(&half);
            if excess.sign().is_gt() {
                room = room - excess.square();
            }
        }
        room.sign().is_ge()
    }
}

fn check_on_globe<const D: usize>(shape: &Shape<D>) -> Result<()> {
    const SWAPPED: &str =
        "the latitude, y, is beyond 90 degrees; are the columns swapped? x is the longitude";
    if shape.kind == Kind::Square {
        Err(Error::new(ErrorKind::Unsupported, "there are no squares on the globe"))
    } else if shape.centre[1].abs() > 90.0 {
        Err(Error::new(ErrorKind::InvalidShape, SWAPPED))
    } else {
        Ok(())
    }
}

#[inline(always)]
pub(crate) fn fold(value: f64, period: f64) -> f64 {
    /// Out of line, or the compiler would work it out before it looks whether it is wanted.
    #[cold]
    #[inline(never)]
    fn remainder(value: f64, period: f64) -> f64 {
        std::hint::black_box(value) % period
    }
    fold_near(if value.abs() <= period || period == 0.0 { value } else { remainder(value, period) }, period)
}

/// [`fold`] in loops that vectorise when none is far out.
#[inline(always)]
pub(crate) fn fold_column(values: &mut [f64], period: f64) {
    if period == 0.0 || values.iter().fold(true, |is_near, value| is_near & (value.abs() <= period)) {
        values.iter_mut().for_each(|value| *value = fold_near(*value, period));
    } else {
        values.iter_mut().for_each(|value| *value = fold(*value, period));
    }
}

/// For a value within one period of zero, where the subtraction is exact.
#[inline(always)]
pub(super) fn fold_near(value: f64, period: f64) -> f64 {
    // By a mask, since a branch would go each way half the time.
    let beyond = u64::from(2.0 * value.abs() > period).wrapping_neg();
    value - f64::from_bits(period.copysign(value).to_bits() & beyond)
}

/// A power of two that makes every term an integer of 61 bits, if there is one.
fn integer_scale<'a>(mut terms: impl Iterator<Item = &'a f64> + Clone) -> Option<f64> {
    let largest = terms.clone().fold(0.0f64, |largest, term| largest.max(term.abs()));
    let exponent = (largest.to_bits() >> 52).max(100);
    let scale = f64::from_bits((2046 + 60 - exponent) << 52);
    let is_whole = |&term: &f64| {
        let integer = (term * scale) as i64;
        integer as f64 == term * scale && (integer != 0 || term == 0.0)
    };
    terms.all(is_whole).then_some(scale)
}
