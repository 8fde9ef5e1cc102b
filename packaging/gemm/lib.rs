//! What faer takes from the `gemm` crate: that crate's kernels, under a loop of our own.
//!
//! The real crate chooses its instruction set at run time only with its `std` feature. With it, it
//! also reads the cache sizes from sysfs, starts `lscpu` where that fails, and panics on a fourth
//! cache level. Here the blocks have fixed sizes, so no bit depends on the caches either.
//!
//! faer passes raw pointers and the kernels take them, which is why this crate has `unsafe`.

mod blocks;
#[cfg(test)]
mod tests;

use std::any::Any;

use blocks::{Product, Strided};
use gemm_f64::microkernel;

/// faer is built without its threads.
pub enum Parallelism {
    None,
}

/// The work below which faer uses one thread.
pub fn get_threading_threshold() -> usize {
    usize::MAX
}

/// `dst = alpha * dst + beta * lhs * rhs`, where `dst` is m by n and `lhs` is m by k.
/// Without `read_dst`, the first term is left out.
///
/// # Safety
///
/// Each pointer must be valid for its matrix with the given column and row strides. The entries of
/// `dst` must overlap neither each other nor the factors.
///
/// # Panics
///
/// If `T` is not `f64`.
#[expect(clippy::too_many_arguments, reason = "faer calls it so")]
pub unsafe fn gemm<T: Any>(
    m: usize,
    n: usize,
    k: usize,
    dst: *mut T,
    dst_cs: isize,
    dst_rs: isize,
    read_dst: bool,
    lhs: *const T,
    lhs_cs: isize,
    lhs_rs: isize,
    rhs: *const T,
    rhs_cs: isize,
    rhs_rs: isize,
    alpha: T,
    beta: T,
    _conjugate_dst: bool,
    _conjugate_lhs: bool,
    _conjugate_rhs: bool,
    _: Parallelism,
) {
    let real = |value: &dyn Any| *value.downcast_ref::<f64>().expect("a matrix of f64");
    let product = Product {
        rows: m,
        columns: n,
        depth: k,
        target: Strided::new(dst.cast_const().cast(), dst_rs, dst_cs),
        left: Strided::new(lhs.cast(), lhs_rs, lhs_cs),
        right: Strided::new(rhs.cast(), rhs_rs, rhs_cs),
        kept: if read_dst { real(&alpha) } else { 0.0 },
        scale: real(&beta),
    };
    let widest = routines().next().unwrap_or(portable);
    // SAFETY: T is f64, the caller vouches for the matrices, and `routines` for the processor.
    unsafe { widest(product) }
}

type Routine = unsafe fn(Product);

/// Those for which this processor has the instructions, the widest first.
fn routines() -> impl Iterator<Item = Routine> {
    let all: [(bool, Routine); _] = [
        #[cfg(target_arch = "x86_64")]
        (is_x86_feature_detected!("avx512f"), avx512),
        #[cfg(target_arch = "x86_64")]
        (is_x86_feature_detected!("fma"), fma),
        #[cfg(target_arch = "aarch64")]
        (std::arch::is_aarch64_feature_detected!("neon"), neon),
    ];
    all.into_iter()
        .filter_map(|(is_usable, routine)| is_usable.then_some(routine))
}

/// `Product::run` with the kernels of one instruction set, whose vectors have so many lanes.
macro_rules! routine {
    ($(#[$attribute:meta])* $name:ident, $kernels:ident, $lanes:literal) => {
        $(#[$attribute])*
        unsafe fn $name(product: Product) {
            use microkernel::$kernels::f64::{MR_DIV_N, NR, UKR};
            // SAFETY: the caller vouches for the matrices and the processor.
            unsafe { product.run::<{ MR_DIV_N * $lanes }, NR>(&UKR) }
        }
    };
}
routine!(portable, scalar, 1);
#[cfg(target_arch = "aarch64")]
routine!(neon, neon, 2);
#[cfg(target_arch = "x86_64")]
routine!(
    #[target_feature(enable = "fma")]
    fma,
    fma,
    4
);
#[cfg(target_arch = "x86_64")]
routine!(
    #[target_feature(enable = "avx512f")]
    avx512,
    avx512f,
    8
);
