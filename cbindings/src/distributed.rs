//! An index across the ranks of a parallel program. `include/diskconn_mpi.h` lends it MPI's collectives.

use std::ffi::{CStr, c_int, c_void};
use std::ptr;

use diskconn_core::{Collectives, DistributedError, DistributedIndex, ErrorKind};

use crate::boundary::{self, Out, OutArray, Outcome, call};
use crate::index::frames::{decode, diskconn_frame};
use crate::options::{self, diskconn_options};
use crate::status::*;

/// MPI_Allreduce of count values in place, with MPI_MAX.
pub type diskconn_all_reduce_max =
    Option<unsafe extern "C" fn(context: *mut c_void, values: *mut i64, count: c_int) -> c_int>;

/// MPI_Allgather of so many bytes from each rank.
pub type diskconn_all_gather = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        send: *const c_void,
        receive: *mut c_void,
        bytes: c_int,
    ) -> c_int,
>;

/// MPI_Alltoallv of bytes. No offset plus its count exceeds INT_MAX: more goes in several calls.
pub type diskconn_all_to_all = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        send: *const c_void,
        send_counts: *const c_int,
        send_offsets: *const c_int,
        receive: *mut c_void,
        receive_counts: *const c_int,
        receive_offsets: *const c_int,
    ) -> c_int,
>;

/// How the ranks talk. diskconn_mpi.h fills it in for MPI. Each function runs on the thread that called the
/// library, and must return: 0, or a code of its own, after which the handle gives only INTERNAL.
/// Zero it and set struct_size. Fields are only ever added at the end.
#[repr(C)]
pub struct diskconn_collectives {
    /// sizeof(diskconn_collectives).
    pub struct_size: u32,
    /// This rank's number, from 0.
    pub rank: u32,
    /// The number of ranks.
    pub size: u32,
    /// Passed to each function, for as long as the handle lives.
    pub context: *mut c_void,
    pub all_reduce_max: diskconn_all_reduce_max,
    pub all_gather: diskconn_all_gather,
    pub all_to_all: diskconn_all_to_all,
}

fn outcome(code: Option<c_int>) -> Result<(), i32> {
    match code.expect("the functions were checked") {
        0 => Ok(()),
        code => Err(code),
    }
}

impl Collectives for diskconn_collectives {
    fn rank(&self) -> usize {
        self.rank as usize
    }

    fn size(&self) -> usize {
        self.size as usize
    }

    fn all_reduce_max(&self, values: &mut [i64]) -> Result<(), i32> {
        // SAFETY: the function is as the header describes, and the slice has this many values.
        let reduce = |function: unsafe extern "C" fn(_, _, _) -> _| unsafe {
            function(self.context, values.as_mut_ptr(), values.len() as c_int)
        };
        outcome(self.all_reduce_max.map(reduce))
    }

    fn all_gather(&self, send: &[u8], receive: &mut [u8]) -> Result<(), i32> {
        let (from, to) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        // SAFETY: as above, and `receive` has room for that many bytes from each rank.
        outcome(
            self.all_gather.map(|function| unsafe { function(self.context, from, to, send.len() as c_int) }),
        )
    }

    fn all_to_all(
        &self,
        send: &[u8],
        send_counts: &[i32],
        send_offsets: &[i32],
        receive: &mut [u8],
        receive_counts: &[i32],
        receive_offsets: &[i32],
    ) -> Result<(), i32> {
        // Empty slices have made-up addresses, which MPI could take for MPI_IN_PLACE, or for one buffer given
        // twice.
        let mut spare = [0u8; 2];
        let [spare_from, spare_to] = spare.each_mut().map(ptr::from_mut);
        let from = if send.is_empty() { spare_from.cast_const() } else { send.as_ptr() };
        let to = if receive.is_empty() { spare_to } else { receive.as_mut_ptr() };
        // SAFETY: as above, and the counts and offsets lie within the buffers.
        outcome(self.all_to_all.map(|function| unsafe {
            function(
                self.context,
                from.cast(),
                send_counts.as_ptr(),
                send_offsets.as_ptr(),
                to.cast(),
                receive_counts.as_ptr(),
                receive_offsets.as_ptr(),
            )
        }))
    }
}

const STATUSES: [(ErrorKind, diskconn_status); 6] = [
    (ErrorKind::InvalidArgument, DISKCONN_INVALID_ARGUMENT),
    (ErrorKind::InvalidShape, DISKCONN_INVALID_SHAPE),
    (ErrorKind::DuplicateId, DISKCONN_DUPLICATE_ID),
    (ErrorKind::OutOfMemory, DISKCONN_OUT_OF_MEMORY),
    (ErrorKind::LimitExceeded, DISKCONN_LIMIT_EXCEEDED),
    (ErrorKind::Unsupported, DISKCONN_UNSUPPORTED),
];

impl From<DistributedError> for Failure {
    fn from(error: DistributedError) -> Self {
        let known = STATUSES.iter().find(|(kind, _)| *kind == error.kind());
        Self::new(known.map_or(DISKCONN_INTERNAL, |&(_, status)| status), error)
    }
}

