//! A failure on one rank is the same failure on all, changes nothing, and never hangs.

use std::panic::{AssertUnwindSafe, catch_unwind};

use diskconn::ErrorKind::*;
use diskconn::{
    Collectives, Column, DistributedError, DistributedIndex, ErrorKind, Frame, Options, Space, testing,
};

use crate::allocator::{self, Fault};
use crate::scenes::{Rows, Walls, World, brick_of, even_points, expected};
use crate::threads::on_ranks;

/// The world, and its rows on three ranks: in slabs, and at random.
fn scene(count: usize) -> (World, [Vec<Rows>; 2]) {
    let world = World::holding(count, Space::Plane, Walls::Periodic);
    let owned = even_points(&world, count, 3, |at, _| brick_of(at, [3, 1, 1]));
    (world, [owned, even_points(&world, count, 3, |_, dice| dice.below(3))])
}

fn the_same(errors: Vec<DistributedError>) -> (ErrorKind, String) {
    assert!(errors.iter().all(|error| *error == errors[0]), "{errors:?}");
    (errors[0].kind(), errors[0].to_string())
}

/// The error when all ranks send a new box, and `spoil` has had each one's rows. Frames before and after it
/// must be answered in the old box.
fn refusal(
    spoil: impl Fn(usize, &mut Rows) + Sync,
    alter: impl Fn(usize, &mut Frame) + Sync,
) -> (ErrorKind, String) {
    let (world, spreads) = scene(3000);
    let options = world.options(world.link());
    let errors = spreads.map(|ranks| {
        let wanted = expected(&options, &ranks);
        the_same(on_ranks(3, |thread| {
            let (index, good) = (DistributedIndex::new(thread, &options).unwrap(), &ranks[thread.rank]);
            assert!(good.put(&index, Space::Plane).unwrap() == wanted[thread.rank]);
            let mut bad = Rows { periodic_box: World { side: 99.0, ..world }.periodic_box(), ..good.clone() };
            spoil(thread.rank, &mut bad);
            let (mut frame, mut sizes) = (bad.frame(Space::Plane), vec![0; bad.ids.len()]);
            alter(thread.rank, &mut frame);
            let error = index.put_frame(&frame, None, Some(&mut sizes)).unwrap_err();
            assert!(sizes.iter().all(|&size| size == 0));
            assert!(good.put(&index, Space::Plane).unwrap() == wanted[thread.rank]);
            error
        }))
    });
    assert_eq!(errors[0], errors[1]);
    errors[0].clone()
}

#[test]
fn a_bad_row_is_named_by_the_lowest_rank_that_has_one() {
    let spoil = |rank: usize, rows: &mut Rows, axis: usize, value: f64| {
        if rank > 0 {
            (rows.ids[7], rows.shapes[7][axis]) = (5000 + rank as u64, value);
        }
    };
    for (axis, value, kind, cause) in [
        (1, f64::NAN, InvalidShape, "y is NaN or infinite"),
        (3, -1.0, InvalidShape, "r is negative"),
        (3, 30.0, LimitExceeded, "r + gap / 2 is not below a quarter of the period"),
    ] {
        let found = refusal(|rank, rows| spoil(rank, rows, axis, value), |_, _| {});
        assert_eq!(found, (kind, format!("rank 1: position 7, id 5001: {cause}")));
    }
}

#[test]
fn bad_frames() {
    fn one_row(frame: &mut Frame) {
        (frame.x, frame.y, frame.r) = (Column::new(&[0.0]), Column::new(&[0.0]), None);
        frame.ids = Some(Column::new(&[1u64]));
    }
    let cases: [(fn(&mut Frame), _, _); 6] = [
        (|frame| frame.keep_others = true, Unsupported, "rank 2: keep_others is not offered across ranks"),
        (|frame| frame.periodic_box = None, InvalidArgument, "the box must be the same on every rank"),
        (
            |frame| frame.y = Column::new(&[0.0]),
            InvalidArgument,
            "rank 2: the frame's columns differ in length",
        ),
        (|frame| frame.z = Some(frame.x), InvalidArgument, "rank 2: frame.z has data"),
        (one_row, InvalidArgument, "rank 2: there must be room for one answer for each row"),
        (
            |frame| frame.periodic_box.as_mut().unwrap().period_x = -1.0,
            InvalidArgument,
            "rank 2: period_x is",
        ),
    ];
    for (alter, kind, start) in cases {
        let alter_the_last = |rank, frame: &mut Frame| {
            if rank == 2 {
                alter(frame);
            }
        };
        let found = refusal(|_, _| {}, alter_the_last);
        assert!(found.0 == kind && found.1.starts_with(start), "{found:?}");
    }
    let negative = refusal(
        |_, rows| (rows.ids, rows.shapes) = (vec![0; 2], vec![[0.0; 4]; 2]),
        |rank, frame| frame.ids = Some(Column::new(&[[1, 2], [3, -4], [5, 6]][rank])),
    );
    assert_eq!(negative, (InvalidArgument, "rank 1: position 1: the id is negative".into()));
}

