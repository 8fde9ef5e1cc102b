//! The default method with an assembled A: an interior point, then Newton's method.

use super::barrier::Friction;
use super::interior::InteriorPoint;
use super::newton::Newton;
use super::sparse_system::SparseSystem;
use super::system::System;
use super::watch::{inexact, stalled};
use super::{soundness, unbounded};
use crate::linear::vector::dot;
use crate::method::gauge::error_and_size;
use crate::method::session::{Halt, Session};
use crate::operator::matrix::Matrix;
use crate::problem::residual::Point;

const MAX_INTERIOR_STEPS: usize = 60;

/// Keeps the interior point's systems regular where A is singular.
const INTERIOR_SHIFT: f64 = 1e-10;

/// The residual at which the interior point first lets Newton's method try.
const HANDOVER: f64 = 1e-3;

/// How many factorizations Newton's method may take without halving the residual: on a quick
/// try, after a path has failed, and as the last resort.
const PATIENCE: [u64; 3] = [3, 30, 600];

/// Bounds the last resort's patience times the matrix's entries, so that a large one ends in time.
const LAST_EFFORT: u64 = 50_000_000;

/// Coulomb's central path can fold. Another start, or held slip bounds, lead elsewhere.
const PATHS: [(Friction, f64); 4] = [
    (Friction::Coulomb, 1.0),
    (Friction::Held, 1.0),
    (Friction::Coulomb, 1e3),
    (Friction::Held, 1e3),
];

struct Run<'a, 's> {
    session: &'a mut Session<'s>,
    system: SparseSystem,
    newton: Newton,
    failed_checks: usize,
    /// See `soundness::examine`.
    flexibility: f64,
    /// The residual at which the forces are as accurate as the tolerance suggests.
    goal: f64,
}

pub(super) async fn solve(
    session: &mut Session<'_>,
    a: &Matrix,
    known_flexibility: &mut Option<f64>,
) -> Result<(), Halt> {
    let mut system = SparseSystem::new(a, session)?;
    let flexibility = match *known_flexibility {
        Some(known) => known,
        None => *known_flexibility.insert(soundness::examine(&mut system, session)?),
    };
    session.calibrate(system.curvature())?;
    let mut run = Run {
        newton: Newton::new(&session.problem)?,
        goal: (session.tolerance() / (0.1 * flexibility).max(1.0))
            .max(1e-14)
            .min(session.tolerance()),
        flexibility,
        session,
        system,
        failed_checks: 0,
    };
    let ending = run.try_each_way().await;
    run.session.factorizations += run.system.factorizations;
    ending
}

impl Run<'_, '_> {
    async fn try_each_way(&mut self) -> Result<(), Halt> {
        let mut guess = self.session.new_point()?;
        if self.session.read_warm_start(&mut guess.x) {
            self.system
                .multiply(&guess.x, &mut guess.ax, self.session.comm())?;
            if self.finish(&guess, 1e-9, 2 * PATIENCE[0]).await? {
                return Ok(());
            }
        }
        for (friction, growth) in PATHS {
            guess.copy_from(match friction {
                Friction::Held => &self.session.best.point,
                _ => self.session.nearest_to_zero(),
            });
            if self.follow_path(&mut guess, friction, growth).await?
                || self.finish(&guess, 1e-3, PATIENCE[1]).await?
            {
                return Ok(());
            }
            // The tolerance itself will do, if one path could not reach the goal.
            self.goal = self.session.tolerance();
            if self.session.best.residual > self.goal {
                self.explain_failure(&guess).await?;
                continue;
            }
            guess.copy_from(&self.session.best.point);
            if self.finish(&guess, 1e-9, PATIENCE[0]).await? {
                return Ok(());
            }
        }
        for (is_cold, weight) in [(false, 1e-2), (true, 1.0)] {
            guess.copy_from(if is_cold {
                self.session.nearest_to_zero()
            } else {
                &self.session.best.point
            });
            let patience =
                (LAST_EFFORT / self.system.entries() as u64).clamp(PATIENCE[1], PATIENCE[2]);
            if self.finish(&guess, weight, patience).await? {
                return Ok(());
            }
        }
        self.explain_failure(&guess).await?;
        Err(stalled(self.session))
    }

