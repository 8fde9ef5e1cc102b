//! Proves that a problem is unbounded, by a ray of forces that b drives and on which A is zero.

use crate::error::Error;
use crate::linear::cg::Cg;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::halt::Halt;
use crate::method::interior_point::REMOTE;
use crate::method::rounding::GAP_ROUNDING;
use crate::method::session::Session;
use crate::problem::law::Law;
use crate::problem::residual::Point;
use crate::problem::{Block, blocks, blocks_mut};

/// Forces are tested for a ray each time that they have grown by this factor.
pub(crate) const RUNAWAY: f64 = 100.0;
/// Entries under this share of the largest are the bounded part of forces that run away.
const RAY_SHARE: f64 = 1e-4;
/// The most products for the search of a ray.
const RAY_PRODUCTS: usize = 30;
/// |A ray| under this share of |A| |ray| is zero. Anything more may be a very heavy body.
const NULL_RAY: f64 = 4e-15;

/// The part of a direction along which a block's force can grow beyond `far`, meeting no bound.
fn unbounded_part(law: &Law, direction: Block, far: f64) -> Block {
    let is_free = |j: usize| law.axes[j - 1] * law.cohesion > far;
    let tangent = |j: usize| if is_free(j) { direction[j] } else { 0.0 };
    let normal = match law.lower < -far {
        true => direction[0],
        false => direction[0].max(0.0),
    };
    [normal, tangent(1), tangent(2)]
}

/// Fails if forces can grow for ever along the largest part of `direction`.
pub(crate) async fn check(session: &mut Session<'_>, direction: &[f64]) -> Result<(), Halt> {
    // With springs the products are not those of A.
    if !session.oracle.is_direct() {
        return Ok(());
    }
    let far = REMOTE * session.criterion.scale.first_error();
    let mut ray = session.context().new_point()?;
    ray.x.copy_from_slice(direction);
    // What is small beside the largest entry is the bounded part of the forces.
    if !trim(session, &mut ray.x, far)? {
        return Ok(());
    }
    let largest = refine(session, &mut ray).await?;
    if !trim(session, &mut ray.x, far)? {
        return Ok(());
    }
    session.multiply(&ray.x, &mut ray.ax).await?;
    let first_error = session.criterion.scale.first_error() * session.criterion.scale.factor();
    let (problem, comm) = (&session.problem, &mut session.hooks.comm);
    let mut sums = vec![
        dot(&ray.x, &problem.b),
        dot(&ray.x, &ray.x),
        dot(&ray.ax, &ray.ax),
    ];
    sums.extend(problem.constraints.times(&ray.x));
    comm.sum(&mut sums)?;
    // A solution x has ray'(A x - b - Q' alpha) >= 0, so A or Q must resist what b drives.
    let resistance = sums[2].sqrt() / largest + dot(&sums[3..], &sums[3..]).sqrt();
    if sums[0] <= GAP_ROUNDING * first_error || resistance > NULL_RAY * sums[1].sqrt() {
        return Ok(());
    }
    let job = &session.job;
    let owner = match ray.x.iter().position(|entry| entry.abs() == 1.0) {
        Some(slot) => job.contacts.shape.describe(slot, job.settings.base()),
        None => "a contact of another rank".into(),
    };
    Err(Error::NoSolution(format!(
        "the problem is unbounded: b drives the force of {owner} to grow, and A does not resist. \
         Is it on a clamped node, or at odds with another contact?"
    ))
    .into())
}

/// Whether a step drives redundant contacts against each other, as two walls do that squeeze a node.
/// No node feels those forces, so a slight overlap can pass every measure of the error.
pub(crate) fn is_conflict(session: &mut Session, step: &mut [f64]) -> Result<bool, Error> {
    let first_error = session.criterion.scale.first_error();
    if !trim(session, step, REMOTE * first_error)? {
        return Ok(false);
    }
    let loads = session
        .problem
        .coupling
        .iter()
        .flat_map(|b| (0..b.dofs()).map(|dof| b.load(step, dof).powi(2)));
    let [load, drive] = session
        .hooks
        .comm
        .sums([loads.sum(), dot(step, &session.problem.b)])?;
    Ok(load.sqrt() <= RAY_SHARE && drive > GAP_ROUNDING * first_error)
}

/// Keeps what can grow without bound and is not small beside the largest entry, which becomes 1.
/// False if nothing is left.
fn trim(session: &mut Session, ray: &mut [f64], far: f64) -> Result<bool, Error> {
    let laws = &session.problem.laws;
    debug_assert_eq!(ray.len(), 3 * laws.len(), "one law for each block");
    for (block, law) in blocks_mut(ray).iter_mut().zip(laws.iter()) {
        *block = unbounded_part(law, *block, far);
    }
    let local = ray.iter().fold(0.0, |most, entry| entry.abs().max(most));
    let [largest] = session.comm().maxima([local])?;
    for entry in ray {
        let is_large = entry.abs() > RAY_SHARE * largest;
        *entry = if is_large { *entry / largest } else { 0.0 };
    }
    Ok(largest.is_normal())
}

/// CG on A x = 0, over the ray's nonzero entries, leaves the ray's part in A's null space.
/// Returns a lower bound on A's norm.
async fn refine(session: &mut Session<'_>, ray: &mut Point) -> Result<f64, Halt> {
    let mut largest = session.criterion.scale.factor();
    let mut cg = session.comm().agree(Cg::new(ray.x.len()))?;
    session.multiply(&ray.x, &mut cg.residual).await?;
    scale(&mut cg.residual, -1.0);
    let support = &mut ray.ax;
    for (mask, &entry) in support.iter_mut().zip(&ray.x) {
        *mask = f64::from(entry != 0.0);
    }
    let restrict = |r: &[f64], z: &mut [f64], _: &mut Communicator| {
        for ((z, r), mask) in z.iter_mut().zip(r).zip(&*support) {
            *z = mask * r;
        }
        Ok(())
    };
    cg.restart(restrict, session.comm())?;
    for _ in 0..RAY_PRODUCTS {
        if cg.fit().sqrt() <= 0.1 * NULL_RAY * largest {
            break;
        }
        session.multiply(&cg.direction, &mut cg.image).await?;
        let squares = [&cg.image, &cg.direction].map(|v| dot(v, v));
        let [image, direction] = session.comm().sums(squares)?;
        largest = largest.max((image / direction).sqrt());
        let Some(length) = cg.best_length(cg.curvature(session.comm())?) else {
            break;
        };
        add_scaled(&mut ray.x, length, &cg.direction);
        cg.advance(length, restrict, session.comm())?;
    }
    Ok(largest)
}

/// Tests the unknowns whose diagonal entry is zero, as at a clamped node.
pub(crate) async fn check_zero_rows(session: &mut Session<'_>) -> Result<(), Halt> {
    let problem = &session.problem;
    let far = REMOTE * session.criterion.scale.first_error();
    let push = |&slot: &usize| {
        let part = unbounded_part(&problem.laws[slot / 3], blocks(&problem.b)[slot / 3], far);
        (part[slot % 3] != 0.0).then_some((slot, part[slot % 3]))
    };
    let driven = session.oracle.scaling().zero_rows.iter().find_map(push);
    if !session.comm().any(driven.is_some())? {
        return Ok(());
    }
    let mut direction = session.context().new_vector()?;
    if let Some((slot, push)) = driven {
        direction[slot] = push;
    }
    check(session, &direction).await
}

#[cfg(test)]
mod tests;
