//! The host's callbacks, as closures for the solver.

use std::ffi::{c_char, c_void};

use super::handle::Host;
use crate::solver::Matvec;

/// Multiplies by A. Returns 0; anything else ends the solve with STICKSLIP_CALLBACK_FAILED.
///
/// @param[in] context as given with the callback
/// @param[in] n the number of unknowns
/// @param[in] x n values, in the solver's layout
/// @param[out] y n values: A x. They are zero on entry.
pub type MatvecFn =
    Option<unsafe extern "C" fn(context: *mut c_void, n: i64, x: *const f64, y: *mut f64) -> i32>;

/// Approximates diag(A), once a solve. Returns 0, or nonzero to fail.
///
/// @param[in] context as given with the callback
/// @param[in] n the number of unknowns
/// @param[out] diagonal n values, none negative
pub type DiagonalFn =
    Option<unsafe extern "C" fn(context: *mut c_void, n: i64, diagonal: *mut f64) -> i32>;

/// Sees each iteration. Returns 0 to go on, or nonzero to stop with STICKSLIP_STOPPED.
///
/// @param[in] context as given with the callback
/// @param[in] iteration counts from 1
/// @param[in] products products with A so far
/// @param[in] residual of the current forces
pub type MonitorFn = Option<
    unsafe extern "C" fn(context: *mut c_void, iteration: i64, products: i64, residual: f64) -> i32,
>;

/// Takes the table of iterations, a line at a time.
///
/// @param[in] context as given with the callback
/// @param[in] line without a line end; valid during the call
pub type LogFn = Option<unsafe extern "C" fn(context: *mut c_void, line: *const c_char)>;

/// Reduces over all ranks in place, as MPI_Allreduce does. Returns 0, or nonzero to fail.
///
/// @param[in] context as given with the callback
/// @param[in] count the number of values, the same on every rank
/// @param[in,out] values this rank's on entry, and the reduced ones on return
/// @param[in] operation STICKSLIP_SUM or STICKSLIP_MAX
pub type AllreduceFn = Option<
    unsafe extern "C" fn(context: *mut c_void, count: i64, values: *mut f64, operation: i32) -> i32,
>;

/// Solves with the stiffness matrix. Returns 0, or nonzero to fail.
///
/// @param[in] context as given with the callback
/// @param[in] dofs the order of K
/// @param[in] load dofs values
/// @param[out] displacement dofs values: K^-1 load, or any solution where K is singular
pub type StiffnessSolveFn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        dofs: i64,
        load: *const f64,
        displacement: *mut f64,
    ) -> i32,
>;

/// Gives the coefficient of friction at a contact. Returns 0, or nonzero to fail.
///
/// @param[in] context as given with the callback
/// @param[in] pair the contact's pair of surfaces
/// @param[in] key the contact
/// @param[in] pressure not negative; in early iterations it can be far from the answer
/// @param[in] slip in this step; divide it by your time step for its rate
/// @param[in] total_slip the whole path, with this step's
/// @param[in,out] mu the pair's "friction" on entry, and the coefficient on return
pub type FrictionFn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        pair: i64,
        key: i64,
        pressure: f64,
        slip: f64,
        total_slip: f64,
        mu: *mut f64,
    ) -> i32,
>;

/// Adds a value to one entry of K. Returns 0, or nonzero to fail.
///
/// @param[in] context as given with the callback
/// @param[in] row a dof, from 0
/// @param[in] column a dof, from 0
/// @param[in] value to add
pub type AddEntryFn =
    Option<unsafe extern "C" fn(context: *mut c_void, row: i64, column: i64, value: f64) -> i32>;

/// A callback's context, with the way to the host.
pub(super) struct Context {
    pointer: *mut c_void,
    host: Host,
}

// SAFETY: we only hand the pointer back, on whichever thread the host calls us.
unsafe impl Send for Context {}

impl Context {
    pub fn new(pointer: *mut c_void, host: &Host) -> Self {
        Self {
            pointer,
            host: host.clone(),
        }
    }

    pub fn call(&self, callback: impl FnOnce(*mut c_void) -> i32) -> Result<(), i32> {
        self.host.call(|| callback(self.pointer))
    }

    /// A product with A, or a solve with K.
    pub fn into_map(
        self,
        map: unsafe extern "C" fn(*mut c_void, i64, *const f64, *mut f64) -> i32,
    ) -> Matvec {
        Box::new(move |x, y| {
            // SAFETY: the header's contract; the solver gives x and y one length.
            self.call(|context| unsafe { map(context, x.len() as i64, x.as_ptr(), y.as_mut_ptr()) })
        })
    }
}
