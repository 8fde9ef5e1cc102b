//! Our own factor of a host's K, and the checks that K is fit to be factored.

use super::matrix::Matrix;
use super::model::PURPOSE;
use super::model_modes::{RigidModes, largest_entry};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::random::Random;
use crate::sparse::cholesky::{BadPivot, Cholesky, Reach};
use crate::storage::{collected, filled};

/// The largest difference between mirror entries of K, scaled to a unit diagonal, that may be
/// rounding in its assembly.
const MAX_ASYMMETRY: f64 = 1e-6;

/// With a smaller eigenvalue, K scaled to a unit diagonal leaves a solve under three digits.
const MIN_EIGENVALUE: f64 = 1e-13;

const UNRESTRAINED: &str = "a body that only contact holds needs all of its rigid-body modes, \
    set before the model; else look for a missing support or a mechanism";

pub(crate) struct StiffnessFactor {
    cholesky: Cholesky,
    everywhere: Reach,
    contacts: Reach,
}

impl StiffnessFactor {
    pub fn new(
        k: &Matrix,
        diagonal: &[f64],
        b: &Matrix,
        modes: Option<&RigidModes>,
        threads: usize,
    ) -> Result<Self, Error> {
        let base = k.index_base();
        // A rigid tool's dof has no stiffness, and yet a mode may move it.
        let stiffest = Some(largest_entry(diagonal).1).filter(|&entry| entry > 0.0);
        let root = |&entry: &f64| match entry > 0.0 {
            true => entry.sqrt(),
            false => stiffest.unwrap_or(1.0).sqrt(),
        };
        let scale = collected(diagonal.iter().map(root), PURPOSE)?;
        check_symmetry(k, &scale)?;
        let supports = modes.map_or(Ok(Vec::new()), |modes| {
            modes.check_against(k, &scale)?;
            modes.supports(b, &scale)
        })?;
        let cholesky = Cholesky::new(k.csr(), &supports, threads)?.map_err(|BadPivot(dof)| {
            let (entry, dof) = (diagonal[dof], dof + base);
            Error::BadOperator(match entry > 0.0 {
                true => format!("k is singular or indefinite at dof {dof}: {UNRESTRAINED}"),
                false => format!(
                    "k's diagonal entry at dof {dof} is {entry:e}, but must be positive; leave a \
                     fixed dof out, or give it a positive diagonal entry and no other"
                ),
            })
        })?;
        let mut factor = Self {
            everywhere: cholesky.reach(0..k.rows())?,
            contacts: cholesky.reach(b.csr().indices().iter().copied())?,
            cholesky,
        };
        factor.check_regular(k, &scale)?;
        Ok(factor)
    }

    pub fn entries(&self) -> usize {
        self.cholesky.entries()
    }

    pub fn solve(&mut self, load: &[f64], displacement: &mut [f64]) {
        self.cholesky.solve(&self.everywhere, load, displacement);
    }

    /// For a load only on dofs that B touches, and right only on those. It skips the parts of the
    /// factor that lie away from the contacts.
    pub fn solve_at_contacts(&mut self, load: &[f64], displacement: &mut [f64]) {
        self.cholesky.solve(&self.contacts, load, displacement);
    }

    /// Rounding may leave a singular K with positive pivots, and their size depends on the mesh.
    /// One step of inverse iteration finds the motion that costs no energy.
    fn check_regular(&mut self, k: &Matrix, scale: &[f64]) -> Result<(), Error> {
        let mut random = Random::new(0);
        let mut load = collected(scale.iter().map(|s| s * random.probe_entry()), PURPOSE)?;
        let mut motion = filled(load.len(), 0.0, PURPOSE)?;
        self.solve(&load, &mut motion);
        k.multiply(&motion, &mut load);
        let energy = dot(&motion, &load);
        motion.iter_mut().zip(scale).for_each(|(u, s)| *u *= s);
        if energy >= MIN_EIGENVALUE * dot(&motion, &motion) {
            return Ok(());
        }
        Err(Error::BadOperator(format!(
            "k is singular to rounding, and dof {} moves freely: {UNRESTRAINED}",
            largest_entry(&motion).0 + k.index_base()
        )))
    }
}

fn check_symmetry(k: &Matrix, scale: &[f64]) -> Result<(), Error> {
    if k.is_mirrored() {
        return Ok(());
    }
    for (&value, (row, column)) in k.csr() {
        let mirror = k.csr().get(column, row).copied();
        if (value - mirror.unwrap_or(0.0)).abs() > MAX_ASYMMETRY * scale[row] * scale[column] {
            let (row, column) = (row + k.index_base(), column + k.index_base());
            let mirror = mirror.map_or_else(
                || "missing; if k is one triangle, say so in part".into(),
                |mirror| format!("{mirror:e}"),
            );
            return Err(Error::BadOperator(format!(
                "k is not symmetric: entry ({row}, {column}) is {value:e}, but ({column}, {row}) \
                 is {mirror}"
            )));
        }
    }
    Ok(())
}
