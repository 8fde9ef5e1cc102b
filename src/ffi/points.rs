//! From contact points, as a search gives them.

use std::ffi::{c_char, c_void};

use super::arguments::{
    Outputs, input, optional_input, output, present, scalar_output, size, text,
};
use super::callbacks::{AddEntryFn, Context, FrictionFn, StiffnessSolveFn};
use super::handle::{SolverHandle, conclude, exclusive, query, setter};
use super::matrix::{MatrixHandle, required};
use crate::error::Error;
use crate::points::{pair::Friction, search::Found};
use crate::solver::{Solver, Tangent};

/// Numbers the nodes' dofs, for contact points. It may be called again when they change.
///
/// @param[in,out] solver the handle, created with no free unknowns
/// @param[in] nodes the number of nodes
/// @param[in] dofs the order of K
/// @param[in] equations dimension values for each node: its dofs along the axes, from 0; a negative
///            one marks a fixed or prescribed motion
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_nodes(
    solver: *mut SolverHandle,
    nodes: i64,
    dofs: i64,
    equations: *const i64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let length = size("nodes", nodes)?.saturating_mul(solver.dimension());
            solver.set_nodes(size("dofs", dofs)?, input("equations", equations, length)?)
        })
    }
}

/// Gives the nodes' motions as a linear map of the dofs, for constraints and local axes. Otherwise it
/// is like stickslip_set_nodes.
///
/// @param[in,out] solver the handle
/// @param[in] map dimension rows for each node, and a column for each of K's dofs
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_node_map(
    solver: *mut SolverHandle,
    map: *const MatrixHandle,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_node_map(required("map", map)?)
        })
    }
}

/// Sets one property of the law between a pair of surfaces. A new pair is hard and frictionless.
///
/// @param[in,out] solver the handle
/// @param[in] pair any number that you give to the pair
/// @param[in] name "friction", "cohesion", "shear_limit", "least_pressure", "tied", "normal_stiffness" or
///            "shear_stiffness", with one value; or "anisotropy" or "overclosure", with several
/// @param[in] count the number of values
/// @param[in] values count values, in stresses and not in forces
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_pair(
    solver: *mut SolverHandle,
    pair: i64,
    name: *const c_char,
    count: i64,
    values: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_pair(
                pair,
                &text("name", name)?,
                input("values", values, size("count", count)?)?,
            )
        })
    }
}

/// Lets friction depend on the pressure, the slip or its rate, at all points that are not tied.
///
/// @param[in,out] solver the handle
/// @param[in] friction called by stickslip_update_points; NULL removes it
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_friction_law(
    solver: *mut SolverHandle,
    friction: FrictionFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let context = Context::new(context, host);
            solver.set_friction_law(friction.map(|friction| -> Friction {
                Box::new(move |at, mu| {
                    context.call(|context| {
                        friction(
                            context,
                            at.pair,
                            at.key,
                            at.pressure,
                            at.slip,
                            at.total_slip,
                            mu,
                        )
                    })
                })
            }));
            Ok(())
        })
    }
}

/// Adds a point to the present search. Points with the same key are summed by area into one contact.
///
/// @param[in,out] solver the handle
/// @param[in] key names the contact from one search to the next; at most 2^53 in size
/// @param[in] pair whose law applies
/// @param[in] count the number of nodes
/// @param[in] nodes count nodes, from 0
/// @param[in] weights count values: shape functions, positive on one side and negative on the other
/// @param[in] normal dimension values, of any length: it points to the side with positive weights
/// @param[in] gap negative where the sides overlap
/// @param[in] area that the point stands for; with zero, the point is left out
/// @param[in] obstacle_motion dimension values: how far a rigid obstacle has moved here in this step;
///            NULL means zero
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_add_point(
    solver: *mut SolverHandle,
    key: i64,
    pair: i64,
    count: i64,
    nodes: *const i64,
    weights: *const f64,
    normal: *const f64,
    gap: f64,
    area: f64,
    obstacle_motion: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let nodes = input("nodes", nodes, size("count", count)?)?;
            add_point(
                solver,
                [key, pair],
                nodes,
                [weights, normal, obstacle_motion],
                [gap, area],
            )
        })
    }
}

/// Its pointers are those of `stickslip_add_point`.
pub(super) unsafe fn add_point(
    solver: &mut Solver,
    [key, pair]: [i64; 2],
    nodes: &[i64],
    [weights, normal, motion]: [*const f64; 3],
    [gap, area]: [f64; 2],
) -> Result<(), Error> {
    // SAFETY: the header's contract.
    let (weights, normal, obstacle_motion) = unsafe {
        (
            input("weights", weights, nodes.len())?,
            input("normal", normal, solver.dimension())?,
            optional_input("obstacle_motion", motion, solver.dimension())?,
        )
    };
    solver.add_point(&Found {
        key,
        pair,
        nodes,
        weights,
        normal,
        gap,
        area,
        obstacle_motion,
    })
}

