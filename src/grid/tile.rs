//! A tile: up to 64 shapes, copied in single precision into a frame of their own.
//!
//! Every rounding in a filter is at most 2^−24 of the sum of the magnitudes in play, and a distance
//! gathers fewer than 8 of them. The slack is 16 of them, with a floor that outweighs underflow.

use super::cell::{exponent, power};
use super::kernel::{Aim, Columns, Kernel, LANES, Span};
use crate::geometry::{Probe, Rect, Shift, Space};
use crate::memory::{Blank, NONE, prefetch};
use crate::shape::{Kind, Shape};
use crate::store::Store;

const SLACK: f32 = 1.0 / (1u64 << 20) as f32;
const SLACK_FLOOR: f32 = 1.0 / (1u64 << 40) as f32;
/// A frame suits shapes whose magnitudes in it lie within this factor of 1.
const FRAME_RANGE: f32 = 65536.0;

/// The set lanes of a mask, lowest first.
#[inline]
pub(crate) fn lanes(mut mask: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// The mask of the first `len` lanes, from 1 to 64.
#[inline]
pub(super) fn first_lanes(len: usize) -> u64 {
    u64::MAX >> (LANES - len)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub origin: [f64; 2],
    /// A power of two.
    pub scale: f64,
}

impl Frame {
    /// The inverse of the scale, with no division.
    #[inline]
    fn unit(&self) -> f64 {
        power(-exponent(self.scale))
    }

    /// A shape's entry in each column.
    #[inline]
    pub fn encode(&self, shape: &Shape, slot: u32) -> [u32; 4] {
        let bits = |value: f64| ((value * self.scale) as f32).to_bits();
        let r = bits(shape.r.abs()) | u32::from(shape.kind == Kind::Square) << 31;
        [bits(shape.x - self.origin[0]), bits(shape.y - self.origin[1]), r, slot]
    }
}

/// Takes lanes of one tile into the frame of another.
pub(crate) struct Bridge {
    pub(super) ratio: f32,
    /// Where the first tile's origin lands.
    pub(super) origin: Aim,
}

#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Tile {
    pub used: u64,
    pub(super) frame: Frame,
    /// At least |x| + |y| + r of every lane.
    extent: f32,
    /// At least the r of every lane.
    pub(super) largest: f32,
    /// The parent node, times four, plus the branch; `NONE` in a free tile.
    pub(super) hook: u32,
    /// If not `NONE`, the shapes are in this crowd and no lane is used.
    pub(super) crowd: u32,
    /// False only if no lane holds a square.
    pub(super) squares: bool,
    /// True only if all lanes have one kind and one r.
    pub(super) uniform: bool,
    pub(super) stale: bool,
    /// Keeps the bounds within one cache line.
    padding: u64,
    /// Holds every shape whole.
    pub bounds: Rect,
    pub(super) columns: Aligned,
}

// SAFETY: every field is a number or a flag.
#[allow(unsafe_code)]
unsafe impl Blank for Tile {}

#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Aligned(pub Columns);

impl Tile {
    pub(super) const EMPTY: Self = Self {
        used: 0,
        frame: Frame { origin: [0.0; 2], scale: 1.0 },
        extent: 0.0,
        largest: 0.0,
        hook: NONE,
        crowd: NONE,
        squares: false,
        uniform: false,
        stale: true,
        padding: 0,
        bounds: Rect::EMPTY,
        columns: Aligned([[0; LANES]; 4]),
    };

    #[inline]
    pub fn is_crowd(&self) -> bool {
        self.crowd != NONE
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.used == u64::MAX
    }

    pub fn is_live(&self) -> bool {
        self.hook != NONE
    }

    #[inline]
    pub fn slot(&self, lane: usize) -> u32 {
        self.columns.0[3][lane % LANES]
    }

    /// Asks for all that a filter reads.
    #[inline]
    pub fn prefetch(&self) {
        prefetch(&self.used);
        prefetch(&self.bounds.hi);
        self.columns.0[..3].iter().for_each(prefetch);
    }

    #[inline]
    pub fn prefetch_slots(&self) {
        prefetch(&self.used);
        prefetch(&self.columns.0[3]);
    }

    /// x, y and signed r in the frame.
    #[inline]
    fn numbers(&self, lane: usize) -> [f32; 3] {
        [0, 1, 2].map(|column| f32::from_bits(self.columns.0[column][lane % LANES]))
    }

