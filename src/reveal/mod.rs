//! Which targets have lost their last guard: Theorem 5.7 of Baumann, Kaplan, Klost, Knorr, Mulzer,
//! Roditty and Seiferth, "Dynamic Connectivity in Disk Graphs" (2024).
//!
//! Each target holds one guard that touches it, drawn at random, and draws again only when that one
//! goes. A target that touches no guard is bare. Beyond the paper, guards may also come and move, and
//! find the bare targets in a grid of their own.

mod lists;
mod reports;
mod side;
mod state;

use reports::News;
use state::State;

use crate::dimension::{ByDimension, any_dimension, in_dimension_of};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry;
use crate::handle::Handle;
use crate::memory::unlimited;
use crate::options::{Options, Space};
use crate::shape::{Update, Update3};
use crate::store::{Batch, WithoutZ};

/// Changing sets of guards and targets, which reports the targets that no guard touches any more.
///
/// Both are disks or squares, and each set has its own ids. Any thread may call on it. In the costs
/// below a search is one look into a grid, typically O(log n), and costs are amortised; `docs/reveal.md` has the details.
///
/// ```
/// use diskconn::{Options, Reveal, Shape, Update};
///
/// let reveal = Reveal::new(&Options::default())?;
/// reveal.apply_guards(&[Update::insert(1, Shape::disk(0.0, 0.0, 5.0))])?;
/// reveal.apply_targets(&[Update::insert(7, Shape::disk(3.0, 4.0, 0.0))])?;
/// assert_eq!(reveal.guard_of(7)?, Some(1));
///
/// reveal.apply_guards(&[Update::remove(1)])?;
/// assert_eq!(reveal.poll()?, [7]);
///
/// reveal.apply_guards(&[Update::insert(2, Shape::square(2.0, 2.0, 2.0))])?;
/// assert_eq!(reveal.poll_covered()?, [7]);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct Reveal {
    state: ByDimension<Handle<State<2>>, Handle<State<3>>>,
    space: Space,
}

impl<const D: usize> Handle<State<D>> {
    fn empty(options: &Options) -> Result<Self> {
        let space = geometry::Space::new(options)?;
        if options.track_components {
            return Err(Error::new(ErrorKind::Unsupported, "a reveal has no components to track"));
        }
        Self::new(options.memory_limit, || Ok(State::new(space, options.seed)?))
    }

    fn apply_guards(&self, updates: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.apply(updates, |state| state.apply_guards(updates))
    }

    fn apply_targets(&self, updates: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.apply(updates, |state| state.apply_targets(updates))
    }
}

impl std::fmt::Debug for Reveal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reveal")
            .field("guards", &self.guard_count().ok())
            .field("targets", &self.target_count().ok())
            .finish_non_exhaustive()
    }
}

impl Reveal {
    /// No guards and no targets. The space, the gap and the box work as in an index, and
    /// [`Options::track_components`] is unsupported. O(1).
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self { state: in_dimension_of!(options.space, Handle::empty(options)?), space: options.space })
    }

    /// Applies updates to the guards as if in order, all or none.
    ///
    /// Each costs a search, a test for each target that holds the guard, and a search for each target
    /// that loses or gains one. While its k guards go, a target draws O(log k) times in expectation.
    pub fn apply_guards(&self, updates: &[Update]) -> Result<()> {
        any_dimension!(self.state.without_z(self.space)?, |handle| handle.apply_guards(&WithoutZ(updates)))
    }

    /// [`Self::apply_guards`] in a volume.
    pub fn apply_guards3(&self, updates: &[Update3]) -> Result<()> {
        self.state.with_z(self.space)?.apply_guards(updates)
    }

    /// Applies updates to the targets as if in order, all or none. Each costs at most a search.
    pub fn apply_targets(&self, updates: &[Update]) -> Result<()> {
        any_dimension!(self.state.without_z(self.space)?, |handle| handle.apply_targets(&WithoutZ(updates)))
    }

    /// [`Self::apply_targets`] in a volume.
    pub fn apply_targets3(&self, updates: &[Update3]) -> Result<()> {
        self.state.with_z(self.space)?.apply_targets(updates)
    }

    /// Takes the targets that touch no guard now and, at the previous poll, touched one or were absent.
    /// The k ids come in ascending order, in O(k log k) amortised.
    pub fn poll(&self) -> Result<Vec<u64>> {
        Ok(self.poll_if(|_| true)?.unwrap_or_default())
    }

    /// Takes the targets that [`Self::poll`] has reported and that touch a guard again. For them it counts
    /// as the previous poll, so the next loss is reported too. Ascending order, in O(k log k).
    pub fn poll_covered(&self) -> Result<Vec<u64>> {
        Ok(self.poll_covered_if(|_| true)?.unwrap_or_default())
    }

    /// For the C layer: polls only if `fits` accepts the number of ids.
    #[doc(hidden)]
    pub fn poll_if(&self, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<u64>>> {
        self.take(News::Revealed, fits)
    }

    /// For the C layer, as [`Self::poll_if`].
    #[doc(hidden)]
    pub fn poll_covered_if(&self, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<u64>>> {
        self.take(News::Covered, fits)
    }

    fn take(&self, news: News, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<u64>>> {
        any_dimension!(&self.state, |handle| handle.write(|State { reports, targets, .. }| {
            if !fits(reports.count(news)) {
                return Ok(None);
            }
            Ok(Some(unlimited(|| reports.take(news, targets.store()))?.into_vec()))
        }))
    }

    /// The guard that a target holds, unless it is bare. It keeps that one for as long as they touch. O(1).
    pub fn guard_of(&self, target: u64) -> Result<Option<u64>> {
        any_dimension!(&self.state, |handle| handle.read(|state| {
            Ok(state
                .guard_of(state.targets.store().slot(target)?)
                .map(|guard| state.guards.store().id(guard)))
        }))
    }

    /// The number of guards. O(1).
    pub fn guard_count(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.guards.store().len())))
    }

    /// The number of targets. O(1).
    pub fn target_count(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.targets.store().len())))
    }

    /// The number of targets that touch no guard, reported or not. O(1).
    pub fn bare_count(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.bare_count())))
    }

    /// The bytes that it holds, as counted against [`Options::memory_limit`]. O(1).
    pub fn memory_used(&self) -> Result<usize> {
        self.state.bytes()
    }

    /// Panics if any invariant is broken.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        any_dimension!(&self.state, |handle| handle.read(|state| {
            state.validate();
            Ok(())
        }))
    }
}
