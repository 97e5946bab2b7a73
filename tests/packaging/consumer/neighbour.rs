//! Another vendor's Rust library, with its own copy of the standard library.

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_catches_its_panic(length: usize) -> bool {
    std::panic::set_hook(Box::new(|_| {}));
    std::panic::catch_unwind(|| vec![1u8; length][length]).is_err()
}