#[test]
fn an_id_that_occurs_twice_is_found_on_one_rank_or_on_two() {
    let twice = |id| (DuplicateId, format!("id {id}: the id occurs twice in the ranks' frames"));
    assert_eq!(refusal(|_, rows| rows.push(9999, [0.0; 4]), |_, _| {}), twice(9999));
    // There are still n ids, from 1 to n.
    let replace = |_, rows: &mut Rows| rows.ids.iter_mut().filter(|id| **id == 10).for_each(|id| *id = 11);
    assert_eq!(refusal(replace, |_, _| {}), twice(11));
    // No two ranks' ranges meet.
    let apart = |rank: usize, rows: &mut Rows| {
        rows.ids.iter_mut().for_each(|id| *id += 10_000 * rank as u64);
        if rank == 2 {
            rows.ids[..2].fill(29_000);
        }
    };
    assert_eq!(refusal(apart, |_, _| {}), twice(29_000));
}

#[test]
fn bad_or_unequal_options() {
    let cases: [(fn(&mut Options), _, _); 5] = [
        (|options| options.gap = -1.0, InvalidArgument, "rank 1: gap is negative"),
        (|options| options.track_components = true, Unsupported, "rank 1: components are not tracked"),
        (|options| options.gap = 1.0, InvalidArgument, "the space, the gap and the globe must be the same"),
        (
            |options| options.space = Space::Volume,
            InvalidArgument,
            "the space, the gap and the globe must be",
        ),
        (|options| options.period_y = 5.0, InvalidArgument, "the box must be the same"),
    ];
    for (alter, kind, start) in cases {
        let found = the_same(on_ranks(3, |thread| {
            let mut options = Options::default();
            if thread.rank == 1 {
                alter(&mut options);
            }
            DistributedIndex::new(thread, &options).unwrap_err()
        }));
        assert!(found.0 == kind && found.1.starts_with(start), "{found:?}");
    }
}

#[test]
fn each_allocation_may_fail_on_any_one_rank() {
    let (world, mut spreads) = scene(900);
    spreads.iter_mut().flatten().flat_map(|rows| &mut rows.ids).for_each(|id| *id *= 3);
    let options = world.options(world.link());
    for (ranks, failing, lasting) in [(&spreads[0], 0, true), (&spreads[1], 2, false)] {
        let wanted = expected(&options, ranks);
        let refusals = on_ranks(3, |thread| {
            let (rows, wanted, mut refusals) = (&ranks[thread.rank], &wanted[thread.rank], Vec::new());
            let (frame, mut sizes) = (rows.frame(Space::Plane), vec![0; rows.ids.len()]);
            for after in 0.. {
                let fault = Fault { after: if thread.rank == failing { after } else { usize::MAX }, lasting };
                let before = allocator::held();
                sizes.fill(0);
                let ((outcome, index), is_struck) =
                    allocator::with_fault(fault, || match DistributedIndex::new(thread, &options) {
                        Ok(index) => (index.put_frame(&frame, None, Some(&mut sizes)), Some(index)),
                        Err(error) => (Err(error), None),
                    });
                assert!(if outcome.is_ok() {
                    sizes == wanted.2
                } else {
                    sizes.iter().all(|&size| size == 0)
                });
                if let Some(index) = index.filter(|_| after % 16 == 0) {
                    assert!(rows.put(&index, Space::Plane).unwrap() == *wanted);
                }
                assert_eq!(allocator::held(), before);
                refusals.extend(outcome.err());
                let mut any_struck = [i64::from(is_struck)];
                thread.all_reduce_max(&mut any_struck).unwrap();
                if any_struck == [0] {
                    break;
                }
            }
            refusals
        });
        assert!(refusals[0].len() > 100 && refusals.iter().all(|own| *own == refusals[0]));
        assert!(refusals[0].iter().all(|error| (error.kind(), error.rank()) == (OutOfMemory, Some(failing))));
    }
}

#[test]
fn a_rank_keeps_to_its_own_memory_limit() {
    let ((world, [small, _]), (_, [large, _])) = (scene(3000), scene(60_000));
    let wanted = expected(&world.options(world.link()), &small);
    let found = the_same(on_ranks(3, |thread| {
        let mut options = world.options(world.link());
        options.memory_limit = if thread.rank == 1 { 600_000 } else { 0 };
        let index = DistributedIndex::new(thread, &options).unwrap();
        let error = large[thread.rank].put(&index, Space::Plane).unwrap_err();
        assert!(small[thread.rank].put(&index, Space::Plane).unwrap() == wanted[thread.rank]);
        assert!((20_000..600_000).contains(&index.memory_used().unwrap()));
        error
    }));
    assert_eq!(found, (OutOfMemory, "rank 1: out of memory: the call would exceed memory_limit".into()));
}

#[test]
fn a_panic_on_one_rank_frees_the_others() {
    let errors = on_ranks(3, |thread| {
        let index = DistributedIndex::new(thread, &Options::default()).unwrap();
        if thread.rank == 1 {
            testing::inject_panic();
        }
        match catch_unwind(AssertUnwindSafe(|| Rows::default().put(&index, Space::Plane))) {
            Ok(outcome) => assert_eq!(outcome.unwrap_err().to_string(), "rank 1: internal error: a panic"),
            Err(_) => assert_eq!(thread.rank, 1),
        }
        Rows::default().put(&index, Space::Plane).unwrap_err()
    });
    assert_eq!(the_same(errors), (Internal, "rank 1: an earlier call on this handle panicked".into()));
}
