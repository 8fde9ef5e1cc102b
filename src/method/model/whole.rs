//! One spectral model for all of A.

use super::spectral::{Modes, Shape as ModelShape, Spectral, is_related};
use super::{Guess, Lesson, Model, Previous, Step, capacity};
use crate::error::Error;
use crate::linear::dense::{columns, inverse};
use crate::linear::tall::{add_combination, inner_products};
use crate::linear::vector::{add_scaled, add_weighted, dot, set_difference};
use crate::method::diagnosis::operator::check_symmetry;
use crate::method::model::limits::{CARRIED_MODES, MOST_SPECTRAL_COLUMNS};
use crate::method::model::pair::{IN_SPAN, OVERSHOOT, RELATED, SURPRISE, USUAL_ASYMMETRY};
use crate::method::model::pivots::SOLID_CURVATURE;
use crate::method::model::spectral::LOOK_AHEAD;
use crate::method::newton_system::low_rank::LowRankMatrix;
use crate::method::session::{Pair, Session};
use crate::method::stop::least_curvature::Curvatures;
use crate::method::stop::residual::relative;
use crate::method::subproblem::dual_newton::Norms;
use crate::method::subproblem::low_rank::Workspace;
use crate::method::subproblem::sparse::SPARSE_MODEL_ACCURACY;
use crate::method::subproblem::{Accuracy, Iterate};
use crate::problem::shape::Shape;
use crate::problem::{blocks, blocks_mut};
use faer::Mat;

pub(super) struct Whole {
    shape: Shape,
    spectral: Spectral,
    /// The model as it stands, with its vectors, if it has been computed.
    computed: Option<(ModelShape, Mat<f64>)>,
    workspace: Workspace,
    pair: Pair,
    /// The explored part of the step and its product, which the pair leaves out.
    known: [Vec<f64>; 2],
    /// The energy that the model expects of the step.
    expected: f64,
    most_columns: usize,
    has_inherited: bool,
    /// That of the earlier A, during the first solve with its guess.
    guessed_theta: Option<f64>,
    /// The largest that the products have shown.
    asymmetry: f64,
}

impl Whole {
    /// A guess comes with the list of contacts that it belongs to, and each contact's place there.
    pub fn new(
        session: &mut Session,
        unit: f64,
        guess: Option<(Shape, Modes, Previous)>,
    ) -> Result<Self, Error> {
        let shape = session.job.contacts.shape;
        let mut spectral = Spectral::new(shape.slots(), unit, !session.is_symmetric());
        if session.scaled.springs.is_some() {
            spectral.most_theta = Some(if unit == 1.0 { SOLID_CURVATURE } else { unit });
        }
        let guessed_theta = guess.as_ref().map(|guess| guess.1.theta);
        if let Some((old_shape, mut modes, previous)) = guess {
            for vector in &mut modes.vectors {
                let mut moved = session.new_vector()?;
                for (block, entry) in blocks_mut(&mut moved).iter_mut().enumerate() {
                    let old = match block.checked_sub(shape.contacts) {
                        Some(free) => Some(old_shape.contacts + free),
                        None => previous.map_or(Some(block), |previous| {
                            previous[block].map(|old| old as usize)
                        }),
                    };
                    *entry = old.map_or([0.0; 3], |old| blocks(vector)[old]);
                }
                *vector = moved;
            }
            spectral.adopt(modes, session.comm())?;
        }
        Ok(Self {
            guessed_theta,
            ..Self::from_spectral(session, spectral)?
        })
    }

    pub fn with_inherited(self, has_inherited: bool) -> Self {
        Self {
            has_inherited,
            ..self
        }
    }

    pub fn from_spectral(session: &mut Session, spectral: Spectral) -> Result<Self, Error> {
        let shape = session.job.contacts.shape;
        let parts = Workspace::new(&session.problem)
            .and_then(|workspace| Ok((workspace, session.allocate_pair()?)));
        let (workspace, pair) = session.comm().agree(parts)?;
        Ok(Self {
            shape,
            spectral,
            computed: None,
            workspace,
            pair,
            known: Default::default(),
            expected: 0.0,
            most_columns: 0,
            has_inherited: false,
            guessed_theta: None,
            asymmetry: 0.0,
        })
    }

    fn compute(&mut self, session: &mut Session) -> Result<(ModelShape, Mat<f64>), Error> {
        if let Some(computed) = self.computed.take() {
            return Ok(computed);
        }
        let (theta, comm) = (self.spectral.theta(), session.comm());
        if self.spectral.width() > self.most_columns {
            self.spectral.compress(theta, self.most_columns / 2, comm)?;
        }
        let shape = self.spectral.shape(theta, comm)?;
        let vectors = comm.agree(self.spectral.vectors(&shape))?;
        self.workspace.active_set.clear();
        Ok((shape, vectors))
    }

