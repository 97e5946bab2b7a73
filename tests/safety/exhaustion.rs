//! Each allocation of each call fails in turn: once, and from then on until the call returns.

use std::cell::RefCell;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Barrier;
use std::thread::sleep;
use std::time::Duration;

use diskconn::envelope::{Arcs, Envelope};
use diskconn::testing::{Tuning, tune};
use diskconn::{
    ArcSet, Cover, ErrorKind, Format, Index, Motion, Options, Result, Shape, Shape3, Side3, Space,
    bottleneck_forest, bottleneck_tree, cluster,
};

use crate::allocator::{Fault, held, requests, with_fault};
use crate::dbscan_model::AnyDbscan;
use crate::films::{Film, Rows};
use crate::gas::Gas;
use crate::scenes::{Dice, GLOBAL, PLANAR, SOLID, Style};
use crate::spaces::{AnyIndex, AnyReveal, Batch, Edit, SPACES, options_in};
use crate::subjects::{Subject, digest, lifted};

/// Calls `attempt` with each fault in turn, until it says that one did not strike. Counts those that did.
fn each_fault(mut attempt: impl FnMut(Fault) -> bool) -> usize {
    let struck = |lasting| (0..).take_while(|&after| attempt(Fault { after, lasting })).count();
    [false, true].map(struck).iter().sum()
}

type Call<T> = Box<dyn Fn(&T) -> Result<u64>>;

/// Calls to make one after another on a new structure.
struct Script<T> {
    options: Options,
    calls: Vec<Call<T>>,
}

impl<T: Subject> Script<T> {
    fn new(options: Options) -> Self {
        Self { options, calls: vec![] }
    }

    fn call<R: Debug>(&mut self, call: impl Fn(&T) -> Result<R> + 'static) -> &mut Self {
        self.calls.push(Box::new(move |subject| call(subject).map(digest)));
        self
    }

    fn batch(&mut self, batch: impl IntoIterator<Item = T::Update>) -> &mut Self {
        let batch = Vec::from_iter(batch);
        self.call(move |subject| subject.update(&batch))
    }

    /// A batch for each `size` updates.
    fn batches(&mut self, size: usize, updates: impl IntoIterator<Item = T::Update>) -> &mut Self {
        let mut updates = updates.into_iter().peekable();
        while updates.peek().is_some() {
            self.batch(updates.by_ref().take(size));
        }
        self
    }

    fn replay(&self, calls: usize) -> T {
        let subject = T::create(&self.options).unwrap();
        self.calls[..calls].iter().for_each(|call| _ = call(&subject).unwrap());
        subject
    }

    fn inject(&self, name: &str) {
        let name = &format!("{name}, {:?}", self.options.space);
        let mut count = each_fault(|fault| {
            let (made, struck) = with_fault(fault, || T::create(&self.options).map(drop));
            assert_eq!(made.map_err(|error| error.kind()).err(), struck.then_some(ErrorKind::OutOfMemory));
            struck
        });
        // A twin that never fails shows cheaply which calls allocate at all.
        let twin = self.replay(0);
        for (number, call) in self.calls.iter().enumerate() {
            let before = requests();
            call(&twin).unwrap();
            if requests() > before {
                count += self.inject_into(number, name);
            }
        }
        println!("{name}: {count} allocation failures injected");
        assert!(count > 20);
    }

