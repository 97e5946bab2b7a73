//! A flat table that guesses the tile at a point. Among equal shapes that are spread evenly, it spares an edit the trie.
//!
//! A guess counts only if the tile's own region bears it out, and searches of the trie mend those that were wrong. So the
//! one invariant is that each entry is below the bound of the tiles.

use std::array::from_fn;

use super::tile::Tile;
use super::tiles::Tiles;
use crate::geometry::{Rect, Shape, Space};
use crate::lanes::lanes;
use crate::memory::{Alloc, Buf};
use crate::work;

/// The tiles that the cells are fitted to.
const SAMPLES: usize = 32;
/// A scene that would need more cells for each tile is too uneven for a table.
const MOST_CELLS_PER_TILE: usize = 8;
/// Those of a rectangle in a volume.
const MOST_CORNERS: usize = 8;

/// A box of equal cells, numbered in rows.
#[derive(Clone, Copy, PartialEq)]
struct Cells<const D: usize> {
    corner: [f64; D],
    /// Cells to a unit of length.
    scale: [f64; D],
    size: [i64; D],
}

impl<const D: usize> Cells<D> {
    const NONE: Self = Self { corner: [0.0; D], scale: [0.0; D], size: [0; D] };

    /// Covers some bounds with cells that few tiles are smaller than. They must be wider than a search.
    fn fitting(tiles: &Tiles<D>, bounds: &Rect<D>, search: &Rect<D>) -> Option<Self> {
        let sample: [_; SAMPLES] = from_fn(|i| tiles[(i * tiles.bound() / SAMPLES) as u32].cell().sides());
        let sides: [f64; D] = from_fn(|axis| {
            *sample.map(|sides| sides[axis]).select_nth_unstable_by(SAMPLES / 4, f64::total_cmp).1
        });
        if !is_wider(sides, search) {
            return None;
        }
        // Below zero, a side is a power of two but for its last bits.
        let scale = sides.map(|side| 1.0 / f64::from(side as f32));
        let first: [f64; D] = from_fn(|axis| (bounds.lo[axis] * scale[axis]).floor());
        let size: [f64; D] = from_fn(|axis| (bounds.hi[axis] * scale[axis]).floor() - first[axis] + 1.0);
        let fits = size.iter().product::<f64>() <= (MOST_CELLS_PER_TILE * tiles.bound()) as f64;
        let corner = from_fn(|axis| first[axis] / scale[axis]);
        fits.then(|| Self { corner, scale, size: size.map(|cells| cells as i64) })
    }

    fn len(&self) -> usize {
        self.size.iter().product::<i64>() as usize
    }

    /// For a point outside, it may be any number.
    #[inline(always)]
    fn entry_of(&self, point: [f64; D]) -> usize {
        (0..D).rev().fold(0i64, |entry, axis| {
            let cell = ((point[axis] - self.corner[axis]) * self.scale[axis]) as i64;
            entry.wrapping_mul(self.size[axis]).wrapping_add(cell)
        }) as usize
    }
}

/// Whether a rectangle lies across at most one border along each axis, among cells with these sides.
#[inline(always)]
fn is_wider<const D: usize>(sides: [f64; D], rect: &Rect<D>) -> bool {
    (0..D).fold(true, |all, axis| all & (sides[axis] > 1.001 * rect.sides()[axis]))
}

#[inline(always)]
fn corner<const D: usize>(rect: &Rect<D>, index: usize) -> [f64; D] {
    from_fn(|axis| if index >> axis & 1 == 1 { rect.hi[axis] } else { rect.lo[axis] })
}

/// Among equal shapes, the centre of any that touches this one lies in the result.
#[inline(always)]
pub(super) fn centres_near<const D: usize>(space: &Space<D>, shape: &Shape<D>) -> Rect<D> {
    space.reach(&(*shape).into()).grown(shape.r)
}

/// A shape's likely home, and the likely tile at each corner of the centres near it.
pub(super) struct Guesses<'a, const D: usize> {
    shape: &'a Shape<D>,
    home: u32,
    centres: Rect<D>,
    corners: [u32; MOST_CORNERS],
}

