//! The calls for contact points.

use super::callbacks::{Caller, Int, MapRoutine};
use super::caller::{Handle, Integer, subroutine};
use super::lists::integers;
use super::matrices::given;
use super::strings::read;
use crate::ffi::arguments::{input, output, size};
use crate::ffi::constants::STICKSLIP_OK;
use crate::ffi::handle::{exclusive, query, setter};
use crate::ffi::points::{self, add_point, solve_points};
use crate::solver::Tangent;

type In = *const Integer;
type Reals = *const f64;
type Out = *mut f64;
type Text = *const u8;
type FrictionRoutine = unsafe extern "C" fn(Int, Int, Out, Out, Out, Out, Int);
type AddEntryRoutine = unsafe extern "C" fn(Int, Int, Out, Int);

subroutine!(stickslip_set_nodes(nodes: In, dofs: In, equations: In) |solver, width| {
    setter(solver, |solver, _| {
        let length = size("nodes", width.read(nodes))?.saturating_mul(solver.dimension());
        solver.set_nodes(size("dofs", width.read(dofs))?, &integers(width, length, ("equations", equations))?)
    })
});

subroutine!(stickslip_set_node_map(map: *const Handle) |solver, _| {
    setter(solver, |solver, _| solver.set_node_map(given("map", map)?))
});

subroutine!(stickslip_set_pair(pair: In, name: Text, count: In, values: Reals; length) |solver, width| {
    setter(solver, |solver, _| {
        let values = input("values", values, size("count", width.read(count))?)?;
        solver.set_pair(width.read(pair), &read("name", name, length)?, values)
    })
});

subroutine!(stickslip_set_friction_law(friction: FrictionRoutine) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        solver.set_friction_law(Some(Box::new(move |mut at, mu| {
            caller.call([at.pair as u64, at.key as u64], |[pair, key], status| {
                friction(pair, key, &mut at.pressure, &mut at.slip, &mut at.total_slip, mu, status);
            })
        })));
        Ok(())
    })
});

subroutine!(
    stickslip_add_point(
        key: In, pair: In, count: In, nodes: In, weights: Reals, normal: Reals, gap: Reals, area: Reals,
        motion: Reals
    ) |solver, width| {
        setter(solver, |solver, _| {
            let nodes = integers(width, size("count", width.read(count))?, ("nodes", nodes))?;
            let (names, scalars) = ([key, pair].map(|name| width.read(name)), [gap, area].map(|real| real.read_unaligned()));
            add_point(solver, names, &nodes, [weights, normal, motion], scalars)
        })
    }
);

// A scalar in COMMON need not be aligned.
subroutine!(stickslip_update_points(motion: Reals, diagonal: Reals, residual: Out, law: Out) |solver, _| {
    let mut length = 0.0;
    let code = points::stickslip_update_points(solver, motion, diagonal, residual, &mut length);
    if code == STICKSLIP_OK {
        law.write_unaligned(length);
    }
    code
});

subroutine!(stickslip_add_springs(kind: Text, add: AddEntryRoutine; length) |solver, width| {
    setter(solver, |solver, host| {
        let caller = Caller(host.clone(), width);
        solver.add_springs(&read("kind", kind, length)?, |row, column, mut value| {
            caller.call([row as u64, column as u64], |[row, column], status| add(row, column, &mut value, status))
        })
    })
});

subroutine!(stickslip_solve_points(solve: MapRoutine, residual: Reals, correction: Out) |solver, width| {
    exclusive(solver, |solver, handle| {
        let solve = Caller(handle.host().clone(), width).into_map(solve);
        solve_points((solver, handle), Tangent::Solve(solve), residual, correction)
    })
});

subroutine!(stickslip_solve_points_matrix(k: *const Handle, residual: Reals, correction: Out) |solver, _| {
    exclusive(solver, |solver, handle| {
        solve_points((solver, handle), Tangent::Matrix(given("k", k)?), residual, correction)
    })
});

subroutine!(
    stickslip_accept_step() | solver,
    _ | points::stickslip_accept_step(solver)
);

subroutine!(
    stickslip_reject_step() | solver,
    _ | points::stickslip_reject_step(solver)
);

subroutine!(stickslip_get_point(key: In, name: Text, count: In, values: Out; length) |solver, width| {
    query(solver, |solver| {
        let values = output("values", values, size("count", width.read(count))?)?;
        solver.get_point(width.read(key), &read("name", name, length)?, values)
    })
});

subroutine!(stickslip_set_point_state(count: In, state: Reals) |solver, width| {
    points::stickslip_set_point_state(solver, width.read(count), state)
});
