//! Factors a K that may need its contacts' support: it adds springs there if K alone is indefinite.

use super::factor::{Factoring, StiffnessFactor, Unstable, check_symmetry, diagonal_roots};
use super::modes;
use crate::error::Error;
use crate::matrix::Matrix;
use crate::operator::springs::{own_stiffness, soften};
use crate::problem::rows::contact_diagonal;
use crate::problem::shape::Shape;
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
}

/// `suggested` are the springs that suit the last solution.
pub(crate) fn factor(
    (b, k): (&Matrix, &Matrix),
    given_modes: Option<&Matrix>,
    (shape, compliance): (Shape, Option<&[f64]>),
    suggested: Option<&[f64]>,
    precedent: &mut Precedent,
    threads: usize,
) -> Result<(StiffnessFactor, Option<Vec<f64>>), Error> {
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
    let mut loose_dof = match factoring.factor(k, &roots)? {
        Ok(factor) => return check_held(&factor, (b, k), given_modes).map(|()| (factor, None)),
        Err(Unstable(dof)) => dof,
    };
    // The springs stop modes, so the host's no longer hold.
    factoring.given_modes = None;
    let own = springs_like(&roots, b, shape)?;
    let everywhere = [1.0, RIGID].map(|size| (size, &own[..]));
    for (size, springs) in suggested
        .map(|springs| (1.0, springs))
        .into_iter()
        .chain(everywhere)
    {
        let mut stiffness = collected(springs.iter().map(|spring| size * spring), PURPOSE)?;
        soften(&mut stiffness, compliance.filter(|_| size < RIGID));
        match factor_with_springs(&mut factoring, k, &stiffness)? {
            Ok(factor) => {
                check_held(&factor, (b, k), given_modes)?;
                return Ok((factor, Some(stiffness)));
            }
            Err(Unstable(dof)) => loose_dof = dof,
        }
    }
    Err(refusal(k, loose_dof, "even with every contact held")?)
}

/// A spring on a row that the solution leaves free may be all that keeps K positive definite.
pub(crate) fn check_stable(
    (b, k): (&Matrix, &Matrix),
    springs: &[f64],
    (shape, is_held): (Shape, &[bool]),
    precedent: &mut Precedent,
    threads: usize,
) -> Result<(), Error> {
    if springs
        .iter()
        .zip(is_held)
        .all(|(&spring, &is_held)| is_held || spring == 0.0)
    {
        return Ok(());
    }
    let mut springs = springs_like(&diagonal_roots(k)?, b, shape)?;
    for (spring, &is_held) in springs.iter_mut().zip(is_held) {
        *spring *= if is_held { RIGID } else { 0.0 };
    }
    let pattern = &mut precedent.pattern;
    let mut factoring = Factoring {
        b,
        given_modes: None,
        threads,
        pattern,
    };
    match factor_with_springs(&mut factoring, k, &springs)? {
        Ok(_) => Ok(()),
        Err(Unstable(dof)) => Err(refusal(k, dof, "even with its closed contacts held")?),
    }
}

/// K's own stiffness on each row, given the roots of its diagonal.
fn springs_like(roots: &[f64], b: &Matrix, shape: Shape) -> Result<Vec<f64>, Error> {
    let stiffness = collected(roots.iter().map(|root| root * root), PURPOSE)?;
    own_stiffness(&contact_diagonal(b, &stiffness)?, Some(b), shape)
}

/// Springs can cancel a negative stiffness. What is left must then not pass for a scale of K, nor the
/// motion for a rigid one: that would not stretch the springs.
fn factor_with_springs(
    factoring: &mut Factoring,
    k: &Matrix,
    springs: &[f64],
) -> Result<Result<StiffnessFactor, Unstable>, Error> {
    let (sprung, plain) = (with_springs(k, factoring.b, springs)?, k.diagonal()?);
    let mut roots = diagonal_roots(&sprung)?;
    for (root, entry) in roots
        .iter_mut()
        .zip(plain)
        .filter(|(_, entry)| *entry < 0.0)
    {
        *root = root.max(entry.abs().sqrt());
    }
    let factor = match factoring.factor(&sprung, &roots)? {
        Ok(factor) => factor,
        unstable => return Ok(unstable),
    };
    let strained = modes::find_strained(&factor.modes, k, &roots)?;
    Ok(strained.map_or(Ok(factor), |(_, dof, _)| Err(Unstable(dof))))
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
