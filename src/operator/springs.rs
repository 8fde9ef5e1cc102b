//! Springs at the contacts: how stiff they should be, and how they are taken out of a diagonal.
//!
//! A host whose K includes springs may give a diagonal with them or without. The solver needs that
//! of the problem without, or stiff springs would make their rows seem far stiffer than they are.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::problem::rows::{contact_squares, row_squares};
use crate::problem::shape::Shape;
use crate::storage::collected;

const PURPOSE: &str = "the diagonal";

/// Springs of the very size of an entry leave less than this share of it, by rounding alone. They
/// are what a host takes from a diagonal without springs.
const LEAST_LEFT: f64 = 1e-9;

/// Where springs make up less than this share of every entry, it matters little what was meant.
const DOMINANT: f64 = 0.9;

/// Springs of this share of K's own stiffness hold a loose body, and cost few products.
pub(crate) const WEAK: f64 = 1e-6;

/// A row whose square is under this share of its contact's points mostly along fixed dofs. Lever arms
/// make rows differ by less.
const SHORT_ROW: f64 = 1e-2;

/// K's own stiffness on each row, from an approximation of diag(A). A short row, as on a plane of
/// symmetry, holds only the tilt of its frame. It gets the spring that a whole row would.
pub(crate) fn own_stiffness(
    diagonal: &[f64],
    b: Option<&Matrix>,
    shape: Shape,
) -> Result<Vec<f64>, Error> {
    let inverse = |&entry: &f64| if entry > 0.0 { entry.recip() } else { 0.0 };
    let mut springs = collected(diagonal.iter().map(inverse), PURPOSE)?;
    if let Some(b) = b {
        let squares = row_squares(b)?.into_iter().zip(contact_squares(b, shape)?);
        for (spring, (own, largest)) in springs.iter_mut().zip(squares) {
            *spring *= (own / (SHORT_ROW * largest)).min(1.0);
        }
    }
    Ok(springs)
}

/// Force over slip, up to K's `own` stiffness. It is never zero, or a loose body without friction would
/// be free to slide.
pub(crate) fn sliding_spring(own: f64, force: f64, slip: f64) -> f64 {
    let secant = if force > 0.0 { force / slip } else { 0.0 };
    secant.max(WEAK * own).min(own)
}

/// A contact that gives way supports K no more stiffly than that.
pub(crate) fn soften(springs: &mut [f64], compliance: Option<&[f64]>) {
    for (spring, compliance) in springs.iter_mut().zip(compliance.into_iter().flatten()) {
        *spring = spring.min(compliance.abs().recip());
    }
}

/// Takes the springs out of an approximation of diag(A), if they can be in it.
pub(crate) fn take_from_compliances(diagonal: &mut [f64], springs: &[f64]) {
    let share = diagonal
        .iter()
        .zip(springs)
        .map(|(entry, spring)| entry * spring)
        .fold(0.0, f64::max);
    if (DOMINANT..1.0 - LEAST_LEFT).contains(&share) {
        diagonal
            .iter_mut()
            .zip(springs)
            .for_each(|(entry, spring)| *entry /= 1.0 - *entry * spring);
    }
}

/// diag(K) without the springs, if they can be in it and it then looks more like its other entries.
pub(crate) fn take_from_stiffnesses(
    diagonal: &[f64],
    b: &Matrix,
    springs: &[f64],
) -> Result<Option<Vec<f64>>, Error> {
    let mut left = collected(diagonal.iter().copied(), PURPOSE)?;
    b.entries()
        .filter(|entry| diagonal[entry.1] > 0.0)
        .for_each(|(row, dof, value)| left[dof] -= springs[row] * value * value);
    let both = || {
        diagonal
            .iter()
            .zip(&left)
            .filter(|(whole, _)| **whole > 0.0)
    };
    let least = both().map(|(whole, left)| left / whole).fold(1.0, f64::min);
    if !(LEAST_LEFT..1.0 - DOMINANT).contains(&least) {
        return Ok(None);
    }
    // Mean logarithms: of the entries without springs, and of the others with and without them.
    let mean = |has_spring: bool, pick: fn((&f64, &f64)) -> f64| {
        let entries = both().filter(|(whole, left)| (whole != left) == has_spring);
        let (sum, count) = entries.fold((0.0, 0.0), |(sum, count), entry| {
            (sum + pick(entry).ln(), count + 1.0)
        });
        sum / count
    };
    let others = mean(false, |entry| *entry.0);
    let is_unlike = (mean(true, |entry| *entry.1) - others).abs()
        > (mean(true, |entry| *entry.0) - others).abs();
    Ok(Some(left).filter(|_| !is_unlike))
}
