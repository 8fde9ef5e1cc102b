//! After a stall, the search for a proof that the problem has no solution.

use super::run::{Run, unchanged};
use crate::error::Error;
use crate::linear::cg::Cg;
use crate::linear::vector::{add_scaled, dot};
use crate::method::session::Halt;
use crate::problem::blocks_mut;
use crate::problem::residual::Point;

/// Curvature below this share of the typical one is none.
const FLAT: f64 = 1e-13;

/// A ray's work must be this share of the loads' size, so that rounding cannot explain it.
const DRIVEN: f64 = 1e-4;

const MOST_PRODUCTS: usize = 300;

/// Fails if the last forces contain a ray: a direction that no constraint blocks, that A does not
/// resist, and along which b does work.
pub(super) async fn check(run: &mut Run<'_, '_>, last: &Point) -> Result<(), Halt> {
    let mut ray = run.session.problem.origin()?;
    ray.x.copy_from_slice(&last.x);
    keep_unblocked(run, &mut ray.x);
    if !dot(&ray.x, &ray.x).is_normal() {
        return Ok(());
    }
    remove_resisted(run, &mut ray).await?;
    keep_unblocked(run, &mut ray.x);
    let (square, _) = run.multiply(&ray.x, &mut ray.ax).await?;
    let loads = run.session.gauge.first_error() * run.session.gauge.factor();
    let is_flat = dot(&ray.x, &ray.ax) < FLAT * run.typical * square;
    if !(is_flat && dot(&ray.x, &run.session.problem.b) > DRIVEN * loads * square.sqrt()) {
        return Ok(());
    }
    let slot = (0..ray.x.len()).max_by(|&i, &j| ray.x[i].abs().total_cmp(&ray.x[j].abs()));
    let job = &run.session.job;
    Err(Halt::Failed(Error::NoSolution(format!(
        "the problem is unbounded: b drives forces that A does not resist, most of all at {}",
        job.contacts
            .shape
            .describe(slot.unwrap_or(0), job.settings.base())
    ))))
}

fn keep_unblocked(run: &Run, ray: &mut [f64]) {
    for (ray, law) in blocks_mut(ray).iter_mut().zip(&run.session.problem.laws) {
        if law.lower.is_finite() {
            ray[0] = ray[0].max(0.0);
        }
        if law.cohesion.is_finite() {
            ray[1..].fill(0.0);
        }
    }
}

/// CG on A d = 0 over the ray's nonzero entries, which leaves its part in the null space.
async fn remove_resisted(run: &mut Run<'_, '_>, ray: &mut Point) -> Result<(), Halt> {
    let mut cg = Cg::new(ray.x.len())?;
    let restrict = |vector: &mut [f64], ray: &[f64]| {
        for (entry, _) in vector.iter_mut().zip(ray).filter(|(_, ray)| **ray == 0.0) {
            *entry = 0.0;
        }
    };
    let (square, _) = run.multiply(&ray.x, &mut ray.ax).await?;
    add_scaled(&mut cg.residual, -1.0, &ray.ax);
    restrict(&mut cg.residual, &ray.x);
    cg.restart(unchanged, run.session.team())?;
    for _ in 0..MOST_PRODUCTS {
        if cg.norm() <= FLAT * run.largest * square.sqrt() {
            break;
        }
        let (_, curvature) = run.multiply(&cg.direction, &mut cg.image).await?;
        let Some(length) = cg.best_length(curvature) else {
            break;
        };
        restrict(&mut cg.image, &ray.x);
        add_scaled(&mut ray.x, length, &cg.direction);
        cg.advance(length, unchanged, run.session.team())?;
    }
    Ok(())
}
