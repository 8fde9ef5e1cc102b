//! The error of forces with an assembled A: the Newton step from them, outside A's null space.

use super::newton::Newton;
use crate::error::Error;
use crate::linear::vector::add_scaled;
use crate::method::interior_point::System;
use crate::method::newton_system::sparse::SparseSystem;
use crate::method::session::Session;
use crate::method::thresholds::NULL_EIGENVALUE;
use crate::problem::residual::Point;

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
    let (mut errors, mut squares) = (session.new_vector()?, session.new_vector()?);
    session.fill_with_noise(&mut errors, 0);
    system
        .base
        .entries()
        .for_each(|(i, j, value)| squares[i] += (value * x[j]).powi(2));
    errors
        .iter_mut()
        .zip(squares)
        .for_each(|(error, square)| *error *= 0.5 * f64::EPSILON * square.sqrt());
    Ok(errors)
}

/// The relative error, for one factorization. `probe` is only work space.
pub(super) fn estimate(
    session: &mut Session,
    system: &mut SparseSystem,
    probe: &mut Newton,
    point: &Point,
) -> Result<f64, Error> {
    let (theta, shift) = (system.curvature(), null_shift(system));
    let mut step = rounding(session, system, &point.x)?;
    probe.restart(&session.problem, point, shift, theta)?;
    let (newton_step, mut part) = (probe.find_step(system)?, session.new_vector()?);
    let mut respond = |factor: f64, load: &[f64], response: &mut [f64]| {
        response
            .iter_mut()
            .zip(load)
            .for_each(|(entry, load)| *entry = factor * load);
        system.restrict(response);
        system.solve(
            response,
            &mut vec![0.0; point.multipliers.len()],
            &mut Default::default(),
        )
    };
    respond(theta.recip(), &step, &mut part)?;
    step.copy_from_slice(newton_step);
    add_scaled(&mut step, 1.0, &part);
    // shift (A + shift)^-1 keeps only a vector's part in the null space.
    for _ in 0..2 {
        respond(shift, &step, &mut part)?;
        add_scaled(&mut step, -1.0, &part);
    }
    add_scaled(&mut step, 1.0, &point.x);
    session.relative_change(&point.x, &step)
}