/// Tells the other ranks, through `refuse`, of a failure that has just been recorded here.
fn share(Failure(status): Failure, refuse: impl FnOnce(ErrorKind, &str) -> DistributedError) -> Failure {
    let kind = STATUSES.iter().find(|(_, own)| *own == status).map_or(ErrorKind::Internal, |&(kind, _)| kind);
    // SAFETY: the text ends in a zero, and stays until this thread's next failure, which is after `refuse`.
    let message = unsafe { CStr::from_ptr(diskconn_last_error()) };
    refuse(kind, message.to_str().unwrap_or_default()).into()
}

/// One rank's part of an index whose rows are spread over several. Its calls are collective, but for free and
/// memory_used: every rank makes the same calls in the same order. If one rank fails, all get the same status
/// and message, and nothing changes. Only a bad handle or bad collectives leave a rank no way to tell the
/// others.
pub struct diskconn_distributed(Option<DistributedIndex<diskconn_collectives>>);

/// `index` must be NULL or a live handle.
unsafe fn open<'a>(
    index: *const diskconn_distributed,
) -> Outcome<&'a DistributedIndex<diskconn_collectives>> {
    // SAFETY: the caller's promise is passed on.
    Ok(unsafe { boundary::one(index, "index") }?
        .0
        .as_ref()
        .expect("a handle is filled before it is given out"))
}

/// Makes this rank's part. The space, gap, box and globe must be the same on every rank. threads and
/// memory_limit are each rank's own, and track_components is UNSUPPORTED. options may be NULL, and
/// collectives is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_distributed_new(
    collectives: *const diskconn_collectives,
    options: *const diskconn_options,
    out: *mut *mut diskconn_distributed,
) -> diskconn_status {
    // SAFETY: the crate's contract. Any bits are a value of the collectives, and `handle` is live until it is
    // freed.
    call(|| unsafe {
        let least = std::mem::offset_of!(diskconn_collectives, all_to_all) + size_of::<diskconn_all_to_all>();
        let all: diskconn_collectives =
            options::read_sized(collectives, "collectives", |size| size >= least)?;
        if all.all_reduce_max.is_none() || all.all_gather.is_none() || all.all_to_all.is_none() {
            return Err(Failure::invalid("a function of the collectives is NULL"));
        }
        // The handle comes first, since nothing may fail once the ranks have agreed.
        let mut handle = ptr::null_mut();
        let mut prepare = || {
            let given = (Out::new(out, "out")?, options::options(options)?);
            Out::new(&raw mut handle, "out")?.set_handle(diskconn_distributed(None)).map(|()| given)
        };
        let (out, options) = prepare()
            .map_err(|failure| share(failure, |kind, text| DistributedIndex::refuse_new(&all, kind, text)))?;
        let mut handle = Box::from_raw(handle);
        handle.0 = Some(DistributedIndex::new(all, &options)?);
        out.set(Box::into_raw(handle))
    })
}

/// Frees this rank's part. No other call on it may be running, or follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_distributed_free(index: *mut diskconn_distributed) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(index) }
}

/// `values` must be NULL, or have room for `count` values that nothing else uses throughout `'a`.
unsafe fn room<'a>(values: *mut u64, count: usize, name: &str) -> Outcome<Option<&'a mut [u64]>> {
    if values.is_null() || count == 0 {
        return Ok(None);
    }
    // SAFETY: the caller's promise is passed on, and `OutArray` checks the pointer. No value is read.
    unsafe { OutArray::new(values, count, name).map(|_| Some(std::slice::from_raw_parts_mut(values, count))) }
}

/// Takes this rank's rows of a new scene. For each row, least_ids receives the least id in its component, and
/// sizes the number of shapes in that. component_count receives the number of components in the whole scene.
/// Any of the three may be NULL, and none may overlap another or the frame's columns.
/// No id may occur twice, on any ranks; rows without ids are numbered in rank order. A new box must be given
/// on every rank, those with no rows too. keep_others is UNSUPPORTED.
/// It is quickest when each rank owns a region of space, and has the rows of its last frame in the same
/// order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_distributed_put_frame(
    index: *mut diskconn_distributed,
    frame: *const diskconn_frame,
    least_ids: *mut u64,
    sizes: *mut u64,
    component_count: *mut u64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let index = open(index)?;
        let prepare = || {
            let (frame, count) = decode(frame)?;
            let out = (!component_count.is_null()).then(|| Out::new(component_count, "component_count"));
            Ok((frame, room(least_ids, count, "least_ids")?, room(sizes, count, "sizes")?, out.transpose()?))
        };
        let (frame, least_ids, sizes, out) =
            prepare().map_err(|failure| share(failure, |kind, text| index.refuse_frame(kind, text)))?;
        let components = index.put_frame(&frame, least_ids, sizes)?;
        out.map_or(Ok(()), |out| out.set(components))
    })
}

/// The bytes that this rank holds between calls, as counted against memory_limit. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_distributed_memory_used(
    index: *const diskconn_distributed,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.memory_used()?) })
}
