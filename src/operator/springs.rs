//! A host whose K includes springs may give a diagonal with them or without. The solver needs that
//! of the problem without, or stiff springs would make their rows seem far stiffer than they are.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::storage::collected;

const PURPOSE: &str = "the diagonal";

/// Springs of the very size of an entry leave less than this share of it, by rounding alone. They
/// are what a host takes from a diagonal without springs.
const LEAST_LEFT: f64 = 1e-9;

/// Where springs make up less than this share of every entry, it matters little what was meant.
const DOMINANT: f64 = 0.9;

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
