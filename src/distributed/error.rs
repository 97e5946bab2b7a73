//! A failure that every rank reports alike.

use std::fmt::{self, Display};
use std::io::Write;

use crate::error::{Error, ErrorKind};
use crate::memory::Oom;

/// The longest message. With its rank before it, it still fits the C layer's buffer.
const TEXT: usize = 224;
/// A kind and a message, as they travel.
pub(super) type Words = [i64; 1 + TEXT / 8];

const KINDS: [ErrorKind; 8] = [
    ErrorKind::Internal,
    ErrorKind::InvalidArgument,
    ErrorKind::InvalidShape,
    ErrorKind::UnknownId,
    ErrorKind::DuplicateId,
    ErrorKind::OutOfMemory,
    ErrorKind::LimitExceeded,
    ErrorKind::Unsupported,
];

/// Why a collective call was refused. Every rank gets an equal one, unless the
/// [`Collectives`](super::Collectives) themselves have failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DistributedError {
    kind: ErrorKind,
    rank: Option<usize>,
    /// Padded with zeros.
    text: [u8; TEXT],
}

impl DistributedError {
    pub(super) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let mut text = [0; TEXT];
        // An overlong message is cut short.
        _ = write!(&mut text[..], "{message}");
        Self { kind, rank: None, text }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The lowest rank that failed, or `None` if the fault lies with no one rank.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    pub(super) fn to_words(self) -> Words {
        let mut words = Words::default();
        words[0] = KINDS.iter().position(|&kind| kind == self.kind).unwrap_or(0) as i64;
        for (word, bytes) in words[1..].iter_mut().zip(self.text.as_chunks().0) {
            *word = i64::from_le_bytes(*bytes);
        }
        words
    }

    pub(super) fn from_words(words: &Words, rank: usize) -> Self {
        let kind = KINDS.get(words[0] as usize).copied().unwrap_or(ErrorKind::Internal);
        let text = std::array::from_fn(|byte| words[1 + byte / 8].to_le_bytes()[byte % 8]);
        Self { kind, rank: Some(rank), text }
    }
}

impl Display for DistributedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rank) = self.rank {
            write!(f, "rank {rank}: ")?;
        }
        f.write_str(self.text.utf8_chunks().next().map_or("", |chunk| chunk.valid().trim_end_matches('\0')))
    }
}

impl fmt::Debug for DistributedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DistributedError({:?}, \"{self}\")", self.kind)
    }
}

impl std::error::Error for DistributedError {}

/// Why a rank has left a collective call early.
pub(super) enum Stop {
    /// The others have yet to hear of it.
    Alone(Error),
    /// Every rank has found this same fault, and so has left too.
    Together(Error),
    /// Another rank has failed, or the collectives have. The team knows how.
    Told,
}

pub(super) type Outcome<T = ()> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Alone(error)
    }
}

impl From<Oom> for Stop {
    fn from(oom: Oom) -> Self {
        Self::Alone(oom.into())
    }
}
