//! One scene whose rows are spread over the ranks of a parallel program.
//!
//! Each rank labels its own rows with an ordinary index ([`local`]), and tells the others roughly where they
//! lie ([`region`]). If the regions overlap much, the rows are first [regrouped](regroup). Shapes near a
//! [`border`] then travel, which shows whose components touch, and those are [joined](join). [`step`] has
//! these in order, and [`team`] the rule by which all ranks fail together.

// An error carries its message in place, since making one must not allocate.
#![allow(clippy::result_large_err)]

mod border;
mod collectives;
mod error;
mod ids;
mod join;
mod links;
mod local;
mod mail;
mod nearby;
mod parcel;
mod region;
mod regroup;
mod settings;
mod step;
mod team;

use std::fmt::Display;
use std::sync::atomic::AtomicBool;

pub use collectives::Collectives;
pub use error::DistributedError;
use error::Outcome;
use step::{Answers, Rank};
use team::Team;

use crate::dimension::{ByDimension, any_dimension, in_dimension_of};
use crate::error::ErrorKind;
use crate::frame::Frame;
use crate::handle::Handle;
use crate::options::Options;

/// One rank's part of an index whose rows are spread over several, as in an MPI program.
///
/// [`Self::new`] and [`Self::put_frame`] are collective: every rank makes the same calls in the same order.
/// If one rank fails, all get the same error, and nothing changes. Dropping it is not collective.
pub struct DistributedIndex<C> {
    rank: ByDimension<Handle<Rank<2>>, Handle<Rank<3>>>,
    collectives: C,
    is_lost: AtomicBool,
}

impl<C> std::fmt::Debug for DistributedIndex<C> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DistributedIndex").finish_non_exhaustive()
    }
}

impl<C: Collectives> DistributedIndex<C> {
    /// The space, the gap, the box and the globe must be the same on every rank. `threads` and `memory_limit`
    /// are each rank's own, and `track_components` is not offered.
    pub fn new(collectives: C, options: &Options) -> Result<Self, DistributedError> {
        let is_lost = AtomicBool::new(false);
        let make = |team: &mut Team| -> Outcome<_> {
            let rank =
                in_dimension_of!(options.space, Handle::new(options.memory_limit, || Rank::new(options))?);
            settings::compare_options(team, options).map(|()| rank)
        };
        let rank = Team::new(&collectives, &is_lost).and_then(|mut team| {
            let outcome = make(&mut team);
            team.finish(outcome)
        })?;
        Ok(Self { rank, collectives, is_lost })
    }

    /// Takes this rank's rows of a new scene, and returns the number of components in all of it. For each
    /// row, `least_ids` gets the least id in its component, and `sizes` the number of shapes in that.
    ///
    /// No id may occur twice, on any ranks. Rows without ids are numbered in rank order. A new box must be
    /// given on every rank, and `keep_others` is not offered. It is quickest when each rank owns a region of
    /// space, and has the rows of its last frame in the same order.
    pub fn put_frame(
        &self,
        frame: &Frame,
        least_ids: Option<&mut [u64]>,
        sizes: Option<&mut [u64]>,
    ) -> Result<u64, DistributedError> {
        let (mut team, answers) =
            (Team::new(&self.collectives, &self.is_lost)?, Answers { least_ids, sizes });
        any_dimension!(&self.rank, |handle| handle
            .write(|rank| Ok(rank.put_frame(&mut team, frame, answers))))
        .unwrap_or_else(|broken| Err(team.fail(broken.kind(), broken)))
    }

    /// The bytes that this rank holds, as counted against [`Options::memory_limit`]. It is not collective.
    /// O(1).
    pub fn memory_used(&self) -> crate::Result<usize> {
        self.rank.bytes()
    }

    /// For the C layer: takes the place of [`Self::put_frame`] on a rank that has already found a fault.
    #[doc(hidden)]
    pub fn refuse_frame(&self, kind: ErrorKind, message: impl Display) -> DistributedError {
        Team::new(&self.collectives, &self.is_lost)
            .map_or_else(|lost| lost, |mut team| team.fail(kind, message))
    }

    /// The same for [`Self::new`].
    #[doc(hidden)]
    pub fn refuse_new(collectives: &C, kind: ErrorKind, message: impl Display) -> DistributedError {
        Team::new(collectives, &AtomicBool::new(false))
            .map_or_else(|bad| bad, |mut team| team.fail(kind, message))
    }
}
