use std::array::from_fn;

use super::tree::KINDS;
use super::*;
use crate::memory::Meter;
use crate::shape::{Kind, Shape as Flat};
use crate::testing::work;

/// Draws a shape of the crowd if `gap` is None, and otherwise a probe about that far from it.
type Family = fn(&mut Random, Option<f64>) -> Flat;

fn slanted(along: f64, off: f64, r: f64, kind: Kind) -> Flat {
    Flat { x: 0.8 * along - 0.6 * off, y: 0.6 * along + 0.8 * off, r, kind }
}

fn polar(angle: f64, distance: f64, r: f64) -> Flat {
    Flat::disk(distance * angle.cos(), distance * angle.sin(), r)
}

/// The square whose corner is at (x, y), and which lies below and left of it if `side` is −1.
fn cornered(Flat { x, y, .. }: Flat, r: f64, side: f64) -> Flat {
    Flat::square(x + side * r, y + side * r, r)
}

fn size(random: &mut Random) -> f64 {
    0.5 + 0.2 * random.unit()
}

/// Crowds that each probe misses by `gap` or a little more.
const NEAR_MISSES: [(&str, Family); 10] = [
    ("lines", |g, gap| slanted(0.3 * g.unit(), gap.map_or(0.0, |gap| 1.0 + gap), 0.5, Kind::Disk)),
    ("arcs", |g, gap| polar(g.unit(), gap.map_or(0.3, |gap| 1.3 + gap), 0.5)),
    ("unequal disks on a tangent", |g, gap| {
        let r = size(g);
        slanted(0.3 * g.unit(), gap.map_or(-r, |gap| r + gap), r, Kind::Disk)
    }),
    ("unequal disks on a circle", |g, gap| {
        let r = size(g);
        polar(0.3 * g.unit(), gap.map_or(1.0 - r, |gap| 1.0 + r + gap), r)
    }),
    ("unequal disks on lines", |g, gap| {
        slanted(0.3 * g.unit(), gap.map_or(0.0, |gap| 1.4 + gap), gap.map_or(size(g), |_| 0.7), Kind::Disk)
    }),
    ("stairs", |g, gap| {
        let corner = slanted(0.3 * g.unit(), gap.unwrap_or(0.0), 0.0, Kind::Disk);
        cornered(Flat { x: -corner.x, ..corner }, 0.5, gap.map_or(-1.0, |_| 1.0))
    }),
    ("unequal squares on an arc", |g, gap| {
        cornered(
            polar(0.5 + 0.3 * g.unit(), 1.0 + gap.unwrap_or(0.0), 0.0),
            size(g),
            gap.map_or(-1.0, |_| 1.0),
        )
    }),
    ("disks against squares", |g, gap| {
        let (angle, r) = (0.5 + 0.3 * g.unit(), size(g));
        gap.map_or(cornered(polar(angle, 1.0, 0.0), r, -1.0), |gap| polar(angle, 1.0 + r + gap, r))
    }),
    ("squares against disks", |g, gap| {
        let (angle, r) = (0.5 + 0.3 * g.unit(), size(g));
        gap.map_or(polar(angle, 1.0 - r, r), |gap| cornered(polar(angle, 1.0 + gap, 0.0), r, 1.0))
    }),
    ("copies", |g, gap| gap.map_or(Flat::disk(0.0, 0.0, 0.5), |gap| polar(6.0 * g.unit(), 1.0 + gap, 0.5))),
];

const CLOUDS: [Family; 3] = [
    |g, gap| {
        let (spread, kind) = (gap.map_or(0.3, |_| 3.0), [Kind::Disk, Kind::Square][g.below(2)]);
        Flat { x: spread * (g.unit() - 0.5), y: spread * (g.unit() - 0.5), r: size(g), kind }
    },
    |g, gap| {
        let (steps, kind) = (gap.map_or(2, |_| 12), [Kind::Disk, Kind::Square][g.below(2)]);
        let [x, y] = [(); 2].map(|()| (g.below(2 * steps) as f64 - steps as f64) / 8.0);
        Flat { x, y, r: 0.5 + g.below(2) as f64 / 8.0, kind }
    },
    |g, gap| Flat::disk(gap.map_or(0.0, |_| g.below(2) as f64), 0.0, 0.0),
];

