//! The error of the current point, from the model's step and the evidence on A's least curvature.

use super::memory::Memory;
use super::start::Points;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, set_difference, squared_distance};
use crate::method::interior_point::System;
use crate::method::model::Step;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::sparse::SparseSystem;
use crate::method::rounding::{ROUNDING, ROUNDING_SLACK};
use crate::method::session::Session;
use crate::method::stop::ALLOWED_ERROR;
use crate::method::stop::Measure;
use crate::method::stop::estimate::{gap_error, gap_rounding};
use crate::method::stop::least_curvature::LEAST_CURVATURE;
use crate::method::stop::least_curvature::{Floor, Given};
use crate::method::stop::residual::relative;
use crate::method::subproblem::sparse::MODEL_WEIGHT;
use crate::method::subproblem::{Accuracy, Solver};
use crate::problem::{blocks, inner};
use crate::storage::{collected, filled};

/// At rounding, the forces' error is taken as this share of their path in the last tenth of the steps.
const RECENT_PATH: f64 = 0.3;
/// A step may be the last if its unexplored part is within this many times the allowed change.
const CLOSING: f64 = 5.0;

pub(super) struct Judge {
    /// The current point's residual, |x| and |A x|.
    residual: f64,
    size: f64,
    product_size: f64,
    /// How far the estimate in the host's norms last stood above that in the scaled one.
    norm_ratio: f64,
    /// The size of the contact dofs' displacements, once a fresh product has shown it.
    displacement: Option<f64>,
    /// The length of each step so far.
    lengths: Vec<f64>,
    least_theta: f64,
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
    /// Whether the step would fail the test, but for its part in the model's null space.
    pub is_drifting: bool,
    /// The error that rounding alone leaves.
    pub rounding: f64,
}

impl Judge {
    pub fn new() -> Self {
        Self {
            residual: f64::INFINITY,
            size: 0.0,
            product_size: 0.0,
            norm_ratio: 1.0,
            displacement: None,
            lengths: Vec::new(),
            least_theta: f64::INFINITY,
        }
    }

    /// Measures the current point's residual, and says how well the model must be solved to bring
    /// it to `target`.
    pub fn measure(
        &mut self,
        session: &mut Session,
        memory: &mut Memory,
        points: &mut Points,
        target: f64,
    ) -> Result<Accuracy, Error> {
        memory
            .evidence
            .count_products(session.products() as usize, session.all_unknowns);
        let (seen, point) = (memory.model.curvatures(), &points.current.point);
        session.calibrate(memory.evidence.residual_curvature(seen))?;
        self.residual = session.residual(point)?;
        points.unoffered = (!points.is_fresh).then_some(self.residual);
        let scale = &session.criterion.scale;
        let rigid: f64 = point.multipliers.iter().map(|alpha| alpha * alpha).sum();
        (self.size, self.product_size) = (scale.size, scale.product_size.hypot(rigid.sqrt()));
        let allowed = ALLOWED_ERROR * target * self.size;
        let curvature =
            memory
                .evidence
                .floor(seen)
                .curvature(seen.theta, self.product_size, allowed);
        // The change of the forces that the tolerance stands for.
        let allowance = (target * session.criterion.scale.unit)
            .min(allowed * curvature / self.norm_ratio)
            / seen.theta;
        Ok(Accuracy {
            closing: CLOSING * allowance,
            amplification: (seen.largest / seen.theta).max(1.0).sqrt(),
            negligible: (0.1 * allowance).max(5.0 * ROUNDING * self.size),
            size: self.size,
        })
    }

    pub fn estimate(
        &mut self,
        session: &mut Session,
        memory: &mut Memory,
        points: &Points,
        step: &Step,
        is_idle: bool,
    ) -> Result<Verdict, Error> {
        let (seen, allowed) = (
            memory.model.curvatures(),
            ALLOWED_ERROR * session.tolerance(),
        );
        let error_in_gaps = self.residual * session.criterion.scale.unit;
        // A model that could not be solved explains nothing.
        let unexplained = match step.solver {
            Solver::Failed => step.unexplained.max(error_in_gaps),
            _ => step.unexplained,
        };
        let left = unexplained.max(step.length * seen.theta).min(error_in_gaps);
        let slack = match is_idle {
            true => idle_slack(session, seen.theta)?,
            false => 1.0,
        };
        memory
            .evidence
            .note(left, [self.size, self.product_size], slack);
        let floor = memory.evidence.floor(seen);
        let unexplained = if floor == Floor::Unknown {
            unexplained.max(left)
        } else {
            unexplained
        };
        self.least_theta = self.least_theta.min(seen.theta);
        // Theta may rise again, but the small curvatures that it has followed are still there.
        let theta = if floor == Floor::Exhausted {
            self.least_theta
        } else {
            seen.theta
        };
        let curvature = floor.curvature(theta, self.product_size, allowed * self.size);
        // With no floor under the curvature, one short step may be luck. A run of them is not.
        let length = step.length * step.share_in_range;
        self.lengths.push(length);
        let recent: f64 = self
            .lengths
            .iter()
            .rev()
            .take(2 + self.lengths.len() / 10)
            .sum();
        let drift = if floor == Floor::Exhausted {
            RECENT_PATH * recent
        } else {
            0.0
        };
        let error = length.max(relative(unexplained, curvature)).max(drift);
        let scaled = relative(error, self.size.max(step.length));
        let (mut estimate, mut rounding) = (scaled * self.norm_ratio, 0.0);
        if scaled <= allowed {
            let amplification = if step.length > 0.0 {
                error / step.length
            } else {
                1.0
            };
            let forces = session.relative_change(&points.current.point.x, &points.next.point.x)?;
            estimate = (amplification
                * forces.max(self.displacement_change(session, points, seen.theta)?))
            .max(scaled);
            if session.job.free_displacement.is_none() || memory.evidence.given != Given::Bound {
                estimate = estimate.max(gap_error(
                    error_in_gaps,
                    self.product_size,
                    seen.theta.max(curvature) * self.size,
                ));
            }
            if memory.evidence.given == Given::Bound && !memory.model.knows_coupling() {
                estimate = estimate.max(coupled_error(
                    session,
                    points,
                    relative(unexplained, curvature),
                )?);
            }
            self.norm_ratio = relative(estimate, scaled).clamp(1.0, 1.0 / f64::EPSILON.sqrt());
        }
        if let (Floor::Known(least), true) = (floor, scaled <= allowed || is_idle) {
            let motion = least / LEAST_CURVATURE * self.size;
            // That of all rows is known without a pass, and usually too small to count.
            if relative(f64::EPSILON * self.product_size, motion) > estimate.min(allowed) {
                let (problem, comm) = session.problem_and_comm();
                rounding = relative(gap_rounding(problem, &points.current.point, comm)?, motion);
            }
        }
        Ok(Verdict {
            measure: Measure {
                residual: self.residual,
                estimate: estimate.max(rounding),
            },
            floor,
            curvature,
            is_near: scaled <= CLOSING * allowed,
            is_at_rounding: error_in_gaps.min(step.length * seen.theta)
                <= ROUNDING_SLACK * ROUNDING * (self.product_size + seen.theta * self.size),
            is_drifting: step.length > allowed * self.size,
            rounding,
        })
    }

