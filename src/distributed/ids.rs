//! Making sure that no id occurs twice, on one rank or on two, without sending every id at every step.
//!
//! A set of ids has a fingerprint: the sum of their hashes, which does not depend on who holds which. If that
//! is the last frame's, or that of a run of whole numbers, no id need travel. A repeat escapes only if two
//! sums of 64 bits collide.

use super::error::{Outcome, Stop};
use super::mail::{Mail, record};
use super::team::Team;
use crate::error::{Error, ErrorKind, Result};
use crate::memory::{Arena, Buf, SlotTable};
use crate::store::Batch;

record! {
    struct Summary {
        count: u64,
        sum: u64,
        least: u64,
        greatest: u64,
    }
}

/// SplitMix64's. A hash of one multiplication would let sums of nearby ids collide.
#[inline]
fn hash(id: u64) -> u64 {
    let mixed = id.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Summary {
    const EMPTY: Self = Self { count: 0, sum: 0, least: u64::MAX, greatest: 0 };

    fn of(ids: impl Iterator<Item = u64>) -> Self {
        ids.map(|id| Self { count: 1, sum: hash(id), least: id, greatest: id }).fold(Self::EMPTY, Self::and)
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum.wrapping_add(other.sum),
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }
}

/// The ids of the caller's rows.
pub(super) struct Ids {
    by_row: Arena<u64>,
    summary: Summary,
    /// The count and the fingerprint of all ranks' ids, when they last passed.
    sound: (u64, u64),
}

impl Ids {
    pub fn new() -> Self {
        Self { by_row: Arena::default(), summary: Summary::EMPTY, sound: (0, 0) }
    }

    pub fn by_row(&self) -> &[u64] {
        &self.by_row
    }

    /// Rows without ids are numbered from `first`. The last frame's ids cost only a comparison.
    pub fn read<const D: usize>(&mut self, rows: &impl Batch<D>, first: u64) -> Result<()> {
        const RUN: usize = 256;
        let (mut is_new, mut run) = (rows.len() != self.by_row.len(), [0; RUN]);
        self.by_row.recycle(rows.len(), rows.len() + rows.len() / 16)?;
        self.by_row.trim();
        for (start, known) in (0..).step_by(RUN).zip(self.by_row.chunks_mut(RUN)) {
            let run = &mut run[..known.len()];
            if rows.has_positions_as_ids() {
                run.iter_mut().zip(first + start as u64..).for_each(|(id, number)| *id = number);
            } else if !rows.read_ids(start, run) {
                (start..rows.len())
                    .try_for_each(|row| rows.op(row).map(drop).map_err(|error| error.at(row)))?;
            }
            if known != run {
                known.copy_from_slice(run);
                is_new = true;
            }
        }
        if is_new {
            self.summary = Summary::of(self.by_row.iter().copied());
        }
        Ok(())
    }

    /// Refuses an id that occurs twice.
    pub fn check(&mut self, team: &mut Team) -> Outcome {
        const TWICE: Error = Error::new(ErrorKind::DuplicateId, "the id occurs twice in the ranks' frames");
        let ranks = team.gather(&self.summary)?;
        let all = ranks.iter().copied().fold(Summary::EMPTY, Summary::and);
        if (all.count, all.sum) != self.sound && all.count > 0 && !is_run(team, &ranks, all)? {
            let repeated = self.find_repeat(team, ranks)?;
            let findings = team.gather(&[u64::from(repeated.is_some()), repeated.unwrap_or(0)])?;
            if let Some(&[_, id]) = findings.iter().find(|&&[is_found, _]| is_found != 0) {
                return Err(Stop::Together(TWICE.with_id(id)));
            }
        }
        self.sound = (all.count, all.sum);
        Ok(())
    }

    /// If any id occurs twice, some rank finds one. Unless the ranks' ranges lie apart, equal ids meet by
    /// their hash.
    fn find_repeat(&self, team: &mut Team, mut ranks: Buf<Summary>) -> Outcome<Option<u64>> {
        let among = |ids: &[u64]| Ok(SlotTable::of(ids)?.err().map(|position| ids[position]));
        ranks.retain(|rank| rank.count > 0);
        ranks.sort_unstable_by_key(|rank| rank.least);
        if ranks.windows(2).all(|pair| pair[0].greatest < pair[1].least) {
            return among(&self.by_row);
        }
        let (size, ids) = (team.size, self.by_row.iter().copied());
        let homes = ids.clone().map(|id| (((hash(id) >> 32) * size as u64) >> 32) as usize);
        among(&team.exchange(&Mail::sorted(size, homes, ids)?)?.items)
    }
}

/// Whether the ids are every number from the least to the greatest. Each rank hashes a share of those.
fn is_run(team: &mut Team, ranks: &[Summary], all: Summary) -> Outcome<bool> {
    if all.greatest - all.least != all.count - 1 {
        return Ok(false);
    }
    let before = ranks[..team.rank].iter().map(|rank| rank.count).sum::<u64>();
    let share = Summary::of((before..before + ranks[team.rank].count).map(|index| all.least + index));
    let sums: Buf<u64> = team.gather(&share.sum)?;
    Ok(sums.iter().copied().fold(0, u64::wrapping_add) == all.sum)
}
