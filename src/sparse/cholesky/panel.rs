//! The arithmetic on one panel of a left-looking factorization, by faer's dense kernels.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};
use sprs::CsMat;

use super::pattern::{MAX_WIDTH, Panel, Pattern};
use super::{PURPOSE, Raising};
use crate::error::Error;
use crate::storage::{filled, reserved};

/// Rows updated at a time, so that their product is still in the cache when it is scattered.
const BLOCK_ROWS: usize = 384;

/// A pivot is raised only if it lacks less than this share of the amount: a null vector's pivot
/// is rounding error, and a more negative one shows that the matrix is indefinite.
const MOST_NEGATIVE: f64 = 1e-4;

/// One thread's work space.
pub(super) struct PanelWork<'a> {
    pattern: &'a Pattern,
    /// For each row of the factor, its place in the panel being worked on.
    place: Vec<u32>,
    product: Vec<f64>,
    /// Stretches of a block's rows that stay together in the panel: their place and length.
    runs: Vec<(usize, usize)>,
    scratch: MemBuffer,
}

impl<'a> PanelWork<'a> {
    pub fn new(pattern: &'a Pattern) -> Result<Self, Error> {
        let width = MAX_WIDTH.min(pattern.unknown.len());
        let scratch = cholesky_in_place_scratch::<f64>(width, Par::Seq, Default::default());
        Ok(Self {
            pattern,
            place: filled(pattern.unknown.len(), 0, PURPOSE)?,
            product: filled(BLOCK_ROWS * width, 0.0, PURPOSE)?,
            runs: reserved(BLOCK_ROWS, PURPOSE)?,
            scratch: MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory(PURPOSE))?,
        })
    }

    /// Starts on a panel of zeros, by copying the matrix's entries into it.
    pub fn load(&mut self, matrix: &CsMat<f64>, panel: &Panel, values: &mut [f64]) {
        let rows = self.pattern.rows(panel);
        for (place, &row) in rows.iter().enumerate() {
            self.place[row as usize] = place as u32;
        }
        for (column, values) in panel.columns.clone().zip(values.chunks_mut(rows.len())) {
            let unknown = self.pattern.unknown[column] as usize;
            for at in matrix.indptr().outer_inds_sz(unknown) {
                let row = self.pattern.position[matrix.indices()[at]];
                if row as usize >= column {
                    values[self.place[row as usize] as usize] = matrix.data()[at];
                }
            }
        }
    }

    /// Subtracts what the finished panel `source` contributes to the loaded one.
    pub fn update(&mut self, panel: &Panel, values: &mut [f64], source: &Panel, factor: &[f64]) {
        let (height, width) = (self.pattern.rows(panel).len(), panel.columns.len());
        let rows = self.pattern.rows(source);
        let factor = MatRef::from_column_major_slice(factor, rows.len(), source.columns.len());
        let start = rows.partition_point(|&row| (row as usize) < panel.columns.start);
        let end = rows.partition_point(|&row| (row as usize) < panel.columns.end);
        let columns = &rows[start..end];
        let right = factor.subrows(start, columns.len()).transpose();
        for (block, rows) in rows[start..].chunks(BLOCK_ROWS).enumerate() {
            let left = factor.subrows(start + block * BLOCK_ROWS, rows.len());
            if let (Some(top), Some(first)) = (self.unbroken(rows), self.unbroken(columns)) {
                let target = MatMut::from_column_major_slice_mut(values, height, width);
                let target = target.submatrix_mut(top, first, rows.len(), columns.len());
                matmul(target, Accum::Add, left, right, -1.0, Par::Seq);
            } else {
                let product = &mut self.product[..rows.len() * columns.len()];
                let product =
                    MatMut::from_column_major_slice_mut(product, rows.len(), columns.len());
                matmul(product, Accum::Replace, left, right, 1.0, Par::Seq);
                self.subtract_product(rows, columns, values, height);
            }
        }
    }

    /// The place of the first of `rows`, if the rest follow it without a gap.
    fn unbroken(&self, rows: &[u32]) -> Option<usize> {
        let first = self.place[*rows.first()? as usize] as usize;
        let last = self.place[*rows.last()? as usize] as usize;
        (last - first + 1 == rows.len()).then_some(first)
    }

    fn subtract_product(
        &mut self,
        rows: &[u32],
        columns: &[u32],
        values: &mut [f64],
        height: usize,
    ) {
        let place = |row: u32| self.place[row as usize] as usize;
        let runs = rows.chunk_by(|&a, &b| place(a) + 1 == place(b));
        self.runs.clear();
        self.runs.extend(runs.map(|run| (place(run[0]), run.len())));
        for (&column, mut product) in columns.iter().zip(self.product.chunks(rows.len())) {
            let target = &mut values[place(column) * height..][..height];
            for &(start, length) in &self.runs {
                let (run, rest) = product.split_at(length);
                for (target, value) in target[start..start + length].iter_mut().zip(run) {
                    *target -= value;
                }
                product = rest;
            }
        }
    }

    /// Factors the updated panel, and tells `raise` each unknown whose pivot it raises. Or else
    /// returns the column whose pivot is not positive.
    pub fn finish(
        &mut self,
        panel: &Panel,
        values: &mut [f64],
        raising: Option<Raising>,
        mut raise: impl FnMut(usize),
    ) -> Result<(), usize> {
        let width = panel.columns.len();
        let block = MatMut::from_column_major_slice_mut(values, values.len() / width, width);
        let (mut top, mut below) = block.split_at_row_mut(width);
        let saved = &mut self.product[..width * width];
        let mut saved = MatMut::from_column_major_slice_mut(saved, width, width);
        saved.copy_from(top.as_ref());
        let unknown = |index: usize| self.pattern.unknown[panel.columns.start + index] as usize;
        let mut last_raised = None;
        loop {
            // A failed factorization leaves nothing behind, so its leading part is done again.
            let mut sound = width;
            while let Err(LltError::NonPositivePivot { index }) = cholesky_in_place(
                top.as_mut().submatrix_mut(0, 0, sound, sound),
                Default::default(),
                Par::Seq,
                MemStack::new(&mut self.scratch),
                Default::default(),
            ) {
                sound = index;
                top.copy_from(saved.as_ref());
            }
            let is_small = |&index: &usize| {
                raising.is_some_and(|Raising { amount, share }| {
                    let least = match last_raised == Some(index) {
                        true => 1.0 - MOST_NEGATIVE,
                        false => share[unknown(index)],
                    };
                    top[(index, index)].powi(2) < least * amount[unknown(index)]
                })
            };
            let index = (last_raised.unwrap_or(0)..sound)
                .find(is_small)
                .unwrap_or(sound);
            if index == width {
                break;
            }
            let Some(Raising { amount, .. }) = raising.filter(|_| last_raised < Some(index)) else {
                return Err(panel.columns.start + index);
            };
            last_raised = Some(index);
            raise(unknown(index));
            saved[(index, index)] += amount[unknown(index)];
            top.copy_from(saved.as_ref());
        }
        for start in (0..below.nrows()).step_by(BLOCK_ROWS) {
            let length = BLOCK_ROWS.min(below.nrows() - start);
            let rows = below.as_mut().subrows_mut(start, length);
            solve_lower_triangular_in_place(top.as_ref(), rows.transpose_mut(), Par::Seq);
        }
        Ok(())
    }
}
