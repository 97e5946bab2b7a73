//! A structure keeps to `memory_limit`, still answers when it is full, and can then be shrunk.

use diskconn::envelope::{Arcs, Envelope};
use diskconn::{
    ArcSet, Column, Cover, ErrorKind, Frame, Index, Motion, Options, Shape, Space, bottleneck_tree, cluster,
};

use crate::allocator::held;
use crate::dbscan_model::AnyDbscan;
use crate::scenes::Dice;
use crate::spaces::{AnyIndex, AnyReveal, Batch, SPACES, options_in};
use crate::subjects::Subject;

fn limited(bytes: u64) -> Options {
    let mut options = Options::default();
    options.memory_limit = bytes;
    options
}

/// Fills a structure in batches of one size, and empties it in batches of another.
fn fill_and_empty<T: Subject>(mut options: Options, [filling, emptying]: [usize; 2], prepare: fn(&T)) {
    let case = format!("limit {}, batches of {filling} and {emptying}", options.memory_limit);
    let mut dice = Dice::new(options.memory_limit);
    let mut disk = |id| T::insertion(id, Shape::disk(dice.between(0.0, 30.0), dice.between(0.0, 30.0), 0.5));
    let (insertions, removals) =
        (Vec::from_iter((0..20_000).map(&mut disk)), Vec::from_iter((0..20_000).map(T::removal)));
    let (start, subject) = (held(), T::create(&options).unwrap());
    prepare(&subject);
    let mut len = 0;
    let refusal = insertions.chunks(filling).find_map(|batch| {
        let refusal = subject.update(batch).err();
        if refusal.is_none() {
            len += batch.len();
            assert!(held() - start <= options.memory_limit as isize, "{case}: over the limit at {len}");
        }
        refusal
    });
    let (refusal, full) = (refusal.expect("the limit is reached"), held() - start);
    assert!(
        refusal.kind() == ErrorKind::OutOfMemory && refusal.to_string().contains("memory_limit"),
        "{case}"
    );
    assert!(full <= options.memory_limit as isize * 5 / 4, "{case}: {full} bytes after the refusal");
    assert!(len > 0, "{case}: nothing fits");

    options.memory_limit = 0;
    let twin = T::create(&options).unwrap();
    prepare(&twin);
    insertions[..len].chunks(filling).for_each(|batch| twin.update(batch).unwrap());
    assert!(subject.view().facts == twin.view().facts, "{case}");
    drop(twin);

    for batch in removals[..len].chunks(emptying) {
        subject.update(batch).unwrap_or_else(|error| panic!("{case}: cannot shrink: {error}"));
    }
    subject.view();
    subject.update(&insertions[..filling]).unwrap_or_else(|error| panic!("{case}: no room again: {error}"));
}

fn each_limit<T: Subject>((space, tracked): (Space, bool), sizes: &[[usize; 2]], prepare: fn(&T)) {
    for bytes in [70_000, 110_000, 170_000] {
        let mut options = options_in(space);
        (options.memory_limit, options.track_components) = (bytes, tracked);
        sizes.iter().for_each(|&sizes| fill_and_empty(options, sizes, prepare));
    }
}

const SIZES: &[[usize; 2]] = &[[1, 1], [1, 20_000], [40, 1], [40, 40]];

#[test]
fn index() {
    SPACES.into_iter().for_each(|space| each_limit::<AnyIndex>((space, false), SIZES, |_| ()));
}

#[test]
fn tracked_index() {
    SPACES.into_iter().for_each(|space| each_limit::<AnyIndex>((space, true), SIZES, |_| ()));
}

#[test]
fn a_full_index_can_be_cleared() {
    let mut options = limited(100_000);
    options.track_components = true;
    let index = Index::new(&options).unwrap();
    let apart = |id: u64| index.put([(id, Shape::disk(id as f64, 0.0, 0.25))]);
    assert!((0..).take_while(|&id| apart(id).is_ok()).count() > 100);
    assert_eq!(index.clear().and(index.len()), Ok(0));
}

#[test]
fn frames_keep_to_the_limit() {
    let (index, points) =
        (Index::new(&limited(200_000)).unwrap(), Vec::from_iter((0..20_000).map(f64::from)));
    let (frame, mut labels) =
        (|len| Frame::new(Column::new(&points[..len]), Column::repeat(&0.0, len)), vec![0; 20_000]);
    index.put_frame(&frame(500), None).unwrap();
    assert_eq!(
        index.put_frame(&frame(20_000), Some(&mut labels)).unwrap_err().kind(),
        ErrorKind::OutOfMemory
    );
    assert!(index.memory_used().unwrap() <= 200_000 && index.component_count() == Ok(500));
    assert_eq!(
        cluster(&limited(200_000), &frame(20_000), &mut labels).unwrap_err().kind(),
        ErrorKind::OutOfMemory
    );
    assert_eq!(cluster(&limited(4_000_000), &frame(20_000), &mut labels), Ok(20_000));
}

#[test]
fn dbscan() {
    for case in [(Space::Plane, false), (Space::Plane, true), (Space::Volume, false), (Space::Globe, true)] {
        each_limit::<AnyDbscan>(case, SIZES, |_| ());
    }
}

#[test]
fn reveal() {
    for space in SPACES {
        each_limit::<AnyReveal>((space, false), SIZES, |reveal| {
            reveal
                .apply_guards(&Batch::from_iter([AnyReveal::insertion(0, Shape::disk(0.0, 0.0, 20.0))]))
                .unwrap();
        });
    }
}

#[test]
fn cover() {
    each_limit::<Cover>((Space::Plane, false), SIZES, |_| ());
}

#[test]
fn arc_set() {
    each_limit::<ArcSet>((Space::Plane, false), SIZES, |_| ());
}

#[test]
fn envelope() {
    each_limit::<Envelope<Arcs>>((Space::Plane, false), &[[1, 1]], |_| ());
}

#[test]
fn bottleneck() {
    let points = Vec::from_iter((0..1000).map(f64::from).map(|x| Motion { x0: x, y0: 0.0, x1: x, y1: 1.0 }));
    assert_eq!(bottleneck_tree(&limited(10_000), &points).unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert_eq!(bottleneck_tree(&limited(500_000), &points).unwrap().bottleneck, 1.0);
}
