//! Settings fixed when a structure is made.

use crate::error::{Error, ErrorKind, Result};
use crate::shape::MAX_MAGNITUDE;

/// Where the shapes are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// Two dimensions.
    #[default]
    Plane,
    /// Three dimensions: a disk is a ball, and a square is a cube. A call that carries coordinates has a twin
    /// whose name ends in 3, and the wrong one of the two is refused.
    Volume,
    /// x is longitude and y latitude, in degrees. Radii and the gap are lengths in the unit of
    /// [`Options::globe_radius`]. Two disks touch when the geodesic between their centres is at most the sum of
    /// their radii and the gap. Only a pair within 1e-13 globe radii of that may be decided either way, and then
    /// always the same way. There are no squares, boxes or walls.
    Globe,
}

impl Space {
    /// Refuses the wrong one of two twins.
    #[inline]
    pub(crate) fn check_z(self, has_z: bool) -> Result<()> {
        match (self == Self::Volume, has_z) {
            (true, false) => {
                invalid("this is a volume, and the call has no z; use the one whose name ends in 3")
            }
            (false, true) => invalid("a call whose name ends in 3 has a z, and needs the space VOLUME"),
            _ => Ok(()),
        }
    }
}

fn invalid<T>(cause: &'static str) -> Result<T> {
    Err(Error::new(ErrorKind::InvalidArgument, cause))
}

/// Settings fixed when a structure is made. Start from the default, where every field is zero.
///
/// ```
/// let mut options = diskconn::Options::default();
/// options.gap = 0.25;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The most threads that a large batch may use; 0 or 1 means the calling thread only.
    pub threads: u32,
    /// Seeds every random choice.
    pub seed: u64,
    /// The most bytes that the structure may hold; 0 means no limit.
    pub memory_limit: u64,
    /// The width of a periodic box; 0 leaves the axis open.
    pub period_x: f64,
    /// The height of a periodic box; 0 leaves the axis open.
    pub period_y: f64,
    /// Shapes at most this far apart count as touching.
    pub gap: f64,
    /// Gives components lasting ids, and records their splits and merges.
    pub track_components: bool,
    /// In place of the two periods, for a box with a tilt, an origin or a depth.
    pub periodic_box: Option<PeriodicBox>,
    /// The plane, a volume or the globe.
    pub space: Space,
    /// The globe's equatorial radius, in any unit. If this and the flattening are 0, it is WGS 84 in metres.
    pub globe_radius: f64,
    /// From 0, which makes a sphere, to 0.02.
    pub globe_flattening: f64,
}

impl Options {
    /// The box, however it was given.
    pub(crate) fn resolved_box(&self) -> PeriodicBox {
        self.periodic_box.unwrap_or(PeriodicBox {
            period_x: self.period_x,
            period_y: self.period_y,
            ..PeriodicBox::default()
        })
    }

    pub(crate) fn has_box(&self) -> bool {
        self.period_x != 0.0 || self.period_y != 0.0 || self.resolved_box() != PeriodicBox::default()
    }

    /// The same options with another box.
    pub(crate) fn in_box(&self, periodic_box: PeriodicBox) -> Self {
        Self { period_x: 0.0, period_y: 0.0, periodic_box: Some(periodic_box), ..*self }
    }

    /// The box, and the globe's radius and flattening if there is one. It checks the gap too.
    pub(crate) fn box_or_globe(&self) -> Result<(PeriodicBox, Option<[f64; 2]>)> {
        let (given, is_globe) = (self.resolved_box(), self.space == Space::Globe);
        if self.periodic_box.is_some() && (self.period_x != 0.0 || self.period_y != 0.0) {
            return invalid("set either the box, or period_x and period_y");
        } else if is_globe && self.has_box() {
            return Err(Error::new(ErrorKind::Unsupported, "the globe takes no box and no period"));
        } else if self.space != Space::Volume
            && [given.period_z, given.tilt_xz, given.tilt_yz, given.origin_z] != [0.0; 4]
        {
            return invalid("period_z, tilt_xz, tilt_yz and origin_z must be 0 in the plane");
        }
        self.check_globe_fields()?;
        check_length(self.gap, ["gap is negative, NaN or infinite", "gap is above 1e100"])?;
        given.check()?;
        Ok((given, is_globe.then_some([self.globe_radius, self.globe_flattening])))
    }

