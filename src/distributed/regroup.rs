//! Giving each rank a region, when the caller's ranks are mixed up in space. No answer depends on any choice
//! here.

use super::error::Outcome;
use super::mail::{Mail, Plain};
use super::nearby::Selection;
use super::parcel::Parcel;
use super::region::{Region, longest_axis};
use super::team::Team;
use crate::error::Result;
use crate::geometry::{Rect, Shape, Space};
use crate::grid::Grid;
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::store::{Batch, Op};

/// From each rank. A share's size is then off by about a sixteenth.
const SAMPLES: usize = 256;

/// Whether some rank's region has so many of the others' shapes inside it that regrouping is the cheaper way.
/// `counts` has each rank's number of rows.
pub(super) fn overlap<const D: usize>(
    team: &mut Team,
    regions: &[Region<D>],
    grid: &Grid<D>,
    counts: &[u64],
) -> Outcome<bool> {
    let (mut inside, mut intruders) = (Selection::new(grid)?, Buf::filled(team.size, 0)?);
    for other in (0..team.size).filter(|&other| other != team.rank) {
        inside.clear();
        inside.add_inside(regions[other].patches())?;
        intruders[other] = inside.len() as u64;
    }
    let intruders = team.swap(&intruders)?.iter().sum::<u64>();
    let share = (counts.iter().sum::<u64>() / team.size as u64).max(counts[team.rank]);
    Ok(team.agree([usize::from(4 * intruders > 3 * share), 0])?[0] > 0)
}

/// A row's shape, if the space takes it.
fn checked<const D: usize>(rows: &impl Batch<D>, row: usize, space: &Space<D>) -> Result<Shape<D>> {
    let Op::Put(shape) = rows.op(row)? else { unreachable!("a frame only puts") };
    space.check(&shape).map(|()| shape).map_err(|error| error.at(row))
}

#[derive(Clone, Copy)]
struct Sample<const D: usize> {
    /// Folded.
    centre: [f64; D],
    rank: usize,
    /// The rows that it stands for.
    weight: f64,
}

/// A few centres from every rank. All have the same, and so draw the same conclusions.
pub(super) struct Samples<const D: usize>(Buf<Sample<D>>);

impl<const D: usize> Samples<D> {
    pub fn gather(team: &mut Team, rows: &impl Batch<D>, space: &Space<D>, counts: &[u64]) -> Outcome<Self> {
        let (mut own, mut random) = (<[[f64; D]; SAMPLES]>::zeroed(), Random::new(team.rank as u64));
        let taken = rows.len().min(SAMPLES);
        for (index, centre) in own[..taken].iter_mut().enumerate() {
            let [from, to] =
                [index, index + 1].map(|index| (index as u64 * rows.len() as u64 / taken as u64) as usize);
            // A bad row is reported later, so that it is the first.
            if let Ok(shape) = checked(rows, from + random.below(to - from), space) {
                *centre = space.fold(shape).centre;
            }
        }
        let mut samples = Buf::new();
        for (rank, (centres, &count)) in team.gather(&own)?.iter().zip(counts).enumerate() {
            let taken = (count as usize).min(SAMPLES);
            let weight = count as f64 / taken as f64;
            samples.extend(centres[..taken].iter().map(|&centre| Sample { centre, rank, weight }))?;
        }
        Ok(Self(samples))
    }

    /// Whether samples that lie side by side come from one rank hardly more often than by chance.
    pub fn are_mixed(&mut self) -> bool {
        let len = self.0.len() as f64;
        let by_rank = self.0.chunk_by(|a, b| a.rank == b.rank);
        let chance = by_rank.map(|samples| (samples.len() as f64 / len).powi(2)).sum::<f64>();
        put_in_spatial_order(&mut self.0);
        let pairs = self.0.chunks_exact(2);
        let alike =
            pairs.clone().filter(|pair| pair[0].rank == pair[1].rank).count() as f64 / pairs.len() as f64;
        alike - chance < 0.25 * (1.0 - chance)
    }

    pub fn into_cuts(mut self, ranks: usize) -> Alloc<Cuts> {
        let mut cuts = Buf::filled(ranks, (0, 0.0))?;
        cut(&mut self.0, &mut cuts);
        Ok(Cuts(cuts))
    }
}

