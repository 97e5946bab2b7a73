//! Loading a scene that has changed little. Every tile reads its shapes again, and only those that have left
//! its region go down the trie.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::refit;
use crate::grid::TILES_PER_JOB;
use crate::grid::kernel::Kernel;
use crate::grid::tile::Tile;
use crate::grid::tiles::Tiles;
use crate::grid::trie::Trie;
use crate::memory::{Alloc, Buf, prefetch};
use crate::store::Store;
use crate::{parallel, work};

/// A shape that goes in alone costs as much as sorting this many.
const SINGLE_COST: usize = 16;

/// Returns the shapes that must still go in one at a time. It gives up with `None` if they would be many, and
/// then only a load in bulk may follow. There must be no crowds.
pub(in crate::grid) fn refresh<const D: usize>(
    store: &Store<D>,
    trie: &mut Trie<D>,
    tiles: &mut Tiles<D>,
    threads: usize,
) -> Alloc<Option<Buf<u32>>> {
    work::count(store.len());
    let (most, strayed, lists) = (store.len() / SINGLE_COST, AtomicUsize::new(0), Mutex::new(Buf::new()));
    let (job, kernel) = (parallel::job_len(tiles.bound(), threads, TILES_PER_JOB), tiles.kernel());
    let jobs = parallel::with_starts(job, tiles.all_mut().chunks_mut(job));
    parallel::pooled(threads, jobs, &|(first, tiles)| {
        if strayed.load(Ordering::Relaxed) > most {
            return Ok(());
        }
        let strays = kernel.inlined(
            #[inline(always)]
            |kernel| read_tiles((kernel, store), first as u32, tiles),
        )?;
        strayed
            .fetch_add(strays.iter().map(|(_, lanes)| lanes.count_ones() as usize).sum(), Ordering::Relaxed);
        lists.lock().map_or(Ok(()), |mut lists| lists.extend_from_slice(&strays))
    })?;
    if strayed.into_inner() > most {
        return Ok(None);
    }
    let mut strays = lists.into_inner().unwrap_or_default();
    strays.sort_unstable();

    let mut rest = Buf::new();
    for (index, &(tile, lanes)) in strays.iter().enumerate() {
        strays.get(index + 4).inspect(|&&(later, _)| prefetch(&tiles[later]));
        rest.extend(tiles[tile].slots(lanes).filter(|&slot| store.is_present(slot)))?;
        tiles.fill_gaps(tile, lanes);
        if tiles[tile].is_empty() {
            tiles.free(tile)?;
            trie.remove_leaf(tile)?;
        }
    }
    let kept = refit(trie, tiles)?;
    if store.len() - kept > most {
        return Ok(None);
    } else if kept + rest.len() < store.len() {
        rest = Buf::collect(store.slots().filter(|&slot| tiles.locate(slot).is_none()))?;
    }
    Ok(Some(rest))
}

/// Returns the tiles that have dropped lanes, with those lanes.
#[inline(always)]
fn read_tiles<const D: usize>(
    (kernel, store): (Kernel, &Store<D>),
    first: u32,
    tiles: &mut [Tile<D>],
) -> Alloc<Buf<(u32, u64)>> {
    let mut strays = Buf::new();
    for index in 0..tiles.len() {
        tiles.get(index + 4).inspect(|later| later.prefetch_slots());
        if let Some(later) = tiles.get(index + 2) {
            later.prefetch_lanes(store);
            later.prefetch_shapes(store);
        }
        if let lanes @ 1.. = tiles[index].refresh(kernel, store) {
            strays.push((first + index as u32, lanes))?;
        }
    }
    Ok(strays)
}
