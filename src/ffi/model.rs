//! From the finite element model.

use std::ffi::c_void;

use super::arguments::{Outputs, input, optional_input, present, size};
use super::callbacks::{Context, StiffnessSolveFn};
use super::handle::{SolverHandle, conclude, exclusive, setter};
use super::matrix::{MatrixHandle, required};
use crate::error::refuse;

/// Gives A = B K^-1 B' by B and a solve with K, in place of an operator.
/// Calling this again says that K or B has changed; what was learnt serves as a first guess.
///
/// @param[in,out] solver the handle
/// @param[in] b n rows in the solver's layout, and a column for each of K's dofs
/// @param[in] stiffness_diagonal dofs values: diag(K); with NULL, the solver estimates diag(A)
/// @param[in] stiffness_solve solves with K
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_model(
    solver: *mut SolverHandle,
    b: *const MatrixHandle,
    stiffness_diagonal: *const f64,
    stiffness_solve: StiffnessSolveFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let b = required("b", b)?;
            let diagonal = optional_input("stiffness_diagonal", stiffness_diagonal, b.columns())?;
            let solve = present("stiffness_solve", stiffness_solve)?;
            solver.set_model(b, diagonal, Context::new(context, host).into_map(solve))
        })
    }
}

/// Gives A = B K^-1 B' by B and K, which is factored here, once. This finds the rigid-body modes
/// that were not given, and adds springs at the contacts if K is indefinite without them.
///
/// @param[in,out] solver the handle
/// @param[in] b n rows in the solver's layout, and a column for each of K's dofs
/// @param[in] k symmetric, and positive definite once the contacts hold it
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_model_matrix(
    solver: *mut SolverHandle,
    b: *const MatrixHandle,
    k: *const MatrixHandle,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_model_matrix(required("b", b)?, required("k", k)?)
        })
    }
}

/// Gives the rigid-body modes R of a floating model, K R = 0. Call it before setting the model.
/// They add the equalities (B R)' x = R' f, and "multipliers" then starts with the motion along each.
///
/// @param[in,out] solver the handle
/// @param[in] dofs the order of K
/// @param[in] count the number of modes; 0 removes them
/// @param[in] modes dofs values for each mode, one mode after another
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_rigid_modes(
    solver: *mut SolverHandle,
    dofs: i64,
    count: i64,
    modes: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let (dofs, count) = (size("dofs", dofs)?, size("count", count)?);
            let Some(length) = dofs.checked_mul(count) else {
                refuse!("dofs is {dofs} and count is {count}, more than modes can hold");
            };
            solver.set_rigid_modes(dofs, count, input("modes", modes, length)?)
        })
    }
}

/// Gives the rigid-body modes as a sparse matrix, which suits many bodies. Otherwise it is like
/// stickslip_set_rigid_modes.
///
/// @param[in,out] solver the handle
/// @param[in] modes a row for each mode, and a column for each of K's dofs; NULL removes them
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_rigid_modes_matrix(
    solver: *mut SolverHandle,
    modes: *const MatrixHandle,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_rigid_modes_matrix(modes.as_ref().map(MatrixHandle::matrix));
            Ok(())
        })
    }
}

/// Says that K couples no two dofs with different labels, so that each solve with K teaches
/// something of every body. Call it before stickslip_set_model; stickslip_set_model_matrix finds
/// the bodies itself.
///
/// @param[in,out] solver the handle
/// @param[in] dofs the order of K
/// @param[in] body dofs labels, which are any integers; NULL removes them
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_bodies(
    solver: *mut SolverHandle,
    dofs: i64,
    body: *const i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_bodies(optional_input("body", body, size("dofs", dofs)?)?)
        })
    }
}

/// Solves with b = B K^-1 f - h, and returns u = K^-1 (f - B' x) + R alpha with the forces.
///
/// @param[in,out] solver the handle
/// @param[in] f dofs values: the load; it may be the same array as u
/// @param[in] h n values in the layout: the gaps, and each tangent's displacement at the start of
///            the step; NULL means zero
/// @param[in,out] x n forces; read only under the option "warm_start"
/// @param[out] u dofs displacements, apart from x; NULL if they are not wanted
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_solve_model(
    solver: *mut SolverHandle,
    f: *const f64,
    h: *const f64,
    x: *mut f64,
    u: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, handle| {
            let (n, dofs, wants_u) = (solver.unknowns(), solver.dofs(), !u.is_null());
            let arguments = || {
                let outputs =
                    Outputs::new([("x", x, n), ("u", u, if wants_u { dofs } else { 0 })])?;
                let h = (!h.is_null())
                    .then(|| outputs.input("h", h, n))
                    .transpose()?;
                Ok((outputs.input("f", f, dofs)?, h, outputs.into_slices()))
            };
            let (f, h, [x, u]) = arguments().map_err(|error| solver.fail_model_solve(error))?;
            let status = solver.solve_model(&f, h.as_deref(), x, wants_u.then_some(u))?;
            Ok(conclude(solver, handle, status))
        })
    }
}
