//! The contact laws and the equalities.

use super::arguments::{input, optional_input};
use super::handle::{SolverHandle, setter};
use super::matrix::MatrixHandle;

/// Requires x_n >= lower at each contact. The default is 0.
///
/// @param[in,out] solver the handle
/// @param[in] lower one value a contact; -INFINITY ties a contact
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_lower_bounds(
    solver: *mut SolverHandle,
    lower: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_lower_bounds(input("lower", lower, solver.contacts())?)
        })
    }
}

/// Sets Tresca friction: |x_t| <= slip_bound.
///
/// @param[in,out] solver the handle
/// @param[in] slip_bound one value a contact; 0 is frictionless, and INFINITY never slips
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_tresca(
    solver: *mut SolverHandle,
    slip_bound: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_tresca(input("slip_bound", slip_bound, solver.contacts())?)
        })
    }
}

/// Sets Coulomb friction: |x_t| <= cohesion + mu * max(x_n, 0).
///
/// @param[in,out] solver the handle
/// @param[in] mu one coefficient a contact, none negative; INFINITY stands for 1e4, since the
///            limit itself may have no solution
/// @param[in] cohesion one force a contact, none negative; NULL means zero
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_coulomb(
    solver: *mut SolverHandle,
    mu: *const f64,
    cohesion: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let contacts = solver.contacts();
            solver.set_coulomb(
                input("mu", mu, contacts)?,
                optional_input("cohesion", cohesion, contacts)?,
            )
        })
    }
}

/// Sets Tresca friction in an ellipse, in 3D.
///
/// @param[in,out] solver the handle
/// @param[in] slip_bound_1 each contact's semi-axis along t1
/// @param[in] slip_bound_2 each contact's semi-axis along t2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_orthotropic_tresca(
    solver: *mut SolverHandle,
    slip_bound_1: *const f64,
    slip_bound_2: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let first = input("slip_bound_1", slip_bound_1, solver.contacts())?;
            let second = input("slip_bound_2", slip_bound_2, solver.contacts())?;
            solver.set_orthotropic_tresca(first, second)
        })
    }
}

/// Sets Coulomb friction in an ellipse with the semi-axes mu * max(x_n, 0), in 3D.
///
/// @param[in,out] solver the handle
/// @param[in] mu_1 each contact's coefficient along t1
/// @param[in] mu_2 each contact's coefficient along t2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_orthotropic_coulomb(
    solver: *mut SolverHandle,
    mu_1: *const f64,
    mu_2: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let first = input("mu_1", mu_1, solver.contacts())?;
            let second = input("mu_2", mu_2, solver.contacts())?;
            solver.set_orthotropic_coulomb(first, second)
        })
    }
}

/// Requires G x = e. Then b - A x + G' alpha = (-gap, slip), and alpha is "multipliers".
/// In a distributed solve each rank gives its own columns of every row, and the whole of e.
///
/// @param[in,out] solver the handle
/// @param[in] g any number of rows, and n columns; NULL removes the equalities
/// @param[in] e one value for each row of g
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_equalities(
    solver: *mut SolverHandle,
    g: *const MatrixHandle,
    e: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            match g.as_ref().map(MatrixHandle::matrix) {
                Some(g) => solver.set_equalities(Some((g, input("e", e, g.rows())?))),
                None => solver.set_equalities(None),
            }
        })
    }
}
