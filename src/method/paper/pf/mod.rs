//! Algorithms PF and PFC: damped Newton steps along the central path.

mod coulomb;
mod inner;
mod iterate;
mod newton;
mod start;
mod steplength;
#[cfg(test)]
mod tests;

use super::accuracy::{Halving, stalled};
use super::has_coulomb;
use super::run::Run;
use super::stopping::{Verdict, make_feasible};
use crate::method::halt::Halt;
use crate::method::paper_settings::PathFollowing;
use crate::problem::residual::Point;
use inner::InnerSolver;
use iterate::{Direction, Iterate};

/// A path that stalls is given up for a new one from its end, with units so many times larger.
const WIDENINGS: [f64; 4] = [1.0, 10.0, 1e3, 1e6];

/// A path has stalled after so many iterations that halve neither theta nor the residual,
const PATIENCE: u64 = 15;
/// or when theta has fallen by this factor and the residual has not followed,
const RUNAWAY: f64 = 1e-9;
/// or when CG has so often run out of iterations.
const MOST_FAILURES: u32 = 3;

/// Starts from a feasible point.
pub(super) async fn solve(run: &mut Run<'_, '_>, point: &mut Point) -> Result<(), Halt> {
    for widening in WIDENINGS {
        let mut path = Path::start(run, point, widening).await?;
        if path.follow(run, point).await? {
            return Ok(());
        }
        make_feasible(run.session, point).await?;
        run.check_accuracy(point).await?;
    }
    Err(stalled("the path-following steps make no more progress"))
}

struct Path {
    iterate: Iterate,
    /// The last Newton direction, from which CG starts.
    direction: Direction,
    inner: InnerSolver,
    /// Of the neighbourhood (8).
    beta: f64,
    /// (11) and (45) of the last iteration.
    error: f64,
    precision: f64,
}

impl Path {
    async fn start(run: &mut Run<'_, '_>, point: &Point, widening: f64) -> Result<Self, Halt> {
        let mut iterate = start::iterate(run, point, widening).await?;
        let direction = Direction::zero(&run.session.problem, &iterate)?;
        iterate.linearize(point);
        let misfit = iterate.misfit(&run.session.problem, point, &direction, 0.0);
        Ok(Self {
            inner: InnerSolver::new(run, &iterate)?,
            // Section 5.2.5.
            beta: (run.parameters.pf.beta_0 * misfit / iterate.theta()).max(1.0),
            iterate,
            direction,
            error: 1.0,
            precision: f64::INFINITY,
        })
    }

    /// Iterates until the stopping rule holds, or returns false where the path stalls.
    async fn follow(&mut self, run: &mut Run<'_, '_>, point: &mut Point) -> Result<bool, Halt> {
        let (mut residuals, mut thetas) = (Halving::START, Halving::START);
        let mut theta_at_progress = self.iterate.theta();
        loop {
            let (sigma, alpha) = self.step(run, point).await?;
            let (theta, error) = (self.iterate.theta(), self.error);
            let residual = run.record(
                point,
                format_args!(
                    "sigma {sigma:.3e}  alpha {alpha:.3e}  theta {theta:.3e}  err {error:.1e}"
                ),
            )?;
            if run.parameters.pf.log_iterates != 0 && run.stopping.inner_tolerance.is_none() {
                self.iterate.log(run.session, point);
            }
            match run.judge(point, residual, error).await? {
                Verdict::Finished => return Ok(true),
                Verdict::Refreshed => self.direction.clear(),
                Verdict::GoOn => {}
            }
            run.check_bounded(point)?;
            residuals.note(residual);
            thetas.note(theta);
            if residuals.idle == 0 {
                theta_at_progress = theta;
            }
            if alpha == 0.0
                || residuals.idle.min(thetas.idle) >= PATIENCE
                || theta < RUNAWAY * theta_at_progress
                || self.inner.failures >= MOST_FAILURES
            {
                return Ok(false);
            }
        }
    }

    /// Steps 1 to 3 of the algorithm. Returns sigma and alpha.
    async fn step(&mut self, run: &mut Run<'_, '_>, point: &mut Point) -> Result<(f64, f64), Halt> {
        let mut parameters = run.parameters.pf;
        let mut sigma = centering(&parameters, self.iterate.centrality());
        if has_coulomb(run.session) {
            let least =
                coulomb::update_slip_bounds(run, &mut self.iterate, point, &mut self.inner.work)
                    .await?;
            sigma = sigma.max(least.min(parameters.sigma_max));
            parameters.delta = parameters.coulomb_delta;
            // Each new g is a new problem, to which the beta of the first does not apply.
            self.beta = f64::INFINITY;
        }

        self.precision = match parameters.inner_precision {
            "fixed" => parameters.precision.r_tol * run.parameters.epsilon,
            _ => parameters.precision.next(self.error, self.precision),
        };
        self.iterate.linearize(point);
        let target = sigma * self.iterate.theta();
        let (iterate, direction) = (&mut self.iterate, &mut self.direction);
        self.inner
            .solve(run, (iterate, point), (target, self.precision), direction)
            .await?;

        let problem = &run.session.problem;
        let misfit = |alpha| iterate.misfit(problem, point, direction, alpha);
        let alpha =
            steplength::backtrack(&parameters, (sigma, self.beta), iterate, direction, misfit);
        if alpha > 0.0 {
            self.error = iterate.advance(point, direction, alpha);
        }
        Ok((sigma, alpha))
    }
}

/// (46)
fn centering(parameters: &PathFollowing, xi: f64) -> f64 {
    let sigma = parameters.c_sigma * ((1.0 - xi) / xi).powi(3);
    sigma.max(parameters.sigma_min).min(parameters.sigma_max)
}
