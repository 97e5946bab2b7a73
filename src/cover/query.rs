//! Questions about a probe, and the boundary as plain arcs.

use std::f64::consts::TAU;

use super::disk::{Disk, Disks};
use super::edge::Edge;
use super::expose::Exposer;
use super::span::{Left, Span};
use super::union::Union;
use crate::arcs::CircularArc;
use crate::memory::{Alloc, Buf};
use crate::store::Store;

/// A span of some length, as callers see it.
pub(super) fn to_arc(span: &Span, disks: Disks, store: &Store<2>) -> CircularArc {
    let (Disk { x, y, r, slot, .. }, [nx, ny]) = (*disks.get(span.site), span.start.normal);
    let angle = ny.atan2(nx) + 0.0;
    let start = if angle < 0.0 { (angle + TAU) % TAU } else { angle };
    CircularArc { id: store.id(slot), x, y, r, start, sweep: span.sweep().max(f64::MIN_POSITIVE) }
}

pub(super) fn boundary(union: &Union, store: &Store<2>) -> Alloc<Buf<CircularArc>> {
    let (disks, mut arcs) = (Disks::of(&union.disks), Buf::with_capacity(union.edges.len())?);
    let spans = union.edges.iter().map(|(_, edge)| &edge.span).filter(|span| !span.is_point(disks));
    arcs.extend(spans.map(|span| to_arc(span, disks, store)))?;
    Ok(arcs)
}

/// The boundary's arcs that meet a probe, and whether the search asks to be improved.
pub(super) fn touching(union: &Union, store: &Store<2>, probe: &Disk) -> Alloc<(Buf<CircularArc>, bool)> {
    let (disks, mut arcs) = (Disks::of(&union.disks), Buf::new());
    let is_slow = union.edges.offer(&probe.shape(), |_, Edge { span, .. }| {
        let meets = span.meets(probe, disks);
        if meets && !span.is_point(disks) {
            arcs.push(to_arc(span, disks, store))?;
        }
        Ok(meets)
    })?;
    Ok((arcs, is_slow))
}

/// The area of the probe's bare part, by Green's theorem about its centre, and whether the search asks to
/// be improved.
pub(super) fn added_area(union: &Union, probe: &Disk) -> Alloc<(f64, bool)> {
    if probe.r == 0.0 {
        return Ok((0.0, false));
    }
    let disks = Disks { probe: Some(probe), ..Disks::of(&union.disks) };
    let mut exposer = Exposer::default();
    let is_slow = exposer.add(probe, &union.edges, &union.disks, disks)?;
    let own = exposer.fresh.iter().filter(|span| span.site == probe.site);
    let mut twice: f64 = own.map(|span| probe.r * probe.r * span.sweep()).sum();
    for &index in exposer.stale.iter() {
        let span = union.edges.items()[index as usize].span;
        let circle = disks.get(span.site);
        let outside = Span::inside(circle, probe, disks).and_then(|inside| inside.complement());
        let hidden = match outside.map(|outside| span.without(&outside, circle, disks)) {
            Some(Left::Pieces(pieces)) => pieces,
            _ => [Some(span), None],
        };
        for piece in hidden.into_iter().flatten() {
            let [[ax, ay], [bx, by]] = [piece.start.normal, piece.end.normal]
                .map(|[x, y]| [circle.x - probe.x + circle.r * x, circle.y - probe.y + circle.r * y]);
            twice -= ax * by - ay * bx + circle.r * circle.r * beyond_sine(piece.sweep());
        }
    }
    Ok(((0.5 * twice).max(0.0), is_slow))
}

/// θ − sin θ, without cancellation.
fn beyond_sine(angle: f64) -> f64 {
    let squared = angle * angle;
    if angle < 0.02 {
        angle * squared / 6.0 * (1.0 - squared / 20.0 * (1.0 - squared / 42.0))
    } else {
        angle - angle.sin()
    }
}