    /// For a structure that works in the plane alone.
    pub(crate) fn check_plane(&self, cause: &'static str) -> Result<()> {
        if self.space == Space::Plane {
            self.check_globe_fields()
        } else {
            Err(Error::new(ErrorKind::Unsupported, cause))
        }
    }

    fn check_globe_fields(&self) -> Result<()> {
        const CAUSE: &str =
            "this space does not know globe_radius and globe_flattening; they need the space GLOBE";
        let is_fine =
            self.space == Space::Globe || (self.globe_radius == 0.0 && self.globe_flattening == 0.0);
        if is_fine { Ok(()) } else { Err(Error::new(ErrorKind::Unsupported, CAUSE)) }
    }
}

fn check_length(value: f64, [senseless, large]: [&'static str; 2]) -> Result<()> {
    if !value.is_finite() || value < 0.0 {
        invalid(senseless)
    } else if value > MAX_MAGNITUDE {
        Err(Error::new(ErrorKind::LimitExceeded, large))
    } else {
        Ok(())
    }
}

/// A periodic box as LAMMPS gives it: space repeats along (`period_x`, 0, 0), (`tilt_xy`, `period_y`, 0) and
/// (`tilt_xz`, `tilt_yz`, `period_z`). Start from the default, which is open along every axis. In the plane, the
/// fields that name z stay 0.
///
/// With a tilt, neither it nor any position may lie over a million periods from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PeriodicBox {
    /// The width; 0 leaves the axis open.
    pub period_x: f64,
    /// The height; 0 leaves the axis open, and then there is no `tilt_xy`.
    pub period_y: f64,
    /// The depth; 0 leaves the axis open, and then there is no `tilt_xz` or `tilt_yz`.
    pub period_z: f64,
    /// How far the second vector leans along x.
    pub tilt_xy: f64,
    /// How far the third leans along x.
    pub tilt_xz: f64,
    /// How far the third leans along y.
    pub tilt_yz: f64,
    /// The box's low corner. It says in which image an [`Extent`](crate::Extent) is given.
    pub origin_x: f64,
    /// The same along y. A tilted [wall](crate::Side::WallX) is placed at this height.
    pub origin_y: f64,
    /// The same along z.
    pub origin_z: f64,
}

impl PeriodicBox {
    pub(crate) fn vectors(&self) -> [[f64; 3]; 3] {
        let [x, y, z] = [self.period_x, self.period_y, self.period_z].map(f64::abs);
        [[x, 0.0, 0.0], [self.tilt_xy, y, 0.0], [self.tilt_xz, self.tilt_yz, z]]
    }

    fn check(&self) -> Result<()> {
        for (value, causes) in [
            (self.period_x, ["period_x is negative, NaN or infinite", "period_x is above 1e100"]),
            (self.period_y, ["period_y is negative, NaN or infinite", "period_y is above 1e100"]),
            (self.period_z, ["period_z is negative, NaN or infinite", "period_z is above 1e100"]),
            (self.tilt_xy.abs(), ["tilt_xy is NaN or infinite", "|tilt_xy| is above 1e100"]),
            (self.tilt_xz.abs(), ["tilt_xz is NaN or infinite", "|tilt_xz| is above 1e100"]),
            (self.tilt_yz.abs(), ["tilt_yz is NaN or infinite", "|tilt_yz| is above 1e100"]),
            (self.origin_x.abs(), ["origin_x is NaN or infinite", "|origin_x| is above 1e100"]),
            (self.origin_y.abs(), ["origin_y is NaN or infinite", "|origin_y| is above 1e100"]),
            (self.origin_z.abs(), ["origin_z is NaN or infinite", "|origin_z| is above 1e100"]),
        ] {
            check_length(value, causes)?;
        }
        if self.tilt_xy != 0.0 && self.period_y == 0.0 {
            invalid("tilt_xy must be 0 where period_y is 0")
        } else if (self.tilt_xz != 0.0 || self.tilt_yz != 0.0) && self.period_z == 0.0 {
            invalid("tilt_xz and tilt_yz must be 0 where period_z is 0")
        } else {
            Ok(())
        }
    }
}
