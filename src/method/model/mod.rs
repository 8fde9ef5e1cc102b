//! What has been learnt of A: a model that is exact on the directions multiplied so far.
//!
//! | kind | for |
//! |---|---|
//! | `Secant` | a new symmetric A; its passes over memory are the fewest |
//! | `Whole` | springs, an unsymmetric A, or a first guess from an earlier A |
//! | `Bodies` | B and diag(K) where bodies are several, or contacts share dofs |

mod bodies;
pub(super) mod limits;
pub(super) mod pair;
mod pivots;
mod secant;
mod spectral;
#[cfg(test)]
mod tests;
mod whole;

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::model::limits::LEAST_DIRECTIONS;
use crate::method::session::{Pair, Session};
use crate::method::settings::Settings;
use crate::method::stop::least_curvature::{Curvatures, Evidence};
use crate::method::subproblem::{Accuracy, Iterate, Solver};
use crate::problem::shape::Shape;
use spectral::Modes;

pub(crate) trait Model: Send {
    fn curvatures(&self) -> Curvatures;

    /// How many directions it holds.
    fn directions(&self) -> usize;

    /// Starts a solve with the same A, under the present options and equalities.
    fn begin(&mut self, session: &mut Session) -> Result<(), Error>;

    /// Solves its contact problem into `next`.
    fn solve(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
        accuracy: &Accuracy,
    ) -> Result<Step, Error>;

    /// The vector to multiply for that step. If its product is known, this completes `next`.
    fn aim(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Option<&mut Pair>, Error>;

    /// Learns from that product, and completes `next`.
    fn learn_step(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Lesson, Error>;

    /// Learns from the difference of two points that both have their products.
    fn learn_difference(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &Iterate,
    ) -> Result<Lesson, Error>;

    /// What a changed A may take as its first guess.
    fn carry_over(self: Box<Self>, session: &mut Session) -> Result<Guess, Error>;

    /// z = M^-1 r, or something like it, for the operator that the host multiplies by.
    fn precondition(
        &mut self,
        _session: &mut Session,
        r: &[f64],
        z: &mut [f64],
    ) -> Result<(), Error> {
        z.copy_from_slice(r);
        Ok(())
    }

    /// Replaces v by the part of its product `av` that the explored directions do not account for.
    fn unexplained_product(
        &mut self,
        v: &mut [f64],
        av: &[f64],
        _comm: &mut Communicator,
    ) -> Result<(), Error> {
        v.copy_from_slice(av);
        Ok(())
    }

    /// Whether it starts from B diag(K)^-1 B', and not from that matrix's diagonal.
    fn knows_coupling(&self) -> bool {
        false
    }

    /// The same model in a form that bears a wider spread of curvatures, if there is one.
    fn sturdier(&mut self, _session: &mut Session) -> Result<Option<Box<dyn Model>>, Error> {
        Ok(None)
    }

    /// From now on it holds at most so many directions.
    fn limit_directions(&mut self, _count: usize) {}
}

/// From the current point to the model's solution.
pub(crate) struct Step {
    pub length: f64,
    /// The share of that length outside A's null space, where forces are not unique.
    pub share_in_range: f64,
    /// The size of the residual that this solve's products do not explain.
    pub unexplained: f64,
    /// Whether its end is likely enough to be the answer to be multiplied itself.
    pub may_be_last: bool,
    pub solver: Solver,
}

/// What a product taught.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lesson {
    Learnt,
    /// The step went so far past the answer that it is better not taken.
    Overshot,
    /// Cancellation has spoilt a difference, which showed this asymmetry.
    Noisy(f64),
    /// The products of an earlier solve are not those of today's A.
    Stale,
    /// The first guess is of an A that has little to do with this one.
    Unrelated,
    /// K couples the bodies, or rounding has spoilt their models.
    Coupled,
}

/// For a new list of contacts, each one's place in the old.
pub(super) type Previous<'a> = Option<&'a [Option<u32>]>;

/// A model of an earlier A.
pub(crate) enum Guess {
    /// In the scaled unknowns of a list of contacts.
    Whole(Shape, Modes),
    /// Each on its contact dofs.
    Bodies(Vec<(Vec<u32>, Modes)>),
}

/// The kind of model that suits the job.
pub(super) fn choose(
    session: &mut Session,
    evidence: &Evidence,
    may_split: bool,
    guess: Option<Guess>,
    previous: Previous,
) -> Result<Box<dyn Model>, Error> {
    let unit = evidence.first_theta();
    let is_plain = session.scaled.springs.is_none() && session.is_symmetric();
    let is_one_diagonal_body = |interface: &crate::problem::interface::Interface| {
        interface.bodies.len() <= 1 && interface.is_nearly_diagonal
    };
    let splits = may_split
        && is_plain
        && !session.comm().is_distributed()
        && session
            .job
            .interface
            .as_deref()
            .is_some_and(|interface| !is_one_diagonal_body(interface));
    Ok(match guess {
        Some(Guess::Bodies(guess)) if splits => Box::new(bodies::Bodies::new(session, guess)?),
        _ if splits => Box::new(bodies::Bodies::new(session, Vec::new())?),
        Some(Guess::Whole(shape, modes)) => Box::new(whole::Whole::new(
            session,
            unit,
            Some((shape, modes, previous)),
        )?),
        _ if is_plain => Box::new(secant::Secant::new(
            session,
            unit,
            !evidence.stems_from_stiffness(),
        )?),
        _ => Box::new(whole::Whole::new(session, unit, None)?),
    })
}

/// The most directions that the options allow, if so many take `bytes`.
fn capacity(settings: &Settings, bytes: impl Fn(usize) -> usize) -> usize {
    let counts = LEAST_DIRECTIONS..=settings.max_directions as usize;
    counts
        .take_while(|&count| bytes(count) as u64 <= settings.memory_budget as u64)
        .last()
        .unwrap_or(LEAST_DIRECTIONS)
}
