//! The lower envelope of a changing set of pseudo-lines.
//!
//! Start from [`Envelope`]. [`Lines`] and [`Arcs`] are ready families, and [`PseudoLines`] admits others.

mod arcs;
mod bridge;
mod family;
mod lines;
mod number;
#[cfg(test)]
mod tests;
mod tree;

pub use arcs::Arcs;
pub use family::PseudoLines;
pub use lines::Lines;
pub(crate) use tree::{Leaf, Tree};

use crate::error::{Error, ErrorKind, Result};
use crate::handle::Handle;
use crate::memory::{Buf, Map};
use crate::options::Options;
use crate::shape::{MAX_MAGNITUDE, MAX_SHAPES};

/// A set of curves under the caller's ids that knows which is lowest at every x.
///
/// It takes linear space. Any thread may call on it, and a call that fails changes nothing.
///
/// ```
/// use diskconn::envelope::{Envelope, Lines};
///
/// let envelope = Envelope::new(Lines)?;
/// envelope.insert(1, [1.0, 0.0])?; // y = x
/// envelope.insert(2, [-1.0, 4.0])?; // y = 4 − x
/// assert_eq!(envelope.lowest(3.0)?, Some(2));
/// assert_eq!(envelope.below(2.0, 2.0)?, [1, 2]);
/// envelope.remove(2)?;
/// assert_eq!(envelope.lowest(3.0)?, Some(1));
/// # Ok::<(), diskconn::Error>(())
/// ```
pub struct Envelope<F: PseudoLines>(Handle<State<F>>);

struct State<F: PseudoLines> {
    tree: Tree<F>,
    /// Each id's leaf.
    links: Map<u64, u32>,
    /// The most ids that `links` has held.
    peak: usize,
}

impl<F: PseudoLines> Envelope<F> {
    /// An empty envelope of curves of one family.
    pub fn new(family: F) -> Result<Self> {
        Self::with_options(family, &Options::default())
    }

    /// An empty envelope that keeps to [`Options::memory_limit`]. A gap or a period is unsupported.
    pub fn with_options(family: F, options: &Options) -> Result<Self> {
        options.check_plane("an envelope is in the plane alone")?;
        if options.gap != 0.0 || options.has_box() {
            return Err(Error::new(ErrorKind::Unsupported, "an envelope takes no gap and no period"));
        }
        let state = State { tree: Tree::new(family), links: Map::new(), peak: 0 };
        Handle::new(options.memory_limit, || Ok(state)).map(Self)
    }

    /// Adds a curve under an absent id. O(log² n), apart from the amortised growth of arrays.
    pub fn insert(&self, id: u64, curve: F::Curve) -> Result<()> {
        self.0.write(|State { tree, links, peak }| {
            let fault = if links.get(&id).is_some() {
                Some((ErrorKind::DuplicateId, "the id is already present"))
            } else if tree.len() == MAX_SHAPES {
                Some((ErrorKind::LimitExceeded, "an envelope holds at most 1,000,000,000 curves"))
            } else {
                tree.family.fault(&curve)
            };
            if let Some((kind, cause)) = fault {
                return Err(Error::new(kind, cause).with_id(id));
            }
            links.reserve(1)?;
            links.insert(id, tree.insert(curve, id)?)?;
            *peak = links.len().max(*peak);
            Ok(())
        })
    }

    /// Takes a present curve away. It never fails for lack of memory. O(log² n), apart from the amortised
    /// shrinking of arrays.
    pub fn remove(&self, id: u64) -> Result<()> {
        self.0.write(|state| {
            let link = state.links.remove(&id).ok_or(Error::unknown_id(id))?;
            if let Some(moved) = state.tree.remove(link).and_then(|moved| state.links.get_mut(&moved)) {
                *moved = link;
            }
            if state.links.len() < state.peak / 4 {
                state.shrink_links();
            }
            Ok(())
        })
    }

    /// The number of curves. O(1).
    pub fn len(&self) -> Result<usize> {
        self.0.read(|state| Ok(state.tree.len()))
    }

    /// Whether there is no curve. O(1).
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// The id of the lowest curve at `x`, or None if no curve has a point there. Of several, it is the
    /// first in [`PseudoLines::order`], and of copies the one with the least id. O(log n).
    pub fn lowest(&self, x: f64) -> Result<Option<u64>> {
        check_point(x, 0.0)?;
        self.0.read(|State { tree, .. }| {
            let lowest = tree.lowest(|a, b| tree.family.has_crossed(a, b, x));
            Ok(lowest.filter(|leaf| tree.family.spans(&leaf.curve, x)).map(|leaf| leaf.key))
        })
    }

    /// The ids, ascending, of the k curves that pass through or below a point. O(log n + k log² n).
    pub fn below(&self, x: f64, y: f64) -> Result<Vec<u64>> {
        check_point(x, y)?;
        let mut ids: Buf<u64> = self.0.read(|state| Ok(state.tree.below(x, y)?))?;
        ids.sort_unstable();
        Ok(ids.into_vec())
    }
}

impl<F: PseudoLines> State<F> {
    /// Moves the ids to a smaller table, if one can be had.
    fn shrink_links(&mut self) {
        let mut links = Map::new();
        let copied = links
            .reserve(self.links.len())
            .and_then(|()| self.links.iter().try_for_each(|(&id, &link)| links.insert(id, link).map(drop)));
        self.peak = self.links.len();
        if copied.is_ok() {
            self.links = links;
        }
    }
}

fn check_point(x: f64, y: f64) -> Result<()> {
    if !x.is_finite() || !y.is_finite() {
        Err(Error::new(ErrorKind::InvalidArgument, "a coordinate of the query is NaN or infinite"))
    } else if x.abs().max(y.abs()) > MAX_MAGNITUDE {
        Err(Error::new(ErrorKind::LimitExceeded, "a coordinate of the query is above 1e100 in magnitude"))
    } else {
        Ok(())
    }
}
