//! Making the list. The grid is searched twice: with the gap less the skin, and with the gap and the skin.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::firsts::Order;
use crate::geometry::Shift;
use crate::grid::Grid;
use crate::grid::query::Neighbours;
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Arena, Buf};
use crate::parallel;
use crate::proxy::contacts::TilePairs;
use crate::proxy::numbering::Numbering;
use crate::proxy::pieces::Pieces;

/// A longer list would take more memory than the grid, and be no quicker.
const fn most_pairs_per_shape(dimension: usize) -> usize {
    2 * dimension - 1
}

/// For a grid of equal disks with no crowd. Writes each slot's rigid cluster, numbered in order of first appearance, and
/// the pairs. Returns the number of clusters, unless there are too many pairs.
pub(super) fn clusters_and_pairs<const D: usize>(
    grid: &mut Grid<D>,
    skin: f64,
    (clusters, pairs): (&mut [u32], &mut Arena<[u32; 2]>),
    threads: usize,
) -> Alloc<Option<usize>> {
    let (mut pieces, mut numbering, mut near) =
        (Pieces::default(), Numbering::default(), TilePairs::default());
    with_more_gap(grid, skin, |grid| near.find(grid, true))?;
    // This gap may be negative, which the filters' margins do not allow for. But the skin has a wider one.
    with_more_gap(grid, -skin, |grid| {
        pieces.form_all(grid, threads, &mut || Ok(()))?;
        numbering.by_contacts((grid, &pieces), &near, threads)
    })?;
    let list =
        |grid: &Grid<D>| Lister { grid, pieces: &pieces, numbering: &numbering }.list(&near, pairs, threads);
    if !with_more_gap(grid, skin, list)? {
        return Ok(None);
    }
    numbering.write((grid, &pieces), clusters, threads);
    Ok(Some(Order::new(clusters.len(), numbering.count(), threads)?.relabel(clusters)))
}

/// Only crowds depend on the gap that the grid was loaded with.
fn with_more_gap<const D: usize, R>(grid: &mut Grid<D>, more: f64, search: impl FnOnce(&Grid<D>) -> R) -> R {
    let gap = grid.store.space.gap;
    grid.store.space.gap += more;
    let outcome = search(grid);
    grid.store.space.gap = gap;
    outcome
}

#[derive(Clone, Copy)]
struct Lister<'a, const D: usize> {
    grid: &'a Grid<D>,
    pieces: &'a Pieces,
    /// Of the rigid clusters.
    numbering: &'a Numbering,
}

impl<const D: usize> Lister<'_, D> {
    /// The slots of each two shapes of different clusters that touch. False if they are too many.
    fn list(self, near: &TilePairs<D>, pairs: &mut Arena<[u32; 2]>, threads: usize) -> Alloc<bool> {
        let is_too_long = AtomicBool::new(false);
        pairs.clear();
        let (most, jobs) = (most_pairs_per_shape(D) * self.grid.store.len(), near.job_count(threads));
        let find = |job, found: &mut Buf<_>| {
            let mut parts = near.share(job, jobs).take_while(|_| !is_too_long.load(Relaxed));
            parts.try_for_each(|(tiles, shift)| self.between(tiles, shift, found))
        };
        parallel::ordered(threads, jobs, &find, |found| {
            is_too_long.fetch_or(pairs.len() + found.len() > most, Relaxed);
            if is_too_long.load(Relaxed) {
                return Ok(());
            }
            let expected = (found.len() * jobs).min(most);
            pairs.reserve_towards(found.len(), expected.max(pairs.len() + pairs.len() / 8))?;
            pairs.extend_from_slice(found)
        })?;
        pairs.trim();
        Ok(!is_too_long.into_inner())
    }

    /// For some pairs of tiles, which are grouped by the second.
    fn between(self, tiles: &[[u32; 2]], shift: Shift<D>, found: &mut Buf<[u32; 2]>) -> Alloc {
        let (grid, mut neighbours) = (self.grid, Neighbours::new(self.grid));
        grid.tiles.kernel().inlined(
            #[inline(always)]
            |kernel| {
                let (mut clusters, mut listed) = ([0; LANES], [0; LANES * LANES + LANES]);
                for group in tiles.chunk_by(|a, b| a[1] == b[1]) {
                    let (tile, own) = (group[0][1], &grid.tiles[group[0][1]]);
                    for later in (tile + 2..grid.tiles.bound() as u32).take(1) {
                        grid.prefetch_lanes(later);
                        grid.tiles[later].prefetch_slots();
                    }
                    let (numbers, by_lane) = (self.numbering.in_tile(tile), self.pieces.by_lane(tile));
                    for lane in lanes(own.used()) {
                        clusters[lane] = numbers[usize::from(by_lane[lane])];
                    }
                    neighbours.of_group(
                        group,
                        shift,
                        #[inline(always)]
                        |other, touching, rows| {
                            let (numbers, by_lane) =
                                (self.numbering.in_tile(other), self.pieces.by_lane(other));
                            // Within a tile, each pair is seen from both its ends.
                            let twice = if other == tile && shift.is_zero() { u64::MAX } else { 0 };
                            let mut left = 0;
                            for probe in lanes(touching) {
                                let cluster = numbers[usize::from(by_lane[probe])];
                                rows[probe] &= !(kernel.lanes_equal(&clusters, cluster) | twice << probe);
                                left |= u64::from(rows[probe] != 0) << probe;
                            }
                            let (len, other) =
                                (kernel.list_rows(rows, left, &mut listed), &grid.tiles[other]);
                            found.extend_exact(listed[..len].iter().map(|&entry| {
                                [other.slot(usize::from(entry) / LANES), own.slot(usize::from(entry))]
                            }))
                        },
                    )?;
                }
                Ok(())
            },
        )
    }
}
