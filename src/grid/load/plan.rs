//! Building the trie from the number of shapes in each cell of a raster, before any shape is moved.

use std::array::from_fn;

use super::raster::{Block, Fork, Raster};
use crate::grid::trie::{Branch, Trie};
use crate::lanes::LANES;
use crate::memory::{Alloc, Buf};

/// Shapes that go to the end of one branch. If they are too many for a tile, they all lie in one cell.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub branch: Branch,
    pub len: u32,
}

pub(super) struct Plan<'a, const D: usize> {
    raster: &'a Raster<D>,
    /// By entry, the shapes in all cells up to it along every axis.
    sums: &'a [u32],
    /// By entry, its index among the groups.
    targets: &'a mut [u32],
    groups: Buf<Group>,
}

impl<'a, const D: usize> Plan<'a, D> {
    /// Hangs nodes under a branch for the shapes that `counts` has in cells, and returns their groups. The
    /// last is that of the shapes in no cell. Each entry's group goes in `targets`.
    pub fn make(
        raster: &'a Raster<D>,
        (counts, targets): (&'a mut [u32], &'a mut [u32]),
        trie: &mut Trie<D>,
        branch: Branch,
    ) -> Alloc<Buf<Group>> {
        let outside = std::mem::take(&mut counts[0]);
        accumulate(raster, counts);
        let inside = counts[counts.len() - 1];
        let groups = Buf::with_capacity(inside as usize / (LANES / 2))?;
        let mut plan = Self { raster, sums: counts, targets, groups };
        plan.divide(trie, &raster.whole(), inside, branch)?;
        plan.targets[0] = plan.groups.len() as u32;
        plan.groups.push(Group { branch, len: outside })?;
        Ok(plan.groups)
    }

    /// Each call halves the block, so it recurses under 64 deep.
    fn divide(&mut self, trie: &mut Trie<D>, block: &Block<D>, len: u32, branch: Branch) -> Alloc {
        if len == 0 {
            return Ok(());
        }
        let fork = if len as usize > LANES { self.raster.first_fork(block) } else { None };
        let Some(Fork { depth, blocks, first_side }) = fork else {
            self.assign(block, D - 1, 0);
            return self.groups.push(Group { branch, len });
        };
        let (in_first, mut branches) = (self.count(&blocks[0]), [branch; 2]);
        if 0 < in_first && in_first < len {
            let node = trie.add_node(branch, depth, self.raster.point_in(block))?;
            branches = [Branch::new(node, first_side), Branch::new(node, 1 - first_side)];
        }
        self.divide(trie, &blocks[0], in_first, branches[0])?;
        self.divide(trie, &blocks[1], len - in_first, branches[1])
    }

    /// The shapes in a block, by inclusion and exclusion over its corners.
    fn count(&self, Block { lo, hi }: &Block<D>) -> u32 {
        (0..1u32 << D).fold(0, |count: u32, lows| {
            let corner = from_fn(|axis| if lows >> axis & 1 == 1 { lo[axis] } else { hi[axis] });
            let sum = self.sums[self.raster.entry_before(corner)];
            if lows.count_ones() % 2 == 0 { count.wrapping_add(sum) } else { count.wrapping_sub(sum) }
        })
    }

    /// Sends a block's cells to the next group. The axes above `axis` are fixed, and come to `offset`.
    fn assign(&mut self, block: &Block<D>, axis: usize, offset: usize) {
        let (first, end) = (block.lo[axis] + 1, block.hi[axis] + 1);
        if axis == 0 {
            self.targets[offset + first..offset + end].fill(self.groups.len() as u32);
        } else {
            for layer in first..end {
                self.assign(block, axis - 1, offset + layer * self.raster.stride(axis));
            }
        }
    }
}

/// Turns counts into sums along every axis.
fn accumulate<const D: usize>(raster: &Raster<D>, counts: &mut [u32]) {
    for row in counts.chunks_mut(raster.stride(1)) {
        let mut sum = 0;
        for count in row {
            sum += *count;
            *count = sum;
        }
    }
    for axis in 1..D {
        let stride = raster.stride(axis);
        for layers in counts.chunks_mut(raster.stride(axis + 1)) {
            for start in (stride..layers.len()).step_by(stride) {
                let (before, layer) = layers[start - stride..start + stride].split_at_mut(stride);
                layer.iter_mut().zip(before).for_each(|(sum, before)| *sum += *before);
            }
        }
    }
}
