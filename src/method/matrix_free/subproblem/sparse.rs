//! The contact problem of a model that is sparse, but for low-rank terms. It runs on one process.

use super::{Accuracy, Iterate, PathEnd, Solver, follow_paths};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::squared_distance;
use crate::method::assembled::newton::Newton;
use crate::method::interior_point::System;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::sparse::{SparseSystem, Term};
use crate::method::session::Session;
use crate::method::thresholds::*;
use crate::problem::residual::{Point, Problem};
use crate::sparse::elimination::Elimination;

/// Writes the forces, multipliers and reaction of `next`: by Newton's method from the last active
/// set, or else from an interior point.
pub(crate) fn solve(
    session: &mut Session,
    model: (BlockRows, Vec<Term>),
    elimination: &mut Option<Elimination>,
    (current, next): (&Iterate, &mut Iterate),
    accuracy: &Accuracy,
) -> Result<Solver, Error> {
    let (problem, comm) = (&session.problem, &mut Communicator::default());
    let mut system = SparseSystem::new(
        model,
        session.job.contacts.shape,
        problem.constraints.clone(),
        elimination,
    )?;
    system.softness = problem.softness;
    let (mut newton, theta) = (Newton::new(problem)?, system.curvature());
    newton.restart(problem, &current.point, MODEL_WEIGHT, theta)?;
    newton.assume_active_set(problem, &current.reaction, theta);
    let (mut solver, mut end) = (Solver::Newton, PathEnd::Finished);
    if !finish(problem, &mut system, &mut newton, &current.point, accuracy)? {
        system.shift = MODEL_WEIGHT;
        end = follow_paths(
            problem,
            &mut system,
            &current.point,
            comm,
            |system, start, _| {
                newton.restart(problem, start, MODEL_FINISH_WEIGHT, theta)?;
                let is_solved = finish(problem, system, &mut newton, &current.point, accuracy);
                system.shift = MODEL_WEIGHT;
                is_solved
            },
        )?;
        solver = end.solver();
    }
    next.take_feasible(problem, end.point().unwrap_or(&newton.point));
    if end.point().is_none() {
        problem.settle(&mut next.point, theta);
    }
    session.factorizations += system.factorizations;
    Ok(solver)
}

/// Whether Newton's method solves the model in a few steps that each halve the error.
fn finish(
    problem: &Problem,
    system: &mut SparseSystem,
    newton: &mut Newton,
    current: &Point,
    accuracy: &Accuracy,
) -> Result<bool, Error> {
    let (mut record, mut steps_left) = (f64::INFINITY, MODEL_PATIENCE);
    while steps_left > 0 {
        newton.step(problem, system, current)?;
        let (error, _) = problem.error_and_size(
            &newton.point,
            system.curvature(),
            &mut Communicator::default(),
        )?;
        let length = squared_distance(&newton.point.x, &current.x).sqrt();
        let enough = (SPARSE_MODEL_ACCURACY * length).max(accuracy.negligible);
        if std::env::var("SUB").is_ok() {
            eprintln!(
                "      newton err {error:.1e} len {length:.1e} stride {:.1e} enough {enough:.1e} sw {} w {:.0e} size {:.1e}",
                newton.stride, newton.has_switched, system.shift, accuracy.size
            );
        } // DEBUG
        // Between nearly redundant contacts, a tiny overlap can stand for a large change of forces.
        let is_settled =
            !newton.has_switched || newton.stride <= enough || length > accuracy.closing;
        if error <= enough && is_settled {
            return Ok(true);
        }
        (record, steps_left) = if error < 0.5 * record {
            (error, MODEL_PATIENCE)
        } else {
            (record, steps_left - 1)
        };
    }
    Ok(false)
}
