//! DBSCAN, exact and kept up to date, as a layer over the engine.
//!
//! [`density`] has every shape in a grid, and knows which are cores; [`edit`] keeps that true. The cores are in an
//! index of their own, whose components are the clusters. A border shape looks for its core when it is asked about,
//! in [`labels`].

mod cores;
mod counts;
mod density;
mod edit;
mod labels;
mod state;

use state::State;

use crate::dimension::{ByDimension, any_dimension, in_dimension_of};
use crate::error::{Error, ErrorKind, Result};
use crate::frame::Frame;
use crate::handle::Handle;
use crate::index::{Event, Need};
use crate::memory::NONE;
use crate::options::Options;
use crate::proxy::Extra;
use crate::shape::{Shape, Shape3, Update, Update3};
use crate::store::{Batch, WithoutZ};

/// What a shape is to a [`Dbscan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is not a core, and touches none.
    Noise = 0,
    /// It is not a core, but touches one.
    Border = 1,
    /// It touches at least `min_samples` shapes, itself included.
    Core = 2,
}

/// A changing set of shapes that knows its clusters by density.
///
/// A shape is a core if it touches at least `min_samples` shapes, itself included. Clusters are the components of
/// the cores. Any other shape goes with the core of least id that it touches, and is noise if there is none. So the
/// clusters depend only on the shapes present. For points, [`Options::gap`] is DBSCAN's eps.
///
/// Any thread may call on it. Costs below are for `n` shapes; `docs/dbscan.md` has the details.
///
/// ```
/// use diskconn::{Column, Dbscan, Frame, Options, Role, Update};
///
/// let mut options = Options::default();
/// options.gap = 1.0;
/// let dbscan = Dbscan::new(&options, 3)?;
/// let mut labels = [0; 4];
/// let frame = Frame::new(Column::new(&[0.0, 1.0, 2.0, 9.0]), Column::new(&[0.0; 4]));
/// dbscan.put_frame(&frame, Some(&mut labels))?;
/// assert_eq!(labels, [0, 0, 0, Dbscan::NOISE]);
/// assert_eq!(dbscan.roles([0, 1, 3])?, [Role::Border, Role::Core, Role::Noise]);
///
/// dbscan.apply(&[Update::remove(2)])?;
/// assert_eq!(dbscan.cluster_count()?, 0);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct Dbscan {
    state: ByDimension<Handle<State<2>>, Handle<State<3>>>,
    options: Options,
}

impl std::fmt::Debug for Dbscan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Dbscan").field("len", &self.len().ok()).finish_non_exhaustive()
    }
}

impl<const D: usize> Handle<State<D>> {
    #[inline]
    fn ask_cores<R>(&self, need: Need, query: impl FnOnce(&State<D>) -> Result<R>) -> Result<R> {
        self.read_prepared(|state| state.cores.is_ready(need), |state| state.cores.prepare(need), query)
    }

    #[inline]
    fn take_batch(&self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.apply(batch, |state| state.apply(batch))
    }
}

impl Dbscan {
    /// The label of a shape that is in no cluster.
    pub const NOISE: u32 = NONE;

    /// No shapes. The options work as in an [`Index`](crate::Index), and `min_samples` is at least 1. O(1).
    pub fn new(options: &Options, min_samples: u32) -> Result<Self> {
        if min_samples == 0 {
            return Err(Error::new(ErrorKind::InvalidArgument, "min_samples is 0, and must be at least 1"));
        }
        let limit = options.memory_limit;
        let state = in_dimension_of!(options.space, Handle::new(limit, || State::new(options, min_samples))?);
        Ok(Self { state, options: *options })
    }

    /// Applies the updates as if in order, all or none. An id may occur more than once.
    ///
    /// Each costs a look at the shapes that it touches, outside dense crowds, and an index's update for each core
    /// that it makes, unmakes or moves. A large batch costs no more than a frame. After frames, the first short batch
    /// costs a rebuild too.
    pub fn apply(&self, updates: &[Update]) -> Result<()> {
        any_dimension!(self.state.without_z(self.options.space)?, |handle| handle
            .take_batch(&WithoutZ(updates)))
    }

