//! Makes room among the recycled directions without losing the ones that matter.

use super::directions::{Directions, NEARLY_ORTHOGONAL};
use super::kept::Kept;
use crate::error::Error;
use crate::linear::dense::{Llt, columns, entries, product};
use crate::linear::{communicator::Communicator, tall::recombine, vector::scale};
use crate::method::model::spectral::{inner, subtract};
use crate::method::oracle::Pair;
use faer::{Mat, MatRef};

impl Directions {
    /// Keeps the `newest` directions and the `dominant` Ritz vectors of the others' span.
    /// The very newest enters none of the others, so that what is known of those carries over.
    /// Returns the vectors that this frees, and the weights of the old directions in the new.
    pub fn compress(
        &mut self,
        dominant: usize,
        newest: usize,
        comm: &mut Communicator,
    ) -> Result<(Vec<Pair>, Mat<f64>), Error> {
        let (count, newest) = (self.len() - 1, newest.saturating_sub(1));
        let mut ritz = self.ritz_vectors(count)?;
        comm.unify(&mut ritz)?;
        let strongest = columns(&ritz).into_iter().rev().take(dominant);
        let mut chosen: Vec<Vec<f64>> = strongest.map(Vec::from).collect();
        let mut kept = Vec::new();
        // The newest directions stay last, so that the next compression finds them again.
        for index in count - newest..count {
            chosen.push((0..count).map(|i| f64::from(i == index)).collect());
        }
        for weights in chosen.into_iter().rev() {
            let (remainder, share) = self.remainder(&kept, &weights);
            if share > NEARLY_ORTHOGONAL {
                kept.push(remainder);
            }
        }
        kept.reverse();
        let change = Mat::from_fn(count, kept.len(), |i, j| kept[j][i]);
        let last = self.pairs.split_off(count);
        let size = (self.pairs[0].len(), change.as_ref());
        for which in 0..2 {
            recombine(
                &mut self.pairs,
                size,
                |pairs, j| pairs[j].columns()[which],
                |pairs, j, rows, new| pairs[j].write(which, rows, new),
            );
        }
        let dropped = self.pairs.drain(kept.len()..);
        let freed = dropped.filter_map(Kept::into_double).collect();
        self.pairs.extend(last);
        let mut whole = change.clone();
        whole.resize_with(count + 1, kept.len() + 1, |i, j| {
            f64::from(i == count && j == kept.len())
        });
        self.remeasure(whole.as_ref(), comm)?;
        Ok((freed, change))
    }

    /// Stores all pairs but the newest in single precision, as far as there is room for the copies.
    pub fn narrow(&mut self, comm: &mut Communicator) -> Result<(), Error> {
        for j in 0..self.len() - 1 {
            if let Kept::Double(pair) = &self.pairs[j] {
                let single = Kept::narrowed(pair);
                match (comm.any(single.is_err())?, single) {
                    (false, Ok(single)) => self.pairs[j] = single,
                    _ => break,
                }
            }
            self.error_bounds[j] =
                self.error_bounds[j].max(f64::from(f32::EPSILON) * self.sizes[j]);
        }
        Ok(())
    }

    /// The unit vector along what S `weights` adds to an orthonormal basis, and that part's
    /// length. Plain loops give the same bits on every rank.
    fn remainder(&self, basis: &[Vec<f64>], weights: &[f64]) -> (Vec<f64>, f64) {
        let image = |v: &[f64]| -> Vec<f64> {
            let entry = |j| inner(self.gram.col_as_slice(j), v);
            (0..v.len()).map(entry).collect()
        };
        let (mut rest, first_image) = (weights.to_vec(), image(weights));
        for earlier in basis {
            subtract(&mut rest, inner(earlier, &first_image), earlier);
        }
        let length = inner(&rest, &image(&rest)).sqrt();
        scale(&mut rest, length.recip());
        (rest, length)
    }

    /// Of the first `count` directions, as their weights, by rising curvature. Where rounding has made those dependent,
    /// a shift of S'S sends the combinations that vanish to the bottom.
    fn ritz_vectors(&self, count: usize) -> Result<Mat<f64>, Error> {
        let identity = Mat::<f64>::identity(count, count);
        let shifts =
            std::iter::successors(Some(f64::EPSILON.powf(0.75)), |shift| Some(16.0 * shift))
                .take_while(|&shift| shift < 1.0);
        let gram = [0.0].into_iter().chain(shifts).find_map(|shift| {
            Llt::new(self.gram.submatrix(0, 0, count, count) + &identity * shift)
        });
        let gram = gram.ok_or_else(|| Error::BadOperator("the products with A overflow".into()))?;
        let energy = self.shifted_energy(0.0);
        gram.eigenvectors(energy.submatrix(0, 0, count, count).to_owned())
    }

    fn remeasure(&mut self, change: MatRef<f64>, comm: &mut Communicator) -> Result<(), Error> {
        let kept = change.ncols();
        let congruent = |matrix: &Mat<f64>| {
            let half = product(matrix.as_ref(), change);
            entries(&product(change.transpose(), half.as_ref()))
        };
        let mut both = [congruent(&self.gram), congruent(&self.energy)].concat();
        comm.max(&mut both)?;
        self.gram = Mat::from_fn(kept, kept, |i, j| both[j * kept + i]);
        self.energy = Mat::from_fn(kept, kept, |i, j| both[(kept + j) * kept + i]);
        self.sizes = (0..kept).map(|j| self.energy[(j, j)].abs()).collect();
        let error_bound = |j| {
            let term = |(i, bound): (usize, &f64)| (bound * change[(i, j)]).powi(2);
            self.error_bounds.iter().enumerate().map(term).sum::<f64>()
        };
        self.error_bounds = (0..kept).map(|j| error_bound(j).sqrt()).collect();
        Ok(())
    }
}
