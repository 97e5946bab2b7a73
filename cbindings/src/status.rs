//! Statuses, and the calling thread's last failure.

use std::cell::Cell;
use std::fmt::Display;
use std::io::Write;

use diskconn_core::ErrorKind;
use libc::c_char;

/// What every call returns: DISKCONN_OK, or one of the failures below.
pub type diskconn_status = i32;

pub const DISKCONN_OK: diskconn_status = 0;
/// A NULL or misaligned pointer, an unknown op or kind, or a bad option.
pub const DISKCONN_INVALID_ARGUMENT: diskconn_status = 1;
/// NaN, infinity or a negative r.
pub const DISKCONN_INVALID_SHAPE: diskconn_status = 2;
pub const DISKCONN_UNKNOWN_ID: diskconn_status = 3;
pub const DISKCONN_DUPLICATE_ID: diskconn_status = 4;
pub const DISKCONN_BUFFER_TOO_SMALL: diskconn_status = 5;
/// The system or memory_limit refused memory. The handle is as it was.
pub const DISKCONN_OUT_OF_MEMORY: diskconn_status = 6;
/// |x|, |y| or r above 1e100; r + gap / 2 not below a quarter of a period; too many shapes or updates.
pub const DISKCONN_LIMIT_EXCEEDED: diskconn_status = 7;
pub const DISKCONN_UNSUPPORTED: diskconn_status = 8;
/// A caught panic: the handle refuses all but its free from then on.
pub const DISKCONN_INTERNAL: diskconn_status = 9;

// A fixed buffer has no destructor, so the library can be unloaded while threads live.
thread_local!(static LAST_ERROR: Cell<[u8; 256]> = const { Cell::new([0; 256]) });

/// A failed call whose message has been recorded.
pub(crate) struct Failure(pub diskconn_status);

impl Failure {
    #[cold]
    pub(crate) fn new(status: diskconn_status, message: impl Display) -> Self {
        let mut text = [0; 256];
        // An overlong message is cut short, and the last byte stays zero.
        let _ = write!(&mut text[..255], "{message}");
        LAST_ERROR.set(text);
        Self(status)
    }

    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(DISKCONN_INVALID_ARGUMENT, message)
    }
}

impl From<diskconn_core::Error> for Failure {
    fn from(error: diskconn_core::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::InvalidArgument => DISKCONN_INVALID_ARGUMENT,
            ErrorKind::InvalidShape => DISKCONN_INVALID_SHAPE,
            ErrorKind::UnknownId => DISKCONN_UNKNOWN_ID,
            ErrorKind::DuplicateId => DISKCONN_DUPLICATE_ID,
            ErrorKind::OutOfMemory => DISKCONN_OUT_OF_MEMORY,
            ErrorKind::LimitExceeded => DISKCONN_LIMIT_EXCEEDED,
            ErrorKind::Unsupported => DISKCONN_UNSUPPORTED,
            _ => DISKCONN_INTERNAL,
        };
        Self::new(status, error)
    }
}

/// The calling thread's last failure, or "" before the first; never NULL. For a batch, the text names
/// the position (from 0) and the id. It stays valid until this thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn diskconn_last_error() -> *const c_char {
    LAST_ERROR.with(|text| text.as_ptr().cast())
}

/// The name of a status without its prefix, such as "UNKNOWN_ID"; never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn diskconn_status_name(status: diskconn_status) -> *const c_char {
    match status {
        DISKCONN_OK => c"OK",
        DISKCONN_INVALID_ARGUMENT => c"INVALID_ARGUMENT",
        DISKCONN_INVALID_SHAPE => c"INVALID_SHAPE",
        DISKCONN_UNKNOWN_ID => c"UNKNOWN_ID",
        DISKCONN_DUPLICATE_ID => c"DUPLICATE_ID",
        DISKCONN_BUFFER_TOO_SMALL => c"BUFFER_TOO_SMALL",
        DISKCONN_OUT_OF_MEMORY => c"OUT_OF_MEMORY",
        DISKCONN_LIMIT_EXCEEDED => c"LIMIT_EXCEEDED",
        DISKCONN_UNSUPPORTED => c"UNSUPPORTED",
        DISKCONN_INTERNAL => c"INTERNAL",
        _ => c"UNKNOWN_STATUS",
    }
    .as_ptr()
}