    fn inject_into(&self, number: usize, name: &str) -> usize {
        let (call, [seen, unseen]) = (&self.calls[number], [number; 2].map(|calls| self.replay(calls)));
        let (before, answer, after) = (seen.view(), call(&unseen).unwrap(), unseen.view());
        call(&seen).unwrap();
        let retried = seen.view();
        each_fault(|fault| {
            let (case, start) = (format!("{name}, call {number}, {fault:?}"), held());
            let subject = self.replay(number);
            let (result, struck) = with_fault(fault, || call(&subject));
            let bytes = held() - start + size_of::<T>() as isize;
            // The handle itself is counted too, all but a copy of the options and two tags.
            assert!(
                subject.bytes().is_none_or(
                    |used| (0..=size_of::<Options>() as isize + 24).contains(&(bytes - used as isize))
                ),
                "{case}"
            );
            match result {
                // Some allocations only save time or memory.
                Ok(got) => assert!(got == answer && subject.view().facts == after.facts, "{case}"),
                Err(error) => {
                    assert!(struck && error.kind() == ErrorKind::OutOfMemory, "{case}: {error}");
                    assert!(subject.view() == before, "{case}: the failed call left a trace");
                    call(&subject).unwrap();
                    assert!(subject.view().facts == retried.facts, "{case}: the second try went wrong");
                }
            }
            drop(subject);
            assert_eq!(held(), start, "{case}: a leak");
            struck
        })
    }
}

/// Inserts disks of radius 0.5 all over a square.
fn strewn<T: Subject>(ids: Range<u64>, side: f64) -> impl Iterator<Item = T::Update> {
    let mut dice = Dice::new(ids.start);
    ids.map(move |id| T::insertion(id, Shape::disk(dice.between(0.0, side), dice.between(0.0, side), 0.5)))
}

fn removals<T: Subject>(ids: Range<u64>) -> impl Iterator<Item = T::Update> {
    ids.map(T::removal)
}

fn index_script(space: Space, tracked: bool, period: f64) -> Script<AnyIndex> {
    let mut options = options_in(space);
    (options.track_components, options.period_x) = (tracked, period);
    Script::new(options)
}

const PROBE: Shape = Shape::disk(5.0, 5.0, 2.0);
const BALL: Shape3 = Shape3::ball(5.0, 5.0, 0.0, 2.0);
/// Each space, and whether to track components there.
const CASES: [(Space, bool); 5] = [
    (Space::Plane, false),
    (Space::Plane, true),
    (Space::Volume, false),
    (Space::Volume, true),
    (Space::Globe, true),
];

fn ask_everything(script: &mut Script<AnyIndex>, id: u64) {
    script
        .call(|index| index.component_count())
        .call(move |index| index.component_size(id))
        .call(|index| index.components())
        .call(|index| index.largest())
        .call(|index| index.shapes())
        .call(move |index| index.get(&[id]))
        .call(move |index| index.members(id))
        .call(move |index| index.labels([id, id + 1]))
        .call(move |index| index.connected_pairs([(id, id + 1)]))
        .call(move |index| index.path(id, index.members(id)?.into_iter().max().unwrap()))
        .call(move |index| if index.wraps(id)?[0] { Ok(None) } else { index.extent(id).map(Some) })
        .call(|index| index.touching(&BALL))
        .call(|index| index.sample_touching(&BALL, 1))
        .call(|index| {
            index.spanning(
                if index.space == Space::Globe { Side3::Shape(BALL) } else { Side3::WallX(1.0) },
                Side3::Shape(BALL),
            )
        });
}

#[test]
fn index_by_frames() {
    for (space, tracked) in CASES {
        let style = [PLANAR[0], SOLID[0], GLOBAL[0]].into_iter().find(|style| style.space == space).unwrap();
        let (mut script, mut film) =
            (index_script(space, tracked, 0.0), Film::new(Style { size: 300, ..style }, 4));
        for _ in 0..12 {
            let (rows, labels) = (film.next_frame(), RefCell::new([0; 600]));
            script.call(move |index| {
                let labels = &mut *labels.borrow_mut();
                index.put_frame(&rows.frame(), Some(&mut labels[..rows.ids.len()])).map(|()| digest(labels))
            });
        }
        script.batch(film.edits().edits).inject(&format!("index by frames, tracked: {tracked}"));
    }
}

