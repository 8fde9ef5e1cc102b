//! The default method with an assembled A: an interior point, then Newton's method.

mod estimate;
mod soundness;

use super::diagnosis::operator::{STRIKES, inexact, stalled};
use super::diagnosis::unbounded::{self, RUNAWAY};
use super::halt::Halt;
use super::interior_point::{Friction, InteriorPoint, PATHS, Start, System};
use super::newton_system::block_rows::BlockRows;
use super::newton_system::sparse::SparseSystem;
use super::session::Session;
use super::stop::Measure;
use super::subproblem::proximal_newton::Newton;
use crate::linear::vector::dot;
use crate::matrix::Matrix;
use crate::problem::residual::Point;
use estimate::{estimate, null_shift, rounding};

/// The residual at which the interior point first lets Newton's method try.
const HANDOVER: f64 = 1e-3;
/// The first proximal weight from a warm start.
const WARM_WEIGHT: f64 = 1e-9;
/// The factorizations that may pass without gain on a quick try.
const QUICK_PATIENCE: usize = 3;
/// The factorizations that may pass without gain after a path has failed.
const PATIENCE: usize = 30;
/// Bounds the last resort's patience times A's entries, so that a large problem ends in time.
const LAST_EFFORT: usize = 50_000_000;

struct Direct<'a, 's> {
    session: &'a mut Session<'s>,
    system: SparseSystem,
    newton: Newton,
    /// For the error estimate, which must not disturb `newton`.
    probe: Newton,
    zero: Point,
    failed_checks: usize,
}

/// `is_checked` says that this A has been found sound before.
pub(super) async fn solve(
    session: &mut Session<'_>,
    a: &Matrix,
    is_checked: &mut bool,
) -> Result<(), Halt> {
    let (shape, problem) = (session.problem.shape, &session.problem);
    let factors = &session.oracle.scaling().factors;
    let base = BlockRows::scaled(a, shape, factors, session.oracle.compliance())?;
    if !*is_checked {
        soundness::check(&base, session)?;
        *is_checked = true;
    }
    let constraints = problem.constraints.clone();
    let mut direct = Direct {
        system: SparseSystem::new((base, Vec::new()), shape, constraints, &mut None)?,
        newton: Newton::new(problem)?,
        probe: Newton::new(problem)?,
        zero: problem.origin()?,
        failed_checks: 0,
        session,
    };
    direct.system.softness = direct.session.problem.softness;
    direct.session.calibrate(direct.system.curvature())?;
    let ending = direct.try_each_way().await;
    *direct.session.context().factorizations += direct.system.factorizations;
    ending
}

impl Direct<'_, '_> {
    async fn try_each_way(&mut self) -> Result<(), Halt> {
        let mut guess = self.session.context().new_point()?;
        if self.session.read_warm_start(&mut guess.x) {
            self.system.base.multiply(&guess.x, &mut guess.ax);
            if self.finish(&guess, WARM_WEIGHT, 2 * QUICK_PATIENCE).await? {
                return Ok(());
            }
        }
        for start in PATHS {
            guess.copy_from(match start.friction {
                Friction::Held => &self.session.best().point,
                _ => self.session.nearest_to_zero(),
            });
            if self.follow_path(&mut guess, start).await?
                || self.finish(&guess, HANDOVER, PATIENCE).await?
            {
                return Ok(());
            }
            self.explain_failure(&guess).await?;
        }
        // The last resort is a long proximal iteration, from the best point and then from nothing.
        let entries = self.system.base.entries().count().max(1);
        let patience = (LAST_EFFORT / entries).clamp(PATIENCE, 20 * PATIENCE);
        for (is_cold, weight) in [(false, 10.0 * HANDOVER), (true, 1.0)] {
            guess.copy_from(match is_cold {
                true => self.session.nearest_to_zero(),
                false => &self.session.best().point,
            });
            if self.finish(&guess, weight, patience).await? {
                return Ok(());
            }
        }
        self.explain_failure(&guess).await?;
        Err(stalled(self.session))
    }

