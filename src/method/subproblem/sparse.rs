//! The contact problem of a model that is sparse, but for low-rank terms. It runs on one process.

use super::{Accuracy, Iterate, PathEnd, Solver, follow_paths};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, set_difference, squared_distance};
use crate::method::context::Context;
use crate::method::diagnosis::unbounded::RUNAWAY;
use crate::method::interior_point::System;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::sparse::{SparseSystem, Term};
use crate::method::subproblem::proximal_newton::Newton;
use crate::problem::residual::{Point, Problem};
use crate::sparse::elimination::Elimination;

/// A sparse or a spectral model is solved once its error is this share of the step.
pub(crate) const SPARSE_MODEL_ACCURACY: f64 = 1e-2;
/// Made feasible, a sparse model's solution must still cut the residual to this share.
const FEASIBLE_GAIN: f64 = 0.1;
/// The proximal weight for a sparse model, whose rows may be redundant.
pub(crate) const MODEL_WEIGHT: f64 = 1e-10;
/// The share of the forces that rounding may move between redundant contacts in one step.
const TRADED_FORCE: f64 = 1e-3;
/// The weight with which Newton's method finishes a sparse model from an interior point.
const MODEL_FINISH_WEIGHT: f64 = 1e-6;
/// The factorizations of a sparse model that may pass without halving its error.
const MODEL_PATIENCE: usize = 4;

/// Writes the forces, multipliers and reaction of `next`: by Newton's method from the last active
/// set, or else from an interior point.
pub(crate) fn solve(
    context: &mut Context,
    model: (BlockRows, Vec<Term>),
    elimination: &mut Option<Elimination>,
    (current, next): (&Iterate, &mut Iterate),
    accuracy: &Accuracy,
) -> Result<Solver, Error> {
    let (problem, comm) = (context.problem, &mut Communicator::default());
    let constraints = problem.constraints.clone();
    let mut system = SparseSystem::new(model, problem.shape, constraints, elimination)?;
    system.softness = problem.softness;
    let (mut newton, tau) = (Newton::new(problem)?, system.curvature());
    let weight = proximal_weight(context, &current.point, tau);
    newton.restart(problem, &current.point, weight, tau)?;
    newton.assume_active_set(problem, &current.reaction, tau);
    let (mut solver, mut end) = (Solver::Newton, PathEnd::Finished);
    if !finish(problem, &mut system, &mut newton, &current.point, accuracy)? {
        system.shift = weight;
        let finish_from = |system: &mut SparseSystem, start: &Point, _: &mut Communicator| {
            newton.restart(problem, start, MODEL_FINISH_WEIGHT.max(weight), tau)?;
            let is_solved = finish(problem, system, &mut newton, &current.point, accuracy);
            system.shift = weight;
            is_solved
        };
        end = follow_paths(problem, &mut system, &current.point, comm, finish_from)?;
        solver = end.solver();
    }
    next.take_feasible(problem, end.point().unwrap_or(&newton.point));
    if end.point().is_none() {
        problem.settle(&mut next.point, tau);
    }
    *context.factorizations += system.factorizations;
    Ok(solver)
}

/// The rounding of A x sets redundant contacts in conflict, and only this weight limits the forces
/// that they then trade, which no node feels.
fn proximal_weight(context: &Context, Point { x, ax, .. }: &Point, tau: f64) -> f64 {
    let coupling = context.problem.coupling.as_ref();
    let is_redundant = coupling.is_some_and(|coupling| coupling.interface.is_redundant);
    let conflict = f64::EPSILON * (dot(ax, ax) / dot(x, x)).sqrt() / tau;
    match is_redundant && conflict.is_finite() {
        true => (conflict / TRADED_FORCE).clamp(MODEL_WEIGHT, SPARSE_MODEL_ACCURACY),
        false => MODEL_WEIGHT,
    }
}

/// Whether Newton's method solves the model in a few steps that each halve the error.
fn finish(
    problem: &Problem,
    system: &mut SparseSystem,
    newton: &mut Newton,
    current: &Point,
    accuracy: &Accuracy,
) -> Result<bool, Error> {
    let (mut record, mut steps_left, mut is_solved) = (f64::INFINITY, MODEL_PATIENCE, false);
    let (tau, comm) = (system.curvature(), &mut Communicator::default());
    let (first_error, size) = problem.error_and_size(current, tau, comm)?;
    while steps_left > 0 {
        newton.step(problem, system, current)?;
        let (error, _) = problem.error_and_size(&newton.point, tau, comm)?;
        let length = squared_distance(&newton.point.x, &current.x).sqrt();
        let enough = (SPARSE_MODEL_ACCURACY * length).max(accuracy.negligible);
        // Between nearly redundant contacts, a tiny overlap can stand for a large change of forces.
        let is_settled =
            !newton.has_switched || newton.stride <= enough || length > accuracy.closing;
        is_solved = error <= enough && is_settled;
        let error = match is_solved {
            true => feasible_error(problem, system, &newton.point, current)?,
            false => error,
        };
        if is_solved && error <= enough.max(FEASIBLE_GAIN * first_error) {
            return Ok(true);
        }
        // A step that has let a body go is never made good.
        if !is_solved && error.min(length) > RUNAWAY * first_error.max(size) {
            break;
        }
        steps_left -= 1;
        if error < 0.5 * record {
            (record, steps_left) = (error, MODEL_PATIENCE);
        }
    }
    Ok(is_solved)
}

/// The model's error once the point has been made feasible. On weak supports, that tiny change of the
/// forces can move a body further than the whole step does.
fn feasible_error(
    problem: &Problem,
    system: &mut SparseSystem,
    point: &Point,
    current: &Point,
) -> Result<f64, Error> {
    let (mut feasible, mut change) = (problem.origin()?, problem.vector()?);
    let (tau, comm) = (system.curvature(), &mut Communicator::default());
    feasible.copy_from(point);
    problem.project(&mut feasible.x);
    problem.settle(&mut feasible, tau);
    set_difference(&mut change, 1.0, &feasible.x, &current.x);
    system.multiply(&change, &mut feasible.ax, comm)?;
    add_scaled(&mut feasible.ax, 1.0, &current.ax);
    Ok(problem.error_and_size(&feasible, tau, comm)?.0)
}
