//! A host's sparse matrix, checked and copied.

use std::sync::Arc;

use sprs::CsMat;

use super::matrix_assembly::{Entry, assemble};
use super::matrix_format::Format;
use crate::error::{Error, refuse};
use crate::storage::collected;

/// Which entries of a matrix are given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// All of them.
    Full,
    /// Those of a symmetric matrix with column >= row.
    Upper,
    /// Those of a symmetric matrix with column <= row.
    Lower,
}

/// A sparse matrix of at most 2^31 - 1 rows and columns. Clones share their storage.
#[derive(Debug, Clone)]
pub struct Matrix {
    csr: Arc<CsMat<f64>>,
    index_base: usize,
    part: Part,
}

impl Matrix {
    /// Copies compressed rows. A row's columns may come in any order, and repeats are summed.
    pub fn from_csr<I: Copy + Into<i64>>(
        rows: usize,
        columns: usize,
        row_start: &[I],
        column: &[I],
        value: &[f64],
        index_base: usize,
        part: Part,
    ) -> Result<Self, Error> {
        let format = Format::new(rows, columns, index_base, part)?;
        let entries = format.count_entries(row_start)?;
        if column.len() != entries || value.len() != entries {
            refuse!(
                "row_start counts {entries} entries, but column has {} and value has {}",
                column.len(),
                value.len()
            );
        }
        let start = |row: usize| row_start[row].into() as usize - index_base;
        let entries = (0..rows).flat_map(|row| {
            (start(row)..start(row + 1)).map(move |place| Entry {
                row: (row + index_base) as i64,
                column: column[place].into(),
                value: value[place],
            })
        });
        Self::from_entries(&format, entries)
    }

    /// Copies (row, column, value) triplets in any order. Repeats are summed.
    pub fn from_triplets<I: Copy + Into<i64>>(
        rows: usize,
        columns: usize,
        row: &[I],
        column: &[I],
        value: &[f64],
        index_base: usize,
        part: Part,
    ) -> Result<Self, Error> {
        let format = Format::new(rows, columns, index_base, part)?;
        if row.len() != value.len() || column.len() != value.len() {
            refuse!(
                "row, column and value have {}, {} and {} entries, and must have as many",
                row.len(),
                column.len(),
                value.len()
            );
        }
        let entries = (0..value.len()).map(|place| Entry {
            row: row[place].into(),
            column: column[place].into(),
            value: value[place],
        });
        Self::from_entries(&format, entries)
    }

    /// Checks `row_start` and returns the length that it gives `column` and `value`.
    pub fn csr_entries<I: Copy + Into<i64>>(
        rows: usize,
        row_start: &[I],
        index_base: usize,
    ) -> Result<usize, Error> {
        Format::new(rows, 0, index_base, Part::Full)?.count_entries(row_start)
    }

    fn from_entries(
        format: &Format,
        entries: impl Iterator<Item = Entry> + Clone,
    ) -> Result<Self, Error> {
        for (place, entry) in entries.clone().enumerate() {
            format.check_entry(place, entry)?;
        }
        Ok(Self {
            csr: Arc::new(assemble(format, entries)?),
            index_base: format.index_base,
            part: format.part,
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.csr.rows()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.csr.cols()
    }

    /// The number that the host gave its first row and column, for messages.
    pub(crate) fn index_base(&self) -> usize {
        self.index_base
    }

    /// Both triangles, numbered from 0, with each row sorted and free of repeats.
    pub(crate) fn csr(&self) -> &CsMat<f64> {
        &self.csr
    }

    /// Whether it was given as a triangle, and so is symmetric.
    pub(crate) fn is_mirrored(&self) -> bool {
        self.part != Part::Full
    }

    /// Of a square matrix.
    pub(crate) fn diagonal(&self) -> Result<Vec<f64>, Error> {
        let entry = |row| self.csr.get(row, row).copied().unwrap_or(0.0);
        collected((0..self.rows()).map(entry), "a matrix's diagonal")
    }

    /// y = M x
    pub(crate) fn multiply(&self, x: &[f64], y: &mut [f64]) {
        for (row, y) in self.csr.outer_iterator().zip(y) {
            *y = row.iter().map(|(column, value)| value * x[column]).sum();
        }
    }

    /// y = M' x
    pub(crate) fn multiply_transposed(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        for (row, x) in self.csr.outer_iterator().zip(x) {
            for (column, value) in row.iter() {
                y[column] += value * x;
            }
        }
    }
}
