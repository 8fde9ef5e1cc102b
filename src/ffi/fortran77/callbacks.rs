//! Callbacks as EXTERNAL subroutines. They have no context: their data is in COMMON.

use super::caller::{Handle, Integer, Width, saturate, subroutine};
use super::matrices::given;
use super::strings::read;
use crate::Matvec;
use crate::error::refuse;
use crate::ffi::arguments::input;
use crate::ffi::handle::{Host, setter};

pub(super) type Int = *mut Integer;
pub(super) type MapRoutine = unsafe extern "C" fn(Int, *const f64, *mut f64, Int);
type DiagonalRoutine = unsafe extern "C" fn(Int, *mut f64, Int);
type MonitorRoutine = unsafe extern "C" fn(Int, Int, *mut f64, Int);
type LogRoutine = unsafe extern "C" fn(*const u8, usize);
type AllreduceRoutine = unsafe extern "C" fn(Int, *mut f64, Int, Int);

#[derive(Clone)]
pub(super) struct Caller(pub Host, pub Width);

impl Caller {
    /// Hands `routine` these integers in the caller's width, and a status that starts at zero.
    pub fn call<const N: usize>(
        &self,
        integers: [u64; N],
        routine: impl FnOnce([Int; N], Int),
    ) -> Result<(), i32> {
        let Self(host, width) = self;
        let (mut cells, mut status) = ([0_i64; N], 0_i64);
        let cells: [Int; N] = cells.each_mut().map(|cell| (&raw mut *cell).cast());
        let status: Int = (&raw mut status).cast();
        for (cell, value) in cells.into_iter().zip(integers) {
            // SAFETY: each cell has room for either width.
            unsafe { width.write(cell, value as i64) };
        }
        host.call(|| {
            routine(cells, status);
            // SAFETY: so has the status.
            saturate(unsafe { width.read(status) })
        })
    }

    pub fn into_map(self, map: MapRoutine) -> Matvec {
        Box::new(move |x, y| {
            // SAFETY: the contract of docs/fortran.md; the solver gives x and y one length.
            self.call([x.len() as u64], |[n], status| unsafe {
                map(n, x.as_ptr(), y.as_mut_ptr(), status)
            })
        })
    }
}

subroutine!(stickslip_set_operator(matvec: MapRoutine, diagonal: DiagonalRoutine) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        let matvec = caller.clone().into_map(matvec);
        solver.set_operator(matvec, Some(Box::new(move |d| {
            caller.call([d.len() as u64], |[n], status| diagonal(n, d.as_mut_ptr(), status))
        })));
        Ok(())
    })
});

subroutine!(stickslip_set_matvec(matvec: MapRoutine) |solver, width| {
    setter(solver, |solver, host| {
        solver.set_operator(Caller(host.clone(), width).into_map(matvec), None);
        Ok(())
    })
});

subroutine!(
    stickslip_set_model(b: *const Handle, diagonal: *const f64, solve: MapRoutine) |solver, width| {
        setter(solver, |solver, host| {
            let b = given("b", b)?;
            let diagonal = input("stiffness_diagonal", diagonal, b.columns())?;
            solver.set_model(b, Some(diagonal), Caller(host.clone(), width).into_map(solve))
        })
    }
);

subroutine!(stickslip_set_monitor(monitor: MonitorRoutine) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        solver.set_monitor(Some(Box::new(move |mut now| {
            caller.call([now.iteration, now.products], |[iteration, products], status| {
                monitor(iteration, products, &mut now.residual, status);
            }).is_err()
        })));
        Ok(())
    })
});

subroutine!(stickslip_set_log(log: LogRoutine) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        solver.set_log(Some(Box::new(move |line| {
            // A log cannot fail; it is only skipped once the solver is destroyed.
            let _ = caller.call([], |[], _| log(line.as_ptr(), line.len()));
        })));
        Ok(())
    })
});

subroutine!(stickslip_set_allreduce(allreduce: AllreduceRoutine) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        solver.set_allreduce(Some(Box::new(move |values, operation| {
            caller.call([values.len() as u64, operation as u64], |[count, operation], status| {
                allreduce(count, values.as_mut_ptr(), operation, status);
            })
        })));
        Ok(())
    })
});

// What C does with NULL.
subroutine!(stickslip_remove(name: *const u8; length) |solver, _| {
    setter(solver, |solver, _| {
        match &*read("name", name, length)? {
            "monitor" => solver.set_monitor(None),
            "log" => solver.set_log(None),
            "allreduce" => solver.set_allreduce(None),
            "equalities" => solver.set_equalities(None)?,
            "springs" => solver.set_springs(None)?,
            "compliance" => solver.set_compliance(None)?,
            "bodies" => solver.set_bodies(None)?,
            "friction_law" => solver.set_friction_law(None),
            other => refuse!(
                "name is {other:?}, and must be monitor, log, allreduce, equalities, springs, \
                 compliance, bodies or friction_law"
            ),
        }
        Ok(())
    })
});
