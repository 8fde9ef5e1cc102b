//! The monitor, the log and the all-reduce.

use std::ffi::c_void;

use super::callbacks::{AllreduceFn, Context, LogFn, MonitorFn};
use super::handle::{SolverHandle, setter};
use crate::{AllReduce, Log, Monitor};

/// Shows each iteration to a callback, which may stop the solve.
///
/// @param[in,out] solver the handle
/// @param[in] monitor or NULL, which removes it
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_monitor(
    solver: *mut SolverHandle,
    monitor: MonitorFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let context = Context::new(context, host);
            solver.set_monitor(monitor.map(|monitor| -> Monitor {
                Box::new(move |now| {
                    let (iteration, products) = (now.iteration as i64, now.products as i64);
                    context
                        .call(|context| monitor(context, iteration, products, now.residual))
                        .is_err()
                })
            }));
            Ok(())
        })
    }
}

/// Sends a table of the iterations to a callback. Without one, the library prints nothing.
///
/// @param[in,out] solver the handle
/// @param[in] log or NULL, which removes it
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_log(
    solver: *mut SolverHandle,
    log: LogFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let context = Context::new(context, host);
            solver.set_log(log.map(|log| -> Log {
                Box::new(move |line| {
                    let line = format!("{line}\0");
                    // A log cannot fail; it is only skipped once the solver is destroyed.
                    let _ = context.call(|context| {
                        log(context, line.as_ptr().cast());
                        0
                    });
                })
            }));
            Ok(())
        })
    }
}

/// Makes this solver one rank of a distributed solve, which owns some of the contacts.
/// All ranks then solve together. A setter refused on one makes the next solve fail on all.
///
/// @param[in,out] solver the handle
/// @param[in] allreduce or NULL, which removes it
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_allreduce(
    solver: *mut SolverHandle,
    allreduce: AllreduceFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let context = Context::new(context, host);
            solver.set_allreduce(allreduce.map(|allreduce| -> AllReduce {
                Box::new(move |values, operation| {
                    let count = values.len() as i64;
                    context.call(|context| {
                        allreduce(context, count, values.as_mut_ptr(), operation as i32)
                    })
                })
            }));
            Ok(())
        })
    }
}
