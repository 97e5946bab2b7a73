//! The union of a changing set of disks: its area, its perimeter and its boundary.

mod disk;
mod edge;
mod exact;
mod expose;
mod measure;
mod patch;
mod polygon;
mod query;
mod rings;
mod span;
mod text;
mod union;
mod vertex;
mod walk;

pub use text::Format;

use disk::{Disk, Disks};
use rings::Rings;
use union::Union;
use walk::Walk;

use crate::arcs::search::Search;
use crate::arcs::{CircularArc, check_disk, check_options};
use crate::error::Result;
use crate::geometry::{self, Space};
use crate::handle::Handle;
use crate::memory::{Alloc, Buf};
use crate::options::Options;
use crate::shape::{Shape, Update};
use crate::store::{Batch, Op, Store};

/// The union of a changing set of disks, with true arcs.
///
/// Costs are stated for n disks whose boundary has b arcs, in searches of a spatial tree. A search
/// takes O(log n) for disks that are spread with any regularity, and O(n) at worst. Where the disks
/// and the probe have one radius, an insertion or a probe query that concerns k arcs takes
/// O((k + 1) log² n) amortised. A query that has been slow may briefly lock the cover to prepare for that.
///
/// ```
/// use diskconn::{Cover, Options, Shape, Update};
///
/// let cover = Cover::new(&Options::default())?;
/// let disks = [Shape::disk(0.0, 0.0, 1.0), Shape::disk(0.0, 0.0, 2.0)];
/// cover.apply(&[Update::insert(7, disks[0]), Update::insert(8, disks[1])])?;
/// assert_eq!(cover.area()?, 4.0 * std::f64::consts::PI);
///
/// cover.apply(&[Update::remove(8)])?;
/// assert_eq!(cover.boundary()?[0].id, 7);
/// assert!(cover.covers(1.0, 0.0)? && !cover.covers(1.5, 0.0)?);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct Cover(Handle<State>);

/// An arc of [`Cover::rings`], and the ring that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RingArc {
    /// It starts where the ring's previous arc ends, and has covered ground on its left.
    pub arc: CircularArc,
    /// Counts the rings from 0.
    pub ring: u32,
    /// The outer ring of the same region. It differs from `ring` exactly when that is a hole.
    pub outer: u32,
}

/// A batch in which a square is an error.
struct DisksOnly<'a>(&'a [Update]);

impl Batch<2> for DisksOnly<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn id(&self, position: usize) -> u64 {
        self.0.id(position)
    }

    fn op(&self, position: usize) -> Result<Op<2>> {
        let op = self.0.op(position)?;
        if let Op::Insert(shape) | Op::Replace(shape) | Op::Put(shape) = op {
            check_disk(&shape.into())?;
        }
        Ok(op)
    }
}

struct State {
    store: Store<2>,
    union: Union,
}

impl State {
    fn apply(&mut self, updates: &[Update]) -> Result<()> {
        self.store.stage(&DisksOnly(updates), 1)?;
        self.follow().inspect_err(|_| self.store.rollback())?;
        self.store.commit();
        if self.store.is_wasteful() {
            // Giving memory back is optional, and the batch has succeeded.
            let _ = self.compact();
        }
        Ok(())
    }

    /// Brings the union up to the staged batch, or leaves it as it was.
    fn follow(&mut self) -> Alloc {
        // An edit costs about as much as building afresh does for this many disks.
        const EDIT: usize = 8;
        let (store, len) = (&self.store, self.store.len());
        let is_large = |changes: usize| changes >= 16 && changes * EDIT > len;
        if len == 0 || is_large(store.change_count()) && is_large(store.changes().count()) {
            self.union = Union::build(store)?;
            Ok(())
        } else {
            self.union.edit(store)
        }
    }

    fn compact(&mut self) -> Alloc {
        let store = self.store.compacted()?;
        *self = Self { union: Union::build(&store)?, store };
        Ok(())
    }
}

impl Cover {
    /// Makes an empty cover. Periods and a gap are unsupported. O(1).
    pub fn new(options: &Options) -> Result<Self> {
        check_options(options)?;
        let state = || Ok(State { store: Store::new(Space::OPEN), union: Union::default() });
        Handle::new(options.memory_limit, state).map(Self)
    }

    /// Applies the updates as if in order, all or none. Squares are unsupported.
    ///
    /// An insertion costs a search for each arc that it changes, plus one: O((k + 1) log² n) amortised for
    /// k arcs, if radii are equal. A removal, at any radii, costs a search for each disk that it takes to
    /// cover its ground again, and for each arc that it changes. A batch that changes a large share of the
    /// disks costs at most about as much as inserting them all in a random order.
    pub fn apply(&self, updates: &[Update]) -> Result<()> {
        self.0.apply(updates, |state| {
            Search::with_room(state, |state| &mut state.union.edges, |state| state.apply(updates))
        })
    }

