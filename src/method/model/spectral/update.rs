//! The block BFGS update, in coordinates. S is orthonormal, and Y is its product.
//!
//! ```text
//! M = (P W0 P)^+ + Y (Y'S)^-1 Y'                    P = I - S S', W0 = M0^-1
//! ```
//!
//! With springs K_s the host multiplies s = x + K_s y, and only W + K_s is sure to be positive
//! definite, where W = M^-1. So that is updated, and the model is made convex afterwards:
//!
//! ```text
//! W + K_s = R (W0 + K_s) R' + S (S'Y)^-1 S'          R' = I - Y (S'Y)^-1 S'
//! ```

use crate::error::Error;
use crate::linear::dense::{Llt, inverse, product, symmetric_eigen, times};
use crate::linear::vector::dot;
use faer::{Mat, MatRef};

/// The least stiffness of a model with springs, which a loose body would bring to zero.
const SOFTEST: f64 = 1e-8;

/// (S'Y)^-1 = F H F', where F F' inverts the symmetric part of S'Y, and H is I for a symmetric A.
pub(super) struct Energies {
    factor: Mat<f64>,
    middle: Mat<f64>,
    /// How many of the leading columns of F belong to A's null space.
    null: usize,
    /// The least eigenvalue, before it was made positive.
    pub lowest: f64,
}

impl Default for Energies {
    fn default() -> Self {
        Self {
            factor: Mat::new(),
            middle: Mat::new(),
            null: 0,
            lowest: 0.0,
        }
    }
}

fn part(matrix: MatRef<f64>, sign: f64) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| {
        0.5 * (matrix[(i, j)] + sign * matrix[(j, i)])
    })
}

/// left' middle left
fn congruent(left: &Mat<f64>, middle: &Mat<f64>) -> Mat<f64> {
    let half = product(middle.as_ref(), left.as_ref());
    product(left.transpose(), half.as_ref())
}

impl Energies {
    /// An eigenvalue under `null`, or a negative one, is noise in A's null space.
    pub fn new(s: &Mat<f64>, y: &Mat<f64>, null: f64, is_unsymmetric: bool) -> Result<Self, Error> {
        let energies = product(s.transpose(), y.as_ref());
        let (values, vectors) = symmetric_eigen(part(energies.as_ref(), 1.0).as_ref())?;
        let null = null.max(-2.0 * values[0]);
        let factor = Mat::from_fn(values.len(), values.len(), |i, j| {
            vectors[(i, j)] / values[j].max(null).sqrt()
        });
        let mut middle = Mat::<f64>::identity(values.len(), values.len());
        if is_unsymmetric {
            middle =
                inverse((middle + congruent(&factor, &part(energies.as_ref(), -1.0))).as_ref());
        }
        Ok(Self {
            factor,
            middle,
            null: values.partition_point(|&value| value <= null),
            lowest: values[0],
        })
    }

    /// The curvature that the last direction has beyond the others, unless it is a null one.
    pub fn last_pivot(&self) -> Option<f64> {
        let last = self.factor.nrows() - 1;
        let row: Vec<f64> = self.factor.row(last).iter().copied().collect();
        let (whole, null) = (dot(&row, &row), dot(&row[..self.null], &row[..self.null]));
        (null < 0.5 * whole).then(|| whole.recip())
    }

    /// (S'Y)^-1 v.
    pub fn solve(&self, v: &[f64]) -> Vec<f64> {
        let weight = |j| dot(self.factor.col_as_slice(j), v);
        let weights: Vec<f64> = (0..v.len()).map(weight).collect();
        times(&self.factor, &times(&self.middle, &weights))
    }
}

/// The eigenvalues and eigenvectors of M's symmetric part, and its skew part in that basis.
type Decomposed = (Vec<f64>, Mat<f64>, Mat<f64>);

