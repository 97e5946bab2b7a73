//! Where a rank's shapes lie, in few words: some boxes that hold their folded centres.
//!
//! One box would not do. A region may be slanted or curved, a seam may cut it in two, and a few shapes may
//! lie far from the rest.

use std::ops::Range;

use super::mail::record;
use crate::geometry::{Rect, Shape, greater};
use crate::grid::Grid;
use crate::memory::{Alloc, Buf};

/// The patches in a region. Every rank gets every region, so they are few.
const PATCHES: usize = 48;

record! {
    /// Holds the centres of some shapes, and with a margin of `r`, the shapes whole.
    struct Patch<const D> {
        lo: [f64; D],
        hi: [f64; D],
        r: f64,
    }
}

impl<const D: usize> Patch<D> {
    const EMPTY: Self = Self { lo: Rect::EMPTY.lo, hi: Rect::EMPTY.hi, r: 0.0 };

    pub fn of_shape(shape: Shape<D>) -> Self {
        Self { lo: shape.centre, hi: shape.centre, r: shape.r }
    }

    pub fn centres(&self) -> Rect<D> {
        Rect { lo: self.lo, hi: self.hi }
    }

    pub fn shapes(&self) -> Rect<D> {
        self.centres().grown(self.r)
    }

    fn around(patches: &[Self]) -> Self {
        patches.iter().fold(Self::EMPTY, |all, patch| {
            let Rect { lo, hi } = all.centres().union(&patch.centres());
            Self { lo, hi, r: greater(all.r, patch.r) }
        })
    }
}

record! {
    struct Region<const D> {
        /// The r of every shape, or NaN if they may differ.
        common_r: f64,
        len: u64,
        patches: [Patch<D>; PATCHES],
    }
}

impl<const D: usize> Region<D> {
    pub const EMPTY: Self = Self { common_r: f64::NAN, len: 0, patches: [Patch::EMPTY; PATCHES] };

    /// It reads the top of the trie, and few shapes.
    pub fn of(grid: &Grid<D>) -> Alloc<Self> {
        let (mut parts, mut tiles, narrow) = (Buf::new(), Buf::new(), narrow_side(grid));
        let mut outcome = Ok(());
        let enter = |bounds: &Rect<D>, _| {
            let side = bounds.longest_side();
            if (0.0..=narrow).contains(&side) && outcome.is_ok() {
                outcome = parts.push(Patch { lo: bounds.lo, hi: bounds.hi, r: 0.0 });
            }
            side > narrow
        };
        grid.trie.try_walk(enter, |tile| tiles.push((*grid.tiles[tile].bounds(), tile)))?;
        outcome?;
        // The widest tiles' bounds say little: they have a huge shape, or strays from both sides of a region.
        let opened = (tiles.len() / 128 + 16).min(tiles.len());
        if opened < tiles.len() {
            tiles.select_nth_unstable_by(opened, |a, b| b.0.longest_side().total_cmp(&a.0.longest_side()));
        }
        for (index, &(Rect { lo, hi }, tile)) in tiles.iter().enumerate() {
            if index < opened {
                let shapes = grid.tiles.slots(tile, u64::MAX).map(|slot| grid.store.shape(slot));
                parts.extend(shapes.map(Patch::of_shape))?;
            } else {
                parts.push(Patch { lo, hi, r: 0.0 })?;
            }
        }
        let mut found = Buf::new();
        outline(&mut parts, PATCHES, &mut found)?;
        let mut patches = [Patch::EMPTY; PATCHES];
        patches[..found.len()].copy_from_slice(&found);
        let common_r = grid.store.common_shape().map_or(f64::NAN, |shape| shape.r);
        Ok(Self { common_r, len: found.len() as u64, patches })
    }

    pub fn patches(&self) -> &[Patch<D>] {
        &self.patches[..self.len as usize]
    }
}

/// A branch of the trie that is no wider than this need not be entered. It is a quarter of the side that a
/// patch would have among the densest tiles.
fn narrow_side<const D: usize>(grid: &Grid<D>) -> f64 {
    const SAMPLED: usize = 64;
    let count = grid.tiles.bound();
    if count < 4 * SAMPLED {
        return 0.0;
    }
    let side = |index| grid.tiles[(index * (count / SAMPLED)) as u32].bounds().longest_side().max(0.0);
    let mut sides: [f64; SAMPLED] = std::array::from_fn(side);
    sides.sort_unstable_by(f64::total_cmp);
    let tiles_across = (count as f64 / PATCHES as f64).powf(1.0 / D as f64);
    sides[SAMPLED / 8] * tiles_across / 4.0
}

/// Appends at most `most` patches that hold all the parts. The widest are halved first, so an outlier soon
/// has a patch of its own, whatever the scale.
pub(super) fn outline<const D: usize>(parts: &mut [Patch<D>], most: usize, out: &mut Buf<Patch<D>>) -> Alloc {
    if parts.is_empty() {
        return Ok(());
    }
    let mut groups = Buf::collect([Group::new(parts, 0..parts.len())])?;
    while groups.len() < most {
        let widest = groups.iter().map(|group| group.width).fold(0.0, f64::max);
        if widest == 0.0 {
            break;
        }
        for index in 0..groups.len() {
            if groups[index].width >= 0.75 * widest && groups[index].width > 0.0 && groups.len() < most {
                let half = groups[index].halve(parts);
                groups.extend(half)?;
            }
        }
    }
    out.extend(groups.iter().map(|group| group.patch))
}

/// Some parts that lie in a row, and the patch that holds them.
struct Group<const D: usize> {
    range: Range<usize>,
    patch: Patch<D>,
    /// The longest side, or 0 if it cannot be halved.
    width: f64,
}

impl<const D: usize> Group<D> {
    fn new(parts: &[Patch<D>], range: Range<usize>) -> Self {
        let patch = Patch::around(&parts[range.clone()]);
        Self { range, patch, width: patch.centres().longest_side() }
    }

    /// Keeps one half, and returns the other.
    fn halve(&mut self, parts: &mut [Patch<D>]) -> Option<Self> {
        let (Range { start, end }, rect) = (self.range.clone(), self.patch.centres());
        let (axis, mut cut) = (longest_axis(&rect), start);
        for index in start..end {
            parts.swap(index, cut);
            cut += usize::from(parts[cut].lo[axis] + parts[cut].hi[axis] < rect.lo[axis] + rect.hi[axis]);
        }
        if end - start == 1 {
            self.width = 0.0;
            return None;
        }
        // If one part spans the group, all may lie on one side.
        let cut = if cut == start || cut == end { start.midpoint(end) } else { cut };
        *self = Self::new(parts, start..cut);
        Some(Self::new(parts, cut..end))
    }
}

pub(super) fn longest_axis<const D: usize>(rect: &Rect<D>) -> usize {
    let sides = rect.sides();
    (0..D).fold(0, |longest, axis| if sides[axis] > sides[longest] { axis } else { longest })
}
