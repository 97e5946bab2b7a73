//! The cover's rings, and the text that it writes. benches/cover.py checks the polygons with GEOS.

mod cover_support;

use std::f64::consts::{PI, TAU};

use cover_support::*;
use diskconn::{CircularArc, Cover, ErrorKind, Format, Shape};

/// Each ring's arcs, and the number of its outer ring.
fn rings(cover: &Cover) -> Vec<(Vec<CircularArc>, usize)> {
    let arcs = cover.rings().unwrap();
    let rings = arcs.chunk_by(|a, b| a.ring == b.ring).zip(0..).map(|(ring, number)| {
        assert!(ring.iter().all(|arc| (arc.ring, arc.outer) == (number, ring[0].outer)));
        (ring.iter().map(|arc| arc.arc).collect(), ring[0].outer as usize)
    });
    rings.collect()
}

/// Labels each disk with the least id among those that it overlaps, directly or not.
fn regions(scene: &Scene) -> std::collections::BTreeMap<u64, u64> {
    let mut labels = std::collections::BTreeMap::new();
    for &first in scene.keys() {
        let mut stack = vec![first];
        while let Some(id) = stack.pop() {
            if *labels.entry(id).or_insert(u64::MAX) > first {
                labels.insert(id, first);
                let a = scene[&id];
                let overlaps = |b: &Shape| (a.x - b.x).powi(2) + (a.y - b.y).powi(2) < (a.r + b.r).powi(2);
                stack.extend(scene.iter().filter(|(_, b)| overlaps(b)).map(|(&id, _)| id));
            }
        }
    }
    labels
}

#[test]
fn rings_close_and_holes_belong_to_their_regions() {
    let mut holes = 0;
    // In these scenes the oracle's overlaps are exact.
    for (&draw, seed) in
        GENERIC.iter().chain(&DEGENERATE[..3]).flat_map(|draw| (0..8).map(move |seed| (draw, seed)))
    {
        history(seed, draw, 30, |cover, scene, _| {
            let (rings, regions, mut seen) = (rings(cover), regions(scene), Vec::new());
            for (number, (arcs, outer)) in rings.iter().enumerate() {
                for (a, b) in arcs.iter().zip(arcs.iter().cycle().skip(1)) {
                    let dx = a.x - b.x + a.r * (a.start + a.sweep).cos() - b.r * b.start.cos();
                    let dy = a.y - b.y + a.r * (a.start + a.sweep).sin() - b.r * b.start.sin();
                    assert!(dx.hypot(dy) < 1e-11 * (a.r + b.r));
                    assert_eq!(regions[&a.id], regions[&rings[*outer].0[0].id]);
                }
                assert_eq!(enclosed(arcs)[0] < 0.0, *outer != number);
                if *outer == number {
                    assert!(!seen.contains(&regions[&arcs[0].id]));
                    seen.push(regions[&arcs[0].id]);
                } else {
                    assert_eq!(rings[number - 1].1, *outer);
                    holes += 1;
                }
            }
        });
    }
    assert!(holes > 300);
}

/// Overlapping disks round a circle.
fn necklace(radius: f64) -> impl Iterator<Item = Shape> {
    let angles = (0..12).map(|i| f64::from(i) * TAU / 12.0);
    angles.map(move |angle| Shape::disk(radius * angle.cos(), radius * angle.sin(), 0.3 * radius))
}

#[test]
fn an_island_in_a_hole_keeps_its_own_hole() {
    let rings = rings(&cover_of([1.0, 10.0, 100.0].into_iter().flat_map(necklace)));
    assert_eq!(rings.iter().map(|ring| ring.1).collect::<Vec<_>>(), [0, 0, 2, 2, 4, 4]);
    assert!(rings.chunks(2).all(|pair| pair[0].0[0].r == pair[1].0[0].r));
}

#[test]
fn tangent_disks_keep_their_own_rings() {
    let rings = rings(&cover_of(
        [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0), (2.0, 2.0)].map(|(x, y)| Shape::disk(x, y, 1.0)),
    ));
    assert_eq!(
        rings.iter().map(|ring| (ring.0.len(), ring.1)).collect::<Vec<_>>(),
        [(1, 0), (1, 1), (1, 2), (1, 3)]
    );
}

/// The points of each innermost bracket of some WKT.
fn point_lists(wkt: &str) -> Vec<Vec<[f64; 2]>> {
    let point =
        |text: &str| <[&str; 2]>::from(text.split_once(' ').unwrap()).map(|part| part.parse().unwrap());
    wkt.split('(').filter_map(|part| Some(part.split_once(')')?.0.split(',').map(point).collect())).collect()
}