    /// At least the r of every shape.
    pub fn largest_r(&self) -> f64 {
        if self.is_crowd() {
            return (self.bounds.hi[0] - self.bounds.lo[0]) * 0.501;
        }
        f64::from(self.largest + self.extent * SLACK + SLACK_FLOOR) * self.frame.unit()
    }

    /// At least the diameter or diagonal of every shape.
    pub fn greatest_width(&self) -> f64 {
        self.largest_r() * if self.squares { 2.83 } else { 2.0 }
    }

    /// The lane of about the largest shape among some.
    pub fn largest_lane(&self, among: u64) -> Option<usize> {
        lanes(among).max_by_key(|&lane| self.columns.0[2][lane] << 1)
    }

    /// Puts a shape in the lowest free lane. The caller extends the bounds.
    #[inline]
    pub(super) fn put(&mut self, kernel: Kernel, store: &Store, slot: u32, shape: &Shape) -> usize {
        let (lane, was_empty) = (self.used.trailing_ones() as usize, self.used == 0);
        self.used |= 1 << lane;
        self.set(lane, slot, shape);
        if was_empty || self.extent > FRAME_RANGE {
            self.reframe(kernel, store);
        }
        lane
    }

    /// Overwrites a lane, in the frame as it is.
    #[inline]
    pub(super) fn set(&mut self, lane: usize, slot: u32, shape: &Shape) {
        self.write(lane, self.frame.encode(shape, slot));
        let [x, y, r] = self.numbers(lane);
        self.extent = self.extent.max(x.abs() + y.abs() + r.abs());
        self.uniform &= (r.abs() == self.largest) & (r.is_sign_negative() == self.squares);
        self.largest = self.largest.max(r.abs());
        self.squares |= shape.kind == Kind::Square;
    }

    #[inline]
    fn write(&mut self, lane: usize, entry: [u32; 4]) {
        for (column, bits) in self.columns.0.iter_mut().zip(entry) {
            column[lane % LANES] = bits;
        }
    }

    /// Replaces the contents with 1 to 64 shapes, in a frame that suits them.
    pub(super) fn fill(
        &mut self,
        kernel: Kernel,
        shapes: impl Iterator<Item = (usize, u32, Shape)> + Clone,
        gap: f64,
    ) {
        let origin = shapes.clone().next().map_or([0.0; 2], |(_, _, shape)| [shape.x, shape.y]);
        let reach = |(_, _, shape): (_, _, Shape)| {
            (shape.x - origin[0]).abs() + (shape.y - origin[1]).abs() + shape.r
        };
        let size = shapes.clone().map(reach).fold(gap, f64::max);
        let scale = if size > 0.0 { power(-exponent(size).max(-1000)) } else { 1.0 };
        (self.frame, self.used) = (Frame { origin, scale }, 0);
        for (lane, slot, shape) in shapes {
            self.write(lane, self.frame.encode(&shape, slot));
            self.used |= 1 << lane;
        }
        self.measure(kernel);
    }

    #[cold]
    fn reframe(&mut self, kernel: Kernel, store: &Store) {
        let slots = self.columns.0[3];
        self.fill(
            kernel,
            lanes(self.used).map(|lane| (lane, slots[lane], store.shape(slots[lane]))),
            store.space.gap,
        );
    }

    /// Makes a fresh tile of the first `len` entries that a bulk load has written.
    #[inline]
    pub(super) fn transpose(&mut self, kernel: Kernel, frame: Frame, len: usize) {
        (self.used, self.frame, self.crowd, self.stale) = (first_lanes(len), frame, NONE, true);
        let span = kernel.transpose(&mut self.columns.0, self.used);
        self.bounds = self.take_in(span);
    }

    /// Makes the extent, the largest r and the flags tight, and returns tight bounds.
    #[inline]
    fn measure(&mut self, kernel: Kernel) -> Rect {
        self.take_in(kernel.span(&self.columns.0, self.used))
    }

    #[inline]
    fn take_in(&mut self, Span { sides, largest, squares, uniform }: Span) -> Rect {
        self.extent = sides[0].max(sides[2]) + sides[1].max(sides[3]);
        (self.largest, self.squares, self.uniform) = (largest, squares, uniform);
        self.unframe(sides)
    }

    #[inline]
    fn unframe(&self, span: [f32; 4]) -> Rect {
        let unit = self.frame.unit();
        let [left, down, right, up] = span.map(|side| f64::from(side) * unit);
        let margin = f64::from(self.extent * SLACK + SLACK_FLOOR) * unit;
        Rect { lo: [-left, -down], hi: [right, up] }.swept(self.frame.origin, margin)
    }

