//! How many members of a crowd touch a probe, up to a bound, without a scan.

use std::cell::Cell;

use crate::crowd::{Free, FreeSearch, Key, Member};
use crate::geometry::Probe;
use crate::grid::Grid;
use crate::memory::{Alloc, Buf, NONE};

const KEY: Key = 0;
/// A search gets this many steps, and so many more for each member that it may have to count.
const STEPS: [usize; 2] = [2048, 8];

/// The members that touch one image of a probe, or `most` if there are more. The crowd must have none hidden.
///
/// Where many members just miss, only the search for any one is sure to be quick. So when the count runs out of
/// steps, the member that that search gives is hidden, and the rest are asked again.
pub(crate) fn count_in_crowd<const D: usize>(
    grid: &mut Grid<D>,
    tile: u32,
    probe: &Probe<D>,
    most: usize,
) -> Alloc<usize> {
    let (mut hidden, mut count) = (Buf::new(), 0);
    let search =
        FreeSearch { key: KEY, turns: 0, steps: STEPS[1].saturating_mul(most).saturating_add(STEPS[0]) };
    while count < most {
        grid.adapt_crowd(tile)?;
        let (store, crowd) = (&grid.store, grid.tiles.crowd_mut(tile).expect("it is a crowd"));
        let (space, loose) = store.space.loosened(probe);
        // Only a tilted box makes the crowd's own answer loose.
        let touches = |lane| {
            let decide = |member: Member<D>| store.space.touches(probe, &store.shape(member.slot));
            !store.space.is_tilted() || crowd.member(lane).is_some_and(decide)
        };
        // The first member is offered twice.
        let (first, found) = (Cell::new(NONE), Cell::new(count));
        let is_last = |lane| {
            found.set(found.get() + usize::from(lane != first.get() && touches(lane)));
            first.set(if first.get() == NONE { lane } else { first.get() });
            found.get() == most
        };
        let Free::Blocked(lane) = crowd.any_free(&space, &loose, search, is_last) else {
            count = found.get();
            break;
        };
        count += usize::from(touches(lane));
        hidden.push(lane)?;
        crowd.set_hidden(lane, KEY, true)?;
    }
    let crowd = grid.tiles.crowd_mut(tile).expect("it is a crowd");
    hidden.iter().try_for_each(|&lane| crowd.set_hidden(lane, KEY, false))?;
    Ok(count)
}
