//! The boundary as WKT, GeoJSON or SVG.

use std::f64::consts::PI;
use std::fmt::{self, Write};

use super::disk::Disks;
use super::polygon::{along, chords, flatten, grain, junction};
use super::rings::Rings;
use super::span::Span;
use super::union::Union;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf};

/// The most corners that polygon output may have.
const MAX_CORNERS: usize = 100_000_000;

/// A way to write a [`Cover`](super::Cover) down.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// A WKT `MULTISURFACE` of `CURVEPOLYGON`s, with true arcs.
    WktCurves,
    /// A WKT `MULTIPOLYGON`.
    Wkt {
        /// How far a polygon's side may lie inside its arc.
        tolerance: f64,
    },
    /// A GeoJSON `MultiPolygon` geometry.
    GeoJson {
        /// How far a polygon's side may lie inside its arc.
        tolerance: f64,
    },
    /// An SVG picture with true arcs. Larger y is higher up.
    Svg,
}

#[derive(Default)]
struct Text(Buf<u8>);

impl Text {
    fn put(&mut self, piece: &str) -> Alloc {
        self.0.extend_from_slice(piece.as_bytes())
    }

    /// Serves `write!`, for pieces of up to a few hundred bytes.
    fn write_fmt(&mut self, piece: fmt::Arguments) -> Alloc {
        struct Reserved<'a>(&'a mut Text);
        impl Write for Reserved<'_> {
            fn write_str(&mut self, piece: &str) -> fmt::Result {
                self.0.put(piece).map_err(|_| fmt::Error)
            }
        }
        self.0.reserve(512)?;
        Reserved(self).write_fmt(piece).expect("room was reserved");
        Ok(())
    }
}

