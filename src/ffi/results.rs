//! Results by name.

use std::ffi::c_char;

use super::arguments::{output, scalar_output, size, text};
use super::handle::{SolverHandle, query};

/// Reads a real result of the last solve, or a real option.
///
/// @param[in] solver the handle
/// @param[in] name such as "residual" or "objective"
/// @param[out] value the result
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_real(
    solver: *const SolverHandle,
    name: *const c_char,
    value: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            let value = scalar_output("value", value)?;
            *value = solver.get_real(&text("name", name)?)?;
            Ok(())
        })
    }
}

/// Reads an integer result of the last solve, a size of the problem, or an integer option.
///
/// @param[in] solver the handle
/// @param[in] name such as "products", "iterations", "unknowns", or "error_is_bounded", which is 1
///            where the first promise of stickslip_solve holds
/// @param[out] value the result
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_integer(
    solver: *const SolverHandle,
    name: *const c_char,
    value: *mut i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            let value = scalar_output("value", value)?;
            *value = solver.get_integer(&text("name", name)?)?;
            Ok(())
        })
    }
}

/// Reads an array of the last solve, which must have returned forces.
///
/// @param[in] solver the handle
/// @param[in] name "gaps" (one a contact), "slips" (dimension - 1 a contact, in the layout's
///            order), "multipliers" (one an equality), "carried_forces" (n: the forces on the
///            present list of contacts, turned with B), "next_springs" (n: stiff springs that suit
///            them, for an indefinite K) or "weak_springs" (n: enough to hold a loose body); for
///            contact points, "node_forces" (dimension a node) or "point_state" ("point_state_size")
/// @param[in] count the array's exact length
/// @param[out] values count values
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_reals(
    solver: *const SolverHandle,
    name: *const c_char,
    count: i64,
    values: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            solver.get_reals(
                &text("name", name)?,
                output("values", values, size("count", count)?)?,
            )
        })
    }
}

/// Reads each contact's state after the last solve, which must have returned forces.
///
/// @param[in] solver the handle
/// @param[out] states STICKSLIP_OPEN, STICKSLIP_STICK or STICKSLIP_SLIP for each contact
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_states(
    solver: *const SolverHandle,
    states: *mut i32,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe { get_states(solver, states) }
}

/// Its pointers are those of `stickslip_get_states`, with integers of any width.
pub(super) unsafe fn get_states<I: From<i32>>(solver: *const SolverHandle, states: *mut I) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            let states = output("states", states, solver.contacts())?;
            for (place, &state) in states.iter_mut().zip(solver.get_states()?) {
                *place = I::from(state as i32);
            }
            Ok(())
        })
    }
}
