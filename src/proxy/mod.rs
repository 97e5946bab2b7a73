//! The proxy graph: a sparse graph with the same components as the shapes
//! (Baumann et al., "Dynamic Connectivity in Disk Graphs", sections 3 and 4).
//!
//! A piece is a component of the shapes within one tile; a crowd is one piece. A piece that touches
//! another is a vertex, and each edge carries one touching pair of shapes, its witnesses. A part is a
//! component of the graph. Under tracking the graph also has [`tether`]s, which stand apart from all this.
//!
//! Invariants
//! - The pieces of a tile are exactly its components, seams aside.
//! - Every edge's witnesses are in its pieces and touch under its shift.
//! - Two shapes that touch under a shift share a piece, or their pieces share an edge with that
//!   shift, or one is a giant and it or its crowd holds the other (see [`giants`]).
//! - While the graph is measured, each vertex carries its piece's [`Summary`].

mod build;
mod census;
mod contact;
mod divide;
mod edges;
mod files;
mod giants;
mod insert;
mod journal;
mod known;
mod matching;
mod net;
mod promote;
mod raise;
mod remove;
mod rim;
mod shade;
mod sizes;
mod slide;
mod tether;
mod traverse;
#[cfg(feature = "__testing")]
mod validate;

use census::Census;
use contact::Contact;
use files::Files;
use giants::Giants;
use journal::Journal;
use known::Known;
use matching::Matchings;
use net::Nets;
pub(crate) use promote::TILES_HELD;
pub(crate) use shade::Image;
pub(crate) use slide::Slide;
pub(crate) use traverse::Offset;

use crate::graph::{Graph, Summary};
use crate::grid::{Grid, LANES, Seat, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE, prefetch};
use crate::store::Store;

/// A tile, times 64, plus a number within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Piece(u32);

impl Piece {
    fn new(tile: u32, number: usize) -> Self {
        Self(tile * LANES as u32 + number as u32)
    }

    fn tile(self) -> u32 {
        self.0 / LANES as u32
    }

    fn number(self) -> usize {
        self.0 as usize % LANES
    }
}

/// What this layer adds to a tile.
#[derive(Clone)]
#[repr(C, align(64))]
struct Pieces {
    /// By lane, the piece's number; all 0 in a crowd.
    of: [u8; LANES],
    known: Known,
    /// The numbers in use.
    numbers: u64,
    /// At least the lanes that witness an edge.
    witnesses: u64,
    /// The lanes of giants; 1 for a crowd of them.
    giants: u64,
    /// Lanes vacated and not yet repaired; all of them in a crowd.
    lost: u64,
    /// By number, the piece's vertex or `NONE`.
    vertices: [u32; LANES],
}

impl Pieces {
    const EMPTY: Self = Self {
        of: [0; LANES],
        known: Known::NOTHING,
        numbers: 0,
        witnesses: 0,
        giants: 0,
        lost: 0,
        vertices: [NONE; LANES],
    };

    /// The numbers of the pieces that some lanes are in.
    #[inline]
    fn numbers_of(&self, among: u64) -> u64 {
        lanes(among).fold(0, |numbers, lane| numbers | 1 << (self.of[lane] % LANES as u8))
    }

    /// Asks for all but the later vertices.
    #[inline]
    fn prefetch(&self) {
        prefetch(&self.of);
        prefetch(&self.known);
        prefetch(&self.numbers);
    }
}

pub(crate) struct Proxy {
    pub grid: Grid,
    pieces: Arena<Pieces>,
    graph: Graph,
    /// By vertex.
    homes: Buf<Piece>,
    /// By edge.
    contacts: Arena<Contact>,
    matchings: Matchings,
    /// The pieces that are not vertices.
    loose: usize,
    measured: bool,
    giants: Giants,
    census: Census,
    files: Files,
    nets: Nets,
    /// Present when components are tracked.
    pub journal: Option<Journal>,
    /// The most that a rebuild may use.
    pub threads: usize,
    /// Scratch for single edits.
    tiles: Buf<u32>,
    edges: Buf<u32>,
    found: Buf<Contact>,
}

/// The slot that names a part: that of its giant of highest rank, or else its least. Under tracking,
/// always its least.
pub(crate) fn anchor(summary: Summary) -> u32 {
    summary.key as u32
}

