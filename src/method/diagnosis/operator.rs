//! An A that is unsymmetric, indefinite or inexact. Those of real codes are a little of each,
//! which the methods bear.

use crate::error::{Error, Status};
use crate::method::halt::Halt;
use crate::method::session::Session;

/// Beyond this asymmetry A is refused. Published matrices reach 2.5e-3.
const UNSYMMETRIC: f64 = 0.05;
/// A negative curvature beyond this share of the largest is neither rounding nor an inexact product.
pub(crate) const INDEFINITE: f64 = 2e-4;
/// Fresh products may contradict the iteration this often without gain before they are blamed.
pub(crate) const STRIKES: usize = 3;

/// `asymmetry` is |u'A v - v'A u| over the products' size; `place` says where, if that is known.
pub(crate) fn check_symmetry(asymmetry: f64, place: impl FnOnce() -> String) -> Result<(), Error> {
    if asymmetry <= UNSYMMETRIC {
        return Ok(());
    }
    Err(Error::BadOperator(format!(
        "A is unsymmetric{}: u'A v and v'A u differ by {:.0}% of the products' size. If it should be, \
         set the option \"symmetric\" to 0. If not, stickslip_check_operator looks for the cause",
        place(),
        100.0 * asymmetry
    )))
}

/// `curvature` is v'A v / v'v for some v. It may be off by `error`, and A's norm is at least `largest`.
pub(crate) fn check_sign(curvature: f64, largest: f64, error: f64) -> Result<(), Error> {
    match curvature < -INDEFINITE * largest - error {
        true => Err(indefinite("")),
        false => Ok(()),
    }
}

pub(crate) fn indefinite(place: &str) -> Error {
    Error::BadOperator(format!(
        "A is indefinite{place}: v'A v < 0 for some v. Check the sign of the product. If K is \
         indefinite without the contacts' support, see stickslip_set_springs; with springs, the \
         body is unstable"
    ))
}

/// For an A that the host has declared unsymmetric, where a wrong sign is not the likely cause.
pub(crate) fn not_monotone(place: &str) -> Error {
    Error::BadOperator(format!(
        "the symmetric part of A is indefinite{place}: an unsymmetric A must still have v'A v >= 0. \
         Coupled fields, as in thermal contact, can break that. Leave the coupling terms out of K and \
         keep them in f, so that your Newton loop iterates on them"
    ))
}

/// `level` is the least tolerance that the product allows.
pub(crate) fn inexact(level: f64) -> Halt {
    let reason = format!(
        "the accuracy of the product with A is the limit, near a tolerance of {level:.0e}; solve \
         with K more accurately, look for a body that K barely holds, or raise the tolerance"
    );
    Halt::Short(Status::InexactProduct, reason)
}

pub(crate) fn stalled(session: &Session) -> Halt {
    let hint = if !session.oracle.is_direct() {
        "; the body may be unstable, or slide away"
    } else if !session.problem.constraints.is_empty() {
        "; the load may be at the limit of what friction holds"
    } else {
        ""
    };
    let reason = format!("the residual has stopped falling{hint}");
    Halt::Short(Status::Stalled, reason)
}

#[cfg(test)]
mod tests;
