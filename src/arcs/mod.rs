//! Arc search: which of a changing set of circular arcs meet a probe disk.
//!
//! This is the problem of Agarwal, Cohen, Halperin and Mulzer (2022, Theorem 4.3), for any radii.
//! A tree of bounds stands in for their partition trees, and envelopes take over where it is defeated.
//!
//! Invariant: `tree` holds each arc once, and `indices` leads from its id to it.

mod arc;
mod bits;
mod cell;
mod pool;
pub(crate) mod search;
pub(crate) mod tree;

pub use arc::CircularArc;
pub(crate) use cell::Outline;

use arc::Entry;
use search::Search;
use tree::Tree;

use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{self, Space};
use crate::handle::Handle;
use crate::memory::{Buf, Map, unlimited};
use crate::options::Options;
use crate::shape::{Kind, MAX_BATCH, MAX_SHAPES, Shape};

/// Refuses what has no meaning for true arcs in the open plane.
pub(crate) fn check_options(options: &Options) -> Result<()> {
    let unsupported = |cause| Err(Error::new(ErrorKind::Unsupported, cause));
    options.check_plane("covers and arc sets work in the plane alone")?;
    if options.resolved_box().period_x > 0.0 || options.resolved_box().period_y > 0.0 {
        unsupported("covers and arc sets do not support periods")
    } else if options.gap > 0.0 {
        unsupported("covers and arc sets do not support a gap; add half of it to each radius")
    } else {
        Space::<2>::new(options).map(drop)
    }
}

#[inline]
pub(crate) fn check_disk(shape: &Shape) -> Result<()> {
    if shape.kind != Kind::Disk {
        return Err(Error::new(ErrorKind::Unsupported, "covers and arc sets do not support squares"));
    }
    geometry::Shape::from(*shape).check()
}

/// One step of a batch for an [`ArcSet`]. It has the layout of C's `diskconn_arc_update`, and any bit
/// pattern is a value, so a C caller's array is read in place and checked when it is applied.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct ArcUpdate {
    arc: CircularArc,
    op: u32,
}

const INSERT: u32 = 0;
const REPLACE: u32 = 1;
const REMOVE: u32 = 2;

impl ArcUpdate {
    /// Adds an arc whose id is absent.
    pub const fn insert(arc: CircularArc) -> Self {
        Self { arc, op: INSERT }
    }

    /// Changes the arc whose id is present.
    pub const fn replace(arc: CircularArc) -> Self {
        Self { arc, op: REPLACE }
    }

    /// Takes a present arc away.
    pub const fn remove(id: u64) -> Self {
        Self { arc: CircularArc { id, x: 0.0, y: 0.0, r: 0.0, start: 0.0, sweep: 0.0 }, op: REMOVE }
    }

    /// `len` counts the arcs before this update, and `present` says whether its id is among them.
    fn check(&self, present: bool, len: usize) -> Result<()> {
        let refuse = |kind, cause| Err(Error::new(kind, cause));
        match self.op {
            INSERT | REPLACE => self.arc.check()?,
            REMOVE => {}
            _ => return refuse(ErrorKind::InvalidArgument, "the op is not INSERT, REPLACE or REMOVE"),
        }
        match (self.op == INSERT, present) {
            (true, true) => refuse(ErrorKind::DuplicateId, "the id is already present"),
            (false, false) => Err(Error::unknown_id(self.arc.id)),
            (true, false) if len == MAX_SHAPES => {
                refuse(ErrorKind::LimitExceeded, "a set holds at most 1,000,000,000 arcs")
            }
            _ => Ok(()),
        }
    }
}

/// A changing set of circular arcs of any radii, which reports those that meet a probe disk.
///
/// ```
/// use diskconn::{ArcSet, ArcUpdate, CircularArc, Options, Shape};
///
/// let arcs = ArcSet::new(&Options::default())?;
/// let upper_half = CircularArc { id: 7, x: 0.0, y: 0.0, r: 2.0, start: 0.0, sweep: std::f64::consts::PI };
/// arcs.apply(&[ArcUpdate::insert(upper_half)])?;
/// assert_eq!(arcs.touching(Shape::disk(0.0, 3.0, 1.0))?, [7]);
/// assert_eq!(arcs.touching(Shape::disk(0.0, -3.0, 1.0))?, []);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct ArcSet(Handle<State>);

#[derive(Default)]
struct State {
    tree: Search<Entry>,
    indices: Map<u64, u32>,
}

