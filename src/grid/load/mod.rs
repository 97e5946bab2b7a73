//! Loading every shape at once.
//!
//! Shapes are counted into a raster of small cells, the trie is planned from the counts, and the slots are
//! sorted by tile. A cell with too many shapes for a tile is loaded the same way in turn, unless it makes a
//! crowd. Each tile then reads its shapes from the store.

mod cliques;
mod plan;
mod raster;
mod refresh;
mod sort;

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use cliques::{Clique, make_crowds};
use plan::{Group, Plan};
use raster::{Raster, SAMPLES};
pub(super) use refresh::refresh;
use sort::{Cursor, Slots, Sort};

use super::TYPICAL_TILE;
use super::kernel::Kernel;
use super::tile::Tile;
use super::tiles::Tiles;
use super::trie::{Branch, Trie};
use crate::lanes::LANES;
use crate::memory::{Alloc, Arena, Buf, Fresh, NONE, Scratch, prefetch};
use crate::random::Random;
use crate::store::Store;
use crate::{parallel, work};

/// How often a cell is counted again before its shapes go in one at a time.
const ROUNDS: usize = 4;
/// So many shapes of the next such cell are asked for ahead.
const READ_AHEAD: usize = 256;

/// A tile that has its place in the trie, and no shapes yet.
struct PlannedTile {
    tile: u32,
    /// Where its slots are in the sorted order.
    positions: Range<u32>,
    scale: f64,
}

/// A cell with too many shapes for a tile.
struct HeavyCell {
    positions: Range<u32>,
    branch: Branch,
    round: usize,
    /// `None` for the whole scene.
    level: Option<i32>,
}

struct Loader<'a, const D: usize> {
    store: &'a Store<D>,
    trie: &'a mut Trie<D>,
    kernel: Kernel,
    random: Random,
    /// The slots, sorted by tile.
    order: &'a [AtomicU32],
    planned: Buf<PlannedTile>,
    heavy: Buf<HeavyCell>,
    cliques: Buf<Clique>,
    left_over: Buf<u32>,
}

/// Replaces the contents of the trie and the tiles. Returns the shapes that must still go in one at a time:
/// those too large for the cells, or outside them.
pub(super) fn in_bulk<const D: usize>(
    store: &Store<D>,
    trie: &mut Trie<D>,
    tiles: &mut Tiles<D>,
    threads: usize,
) -> Alloc<Buf<u32>> {
    trie.reset(store.len() / TYPICAL_TILE + store.len() / TYPICAL_TILE / 8)?;
    let (kernel, mut scratch, mut order) = (tiles.kernel(), Scratch::default(), Arena::default());
    order.recycle(store.slot_count(), store.slot_count())?;
    let order = parallel::shared(&mut order);
    let (planned, heavy, cliques, left_over) = (Buf::new(), Buf::new(), Buf::new(), Buf::new());
    let random = Random::new(0);
    let mut loader = Loader { store, trie, kernel, random, order, planned, heavy, cliques, left_over };

    let places = tiles.begin_load(store.slot_count())?;
    parallel::touch(order, threads);
    parallel::touch(places, threads);
    let all =
        HeavyCell { positions: 0..store.slot_count() as u32, branch: Branch::TRUNK, round: 0, level: None };
    loader.sort(Slots::All(store.slot_count()), &all, (places, &scratch), threads)?;
    while let Some(cell) = loader.heavy.pop() {
        scratch.reset();
        if let Some(next) = loader.heavy.last() {
            store.prefetch_all(read(order, &next.positions).take(READ_AHEAD));
            read(order, &next.positions).take(READ_AHEAD).for_each(|slot| prefetch(&places[slot as usize]));
        }
        let slots = Buf::collect(read(order, &cell.positions))?;
        let own_places = scratch.filled(slots.len(), NONE)?;
        loader.sort(Slots::Listed(&slots), &cell, (own_places, &scratch), 1)?;
        slots.iter().zip(own_places).for_each(|(&slot, place)| places[slot as usize] = *place);
    }
    drop(scratch);
    let Loader { planned, cliques, mut left_over, .. } = loader;
    left_over.iter().for_each(|&slot| places[slot as usize] = NONE);
    left_over.retain(|&mut slot| store.is_present(slot));

    let more = planned.len() / 8 + cliques.len() + left_over.len() / (LANES / 2);
    let blank = tiles.overwrite(planned.len(), more)?;
    let job = parallel::filling_len(blank, threads);
    let (fresh, jobs) = (Fresh::of(blank), blank.chunks_mut(job).zip(planned.chunks(job)));
    parallel::filling(threads, fresh, jobs, &|(tiles, planned)| {
        kernel.inlined(
            #[inline(always)]
            |kernel| fill((store, trie), kernel, order, tiles, planned),
        );
        Ok(())
    })?;
    make_crowds((store, trie, tiles), &cliques, order)?;
    refit(trie, tiles)?;
    Ok(left_over)
}

