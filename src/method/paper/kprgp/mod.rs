//! KPRGP, the paper's rival: CG on the free unknowns, a projected step where CG would leave the
//! feasible set, and a projected step on the active ones where they violate the KKT conditions.

mod face;

use super::accuracy::{Halving, stalled};
use super::run::Run;
use super::stopping::{Verdict, make_feasible};

use crate::error::Error;
use crate::linear::cg::Cg;
use crate::linear::communicator::Communicator;

use crate::linear::vector::{add_scaled, dot};
use crate::method::halt::Halt;
use crate::problem::residual::Point;
use face::Face;

/// After so many steps without progress, and at each doubling, the product is checked.
const SUSPICION: u64 = 128;

pub(super) async fn solve(run: &mut Run<'_, '_>, point: &mut Point) -> Result<(), Halt> {
    let mut state = State {
        face: Face::new(&run.session.problem)?,
        cg: Cg::new(point.x.len())?,
        is_conjugate: false,
        step: run.session.problem.origin()?,
        stride: 0.0,
    };
    // The contact zone may move by one contact for each run of CG.
    let patience = 2000 + 20 * point.x.len() as u64;
    let mut progress = Halving::START;
    loop {
        let fixed = run.fixed_step().await?;
        let (free, active) = state.face.update(&run.session.problem, point, fixed);
        let (kind, square) = if active <= run.parameters.kprgp.gamma * free {
            state.descend(run, point, fixed).await?
        } else {
            ("proportioning", state.proportion(run, point, fixed).await?)
        };

        let residual = run.record(point, format_args!("{kind}"))?;
        let change = (square / dot(&point.x, &point.x)).sqrt();
        match run.judge(point, residual, change).await? {
            Verdict::Finished => return Ok(()),
            Verdict::Refreshed => state.is_conjugate = false,
            Verdict::GoOn => {}
        }
        run.check_bounded(point)?;
        progress.note(residual);
        if progress.idle >= SUSPICION && progress.idle.is_power_of_two() {
            // On a copy, since a fresh A x would cost CG its conjugacy.
            state.step.copy_from(point);
            run.check_accuracy(&mut state.step).await?;
        }
        if progress.idle >= patience {
            return Err(stalled("KPRGP makes no more progress"));
        }
    }
}

struct State {
    face: Face,
    cg: Cg,
    /// Whether the last step was one of CG.
    is_conjugate: bool,
    step: Point,
    /// The inverse of the curvature that the last proportioning step met.
    stride: f64,
}

impl State {
    /// A step of CG on the free unknowns, or an expansion. Returns which, and its squared length.
    async fn descend(
        &mut self,
        run: &mut Run<'_, '_>,
        point: &mut Point,
        fixed: f64,
    ) -> Result<(&'static str, f64), Halt> {
        let (cg, face) = (&mut self.cg, &self.face);
        face.free_descent(&run.session.problem, point, &mut cg.residual);
        match self.is_conjugate {
            true => cg.advance(0.0, unchanged, run.session.comm())?,
            false => cg.restart(unchanged, run.session.comm())?,
        }
        let (square, curvature) = run.multiply(&cg.direction, &mut cg.image).await?;
        let best = cg.best_length(curvature).unwrap_or(0.0);
        let longest = face::longest_step(&run.session.problem, &point.x, &cg.direction);
        let length = best.min(longest);
        add_scaled(&mut point.x, length, &cg.direction);
        add_scaled(&mut point.ax, length, &cg.image);
        self.is_conjugate = 0.0 < best && best < longest;
        if self.is_conjugate {
            return Ok(("conjugate gradient", length * length * square));
        }
        face.project_step(&run.session.problem, point, (true, fixed), &mut self.step.x);
        let projected = run.move_by(point, &mut self.step).await?;
        make_feasible(run.session, point).await?;
        Ok(("expansion", length * length * square + projected))
    }

    /// A projected gradient step on the active unknowns. Returns its squared length.
    async fn proportion(
        &mut self,
        run: &mut Run<'_, '_>,
        point: &mut Point,
        fixed: f64,
    ) -> Result<f64, Halt> {
        let stride = match run.parameters.kprgp.proportioning {
            "fixed" => fixed,
            _ => self.stride.max(fixed),
        };
        let step = &mut self.step;
        let slope =
            self.face
                .project_step(&run.session.problem, point, (false, stride), &mut step.x);
        let (square, curvature) = run.multiply(&step.x, &mut step.ax).await?;
        // The whole step keeps sliding forces on their circles, so it is taken if it descends.
        let length = if curvature <= 1.95 * slope {
            1.0
        } else {
            slope / curvature
        };
        add_scaled(&mut point.x, length, &step.x);
        add_scaled(&mut point.ax, length, &step.ax);
        make_feasible(run.session, point).await?;
        (self.stride, self.is_conjugate) = (square / curvature, false);
        Ok(length * length * square)
    }
}

/// CG's preconditioner: the unknowns are scaled by the diagonal already.
fn unchanged(residual: &[f64], result: &mut [f64], _: &mut Communicator) -> Result<(), Error> {
    result.copy_from_slice(residual);
    Ok(())
}
