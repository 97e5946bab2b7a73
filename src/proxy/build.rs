//! Making the whole proxy graph from the store.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::contact::Contact;
use super::giants::DEGREE;
use super::{Piece, Pieces, Proxy};
use crate::geometry::Shift;
use crate::grid::{Grid, LANES};
use crate::memory::{Alloc, Buf, NONE};
use crate::parallel;
use crate::store::Store;

/// No shift, and one of each two opposite ones.
fn shifts(store: &Store) -> impl Iterator<Item = Shift> {
    store.space.shifts().iter().copied().filter(|&shift| shift >= [0, 0])
}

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
        // One flood after another, in a single loop that has no branch to mispredict. It only notes
        // the order, as a store to the lane that it has just found would hold up the next load.
        let (adjacency, len) = (grid.adjacency(store, tile), tile.used.count_ones() as usize);
        let (mut rest, mut frontier, mut count, mut order) = (tile.used, 0u64, 0u8, [[0; 2]; LANES]);
        for step in &mut order[..len] {
            count += u8::from(frontier == 0);
            let pool = std::hint::select_unpredictable(frontier == 0, rest, frontier);
            let lane = pool.trailing_zeros() as usize % LANES;
            *step = [lane as u8, count - 1];
            rest ^= pool & pool.wrapping_neg();
            frontier = (frontier | adjacency[lane]) & rest;
        }
        order[..len].iter().for_each(|&[lane, number]| self.of[usize::from(lane) % LANES] = number);
        self.numbers = u64::MAX >> (LANES - usize::from(count));
        self.vertices[..8].fill(NONE);
        self.vertices[8..usize::from(count).max(8)].fill(NONE);
    }
}

impl Proxy {
    /// Starts again from the store, in the memory that is already here.
    pub fn rebuild(&mut self, store: &Store) -> Alloc {
        let threads = parallel::threads_for(self.threads, store.len());
        self.grid.load_on(store, threads)?;
        (self.measured, self.matchings) = Default::default();
        (self.giants, self.census) = Default::default();
        let (pairs, ends) = self.form_and_pair(store, threads)?;
        self.find_giants(store, &pairs)?;

        let mut contacts = std::mem::take(&mut self.contacts);
        contacts.clear();
        for (index, shift) in shifts(store).enumerate() {
            let (pairs, threads) =
                (&pairs[ends[index]..ends[index + 1]], if index == 0 { threads } else { 1 });
            let mut others = Buf::collect((1..threads).map(|_| Buf::new()))?;
            let jobs = pairs
                .chunks(parallel::share(pairs.len(), threads))
                .zip([&mut contacts].into_iter().chain(&mut *others));
            parallel::each(jobs, &|(pairs, found)| self.contacts_among(store, pairs, shift, found))?;
            others.iter().try_for_each(|found| contacts.extend_from_slice(found))?;
        }
        for slot in self.giants.slots() {
            self.rim_contacts(store, slot, &mut contacts)?;
        }
        self.contacts = contacts;
        self.raise_graph()?;
        if self.grid.has_crowds() {
            (0..self.contacts.len() as u32).try_for_each(|edge| self.open_matching(store, edge, false))?;
        }
        self.pieces.trim();
        self.homes.trim();
        self.contacts.trim();
        if self.journal.is_some() || !self.giants.is_empty() { self.measure() } else { Ok(()) }
    }

    /// Forms the pieces of every tile. Meanwhile it lists the pairs of tiles that may touch, for each
    /// of [`shifts`] in turn, and where each shift's pairs begin and end.
    fn form_and_pair(&mut self, store: &Store, threads: usize) -> Alloc<(Buf<[u32; 2]>, [usize; 6])> {
        const PART: usize = 256;
        let (grid, tiles) = (&self.grid, self.grid.tile_bound());
        parallel::resize(&mut self.pieces, tiles, Pieces::EMPTY, threads)?;
        let (mut pairs, mut ends) = (Buf::with_capacity(5 * tiles)?, [0; 6]);
        let (parts, total) = (Mutex::new(self.pieces.chunks_mut(PART).enumerate()), AtomicUsize::new(0));
        let jobs = (1..threads).map(|_| None).chain([Some((&mut pairs, &mut ends))]);
        parallel::each(jobs, &|job: Option<(&mut Buf<_>, &mut [usize; 6])>| {
            if let Some((pairs, ends)) = job {
                for (index, shift) in shifts(store).enumerate() {
                    grid.tile_pairs(&store.space, shift, pairs)?;
                    ends[index + 1] = pairs.len();
                }
            }
            while let Some((part, all)) = parts.lock().ok().and_then(|mut parts| parts.next()) {
                let mut count = 0;
                for (index, tile) in (0..all.len()).zip((part * PART) as u32..) {
                    if let Some(later) = all.get(index + 2) {
                        grid.tile(tile + 2).prefetch();
                        later.prefetch();
                    }
                    all[index].form(store, grid, tile);
                    count += all[index].numbers.count_ones() as usize;
                }
                total.fetch_add(count, Ordering::Relaxed);
            }
            Ok(())
        })?;
        self.loose = total.into_inner();
        Ok((pairs, ends))
    }

    fn contacts_among(
        &self,
        store: &Store,
        pairs: &[[u32; 2]],
        shift: Shift,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        // Pairs come in the trie's order, so most of their tiles have just been read.
        let mut recent = [NONE; 128];
        for (index, &pair) in pairs.iter().enumerate() {
            for &tile in pairs.get(index + 6).into_iter().flatten() {
                if std::mem::replace(&mut recent[tile as usize % 128], tile) != tile {
                    self.prefetch_tile(tile);
                }
            }
            self.pair_contacts(store, pair, shift, found)?;
        }
        Ok(())
    }

    /// Makes each contact an edge, and each piece that has one a vertex.
    #[inline(never)]
    fn raise_graph(&mut self) -> Alloc {
        let mut edges = Buf::with_capacity(self.contacts.len())?;
        self.homes.clear();
        for (contact, edge) in self.contacts.iter().zip(0..) {
            self.contacts.get(edge as usize + 16).inspect(|later| {
                later.seats.iter().for_each(|seat| self.pieces[seat.tile as usize].prefetch())
            });
            let mut ends = [NONE; 2];
            for (end, seat) in ends.iter_mut().zip(contact.seats) {
                let (pieces, lane) = (&mut self.pieces[seat.tile as usize], seat.seat as usize % LANES);
                let number = usize::from(pieces.of[lane]) % LANES;
                pieces.witnesses |= 1 << lane;
                if pieces.vertices[number] == NONE {
                    pieces.vertices[number] = self.homes.len() as u32;
                    self.homes.push(Piece::new(seat.tile, number))?;
                }
                *end = pieces.vertices[number];
            }
            edges.push(ends)?;
        }
        self.loose -= self.homes.len();
        self.graph.rebuild(self.homes.len(), &edges)?;
        self.has_busy_piece = (0..self.homes.len() as u32).any(|vertex| self.graph.degree(vertex) > DEGREE);
        Ok(())
    }
}
