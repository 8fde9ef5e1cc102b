//! The two triangular solves, for one right-hand side. Memory limits them, so each reads several
//! columns of a panel at once, and asks for the next ones ahead of time. That keeps more loads in
//! flight than faer's solve does.

use pulp::{Simd, WithSimd};

use super::pattern::Pattern;
use super::prefetch::Prefetcher;

const GROUP: usize = 8;

/// x := (L L')^-1 x, over the panels listed.
pub(super) struct Sweeps<'a> {
    pub pattern: &'a Pattern,
    pub values: &'a [f64],
    pub panels: &'a [u32],
    pub x: &'a mut [f64],
    /// Room for the entries of x at one panel's rows.
    pub gathered: &'a mut [f64],
}

impl WithSimd for Sweeps<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Each tree is finished while its root is still in the cache.
        let is_root = |&panel: &u32| {
            let panel = &self.pattern.panels[panel as usize];
            self.pattern.rows(panel).len() == panel.columns.len()
        };
        let visits = self.panels.split_inclusive(is_root).flat_map(|tree| {
            let forward = tree.iter().map(|&panel| (panel, true));
            forward.chain(tree.iter().rev().map(|&panel| (panel, false)))
        });
        let prefetcher = Prefetcher::new();
        for (panel, is_forward) in visits {
            let panel = &self.pattern.panels[panel as usize];
            let (rows, width) = (self.pattern.rows(panel), panel.columns.len());
            let block = &self.values[panel.values.clone()];
            let x = &mut self.gathered[..rows.len()];
            for (gathered, &row) in x.iter_mut().zip(rows) {
                *gathered = self.x[row as usize];
            }
            // Groups of eight columns, then of three, as a node has, then single ones.
            let eights = width - width % GROUP;
            let threes = width - (width - eights) % 3;
            if is_forward {
                forward_groups::<S, GROUP>(simd, prefetcher, block, 0..eights, x);
                forward_groups::<S, 3>(simd, prefetcher, block, eights..threes, x);
                forward_groups::<S, 1>(simd, prefetcher, block, threes..width, x);
                for (gathered, &row) in x.iter().zip(rows) {
                    self.x[row as usize] = *gathered;
                }
            } else {
                backward_groups::<S, 1>(simd, prefetcher, block, threes..width, x);
                backward_groups::<S, 3>(simd, prefetcher, block, eights..threes, x);
                backward_groups::<S, GROUP>(simd, prefetcher, block, 0..eights, x);
                self.x[panel.columns.clone()].copy_from_slice(&x[..width]);
            }
        }
    }
}

/// N columns of a panel from the row `first` down: their triangle, and the rest as vectors and a tail.
struct Group<'a, S: Simd, const N: usize> {
    triangle: [&'a [f64]; N],
    vectors: [&'a [S::f64s]; N],
    tail: [&'a [f64]; N],
}

impl<'a, S: Simd, const N: usize> Group<'a, S, N> {
    #[inline(always)]
    fn new(block: &'a [f64], height: usize, first: usize) -> Self {
        let mut group = Self {
            triangle: [&[]; N],
            vectors: [&[]; N],
            tail: [&[]; N],
        };
        for j in 0..N {
            let (triangle, rest) = block[(first + j) * height..][first..height].split_at(N);
            group.triangle[j] = triangle;
            (group.vectors[j], group.tail[j]) = S::as_simd_f64s(rest);
        }
        group
    }
}

#[inline(always)]
fn forward_groups<S: Simd, const N: usize>(
    simd: S,
    prefetcher: Prefetcher,
    block: &[f64],
    columns: std::ops::Range<usize>,
    x: &mut [f64],
) {
    let ahead = (N * x.len()) as isize;
    for first in columns.step_by(N) {
        let group = Group::<S, N>::new(block, x.len(), first);
        let (own, rest) = x[first..].split_at_mut(N);
        let mut factors = [simd.splat_f64s(0.0); N];
        let (vectors, tail) = S::as_mut_simd_f64s(rest);
        for j in 0..N {
            own[j] /= group.triangle[j][j];
            for i in j + 1..N {
                own[i] -= group.triangle[j][i] * own[j];
            }
            for (x, entry) in tail.iter_mut().zip(group.tail[j]) {
                *x -= entry * own[j];
            }
            factors[j] = simd.splat_f64s(-own[j]);
        }
        for (i, x) in vectors.iter_mut().enumerate() {
            let mut sum = *x;
            for (column, &factor) in group.vectors.iter().zip(&factors) {
                prefetcher.fetch(&column[i], ahead);
                sum = simd.mul_add_e_f64s(column[i], factor, sum);
            }
            *x = sum;
        }
    }
}

#[inline(always)]
fn backward_groups<S: Simd, const N: usize>(
    simd: S,
    prefetcher: Prefetcher,
    block: &[f64],
    columns: std::ops::Range<usize>,
    x: &mut [f64],
) {
    let ahead = -((N * x.len()) as isize);
    for first in columns.step_by(N).rev() {
        let group = Group::<S, N>::new(block, x.len(), first);
        let (own, rest) = x[first..].split_at_mut(N);
        let mut sums = [simd.splat_f64s(0.0); N];
        let (vectors, tail) = S::as_simd_f64s(rest);
        for (i, &x) in vectors.iter().enumerate() {
            for (column, sum) in group.vectors.iter().zip(&mut sums) {
                prefetcher.fetch(&column[i], ahead);
                *sum = simd.mul_add_e_f64s(column[i], x, *sum);
            }
        }
        for j in (0..N).rev() {
            let mut sum = simd.reduce_sum_f64s(sums[j]);
            for (x, entry) in tail.iter().zip(group.tail[j]) {
                sum += entry * x;
            }
            for (x, entry) in own.iter().zip(group.triangle[j]).skip(j + 1) {
                sum += entry * x;
            }
            own[j] = (own[j] - sum) / group.triangle[j][j];
        }
    }
}
