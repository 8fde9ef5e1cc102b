//! Options by name.

use std::ffi::c_char;

use super::arguments::text;
use super::handle::{SolverHandle, setter};

/// Sets a real option.
///
/// @param[in,out] solver the handle
/// @param[in] name such as "tolerance"
/// @param[in] value within the option's range
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_real(
    solver: *mut SolverHandle,
    name: *const c_char,
    value: f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_real(&text("name", name)?, value)
        })
    }
}

/// Sets an integer option.
///
/// @param[in,out] solver the handle
/// @param[in] name such as "max_products", "warm_start" or "memory_budget"
/// @param[in] value within the option's range
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_integer(
    solver: *mut SolverHandle,
    name: *const c_char,
    value: i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_integer(&text("name", name)?, value)
        })
    }
}

/// Sets an option that is one of several words.
///
/// @param[in,out] solver the handle
/// @param[in] name such as "method"
/// @param[in] value such as "auto", "pf-normal", "pf-augmented" or "kprgp"
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_string(
    solver: *mut SolverHandle,
    name: *const c_char,
    value: *const c_char,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_string(&text("name", name)?, &text("value", value)?)
        })
    }
}
