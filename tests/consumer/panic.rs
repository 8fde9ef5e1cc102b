//! Stands in for the library, which has no way to make it panic, in a test of the tarball's linker.

#[unsafe(no_mangle)]
extern "C" fn stickslip_catch_panic_() -> bool {
    std::panic::catch_unwind(|| panic!("on purpose")).is_err()
}