/// Gives the trie the bounds of every tile. Returns how many shapes are in their lanes.
fn refit<const D: usize>(trie: &mut Trie<D>, tiles: &Tiles<D>) -> Alloc<usize> {
    let mut shapes = 0;
    for tile in tiles.live() {
        tiles[(tile + 16).min(tiles.bound() as u32 - 1)].prefetch_header();
        trie.note_tile_bounds(tile, *tiles[tile].bounds());
        shapes += tiles[tile].used().count_ones() as usize;
    }
    trie.refit().map(|()| shapes)
}

fn read(order: &[AtomicU32], positions: &Range<u32>) -> impl Iterator<Item = u32> {
    order[positions.start as usize..positions.end as usize].iter().map(|slot| slot.load(Ordering::Relaxed))
}

#[inline(always)]
fn fill<const D: usize>(
    (store, trie): (&Store<D>, &Trie<D>),
    kernel: Kernel,
    order: &[AtomicU32],
    tiles: &mut [Tile<D>],
    planned: &[PlannedTile],
) {
    let mut slots = [0; LANES];
    for (index, PlannedTile { tile, positions, scale }) in planned.iter().enumerate() {
        if let Some(later) = planned.get(index + 2) {
            store.prefetch_all(read(order, &later.positions));
            prefetch(&tiles[index + 2]);
            trie.prefetch_region(later.tile);
        }
        slots.iter_mut().zip(read(order, positions)).for_each(|(entry, slot)| *entry = slot);
        tiles[index].fill(kernel, store, &slots[..positions.len()], (trie.region(*tile), *scale));
    }
}

impl<const D: usize> Loader<'_, D> {
    /// Sorts the shapes of a cell, and plans their tiles. `places` gets the place of each that has one.
    fn sort(
        &mut self,
        slots: Slots,
        cell: &HeavyCell,
        (places, scratch): (&mut [u32], &Scratch),
        threads: usize,
    ) -> Alloc {
        let (store, len) = (self.store, slots.len());
        work::count(len);
        let sample = (0..(len / 8).min(SAMPLES)).map(|_| slots.get(self.random.below(len)));
        let sample = sample.filter(|&slot| store.is_present(slot)).map(|slot| store.shape(slot));
        let count = len.min(store.len());
        let is_worthwhile = count > LANES && cell.round < ROUNDS;
        let has_cliques = |raster: &Raster<D>| {
            store.common_shape().is_some_and(|shape| raster.has_cliques(shape.r, &store.space))
        };
        let raster =
            is_worthwhile.then(|| Raster::fitting(sample, (count, cell.level), &store.space)).flatten();
        let Some(raster) = raster.filter(|raster| !raster.is_one_cell() || has_cliques(raster)) else {
            return self.left_over.extend((0..len).map(|index| slots.get(index)));
        };

        // Until a shape has its place, that holds its entry.
        let sort = Sort { store, slots, raster: &raster, kernel: self.kernel, threads };
        let counts = sort.count(scratch, places)?;
        let (earlier, total) = counts.split_at_mut(counts.len() - raster.stride(D));
        for counts in earlier.chunks(total.len()) {
            total.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        let targets = scratch.filled(total.len(), 0)?;
        let groups = Plan::make(&raster, (total, targets), self.trie, cell.branch)?;

        let (mut cursors, mut position) = (Buf::with_capacity(groups.len())?, cell.positions.start);
        self.planned.reserve(groups.len())?;
        for (index, &Group { branch, len }) in groups.iter().enumerate() {
            let (tile, positions) = (self.planned.len() as u32, position..position + len);
            cursors.push(Cursor {
                position,
                to_place: tile.wrapping_mul(LANES as u32).wrapping_sub(position),
            })?;
            if index + 1 == groups.len() {
                break;
            } else if len as usize > LANES && has_cliques(&raster) {
                self.cliques.push(Clique { positions, branch })?;
            } else if len as usize > LANES {
                self.heavy.push(HeavyCell {
                    positions,
                    branch,
                    round: cell.round + 1,
                    level: Some(raster.level()),
                })?;
            } else {
                self.trie.add_leaf(branch, tile)?;
                self.planned.push(PlannedTile { tile, positions, scale: raster.scale() })?;
            }
            position += len;
        }
        sort.scatter(places, (earlier, targets), &cursors, self.order)?;
        self.left_over.extend(read(self.order, &(position..cell.positions.end)))
    }
}
