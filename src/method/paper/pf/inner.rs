//! The inner solver of section 5.1: preconditioned CG, started from the previous direction.

use super::iterate::{Direction, Iterate};
use super::newton::Newton;
use crate::error::Error;
use crate::linear::cg::Cg;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::halt::Halt;
use crate::method::paper::run::Run;
use crate::problem::residual::Point;
use crate::storage::filled;

/// (45) goes on shrinking, but rounding leaves nothing to gain below this.
const FINEST: f64 = 1e-14;

pub(super) struct InnerSolver {
    cg: Cg,
    solution: Vec<f64>,
    /// Free between two solves.
    pub work: Point,
    /// How many solves ran out of iterations.
    pub failures: u32,
}

impl InnerSolver {
    pub fn new(run: &Run, iterate: &Iterate) -> Result<Self, Error> {
        let length = match run.session.job.settings.method {
            "pf-augmented" => iterate.moves.len() + iterate.constraints.len(),
            _ => iterate.moves.len(),
        };
        Ok(Self {
            cg: Cg::new(length)?,
            solution: filled(length, 0.0, "the Newton direction")?,
            work: run.session.problem.origin()?,
            failures: 0,
        })
    }

    /// Solves (9) with sigma * theta = `target`. The direction's A x costs no extra product.
    pub async fn solve(
        &mut self,
        run: &mut Run<'_, '_>,
        (iterate, point): (&Iterate, &Point),
        (target, precision): (f64, f64),
        direction: &mut Direction,
    ) -> Result<(), Halt> {
        let (cg, solution, product) = (&mut self.cg, &mut self.solution, &mut self.work.ax);
        let (slots, factor) = (point.x.len(), iterate.force / iterate.motion);
        let newton = Newton {
            iterate,
            target,
            diagonal: factor * run.typical,
        };
        let precondition = |residual: &[f64], result: &mut [f64], _: &mut Communicator| {
            newton.precondition(residual, result);
            Ok(())
        };

        newton.right_side(&run.session.problem, point, &mut cg.residual);
        let goal = precision.max(FINEST) * newton.size(&cg.residual);
        newton.start(&direction.x, solution);
        cg.image[..slots].copy_from_slice(&direction.ax);
        newton.complete_product(solution, &mut cg.image);
        add_scaled(&mut cg.residual, -1.0, &cg.image);
        cg.restart(precondition, run.session.comm())?;

        // Exact arithmetic would need at most one iteration for each unknown.
        let mut remaining = 100 + 3 * slots;
        while cg.norm() > goal && remaining > 0 {
            let (_, curvature) = run.multiply(&cg.direction[..slots], product).await?;
            let raised = factor * (curvature - dot(&cg.direction[..slots], product));
            scale(product, factor);
            cg.image[..slots].copy_from_slice(product);
            newton.complete_product(&cg.direction, &mut cg.image);
            let curvature = cg.curvature(run.session.comm())? + raised;
            let Some(length) = cg.best_length(curvature).filter(|&length| length > 0.0) else {
                break;
            };
            add_scaled(solution, length, &cg.direction);
            add_scaled(&mut direction.ax, length, product);
            // A step this long is along a null vector of A, where CG has nothing more to find.
            if length > 1e13 {
                break;
            }
            cg.advance(length, precondition, run.session.comm())?;
            remaining -= 1;
        }
        self.failures += u32::from(remaining == 0);
        newton.expand(solution, direction);
        Ok(())
    }
}
