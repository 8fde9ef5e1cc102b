//! For a host's Newton loop.

use super::arguments::{Outputs, input, optional_input, scalar_output, size};
use super::constants::STICKSLIP_OK;
use super::handle::{SolverHandle, exclusive, query, setter};

/// Says that the host's K includes B' diag(stiffness) B. The answer is that of the problem without
/// springs: f, h, x and u keep their meanings. They last until set again. For stickslip_solve,
/// form A from that K, and b from that K and the load f + B' diag(stiffness) h.
///
/// @param[in,out] solver the handle
/// @param[in] stiffness n values, none negative; NULL removes them
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_springs(
    solver: *mut SolverHandle,
    stiffness: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_springs(optional_input("stiffness", stiffness, solver.unknowns())?)
        })
    }
}

/// Lets contacts give way: the problem is that of A + diag(compliance).
///
/// @param[in,out] solver the handle
/// @param[in] compliance n values, none negative; NULL removes them
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_compliance(
    solver: *mut SolverHandle,
    compliance: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_compliance(optional_input("compliance", compliance, solver.unknowns())?)
        })
    }
}

/// Goes on with a new list of contacts. Options, springs, compliance and what has been learnt are
/// carried over. Then set the operator or model, the laws and any equalities again.
///
/// @param[in,out] solver the handle
/// @param[in] contacts the new number of contacts
/// @param[in] previous each contact's place in the old list, counted from "index_base", or
///            "index_base" - 1 for a new contact; NULL means that all are new
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_change_contacts(
    solver: *mut SolverHandle,
    contacts: i64,
    previous: *const i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let contacts = size("contacts", contacts)?;
            solver.change_contacts(contacts, optional_input("previous", previous, contacts)?)
        })
    }
}

/// Computes B' x with the present model's B. The forces on the host's model are minus these.
///
/// @param[in] solver the handle
/// @param[in] x n forces
/// @param[out] forces dofs values
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_nodal_forces(
    solver: *const SolverHandle,
    x: *const f64,
    forces: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            let outputs = Outputs::new([("forces", forces, solver.dofs())])?;
            let x = outputs.input("x", x, solver.unknowns())?;
            let [forces] = outputs.into_slices();
            solver.get_nodal_forces(&x, forces)
        })
    }
}

/// Measures how far forces and gaps are from the contact law, for no product: the length of
/// x - P(x - h / D), which is a force. D is the operator's diagonal, or else the last solve's.
/// All ranks of a distributed solve must call it.
///
/// @param[in,out] solver the handle
/// @param[in] x n forces
/// @param[in] h n values: the present gaps, and minus the slips so far in this step
/// @param[out] residual that length
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_law_residual(
    solver: *mut SolverHandle,
    x: *const f64,
    h: *const f64,
    residual: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, _| {
            // Other ranks wait in theirs, so a refused array takes part as an empty one.
            let arrays =
                [("x", x), ("h", h)].map(|(name, array)| input(name, array, solver.unknowns()));
            let [x, h] = arrays
                .each_ref()
                .map(|array| array.as_deref().unwrap_or_default());
            let length = solver.get_law_residual(x, h);
            arrays.into_iter().try_for_each(|array| array.map(drop))?;
            *scalar_output("residual", residual)? = length?;
            Ok(STICKSLIP_OK)
        })
    }
}
