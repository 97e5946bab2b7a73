//! Small batches among equal shapes, which take the grid's shortcuts and link moved shapes early, against the oracle.

use diskconn::testing::{Tuning, tune};
use diskconn::{Kind, Shape3, Space};

use crate::checks::{self, Watcher};
use crate::gas::Gas;
use crate::oracle::Truth;
use crate::scenes::seeds;
use crate::spaces::{AnyIndex, Batch, Edit, centre, moved};

const COUNT: usize = 2000;

/// In eighths, the edits that remove a shape and those that add one. The rest move one.
type Mix = [usize; 2];
const STIRRING: Mix = [1, 1];
/// Tiles at the spot become narrower than a search.
const PILING: Mix = [0, 7];
/// Tiles at the spot are freed.
const CLEARING: Mix = [7, 0];

/// A batch too short for the bulk way. Most of it falls near a spot, so that shapes move beside others that have yet to.
fn edits(gas: &mut Gas, (spot, [removals, arrivals]): (Shape3, Mix), next_id: &mut u64) -> Batch {
    let (space, reach) = (gas.options.space, gas.reach);
    let mut ids = Vec::from_iter(gas.scene.keys().copied());
    let distance = |id: &u64| {
        let [from, to] = [&spot, &gas.scene[id]].map(centre);
        (0..3).map(|axis| (to[axis] - from[axis]).abs()).fold(0.0, f64::max).to_bits()
    };
    ids.sort_by_cached_key(distance);

    let mut batch = Vec::new();
    for _ in 0..gas.dice.pick(&[2, COUNT / 60, COUNT / 60, COUNT / 60]) {
        let among = gas.dice.pick(&[10, 10, 100, ids.len()]);
        let id = ids.remove(gas.dice.below(among));
        // Whole eighths keep a lattice full of ties, and put centres on the borders of cells.
        let (most, choice) = (gas.dice.pick(&[1, 6, 6, 6, 40]), gas.dice.below(8));
        let mut near = |shape| moved(space, shape, |_| gas.dice.whole(most) * reach / 8.0);
        let (id, shape) = if choice < removals {
            (id, None)
        } else if choice < removals + arrivals {
            (std::mem::replace(next_id, *next_id + 1), Some(near(spot)))
        } else {
            (id, Some(near(gas.scene[&id])))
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
    gas.options.track_components = seed % 8 == 6;
    let (index, mut watcher) = (AnyIndex::new(&gas.options).unwrap(), Watcher::default());
    let (mut next_id, mut had_shortcuts, polls_sizes) = (COUNT as u64, false, seed % 8 == 2);
    let mut apply = |batch: Batch, gas: &Gas| {
        index.apply(&batch).unwrap();
        had_shortcuts |= index.has_shortcuts().unwrap();
        if gas.options.track_components {
            watcher.after_batch(&index);
        } else if polls_sizes {
            index.largest().unwrap();
        }
    };
    apply(Batch::from_iter(gas.scene.iter().map(|(&id, &shape)| Edit::Insert(id, shape))), &gas);
    for (round, mix) in [STIRRING, CLEARING, PILING, STIRRING].into_iter().enumerate() {
        let spot = *gas.scene.values().nth(gas.dice.below(COUNT / 2)).unwrap();
        // At last some shapes are larger, and reach past the tiles that the shortcuts would guess.
        if round == 3 {
            let mut larger = gas.scene.clone();
            larger.values_mut().for_each(|shape| shape.r += gas.reach);
            let edits = larger.into_iter().step_by(100).map(|(id, shape)| change(&mut gas, id, Some(shape)));
            apply(Batch::from_iter(edits), &gas);
        }
        for _ in 0..12 {
            apply(edits(&mut gas, (spot, mix), &mut next_id), &gas);
        }
        let truth = Truth::of(&gas.scene, &gas.options);
        checks::partition(&index, &truth);
        if polls_sizes {
            checks::components(&index, &truth);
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
