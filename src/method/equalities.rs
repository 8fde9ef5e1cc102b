//! Turns G x = e into orthonormal rows in the scaled unknowns, and the multipliers back.

use super::job::Equalities;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::problem::residual::Problem;
use crate::problem::scaling::Scaling;
use crate::problem::shape::Shape;

/// A row of which less than this share is new counts as a combination of the earlier ones.
const DEPENDENT: f64 = 1e-11;

/// Each orthonormal row as a combination of G's rows.
#[derive(Default)]
pub(super) struct Combinations {
    weights: Vec<Vec<f64>>,
    host_rows: usize,
}

impl Combinations {
    /// Fills `problem.rows` and `problem.totals`, leaving out rows that repeat others.
    pub fn orthonormalize(
        equalities: &Equalities,
        (shape, scaling): (Shape, &Scaling),
        base: usize,
        problem: &mut Problem,
        comm: &mut Communicator,
    ) -> Result<Self, Error> {
        let host_rows = equalities.e.len();
        let mut weights: Vec<Vec<f64>> = Vec::new();
        for (index, host_row) in equalities.g.csr().outer_iterator().enumerate() {
            let mut row = comm.agree(problem.vector())?;
            for (column, value) in host_row.iter() {
                let slot = shape.slot(column);
                row[slot] = value * scaling.factors[slot];
            }
            let mut weight = vec![0.0; host_rows];
            weight[index] = 1.0;
            let mut squares = [0.0; 3];
            for square in &mut squares {
                let mut sums: Vec<f64> = problem.rows.iter().map(|q| dot(q, &row)).collect();
                sums.push(dot(&row, &row));
                comm.sum(&mut sums)?;
                *square = sums[weights.len()];
                for ((earlier, its_weight), overlap) in problem.rows.iter().zip(&weights).zip(sums)
                {
                    add_scaled(&mut row, -overlap, earlier);
                    add_scaled(&mut weight, -overlap, its_weight);
                }
            }
            let terms = weight.iter().zip(&equalities.e).map(|(w, e)| w * e);
            let (total, norm) = (terms.sum::<f64>(), squares[2].sqrt());
            if norm > DEPENDENT * squares[0].sqrt() {
                scale(&mut row, 1.0 / norm);
                scale(&mut weight, 1.0 / norm);
                problem.rows.push(row);
                problem.totals.push(total / norm);
                weights.push(weight);
                continue;
            }
            let loads: f64 = problem.totals.iter().map(|total| total * total).sum();
            let host_loads = equalities.e.iter().fold(0.0, |all, e| e.abs().max(all));
            let reach = match squares[0] {
                0.0 => host_loads,
                square => (square * loads).sqrt(),
            };
            if total.abs() > 1e-9 * reach {
                return Err(Error::NoSolution(format!(
                    "row {} of G is zero or a combination of earlier rows, and its entry of e \
                     contradicts them: the contacts cannot carry that load",
                    index + base
                )));
            }
        }
        Ok(Self { weights, host_rows })
    }

    /// The multipliers of G's rows from those of the orthonormal rows.
    pub fn to_host(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut host = vec![0.0; self.host_rows];
        for (weight, &multiplier) in self.weights.iter().zip(multipliers) {
            add_scaled(&mut host, multiplier, weight);
        }
        host
    }
}
