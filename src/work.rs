//! Counts elementary steps, so that tests can show growth without a clock. Release builds count nothing.

#[cfg(feature = "__testing")]
thread_local!(pub(crate) static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Records steps of constant cost: a node visited, a pair compared, a tile scanned.
#[inline(always)]
pub(crate) fn count(_steps: usize) {
    #[cfg(feature = "__testing")]
    STEPS.set(STEPS.get() + _steps as u64);
}