#[test]
fn index_with_a_neighbour_list() {
    for (space, tracked) in [(Space::Plane, false), (Space::Plane, true), (Space::Volume, false)] {
        let mut gas = Gas::new(space, 200, 1);
        gas.options.track_components = tracked;
        let mut script = Script::<AnyIndex>::new(gas.options);
        for _ in 0..4 {
            let (rows, labels) = (gas.next_frame(), RefCell::new([0; 200]));
            script.call(move |index| {
                let labels = &mut *labels.borrow_mut();
                index.put_frame(&rows.frame(), Some(labels)).map(|()| digest(labels))
            });
        }
        assert_eq!(script.replay(4).has_neighbour_list(), Ok(true));
        let probe = gas.scene[&0];
        script.call(|index| index.labels((1..200).map(|id: u32| id.into())));
        script.call(move |index| index.touching(&probe).map(|hits| hits.len()));
        script.inject(&format!("index with a neighbour list, tracked: {tracked}"));
    }
}

#[test]
fn one_frame() {
    for tuning in [&Tuning::SHIPPED, &Tuning::SMALL] {
        tune(tuning);
        [PLANAR[0], SOLID[0], GLOBAL[0]].into_iter().for_each(one_frame_in);
    }
}

fn one_frame_in(style: Style) {
    let (rows, options) = (Film::new(style, 1).next_frame(), options_in(style.space));
    let (mut expected, mut labels) = (vec![0; rows.ids.len()], vec![0; rows.ids.len()]);
    cluster(&options, &rows.frame(), &mut expected).unwrap();
    let count = each_fault(|fault| {
        let start = held();
        labels.fill(9);
        let (result, struck) = with_fault(fault, || cluster(&options, &rows.frame(), &mut labels));
        assert!(result.map_or_else(
            |error| struck
                && error.kind() == ErrorKind::OutOfMemory
                && labels.iter().all(|&label| label == 9),
            |_| labels == expected
        ));
        assert_eq!(held(), start);
        struck
    });
    assert!(count > 20);
}

#[test]
fn index_in_bulk_and_by_edits() {
    for (space, tracked) in CASES {
        let mut script =
            index_script(space, tracked, if tracked && space != Space::Globe { 12.0 } else { 0.0 });
        script.batches(1, strewn::<AnyIndex>(0..70, 12.0)).batch(strewn::<AnyIndex>(70..200, 12.0));
        script
            .batches(2, removals::<AnyIndex>(0..40))
            .batches(1, strewn::<AnyIndex>(1 << 40..(1 << 40) + 3, 12.0));
        ask_everything(&mut script, 50);
        script.call(|index| index.put([(50, BALL), (0, BALL)])).batch(removals::<AnyIndex>(100..200));
        script.call(|index| index.try_clone()?.component_count()).call(|index| index.clear());
        script.inject(&format!("index, tracked: {tracked}"));
    }
}

#[test]
fn index_with_crowds() {
    SPACES.into_iter().for_each(crowds_in);
}

fn crowds_in(space: Space) {
    let mut dice = Dice::new(1);
    // Two piles that only a few of their members join, and a third that grows into a crowd.
    let mut pile = |ids: Range<u64>, x: f64| -> Vec<_> {
        let shape = |dice: &mut Dice| Shape::disk(x + dice.between(0.0, 0.05), dice.between(5.1, 5.15), 0.5);
        ids.map(|id| AnyIndex::insertion(id, shape(&mut dice))).collect()
    };
    let mut script = index_script(space, true, 0.0);
    script.batch([pile(0..90, 4.1), pile(90..180, 5.14), pile(180..240, 6.15)].concat());
    script.batches(4, pile(240..260, 6.15)).batches(6, removals::<AnyIndex>(0..120));
    ask_everything(&mut script, 130);
    script.inject("index with crowds");
}

