//! The contact problem with a model in place of A. Solving it takes no product.

pub(super) mod dual_newton;
pub(super) mod low_rank;
mod moving;
pub(super) mod proximal_newton;
pub(super) mod sparse;

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::squared_distance;
use crate::method::context::Context;
use crate::method::interior_point::{Friction, InteriorPoint, PATHS, Start, System};
use crate::problem::blocks_mut;
use crate::problem::residual::{Point, Problem};
use crate::storage::filled;

/// The first path on a model starts with gaps of at most this many elastic motions.
const NEAR_START: f64 = 10.0;
/// The interior point hands a model over at this share of its first error.
const PATH_GOAL: f64 = 1e-4;

pub(crate) struct Iterate {
    pub point: Point,
    /// The gradient that the model had here. x = P(x - reaction / theta), so it tells the active set.
    pub reaction: Vec<f64>,
    /// The displacements of the contact dofs under x, for a model that learns from them.
    pub response: Vec<f64>,
}

/// How well to solve the model.
pub(crate) struct Accuracy {
    /// A step whose unexplored part is shorter than this may be the last.
    pub closing: f64,
    /// The factor by which an error within the explored directions can grow in the residual.
    pub amplification: f64,
    /// An error in the forces that does not matter.
    pub negligible: f64,
    /// The current |x|.
    pub size: f64,
}

/// What found the model's solution.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Solver {
    Newton,
    InteriorPoint,
    /// The interior point's best has to do.
    Failed,
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::Newton => "Newton",
            Self::InteriorPoint => "interior point",
            Self::Failed => "interior point alone",
        }
    }
}

impl Iterate {
    pub fn new(context: &mut Context) -> Result<Self, Error> {
        let response = filled(context.problem.contact_dofs(), 0.0, "a work vector");
        Ok(Self {
            response: context.comm.agree(response)?,
            point: context.new_point()?,
            reaction: context.new_vector()?,
        })
    }

    /// For a point that no model has produced, the gradient stands in.
    pub fn react_to_gradient(&mut self, problem: &Problem) {
        for (block, reaction) in blocks_mut(&mut self.reaction).iter_mut().enumerate() {
            *reaction = problem.gradient(&self.point, block);
        }
    }

    /// With held slip bounds an interior point may be infeasible, and a check would multiply another.
    fn take_feasible(&mut self, problem: &Problem, point: &Point) {
        self.point.copy_from(point);
        self.react_to_gradient(problem);
        problem.project(&mut self.point.x);
    }
}

/// How an interior point on the model ended.
enum PathEnd {
    /// Newton's method has finished from one of its points.
    Finished,
    /// It came to rest at this point, which is a solution but for its exact zeros.
    Rested(Point),
    /// Every path folded, and this was the best point.
    Folded(Point),
}

impl PathEnd {
    fn solver(&self) -> Solver {
        match self {
            Self::Folded(_) => Solver::Failed,
            _ => Solver::InteriorPoint,
        }
    }

    fn point(&self) -> Option<&Point> {
        match self {
            Self::Finished => None,
            Self::Rested(point) | Self::Folded(point) => Some(point),
        }
    }
}

/// Follows central paths, and offers points to `finish` whenever the error has fallen far.
fn follow_paths<S: System>(
    problem: &Problem,
    system: &mut S,
    current: &Point,
    comm: &mut Communicator,
    mut finish: impl FnMut(&mut S, &Point, &mut Communicator) -> Result<bool, Error>,
) -> Result<PathEnd, Error> {
    let tau = system.curvature();
    let (first_error, size) = problem.error_and_size(current, tau, comm)?;
    let scale = if size > 0.0 { size } else { first_error };
    let (mut best, mut least_error) = (comm.agree(problem.origin())?, f64::INFINITY);
    best.copy_from(current);
    // Held slip bounds might not carry the equalities' load.
    let paths = PATHS
        .into_iter()
        .filter(|path| path.friction != Friction::Held || problem.constraints.is_empty());
    let near = Start {
        most_motion: NEAR_START,
        ..PATHS[0]
    };
    for start in [near].into_iter().chain(paths.take(2)) {
        let friction = start.friction;
        let mut path = InteriorPoint::start(problem, system, (current, scale), start, comm)?;
        let (mut goal, mut is_offered) = (PATH_GOAL * first_error, false);
        while let Some(step) = path.advance(problem, system, comm)? {
            let (error, size) = problem.error_and_size(&path.point, tau, comm)?;
            let distance = squared_distance(&path.point.x, &current.x);
            let [stride, length] = comm.sums([path.squared_stride(), distance])?.map(f64::sqrt);
            // Far up the path the forces stand still too, at the centre of the feasible set.
            let unrest = stride.max((path.duality_gap() / tau).sqrt());
            let is_at_rest = step > 0.5 && unrest <= PATH_GOAL * length;
            // With held slip bounds, the residual of Coulomb's law is no guide.
            if error < least_error || is_at_rest || (friction == Friction::Held && step > 0.0) {
                (least_error, is_offered) = (error, false);
                best.copy_from(&path.point);
            }
            if error <= goal.min(PATH_GOAL * size) || is_at_rest {
                if finish(system, &best, comm)? {
                    return Ok(PathEnd::Finished);
                }
                (goal, is_offered) = (PATH_GOAL * error, true);
            }
            if is_at_rest {
                return Ok(match friction {
                    Friction::Held => PathEnd::Folded(best),
                    _ => PathEnd::Rested(best),
                });
            }
        }
        if !is_offered && finish(system, &best, comm)? {
            return Ok(PathEnd::Finished);
        }
        if least_error <= 0.3 * first_error.min(scale) {
            break;
        }
    }
    Ok(PathEnd::Folded(best))
}