    /// Whether the shape that was in a lane may have held the bounds out.
    #[inline]
    pub(super) fn was_outermost(&self, lane: usize) -> bool {
        let [x, y, r] = self.numbers(lane);
        let r = r.abs() + 4.0 * SLACK * self.extent + 4.0 * SLACK_FLOOR;
        let [x_lo, y_lo, x_hi, y_hi] = self.window_of(&self.bounds);
        (x - r <= x_lo) | (y - r <= y_lo) | (x + r >= x_hi) | (y + r >= y_hi)
    }

    /// Tight bounds after a removal. A frame that suited only shapes now gone is replaced.
    pub(super) fn refit(&mut self, kernel: Kernel, store: &Store) -> Rect {
        let bounds = self.measure(kernel);
        let size =
            (bounds.hi[0] - bounds.lo[0] + bounds.hi[1] - bounds.lo[1] + store.space.gap) * self.frame.scale;
        if f64::from(self.extent) > 32.0 * size || size * f64::from(FRAME_RANGE) < 1.0 {
            self.reframe(kernel, store);
            return self.measure(kernel);
        }
        bounds
    }

    #[inline]
    pub(super) fn window_of(&self, rect: &Rect) -> [f32; 4] {
        let Frame { origin: [x, y], scale } = self.frame;
        [rect.lo[0] - x, rect.lo[1] - y, rect.hi[0] - x, rect.hi[1] - y].map(|side| (side * scale) as f32)
    }

    /// A rectangle in the frame, grown by the slack. A side that lies far off is rounded by more than
    /// that, but stays on the same side of every lane.
    #[inline]
    pub(super) fn window(&self, rect: &Rect) -> [f32; 4] {
        let ([x_lo, y_lo, x_hi, y_hi], slack) = (self.window_of(rect), self.extent * SLACK + SLACK_FLOOR);
        [x_lo - slack, y_lo - slack, x_hi + slack, y_hi + slack]
    }

    /// `reach` bounds every other magnitude that enters the distance, in the frame.
    #[inline]
    fn aim_at(&self, space: &Space, at: [f64; 2], shift: Shift, r: f32, reach: f32) -> Aim {
        let Frame { origin, scale } = self.frame;
        let offset = space.offset(shift);
        let [x, y] = [0, 1].map(|axis| ((at[axis] - origin[axis] + offset[axis]) * scale) as f32);
        let gap = (space.gap * scale) as f32;
        // Adding a period rounds in double precision, which counts when the tile is tiny beside it.
        let seam = ((offset[0].abs() + offset[1].abs()) * scale * (4.0 * f64::EPSILON)) as f32;
        Aim {
            x,
            y,
            r,
            gap,
            slack: (self.extent + x.abs() + y.abs() + reach + gap) * SLACK + seam + SLACK_FLOOR,
        }
    }

    #[inline]
    pub fn aim(&self, space: &Space, probe: &Probe) -> Aim {
        let Probe { shape, shift } = probe;
        let r = (shape.r.abs() * self.frame.scale) as f32;
        self.aim_at(space, [shape.x, shape.y], *shift, if shape.kind == Kind::Square { -r } else { r }, r)
    }

    /// For probing `onto` with this tile's shapes, shifted.
    #[inline]
    pub fn bridge(&self, space: &Space, onto: &Self, shift: Shift) -> Bridge {
        let ratio = (onto.frame.scale * self.frame.unit()) as f32;
        let reach = (self.extent + SLACK_FLOOR) * ratio;
        Bridge { ratio, origin: onto.aim_at(space, self.frame.origin, shift, 0.0, reach) }
    }

    #[inline]
    pub fn aim_across(&self, bridge: &Bridge, lane: usize) -> Aim {
        let ([x, y, r], Bridge { ratio, origin }) = (self.numbers(lane), bridge);
        Aim { x: x * ratio + origin.x, y: y * ratio + origin.y, r: r * ratio, ..*origin }
    }

    /// Stands for any of the tile's own shapes: r is the largest.
    #[inline]
    pub(super) fn aim_within(&self, space: &Space) -> Aim {
        let gap = (space.gap * self.frame.scale) as f32;
        Aim { x: 0.0, y: 0.0, r: self.largest, gap, slack: (2.0 * self.extent + gap) * SLACK + SLACK_FLOOR }
    }

    /// The shape that is, or last was, in a lane.
    #[inline]
    pub fn aim_from(&self, space: &Space, lane: usize) -> Aim {
        let [x, y, r] = self.numbers(lane);
        Aim { x, y, r, ..self.aim_within(space) }
    }
}
