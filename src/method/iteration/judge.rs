//! Measures the current point: its residual, and the lengths that the error estimate is made of.

use super::{memory::Memory, points::Points, redundancy::share_error};
use crate::error::Error;
use crate::method::model::step::Step;
use crate::method::rounding::{ROUNDING, ROUNDING_SLACK};
use crate::method::session::Session;
use crate::method::stop::estimate::{self, Sizes};
use crate::method::stop::least_curvature::{Floor, Given, Search, is_long};
use crate::method::stop::{ALLOWED_ERROR, Measure};
use crate::method::subproblem::{Accuracy, Solver};
use crate::method::{stop::norms::gap_rounding, stop::residual::relative};
use crate::problem::{blocks, inner};

/// A step may be the last if its unexplored part is within this many times the allowed change.
const CLOSING: f64 = 5.0;

/// A point's residual, and its lengths.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub residual: f64,
    sizes: Sizes,
}

pub(super) struct Verdict {
    pub measure: Measure,
    pub floor: Floor,
    /// The curvature that the estimate rests on.
    pub curvature: f64,
    /// Whether the estimate is within a step or so of passing.
    pub is_near: bool,
    /// Whether the step is no longer than rounding makes it.
    pub is_at_rounding: bool,
    /// The error that rounding alone leaves.
    pub rounding: f64,
    /// How far the estimate in the host's norms last stood above that in the scaled one.
    norm_ratio: f64,
}

/// What one solve's earlier points have shown.
pub(super) struct Judge {
    pub search: Search,
    norm_ratio: f64,
    /// The size of the contact dofs' displacements, once a fresh product has shown it.
    displacement: Option<f64>,
    /// The length of each step so far, outside A's null space.
    steps: Vec<f64>,
    least_theta: f64,
}

impl Judge {
    pub fn new() -> Self {
        Self {
            search: Search::default(),
            norm_ratio: 1.0,
            displacement: None,
            steps: Vec::new(),
            least_theta: f64::INFINITY,
        }
    }

    /// Measures the residual of the current point.
    pub fn read(
        &mut self,
        session: &mut Session,
        memory: &Memory,
        points: &Points,
    ) -> Result<Reading, Error> {
        let products = session.oracle.products() as usize;
        self.search.is_long = is_long(products, session.problem.all_unknowns);
        let (seen, point) = (memory.model.curvatures(), &points.current.point);
        let floor = memory.floor(self.search);
        session.calibrate(memory.evidence.residual_curvature(seen, floor))?;
        let (residual, scale) = (session.residual(point)?, &session.criterion.scale);
        let rigid: f64 = point.multipliers.iter().map(|alpha| alpha * alpha).sum();
        let product = scale.product_size.hypot(rigid.sqrt());
        let sizes = Sizes {
            forces: scale.size,
            product,
            gap_error: residual * scale.unit,
        };
        Ok(Reading { residual, sizes })
    }

    /// How well the model must be solved to bring the point to the level `target`.
    pub fn accuracy(
        &self,
        session: &Session,
        memory: &Memory,
        Reading { sizes, .. }: Reading,
        target: f64,
    ) -> Accuracy {
        let (floor, seen) = (memory.floor(self.search), memory.model.curvatures());
        let allowed = ALLOWED_ERROR * target * sizes.forces;
        let curvature = floor.curvature(seen.theta, sizes.product, allowed);
        // The change of the forces that the target stands for.
        let gap_error = target * session.criterion.scale.unit;
        let allowance = gap_error.min(allowed * curvature / self.norm_ratio) / seen.theta;
        Accuracy {
            closing: CLOSING * allowance,
            amplification: (seen.largest / seen.theta).max(1.0).sqrt(),
            negligible: (0.1 * allowance).max(5.0 * ROUNDING * sizes.forces),
            size: sizes.forces,
        }
    }

