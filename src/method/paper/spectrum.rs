//! A's typical and largest curvature, by Lanczos' method from a pseudo-random vector.

use super::run::Run;
use crate::error::Error;
use crate::linear::vector::{add_scaled, dot, scale};
use crate::method::diagnosis::operator::check_sign;
use crate::method::halt::Halt;
use crate::problem::blocks;
use crate::problem::residual::Point;
use faer::{Mat, Side};
use std::mem::swap;

/// A mean curvature in this range shows that the host's diagonal is of the right size.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.1..=30.0;

const MOST_STEPS: usize = 24;

/// Ritz values below this share of the largest belong to the null space.
const NULL: f64 = 1e-12;

impl Run<'_, '_> {
    /// Takes one product where the diagonal is sound, and otherwise finds what stands for it.
    pub(super) async fn check_diagonal(&mut self) -> Result<(), Halt> {
        let mut probe = self.session.problem.origin()?;
        self.session.oracle.fill_with_noise(&mut probe.x, 0);
        let (square, curvature) = self.multiply(&probe.x, &mut probe.ax).await?;
        let has_diagonal = self.session.job.diagonal.is_some();
        if has_diagonal && PLAUSIBLE.contains(&(curvature / square)) {
            return Ok(());
        }
        self.typical = self.survey_spectrum().await?;
        // Without a diagonal, a soft part's curvature would hide the errors in a stiff part.
        let stiffest = if has_diagonal {
            f64::INFINITY
        } else {
            small_row(&mut probe)
        };
        Ok(self.session.calibrate(self.typical.min(stiffest))?)
    }

    /// KPRGP's fixed step length, which also defines the reduced gradient.
    pub async fn fixed_step(&mut self) -> Result<f64, Halt> {
        if !self.knows_spectrum {
            self.survey_spectrum().await?;
        }
        Ok(self.parameters.kprgp.alpha / self.largest)
    }

    /// Raises `largest` to about |A|, and returns the median of A's nonzero eigenvalues.
    async fn survey_spectrum(&mut self) -> Result<f64, Halt> {
        let problem = &self.session.problem;
        let (mut last, mut basis, mut next) =
            (problem.vector()?, problem.vector()?, problem.vector()?);
        self.session.oracle.fill_with_noise(&mut basis, 0);
        let mut coupling = dot(&basis, &basis).sqrt();
        let mut tridiagonal = Mat::zeros(MOST_STEPS + 1, MOST_STEPS + 1);
        let (mut median, mut top) = (0.0, 0.0);
        for step in 0..MOST_STEPS {
            scale(&mut basis, 1.0 / coupling);
            self.multiply(&basis, &mut next).await?;
            tridiagonal[(step, step)] = dot(&basis, &next);
            add_scaled(&mut next, -tridiagonal[(step, step)], &basis);
            add_scaled(&mut next, -coupling, &last);
            coupling = dot(&next, &next).sqrt();
            tridiagonal[(step + 1, step)] = coupling;

            let nodes = ritz_values(tridiagonal.submatrix(0, 0, step + 1, step + 1))?;
            let before = (median, top);
            (median, top) = (weighted_median(&nodes), nodes[step].0);
            self.largest = self.largest.max(top);
            check_sign(nodes[0].0, self.largest, 0.0)?;
            let has_settled = step >= 3 && median >= 0.7 * before.0 && top <= 1.02 * before.1;
            if has_settled || coupling <= NULL * top {
                break;
            }
            swap(&mut last, &mut basis);
            swap(&mut basis, &mut next);
        }
        if self.largest == 0.0 {
            // A = 0, which any unit suits.
            self.largest = 1.0;
        }
        self.knows_spectrum = true;
        Ok(if median > 0.0 { median } else { self.largest })
    }
}

/// The size of A's rows in the stiffest tenth of the blocks, from a random product that it spoils.
fn small_row(probe: &mut Point) -> f64 {
    let mut count = 0;
    for block in 0..probe.x.len() / 3 {
        let (x, ax) = (blocks(&probe.x)[block], blocks(&probe.ax)[block]);
        probe.ax[count] = (dot(&ax, &ax) / dot(&x, &x)).sqrt();
        count += usize::from(probe.ax[count] > 0.0);
    }
    match count {
        0 => f64::INFINITY,
        _ => {
            *probe.ax[..count]
                .select_nth_unstable_by(count / 10, f64::total_cmp)
                .1
        }
    }
}

/// In rising order, each with the share of A's eigenvalues that it stands for.
fn ritz_values(tridiagonal: faer::MatRef<f64>) -> Result<Vec<(f64, f64)>, Error> {
    let size = tridiagonal.norm_max().max(f64::MIN_POSITIVE);
    let eigen = (tridiagonal * (1.0 / size))
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| Error::BadOperator("the products with A overflow".into()))?;
    let node = |j| (size * eigen.S()[j], eigen.U()[(0, j)].powi(2));
    Ok((0..tridiagonal.nrows()).map(node).collect())
}

fn weighted_median(nodes: &[(f64, f64)]) -> f64 {
    let top = nodes[nodes.len() - 1].0;
    let nonzero = || nodes.iter().filter(|(value, _)| *value > NULL * top);
    let mut remaining = 0.5 * nonzero().map(|(_, share)| share).sum::<f64>();
    let middle = nonzero().find(|(_, share)| {
        remaining -= share;
        remaining <= 0.0
    });
    middle.map_or(0.0, |(value, _)| *value)
}
