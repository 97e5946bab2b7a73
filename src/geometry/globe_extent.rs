//! The box, centre and radius of gyration of some disks on the globe.

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use super::space::fold;
use super::{Globe, Rect, Shape, padded};
use crate::memory::{Alloc, Buf};

/// For at least one folded disk. The box and the centre are in degrees, as [`Extent`](crate::Extent) has them.
pub(crate) fn extent_on_globe<const D: usize>(
    globe: &Globe,
    disks: impl ExactSizeIterator<Item = Shape<D>> + Clone,
) -> Alloc<(Rect<D>, [f64; D], f64)> {
    let (geodesic, count) = (globe.geodesic(), disks.len());
    let (mut south, mut north, mut spans, mut up) = (90f64, -90f64, Buf::with_capacity(count)?, [0.0; 3]);
    for disk in disks.clone() {
        let (longitude, latitude) = (fold(disk.given[0], 360.0), disk.given[1]);
        let [low, high] = [-1.0, 1.0].map(|sign| sign * furthest_north(&geodesic, sign * latitude, disk.r));
        let has_pole = disk.r > 0.0 && (low == -90.0 || high == 90.0);
        let half = if has_pole { 180.0 } else { furthest_east(&geodesic, latitude, disk.r) };
        (south, north) = (south.min(low), north.max(high));
        // The longitude of a point at a pole means nothing.
        if has_pole || latitude.abs() < 90.0 {
            spans.push([fold(longitude - half, 360.0), 2.0 * half, fold(longitude + half, 360.0)])?;
        }
        let normal = globe.normal(padded(disk.centre)).map(|part| part / globe.radius);
        let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
        up = std::array::from_fn(|axis| up[axis] + normal[axis] / length);
    }
    let ([west, east], centre) = (around_longitudes(&mut spans), Globe::place(up));
    let squares = disks.map(|disk| {
        let distance: f64 = geodesic.inverse(centre[1], centre[0], disk.given[1], fold(disk.given[0], 360.0));
        distance * distance
    });
    let gyration = (squares.sum::<f64>() / count as f64).sqrt();
    Ok((Rect { lo: padded([west, south]), hi: padded([east, north]) }, padded(centre), gyration))
}

/// The highest latitude of a disk.
fn furthest_north(geodesic: &Geodesic, latitude: f64, r: f64) -> f64 {
    if r == 0.0 {
        return latitude;
    }
    let to_pole: f64 = geodesic.inverse(latitude, 0.0, 90.0, 0.0);
    let (end, _) = geodesic.direct(latitude, 0.0, 0.0, r.min(to_pole));
    if r >= to_pole { 90.0 } else { end }
}

/// How many degrees of longitude a disk with no pole reaches from its centre. The radius that reaches furthest
/// heads due east as it ends, so false position finds its azimuth.
fn furthest_east(geodesic: &Geodesic, latitude: f64, r: f64) -> f64 {
    // Each end has an azimuth, and by how much that radius ends south of east.
    let (mut ends, mut last_side, mut furthest) = ([[0.0, -90.0], [180.0, 90.0]], None, 0f64);
    for _ in 0..if r > 0.0 { 64 } else { 0 } {
        let [[low, below], [high, above]] = ends;
        let azimuth = (low * above - high * below) / (above - below);
        let (_, longitude, heading): (f64, f64, f64) = geodesic.direct(latitude, 0.0, azimuth, r);
        let side = usize::from(heading > 90.0);
        (ends[side], furthest) = ([azimuth, heading - 90.0], furthest.max(longitude));
        if (heading - 90.0).abs() < 1e-7 {
            break;
        } else if last_side.replace(side) == Some(side) {
            // The Illinois rule, so that neither end stays put.
            ends[1 - side][1] /= 2.0;
        }
    }
    furthest
}

/// The west and east of the narrowest range that has every span. Each is a west, a width and an east.
fn around_longitudes(spans: &mut [[f64; 3]]) -> [f64; 2] {
    spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let end = |&[west, width, east]: &[f64; 3]| (west + width, east);
    let Some((last, mut east)) = spans.iter().map(end).max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return [0.0; 2];
    };
    // It is all but the widest space between the spans.
    let (mut reached, mut widest, mut range) = (last - 360.0, 0.0, [-180.0, 180.0]);
    for span in spans.iter() {
        if span[0] - reached > widest {
            (widest, range) = (span[0] - reached, [span[0], east]);
        }
        if end(span).0 > reached {
            (reached, east) = end(span);
        }
    }
    // An end on the antimeridian takes the name that does not cross it.
    match range {
        [180.0, east] if east < 180.0 => [-180.0, east],
        [west, -180.0] if west > -180.0 => [west, 180.0],
        range => range,
    }
}
