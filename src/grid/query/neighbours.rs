//! The shapes that touch each lane of a tile, found a tile at a time. Crowds are left to the caller.

use crate::geometry::Shift;
use crate::grid::{Grid, Probes, Rows, Target, TilePair};
use crate::lanes::{LANES, lanes, lanes_where};
use crate::memory::{Alloc, Buf};

pub(crate) struct Neighbours<'a, const D: usize> {
    grid: &'a Grid<D>,
    nearby: Buf<u32>,
    rows: Rows,
}

/// A tile, and its copy in 16 bits if it suits that.
struct Subject<const D: usize> {
    tile: u32,
    target: Target<D>,
}

impl<const D: usize> Subject<D> {
    #[inline]
    fn new(grid: &Grid<D>, tile: u32, shift: Shift<D>) -> Self {
        let mut subject = Self { tile, target: Target::EMPTY };
        subject.target.fit(grid.space(), &grid.tiles[tile], Probes::Nearby(shift));
        subject.target.copy(grid.tiles.kernel(), &grid.tiles[tile]);
        subject
    }
}

impl<'a, const D: usize> Neighbours<'a, D> {
    pub fn new(grid: &'a Grid<D>) -> Self {
        Self { grid, nearby: Buf::new(), rows: [0; LANES] }
    }

    /// Counts the shapes that touch each lane, itself included. A count may stop once it is `enough`. Returns
    /// whether a crowd may add to one that is not.
    pub fn count(&mut self, tile: u32, enough: u32, counts: &mut [u32; LANES]) -> Alloc<bool> {
        let (mut subject, used, kernel) = (
            Subject::new(self.grid, tile, Shift::ZERO),
            self.grid.tiles[tile].used(),
            self.grid.tiles.kernel(),
        );
        let short = |counts: &[u32; LANES]| {
            (0..LANES).fold(0, |short, lane| short | u64::from(counts[lane] < enough) << lane) & used
        };
        self.compare(&subject, used, (tile, used), Shift::ZERO);
        let among = kernel.widened(|| {
            counts.iter_mut().zip(&self.rows).for_each(|(count, row)| *count = row.count_ones());
            short(counts)
        });
        let add = |_, touching, rows: &Rows| {
            kernel.tally(rows, touching, counts);
            kernel.widened(|| short(counts))
        };
        self.around(&mut subject, among, |other| self.grid.tiles[other].used(), add)
    }

    /// Visits each of a tile's lanes `among` with the slot of each shape that touches it, of those that `wanted`
    /// gives as lanes of a tile. Returns whether a crowd comes near.
    pub fn each(
        &mut self,
        (tile, among): (u32, u64),
        wanted: impl Fn(u32) -> u64,
        mut visit: impl FnMut(usize, u32),
    ) -> Alloc<bool> {
        let (mut subject, tiles) = (Subject::new(self.grid, tile, Shift::ZERO), &self.grid.tiles);
        let mut visit_rows = |other, touching, rows: &Rows| {
            for probe in lanes(touching) {
                lanes(rows[probe]).for_each(|lane| visit(lane, tiles[other].slot(probe)));
            }
            among
        };
        let touching = self.compare(&subject, among, (tile, wanted(tile)), Shift::ZERO);
        visit_rows(tile, touching, &self.rows);
        self.around(&mut subject, among, wanted, visit_rows)
    }

    /// For some pairs of tiles with one second: visits each first with its lanes that touch the second when shifted.
    /// Each has those that it touches in its row.
    #[inline(always)]
    pub fn of_group(
        &mut self,
        group: &[[u32; 2]],
        shift: Shift<D>,
        mut visit: impl FnMut(u32, u64, &mut Rows) -> Alloc,
    ) -> Alloc {
        let (tiles, subject) = (&self.grid.tiles, Subject::new(self.grid, group[0][1], shift));
        for &[other, tile] in group {
            let touching = self.compare(&subject, tiles[tile].used(), (other, tiles[other].used()), shift);
            visit(other, touching, &mut self.rows)?;
        }
        Ok(())
    }

    /// Compares the lanes `among` with the `wanted` lanes of every other tile, and of every image. `visit` gets
    /// each outcome, and returns the lanes to go on with. The result is whether a crowd comes near any that are left.
    #[inline]
    fn around(
        &mut self,
        subject: &mut Subject<D>,
        mut among: u64,
        wanted: impl Fn(u32) -> u64,
        mut visit: impl FnMut(u32, u64, &Rows) -> u64,
    ) -> Alloc<bool> {
        let Grid { store, trie, tiles, .. } = self.grid;
        let (space, bounds, mut has_crowd) = (&store.space, tiles[subject.tile].bounds(), false);
        for shift in space.shifts_between(&space.around(bounds, Shift::ZERO), &trie.bounds()) {
            if among == 0 {
                break;
            }
            subject.target.set_shift(space, &tiles[subject.tile], shift);
            trie.list_meeting(&space.around(bounds, -shift), &mut self.nearby)?;
            self.nearby.iter().for_each(|&other| self.grid.prefetch_lanes(other));
            for index in 0..self.nearby.len() {
                let other = self.nearby[index];
                has_crowd |= tiles[other].is_crowd();
                if among != 0 && (other != subject.tile || !shift.is_zero()) {
                    let touching = self.compare(subject, among, (other, wanted(other)), shift);
                    if touching != 0 {
                        among = visit(other, touching, &self.rows);
                    }
                }
            }
        }
        Ok(has_crowd && among != 0)
    }

    /// Of another tile's lanes `probes`, those that touch the subject's lanes `among` when shifted. Each has those
    /// in its row.
    #[inline]
    fn compare(
        &mut self,
        subject: &Subject<D>,
        among: u64,
        (other, probes): (u32, u64),
        shift: Shift<D>,
    ) -> u64 {
        let Grid { store, tiles, .. } = self.grid;
        let (own, other) = (&tiles[subject.tile], &tiles[other]);
        if probes == 0 {
            return 0;
        } else if let Some(touching) =
            subject.target.touching(store, (own, among), (other, probes), &mut self.rows)
        {
            return touching;
        }
        let pair = TilePair::new(&store.space, other, own, shift);
        lanes_where(other.near(&store.space.around(own.bounds(), -shift), probes), |lane| {
            self.rows[lane] = pair.touching(store, lane, among);
            self.rows[lane] != 0
        })
    }
}