/// The punctuation of a list of regions, each a list of rings, each a list of points.
struct Syntax {
    empty: &'static str,
    whole: [&'static str; 2],
    region: [&'static str; 2],
    ring: [&'static str; 2],
    point: [&'static str; 3],
}

const WKT: Syntax = Syntax {
    empty: "MULTIPOLYGON EMPTY",
    whole: ["MULTIPOLYGON (", ")"],
    region: ["(", ")"],
    ring: ["(", ")"],
    point: ["", " ", ""],
};
const WKT_CURVES: Syntax = Syntax {
    empty: "MULTISURFACE EMPTY",
    whole: ["MULTISURFACE (", ")"],
    region: ["CURVEPOLYGON (", ")"],
    ring: ["CIRCULARSTRING (", ")"],
    ..WKT
};
const GEOJSON: Syntax = Syntax {
    empty: r#"{"type":"MultiPolygon","coordinates":[]}"#,
    whole: [r#"{"type":"MultiPolygon","coordinates":["#, "]}"],
    region: ["[", "]"],
    ring: ["[", "]"],
    point: ["[", ",", "]"],
};

pub(super) fn write(union: &Union, format: Format) -> Result<String> {
    let (disks, rings, mut text) = (Disks::of(&union.disks), Rings::of(union)?, Text::default());
    match format {
        Format::Wkt { tolerance } | Format::GeoJson { tolerance } => {
            check_tolerance(&rings, disks, tolerance)?;
            let syntax = if matches!(format, Format::Wkt { .. }) { &WKT } else { &GEOJSON };
            let mut corners = Buf::new();
            write_regions(&mut text, &rings, syntax, |ring, is_hole, points| {
                points.extend(flatten(ring, is_hole, disks, tolerance, &mut corners)?.iter().map(|c| c.at))
            })?;
        }
        Format::WktCurves => {
            write_regions(&mut text, &rings, &WKT_CURVES, |ring, _, points| {
                bends(ring, disks, |bend| points.extend_from_slice(&[bend.start, bend.middle]))?;
                points.truncate(if points.len() < 4 { 0 } else { points.len() });
                Ok(())
            })?;
        }
        Format::Svg => write_svg(&mut text, &rings, disks)?,
    }
    Ok(String::from_utf8(text.0.into_vec()).expect("the text is ASCII"))
}

fn check_tolerance(rings: &Rings, disks: Disks, tolerance: f64) -> Result<()> {
    let corners = rings.spans.iter().map(|span| chords(span, disks.get(span.site), tolerance));
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        Err(Error::new(ErrorKind::InvalidArgument, "the tolerance is not a positive, finite number"))
    } else if corners.fold(0, usize::saturating_add) > MAX_CORNERS {
        Err(Error::new(ErrorKind::LimitExceeded, "at this tolerance there are over 100,000,000 corners"))
    } else {
        Ok(())
    }
}

/// `trace` lists a ring's points without repeating the first, or none to leave the ring out.
fn write_regions(
    text: &mut Text,
    rings: &Rings,
    syntax: &Syntax,
    mut trace: impl FnMut(&[Span], bool, &mut Buf<[f64; 2]>) -> Alloc,
) -> Alloc {
    let mut points = Buf::new();
    for region in rings.regions() {
        for ring in region {
            points.clear();
            trace(&rings.spans[ring.spans.clone()], ring.is_hole, &mut points)?;
            match (points.is_empty(), ring.is_hole) {
                (true, true) => continue,
                (true, false) => break,
                (false, true) => text.put(",")?,
                (false, false) if text.0.is_empty() => {
                    write!(text, "{}{}", syntax.whole[0], syntax.region[0])?
                }
                (false, false) => write!(text, "{},{}", syntax.region[1], syntax.region[0])?,
            }
            let ([open, between, close], mut lead) = (syntax.point, syntax.ring[0]);
            for [x, y] in points.iter().chain(points.first()) {
                write!(text, "{lead}{open}{x:?}{between}{y:?}{close}")?;
                lead = ",";
            }
            text.put(syntax.ring[1])?;
        }
    }
    if text.0.is_empty() {
        text.put(syntax.empty)
    } else {
        write!(text, "{}{}", syntax.region[1], syntax.whole[1])
    }
}

/// An arc that ends where the next one starts.
struct Bend {
    start: [f64; 2],
    middle: [f64; 2],
    r: f64,
}

/// Cuts a ring into arcs well short of a half circle, and skips those whose points would coincide.
fn bends(ring: &[Span], disks: Disks, mut visit: impl FnMut(Bend) -> Alloc) -> Alloc {
    for (before, span) in ring.last().into_iter().chain(ring).zip(ring) {
        let (circle, sweep) = (disks.get(span.site), span.sweep());
        let count = if sweep * circle.r > grain(circle) { (sweep / (0.75 * PI)).ceil() as u32 } else { 0 };
        let point = |step: f64| along(span, circle, sweep * step / f64::from(count), circle.r);
        for i in 0..count {
            let start = if i == 0 { junction(before, span, disks).at } else { point(i.into()) };
            visit(Bend { start, middle: point(f64::from(i) + 0.5), r: circle.r })?;
        }
    }
    Ok(())
}

/// Renderers work in single precision, so the picture is moved and scaled to a side of 1000.
fn write_svg(text: &mut Text, rings: &Rings, disks: Disks) -> Alloc {
    let circles = rings.spans.iter().map(|span| disks.get(span.site));
    let boxes = circles.map(|circle| Rect::point([circle.x, circle.y]).grown(circle.r));
    let Rect { lo, hi } = boxes.reduce(|a, b| a.union(&b)).unwrap_or(Rect { lo: [0.0; 2], hi: [1.0; 2] });
    let side = (hi[0] - lo[0]).max(hi[1] - lo[1]);
    let scaled = |length: f64| (length / side * 1000.0) as f32;
    let place = |[x, y]: [f64; 2]| (scaled(x - lo[0]), scaled(hi[1] - y));
    let (width, height) = place([hi[0], lo[1]]);
    writeln!(text, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:?} {height:?}">"#)?;
    let mut arcs = Buf::new();
    for region in rings.regions() {
        text.put(r#"<path fill="steelblue" d=""#)?;
        for ring in region {
            arcs.clear();
            bends(&rings.spans[ring.spans.clone()], disks, |bend| {
                arcs.push((place(bend.start), scaled(bend.r)))
            })?;
            let Some(&((x, y), _)) = arcs.first() else { continue };
            write!(text, "M{x:?} {y:?}")?;
            for ((_, r), ((x, y), _)) in arcs.iter().zip(arcs.iter().cycle().skip(1)) {
                write!(text, "A{r:?} {r:?} 0 0 0 {x:?} {y:?}")?;
            }
            text.put("Z")?;
        }
        text.put("\"/>\n")?;
    }
    text.put("</svg>\n")
}
