//! Making the whole proxy graph from the store.

use std::mem::take;

use super::contact::Contact;
use super::raise::{Books, Found, Raiser};
use super::{Pieces, Proxy};
use crate::geometry::Shift;
use crate::grid::{Grid, LANES};
use crate::memory::{Alloc, Arena, Blank, Buf, NONE, prefetch};
use crate::parallel;
use crate::store::Store;

/// The tiles, and the pairs of them, that a thread takes at a time. Test builds split small scenes too.
const TILES: usize = if cfg!(feature = "__testing") { 4 } else { 256 };
const PAIRS: usize = 4 * TILES;

/// No shift, and one of each two opposite ones.
fn shifts(store: &Store) -> impl Iterator<Item = Shift> {
    store.space.shifts().iter().copied().filter(|&shift| shift >= [0, 0])
}

/// The pairs of tiles that may touch, for each of [`shifts`] in turn, and where each shift's pairs end.
#[derive(Default)]
struct Pairs {
    list: Arena<[u32; 2]>,
    ends: [usize; 5],
}

// SAFETY: every field is made of numbers.
#[allow(unsafe_code)]
unsafe impl Blank for Pieces {}

impl Pieces {
    /// Finds the pieces of a tile, none of which is a vertex yet.
    #[inline]
    pub(super) fn form(&mut self, store: &Store, grid: &Grid, tile: u32) {
        (self.known, self.witnesses, self.giants, self.lost) = (Self::EMPTY.known, 0, 0, 0);
        let tile = grid.tile(tile);
        if tile.used == 0 {
            (self.of, self.numbers, self.vertices[0]) = ([0; LANES], tile.is_crowd().into(), NONE);
            return;
        }
        let count = grid.number_lanes(store, tile, &mut self.of);
        self.numbers = u64::MAX >> (LANES - count);
        self.vertices[..8].fill(NONE);
        self.vertices[8..count.max(8)].fill(NONE);
    }
}

impl Proxy {
    /// Starts again from the store, in the memory that is already here.
    pub fn rebuild(&mut self, store: &Store) -> Alloc {
        let threads = parallel::threads_for(self.threads, store.len());
        self.grid.load_on(store, threads)?;
        (self.measured, self.matchings) = Default::default();
        (self.giants, self.census) = Default::default();
        let (pairs, books) = self.form_and_pair(store, threads)?;
        self.find_giants(store, &pairs.list)?;
        self.raise_graph(store, &pairs, books, threads)?;
        if self.grid.has_crowds() {
            (0..self.contacts.len() as u32).try_for_each(|edge| self.open_matching(store, edge, false))?;
        }
        self.pieces.trim();
        self.homes.trim();
        self.contacts.trim();
        self.settle_giants(store)
    }

    /// Forms the pieces of every tile, and meanwhile lists the pairs of tiles.
    fn form_and_pair(&mut self, store: &Store, threads: usize) -> Alloc<(Pairs, Books)> {
        enum Job<'a> {
            Pair(&'a mut Pairs),
            Form(usize, &'a mut [Pieces], &'a mut [u8]),
        }
        let (grid, tiles) = (&self.grid, self.grid.tile_bound());
        if self.pieces.recycle(tiles, tiles + tiles / 8)? && threads > 1 {
            parallel::populate(&self.pieces, threads)?;
        }
        let (mut pairs, mut counts) = (Pairs::default(), Buf::filled(tiles, 0)?);
        pairs.list.reserve(5 * tiles)?;
        let parts = self.pieces.chunks_mut(TILES).zip(counts.chunks_mut(TILES)).enumerate();
        let parts = parts.map(|(part, (all, counts))| Job::Form(part * TILES, all, counts));
        parallel::pooled(threads, [Job::Pair(&mut pairs)].into_iter().chain(parts), &|job| {
            match job {
                Job::Pair(pairs) => {
                    for (index, shift) in shifts(store).enumerate() {
                        grid.tile_pairs(&store.space, shift, &mut pairs.list)?;
                        pairs.ends[index] = pairs.list.len();
                    }
                }
                Job::Form(first, all, counts) => {
                    for (index, tile) in (0..all.len()).zip(first as u32..) {
                        if let Some(later) = all.get(index + 2) {
                            grid.tile(tile + 2).prefetch();
                            later.prefetch();
                        }
                        all[index].form(store, grid, tile);
                        counts[index] = (LANES as u32 - all[index].numbers.leading_zeros()) as u8;
                    }
                }
            }
            Ok(())
        })?;
        Ok((pairs, Books::new(&counts)?))
    }

