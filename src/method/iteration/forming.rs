//! Forms A a column at a time, for operators on which iterations would cost more than that.

use crate::error::Error;
use crate::matrix::{Matrix, format::Part};
use crate::method::{context::Context, halt::Halt};
use crate::method::{model::Model, settings::Settings};
use crate::storage::ensure_room;

/// What an entry of a formed A costs in all its copies, the factors' fill aside.
const BYTES_PER_FORMED_ENTRY: usize = 120;

fn most_entries(settings: &Settings) -> usize {
    settings.memory_budget as usize / BYTES_PER_FORMED_ENTRY
}

fn is_affordable(context: &Context, entries: usize) -> bool {
    let products = context.oracle.products() + context.problem.shape.unknowns() as u64 + 3;
    products <= context.settings.max_products as u64 && entries <= most_entries(context.settings)
}

/// Through springs, A may be indefinite or infinite, so its columns go into the model. Returns whether they fit.
pub(super) async fn complete(context: &mut Context<'_>, model: &mut Model) -> Result<bool, Halt> {
    let entries = context.problem.b.len().saturating_pow(2);
    let has_room = || ensure_room(BYTES_PER_FORMED_ENTRY * entries, "the model of A").is_ok();
    match model {
        Model::Partitioned(model) if is_affordable(context, entries) && has_room() => {
            model.complete(context).await.map(|()| true)
        }
        _ => Ok(false),
    }
}

/// `None` if its nonzero entries would pass the memory budget, or its products the limit.
pub(super) async fn form(context: &mut Context<'_>) -> Result<Option<Matrix>, Halt> {
    let (settings, unknowns) = (context.settings, context.problem.shape.unknowns());
    if !is_affordable(context, 0) {
        return Ok(None);
    }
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
        let Context { oracle, comm, .. } = context;
        oracle.multiply_unit(column, store, comm).await?;
        if values.len() / (column + 1) * unknowns > most_entries(settings) {
            return Ok(None);
        }
    }
    match Matrix::from_triplets(unknowns, unknowns, &rows, &columns, &values, 0, Part::Full) {
        Err(Error::OutOfMemory(_)) => Ok(None),
        other => Ok(Some(other?)),
    }
}