#[test]
fn polygons_are_closed_simple_and_within_tolerance() {
    // Whether the line through a and b has c strictly on one side and d on the other.
    let parts = |[a, b]: [[f64; 2]; 2], ends: [[f64; 2]; 2]| {
        let [c, d] = ends.map(|p| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]));
        c * d < 0.0
    };
    for (&draw, seed) in
        GENERIC.iter().chain(&DEGENERATE[..5]).flat_map(|draw| (0..2).map(move |seed| (draw, seed)))
    {
        history(seed, draw, 15, |cover, scene, dice| {
            let largest = scene.values().fold(1e-9, |largest, disk| disk.r.max(largest));
            let tolerance = largest * dice.pick(&[1.0, 0.01]);
            let polygons = point_lists(&cover.to_text(Format::Wkt { tolerance }).unwrap());
            assert!(polygons.iter().all(|points| points.len() > 3 && points.first() == points.last()));
            let sides: Vec<_> =
                polygons.iter().flat_map(|points| points.windows(2)).map(|s| [s[0], s[1]]).collect();
            let (arcs, mut area) = (cover.boundary().unwrap(), 0.0);
            for (i, &[a, b]) in sides.iter().enumerate() {
                assert!(
                    sides[..i]
                        .iter()
                        .all(|&side| side[0] != a && !(parts(side, [a, b]) && parts([a, b], side)))
                );
                let (x, y) = (a[0].midpoint(b[0]), a[1].midpoint(b[1]));
                assert!(arcs.iter().any(|arc| distance(arc, x, y) <= tolerance));
                area += (x - arcs[0].x) * (b[1] - a[1]);
            }
            let [true_area, perimeter] = measures(cover);
            assert!((0.0..=tolerance * perimeter).contains(&(true_area - area)));
        });
    }
}

#[test]
fn geojson_holds_the_same_polygons_as_wkt() {
    let cover = cover_of([1.0, 10.0].into_iter().flat_map(necklace));
    let (wkt, json) = (Format::Wkt { tolerance: 0.01 }, Format::GeoJson { tolerance: 0.01 });
    let ring = |points: &Vec<[f64; 2]>| format!("{points:?}").replace(' ', "");
    let [a, b, c, d] = &point_lists(&cover.to_text(wkt).unwrap()).iter().map(ring).collect::<Vec<_>>()[..]
    else {
        panic!("two regions with a hole each");
    };
    let expected = format!(r#"{{"type":"MultiPolygon","coordinates":[[{a},{b}],[{c},{d}]]}}"#);
    assert_eq!(cover.to_text(json).unwrap(), expected);
}

#[test]
fn curves_are_true_arcs() {
    let cover = cover_of(necklace(2.0).chain([Shape::disk(0.0, 0.0, 0.5)]));
    let text = cover.to_text(Format::WktCurves).unwrap();
    assert!(text.starts_with("MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (") && text.ends_with(")))"));
    assert_eq!([text.matches("CURVEPOLYGON").count(), text.matches("CIRCULARSTRING").count()], [2, 3]);
    let mut length = 0.0;
    for points in point_lists(&text) {
        assert!(points.len() % 2 == 1 && points.first() == points.last());
        for arc in points.windows(3).step_by(2) {
            let apart = |i: usize, j: usize| (arc[i][0] - arc[j][0]).hypot(arc[i][1] - arc[j][1]);
            let quarter = (apart(0, 2) / (apart(0, 1) + apart(1, 2))).acos();
            length += 2.0 * apart(0, 1) * quarter / quarter.sin();
        }
    }
    assert_near([length], [cover.perimeter().unwrap()], 1e-9);
}

#[test]
fn a_picture_fills_its_frame_with_y_upwards() {
    let text = cover_of([Shape::disk(1e6, 1e6, 2.0)]).to_text(Format::Svg).unwrap();
    assert!(text.contains(r#"viewBox="0 0 1000.0 1000.0""#) && text.ends_with("Z\"/>\n</svg>\n"));
    let second =
        format!("M1000.0 500.0A500.0 500.0 0 0 0 250.0 {:.2}", 500.0 - 500.0 * (PI / 3.0).sin() - 0.005);
    assert!(text.contains(&second), "{text}");
}

#[test]
fn nothing_and_specks_are_written_as_empty() {
    for cover in [cover_of([]), cover_of([Shape::disk(0.0, 0.0, 0.0), Shape::disk(1e9, 0.0, 1e-9)])] {
        assert_eq!(cover.to_text(Format::Wkt { tolerance: 1.0 }).unwrap(), "MULTIPOLYGON EMPTY");
        assert_eq!(cover.to_text(Format::WktCurves).unwrap(), "MULTISURFACE EMPTY");
        assert!(cover.to_text(Format::GeoJson { tolerance: 1.0 }).unwrap().ends_with(":[]}"));
        assert!(!cover.to_text(Format::Svg).unwrap().contains("NaN"));
    }
}

#[test]
fn a_tolerance_too_fine_to_write_is_refused() {
    let cover = cover_of((0..1000).map(|i| Shape::disk(f64::from(i), 0.0, 0.4)));
    assert_eq!(cover.to_text(Format::Wkt { tolerance: 1e-30 }).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
