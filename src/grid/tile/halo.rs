//! Comparing tiles with their halos: the lanes of their neighbours that come near.
//!
//! Each step of a comparison is short, and waits long for the step before. So each is taken for many pairs of tiles
//! in one loop, where the waits overlap.

use std::ops::Range;

use super::pair::TilePair;
use super::quantised::Probes;
use super::{Target, Tile};
use crate::geometry::Shift;
use crate::grid::kernel::{GATHERED_TILES, Gathered, Kernel, Rows};
use crate::lanes::{LANES, lanes};
use crate::memory::Alloc;
use crate::store::Store;
use crate::work;

/// The most targets that are taken at once.
const TARGETS: usize = GATHERED_TILES / 4;

/// The working memory for some pairs of a neighbour and a target.
pub(crate) struct Halos<const D: usize> {
    targets: [Target<D>; TARGETS],
    gathered: Gathered<D>,
    rows: Rows,
}

/// As many pairs of tiles as are compared at once, grouped by the second, which is the target.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<'a> {
    pub list: &'a [[u32; 2]],
    /// Those that begin a group.
    firsts: u64,
}

impl<'a> Pairs<'a> {
    /// Takes them from the start of a list.
    #[inline(always)]
    pub fn take(rest: &mut &'a [[u32; 2]]) -> Self {
        let most = rest.len().min(GATHERED_TILES);
        let mut firsts = u64::from(most > 0);
        for pair in 1..most {
            firsts |= u64::from(rest[pair][1] != rest[pair - 1][1]) << pair;
        }
        let list;
        (list, *rest) = rest.split_at(lanes(firsts).nth(TARGETS).unwrap_or(most));
        Self { list, firsts: firsts & !(u64::MAX << list.len()) }
    }

    /// Each target, with the positions of its pairs.
    #[inline(always)]
    pub fn groups(self) -> impl Iterator<Item = (u32, Range<usize>)> {
        let ends = lanes(self.firsts & !1 | 1 << self.list.len());
        lanes(self.firsts).zip(ends).map(move |(first, end)| (self.list[first][1], first..end))
    }
}

/// What a comparison needs to know of the tiles, and where its outcome goes.
pub(crate) trait Visitor {
    /// The lanes of a tile to leave out.
    fn skipped(&self, tile: u32) -> u64;

    /// If this is true of both tiles, any one touching pair of shapes will do.
    fn is_one_piece(&self, tile: u32) -> bool;

    /// Hears of a target's probes, each its pair's position, times 64, plus the lane. Those in the mask have
    /// the target's lanes that they touch in their rows. A pair's probes come together.
    fn visit(&mut self, kernel: Kernel, target: u32, probes: (&[u16], u64), rows: &Rows) -> Alloc;
}

impl<const D: usize> Halos<D> {
    pub const EMPTY: Self =
        Self { targets: [Target::EMPTY; TARGETS], gathered: Gathered::EMPTY, rows: [0; LANES] };

    /// Compares each target with its shifted neighbours, but not with itself unshifted. Returns the pairs that 16 bits do
    /// not suit.
    #[inline(always)]
    pub fn compare(
        &mut self,
        (kernel, store, tiles): (Kernel, &Store<D>, &[Tile<D>]),
        (pairs, shift): (Pairs, Shift<D>),
        visitor: &mut impl Visitor,
    ) -> Alloc<u64> {
        work::count(2 * pairs.list.len());
        for (target, (tile, _)) in self.targets.iter_mut().zip(pairs.groups()) {
            target.fit(&store.space, &tiles[tile as usize], Probes::Nearby(shift));
        }
        let mut near = [0; GATHERED_TILES];
        let [unsuited, are_simple] = self.gather((kernel, tiles), (pairs, shift), visitor, &mut near);
        if are_simple != 0 {
            self.find_first_hits((kernel, tiles), (pairs, are_simple), visitor, &mut near)?;
        }
        kernel.list(&near[..pairs.list.len()], &mut self.gathered);

        let Self { targets, gathered, rows } = self;
        for (target, (tile, group)) in targets.iter().zip(pairs.groups()) {
            let own = &tiles[tile as usize];
            for probes in gathered.near(group).chunks(LANES) {
                let lanes = (&target.lanes, own.used & !visitor.skipped(tile));
                let (mut touching, doubtful) =
                    kernel.around(lanes, (gathered, probes), &target.threshold, rows);
                if doubtful != 0 {
                    touching |= decide((store, tiles), (pairs, shift), (own, doubtful), probes, rows);
                }
                visitor.visit(kernel, tile, (probes, touching), rows)?;
            }
        }
        Ok(unsuited)
    }

