//! One step of the recycling method: the solution of the model's contact problem.

use super::barrier::Friction;
use super::dual_newton::{Accuracy, DualNewton};
use super::interior::InteriorPoint;
use super::low_rank::LowRank;
use super::memory::Memory;
use super::metric::{Metric, Place};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::directions::Overlaps;
use crate::linear::tall::PANEL_ROWS;
use crate::linear::vector::add_scaled;
use crate::method::gauge::{error_and_size, misses};
use crate::method::session::Session;
use crate::problem::residual::{Point, Problem};
use crate::problem::{BlockMatrix, blocks, blocks_mut};
use std::ops::Range;

/// Rows are visited in groups that fill whole registers.
const GROUP: usize = 8;
const MAX_INTERIOR_STEPS: usize = 40;

/// A point, and the gradient that the model had there. x = P(x - reaction / theta), so the
/// reaction tells each contact's zone.
pub(super) struct Iterate {
    pub point: Point,
    pub reaction: Vec<f64>,
}

pub(super) struct Step {
    /// Of next - anchor.
    pub overlaps: Overlaps,
    pub place: Place,
    pub solver: &'static str,
}

/// Writes the forces, multipliers and reaction of `next`.
pub(super) fn solve_model(
    session: &mut Session,
    (memory, metric): (&mut Memory, &Metric),
    (anchor, next): (&Iterate, &mut Iterate),
    accuracy: &Accuracy,
) -> Result<Step, Error> {
    let threads = session.job.settings.threads as usize;
    let (problem, comm) = session.problem_and_comm();
    let theta = memory.spectrum.theta();
    let panels = moving_panels(problem, anchor, &memory.zones.jacobians, theta, next);
    let outputs = [&mut next.point.x[..], &mut next.reaction[..]];
    let known = (&memory.directions, &memory.spectrum);
    let mut model = LowRank::new(problem, known, &mut memory.zones, outputs, threads);
    let (all_panels, misses) = (model.all_panels(), misses(problem, &anchor.point.x, comm)?);
    let mut newton = DualNewton {
        model: &mut model,
        metric,
        anchor: &anchor.point,
        misses: &misses,
        panels: &panels,
        accuracy,
    };
    let mut trial = newton.solve(&anchor.reaction, comm)?;
    let (mut solver, mut fallback) = ("Newton", None);
    newton.panels = &all_panels;
    // Held slip bounds might not carry the equalities' load; a larger start stands in there.
    let second = if misses.is_empty() {
        (Friction::Held, 1.0)
    } else {
        (Friction::Coulomb, 1e3)
    };
    for path in [(Friction::Coulomb, 1.0), second] {
        if trial.is_solved {
            break;
        }
        let (mut found, has_converged) =
            by_interior_point(newton.model, &anchor.point, path, comm)?;
        // Newton's method starts from the zones that the interior point found.
        for (block, reaction) in blocks_mut(&mut found.reaction).iter_mut().enumerate() {
            let (from, to) = (
                blocks(&anchor.point.x)[block],
                blocks(&found.point.x)[block],
            );
            *reaction = [0, 1, 2].map(|j| reaction[j] + theta * (from[j] - to[j]));
        }
        trial = newton.solve(&found.reaction, comm)?;
        (solver, fallback) = ("interior point", Some(found.point));
        if has_converged {
            break;
        }
    }
    if let Some(mut point) = fallback.filter(|_| !trial.is_solved) {
        // Held slip bounds leave it infeasible, and a check would then multiply another point.
        problem.project(&mut point.x);
        next.point.copy_from(&point);
        next.react_to_gradient(problem);
        add_scaled(&mut point.x, -1.0, &anchor.point.x);
        let overlaps = memory.directions.overlaps(&point.x, comm)?;
        let place = Place::from(comm.maxima(metric.place(&overlaps))?);
        return Ok(Step {
            overlaps,
            place,
            solver: "interior point alone",
        });
    }
    next.point
        .multipliers
        .copy_from_slice(&anchor.point.multipliers);
    add_scaled(
        &mut next.point.multipliers,
        -theta,
        &trial.weights[..misses.len()],
    );
    Ok(Step {
        overlaps: trial.overlaps,
        place: trial.place,
        solver,
    })
}

