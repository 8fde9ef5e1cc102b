//! A spectral model for each part of A (Griewank and Toint's partitioned update).
//!
//! K is block diagonal, so A is the sum of B_j F_j B_j' with F_j from body j's part of K^-1, and one
//! solve with K teaches every body something. Where B is of no use, all of A is the only part.

mod bodies;
pub(super) mod guess;
mod part;
mod whole;

use super::limits::{CARRIED_MODES, MOST_SPECTRAL_COLUMNS, capacity};
use super::pair::{COUPLED, Lesson, Precedents, RELATED, test_energy};
use super::pivots::{Pivots, SOLID_CURVATURE};
use super::{Ends, PURPOSE, Points, spectral::Spectral, spectral::learning::Sample, step::Step};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::stop::least_curvature::{Curvatures, LEAST_CURVATURE};
use crate::method::{context::Context, halt::Halt, oracle::Pair, subproblem::Accuracy};
use crate::problem::{coupling::Coupling, shape::Shape};
use crate::storage::{collected, ensure_room, reserved};
use bodies::Bodies;
use guess::Guess;
use part::Part;
use std::ops::Range;
use whole::Whole;

/// How the parts make up A.
enum Assembly {
    Whole(Whole),
    Bodies(Bodies),
}

pub(crate) struct Partitioned {
    shape: Shape,
    parts: Vec<Part>,
    assembly: Assembly,
    /// The step, and the product that the model expects of it; then what was multiplied.
    pair: Pair,
    most_columns: usize,
    precedents: Precedents,
    /// Theta of the whole's guess, during the first solve with it.
    guessed_theta: Option<f64>,
}

impl Partitioned {
    /// Each F_j is modelled on its own contact dofs, from theta_j diag(K_j)^-1.
    pub fn of_bodies(
        context: &mut Context,
        coupling: &Coupling,
        guess: Option<Guess>,
    ) -> Result<Self, Error> {
        let interface = &coupling.interface;
        let old = match guess {
            Some(Guess::Bodies(old)) => old,
            _ => Vec::new(),
        };
        let dofs = |rows: &Range<usize>| &interface.dofs[rows.clone()];
        let guesses = guess::for_bodies(&old, interface.bodies.iter().map(dofs))?;
        let mut parts = reserved(guesses.len(), PURPOSE)?;
        for (rows, guess) in interface.bodies.iter().zip(guesses) {
            let mut spectral = Spectral::new(rows.len(), SOLID_CURVATURE, false);
            spectral.pivots = Pivots::of_body(SOLID_CURVATURE);
            guess.map_or(Ok(()), |modes| spectral.adopt(modes, context.comm))?;
            parts.push(Part::new(rows.clone(), spectral, LEAST_CURVATURE));
        }
        Self::new(context, parts, Bodies::new(coupling).map(Assembly::Bodies))
    }

    /// `unit` is theta until a pivot is known.
    pub fn of_whole(context: &mut Context, unit: f64, guess: Option<Guess>) -> Result<Self, Error> {
        let is_unsymmetric = !context.settings.is_symmetric();
        let mut spectral = Spectral::new(context.problem.b.len(), unit, is_unsymmetric);
        if !context.oracle.is_direct() {
            spectral.most_theta = Some(if unit == 1.0 { SOLID_CURVATURE } else { unit });
        }
        let mut guessed_theta = None;
        if let Some(Guess::Whole(modes)) = guess {
            guessed_theta = Some(modes.theta);
            spectral.adopt(modes, context.comm)?;
        }
        let mut model = Self::with_one_part(context, spectral)?;
        model.guessed_theta = guessed_theta;
        Ok(model)
    }

    /// Goes on from another form of model, in the middle of a solve.
    pub fn from_spectral(
        context: &mut Context,
        spectral: Spectral,
        has_inherited: bool,
    ) -> Result<Self, Error> {
        let mut model = Self::with_one_part(context, spectral)?;
        model.resume(context)?;
        model.precedents.are_inherited = has_inherited;
        Ok(model)
    }

    fn with_one_part(context: &mut Context, spectral: Spectral) -> Result<Self, Error> {
        let part = Part::new(0..context.problem.b.len(), spectral, 0.0);
        let assembly = Whole::new(context.problem).map(Assembly::Whole);
        Self::new(context, vec![part], assembly)
    }

