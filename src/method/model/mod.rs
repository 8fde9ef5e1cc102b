//! What has been learnt of A: a model M that is exact on the directions multiplied so far.

pub(super) mod limits;
pub(super) mod pair;
mod partitioned;
mod pivots;
mod secant;
mod spectral;
pub(super) mod step;

use super::context::Context;
use super::stop::least_curvature::{Curvatures, Evidence};
use super::subproblem::{Accuracy, Iterate, Solver};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::halt::Halt;
use pair::Lesson;
use partitioned::Partitioned;
pub(super) use partitioned::guess::Guess;
use secant::Secant;
use step::Step;

const PURPOSE: &str = "the model of A";

/// The current point, and the next one, which is to be written.
type Points<'a> = (&'a Iterate, &'a mut Iterate);
/// The points at which a step starts and ends.
type Ends<'a> = (&'a Iterate, &'a Iterate);

pub(crate) enum Model {
    /// For a new symmetric A. Its passes over memory are the fewest.
    Secant(Box<Secant>),
    /// For springs, an unsymmetric A or a first guess; and for each body, where B is known.
    Partitioned(Box<Partitioned>),
}

/// Calls a method that both kinds have.
macro_rules! either {
    ($this:expr, $model:ident => $call:expr) => {
        match $this {
            Model::Secant($model) => $call,
            Model::Partitioned($model) => $call,
        }
    };
}

impl Model {
    /// The kind that suits the problem.
    pub fn new(
        context: &mut Context,
        evidence: &Evidence,
        may_split: bool,
        guess: Option<Guess>,
    ) -> Result<Self, Error> {
        let is_plain = context.oracle.is_direct() && context.settings.is_symmetric();
        let coupling = context.problem.coupling.as_ref().filter(|coupling| {
            let is_one_diagonal_body =
                coupling.interface.bodies.len() <= 1 && coupling.interface.is_nearly_diagonal;
            let is_complete = !coupling.interface.lacks_tools && !context.comm.is_distributed();
            may_split && is_plain && is_complete && !is_one_diagonal_body
        });
        let guess = guess.filter(|guess| guess.is_of_bodies() == coupling.is_some());
        let unit = evidence.first_theta();
        let mut model = match coupling {
            Some(coupling) => {
                Self::Partitioned(Partitioned::of_bodies(context, coupling, guess)?.into())
            }
            None if is_plain && guess.is_none() => {
                let may_be_cheap = !evidence.stems_from_stiffness();
                Self::Secant(Box::new(Secant::new(context, unit, may_be_cheap)?))
            }
            None => Self::Partitioned(Partitioned::of_whole(context, unit, guess)?.into()),
        };
        model.resume(context)?;
        Ok(model)
    }

    /// Starts another solve with the same A, under the present options and equalities.
    pub fn resume(&mut self, context: &mut Context) -> Result<(), Error> {
        either!(self, model => model.resume(context))
    }

    pub fn curvatures(&self) -> Curvatures {
        either!(self, model => model.curvatures())
    }

    /// Solves its contact problem into `next`, in a sturdier form from now on if this one fails.
    pub fn solve(
        &mut self,
        context: &mut Context,
        current: &Iterate,
        next: &mut Iterate,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let step = either!(self, model => model.solve(context, (current, next), accuracy))?;
        debug_assert!(
            step.share_in_range <= 1.0,
            "a part of the step is no longer than the step"
        );
        if step.solver != Solver::Failed || self.is_sturdy() {
            return Ok(step);
        }
        self.make_sturdy(context)?;
        self.solve(context, current, next, accuracy)
    }

    /// Multiplies what is new in the step, learns from that, and gives `next` its A x.
    pub async fn explore(
        &mut self,
        context: &mut Context<'_>,
        step: Step,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Lesson, Halt> {
        debug_assert!(step.length.is_finite(), "the host gets only finite vectors");
        either!(self, model => model.explore(context, (current, next)).await)
    }

    /// Learns from the difference of two points that both have their products.
    pub fn learn_difference(
        &mut self,
        context: &mut Context,
        current: &Iterate,
        next: &Iterate,
    ) -> Result<Lesson, Error> {
        either!(self, model => model.learn_difference(context, (current, next)))
    }

    /// solved = M^-1 v, or something like it, for the operator that the host multiplies by.
    pub fn precondition(
        &mut self,
        context: &mut Context,
        v: &[f64],
        solved: &mut [f64],
    ) -> Result<(), Error> {
        either!(self, model => model.precondition(context, v, solved))
    }

    /// Replaces v by the part of its product `av` that the explored directions do not account for.
    pub fn unexplained_product(
        &mut self,
        v: &mut [f64],
        av: &[f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        match self {
            Self::Secant(secant) => secant.unexplained_product(v, av, comm)?,
            Self::Partitioned(_) => v.copy_from_slice(av),
        }
        Ok(())
    }

    /// Whether it starts from B diag(K)^-1 B', and not from that matrix's diagonal.
    pub fn knows_coupling(&self) -> bool {
        matches!(self, Self::Partitioned(model) if model.is_of_bodies())
    }

    /// Whether its form bears a wide spread of curvatures. In the secant form, products that are
    /// nearly parallel square the spread in Woodbury's formula.
    pub fn is_sturdy(&self) -> bool {
        matches!(self, Self::Partitioned(_))
    }

    pub fn make_sturdy(&mut self, context: &mut Context) -> Result<(), Error> {
        if let Self::Secant(secant) = self {
            let spectral = secant.take_spectral(context.comm)?;
            let sturdy = Partitioned::from_spectral(context, spectral, secant.has_inherited())?;
            *self = Self::Partitioned(sturdy.into());
        }
        Ok(())
    }

    /// From now on it keeps only enough directions to stay conjugate.
    pub fn lighten(&mut self) {
        if let Self::Secant(secant) = self {
            secant.lighten();
        }
    }

    /// What a changed A may take as its first guess. `previous` has each contact's place in the
    /// list that this model belongs to, if that has changed.
    pub fn into_guess(
        self,
        context: &mut Context,
        previous: Option<&[Option<u32>]>,
    ) -> Result<Guess, Error> {
        either!(self, model => model.into_guess(context, previous))
    }
}
