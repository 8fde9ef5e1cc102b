//! Proves that a problem is unbounded, by a ray along which any solution would be absurdly large.

use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::session::{Halt, Session};
use crate::problem::law::Law;
use crate::problem::{Block, blocks, blocks_mut};

/// No solution is smaller than this many times the size that the load suggests.
const ABSURD: f64 = 1e9;

/// The part of a direction along which a block's force can grow beyond `far`, meeting no bound.
fn unbounded_part(law: &Law, direction: Block, far: f64) -> Block {
    let tangent = |j: usize| {
        if law.axes[j - 1] * law.cohesion > far {
            direction[j]
        } else {
            0.0
        }
    };
    let normal = if law.lower < -far {
        direction[0]
    } else {
        direction[0].max(0.0)
    };
    [normal, tangent(1), tangent(2)]
}

/// Fails if forces can grow for ever along part of `direction`. That test takes one product.
pub(super) async fn check(
    session: &mut Session<'_>,
    direction: &[f64],
    theta: f64,
) -> Result<(), Halt> {
    let scale = session.gauge.first_error() * (session.gauge.factor() / theta).max(1.0);
    let mut ray = session.team_origin()?;
    for ((part, law), whole) in blocks_mut(&mut ray.x)
        .iter_mut()
        .zip(&session.problem.laws)
        .zip(blocks(direction))
    {
        *part = unbounded_part(law, *whole, ABSURD * scale);
    }
    let local = ray.x.iter().fold(0.0, |most, entry| entry.abs().max(most));
    let [largest] = session.team().maxima([local])?;
    if !largest.is_normal() {
        return Ok(());
    }
    // What is small beside the largest entry is the bounded part of the forces.
    for entry in &mut ray.x {
        *entry = if entry.abs() > 1e-6 * largest {
            *entry / largest
        } else {
            0.0
        };
    }
    session.multiply(&ray.x, &mut ray.ax).await?;
    let (problem, team) = session.problem_and_team();
    let mut sums = vec![dot(&ray.x, &problem.b), dot(&ray.ax, &ray.ax)];
    sums.extend(problem.rows.iter().map(|row| dot(row, &ray.x)));
    team.sum(&mut sums)?;
    // A solution x has ray'(A x - b - Q' alpha) >= 0, and alpha is of the order of theta x.
    let resistance = sums[1].sqrt() + theta * dot(&sums[2..], &sums[2..]).sqrt();
    if sums[0] <= ABSURD * scale * resistance {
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

/// Tests the unknowns whose diagonal entry is zero, as at a clamped node.
pub(super) async fn check_zero_rows(session: &mut Session<'_>) -> Result<(), Halt> {
    let (job, problem) = (&session.job, &session.problem);
    let Some(diagonal) = &job.diagonal else {
        return Ok(());
    };
    let far = ABSURD * session.gauge.first_error();
    let least = session.tolerance() * 1e-6 * session.gauge.first_error();
    let mut driven = Vec::new();
    job.contacts.shape.for_each_unknown(|index, slot| {
        if diagonal[index] == 0.0 && driven.is_empty() {
            let push = unbounded_part(&problem.laws[slot / 3], blocks(&problem.b)[slot / 3], far)
                [slot % 3];
            driven.extend((push.abs() > least).then_some((slot, push)));
        }
    });
    if !session.team().any(!driven.is_empty())? {
        return Ok(());
    }
    let mut direction = session.team_origin()?.x;
    driven
        .into_iter()
        .for_each(|(slot, push)| direction[slot] = push);
    check(session, &direction, 1.0).await
}