    /// How far the model's step moves the contacts, relative to the displacements there.
    fn displacement_change(
        &mut self,
        session: &mut Session,
        points: &Points,
        theta: f64,
    ) -> Result<f64, Error> {
        let Points {
            current,
            next,
            is_fresh,
            ..
        } = points;
        if let (Some(free), true) = (
            &session.job.free_displacement,
            *is_fresh && session.job.interface.is_some(),
        ) {
            let square = squared_distance(free, &current.response);
            self.displacement = Some(session.comm().sums([square])?[0].sqrt());
        }
        let Some(displacement) = self.displacement else {
            return Ok(0.0);
        };
        let problem = &session.problem;
        // A multiplier that nothing determines may jump, so only the elastic part counts.
        let change = blocks(&next.reaction)
            .iter()
            .enumerate()
            .map(|(block, reaction)| {
                let (ax, b) = (blocks(&current.point.ax)[block], blocks(&problem.b)[block]);
                let rigid = problem.constraints.combined(&next.point.multipliers, block);
                let change = [0, 1, 2].map(|j| reaction[j] - (ax[j] - b[j] - rigid[j]));
                (inner(change, change) - (4.0 * f64::EPSILON).powi(2) * inner(b, b)).max(0.0)
            });
        let square = change.sum();
        Ok(relative(
            session.comm().sums([square])?[0].sqrt(),
            displacement.max(theta * self.size),
        ))
    }
}

/// How far above the rounding of A x a residual may stop falling. Springs turn the rounding of the
/// gaps into forces, so stiff ones multiply it.
fn idle_slack(session: &mut Session, theta: f64) -> Result<f64, Error> {
    let Some(springs) = &session.scaled.springs else {
        return Ok(ROUNDING_SLACK);
    };
    let own = springs.iter().copied().fold(0.0, f64::max);
    let [stiffest] = session.comm().maxima([own])?;
    Ok(ROUNDING_SLACK + theta * stiffest)
}

/// The relative error that a residual of this size along the step stands for, if A is N = B B' on
/// the rows that are held. A model that starts from N's diagonal misses nearly redundant rows.
fn coupled_error(session: &mut Session, points: &Points, size: f64) -> Result<f64, Error> {
    let is_diagonal = session
        .job
        .interface
        .as_ref()
        .is_none_or(|interface| interface.is_nearly_diagonal);
    if !session.comm().any(!is_diagonal)? {
        return Ok(0.0);
    }
    let (x, mut change) = (&points.current.point.x, session.new_vector()?);
    set_difference(&mut change, 1.0, &points.next.point.x, x);
    let [square] = session.comm().sums([dot(&change, &change)])?;
    crate::linear::vector::scale(&mut change, relative(size, square.sqrt()).min(f64::MAX));
    let solved = solve_coupled(session, points, &mut change);
    session.comm().agree(solved)?;
    add_scaled(&mut change, 1.0, x);
    session.relative_change(x, &change)
}

/// N has a block for each rank, so this takes no communication.
fn solve_coupled(session: &Session, points: &Points, v: &mut [f64]) -> Result<(), Error> {
    let (problem, comm) = (&session.problem, &mut Communicator::default());
    let Some(coupling) = &session.scaled.coupling else {
        return Ok(());
    };
    let weights = filled(coupling.dofs(), 1.0, "the error estimate")?;
    let base = BlockRows::coupled(
        problem.laws.len(),
        coupling,
        &weights,
        session.scaled.compliance.as_deref(),
    )?;
    let mut system = SparseSystem::new(
        (base, Vec::new()),
        session.job.contacts.shape,
        Default::default(),
        &mut None,
    )?;
    let states = problem
        .laws
        .iter()
        .zip(blocks(&points.next.point.x))
        .zip(blocks(&points.next.reaction));
    let jacobians =
        states.map(|((law, x), reaction)| law.linearize([0, 1, 2].map(|j| x[j] - reaction[j])).1);
    system.shift = MODEL_WEIGHT;
    system.factor(&collected(jacobians, "the error estimate")?, comm)?;
    system.restrict(v);
    system.solve(v, &mut [], comm)
}