/// The interior point's best iterate on the model, and whether that is close to a solution.
fn by_interior_point(
    model: &mut LowRank,
    anchor: &Point,
    (friction, growth): (Friction, f64),
    comm: &mut Communicator,
) -> Result<(Iterate, bool), Error> {
    let (problem, theta) = (model.problem, model.theta);
    let (first_error, size) = error_and_size(problem, anchor, theta, comm)?;
    let [slots] = comm.sums([problem.b.len() as f64])?;
    let scale = if size > 0.0 { size } else { first_error };
    let mut interior = InteriorPoint::new(problem, comm)?;
    let mut best = comm.agree(Iterate::new(problem))?;
    interior.start(
        problem,
        model,
        (anchor, growth * scale / slots.sqrt()),
        friction,
        comm,
    )?;
    best.point.copy_from(&interior.point);
    let mut least_error = f64::INFINITY;
    let goal = |size: f64| (1e-4 * first_error.min(size)).max(1e-9 * size);
    for _ in 0..MAX_INTERIOR_STEPS {
        let step = interior.step(problem, model, comm)?;
        let (error, size) = error_and_size(problem, &interior.point, theta, comm)?;
        // With held slip bounds, the residual of Coulomb's law is no guide.
        if error < least_error || (friction == Friction::Held && step > 0.0) {
            least_error = error;
            best.point.copy_from(&interior.point);
        }
        if error <= goal(size) || step < 1e-3 || interior.is_spent() {
            break;
        }
    }
    best.react_to_gradient(problem);
    Ok((best, least_error <= 0.3 * first_error.min(scale)))
}

/// The rows to visit. Contacts that are open, and further apart than the gradient has moved,
/// are left as they are for this step; they are copied to `next`.
fn moving_panels(
    problem: &Problem,
    anchor: &Iterate,
    jacobians: &[BlockMatrix],
    theta: f64,
    next: &mut Iterate,
) -> Vec<Range<usize>> {
    let (x, reaction) = (blocks(&anchor.point.x), blocks(&anchor.reaction));
    // A sample is enough: a contact that is wrongly left out moves in the next step.
    let closed = (0..x.len())
        .step_by(GROUP - 1)
        .filter(|&block| jacobians[block][0][0] > 0.0);
    let moved =
        closed.map(|block| (problem.gradient(&anchor.point, block)[0] - reaction[block][0]).abs());
    let margin = 2.0 * moved.reduce(f64::max).unwrap_or(f64::INFINITY);
    let step = theta.recip();
    let mut leave = |block: usize| {
        if reaction[block][0] <= margin {
            return false;
        }
        let gradient = problem.gradient(&anchor.point, block);
        blocks_mut(&mut next.point.x)[block] = x[block];
        blocks_mut(&mut next.reaction)[block] = gradient;
        gradient[0] > margin
            && jacobians[block]
                .as_flattened()
                .iter()
                .fold(true, |all, &entry| all & (entry == 0.0))
            && problem.laws[block].project([0, 1, 2].map(|j| x[block][j] - step * gradient[j]))
                == x[block]
    };
    let mut panels: Vec<Range<usize>> = Vec::new();
    for first in (0..x.len()).step_by(GROUP) {
        let group = first..x.len().min(first + GROUP);
        let rows = 3 * group.start..3 * group.end;
        if group.clone().all(&mut leave) {
            continue;
        }
        match panels.last_mut() {
            Some(last) if last.end == rows.start && last.len() < PANEL_ROWS => last.end = rows.end,
            _ => panels.push(rows),
        }
    }
    panels
}

impl Iterate {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            point: problem.origin()?,
            reaction: problem.vector()?,
        })
    }

    /// For a point that no model has produced, the gradient stands in.
    pub fn react_to_gradient(&mut self, problem: &Problem) {
        for (block, reaction) in blocks_mut(&mut self.reaction).iter_mut().enumerate() {
            *reaction = problem.gradient(&self.point, block);
        }
    }
}
