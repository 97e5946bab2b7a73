//! What every public structure wraps its state in: a lock, a memory account and a panic mark.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, ErrorKind, Result};
use crate::frame::{Frame, Rows};
use crate::geometry::Space;
use crate::lock::Lock;
use crate::memory::{Alloc, Meter, is_limited, unlimited};
use crate::options::Options;
use crate::store::Batch;

pub(crate) struct Handle<T> {
    inner: Lock<(Meter, T)>,
    /// parking_lot does not poison, so a panic is recorded here.
    broken: AtomicBool,
}

/// Marks the handle if it is dropped by unwinding.
struct Tripwire<'a>(&'a AtomicBool);

impl Drop for Tripwire<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl<T> Handle<T> {
    /// Charges what `make` allocates to a new account.
    pub fn new(memory_limit: u64, make: impl FnOnce() -> Result<T>) -> Result<Self> {
        let mut meter = Meter::new(memory_limit);
        let state = meter.run(make)?;
        Ok(Self { inner: Lock::new((meter, state)), broken: AtomicBool::new(false) })
    }

    /// Runs beside other readers. Scratch memory is not charged, so a full structure still answers.
    #[inline]
    pub fn read<R>(&self, query: impl FnOnce(&T) -> Result<R>) -> Result<R> {
        let inner = self.inner.read();
        self.guard(|| query(&inner.1))
    }

    /// Runs beside other readers if the state is ready for it. Otherwise it runs alone, after `prepare`.
    #[inline]
    pub fn read_prepared<R>(
        &self,
        is_ready: impl FnOnce(&T) -> bool,
        prepare: impl FnOnce(&mut T) -> Alloc,
        query: impl FnOnce(&T) -> Result<R>,
    ) -> Result<R> {
        let attempt = |state: &T| if is_ready(state) { query(state).map(Ok) } else { Ok(Err(query)) };
        self.read(attempt)?.or_else(|query| {
            self.write(|state| {
                prepare(state)?;
                unlimited(|| query(state))
            })
        })
    }

    /// Runs alone, and charges what `change` allocates to the account.
    #[inline]
    pub fn write<R>(&self, change: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        let (meter, state) = &mut *self.inner.write();
        self.guard(|| meter.run(|| change(state)))
    }

    /// [`Self::write`] for a batch. One that only removes is not held to the limit, so that a full
    /// structure can be shrunk.
    #[inline]
    pub fn apply<const D: usize>(
        &self,
        batch: &(impl Batch<D> + ?Sized),
        change: impl FnOnce(&mut T) -> Result<()>,
    ) -> Result<()> {
        self.write(|state| {
            if is_limited() && batch.only_removes() { unlimited(|| change(state)) } else { change(state) }
        })
    }

    /// [`Self::apply`] for a frame. `put` gets its rows, the space if it has a box, and the room for labels.
    pub fn apply_frame<const D: usize>(
        &self,
        (options, frame): (&Options, &Frame),
        labels: Option<&mut [u32]>,
        put: impl FnOnce(&mut T, &Rows<D>, (Option<Space<D>>, bool), Option<&mut [u32]>) -> Result<()>,
    ) -> Result<()> {
        let (rows, space) = (frame.rows::<D>(options.space, labels.as_deref())?, frame.space(options)?);
        let put = |state: &mut T| put(state, &rows, (space, frame.keep_others), labels);
        // With no rows it only removes, as `apply` allows a full structure to, unless shapes stay for a new box.
        if frame.keep_others { self.write(put) } else { self.apply(&rows, put) }
    }

    /// The bytes that the state holds.
    pub fn bytes(&self) -> Result<usize> {
        let inner = self.inner.read();
        self.guard(|| Ok(size_of::<Self>() + inner.0.used()))
    }

    #[inline]
    fn guard<R>(&self, call: impl FnOnce() -> Result<R>) -> Result<R> {
        if self.broken.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Internal, "an earlier call on this handle panicked"));
        }
        let tripwire = Tripwire(&self.broken);
        #[cfg(feature = "__testing")]
        assert!(!crate::testing::PANIC.replace(false), "injected panic");
        let result = call();
        std::mem::forget(tripwire);
        result
    }
}