    /// The step is the pair, plus its explored part.
    fn complete(&self, session: &Session, current: &Iterate, next: &mut Iterate) {
        let parts = [
            (&mut next.point.x, &current.point.x, &self.pair.s),
            (&mut next.point.ax, &current.point.ax, &self.pair.y),
        ];
        for ((to, from, new), known) in parts.into_iter().zip(&self.known) {
            to.copy_from_slice(new);
            self.spectral.add_to(to, 1.0, known);
            add_scaled(to, 1.0, from);
        }
        add_separate_change(session, current, next);
    }

    fn set_pair(&mut self, session: &Session, current: &Iterate, next: &Iterate) {
        set_difference(&mut self.pair.s, 1.0, &next.point.x, &current.point.x);
        set_difference(&mut self.pair.y, 1.0, &next.point.ax, &current.point.ax);
        add_separate(session, &mut self.pair, -1.0);
    }

    fn learn(&mut self, session: &mut Session, error: f64) -> Result<Lesson, Error> {
        let (springs, comm) = (session.scaled.springs.as_deref(), &mut session.hooks.comm);
        let sample = self
            .spectral
            .learn([&self.pair.s, &self.pair.y], springs, error, comm)?;
        self.computed = None;
        // The first product tests the guess's smooth modes, and the pivots its theta.
        let theta = self.spectral.theta();
        if self
            .guessed_theta
            .take_if(|guessed| theta < RELATED * *guessed)
            .is_some()
        {
            self.spectral.drop_guess();
        }
        if sample
            .fit
            .is_some_and(|fit| !is_related(fit, springs.is_some()))
        {
            return Ok(Lesson::Unrelated);
        }
        let asymmetry = if session.is_symmetric() {
            relative(sample.skew, sample.size)
        } else {
            0.0
        };
        if error > 0.0 {
            return Ok(if sample.is_learnt {
                Lesson::Learnt
            } else {
                Lesson::Noisy(asymmetry)
            });
        }
        if self.has_inherited && asymmetry > SURPRISE * self.asymmetry.max(USUAL_ASYMMETRY) {
            return Ok(Lesson::Stale);
        }
        check_symmetry(asymmetry, String::new)?;
        self.asymmetry = self.asymmetry.max(asymmetry);
        Ok(Lesson::Learnt)
    }
}

fn add_separate_change(session: &Session, current: &Iterate, next: &mut Iterate) {
    if let Some(compliance) = session.separate_compliance() {
        add_weighted(&mut next.point.ax, 1.0, compliance, &next.point.x);
        add_weighted(&mut next.point.ax, -1.0, compliance, &current.point.x);
    }
}

/// Turns the model's product into the problem's, or back.
fn add_separate(session: &Session, Pair { s, y }: &mut Pair, sign: f64) {
    if let Some(compliance) = session.separate_compliance() {
        add_weighted(y, sign, compliance, s);
    }
}

/// x'y, plus y'K_s y with springs, which makes it positive.
fn energy(session: &mut Session, Pair { s, y }: &Pair) -> Result<f64, Error> {
    let springs = session.scaled.springs.iter().flatten();
    let stored: f64 = springs.zip(y).map(|(spring, y)| spring * y * y).sum();
    Ok(session.comm().sums([dot(s, y) + stored])?[0])
}

impl Norms for ModelShape {
    fn squared_mismatch(&self, defect: &[f64]) -> f64 {
        let term = |(defect, value): (&f64, &f64)| {
            (defect * (value - self.theta)).powi(2) / (value * self.theta)
        };
        defect.iter().zip(&self.values).map(term).sum()
    }

    /// A guess explores nothing, and a fixed share stands in.
    fn unexplored(&self, _: &[f64], square: f64) -> f64 {
        SPARSE_MODEL_ACCURACY * square.sqrt()
    }
}

impl Model for Whole {
    fn curvatures(&self) -> Curvatures {
        self.spectral.pivots.curvatures(self.spectral.theta())
    }

    fn directions(&self) -> usize {
        self.spectral.width().div_ceil(2)
    }

    fn begin(&mut self, session: &mut Session) -> Result<(), Error> {
        // A direction is two columns, each in the basis and in the modes.
        let bytes =
            |count: usize| (4 * count * self.shape.slots() + 48 * count * count) * size_of::<f64>();
        let own = (2 * capacity(&session.job.settings, bytes)).min(MOST_SPECTRAL_COLUMNS);
        self.most_columns = -session.comm().maxima([-(own as f64)])?[0] as usize;
        (self.has_inherited, self.computed) = (self.spectral.has_pairs(), None);
        self.guessed_theta.take_if(|_| self.has_inherited);
        let ready = self
            .spectral
            .drop_inexact()
            .and_then(|()| self.workspace.begin(&session.problem));
        session.comm().agree(ready)
    }

