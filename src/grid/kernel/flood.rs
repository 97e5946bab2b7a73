//! The components of a graph on a tile's lanes.

use std::hint::select_unpredictable;

use super::Rows;
use super::vector::Vector;
use crate::lanes::LANES;

/// For each lane, those that touch it; and then a zero, for a search that finds no lane.
#[repr(align(64))]
pub(crate) struct Adjacency([u64; LANES + 1]);

impl Adjacency {
    pub const EMPTY: Self = Self([0; LANES + 1]);

    #[inline(always)]
    pub fn rows_mut(&mut self) -> &mut Rows {
        self.0.first_chunk_mut().expect("it is longer")
    }
}

/// One flood after another through a graph, in steps that have no branch to mispredict.
struct Flood {
    unseen: u64,
    frontier: u64,
    count: usize,
}

impl Flood {
    /// Takes up to four lanes at once. `starts` gets, for each component, its lanes and those of all later ones.
    #[inline(always)]
    fn step(&mut self, rows: &Adjacency, starts: &mut [u64; LANES]) {
        let Self { unseen, frontier, count } = *self;
        let (mut rest, mut found) =
            (select_unpredictable(frontier == 0, unseen & unseen.wrapping_neg(), frontier), 0);
        self.unseen &= !rest;
        for _ in 0..4 {
            found |= rows.0[rest.trailing_zeros() as usize];
            rest &= rest.wrapping_sub(1);
        }
        starts[count % LANES] = unseen;
        self.count += usize::from(frontier == 0);
        (self.frontier, self.unseen) = (rest | found & self.unseen, self.unseen & !found);
    }
}

/// Each step of a flood waits for the last, so two graphs take theirs in turn. Lanes that touch none need no flood,
/// and come last.
#[inline(always)]
pub(super) fn number<V: Vector>(
    rows: &[Adjacency; 2],
    used: [u64; 2],
    numbers: &mut [[u8; LANES]; 2],
) -> [usize; 2] {
    let alone = [lanes_alone(&rows[0], used[0]), lanes_alone(&rows[1], used[1])];
    let mut starts = [[0; LANES]; 2];
    let mut first = Flood { unseen: used[0] & !alone[0], frontier: 0, count: 0 };
    let mut second = Flood { unseen: used[1] & !alone[1], frontier: 0, count: 0 };
    while first.unseen != 0 {
        first.step(&rows[0], &mut starts[0]);
        // Without this test the compiler packs both into one register, which is slower than either alone.
        if second.unseen != 0 {
            second.step(&rows[1], &mut starts[1]);
        }
    }
    while second.unseen != 0 {
        second.step(&rows[1], &mut starts[1]);
    }
    let mut counts = [first.count, second.count];
    for graph in 0..2 {
        V::count_masks(&starts[graph][..counts[graph].min(LANES)], &mut numbers[graph]);
        V::number_lanes(alone[graph], counts[graph] as u8, &mut numbers[graph]);
        counts[graph] += alone[graph].count_ones() as usize;
    }
    counts
}

#[inline(always)]
fn lanes_alone(Adjacency(rows): &Adjacency, used: u64) -> u64 {
    let mut alone = 0;
    for lane in 0..LANES {
        alone |= if rows[lane] & used & !(1 << lane) == 0 { 1 << lane } else { 0 };
    }
    alone & used
}
