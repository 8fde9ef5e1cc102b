//! Rigid-body modes, K r = 0, as the rows of a sparse matrix: the host's, and those of a factor.

use crate::error::{Error, refuse};
use crate::linear::dense::symmetric_eigen;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::matrix::Matrix;
use crate::problem::bodies::Bodies;
use crate::sparse::buckets::Buckets;
use crate::sparse::cholesky::Cholesky;
use crate::storage::{collected, filled, reserved};
use faer::Mat;

const PURPOSE: &str = "the rigid-body modes";

// Strains |K r| / |r| and energies r'K r / r'r are of K scaled to a unit diagonal.

/// The largest strain of a mode from the host. Rounding to single precision gives about 1e-7.
const GIVEN_STRAIN: f64 = 1e-6;

/// The largest energy of the motion that a mode from the host stands for: K may have few digits.
const GIVEN_ENERGY: f64 = 1e-8;

/// With a smaller eigenvalue, a solve with K keeps under three digits.
pub(crate) const LEAST_ENERGY: f64 = 1e-13;

/// The largest strain of a mode that we find. It tells one from the bending of a very long beam.
const FOUND_STRAIN: f64 = 1e-11;

/// A mode of which less than this share is new counts as a combination of the earlier ones.
const DEPENDENT: f64 = 1e-5;

/// A support on a contact would give A a very small row, so other dofs are preferred by this factor.
const CONTACT_HANDICAP: f64 = 1e-2;

/// The first mode that strains the body, the dof where it does so most, and its strain.
/// `roots` are those of K's diagonal.
pub(super) fn find_strained(
    modes: &Matrix,
    k: &Matrix,
    roots: &[f64],
) -> Result<Option<(usize, usize, f64)>, Error> {
    let forces = modes.times(k)?;
    Ok((0..modes.rows()).find_map(|mode| {
        let scaled = forces
            .row(mode)
            .map(|(dof, force)| (dof, (force / roots[dof]).abs()));
        let size: f64 = modes
            .row(mode)
            .map(|(dof, r)| (r * roots[dof]).powi(2))
            .sum();
        let strain = (scaled.clone().map(|entry| entry.1.powi(2)).sum::<f64>() / size).sqrt();
        let (worst, _) = scaled.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (strain > GIVEN_STRAIN).then_some((mode, worst, strain))
    }))
}

pub(super) fn check_given(modes: &Matrix, k: &Matrix, roots: &[f64]) -> Result<(), Error> {
    if let Some((mode, worst, strain)) = find_strained(modes, k, roots)? {
        refuse!(
            "modes: mode {} is not a rigid-body motion of k: |K r| is {strain:.1e} of \
             |diag(K) r|, and largest at dof {}. Give only the motions that the supports \
             leave free",
            mode + k.index_base(),
            worst + k.index_base()
        );
    }
    Ok(())
}

/// Dofs that stop every mode once they are held: the pivots of an elimination on each body's
/// modes, which are stiff and far apart (Farhat and Geradin's fixing nodes).
pub(super) fn supports(
    modes: &Matrix,
    b: &Matrix,
    bodies: &Bodies,
    roots: &[f64],
) -> Result<Vec<usize>, Error> {
    let mut weight = collected(roots.iter().copied(), PURPOSE)?;
    b.entries()
        .for_each(|(_, dof, _)| weight[dof] = roots[dof] * CONTACT_HANDICAP);
    let parts = Buckets::new(bodies.dofs.count(), PURPOSE, |put| {
        for (mode, dof, value) in modes.entries() {
            put(
                bodies.of[dof] as usize,
                (mode, dof as u32, value * weight[dof]),
            );
        }
    })?;
    let mut supports = reserved(roots.len(), PURPOSE)?;
    for body in 0..parts.count() {
        let (dofs, mut pivots) = (&bodies.dofs[body], Vec::<(usize, Vec<f64>)>::new());
        for entries in parts[body].chunk_by(|a, b| a.0 == b.0) {
            let mut mode = filled(dofs.len(), 0.0, PURPOSE)?;
            for &(_, dof, value) in entries {
                mode[dofs.partition_point(|&other| other < dof)] = value;
            }
            let (_, size) = largest_entry(&mode);
            for (place, earlier) in &pivots {
                let factor = mode[*place] / earlier[*place];
                add_scaled(&mut mode, -factor, earlier);
            }
            let (place, new_part) = largest_entry(&mode);
            if new_part > DEPENDENT * size {
                supports.push(dofs[place] as usize);
                pivots.push((place, mode));
            }
        }
    }
    Ok(supports)
}

/// What the raised pivots of a factor stand for.
pub(super) enum SoftMotions {
    /// The rigid modes, orthonormal in diag(K). They are fewer than the pivots if some motions
    /// are only weakly held.
    Modes(Matrix),
    /// One has negative energy. This dof moves in it.
    Unstable(usize),
}

