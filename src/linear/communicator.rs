//! The one place where sums and maxima over all contacts are completed across ranks.

use crate::error::Error;
use crate::random::fingerprint;
use faer::Mat;

/// What an all-reduce callback does with the ranks' values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reduction {
    /// Adds them.
    Sum = 0,
    /// Takes the largest.
    Max = 1,
}

/// Replaces each value by its reduction over all ranks; a failure carries the host's code.
pub type AllReduce = Box<dyn FnMut(&mut [f64], Reduction) -> Result<(), i32> + Send>;

/// The ranks that share a solve. Every rank must make the same calls in the same order, so
/// a method branches only on values that came out of here.
#[derive(Default)]
pub(crate) struct Communicator {
    pub all_reduce: Option<AllReduce>,
    pub reductions: u64,
    pub reduced_values: u64,
}

impl Communicator {
    pub fn is_distributed(&self) -> bool {
        self.all_reduce.is_some()
    }

    fn reduce(&mut self, values: &mut [f64], reduction: Reduction) -> Result<(), Error> {
        if values.is_empty() {
            return Ok(());
        }
        self.reductions += 1;
        self.reduced_values += values.len() as u64;
        match &mut self.all_reduce {
            None => Ok(()),
            Some(all_reduce) => all_reduce(values, reduction)
                .map_err(|code| Error::CallbackFailed(format!("allreduce returned {code}"))),
        }
    }

    pub fn sum(&mut self, values: &mut [f64]) -> Result<(), Error> {
        self.reduce(values, Reduction::Sum)
    }

    /// For a minimum, negate. Values that every rank computed for itself are passed through
    /// here too, since two kinds of processor round them differently.
    pub fn max(&mut self, values: &mut [f64]) -> Result<(), Error> {
        self.reduce(values, Reduction::Max)
    }

    pub fn sums<const N: usize>(&mut self, mut values: [f64; N]) -> Result<[f64; N], Error> {
        self.sum(&mut values)?;
        Ok(values)
    }

    pub fn maxima<const N: usize>(&mut self, mut values: [f64; N]) -> Result<[f64; N], Error> {
        self.max(&mut values)?;
        Ok(values)
    }

    /// The least of the ranks' counts.
    pub fn least(&mut self, count: usize) -> Result<usize, Error> {
        Ok(-self.maxima([-(count as f64)])?[0] as usize)
    }

    /// A small matrix that each rank has computed for itself, with the same bits on all. Where they
    /// differ, one rank's is taken whole: eigenvectors may differ in sign, and no blend of those is one.
    pub fn unify(&mut self, matrix: &mut Mat<f64>) -> Result<(), Error> {
        let own = super::dense::entries(matrix);
        let key = if self.is_distributed() {
            (fingerprint(&own) >> 12) as f64
        } else {
            0.0
        };
        let mut values = [&own[..], &[key, -key]].concat();
        self.max(&mut values)?;
        let (highest, lowest) = (values[own.len()], -values[own.len() + 1]);
        if highest != lowest {
            values = if key == highest {
                own
            } else {
                vec![f64::NEG_INFINITY; own.len()]
            };
            self.max(&mut values)?;
        }
        let rows = matrix.nrows();
        *matrix = Mat::from_fn(rows, matrix.ncols(), |i, j| values[j * rows + i]);
        Ok(())
    }

    /// Whether the flag is set on some rank.
    pub fn any(&mut self, flag: bool) -> Result<bool, Error> {
        Ok(self.maxima([f64::from(flag)])?[0] > 0.0)
    }

    /// Makes a failure that may have struck one rank alone a failure on all.
    pub fn agree<T>(&mut self, outcome: Result<T, Error>) -> Result<T, Error> {
        let some_failed = self.any(outcome.is_err())?;
        match outcome {
            Ok(_) if some_failed => Err(Error::OtherRankFailed),
            _ => outcome,
        }
    }
}

#[cfg(test)]
mod tests;