impl State {
    /// Checks a batch, and returns the last update of each id.
    fn net<'a>(&self, updates: &'a [ArcUpdate]) -> Result<Buf<&'a ArcUpdate>> {
        if updates.len() > MAX_BATCH {
            return Err(Error::new(ErrorKind::LimitExceeded, "a batch holds at most 1,000,000,000 updates"));
        }
        let (mut last, mut places) = (Buf::<&ArcUpdate>::with_capacity(updates.len())?, Map::new());
        places.reserve(updates.len())?;
        let mut len = self.tree.len();
        for (position, update) in updates.iter().enumerate() {
            let id = update.arc.id;
            let place = *places.or_insert(id, last.len())?;
            let present = last.get(place).map_or(self.indices.get(&id).is_some(), |last| last.op != REMOVE);
            update.check(present, len).map_err(|error| error.at(position).with_id(id))?;
            len = len + usize::from(update.op != REMOVE) - usize::from(present);
            match last.get_mut(place) {
                Some(earlier) => *earlier = update,
                None => last.push(update)?,
            }
        }
        Ok(last)
    }

    fn apply(&mut self, updates: &[ArcUpdate]) -> Result<()> {
        let net = self.net(updates)?;
        let kept = || net.iter().filter(|update| update.op != REMOVE).map(|update| update.arc);
        self.indices.reserve(kept().count())?;
        if self.tree.len() == 0 {
            let entries = Buf::collect(kept().map(Entry::new))?;
            self.tree = Search::new(Tree::build(&entries, |entry, _| *entry)?);
            for (index, entry) in self.tree.iter() {
                self.indices.insert(entry.arc.id, index)?;
            }
            return Ok(());
        }
        let mut added = Buf::with_capacity(kept().count())?;
        if let Err(oom) = kept().try_for_each(|arc| added.push(self.tree.insert(Entry::new(arc))?)) {
            added.iter().rev().for_each(|&index| self.tree.remove(index));
            return Err(oom.into());
        }
        // Nothing from here on needs memory.
        for index in net.iter().filter_map(|update| self.indices.remove(&update.arc.id)) {
            self.tree.remove(index);
        }
        for &index in added.iter() {
            self.indices.insert(self.tree.items()[index as usize].arc.id, index)?;
        }
        if self.tree.len() == 0 {
            *self = Self::default();
        }
        Ok(())
    }
}

impl ArcSet {
    /// Makes an empty set. Periods and a gap are unsupported. O(1).
    pub fn new(options: &Options) -> Result<Self> {
        check_options(options)?;
        Handle::new(options.memory_limit, || Ok(State::default())).map(Self)
    }

    /// Applies the updates as if in order, all or none. Each costs the depth of a spatial tree, which is
    /// O(log n) for arcs that are spread with any regularity, and O(log² n) amortised where searches have
    /// been slow.
    pub fn apply(&self, updates: &[ArcUpdate]) -> Result<()> {
        // Removals are not held to the limit, so that a full set can be shrunk.
        let only_removes = updates.iter().all(|update| update.op == REMOVE);
        self.0.write(|state| {
            let apply = |state: &mut State| state.apply(updates);
            if only_removes {
                unlimited(|| apply(state))
            } else {
                Search::with_room(state, |state| &mut state.tree, apply)
            }
        })
    }

    /// The number of arcs. O(1).
    pub fn len(&self) -> Result<usize> {
        self.0.read(|state| Ok(state.tree.len()))
    }

    /// Whether there are no arcs. O(1).
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// Whether an arc has this id. O(1) expected.
    pub fn contains(&self, id: u64) -> Result<bool> {
        self.0.read(|state| Ok(state.indices.get(&id).is_some()))
    }

    /// The arcs of these ids, as they were given. O(1) expected for each.
    pub fn get(&self, ids: impl IntoIterator<Item = u64>) -> Result<Vec<CircularArc>> {
        self.0.read(|state| {
            let mut arcs = Buf::new();
            for (position, id) in ids.into_iter().enumerate() {
                let index = state.indices.get(&id).ok_or(Error::unknown_id(id).at(position))?;
                arcs.push(state.tree.items()[*index as usize].arc)?;
            }
            Ok(arcs.into_vec())
        })
    }

    /// Every arc, in no promised order. O(n).
    pub fn arcs(&self) -> Result<Vec<CircularArc>> {
        self.0.read(|state| {
            let mut arcs = Buf::with_capacity(state.tree.len())?;
            arcs.extend(state.tree.iter().map(|(_, entry)| entry.arc))?;
            Ok(arcs.into_vec())
        })
    }

    /// The bytes that the set holds. O(1).
    pub fn memory_used(&self) -> Result<usize> {
        self.0.bytes()
    }

    /// The ids of the arcs that share a point with the closed probe disk, in no promised order. Exact
    /// but for the rounding of each arc's two ends. It costs the depth of the tree for each arc that
    /// meets the probe or nearly does, and O(n) at worst; but O((k + 1) log² n) amortised for k answers, if
    /// all radii are the probe's. A search that has been slow may briefly lock the set to prepare for that.
    pub fn touching(&self, probe: Shape) -> Result<Vec<u64>> {
        let mut ids = Buf::new();
        let is_slow = self.0.read(|state| {
            check_disk(&probe)?;
            let take = |_, entry: &Entry| {
                let meets = entry.meets(&probe);
                ids.extend(meets.then_some(entry.arc.id)).map(|()| meets)
            };
            Ok(state.tree.offer(&probe, take)?)
        })?;
        if is_slow {
            self.0.write(|state| {
                state.tree.improve(&probe);
                Ok(())
            })?;
        }
        Ok(ids.into_vec())
    }

    /// Panics unless the invariants hold.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn validate(&self) {
        let check = |State { tree, indices }: &State| {
            tree.validate();
            assert_eq!(tree.len(), indices.len());
            assert!(tree.iter().all(|(index, entry)| indices.get(&entry.arc.id) == Some(&index)));
            Ok(())
        };
        self.0.read(check).unwrap();
    }
}

impl std::fmt::Debug for ArcSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ArcSet").field("len", &self.len()).finish()
    }
}