/// In a volume, the shape's plane lies on the axes from `first` on, at some `depth` along the third.
fn lift<const D: usize>(Flat { x, y, r, kind }: Flat, first: usize, depth: f64) -> Shape<D> {
    Shape::new(from_fn(|axis| [x, y, depth][(axis + D - first % D) % D]), r, kind)
}

/// Half of all shapes stay in the plane, where they keep their near ties.
fn depth<const D: usize>(random: &mut Random) -> f64 {
    if D == 2 || random.below(2) == 0 { 0.0 } else { 0.4 * (random.unit() - 0.5) }
}

/// The shape, as the image of one that lies a period back.
fn a_period_back<const D: usize>(space: &Space<D>, shape: Shape<D>) -> Probe<D> {
    let centre = from_fn(|axis| shape.centre[axis] - space.period[axis]);
    Probe {
        shape: Shape { centre, ..shape },
        shift: Shift(space.period.map(|period| i8::from(period > 0.0))),
    }
}

fn disk<const D: usize>(x: f64, y: f64, r: f64) -> Shape<D> {
    lift(Flat::disk(x, y, r), 0, 0.0)
}

/// Makes a test for each dimension from a generic function.
macro_rules! in_both_dimensions {
    ($($name:ident),*) => {
        mod plane { $(#[test] fn $name() { super::$name::<2>() })* }
        mod volume { $(#[test] fn $name() { super::$name::<3>() })* }
    };
}

in_both_dimensions!(
    agrees_with_a_scan_at_every_scale,
    copies_are_counted_and_ruled_out_at_once,
    survivors_keep_their_lanes_as_the_crowd_shrinks_and_grows,
    hidden_members_escape_only_their_keys,
    a_surrounded_probe_costs_no_more_in_a_crowd_ten_times_as_large,
    clearances_agree_with_a_scan_at_every_scale
);

const KEYS: Key = 3;

/// A crowd beside the list that it should equal.
#[derive(Default)]
struct Pair<const D: usize> {
    crowd: Crowd<D>,
    list: Vec<Member<D>>,
    /// Lanes, with the keys that they are hidden from.
    hidden: Vec<(u32, Key)>,
}

impl<const D: usize> Pair<D> {
    fn add(&mut self, slot: u32, shape: Shape<D>, pushes: bool) {
        let lane =
            if pushes { self.crowd.push(slot, shape) } else { self.crowd.insert(slot, shape) }.unwrap();
        self.list.push(Member { lane, slot, shape });
    }

    fn remove(&mut self, index: usize) {
        let lane = self.list.remove(index).lane;
        self.hidden.retain(|entry| entry.0 != lane);
        self.crowd.remove(lane).unwrap();
        assert_eq!(self.crowd.member(lane), None);
    }

    /// Adds a shape that is drawn, or else removes a random member.
    fn step(&mut self, grows: bool, random: &mut Random, draw: impl Fn(&mut Random) -> Shape<D>) {
        if grows {
            self.add(random.below(1 << 20) as u32, draw(random), false);
        } else {
            self.remove(random.below(self.list.len()));
        }
    }

    /// Hides a member from a key, or shows it.
    fn toggle(&mut self, space: &Space<D>, index: usize, key: Key) {
        let (lane, before) = (self.list[index].lane, self.hidden.len());
        self.hidden.retain(|&entry| entry != (lane, key));
        let hides = self.hidden.len() == before;
        self.hidden.extend(hides.then_some((lane, key)));
        self.crowd.set_hidden(lane, key, hides).unwrap();
        self.crowd.adapt(space).unwrap();
    }

    fn check_members(&self, random: &mut Random) {
        let Self { crowd, list, .. } = self;
        crowd.validate();
        assert_eq!(crowd.len(), list.len());
        assert!(
            crowd.members().count() == list.len() && crowd.members().all(|member| list.contains(&member))
        );
        assert_eq!(crowd.least_slot(), list.iter().map(|member| member.slot).min().unwrap_or(u32::MAX));
        let lanes: Vec<u32> =
            std::iter::successors(crowd.lanes_from(0).1, |lane| crowd.lanes_from(lane + 1).1).collect();
        assert!(lanes.iter().rev().zip(1..).all(|(&lane, count)| crowd.lanes_from(lane).0 == count));
        assert!(list.iter().all(|member| lanes.binary_search(&member.lane).is_ok()));
        for &member @ Member { lane, shape: Shape { centre, r, .. }, .. } in list {
            assert_eq!(crowd.member(lane), Some(member));
            assert!(crowd.bounds().holds(&Rect { lo: centre.map(|x| x - r), hi: centre.map(|x| x + r) }));
        }
        if !list.is_empty() {
            let drawn = crowd.random_member(random);
            assert_eq!(crowd.member(drawn.lane), Some(drawn));
        }
    }

    fn check_probe(&self, space: &Space<D>, probe: &Probe<D>) {
        let touching = self.list.iter().filter(|member| space.touches(probe, &member.shape));
        let mut expected: Vec<u32> = touching.map(|member| member.lane).collect();
        let any = self.crowd.any_touching(space, probe);
        assert!(any.map_or(expected.is_empty(), |member| expected.contains(&member.lane)), "{probe:?}");
        for key in (0..KEYS).filter(|_| !self.hidden.is_empty()) {
            let is_visible = |lane: &u32| !self.hidden.contains(&(*lane, key));
            let is_free = |lane: u32| is_visible(&lane) && lane.is_multiple_of([1, 3, 200][key as usize]);
            let search = FreeSearch { key, turns: expected.len() as u64, steps: 48 };
            match self.crowd.any_free(space, probe, search, is_free) {
                Free::Lane(lane) => assert!(expected.contains(&lane) && is_free(lane)),
                Free::Nobody => assert!(!expected.iter().any(is_visible)),
                Free::Taken(lane) => {
                    assert!(expected.contains(&lane) && is_visible(&lane));
                    assert!(!expected.iter().any(|&lane| is_free(lane)));
                }
                Free::Blocked(lane) => {
                    assert!(expected.contains(&lane) && is_visible(&lane) && !is_free(lane))
                }
            }
        }
        assert_eq!(count_touching(&self.crowd, space, probe, Candidates::All), expected.len());
        let mut found = crate::memory::Buf::new();
        self.crowd.each_touching(space, probe, |member| found.push(member.lane)).unwrap();
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(*found, expected);
    }

    fn check_holder(&self, rect: &Rect<D>) {
        let holds = |&Member { shape: Shape { centre, r, kind, .. }, .. }: &Member<D>| {
            let reach = (0..D).map(|axis| (rect.hi[axis] - centre[axis]).max(centre[axis] - rect.lo[axis]));
            reach.fold(0.0, if kind == Kind::Disk { f64::hypot } else { f64::max }) < 0.999 * r
        };
        let holder = self.crowd.holder(rect, holds);
        assert_eq!(holder.is_some(), self.list.iter().any(holds));
        assert!(holder.is_none_or(|holder| self.list.contains(&holder) && holds(&holder)));
    }
}

/// Narrows some candidates all the way.
fn count_touching<const D: usize>(
    crowd: &Crowd<D>,
    space: &Space<D>,
    probe: &Probe<D>,
    among: Candidates,
) -> usize {
    let mut count = 0;
    let add = |part| {
        count += match part {
            Candidates::One(lane) => usize::from(space.touches(probe, &crowd.member(lane).unwrap().shape)),
            _ => count_touching(crowd, space, probe, part),
        };
        Ok(())
    };
    crowd.narrow((space, probe), among, add).unwrap();
    count
}

fn agrees_with_a_scan_at_every_scale<const D: usize>() {
    let random = &mut Random::new(1);
    // Scale, distance from zero, share of the radius given to the gap, and period.
    let settings = [
        (1.0, 0.0, 0.0, 0.0),
        (1.0, 0.0, 0.5, 0.0),
        (1.0, 4.0, 0.0, 8.1),
        (1.0, 2f64.powi(52), 0.0, 0.0),
        (1.0, 1e9, 0.25, 0.0),
        (1e99, 0.0, 0.0, 0.0),
        (1e-200, 0.0, 0.0, 0.0),
        (1e-320, 0.0, 0.0, 0.0),
    ];
    for family in NEAR_MISSES.map(|named| named.1).into_iter().chain(CLOUDS) {
        for (first, (scale, far, lent, period)) in settings.into_iter().enumerate() {
            let along_x = |value| lift::<D>(Flat::disk(value, 0.0, 0.0), first, 0.0).centre;
            let space = Space::upright(2.0 * lent, along_x(period));
            let draw = |random: &mut Random, gap| {
                let (Flat { x, y, r, kind }, depth) = (family(random, gap), depth::<D>(random));
                let flat = Flat { x: x * scale + far, y: y * scale, r: (r - lent).max(0.0) * scale, kind };
                lift(flat, first, depth * scale)
            };
            let mut pair = Pair::default();
            for (round, target) in [1, 300, 200, 500, 450, 20, 0, 90].into_iter().enumerate() {
                while pair.list.len() != target {
                    if pair.list.len() < target {
                        let pushes = round % 4 == 1 || round == 7;
                        pair.add(random.below(1 << 20) as u32, draw(random, None), pushes);
                    } else {
                        pair.remove(if round == 5 { 0 } else { random.below(pair.list.len()) });
                    }
                }
                pair.crowd.index_pushed().unwrap();
                pair.check_members(random);
                for gap in [0.0, 1e-16, -1e-9, 1e-9, -1e-5, -1e-2, -0.5] {
                    pair.check_probe(&space, &a_period_back(&space, draw(random, Some(gap))));
                }
            }
        }
    }
}

fn crowd_of<const D: usize>(n: u32, mut draw: impl FnMut() -> Shape<D>) -> Crowd<D> {
    let mut crowd = Crowd::default();
    for slot in 0..n {
        crowd.push(slot, draw()).unwrap();
    }
    crowd.index_pushed().unwrap();
    crowd
}

fn steps_of(call: impl FnOnce()) -> u64 {
    let start = work();
    call();
    work() - start
}

/// The steps that it takes to find that a probe touches nothing.
fn miss<const D: usize>(crowd: &Crowd<D>, probe: Shape<D>) -> u64 {
    steps_of(|| assert_eq!(crowd.any_touching(&Space::OPEN, &probe.into()), None))
}

/// The steps that it takes to replace a member.
fn replace<const D: usize>(crowd: &mut Crowd<D>, lane: u32, shape: Shape<D>) -> u64 {
    steps_of(|| _ = crowd.remove(lane).and_then(|()| crowd.insert(lane, shape)).unwrap())
}

/// Disks on an arc around the origin that all miss a disk there by less than floats can tell.
fn around_origin(random: &mut Random, quarter: usize, r: f64) -> Shape<2> {
    polar(quarter as f64 * std::f64::consts::FRAC_PI_2 + 0.4 * (random.unit() - 0.5), 1.0 + 4e-15, r).into()
}

#[test]
fn an_envelope_takes_over_where_the_tree_is_defeated() {
    let (random, probe) = (&mut Random::new(2), disk(0.0, 0.0, 0.5));
    for n in [2_000, 20_000] {
        let mut crowd = crowd_of(n, || around_origin(random, 1, 0.5));
        assert!(miss(&crowd, probe) > u64::from(n));
        for _ in 0..20 {
            miss(&crowd, probe);
            crowd.adapt(&Space::OPEN).unwrap();
        }
        for lane in 0..100 {
            let (moved, asked) =
                (replace(&mut crowd, lane, around_origin(random, 1, 0.5)), miss(&crowd, probe));
            assert!(moved < 2_000 && asked < 400, "{moved} and {asked} steps at {n}");
        }
    }
}

#[test]
fn an_envelope_grows_by_degrees_where_the_tree_only_limps() {
    let (random, space, n) = (&mut Random::new(12), Space::OPEN, 40_000);
    let (mut crowd, probe) = (crowd_of(n, || around_origin(random, 1, 0.5)), disk(0.0, -5e-7, 0.5));
    let (mut queries, mut worst, mut growing) = (Vec::new(), 0, 0);
    for turn in 0..5_000 {
        queries.push(miss(&crowd, probe));
        worst = worst.max(steps_of(|| crowd.adapt(&space).unwrap()));
        replace(&mut crowd, turn * 7, around_origin(random, 1, 0.5));
        if crowd.all.has_envelope() && queries[turn as usize] > 256 {
            growing += 1;
            if growing % 500 == 0 {
                crowd.validate();
            }
        }
    }
    crowd.validate();
    assert!(growing > 500 && queries[4_999] < 100, "{growing} turns, and then {} steps", queries[4_999]);
    assert!(worst < 10 * queries[0] && worst < u64::from(n) / 4, "{worst} steps");
}

#[test]
fn envelopes_agree_with_a_scan_and_go_when_of_no_use() {
    let random = &mut Random::new(4);
    for quarter in 0..4 {
        // 2r + gap rounds, and so would adding the period.
        let (r, space) = (0.45, Space::upright(0.1, [4.1, 4.1]));
        let mut pair = Pair::default();
        let draw = |random: &mut Random| {
            let shape = around_origin(random, quarter, r);
            Shape::new(shape.centre.map(|x| x + 2.05), shape.r, shape.kind)
        };
        (0..500).for_each(|slot| pair.add(slot, draw(random), true));
        pair.add(500, Shape { kind: Kind::Square, r: 0.1, ..draw(random) }, false);
        let mut hits = 0;
        for slot in 0..250 {
            let [x, y] = [(); 2].map(|()| -2.05 + 1e-14 * (random.unit() - 0.5));
            let probe = Probe { shape: disk(x, y, r), shift: Shift([1, 1]) };
            hits += usize::from(
                pair.crowd.all.has_envelope() && pair.crowd.any_touching(&space, &probe).is_some(),
            );
            pair.check_probe(&space, &probe);
            pair.toggle(&space, random.below(20), 0);
            pair.remove(random.below(400));
            pair.add(slot, draw(random), false);
        }
        assert!(hits > 0 && pair.crowd.all.has_envelope());
        pair.check_members(random);
        if quarter == 0 {
            pair.add(0, Shape { r: 0.46, ..draw(random) }, false);
        } else {
            (0..300).for_each(|_| pair.remove(0));
        }
        assert!(!pair.crowd.all.has_envelope());
    }
}

#[test]
fn near_misses_cost_little_more_in_a_crowd_ten_times_as_large() {
    let random = &mut Random::new(5);
    for (name, family) in NEAR_MISSES {
        let [small, large] = [5_000, 50_000].map(|n| {
            let mut crowd = crowd_of(n, || family(random, None).into());
            let turn = |_| {
                let moved = replace(&mut crowd, random.below(n as usize) as u32, family(random, None).into());
                moved + miss(&crowd, family(random, Some(1e-9)).into())
            };
            (0..500).map(turn).sum::<u64>() / 500
        });
        assert!(large < 2 * small && large < 350, "{name}: {small} steps, then {large}");
    }
}

#[test]
fn strays_leave_no_slack_behind() {
    let (random, lines) = (&mut Random::new(6), NEAR_MISSES[0].1);
    let mut crowd = Crowd::default();
    for slot in 0..5_000 {
        let stray = crowd.insert(0, slanted(0.3 * random.unit(), 1e-2, 0.5, Kind::Disk).into()).unwrap();
        crowd.insert(slot, lines(random, None).into()).unwrap();
        crowd.remove(stray).unwrap();
    }
    let steps: u64 = (0..100).map(|_| miss(&crowd, lines(random, Some(1e-9)).into())).sum();
    assert!(steps < 500, "{steps} steps");
}

fn copies_are_counted_and_ruled_out_at_once<const D: usize>() {
    let (crowd, space) = (crowd_of::<D>(100_000, || disk(0.1, 0.0, 0.5)), Space::OPEN);
    let steps = steps_of(|| {
        let (probe, mut count) = (disk(0.1, 1.0, 0.5).into(), 0);
        let add = |part| {
            count += crowd.count(part);
            Ok(())
        };
        crowd.narrow((&space, &probe), Candidates::All, add).unwrap();
        assert_eq!(count, 100_000);
        assert_eq!(crowd.any_touching(&space, &disk(0.1f64.next_up(), 1.0, 0.5).into()), None);
    });
    assert!(steps < 20, "{steps} steps");
}

#[test]
fn sorted_arrivals_and_departures_stay_cheap_and_give_memory_back() {
    let (mut crowd, mut meter, n) = (Crowd::default(), Meter::new(0), 50_000);
    let shape = |slot| slanted(f64::from(slot) * 1e-6, 0.0, 0.5, Kind::Disk).into();
    let mut steps = steps_of(|| {
        meter.run(|| (0..n).for_each(|slot| assert_eq!(crowd.insert(slot, shape(slot)), Ok(slot))))
    });
    crowd.validate();
    for lane in 0..n - 100 {
        steps += steps_of(|| {
            meter.run(|| crowd.remove(lane)).unwrap();
            assert_eq!((crowd.least_slot(), crowd.members().next().unwrap().lane), (lane + 1, lane + 1));
        });
    }
    assert!(steps < 300 * u64::from(n), "{steps} steps");
    assert!(meter.used() < 120 * crowd.len(), "{} bytes", meter.used());
}

#[test]
fn a_member_takes_few_bytes_when_loaded_and_under_churn() {
    let random = &mut Random::new(7);
    let pile: Family = |g, _| Flat::disk(0.35 * g.unit(), 0.35 * g.unit(), 0.5);
    for (family, n, most) in
        [(pile, 4_000, [42, 55]), (pile, 15_000, [42, 55]), (CLOUDS[0], 15_000, [50, 65])]
    {
        let mut meter = Meter::new(0);
        let mut crowd = meter.run(|| crowd_of(n, || family(random, None).into()));
        let (fresh, mut peak) = (meter.used(), 0);
        for _ in 0..10 * n {
            let lane = random.below(n as usize) as u32;
            meter.run(|| replace(&mut crowd, lane, family(random, None).into()));
            peak = peak.max(meter.used());
        }
        let bytes = [fresh, peak].map(|bytes| bytes as f64 / f64::from(n));
        assert!((0..2).all(|i| bytes[i] <= f64::from(most[i])), "{bytes:?} bytes at {n}");
    }
}

#[test]
fn an_odd_size_that_left_stops_costing_memory() {
    let [plain, visited] = [0.5, 0.6].map(|r| {
        let mut meter = Meter::new(0);
        let _crowd = meter.run(|| {
            let mut crowd = crowd_of::<2>(5_000, || disk(0.0, 0.0, 0.5));
            for r in std::iter::once(r).chain([0.5; 1_100]) {
                crowd.insert(0, disk(0.0, 0.0, r)).and_then(|lane| crowd.remove(lane)).unwrap();
            }
            crowd
        });
        meter.used()
    });
    assert_eq!(plain, visited);
}

fn survivors_keep_their_lanes_as_the_crowd_shrinks_and_grows<const D: usize>() {
    let (random, mut pair) = (&mut Random::new(8), Pair::<D>::default());
    for target in [3_000, 100, 400, 150, 3_500, 0, 50] {
        while pair.list.len() != target {
            // One step in four goes the other way.
            let grows = pair.list.is_empty() || (pair.list.len() < target) == (random.below(4) > 0);
            let draw = |random: &mut Random| lift(CLOUDS[0](random, None), 0, depth::<D>(random));
            pair.step(grows, random, draw);
            if random.below(200) == 0 {
                pair.check_members(random);
            }
        }
        pair.check_members(random);
    }
}

fn hidden_members_escape_only_their_keys<const D: usize>() {
    let (random, space) = (&mut Random::new(9), Space::OPEN);
    for family in [NEAR_MISSES[0].1, NEAR_MISSES[6].1, CLOUDS[0]] {
        let draw = |random: &mut Random, gap| lift::<D>(family(random, gap), 0, depth::<D>(random));
        let mut pair = Pair::default();
        for target in [300, 40, 400, 1, 100] {
            while pair.list.len() != target {
                pair.step(pair.list.len() < target, random, |random| draw(random, None));
                for key in 0..KEYS {
                    pair.toggle(&space, random.below(pair.list.len()), key);
                }
                let gap = -random.unit().powi(12);
                pair.check_probe(&space, &draw(random, Some(gap)).into());
                pair.check_holder(&Rect::point(draw(random, None).centre).grown(0.6 * random.unit()));
            }
            pair.check_members(random);
        }
        while let Some(&(lane, key)) = pair.hidden.last() {
            pair.toggle(&space, pair.list.iter().position(|member| member.lane == lane).unwrap(), key);
        }
        assert!(pair.crowd.hidden.visible_to(None).next().is_none());
    }
}

fn any_vector<const D: usize>(random: &mut Random, length: f64) -> [f64; D] {
    let vector: [f64; D] = from_fn(|_| random.unit() - 0.5);
    vector.map(|x| x * length / vector.into_iter().fold(0.0, f64::hypot))
}

/// A shape that is `away` from `target`, which lies at the origin.
fn nearly_touching<const D: usize>(
    random: &mut Random,
    target: &Shape<D>,
    kind: Kind,
    away: f64,
) -> Shape<D> {
    let shape = Shape::new([0.0; D], 0.5 + 0.5 * random.unit(), kind);
    let [(half, radius), (own_half, own_radius)] = [target, &shape].map(Shape::half_and_radius);
    let way = any_vector(random, radius + own_radius + away);
    Shape { centre: way.map(|x| x + (half + own_half).copysign(x)), ..shape }
}

fn a_surrounded_probe_costs_no_more_in_a_crowd_ten_times_as_large<const D: usize>() {
    let (random, space) = (&mut Random::new(10), Space::OPEN);
    for (kind, members) in [(Kind::Disk, Kind::Disk), (Kind::Disk, Kind::Square), (Kind::Square, Kind::Disk)]
    {
        let target = Shape::new([0.0; D], 0.1, kind);
        for n in [3_000, 30_000] {
            let mut crowd = crowd_of(n, || nearly_touching(random, &target, members, 1e-9));
            let ask = |crowd: &mut Crowd<D>, random: &mut Random| {
                let probe = Shape { centre: from_fn(|_| 1e-10 * random.unit()), ..target };
                let steps = miss(crowd, probe);
                crowd.adapt(&space).unwrap();
                steps
            };
            let first = ask(&mut crowd, random);
            let learning = steps_of(|| (0..100).for_each(|_| _ = ask(&mut crowd, random)));
            assert!(first > u64::from(n) / 4 && learning < 8 * u64::from(n), "{first}, {learning} at {n}");
            let moves = steps_of(|| {
                for lane in 0..500 {
                    replace(&mut crowd, lane, nearly_touching(random, &target, members, 1e-9));
                    assert_eq!(ask(&mut crowd, random), 1);
                }
            });
            let intruder = crowd.insert(n, nearly_touching(random, &target, members, -1e-9)).unwrap();
            let intruder = crowd.member(intruder).unwrap();
            let found = steps_of(|| assert_eq!(crowd.any_touching(&space, &target.into()), Some(intruder)));
            assert!(moves < 500 * 150 && found < 150, "{moves} and {found} steps at {n}");
        }
    }
}

fn clearances_agree_with_a_scan_at_every_scale<const D: usize>() {
    let (random, mut measured) = (&mut Random::new(11), 0);
    // Scale, distance from zero, gap, and period.
    let settings = [
        (1.0, 0.0, 0.0, 0.0),
        (1.0, 0.3, 0.07, 0.0),
        (1.0, 4.0, 0.0, 8.1),
        (1.0, 1e9, 0.0, 0.0),
        (1e99, 0.0, 0.0, 0.0),
        (1e-140, 0.0, 0.0, 0.0),
        (1e-160, 0.0, 0.0, 0.0),
    ];
    for ((scale, far, gap, period), kind) in settings.into_iter().flat_map(|s| KINDS.map(|kind| (s, kind))) {
        let along_x = |value| disk::<D>(value, 0.0, 0.0).centre;
        let (space, target) = (Space::upright(gap, along_x(period)), Shape::new([0.0; D], 0.1, kind));
        let placed = |Shape { centre, r, kind, .. }: Shape<D>| {
            Shape::new(from_fn(|axis| centre[axis] * scale + along_x(far)[axis]), r * scale, kind)
        };
        let probe = |shape| a_period_back(&space, placed(shape));
        for away in [0.0, 2e-16, 1e-9] {
            let mut pair = Pair::default();
            for size in [5, 400, 330, 30, 200] {
                let shaken = Shape { centre: along_x([0.0, 1e-10, -1e-3][random.below(3)]), ..target };
                let counts =
                    [target, shaken].map(|shape| pair.crowd.all.add_clearances(&space, &probe(shape), 2));
                measured += usize::from(counts != [0, 0]);
                while pair.list.len() != size {
                    pair.step(pair.list.len() < size, random, |random| {
                        let kind = KINDS[random.below(2)];
                        placed(nearly_touching(random, &target, kind, gap + away))
                    });
                }
                pair.check_members(random);
                for step in [0.0, 1e-16, 8e-10, 1.2e-9, 0.03] {
                    let moved = Shape { centre: any_vector(random, step), ..target };
                    let other = Shape { kind: KINDS[random.below(2)], r: 0.1 - step, ..target };
                    let grown = Shape { r: 0.1 + step, ..target };
                    for shape in [moved, grown, other, Shape { centre: [-step; D], ..grown }] {
                        pair.check_probe(&space, &probe(shape));
                    }
                }
            }
        }
    }
    assert!(measured > 50, "only {measured} crowds got a clearance");
}
