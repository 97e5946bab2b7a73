//! The wrapper round every call, and all handling of the caller's pointers.

use std::alloc::{Layout, alloc};

use diskconn_core::{Error, ErrorKind, MAX_BATCH};

use crate::status::*;
use crate::{float_mode, panics};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// The body of every exported function that returns a status.
#[inline]
pub(crate) fn call(body: impl FnOnce() -> Outcome) -> diskconn_status {
    float_mode::with_default(|| panics::catch(body).map_or_else(|failure| failure.0, |()| DISKCONN_OK))
}

#[inline]
fn check<T>(pointer: *const T, name: &str) -> Outcome {
    if pointer.is_null() {
        Err(Failure::invalid(format_args!("{name} is NULL")))
    } else if !pointer.is_aligned() {
        Err(Failure::invalid(format_args!("{name} is misaligned")))
    } else {
        Ok(())
    }
}

/// Refuses a count before anything is read. The limit also keeps byte sizes from overflowing.
#[inline]
pub(crate) fn check_count<T>(count: usize, name: &str) -> Outcome {
    if count > MAX_BATCH || Layout::array::<T>(count).is_err() {
        return Err(Failure::new(
            DISKCONN_LIMIT_EXCEEDED,
            format_args!("{name} has {count} elements, and one call takes at most {MAX_BATCH}"),
        ));
    }
    Ok(())
}

/// A handle, or one value to read. `pointer` must be NULL or valid for the length of the call.
#[inline]
pub(crate) unsafe fn one<'a, T>(pointer: *const T, name: &str) -> Outcome<&'a T> {
    check(pointer, name)?;
    // SAFETY: non-NULL and aligned, and valid by the caller's promise.
    Ok(unsafe { &*pointer })
}

/// An array to read. `pointer` must be NULL or hold `count` elements for the length of the call.
#[inline]
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer, name)?;
    check_count::<T>(count, name)?;
    // SAFETY: non-NULL, aligned and of a size that fits, and valid by the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// The caller's ids, or 0, 1, 2, ... for NULL. `ids` must be as [`array`] requires.
pub(crate) unsafe fn ids_or_positions(
    ids: *const u64,
    count: usize,
) -> Outcome<impl ExactSizeIterator<Item = u64>> {
    check_count::<u64>(count, "ids")?;
    // SAFETY: the caller's promise is passed on.
    let given = if ids.is_null() { &[] } else { unsafe { array(ids, count, "ids") }? };
    Ok((0..count).map(move |i| given.get(i).copied().unwrap_or(i as u64)))
}

/// The failure of a call on [`ids_or_positions`]. An id that the caller never gave needs explaining.
#[cold]
pub(crate) fn refusal_of_ids(error: Error, ids: *const u64, count: usize) -> Failure {
    if !ids.is_null() || error.kind() != ErrorKind::UnknownId {
        return error.into();
    }
    Failure::new(
        DISKCONN_UNKNOWN_ID,
        format_args!("no ids were given, so 0 to {} were assumed ({error}); pass your own ids", count - 1),
    )
}

/// A checked out-parameter. It may be uninitialised, so it is only ever written, through a raw pointer.
pub(crate) struct Out<T>(*mut T);

impl<T> Out<T> {
    /// `pointer` must be NULL or writable for the length of the call.
    #[inline]
    pub(crate) unsafe fn new(pointer: *mut T, name: &str) -> Outcome<Self> {
        check(pointer, name).map(|()| Self(pointer))
    }

    #[inline]
    pub(crate) fn set(&self, value: T) -> Outcome {
        // SAFETY: `new` checked the pointer and was promised that it is writable.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

impl<T> Out<*mut T> {
    /// Moves `value` to the heap as a new handle, for [`free`] to take back.
    pub(crate) fn set_handle(&self, value: T) -> Outcome {
        const { assert!(size_of::<T>() > 0) };
        // SAFETY: the layout is not empty. `Box::new` would abort where this returns NULL.
        let handle = unsafe { alloc(Layout::new::<T>()) }.cast::<T>();
        if handle.is_null() {
            return Err(Failure::new(DISKCONN_OUT_OF_MEMORY, "out of memory: the system refused a handle"));
        }
        // SAFETY: freshly allocated for a `T`.
        unsafe { handle.write(value) };
        self.set(handle)
    }
}

/// `handle` must be NULL, or come from [`Out::set_handle`] and not be used again.
pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        call(|| {
            // SAFETY: allocated by the global allocator with the layout of `T`, as `Box` requires.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

/// A checked `(found, out)`, for an answer that may not exist.
pub(crate) struct Found<T>(Out<bool>, Out<T>);

impl<T> Found<T> {
    /// The pointers must be as [`Out::new`] requires.
    pub(crate) unsafe fn new(found: *mut bool, out: *mut T) -> Outcome<Self> {
        // SAFETY: the caller's promise is passed on.
        unsafe { Ok(Self(Out::new(found, "found")?, Out::new(out, "out")?)) }
    }

    pub(crate) fn set(&self, answer: Option<T>) -> Outcome {
        self.0.set(answer.is_some())?;
        answer.map_or(Ok(()), |answer| self.1.set(answer))
    }
}

/// A checked array to write.
pub(crate) struct OutArray<T> {
    start: *mut T,
    capacity: usize,
}

impl<T> OutArray<T> {
    /// `start` must be NULL or have room for `capacity` elements for the length of the call.
    pub(crate) unsafe fn new(start: *mut T, capacity: usize, name: &str) -> Outcome<Self> {
        if capacity > 0 {
            check(start, name)?;
        }
        Ok(Self { start, capacity })
    }

    /// Writes the items that fit.
    pub(crate) fn set(&self, items: impl IntoIterator<Item = T>) -> Outcome {
        for (i, item) in items.into_iter().take(self.capacity).enumerate() {
            // SAFETY: `i` is below the capacity that `new` was promised.
            unsafe { self.start.add(i).write(item) };
        }
        Ok(())
    }
}

/// A checked `(out, capacity, count)`.
pub(crate) struct OutList<T> {
    items: OutArray<T>,
    count: Out<usize>,
}

impl<T> OutList<T> {
    /// The pointers must be as [`OutArray::new`] and [`Out::new`] require.
    pub(crate) unsafe fn new(out: *mut T, capacity: usize, count: *mut usize) -> Outcome<Self> {
        // SAFETY: the caller's promise is passed on.
        unsafe { Ok(Self { items: OutArray::new(out, capacity, "out")?, count: Out::new(count, "count")? }) }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.items.capacity
    }

    /// Reports the full length, and fails if it does not fit.
    pub(crate) fn set_len(&self, len: usize) -> Outcome {
        self.count.set(len)?;
        if len > self.capacity() {
            return Err(Failure::new(
                DISKCONN_BUFFER_TOO_SMALL,
                format_args!("the list has {len} elements, and capacity is {}", self.capacity()),
            ));
        }
        Ok(())
    }

    pub(crate) fn set(&self, items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) -> Outcome {
        let items = items.into_iter();
        self.set_len(items.len())?;
        self.items.set(items)
    }

    /// For a list that reading consumes: `poll` takes it only if its argument accepts the length.
    pub(crate) fn take<I: Into<T>>(
        &self,
        poll: impl FnOnce(&mut dyn FnMut(usize) -> bool) -> Outcome<Option<Vec<I>>>,
    ) -> Outcome {
        let mut waiting = 0;
        let taken = poll(&mut |len| {
            waiting = len;
            len <= self.capacity()
        })?;
        taken.map_or_else(|| self.set_len(waiting), |items| self.set(items.into_iter().map(I::into)))
    }
}
