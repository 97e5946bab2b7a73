//! Every query, compared with the oracle.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use diskconn::{ErrorKind, Event, EventKind, Options, Shape3, Side3, Space};

use crate::extents;
use crate::oracle::{Scene, Truth, touch, touches_wall};
use crate::scenes::{Dice, History};
use crate::spaces::{AnyIndex, axes, centre};

pub fn partition(index: &AnyIndex, truth: &Truth) {
    index.validate().unwrap();
    assert_eq!(index.len().unwrap(), truth.ids.len());
    assert!(index.labels(truth.ids.iter().copied()).unwrap() == truth.labels, "the labels differ");
    assert_eq!(index.component_count().unwrap(), truth.members.len());
    // A few ids take another way.
    let few: Vec<u64> = truth.ids.iter().copied().step_by(20).collect();
    let labels = index.labels(few.iter().copied()).unwrap();
    for (a, b) in (0..few.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert_eq!(labels[a] == labels[b], truth.label(few[a]) == truth.label(few[b]));
    }
}

pub fn components(index: &AnyIndex, truth: &Truth) {
    let listed = index.components().unwrap();
    assert!(listed.is_sorted_by_key(|component| std::cmp::Reverse(component.size)));
    assert_eq!(index.largest().unwrap(), listed.first().copied());
    let labels: HashSet<_> = listed.iter().map(|component| truth.label(component.member)).collect();
    assert_eq!((labels.len(), listed.len()), (truth.members.len(), truth.members.len()));
    for component in listed {
        let members = &truth.members[truth.label(component.member)];
        assert_eq!(component.size, members.len());
        assert_eq!(index.component_of(members[members.len() / 2]).unwrap(), component.id);
    }
}

pub fn one_component(index: &AnyIndex, truth: &Truth, history: &mut History, options: &Options) {
    let (Some(a), Some(other)) = (history.some_id(), history.some_id()) else { return };
    component_of(index, truth, (&history.scene, &mut history.dice), [a, other], options);
}

/// Checks the component of `a`, and paths from it.
pub fn component_of(
    index: &AnyIndex,
    truth: &Truth,
    (scene, dice): (&Scene, &mut Dice),
    [a, other]: [u64; 2],
    options: &Options,
) {
    let members = &truth.members[truth.label(a)];
    let mut listed = index.members(a).unwrap();
    listed.sort_unstable();
    assert_eq!(&listed, members);
    assert_eq!(index.component_size(a).unwrap(), members.len());
    assert_eq!(index.wraps(a).unwrap(), truth.wraps[truth.label(a)]);
    for b in [other, dice.pick(members)] {
        let (path, connected) = (index.path(a, b).unwrap(), truth.label(a) == truth.label(b));
        assert_eq!(index.connected_pairs([(a, b), (b, b)]).unwrap(), [connected, true]);
        assert_eq!((path.first(), path.last()), if connected { (Some(&a), Some(&b)) } else { (None, None) });
        assert!(path.windows(2).all(|pair| touch(&scene[&pair[0]], &scene[&pair[1]], options)));
        assert_eq!(path.iter().collect::<HashSet<_>>().len(), path.len());
    }
    if truth.wraps[truth.label(a)] != [false; 3] {
        return assert_eq!(index.extent(a).unwrap_err().kind(), ErrorKind::Unsupported);
    }
    let extent = index.extent(a).unwrap();
    if options.space == Space::Globe {
        extents::on_globe(extent, &Vec::from_iter(members.iter().map(|id| scene[id])), options);
    } else {
        let laid_out = members.iter().map(|id| (truth.unwrapped[truth.position[id]], scene[id].r));
        extents::in_box(extent, &Vec::from_iter(laid_out), options);
    }
}