    fn new(
        context: &mut Context,
        parts: Vec<Part>,
        assembly: Result<Assembly, Error>,
    ) -> Result<Self, Error> {
        let both = assembly.and_then(|assembly| Ok((assembly, context.allocate_pair()?)));
        let (assembly, pair) = context.comm.agree(both)?;
        Ok(Self {
            shape: context.problem.shape,
            parts,
            assembly,
            pair,
            most_columns: 0,
            precedents: Precedents::default(),
            guessed_theta: None,
        })
    }

    pub fn is_of_bodies(&self) -> bool {
        matches!(self.assembly, Assembly::Bodies(_))
    }

    pub fn curvatures(&self) -> Curvatures {
        let of = |part: &Part| {
            let directions = part.spectral.width().div_ceil(2);
            part.spectral.pivots.curvatures(part.theta(), directions)
        };
        let join = |a: Curvatures, b: Curvatures| Curvatures {
            theta: a.theta.min(b.theta),
            lowest: a.lowest.min(b.lowest),
            largest: a.largest.max(b.largest),
            directions: a.directions.max(b.directions),
        };
        let joined = self.parts.iter().map(of).reduce(join);
        joined.unwrap_or(Pivots::new(1.0).curvatures(1.0, 0))
    }

    pub fn resume(&mut self, context: &mut Context) -> Result<(), Error> {
        // A direction is two columns.
        let numbers = |count: usize| match &self.assembly {
            Assembly::Whole(_) => whole::numbers(self.shape, 2 * count),
            Assembly::Bodies(bodies) => bodies.numbers(&self.parts, 2 * count),
        };
        let own = 2 * capacity(context.settings, |count| numbers(count) * size_of::<f64>());
        // A complete model cannot grow, and is worth its work.
        let is_complete =
            self.most_columns == self.shape.unknowns() && !context.comm.is_distributed();
        if !is_complete {
            self.most_columns = context.comm.least(own.min(MOST_SPECTRAL_COLUMNS))?;
        }
        self.precedents.are_inherited = self.parts.iter().any(|part| part.spectral.has_pairs());
        self.guessed_theta
            .take_if(|_| self.precedents.are_inherited);
        let mut ready = match &mut self.assembly {
            Assembly::Whole(whole) => whole.workspace.begin(context.problem),
            Assembly::Bodies(bodies) => bodies.resume(),
        };
        for part in &mut self.parts {
            part.shape = None;
            ready = ready.and(part.spectral.drop_inexact());
        }
        context.comm.agree(ready)
    }

    pub fn solve(
        &mut self,
        context: &mut Context,
        points: Points,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let (model, pair) = ((&mut self.parts[..], self.most_columns), &mut self.pair);
        match &mut self.assembly {
            Assembly::Whole(whole) => whole.solve(context, model, points, pair, accuracy),
            Assembly::Bodies(bodies) => bodies.solve(context, model, points, pair, accuracy),
        }
    }

    pub async fn explore(
        &mut self,
        context: &mut Context<'_>,
        (current, next): Points<'_>,
    ) -> Result<Lesson, Halt> {
        let (parts, points, pair) = (&self.parts, (current, &mut *next), &mut self.pair);
        let energies = match &mut self.assembly {
            Assembly::Whole(whole) => whole.multiply(context, &parts[0], points, pair).await?,
            Assembly::Bodies(bodies) => bodies.multiply(context, points, pair).await?,
        };
        let Some(energies) = energies else {
            next.response.copy_from_slice(&current.response);
            return Ok(Lesson::Known);
        };
        let sample = match self.learn(context, None)? {
            Ok(sample) => sample,
            Err(lesson) => return Ok(lesson),
        };
        let Assembly::Bodies(bodies) = &self.assembly else {
            let lesson = self.precedents.test(sample.asymmetry(), energies)?;
            return Ok(if lesson == Lesson::Sound && !sample.is_learnt {
                Lesson::Known
            } else {
                lesson
            });
        };
        Ok(match sample.asymmetry() > COUPLED {
            true if self.precedents.are_inherited => Lesson::Stale,
            is_coupled if is_coupled || bodies.is_barren() => Lesson::Coupled,
            _ if sample.is_learnt => test_energy(energies[0], energies[1]),
            _ => Lesson::Known,
        })
    }

