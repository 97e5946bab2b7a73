//! Seeded sequences of calls against the oracles and the validators, on a 256 KiB stack, with ties,
//! extreme magnitudes, bad values and failed allocations mixed in.
//!
//! By default it runs a fixed set of cases. For a long run, or to repeat case N alone:
//!
//! ```text
//! DISKCONN_FUZZ_SECONDS=1800 DISKCONN_FUZZ_FIRST=1000 cargo test --test safety fuzz -- --nocapture
//! DISKCONN_FUZZ_SECONDS=0 DISKCONN_FUZZ_FIRST=N cargo test --test safety fuzz -- --nocapture
//! ```

mod cases;
mod inputs;

use std::time::Instant;

use crate::scenes::Dice;

const DEFAULT_CASES: u64 = 120;

type Case = fn(&mut Dice);

const CASES: [(&str, Case); 15] = [
    ("index", cases::index),
    ("reveal", cases::reveal),
    ("index", cases::index),
    ("cover", cases::cover),
    ("index", cases::index),
    ("arc set", cases::arc_set),
    ("index", cases::index),
    ("envelope", cases::envelope),
    ("reveal", cases::reveal),
    ("bottleneck", cases::bottleneck),
    ("frames", cases::frames),
    ("frames", cases::frames),
    ("dbscan", cases::dbscan),
    ("dbscan", cases::dbscan),
    ("small motion", cases::small_motion),
];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is a whole number")))
}

fn passes(number: u64) -> bool {
    let (name, case) = CASES[number as usize % CASES.len()];
    // A panic or an overflow of the stack is reported under the thread's name.
    let thread = std::thread::Builder::new().name(format!("case {number}, {name}")).stack_size(256 << 10);
    thread.spawn(move || case(&mut Dice::new(number))).unwrap().join().is_ok()
}

#[test]
fn sequences_of_calls_match_the_oracles() {
    let (seconds, first) = (setting("DISKCONN_FUZZ_SECONDS"), setting("DISKCONN_FUZZ_FIRST").unwrap_or(0));
    let (start, mut count, mut failed) = (Instant::now(), 0, vec![]);
    while count == 0 || seconds.map_or(count < DEFAULT_CASES, |seconds| start.elapsed().as_secs() < seconds) {
        failed.extend(Some(first + count).filter(|&number| !passes(number)));
        count += 1;
    }
    println!("{count} fuzz cases run, from case {first}, in {:.0?}", start.elapsed());
    assert!(failed.is_empty(), "these cases failed: {failed:?}");
}
