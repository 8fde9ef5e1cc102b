//! Proofs that a problem has no solution. Each bounds the size of any solution from below, and
//! passes only where that bound is absurd.

use super::barrier::Friction;
use super::interior::InteriorPoint;
use super::low_rank::LowRank;
use super::spectrum::Spectrum;
use super::zones::Zones;
use crate::error::Error;
use crate::linear::directions::Directions;
use crate::linear::tall::add_combination;
use crate::linear::team::Team;
use crate::linear::vector::dot;
use crate::method::gauge::misses;
use crate::method::session::{Halt, Session};
use crate::problem::law::{Law, length};
use crate::problem::residual::{Point, Problem};
use crate::problem::{Block, blocks, blocks_mut};

/// No solution is smaller than this many times the size that the load suggests.
const ABSURD: f64 = 1e9;

/// The same for forces that merely have to balance a load.
const ABSURD_BALANCE: f64 = 1e6;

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
pub(super) async fn check_unbounded(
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
    check_unbounded(session, &direction, 1.0).await
}

/// Fails if no admissible forces meet the equalities. It takes no product: an interior point
/// looks for the smallest such forces, and where there are none its multipliers prove it.
pub(super) fn check_equalities(session: &mut Session) -> Result<(), Error> {
    if session.problem.rows.is_empty() {
        return Ok(());
    }
    let mut start = session.team_origin()?;
    start.x.copy_from_slice(&session.nearest_to_zero().x);
    // The search is the contact problem with A = I and b = 0.
    let unloaded = session.team_origin()?.x;
    let b = std::mem::replace(&mut session.problem.b, unloaded);
    let (problem, team) = session.problem_and_team();
    let is_infeasible = proves_infeasible(problem, &start, team);
    session.problem.b = b;
    match is_infeasible? {
        true => Err(Error::NoSolution(
            "no admissible contact forces meet the equalities G x = e: friction cannot hold the \
             load, or it pulls the body off"
                .into(),
        )),
        false => Ok(()),
    }
}

fn proves_infeasible(problem: &Problem, start: &Point, team: &mut Team) -> Result<bool, Error> {
    let first_misses = misses(problem, &start.x, team)?;
    let load = dot(&first_misses, &first_misses).sqrt();
    if load == 0.0 {
        return Ok(false);
    }
    let (none, flat) = (Directions::default(), Spectrum::default());
    let mut zones = team.agree(Zones::new(problem.laws.len()))?;
    let (mut scratch, mut work) = (team.agree(problem.origin())?, team.agree(problem.vector())?);
    let outputs = [&mut scratch.x[..], &mut scratch.ax[..]];
    let mut identity = LowRank::new(problem, (&none, &flat), &mut zones, outputs, 1);
    let mut interior = InteriorPoint::new(problem, team)?;
    let [slots] = team.sums([problem.b.len() as f64])?;
    interior.start(
        problem,
        &mut identity,
        (start, load / slots.sqrt()),
        Friction::Associated,
        team,
    )?;
    for _ in 0..60 {
        let step = interior.step(problem, &mut identity, team)?;
        let left = misses(problem, &interior.point.x, team)?;
        if step == 0.0 || dot(&left, &left).sqrt() <= 1e-8 * load {
            break;
        }
        // A solution x has alpha'e = (Q' alpha)'x <= support + excess |x|.
        let multipliers = &interior.point.multipliers;
        work.fill(0.0);
        add_combination(&identity.columns, multipliers, &mut work);
        let mut sums = [0.0; 2];
        for (law, motion) in problem.laws.iter().zip(blocks(&work)) {
            let [support, excess] = support(law, *motion, ABSURD * load);
            sums = [sums[0] + support, sums[1] + excess];
        }
        let [support, excess] = team.sums(sums)?;
        let shortfall = dot(multipliers, &problem.totals) - support;
        let rounding = 1e-12 * (support.abs() + load * dot(multipliers, multipliers).sqrt());
        if team.any(shortfall > rounding + ABSURD_BALANCE * load * excess.sqrt())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The work of a block's admissible forces x on `motion` is at most the first number plus |x|
/// times the root of the second.
fn support(law: &Law, motion: Block, far: f64) -> [f64; 2] {
    let is_free = |j: usize| law.axes[j] == f64::INFINITY || law.axes[j] * law.cohesion > far;
    let [first, second] = [0, 1].map(|j| {
        if is_free(j) {
            0.0
        } else {
            law.axes[j] * motion[j + 1]
        }
    });
    let slip = length(first, second);
    let free_slip: f64 = (0..2)
        .filter(|&j| is_free(j))
        .map(|j| motion[j + 1].powi(2))
        .sum();
    let friction = |normal: f64| {
        if slip > 0.0 {
            law.slip_bound(normal) * slip
        } else {
            0.0
        }
    };
    let pressing = (motion[0] + law.mu * slip).max(0.0);
    if law.lower < -far {
        return [friction(0.0), pressing.max(-motion[0]).powi(2) + free_slip];
    }
    let work = |normal: f64| motion[0] * normal + friction(normal);
    [
        work(law.lower).max(work(law.lower.max(0.0))),
        pressing.powi(2) + free_slip,
    ]
}
