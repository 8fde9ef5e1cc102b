//! Products of random vectors, which show scales of A that the steps of a solve pass by.

use super::model::Model;
use crate::linear::vector::{add_scaled, dot};
use crate::method::convergence::evidence::Visibility;
use crate::method::session::{Halt, Pair, Session};
use crate::method::thresholds::{HIDDEN_CURVATURE, LEAST_TEST_PRODUCTS, PLANTED_ERROR_LEFT};

fn random_pair(session: &mut Session) -> Result<Pair, Halt> {
    let pair = session.allocate_pair();
    let mut pair = session.comm().agree(pair)?;
    session.fill_with_noise(&mut pair.s, session.job.b.len() as u64);
    clear_zero_rows(session, &mut pair.s);
    Ok(pair)
}

fn clear_zero_rows(session: &Session, v: &mut [f64]) {
    session
        .scaling
        .zero_rows
        .iter()
        .for_each(|&slot| v[slot] = 0.0);
}

/// The curvature along a random vector, and that vector with its product if they can serve again.
pub(super) async fn measure_mean(session: &mut Session<'_>) -> Result<(f64, Option<Pair>), Halt> {
    let mut pair = random_pair(session)?;
    session.multiply_pair(&mut pair).await?;
    let [energy, square] = session
        .comm()
        .sums([dot(&pair.s, &pair.y), dot(&pair.s, &pair.s)])?;
    let mean = Some(energy.abs() / square)
        .filter(|mean| mean.is_normal())
        .unwrap_or(1.0);
    Ok((
        mean,
        Some(pair).filter(|_| session.scaled.springs.is_none()),
    ))
}

/// Plants a random error and solves for it, by CG with the model as its preconditioner. An entry
/// that stays belongs to a direction in which A is too small for the residual to show it.
pub(super) async fn test_visibility(
    session: &mut Session<'_>,
    model: &mut dyn Model,
    probe: Option<Pair>,
) -> Result<Visibility, Halt> {
    let Pair {
        s: mut error,
        y: mut residual,
    } = match probe {
        Some(probe) => probe,
        None => {
            let mut probe = random_pair(session)?;
            session.multiply(&probe.s, &mut probe.y).await?;
            probe
        }
    };
    let (mut direction, mut image, mut last_fit) =
        (session.new_vector()?, session.new_vector()?, f64::INFINITY);
    // Failing costs about as many products again as the solve has taken, so half of that is worth a try.
    for _ in 0..(session.products() as usize / 2).max(LEAST_TEST_PRODUCTS) {
        model.precondition(session, &residual, &mut image)?;
        clear_zero_rows(session, &mut image);
        let [fit] = session.comm().sums([dot(&residual, &image)])?;
        direction
            .iter_mut()
            .zip(&image)
            .for_each(|(p, z)| *p = z + fit / last_fit * *p);
        session.multiply(&direction, &mut image).await?;
        let [curvature] = session.comm().sums([dot(&direction, &image)])?;
        if !(curvature > 0.0 && fit > 0.0) {
            break;
        }
        add_scaled(&mut error, -fit / curvature, &direction);
        add_scaled(&mut residual, -fit / curvature, &image);
        last_fit = fit;
        let [energy, square] = session
            .comm()
            .sums([dot(&error, &residual), dot(&error, &error)])?;
        let [largest] = session
            .comm()
            .maxima([error.iter().fold(0.0, |most, entry| entry.abs().max(most))])?;
        let (left, theta) = (energy / square, model.curvatures().theta);
        if largest <= PLANTED_ERROR_LEFT {
            // Where only rounding is left, its curvature says nothing.
            return Ok(Visibility::Whole(if largest > f64::EPSILON.sqrt() {
                left.abs()
            } else {
                theta
            }));
        }
        if left < HIDDEN_CURVATURE * theta {
            break;
        }
    }
    Ok(Visibility::Partial)
}
