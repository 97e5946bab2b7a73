//! A short cut into the trie, for a run of insertions among shapes of much the same size.
//!
//! A flat table remembers, for each cell of about a tile's size, the deepest node found so far that
//! holds the whole cell. No shape is large beside a cell, so all that a newcomer may touch has its
//! centre in a few cells around it. Their tiles are then fetched side by side, where a walk from the
//! root would wait for one cache miss after another. Where any of this fails, the walk takes over.
//!
//! A directory is good only while the grid loses no shape, and gains only those that were looked up.

use std::ops::ControlFlow::{Break, Continue};

use super::cell::{Path, shared_depth};
use super::raster::Raster;
use super::{Grid, Link};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf, prefetch};
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

/// The most cells to look in for one shape, and the most tiles to find.
const MOST_CELLS: usize = 16;
const MOST_TILES: usize = 32;

#[derive(Default)]
pub(crate) struct Directory {
    raster: Option<Raster>,
    /// By cell: the root until a deeper node is known, and the tile that it last led to.
    entries: Buf<(Link, Link)>,
    /// At least the r of every shape.
    largest: f64,
    /// The tiles when the table was made, and the look-ups that have failed since.
    tiles: usize,
    failures: usize,
}

impl Directory {
    /// It costs a step for each tile, so a new one waits for as many failures, or for twice the tiles.
    #[cold]
    fn over(grid: &Grid, gap: f64) -> Alloc<Self> {
        let tiles = grid.tile_bound;
        work::count(tiles);
        let largest = grid.live_tiles().map(|tile| grid.tile(tile).largest_r()).fold(0.0, f64::max);
        let raster = Raster::over(&grid.bounds(), tiles, largest, gap);
        let len = raster.map_or(0, |raster| raster.table_len());
        Ok(Self {
            raster,
            entries: Buf::filled(len, (Link::ROOT, Link::EMPTY))?,
            largest,
            tiles,
            failures: 0,
        })
    }

    /// Tries to replace `found` with a few tiles that hold all that a newcomer may touch, seams aside.
    /// If it can, it returns a node to look for the newcomer's home from.
    #[inline]
    pub fn look_up(
        &mut self,
        store: &Store,
        grid: &Grid,
        shape: &Shape,
        found: &mut Buf<u32>,
    ) -> Alloc<Option<Link>> {
        if self.failures > grid.tile_bound || grid.tile_bound > 2 * self.tiles {
            *self = Self::over(grid, store.space.gap)?;
        }
        self.largest = self.largest.max(shape.r);
        found.clear();
        found.reserve(MOST_TILES)?;
        let start = self.search(store, grid, shape, found);
        self.failures += usize::from(start.is_none());
        Ok(start)
    }

    #[inline]
    fn search(&mut self, store: &Store, grid: &Grid, shape: &Shape, found: &mut Buf<u32>) -> Option<Link> {
        let raster = self.raster.filter(|raster| raster.admits(self.largest))?;
        let centres = Rect::point(shape.x, shape.y).swept([0.0; 2], shape.r + self.largest + store.space.gap);
        let (lo, hi, own) =
            (raster.locate(centres.lo)?, raster.locate(centres.hi)?, raster.locate([shape.x, shape.y])?);
        if (hi[0] - lo[0] + 1) * (hi[1] - lo[1] + 1) > MOST_CELLS {
            return None;
        }
        let cells = (lo[1]..hi[1] + 1).flat_map(|y| (lo[0]..hi[0] + 1).map(move |x| [x, y]));
        cells.clone().for_each(|cell| {
            let (node, guess) = self.entries[raster.index(cell)];
            prefetch(&grid.nodes.forks[node.number() as usize]);
            grid.tiles.get(guess.number() as usize).inspect(|tile| prefetch(&tile.used));
        });
        let (mut links, mut len) = ([Link::EMPTY; MOST_CELLS], 0);
        cells.for_each(|cell| {
            let entry = &mut self.entries[raster.index(cell)];
            let (node, link) = grid.resolve(entry.0, raster.centre(cell), raster.depth());
            *entry = (node, if link.is_tile() { link } else { Link::EMPTY });
            if link != Link::EMPTY && links[..len].iter().all(|&other| other != link) {
                (links[len % MOST_CELLS], len) = (link, len + 1);
                grid.tiles.get(entry.1.number() as usize).into_iter().for_each(prefetch);
            }
        });
        let reach = store.space.reach(&(*shape).into());
        let mut visit = |tile| {
            if found.len() < MOST_TILES && found.push(tile).is_ok() { Continue(()) } else { Break(()) }
        };
        for &link in &links[..len] {
            grid.walk_from(link, &mut |bounds, _| bounds.meets(&reach), &mut visit).continue_value()?;
        }
        Some(self.entries[raster.index(own)].0)
    }
}

impl Grid {
    /// From a node that holds a point's cell at `depth`: the deepest such node, and what under it holds
    /// every shape whose centre is in that cell.
    #[inline]
    fn resolve(&self, mut node: Link, point: [f64; 2], depth: u16) -> (Link, Link) {
        let (path, forks) = (Path::of(point), &self.nodes.forks);
        loop {
            work::count(1);
            let fork = &forks[node.number() as usize];
            let link = fork.links[path.half(fork.depth)];
            let child = link.number() as usize;
            if link.is_tile() || forks[child].depth >= depth {
                return (node, link);
            }
            let skips = forks[child].depth > fork.depth + 1;
            if skips && shared_depth(point, self.nodes.rest[child].point) < forks[child].depth {
                return (node, Link::EMPTY);
            }
            node = link;
        }
    }
}
