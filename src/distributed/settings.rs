//! What must be the same on every rank.

use super::error::{Outcome, Stop};
use super::mail::Plain;
use super::team::Team;
use crate::error::{Error, ErrorKind};
use crate::options::{Options, PeriodicBox};

pub(super) fn compare_options(team: &mut Team, options: &Options) -> Outcome {
    let &Options { space, gap, globe_radius, globe_flattening, .. } = options;
    let values = [f64::from(space as u8), gap, globe_radius, globe_flattening];
    compare(team, values, "the space, the gap and the globe must be the same on every rank")?;
    compare_boxes(team, &options.resolved_box())
}

pub(super) fn compare_boxes(team: &mut Team, own: &PeriodicBox) -> Outcome {
    let values = [
        [own.period_x, own.period_y, own.period_z],
        [own.tilt_xy, own.tilt_xz, own.tilt_yz],
        [own.origin_x, own.origin_y, own.origin_z],
    ];
    compare(team, values, "the box must be the same on every rank")
}

/// The values have been checked, so none is NaN.
fn compare<T: Plain + PartialEq>(team: &mut Team, own: T, cause: &'static str) -> Outcome {
    if team.gather(&own)?.iter().all(|other| *other == own) {
        Ok(())
    } else {
        Err(Stop::Together(Error::new(ErrorKind::InvalidArgument, cause)))
    }
}
