//! The first iterate of section 5.2.5, and the units in which its nu = z = 1 makes sense.

use super::iterate::{Constraint, Iterate};
use crate::linear::vector::dot;
use crate::method::halt::Halt;
use crate::method::paper::run::Run;
use crate::problem::length;
use crate::problem::residual::{Point, Problem};
use crate::problem::{blocks, blocks_mut};
use crate::storage::{filled, reserved};

/// A contact whose gap is so many units stays open on this path; its gap would swamp every norm.
const FAR: f64 = 1e6;

/// A bound so many units of force away is none, and a disk so many times smaller is a point.
const HUGE: f64 = 1e15;

pub(super) async fn iterate(
    run: &mut Run<'_, '_>,
    point: &Point,
    widening: f64,
) -> Result<Iterate, Halt> {
    let (force, motion) = units(run, point).await?;
    let (force, motion) = (widening * force, widening * motion);
    let (problem, parameters) = (&run.session.problem, &run.parameters.pf);
    let mut constraints = reserved(2 * problem.laws.len(), "the constraints")?;
    let mut moves = filled(point.x.len(), true, "the constraints")?;
    let constraint = |slot, is_disk, limit, unit| Constraint {
        slot,
        is_disk,
        limit,
        unit,
        nu: parameters.c_nu,
        z: parameters.c_z,
        ..Constraint::default()
    };
    // A constraint's unit is the slack at which it starts: the true one where that is large, and
    // otherwise so small that its multiplier can balance the gradient.
    for (block, (law, x)) in problem.laws.iter().zip(blocks(&point.x)).enumerate() {
        let (slot, gradient) = (3 * block, problem.gradient(point, block));
        let (slack, gap) = (x[0] - law.lower, gradient[0] / motion);
        let mut normal = x[0];
        if slack == 0.0 && gap > FAR {
            moves[slot] = false;
        } else if slack < HUGE * force {
            let unit = slack.max(force / gap.max(1.0));
            constraints.push(constraint(slot, false, law.lower, unit));
            normal = normal.max(law.lower + parameters.c_z * unit);
        }

        let least_normal = if moves[slot] && law.lower < 0.0 {
            force
        } else {
            0.0
        };
        let (g, radius) = (law.slip_bound(normal.max(least_normal)), length(x[1], x[2]));
        if g <= force / HUGE {
            moves[slot + 1..slot + 3].fill(false);
        } else if g < HUGE * force {
            let slip = length(gradient[1], gradient[2]) / motion;
            let unit = (g * g - radius * radius).max(g * g.min(2.0 * force / slip.max(1.0)));
            constraints.push(constraint(slot + 1, true, g, unit));
        }
    }
    Ok(Iterate {
        constraints,
        moves,
        force,
        motion,
    })
}

/// The mean size of the steepest descent step, and a gradient that does its work over that size.
async fn units(run: &mut Run<'_, '_>, point: &Point) -> Result<(f64, f64), Halt> {
    let mut step = run.session.problem.origin()?;
    projected_step(&run.session.problem, point, 1.0 / run.typical, &mut step.x);
    let (square, curvature) = run.multiply(&step.x, &mut step.ax).await?;
    // Along a null vector of A only the constraints can tell how far the step goes.
    let curvature = (curvature / square).max(1e-8 * run.typical);
    let work = projected_step(&run.session.problem, point, 1.0 / curvature, &mut step.x);
    let unknowns = run.session.problem.shape.unknowns() as f64;
    let rounding = f64::EPSILON.powi(2) * dot(&point.x, &point.x);
    let force = (dot(&step.x, &step.x).max(rounding) / unknowns).sqrt();
    let motion = (work / unknowns / force).max(force * curvature.max(run.typical));
    Ok((force, motion))
}

/// Writes P(x - stride * gradient) - x, and returns the gradient's work along it.
fn projected_step(problem: &Problem, point: &Point, stride: f64, step: &mut [f64]) -> f64 {
    let mut work = 0.0;
    for (block, (step, x)) in blocks_mut(step)
        .iter_mut()
        .zip(blocks(&point.x))
        .enumerate()
    {
        let projected = problem.laws[block].project(problem.trial(point, block, stride));
        *step = [0, 1, 2].map(|j| projected[j] - x[j]);
        work -= dot(step, &problem.gradient(point, block));
    }
    work
}
