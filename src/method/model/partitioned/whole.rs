//! All of A as one part. Its model is theta I plus a term of low rank, and it learns through springs.

use super::part::{Part, Parts};
use crate::error::Error;
use crate::linear::dense::{columns, inverse, times};
use crate::linear::tall::{add_combination, inner_products};
use crate::linear::vector::{add_scaled, add_weighted, dot, set_difference, squared_distance};
use crate::method::model::spectral::shape::{LOOK_AHEAD, Shape};
use crate::method::model::{Ends, Points, pair::IN_SPAN, step::Step};
use crate::method::subproblem::{Accuracy, Iterate};
use crate::method::{context::Context, halt::Halt, newton_system::low_rank::LowRankMatrix};
use crate::method::{oracle::Pair, stop::residual::relative, subproblem::dual_newton::Norms};
use crate::method::{
    subproblem::low_rank::{Solution, Workspace},
    subproblem::sparse::SPARSE_MODEL_ACCURACY,
};
use crate::problem::residual::Problem;
use faer::Mat;

/// A mode that buckles doubles its motion in each round, so this many reach any obstacle.
const MOST_ROUNDS: usize = 40;

pub(super) struct Whole {
    pub workspace: Workspace,
    /// The vectors of the part's shape, while it has one.
    vectors: Mat<f64>,
}

/// Each column is in the basis and in the modes.
pub(super) fn numbers(shape: crate::problem::shape::Shape, columns: usize) -> usize {
    2 * columns * shape.slots() + 12 * columns * columns
}

impl Whole {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            workspace: Workspace::new(problem)?,
            vectors: Mat::new(),
        })
    }

    fn take_shape(&mut self, context: &mut Context, parts: Parts) -> Result<Shape, Error> {
        let (part, most_columns) = (&mut parts.0[0], parts.1);
        if let Some(shape) = part.shape.take() {
            return Ok(shape);
        }
        self.vectors = Mat::new();
        let shape = part.take_shape(most_columns, context.comm)?;
        self.vectors = context.comm.agree(part.spectral.vectors(&shape))?;
        self.workspace.active_set.clear();
        Ok(shape)
    }

    pub fn solve(
        &mut self,
        context: &mut Context,
        (parts, most_columns): Parts,
        (current, next): Points,
        Pair { s, y }: &mut Pair,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let shape = self.take_shape(context, (parts, most_columns))?;
        let part = &mut parts[0];
        let (solution, pulls) = self.descend(context, &shape, (current, &mut *next), accuracy)?;
        let vectors = columns(&self.vectors);
        set_difference(s, 1.0, &next.point.x, &current.point.x);
        for (y, s) in y.iter_mut().zip(&*s) {
            *y = shape.theta * s;
        }
        let mut motions = times(&shape.gains, &solution.inner_products);
        add_scaled(&mut motions, 1.0, &pulls);
        add_combination(&vectors, &motions, y);
        next.point.ax.copy_from_slice(&current.point.ax);
        add_scaled(&mut next.point.ax, 1.0, y);
        add_separate_change(context, current, next);
        // The forces under which M would move so.
        let mut pulled = Vec::new();
        if !shape.turned.is_empty() {
            pulled = context.new_vector()?;
            pulled.copy_from_slice(s);
            let loads: Vec<f64> = pulls
                .iter()
                .zip(&shape.values)
                .map(|(pull, value)| pull / value)
                .collect();
            add_combination(&vectors, &loads, &mut pulled);
        }
        let forces = if shape.turned.is_empty() {
            &*s
        } else {
            &pulled
        };
        let squares = part.spectral.unexplained(&shape, forces, context.comm)?;
        let [unexplained, in_range] = squares.map(f64::sqrt);
        let may_be_last = unexplained <= LOOK_AHEAD * accuracy.closing * shape.theta;
        part.shape = Some(shape);
        Ok(Step {
            length: solution.square.sqrt(),
            share_in_range: relative(in_range, solution.square.sqrt()).min(1.0),
            unexplained,
            may_be_last,
            solver: solution.solver,
        })
    }

    /// Solves the model's problem, and returns the motion of each mode beyond M's.
    ///
    /// M has each negative stiffness -k turned to k. A load of 2 k times the mode's last motion makes
    /// up for that. Each round lowers the true energy, so the rounds end in a stable state near by.
    fn descend(
        &mut self,
        context: &mut Context,
        shape: &Shape,
        (current, next): Points,
        accuracy: &Accuracy,
    ) -> Result<(Solution, Vec<f64>), Error> {
        let vectors = columns(&self.vectors);
        let mut gains = inverse(shape.gains.as_ref()) * shape.theta;
        context.comm.unify(&mut gains)?;
        let mut solve = |context: &mut Context, from: &Iterate| {
            let columns = vectors.iter().map(|&column| column.into()).collect();
            let matrix = LowRankMatrix {
                theta: shape.theta,
                columns,
                inverse: gains.clone(),
            };
            self.workspace
                .solve(context, (matrix, shape), (from, &mut *next), accuracy)
        };
        let (mut solution, mut pulls) = (solve(context, current)?, vec![0.0; vectors.len()]);
        if shape.turned.is_empty() {
            return Ok((solution, pulls));
        }
        let (mut loaded, mut last_change) = (Iterate::new(context)?, 0.0);
        loaded.reaction.copy_from_slice(&current.reaction);
        for round in 0..=MOST_ROUNDS {
            let mut better = pulls.clone();
            for &j in &shape.turned {
                better[j] = 2.0 * (shape.values[j] * solution.inner_products[j] + pulls[j]);
            }
            let [change, size] = context
                .comm
                .maxima([squared_distance(&better, &pulls), dot(&better, &better)])?;
            let is_running_away =
                round == MOST_ROUNDS && change >= last_change || !change.is_finite();
            if is_running_away {
                // No stable state is near, as far as this model knows.
                return Ok((solve(context, current)?, vec![0.0; vectors.len()]));
            }
            if change <= SPARSE_MODEL_ACCURACY.powi(4) * size || round == MOST_ROUNDS {
                break;
            }
            (pulls, last_change) = (better, change);
            loaded.point.copy_from(&current.point);
            add_combination(&vectors, &pulls, &mut loaded.point.ax);
            solution = solve(context, &loaded)?;
        }
        Ok((solution, pulls))
    }

    /// Multiplies only the step's new part, if it has one, so that learning it takes no cancellation.
    /// Returns the step's energy, and what was expected.
    pub async fn multiply(
        &mut self,
        context: &mut Context<'_>,
        Part { spectral, .. }: &Part,
        (current, next): Points<'_>,
        pair: &mut Pair,
    ) -> Result<Option<[f64; 2]>, Halt> {
        let [square] = context.comm.sums([dot(&pair.s, &pair.s)])?;
        let expected = energy(context, pair)?.max(spectral.theta() * square);
        let mut work = context.new_vector()?;
        let whole = multiplied_vector(context, pair, &mut work)?;
        let known = spectral.known_part(&work, context.comm)?;
        spectral.add_to(&mut pair.s, -1.0, &known[0]);
        spectral.add_to(&mut pair.y, -1.0, &known[1]);
        self.workspace.was_known =
            multiplied_vector(context, pair, &mut work)? <= IN_SPAN.powi(2) * whole;
        if self.workspace.was_known {
            pair.y.fill(0.0);
        } else {
            add_separate(context, pair, 1.0);
            context.oracle.multiply_pair(pair, context.comm).await?;
            add_separate(context, pair, -1.0);
        }
        let vectors = [
            (&mut next.point.x, &current.point.x, &pair.s),
            (&mut next.point.ax, &current.point.ax, &pair.y),
        ];
        for ((to, from, new), known) in vectors.into_iter().zip(&known) {
            to.copy_from_slice(new);
            spectral.add_to(to, 1.0, known);
            add_scaled(to, 1.0, from);
        }
        add_separate_change(context, current, next);
        if self.workspace.was_known {
            return Ok(None);
        }
        let y = context.new_vector()?;
        let mut step = Pair { s: work, y };
        set_pair(context, (current, next), &mut step);
        Ok(Some([energy(context, &step)?, expected]))
    }

    pub fn precondition(
        &mut self,
        context: &mut Context,
        (parts, most_columns): Parts,
        v: &[f64],
        solved: &mut [f64],
    ) -> Result<(), Error> {
        let shape = self.take_shape(context, (parts, most_columns))?;
        let mut weights = inner_products(&columns(&self.vectors), v);
        context.comm.sum(&mut weights)?;
        for (weight, value) in weights.iter_mut().zip(&shape.values) {
            *weight *= value.recip() - shape.theta.recip();
        }
        for (solved, v) in solved.iter_mut().zip(v) {
            *solved = v / shape.theta;
        }
        add_combination(&columns(&self.vectors), &weights, solved);
        if let Some(springs) = context.oracle.springs() {
            add_weighted(solved, 1.0, springs, v);
        }
        parts[0].shape = Some(shape);
        Ok(())
    }
}

