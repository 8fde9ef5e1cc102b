//! Estimates a diagonal for a host that gives none, where one number will not do: beside
//! rubber, a residual with one number would not see the steel.

use super::memory::Memory;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::halt::Halt;
use crate::method::model::Model;
use crate::method::oracle::Pair;
use crate::method::rounding::ROUNDING;
use crate::method::session::Session;
use crate::method::stop::least_curvature::Given;
use crate::method::stop::residual::LEAST_USUAL_CURVATURE;
use crate::problem::scaling::clamped_below;
use crate::problem::shape::Shape;
use crate::problem::{blocks, inner};
use crate::storage::filled;

/// Without a diagonal, one is estimated once this many directions hold A's smooth part.
const DIRECTIONS_BEFORE_DIAGONAL: usize = 12;
/// A contact's entries of a disproved diagonal are evened out if they differ by this factor.
const LOPSIDED: f64 = 30.0;
/// The products that an estimate of the diagonal takes.
const DIAGONAL_PROBES: usize = 6;
/// No estimate is needed if one probe puts every contact within this factor of the mean.
const EVEN_BY_ONE_PROBE: f64 = 50.0;
/// Nor is an estimate needed if all probes together put every contact within this factor.
const EVEN_BY_ALL_PROBES: f64 = 20.0;

/// Whether it is time to look at the diagonal: once the model holds A's smooth part if there is
/// none, and once the steps have gone far below it if there is one.
pub(super) fn is_due(memory: &Memory, is_near: bool) -> bool {
    let (given, seen) = (memory.evidence.given, memory.model.curvatures());
    !memory.is_even
        && match given {
            Given::Nothing => {
                is_near || memory.model.curvatures().directions >= DIRECTIONS_BEFORE_DIAGONAL
            }
            Given::Diagonal => {
                memory.evidence.is_like_own_diagonal()
                    && seen.lowest < LEAST_USUAL_CURVATURE * memory.evidence.mean.unwrap_or(1.0)
            }
            Given::Bound => false,
        }
}

/// A better diagonal, if there is one.
pub(super) async fn improve(
    session: &mut Session<'_>,
    memory: &mut Memory,
) -> Result<Option<Vec<f64>>, Halt> {
    memory.is_even = true;
    match memory.evidence.given {
        // The directions span so much that the rest says little, and the model is nearly exact.
        Given::Nothing
            if 2 * memory.model.curvatures().directions >= session.problem.all_unknowns =>
        {
            match &memory.probe {
                Some(probe) => Ok(with_zero_rows(session, probe)?),
                None => Ok(None),
            }
        }
        Given::Nothing => estimate(session, &mut memory.model).await,
        _ => Ok(evened(session)?),
    }
}

/// The size of each block's rows of A, less what the model knows, from random probes.
/// `None` if they are all alike, which one probe shows.
async fn estimate(session: &mut Session<'_>, model: &mut Model) -> Result<Option<Vec<f64>>, Halt> {
    let (shape, mut probe) = (session.problem.shape, session.context().new_point()?);
    let mut squares = session
        .comm()
        .agree(filled(shape.blocks(), 0.0, "the diagonal"))?;
    for count in 1..=DIAGONAL_PROBES {
        session.oracle.fill_with_noise(
            &mut probe.x,
            (shape.unknowns() * (DIAGONAL_PROBES + 1) + count) as u64,
        );
        session.multiply(&probe.x, &mut probe.ax).await?;
        model.unexplained_product(&mut probe.x, &probe.ax, session.comm())?;
        for (sum, (rest, whole)) in squares
            .iter_mut()
            .zip(blocks(&probe.x).iter().zip(blocks(&probe.ax)))
        {
            let (rest, whole) = (inner(*rest, *rest), inner(*whole, *whole));
            // Only rounding is left of a block that the model knows entirely.
            *sum += if rest > ROUNDING.powi(2) * whole {
                rest
            } else {
                whole
            };
        }
        let bound = if count == 1 {
            EVEN_BY_ONE_PROBE
        } else {
            EVEN_BY_ALL_PROBES
        };
        if (count == 1 || count == DIAGONAL_PROBES)
            && spread(squares.iter().copied(), session.comm())? <= bound
        {
            return Ok(None);
        }
    }
    Ok(Some(session.comm().agree(by_unknown(shape, &squares))?))
}

