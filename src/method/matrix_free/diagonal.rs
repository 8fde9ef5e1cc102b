//! Estimates a diagonal for a host that gives none, where one number will not do: beside
//! rubber, a residual with one number would not see the steel.

use super::model::Model;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::session::{Halt, Session};
use crate::method::thresholds::{DIAGONAL_PROBES, EVEN_BY_ALL_PROBES, EVEN_BY_ONE_PROBE};
use crate::problem::shape::Shape;
use crate::problem::{blocks, inner};
use crate::storage::filled;

/// The size of each block's rows of A, less what the model knows, from random probes.
/// `None` if they are all alike, which one probe shows.
pub(super) async fn estimate(
    session: &mut Session<'_>,
    model: &mut dyn Model,
    unknowns: usize,
) -> Result<Option<Vec<f64>>, Halt> {
    // The directions span so much that the rest says little, and the model is nearly exact.
    if 2 * model.directions() >= unknowns {
        return Ok(None);
    }
    let (shape, mut probe) = (session.job.contacts.shape, session.new_point()?);
    let mut squares = session
        .comm()
        .agree(filled(shape.blocks(), 0.0, "the diagonal"))?;
    for count in 1..=DIAGONAL_PROBES {
        session.fill_with_noise(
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
            *sum += if rest > 64.0 * f64::EPSILON * whole {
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
        if (count == 1 || count == DIAGONAL_PROBES) && spread(&squares, session.comm())? <= bound {
            return Ok(None);
        }
    }
    Ok(Some(session.comm().agree(by_unknown(shape, &squares))?))
}

/// The factor by which the farthest block that is not zero differs from their geometric mean.
fn spread(squares: &[f64], comm: &mut Communicator) -> Result<f64, Error> {
    let logs = || {
        squares
            .iter()
            .filter(|&&square| square > 0.0)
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
