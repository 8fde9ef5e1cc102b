//! Operations on whole vectors, with the instruction set chosen at run time.
//! Each works on this rank's part: pass a sum through the communicator.

use pulp::{Arch, Simd, WithSimd};

/// Runs `work` with the processor's widest instructions. They reach only code that is inlined.
/// A loop over many arrays belongs in a function of its own, whose arguments cannot overlap.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(work)
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let (left, left_tail) = S::as_simd_f64s(self.0);
            let (right, right_tail) = S::as_simd_f64s(self.1);
            let (left, left_rest) = left.as_chunks::<4>();
            let (right, right_rest) = right.as_chunks::<4>();
            let mut sums = [simd.splat_f64s(0.0); 4];
            for (a, b) in left.iter().zip(right) {
                for j in 0..4 {
                    sums[j] = simd.mul_add_e_f64s(a[j], b[j], sums[j]);
                }
            }
            for (a, b) in left_rest.iter().zip(right_rest) {
                sums[0] = simd.mul_add_e_f64s(*a, *b, sums[0]);
            }
            let pairs = (
                simd.add_f64s(sums[0], sums[1]),
                simd.add_f64s(sums[2], sums[3]),
            );
            let tail: f64 = left_tail.iter().zip(right_tail).map(|(a, b)| a * b).sum();
            simd.reduce_sum_f64s(simd.add_f64s(pairs.0, pairs.1)) + tail
        }
    }
    debug_assert_eq!(left.len(), right.len());
    Arch::new().dispatch(Dot(left, right))
}

/// target += factor * source
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    debug_assert_eq!(target.len(), source.len());
    vectorized(
        #[inline(always)]
        move || {
            for (target, source) in target.iter_mut().zip(source) {
                *target += factor * source;
            }
        },
    );
}

pub(crate) fn scale(target: &mut [f64], factor: f64) {
    for entry in target {
        *entry *= factor;
    }
}

/// target = factor * (to - from)
pub(crate) fn set_difference(target: &mut [f64], factor: f64, to: &[f64], from: &[f64]) {
    vectorized(
        #[inline(always)]
        move || {
            for ((entry, to), from) in target.iter_mut().zip(to).zip(from) {
                *entry = factor * (to - from);
            }
        },
    );
}

/// target = from - factor * target
pub(crate) fn subtract_from(target: &mut [f64], factor: f64, from: &[f64]) {
    vectorized(
        #[inline(always)]
        move || {
            for (entry, from) in target.iter_mut().zip(from) {
                *entry = from - factor * *entry;
            }
        },
    );
}

/// Works out `target` entry by entry from the `sources`. One loop over them all keeps more of the
/// memory's requests under way than a loop for each.
#[inline(always)]
pub(crate) fn set_each<const N: usize>(
    target: &mut [f64],
    sources: [&[f64]; N],
    entry: impl Fn([f64; N]) -> f64,
) {
    #[inline(always)]
    fn run<const N: usize>(
        target: &mut [f64],
        mut sources: [&[f64]; N],
        entry: impl Fn([f64; N]) -> f64,
    ) {
        let count = target.len();
        for source in &mut sources {
            *source = &source[..count];
        }
        for i in 0..count {
            let mut values = [0.0; N];
            for j in 0..N {
                values[j] = sources[j][i];
            }
            target[i] = entry(values);
        }
    }
    vectorized(
        #[inline(always)]
        || run(target, sources, entry),
    );
}

/// target += factor * diagonal * source, entry by entry.
pub(crate) fn add_weighted(target: &mut [f64], factor: f64, diagonal: &[f64], source: &[f64]) {
    for ((entry, weight), source) in target.iter_mut().zip(diagonal).zip(source) {
        *entry += factor * weight * source;
    }
}

/// |left - right|^2.
pub(crate) fn squared_distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Moves `target` this share of the way. Entries that are equal stay so, to the last bit.
pub(crate) fn move_towards(target: &mut [f64], share: f64, goal: &[f64]) {
    for (entry, goal) in target.iter_mut().zip(goal) {
        *entry += share * (goal - *entry);
    }
}