#[test]
fn index_with_huge_shapes() {
    for (space, tracked) in [(Space::Plane, false), (Space::Plane, true), (Space::Volume, true)] {
        let mut script = index_script(space, tracked, 0.0);
        let huge = |x| lifted(Shape::disk(x, 20.0, 24.0));
        script.batch(strewn::<AnyIndex>(0..700, 40.0)).batch([Edit::Insert(700, huge(20.0))]);
        ask_everything(&mut script, 699);
        script.batch([Edit::Replace(700, huge(21.0))]).batch(removals::<AnyIndex>(0..5));
        script.call(|index| index.component_count()).batch([Edit::Remove(700)]);
        script.inject(&format!("index with huge shapes, tracked: {tracked}"));
    }
}

#[test]
fn index_giving_memory_back() {
    let mut script = index_script(Space::Plane, true, 0.0);
    script.batch(strewn::<AnyIndex>(0..700, 22.0)).batch(removals::<AnyIndex>(0..680));
    script.inject("index giving memory back");
}

#[test]
fn dbscan() {
    for (space, tracked) in [(Space::Plane, false), (Space::Volume, true), (Space::Globe, false)] {
        let mut options = options_in(space);
        options.track_components = tracked;
        let mut script = Script::<AnyDbscan>::new(options);
        // A crowd among strays, by a load and by edits.
        script.batch(strewn::<AnyDbscan>(0..70, 0.05).chain(strewn::<AnyDbscan>(70..190, 9.0)));
        script.batches(3, strewn::<AnyDbscan>(190..196, 3.0)).batches(4, removals::<AnyDbscan>(66..74));
        script
            .call(|dbscan| dbscan.labels((0..60).map(|id: u32| id.into())))
            .call(|dbscan| dbscan.roles([80, 81]));
        script.call(|dbscan| dbscan.cores()).call(|dbscan| Ok(dbscan.cluster_of(80)?.is_some()));
        let shapes = (0..40).map(|row| (7 * row, lifted(Shape::disk(0.6 * row as f64 % 7.0, 0.0, 0.2))));
        let (rows, labels) = (Rows::of(space, shapes), RefCell::new([0; 40]));
        script.call(move |dbscan| {
            let labels = &mut *labels.borrow_mut();
            dbscan.put_frame(&rows.frame(), Some(labels)).map(|()| digest(labels))
        });
        script.batch([Edit::Remove(7), Edit::Insert(1 << 40, BALL)]).inject("dbscan");
    }
}

#[test]
fn dbscan_giving_memory_back() {
    let mut script = Script::<AnyDbscan>::new(Options::default());
    script.batch(strewn::<AnyDbscan>(0..700, 22.0)).batch(removals::<AnyDbscan>(0..680));
    script.inject("dbscan giving memory back");
}

#[test]
fn reveal() {
    [Space::Plane, Space::Volume].into_iter().for_each(reveal_in);
}

fn reveal_in(space: Space) {
    let mut script = Script::<AnyReveal>::new(options_in(space));
    let guards = |script: &mut Script<AnyReveal>, size, updates: Vec<Edit>| {
        for batch in updates.chunks(size).map(|edits| Batch::from_iter(edits.iter().copied())) {
            script.call(move |reveal| reveal.apply_guards(&batch));
        }
    };
    // A crowd and many tiles on each side.
    let scene = |first| {
        strewn::<AnyReveal>(first..first + 80, 0.1).chain(strewn::<AnyReveal>(first + 80..first + 200, 14.0))
    };
    script.batch(scene(0)).call(|reveal| reveal.poll());
    guards(
        &mut script,
        8,
        strewn::<AnyReveal>(1080..1200, 14.0).chain(strewn::<AnyReveal>(1000..1080, 0.1)).collect(),
    );
    script
        .call(|reveal| reveal.poll_covered())
        .batches(20, removals::<AnyReveal>(100..160))
        .batch(scene(200));
    guards(&mut script, 10, removals::<AnyReveal>(1000..1100).collect());
    script.call(|reveal| reveal.poll()).batch([Edit::Replace(0, BALL), Edit::Remove(1)]);
    guards(&mut script, 1, vec![Edit::Replace(1150, BALL), Edit::Insert(u64::MAX, BALL)]);
    guards(&mut script, 2500, strewn::<AnyReveal>(2000..4500, 90.0).collect());
    guards(&mut script, 2500, removals::<AnyReveal>(2000..4500).collect());
    script.inject("reveal");
}

