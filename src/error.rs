//! Why a call was refused. Making an error never allocates.

use std::fmt;

use crate::memory::Oom;

/// The result of any fallible call. A call that fails changes nothing.
pub type Result<T> = std::result::Result<T, Error>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An unknown operation or kind, or a bad option.
    InvalidArgument,
    /// NaN, infinity or a negative radius.
    InvalidShape,
    /// The id is absent.
    UnknownId,
    /// The id is already present.
    DuplicateId,
    /// The system or [`Options::memory_limit`](crate::Options::memory_limit) refused memory.
    OutOfMemory,
    /// A magnitude or a count lies past a stated limit.
    LimitExceeded,
    /// The structure does not offer this option or kind of shape.
    Unsupported,
    /// An earlier call on this structure panicked.
    Internal,
}

/// A refused call: its class, its cause and, where they apply, the position in the input and the id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    cause: &'static str,
    position: Option<usize>,
    id: Option<u64>,
}

impl Error {
    pub(crate) const fn new(kind: ErrorKind, cause: &'static str) -> Self {
        Self { kind, cause, position: None, id: None }
    }

    pub(crate) const fn unknown_id(id: u64) -> Self {
        Self::new(ErrorKind::UnknownId, "the id is not present").with_id(id)
    }

    pub(crate) const fn at(self, position: usize) -> Self {
        Self { position: Some(position), ..self }
    }

    pub(crate) const fn with_id(self, id: u64) -> Self {
        Self { id: Some(id), ..self }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The position, from 0, of the input element at fault.
    pub fn position(&self) -> Option<usize> {
        self.position
    }

    /// The id at fault.
    pub fn id(&self) -> Option<u64> {
        self.id
    }
}

impl From<Oom> for Error {
    fn from(oom: Oom) -> Self {
        let cause = match oom {
            Oom::System => "out of memory: the system refused an allocation",
            Oom::Limit => "out of memory: the call would exceed memory_limit",
        };
        Self::new(ErrorKind::OutOfMemory, cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.position, self.id) {
            (Some(position), Some(id)) => write!(f, "position {position}, id {id}: ")?,
            (Some(position), None) => write!(f, "position {position}: ")?,
            (None, Some(id)) => write!(f, "id {id}: ")?,
            (None, None) => {}
        }
        f.write_str(self.cause)
    }
}

impl std::error::Error for Error {}
