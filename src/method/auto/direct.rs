//! The default method with an assembled A: an interior point, then Newton's method.

use super::barrier::Friction;
use super::interior::InteriorPoint;
use super::newton::Newton;
use super::no_solution;
use super::sparse_system::SparseSystem;
use super::system::System;
use super::watch::inexact;
use crate::error::Status;
use crate::method::gauge::error_and_size;
use crate::method::session::{Halt, Session};
use crate::operator::matrix::Matrix;
use crate::problem::residual::Point;

struct Run<'a, 's> {
    session: &'a mut Session<'s>,
    system: SparseSystem,
    newton: Newton,
    failed_checks: usize,
}

pub(super) async fn solve(
    session: &mut Session<'_>,
    a: &Matrix,
    is_checked: &mut bool,
) -> Result<(), Halt> {
    let system = SparseSystem::new(a, session)?;
    if !*is_checked {
        super::soundness::check(&system, session)?;
        *is_checked = true;
    }
    session.calibrate(system.curvature())?;
    let newton = Newton::new(&session.problem)?;
    let mut run = Run {
        session,
        system,
        newton,
        failed_checks: 0,
    };
    let ending = run.attempts().await;
    run.session.factorizations += run.system.factorizations;
    ending
}

impl Run<'_, '_> {
    async fn attempts(&mut self) -> Result<(), Halt> {
        let mut guess = self.session.team_origin()?;
        if self.session.read_warm_start(&mut guess.x) {
            self.system
                .multiply(&guess.x, &mut guess.ax, self.session.team())?;
            if self.polish(&guess, 1e-8, 10).await? {
                return Ok(());
            }
        }
        guess.copy_from(self.session.nearest_to_zero());
        if self.follow_path(&guess, Friction::Coulomb).await? {
            return Ok(());
        }
        guess.copy_from(&self.session.best.point);
        if self.polish(&guess, 1e-2, 3000).await? {
            return Ok(());
        }
        no_solution::check_unbounded(self.session, &self.newton.point.x, self.system.curvature())
            .await?;
        Err(Halt::Short(
            Status::Stalled,
            "the residual has stopped falling".into(),
        ))
    }

    async fn follow_path(&mut self, guess: &Point, friction: Friction) -> Result<bool, Halt> {
        let (problem, team) = self.session.problem_and_team();
        let (error, size) = error_and_size(problem, guess, self.system.curvature(), team)?;
        let scale = error.max(size) / (problem.b.len() as f64).sqrt();
        let mut interior = InteriorPoint::new(problem, team)?;
        interior.start(problem, &mut self.system, (guess, scale), friction, team)?;
        let mut next_try = 1e-4;
        for _ in 0..60 {
            let (problem, team) = self.session.problem_and_team();
            self.system.shift = 1e-10;
            let step = interior.step(problem, &mut self.system, team)?;
            let residual = self.session.residual(&interior.point)?;
            self.session.offer(&interior.point, residual);
            self.session
                .report(residual, format_args!("interior point, step {step:.2}"))?;
            if residual <= next_try {
                if self.polish(&interior.point, residual * 0.01, 4).await? {
                    return Ok(true);
                }
                next_try = residual / 100.0;
            }
            if step < 1e-3 || interior.is_spent() {
                break;
            }
        }
        Ok(false)
    }

    async fn polish(&mut self, start: &Point, weight: f64, budget: usize) -> Result<bool, Halt> {
        let theta = self.system.curvature();
        self.newton.point.copy_from(start);
        self.newton.weight = weight.max(1e-12);
        let last = self.system.factorizations + budget as u64;
        let residual = self.session.residual(start)?;
        if self.is_answer(residual).await? {
            return Ok(true);
        }
        while self.system.factorizations < last {
            let newton = &mut self.newton;
            newton.centre.copy_from(&newton.point);
            let (problem, team) = self.session.problem_and_team();
            let first = newton.error(problem, &newton.point, theta, team)?;
            let (mut steps, mut ceiling, mut is_solved) = (0, first * 1e6, false);
            while steps < 6 && self.system.factorizations < last && !is_solved {
                let (problem, team) = self.session.problem_and_team();
                let Some(error) = self.newton.step(problem, &mut self.system, ceiling, team)?
                else {
                    break;
                };
                (steps, ceiling, is_solved) =
                    (steps + 1, (0.5 * ceiling).max(error), error <= 0.5 * first);
                let residual = self.session.residual(&self.newton.point)?;
                self.session.offer(&self.newton.point, residual);
                let weight = self.newton.weight;
                self.session.report(
                    residual,
                    format_args!("Newton, proximal weight {weight:.1e}"),
                )?;
                if self.is_answer(residual).await? {
                    return Ok(true);
                }
            }
            let newton = &mut self.newton;
            if !is_solved {
                newton.point.copy_from(&newton.centre);
            }
            newton.weight = (newton.weight
                * match steps {
                    _ if !is_solved => 3.0,
                    0..=2 => 0.2,
                    3..=4 => 0.5,
                    _ => 1.0,
                })
            .clamp(1e-12, 10.0);
        }
        Ok(false)
    }

    /// Checks Newton's point with a fresh product, if its residual promises success.
    async fn is_answer(&mut self, residual: f64) -> Result<bool, Halt> {
        if residual > self.session.tolerance() {
            return Ok(false);
        }
        let (problem, step) = (&self.session.problem, self.system.curvature().recip());
        let answer = &mut self.newton.trial;
        answer.copy_from(&self.newton.point);
        for (block, x) in crate::problem::blocks_mut(&mut answer.x)
            .iter_mut()
            .enumerate()
        {
            let law = &problem.laws[block];
            if problem.trial(&self.newton.point, block, step)[0] <= law.lower {
                x[0] = law.lower;
            }
            *x = law.project(*x);
        }
        self.system
            .multiply(&answer.x, &mut answer.ax, self.session.team())?;
        if self.session.residual(answer)? > self.session.tolerance() {
            return Ok(false);
        }
        let fresh = self.session.verify(answer).await?;
        self.failed_checks += 1;
        match fresh <= self.session.tolerance() {
            false if self.failed_checks >= 3 || fresh > 100.0 * self.session.tolerance() => {
                Err(inexact(fresh))
            }
            is_answer => Ok(is_answer),
        }
    }
}
