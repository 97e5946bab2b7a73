//! The union of a changing set of disks.

use diskconn_core::{Cover, Format, RingArc};
use libc::c_char;

use crate::arcs::diskconn_arc;
use crate::boundary::{self, Out, OutArray, OutList, Outcome, call};
use crate::options::{self, diskconn_options};
use crate::status::{Failure, diskconn_status};
use crate::types::{self, diskconn_shape, diskconn_update};

/// The union of a changing set of disks, with true arcs. Costs are for n disks and b boundary arcs.
/// A search is O(log n) for disks that are spread with any regularity, and O(n) at worst. Where the disks
/// and the probe have one radius, an insertion or a probe query that concerns k arcs is O((k + 1) log^2 n)
/// amortised. A query that has been slow may briefly lock the cover to prepare for that.
pub struct diskconn_cover(Cover);

/// An arc of the boundary, and the ring that it belongs to.
#[repr(C)]
pub struct diskconn_ring_arc {
    /// It starts where the ring's previous arc ends, and has covered ground on its left.
    pub arc: diskconn_arc,
    /// Counts the rings from 0.
    pub ring: u32,
    /// The outer ring of the same region. It differs from `ring` exactly when that is a hole.
    pub outer: u32,
}

/// A WKT MULTISURFACE of CURVEPOLYGONs, with true arcs.
pub const DISKCONN_WKT_CURVES: u32 = 0;
/// A WKT MULTIPOLYGON whose sides lie at most `tolerance` inside the arcs.
pub const DISKCONN_WKT: u32 = 1;
/// A GeoJSON MultiPolygon geometry whose sides lie at most `tolerance` inside the arcs. It holds the
/// cover's own coordinates, which readers take for degrees (RFC 7946). For projected ones, write
/// DISKCONN_WKT and give the reader the CRS.
pub const DISKCONN_GEOJSON: u32 = 2;
/// An SVG picture with true arcs.
pub const DISKCONN_SVG: u32 = 3;

/// `cover` must be as [`boundary::one`] requires.
#[inline]
unsafe fn open<'a>(cover: *const diskconn_cover) -> Outcome<&'a Cover> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { boundary::one(cover, "cover") }?.0)
}

fn decode_format(format: u32, tolerance: f64) -> Outcome<Format> {
    match format {
        DISKCONN_WKT_CURVES => Ok(Format::WktCurves),
        DISKCONN_WKT => Ok(Format::Wkt { tolerance }),
        DISKCONN_GEOJSON => Ok(Format::GeoJson { tolerance }),
        DISKCONN_SVG => Ok(Format::Svg),
        _ => Err(Failure::invalid(format_args!("format {format} is not WKT_CURVES, WKT, GEOJSON or SVG"))),
    }
}

/// Makes an empty cover; options may be NULL. Periods and a gap are UNSUPPORTED. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_new(
    options: *const diskconn_options,
    out: *mut *mut diskconn_cover,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Out::new(out, "out")?.set_handle(diskconn_cover(Cover::new(&options::options(options)?)?))
    })
}

/// Frees a cover. No other call on it may be running, or follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_free(cover: *mut diskconn_cover) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(cover) }
}

/// Applies the updates as if in order, all or none. Squares are UNSUPPORTED. An insertion costs a search
/// for each arc that it changes, plus one. A removal, at any radii, also costs one for each disk that it
/// takes to cover its ground again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_apply(
    cover: *mut diskconn_cover,
    updates: *const diskconn_update,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(cover)?.apply(types::batch(updates, count)?)?) })
}

/// The area of the union, to a relative error below 1e-9 whatever came before. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_area(cover: *const diskconn_cover, out: *mut f64) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.area()?) })
}

/// The length of the boundary, holes included. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_perimeter(
    cover: *const diskconn_cover,
    out: *mut f64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.perimeter()?) })
}

/// Whether some disk holds the point. Exact. One search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_covers(
    cover: *const diskconn_cover,
    x: f64,
    y: f64,
    out: *mut bool,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.covers(x, y)?) })
}

/// The area that inserting the probe disk would add. It costs what the insertion would.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_added_area(
    cover: *const diskconn_cover,
    probe: *const diskconn_shape,
    out: *mut f64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Out::new(out, "out")?.set(open(cover)?.added_area(boundary::one(probe, "probe")?.decode()?)?)
    })
}

/// The boundary's arcs, in no promised order. Of copies, one carries the arcs. O(b).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_boundary(
    cover: *const diskconn_cover,
    out: *mut diskconn_arc,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?.set(open(cover)?.boundary()?.into_iter().map(diskconn_arc::from))
    })
}

/// The boundary's arcs that share a point with the probe disk, each whole. Exact. A search for each,
/// plus one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_boundary_touching(
    cover: *const diskconn_cover,
    probe: *const diskconn_shape,
    out: *mut diskconn_arc,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let arcs = open(cover)?.boundary_touching(boundary::one(probe, "probe")?.decode()?)?;
        OutList::new(out, capacity, count)?.set(arcs.into_iter().map(diskconn_arc::from))
    })
}

/// The boundary's arcs ring after ring, each outer ring followed by its holes. Disks that are only
/// tangent do not join their rings. O(n + b log b) and at most a search for each disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_rings(
    cover: *const diskconn_cover,
    out: *mut diskconn_ring_arc,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    let convert = |RingArc { arc, ring, outer, .. }| diskconn_ring_arc { arc: arc.into(), ring, outer };
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?.set(open(cover)?.rings()?.into_iter().map(convert))
    })
}

/// Writes the union as DISKCONN_WKT_CURVES, DISKCONN_WKT, DISKCONN_GEOJSON or DISKCONN_SVG. The text ends
/// in a zero byte, which *count includes. The polygon formats need a positive `tolerance`, and the others
/// ignore it. It costs what diskconn_cover_rings does, plus the length of the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_to_text(
    cover: *const diskconn_cover,
    format: u32,
    tolerance: f64,
    out: *mut c_char,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutList::new(out.cast::<u8>(), capacity, count)?;
        let text = open(cover)?.to_text(decode_format(format, tolerance)?)?;
        out.set((0..text.len() + 1).map(|i| text.as_bytes().get(i).copied().unwrap_or(0)))
    })
}

/// The number of disks, hidden ones included. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_len(
    cover: *const diskconn_cover,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.len()?) })
}

/// Whether a disk has this id. O(1) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_contains(
    cover: *const diskconn_cover,
    id: u64,
    out: *mut bool,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.contains(id)?) })
}

/// Writes the disks of `count` ids (NULL: 0, 1, 2, ...), as they were given. O(count) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_get(
    cover: *const diskconn_cover,
    ids: *const u64,
    count: usize,
    out: *mut diskconn_shape,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutArray::new(out, count, "out")?;
        let disks = open(cover)?.get(boundary::ids_or_positions(ids, count)?);
        let disks = disks.map_err(|error| boundary::refusal_of_ids(error, ids, count))?;
        out.set(disks.into_iter().map(diskconn_shape::from))
    })
}

/// Lists every disk as an INSERT, in no promised order, so that applying the list to an empty cover
/// restores them. O(n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_shapes(
    cover: *const diskconn_cover,
    out: *mut diskconn_update,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let shapes = open(cover)?.shapes()?.into_iter();
        OutList::new(out, capacity, count)?.set(shapes.map(diskconn_update::insertion))
    })
}

/// The bytes that the cover holds. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cover_memory_used(
    cover: *const diskconn_cover,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(cover)?.memory_used()?) })
}