impl Proxy {
    pub fn new(grid: Grid, tracked: bool, threads: usize) -> Self {
        Self {
            grid,
            pieces: Arena::default(),
            graph: Graph::default(),
            homes: Buf::new(),
            contacts: Arena::default(),
            matchings: Matchings::default(),
            loose: 0,
            measured: false,
            giants: Giants::default(),
            census: Census::default(),
            files: Files::default(),
            nets: Nets::default(),
            journal: tracked.then(Journal::default),
            threads,
            tiles: Buf::new(),
            edges: Buf::new(),
            found: Buf::new(),
        }
    }

    /// Drops all but the grid. Nothing else may be asked before a rebuild.
    pub fn keep_only_grid(&mut self) {
        let mut bare = self.emptied();
        std::mem::swap(&mut bare.grid, &mut self.grid);
        *self = bare;
    }

    /// An empty proxy with the same settings.
    pub fn emptied(&self) -> Self {
        Self::new(self.grid.emptied(), self.journal.is_some(), self.threads)
    }

    #[inline]
    fn piece_at(&self, Seat { tile, seat }: Seat) -> Piece {
        Piece::new(tile, self.pieces[tile as usize].of[seat as usize % LANES].into())
    }

    /// The piece of a shape that is in the grid.
    #[inline]
    fn piece(&self, slot: u32) -> Piece {
        let seat = self.grid.place(slot).expect("every present shape has a place");
        // The first vertices share this line, and are wanted next.
        prefetch(&self.pieces[seat.tile as usize].numbers);
        self.piece_at(seat)
    }

    /// No lanes, for a crowd.
    #[inline]
    fn lanes_of(&self, piece: Piece) -> u64 {
        let of = &self.pieces[piece.tile() as usize].of;
        self.grid.lanes_with(of, piece.number() as u8) & self.grid.tile(piece.tile()).used
    }

    fn pieces_in(&self, tile: u32) -> impl Iterator<Item = Piece> + use<> {
        lanes(self.pieces[tile as usize].numbers).map(move |number| Piece::new(tile, number))
    }

    fn slots_of(&self, piece: Piece) -> impl Iterator<Item = u32> {
        let crowd = self.grid.crowd(piece.tile()).into_iter().flat_map(|crowd| crowd.members());
        let tile = self.grid.tile(piece.tile());
        lanes(self.lanes_of(piece)).map(|lane| tile.slot(lane)).chain(crowd.map(|member| member.slot))
    }

    #[inline]
    fn vertex(&self, piece: Piece) -> Option<u32> {
        Some(self.pieces[piece.tile() as usize].vertices[piece.number()]).filter(|&vertex| vertex != NONE)
    }

    /// Names the piece's component in the graph until the next change.
    #[inline]
    fn graph_root(&self, piece: Piece) -> usize {
        match self.vertex(piece) {
            Some(vertex) => self.graph.component(vertex) as usize,
            None => self.graph.component_bound() + piece.0 as usize,
        }
    }

    /// Equal for shapes that the graph joins. Only a giant joins others.
    #[inline]
    pub fn part(&self, slot: u32) -> usize {
        self.graph_root(self.piece(slot))
    }

    /// Equal exactly for connected shapes.
    #[inline]
    pub fn root(&self, store: &Store, slot: u32) -> usize {
        self.part(self.surface(store, slot))
    }

    /// Takes each step for both shapes at once, so that their cache misses overlap.
    #[inline]
    pub fn connected(&self, store: &Store, [a, b]: [u32; 2]) -> bool {
        let (a, b) = (self.surface(store, a), self.surface(store, b));
        let (a, b) = (self.piece(a), self.piece(b));
        match (self.vertex(a), self.vertex(b)) {
            (Some(u), Some(v)) => self.graph.connected(u, v),
            _ => a == b,
        }
    }

    /// The size of a piece, and its least key.
    fn own_summary(&self, piece: Piece) -> Summary {
        let (tile, crowd) = (self.grid.tile(piece.tile()), self.grid.crowd(piece.tile()));
        let members = if crowd.is_some() { 1 } else { self.lanes_of(piece) };
        let least = || lanes(members).map(|lane| tile.slot(lane)).fold(NONE, u32::min);
        let key = match members & self.giant_lanes(piece.tile()) {
            giants @ 1.. if self.journal.is_none() => self.giant_key(piece, giants),
            _ => u64::from(u32::MAX) << 32 | u64::from(crowd.map_or_else(least, |crowd| crowd.least_slot())),
        };
        Summary { weight: crowd.map_or(members.count_ones(), |crowd| crowd.len() as u32), key }
    }