    /// Takes in what the model's step shows of A, before that step is judged.
    pub fn observe(
        &mut self,
        session: &mut Session,
        memory: &Memory,
        reading: Reading,
        step: &Step,
        is_idle: bool,
    ) -> Result<(), Error> {
        let (theta, sizes) = (memory.model.curvatures().theta, reading.sizes);
        let slack = match is_idle {
            true => idle_slack(session, theta)?,
            false => 1.0,
        };
        let left = left_over(step, theta, sizes);
        let lengths = [sizes.forces, sizes.product];
        self.search.is_exhausted |= memory.evidence.is_exhausted(left, lengths, slack);
        self.least_theta = self.least_theta.min(theta);
        Ok(())
    }

    /// Keeps what later estimates need of this one.
    pub fn remember(&mut self, step: &Step, verdict: &Verdict) {
        self.steps.push(step.length * step.share_in_range);
        self.norm_ratio = verdict.norm_ratio;
    }

    /// A fresh product shows how far the contact dofs move.
    pub fn measure_displacement(
        &mut self,
        session: &mut Session,
        points: &Points,
    ) -> Result<(), Error> {
        let coupling = session
            .problem
            .coupling
            .as_ref()
            .filter(|_| points.is_fresh(session));
        if let Some((free, coupling)) = session.job.free_displacement.as_ref().zip(coupling) {
            let dofs = free
                .iter()
                .zip(&points.current.response)
                .zip(&coupling.interface.roots);
            let square = dofs
                .map(|((free, response), root)| ((free - response) / root).powi(2))
                .sum();
            self.displacement = Some(session.comm().sums([square])?[0].sqrt());
        }
        Ok(())
    }

    pub fn estimate(
        &self,
        session: &mut Session,
        (memory, points): (&Memory, &Points),
        (Reading { residual, sizes }, step): (Reading, &Step),
        is_idle: bool,
    ) -> Result<Verdict, Error> {
        let (floor, theta) = (memory.floor(self.search), memory.model.curvatures().theta);
        let allowed = ALLOWED_ERROR * session.tolerance();
        let in_range = step.length * step.share_in_range;
        let rest = unexplained(step, sizes);
        let (unexplained, assumed, drift) = match floor {
            // Long steps that gain nothing speak against a floor that only products have shown.
            Floor::Known(_) if is_idle && memory.evidence.given != Given::Bound => {
                (rest, theta, estimate::drift(&self.steps, in_range))
            }
            Floor::Known(_) | Floor::Untested => (rest, theta, 0.0),
            Floor::Unknown => (rest.max(left_over(step, theta, sizes)), theta, 0.0),
            // Theta may rise again, but the small curvatures that it has followed are still there.
            Floor::Exhausted => (
                rest,
                self.least_theta,
                estimate::drift(&self.steps, in_range),
            ),
        };
        let curvature = floor.curvature(assumed, sizes.product, allowed * sizes.forces);
        debug_assert!(
            curvature >= 0.0 || curvature.is_nan(),
            "the floor is a curvature of a semidefinite A"
        );
        let error = estimate::scaled_error(in_range, unexplained, curvature, drift);
        let scaled = relative(error, sizes.forces.max(step.length));
        // The other terms take passes over the vectors, so their last ratio stands in until this one passes.
        let (mut largest, mut norm_ratio) = (scaled * self.norm_ratio, self.norm_ratio);
        if scaled <= allowed {
            let forces = force_change(session, points)?;
            let displacements = match self.displacement {
                Some(size) => {
                    let [motion, least] = elastic_motions(session, points)?;
                    estimate::displacement_change(motion, size, theta, least)
                }
                None => 0.0,
            };
            let has_bound = memory.evidence.given == Given::Bound;
            let least_motion = theta.max(curvature) * sizes.forces;
            let gaps = match has_bound && session.job.free_displacement.is_some() {
                true => 0.0,
                false => estimate::gap_error(sizes.gap_error, sizes.product, least_motion),
            };
            let shares = match has_bound {
                true => share_error(session, (memory, points), sizes, curvature)?,
                false => 0.0,
            };
            let along_step = estimate::along_step(forces.max(displacements), error, step.length);
            largest = along_step.max(scaled).max(gaps).max(shares);
            norm_ratio = relative(largest, scaled).clamp(1.0, 1.0 / f64::EPSILON.sqrt());
        }
        let rounding = match floor {
            Floor::Known(least) if scaled <= allowed || is_idle => {
                rounding_error(session, points, sizes, least, largest.min(allowed))?
            }
            _ => 0.0,
        };
        let estimate = largest.max(rounding);
        Ok(Verdict {
            measure: Measure { residual, estimate },
            floor,
            curvature,
            is_near: scaled <= CLOSING * allowed,
            is_at_rounding: estimate::is_at_rounding(sizes, step.length, theta),
            rounding,
            norm_ratio,
        })
    }
}