fn widest_axis<const D: usize>(samples: &[Sample<D>]) -> usize {
    longest_axis(&samples.iter().fold(Rect::EMPTY, |rect, sample| rect.union(&Rect::point(sample.centre))))
}

/// That of a k-d tree, whose leaves are pairs.
fn put_in_spatial_order<const D: usize>(samples: &mut [Sample<D>]) {
    if samples.len() > 2 {
        let (axis, middle) = (widest_axis(samples), (samples.len() / 2).next_multiple_of(2));
        samples.select_nth_unstable_by(middle, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
        let (low, high) = samples.split_at_mut(middle);
        put_in_spatial_order(low);
        put_in_spatial_order(high);
    }
}

/// Shares the samples among as many ranks as there are `cuts`, by recursive bisection.
fn cut<const D: usize>(samples: &mut [Sample<D>], cuts: &mut [(usize, f64)]) {
    if cuts.len() < 2 || samples.is_empty() {
        return;
    }
    let (axis, middle) = (widest_axis(samples), cuts.len() / 2);
    samples.sort_unstable_by(|a, b| a.centre[axis].total_cmp(&b.centre[axis]));
    let mut wanted =
        samples.iter().map(|sample| sample.weight).sum::<f64>() * middle as f64 / cuts.len() as f64;
    let is_past = |sample: &&Sample<D>| {
        wanted -= sample.weight;
        wanted < 0.0
    };
    let at = samples.iter().find(is_past).map_or(f64::INFINITY, |sample| sample.centre[axis]);
    cuts[middle] = (axis, at);
    let (low, high) = samples.split_at_mut(samples.partition_point(|sample| sample.centre[axis] < at));
    cut(low, &mut cuts[..middle]);
    cut(high, &mut cuts[middle..]);
}

/// By rank, the axis and the place of the cut that parts it from the rank before.
pub(super) struct Cuts(Buf<(usize, f64)>);

impl Cuts {
    fn owner<const D: usize>(&self, centre: [f64; D]) -> usize {
        let (mut first, mut end) = (0, self.0.len());
        while end - first > 1 {
            let middle = first + (end - first) / 2;
            let (axis, at) = self.0[middle];
            (first, end) = std::hint::select_unpredictable(centre[axis] < at, (first, middle), (middle, end));
        }
        first
    }

    /// Sends each row to the rank that owns its centre, and returns those that come here.
    pub fn send<const D: usize>(
        &self,
        team: &mut Team,
        rows: &impl Batch<D>,
        ids: &[u64],
        space: &Space<D>,
    ) -> Outcome<(Buf<Parcel<D>>, Routes)> {
        let mut owners = Buf::with_capacity(rows.len())?;
        for (row, &id) in ids.iter().enumerate() {
            let shape = checked(rows, row, space).map_err(|error| error.with_id(id))?;
            owners.push(self.owner(space.fold(shape).centre) as u32)?;
        }
        let parcels = ids.iter().enumerate().filter_map(|(row, &id)| match rows.op(row) {
            Ok(Op::Put(shape)) => Some(Parcel::new(shape, id)),
            _ => None,
        });
        let sent = Mail::sorted(team.size, owners.iter().map(|&owner| owner as usize), parcels)?;
        let received = team.exchange(&sent)?;
        Ok((received.items, Routes { owners, sent: sent.starts, received: received.starts }))
    }
}

/// How regrouped rows have gone, so that their answers can come back.
pub(super) struct Routes {
    /// By the caller's row.
    owners: Buf<u32>,
    sent: Buf<usize>,
    received: Buf<usize>,
}

impl Routes {
    /// Takes an answer for each row that came here. Returns those for the caller's rows, and by row, which is
    /// its.
    pub fn send_back<T: Plain>(mut self, team: &mut Team, answers: &[T]) -> Outcome<(Buf<T>, Buf<u32>)> {
        let answers = team.deliver(answers, &self.received, &self.sent)?;
        for owner in self.owners.iter_mut() {
            let next = &mut self.sent[*owner as usize];
            (*owner, *next) = (*next as u32, *next + 1);
        }
        Ok((answers, self.owners))
    }
}
