//! What an edge of the graph stands for.

use crate::geometry::Shift;
use crate::grid::Place;
use crate::proxy::contacts::Contact;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edge<const D: usize> {
    /// The fields of a [`Contact`], written out so that the tag fits in its padding.
    Contact { places: [Place; 2], shift: Shift<D> },
    /// From the shape in a place to a vertex that is no piece.
    Tether(Place),
    /// Between two vertices that are no pieces. An edge that has been cut is this too.
    Bare,
}

impl<const D: usize> From<Contact<D>> for Edge<D> {
    #[inline]
    fn from(Contact { places, shift }: Contact<D>) -> Self {
        Self::Contact { places, shift }
    }
}

impl<const D: usize> Edge<D> {
    #[inline]
    pub fn contact(self) -> Option<Contact<D>> {
        if let Self::Contact { places, shift } = self { Some(Contact { places, shift }) } else { None }
    }

    /// The places of the shapes that it stands on.
    #[inline]
    pub fn witnesses(&self) -> &[Place] {
        match self {
            Self::Contact { places, .. } => places,
            Self::Tether(place) => std::slice::from_ref(place),
            Self::Bare => &[],
        }
    }

    /// The same edge, with its witnesses in new places.
    pub fn map(self, new: impl Fn(Place) -> Place) -> Self {
        match self {
            Self::Contact { places, shift } => Self::Contact { places: places.map(new), shift },
            Self::Tether(place) => Self::Tether(new(place)),
            Self::Bare => Self::Bare,
        }
    }
}
