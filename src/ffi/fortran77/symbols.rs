//! The names by which Fortran compilers call a subroutine.
//!
//! Some also use the bare name, which is the C function's. `packaging/seal-archive.sh` makes an
//! archive for those.

/// Exports a subroutine as `name_` (most compilers), `name__` (f2c, g77, `-fsecond-underscore`) and
/// `NAME` (Intel's on Windows).
macro_rules! export {
    (unsafe fn $name:ident $arguments:tt $body:block) => {
        paste::paste! {
            $crate::ffi::fortran77::symbols::export!(
                @as [[<$name _>] [<$name __>] [<$name:upper>]] $arguments $body
            );
        }
    };
    (@as [$first:ident $($alias:ident)*] $arguments:tt $body:block) => {
        #[unsafe(no_mangle)]
        #[inline(never)]
        unsafe extern "C" fn $first $arguments $body
        $($crate::ffi::fortran77::symbols::export!(@alias $alias $first $arguments);)*
    };
    (@alias $alias:ident $first:ident ($($argument:ident: $type:ty),* $(,)?)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $alias($($argument: $type),*) {
            // SAFETY: the same subroutine, with the same contract.
            unsafe { $first($($argument),*) }
        }
    };
}
pub(super) use export;