/// Ends a search: the points added since the last update become the contacts. It adds their last
/// forces to your residual, and says how far those are from the laws. It takes no solve with K.
///
/// @param[in,out] solver the handle
/// @param[in] motion dimension values for each node: its displacement since the step began, with
///            the prescribed part
/// @param[in] stiffness_diagonal dofs values: diag(K), without springs
/// @param[in,out] residual dofs values: the load less the internal forces; on return, with the contact forces
/// @param[out] law_residual a force, which is zero when all laws hold
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_update_points(
    solver: *mut SolverHandle,
    motion: *const f64,
    stiffness_diagonal: *const f64,
    residual: *mut f64,
    law_residual: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            let [motions, dofs] = solver.node_sizes()?;
            let outputs = Outputs::new([
                ("residual", residual, dofs),
                ("law_residual", law_residual, 1),
            ])?;
            let motion = outputs.input("motion", motion, motions)?;
            let stiffness = outputs.input("stiffness_diagonal", stiffness_diagonal, dofs)?;
            let length =
                solver.update_points(&motion, &stiffness, output("residual", residual, dofs)?)?;
            *scalar_output("law_residual", law_residual)? = length;
            Ok(())
        })
    }
}

/// Gives springs at the contacts to a K that cannot be factored without them. They do not change the
/// answer. Call it after the update; the next solve takes K to hold the springs of the last call.
///
/// @param[in,out] solver the handle
/// @param[in] kind "weak" for a singular K, or "stiff" for an indefinite one
/// @param[in] add called here, for each entry to add to K, on both sides of the diagonal
/// @param[in] context handed to the callback
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_add_springs(
    solver: *mut SolverHandle,
    kind: *const c_char,
    add: AddEntryFn,
    context: *mut c_void,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, host| {
            let (add, context) = (present("add", add)?, Context::new(context, host));
            solver.add_springs(&text("kind", kind)?, |row, column, value| {
                context.call(|context| add(context, row as i64, column as i64, value))
            })
        })
    }
}

/// Takes the place of your solve with K: finds the contact forces, and the correction of the dofs.
///
/// @param[in,out] solver the handle
/// @param[in] stiffness_solve solves with K; it is used during this call only
/// @param[in] context handed to the callback
/// @param[in] residual dofs values, as stickslip_update_points left them
/// @param[out] correction dofs values; it may be the same array as residual
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_solve_points(
    solver: *mut SolverHandle,
    stiffness_solve: StiffnessSolveFn,
    context: *mut c_void,
    residual: *const f64,
    correction: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, handle| {
            let solve = Context::new(context, handle.host())
                .into_map(present("stiffness_solve", stiffness_solve)?);
            solve_points(
                (solver, handle),
                Tangent::Solve(solve),
                residual,
                correction,
            )
        })
    }
}

/// The same from K itself, which is factored here. This adds springs by itself where K needs them.
///
/// @param[in,out] solver the handle
/// @param[in] k symmetric, and positive definite once the contacts hold it
/// @param[in] residual dofs values, as stickslip_update_points left them
/// @param[out] correction dofs values; it may be the same array as residual
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_solve_points_matrix(
    solver: *mut SolverHandle,
    k: *const MatrixHandle,
    residual: *const f64,
    correction: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        exclusive(solver, |solver, handle| {
            solve_points(
                (solver, handle),
                Tangent::Matrix(required("k", k)?),
                residual,
                correction,
            )
        })
    }
}

/// Its pointers are those of `stickslip_solve_points`.
pub(super) unsafe fn solve_points(
    (solver, handle): (&mut Solver, &SolverHandle),
    tangent: Tangent,
    residual: *const f64,
    correction: *mut f64,
) -> Result<i32, Error> {
    let [_, dofs] = solver.node_sizes()?;
    let outputs = Outputs::new([("correction", correction, dofs)])?;
    // SAFETY: the header's contract.
    let (residual, [correction]) = unsafe {
        (
            outputs.input("residual", residual, dofs)?,
            outputs.into_slices(),
        )
    };
    let status = solver.solve_points(tangent, &residual, correction)?;
    Ok(conclude(solver, handle, status))
}

/// Ends a step that has converged. Its forces and slip become the start of the next.
///
/// @param[in,out] solver the handle
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_accept_step(solver: *mut SolverHandle) -> i32 {
    // SAFETY: the header's contract.
    unsafe { setter(solver, |solver, _| solver.accept_step()) }
}

/// Goes back to the last accepted step, and drops any points that wait. Options and laws stay.
///
/// @param[in,out] solver the handle
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_reject_step(solver: *mut SolverHandle) -> i32 {
    // SAFETY: the header's contract.
    unsafe { setter(solver, |solver, _| solver.reject_step()) }
}

/// Reads a contact's result, from the last update or solve. A key that is not in the list is open.
///
/// @param[in] solver the handle
/// @param[in] key the contact
/// @param[in] name "pressure", "gap", "state" or "slip" (the whole path so far), with one value; or
///            "shear", with dimension values: the traction on the side with positive weights
/// @param[in] count the array's exact length
/// @param[out] values count values
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_get_point(
    solver: *const SolverHandle,
    key: i64,
    name: *const c_char,
    count: i64,
    values: *mut f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        query(solver, |solver| {
            solver.get_point(
                key,
                &text("name", name)?,
                output("values", values, size("count", count)?)?,
            )
        })
    }
}

/// Restarts from an accepted step. The nodes and the laws are not part of the state.
///
/// @param[in,out] solver the handle
/// @param[in] count the number of values
/// @param[in] state count values: the array "point_state", of this or an earlier release
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stickslip_set_point_state(
    solver: *mut SolverHandle,
    count: i64,
    state: *const f64,
) -> i32 {
    // SAFETY: the header's contract.
    unsafe {
        setter(solver, |solver, _| {
            solver.set_point_state(input("state", state, size("count", count)?)?)
        })
    }
}