    /// Copies every tile into 16 bits, and writes the lanes of each neighbour that come `near`. Returns the pairs that are
    /// too unlike, and those of one piece each.
    #[inline(always)]
    fn gather(
        &mut self,
        (kernel, tiles): (Kernel, &[Tile<D>]),
        (pairs, shift): (Pairs, Shift<D>),
        visitor: &impl Visitor,
        near: &mut [u64; GATHERED_TILES],
    ) -> [u64; 2] {
        let (mut unsuited, mut are_simple) = (0, 0);
        for (target, (tile, group)) in self.targets.iter_mut().zip(pairs.groups()) {
            target.copy(kernel, &tiles[tile as usize]);
            let is_one_piece = visitor.is_one_piece(tile);
            for (pair, &[number, _]) in (group.start..).zip(&pairs.list[group]) {
                let other = &tiles[number as usize];
                if number == tile && shift.is_zero() {
                    continue;
                }
                let Some(by) = target.quantiser_for(other) else {
                    unsuited |= 1 << pair;
                    continue;
                };
                let lanes = kernel.gather(&other.columns, &by, &target.threshold, (&mut self.gathered, pair));
                near[pair % GATHERED_TILES] = lanes & other.used & !visitor.skipped(number);
                if is_one_piece {
                    are_simple |= u64::from(visitor.is_one_piece(number)) << pair;
                }
            }
        }
        [unsuited, are_simple]
    }

    /// Settles the pairs `among`, where the first touching probe will do, unless that is in doubt.
    #[inline(always)]
    fn find_first_hits(
        &mut self,
        (kernel, tiles): (Kernel, &[Tile<D>]),
        (pairs, among): (Pairs, u64),
        visitor: &mut impl Visitor,
        near: &mut [u64; GATHERED_TILES],
    ) -> Alloc {
        for (target, (tile, group)) in self.targets.iter().zip(pairs.groups()) {
            let own = (&target.lanes, tiles[tile as usize].used & !visitor.skipped(tile));
            for pair in group.filter(|pair| among >> pair & 1 == 1) {
                let probes = (&self.gathered, pair, near[pair]);
                if let Some((lane, row)) = kernel.first_hit(own, probes, &target.threshold) {
                    (near[pair], self.rows[0]) = (0, row);
                    let probe = [(pair * LANES + lane) as u16];
                    visitor.visit(kernel, tile, (&probe, u64::from(row != 0)), &self.rows)?;
                }
            }
        }
        Ok(())
    }
}

/// Adds a target's doubtful lanes to the rows of the probes that touch them, and returns those probes.
#[inline(never)]
fn decide<const D: usize>(
    (store, tiles): (&Store<D>, &[Tile<D>]),
    (pairs, shift): (Pairs, Shift<D>),
    (target, doubtful): (&Tile<D>, u64),
    probes: &[u16],
    rows: &mut Rows,
) -> u64 {
    let (pair, bit) =
        (|probe: u16| usize::from(probe) / LANES, |probe: u16| 1 << (usize::from(probe) % LANES));
    let (mut touching, mut first) = (0, 0);
    for run in probes.chunk_by(|&a, &b| pair(a) == pair(b)) {
        let back = TilePair::new(&store.space, target, &tiles[pairs.list[pair(run[0])][0] as usize], -shift);
        let among = run.iter().fold(0, |among, &probe| among | bit(probe));
        back.each_touching(store, [doubtful, among], |lane, hit| {
            // A tile's probes are listed in the order of their lanes.
            let index = first + (among & !(u64::MAX << hit)).count_ones() as usize;
            rows[index] |= 1 << lane;
            touching |= 1 << index;
        });
        first += run.len();
    }
    touching
}
