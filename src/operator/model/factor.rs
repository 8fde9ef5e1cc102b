//! Our own factor of a host's K, with the rigid-body modes that it shows.

use super::modes::{self, LEAST_ENERGY, SoftMotions, largest_entry};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::matrix::Matrix;
use crate::problem::bodies::Bodies;
use crate::random::Random;
use crate::sparse::cholesky::{BadPivot, Cholesky, Pattern, Raising, Reach};
use crate::storage::{collected, filled};
use std::sync::Arc;

const PURPOSE: &str = "the factor of K";

/// The largest difference between mirror entries of K, scaled to a unit diagonal, that may be
/// rounding in its assembly.
const MAX_ASYMMETRY: f64 = 1e-6;

/// A pivot under this share of its diagonal entry may be a rigid mode's.
const SUSPECT_PIVOT: f64 = 1e-9;

/// The share that is tried if one slips through, as rounding lets it in a body of very different materials.
const WIDER_SUSPICION: f64 = 1e-5;

/// Each suspect pivot takes a solve and a vector. A body with more than this many has either a
/// mechanism or token springs, as on a shell's drilling dofs.
const FEW_SUSPECTS: usize = 64;

/// Only a mechanism's pivots lie under this share.
const NARROWER_SUSPICION: f64 = 1e-12;

/// K is not positive semidefinite, or too near to singular. This dof moves in the motion at fault.
pub(super) struct Unstable(pub usize);

/// The factor of K with a spring at one dof for each mode, which is a generalized inverse of K.
pub(crate) struct StiffnessFactor {
    cholesky: Cholesky,
    contacts: Reach,
    pub bodies: Bodies,
    /// Every rigid-body mode, each within one body and of unit length in diag(K).
    pub modes: Matrix,
    /// How many of them the host did not give.
    pub found: usize,
    /// The roots of K's diagonal.
    pub roots: Vec<f64>,
    /// The number that the host gave its first dof.
    pub index_base: usize,
}

/// What stays the same while K is factored with different springs.
pub(super) struct Factoring<'a> {
    pub b: &'a Matrix,
    pub given_modes: Option<&'a Matrix>,
    pub threads: usize,
    /// The last analysis, which is kept for as long as it fits.
    pub pattern: &'a mut Option<Arc<Pattern>>,
}

impl Factoring<'_> {
    /// `roots` give each dof's scale, as those of K's diagonal do.
    pub fn factor(
        &mut self,
        k: &Matrix,
        roots: &[f64],
    ) -> Result<Result<StiffnessFactor, Unstable>, Error> {
        let (bodies, roots) = (
            Bodies::from_stiffness(k)?,
            collected(roots.iter().copied(), PURPOSE)?,
        );
        let supports = |modes| modes::supports(modes, self.b, &bodies, &roots);
        let given = self.given_modes.map_or(Ok(Vec::new()), supports)?;
        let pattern = match self.pattern.take().filter(|pattern| pattern.fits(k.csr())) {
            Some(pattern) => pattern,
            None => Arc::new(Pattern::new(k.csr())?),
        };
        *self.pattern = Some(pattern.clone());
        let amount = &collected(roots.iter().map(|root| root * root), PURPOSE)?;
        let factor = |share: &[f64]| {
            let raising = Some(Raising { amount, share });
            Cholesky::with_pattern(k.csr(), pattern.clone(), raising, self.threads)
        };
        let shares = |usual: f64, supports: &[usize]| {
            let mut shares = filled(roots.len(), usual, PURPOSE)?;
            supports.iter().for_each(|&dof| shares[dof] = f64::INFINITY);
            Ok::<_, Error>(shares)
        };
        let (mut suspect, mut loose_dofs) = (SUSPECT_PIVOT, Vec::new());
        loop {
            let first_shares = shares(suspect, &[&given[..], &loose_dofs].concat())?;
            let mut cholesky = match factor(&first_shares)? {
                Ok(cholesky) => cholesky,
                Err(BadPivot(dof)) => return Ok(Err(Unstable(dof))),
            };
            let is_given =
                |dof: usize| first_shares[dof].is_infinite() && !loose_dofs.contains(&dof);
            let mut suspects = filled(bodies.dofs.count(), 0, PURPOSE)?;
            for &dof in cholesky.raised.iter().filter(|&&dof| !is_given(dof)) {
                suspects[bodies.of[dof] as usize] += 1;
            }
            if suspect > NARROWER_SUSPICION && suspects.iter().any(|&count| count > FEW_SUSPECTS) {
                suspect = NARROWER_SUSPICION;
                continue;
            }
            let modes = match modes::examine(&cholesky, k, (&bodies, &roots), is_given)? {
                SoftMotions::Modes(modes) => modes,
                SoftMotions::Unstable(dof) => return Ok(Err(Unstable(dof))),
            };
            if modes.rows() < cholesky.raised.len() {
                // A weakly held motion must keep its own stiffness.
                drop(cholesky);
                cholesky = match factor(&shares(
                    0.0,
                    &modes::supports(&modes, self.b, &bodies, &roots)?,
                )?)? {
                    Ok(cholesky) if cholesky.raised.len() == modes.rows() => cholesky,
                    Ok(cholesky) => {
                        return Ok(Err(Unstable(cholesky.raised.last().map_or(0, |&dof| dof))));
                    }
                    Err(BadPivot(dof)) => return Ok(Err(Unstable(dof))),
                };
            }
            if let Some(dof) = find_loose_dof(&cholesky, k, &roots)? {
                match suspect {
                    SUSPECT_PIVOT => suspect = WIDER_SUSPICION,
                    // A solid has six modes that can slip through. Each is caught where it moves most.
                    NARROWER_SUSPICION if loose_dofs.len() < 6 => loose_dofs.push(dof),
                    _ => return Ok(Err(Unstable(dof))),
                }
                continue;
            }
            return Ok(Ok(StiffnessFactor {
                contacts: cholesky.reach(self.b.csr().indices().iter().copied())?,
                found: modes.rows().saturating_sub(given.len()),
                cholesky,
                bodies,
                modes,
                roots,
                index_base: k.index_base(),
            }));
        }
    }
}

