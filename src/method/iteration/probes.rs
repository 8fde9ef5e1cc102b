//! The product of a random vector, which shows whether the diagonal stands for A's small eigenvalues.

use crate::error::Error;
use crate::linear::{communicator::Communicator, tall::add_inner_products, vector::dot};
use crate::method::{context::Context, halt::Halt, model::Model, oracle::Pair};

/// The unexplored share of the unknowns counts as at least this: a small rest is mostly luck.
const LEAST_UNEXPLORED: f64 = 0.75;
/// A diagonal is too large where a contact's product with a random vector is under this share of it.
const FAINT_CONTACT: f64 = 0.03;
/// The same share for a patch of contacts, which luck affects less.
const FAINT_PATCH: f64 = 0.5;
/// The most contacts in a patch.
pub(super) const PATCH_CONTACTS: usize = 8;

pub(super) fn clear_zero_rows(context: &Context, v: &mut [f64]) {
    for &slot in &context.oracle.scaling().zero_rows {
        v[slot] = 0.0;
    }
}

/// A random vector and its product.
pub(super) async fn random_pair(context: &mut Context<'_>) -> Result<Pair, Halt> {
    let pair = context.allocate_pair();
    let mut pair = context.comm.agree(pair)?;
    let seed = context.problem.shape.unknowns() as u64;
    context.oracle.fill_with_noise(&mut pair.s, seed);
    clear_zero_rows(context, &mut pair.s);
    let Context { oracle, comm, .. } = context;
    oracle.multiply_pair(&mut pair, comm).await?;
    Ok(pair)
}

/// v'A v / v'v.
pub(super) fn curvature(v: &[f64], av: &[f64], comm: &mut Communicator) -> Result<f64, Error> {
    let [energy, square] = comm.sums(energy_and_square(v, av))?;
    let mean = energy.abs() / square;
    Ok(if mean.is_normal() { mean } else { 1.0 })
}

/// This rank's part of v'w and v'v, in one pass over the memory.
pub(super) fn energy_and_square(v: &[f64], w: &[f64]) -> [f64; 2] {
    let mut sums = [[0.0; 2]];
    add_inner_products(&[v], 0..v.len(), [w, v], &mut sums);
    sums[0]
}

/// The probe's curvature without what the explored directions account for. A's few largest
/// eigenvalues make one random vector's curvature a matter of luck, and this is the part that is not.
/// It counts as zero if some contacts hardly feel the probe: the mean would not show a diagonal that
/// is far too large for one part.
pub(super) fn bulk_curvature(
    context: &mut Context,
    model: &mut Model,
    Pair { s, y }: &Pair,
) -> Result<f64, Error> {
    let has_faint = |contacts: usize, share: f64| {
        let rows = 3 * contacts;
        let mut patches = s.chunks_exact(rows).zip(y.chunks_exact(rows));
        patches.any(|(s, y)| dot(y, y) < share * share * dot(s, s))
    };
    let is_faint = has_faint(1, FAINT_CONTACT) || has_faint(PATCH_CONTACTS, FAINT_PATCH);
    if context.comm.any(is_faint)? {
        return Ok(0.0);
    }
    let mut rest = context.new_vector()?;
    rest.copy_from_slice(s);
    model.unexplained_product(&mut rest, y, context.comm)?;
    // The rest is zero along the explored directions, which must not count in its mean.
    let explored = model.curvatures().directions as f64 / context.problem.all_unknowns as f64;
    Ok(curvature(s, &rest, context.comm)? / (1.0 - explored).max(LEAST_UNEXPLORED))
}