    /// Takes in every column of the host's A_s. Stiff springs at open contacts hide A's large
    /// eigenvalues from the steps, which then have to explore nearly all directions one at a time.
    pub async fn complete(&mut self, context: &mut Context<'_>) -> Result<(), Halt> {
        let (mut slots, mut columns) = (Vec::new(), Vec::new());
        self.shape.for_each_unknown(|_, slot| slots.push(slot));
        for &slot in &slots {
            let mut column = context.new_vector()?;
            self.pair.s.fill(0.0);
            self.pair.s[slot] = 1.0;
            context
                .oracle
                .multiply(&self.pair.s, &mut column, context.comm)
                .await?;
            column[slot] -= context
                .oracle
                .compliance()
                .map_or(0.0, |compliance| compliance[slot]);
            columns.push(column);
        }
        (self.most_columns, self.parts[0].shape) = (slots.len(), None);
        Ok(self.parts[0].spectral.complete(
            &slots,
            columns,
            context.oracle.springs().unwrap_or_default(),
        )?)
    }

    pub fn learn_difference(&mut self, context: &mut Context, ends: Ends) -> Result<Lesson, Error> {
        let whole = match &mut self.assembly {
            Assembly::Whole(_) => whole::set_pair(context, ends, &mut self.pair),
            Assembly::Bodies(bodies) => bodies.set_pair(context, ends, &mut self.pair)?,
        };
        Ok(match self.learn(context, Some(whole))? {
            Ok(sample) if sample.is_learnt => Lesson::Sound,
            Ok(sample) => Lesson::Noisy(sample.asymmetry()),
            Err(lesson) => lesson,
        })
    }

    /// Gives each part its rows of the pair. For a difference, `whole` is the product that it was
    /// taken from. The inner error is a reason to give this model up.
    fn learn(
        &mut self,
        context: &mut Context,
        whole: Option<&[f64]>,
    ) -> Result<Result<Sample, Lesson>, Error> {
        let (springs, mut total) = (context.oracle.springs(), Sample::default());
        let [loads, responses] = match &self.assembly {
            Assembly::Whole(_) => [&self.pair.s, &self.pair.y],
            Assembly::Bodies(bodies) => [&bodies.load, &bodies.response],
        };
        let is_of_bodies = self.is_of_bodies();
        if is_of_bodies {
            ensure_room(8 * loads.len() * size_of::<f64>(), PURPOSE)?;
        }
        for part in &mut self.parts {
            let (rows, spectral) = (&part.rows, &mut part.spectral);
            let mut error = 0.0;
            if let Some(own) = whole.map(|whole| &whole[rows.clone()]) {
                let [square] = context.comm.sums([dot(own, own)])?;
                error = 4.0 * f64::EPSILON * square.sqrt();
            }
            part.shape = None;
            let pair = [&loads[rows.clone()], &responses[rows.clone()]];
            match spectral.learn(pair, springs, error, context.comm) {
                // The model of the whole tells an indefinite K from coupled bodies.
                Err(Error::BadOperator(_)) if is_of_bodies => return Ok(Err(Lesson::Coupled)),
                sample => total.add(sample?),
            }
            // The first product tests the guess's smooth modes, and the pivots its theta.
            let has_fallen = |guessed: &mut f64| spectral.theta() < RELATED * *guessed;
            if self.guessed_theta.take_if(has_fallen).is_some() {
                spectral.drop_guess();
            }
        }
        if let Assembly::Bodies(bodies) = &mut self.assembly {
            bodies.note_yield(total.is_learnt);
        }
        let is_related = total.is_related(springs.is_some());
        Ok(is_related.then_some(total).ok_or(Lesson::Unrelated))
    }

    pub fn precondition(
        &mut self,
        context: &mut Context,
        v: &[f64],
        solved: &mut [f64],
    ) -> Result<(), Error> {
        match &mut self.assembly {
            Assembly::Whole(whole) => {
                whole.precondition(context, (&mut self.parts, self.most_columns), v, solved)?
            }
            Assembly::Bodies(_) => solved.copy_from_slice(v),
        }
        Ok(())
    }

    pub fn into_guess(
        self,
        context: &mut Context,
        previous: Option<&[Option<u32>]>,
    ) -> Result<Guess, Error> {
        let (count, mut bodies) = (CARRIED_MODES.min(self.most_columns / 2), Vec::new());
        for part in self.parts {
            let theta = part.theta();
            let modes = part.spectral.into_modes(theta, count, context.comm)?;
            let Assembly::Bodies(Bodies { interface, .. }) = &self.assembly else {
                return Guess::of_whole(context, modes, self.shape, previous);
            };
            let dofs = collected(interface.dofs[part.rows].iter().copied(), PURPOSE)?;
            bodies.push((dofs, modes));
        }
        Ok(Guess::Bodies(bodies))
    }
}