impl StiffnessFactor {
    pub fn entries(&self) -> usize {
        self.cholesky.entries()
    }

    /// Turns a load into its displacements.
    pub fn solve(&self, load: &mut [f64]) -> Result<(), Error> {
        self.cholesky.solve(load)
    }

    /// For a load only on dofs that B touches, and right only on those. It skips the parts of the
    /// factor that lie away from the contacts.
    pub fn solve_at_contacts(&self, load: &mut [f64]) -> Result<(), Error> {
        self.cholesky.solve_within(&self.contacts, load)
    }
}

/// A rigid tool's dof has no stiffness, and takes that of the stiffest.
pub(super) fn diagonal_roots(k: &Matrix) -> Result<Vec<f64>, Error> {
    let mut roots = k.diagonal()?;
    let stiffest = Some(largest_entry(&roots).1).filter(|&entry| entry > 0.0);
    for entry in &mut roots {
        *entry = if *entry != 0.0 {
            entry.abs()
        } else {
            stiffest.unwrap_or(1.0)
        }
        .sqrt();
    }
    Ok(roots)
}

/// Rounding may leave a singular K with positive pivots, and their size depends on the mesh.
/// One step of inverse iteration finds the motion that costs no energy.
fn find_loose_dof(factor: &Cholesky, k: &Matrix, roots: &[f64]) -> Result<Option<usize>, Error> {
    let mut random = Random::new(0);
    let mut motion = collected(roots.iter().map(|s| s * random.probe_entry()), PURPOSE)?;
    let mut force = filled(motion.len(), 0.0, PURPOSE)?;
    factor.solve(&mut motion)?;
    k.multiply(&motion, &mut force);
    let mut energy = dot(&motion, &force);
    motion.iter_mut().zip(roots).for_each(|(u, s)| *u *= s);
    energy += factor
        .raised
        .iter()
        .map(|&dof| motion[dof].powi(2))
        .sum::<f64>();
    let is_held = energy >= LEAST_ENERGY * dot(&motion, &motion);
    Ok((!is_held).then(|| largest_entry(&motion).0))
}

pub(super) fn check_symmetry(k: &Matrix, scale: &[f64]) -> Result<(), Error> {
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
                 is {mirror}. An unsymmetric K needs your own solve, and the option \"symmetric\""
            )));
        }
    }
    Ok(())
}
