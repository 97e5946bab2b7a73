//! The filters. They avoid closures, which would not inherit the caller's instruction set.

use std::ops::Range;

use super::{Aim, Columns, LANES, Rows, Span, Vector};

/// Eight shapes, each a box of half side `half` grown by `radius`.
#[derive(Clone, Copy)]
struct Eight<V> {
    x: V,
    y: V,
    half: V,
    radius: V,
}

impl<V: Vector> Eight<V> {
    #[inline(always)]
    fn new<const SQUARES: bool>(x: V, y: V, r: V) -> Self {
        let zero = V::splat(0.0);
        if SQUARES {
            Self { x, y, half: zero.sub(r).max(zero), radius: r.max(zero) }
        } else {
            Self { x, y, half: zero, radius: r }
        }
    }

    #[inline(always)]
    fn load<const SQUARES: bool>(columns: &Columns, block: usize) -> Self {
        Self::new::<SQUARES>(load(&columns[0], block), load(&columns[1], block), load(&columns[2], block))
    }

    /// The offsets between the boxes along each axis, and where the boxes overlap by more than `slack`.
    #[inline(always)]
    fn offsets<const SQUARES: bool>(&self, other: &Self, slack: f32) -> (V, V, V) {
        let (dx, dy, zero) = (self.x.sub(other.x), self.y.sub(other.y), V::splat(0.0));
        if !SQUARES {
            return (dx, dy, zero);
        }
        let half = self.half.add(other.half);
        let (ex, ey) = (dx.abs().sub(half), dy.abs().sub(half));
        (ex.max(zero), ey.max(zero), ex.max(ey).below(V::splat(-slack)))
    }
}

#[inline(always)]
pub(super) fn load<V: Vector>(column: &[u32; LANES], block: usize) -> V {
    V::load(&column.as_chunks().0[block % 8])
}

/// The blocks of eight up to the last that holds one of these lanes.
#[inline(always)]
fn blocks(lanes: u64) -> Range<usize> {
    0..(71 - lanes.leading_zeros() as usize) / 8
}

#[inline(always)]
pub(super) fn hits<V: Vector>(columns: &Columns, among: u64, aim: &Aim, squares: bool) -> (u64, u64) {
    if squares { hits_of::<V, true>(columns, among, aim) } else { hits_of::<V, false>(columns, among, aim) }
}

#[inline(always)]
fn hits_of<V: Vector, const SQUARES: bool>(columns: &Columns, among: u64, aim: &Aim) -> (u64, u64) {
    let probe = Eight::new::<SQUARES>(V::splat(aim.x), V::splat(aim.y), V::splat(aim.r));
    let (least, most) =
        (probe.radius.add(V::splat(aim.gap - aim.slack)), probe.radius.add(V::splat(aim.gap + aim.slack)));
    let (mut sure, mut maybe) = (0, 0);
    for block in blocks(among) {
        let lanes = Eight::<V>::load::<SQUARES>(columns, block);
        let (dx, dy, overlap) = lanes.offsets::<SQUARES>(&probe, aim.slack);
        let squared = dx.mul_add(dx, dy.mul(dy));
        let (inner, outer) = (lanes.radius.add(least).max(V::splat(0.0)), lanes.radius.add(most));
        sure |= u64::from(squared.below(inner.mul(inner)).or(overlap).mask()) << (8 * block);
        maybe |= u64::from(squared.below(outer.mul(outer)).mask()) << (8 * block);
    }
    (sure & among, maybe & among)
}

#[inline(always)]
pub(super) fn near<V: Vector>(columns: &Columns, among: u64, window: &[f32; 4]) -> u64 {
    let mut outside = 0;
    for block in blocks(among) {
        let (x, y, r) = (
            load::<V>(&columns[0], block),
            load::<V>(&columns[1], block),
            load::<V>(&columns[2], block).abs(),
        );
        let before = V::splat(window[0]).sub(x).max(V::splat(window[1]).sub(y));
        let after = x.sub(V::splat(window[2])).max(y.sub(V::splat(window[3])));
        outside |= u64::from(r.below(before.max(after)).mask()) << (8 * block);
    }
    among & !outside
}

