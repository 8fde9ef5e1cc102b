//! Creating and destroying a solver, and the texts that the library gives out.

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use super::caller::{Handle, Integer, Width, saturate, solver_of};
use super::strings;
use super::symbols::export;
use crate::ffi::guard::without_solver;
use crate::ffi::handle::SolverHandle;
use crate::ffi::lifecycle::{
    new_solver, stickslip_destroy, stickslip_last_error, stickslip_status_name, stickslip_version,
};

macro_rules! create {
    ($name:ident, $width:expr) => {
        export! {
            unsafe fn $name(
                contacts: *const Integer,
                dimension: *const Integer,
                free_unknowns: *const Integer,
                layout: *const Integer,
                handle: *mut Handle,
                status: *mut Integer,
            ) {
                // SAFETY: the include file's interface has checked these types.
                unsafe {
                    let shape = [contacts, dimension, free_unknowns, layout].map(|at| $width.read(at));
                    let (solver, code) = create(shape);
                    handle.write_unaligned($width.handle(solver));
                    $width.write(status, code.into());
                }
            }
        }
    };
}
create!(stickslip_create_i4, Width::Four);
create!(stickslip_create_i8, Width::Eight);

fn create([contacts, dimension, free_unknowns, layout]: [i64; 4]) -> (*mut SolverHandle, i32) {
    let mut handle = null_mut();
    let status = without_solver(|| {
        let mut solver = new_solver(contacts, dimension, free_unknowns, layout)?;
        solver.set_integer("index_base", 1)?;
        handle = SolverHandle::create(solver);
        Ok(())
    });
    (handle, status)
}

export! {
    unsafe fn stickslip_destroy(handle: *mut Handle) {
        // SAFETY: the contract of docs/fortran.md.
        unsafe {
            let (solver, width) = solver_of(handle);
            if !solver.is_null() {
                handle.write_unaligned(width.handle(null_mut()));
                stickslip_destroy(solver);
            }
        }
    }
}

/// `source` is a C string, and `text` has `length` characters.
pub(super) unsafe fn assign(text: *mut u8, length: usize, source: *const c_char) {
    // SAFETY: as stated.
    unsafe { strings::write(text, length, CStr::from_ptr(source).to_bytes()) }
}

export! {
    unsafe fn stickslip_version(text: *mut u8, length: usize) {
        // SAFETY: the contract of docs/fortran.md.
        unsafe { assign(text, length, stickslip_version()) }
    }
}

export! {
    unsafe fn stickslip_last_error(handle: *const Handle, text: *mut u8, length: usize) {
        // SAFETY: the contract of docs/fortran.md.
        unsafe { assign(text, length, stickslip_last_error(solver_of(handle).0)) }
    }
}

export! {
    unsafe fn stickslip_status_name(
        handle: *const Handle,
        status: *const Integer,
        text: *mut u8,
        length: usize,
    ) {
        // SAFETY: the contract of docs/fortran.md.
        unsafe {
            let status = saturate(solver_of(handle).1.read(status));
            assign(text, length, stickslip_status_name(status));
        }
    }
}
