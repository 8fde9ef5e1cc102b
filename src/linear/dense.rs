//! Factorizations of the small dense matrices, by faer, on the calling thread.
//! Whoever lets these matrices grow first makes sure that there is room.

use crate::error::Error;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::evd;
use faer::linalg::lu::partial_pivoting::factor as lu;
use faer::linalg::triangular_solve as triangular;
use faer::{Accum, Mat, MatMut, MatRef, Par};

fn as_column(values: &mut [f64]) -> MatMut<'_, f64> {
    let rows = values.len();
    MatMut::from_column_major_slice_mut(values, rows, 1)
}

/// target += left * right
pub(crate) fn add_product(target: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    faer::linalg::matmul::matmul(target, Accum::Add, left, right, 1.0, Par::Seq);
}

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), left, right);
    result
}

pub(crate) fn times(matrix: &Mat<f64>, vector: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; matrix.nrows()];
    for (column, &weight) in vector.iter().enumerate() {
        super::vector::add_scaled(&mut result, weight, matrix.col_as_slice(column));
    }
    result
}

/// The entries, column after column.
pub(crate) fn entries(matrix: &Mat<f64>) -> Vec<f64> {
    columns(matrix).concat()
}

/// LU of a matrix whose rows and columns were both multiplied by `scales`.
pub(crate) struct Lu {
    factors: Mat<f64>,
    rows: Vec<usize>,
    scales: Vec<f64>,
}

impl Lu {
    pub fn new(scales: Vec<f64>, entry: impl Fn(usize, usize) -> f64) -> Self {
        let size = scales.len();
        let mut factors = Mat::from_fn(size, size, |i, j| scales[i] * entry(i, j) * scales[j]);
        let (mut rows, mut inverse) = (vec![0; size], vec![0; size]);
        let params = Default::default();
        let scratch = lu::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, params);
        let mut buffer = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut buffer);
        lu::lu_in_place(
            factors.as_mut(),
            &mut rows,
            &mut inverse,
            Par::Seq,
            stack,
            params,
        );
        Self {
            factors,
            rows,
            scales,
        }
    }

    /// With the scales that give it a diagonal of ones, in size.
    pub fn equilibrated(matrix: MatRef<f64>) -> Self {
        let scales = (0..matrix.nrows()).map(|i| matrix[(i, i)].abs().sqrt().recip());
        Self::new(scales.collect(), |i, j| matrix[(i, j)])
    }

    /// A singular matrix gives entries that are not finite.
    pub fn solve(&self, right_side: &[f64]) -> Vec<f64> {
        let mut x: Vec<f64> = self
            .rows
            .iter()
            .map(|&i| self.scales[i] * right_side[i])
            .collect();
        let factors = self.factors.as_ref();
        triangular::solve_unit_lower_triangular_in_place(factors, as_column(&mut x), Par::Seq);
        triangular::solve_upper_triangular_in_place(factors, as_column(&mut x), Par::Seq);
        x.iter_mut()
            .zip(&self.scales)
            .for_each(|(x, scale)| *x *= scale);
        x
    }
}

/// Of a matrix whose diagonal has no zeros.
pub(crate) fn inverse(matrix: MatRef<f64>) -> Mat<f64> {
    let size = matrix.nrows();
    let (lu, mut inverse) = (Lu::equilibrated(matrix), Mat::identity(size, size));
    for j in 0..size {
        let column = lu.solve(inverse.col_as_slice(j));
        inverse.col_as_slice_mut(j).copy_from_slice(&column);
    }
    inverse
}

/// A matrix of zeros with a row for each unknown, which may be too large to have.
pub(crate) fn tall_zeros(rows: usize, columns: usize) -> Result<Mat<f64>, Error> {
    let mut matrix = Mat::new();
    matrix
        .try_reserve(rows, columns)
        .map_err(|_| Error::OutOfMemory("the model of A"))?;
    matrix.resize_with(rows, columns, |_, _| 0.0);
    Ok(matrix)
}

pub(crate) fn columns(matrix: &Mat<f64>) -> Vec<&[f64]> {
    (0..matrix.ncols())
        .map(|j| matrix.col_as_slice(j))
        .collect()
}

/// M = L L'.
pub(crate) struct Llt(Mat<f64>);

impl Llt {
    /// `None` unless the matrix is positive definite. Only its lower triangle is read.
    pub fn new(mut matrix: Mat<f64>) -> Option<Self> {
        let params = Default::default();
        let scratch = llt::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, params);
        let mut buffer = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut buffer);
        llt::cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, params)
            .ok()?;
        Some(Self(matrix))
    }

    /// What is left of the last diagonal entry once the other rows are eliminated.
    pub fn last_pivot(&self) -> f64 {
        let last = self.0.nrows().checked_sub(1);
        last.map_or(1.0, |last| self.0[(last, last)].powi(2))
    }

    /// v' M^-1 v.
    pub fn inverse_form(&self, mut v: Vec<f64>) -> f64 {
        triangular::solve_lower_triangular_in_place(self.0.as_ref(), as_column(&mut v), Par::Seq);
        super::vector::dot(&v, &v)
    }

    pub fn solve(&self, mut v: Vec<f64>) -> Vec<f64> {
        triangular::solve_lower_triangular_in_place(self.0.as_ref(), as_column(&mut v), Par::Seq);
        triangular::solve_upper_triangular_in_place(
            self.0.transpose(),
            as_column(&mut v),
            Par::Seq,
        );
        v
    }

    /// The solutions of `symmetric` v = lambda M v as columns, by rising lambda.
    pub fn eigenvectors(&self, mut symmetric: Mat<f64>) -> Result<Mat<f64>, Error> {
        let lower = self.0.as_ref();
        triangular::solve_lower_triangular_in_place(lower, symmetric.as_mut(), Par::Seq);
        triangular::solve_lower_triangular_in_place(
            lower,
            symmetric.as_mut().transpose_mut(),
            Par::Seq,
        );
        let (_, mut vectors) = symmetric_eigen(symmetric.as_ref())?;
        triangular::solve_upper_triangular_in_place(lower.transpose(), vectors.as_mut(), Par::Seq);
        Ok(vectors)
    }
}

/// The eigenvalues in rising order, and the eigenvectors as columns. Only the lower triangle is read.
pub(crate) fn symmetric_eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let size = matrix.nrows();
    let (mut values, mut vectors) = (faer::diag::Diag::zeros(size), Mat::zeros(size, size));
    let (wanted, params) = (evd::ComputeEigenvectors::Yes, Default::default());
    let mut buffer = MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(
        size,
        wanted,
        Par::Seq,
        params,
    ));
    let (stack, columns) = (MemStack::new(&mut buffer), Some(vectors.as_mut()));
    evd::self_adjoint_evd(matrix, values.as_mut(), columns, Par::Seq, stack, params)
        .map_err(|_| Error::BadOperator("the products with A overflow".into()))?;
    Ok((values.column_vector().iter().copied().collect(), vectors))
}