/// q. A model that could not be solved explains nothing.
fn unexplained(step: &Step, sizes: Sizes) -> f64 {
    match step.solver {
        Solver::Failed => step.unexplained.max(sizes.gap_error),
        _ => step.unexplained,
    }
}

/// The residual that is left to remove, explained or not.
fn left_over(step: &Step, theta: f64, sizes: Sizes) -> f64 {
    let rest = unexplained(step, sizes);
    rest.max(step.length * theta).min(sizes.gap_error)
}

/// The relative change of the forces in the model's step. Where all contacts are open and stay so,
/// the forces that are returned are exactly zero.
fn force_change(
    session: &mut Session,
    Points { current, next, .. }: &Points,
) -> Result<f64, Error> {
    if session.criterion.scale.is_unloaded
        && !session.comm().any(next.point.x.iter().any(|&x| x != 0.0))?
    {
        return Ok(0.0);
    }
    session.relative_change(&current.point.x, &next.point.x)
}

/// In the host's units: how far the model's step moves the contacts, and how far their forces move their
/// stiffest dofs. A multiplier that nothing determines may jump, so only the elastic part counts.
fn elastic_motions(session: &mut Session, points: &Points) -> Result<[f64; 2], Error> {
    let (problem, mut squares) = (&session.problem, [0.0; 2]);
    let motions = problem
        .coupling
        .iter()
        .flat_map(|coupling| coupling.motions.chunks(3));
    for (block, rows) in motions.enumerate() {
        let (b, x) = (
            blocks(&problem.b)[block],
            blocks(&points.current.point.x)[block],
        );
        let change = points.elastic_change(problem, block);
        for (j, row) in rows.iter().enumerate() {
            let beyond_rounding =
                (change[j].abs() - 4.0 * f64::EPSILON * inner(b, b).sqrt()).max(0.0);
            squares[0] += (beyond_rounding * row.of_gap).powi(2);
            squares[1] += (x[j] * row.of_force).powi(2);
        }
    }
    Ok(session.hooks.comm.sums(squares)?.map(f64::sqrt))
}

/// The rounding of all rows is known without a pass, and usually under what is `negligible`.
fn rounding_error(
    session: &mut Session,
    points: &Points,
    sizes: Sizes,
    least_curvature: f64,
    negligible: f64,
) -> Result<f64, Error> {
    let error_of = |rounding| estimate::rounding_error(rounding, least_curvature, sizes.forces);
    let (point, comm) = (&points.current.point, &mut session.hooks.comm);
    match error_of(f64::EPSILON * sizes.product) > negligible {
        true => gap_rounding(&session.problem, point, comm).map(error_of),
        false => Ok(0.0),
    }
}

/// How far above the rounding of A x a residual may stop falling. Springs turn the rounding of the
/// gaps into forces, so stiff ones multiply it.
fn idle_slack(session: &mut Session, theta: f64) -> Result<f64, Error> {
    let Some(springs) = session.oracle.springs() else {
        return Ok(ROUNDING_SLACK);
    };
    let own = springs.iter().copied().fold(0.0, f64::max);
    let [stiffest] = session.comm().maxima([own])?;
    Ok(ROUNDING_SLACK + theta * stiffest)
}