/// `guess` is M0's diagonal. No eigenvalue is left under `null`.
pub(super) fn without_springs(
    guess: &[f64],
    [s, y, _]: [Mat<f64>; 3],
    energies: &Energies,
    null: f64,
) -> Result<Decomposed, Error> {
    let width = guess.len();
    let least = guess.iter().copied().fold(f64::INFINITY, f64::min);
    let explored = product(s.as_ref(), s.transpose());
    let projector = Mat::<f64>::identity(width, width) - &explored;
    let unexplored = if guess.iter().all(|&value| value == least) {
        projector * least
    } else {
        let stiffness = Mat::from_fn(width, width, |i, j| f64::from(i == j) / guess[i]);
        let completed = congruent(&projector, &stiffness) + explored * least.recip();
        let (values, vectors) = symmetric_eigen(completed.as_ref())?;
        let root = Mat::from_fn(width, width, |i, j| {
            vectors[(i, j)] / values[j].max(f64::EPSILON / least).sqrt()
        });
        let root = product(projector.as_ref(), root.as_ref());
        product(root.as_ref(), root.transpose())
    };
    let images = product(y.as_ref(), energies.factor.as_ref());
    let weighted = product(images.as_ref(), energies.middle.transpose());
    let model = unexplored + product(weighted.as_ref(), images.transpose());
    let (values, vectors) = symmetric_eigen(part(model.as_ref(), 1.0).as_ref())?;
    let skew = congruent(&vectors, &part(model.as_ref(), -1.0));
    let values = values.iter().map(|value| value.max(null)).collect();
    Ok((values, vectors, skew))
}

/// The third matrix is K_s Y. No stiffness is left under `SOFTEST` / theta in size.
pub(super) fn with_springs(
    guess: &[f64],
    pairs: [Mat<f64>; 3],
    energies: &Energies,
    theta: f64,
) -> Result<Decomposed, Error> {
    let (width, softest) = (guess.len(), SOFTEST / theta);
    let [s, y, stretch] = pairs.map(|columns| product(columns.as_ref(), energies.factor.as_ref()));
    let weights = product(s.as_ref(), energies.middle.transpose());
    let projector = Mat::<f64>::identity(width, width) - product(weights.as_ref(), y.transpose());
    let weighted = Mat::from_fn(width, width, |i, j| projector[(i, j)] / guess[j]);
    let mixed = product(weights.as_ref(), stretch.transpose());
    let stored = product(y.transpose(), stretch.as_ref());
    let stretched = product(weights.as_ref(), stored.as_ref());
    let stiffness = product(weighted.as_ref(), projector.transpose())
        + product((s + stretched).as_ref(), weights.transpose())
        - &mixed
        - mixed.transpose();
    let (values, vectors) = symmetric_eigen(part(stiffness.as_ref(), 1.0).as_ref())?;
    let signed = values;
    let values: Vec<f64> = signed
        .iter()
        .map(|value| value.abs().max(softest))
        .collect();
    if energies.middle == Mat::<f64>::identity(energies.middle.nrows(), energies.middle.ncols()) {
        // The update itself can make a stiffness negative. The pairs prove one only if the springs
        // hold more than all of some pair's energy.
        let is_proved =
            Llt::new(&energies.middle - part(stored.as_ref(), 1.0) * (1.0 - SOFTEST)).is_none();
        let sign = |j: usize| {
            if is_proved && signed[j] < -softest {
                -1.0
            } else {
                1.0
            }
        };
        let values = (0..width).map(|j| sign(j) / values[j]).collect();
        return Ok((values, vectors, Mat::zeros(width, width)));
    }
    let mut stiffness = congruent(&vectors, &part(stiffness.as_ref(), -1.0));
    (0..width).for_each(|j| stiffness[(j, j)] = values[j]);
    let model = inverse(stiffness.as_ref());
    let (values, turned) = symmetric_eigen(part(model.as_ref(), 1.0).as_ref())?;
    let skew = congruent(&turned, &part(model.as_ref(), -1.0));
    Ok((values, product(vectors.as_ref(), turned.as_ref()), skew))
}