    /// [`Self::apply`] in a volume.
    pub fn apply3(&self, updates: &[Update3]) -> Result<()> {
        self.state.with_z(self.options.space)?.take_batch(updates)
    }

    /// One batch, after which the structure holds the frame's rows. It fills `labels` as [`Self::labels`] would for
    /// the frame's ids. O(n) for shapes spread evenly.
    pub fn put_frame(&self, frame: &Frame, labels: Option<&mut [u32]>) -> Result<()> {
        any_dimension!(&self.state, |handle| {
            handle.apply_frame((&self.options, frame), labels, |state, rows, change, labels| {
                state.put_frame(rows, change, labels)
            })
        })
    }

    /// Numbers the clusters of `ids` from 0, in order of first appearance, and gives noise [`Self::NOISE`].
    /// Each costs as [`Self::cluster_of`].
    pub fn labels(
        &self,
        ids: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<u32>> {
        any_dimension!(&self.state, |handle| {
            handle.ask_cores(Need::Grid, |state| Ok(state.labeller().labels(ids.into_iter())?.into_vec()))
        })
    }

    /// Whether each of `ids` is a core, a border or noise. O(1) for a core, and one search for any other.
    pub fn roles(
        &self,
        ids: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<Role>> {
        any_dimension!(&self.state, |handle| {
            handle.ask_cores(Need::Grid, |state| Ok(state.labeller().roles(ids.into_iter())?.into_vec()))
        })
    }

    /// The ids of the cores, in no promised order. Linear in their number.
    pub fn cores(&self) -> Result<Vec<u64>> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.core_ids()?.into_vec())))
    }

    /// The id of the cluster that holds a shape, or `None` for noise; good until the next batch. O(log n), plus one
    /// search for a shape that is not a core.
    ///
    /// With [`Options::track_components`] it lasts, as [`Index::component_of`](crate::Index::component_of) does in an
    /// index of the cores alone.
    pub fn cluster_of(&self, id: u64) -> Result<Option<u64>> {
        any_dimension!(&self.state, |handle| {
            handle.ask_cores(Need::GraphWith(Extra::Representatives), |state| state.cluster_of(id))
        })
    }

    /// The number of clusters. O(1).
    pub fn cluster_count(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle
            .ask_cores(Need::Count, |state| Ok(state.cores.engine.count())))
    }

    /// Takes all waiting events, oldest batch first. They are those of an index of the cores alone. It needs
    /// [`Options::track_components`].
    pub fn poll_events(&self) -> Result<Vec<Event>> {
        Ok(self.poll_events_if(|_| true)?.unwrap_or_default())
    }

    /// For the C layer: takes the events only if `fits` accepts their number.
    #[doc(hidden)]
    pub fn poll_events_if(&self, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<Event>>> {
        any_dimension!(&self.state, |handle| handle.write(|state| state.cores.take_events_if(fits)))
    }

    /// The number of shapes, noise included. O(1).
    pub fn len(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.store().len())))
    }

    /// Whether there are no shapes. O(1).
    pub fn is_empty(&self) -> Result<bool> {
        self.len().map(|len| len == 0)
    }

    /// Whether the id is present. O(1).
    pub fn contains(&self, id: u64) -> Result<bool> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.store().slot(id).is_ok())))
    }

    /// Every id with its shape, in no promised order. O(n).
    pub fn shapes(&self) -> Result<Vec<(u64, Shape)>> {
        any_dimension!(self.state.without_z(self.options.space)?, |handle| handle
            .read(|state| state.store().listed()))
    }

    /// [`Self::shapes`] in a volume.
    pub fn shapes3(&self) -> Result<Vec<(u64, Shape3)>> {
        self.state.with_z(self.options.space)?.read(|state| state.store().listed())
    }

    /// The bytes that it holds, as counted against [`Options::memory_limit`]. O(1).
    pub fn memory_used(&self) -> Result<usize> {
        self.state.bytes()
    }

    /// Panics if any layer's invariants are broken.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        any_dimension!(&self.state, |handle| handle.ask_cores(Need::Grid, |state| {
            state.validate();
            Ok(())
        }))
    }
}
