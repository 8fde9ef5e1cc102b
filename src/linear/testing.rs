//! Dense algebra for the unit tests, in plain loops that share nothing with the kernels.

use crate::random::Random;
use faer::Mat;

pub(crate) fn random_matrix(rows: usize, columns: usize, seed: u64) -> Mat<f64> {
    let mut random = Random::new(seed);
    Mat::from_fn(rows, columns, |_, _| random.probe_entry())
}

pub(crate) fn identity(size: usize) -> Mat<f64> {
    Mat::identity(size, size)
}

pub(crate) fn column(values: &[f64]) -> Mat<f64> {
    from_columns(&[values])
}

pub(crate) fn from_columns<V: AsRef<[f64]>>(columns: &[V]) -> Mat<f64> {
    let rows = columns.first().map_or(0, |first| first.as_ref().len());
    Mat::from_fn(rows, columns.len(), |i, j| columns[j].as_ref()[i])
}

pub(crate) fn transpose(matrix: &Mat<f64>) -> Mat<f64> {
    matrix.transpose().to_owned()
}

pub(crate) fn multiply(left: &Mat<f64>, right: &Mat<f64>) -> Mat<f64> {
    assert_eq!(left.ncols(), right.nrows());
    Mat::from_fn(left.nrows(), right.ncols(), |i, j| {
        (0..left.ncols())
            .map(|k| left[(i, k)] * right[(k, j)])
            .sum()
    })
}

/// Z C Z'.
pub(crate) fn outer(z: &Mat<f64>, c: &Mat<f64>) -> Mat<f64> {
    multiply(&multiply(z, c), &transpose(z))
}

/// By Gauss and Jordan, with partial pivoting.
pub(crate) fn invert(matrix: &Mat<f64>) -> Mat<f64> {
    let size = matrix.nrows();
    let entry = |i, j| {
        if j < size {
            matrix[(i, j)]
        } else {
            f64::from(j == i + size)
        }
    };
    let mut rows: Vec<Vec<f64>> = (0..size)
        .map(|i| (0..2 * size).map(|j| entry(i, j)).collect())
        .collect();
    for j in 0..size {
        let best = (j..size).max_by(|&a, &b| rows[a][j].abs().total_cmp(&rows[b][j].abs()));
        rows.swap(j, best.unwrap());
        let pivot: Vec<f64> = rows[j].iter().map(|entry| entry / rows[j][j]).collect();
        for row in &mut rows {
            let factor = row[j];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, part)| *entry -= factor * part);
        }
        rows[j] = pivot;
    }
    Mat::from_fn(size, size, |i, j| rows[i][size + j])
}

/// The orthogonal projector onto the span of the columns.
pub(crate) fn projector(columns: &Mat<f64>) -> Mat<f64> {
    outer(columns, &invert(&multiply(&transpose(columns), columns)))
}

/// Orthonormal eigenvectors for the tests' operators: the discrete sine transform.
pub(crate) fn sines(size: usize) -> Mat<f64> {
    let period = (size + 1) as f64;
    Mat::from_fn(size, size, |i, j| {
        (2.0 / period).sqrt() * (std::f64::consts::PI * ((i + 1) * (j + 1)) as f64 / period).sin()
    })
}

/// With the eigenvectors `sines`, and eigenvalues that fall from 1 + `spread` towards 1.
pub(crate) fn flexibility(size: usize, spread: f64) -> Mat<f64> {
    let value = |i: usize| 1.0 + spread / ((i + 1) as f64).powi(3);
    outer(
        &sines(size),
        &Mat::from_fn(size, size, |i, j| f64::from(i == j) * value(i)),
    )
}

#[track_caller]
pub(crate) fn assert_close(found: &Mat<f64>, expected: &Mat<f64>, tolerance: f64) {
    let (error, size) = ((found - expected).norm_l2(), expected.norm_l2());
    assert!(
        error <= tolerance * size,
        "an error of {error:.1e} in a size of {size:.1e}"
    );
}