    /// Finds every contact, and makes the graph of them.
    fn raise_graph(&mut self, store: &Store, pairs: &Pairs, books: Books, threads: usize) -> Alloc {
        let (graph, homes, contacts) =
            (take(&mut self.graph), take(&mut self.homes), take(&mut self.contacts));
        let (mut raiser, mut start) = (Raiser { graph, homes, contacts, books }, 0);
        // Two tiles that meet typically have about one contact.
        let edges = pairs.list.len() + pairs.list.len() / 4;
        let vertices = edges.min(raiser.books.piece_count());
        raiser.graph.begin_draft(vertices, edges)?;
        raiser.homes.clear();
        raiser.homes.reserve_towards(1, vertices)?;
        raiser.contacts.clear();
        raiser.contacts.reserve_towards(1, edges)?;
        for (shift, end) in shifts(store).zip(pairs.ends) {
            let list = &pairs.list[std::mem::replace(&mut start, end)..end];
            let find = |part: usize, found: &mut Buf<Found>| {
                self.contacts_among(
                    store,
                    &list[part * PAIRS..list.len().min((part + 1) * PAIRS)],
                    shift,
                    found,
                )
            };
            let parts = list.len().div_ceil(PAIRS);
            parallel::ordered(threads.min(parts / 4 + 1), parts, &find, |found| raiser.take(found, shift))?;
        }
        let mut rim = Buf::new();
        self.all_rim_contacts(store, &mut rim)?;
        rim.iter().try_for_each(|&contact| raiser.take(&[self.numbered(contact)], contact.shift))?;

        let Raiser { mut graph, homes, contacts, books } = raiser;
        let pieces = &mut *self.pieces;
        parallel::beside(threads, || graph.finish_draft(), || books.hand_out(pieces))?;
        self.loose = books.piece_count() - homes.len();
        (self.graph, self.homes, self.contacts) = (graph, homes, contacts);
        Ok(())
    }

    #[inline(always)]
    fn numbered(&self, Contact { seats: [a, b], .. }: Contact) -> Found {
        Found { seats: [a, b], numbers: [self.piece_at(a).number() as u8, self.piece_at(b).number() as u8] }
    }

    /// The contacts of some pairs of tiles, giants aside.
    fn contacts_among(
        &self,
        store: &Store,
        pairs: &[[u32; 2]],
        shift: Shift,
        found: &mut Buf<Found>,
    ) -> Alloc {
        // Pairs come in the trie's order, so most of their tiles have just been read.
        let (mut recent, mut ahead, mut rows) = ([NONE; 128], pairs.iter().skip(8), [0; LANES]);
        found.reserve(2 * pairs.len())?;
        for group in pairs.chunk_by(|a, b| a[1] == b[1]) {
            let host = self.grid.host(&store.space, self.grid.tile(group[0][1]));
            for &pair in group {
                for &tile in ahead.next().into_iter().flatten() {
                    if std::mem::replace(&mut recent[tile as usize % 128], tile) != tile {
                        self.grid.tile(tile).prefetch();
                        prefetch(&self.pieces[tile as usize].of);
                        prefetch(&self.pieces[tile as usize].numbers);
                    }
                }
                self.hosted_contacts(store, host.as_ref(), pair, shift, &mut rows, |contact| {
                    found.push(self.numbered(contact))
                })?;
            }
        }
        Ok(())
    }
}
