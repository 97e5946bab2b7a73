//! What travels, and what a rank holds.

use diskconn::{DistributedIndex, Space};

use crate::scenes::{Rows, Walls, World, brick_of, even_points, expected};
use crate::threads::on_ranks;

/// A regrouped row takes 48 bytes at least, with its answer.
const ROW: usize = 48;

/// For each frame, the most bytes that any rank sends or receives, and the most that any holds.
fn busiest(world: &World, film: &[&[Rows]]) -> Vec<(usize, usize)> {
    let options = world.options(world.link());
    let wanted: Vec<_> = film.iter().map(|ranks| expected(&options, ranks)).collect();
    let counts = on_ranks(film[0].len(), |thread| {
        let index = DistributedIndex::new(thread, &options).unwrap();
        let step = |(ranks, wanted): (&&[Rows], &Vec<_>)| {
            assert!(ranks[thread.rank].put(&index, world.space).unwrap() == wanted[thread.rank]);
            (thread.sent.take().max(thread.received.take()), index.memory_used().unwrap())
        };
        film.iter().zip(&wanted).map(step).collect::<Vec<_>>()
    });
    let most = |step: usize| {
        counts.iter().fold((0, 0), |most, own| (own[step].0.max(most.0), own[step].1.max(most.1)))
    };
    (0..film.len()).map(most).collect()
}

fn in_bricks(world: &World, count: usize, ranks: usize) -> Vec<Rows> {
    even_points(world, count, ranks, |at, _| brick_of(at, world.bricks(ranks)))
}

#[test]
fn where_ranks_own_regions_only_borders_travel() {
    for (space, walls, percent) in [
        (Space::Plane, Walls::Periodic, 4),
        (Space::Plane, Walls::Tilted, 8),
        (Space::Globe, Walls::Open, 10),
        (Space::Volume, Walls::Periodic, 25),
        (Space::Volume, Walls::Tilted, 40),
    ] {
        let world = World::holding(120_000, space, walls);
        let (bytes, _) = busiest(&world, &[&in_bricks(&world, 120_000, 4)])[0];
        assert!(bytes < 30_000 * ROW * percent / 100, "{world:?}: {bytes}");
    }
}

#[test]
fn a_huge_shape_travels_and_those_under_it_stay() {
    let world = World::holding(80_000, Space::Plane, Walls::Open);
    let mut shares = in_bricks(&world, 80_000, 4);
    shares[0].push(0, world.shape([0.2; 3], world.side));
    shares[3].push(80_001, world.shape([0.8; 3], world.side));
    let (bytes, _) = busiest(&world, &[&shares])[0];
    assert!(bytes < 20_000 * ROW / 8, "{bytes}");
}

#[test]
fn shapes_that_drift_over_a_seam_draw_no_others() {
    let world = World::holding(80_000, Space::Plane, Walls::Periodic);
    let mut shares = in_bricks(&world, 80_000, 2);
    for rows in &mut shares {
        rows.shapes.iter_mut().zip([-0.1, 0.1].iter().cycle()).for_each(|(shape, step)| shape[0] += step);
    }
    let (bytes, _) = busiest(&world, &[&shares])[0];
    assert!(bytes < 40_000 * ROW / 25, "{bytes}");
}

#[test]
fn mixed_rows_are_regrouped_for_as_long_as_they_are_mixed() {
    let world = World::holding(80_000, Space::Plane, Walls::Periodic);
    let (owned, mixed) =
        (in_bricks(&world, 80_000, 8), even_points(&world, 80_000, 8, |_, dice| dice.below(8)));
    let strays = even_points(&world, 80_000, 8, |at, dice| match dice.below(50) {
        0 => dice.below(8),
        _ => brick_of(at, world.bricks(8)),
    });
    let steps = busiest(&world, &[&owned, &owned, &mixed, &mixed, &owned, &strays]);
    let (border, share) = steps[1];
    for (bytes, held) in [steps[2], steps[3], steps[5]] {
        assert!(bytes < 10_000 * ROW * 3 / 2 && held < 2 * share, "{steps:?}");
    }
    assert!(steps[4].0 < 3 * border, "{steps:?}");
}

#[test]
fn ids_travel_only_when_they_are_new_and_could_repeat() {
    let world = World::holding(40_000, Space::Plane, Walls::Open);
    let counted = in_bricks(&world, 40_000, 2);
    let (mut scattered, mut apart) = (counted.clone(), counted.clone());
    scattered.iter_mut().flat_map(|rows| &mut rows.ids).for_each(|id| *id *= 1_000_003);
    apart[1].ids.iter_mut().for_each(|id| *id += 1 << 40);
    let bytes: Vec<_> =
        busiest(&world, &[&counted, &apart, &scattered, &scattered]).iter().map(|step| step.0).collect();
    assert!(bytes[2] > 70_000 && [0, 1, 3].iter().all(|&step| bytes[step] < 20_000), "{bytes:?}");
}
