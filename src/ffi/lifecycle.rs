//! Creating and destroying a solver, and the texts that the library gives out.

use std::ffi::c_char;
use std::ptr::null_mut;

use super::arguments::{scalar_output, size};
use super::constants::{STICKSLIP_BLOCKED, STICKSLIP_INTERLEAVED, status_name};
use super::guard::without_solver;
use super::handle::{SolverHandle, destroy};
use super::message::{Message, THREAD_MESSAGE};
use crate::error::{Error, refuse};
use crate::{Layout, Solver};

/// Returns the library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn stickslip_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Returns the name of a status, such as "STICKSLIP_STALLED", or "unknown status".
///
/// @param[in] status any value
#[unsafe(no_mangle)]
pub extern "C" fn stickslip_status_name(status: i32) -> *const c_char {
    status_name(status).as_ptr()
}

/// Returns the message of the last call whose status was not STICKSLIP_OK; never NULL.
/// A solve that converges clears it. The text is good until the next call that fails or solves.
///
/// @param[in] solver or NULL, for this thread's last call that had no solver
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_last_error(solver: *const SolverHandle) -> *const c_char {
    // SAFETY: the header's contract.
    match unsafe { solver.as_ref() } {
        Some(handle) => handle.message(),
        None => THREAD_MESSAGE.with(Message::as_ptr),
    }
}

/// Creates a solver for a frictionless problem with lower bounds of zero.
///
/// @param[in] contacts the number of contacts, which may be 0
/// @param[in] dimension 2 or 3: one normal force, and one or two friction forces
/// @param[in] free_unknowns the number of unknowns without constraints, which come last
/// @param[in] layout STICKSLIP_INTERLEAVED or STICKSLIP_BLOCKED
/// @param[out] solver the new handle, or NULL on failure
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_create(
    contacts: i64,
    dimension: i32,
    free_unknowns: i64,
    layout: i32,
    solver: *mut *mut SolverHandle,
) -> i32 {
    if !solver.is_null() {
        // SAFETY: not NULL, so it can be written.
        unsafe { solver.write_unaligned(null_mut()) };
    }
    without_solver(|| {
        // SAFETY: the header's contract.
        let handle = unsafe { scalar_output("solver", solver) }?;
        *handle = SolverHandle::create(new_solver(
            contacts,
            dimension.into(),
            free_unknowns,
            layout.into(),
        )?);
        Ok(())
    })
}

pub(super) fn new_solver(
    contacts: i64,
    dimension: i64,
    free_unknowns: i64,
    layout: i64,
) -> Result<Solver, Error> {
    let layout = match layout.try_into() {
        Ok(STICKSLIP_INTERLEAVED) => Layout::Interleaved,
        Ok(STICKSLIP_BLOCKED) => Layout::Blocked,
        _ => refuse!("layout is {layout}, and must be STICKSLIP_INTERLEAVED or STICKSLIP_BLOCKED"),
    };
    Solver::new(
        size("contacts", contacts)?,
        size("dimension", dimension)?,
        size("free_unknowns", free_unknowns)?,
        layout,
    )
}

/// Frees a solver. From one of its callbacks, this stops all further callbacks, and the memory
/// goes when the interrupted call returns.
///
/// @param[in] solver or NULL, which does nothing
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_destroy(solver: *mut SolverHandle) {
    // SAFETY: the header's contract.
    unsafe { destroy(solver) }
}