/// The difference of two points. Returns the product that it is taken from.
pub(super) fn set_pair<'a>(context: &Context, ends: Ends<'a>, pair: &mut Pair) -> &'a [f64] {
    let (current, next) = ends;
    set_difference(&mut pair.s, 1.0, &next.point.x, &current.point.x);
    set_difference(&mut pair.y, 1.0, &next.point.ax, &current.point.ax);
    add_separate(context, pair, -1.0);
    &next.point.ax
}

/// Writes what the host multiplies for this pair, z = s + K_s y, and returns z'z.
fn multiplied_vector(context: &mut Context, pair: &Pair, z: &mut [f64]) -> Result<f64, Error> {
    z.copy_from_slice(&pair.s);
    if let Some(springs) = context.oracle.springs() {
        add_weighted(z, 1.0, springs, &pair.y);
    }
    Ok(context.comm.sums([dot(z, z)])?[0])
}

fn add_separate_change(context: &Context, current: &Iterate, next: &mut Iterate) {
    if let Some(compliance) = context.separate_compliance() {
        add_weighted(&mut next.point.ax, 1.0, compliance, &next.point.x);
        add_weighted(&mut next.point.ax, -1.0, compliance, &current.point.x);
    }
}

/// Turns the model's product into the problem's, or back.
fn add_separate(context: &Context, Pair { s, y }: &mut Pair, sign: f64) {
    if let Some(compliance) = context.separate_compliance() {
        add_weighted(y, sign, compliance, s);
    }
}

/// s'y, plus y'K_s y with springs, which makes it positive.
fn energy(context: &mut Context, Pair { s, y }: &Pair) -> Result<f64, Error> {
    let springs = context.oracle.springs().into_iter().flatten();
    let stored: f64 = springs.zip(y).map(|(spring, y)| spring * y * y).sum();
    Ok(context.comm.sums([dot(s, y) + stored])?[0])
}

impl Norms for Shape {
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
