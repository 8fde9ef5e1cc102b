//! The backtracking of section 5.2.3.

use super::iterate::{Direction, Iterate};
use crate::method::paper_settings::PathFollowing;

/// A step that must be shorter than this is not worth taking.
const SHORTEST: f64 = 1e-12;

/// Bounds the work where a factor rho is close to 1.
const MOST_TRIALS: usize = 10_000;

/// The first alpha that satisfies (13) to (17), or zero. `misfit` gives the larger of the norms
/// in (16) and (17).
pub(super) fn backtrack(
    parameters: &PathFollowing,
    (sigma, beta): (f64, f64),
    iterate: &Iterate,
    direction: &Direction,
    misfit: impl Fn(f64) -> f64,
) -> f64 {
    let pairs = || {
        iterate
            .constraints
            .iter()
            .zip(direction.nu.iter().zip(&direction.z))
    };
    if !misfit(1.0).is_finite() {
        return 0.0;
    } else if iterate.constraints.is_empty() {
        return 1.0;
    }
    // (47)
    let fastest = pairs().fold(0.0_f64, |most, (c, (nu, z))| {
        most.max(-nu / c.nu).max(-z / c.z)
    });
    let mut alpha = (parameters.delta / fastest.abs()).min(1.0);
    let first_theta = iterate.theta();
    // A cut for a later condition can break an earlier one, so each trial tests them all.
    for _ in 0..MOST_TRIALS {
        let products = pairs().map(|(c, (nu, z))| (c.nu + alpha * nu) * (c.z + alpha * z));
        let (least, sum) = products.fold((f64::INFINITY, 0.0), |(least, sum), product| {
            (least.min(product), sum + product)
        });
        let theta = sum / iterate.constraints.len() as f64;
        alpha *= if alpha < SHORTEST {
            break;
        } else if least < parameters.gamma * theta {
            parameters.rho[0]
        } else if theta > (1.0 - alpha * parameters.omega * (1.0 - sigma)) * first_theta {
            parameters.rho[1]
        } else if beta.is_finite() && misfit(alpha) > beta * theta {
            parameters.rho[2]
        } else {
            return alpha;
        };
    }
    0.0
}