    fn solve(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let (shape, vectors) = self.compute(session)?;
        let mut gains = inverse(shape.gains.as_ref()) * shape.theta;
        session.comm().unify(&mut gains)?;
        let matrix = LowRankMatrix {
            theta: shape.theta,
            columns: columns(&vectors).into_iter().map(Into::into).collect(),
            inverse: gains,
        };
        let solution =
            self.workspace
                .solve(session, (matrix, &shape), (current, next), accuracy)?;
        let Pair { s, y } = &mut self.pair;
        set_difference(s, 1.0, &next.point.x, &current.point.x);
        y.iter_mut()
            .zip(&*s)
            .for_each(|(y, s)| *y = shape.theta * s);
        add_combination(
            &columns(&vectors),
            &crate::linear::dense::times(&shape.gains, &solution.inner_products),
            y,
        );
        next.point.ax.copy_from_slice(&current.point.ax);
        add_scaled(&mut next.point.ax, 1.0, y);
        add_separate_change(session, current, next);
        let [unexplained, in_range] = self
            .spectral
            .unexplained(&shape, s, session.comm())?
            .map(f64::sqrt);
        let may_be_last = unexplained <= LOOK_AHEAD * accuracy.closing * shape.theta;
        self.computed = Some((shape, vectors));
        Ok(Step {
            length: solution.square.sqrt(),
            share_in_range: relative(in_range, solution.square.sqrt()).min(1.0),
            unexplained,
            may_be_last,
            solver: solution.solver,
        })
    }

    /// Only the step's new part is multiplied, so that learning it takes no cancellation.
    fn aim(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Option<&mut Pair>, Error> {
        let [square] = session.comm().sums([dot(&self.pair.s, &self.pair.s)])?;
        self.expected = energy(session, &self.pair)?.max(self.spectral.theta() * square);
        let mut z = session.new_vector()?;
        let mut new_square = |pair: &Pair, z: &mut [f64]| {
            z.copy_from_slice(&pair.s);
            session
                .scaled
                .springs
                .iter()
                .for_each(|springs| add_weighted(z, 1.0, springs, &pair.y));
            Ok::<_, Error>((
                session.hooks.comm.sums([dot(z, z)])?[0],
                self.spectral.known_part(z, &mut session.hooks.comm)?,
            ))
        };
        let whole;
        (whole, self.known) = new_square(&self.pair, &mut z)?;
        self.spectral.add_to(&mut self.pair.s, -1.0, &self.known[0]);
        self.spectral.add_to(&mut self.pair.y, -1.0, &self.known[1]);
        self.workspace.was_known = new_square(&self.pair, &mut z)?.0 <= IN_SPAN.powi(2) * whole;
        if !self.workspace.was_known {
            add_separate(session, &mut self.pair, 1.0);
            return Ok(Some(&mut self.pair));
        }
        self.pair.y.fill(0.0);
        self.complete(session, current, next);
        Ok(None)
    }

    fn learn_step(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Lesson, Error> {
        add_separate(session, &mut self.pair, -1.0);
        self.complete(session, current, next);
        let lesson = self.learn(session, 0.0)?;
        self.set_pair(session, current, next);
        let has_overshot = energy(session, &self.pair)? > OVERSHOOT * self.expected;
        Ok(if has_overshot && lesson == Lesson::Learnt {
            Lesson::Overshot
        } else {
            lesson
        })
    }

    fn learn_difference(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &Iterate,
    ) -> Result<Lesson, Error> {
        self.set_pair(session, current, next);
        let [square] = session.comm().sums([dot(&next.point.ax, &next.point.ax)])?;
        self.learn(
            session,
            (4.0 * f64::EPSILON * square.sqrt()).max(f64::MIN_POSITIVE),
        )
    }

    fn carry_over(self: Box<Self>, session: &mut Session) -> Result<Guess, Error> {
        let (theta, count) = (
            self.spectral.theta(),
            CARRIED_MODES.min(self.most_columns / 2),
        );
        Ok(Guess::Whole(
            self.shape,
            self.spectral.into_modes(theta, count, session.comm())?,
        ))
    }

    fn precondition(
        &mut self,
        session: &mut Session,
        r: &[f64],
        z: &mut [f64],
    ) -> Result<(), Error> {
        let (shape, vectors) = self.compute(session)?;
        let mut weights = inner_products(&columns(&vectors), r);
        session.comm().sum(&mut weights)?;
        weights
            .iter_mut()
            .zip(&shape.values)
            .for_each(|(weight, value)| *weight *= value.recip() - shape.theta.recip());
        z.iter_mut().zip(r).for_each(|(z, r)| *z = r / shape.theta);
        add_combination(&columns(&vectors), &weights, z);
        session
            .scaled
            .springs
            .iter()
            .for_each(|springs| add_weighted(z, 1.0, springs, r));
        self.computed = Some((shape, vectors));
        Ok(())
    }
}
