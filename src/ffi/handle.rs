//! The solver's handle, and the three kinds of call on it.
//!
//! Only shared references to a handle are ever made, so a callback that comes back with the same
//! pointer aliases nothing: it finds the lock taken. Each unsafe function here needs its pointer to
//! be NULL or a live handle.

use std::ffi::c_char;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, RwLock};

use super::constants::{STICKSLIP_INVALID_STATE, STICKSLIP_OK};
use super::guard::{as_host, fail_on_thread, guard, release};
use super::message::Message;
use crate::error::{Error, Status};
use crate::solver::Solver;

/// One contact problem, its options, its last results, and what has been learnt of its A.
pub struct SolverHandle {
    /// Never waited for, and never poisoned: panics are caught while it is held.
    solver: RwLock<Solver>,
    message: Message,
    host: Host,
}

/// The way from a solver's closures to the host's code. It closes when the solver is destroyed,
/// since the callbacks' contexts may go with it.
#[derive(Clone, Default)]
pub(super) struct Host {
    is_destroyed: Arc<AtomicBool>,
}

impl Host {
    pub fn call(&self, callback: impl FnOnce() -> i32) -> Result<(), i32> {
        if self.is_destroyed.load(Relaxed) {
            return Err(STICKSLIP_INVALID_STATE);
        }
        match as_host(callback) {
            0 => Ok(()),
            code => Err(code),
        }
    }
}

impl SolverHandle {
    pub(super) fn create(solver: Solver) -> *mut Self {
        Box::into_raw(Box::new(Self {
            solver: RwLock::new(solver),
            message: Message::new(),
            host: Host::default(),
        }))
    }

    pub(super) fn message(&self) -> *const c_char {
        self.message.as_ptr()
    }

    pub(super) fn host(&self) -> &Host {
        &self.host
    }

    fn fail(&self, error: &Error) -> i32 {
        self.message.set(error);
        error.code()
    }

    fn refuse_reentry(&self) -> i32 {
        let cause =
            "the solver is busy: this call came from one of its callbacks or another thread";
        self.fail(&Error::InvalidState(cause.into()))
    }
}

fn refuse_null() -> i32 {
    fail_on_thread(&Error::InvalidArgument("solver is NULL".into()))
}

/// Frees the handle, or has the call under way free it on returning.
pub(super) unsafe fn destroy(pointer: *mut SolverHandle) {
    // SAFETY: NULL or live.
    let Some(handle) = (unsafe { pointer.as_ref() }) else {
        return;
    };
    handle.host.is_destroyed.store(true, Relaxed);
    if handle.solver.try_write().is_ok() {
        // SAFETY: it came from `create`, and no call holds it.
        release(|| drop(unsafe { Box::from_raw(pointer) }));
    }
}

/// A call that reads.
pub(super) unsafe fn query(
    pointer: *const SolverHandle,
    body: impl FnOnce(&Solver) -> Result<(), Error>,
) -> i32 {
    // SAFETY: NULL or live.
    let Some(handle) = (unsafe { pointer.as_ref() }) else {
        return refuse_null();
    };
    let Ok(solver) = handle.solver.try_read() else {
        return handle.refuse_reentry();
    };
    guard(|| body(&solver)).map_or_else(|error| handle.fail(&error), |()| STICKSLIP_OK)
}

/// A call that may change the solver and run callbacks. `body` returns the status.
pub(super) unsafe fn exclusive(
    pointer: *mut SolverHandle,
    body: impl FnOnce(&mut Solver, &SolverHandle) -> Result<i32, Error>,
) -> i32 {
    // SAFETY: NULL or live.
    let Some(handle) = (unsafe { pointer.as_ref() }) else {
        return refuse_null();
    };
    let Ok(mut solver) = handle.solver.try_write() else {
        return handle.refuse_reentry();
    };
    let mut has_run = false;
    let outcome = guard(|| {
        has_run = true;
        body(&mut solver, handle)
    });
    let status = outcome.unwrap_or_else(|error| {
        if !has_run {
            solver.note_refusal(&error);
        }
        if !has_run || matches!(error, Error::Internal(_)) {
            // The guard's own refusal, or a panic, would leave a solve under way.
            release(|| solver.abandon());
        }
        handle.fail(&error)
    });
    drop(solver);
    if handle.host.is_destroyed.load(Relaxed) {
        // SAFETY: live until here, and not used again.
        unsafe { destroy(pointer) };
    }
    status
}

/// A setter. The solver hears of its refusal, to fail a distributed solve on all ranks.
pub(super) unsafe fn setter(
    pointer: *mut SolverHandle,
    body: impl FnOnce(&mut Solver, &Host) -> Result<(), Error>,
) -> i32 {
    let call = |solver: &mut Solver, handle: &SolverHandle| {
        body(solver, &handle.host).inspect_err(|error| solver.note_refusal(error))?;
        Ok(STICKSLIP_OK)
    };
    // SAFETY: NULL or live.
    unsafe { exclusive(pointer, call) }
}

/// Leaves the message of a solve that returned forces: empty, or why it did not converge.
pub(super) fn conclude(solver: &Solver, handle: &SolverHandle, status: Status) -> i32 {
    handle.message.set(solver.message());
    status.code()
}
