//! Kernels on a range of rows of a tall matrix that is held as separate columns.
//! They take four columns at a time, and choose the instruction set at run time.

use super::column::{Column, Entry};
use super::dense::add_product;
use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};
use std::array::from_fn;
use std::ops::Range;

/// The rows that a pass takes at once: they stay in cache between two kernels.
pub(crate) const PANEL_ROWS: usize = 768;

/// Up to so many columns, copying them for a matrix product would cost more than it saves.
const THIN: usize = 16;

/// `0..rows` in panels.
pub(crate) fn panels(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows)
        .step_by(PANEL_ROWS)
        .map(move |first| first..rows.min(first + PANEL_ROWS))
}

/// target += columns[rows] * weights
pub(crate) fn combine<'a>(
    columns: &[impl Copy + Into<Column<'a>>],
    rows: Range<usize>,
    weights: &[f64],
    target: &mut [f64],
) {
    let columns = &columns[..columns.len().min(weights.len())];
    run(columns, &rows, &mut Combine { weights, target });
}

/// sums[j][i] += columns[j][rows] . vectors[i]
pub(crate) fn add_inner_products<'a, const N: usize>(
    columns: &[impl Copy + Into<Column<'a>>],
    rows: Range<usize>,
    vectors: [&[f64]; N],
    sums: &mut [[f64; N]],
) {
    run(columns, &rows, &mut InnerProducts { vectors, sums });
}

/// This rank's part of columns' * vector.
pub(crate) fn inner_products<'a>(
    columns: &[impl Copy + Into<Column<'a>>],
    vector: &[f64],
) -> Vec<f64> {
    let mut sums = vec![[0.0]; columns.len()];
    add_inner_products(columns, 0..vector.len(), [vector], &mut sums);
    sums.into_flattened()
}

/// target += columns * weights
pub(crate) fn add_combination<'a>(
    columns: &[impl Copy + Into<Column<'a>>],
    weights: &[f64],
    target: &mut [f64],
) {
    combine(columns, 0..target.len(), weights, target);
}

trait Kernel {
    /// Works on the columns from `first` on, which are cut to the rows at hand.
    fn apply<S: Simd, T: Entry, const C: usize>(
        &mut self,
        simd: S,
        first: usize,
        columns: [&[T]; C],
    );
}

/// Hands the columns to the kernel, in groups of one precision.
fn run<'a>(
    columns: &[impl Copy + Into<Column<'a>>],
    rows: &Range<usize>,
    kernel: &mut impl Kernel,
) {
    fn group<'a, T: Entry + 'a, const C: usize>(
        (columns, first): (&[impl Copy + Into<Column<'a>>], usize),
        rows: &Range<usize>,
        kernel: &mut impl Kernel,
    ) -> Option<usize> {
        let columns = T::group::<C>(&columns[first..], rows)?;
        Arch::new().dispatch(Call {
            kernel,
            first,
            columns,
        });
        Some(first + C)
    }
    let mut first = Some(0);
    while let Some(rest) = first.map(|first| (columns, first)) {
        first = group::<f64, 4>(rest, rows, kernel)
            .or_else(|| group::<f32, 4>(rest, rows, kernel))
            .or_else(|| group::<f64, 2>(rest, rows, kernel))
            .or_else(|| group::<f64, 1>(rest, rows, kernel))
            .or_else(|| group::<f32, 1>(rest, rows, kernel));
    }
}

struct Call<'a, K, T, const C: usize> {
    kernel: &'a mut K,
    first: usize,
    columns: [&'a [T]; C],
}

impl<K: Kernel, T: Entry, const C: usize> WithSimd for Call<'_, K, T, C> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.kernel.apply(simd, self.first, self.columns);
    }
}

struct Combine<'a> {
    weights: &'a [f64],
    target: &'a mut [f64],
}

impl Kernel for Combine<'_> {
    #[inline(always)]
    fn apply<S: Simd, T: Entry, const C: usize>(
        &mut self,
        simd: S,
        first: usize,
        columns: [&[T]; C],
    ) {
        let weights: [f64; C] = from_fn(|c| self.weights[first + c]);
        let (body, tail) = S::as_mut_simd_f64s(self.target);
        for (i, entry) in body.iter_mut().enumerate() {
            let mut sum = *entry;
            for c in 0..C {
                sum = simd.mul_add_e_f64s(
                    simd.splat_f64s(weights[c]),
                    T::load(simd, columns[c], i),
                    sum,
                );
            }
            *entry = sum;
        }
        for (entry, row) in tail.iter_mut().zip(S::F64_LANES * body.len()..) {
            for c in 0..C {
                *entry += weights[c] * columns[c][row].into();
            }
        }
    }
}

struct InnerProducts<'a, const N: usize> {
    vectors: [&'a [f64]; N],
    sums: &'a mut [[f64; N]],
}

impl<const N: usize> Kernel for InnerProducts<'_, N> {
    #[inline(always)]
    fn apply<S: Simd, T: Entry, const C: usize>(
        &mut self,
        simd: S,
        first: usize,
        columns: [&[T]; C],
    ) {
        // Equal lengths spare the bounds checks.
        let height = columns[0].len();
        let columns: [_; C] = from_fn(|c| &columns[c][..height]);
        let vectors: [_; N] = from_fn(|v| &self.vectors[v][..height]);
        let mut lanes = [[simd.splat_f64s(0.0); N]; C];
        for i in 0..height / S::F64_LANES {
            for c in 0..C {
                let left = T::load(simd, columns[c], i);
                for v in 0..N {
                    lanes[c][v] =
                        simd.mul_add_e_f64s(left, f64::load(simd, vectors[v], i), lanes[c][v]);
                }
            }
        }
        for (c, sums) in self.sums[first..first + C].iter_mut().enumerate() {
            for v in 0..N {
                sums[v] += simd.reduce_sum_f64s(lanes[c][v]);
                for i in height - height % S::F64_LANES..height {
                    sums[v] += columns[c][i].into() * vectors[v][i];
                }
            }
        }
    }
}

/// The columns' combinations by each column of `weights`, for one panel of rows at a time.
/// `put` gets each new column's number, rows and entries, and may overwrite the old columns.
pub(crate) fn recombine<C>(
    owner: &mut C,
    (height, weights): (usize, MatRef<f64>),
    column: impl Fn(&C, usize) -> Column,
    mut put: impl FnMut(&mut C, usize, Range<usize>, &[f64]),
) {
    let (is_thin, by_columns) = (weights.nrows() <= THIN, weights.to_owned());
    let mut old = Mat::zeros(PANEL_ROWS.min(height), weights.nrows());
    let mut new = Mat::zeros(PANEL_ROWS.min(height), weights.ncols());
    for rows in panels(height) {
        let columns: Vec<_> = (0..weights.nrows()).map(|j| column(owner, j)).collect();
        new.fill(0.0);
        if is_thin {
            for j in 0..weights.ncols() {
                let target = &mut new.col_as_slice_mut(j)[..rows.len()];
                combine(&columns, rows.clone(), by_columns.col_as_slice(j), target);
            }
        } else {
            for (j, column) in columns.iter().enumerate() {
                column.read(rows.start, &mut old.col_as_slice_mut(j)[..rows.len()]);
            }
            add_product(
                new.as_mut().subrows_mut(0, rows.len()),
                old.as_ref().subrows(0, rows.len()),
                weights,
            );
        }
        for j in 0..weights.ncols() {
            put(owner, j, rows.clone(), &new.col_as_slice(j)[..rows.len()]);
        }
    }
}
