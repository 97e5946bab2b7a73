//! Threads that stand for ranks. They count the bytes that each sends, and panic where MPI would hang or
//! garble.

use std::cell::Cell;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use diskconn::Collectives;

/// What a rank has brought to the present operation. It waits until all have read it, so the addresses stay
/// good.
#[derive(Clone, Copy, Default)]
struct Post {
    operation: &'static str,
    data: (usize, usize),
    counts: usize,
    offsets: usize,
}

struct World {
    posts: Vec<Mutex<Post>>,
    /// How often any rank has come to the barrier, and whether one has gone for good.
    arrivals: Mutex<(usize, bool)>,
    moved: Condvar,
}

pub struct Thread<'a> {
    world: &'a World,
    pub rank: usize,
    pub max_bytes: Cell<usize>,
    /// To other ranks and from them. A gather counts as sent to each, and a reduction as one message each
    /// way.
    pub sent: Cell<usize>,
    pub received: Cell<usize>,
}

/// Runs `work` on each of so many ranks.
pub fn on_ranks<T: Send>(size: usize, work: impl Fn(&Thread) -> T + Sync) -> Vec<T> {
    let posts = (0..size).map(|_| Mutex::default()).collect();
    let world = World { posts, arrivals: Mutex::default(), moved: Condvar::new() };
    std::thread::scope(|scope| {
        let run = |rank| {
            let (sent, received) = Default::default();
            work(&Thread { world: &world, rank, max_bytes: Cell::new(i32::MAX as usize), sent, received })
        };
        let threads: Vec<_> = (0..size).map(|rank| scope.spawn(move || run(rank))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

impl Drop for Thread<'_> {
    fn drop(&mut self) {
        self.world.arrivals.lock().unwrap().1 = true;
        self.world.moved.notify_all();
    }
}

impl Thread<'_> {
    fn wait_for_all(&self) {
        let (world, size) = (self.world, self.world.posts.len());
        let mut arrivals = world.arrivals.lock().unwrap();
        arrivals.0 += 1;
        let all = arrivals.0.next_multiple_of(size);
        if arrivals.0 == all {
            world.moved.notify_all();
        }
        let must_wait = |&mut (count, is_left): &mut (usize, bool)| count < all && !is_left;
        let count =
            world.moved.wait_timeout_while(arrivals, Duration::from_secs(600), must_wait).unwrap().0.0;
        assert!(count >= all, "rank {} would wait for ever", self.rank);
    }

    /// Has `read` take what it wants of each rank's post. It allocates nothing.
    fn meet(&self, own: Post, mut read: impl FnMut(usize, &Post, &[u8])) {
        *self.world.posts[self.rank].lock().unwrap() = own;
        self.wait_for_all();
        for (rank, post) in self.world.posts.iter().enumerate() {
            let post = *post.lock().unwrap();
            assert_eq!(post.operation, own.operation, "the ranks are out of step");
            // SAFETY: its owner lent these bytes, and waits below.
            read(rank, &post, unsafe { std::slice::from_raw_parts(post.data.0 as *const u8, post.data.1) });
        }
        self.wait_for_all();
    }

    fn count(&self, sent: usize, received: usize) {
        self.sent.set(self.sent.get() + sent);
        self.received.set(self.received.get() + received);
    }
}

fn post<T>(operation: &'static str, data: &[T]) -> Post {
    Post { operation, data: (data.as_ptr() as usize, size_of_val(data)), ..Post::default() }
}

impl Collectives for &Thread<'_> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.world.posts.len()
    }

    fn max_bytes(&self) -> usize {
        self.max_bytes.get()
    }

    fn all_reduce_max(&self, values: &mut [i64]) -> Result<(), i32> {
        let mut greatest = [i64::MIN; 64];
        self.meet(post("reduce", values), |_, _, bytes| {
            assert_eq!(bytes.len(), size_of_val(values));
            for (greatest, bytes) in greatest.iter_mut().zip(bytes.as_chunks().0) {
                *greatest = i64::from_ne_bytes(*bytes).max(*greatest);
            }
        });
        values.copy_from_slice(&greatest[..values.len()]);
        self.count(size_of_val(values), size_of_val(values));
        Ok(())
    }

    fn all_gather(&self, send: &[u8], receive: &mut [u8]) -> Result<(), i32> {
        assert_eq!(receive.len(), send.len() * self.size());
        self.count(receive.len() - send.len(), receive.len() - send.len());
        self.meet(post("gather", send), |rank, _, bytes| {
            receive[rank * send.len()..][..send.len()].copy_from_slice(bytes);
        });
        Ok(())
    }

    fn all_to_all(
        &self,
        send: &[u8],
        send_counts: &[i32],
        send_offsets: &[i32],
        receive: &mut [u8],
        receive_counts: &[i32],
        receive_offsets: &[i32],
    ) -> Result<(), i32> {
        assert!(send.len().max(receive.len()) <= self.max_bytes());
        assert!([send_counts, send_offsets].iter().all(|values| values.len() == self.size()));
        let abroad = |counts: &[i32]| (counts.iter().sum::<i32>() - counts[self.rank]) as usize;
        self.count(abroad(send_counts), abroad(receive_counts));
        let (counts, offsets) = (send_counts.as_ptr() as usize, send_offsets.as_ptr() as usize);
        self.meet(Post { counts, offsets, ..post("all to all", send) }, |rank, post, bytes| {
            // SAFETY: each array has a value for every rank, and its owner is waiting.
            let [count, offset] =
                [post.counts, post.offsets].map(|at| unsafe { *(at as *const i32).add(self.rank) });
            receive[receive_offsets[rank] as usize..][..receive_counts[rank] as usize]
                .copy_from_slice(&bytes[offset as usize..][..count as usize]);
        });
        Ok(())
    }
}
