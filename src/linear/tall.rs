//! Kernels on a range of rows of a tall matrix that is held as separate columns.
//! They take four columns at a time, and choose the instruction set at run time.

use super::dense::add_product;
use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};
use std::ops::Range;

/// The rows that a pass takes at once: they stay in cache between two kernels.
pub(crate) const PANEL_ROWS: usize = 768;

/// `0..rows` in panels.
pub(crate) fn panels(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows)
        .step_by(PANEL_ROWS)
        .map(move |first| first..rows.min(first + PANEL_ROWS))
}

/// target += columns[rows] * weights
pub(crate) fn combine(columns: &[&[f64]], rows: Range<usize>, weights: &[f64], target: &mut [f64]) {
    Arch::new().dispatch(Combine {
        columns,
        rows,
        weights,
        target,
    });
}

/// sums[j][i] += columns[j][rows] . vectors[i]
pub(crate) fn add_inner_products<const N: usize>(
    columns: &[&[f64]],
    rows: Range<usize>,
    vectors: [&[f64]; N],
    sums: &mut [[f64; N]],
) {
    Arch::new().dispatch(InnerProducts {
        columns,
        rows,
        vectors,
        sums,
    });
}

/// This rank's part of columns' * vector.
pub(crate) fn inner_products(columns: &[&[f64]], vector: &[f64]) -> Vec<f64> {
    let mut sums = vec![[0.0]; columns.len()];
    add_inner_products(columns, 0..vector.len(), [vector], &mut sums);
    sums.into_flattened()
}

/// target += columns * weights
pub(crate) fn add_combination(columns: &[&[f64]], weights: &[f64], target: &mut [f64]) {
    combine(columns, 0..target.len(), weights, target);
}

struct Combine<'a> {
    columns: &'a [&'a [f64]],
    rows: Range<usize>,
    weights: &'a [f64],
    target: &'a mut [f64],
}

impl WithSimd for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (fours, rest) = self.columns.as_chunks::<4>();
        let (four_weights, rest_weights) = self.weights.as_chunks::<4>();
        for (columns, weights) in fours.iter().zip(four_weights) {
            combine_group(simd, columns, &self.rows, weights, self.target);
        }
        for (&column, &weight) in rest.iter().zip(rest_weights) {
            combine_group(simd, &[column], &self.rows, &[weight], self.target);
        }
    }
}

#[inline(always)]
fn combine_group<S: Simd, const C: usize>(
    simd: S,
    columns: &[&[f64]; C],
    rows: &Range<usize>,
    weights: &[f64; C],
    target: &mut [f64],
) {
    let (body, tail) = S::as_mut_simd_f64s(target);
    let bodies = bodies::<S, C>(columns, rows.start, body.len());
    for (i, entry) in body.iter_mut().enumerate() {
        for c in 0..C {
            *entry = simd.mul_add_e_f64s(simd.splat_f64s(weights[c]), bodies[c][i], *entry);
        }
    }
    for (entry, row) in tail.iter_mut().rev().zip(rows.clone().rev()) {
        for c in 0..C {
            *entry += weights[c] * columns[c][row];
        }
    }
}

struct InnerProducts<'a, const N: usize> {
    columns: &'a [&'a [f64]],
    rows: Range<usize>,
    vectors: [&'a [f64]; N],
    sums: &'a mut [[f64; N]],
}

impl<const N: usize> WithSimd for InnerProducts<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (fours, rest) = self.columns.as_chunks::<4>();
        let (four_sums, rest_sums) = self.sums.as_chunks_mut::<4>();
        for (columns, sums) in fours.iter().zip(four_sums) {
            multiply_group(simd, columns, &self.rows, &self.vectors, sums);
        }
        for (&column, sums) in rest.iter().zip(rest_sums) {
            multiply_group(
                simd,
                &[column],
                &self.rows,
                &self.vectors,
                std::array::from_mut(sums),
            );
        }
    }
}

#[inline(always)]
fn multiply_group<S: Simd, const C: usize, const N: usize>(
    simd: S,
    columns: &[&[f64]; C],
    rows: &Range<usize>,
    vectors: &[&[f64]; N],
    sums: &mut [[f64; N]; C],
) {
    let (body, tail) = S::as_simd_f64s(&vectors[0][..rows.len()]);
    let left = bodies::<S, C>(columns, rows.start, body.len());
    let right = bodies::<S, N>(vectors, 0, body.len());
    let mut lanes = [[simd.splat_f64s(0.0); N]; C];
    for i in 0..body.len() {
        for c in 0..C {
            for v in 0..N {
                lanes[c][v] = simd.mul_add_e_f64s(left[c][i], right[v][i], lanes[c][v]);
            }
        }
    }
    for c in 0..C {
        for v in 0..N {
            sums[c][v] += simd.reduce_sum_f64s(lanes[c][v]);
            for i in rows.len() - tail.len()..rows.len() {
                sums[c][v] += columns[c][rows.start + i] * vectors[v][i];
            }
        }
    }
}

/// Each slice from `first` on, as `count` registers; equal lengths spare the bounds checks.
#[inline(always)]
fn bodies<'a, S: Simd, const C: usize>(
    slices: &[&'a [f64]; C],
    first: usize,
    count: usize,
) -> [&'a [S::f64s]; C] {
    let mut bodies: [&[S::f64s]; C] = [&[]; C];
    for c in 0..C {
        bodies[c] = &S::as_simd_f64s(&slices[c][first..]).0[..count];
    }
    bodies
}

/// The columns' combinations by each column of `weights`, for one panel of rows at a time.
/// `put` gets each new column's number, rows and entries, and may overwrite the old columns.
pub(crate) fn recombine<C>(
    owner: &mut C,
    (height, weights): (usize, MatRef<f64>),
    column: impl Fn(&C, usize) -> &[f64],
    mut put: impl FnMut(&mut C, usize, Range<usize>, &[f64]),
) {
    let mut old = Mat::zeros(PANEL_ROWS.min(height), weights.nrows());
    let mut new = Mat::zeros(PANEL_ROWS.min(height), weights.ncols());
    for rows in panels(height) {
        for j in 0..weights.nrows() {
            old.col_as_slice_mut(j)[..rows.len()].copy_from_slice(&column(owner, j)[rows.clone()]);
        }
        new.fill(0.0);
        add_product(
            new.as_mut().subrows_mut(0, rows.len()),
            old.as_ref().subrows(0, rows.len()),
            weights,
        );
        for j in 0..weights.ncols() {
            put(owner, j, rows.clone(), &new.col_as_slice(j)[..rows.len()]);
        }
    }
}
