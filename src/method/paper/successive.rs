//! Coulomb friction by the successive approximations (52), each a Tresca problem solved inexactly.

use super::accuracy::{Halving, stalled};
use super::run::Run;
use super::stopping::{Verdict, make_feasible};
use super::{kprgp, nested, pf};
use crate::linear::vector::{add_scaled, dot};
use crate::method::halt::Halt;
use crate::method::recycled::Recycled;
use crate::problem::blocks;
use crate::problem::law::Law;
use crate::problem::laws::Laws;
use crate::problem::residual::Point;
use crate::storage::collected;
use std::mem::replace;

/// After so many approximations without progress, the slip bounds move half as far.
const PATIENCE: u64 = 12;
const LEAST_RELAXATION: f64 = 0.2;

pub(super) async fn solve(
    run: &mut Run<'_, '_>,
    point: &mut Point,
    recycled: &mut Recycled,
) -> Result<(), Halt> {
    let without_mu = |law: &Law| Law { mu: 0.0, ..*law };
    let mut tresca = collected(
        run.session.problem.laws.iter().map(without_mu),
        "the slip bounds",
    )?;
    let mut last = run.session.problem.vector()?;
    let (mut residual, mut precision, mut relaxation) = (run.estimate(point), f64::INFINITY, 1.0);
    let mut progress = Halving::START;
    loop {
        for ((tresca, coulomb), x) in tresca
            .iter_mut()
            .zip(run.session.problem.laws.iter())
            .zip(blocks(&point.x))
        {
            if coulomb.cohesion.is_finite() {
                tresca.cohesion =
                    (1.0 - relaxation) * tresca.cohesion + relaxation * coulomb.slip_bound(x[0]);
            }
        }
        // The bound keeps a long run from asking for more digits than the residual can use.
        precision = run
            .parameters
            .successive
            .next(residual, precision)
            .max(1e-3 * residual.min(1.0));
        last.copy_from_slice(&point.x);

        let held = Laws::new(tresca.len(), |block| tresca[block])?;
        let coulomb = replace(&mut run.session.problem.laws, held);
        run.stopping.inner_tolerance = Some(precision);
        let ending = solve_tresca(run, point, precision, recycled).await;
        run.stopping.inner_tolerance = None;
        run.session.problem.laws = coulomb;

        residual = run.record(point, format_args!("Tresca to {precision:.1e}"))?;
        ending?;
        add_scaled(&mut last, -1.0, &point.x);
        let change = (dot(&last, &last) / dot(&point.x, &point.x)).sqrt();
        if run.judge(point, residual, change).await? == Verdict::Finished {
            return Ok(());
        }
        progress.note(residual);
        if progress.idle as f64 * relaxation >= PATIENCE as f64 {
            run.check_accuracy(point).await?;
            (relaxation, progress) = (0.5 * relaxation, Halving::START);
        }
        if relaxation < LEAST_RELAXATION {
            return Err(stalled("the successive approximations do not contract"));
        }
    }
}

async fn solve_tresca(
    run: &mut Run<'_, '_>,
    point: &mut Point,
    precision: f64,
    recycled: &mut Recycled,
) -> Result<(), Halt> {
    let method = run.session.job.settings.method;
    if method == "auto" {
        return nested::solve(run, point, precision, recycled).await;
    }
    make_feasible(run.session, point).await?;
    match method {
        "kprgp" => kprgp::solve(run, point).await,
        _ => pf::solve(run, point).await,
    }
}