pub fn probes(index: &AnyIndex, truth: &Truth, history: &mut History, options: &Options) {
    let (probe, far) = (history.shape(), history.shape());
    let on = |side: Side3| -> Vec<u64> {
        let touches = |shape: &Shape3| match side {
            Side3::Shape(probe) => touch(shape, &probe, options),
            Side3::WallX(x) => touches_wall(shape, (0, x), options),
            Side3::WallY(y) => touches_wall(shape, (1, y), options),
            Side3::WallZ(z) => touches_wall(shape, (2, z), options),
            _ => unreachable!(),
        };
        history.scene.iter().filter(|(_, shape)| touches(shape)).map(|(&id, _)| id).collect()
    };
    let (hits, mut listed) = (on(Side3::Shape(probe)), index.touching(&probe).unwrap());
    listed.sort_unstable();
    assert_eq!(listed, hits);
    for one in
        [index.any_touching(&probe).unwrap(), index.sample_touching(&probe, hits.len() as u64).unwrap()]
    {
        assert!(one.map_or(hits.is_empty(), |id| hits.contains(&id)));
    }
    for axis in 0..axes(options.space) {
        let wall = [Side3::WallX, Side3::WallY, Side3::WallZ][axis](centre(&far)[axis] + far.r);
        let other = if options.space == Space::Globe { Side3::Shape(far) } else { wall };
        let [first, second] =
            if axis == 1 { [Side3::Shape(probe), other] } else { [other, Side3::Shape(probe)] };
        let reached: HashSet<_> = on(second).into_iter().map(|id| truth.label(id)).collect();
        let spanning: Vec<_> =
            on(first).into_iter().filter(|&id| reached.contains(&truth.label(id))).collect();
        assert!(
            index.spanning(first, second).unwrap().map_or(spanning.is_empty(), |id| spanning.contains(&id))
        );
    }
}

/// Follows a tracked index, and checks that each batch's events are the change in its lasting ids.
#[derive(Default)]
pub struct Watcher {
    before: HashMap<u64, u64>,
    ended: HashSet<u64>,
    batch: u64,
}

impl Watcher {
    pub fn after_batch(&mut self, index: &AnyIndex) {
        let after = index.shapes().unwrap().map(|(id, _)| (id, index.component_of(id).unwrap()));
        self.compare(after.collect(), index.component_count().unwrap(), index.poll_events().unwrap());
    }

    /// From each shape's lasting id after a batch, the number of components, and the batch's events.
    pub fn compare(&mut self, after: HashMap<u64, u64>, count: usize, events: Vec<Event>) {
        self.batch += 1;
        let [old, new] = [&self.before, &after].map(|ids| ids.values().copied().collect::<BTreeSet<u64>>());
        assert_eq!(new.len(), count);
        let mut flows = BTreeMap::new();
        for (from, to) in after.iter().filter_map(|(id, &to)| Some((*self.before.get(id)?, to))) {
            *flows.entry((from, to)).or_insert(0) += 1;
        }
        let mut expected: Vec<_> =
            new.difference(&old).map(|&id| (EventKind::Created as u8, id, id)).collect();
        expected.extend(old.difference(&new).map(|&id| (EventKind::Ended as u8, id, id)));
        let (mut most_out, mut most_in) = (HashMap::new(), HashMap::new());
        for (&(from, _), &count) in &flows {
            most_out.entry(from).and_modify(|most: &mut i32| *most = count.max(*most)).or_insert(count);
        }
        for (&(from, to), &count) in &flows {
            let tied =
                flows.range((from, 0)..=(from, u64::MAX)).filter(|&(_, &other)| other == count).count() > 1;
            if count == most_out[&from] && !tied {
                most_in.entry(to).and_modify(|most: &mut i32| *most = count.max(*most)).or_insert(count);
            }
            if from != to {
                expected.push((
                    if new.contains(&from) { EventKind::Split } else { EventKind::Merged } as u8,
                    from,
                    to,
                ));
            }
        }
        for id in old.intersection(&new) {
            assert_eq!(flows[&(*id, *id)], most_out[id], "an id did not stay with the largest piece");
        }
        for (to, most) in most_in {
            assert!(
                flows.get(&(to, to)).is_some_and(|&kept| kept >= most),
                "a merge did not keep the largest part's id"
            );
        }
        assert!(events.iter().all(|event| event.batch == self.batch));
        let mut got: Vec<_> =
            events.iter().map(|event| (event.kind as u8, event.source, event.target)).collect();
        got.sort_unstable();
        expected.sort_unstable();
        assert_eq!(got, expected);
        assert!(new.iter().all(|id| !self.ended.contains(id)), "an id came back");
        self.ended.extend(old.difference(&new));
        self.before = after;
    }
}
