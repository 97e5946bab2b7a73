use super::{Arena, Meter, Oom};

#[test]
fn an_arena_keeps_its_items_as_it_grows_through_every_kind_of_block_and_shrinks() {
    let mut meter = Meter::new(0);
    meter.run(|| {
        let mut arena = Arena::<u64>::default();
        (0..3 << 20).for_each(|item| arena.push(item).unwrap());
        for len in [3 << 20, 300_000, 100_000, 10] {
            arena.truncate(len);
            arena.trim();
            assert!(arena.capacity() <= 2 * len + 1);
            assert!(arena.iter().copied().eq(0..len as u64));
        }
    });
    assert_eq!(meter.used(), 0);
}

#[test]
fn recycling_takes_a_zeroed_block_only_when_it_must_and_keeps_to_the_limit() {
    let mut meter = Meter::new(20 << 20);
    meter.run(|| {
        let mut arena = Arena::<u32>::default();
        for len in [100, 1 << 20] {
            assert_eq!(arena.recycle(len, len + 50), Ok(true));
            assert!(arena.len() == len && arena.iter().all(|&item| item == 0));
            arena.fill(7);
            assert_eq!(arena.recycle(len + 1, len + 1), Ok(false));
            assert_eq!(arena[len - 1..], [7, 0]);
        }
        assert_eq!(arena.recycle(6 << 20, 6 << 20), Err(Oom::Limit));
    });
    assert_eq!(meter.used(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_block_is_padded_to_huge_pages_only_where_that_wastes_little() {
    let mapping = |bytes| super::mapped::mapping(std::alloc::Layout::array::<u8>(bytes).unwrap());
    assert_eq!(mapping(33_000 * 24), None);
    assert_eq!(mapping(1_000_000 * 4), Some(4 << 20));
    assert_eq!(mapping(1_000_000 * 24), Some(24 << 20));
    assert_eq!(mapping((3 << 20) + 1), Some((3 << 20) + super::pages::size()));
    for bytes in (0..40 << 20).step_by(9973) {
        assert!(mapping(bytes).is_none_or(|len| (bytes..=bytes + bytes / 8).contains(&len)), "{bytes}");
    }
}
