//! Which targets have lost their last guard.

use diskconn_core::Reveal;

use crate::boundary::{self, Found, Out, OutList, Outcome, call};
use crate::options::{self, diskconn_options};
use crate::status::diskconn_status;
use crate::types::{self, diskconn_update, diskconn_update3};

/// Changing sets of guards and targets, which reports the targets that no guard touches any more. Both
/// are disks or squares, and each set has its own ids. In the costs below a search is one look into a
/// grid, typically O(log n), and more for a shape that spans many smaller ones. Costs are amortised.
pub struct diskconn_reveal(Reveal);

/// `reveal` must be as [`boundary::one`] requires.
#[inline]
unsafe fn open<'a>(reveal: *const diskconn_reveal) -> Outcome<&'a Reveal> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { boundary::one(reveal, "reveal") }?.0)
}

/// Makes a reveal with no guards and no targets; options may be NULL. The space, the gap and the box
/// work as in an index, and track_components is UNSUPPORTED. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_new(
    options: *const diskconn_options,
    out: *mut *mut diskconn_reveal,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Out::new(out, "out")?.set_handle(diskconn_reveal(Reveal::new(&options::options(options)?)?))
    })
}

/// Frees a reveal. No other call on it may be running, or follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_free(reveal: *mut diskconn_reveal) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(reveal) }
}

/// Applies updates to the guards as if in order, all or none. Each costs a search, a test for each
/// target that holds the guard, and a search for each target that loses or gains one. While its k guards
/// go, a target draws a new one O(log k) times in expectation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_apply_guards(
    reveal: *mut diskconn_reveal,
    updates: *const diskconn_update,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(reveal)?.apply_guards(types::batch(updates, count)?)?) })
}

/// Applies updates to the targets as if in order, all or none. Each costs at most a search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_apply_targets(
    reveal: *mut diskconn_reveal,
    updates: *const diskconn_update,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(reveal)?.apply_targets(types::batch(updates, count)?)?) })
}

/// diskconn_reveal_apply_guards in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_apply_guards3(
    reveal: *mut diskconn_reveal,
    updates: *const diskconn_update3,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(reveal)?.apply_guards3(types::batch3(updates, count)?)?) })
}

/// diskconn_reveal_apply_targets in a volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_apply_targets3(
    reveal: *mut diskconn_reveal,
    updates: *const diskconn_update3,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(reveal)?.apply_targets3(types::batch3(updates, count)?)?) })
}

/// Takes the targets that touch no guard now and, at the previous poll, touched one or were absent; or
/// none if they do not fit. The ids come in ascending order. O(count log count) amortised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_poll(
    reveal: *mut diskconn_reveal,
    out: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { OutList::new(out, capacity, count)?.take(|fits| Ok(open(reveal)?.poll_if(fits)?)) })
}

/// Takes the targets that diskconn_reveal_poll has reported and that touch a guard again; or none if
/// they do not fit. For them it counts as the previous poll, so the next loss is reported too. The ids
/// come in ascending order. O(count log count).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_poll_covered(
    reveal: *mut diskconn_reveal,
    out: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?.take(|fits| Ok(open(reveal)?.poll_covered_if(fits)?))
    })
}

/// The guard that a target holds, which it keeps for as long as they touch. If it touches none, *found
/// is false and *out is left alone. O(1) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_guard_of(
    reveal: *const diskconn_reveal,
    target: u64,
    found: *mut bool,
    out: *mut u64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Found::new(found, out)?.set(open(reveal)?.guard_of(target)?) })
}

/// The number of guards. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_guard_count(
    reveal: *const diskconn_reveal,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(reveal)?.guard_count()?) })
}

/// The number of targets. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_target_count(
    reveal: *const diskconn_reveal,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(reveal)?.target_count()?) })
}

/// The number of targets that touch no guard, reported or not. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_bare_count(
    reveal: *const diskconn_reveal,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(reveal)?.bare_count()?) })
}

/// The bytes that the reveal holds. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_reveal_memory_used(
    reveal: *const diskconn_reveal,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(reveal)?.memory_used()?) })
}
