//! Handles, and integers of the caller's width.

use std::ffi::c_void;
use std::ptr::{null_mut, with_exposed_provenance_mut};

use crate::error::{Error, refuse};
use crate::ffi::handle::SolverHandle;
use crate::ffi::matrix::MatrixHandle;

/// An INTEGER of the caller's width. Fortran's scalars need not be aligned.
pub(super) type Integer = c_void;

/// An INTEGER*8: an address whose low bits say what it is. Nothing checks the arguments of an
/// implicit interface, so this is what tells a solver from a matrix or a stray number.
pub(super) type Handle = i64;

const TAG_BITS: Handle = 7;
const MATRIX_TAG: Handle = 6;

/// The width of the caller's integers, as the tag of its solvers' handles.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Four = 3,
    Eight = 5,
}

impl Width {
    pub unsafe fn read(self, integer: *const Integer) -> i64 {
        // SAFETY: the caller passes an integer of this width.
        unsafe {
            match self {
                Self::Four => integer.cast::<i32>().read_unaligned().into(),
                Self::Eight => integer.cast::<i64>().read_unaligned(),
            }
        }
    }

    /// Saturates a value that does not fit.
    pub unsafe fn write(self, integer: *mut Integer, value: i64) {
        // SAFETY: the caller passes an integer of this width.
        unsafe {
            match self {
                Self::Four => integer.cast::<i32>().write_unaligned(saturate(value)),
                Self::Eight => integer.cast::<i64>().write_unaligned(value),
            }
        }
    }

    /// The tag stays on a NULL solver, so that calls on it can still write their status.
    pub fn handle(self, solver: *mut SolverHandle) -> Handle {
        solver.expose_provenance() as Handle | self as Handle
    }
}

pub(super) fn saturate(value: i64) -> i32 {
    value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

fn address<T>(handle: Handle) -> *mut T {
    const { assert!(align_of::<T>() > TAG_BITS as usize) };
    with_exposed_provenance_mut((handle & !TAG_BITS) as usize)
}

/// What is not a solver's handle gives NULL, which every call refuses.
pub(super) unsafe fn solver_of(handle: *const Handle) -> (*mut SolverHandle, Width) {
    // SAFETY: the caller passes an INTEGER*8.
    let handle = unsafe { handle.read_unaligned() };
    let is_tag = |width: &Width| handle & TAG_BITS == *width as Handle;
    match [Width::Four, Width::Eight].into_iter().find(is_tag) {
        Some(width) => (address(handle), width),
        None => (null_mut(), Width::Four),
    }
}

pub(super) fn matrix_handle(matrix: *mut MatrixHandle) -> Handle {
    matrix.expose_provenance() as Handle | MATRIX_TAG
}

/// Zero gives NULL.
pub(super) unsafe fn matrix_of(
    name: &str,
    handle: *const Handle,
) -> Result<*mut MatrixHandle, Error> {
    // SAFETY: the caller passes an INTEGER*8.
    let handle = unsafe { handle.read_unaligned() };
    if handle != 0 && handle & TAG_BITS != MATRIX_TAG {
        refuse!("{name} is not a matrix's handle");
    }
    Ok(address(handle))
}

/// Runs a call on the solver, and writes its status.
pub(super) unsafe fn answer(
    handle: *const Handle,
    status: *mut Integer,
    call: impl FnOnce(*mut SolverHandle, Width) -> i32,
) {
    // SAFETY: the caller passes an INTEGER*8, and a status of the handle's width.
    unsafe {
        let (solver, width) = solver_of(handle);
        width.write(status, call(solver, width).into());
    }
}

/// Defines `name(solver, arguments..., status, lengths...)`. Its body sees the C handle and the
/// width, gives the status, and is one `unsafe` block that rests on the Fortran contract.
macro_rules! subroutine {
    ($name:ident($($argument:ident: $type:ty),* $(; $($length:ident),+)?) |$solver:ident, $width:pat_param| $body:expr) => {
        $crate::ffi::fortran77::symbols::export! {
            unsafe fn $name(
                handle: *const $crate::ffi::fortran77::caller::Handle,
                $($argument: $type,)*
                status: *mut $crate::ffi::fortran77::caller::Integer,
                $($($length: usize,)+)?
            ) {
                // SAFETY: the contract of docs/fortran.md.
                unsafe { $crate::ffi::fortran77::caller::answer(handle, status, |$solver, $width| $body) }
            }
        }
    };
}
pub(super) use subroutine;
