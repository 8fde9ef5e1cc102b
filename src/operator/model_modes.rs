//! The rigid-body modes R of bodies that only contact holds: K R = 0.

use super::matrix::{Matrix, Part};
use crate::error::{Error, refuse};
use crate::linear::vector::{add_scaled, dot};
use crate::storage::{collected, filled, reserved};

const PURPOSE: &str = "the rigid-body modes";

/// The largest |K r| / |r| of a mode, with K scaled to a unit diagonal.
const MAX_STRAIN: f64 = 1e-8;

/// A mode of which less than this share is new counts as a combination of the earlier ones.
const DEPENDENT: f64 = 1e-10;

/// A support on a contact would leave A a zero row, so other dofs are preferred by this factor.
const CONTACT_HANDICAP: f64 = 1e-2;

pub(crate) struct RigidModes {
    pub dofs: usize,
    pub count: usize,
    values: Vec<f64>,
}

impl RigidModes {
    pub fn new(dofs: usize, count: usize, values: &[f64]) -> Result<Self, Error> {
        Ok(Self {
            dofs,
            count,
            values: collected(values.iter().copied(), PURPOSE)?,
        })
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (0..self.count).map(|mode| &self.values[mode * self.dofs..][..self.dofs])
    }

    /// G = (B R)', with the rows of `more` below it.
    pub fn equilibrium_rows(&self, b: &Matrix, more: Option<&Matrix>) -> Result<Matrix, Error> {
        let rows = self.count + more.map_or(0, Matrix::rows);
        let mut motion = filled(b.rows(), 0.0, PURPOSE)?;
        let mut entries = more.map_or(0, |more| more.csr().nnz());
        for mode in self.iter() {
            b.multiply(mode, &mut motion);
            entries += motion.iter().filter(|&&value| value != 0.0).count();
        }
        let mut row = reserved(entries, PURPOSE)?;
        let mut column = reserved(entries, PURPOSE)?;
        let mut value = reserved(entries, PURPOSE)?;
        let mut put = |its_row: usize, its_column: usize, its_value: f64| {
            if its_value != 0.0 {
                row.push(its_row as u32);
                column.push(its_column as u32);
                value.push(its_value);
            }
        };
        for (row, mode) in self.iter().enumerate() {
            b.multiply(mode, &mut motion);
            (0..motion.len()).for_each(|column| put(row, column, motion[column]));
        }
        for (&value, (row, column)) in more.iter().flat_map(|more| more.csr().iter()) {
            put(self.count + row, column, value);
        }
        Matrix::from_triplets(rows, b.rows(), &row, &column, &value, 0, Part::Full)
    }

    /// Refuses a mode that strains the body. `scale` is the root of K's diagonal.
    pub fn check_against(&self, k: &Matrix, scale: &[f64]) -> Result<(), Error> {
        let mut force = filled(self.dofs, 0.0, PURPOSE)?;
        for (number, mode) in self.iter().enumerate() {
            k.multiply(mode, &mut force);
            force.iter_mut().zip(scale).for_each(|(f, s)| *f /= s);
            let size: f64 = mode.iter().zip(scale).map(|(r, s)| (r * s).powi(2)).sum();
            let strain = (dot(&force, &force) / size).sqrt();
            if strain > MAX_STRAIN {
                let base = k.index_base();
                refuse!(
                    "modes: mode {} is not a rigid-body motion of k: |K r| is {strain:.1e} of \
                     |diag(K) r|, and largest at dof {}. Give only the motions that the supports \
                     leave free",
                    number + base,
                    largest_entry(&force).0 + base
                );
            }
        }
        Ok(())
    }

    /// Dofs that stop every mode once they are fixed: the pivots of an elimination on the modes,
    /// which are stiff and far apart. K without them is regular, and its inverse is a generalized
    /// inverse of K (Farhat and Geradin's fixing nodes).
    pub fn supports(&self, b: &Matrix, scale: &[f64]) -> Result<Vec<usize>, Error> {
        let mut weight = collected(scale.iter().copied(), PURPOSE)?;
        for &dof in b.csr().indices() {
            weight[dof] = scale[dof] * CONTACT_HANDICAP;
        }
        let mut pivots: Vec<(usize, Vec<f64>)> = reserved(self.count, PURPOSE)?;
        for mode in self.iter() {
            let mut mode = collected(mode.iter().zip(&weight).map(|(r, w)| r * w), PURPOSE)?;
            let (_, size) = largest_entry(&mode);
            for (dof, earlier) in &pivots {
                let factor = mode[*dof] / earlier[*dof];
                if factor != 0.0 {
                    add_scaled(&mut mode, -factor, earlier);
                }
            }
            let (dof, new_part) = largest_entry(&mode);
            if new_part > DEPENDENT * size {
                pivots.push((dof, mode));
            }
        }
        collected(pivots.iter().map(|pivot| pivot.0), PURPOSE)
    }
}

/// The place and the size of the first entry of the largest size.
pub(super) fn largest_entry(values: &[f64]) -> (usize, f64) {
    let sizes = values.iter().map(|value| value.abs()).enumerate();
    sizes.fold((0, 0.0), |best, next| match next.1 > best.1 {
        true => next,
        false => best,
    })
}