    /// Leaves the path's last point in `guess`. True if Newton's method finished from it.
    async fn follow_path(
        &mut self,
        guess: &mut Point,
        friction: Friction,
        growth: f64,
    ) -> Result<bool, Halt> {
        let (problem, comm) = self.session.problem_and_comm();
        let (error, size) = error_and_size(problem, guess, self.system.curvature(), comm)?;
        let scale = growth * error.max(size) / (problem.b.len() as f64).sqrt();
        let mut interior = InteriorPoint::new(problem, comm)?;
        self.system.shift = INTERIOR_SHIFT;
        interior.start(problem, &mut self.system, (guess, scale), friction, comm)?;
        let mut handover = HANDOVER / self.flexibility.sqrt();
        for _ in 0..MAX_INTERIOR_STEPS {
            let (problem, comm) = self.session.problem_and_comm();
            self.system.shift = (INTERIOR_SHIFT / self.flexibility).max(1e-14);
            let step = interior.step(problem, &mut self.system, comm)?;
            let residual = self.session.residual(&interior.point)?;
            self.session.offer(&interior.point, residual);
            self.session
                .report(residual, format_args!("interior point, step {step:.2}"))?;
            if residual <= handover {
                if self
                    .finish(
                        &interior.point,
                        0.1 * residual / self.flexibility,
                        PATIENCE[0],
                    )
                    .await?
                {
                    return Ok(true);
                }
                handover = residual / 100.0;
            }
            if step < 1e-3 || interior.is_spent() {
                break;
            }
        }
        guess.copy_from(&interior.point);
        Ok(false)
    }

    /// Newton's method from `start`, with a first proximal weight. True if it converged.
    async fn finish(&mut self, start: &Point, weight: f64, patience: u64) -> Result<bool, Halt> {
        let (problem, comm) = self.session.problem_and_comm();
        self.newton
            .restart(problem, start, weight, self.system.curvature(), comm)?;
        let mut residual = self.session.residual(start)?;
        let (mut record, mut steps_left) = (residual, patience);
        let (tolerance, mut is_gaining) = (self.session.tolerance(), false);
        while is_gaining || !(residual <= self.goal && self.check().await?) {
            if steps_left == 0 && !is_gaining {
                return Ok(false);
            }
            let (problem, comm) = self.session.problem_and_comm();
            self.newton.step(problem, &mut self.system, comm)?;
            let last = std::mem::replace(&mut residual, self.session.residual(&self.newton.point)?);
            // A singular A can be flexible too. The steps show the error, and digits come cheaply.
            let rate = residual / last;
            is_gaining = rate < 0.5
                && residual > 1e-4 * tolerance
                && rate * self.newton.stride > 10.0 * tolerance * self.session.gauge.size;
            self.session.offer(&self.newton.point, residual);
            let step = format_args!("Newton, proximal weight {:.1e}", self.system.shift);
            self.session.report(residual, step)?;
            steps_left = steps_left.saturating_sub(1);
            if residual < 0.5 * record {
                (record, steps_left) = (residual, patience);
            }
        }
        Ok(true)
    }

    /// Whether Newton's point, made feasible, passes with a fresh product.
    async fn check(&mut self) -> Result<bool, Halt> {
        let tolerance = self.session.tolerance();
        let answer = self
            .newton
            .feasible_point(&self.session.problem, self.system.curvature());
        self.system
            .multiply(&answer.x, &mut answer.ax, self.session.comm())?;
        if self.session.residual(answer)? > tolerance {
            return Ok(false);
        }
        let fresh = self.session.verify(answer).await?;
        if fresh <= tolerance {
            return Ok(true);
        }
        self.failed_checks += 1;
        match self.failed_checks >= 5 || fresh > 100.0 * tolerance {
            true => Err(inexact(fresh)),
            false => Ok(false),
        }
    }

    /// Ends the solve if no further attempt can help: rounding is the limit, or forces run away.
    async fn explain_failure(&mut self, path_end: &Point) -> Result<(), Halt> {
        for forces in [&path_end.x, &self.newton.point.x] {
            if dot(forces, forces).sqrt() > 100.0 * self.session.gauge.first_error() {
                unbounded::check(self.session, forces).await?;
            }
        }
        let best = &self.session.best;
        let (least, noise) = (best.residual, self.system.rounding(&best.point.x));
        // The gauge's unit belongs to the point that it measured last.
        self.session.measure_best()?;
        match least < 1e-3 && least * self.session.gauge.unit <= 10.0 * noise {
            true => Err(inexact(least)),
            false => Ok(()),
        }
    }
}
