//! Small scenes whose answers can be seen, and refusals.

use diskconn::{Dbscan, ErrorKind, EventKind, Options, Role, Shape, Shape3, Space, Update, Update3};

use crate::model::{AnyDbscan, Model};
use crate::scenes::Dice;
use crate::spaces::{Batch, Edit, SPACES, options_in};

fn on_a_line(options: &Options, min_samples: u32, points: impl IntoIterator<Item = (u64, f64)>) -> Dbscan {
    let dbscan = Dbscan::new(options, min_samples).unwrap();
    points
        .into_iter()
        .for_each(|(id, x)| dbscan.apply(&[Update::insert(id, Shape::disk(x, 0.0, 0.0))]).unwrap());
    dbscan
}

fn with_gap(gap: f64) -> Options {
    let mut options = Options::default();
    options.gap = gap;
    options
}

/// At a gap of 3 and with 4 samples, the middle one is a border of two clusters.
const CONTESTED: [f64; 9] = [0.0, 1.0, 2.0, 3.0, 6.0, 9.0, 10.0, 11.0, 12.0];

#[test]
fn a_contested_border_goes_with_the_core_of_least_id() {
    let rising = on_a_line(&with_gap(3.0), 4, (0..).zip(CONTESTED));
    assert_eq!(rising.labels([0, 4, 8]).unwrap(), [0, 0, 1]);
    let falling = on_a_line(&with_gap(3.0), 4, (0..9).rev().zip(CONTESTED));
    assert_eq!(falling.labels([8, 4, 0]).unwrap(), [0, 1, 1]);
    assert_eq!(falling.roles([8, 4]).unwrap(), [Role::Core, Role::Border]);
}

#[test]
fn a_border_that_becomes_a_core_merges_its_clusters() {
    let mut options = with_gap(3.0);
    options.track_components = true;
    let dbscan = on_a_line(&options, 4, (0..).zip(CONTESTED));
    let [left, right] = [0, 8].map(|id| dbscan.cluster_of(id).unwrap().unwrap());
    dbscan.poll_events().unwrap();
    // It touches the border alone.
    dbscan.apply(&[Update::insert(9, Shape::disk(6.0, 3.0, 0.0))]).unwrap();
    let merged =
        dbscan.poll_events().unwrap().into_iter().find(|event| event.kind == EventKind::Merged).unwrap();
    assert!([(left, right), (right, left)].contains(&(merged.source, merged.target)));
    assert_eq!((merged.batch, dbscan.cluster_of(9).unwrap()), (10, Some(merged.target)));
}

/// A pile passes the sizes at which it becomes a crowd, all cores, and dense, and then passes them again.
#[test]
fn a_pile_grows_and_shrinks_beside_strays() {
    for (space, min_samples) in SPACES.into_iter().flat_map(|space| [(space, 3), (space, 40), (space, 90)]) {
        let (mut options, mut dice) = (options_in(space), Dice::new(min_samples.into()));
        options.gap = 1.0;
        let dbscan = AnyDbscan::with(&options, min_samples).unwrap();
        let mut point = |id| {
            let away = if id % 16 == 0 { 1.0 } else { 0.0 };
            Shape3::ball(0.1 + away + dice.between(0.0, 0.02), 0.1 + dice.between(0.0, 0.02), 0.0, 0.0)
        };
        let edits = Vec::from_iter(
            (0..220).map(|id| Edit::Insert(id, point(id))).chain((0..220).rev().map(Edit::Remove)),
        );
        for (number, edit) in edits.into_iter().enumerate() {
            dbscan.apply(&Batch::from_iter([edit])).unwrap();
            dbscan.validate().unwrap();
            if number % 20 == 0 {
                Model::of(&dbscan.scene(), &options, min_samples).check(&dbscan, &mut dice);
            }
        }
    }
}

#[test]
fn bad_calls_are_refused_and_change_nothing() {
    assert_eq!(Dbscan::new(&Options::default(), 0).unwrap_err().kind(), ErrorKind::InvalidArgument);
    let (dbscan, point) = (on_a_line(&with_gap(3.0), 4, (0..).zip(CONTESTED)), Shape::disk(6.0, 0.0, 0.0));
    let error =
        dbscan.apply(&[Update::insert(9, point), Update::remove(0), Update::insert(4, point)]).unwrap_err();
    assert_eq!((error.kind(), error.position(), error.id()), (ErrorKind::DuplicateId, Some(2), Some(4)));
    assert_eq!(
        (dbscan.cluster_count(), dbscan.contains(9), dbscan.contains(0)),
        (Ok(2), Ok(false), Ok(true))
    );

    let error = dbscan.roles([0, 9]).unwrap_err();
    assert_eq!((error.kind(), error.position(), error.id()), (ErrorKind::UnknownId, Some(1), Some(9)));
    assert_eq!(dbscan.cluster_of(9).unwrap_err().kind(), ErrorKind::UnknownId);
    assert_eq!(dbscan.poll_events().unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(dbscan.apply3(&[Update3::remove(0)]).unwrap_err().kind(), ErrorKind::InvalidArgument);

    let [volume, globe] =
        [Space::Volume, Space::Globe].map(|space| Dbscan::new(&options_in(space), 2).unwrap());
    assert_eq!(volume.apply(&[Update::insert(0, point)]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    let square = Update::insert(0, Shape::square(0.0, 0.0, 1.0));
    assert_eq!(globe.apply(&[square]).unwrap_err().kind(), ErrorKind::Unsupported);
}
