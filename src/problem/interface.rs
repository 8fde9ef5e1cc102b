//! The dofs that contacts act on, scaled to K's unit diagonal, and what B diag(K)^-1 B' is like.

use super::bodies::Bodies;
use super::rows::{MOST_USES, contact_diagonal, without_tools};
use crate::error::Error;
use crate::linear::vector::{dot, scale};
use crate::matrix::Matrix;
use crate::sparse::cholesky::{Cholesky, Pattern, Raising};
use crate::storage::{collected, filled, reserved};
use std::ops::Range;
use std::sync::Arc;

const PURPOSE: &str = "the contact dofs";

/// With smaller sums of the other entries in its rows, a matrix with a unit diagonal has no
/// eigenvalue under a half, so the diagonal stands for it.
const DOMINANT: f64 = 0.5;

/// A row of B is redundant if the earlier ones leave less than this share of its squared length.
const REDUNDANT: f64 = 1e-10;

pub(crate) struct Interface {
    /// Body by body.
    pub dofs: Vec<u32>,
    /// Into `dofs`.
    pub bodies: Vec<Range<usize>>,
    /// The root of K's diagonal entry at each.
    pub roots: Vec<f64>,
    /// diag(K)^-1/2 B', with a row for each.
    pub loads: Matrix,
    /// Whether B diag(K)^-1 B' is close to its diagonal.
    pub is_nearly_diagonal: bool,
    /// Whether different forces x can have the same nodal forces B'x.
    pub is_redundant: bool,
    /// How many rows the others can match.
    repeats: usize,
    /// The least eigenvalue of B diag(K)^-1 B' with a unit diagonal. It is one where rows are redundant,
    /// since only B'x counts then.
    pub independence: f64,
    /// Whether the dofs of a rigid tool are left out. The bodies then make up only a part of A.
    pub lacks_tools: bool,
}

impl Interface {
    /// Also returns the diagonal of B diag(K)^-1 B'. Both leave out rigid tools, but not dofs without which
    /// rows would repeat each other: A's small eigenvalues then come from those.
    pub fn with_diagonal(
        b: &Matrix,
        stiffness: &[f64],
        bodies: Option<&Bodies>,
    ) -> Result<(Option<Self>, Vec<f64>), Error> {
        let repeats = |interface: &Option<Self>| interface.as_ref().map(|own| own.repeats);
        let Some(rest) = without_tools(b, stiffness)? else {
            return Ok((
                Self::new(b, stiffness, bodies, false)?,
                contact_diagonal(b, stiffness)?,
            ));
        };
        let part = Self::new(b, &rest, bodies, true)?;
        if repeats(&part) > Some(0) {
            let whole = Self::new(b, stiffness, bodies, false)?;
            if whole.is_some() && repeats(&whole) < repeats(&part) {
                return Ok((whole, contact_diagonal(b, stiffness)?));
            }
        }
        Ok((part, contact_diagonal(b, &rest)?))
    }

    /// A zero in `diagonal` is how some codes mark a fixed dof.
    fn new(
        b: &Matrix,
        diagonal: &[f64],
        bodies: Option<&Bodies>,
        lacks_tools: bool,
    ) -> Result<Option<Self>, Error> {
        let is_live = |_, dof: usize| f64::from(diagonal[dof] != 0.0);
        let columns = b.transposed(is_live)?;
        let uses = |dof: usize| columns.row(dof).count();
        let fill: usize = (0..columns.rows()).map(|dof| uses(dof).pow(2)).sum();
        if fill > MOST_USES * columns.csr().nnz() {
            return Ok(None);
        }
        let body = |dof: u32| bodies.map_or(0, |bodies| bodies.of[dof as usize]);
        let mut dofs = collected(0..b.columns() as u32, PURPOSE)?;
        dofs.retain(|&dof| uses(dof as usize) > 0);
        dofs.sort_unstable_by_key(|&dof| (body(dof), dof));
        let members = || dofs.chunk_by(|&first, &second| body(first) == body(second));
        let mut ranges: Vec<Range<usize>> = reserved(members().count(), PURPOSE)?;
        for members in members() {
            let start = ranges.last().map_or(0, |last| last.end);
            ranges.push(start..start + members.len());
        }
        let roots = collected(
            dofs.iter().map(|&dof| diagonal[dof as usize].abs().sqrt()),
            PURPOSE,
        )?;
        let loads = Matrix::listed(dofs.len(), b.rows(), |put| {
            for (place, &dof) in dofs.iter().enumerate() {
                columns
                    .row(dof as usize)
                    .for_each(|(row, value)| put(place, row, value / roots[place]));
            }
        })?;
        let gram = unit_gram(&loads)?;
        let is_nearly_diagonal = is_dominant(&gram);
        let least = match is_nearly_diagonal {
            true => Ok(1.0),
            false => match least_eigenvalue(&gram)? {
                // Only B itself can say so: a soft body's dofs may drown the others.
                Err(_) => least_eigenvalue(&unit_gram(&columns)?)?.map(|_| REDUNDANT),
                least => least,
            },
        };
        Ok(Some(Self {
            is_redundant: least.is_err(),
            repeats: least.err().unwrap_or(0),
            independence: least.unwrap_or(1.0),
            is_nearly_diagonal,
            lacks_tools,
            dofs,
            bodies: ranges,
            roots,
            loads,
        }))
    }
}

/// The inner products of a matrix's columns, each scaled to unit length. Empty ones are left out.
fn unit_gram(matrix: &Matrix) -> Result<Matrix, Error> {
    let mut squares = filled(matrix.columns(), 0.0, PURPOSE)?;
    matrix
        .entries()
        .for_each(|(_, column, value)| squares[column] += value * value);
    let (mut places, mut count) = (reserved(squares.len(), PURPOSE)?, 0);
    for square in &squares {
        places.push(count);
        count += usize::from(*square > 0.0);
    }
    let rows = Matrix::listed(count, matrix.rows(), |put| {
        for (row, column, value) in matrix.entries().filter(|entry| squares[entry.1] > 0.0) {
            put(places[column], row, value / squares[column].sqrt());
        }
    })?;
    rows.times(&rows.transposed(|_, _| 1.0)?)
}

fn is_dominant(gram: &Matrix) -> bool {
    (0..gram.rows())
        .all(|row| gram.row(row).map(|entry| entry.1.abs()).sum::<f64>() <= 1.0 + DOMINANT)
}

/// From above, by inverse iteration. A singular matrix gives the number of its zero ones instead.
fn least_eigenvalue(gram: &Matrix) -> Result<Result<f64, usize>, Error> {
    let raising = Raising {
        amount: &filled(gram.rows(), 1.0, PURPOSE)?,
        share: &filled(gram.rows(), REDUNDANT, PURPOSE)?,
    };
    let pattern = Arc::new(Pattern::new(gram.csr())?);
    let factor = Cholesky::with_pattern(gram.csr(), pattern, Some(raising), 1)?;
    let factor = match factor {
        Ok(factor) if factor.raised.is_empty() => factor,
        other => return Ok(Err(other.map_or(gram.rows(), |factor| factor.raised.len()))),
    };
    let mut v = collected(
        (0..gram.rows()).map(|row| (row as f64).powi(2).cos()),
        PURPOSE,
    )?;
    for _ in 0..3 {
        let length = dot(&v, &v).sqrt();
        scale(&mut v, length.recip());
        factor.solve(&mut v)?;
    }
    Ok(Ok(dot(&v, &v).sqrt().recip().min(1.0)))
}
