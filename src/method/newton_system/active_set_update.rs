//! The change of Z' J Z that comes from the few blocks of J that have changed.

use crate::linear::column::Column;
use crate::linear::dense::add_product;
use crate::problem::{BlockMatrix, blocks_mut, times};
use faer::Mat;

/// The changed blocks that are gathered for one matrix product.
const BATCH: usize = 64;

/// The sum of z' (change of J) z over the changed blocks' rows z, in batches.
pub(crate) struct Update {
    pub width: usize,
    rows: Mat<f64>,
    changed_rows: Mat<f64>,
    gathered: usize,
    /// Empty until a block changes.
    pub total: Mat<f64>,
}

impl Update {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            rows: Mat::new(),
            changed_rows: Mat::new(),
            gathered: 0,
            total: Mat::new(),
        }
    }

    pub fn add(&mut self, columns: &[Column], mut changes: &[(usize, BlockMatrix)]) {
        while !changes.is_empty() && self.width > 0 {
            if self.total.ncols() == 0 {
                self.rows = Mat::zeros(3 * BATCH, self.width);
                self.changed_rows = Mat::zeros(3 * BATCH, self.width);
                self.total = Mat::zeros(self.width, self.width);
            }
            let (batch, rest) = changes.split_at(changes.len().min(BATCH - self.gathered));
            for (j, column) in columns.iter().enumerate() {
                let rows = &mut blocks_mut(self.rows.col_as_slice_mut(j))[self.gathered..];
                let changed =
                    &mut blocks_mut(self.changed_rows.col_as_slice_mut(j))[self.gathered..];
                for ((row, changed), (block, change)) in rows.iter_mut().zip(changed).zip(batch) {
                    column.read(3 * block, row);
                    *changed = times(change, *row);
                }
            }
            (changes, self.gathered) = (rest, self.gathered + batch.len());
            if self.gathered == BATCH {
                self.flush();
            }
        }
    }

    pub fn flush(&mut self) {
        let height = 3 * std::mem::take(&mut self.gathered);
        if height > 0 {
            let rows = self.rows.as_ref().subrows(0, height).transpose();
            add_product(
                self.total.as_mut(),
                rows,
                self.changed_rows.as_ref().subrows(0, height),
            );
        }
    }
}
