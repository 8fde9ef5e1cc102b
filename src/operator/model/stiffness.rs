//! Factors a K that may need its contacts' support: it adds springs there if K alone is indefinite.

use super::factor::{Factoring, StiffnessFactor, Unstable, check_symmetry, diagonal_roots};
use super::modes;
use crate::error::Error;
use crate::matrix::Matrix;
use crate::problem::rows::contact_diagonal;
use crate::sparse::cholesky::Pattern;
use crate::storage::{collected, filled};
use std::sync::Arc;

const PURPOSE: &str = "the springs";

/// Springs this many times K's own stiffness hold a contact as well as a support does.
const RIGID: f64 = 1000.0;

/// What one factorization leaves to the next.
#[derive(Default)]
pub(crate) struct Precedent {
    pattern: Option<Arc<Pattern>>,
    /// In a Newton loop, a K that needed springs is followed by another, so plain K is not tried.
    needed_springs: bool,
}

/// The springs that we added, and K without them.
pub(crate) struct OwnSprings {
    pub stiffness: Vec<f64>,
    k: Matrix,
}

/// `suggested` are the springs that suit the last solution.
pub(crate) fn factor(
    (b, k): (&Matrix, &Matrix),
    given_modes: Option<&Matrix>,
    suggested: Option<&[f64]>,
    precedent: &mut Precedent,
    threads: usize,
) -> Result<(StiffnessFactor, Option<OwnSprings>), Error> {
    let roots = diagonal_roots(k)?;
    check_symmetry(k, &roots)?;
    given_modes.map_or(Ok(()), |given| modes::check_given(given, k, &roots))?;
    let pattern = &mut precedent.pattern;
    let mut factoring = Factoring {
        b,
        given_modes,
        threads,
        pattern,
    };
    let mut loose_dof = 0;
    if !(precedent.needed_springs && suggested.is_some()) {
        match factoring.factor(k)? {
            Ok(factor) => {
                precedent.needed_springs = false;
                return check_held(&factor, (b, k), given_modes).map(|()| (factor, None));
            }
            Err(Unstable(dof)) => loose_dof = dof,
        }
    }
    // The springs stop modes, so the host's no longer hold.
    factoring.given_modes = None;
    let suggested = suggested.map(|springs| collected(springs.iter().copied(), PURPOSE));
    let everywhere = [1.0, RIGID]
        .into_iter()
        .map(|size| springs_like(k, b, |_| size));
    for stiffness in suggested.into_iter().chain(everywhere) {
        let stiffness = stiffness?;
        match factoring.factor(&with_springs(k, b, &stiffness)?)? {
            Ok(factor) => {
                check_held(&factor, (b, k), given_modes)?;
                precedent.needed_springs = true;
                return Ok((
                    factor,
                    Some(OwnSprings {
                        stiffness,
                        k: k.clone(),
                    }),
                ));
            }
            Err(Unstable(dof)) => loose_dof = dof,
        }
    }
    Err(refusal(k, loose_dof, "even with every contact held")?)
}

impl OwnSprings {
    /// A spring on a row that the solution leaves free may be all that keeps K positive definite.
    pub fn check_stable(
        &self,
        b: &Matrix,
        is_held: &[bool],
        precedent: &mut Precedent,
        threads: usize,
    ) -> Result<(), Error> {
        if self
            .stiffness
            .iter()
            .zip(is_held)
            .all(|(&spring, &is_held)| is_held || spring == 0.0)
        {
            return Ok(());
        }
        let springs = springs_like(&self.k, b, |row| if is_held[row] { RIGID } else { 0.0 })?;
        let pattern = &mut precedent.pattern;
        let mut factoring = Factoring {
            b,
            given_modes: None,
            threads,
            pattern,
        };
        match factoring.factor(&with_springs(&self.k, b, &springs)?)? {
            Ok(_) => Ok(()),
            Err(Unstable(dof)) => Err(refusal(&self.k, dof, "even with its closed contacts held")?),
        }
    }
}

/// Each row's spring is `size` times K's own stiffness there.
fn springs_like(k: &Matrix, b: &Matrix, size: impl Fn(usize) -> f64) -> Result<Vec<f64>, Error> {
    let mut stiffness = diagonal_roots(k)?;
    stiffness.iter_mut().for_each(|root| *root *= *root);
    let mut springs = contact_diagonal(b, &stiffness)?;
    for (row, entry) in springs
        .iter_mut()
        .enumerate()
        .filter(|(_, entry)| **entry > 0.0)
    {
        *entry = size(row) / *entry;
    }
    Ok(springs)
}

/// K + B' S B, with the same pattern for any S.
fn with_springs(k: &Matrix, b: &Matrix, springs: &[f64]) -> Result<Matrix, Error> {
    let left = b.transposed(|row, _| springs[row].max(f64::MIN_POSITIVE.sqrt()))?;
    k.plus(&left.times(b)?)
}

/// Refuses a body that can move, but that neither a contact nor a mode of the host's touches.
fn check_held(
    factor: &StiffnessFactor,
    (b, k): (&Matrix, &Matrix),
    given: Option<&Matrix>,
) -> Result<(), Error> {
    let mut is_known = filled(factor.bodies.dofs.count(), false, PURPOSE)?;
    for (_, dof, value) in b
        .entries()
        .chain(given.into_iter().flat_map(Matrix::entries))
    {
        is_known[factor.bodies.of[dof] as usize] |= value != 0.0;
    }
    match factor
        .modes
        .entries()
        .find(|entry| !is_known[factor.bodies.of[entry.1] as usize])
    {
        Some((_, dof, _)) => Err(refusal(k, dof, "and no contact touches that body")?),
        None => Ok(()),
    }
}

fn refusal(k: &Matrix, dof: usize, fault: &str) -> Result<Error, Error> {
    let (entry, dof) = (k.diagonal()?[dof], dof + k.index_base());
    Ok(Error::BadOperator(match entry > 0.0 {
        true => format!(
            "k is singular or indefinite at dof {dof}, {fault}. The model is unstable: look for buckling, a \
             missing support or a mechanism"
        ),
        false => format!(
            "k's diagonal entry at dof {dof} is {entry:e}, but must be positive; leave a fixed \
             dof out, or give it a positive diagonal entry and no other"
        ),
    }))
}
