//! What turns PF into PFC: the slip bounds follow the normal forces at each iteration.
//!
//! The paper adds the change in g to z, which can make z negative. Here each disk is stretched
//! with all that lies in it: x_t by g_new / g_old, z by the square of that, and nu by the inverse
//! square. Every nu z stays as it is, and with that theta and the distance from the boundary.

use super::iterate::Iterate;
use crate::method::halt::Halt;
use crate::method::paper::run::Run;
use crate::problem::residual::Point;

/// While the energy of the stretch exceeds this share of theta, theta falls only slowly.
const LAG: f64 = 0.01;

/// Takes one product. Returns the least sigma that keeps theta from running ahead of g, which
/// would pin the iterate to the boundary of disks that are still moving.
pub(super) async fn update_slip_bounds(
    run: &mut Run<'_, '_>,
    iterate: &mut Iterate,
    point: &mut Point,
    stretch: &mut Point,
) -> Result<f64, Halt> {
    let theta = iterate.theta();
    stretch.x.fill(0.0);
    let mut bound = (usize::MAX, 0.0);
    for c in &mut iterate.constraints {
        let (contact, law) = (c.slot / 3, &run.session.problem.laws[c.slot / 3]);
        if !c.is_disk {
            bound = (contact, c.limit + c.z * c.unit);
            continue;
        }
        // A disk needs an interior. The slack is positive where x_n, not yet feasible, is not.
        let normal = match bound {
            (owner, normal) if owner == contact && law.lower >= 0.0 => normal,
            _ if iterate.moves[3 * contact] => point.x[3 * contact].max(theta * iterate.force),
            _ => point.x[3 * contact],
        };
        let ratio = law.slip_bound(normal) / c.limit;
        (c.limit, c.unit) = (ratio * c.limit, ratio * ratio * c.unit);
        (c.slot..c.slot + 2).for_each(|slot| stretch.x[slot] = (ratio - 1.0) * point.x[slot]);
    }
    let energy = run.typical * run.move_by(point, stretch).await?;
    let all_products = theta * iterate.constraints.len() as f64 * iterate.force * iterate.motion;
    Ok(if energy > 0.0 {
        energy / (LAG * all_products)
    } else {
        0.0
    })
}
