//! A ring as a polygon that stays valid when its corners are rounded to doubles.
//!
//! The sectors behind the boundary's spans do not overlap, and a short chord stays in its sector, so
//! exact chords never cross. Against rounding, corners move a grain away from whatever they might
//! touch, and those that make a feature thinner than a grain are dropped.

use std::f64::consts::FRAC_PI_4;

use super::disk::{Disk, Disks};
use super::span::Span;
use crate::memory::{Alloc, Buf};

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub at: [f64; 2],
    grain: f64,
}

/// A length well above the rounding error of a point on the circle.
pub(super) fn grain(circle: &Disk) -> f64 {
    (circle.x.abs() + circle.y.abs() + circle.r) * (32.0 * f64::EPSILON) + f64::MIN_POSITIVE
}

/// How many equal chords keep within `tolerance` of a span, or as near as rounding lets them.
pub(super) fn chords(span: &Span, circle: &Disk, tolerance: f64) -> usize {
    let sagitta = (tolerance - 4.0 * grain(circle)).max(4.0 * grain(circle));
    let step = 4.0 * (0.5 * sagitta / circle.r).min(1.0).sqrt().asin();
    (span.sweep() / step.min(FRAC_PI_4)).ceil() as usize
}

/// The point at `radius` from the centre, an angle past the span's start.
pub(super) fn along(span: &Span, circle: &Disk, angle: f64, radius: f64) -> [f64; 2] {
    let ((sin, cos), [x, y]) = (angle.sin_cos(), span.start.normal);
    [circle.x + radius * (x * cos - y * sin), circle.y + radius * (y * cos + x * sin)]
}

/// Where one span hands over to the next, from the circle that gives it more precisely.
pub(super) fn junction(before: &Span, after: &Span, disks: Disks) -> Corner {
    let (a, b) = (disks.get(before.site), disks.get(after.site));
    let (circle, [x, y]) = if a.r < b.r { (a, before.end.normal) } else { (b, after.start.normal) };
    Corner { at: [circle.x + circle.r * x, circle.y + circle.r * y], grain: grain(circle) }
}

/// Twice the triangle's signed area in units of its longest side, which is its least height.
fn height(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    let sides = [[b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]], [a[0] - c[0], a[1] - c[1]]];
    let unit = sides.as_flattened().iter().fold(f64::MIN_POSITIVE, |unit, part| unit.max(part.abs()));
    sides[0][0] / unit * sides[1][1] - sides[0][1] / unit * sides[1][0]
}

/// Whether the middle corner is a repeat, a spike or on the straight.
fn is_idle(before: &Corner, corner: &Corner, after: &Corner) -> bool {
    height(before.at, corner.at, after.at).abs() < 0.5 * corner.grain.min(before.grain).min(after.grain)
}

fn push(corners: &mut Buf<Corner>, next: Corner) -> Alloc {
    while let [.., before, corner] = &**corners
        && is_idle(before, corner, &next)
    {
        corners.pop();
    }
    corners.push(next)
}

/// Fills `corners` and returns the polygon's, of which there are none if it is too small to draw.
pub(super) fn flatten<'a>(
    ring: &[Span],
    is_hole: bool,
    disks: Disks,
    tolerance: f64,
    corners: &'a mut Buf<Corner>,
) -> Alloc<&'a [Corner]> {
    corners.clear();
    for (before, span) in ring.last().into_iter().chain(ring).zip(ring) {
        let Corner { at: [x, y], grain: step } = junction(before, span, disks);
        let ([ax, ay], [bx, by]) = (before.end.normal, span.start.normal);
        // In a cusp the danger is the other side of a thin neck; elsewhere, a near miss outside.
        let away = if ax * bx + ay * by < -0.99 { [ay - by, bx - ax] } else { [-ax - bx, -ay - by] };
        push(corners, Corner { at: [x + 0.5 * step * away[0], y + 0.5 * step * away[1]], grain: step })?;
        let circle = disks.get(span.site);
        let (count, sweep, grain) = (chords(span, circle, tolerance), span.sweep(), grain(circle));
        for i in 1..if circle.r > 4.0 * grain { count } else { 0 } {
            let at = along(span, circle, sweep * i as f64 / count as f64, circle.r - grain);
            push(corners, Corner { at, grain })?;
        }
    }
    let mut kept = &corners[..];
    while let [first, second, ..] = kept
        && let [_, .., before, last] = kept
    {
        if is_idle(before, last, first) {
            kept = &kept[..kept.len() - 1];
        } else if is_idle(last, first, second) {
            kept = &kept[1..];
        } else {
            return Ok(if runs_clockwise(kept) == is_hole { kept } else { &[] });
        }
    }
    Ok(&[])
}

/// By the turn at the leftmost corner.
fn runs_clockwise(corners: &[Corner]) -> bool {
    let count = corners.len();
    let leftmost =
        (1..count).fold(0, |leftmost, i| if corners[i].at < corners[leftmost].at { i } else { leftmost });
    let [before, corner, after] = [count - 1, 0, 1].map(|step| corners[(leftmost + step) % count].at);
    height(before, corner, after) < 0.0
}
