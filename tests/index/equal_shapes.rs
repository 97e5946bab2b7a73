//! Small batches among equal shapes, which take the grid's shortcuts and link moved shapes early, against the oracle.

use diskconn::testing::{Tuning, tune};
use diskconn::{Kind, Shape3, Space};

use crate::checks;
use crate::gas::Gas;
use crate::oracle::Truth;
use crate::scenes::seeds;
use crate::spaces::{AnyIndex, Batch, Edit, centre, moved};

const COUNT: usize = 2000;

/// A batch too short for the bulk way. Half of it falls among a few neighbours, so that shapes move beside others that
/// have yet to, and tiles fill and empty.
fn edits(gas: &mut Gas, next_id: &mut u64) -> Batch {
    let (space, reach) = (gas.options.space, gas.reach);
    let mut ids = Vec::from_iter(gas.scene.keys().copied());
    let spot = gas.scene[&gas.dice.pick(&ids)];
    let distance = |id: &u64| {
        let [from, to] = [&spot, &gas.scene[id]].map(centre);
        (0..3).map(|axis| (to[axis] - from[axis]).abs()).fold(0.0, f64::max)
    };
    ids.sort_by(|a, b| distance(a).total_cmp(&distance(b)));

    let mut batch = Vec::new();
    for _ in 0..gas.dice.pick(&[1, 5, COUNT / 50, COUNT / 50]) {
        let among = gas.dice.pick(&[30, ids.len()]);
        let id = ids.remove(gas.dice.below(among));
        // Whole eighths keep a lattice full of ties, and put centres on the borders of cells.
        let (most, choice) = (gas.dice.pick(&[1, 4, 4, 40]), gas.dice.below(8));
        let mut near = |shape| moved(space, shape, |_| gas.dice.whole(most) * reach / 8.0);
        let (id, shape) = match choice {
            0 => (id, None),
            1 => (std::mem::replace(next_id, *next_id + 1), Some(near(spot))),
            _ => (id, Some(near(gas.scene[&id]))),
        };
        batch.push(change(gas, id, shape));
    }
    Batch::from_iter(batch)
}

fn change(gas: &mut Gas, id: u64, shape: Option<Shape3>) -> Edit {
    match shape {
        Some(shape) if gas.scene.insert(id, shape).is_some() => Edit::Replace(id, shape),
        Some(shape) => Edit::Insert(id, shape),
        None => gas.scene.remove(&id).map(|_| Edit::Remove(id)).unwrap(),
    }
}

/// Returns whether the grid came to have shortcuts.
fn follow(space: Space, seed: u64) -> bool {
    let mut gas = Gas::new(space, COUNT, seed);
    let kind = gas.dice.pick(&[Kind::Disk, Kind::Disk, Kind::Square]);
    gas.scene.values_mut().for_each(|shape| shape.kind = kind);
    let (index, mut next_id, mut had_shortcuts) = (AnyIndex::new(&gas.options).unwrap(), COUNT as u64, false);
    index.put(gas.scene.iter().map(|(&id, &shape)| (id, shape))).unwrap();
    for step in 1..=48 {
        // For a while one shape differs in kind, and then all are equal again.
        if step == 26 || step == 30 {
            let odd = Shape3 { kind: Kind::Square, ..gas.scene[gas.scene.keys().next().unwrap()] };
            let odd = if step == 26 { odd } else { Shape3 { kind, ..odd } };
            index.apply(&Batch::from_iter([change(&mut gas, u64::from(u16::MAX), Some(odd))])).unwrap();
        }
        index.apply(&edits(&mut gas, &mut next_id)).unwrap();
        had_shortcuts |= index.has_shortcuts().unwrap();
        if step % 12 == 0 {
            checks::partition(&index, &Truth::of(&gas.scene, &gas.options));
        }
    }
    had_shortcuts
}

#[test]
fn small_batches_match_the_oracle() {
    const RUNS: u64 = 8;
    for (seed, space) in seeds().flat_map(|seed| [(seed, Space::Plane), (seed, Space::Volume)]) {
        let with_shortcuts = (RUNS * seed..RUNS * (seed + 1)).filter(|&seed| {
            println!("seed {seed}, {space:?}");
            tune(if seed % 2 == 0 { &Tuning::SMALL } else { &Tuning::SHIPPED });
            follow(space, seed)
        });
        assert!(with_shortcuts.count() > 0);
    }
}

/// Insertions alone go to a union-find. The scene grows outward, so that the shortcuts' cells are fitted many times.
#[test]
fn a_growing_scene_matches_the_oracle() {
    for seed in seeds().flat_map(|seed| 4 * seed..4 * (seed + 1)) {
        let mut gas = Gas::new(Space::Plane, COUNT, seed);
        gas.scene.values_mut().for_each(|shape| *shape = moved(Space::Plane, *shape, |_| -gas.reach));
        let mut shapes = Vec::from_iter(gas.scene.iter().map(|(&id, &shape)| (id, shape)));
        if seed % 2 == 1 {
            shapes.sort_by(|(_, a), (_, b)| a.x.max(a.y).total_cmp(&b.x.max(b.y)));
        }
        let index = AnyIndex::new(&gas.options).unwrap();
        shapes.into_iter().for_each(|shape| index.put([shape]).unwrap());
        checks::partition(&index, &Truth::of(&gas.scene, &gas.options));
    }
}
