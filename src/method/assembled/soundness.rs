//! Refuses an assembled A that is clearly unsymmetric or indefinite.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::method::diagnosis::operator::not_monotone;
use crate::method::diagnosis::operator::{INDEFINITE, check_symmetry, indefinite};
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::session::Session;
use crate::sparse::cholesky::{BadPivot, Cholesky};

pub(super) fn check(a: &BlockRows, session: &Session) -> Result<(), Error> {
    let (slots, job, shift) = (session.problem.b.len(), &session.job, INDEFINITE * a.norm());
    let name = |slot| job.contacts.shape.describe(slot, job.settings.base());
    let both = Matrix::listed(slots, slots, |put| {
        for (i, j, value) in a.entries() {
            put(i, j, 0.5 * value);
            put(j, i, 0.5 * value);
        }
        (0..slots).for_each(|slot| put(slot, slot, shift));
    })?;
    let diagonal = both.diagonal()?;
    let must_match = |i, j| i != j && job.settings.is_symmetric();
    for (i, j, value) in a.entries().filter(|&(i, j, _)| must_match(i, j)) {
        let mean = both.csr().get(i, j).copied().unwrap_or(0.0);
        let size = (diagonal[i] * diagonal[j]).abs().sqrt().max(mean.abs());
        let place = || {
            let (first, second) = (name(i), name(j));
            format!(" between {first} and {second} (is it one triangle, given as a full matrix?)")
        };
        check_symmetry((value - mean).abs() / size, place)?;
    }
    let is_dominant =
        |i: usize| both.row(i).map(|entry| entry.1.abs()).sum::<f64>() <= 2.0 * diagonal[i];
    if (0..slots).all(is_dominant) {
        return Ok(());
    }
    match Cholesky::new(both.csr())? {
        Ok(_) => Ok(()),
        Err(BadPivot(slot)) if !session.job.settings.is_symmetric() => {
            Err(not_monotone(&format!(" at {}", name(slot))))
        }
        Err(BadPivot(slot)) => Err(indefinite(&format!(" at {}", name(slot)))),
    }
}
