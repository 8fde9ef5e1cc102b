//! The calls that hand their arrays on to the C function of the same name.

use std::ptr::null;

use super::caller::{Integer, Width, subroutine};
use super::lifecycle::assign;
use crate::ffi::constants::{STICKSLIP_DONE, STICKSLIP_OK};
use crate::ffi::{laws, model, nonlinear, operator, results, solve};

type In = *const f64;
type Out = *mut f64;

macro_rules! forward {
    ($($name:ident => $target:path: ($($argument:ident: $type:ty),*);)*) => {$(
        subroutine!($name($($argument: $type),*) |solver, _| $target(solver, $($argument),*));
    )*};
}

forward! {
    stickslip_forget_operator => operator::stickslip_forget_operator: ();
    stickslip_set_lower_bounds => laws::stickslip_set_lower_bounds: (lower: In);
    stickslip_set_tresca => laws::stickslip_set_tresca: (slip_bound: In);
    stickslip_set_coulomb => laws::stickslip_set_coulomb: (mu: In, cohesion: In);
    stickslip_set_orthotropic_tresca => laws::stickslip_set_orthotropic_tresca: (g1: In, g2: In);
    stickslip_set_orthotropic_coulomb => laws::stickslip_set_orthotropic_coulomb: (mu1: In, mu2: In);
    stickslip_solve => solve::stickslip_solve: (b: In, x: Out);
    stickslip_begin => solve::stickslip_begin: (b: In, x: In, diagonal: In);
    stickslip_abandon => solve::stickslip_abandon: ();
    stickslip_solve_model => model::stickslip_solve_model: (f: In, h: In, x: Out, u: Out);
    stickslip_set_springs => nonlinear::stickslip_set_springs: (stiffness: In);
    stickslip_set_compliance => nonlinear::stickslip_set_compliance: (compliance: In);
    stickslip_get_nodal_forces => nonlinear::stickslip_get_nodal_forces: (x: In, forces: Out);
}

// A scalar in COMMON need not be aligned.
subroutine!(stickslip_get_law_residual(x: In, h: In, residual: Out) |solver, _| {
    let mut length = 0.0;
    let code = nonlinear::stickslip_get_law_residual(solver, x, h, &mut length);
    if code == STICKSLIP_OK {
        residual.write_unaligned(length);
    }
    code
});

subroutine!(stickslip_begin_no_diagonal(b: In, x: In) |solver, _| {
    solve::stickslip_begin(solver, b, x, null())
});

subroutine!(stickslip_advance(v: Out, av: In, x: Out, request: *mut Integer) |solver, width| {
    let mut next = STICKSLIP_DONE;
    let code = solve::stickslip_advance(solver, v, av, x, &mut next);
    width.write(request, next.into());
    code
});

subroutine!(stickslip_get_states(states: *mut Integer) |solver, width| match width {
    Width::Four => results::get_states::<i32>(solver, states.cast()),
    Width::Eight => results::get_states::<i64>(solver, states.cast()),
});

subroutine!(
    stickslip_set_rigid_modes(dofs: *const Integer, count: *const Integer, modes: In) |solver, width| {
        model::stickslip_set_rigid_modes(solver, width.read(dofs), width.read(count), modes)
    }
);

subroutine!(stickslip_check_operator(report: *mut u8; length) |solver, _| {
    let mut findings = [0; 4096];
    let capacity = findings.len() as i64;
    let code = operator::stickslip_check_operator(solver, findings.as_mut_ptr(), capacity);
    assign(report, length, findings.as_ptr());
    code
});
