//! The last check: the answer against the host's own equations, in the host's own units.
//!
//! It shares nothing with the methods, so a fault in their scaling, springs or estimate shows here.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::matrix::Matrix;
use crate::problem::contacts::Contacts;
use crate::problem::law::Law;
use crate::problem::rows::{PENALTY, contact_diagonal, contact_squares};
use crate::storage::{collected, filled};

const PURPOSE: &str = "the last check";

/// The error that rounding leaves in a sum, relative to its terms.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// In the host's layout.
pub(super) struct Equations<'a> {
    pub contacts: &'a Contacts,
    pub b: &'a Matrix,
    /// With the equalities' share of the motion.
    pub h: &'a [f64],
    pub compliance: Option<&'a [f64]>,
    /// diag(K), or else the diagonal of A that the solve used.
    pub stiffness: Result<&'a [f64], &'a [f64]>,
    /// K and f, where the library has K. It may include springs.
    pub equilibrium: Option<(&'a Matrix, &'a [f64])>,
    pub springs: Option<&'a [f64]>,
}

pub(super) struct Answer<'a> {
    pub x: &'a [f64],
    pub u: &'a [f64],
    /// K^-1 f, from which u is a difference.
    pub free_displacement: &'a [f64],
}

/// The squares of an error, of what it is set against, and of the terms whose rounding it holds.
type Squares = [f64; 3];

fn add(squares: &mut Squares, terms: [f64; 3]) {
    (0..3).for_each(|j| squares[j] += terms[j] * terms[j]);
}

/// One row of M v and of |M| |v|.
fn row_times(matrix: &Matrix, row: usize, v: &[f64]) -> [f64; 2] {
    let terms = matrix.row(row).map(|(column, value)| value * v[column]);
    terms.fold([0.0; 2], |[sum, size], term| {
        [sum + term, size + term.abs()]
    })
}

impl Equations<'_> {
    /// The relative errors in the contact law and in equilibrium, beyond rounding.
    pub fn errors(&self, answer: &Answer, comm: &mut Communicator) -> Result<[f64; 2], Error> {
        let squares = self
            .law(answer)
            .and_then(|law| Ok([law, self.balance(answer)?]));
        let mut squares = comm.agree(squares)?;
        comm.sum(squares.as_flattened_mut())?;
        Ok(squares.map(|squares| {
            let [error, size, terms] = squares.map(f64::sqrt);
            let excess = error - ROUNDING * terms;
            if excess <= 0.0 { 0.0 } else { excess / size }
        }))
    }

    /// |D (x - P(x + g / D))| against | |B| |u| + |x| / k |, with each contact's rows at unit size.
    fn law(
        &self,
        Answer {
            x,
            u,
            free_displacement,
        }: &Answer,
    ) -> Result<Squares, Error> {
        let (shape, mut squares) = (self.contacts.shape, [0.0; 3]);
        let units = contact_squares(self.b, shape)?;
        let diagonal = match self.stiffness {
            Ok(stiffness) => contact_diagonal(self.b, stiffness)?,
            Err(diagonal) => collected(diagonal.iter().copied(), PURPOSE)?,
        };
        let mean_motion = (u.iter().map(|u| u * u).sum::<f64>() / u.len().max(1) as f64).sqrt();
        let compliance = |row: usize| self.compliance.map_or(0.0, |all| all[row]);
        let mut add_contact = |law: &Law, rows: &[usize]| {
            let own = |row: &usize| diagonal[*row] + compliance(*row);
            let (normal, tangent) = (own(&rows[0]), rows[1..].iter().map(own).fold(0.0, f64::max));
            // A zero row may take any D, and a contact with no other has no equation in u.
            let (largest, unit) = (normal.max(tangent), units[rows[0]].sqrt());
            if largest == 0.0 || unit == 0.0 {
                return;
            }
            let d = [normal, tangent, tangent].map(|d| if d > 0.0 { d } else { largest });
            let (mut trial, mut sizes) = ([0.0; 3], [0.0; 3]);
            for (j, &row) in rows.iter().enumerate() {
                let [motion, size] = row_times(self.b, row, u);
                trial[j] = x[row] + (motion - self.h[row] - compliance(row) * x[row]) / d[j];
                // Without diag(K), D may be a soft tool's. The other dofs' motion then covers contacts that stick.
                let (least, other_motion) = match self.least_compliance(row) {
                    Some(least) => (least * unit * unit, 0.0),
                    None if self.stiffness.is_ok() => (d[j], 0.0),
                    None => (f64::EPSILON.sqrt() * d[j], unit * mean_motion),
                };
                sizes[j] = size + other_motion + (least + compliance(row)) * x[row].abs();
            }
            let projected = law.project(trial);
            for (j, &row) in rows.iter().enumerate() {
                let error = d[j] * (x[row] - projected[j]);
                let terms = row_times(self.b, row, free_displacement)[1] + d[j] * x[row].abs();
                add(
                    &mut squares,
                    [error, sizes[j], terms].map(|length| length / unit),
                );
            }
        };
        for (contact, law) in self.contacts.laws.iter().enumerate() {
            add_contact(
                law,
                &[0, 1, 2].map(|j| shape.index(contact, j))[..shape.dimension],
            );
        }
        (shape.unknowns() - shape.free..shape.unknowns())
            .for_each(|row| add_contact(&Law::FREE, &[row]));
        Ok(squares)
    }

    /// 1 / k for the stiffest of a row's dofs. It covers contacts that all stick and so do not move,
    /// and no soft part can inflate it.
    fn least_compliance(&self, row: usize) -> Option<f64> {
        let stiffness = self.stiffness.ok()?;
        let entries = self.b.row(row).filter(|entry| entry.1 != 0.0);
        let own = entries
            .map(|(dof, _)| stiffness[dof].abs())
            .filter(|&k| k > 0.0);
        let softest = own.clone().reduce(f64::min)?;
        own.filter(|&k| k < PENALTY * softest)
            .reduce(f64::max)
            .map(f64::recip)
    }

    /// |f - B'x - K u| against | |K| |u| + |f| |.
    fn balance(
        &self,
        Answer {
            x,
            u,
            free_displacement,
        }: &Answer,
    ) -> Result<Squares, Error> {
        let mut squares = [0.0; 3];
        let Some((k, f)) = self.equilibrium else {
            return Ok(squares);
        };
        let spring_force = |row| {
            self.springs
                .map_or(0.0, |springs| springs[row] * row_times(self.b, row, u)[0])
        };
        let forces = collected((0..x.len()).map(|row| x[row] - spring_force(row)), PURPOSE)?;
        let mut nodal = filled(f.len(), 0.0, PURPOSE)?;
        self.b.multiply_transposed(&forces, &mut nodal);
        for dof in 0..f.len() {
            let ([elastic, size], [_, terms]) =
                (row_times(k, dof, u), row_times(k, dof, free_displacement));
            add(
                &mut squares,
                [f[dof] - nodal[dof] - elastic, size + f[dof].abs(), terms],
            );
        }
        Ok(squares)
    }
}
