//! Choosing the engine's dimension at run time. The plane has two. A volume and the globe have three.

use crate::error::Result;
use crate::handle::Handle;
use crate::options::Space;

pub(crate) enum ByDimension<Two, Three> {
    Two(Two),
    Three(Three),
}

/// Runs the same generic code on whichever there is: `any_dimension!(&self.state, |state| state.len())`.
macro_rules! any_dimension {
    ($value:expr, |$name:ident| $body:expr) => {
        match $value {
            $crate::dimension::ByDimension::Two($name) => $body,
            $crate::dimension::ByDimension::Three($name) => $body,
        }
    };
}
pub(crate) use any_dimension;

/// Makes the one that a space needs, by the same generic code.
macro_rules! in_dimension_of {
    ($space:expr, $make:expr) => {
        match $space {
            $crate::options::Space::Plane => $crate::dimension::ByDimension::Two($make),
            _ => $crate::dimension::ByDimension::Three($make),
        }
    };
}
pub(crate) use in_dimension_of;

impl<Two, Three> ByDimension<Handle<Two>, Handle<Three>> {
    /// The bytes that it holds. Either handle takes the room of the larger.
    pub fn bytes(&self) -> Result<usize> {
        any_dimension!(self, |handle| Ok(handle.bytes()? + size_of::<Self>() - size_of_val(handle)))
    }
}

impl<Two, Three> ByDimension<Two, Three> {
    /// For a call that has no z.
    #[inline]
    pub fn without_z(&self, space: Space) -> Result<&Self> {
        space.check_z(false).map(|()| self)
    }

    /// For a call that has one.
    #[inline]
    pub fn with_z(&self, space: Space) -> Result<&Three> {
        space.check_z(true)?;
        let Self::Three(three) = self else { unreachable!("a volume has three dimensions") };
        Ok(three)
    }
}