/// A force on each raised dof moves its body along the soft motions, and these solves span them.
/// `is_given` tells the dofs that were raised for the host's modes.
pub(super) fn examine(
    factor: &Cholesky,
    k: &Matrix,
    (bodies, roots): (&Bodies, &[f64]),
    is_given: impl Fn(usize) -> bool,
) -> Result<SoftMotions, Error> {
    let raised = Buckets::new(bodies.dofs.count(), PURPOSE, |put| {
        factor
            .raised
            .iter()
            .for_each(|&dof| put(bodies.of[dof] as usize, dof));
    })?;
    let lists = || (0..raised.count()).map(|body| &raised[body]);
    // Bodies do not interact, so one solve serves a dof of each.
    let mut responses = Vec::new();
    for round in 0..lists().map(<[usize]>::len).max().unwrap_or(0) {
        let mut motion = filled(roots.len(), 0.0, PURPOSE)?;
        lists()
            .filter_map(|dofs| dofs.get(round))
            .for_each(|&dof| motion[dof] = roots[dof]);
        factor.solve(&mut motion)?;
        responses.push(motion);
    }
    let mut modes = reserved(factor.raised.len(), PURPOSE)?;
    let mut work = filled(roots.len(), 0.0, PURPOSE)?;
    for (body, raised) in lists().enumerate().filter(|(_, raised)| !raised.is_empty()) {
        let part = Part {
            k,
            roots,
            dofs: &bodies.dofs[body],
        };
        let given = raised.iter().filter(|&&dof| is_given(dof)).count();
        for (rank, (energy, motion)) in part
            .softest(&responses[..raised.len()], &mut work)?
            .into_iter()
            .enumerate()
        {
            let force = part.force(&motion, &mut work)?;
            let is_rigid =
                energy.abs() <= LEAST_ENERGY && dot(&force, &force).sqrt() <= FOUND_STRAIN;
            if is_rigid || (rank < given && energy.abs() <= GIVEN_ENERGY) {
                modes.push((part.dofs, motion));
            } else if energy < 0.0 {
                return Ok(SoftMotions::Unstable(
                    part.dofs[largest_entry(&motion).0] as usize,
                ));
            }
        }
    }
    let modes = Matrix::listed(modes.len(), roots.len(), |put| {
        for (mode, (dofs, motion)) in modes.iter().enumerate() {
            let entries = dofs.iter().map(|&dof| dof as usize).zip(motion);
            entries.for_each(|(dof, value)| put(mode, dof, value / roots[dof]));
        }
    });
    modes.map(SoftMotions::Modes)
}

/// One body's part of K. Its vectors are scaled, and hold only its dofs.
struct Part<'a> {
    k: &'a Matrix,
    roots: &'a [f64],
    dofs: &'a [u32],
}

impl Part<'_> {
    fn force(&self, motion: &[f64], work: &mut [f64]) -> Result<Vec<f64>, Error> {
        let dofs = || self.dofs.iter().map(|&dof| dof as usize);
        dofs()
            .zip(motion)
            .for_each(|(dof, value)| work[dof] = value / self.roots[dof]);
        let force = |dof: usize| self.k.row(dof).map(|(j, k)| k * work[j]).sum::<f64>();
        collected(dofs().map(|dof| force(dof) / self.roots[dof]), PURPOSE)
    }

    /// The Ritz values and vectors of the responses' span, the smallest in size first.
    fn softest(
        &self,
        responses: &[Vec<f64>],
        work: &mut [f64],
    ) -> Result<Vec<(f64, Vec<f64>)>, Error> {
        let (mut basis, mut forces) = (Vec::<Vec<f64>>::new(), Vec::new());
        for response in responses {
            let scaled = |&dof: &u32| response[dof as usize] * self.roots[dof as usize];
            let mut motion = collected(self.dofs.iter().map(scaled), PURPOSE)?;
            for earlier in basis.iter().chain(&basis) {
                let along = dot(earlier, &motion);
                add_scaled(&mut motion, -along, earlier);
            }
            let length = dot(&motion, &motion).sqrt();
            scale(&mut motion, length.recip());
            forces.push(self.force(&motion, work)?);
            basis.push(motion);
        }
        let energies = Mat::from_fn(basis.len(), basis.len(), |i, j| dot(&basis[i], &forces[j]));
        let (values, vectors) = symmetric_eigen(energies.as_ref())?;
        let mut pairs = Vec::new();
        for (j, value) in values.into_iter().enumerate() {
            let mut motion = filled(self.dofs.len(), 0.0, PURPOSE)?;
            basis
                .iter()
                .zip(vectors.col_as_slice(j))
                .for_each(|(v, &weight)| add_scaled(&mut motion, weight, v));
            pairs.push((value, motion));
        }
        pairs.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        Ok(pairs)
    }
}

/// The amounts of the `given` modes that come closest to `motion`, by least squares.
pub(super) fn amounts(given: &Matrix, motion: &[f64]) -> Result<Vec<f64>, Error> {
    let gram = given.times(&given.transposed(|_, _| 1.0)?)?;
    let squares = gram.diagonal()?;
    // The shift shares a motion among modes that repeat each other.
    let shift = Matrix::listed(gram.rows(), gram.rows(), |put| {
        for (mode, &square) in squares.iter().enumerate() {
            put(
                mode,
                mode,
                if square > 0.0 {
                    DEPENDENT.powi(2) * square
                } else {
                    1.0
                },
            );
        }
    })?;
    let mut amounts = filled(given.rows(), 0.0, PURPOSE)?;
    given.multiply(motion, &mut amounts);
    match Cholesky::new(gram.plus(&shift)?.csr())? {
        Ok(factor) => factor.solve(&mut amounts).map(|()| amounts),
        Err(_) => Err(Error::InvalidArgument(
            "modes: their squares overflow".into(),
        )),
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
