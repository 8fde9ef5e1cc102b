//! The test of A's least curvature: plant a random error, and find it again from products. What
//! cannot be found lies where A is too small for a residual to show an error.

use super::probes::{PATCH_CONTACTS, clear_zero_rows, curvature, energy_and_square};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot};
use crate::method::oracle::Pair;
use crate::method::stop::least_curvature::{TEST_PATIENCE, Visibility};
use crate::method::{context::Context, halt::Halt, model::Model, model::limits::CHEAP_ENTRIES};
use std::collections::VecDeque;

/// The error is found when no patch has entries of this size left. They start at about 1.
const LEFT: f64 = 0.5;
/// A patch has a contact for each so many unknowns. The larger the problem, the less one contact's
/// error counts in the forces, and the longer the test would wait for the unluckiest contact.
const UNKNOWNS_PER_PATCH_CONTACT: usize = 1000;
/// The products that the test keeps. Two keep it conjugate, and more make up for rounding.
const KEPT_IMAGES: usize = 6;
/// A curvature this far below theta is taken for zero: the test could not find a floor under it.
const HIDDEN_CURVATURE: f64 = 1e-4;

/// A minimal residual method, with the model as its preconditioner, builds the error from products.
pub(super) async fn search(
    context: &mut Context<'_>,
    model: &mut Model,
    probe: Pair,
) -> Result<Visibility, Halt> {
    let (mut left, mut image) = (probe.s, probe.y);
    let (theta, unknowns) = (model.curvatures().theta, context.problem.all_unknowns);
    let (mut direction, mut images) = (context.new_vector()?, VecDeque::<Image>::new());
    let most_images = (CHEAP_ENTRIES / unknowns.max(1)).clamp(2, KEPT_IMAGES);
    let patch = 3 * (unknowns / UNKNOWNS_PER_PATCH_CONTACT).clamp(1, PATCH_CONTACTS);
    let (mut lowest, mut squares) = (theta, Vec::new());
    loop {
        let new_square = take_out(&mut left, &mut image, &images, context.comm)?;
        let own = left.chunks(patch).map(mean_square).fold(0.0, f64::max);
        let [largest] = context.comm.maxima([own])?;
        if largest <= LEFT * LEFT {
            return Ok(Visibility::Whole(lowest));
        }
        squares.push(context.comm.sums([dot(&left, &left)])?[0]);
        let last = squares.last_chunk::<{ TEST_PATIENCE + 1 }>();
        if !last.is_none_or(|last| last[TEST_PATIENCE] < 0.5 * last[0]) {
            return Ok(Visibility::Partial);
        }
        let spare = match images.len() == most_images {
            true => images.pop_front().expect("at least two are kept").0,
            false => context.new_vector()?,
        };
        images.push_back((std::mem::replace(&mut image, spare), new_square));
        model.precondition(context, &left, &mut direction)?;
        clear_zero_rows(context, &mut direction);
        let Context { oracle, comm, .. } = context;
        oracle.multiply(&direction, &mut image, comm).await?;
        lowest = lowest.min(curvature(&direction, &image, comm)?);
        if lowest < HIDDEN_CURVATURE * theta {
            return Ok(Visibility::Partial);
        }
    }
}

/// Of the entries that hold an unknown.
fn mean_square(patch: &[f64]) -> f64 {
    dot(patch, patch) / patch.iter().filter(|&&entry| entry != 0.0).count().max(1) as f64
}

/// A product of the test, orthogonal to those before it, and its squared length.
type Image = (Vec<f64>, f64);

/// Makes `image` orthogonal to the `earlier` ones, and takes it out of `left`. Returns the squared
/// length of what was new in it.
fn take_out(
    left: &mut [f64],
    image: &mut [f64],
    earlier: &VecDeque<Image>,
    comm: &mut Communicator,
) -> Result<f64, Error> {
    for (other, square) in earlier.iter().filter(|other| other.1 > 0.0) {
        let [along] = comm.sums([dot(other, image)])?;
        add_scaled(image, -along / square, other);
    }
    let [along, square] = comm.sums(energy_and_square(image, left))?;
    if square > 0.0 {
        add_scaled(left, -along / square, image);
    }
    Ok(square)
}

#[cfg(test)]
mod tests;