    /// The number of disks, hidden ones included. O(1).
    pub fn len(&self) -> Result<usize> {
        self.0.read(|state| Ok(state.store.len()))
    }

    /// Whether there are no disks. O(1).
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// Whether a disk has this id. O(1) expected.
    pub fn contains(&self, id: u64) -> Result<bool> {
        self.0.read(|state| Ok(state.store.slot(id).is_ok()))
    }

    /// The disks of these ids, as they were given. O(1) expected for each.
    pub fn get(&self, ids: impl IntoIterator<Item = u64>) -> Result<Vec<Shape>> {
        self.0.read(|State { store, .. }| {
            let mut shapes = Buf::new();
            for (position, id) in ids.into_iter().enumerate() {
                shapes.push(store.given(store.slot(id).map_err(|error| error.at(position))?).into())?;
            }
            Ok(shapes.into_vec())
        })
    }

    /// Every disk with its id, in no promised order. O(n).
    pub fn shapes(&self) -> Result<Vec<(u64, Shape)>> {
        self.0.read(|State { store, .. }| {
            Ok(Buf::collect(store.slots().map(|slot| (store.id(slot), store.given(slot).into())))?.into_vec())
        })
    }

    /// The bytes that the cover holds. O(1).
    pub fn memory_used(&self) -> Result<usize> {
        self.0.bytes()
    }

    /// The area of the union, to a relative error below 1e-9 whatever came before. O(1).
    pub fn area(&self) -> Result<f64> {
        self.0.read(|state| Ok(state.union.totals[0]))
    }

    /// The length of the boundary, holes included. O(1).
    pub fn perimeter(&self) -> Result<f64> {
        self.0.read(|state| Ok(state.union.totals[1]))
    }

    /// Whether some closed disk holds the point. Exact. One search.
    pub fn covers(&self, x: f64, y: f64) -> Result<bool> {
        self.0.read(|state| {
            geometry::Shape::point([x, y]).check()?;
            Ok(Walk::default().covers(&state.union.disks, x, y)?)
        })
    }

    /// The area that inserting the probe disk would add. It costs what the insertion would.
    pub fn added_area(&self, probe: Shape) -> Result<f64> {
        self.search(probe, |state, probe| query::added_area(&state.union, probe))
    }

    /// The boundary's arcs, in no promised order. Of copies, one carries the arcs. O(b).
    pub fn boundary(&self) -> Result<Vec<CircularArc>> {
        self.0.read(|state| Ok(query::boundary(&state.union, &state.store)?.into_vec()))
    }

    /// The boundary's arcs that share a point with the closed probe disk, each whole. Exact.
    /// A search for each, plus one: O((k + 1) log² n) amortised for k arcs, if all radii are the probe's.
    pub fn boundary_touching(&self, probe: Shape) -> Result<Vec<CircularArc>> {
        self.search(probe, |state, probe| query::touching(&state.union, &state.store, probe))
            .map(Buf::into_vec)
    }

    /// Runs a query beside other readers, and then alone if its search asks to be improved.
    fn search<T>(&self, probe: Shape, query: impl Fn(&State, &Disk) -> Alloc<(T, bool)>) -> Result<T> {
        let (answer, is_slow) = self.0.read(|state| {
            check_disk(&probe)?;
            Ok(query(state, &Disk::probe(probe))?)
        })?;
        if is_slow {
            self.0.write(|state| {
                state.union.edges.improve(&probe);
                Ok(())
            })?;
        }
        Ok(answer)
    }

    /// The boundary's arcs ring after ring, each outer ring followed by its holes. Disks that are only
    /// tangent do not join their rings. O(n + b log b) and at most a search for each disk.
    pub fn rings(&self) -> Result<Vec<RingArc>> {
        self.0.read(|State { store, union }| {
            let (rings, disks) = (Rings::of(union)?, Disks::of(&union.disks));
            let (mut arcs, mut outer) = (Buf::with_capacity(rings.spans.len())?, 0);
            for (traced, ring) in rings.rings.iter().zip(0..) {
                outer = if traced.is_hole { outer } else { ring };
                for span in &rings.spans[traced.spans.clone()] {
                    arcs.push(RingArc { arc: query::to_arc(span, disks, store), ring, outer })?;
                }
            }
            Ok(arcs.into_vec())
        })
    }

    /// Writes the union down. It costs what [`Self::rings`] does, plus the length of the text.
    pub fn to_text(&self, format: Format) -> Result<String> {
        self.0.read(|state| text::write(&state.union, format))
    }

    /// Panics unless the invariants hold.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn validate(&self) {
        let check = |state: &State| {
            state.union.validate(&state.store);
            Ok(())
        };
        self.0.read(check).unwrap();
    }
}

impl std::fmt::Debug for Cover {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cover").field("len", &self.len()).field("area", &self.area()).finish()
    }
}
