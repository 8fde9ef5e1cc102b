//! A better diagonal, where the host gives none or the products disprove the one that it gives.
//! Lengths do not see a part whose rows of A are far smaller than the others: beside rubber, a
//! residual with one number would not see the steel.

use super::memory::Memory;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::{context::Context, halt::Halt, model::Model, rounding::ROUNDING};
use crate::method::{session::Session, stop::least_curvature::Given};
use crate::problem::{blocks, inner};
use crate::storage::filled;

/// Without a diagonal, one is estimated once this many directions hold A's smooth part.
const DIRECTIONS_BEFORE_DIAGONAL: usize = 12;
/// A contact's entries of a disproved diagonal are evened out if they differ by this factor.
const LOPSIDED: f64 = 30.0;
/// The products that an estimate of the diagonal takes.
const DIAGONAL_PROBES: usize = 6;
/// No estimate is needed if one probe puts every contact within this factor of the mean.
const EVEN: f64 = 50.0;

/// Whether it is time to look at the diagonal. Without one, the model should first hold A's smooth part.
pub(super) fn is_due(memory: &Memory, is_near: bool) -> bool {
    let seen = memory.model.curvatures();
    !memory.is_even
        && match memory.evidence.given {
            Given::Nothing => is_near || seen.directions >= DIRECTIONS_BEFORE_DIAGONAL,
            Given::Diagonal => memory.evidence.disproves_diagonal(seen),
            Given::Bound => false,
        }
}

/// A better diagonal, if there is one.
pub(super) async fn improve(
    session: &mut Session<'_>,
    memory: &mut Memory,
) -> Result<Option<Vec<f64>>, Halt> {
    memory.is_even = true;
    let has_none = memory.evidence.given == Given::Nothing;
    // Where the directions span most of A, the rest of it says little.
    let knows_smooth_part =
        has_none && 2 * memory.model.curvatures().directions < session.problem.all_unknowns;
    let model = Some(&mut memory.model).filter(|_| knows_smooth_part);
    match estimate(&mut session.context(), model).await? {
        None if !has_none && memory.evidence.is_like_own_diagonal() => Ok(evened(session)?),
        estimate => Ok(estimate),
    }
}

/// The size of each block's rows of A, less what the model knows, from random probes.
/// `None` if they are all alike in the present scaling, which one probe shows.
async fn estimate(
    context: &mut Context<'_>,
    mut model: Option<&mut Model>,
) -> Result<Option<Vec<f64>>, Halt> {
    let (shape, mut probe) = (context.problem.shape, context.new_point()?);
    let Context { oracle, comm, .. } = context;
    let mut squares = comm.agree(filled(shape.blocks(), 0.0, "the diagonal"))?;
    for count in 1..=DIAGONAL_PROBES {
        let seed = shape.unknowns() * (DIAGONAL_PROBES + 1) + count;
        oracle.fill_with_noise(&mut probe.x, seed as u64);
        oracle.multiply(&probe.x, &mut probe.ax, comm).await?;
        match &mut model {
            Some(model) => model.unexplained_product(&mut probe.x, &probe.ax, comm)?,
            None => probe.x.copy_from_slice(&probe.ax),
        }
        let parts = blocks(&probe.x).iter().zip(blocks(&probe.ax));
        for (sum, (rest, whole)) in squares.iter_mut().zip(parts) {
            let (rest, whole) = (inner(*rest, *rest), inner(*whole, *whole));
            // Only rounding is left of a block that the model knows entirely.
            let has_rest = rest > ROUNDING.powi(2) * whole;
            *sum += if has_rest { rest } else { whole };
        }
        if count == 1 && spread(&squares, comm)? <= EVEN {
            return Ok(None);
        }
    }
    let mut diagonal = comm.agree(filled(shape.unknowns(), 0.0, "the diagonal"))?;
    let factors = &oracle.scaling().factors;
    shape.for_each_unknown(|index, slot| {
        diagonal[index] = squares[slot / 3].sqrt() / factors[slot].powi(2)
    });
    Ok(Some(diagonal))
}

/// The factor by which the farthest block that is not zero differs from their geometric mean.
fn spread(squares: &[f64], comm: &mut Communicator) -> Result<f64, Error> {
    let positive = squares.iter().filter(|&&square| square > 0.0);
    let logs = || positive.clone().map(|square| 0.5 * square.ln());
    let [sum, count] = comm.sums([logs().sum(), logs().count() as f64])?;
    let farthest = logs().fold(0.0, |most, log| (log - sum / count).abs().max(most));
    Ok(comm.maxima([farthest])?[0].exp())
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
    let [even, lopsided] = session.comm().sums(counts)?;
    let diagonal = session.comm().agree(diagonal)?;
    Ok(Some(diagonal).filter(|_| 10.0 * lopsided > even))
}
