//! The block BFGS update of theta I, kept as its directions S and their products Y:
//!
//! ```text
//! M = Y (Y'S)^-1 Y' + theta (I - S (S'S)^-1 S') = theta (I + Z C Z')
//! ```

mod compression;
mod directions;
mod factors;
mod kept;
mod learning;
mod storage;
#[cfg(test)]
mod tests;

use super::limits::{CARRIED_MODES, FEW_DIRECTIONS};
use super::pair::{INHERITED_ERROR, Precedents};
use super::{Guess, Points, pivots::Pivots, spectral::Spectral, step::Step};
use crate::error::Error;
use crate::linear::{communicator::Communicator, vector::scale};
use crate::method::subproblem::Accuracy;
use crate::method::{context::Context, newton_system::low_rank::LowRankMatrix, oracle::Pair};
use crate::method::{stop::least_curvature::Curvatures, subproblem::low_rank::Workspace};
use crate::problem::shape::Shape;
use directions::{Directions, InnerProducts};
use factors::{Factors, Place, Shift};
use faer::Mat;

pub(crate) struct Secant {
    shape: Shape,
    directions: Directions,
    pivots: Pivots,
    shift: Shift,
    /// Of the directions as they stand, if they have been computed.
    factors: Option<Factors>,
    /// The last is for the next product.
    spare: Vec<Pair>,
    capacity: usize,
    /// Of all ranks.
    unknowns: usize,
    precedents: Precedents,
    /// False where a product is known to be a solve with K, which dwarfs the cost of any direction.
    may_be_cheap: bool,
    workspace: Workspace,
    /// The last step, until it has been learnt from.
    step: Option<(InnerProducts, Place)>,
}

impl Secant {
    pub fn new(context: &mut Context, unit: f64, may_be_cheap: bool) -> Result<Self, Error> {
        let workspace = Workspace::new(context.problem);
        Ok(Self {
            shape: context.problem.shape,
            directions: Directions::default(),
            pivots: Pivots::new(unit),
            shift: Shift::default(),
            factors: None,
            spare: Vec::new(),
            capacity: 0,
            unknowns: context.problem.all_unknowns,
            precedents: Precedents::default(),
            may_be_cheap,
            workspace: context.comm.agree(workspace)?,
            step: None,
        })
    }

    /// Leaves no directions behind.
    pub fn take_spectral(&mut self, comm: &mut Communicator) -> Result<Spectral, Error> {
        let mut spectral = Spectral::new(self.shape.slots(), self.pivots.theta(), false);
        self.spare.clear();
        for pair in std::mem::take(&mut self.directions).pairs {
            let Pair { s, y } = comm.agree(pair.widened())?;
            spectral.learn([&s, &y], None, 0.0, comm)?;
        }
        spectral.pivots = self.pivots.clone();
        Ok(spectral)
    }

    pub fn curvatures(&self) -> Curvatures {
        let pivots = &self.pivots;
        pivots.curvatures(pivots.theta(), self.directions.len())
    }

    pub fn resume(&mut self, context: &mut Context) -> Result<(), Error> {
        self.capacity = storage::capacity(context)?;
        let room = storage::room_for(self.directions.len(), context)
            .and_then(|()| self.workspace.begin(context.problem));
        context.comm.agree(room)?;
        // What a check taught served for the last small steps, but long ones would magnify its error.
        let limit = INHERITED_ERROR * self.pivots.theta();
        if self.directions.drop_inexact(limit) {
            self.workspace.active_set.clear();
            self.factors = None;
        }
        (self.precedents.are_inherited, self.step) = (self.directions.len() > 0, None);
        Ok(())
    }

    pub fn solve(
        &mut self,
        context: &mut Context,
        points: Points,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        self.make_room(context)?;
        let (factors, theta) = (self.take_factors(context.comm)?, self.pivots.theta());
        let matrix = low_rank_matrix(&self.directions, theta, self.shift.at(theta));
        let workspace = &mut self.workspace;
        let solution = workspace.solve(context, (matrix, &factors), points, accuracy)?;
        let step = InnerProducts::new(&solution.inner_products, solution.square);
        let place = factors.place(&step, context.comm)?;
        (self.factors, self.step) = (Some(factors), Some((step, place)));
        Ok(Step {
            length: solution.square.sqrt(),
            share_in_range: 1.0,
            unexplained: theta * place.orthogonal,
            may_be_last: place.orthogonal <= accuracy.closing,
            solver: solution.solver,
        })
    }

    /// M^-1 = S (Y'S)^-1 S' + P'P / theta, with P = I - Y (Y'S)^-1 S'.
    pub fn precondition(
        &mut self,
        context: &mut Context,
        v: &[f64],
        solved: &mut [f64],
    ) -> Result<(), Error> {
        // So few directions spare no product, and would double the work.
        if self.workspace.is_frugal {
            solved.copy_from_slice(v);
            return Ok(());
        }
        let comm = &mut *context.comm;
        let (factors, directions) = (self.take_factors(comm)?, &self.directions);
        let mut weights = factors.energy.solve(directions.along_directions(v, comm)?);
        comm.max(&mut weights)?;
        solved.copy_from_slice(v);
        let negated: Vec<_> = weights.iter().map(|weight| -weight).collect();
        directions.add_products(&negated, solved);
        scale(solved, self.pivots.theta().recip());
        let along = directions.along_products(solved, comm)?;
        for (weight, back) in weights.iter_mut().zip(factors.energy.solve(along)) {
            *weight -= back;
        }
        comm.max(&mut weights)?;
        directions.add_directions(&weights, solved);
        self.factors = Some(factors);
        Ok(())
    }

    pub fn unexplained_product(
        &mut self,
        v: &mut [f64],
        av: &[f64],
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        let factors = self.take_factors(comm)?;
        let along = self.directions.along_products(v, comm)?;
        let mut weights = factors.energy.solve(along);
        scale(&mut weights, -1.0);
        v.copy_from_slice(av);
        self.directions.add_products(&weights, v);
        self.factors = Some(factors);
        Ok(())
    }

    pub fn has_inherited(&self) -> bool {
        self.precedents.are_inherited
    }

    pub fn lighten(&mut self) {
        self.capacity = self.capacity.min(FEW_DIRECTIONS);
    }

    pub fn into_guess(
        mut self,
        context: &mut Context,
        previous: Option<&[Option<u32>]>,
    ) -> Result<Guess, Error> {
        let (theta, spectral) = (self.pivots.theta(), self.take_spectral(context.comm)?);
        let modes = spectral.into_modes(theta, CARRIED_MODES, context.comm)?;
        Guess::of_whole(context, modes, self.shape, previous)
    }
}

/// M, with s and y by turns as its columns. The shift keeps it positive definite where A is singular.
fn low_rank_matrix(directions: &Directions, theta: f64, shift: f64) -> LowRankMatrix<'_> {
    let width = 2 * directions.len();
    let inverse = Mat::from_fn(width, width, |i, j| {
        let gram = directions.gram[(i / 2, j / 2)];
        let energy = directions.energy[(i / 2, j / 2)];
        match (i % 2, j % 2) {
            (0, 0) => -gram * (1.0 + shift / theta),
            (1, 1) => theta * (energy + shift * gram),
            _ => 0.0,
        }
    });
    LowRankMatrix {
        theta,
        columns: directions.columns().collect(),
        inverse,
    }
}
