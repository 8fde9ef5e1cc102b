//! The sparse matrix's handle.

use std::ptr::null_mut;

use super::arguments::{present, scalar_output};
use super::guard::{release, without_solver};
use super::matrix_arguments::Description;
use crate::{Error, Matrix};

/// A copy of a sparse matrix. It never changes, so solvers and threads may share it.
pub struct MatrixHandle(Matrix);

impl MatrixHandle {
    pub(super) fn create(matrix: Matrix) -> *mut Self {
        Box::into_raw(Box::new(Self(matrix)))
    }

    pub(super) fn matrix(&self) -> &Matrix {
        &self.0
    }
}

/// `pointer` is NULL or a live handle.
pub(super) unsafe fn required<'a>(
    name: &str,
    pointer: *const MatrixHandle,
) -> Result<&'a Matrix, Error> {
    // SAFETY: NULL or live.
    present(name, unsafe { pointer.as_ref() }).map(MatrixHandle::matrix)
}

/// `matrix` is NULL or can be written.
unsafe fn construct(
    (rows, columns, index_base, part): (i64, i64, i32, i32),
    matrix: *mut *mut MatrixHandle,
    make: impl FnOnce(Description) -> Result<Matrix, Error>,
) -> i32 {
    if !matrix.is_null() {
        // SAFETY: not NULL, so it can be written.
        unsafe { matrix.write_unaligned(null_mut()) };
    }
    without_solver(|| {
        // SAFETY: NULL or writable.
        let handle = unsafe { scalar_output("matrix", matrix) }?;
        *handle = MatrixHandle::create(make(Description::new(
            rows,
            columns,
            index_base.into(),
            part.into(),
        )?)?);
        Ok(())
    })
}

/// Copies compressed sparse rows with 32-bit indices. Repeated entries are summed.
///
/// @param[in] rows at most 2^31 - 1
/// @param[in] columns at most 2^31 - 1
/// @param[in] row_start rows + 1 values: each row's first entry, then one past the last
/// @param[in] column each entry's column, in any order within a row
/// @param[in] value each entry's value
/// @param[in] index_base 0 or 1: the number of the first row, column and entry
/// @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
/// @param[out] matrix the new handle, or NULL on failure
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_matrix_from_csr32(
    rows: i64,
    columns: i64,
    row_start: *const i32,
    column: *const i32,
    value: *const f64,
    index_base: i32,
    part: i32,
    matrix: *mut *mut MatrixHandle,
) -> i32 {
    let scalars = (rows, columns, index_base, part);
    // SAFETY: the header's contract.
    unsafe { construct(scalars, matrix, |shape| shape.csr(row_start, column, value)) }
}

/// Copies compressed sparse rows with 64-bit indices. Repeated entries are summed.
///
/// @param[in] rows at most 2^31 - 1
/// @param[in] columns at most 2^31 - 1
/// @param[in] row_start rows + 1 values: each row's first entry, then one past the last
/// @param[in] column each entry's column, in any order within a row
/// @param[in] value each entry's value
/// @param[in] index_base 0 or 1: the number of the first row, column and entry
/// @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
/// @param[out] matrix the new handle, or NULL on failure
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_matrix_from_csr64(
    rows: i64,
    columns: i64,
    row_start: *const i64,
    column: *const i64,
    value: *const f64,
    index_base: i32,
    part: i32,
    matrix: *mut *mut MatrixHandle,
) -> i32 {
    let scalars = (rows, columns, index_base, part);
    // SAFETY: the header's contract.
    unsafe { construct(scalars, matrix, |shape| shape.csr(row_start, column, value)) }
}

/// Copies triplets with 32-bit indices, in any order. Repeated entries are summed.
///
/// @param[in] rows at most 2^31 - 1
/// @param[in] columns at most 2^31 - 1
/// @param[in] entries the number of triplets
/// @param[in] row each entry's row
/// @param[in] column each entry's column
/// @param[in] value each entry's value
/// @param[in] index_base 0 or 1: the number of the first row, column and entry
/// @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
/// @param[out] matrix the new handle, or NULL on failure
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_matrix_from_triplets32(
    rows: i64,
    columns: i64,
    entries: i64,
    row: *const i32,
    column: *const i32,
    value: *const f64,
    index_base: i32,
    part: i32,
    matrix: *mut *mut MatrixHandle,
) -> i32 {
    let scalars = (rows, columns, index_base, part);
    // SAFETY: the header's contract.
    unsafe {
        construct(scalars, matrix, |shape| {
            shape.triplets(entries, row, column, value)
        })
    }
}

/// Copies triplets with 64-bit indices, in any order. Repeated entries are summed.
///
/// @param[in] rows at most 2^31 - 1
/// @param[in] columns at most 2^31 - 1
/// @param[in] entries the number of triplets
/// @param[in] row each entry's row
/// @param[in] column each entry's column
/// @param[in] value each entry's value
/// @param[in] index_base 0 or 1: the number of the first row, column and entry
/// @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
/// @param[out] matrix the new handle, or NULL on failure
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_matrix_from_triplets64(
    rows: i64,
    columns: i64,
    entries: i64,
    row: *const i64,
    column: *const i64,
    value: *const f64,
    index_base: i32,
    part: i32,
    matrix: *mut *mut MatrixHandle,
) -> i32 {
    let scalars = (rows, columns, index_base, part);
    // SAFETY: the header's contract.
    unsafe {
        construct(scalars, matrix, |shape| {
            shape.triplets(entries, row, column, value)
        })
    }
}

/// Frees a matrix. Solvers that were given it keep what they need.
///
/// @param[in] matrix or NULL, which does nothing
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_matrix_destroy(matrix: *mut MatrixHandle) {
    if !matrix.is_null() {
        // SAFETY: the header's contract; it came from `create`.
        release(|| drop(unsafe { Box::from_raw(matrix) }));
    }
}
