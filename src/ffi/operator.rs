//! Ways to give A.

use std::ffi::{c_char, c_void};

use super::arguments::{output, present, size};
use super::callbacks::{Context, DiagonalFn, MatvecFn};
use super::constants::STICKSLIP_OK;
use super::handle::{SolverHandle, exclusive, setter};
use super::matrix::{MatrixHandle, required};
use super::message::write_terminated;
use crate::Diagonal;

/// Gives A by its product. Calling this again says that A has changed.
///
/// @param[in,out] solver the handle
/// @param[in] matvec multiplies by A
/// @param[in] diagonal approximates diag(A); with NULL, the solver estimates it
/// @param[in] context handed to both callbacks
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_operator(
    solver: *mut SolverHandle,
    matvec: MatvecFn,
    diagonal: DiagonalFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let matvec = Context::new(context, host).into_map(present("matvec", matvec)?);
            let context = Context::new(context, host);
            let diagonal = diagonal.map(|diagonal| -> Diagonal {
                Box::new(move |d| {
                    context.call(|context| diagonal(context, d.len() as i64, d.as_mut_ptr()))
                })
            });
            solver.set_operator(matvec, diagonal);
            Ok(())
        })
    }
}

/// Gives an assembled A in place of callbacks. Its Newton systems go to a sparse direct solver.
///
/// @param[in,out] solver the handle
/// @param[in] a n by n; it may be destroyed after the call
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_matrix(
    solver: *mut SolverHandle,
    a: *const MatrixHandle,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe { setter(solver, |solver, _| solver.set_matrix(required("a", a)?)) }
}

/// Says that A has changed: drops the directions that were kept from earlier solves.
///
/// @param[in,out] solver the handle
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_forget_operator(solver: *mut SolverHandle) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.forget_operator();
            Ok(())
        })
    }
}

/// Tries the operator in a few products: linearity, symmetry, sign, repeatability and the quality
/// of its diagonal. Returns STICKSLIP_OK or STICKSLIP_BAD_OPERATOR, and writes the report for both.
///
/// @param[in,out] solver the handle
/// @param[out] report the findings in words, cut to fit and NUL-terminated; it may be NULL
/// @param[in] capacity the size of report in bytes
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_check_operator(
    solver: *mut SolverHandle,
    report: *mut c_char,
    capacity: i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, _| {
            // The check comes before that of the arguments, since other ranks may wait in theirs.
            let findings = solver.check_operator()?;
            if !report.is_null() {
                let buffer = output("report", report.cast(), size("capacity", capacity)?)?;
                write_terminated(buffer, findings.text);
            }
            findings.verdict.map(|()| STICKSLIP_OK)
        })
    }
}
