//! The bytes that the busiest rank sends and holds, from 2 to 64 ranks with equal shares. Threads stand for
//! ranks. Its one argument is the points in a share.
#![allow(clippy::result_large_err)]

#[allow(dead_code)]
#[path = "../tests/distributed/scenes.rs"]
mod scenes;
#[allow(dead_code)]
#[path = "../tests/distributed/threads.rs"]
mod threads;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use diskconn::{DistributedIndex, Space};
use scenes::{Rows, Walls, World, brick_of, even_points, expected};

// This thread's bytes on the heap, and the most that they have been.
thread_local!(static HEAP: Cell<(isize, isize)> = const { Cell::new((0, 0)) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(growth: isize) {
    let (now, peak) = HEAP.get();
    HEAP.set((now + growth, peak.max(now + growth)));
}

// SAFETY: each request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The most that any rank sends, receives and holds in its second step. It holds its index, and the messages
/// and tables of the step at their peak.
fn busiest(world: &World, ranks: &[Rows]) -> [usize; 3] {
    let options = world.options(world.link());
    let wanted = expected(&options, ranks);
    let counts = threads::on_ranks(ranks.len(), |thread| {
        let (index, rows) = (DistributedIndex::new(thread, &options).unwrap(), &ranks[thread.rank]);
        let mut moved = rows.clone();
        moved.shapes.iter_mut().for_each(|shape| shape[0] += world.link() / 50.0);
        let (_, mut least_ids, mut sizes) = moved.put(&index, world.space).unwrap();
        _ = (thread.sent.take(), thread.received.take(), HEAP.take());

        let count =
            index.put_frame(&rows.frame(world.space), Some(&mut least_ids), Some(&mut sizes)).unwrap();
        let (kept, peak) = HEAP.get();
        assert!((count, least_ids, sizes) == wanted[thread.rank], "the answer is not the single index's");
        [thread.sent.get(), thread.received.get(), index.memory_used().unwrap() + (peak - kept) as usize]
    });
    std::array::from_fn(|which| counts.iter().map(|own| own[which]).max().unwrap())
}

fn main() {
    let given = std::env::args().skip(1).find(|argument| argument != "--bench");
    let share = given.map_or(100_000, |share| share.parse().expect("a number of points"));
    println!("In kB, for {share} points a rank.\n");
    let heads = ["Plane", "Volume", "Mixed plane"].map(|name| format!(" {name}: sent | received | held |"));
    println!("| Ranks |{}", heads.concat());
    println!("|--:|{}", "--:|".repeat(9));
    for ranks in [2, 4, 8, 16, 32, 64] {
        print!("| {ranks} |");
        for (space, is_owned) in [(Space::Plane, true), (Space::Volume, true), (Space::Plane, false)] {
            let world = World::holding(share * ranks, space, Walls::Periodic);
            let bricks = world.bricks(ranks);
            let shares = even_points(&world, share * ranks, ranks, |at, dice| {
                if is_owned { brick_of(at, bricks) } else { dice.below(ranks) }
            });
            busiest(&world, &shares).iter().for_each(|bytes| print!(" {} |", bytes / 1000));
        }
        println!();
    }
}
