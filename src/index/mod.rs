//! The index: batches in, connectivity out. This file has its life and its updates; the queries are
//! beside it.

mod cluster;
mod components;
mod connectivity;
mod demand;
mod engine;
mod extent;
mod flows;
mod frames;
mod labels;
mod ledger;
mod policy;
mod sets;
mod spatial;
mod state;
mod successor;
mod walls;

pub use cluster::cluster;
pub use components::Component;
pub(crate) use engine::{Engine, Need};
pub use extent::{Extent, Extent3};
pub(crate) use labels::labels_of;
pub use ledger::{Event, EventKind};
pub(crate) use policy::Policy;
pub use spatial::{Side, Side3};
pub(crate) use state::State;

use crate::dimension::{ByDimension, any_dimension, in_dimension_of};
use crate::error::Result;
use crate::geometry;
use crate::handle::Handle;
use crate::memory::{Buf, unlimited};
use crate::options::Options;
use crate::shape::{Shape, Shape3, Update, Update3};
use crate::store::{Batch, WithoutZ, check_batch_len};

/// A changing set of disks and squares that knows which of them are connected.
///
/// Any thread may call on it. Readers run side by side and see each batch whole or not at all.
///
/// Costs below are for `n` shapes. A search is one look into the grid, typically O(log n), and a rim is what lies along an
/// outline. They are amortised: a query may first build what it needs, at most at the cost of a rebuild, or catch up on
/// the updates since it was last asked. Where huge shapes cover others, each shape that a query names adds a search.
/// `docs/algorithms.md` has the bounds and their exceptions.
///
/// ```
/// use diskconn::{Index, Options, Shape, Update};
///
/// let index = Index::new(&Options::default())?;
/// index.put((0..3u32).map(|i| (i.into(), Shape::disk(2.0 * f64::from(i), 0.0, 1.0))))?;
/// assert!(index.connected(0, 2)?);
///
/// index.apply(&[Update::remove(1)])?;
/// assert_eq!(index.component_count()?, 2);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct Index {
    state: ByDimension<Handle<State<2>>, Handle<State<3>>>,
    options: Options,
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Index").field("len", &self.len().ok()).finish_non_exhaustive()
    }
}

/// Answers for each item in turn. An error gets the item's position.
fn each<T, R>(
    items: impl ExactSizeIterator<Item = T>,
    mut answer: impl FnMut(T) -> Result<R>,
) -> Result<Vec<R>> {
    let mut answers = Buf::with_capacity(items.len())?;
    for (position, item) in items.enumerate() {
        answers.push(answer(item).map_err(|error| error.at(position))?)?;
    }
    Ok(answers.into_vec())
}

/// [`Handle::ask`] on an index of either dimension.
macro_rules! ask {
    ($index:expr, $need:expr, $query:expr) => {
        $crate::dimension::any_dimension!(&$index.state, |handle| handle.ask($need, $query))
    };
}
use ask;

impl<const D: usize> Handle<State<D>> {
    /// Runs a query beside other readers, or alone if something must be built for it first.
    #[inline]
    pub(crate) fn ask<R>(&self, need: Need, query: impl FnOnce(&State<D>) -> Result<R>) -> Result<R> {
        self.read_prepared(|state| state.is_ready(need), |state| state.prepare(need), query)
    }

    #[inline]
    fn apply_batch(&self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.apply(batch, |state| state.apply(batch))
    }

    fn try_clone(&self, memory_limit: u64) -> Result<Self> {
        self.read(|state| Self::new(memory_limit, || Ok(unlimited(|| state.try_clone())?)))
    }

    fn get<S: From<geometry::Shape<D>>>(&self, ids: impl ExactSizeIterator<Item = u64>) -> Result<Vec<S>> {
        self.read(|state| each(ids, |id| Ok(state.store().given(state.store().slot(id)?).into())))
    }
}

fn collect_batch<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Buf<T>> {
    check_batch_len(items.len())?;
    Ok(Buf::collect(items)?)
}

impl Index {
    /// An empty index. It needs no bounds and no range of sizes.
    pub fn new(options: &Options) -> Result<Self> {
        let state =
            in_dimension_of!(options.space, Handle::new(options.memory_limit, || State::new(options))?);
        Ok(Self { state, options: *options })
    }

    /// For a call whose name ends in 3.
    #[inline]
    fn volume(&self) -> Result<&Handle<State<3>>> {
        self.state.with_z(self.options.space)
    }

    /// For its twin.
    #[inline]
    fn surface(&self) -> Result<&ByDimension<Handle<State<2>>, Handle<State<3>>>> {
        self.state.without_z(self.options.space)
    }