#[inline(always)]
pub(super) fn rows<V: Vector>(
    columns: &Columns,
    len: usize,
    aim: &Aim,
    squares: bool,
    rows: &mut Rows,
) -> u64 {
    if squares {
        rows_of::<V, true>(columns, len, aim, rows)
    } else {
        rows_of::<V, false>(columns, len, aim, rows)
    }
}

#[inline(always)]
fn rows_of<V: Vector, const SQUARES: bool>(columns: &Columns, len: usize, aim: &Aim, rows: &mut Rows) -> u64 {
    // (ρ ± slack)² lies within this of ρ², for every ρ up to 2 r + gap.
    let band = aim.slack * (2.0 * (2.0 * aim.r + aim.gap) + 2.0 * aim.slack);
    let (zero, mut doubtful, mut halves) = (V::splat(0.0), 0, [[0; LANES]; 2]);
    // Two blocks at a time share the loads of the other shape.
    for pair in 0..len.div_ceil(16).min(4) {
        let lanes = [
            Eight::<V>::load::<SQUARES>(columns, 2 * pair),
            Eight::<V>::load::<SQUARES>(columns, 2 * pair + 1),
        ];
        let reach = [lanes[0].radius.add(V::splat(aim.gap)), lanes[1].radius.add(V::splat(aim.gap))];
        // The least excess that is not negative: as unsigned integers, negative numbers are larger.
        let mut closest = [V::splat(f32::INFINITY); 2];
        for (part, row) in halves.iter_mut().enumerate() {
            let mut sure = [zero; 2];
            for lane in (32 * part..len.min(32 * part + 32)).rev() {
                let (x, y) = (f32::from_bits(columns[0][lane]), f32::from_bits(columns[1][lane]));
                let other = Eight::new::<SQUARES>(
                    V::splat(x),
                    V::splat(y),
                    V::splat(f32::from_bits(columns[2][lane])),
                );
                for block in 0..2 {
                    let (dx, dy, overlap) = lanes[block].offsets::<SQUARES>(&other, aim.slack);
                    let radius = reach[block].add(other.radius);
                    let excess =
                        dx.mul_add(dx, dy.mul_add(dy, radius.square_from(V::splat(band)))).or(overlap);
                    sure[block] = sure[block].shift_in(excess);
                    closest[block] = closest[block].least_bits(excess);
                }
            }
            sure[0].store(&mut row.as_chunks_mut().0[2 * pair]);
            sure[1].store(&mut row.as_chunks_mut().0[2 * pair + 1]);
        }
        let limit = V::splat(2.0 * band);
        doubtful |=
            u64::from(u16::from_le_bytes([closest[0].below(limit).mask(), closest[1].below(limit).mask()]))
                << (16 * pair);
    }
    for (lane, row) in rows.iter_mut().enumerate() {
        *row = u64::from(halves[0][lane]) | u64::from(halves[1][lane]) << 32;
    }
    doubtful
}

#[inline(always)]
pub(super) fn span<V: Vector>(columns: &Columns, among: u64) -> Span {
    let lowest = V::splat(f32::NEG_INFINITY);
    let (mut most, mut signs, mut odd) = ([lowest; 5], 0, 0);
    let first = V::splat(f32::from_bits(columns[2][among.trailing_zeros() as usize % LANES]));
    for block in blocks(among) {
        let (x, y, signed) =
            (load::<V>(&columns[0], block), load::<V>(&columns[1], block), load::<V>(&columns[2], block));
        let (r, mask) = (signed.abs(), (among >> (8 * block)) as u8);
        let values = [r.sub(x), r.sub(y), r.add(x), r.add(y), r];
        for index in 0..5 {
            most[index] = most[index].max(values[index].keep(mask, lowest));
        }
        signs |= signed.mask() & mask;
        odd |= signed.below(first).or(first.below(signed)).mask() & mask;
    }
    let sides = [most[0].greatest(), most[1].greatest(), most[2].greatest(), most[3].greatest()];
    Span { sides, largest: most[4].greatest(), squares: signs != 0, uniform: odd == 0 }
}

#[inline(always)]
pub(super) fn equal<V: Vector>(bytes: &[u8; LANES], value: u8) -> u64 {
    V::equal_bytes(bytes, value)
}
