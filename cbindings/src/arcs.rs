//! Arc search.

use diskconn_core::{ArcSet, ArcUpdate, CircularArc};

use crate::boundary::{self, Out, OutArray, OutList, Outcome, call};
use crate::options::{self, diskconn_options};
use crate::status::diskconn_status;
use crate::types::diskconn_shape;

/// A changing set of circular arcs of any radii, which reports those that meet a probe disk.
pub struct diskconn_arc_set(ArcSet);

/// Counter-clockwise from `start` through `sweep` radians, in (0, 2 pi], on the circle of `id`.
#[repr(C)]
pub struct diskconn_arc {
    pub id: u64,
    pub x: f64,
    pub y: f64,
    pub r: f64,
    pub start: f64,
    pub sweep: f64,
}

/// One step of a batch for an arc set.
#[repr(C)]
pub struct diskconn_arc_update {
    /// DISKCONN_REMOVE reads only its id.
    pub arc: diskconn_arc,
    /// DISKCONN_INSERT, DISKCONN_REPLACE or DISKCONN_REMOVE.
    pub op: u32,
}

impl From<CircularArc> for diskconn_arc {
    fn from(CircularArc { id, x, y, r, start, sweep }: CircularArc) -> Self {
        Self { id, x, y, r, start, sweep }
    }
}

/// `set` must be as [`boundary::one`] requires.
unsafe fn open<'a>(set: *const diskconn_arc_set) -> Outcome<&'a ArcSet> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { boundary::one(set, "set") }?.0)
}

/// Makes an empty arc set; options may be NULL. Periods and a gap are UNSUPPORTED. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_new(
    options: *const diskconn_options,
    out: *mut *mut diskconn_arc_set,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Out::new(out, "out")?.set_handle(diskconn_arc_set(ArcSet::new(&options::options(options)?)?))
    })
}

/// Frees an arc set. No other call on it may be running, or follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_free(set: *mut diskconn_arc_set) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(set) }
}

/// Applies the updates as if in order, all or none. A start that is not finite, or a sweep outside
/// (0, 2 pi], is INVALID_SHAPE. O(log n) each for arcs that are spread with any regularity, and
/// O(log^2 n) amortised where searches have been slow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_apply(
    set: *mut diskconn_arc_set,
    updates: *const diskconn_arc_update,
    count: usize,
) -> diskconn_status {
    const { assert!(size_of::<ArcUpdate>() == size_of::<diskconn_arc_update>()) };
    // SAFETY: the crate's contract; `ArcUpdate` is documented to have this layout and any bit pattern.
    call(|| unsafe { Ok(open(set)?.apply(boundary::array(updates.cast(), count, "updates")?)?) })
}

/// The ids of the arcs that share a point with the probe disk, in no promised order. Exact but for the
/// rounding of each arc's ends. O(log n) for each arc that meets the probe or nearly does; O(n) at worst.
/// If all radii are the probe's, O((k + 1) log^2 n) amortised for k answers. A search that has been slow may
/// briefly lock the set to prepare for that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_touching(
    set: *const diskconn_arc_set,
    probe: *const diskconn_shape,
    out: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?
            .set(open(set)?.touching(boundary::one(probe, "probe")?.decode()?)?)
    })
}

/// The number of arcs. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_len(
    set: *const diskconn_arc_set,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(set)?.len()?) })
}

/// Whether an arc has this id. O(1) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_contains(
    set: *const diskconn_arc_set,
    id: u64,
    out: *mut bool,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(set)?.contains(id)?) })
}

/// Writes the arcs of `count` ids (NULL: 0, 1, 2, ...), as they were given. O(count) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_get(
    set: *const diskconn_arc_set,
    ids: *const u64,
    count: usize,
    out: *mut diskconn_arc,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutArray::new(out, count, "out")?;
        let arcs = open(set)?.get(boundary::ids_or_positions(ids, count)?);
        let arcs = arcs.map_err(|error| boundary::refusal_of_ids(error, ids, count))?;
        out.set(arcs.into_iter().map(diskconn_arc::from))
    })
}

/// Lists every arc, in no promised order. O(n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_arcs(
    set: *const diskconn_arc_set,
    out: *mut diskconn_arc,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?.set(open(set)?.arcs()?.into_iter().map(diskconn_arc::from))
    })
}

/// The bytes that the set holds. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_arc_set_memory_used(
    set: *const diskconn_arc_set,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(set)?.memory_used()?) })
}
