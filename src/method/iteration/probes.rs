//! Products of a random vector, which show scales of A that the steps of a solve pass by.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::tall::add_inner_products;
use crate::linear::vector::{add_scaled, dot, vectorized};
use crate::method::context::Context;
use crate::method::halt::Halt;
use crate::method::model::Model;
use crate::method::model::limits::CHEAP_ENTRIES;
use crate::method::oracle::Pair;
use crate::method::stop::least_curvature::LEAST_TEST_PRODUCTS;
use crate::method::stop::least_curvature::Visibility;
use std::collections::VecDeque;

/// The unexplored share of the unknowns counts as at least this: a small rest is mostly luck.
const LEAST_UNEXPLORED: f64 = 0.75;
/// A diagonal is too large where a contact's product with a random vector is under this share of it.
const FAINT_CONTACT: f64 = 0.03;
/// The same share for a patch of contacts, which luck affects less.
const FAINT_PATCH: f64 = 0.5;
/// The test of visibility is passed when no entry of the planted error, about 1, is above this.
const PLANTED_ERROR_LEFT: f64 = 0.5;
/// Once the test has taken this share of the solve's products, its limit need hold only for patches.
const TEST_SHARE: f64 = 0.1;
/// The test does not end while one entry holds this share of the squares that are left.
const CONCENTRATED: f64 = 0.2;
/// The contacts in a patch.
const PATCH_CONTACTS: usize = 8;
/// The test takes smaller patches where there would be fewer than this. Two nearly equal contacts can
/// hide in a patch, and among few contacts their error is a large share of the forces.
const LEAST_PATCHES: usize = 32;
/// The products that the test keeps.
const TEST_IMAGES: usize = 6;
/// At least this share of a product is new, unless A has scales that lie far apart.
const USUAL_NEW_SHARE: f64 = 0.3;
/// The test has failed once the planted error's curvature is this far below theta.
const HIDDEN_CURVATURE: f64 = 1e-4;
/// Past its budget, the test goes on while each product leaves under this share of the squares.
const STEADY_TEST: f64 = 0.95;
/// The test never takes more than this many budgets.
const LONGEST_TEST: usize = 3;

fn clear_zero_rows(context: &Context, v: &mut [f64]) {
    context
        .oracle
        .scaling()
        .zero_rows
        .iter()
        .for_each(|&slot| v[slot] = 0.0);
}

/// A random vector and its product.
pub(super) async fn random_pair(context: &mut Context<'_>) -> Result<Pair, Halt> {
    let pair = context.allocate_pair();
    let mut pair = context.comm.agree(pair)?;
    context
        .oracle
        .fill_with_noise(&mut pair.s, context.problem.shape.unknowns() as u64);
    clear_zero_rows(context, &mut pair.s);
    context
        .oracle
        .multiply_pair(&mut pair, context.comm)
        .await?;
    Ok(pair)
}

/// v'A v / v'v.
pub(super) fn curvature(v: &[f64], av: &[f64], comm: &mut Communicator) -> Result<f64, Error> {
    Ok(quotient(comm.sums(energy_and_square(v, av))?))
}

fn quotient([energy, square]: [f64; 2]) -> f64 {
    Some(energy.abs() / square)
        .filter(|mean| mean.is_normal())
        .unwrap_or(1.0)
}

/// This rank's part of v'w and v'v, in one pass over the memory.
fn energy_and_square(v: &[f64], w: &[f64]) -> [f64; 2] {
    let mut sums = [[0.0; 2]];
    add_inner_products(&[v], 0..v.len(), [w, v], &mut sums);
    sums[0]
}

/// The same without what the explored directions account for. A's few largest eigenvalues make
/// one random vector's curvature a matter of luck, and this is the part that is not.
pub(super) fn bulk_curvature(
    context: &mut Context,
    model: &mut Model,
    probe: &Pair,
) -> Result<f64, Error> {
    let mut rest = context.new_vector()?;
    rest.copy_from_slice(&probe.s);
    model.unexplained_product(&mut rest, &probe.y, context.comm)?;
    // The rest is zero along the explored directions, which must not count in its mean.
    let unexplored = (1.0
        - model.curvatures().directions as f64 / context.problem.all_unknowns as f64)
        .max(LEAST_UNEXPLORED);
    Ok(curvature(&probe.s, &rest, context.comm)? / unexplored)
}

