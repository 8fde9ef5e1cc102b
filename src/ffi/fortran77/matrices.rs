//! Sparse matrices, and the calls that take them. A constructor borrows a solver for the width of
//! the integers and for its message; the matrix belongs to none.

use super::caller::{Handle, Integer, Width, matrix_handle, matrix_of, subroutine};
use super::symbols::export;
use crate::ffi::arguments::input;
use crate::ffi::handle::{SolverHandle, setter};
use crate::ffi::matrix::{MatrixHandle, required, stickslip_matrix_destroy};
use crate::ffi::matrix_arguments::Description;
use crate::{Error, Matrix};

type In = *const Integer;

/// `handle` is an INTEGER*8.
pub(super) unsafe fn given<'a>(name: &str, handle: *const Handle) -> Result<&'a Matrix, Error> {
    // SAFETY: a handle with a matrix's tag is live, by the contract of docs/fortran.md.
    unsafe { required(name, matrix_of(name, handle)?) }
}

/// `scalars` are rows, columns, index_base and part.
unsafe fn construct(
    solver: *mut SolverHandle,
    width: Width,
    scalars: [In; 4],
    matrix: *mut Handle,
    make: impl FnOnce(Description) -> Result<Matrix, Error>,
) -> i32 {
    // SAFETY: the contract of docs/fortran.md.
    unsafe {
        matrix.write_unaligned(0);
        let [rows, columns, index_base, part] = scalars.map(|at| width.read(at));
        setter(solver, |_, _| {
            let made = make(Description::new(rows, columns, index_base, part)?)?;
            matrix.write_unaligned(matrix_handle(MatrixHandle::create(made)));
            Ok(())
        })
    }
}

subroutine!(
    stickslip_matrix_from_csr(
        rows: In, columns: In, row_start: In, column: In, value: *const f64, base: In, part: In,
        matrix: *mut Handle
    ) |solver, width| {
        construct(solver, width, [rows, columns, base, part], matrix, |shape| match width {
            Width::Four => shape.csr::<i32>(row_start.cast(), column.cast(), value),
            Width::Eight => shape.csr::<i64>(row_start.cast(), column.cast(), value),
        })
    }
);

subroutine!(
    stickslip_matrix_from_triplets(
        rows: In, columns: In, entries: In, row: In, column: In, value: *const f64, base: In,
        part: In, matrix: *mut Handle
    ) |solver, width| {
        let entries = width.read(entries);
        construct(solver, width, [rows, columns, base, part], matrix, |shape| match width {
            Width::Four => shape.triplets::<i32>(entries, row.cast(), column.cast(), value),
            Width::Eight => shape.triplets::<i64>(entries, row.cast(), column.cast(), value),
        })
    }
);

export! {
    unsafe fn stickslip_matrix_destroy(handle: *mut Handle) {
        // SAFETY: the contract of docs/fortran.md.
        unsafe {
            if let Ok(matrix) = matrix_of("matrix", handle) {
                stickslip_matrix_destroy(matrix);
                handle.write_unaligned(0);
            }
        }
    }
}

subroutine!(stickslip_set_matrix(a: *const Handle) |solver, _| {
    setter(solver, |solver, _| solver.set_matrix(given("a", a)?))
});

// Removing is a call of its own: a matrix that failed to be made must not pass for "none".
subroutine!(stickslip_set_equalities(g: *const Handle, e: *const f64) |solver, _| {
    setter(solver, |solver, _| {
        let g = given("g", g)?;
        solver.set_equalities(Some((g, input("e", e, g.rows())?)))
    })
});

subroutine!(stickslip_set_model_matrix(b: *const Handle, k: *const Handle) |solver, _| {
    setter(solver, |solver, _| solver.set_model_matrix(given("b", b)?, given("k", k)?))
});

subroutine!(stickslip_set_rigid_modes_matrix(modes: *const Handle) |solver, _| {
    setter(solver, |solver, _| {
        solver.set_rigid_modes_matrix(Some(given("modes", modes)?));
        Ok(())
    })
});