/// Grows by a bulk load and by edits, and shrinks both ways.
fn life_cycle<T: Subject>(count: u64, queries: impl FnOnce(&mut Script<T>)) -> Script<T> {
    let mut script = Script::new(Options::default());
    script.batch(strewn::<T>(0..count, 8.0)).batches(3, strewn::<T>(300..330, 8.0));
    queries(&mut script);
    script.batches(3, removals::<T>(0..30)).batch(strewn::<T>(1 << 40..(1 << 40) + 20, 8.0));
    script.batch(removals::<T>(30..count)).batch(removals::<T>(300..330));
    script
}

#[test]
fn cover() {
    let script = life_cycle::<Cover>(60, |script| {
        script.call(Cover::boundary).call(Cover::rings).call(Cover::shapes).call(|cover| cover.get([1]));
        script.call(|cover| cover.covers(4.0, 4.0)).call(|cover| cover.added_area(PROBE));
        script.call(|cover| cover.boundary_touching(PROBE));
        let tolerance = 0.1;
        for format in
            [Format::Svg, Format::WktCurves, Format::Wkt { tolerance }, Format::GeoJson { tolerance }]
        {
            script.call(move |cover| cover.to_text(format));
        }
    });
    script.inject("cover");
}

#[test]
fn arc_set() {
    let script = life_cycle::<ArcSet>(60, |script| {
        script.call(ArcSet::arcs).call(|arcs| arcs.get([1])).call(|arcs| arcs.touching(PROBE));
    });
    script.inject("arc set");
}

#[test]
fn envelope() {
    type Subject = Envelope<Arcs>;
    let mut script = Script::<Subject>::new(Options::default());
    script.batches(1, strewn::<Subject>(0..150, 9.0)).call(|envelope| envelope.below(0.0, 0.0));
    script.batches(1, removals::<Subject>(0..150)).inject("envelope");
}

#[test]
fn bottleneck() {
    let (mut dice, options) = (Dice::new(1), Options::default());
    let mut motion = |_| [(); 4].map(|()| dice.whole(9));
    let points: Vec<_> =
        (0..300).map(&mut motion).map(|[x0, y0, x1, y1]| Motion { x0, y0, x1, y1 }).collect();
    let both =
        || Ok(digest((bottleneck_tree(&options, &points)?, bottleneck_forest(&options, &points, 3.0)?)));
    let answer: Result<u64> = both();
    let count = each_fault(|fault| {
        let (start, (result, struck)) = (held(), with_fault(fault, both));
        assert!(result == answer || struck && result.unwrap_err().kind() == ErrorKind::OutOfMemory);
        assert_eq!(held(), start);
        struck
    });
    println!("bottleneck: {count} allocation failures injected");
    assert!(count > 20);
}

/// parking_lot allocates when a thread first waits and when many are woken, and aborts if that fails.
#[test]
fn the_lock_needs_no_memory() {
    const WAITERS: usize = 24;
    let mut options = Options::default();
    options.track_components = true;
    let (index, locked) = (&Index::new(&options).unwrap(), &Barrier::new(WAITERS + 1));
    let starved = Fault { after: 0, lasting: true };
    std::thread::scope(|scope| {
        for waiter in 0..WAITERS {
            scope.spawn(move || {
                locked.wait();
                // The starved ones come first.
                let len = if waiter % 2 == 0 {
                    with_fault(starved, || index.len()).0
                } else {
                    sleep(Duration::from_millis(30));
                    index.len()
                };
                assert_eq!(len, Ok(0));
            });
        }
        let hold_the_lock = |_| {
            locked.wait();
            sleep(Duration::from_millis(100));
            false
        };
        assert_eq!(with_fault(starved, || index.poll_events_if(hold_the_lock)).0, Ok(None));
    });
}