/// Whether the product is about as large as the vector at every contact. A diagonal that is far too
/// large for one part would hide that part's error, and the mean over all would not show it.
pub(super) fn is_felt_everywhere(
    Pair { s, y }: &Pair,
    comm: &mut Communicator,
) -> Result<bool, Error> {
    let is_faint = |(contacts, share): (usize, f64)| {
        let patches = s.chunks(3 * contacts).zip(y.chunks(3 * contacts));
        patches
            .filter(|(s, _)| s.len() == 3 * contacts)
            .any(|(s, y)| {
                let [square, felt] = s.iter().zip(y).fold([0.0; 2], |[square, felt], (s, y)| {
                    [square + s * s, felt + y * y]
                });
                felt < share * share * square
            })
    };
    Ok(!comm.any(
        [(1, FAINT_CONTACT), (PATCH_CONTACTS, FAINT_PATCH)]
            .into_iter()
            .any(is_faint),
    )?)
}

/// Tries to build the random vector from products, by a minimal residual method with the model as
/// its preconditioner. What is left lies where A is too small for a residual to show an error.
pub(super) async fn test_visibility(
    context: &mut Context<'_>,
    model: &mut Model,
    probe: Pair,
) -> Result<Visibility, Halt> {
    let (spent, theta) = (context.oracle.products() as usize, model.curvatures().theta);
    let Pair {
        s: mut left,
        y: mut image,
    } = probe;
    let (mut direction, mut images) = (context.new_vector()?, VecDeque::<Image>::new());
    let (mut lowest, mut last_largest, mut verdict) = (theta, f64::INFINITY, Visibility::Partial);
    // Two keep the method conjugate. More make up for rounding, where they take little memory.
    let most_images = (CHEAP_ENTRIES / context.problem.all_unknowns.max(1)).clamp(2, TEST_IMAGES);
    let patch_contacts =
        (context.problem.all_unknowns / (3 * LEAST_PATCHES)).clamp(1, PATCH_CONTACTS);
    // Failing costs about as many products again as the solve has taken, so half of that is worth a try.
    // While every product takes out a good share, it may go on for longer.
    let (budget, mut last_square) = ((spent / 2).max(LEAST_TEST_PRODUCTS), f64::INFINITY);
    for count in 0..=LONGEST_TEST * budget {
        let mut length = 0.0;
        if count > 0 {
            model.precondition(context, &left, &mut direction)?;
            clear_zero_rows(context, &mut direction);
            context
                .oracle
                .multiply(&direction, &mut image, context.comm)
                .await?;
            let sums = context.comm.sums(energy_and_square(&direction, &image))?;
            (lowest, length) = (lowest.min(quotient(sums)), sums[1].sqrt());
        }
        let new_square = take_out(&mut left, &mut image, &images, context.comm)?;
        if count > 0 {
            // What shows only once larger products have cancelled is as small as what they leave.
            lowest = lowest.min(new_square.sqrt() / (USUAL_NEW_SHARE * length));
        }
        if lowest < HIDDEN_CURVATURE * theta {
            return Ok(Visibility::Partial);
        }
        let oldest = (images.len() == most_images)
            .then(|| images.pop_front())
            .flatten();
        let spare = oldest.map_or_else(|| context.new_vector(), |oldest| Ok(oldest.0))?;
        images.push_back((std::mem::replace(&mut image, spare), new_square));

        let [largest, largest_patch, square] = vectorized(
            #[inline(always)]
            || sizes(&left, patch_contacts),
        );
        let [largest, largest_patch] = context.comm.maxima([largest, largest_patch])?;
        let [square] = context.comm.sums([square])?;
        // The luck of a few among many entries is not worth more products than this.
        let is_patch_enough =
            largest_patch <= PLANTED_ERROR_LEFT && count as f64 >= TEST_SHARE * spent as f64;
        if largest <= PLANTED_ERROR_LEFT || is_patch_enough {
            verdict = Visibility::Whole(lowest);
            // One hidden direction may have drawn a small share, so the test goes on while it is cheap.
            // What is left on a few entries is no slow convergence, but two nearly equal rows.
            let is_slow = largest > 0.5 * last_largest && largest * largest < CONCENTRATED * square;
            if is_slow || largest <= context.settings.tolerance.sqrt() {
                break;
            }
        }
        if count >= budget && square > STEADY_TEST * last_square {
            break;
        }
        (last_largest, last_square) = (largest, square);
    }
    Ok(verdict)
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

/// The largest entry, the largest root mean square of the entries that a patch has, and v'v.
#[inline(always)]
fn sizes(v: &[f64], patch_contacts: usize) -> [f64; 3] {
    let (mut largest, mut largest_patch, mut square) = (0.0_f64, 0.0_f64, 0.0);
    for patch in v.chunks(3 * patch_contacts) {
        let (own, count) = (
            dot(patch, patch),
            patch.iter().filter(|&&entry| entry != 0.0).count(),
        );
        // Few patches can hold the largest entry so far.
        if own > largest * largest {
            largest = patch
                .iter()
                .fold(largest, |most, entry| entry.abs().max(most));
        }
        (largest_patch, square) = (largest_patch.max(own / count.max(1) as f64), square + own);
    }
    [largest, largest_patch.sqrt(), square]
}