impl<const D: usize> Guesses<'_, D> {
    /// Each tile once, but for the home.
    #[inline(always)]
    pub fn others(&self) -> impl Iterator<Item = u32> + use<D> {
        let (corners, mut are_new) = (self.corners, 0);
        for (index, &tile) in corners[..1 << D].iter().enumerate() {
            let is_old = corners[..index].iter().fold(tile == self.home, |is, &before| is | (before == tile));
            are_new |= u64::from(!is_old) << index;
        }
        lanes(are_new).map(move |index| corners[index % MOST_CORNERS])
    }

    /// Lists the other tiles that the shape's reach meets, which are at most seven. False if any guess is wrong. `found`
    /// hears of each before it is read.
    #[inline(always)]
    pub fn list(
        &self,
        (tiles, space): (&Tiles<D>, &Space<D>),
        nearby: &mut Buf<u32>,
        found: impl Fn(u32),
    ) -> Alloc<bool> {
        let reach = space.reach(&(*self.shape).into());
        self.others().for_each(found);
        nearby.clear();
        for tile in self.others().filter(|&tile| tiles[tile].bounds().meets(&reach)) {
            nearby.push(tile)?;
        }
        Ok(self.are_right(tiles, space))
    }

    /// Cells nest, so one that has a corner, and is wider than the centres, has all of them up to the borders that cross
    /// them. Then no other tile has any.
    #[inline(always)]
    fn are_right(&self, tiles: &Tiles<D>, space: &Space<D>) -> bool {
        work::count(1);
        let is_home = |tile: &Tile<D>, centre| {
            !tile.is_empty() && tile.is_home_of(&Shape { centre, ..*self.shape }, space)
        };
        let mut are_right = is_home(&tiles[self.home], self.shape.centre);
        for index in 0..1 << D {
            let tile = &tiles[self.corners[index]];
            are_right &=
                is_home(tile, corner(&self.centres, index)) && is_wider(tile.cell().sides(), &self.centres);
        }
        are_right
    }
}

pub(super) struct Shortcuts<const D: usize> {
    cells: Cells<D>,
    /// By cell. It is empty while the scene does not suit it.
    guesses: Buf<u32>,
    /// The searches that have gone to the trie since the cells were last fitted.
    misses: usize,
}

impl<const D: usize> Shortcuts<D> {
    pub fn new() -> Self {
        Self { cells: Cells::NONE, guesses: Buf::new(), misses: 0 }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.guesses.is_empty()
    }

    /// A tile that is likely to be the one at a point. There must be some guesses.
    #[inline(always)]
    pub fn guess(&self, point: [f64; D]) -> u32 {
        self.guesses.get(self.cells.entry_of(point)).copied().unwrap_or(0)
    }

    /// The same around a shape.
    #[inline(always)]
    pub fn around<'a>(&self, space: &Space<D>, (home, shape): (u32, &'a Shape<D>)) -> Guesses<'a, D> {
        let (centres, mut corners) = (centres_near(space, shape), [0; MOST_CORNERS]);
        (0..1 << D).for_each(|index| corners[index] = self.guess(corner(&centres, index)));
        Guesses { shape, home, centres, corners }
    }

    /// Notes the tiles that a search of the trie has found for a rectangle. Now and then it fits the cells to the bounds of
    /// the scene again.
    pub fn mend(
        &mut self,
        (tiles, bounds): (&Tiles<D>, &Rect<D>),
        rect: &Rect<D>,
        found: impl Iterator<Item = u32>,
    ) -> Alloc {
        self.misses += 1;
        if self.misses > SAMPLES + tiles.bound() / 8 {
            let cells = Cells::fitting(tiles, bounds, rect).unwrap_or(Cells::NONE);
            if cells != self.cells {
                (self.guesses, self.cells) = (Buf::filled(cells.len(), 0)?, cells);
            }
            self.misses = 0;
        }
        for tile in found.take_while(|_| self.cells != Cells::NONE) {
            let corners = (0..1 << D).map(|index| corner(rect, index));
            for corner in corners.filter(|&corner| tiles[tile].cell().holds(&Rect::point(corner))) {
                if let Some(guess) = self.guesses.get_mut(self.cells.entry_of(corner)) {
                    *guess = tile;
                }
            }
        }
        Ok(())
    }
}
