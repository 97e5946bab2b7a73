//! The lower envelope of lines, or of arcs of one radius.

use diskconn_core::envelope::{Arcs, Envelope, Lines};

use crate::boundary::{self, Out, OutList, call};
use crate::options::{self, diskconn_options};
use crate::status::diskconn_status;

/// A changing set of curves, under the caller's ids, that knows which is lowest at every x. It takes
/// linear space, and compares curves exactly.
pub struct diskconn_envelope(Family);

enum Family {
    Lines(Envelope<Lines>),
    Arcs(Envelope<Arcs>),
}

/// Calls a method on whichever envelope a handle holds.
macro_rules! forward {
    ($handle:ident.$method:ident($($argument:expr),*)) => {
        match &$handle.0 {
            Family::Lines(envelope) => envelope.$method($($argument),*),
            Family::Arcs(envelope) => envelope.$method($($argument),*),
        }
    };
}

/// Makes an empty envelope of straight lines. Of the options, it uses memory_limit; a gap or a period
/// is UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_new_lines(
    options: *const diskconn_options,
    out: *mut *mut diskconn_envelope,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let (options, out) = unsafe { (options::options(options)?, Out::new(out, "out")?) };
        out.set_handle(diskconn_envelope(Family::Lines(Envelope::with_options(Lines, &options)?)))
    })
}

/// Makes an empty envelope of arcs: the lower halves, ends included, of circles of radius r. The options
/// are as for lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_new_arcs(
    options: *const diskconn_options,
    r: f64,
    out: *mut *mut diskconn_envelope,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let (options, out) = unsafe { (options::options(options)?, Out::new(out, "out")?) };
        out.set_handle(diskconn_envelope(Family::Arcs(Envelope::with_options(Arcs::new(r)?, &options)?)))
    })
}

/// Frees an envelope of either kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_free(envelope: *mut diskconn_envelope) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(envelope) }
}

/// Adds, under an absent id, the line y = a x + b, or the arc centred on (a, b). O(log^2 n) amortised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_insert(
    envelope: *mut diskconn_envelope,
    id: u64,
    a: f64,
    b: f64,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let envelope = unsafe { boundary::one(envelope, "envelope") }?;
        Ok(forward!(envelope.insert(id, [a, b]))?)
    })
}

/// Takes a present curve away. It never fails for lack of memory. O(log^2 n) amortised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_remove(
    envelope: *mut diskconn_envelope,
    id: u64,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let envelope = unsafe { boundary::one(envelope, "envelope") }?;
        Ok(forward!(envelope.remove(id))?)
    })
}

/// Sets *found to whether any curve has a point at x, and *id to the lowest such curve, or to 0 if there
/// is none. A tie goes to the line of greatest slope or the leftmost arc, and then to the least id. O(log n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_lowest(
    envelope: *const diskconn_envelope,
    x: f64,
    found: *mut bool,
    id: *mut u64,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let (envelope, id, found) =
            unsafe { (boundary::one(envelope, "envelope")?, Out::new(id, "id")?, Out::new(found, "found")?) };
        let lowest = forward!(envelope.lowest(x))?;
        id.set(lowest.unwrap_or(0))?;
        found.set(lowest.is_some())
    })
}

/// Lists the ids, ascending, of the k curves that pass through or below (x, y). O(log n + k log^2 n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_envelope_below(
    envelope: *const diskconn_envelope,
    x: f64,
    y: f64,
    out: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    call(|| {
        // SAFETY: the crate's contract.
        let (envelope, list) =
            unsafe { (boundary::one(envelope, "envelope")?, OutList::new(out, capacity, count)?) };
        list.set(forward!(envelope.below(x, y))?)
    })
}
