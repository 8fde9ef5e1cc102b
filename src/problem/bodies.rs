//! Which dofs belong together: K couples no two bodies.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::sparse::buckets::Buckets;
use crate::storage::{collected, filled};

const PURPOSE: &str = "the bodies";

pub(crate) struct Bodies {
    /// Each dof's body.
    pub of: Vec<u32>,
    /// Each body's dofs, in ascending order.
    pub dofs: Buckets<u32>,
}

impl Bodies {
    /// Dofs with the same label are one body.
    pub fn from_labels<L: Copy + Ord>(labels: &[L]) -> Result<Self, Error> {
        let mut distinct = collected(labels.iter().copied(), PURPOSE)?;
        distinct.sort_unstable();
        distinct.dedup();
        let number = |label: &L| distinct.partition_point(|other| other < label) as u32;
        let of = collected(labels.iter().map(number), PURPOSE)?;
        let dofs = Buckets::new(distinct.len(), PURPOSE, |put| {
            of.iter()
                .zip(0..)
                .for_each(|(&body, dof)| put(body as usize, dof));
        })?;
        Ok(Self { of, dofs })
    }

    /// The connected parts of K's graph.
    pub fn from_stiffness(k: &Matrix) -> Result<Self, Error> {
        Self::from_labels(&joined_by_rows(k)?)
    }

    /// Dofs that move together in a full set of `freedoms` modes are a body, and all others are one
    /// more. Fewer modes, as of a partly supported body, need not move all of its dofs.
    pub fn from_modes(modes: &Matrix, freedoms: usize) -> Result<Self, Error> {
        let mut labels = joined_by_rows(modes)?;
        let mut counts = filled(labels.len(), 0, PURPOSE)?;
        for (dof, _) in
            (0..modes.rows()).filter_map(|mode| modes.row(mode).find(|entry| entry.1 != 0.0))
        {
            counts[labels[dof]] += 1;
        }
        for label in labels.iter_mut().filter(|label| counts[**label] < freedoms) {
            *label = usize::MAX;
        }
        Self::from_labels(&labels)
    }
}

/// For each column, the first column that a chain of rows joins it to.
fn joined_by_rows(matrix: &Matrix) -> Result<Vec<usize>, Error> {
    let mut leader = collected(0..matrix.columns(), PURPOSE)?;
    let find = |leader: &mut [usize], mut column: usize| {
        while leader[column] != column {
            leader[column] = leader[leader[column]];
            column = leader[column];
        }
        column
    };
    for row in 0..matrix.rows() {
        let mut joined: Option<usize> = None;
        for (column, _) in matrix.row(row).filter(|entry| entry.1 != 0.0) {
            let own = find(&mut leader, column);
            let other = joined.unwrap_or(own);
            leader[own.max(other)] = own.min(other);
            joined = Some(own.min(other));
        }
    }
    for column in 0..leader.len() {
        leader[column] = leader[leader[column]];
    }
    Ok(leader)
}
