//! A structure's memory account. It is lent to the calling thread for the length of a call, so
//! containers need not carry a pointer to it. Outside such a call nothing is charged or limited.

use std::cell::Cell;

use super::{Alloc, Oom};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    used: usize,
    limit: usize,
}

thread_local!(static CURRENT: Cell<Option<Meter>> = const { Cell::new(None) });

/// Takes the account back from the thread, on a panic too.
struct Loan<'a> {
    owner: &'a mut Meter,
    outer: Option<Meter>,
}

impl Drop for Loan<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(meter) = CURRENT.replace(self.outer) {
            *self.owner = meter;
        }
    }
}

impl Meter {
    /// An empty account; a limit of 0 means none.
    pub fn new(limit: u64) -> Self {
        Self { used: 0, limit: usize::try_from(limit).ok().filter(|&limit| limit > 0).unwrap_or(usize::MAX) }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    #[inline]
    pub fn run<R>(&mut self, call: impl FnOnce() -> R) -> R {
        let _loan = Loan { outer: CURRENT.replace(Some(*self)), owner: self };
        call()
    }
}

/// Charges `call` but lifts the limit: for restoring a state that fitted before, and for answers.
pub(crate) fn unlimited<R>(call: impl FnOnce() -> R) -> R {
    let Some(Meter { used, limit }) = CURRENT.get() else { return call() };
    let mut lifted = Meter { used, limit: usize::MAX };
    let result = lifted.run(call);
    CURRENT.set(Some(Meter { used: lifted.used, limit }));
    result
}

/// The calling thread's account, for another thread to charge.
pub(crate) struct Branch {
    meter: Meter,
    opening: usize,
}

impl Branch {
    pub fn open() -> Self {
        let meter = CURRENT.get().unwrap_or(Meter::new(0));
        Self { meter, opening: meter.used }
    }

    pub fn run<R>(&mut self, call: impl FnOnce() -> R) -> R {
        self.meter.run(call)
    }

    /// Passes the balance on, back on the thread that opened it.
    pub fn close(self) {
        resize(self.opening, self.meter.used);
    }
}

pub(crate) fn is_limited() -> bool {
    CURRENT.get().is_some_and(|meter| meter.limit < usize::MAX)
}

/// The bytes that may still be charged.
pub(super) fn room() -> usize {
    CURRENT.get().map_or(usize::MAX, |meter| meter.limit.saturating_sub(meter.used))
}

pub(super) fn check(bytes: usize) -> Alloc {
    if bytes > room() { Err(Oom::Limit) } else { Ok(()) }
}

/// Records that a container went from `before` bytes to `after`.
pub(super) fn resize(before: usize, after: usize) {
    if let Some(meter) = CURRENT.get() {
        CURRENT.set(Some(Meter { used: (meter.used + after).saturating_sub(before), ..meter }));
    }
}
