//! Refuses an assembled A that is clearly unsymmetric or indefinite. Matrices from real codes
//! are a little of both, which the methods bear.

use super::sparse_system::SparseSystem;
use super::system::System;
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::session::Session;
use crate::problem::residual::Point;
use crate::sparse::cholesky::{BadPivot, Cholesky};
use crate::storage::{ensure_room, filled, reserved};
use sprs::CsMat;

/// The largest |a_ij - a_ji|, as a share of sqrt(a_ii a_jj).
const UNSYMMETRIC: f64 = 0.1;

/// The most negative eigenvalue, as a share of the largest row sum.
const INDEFINITE: f64 = 1e-4;

/// An eigenvalue below this share of the diagonal is zero.
const SINGULAR: f64 = 3e-13;

const PURPOSE: &str = "the check of A";

/// Checks A, and returns how far its typical curvature lies below its diagonal. That is far for
/// a flexible body, whose diagonal comes from a few soft modes; the residual then understates the
/// error of the forces by as much.
pub(super) fn examine(system: &mut SparseSystem, session: &mut Session) -> Result<f64, Error> {
    let is_dense = check(system, session)?;
    let (mut probe, mut response) = (session.new_vector()?, session.new_point()?);
    session.fill_with_noise(&mut probe, 0);
    let identity = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let identities = filled(session.problem.laws.len(), identity, PURPOSE)?;
    let (load, comm) = (&probe, session.comm());
    let mut respond = |system: &mut SparseSystem, shift: f64, to: &mut Point| {
        system.shift = shift;
        system.factor(&identities, comm)?;
        to.x.copy_from_slice(load);
        to.multipliers.fill(0.0);
        system.solve(&mut to.x, &mut to.multipliers, comm)?;
        system.multiply(&to.x, &mut to.ax, comm)
    };
    // The least eigenvalues make up the response, and the mean of the inverses its work.
    respond(system, SINGULAR / 30.0, &mut response)?;
    let work = dot(load, &response.x);
    if work > SINGULAR * dot(&response.x, &response.x) {
        // A stiff part of an elastic body counts for little in the norm, and digits come cheaply.
        return Ok((work / dot(load, load)).max(if is_dense { 1e4 } else { 1.0 }));
    }
    if !is_dense {
        return Ok(1.0);
    }
    // The null space stores no energy, if the shift keeps its rounding errors small.
    respond(system, 1e-8, &mut response)?;
    Ok((dot(&response.x, &response.ax) / system.curvature() / dot(load, load)).max(1.0))
}

/// Returns whether A is dense, as an elastic body's is.
fn check(system: &SparseSystem, session: &Session) -> Result<bool, Error> {
    let (slots, job) = (session.problem.b.len(), &session.job);
    let name = |slot| job.contacts.shape.describe(slot, job.settings.base());
    let count = (0..slots).map(|slot| system.row(slot).count()).sum();
    let mut starts = reserved(slots + 1, PURPOSE)?;
    let (mut columns, mut values) = (reserved(count, PURPOSE)?, reserved(count, PURPOSE)?);
    let mut norm = 0.0_f64;
    starts.push(0);
    for slot in 0..slots {
        norm = norm.max(system.row(slot).map(|(_, value)| value.abs()).sum());
        let entries = system
            .row(slot)
            .filter(|&(column, value)| value != 0.0 || column == slot);
        for (column, value) in entries {
            columns.push(column);
            values.push(value);
        }
        starts.push(columns.len());
    }
    // sprs allocates without a way to fail.
    ensure_room(64 * (count + slots), PURPOSE)?;
    let a = CsMat::new((slots, slots), starts, columns, values);
    let diagonal = a.diag().to_dense();
    let mut both =
        sprs::binop::csmat_binop(a.view(), a.transpose_view().to_csr().view(), |a, b| {
            0.5 * (a + b)
        });
    let mut is_dominant = true;
    for (i, row) in a.outer_iterator().enumerate() {
        let mut others = 0.0;
        for (j, value) in row.iter().filter(|&(j, _)| j != i) {
            let mean = both.get(i, j).copied().unwrap_or(0.0);
            let size = (diagonal[i] * diagonal[j]).abs().sqrt().max(mean.abs());
            if 2.0 * (value - mean).abs() > UNSYMMETRIC * size.max(INDEFINITE * norm) {
                return Err(Error::BadOperator(format!(
                    "A is unsymmetric between {} and {}. Is it one triangle given as a full matrix, or a product that is not linear?",
                    name(i),
                    name(j)
                )));
            }
            others += mean.abs();
        }
        is_dominant &= others <= diagonal[i] + INDEFINITE * norm;
    }
    let is_dense = 3 * a.nnz() > job.b.len().pow(2);
    if is_dominant {
        return Ok(is_dense);
    }
    both = &both + &CsMat::<f64>::eye(slots).map(|one| one * INDEFINITE * norm);
    match Cholesky::new(&both, &[], 1)? {
        Ok(_) => Ok(is_dense),
        Err(BadPivot(slot)) => Err(Error::BadOperator(format!(
            "A is indefinite: its factorization meets a negative pivot at {}",
            name(slot)
        ))),
    }
}