/// One number for all rows but those that a penalty clamps, if the probe shows any. Taken for
/// ordinary rows, they would turn the rounding of a gap into a force.
fn with_zero_rows(session: &mut Session, probe: &Pair) -> Result<Option<Vec<f64>>, Error> {
    let shape = session.problem.shape;
    let sizes = filled(shape.unknowns(), 0.0, "the diagonal").map(|mut sizes| {
        shape.for_each_unknown(|index, slot| sizes[index] = probe.y[slot].abs());
        sizes
    });
    let mut diagonal = session.comm().agree(sizes)?;
    let least = clamped_below(Some(&diagonal), session.comm())?;
    let has_any = diagonal.iter().any(|&size| size > 0.0 && size <= least);
    for entry in &mut diagonal {
        *entry = f64::from(*entry > least);
    }
    Ok(session.comm().any(has_any)?.then_some(diagonal))
}

/// Whether the probe finds the rows of the scaled A alike in size, as under A's own diagonal.
pub(super) fn evens_the_rows(probe: &Pair, comm: &mut Communicator) -> Result<bool, Error> {
    let squares = blocks(&probe.y).iter().map(|y| inner(*y, *y));
    Ok(spread(squares, comm)? <= EVEN_BY_ONE_PROBE)
}

/// The factor by which the farthest block that is not zero differs from their geometric mean.
fn spread(
    squares: impl Iterator<Item = f64> + Clone,
    comm: &mut Communicator,
) -> Result<f64, Error> {
    let logs = || {
        squares
            .clone()
            .filter(|&square| square > 0.0)
            .map(|square| 0.5 * square.ln())
    };
    let [sum, count] = comm.sums([logs().sum(), logs().count() as f64])?;
    let farthest = logs().fold(0.0, |most, log| (log - sum / count).abs().max(most));
    Ok(comm.maxima([farthest])?[0].exp())
}

fn by_unknown(shape: Shape, squares: &[f64]) -> Result<Vec<f64>, Error> {
    let mut diagonal = filled(shape.unknowns(), 0.0, "the diagonal")?;
    shape.for_each_unknown(|index, slot| diagonal[index] = squares[slot / 3].sqrt());
    Ok(diagonal)
}

/// The host's diagonal with each contact's least entry in all its rows, if that differs much. A
/// slender body's own diagonal is large across it and small along it, though its stiffness from
/// one node to the next is about the same both ways.
fn evened(session: &mut Session) -> Result<Option<Vec<f64>>, Error> {
    let (shape, factors) = (session.problem.shape, &session.oracle.scaling().factors);
    let largest = |slot: usize| match slot / 3 < shape.contacts {
        true => factors[slot - slot % 3].max(factors[slot - slot % 3 + 1]),
        false => factors[slot],
    };
    let mut counts = [0.0; 2];
    shape.for_each_unknown(|_, slot| {
        counts[usize::from((largest(slot) / factors[slot]).powi(2) > LOPSIDED)] += 1.0
    });
    let diagonal = filled(shape.unknowns(), 0.0, "the diagonal").map(|mut diagonal| {
        let given = session.job.diagonal.as_deref().unwrap_or_default();
        shape.for_each_unknown(|index, slot| {
            diagonal[index] = given[index].min(largest(slot).powi(-2))
        });
        diagonal
    });
    let ([even, lopsided], diagonal) = (
        session.comm().sums(counts)?,
        session.comm().agree(diagonal)?,
    );
    Ok(Some(diagonal).filter(|_| 10.0 * lopsided > even))
}