    /// Of the piece's component in the graph, which must be measured.
    #[inline]
    fn piece_summary(&self, piece: Piece) -> Summary {
        self.vertex(piece).map_or_else(|| self.own_summary(piece), |vertex| self.graph.summary(vertex))
    }

    /// Of the shape's component in the graph, which must be measured.
    pub fn summary(&self, slot: u32) -> Summary {
        self.piece_summary(self.piece(slot))
    }

    /// For taking the summaries of a list in turn: asks for what the next few will read.
    #[inline]
    pub fn foresee_summaries(&self, mut ahead: impl FnMut(usize) -> Option<u32>) {
        ahead(12).inspect(|&slot| self.grid.prefetch_place(slot));
        if let Some(seat) = ahead(8).and_then(|slot| self.grid.place(slot)) {
            self.pieces[seat.tile as usize].prefetch();
        }
        if let Some(piece) = ahead(4).map(|slot| self.piece(slot)) {
            match self.vertex(piece) {
                Some(vertex) => self.graph.prefetch(vertex),
                None => self.grid.tile(piece.tile()).prefetch_slots(),
            }
        }
    }

    pub fn is_measured(&self) -> bool {
        self.measured
    }

    /// Until the next rebuild or [`Self::stop_measuring`], keeps the size and the anchor of every component.
    pub fn measure(&mut self) -> Alloc {
        if !self.measured {
            let mut graph = std::mem::take(&mut self.graph);
            graph.measure(|vertex| self.own_summary(self.homes[vertex as usize]))?;
            (self.graph, self.measured) = (graph, true);
        }
        Ok(())
    }

    /// Stops keeping the census, sizes and anchors, as far as giants and a journal do not need them.
    pub fn stop_measuring(&mut self) {
        if self.measured && !self.has_giants() {
            (self.census, self.giants) = Default::default();
            if self.journal.is_none() {
                self.graph.stop_measuring();
                self.measured = false;
            }
        }
    }

    /// By slot, the anchor of each shape's component in the measured graph; `NONE` for an empty slot.
    pub fn anchors(&self, slot_count: usize) -> Alloc<Arena<u32>> {
        self.by_slot(slot_count, |piece| anchor(self.piece_summary(piece)))
    }

    /// By slot, a number for each shape's component; and a bound on those numbers.
    pub fn numbered_components(&self, store: &Store) -> Alloc<(Arena<u32>, usize)> {
        let (mut numbers, mut count) = (Buf::filled(self.graph.component_bound(), NONE)?, 0);
        let mut parts = self.by_slot(store.slot_count(), |piece| {
            let mut loose = NONE;
            let number = self
                .vertex(piece)
                .map_or(&mut loose, |vertex| &mut numbers[self.graph.component(vertex) as usize]);
            if *number == NONE {
                (*number, count) = (count, count + 1);
            }
            *number
        })?;
        if self.swallows() {
            // A surface keeps its number, so it does not matter whether its shapes have been seen yet.
            let mut surfaces = Buf::filled(count as usize, NONE)?;
            for slot in store.slots() {
                let surface = &mut surfaces[parts[slot as usize] as usize];
                if *surface == NONE {
                    *surface = parts[self.surface(store, slot) as usize];
                }
                parts[slot as usize] = *surface;
            }
        }
        Ok((parts, count as usize))
    }

    /// Gives each shape its piece's value. Going tile by tile is much quicker than asking shape by shape.
    fn by_slot(&self, slot_count: usize, mut value: impl FnMut(Piece) -> u32) -> Alloc<Arena<u32>> {
        let mut values = Arena::default();
        values.resize(slot_count, NONE)?;
        for number in self.grid.live_tiles() {
            if let Some(later) = self.pieces.get(number as usize + 4) {
                later.prefetch();
                self.grid.tile(number + 4).prefetch_slots();
            }
            let (tile, of) = (self.grid.tile(number), &self.pieces[number as usize].of);
            let mut by_piece = [NONE; LANES];
            for piece in self.pieces_in(number) {
                by_piece[piece.number()] = value(piece);
            }
            for lane in lanes(tile.used) {
                values[tile.slot(lane) as usize] = by_piece[usize::from(of[lane]) % LANES];
            }
            for member in self.grid.crowd(number).into_iter().flat_map(|crowd| crowd.members()) {
                values[member.slot as usize] = by_piece[0];
            }
        }
        Ok(values)
    }
}
