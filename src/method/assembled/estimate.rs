//! The error of forces with an assembled A: the Newton step from them, outside A's null space.

use crate::error::Error;
use crate::linear::vector::{add_scaled, dot};
use crate::method::interior_point::System;
use crate::method::newton_system::sparse::SparseSystem;
use crate::method::rounding::{ERROR_BOUND_MARGIN, NULL_EIGENVALUE};
use crate::method::session::Session;
use crate::method::stop::estimate::gap_error;
use crate::method::stop::residual::relative;
use crate::method::subproblem::proximal_newton::Newton;
use crate::problem::residual::Point;
use crate::storage::collected;

/// The proximal weight under which a direction counts as null.
pub(super) fn null_shift(system: &SparseSystem) -> f64 {
    NULL_EIGENVALUE * system.base.norm().max(system.curvature()) / system.curvature()
}

/// The rounding error of each entry of A x, with a random sign.
pub(super) fn rounding(
    session: &mut Session,
    system: &SparseSystem,
    x: &[f64],
) -> Result<Vec<f64>, Error> {
    let mut errors = session.context().new_vector()?;
    let mut squares = session.context().new_vector()?;
    session.oracle.fill_with_noise(&mut errors, 0);
    for (i, j, value) in system.base.entries() {
        squares[i] += (value * x[j]).powi(2);
    }
    for (error, square) in errors.iter_mut().zip(squares) {
        *error *= 0.5 * f64::EPSILON * square.sqrt();
    }
    Ok(errors)
}

/// The relative error, for one factorization. `probe` is only work space.
pub(super) fn estimate(
    session: &mut Session,
    system: &mut SparseSystem,
    probe: &mut Newton,
    point: &Point,
) -> Result<f64, Error> {
    let (tau, shift) = (system.curvature(), null_shift(system));
    let mut noise = rounding(session, system, &point.x)?;
    probe.restart(&session.problem, point, shift, tau)?;
    let (newton_step, mut part) = (probe.find_step(system)?, session.context().new_vector()?);
    let mut respond = |factor: f64, load: &[f64], response: &mut [f64]| {
        for (entry, load) in response.iter_mut().zip(load) {
            *entry = factor * load;
        }
        system.restrict(response);
        let mut imbalance = vec![0.0; point.multipliers.len()];
        system.solve(response, &mut imbalance, &mut Default::default())
    };
    // shift (A + shift)^-1 keeps only a vector's part in the null space, so this leaves v
    // with the rest, and returns the lengths of both.
    let mut split = |v: &mut [f64], null: &mut [f64], is_load: bool| {
        if is_load {
            respond(tau.recip(), v, null)?;
            v.copy_from_slice(null);
        }
        let mut removed = 0.0;
        for _ in 0..2 {
            respond(shift, v, null)?;
            add_scaled(v, -1.0, null);
            removed += dot(null, null);
        }
        Ok::<_, Error>([dot(v, v).sqrt(), removed.sqrt()])
    };
    let noise_size = dot(&noise, &noise).sqrt();
    let [noise_response, noise_drift] = split(&mut noise, &mut part, true)?;
    let mut step = collected(newton_step.iter().copied(), "the error estimate")?;
    let [_, drift] = split(&mut step, &mut part, false)?;
    // A drift beyond rounding is a conflict between redundant contacts. One of them must open, and
    // the others then yield to that residual as they do to a random one.
    let conflict = (drift - ERROR_BOUND_MARGIN * noise_drift).max(0.0) * shift * tau;
    add_scaled(&mut step, 1.0, &noise);
    add_scaled(&mut step, 1.0, &point.x);
    let size = dot(&point.x, &point.x).sqrt();
    let least_motion = size * relative(noise_size, noise_response);
    let error_in_gaps = session.residual(point)? * session.criterion.scale.unit;
    let motion = dot(&point.ax, &point.ax).sqrt() + tau * size;
    let gaps = gap_error(error_in_gaps, motion, least_motion);
    let change = session.relative_change(&point.x, &step)?;
    Ok(change.max(relative(conflict, least_motion)).max(gaps))
}
