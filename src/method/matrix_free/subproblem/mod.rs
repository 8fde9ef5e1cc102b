//! The contact problem with a model in place of A. Solving it takes no product.

pub(super) mod dual_newton;
pub(super) mod low_rank;
pub(super) mod sparse;

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::interior_point::{Friction, InteriorPoint, System};
use crate::method::session::Session;
use crate::method::thresholds::{PATH_GOAL, PATH_ROUNDING};
use crate::problem::blocks_mut;
use crate::problem::coupling::Coupling;
use crate::problem::residual::{Point, Problem};
use crate::storage::filled;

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
    pub fn new(session: &mut Session) -> Result<Self, Error> {
        let response = filled(
            session.scaled.coupling.as_ref().map_or(0, Coupling::dofs),
            0.0,
            "a work vector",
        );
        Ok(Self {
            response: session.comm().agree(response)?,
            point: session.new_point()?,
            reaction: session.new_vector()?,
        })
    }

    /// For a point that no model has produced, the gradient stands in.
    pub fn react_to_gradient(&mut self, problem: &Problem) {
        for (block, reaction) in blocks_mut(&mut self.reaction).iter_mut().enumerate() {
            *reaction = problem.gradient(&self.point, block);
        }
    }

    /// Held slip bounds leave an interior point infeasible, and a check would multiply another.
    fn take_feasible(&mut self, problem: &Problem, point: &Point) {
        self.point.copy_from(point);
        problem.project(&mut self.point.x);
        self.react_to_gradient(problem);
    }
}

/// The interior point's best iterate on the model, and whether that is near to a solution.
fn follow_path(
    problem: &Problem,
    system: &mut impl System,
    current: &Point,
    (friction, growth): (Friction, f64),
    comm: &mut Communicator,
) -> Result<(Iterate, bool), Error> {
    let theta = system.curvature();
    let (first_error, size) = problem.error_and_size(current, theta, comm)?;
    let scale = if size > 0.0 { size } else { first_error };
    let mut path =
        InteriorPoint::start(problem, system, (current, growth * scale), friction, comm)?;
    let (point, reaction) = comm.agree(
        problem
            .origin()
            .and_then(|point| Ok((point, problem.vector()?))),
    )?;
    let (mut best, mut least_error) = (
        Iterate {
            point,
            reaction,
            response: Vec::new(),
        },
        f64::INFINITY,
    );
    best.point.copy_from(&path.point);
    while let Some(step) = path.advance(problem, system, comm)? {
        let (error, size) = problem.error_and_size(&path.point, theta, comm)?;
        // With held slip bounds, the residual of Coulomb's law is no guide.
        if error < least_error || (friction == Friction::Held && step > 0.0) {
            least_error = error;
            best.point.copy_from(&path.point);
        }
        if error <= (PATH_GOAL * first_error.min(size)).max(PATH_ROUNDING * size) {
            break;
        }
    }
    best.react_to_gradient(problem);
    Ok((best, least_error <= 0.3 * first_error.min(scale)))
}
