//! Estimates a diagonal for a host that gives none, where one number will not do: beside
//! rubber, a residual with one number would not see the steel.

use super::memory::Memory;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{dot, scale};
use crate::method::session::{Halt, Session};
use crate::problem::blocks;
use crate::problem::residual::Point;
use crate::problem::shape::Shape;
use crate::storage::{collected, filled};

/// By now the model holds A's smooth, dominant part, which would hide the diagonal.
const DIRECTIONS_FIRST: usize = 12;

const PROBES: usize = 6;

/// How far from the geometric mean a block may lie, by one probe and by all of them.
const EVEN: [f64; 2] = [50.0, 20.0];

/// One probe gives A's units. Returns whether A looks even, which a soft mount can feign.
pub(super) async fn first_probe(
    session: &mut Session<'_>,
    memory: &mut Memory,
) -> Result<bool, Halt> {
    let mut probe = session.new_point()?;

    multiply_random(session, &mut probe, 0).await?;
    let [energy, square] = session
        .comm()
        .sums([dot(&probe.x, &probe.ax), dot(&probe.x, &probe.x)])?;
    memory.spectrum.set_mean(if energy == 0.0 {
        1.0
    } else {
        energy.abs() / square
    });
    let squares = session
        .comm()
        .agree(collected(block_squares(&probe.ax), "the diagonal"))?;
    Ok(spread(&squares, session.comm())? <= EVEN[0])
}

async fn multiply_random(
    session: &mut Session<'_>,
    probe: &mut Point,
    seed: usize,
) -> Result<(), Halt> {
    let unknowns = session.job.contacts.shape.unknowns();
    session.fill_with_noise(&mut probe.x, (unknowns * (PROBES + 1) + seed) as u64);
    session.multiply(&probe.x, &mut probe.ax).await
}

pub(super) fn is_due(memory: &Memory) -> bool {
    !memory.is_even && (memory.spectrum.is_settled || memory.spectrum.count() >= DIRECTIONS_FIRST)
}

/// The size of each block's rows of A, less what the model knows, from random probes.
/// `None` if they are all alike, which one probe shows.
pub(super) async fn estimate(
    session: &mut Session<'_>,
    memory: &mut Memory,
    unknowns: usize,
) -> Result<Option<Vec<f64>>, Halt> {
    // The directions span so much that the rest says little, and the model is nearly exact.
    if 2 * memory.directions.len() >= unknowns {
        return Ok(None);
    }
    let shape = session.job.contacts.shape;
    let (metric, mut probe) = (memory.metric(session.comm())?, session.new_point()?);
    let mut squares = session
        .comm()
        .agree(filled(shape.blocks(), 0.0, "the diagonal"))?;
    for count in 1..=PROBES {
        multiply_random(session, &mut probe, count).await?;
        let known = memory.directions.overlaps(&probe.x, session.comm())?;
        let mut weights = metric.energy.solve(known.with_y);
        scale(&mut weights, -1.0);
        probe.x.copy_from_slice(&probe.ax);
        memory.directions.add_products(&weights, &mut probe.x);
        for (sum, (rest, whole)) in squares
            .iter_mut()
            .zip(block_squares(&probe.x).zip(block_squares(&probe.ax)))
        {
            // Only rounding is left of a block that the model knows entirely.
            *sum += if rest > 1e-14 * whole { rest } else { whole };
        }
        let bound = if count == 1 { EVEN[0] } else { EVEN[1] };
        if (count == 1 || count == PROBES) && spread(&squares, session.comm())? <= bound {
            return Ok(None);
        }
    }
    Ok(Some(session.comm().agree(by_unknown(shape, &squares))?))
}

fn block_squares(vector: &[f64]) -> impl ExactSizeIterator<Item = f64> {
    blocks(vector)
        .iter()
        .map(|block| super::cone::inner(*block, *block))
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