    /// Applies the updates as if in order, all or none. An id may occur more than once.
    ///
    /// Among shapes of about one size an update takes a search and O(log² n). A far larger shape costs what it touches,
    /// a huge one only its rim, and a large batch no more than a rebuild. After frames, or a run of large batches or of
    /// insertions, the first short batch may cost a rebuild too.
    pub fn apply(&self, updates: &[Update]) -> Result<()> {
        any_dimension!(self.surface()?, |handle| handle.apply_batch(&WithoutZ(updates)))
    }

    /// [`Self::apply`] in a volume.
    pub fn apply3(&self, updates: &[Update3]) -> Result<()> {
        self.volume()?.apply_batch(updates)
    }

    /// One batch that inserts each absent id and replaces each present one, at the cost of [`Self::apply`].
    pub fn put(
        &self,
        shapes: impl IntoIterator<Item = (u64, Shape), IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        let batch = collect_batch(shapes.into_iter())?;
        any_dimension!(self.surface()?, |handle| handle.write(|state| state.apply(&WithoutZ(&batch))))
    }

    /// [`Self::put`] in a volume.
    pub fn put3(
        &self,
        shapes: impl IntoIterator<Item = (u64, Shape3), IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        let batch = collect_batch(shapes.into_iter())?;
        self.volume()?.write(|state| state.apply(&*batch))
    }

    /// One batch that removes every shape and gives their memory back. O(n).
    pub fn clear(&self) -> Result<()> {
        any_dimension!(&self.state, |handle| handle.write(|state| Ok(unlimited(|| state.clear())?)))
    }

    /// An independent copy, with the same options, lasting ids and waiting events. It costs a rebuild.
    pub fn try_clone(&self) -> Result<Self> {
        let state = match &self.state {
            ByDimension::Two(handle) => ByDimension::Two(handle.try_clone(self.options.memory_limit)?),
            ByDimension::Three(handle) => ByDimension::Three(handle.try_clone(self.options.memory_limit)?),
        };
        Ok(Self { state, options: self.options })
    }

    /// The bytes that the index holds, as counted against [`Options::memory_limit`]. O(1).
    pub fn memory_used(&self) -> Result<usize> {
        self.state.bytes()
    }

    /// The number of shapes. O(1).
    pub fn len(&self) -> Result<usize> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.store().len())))
    }

    /// Whether there are no shapes. O(1).
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// Whether the id is present. O(1).
    pub fn contains(&self, id: u64) -> Result<bool> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.store().slot(id).is_ok())))
    }

    /// The shapes of some ids, as they were given. O(1) each.
    pub fn get(&self, ids: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>) -> Result<Vec<Shape>> {
        any_dimension!(self.surface()?, |handle| handle.get(ids.into_iter()))
    }

    /// [`Self::get`] in a volume.
    pub fn get3(
        &self,
        ids: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<Shape3>> {
        self.volume()?.get(ids.into_iter())
    }

    /// Every id with its shape, in no promised order. O(n).
    pub fn shapes(&self) -> Result<Vec<(u64, Shape)>> {
        any_dimension!(self.surface()?, |handle| handle.read(|state| state.store().listed()))
    }

    /// [`Self::shapes`] in a volume.
    pub fn shapes3(&self) -> Result<Vec<(u64, Shape3)>> {
        self.volume()?.read(|state| state.store().listed())
    }

    /// Takes all waiting events, oldest batch first. It needs [`Options::track_components`].
    ///
    /// ```
    /// use diskconn::{EventKind, Index, Options, Shape, Update};
    ///
    /// let mut options = Options::default();
    /// options.track_components = true;
    /// let index = Index::new(&options)?;
    /// index.put((0..4u32).map(|i| (i.into(), Shape::disk(i.into(), 0.0, 0.5))))?;
    /// index.poll_events()?;
    ///
    /// index.apply(&[Update::remove(1)])?;
    /// let split = index.poll_events()?.into_iter().find(|event| event.kind == EventKind::Split).unwrap();
    /// assert_eq!((split.source, split.target), (index.component_of(3)?, index.component_of(0)?));
    /// # Ok::<(), diskconn::Error>(())
    /// ```
    pub fn poll_events(&self) -> Result<Vec<Event>> {
        Ok(self.poll_events_if(|_| true)?.unwrap_or_default())
    }

    /// For the C layer: takes the events only if `fits` accepts their number.
    #[doc(hidden)]
    pub fn poll_events_if(&self, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<Event>>> {
        any_dimension!(&self.state, |handle| handle.write(|state| state.take_events_if(fits)))
    }

    /// Panics if any layer's invariants are broken.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        ask!(self, Need::Roots, |state| {
            state.engine.validate();
            Ok(())
        })
    }

    /// Whether a neighbour list knows the components.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn has_neighbour_list(&self) -> Result<bool> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.engine.list().is_some())))
    }

    /// Whether edits try the grid's shortcuts.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn has_shortcuts(&self) -> Result<bool> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.engine.grid.has_shortcuts())))
    }
}
