//! The twins of the calls that carry coordinates, for a volume.

use diskconn_core::{Extent3, Shape3, Side3};

use super::probes::{DISKCONN_WALL_X, DISKCONN_WALL_Y};
use super::{diskconn_index, open};
use crate::boundary::{self, Found, Out, OutArray, OutList, Outcome, call, ids_or_positions, refusal_of_ids};
use crate::status::{Failure, diskconn_status};
use crate::types::{self, diskconn_shape3, diskconn_update3};

/// A kind for diskconn_index_spanning3 alone: all points with this z. The other fields are ignored.
pub const DISKCONN_WALL_Z: u32 = 258;

/// diskconn_extent in a volume.
#[repr(C)]
pub struct diskconn_extent3 {
    pub min_x: f64,
    pub min_y: f64,
    pub min_z: f64,
    pub max_x: f64,
    pub max_y: f64,
    pub max_z: f64,
    pub centre_x: f64,
    pub centre_y: f64,
    pub centre_z: f64,
    pub gyration: f64,
}

impl From<Extent3> for diskconn_extent3 {
    fn from(Extent3 { min, max, centre, gyration, .. }: Extent3) -> Self {
        let ([min_x, min_y, min_z], [max_x, max_y, max_z], [centre_x, centre_y, centre_z]) =
            (min, max, centre);
        Self { min_x, min_y, min_z, max_x, max_y, max_z, centre_x, centre_y, centre_z, gyration }
    }
}

/// `probe` must be as [`boundary::one`] requires.
#[inline]
unsafe fn shape(probe: *const diskconn_shape3) -> Outcome<Shape3> {
    // SAFETY: the caller's promise is passed on.
    unsafe { boundary::one(probe, "probe") }?.decode()
}

/// `side` must be as [`boundary::one`] requires.
unsafe fn side(side: *const diskconn_shape3, name: &str) -> Outcome<Side3> {
    // SAFETY: the caller's promise is passed on.
    let side = unsafe { boundary::one(side, name) }?;
    match side.kind {
        DISKCONN_WALL_X => Ok(Side3::WallX(side.x)),
        DISKCONN_WALL_Y => Ok(Side3::WallY(side.y)),
        DISKCONN_WALL_Z => Ok(Side3::WallZ(side.z)),
        kind => side.decode().map(Side3::Shape).map_err(|_| {
            Failure::invalid(format_args!(
                "{name}: kind {kind} is not DISK, SQUARE, WALL_X, WALL_Y or WALL_Z"
            ))
        }),
    }
}

/// diskconn_index_apply in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_apply3(
    index: *mut diskconn_index,
    updates: *const diskconn_update3,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(index)?.apply3(types::batch3(updates, count)?)?) })
}

/// diskconn_index_get in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_get3(
    index: *const diskconn_index,
    ids: *const u64,
    count: usize,
    out: *mut diskconn_shape3,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutArray::new(out, count, "out")?;
        let shapes = open(index)?.get3(ids_or_positions(ids, count)?);
        out.set(
            shapes.map_err(|error| refusal_of_ids(error, ids, count))?.into_iter().map(diskconn_shape3::from),
        )
    })
}

/// diskconn_index_shapes in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_shapes3(
    index: *const diskconn_index,
    out: *mut diskconn_update3,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?
            .set(open(index)?.shapes3()?.into_iter().map(diskconn_update3::insertion))
    })
}

/// diskconn_index_touching in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_touching3(
    index: *const diskconn_index,
    probe: *const diskconn_shape3,
    out: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { OutList::new(out, capacity, count)?.set(open(index)?.touching3(&shape(probe)?)?) })
}

/// diskconn_index_any_touching in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_any_touching3(
    index: *const diskconn_index,
    probe: *const diskconn_shape3,
    found: *mut bool,
    out: *mut u64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Found::new(found, out)?.set(open(index)?.any_touching3(&shape(probe)?)?) })
}

/// diskconn_index_sample_touching in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_sample_touching3(
    index: *const diskconn_index,
    probe: *const diskconn_shape3,
    seed: u64,
    found: *mut bool,
    out: *mut u64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Found::new(found, out)?.set(open(index)?.sample_touching3(&shape(probe)?, seed)?) })
}

/// diskconn_index_spanning in a volume. In a tilted box a wall lies along two of the box's vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_spanning3(
    index: *const diskconn_index,
    a: *const diskconn_shape3,
    b: *const diskconn_shape3,
    found: *mut bool,
    out: *mut u64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Found::new(found, out)?.set(open(index)?.spanning3(side(a, "a")?, side(b, "b")?)?) })
}

/// diskconn_index_extent in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_extent3(
    index: *const diskconn_index,
    id: u64,
    out: *mut diskconn_extent3,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.extent3(id)?.into()) })
}

/// diskconn_index_wraps in a volume, along each of the box's three vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_wraps3(
    index: *const diskconn_index,
    id: u64,
    in_x: *mut bool,
    in_y: *mut bool,
    in_z: *mut bool,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let outs = [Out::new(in_x, "in_x")?, Out::new(in_y, "in_y")?, Out::new(in_z, "in_z")?];
        outs.iter().zip(open(index)?.wraps3(id)?).try_for_each(|(out, wraps)| out.set(wraps))
    })
}
