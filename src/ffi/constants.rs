//! The header's constants.

// Some reach the host as the discriminants of enums; the C tests hold the two together.
#![allow(dead_code)]

use std::ffi::CStr;

/// The call succeeded; for a solve, the residual is within the tolerance and the estimated error within ten.
pub const STICKSLIP_OK: i32 = 0;
/// Not converged: the option "max_products" ended the solve.
pub const STICKSLIP_PRODUCT_LIMIT: i32 = 1;
/// Not converged: the method stopped making progress.
pub const STICKSLIP_STALLED: i32 = 2;
/// Not converged: the monitor asked to stop.
pub const STICKSLIP_STOPPED: i32 = 3;
/// Not converged: the product with A is too inexact for the tolerance.
pub const STICKSLIP_INEXACT_PRODUCT: i32 = 4;
/// Not converged: one of the paper's stopping rules fired above the tolerance.
pub const STICKSLIP_PAPER_RULE: i32 = 5;
/// An argument or an option is missing, malformed or out of range.
pub const STICKSLIP_INVALID_ARGUMENT: i32 = -1;
/// No operator or no result yet, a solve under way, or a call from a callback.
pub const STICKSLIP_INVALID_STATE: i32 = -2;
/// A callback returned nonzero, or a value that is not finite.
pub const STICKSLIP_CALLBACK_FAILED: i32 = -3;
/// A is not symmetric positive semidefinite.
pub const STICKSLIP_BAD_OPERATOR: i32 = -4;
/// The problem is unbounded, or friction cannot hold its load.
pub const STICKSLIP_NO_SOLUTION: i32 = -5;
/// Memory could not be had.
pub const STICKSLIP_OUT_OF_MEMORY: i32 = -6;
/// The chosen method cannot handle this problem.
pub const STICKSLIP_UNSUPPORTED: i32 = -7;
/// Another rank of a distributed solve failed; its message names the cause.
pub const STICKSLIP_OTHER_RANK_FAILED: i32 = -8;
/// A fault in the library.
pub const STICKSLIP_INTERNAL_ERROR: i32 = -9;

/// Layout: (n, t1, t2) for each contact in turn.
pub const STICKSLIP_INTERLEAVED: i32 = 0;
/// Layout: all normals, then all t1, then all t2.
pub const STICKSLIP_BLOCKED: i32 = 1;

/// Part: every entry of a matrix is given.
pub const STICKSLIP_FULL: i32 = 0;
/// Part: a symmetric matrix is given by its entries with column >= row.
pub const STICKSLIP_UPPER: i32 = 1;
/// Part: a symmetric matrix is given by its entries with column <= row.
pub const STICKSLIP_LOWER: i32 = 2;

/// Contact state: the normal force is at its lower bound.
pub const STICKSLIP_OPEN: i32 = 0;
/// Contact state: closed, and held by friction.
pub const STICKSLIP_STICK: i32 = 1;
/// Contact state: closed, with the friction force at its bound.
pub const STICKSLIP_SLIP: i32 = 2;

/// Request: the solve has ended.
pub const STICKSLIP_DONE: i32 = 0;
/// Request: set av = A v, and call stickslip_advance again.
pub const STICKSLIP_MULTIPLY: i32 = 1;

/// Reduction: the sum of the ranks' values.
pub const STICKSLIP_SUM: i32 = 0;
/// Reduction: the largest of the ranks' values.
pub const STICKSLIP_MAX: i32 = 1;

pub(super) fn status_name(status: i32) -> &'static CStr {
    match status {
        STICKSLIP_OK => c"STICKSLIP_OK",
        STICKSLIP_PRODUCT_LIMIT => c"STICKSLIP_PRODUCT_LIMIT",
        STICKSLIP_STALLED => c"STICKSLIP_STALLED",
        STICKSLIP_STOPPED => c"STICKSLIP_STOPPED",
        STICKSLIP_INEXACT_PRODUCT => c"STICKSLIP_INEXACT_PRODUCT",
        STICKSLIP_PAPER_RULE => c"STICKSLIP_PAPER_RULE",
        STICKSLIP_INVALID_ARGUMENT => c"STICKSLIP_INVALID_ARGUMENT",
        STICKSLIP_INVALID_STATE => c"STICKSLIP_INVALID_STATE",
        STICKSLIP_CALLBACK_FAILED => c"STICKSLIP_CALLBACK_FAILED",
        STICKSLIP_BAD_OPERATOR => c"STICKSLIP_BAD_OPERATOR",
        STICKSLIP_NO_SOLUTION => c"STICKSLIP_NO_SOLUTION",
        STICKSLIP_OUT_OF_MEMORY => c"STICKSLIP_OUT_OF_MEMORY",
        STICKSLIP_UNSUPPORTED => c"STICKSLIP_UNSUPPORTED",
        STICKSLIP_OTHER_RANK_FAILED => c"STICKSLIP_OTHER_RANK_FAILED",
        STICKSLIP_INTERNAL_ERROR => c"STICKSLIP_INTERNAL_ERROR",
        _ => c"unknown status",
    }
}
