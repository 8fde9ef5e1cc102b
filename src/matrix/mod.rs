//! A host's sparse matrix, checked and copied.

mod assembly;
pub(crate) mod format;

use std::sync::Arc;

use sprs::CsMat;

use crate::error::{Error, refuse};
use crate::storage::{collected, ensure_room, reserved};
use assembly::assemble;
use format::{Entry, Format, Part};

const PURPOSE: &str = "a sparse matrix";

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

    /// Calls `list` twice, to count and then to fill. It must `put(row, column, value)` the same
    /// entries both times. Zeros are left out, and repeats are summed.
    pub(crate) fn listed(
        rows: usize,
        columns: usize,
        mut list: impl FnMut(&mut dyn FnMut(usize, usize, f64)),
    ) -> Result<Self, Error> {
        let mut count = 0;
        list(&mut |_, _, value| count += usize::from(value != 0.0));
        let mut entries = reserved(count, PURPOSE)?;
        list(&mut |row, column, value| {
            let (row, column) = (row as i64, column as i64);
            entries.extend((value != 0.0).then_some(Entry { row, column, value }));
        });
        Self::from_entries(
            &Format::new(rows, columns, 0, Part::Full)?,
            entries.iter().copied(),
        )
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.csr
            .iter()
            .map(|(&value, (row, column))| (row, column, value))
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let places = self.csr.indptr().outer_inds_sz(row);
        places.map(|place| (self.csr.indices()[place], self.csr.data()[place]))
    }

    /// The transpose, with each entry multiplied by `weight(row, column)` of its present place.
    pub(crate) fn transposed(&self, weight: impl Fn(usize, usize) -> f64) -> Result<Self, Error> {
        Self::listed(self.columns(), self.rows(), |put| {
            self.entries()
                .for_each(|(i, j, value)| put(j, i, weight(i, j) * value));
        })
    }

    /// The product of two matrices.
    pub(crate) fn times(&self, right: &Self) -> Result<Self, Error> {
        let length = |&row: &usize| right.csr.indptr().nnz_in_outer_sz(row);
        let most = |row: sprs::CsVecView<f64>| row.indices().iter().map(length).sum::<usize>();
        let entries: usize = self
            .csr
            .outer_iterator()
            .map(|row| most(row).min(right.columns()))
            .sum();
        // sprs allocates without a way to fail.
        ensure_room(48 * (entries + self.rows() + right.columns()), PURPOSE)?;
        if entries == 0 {
            return Self::listed(self.rows(), right.columns(), |_| {});
        }
        Ok(Self {
            csr: Arc::new(self.csr() * right.csr()),
            index_base: 0,
            part: Part::Full,
        })
    }

    /// The sum of two matrices of one size. It keeps their stored zeros.
    pub(crate) fn plus(&self, other: &Self) -> Result<Self, Error> {
        let mut entries = reserved(self.csr.nnz() + other.csr.nnz(), PURPOSE)?;
        entries.extend(
            self.entries()
                .chain(other.entries())
                .map(|(row, column, value)| Entry {
                    row: row as i64,
                    column: column as i64,
                    value,
                }),
        );
        let format = Format::new(self.rows(), self.columns(), 0, Part::Full)?;
        Ok(Self {
            index_base: self.index_base,
            ..Self::from_entries(&format, entries.iter().copied())?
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
