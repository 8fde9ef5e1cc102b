//! Makes room among the recycled directions without losing the ones that matter.

use super::communicator::Communicator;
use super::dense::{Llt, add_product, entries, product};
use super::directions::{Directions, Pair};
use super::tall::{PANEL_ROWS, panels};
use crate::error::Error;
use faer::{Mat, MatRef};

impl Directions {
    /// Keeps the `newest` directions and the `dominant` Ritz vectors of the others' span.
    /// Returns the vectors that this frees.
    pub fn compress(
        &mut self,
        dominant: usize,
        newest: usize,
        comm: &mut Communicator,
    ) -> Result<Vec<Pair>, Error> {
        let count = self.len();
        let ritz = Llt::new(self.gram.clone())
            .and_then(|gram| gram.eigenvectors(self.shifted_energy(0.0)));
        let mut wanted = entries(&ritz.unwrap_or_else(|| Mat::zeros(count, count)));
        comm.max(&mut wanted)?;
        let mut chosen: Vec<Vec<f64>> = wanted
            .rchunks(count)
            .take(dominant)
            .map(Vec::from)
            .collect();
        let mut kept = Vec::new();
        // The newest directions stay last, so that the next compression finds them again.
        for index in count - newest..count {
            chosen.push((0..count).map(|i| f64::from(i == index)).collect());
        }
        let mut basis = Vec::new();
        for weights in chosen.into_iter().rev() {
            let (remainder, share) = self.remainder(&basis, &weights);
            if share > 1e-4 {
                let is_newest = kept.len() < newest;
                kept.push(if is_newest && share > 1e-2 {
                    weights
                } else {
                    remainder.clone()
                });
                basis.push(remainder);
            }
        }
        kept.reverse();
        let change = Mat::from_fn(count, kept.len(), |i, j| kept[j][i]);
        self.recombine(change.as_ref(), |pair| &mut pair.s);
        self.recombine(change.as_ref(), |pair| &mut pair.y);
        let freed = self.pairs.split_off(kept.len());
        self.remeasure(change.as_ref(), comm)?;
        Ok(freed)
    }

    /// The unit vector along what S `weights` adds to an orthonormal basis, and that part's
    /// length. Plain loops give the same bits on every rank.
    fn remainder(&self, basis: &[Vec<f64>], weights: &[f64]) -> (Vec<f64>, f64) {
        let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let image = |v: &[f64]| -> Vec<f64> {
            (0..v.len())
                .map(|j| inner(self.gram.col_as_slice(j), v))
                .collect()
        };
        let (mut rest, first_image) = (weights.to_vec(), image(weights));
        for earlier in basis {
            let overlap = inner(earlier, &first_image);
            rest.iter_mut()
                .zip(earlier)
                .for_each(|(entry, part)| *entry -= overlap * part);
        }
        let length = inner(&rest, &image(&rest)).sqrt();
        super::vector::scale(&mut rest, length.recip());
        (rest, length)
    }

    /// Overwrites the first columns with all the columns times `change`.
    fn recombine(&mut self, change: MatRef<f64>, column: impl Fn(&mut Pair) -> &mut Vec<f64>) {
        let mut old = Mat::zeros(PANEL_ROWS, change.nrows());
        let mut new = Mat::zeros(PANEL_ROWS, change.ncols());
        for rows in panels(self.pairs[0].s.len()) {
            let height = rows.len();
            for (j, pair) in self.pairs.iter_mut().enumerate() {
                old.col_as_slice_mut(j)[..height].copy_from_slice(&column(pair)[rows.clone()]);
            }
            new.fill(0.0);
            add_product(
                new.as_mut().subrows_mut(0, height),
                old.as_ref().subrows(0, height),
                change,
            );
            for (j, pair) in self.pairs.iter_mut().enumerate().take(change.ncols()) {
                column(pair)[rows.clone()].copy_from_slice(&new.col_as_slice(j)[..height]);
            }
        }
    }

    fn remeasure(&mut self, change: MatRef<f64>, comm: &mut Communicator) -> Result<(), Error> {
        let kept = change.ncols();
        let congruent = |matrix: &Mat<f64>| {
            entries(&product(
                change.transpose(),
                product(matrix.as_ref(), change).as_ref(),
            ))
        };
        let mut both = [congruent(&self.gram), congruent(&self.energy)].concat();
        comm.max(&mut both)?;
        self.gram = Mat::from_fn(kept, kept, |i, j| both[j * kept + i]);
        self.energy = Mat::from_fn(kept, kept, |i, j| both[(kept + j) * kept + i]);
        self.sizes = (0..kept).map(|j| self.energy[(j, j)].abs()).collect();
        let doubt = |j| {
            self.doubts
                .iter()
                .enumerate()
                .map(|(i, doubt)| (doubt * change[(i, j)]).powi(2))
                .sum::<f64>()
        };
        self.doubts = (0..kept).map(|j| doubt(j).sqrt()).collect();
        Ok(())
    }
}
