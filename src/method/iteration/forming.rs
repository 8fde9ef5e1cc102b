//! Forms A a column at a time, for operators on which iterations would cost more than that.

use crate::error::Error;
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::matrix::format::Part;
use crate::method::assembled;
use crate::method::context::Context;
use crate::method::halt::Halt;
use crate::method::session::Session;

/// What an entry of a formed A costs in all its copies, the factors' fill aside.
const BYTES_PER_FORMED_ENTRY: usize = 120;

/// `None` if its nonzero entries would pass the memory budget, or its products the limit.
pub(super) async fn form(context: &mut Context<'_>) -> Result<Option<Matrix>, Halt> {
    let (settings, unknowns) = (context.settings, context.problem.shape.unknowns());
    if context.oracle.products() + unknowns as u64 + 3 > settings.max_products as u64 {
        return Ok(None);
    }
    let most_entries = settings.memory_budget as usize / BYTES_PER_FORMED_ENTRY;
    let (mut rows, mut columns, mut values) = (Vec::<u32>::new(), Vec::<u32>::new(), Vec::new());
    for column in 0..unknowns {
        let room = [&mut rows, &mut columns].map(|indices| indices.try_reserve(unknowns).is_ok());
        if room.contains(&false) || values.try_reserve(unknowns).is_err() {
            return Ok(None);
        }
        let store = |product: &[f64]| {
            for (&value, row) in product.iter().zip(0..).filter(|entry| *entry.0 != 0.0) {
                rows.push(row);
                columns.push(column as u32);
                values.push(value);
            }
        };
        context
            .oracle
            .multiply_unit(column, store, context.comm)
            .await?;
        if values.len() / (column + 1) * unknowns > most_entries {
            return Ok(None);
        }
    }
    match Matrix::from_triplets(unknowns, unknowns, &rows, &columns, &values, 0, Part::Full) {
        Err(Error::OutOfMemory(_)) => Ok(None),
        other => Ok(Some(other?)),
    }
}

/// Solves with a formed A, under its own diagonal, since the host's may hide a part. The host's
/// product and diagonal still have the last word.
pub(crate) async fn solve(
    session: &mut Session<'_>,
    a: &Matrix,
    is_checked: &mut bool,
) -> Result<(), Halt> {
    let mut own = a.diagonal()?;
    if let Some(compliance) = &session.job.compliance {
        add_scaled(&mut own, 1.0, compliance);
    }
    session.rescale(Some(&own))?;
    let ending = assembled::solve(session, a, is_checked).await;
    let (Some(given), false) = (
        &session.job.diagonal,
        matches!(ending, Err(Halt::Failed(_))),
    ) else {
        return ending;
    };
    let curvature = median_ratio(own, given);
    session.return_to_given_diagonal(curvature)?;
    match ending {
        Ok(()) if session.best().measure.residual > session.tolerance() => {
            session.start_from_best()?;
            assembled::solve(session, a, is_checked).await
        }
        ending => ending,
    }
}

fn median_ratio(mut own: Vec<f64>, given: &[f64]) -> f64 {
    own.iter_mut()
        .zip(given)
        .for_each(|(own, given)| *own /= given);
    own.retain(|ratio| ratio.is_normal());
    match own.len() {
        0 => 1.0,
        count => *own.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}
