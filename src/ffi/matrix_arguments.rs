//! From a host's sparse arrays to a matrix.

use super::arguments::{input, size};
use super::constants::{STICKSLIP_FULL, STICKSLIP_LOWER, STICKSLIP_UPPER};
use crate::error::{Error, refuse};
use crate::matrix::format::{MAX_MATRIX_ENTRIES, MAX_MATRIX_ORDER};
use crate::{Matrix, Part};

/// The scalar arguments that every format has, checked.
pub(super) struct Description {
    rows: usize,
    columns: usize,
    index_base: usize,
    part: Part,
}

/// Checked before any slice is made, since a wild size describes no array.
fn limited(name: &str, value: i64, limit: u64) -> Result<usize, Error> {
    let size = size(name, value)?;
    if size as u64 > limit {
        refuse!("{name} is {size}, past the limit of {limit}");
    }
    Ok(size)
}

impl Description {
    pub fn new(rows: i64, columns: i64, index_base: i64, part: i64) -> Result<Self, Error> {
        Ok(Self {
            rows: limited("rows", rows, MAX_MATRIX_ORDER as u64)?,
            columns: size("columns", columns)?,
            index_base: size("index_base", index_base)?,
            part: match part.try_into() {
                Ok(STICKSLIP_FULL) => Part::Full,
                Ok(STICKSLIP_UPPER) => Part::Upper,
                Ok(STICKSLIP_LOWER) => Part::Lower,
                _ => refuse!(
                    "part is {part}, and must be STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER"
                ),
            },
        })
    }

    /// Its pointers are those of `stickslip_matrix_from_csr32`.
    pub unsafe fn csr<I: Copy + Into<i64>>(
        self,
        row_start: *const I,
        column: *const I,
        value: *const f64,
    ) -> Result<Matrix, Error> {
        let Self {
            rows,
            columns,
            index_base,
            part,
        } = self;
        // SAFETY: the header's contract; row_start is checked before it gives the others' length.
        unsafe {
            let row_start = input("row_start", row_start, rows + 1)?;
            let entries = Matrix::csr_entries(rows, row_start, index_base)?;
            let (column, value) = (
                input("column", column, entries)?,
                input("value", value, entries)?,
            );
            Matrix::from_csr(rows, columns, row_start, column, value, index_base, part)
        }
    }

    /// Its pointers are those of `stickslip_matrix_from_triplets32`.
    pub unsafe fn triplets<I: Copy + Into<i64>>(
        self,
        entries: i64,
        row: *const I,
        column: *const I,
        value: *const f64,
    ) -> Result<Matrix, Error> {
        let Self {
            rows,
            columns,
            index_base,
            part,
        } = self;
        let entries = limited("entries", entries, MAX_MATRIX_ENTRIES)?;
        // SAFETY: the header's contract.
        unsafe {
            let (row, column) = (
                input("row", row, entries)?,
                input("column", column, entries)?,
            );
            let value = input("value", value, entries)?;
            Matrix::from_triplets(rows, columns, row, column, value, index_base, part)
        }
    }
}
