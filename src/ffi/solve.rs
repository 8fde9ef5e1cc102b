//! Solving, by callbacks or by reverse communication.

use super::arguments::{Outputs, input, optional_input, scalar_output};
use super::constants::{STICKSLIP_DONE, STICKSLIP_MULTIPLY, STICKSLIP_OK};
use super::handle::{SolverHandle, conclude, exclusive, setter};
use crate::{Request, Status};

/// Finds the contact forces. STICKSLIP_OK means that the residual is within the tolerance, and the
/// estimated error within ten tolerances, measured with a product of the returned x that is the
/// solve's last.
///
/// Given K, or A, or B with diag(K) and an exact solve, the true error is then usually within 10
/// tolerances, and never beyond 100. Given only products, that is an estimate from what they have
/// shown. It can miss the share between nearly equal contacts, a scale that is lost in rounding, and
/// an instability. In either case, a solve with K whose error repeats in each call can pass unseen.
///
/// @param[in,out] solver the handle
/// @param[in] b n values; it may be the same array as x
/// @param[in,out] x n forces; read only under the option "warm_start"
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_solve(
    solver: *mut SolverHandle,
    b: *const f64,
    x: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, handle| {
            let n = solver.unknowns();
            let arguments = || {
                let outputs = Outputs::new([("x", x, n)])?;
                Ok((outputs.input("b", b, n)?, outputs.into_slices()))
            };
            // Other ranks wait in their solves, so they must hear of a refusal.
            let (b, [x]) = arguments().map_err(|error| solver.fail_solve(error))?;
            let status = solver.solve(&b, x)?;
            Ok(conclude(solver, handle, status))
        })
    }
}

/// Starts a solve whose products come from the host's own loop:
///
/// ```c
/// status = stickslip_begin(solver, b, x, diagonal);
/// while (status == STICKSLIP_OK) {
///     status = stickslip_advance(solver, v, av, x, &request);
///     if (request == STICKSLIP_DONE) break;
///     multiply(v, av);
/// }
/// ```
///
/// A setter, or another solve, abandons a solve under way.
///
/// @param[in,out] solver the handle
/// @param[in] b n values
/// @param[in] x n forces under the option "warm_start"; otherwise not read, and it may be NULL
/// @param[in] diagonal n values that approximate diag(A); with NULL, the solver estimates them
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_begin(
    solver: *mut SolverHandle,
    b: *const f64,
    x: *const f64,
    diagonal: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, handle| {
            let n = solver.unknowns();
            let arguments = || {
                let b = input("b", b, n)?;
                // Only the length of an x that is not read matters.
                let x = match solver.get_integer("warm_start")? {
                    0 => b,
                    _ => input("x", x, n)?,
                };
                Ok((b, x, optional_input("diagonal", diagonal, n)?))
            };
            let (b, x, diagonal) = arguments().map_err(|error| solver.fail_solve(error))?;
            solver.begin(b, x, diagonal)?;
            Ok(conclude(solver, handle, Status::Converged))
        })
    }
}

/// Takes a solve to its next product, or to its end, where the solve's status is returned.
/// An error ends the solve too.
///
/// @param[in,out] solver the handle
/// @param[out] v n values to multiply; apart from x
/// @param[in] av n values: A times the last v; not read the first time; it may be v
/// @param[out] x n forces, written at the end
/// @param[out] request STICKSLIP_MULTIPLY, or STICKSLIP_DONE at the end and on an error
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_advance(
    solver: *mut SolverHandle,
    v: *mut f64,
    av: *const f64,
    x: *mut f64,
    request: *mut i32,
) -> i32 {
    let mut next = STICKSLIP_DONE;
    // SAFETY: the header's contract.
    unsafe {
        let status = exclusive(solver, |solver, handle| {
            let n = solver.unknowns();
            let arguments = || {
                scalar_output("request", request)?;
                let outputs = Outputs::new([("v", v, n), ("x", x, n)])?;
                Ok((outputs.input("av", av, n)?, outputs.into_slices()))
            };
            let (av, [v, x]) = arguments().map_err(|error| solver.fail_advance(error))?;
            Ok(match solver.advance(v, &av, x)? {
                Request::Done(status) => conclude(solver, handle, status),
                Request::Multiply => {
                    next = STICKSLIP_MULTIPLY;
                    STICKSLIP_OK
                }
            })
        });
        // Whatever went wrong, a loop that tests only the request ends.
        if let Ok(request) = scalar_output("request", request) {
            *request = next;
        }
        status
    }
}

/// Ends the solve under way, if there is one. In a distributed solve, all ranks must do so.
///
/// @param[in,out] solver the handle
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_abandon(solver: *mut SolverHandle) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.abandon();
            Ok(())
        })
    }
}