    /// Leaves the path's last point in `guess`. True if Newton's method finished from it.
    async fn follow_path(&mut self, guess: &mut Point, start: Start) -> Result<bool, Halt> {
        let (shift, mut handover) = (null_shift(&self.system), HANDOVER);
        let (problem, comm) = (&self.session.problem, &mut self.session.hooks.comm);
        let (error, size) = problem.error_and_size(guess, self.system.curvature(), comm)?;
        self.system.shift = shift;
        let origin = (&*guess, error.max(size));
        let mut path = InteriorPoint::start(problem, &mut self.system, origin, start, comm)?;
        while let Some(step) = path.advance(
            &self.session.problem,
            &mut self.system,
            &mut self.session.hooks.comm,
        )? {
            let residual = self.session.residual(&path.point)?;
            self.session.offer(&path.point, residual);
            let measure = Measure::unestimated(residual);
            self.session
                .report(measure, format_args!("interior point, step {step:.2}"))?;
            if residual <= handover {
                let weight = residual * residual;
                if self.finish(&path.point, weight, QUICK_PATIENCE).await? {
                    return Ok(true);
                }
                (handover, self.system.shift) = (residual / 100.0, shift);
            }
        }
        guess.copy_from(&path.point);
        Ok(false)
    }

    /// Newton's method from `start`, with a first proximal weight. It gives up after `patience`
    /// steps that halve neither the residual nor the error. True if it converged.
    async fn finish(&mut self, start: &Point, weight: f64, patience: usize) -> Result<bool, Halt> {
        let tau = self.system.curvature();
        self.newton
            .restart(&self.session.problem, start, weight, tau)?;
        let mut measure = Measure::unestimated(self.session.residual(start)?);
        let (mut record, mut steps_left) = (measure, patience);
        loop {
            if measure.residual <= self.session.tolerance() {
                let Some(failed) = self.check().await? else {
                    return Ok(true);
                };
                measure = failed;
                if measure.estimate < 0.5 * record.estimate {
                    // What is left lies along small eigenvalues, which a proximal term would hide.
                    (record.estimate, steps_left) = (measure.estimate, patience);
                    let (problem, shift) = (&self.session.problem, null_shift(&self.system));
                    self.newton
                        .restart(problem, &self.probe.point, shift, tau)?;
                }
            }
            if steps_left == 0 {
                return Ok(false);
            }
            self.newton
                .step(&self.session.problem, &mut self.system, &self.zero)?;
            measure = Measure::unestimated(self.session.residual(&self.newton.point)?);
            self.session.offer(&self.newton.point, measure.residual);
            self.session.report(
                measure,
                format_args!("Newton, proximal weight {:.1e}", self.system.shift),
            )?;
            steps_left -= 1;
            if measure.residual < 0.5 * record.residual {
                (record.residual, steps_left) = (measure.residual, patience);
            }
        }
    }

    /// Measures Newton's point, made feasible. If it passes, the host's product has the last word.
    /// `None` if it is the answer.
    async fn check(&mut self) -> Result<Option<Measure>, Halt> {
        let (tolerance, tau) = (self.session.tolerance(), self.system.curvature());
        let mut answer = self.session.context().new_point()?;
        answer.copy_from(&self.newton.point);
        self.session.problem.settle(&mut answer, tau);
        self.system.base.multiply(&answer.x, &mut answer.ax);
        let mut measure = Measure::unestimated(self.session.residual(&answer)?);
        if measure.residual <= tolerance {
            measure.estimate = estimate(self.session, &mut self.system, &mut self.probe, &answer)?;
        }
        if measure.level() > tolerance {
            self.session.criterion.note(measure);
            return Ok(Some(measure));
        }
        let stamp;
        (measure.residual, stamp) = self.session.verify(&mut answer).await?;
        if self.session.job.matrix.is_none() {
            // A was formed from products, whose errors it shares.
            measure.estimate = estimate(self.session, &mut self.system, &mut self.probe, &answer)?;
        }
        if self.session.accept(&answer, stamp, measure) {
            return Ok(None);
        }
        self.failed_checks += 1;
        match self.failed_checks > STRIKES {
            true => Err(inexact(measure.level())),
            false => Ok(Some(measure)),
        }
    }

    /// Ends the solve if no further attempt can help: rounding is the limit, or forces run away.
    async fn explain_failure(&mut self, path_end: &Point) -> Result<(), Halt> {
        for forces in [&path_end.x, &self.newton.point.x] {
            if dot(forces, forces).sqrt() > RUNAWAY * self.session.criterion.scale.first_error() {
                unbounded::check(self.session, forces).await?;
            }
        }
        let mut best = self.session.context().new_vector()?;
        best.copy_from_slice(&self.session.best().point.x);
        let noise = rounding(self.session, &self.system, &best)?;
        // The residual's unit belongs to the point that was measured last.
        let least = self.session.measure_best()?;
        let error = least * self.session.criterion.scale.unit;
        match least < HANDOVER && error <= 20.0 * dot(&noise, &noise).sqrt() {
            true => Err(inexact(least)),
            false => Ok(()),
        }
    }
}
