//! What the rows of B say by themselves: each contact's size, and the dofs that act as a rigid tool.

use super::shape::Shape;
use crate::error::Error;
use crate::matrix::Matrix;
use crate::storage::{collected, filled};

const PURPOSE: &str = "the contact matrix";

/// A dof in this many times the rows that its neighbour in a row has is shared, as a tool's is.
const SHARED: usize = 4;
/// Shared dofs that make a row this many times softer put the rest of it under the proximal terms of the
/// bodies' model. Up to there, that model is worth its fewer products.
const DOMINANT: f64 = 1e6;
/// Rows whose other dofs have squared weights under this share of the largest show no tool: with so faint
/// a remainder, any dof would dominate.
const FAINT: f64 = 1e-4;
/// Each dof of a tool costs about a product. Beyond those of eight tools, they are a coarse soft body's.
const MOST_TOOL_DOFS: usize = 48;
/// A dof in d rows puts d^2 entries into B diag(K)^-1 B', which is of no use if it is nearly full.
pub(super) const MOST_USES: usize = 400;
/// A dof this many times stiffer than another of its row is one that a penalty fixes.
pub(crate) const PENALTY: f64 = 1e12;

/// Each row's squared length.
pub(crate) fn row_squares(b: &Matrix) -> Result<Vec<f64>, Error> {
    let square = |row| b.row(row).map(|entry| entry.1 * entry.1).sum();
    collected((0..b.rows()).map(square), PURPOSE)
}

/// For each row, the largest of those in its contact. Scaling a contact's rows only changes its units.
pub(crate) fn contact_squares(b: &Matrix, shape: Shape) -> Result<Vec<f64>, Error> {
    let mut squares = row_squares(b)?;
    for contact in 0..shape.contacts {
        let rows = (0..shape.dimension).map(|j| shape.index(contact, j));
        let largest = rows.clone().map(|row| squares[row]).fold(0.0, f64::max);
        rows.for_each(|row| squares[row] = largest);
    }
    Ok(squares)
}

/// The diagonal of B diag(K)^-1 B'. A zero in diag(K) is how some codes mark a fixed dof.
pub(crate) fn contact_diagonal(b: &Matrix, stiffness: &[f64]) -> Result<Vec<f64>, Error> {
    let term = |(dof, value): (usize, f64)| match stiffness[dof] {
        0.0 => 0.0,
        stiffness => value / stiffness.abs() * value,
    };
    collected((0..b.rows()).map(|row| b.row(row).map(term).sum()), PURPOSE)
}

/// diag(K) with zeros at the dofs of rigid tools, if there are any. A few dofs that move many contacts
/// give A a few large eigenvalues, as a weak support does. Its small ones come from the other dofs.
pub(crate) fn without_tools(b: &Matrix, stiffness: &[f64]) -> Result<Option<Vec<f64>>, Error> {
    let live = |row| {
        b.row(row)
            .filter(|&(dof, value)| value != 0.0 && stiffness[dof] != 0.0)
    };
    let mut uses = filled(stiffness.len(), 0, PURPOSE)?;
    (0..b.rows())
        .flat_map(live)
        .for_each(|(dof, _)| uses[dof] += 1);
    let mut rest = collected(stiffness.iter().copied(), PURPOSE)?;
    for row in 0..b.rows() {
        let fewest = live(row).map(|(dof, _)| uses[dof]).min().unwrap_or(0);
        live(row)
            .filter(|&(dof, _)| uses[dof] >= SHARED * fewest)
            .for_each(|(dof, _)| rest[dof] = 0.0);
    }
    let (unshared, mut is_dominant) = (
        contact_diagonal(b, &rest)?,
        filled(rest.len(), false, PURPOSE)?,
    );
    let weight = |row| {
        live(row)
            .filter(|&(dof, _)| rest[dof] != 0.0)
            .map(|(_, value)| value * value)
            .sum::<f64>()
    };
    let (heaviest, mut largest) = ((0..b.rows()).map(weight).fold(0.0, f64::max), 0.0_f64);
    for row in (0..b.rows()).filter(|&row| unshared[row] > 0.0) {
        let counts = f64::from(weight(row) >= FAINT * heaviest);
        for (dof, value) in live(row) {
            let ratio = value / stiffness[dof].abs() * value / unshared[row];
            is_dominant[dof] |= ratio > 1.0;
            largest = largest.max(counts * ratio);
        }
    }
    // A tool's rotations dominate first, by their lever arms, and its translations go with them.
    let is_tool =
        largest > DOMINANT && is_dominant.iter().filter(|&&flag| flag).count() <= MOST_TOOL_DOFS;
    for (dof, entry) in rest.iter_mut().enumerate() {
        if !(is_tool && is_dominant[dof] || uses[dof] > MOST_USES) {
            *entry = stiffness[dof];
        }
    }
    Ok(Some(rest).filter(|rest| rest != stiffness))
}
