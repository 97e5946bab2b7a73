//! Labelling each slab by itself, and joining the components that share a row.

use std::cmp::Reverse;

use super::cuts::{Cuts, SLABS};
use super::members::{Member, Members};
use crate::firsts::Order;
use crate::frame::Rows;
use crate::index::engine::Engine;
use crate::memory::{Alloc, Arena};
use crate::store::Batch;
use crate::tuning::Tuning;
use crate::union_find::UnionFind;

/// Returns the number of components. It gives up with `None`, and writes nothing, if the frame does not suit slabs or has a
/// bad shape. The engine must be empty.
pub(super) fn label<const D: usize>(
    engine: Engine<D>,
    rows: &Rows<D>,
    labels: &mut [u32],
) -> Alloc<Option<usize>> {
    let (threads, most_copies) = (engine.threads_for(rows.len()), Tuning::current().most_copies);
    let Some(cuts) = Cuts::choose(rows, engine.grid.space(), most_copies)? else { return Ok(None) };
    let members = Members::new(rows, &cuts, engine.grid.tiles.kernel(), threads)?;
    let (len, mut numbers) = (members.positions(SLABS - 1).end, Arena::default());
    // The sample may have missed some large shapes.
    if len > rows.len() + rows.len() / 50 * most_copies {
        return Ok(None);
    }
    numbers.recycle(len, len)?;
    let Some(mut firsts) = number(engine, rows, &members, &mut numbers)? else { return Ok(None) };

    let mut total = 0;
    firsts.iter_mut().for_each(|count| (*count, total) = (total, total + *count));
    let (mut sets, component) =
        (UnionFind::new(total as usize)?, |(slab, position): Member| firsts[slab] + numbers[position]);
    members.each_copy(|[a, b]| _ = sets.union(component(a), component(b)));
    let (joined, count) = sets.into_numbers();
    let order = Order::new(labels.len(), count, threads)?;
    members.write(|member| joined[component(member) as usize], labels, threads);
    Ok(Some(order.relabel(labels)))
}

/// Gives each member the number of its component within its slab, and returns how many components each slab has. `None` if a
/// shape is refused.
fn number<const D: usize>(
    mut engine: Engine<D>,
    rows: &Rows<D>,
    members: &Members,
    numbers: &mut [u32],
) -> Alloc<Option<[u32; SLABS]>> {
    let (mut slabs, mut counts, mut listed) =
        (std::array::from_fn::<_, SLABS, _>(|slab| slab), [0; SLABS], Arena::default());
    // With the largest first, the engine's arrays seldom grow.
    slabs.sort_unstable_by_key(|&slab| Reverse(members.positions(slab).len()));
    for slab in slabs {
        let out = &mut numbers[members.positions(slab)];
        let threads = engine.threads_for(out.len());
        listed.clear();
        listed.reserve(out.len())?;
        members.list(slab, &mut listed)?;
        if !engine.grid.store.refill(&rows.listed(&listed), threads)? {
            return Ok(None);
        }
        engine.label_once()?;
        let found = engine.view().numbers()?;
        found.write(engine.view(), out, threads);
        counts[slab] = found.count(engine.view()) as u32;
    }
    Ok(Some(counts))
}
