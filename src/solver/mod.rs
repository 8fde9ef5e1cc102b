//! The safe Rust handle: a problem and options in, forces and a report out.

mod change_contacts;
mod check;
mod checked_solve;
mod last_check;
mod last_solve;
mod law_residual;
mod model;
mod model_solve;
mod operator;
mod options;
mod paper_options;
mod points;
mod points_solve;
mod problem;
mod refusal;
mod results;
mod slot;
mod solve;
mod task;

use crate::error::{Error, refuse};
use crate::linear::communicator::AllReduce;
use crate::matrix::Matrix;
use crate::method::hooks::{Log, Monitor};
use crate::method::job::Outcome;
use crate::method::settings::Settings;
use crate::operator::model::stiffness::Precedent;
use crate::problem::bodies::Bodies;
use crate::problem::contacts::Contacts;
use crate::problem::equalities::Equalities;
use crate::problem::shape::{Layout, Shape};
use last_solve::LastSolve;
use operator::Operator;
pub use operator::{Diagonal, Matvec};
use points::Points;
pub(crate) use points_solve::Tangent;
use std::sync::Arc;
pub use task::Request;
use task::{Belongings, Task};

/// Solves frictional contact problems of one size, and keeps what it learns of A between them.
///
/// ```
/// use stickslip::{Layout, Solver, Status};
///
/// // One contact with A = 2 I, pressed by b = 4 and dragged by b = 6.
/// let mut solver = Solver::new(1, 2, 0, Layout::Interleaved)?;
/// solver.set_coulomb(&[0.5], None)?;
/// let matvec = |x: &[f64], y: &mut [f64]| {
///     y.iter_mut().zip(x).for_each(|(y, x)| *y = 2.0 * x);
///     Ok(())
/// };
/// solver.set_operator(Box::new(matvec), None);
/// let mut x = [0.0; 2];
/// assert_eq!(solver.solve(&[4.0, 6.0], &mut x)?, Status::Converged);
/// assert!((x[0] - 2.0).abs() < 1e-5 && (x[1] - 1.0).abs() < 1e-5);
/// # Ok::<(), stickslip::Error>(())
/// ```
pub struct Solver {
    contacts: Arc<Contacts>,
    equalities: Option<Arc<Equalities>>,
    settings: Settings,
    operator: Option<Operator>,
    springs: Option<Arc<Vec<f64>>>,
    compliance: Option<Arc<Vec<f64>>>,
    /// These two are for the model that is set next. A mode is a row.
    rigid_modes: Option<Arc<Matrix>>,
    bodies: Option<Arc<Bodies>>,
    precedent: Precedent,
    last: Option<LastSolve>,
    points: Points,
    /// Lent to the task while there is one.
    belongings: Belongings,
    task: Option<Task>,
    outcome: Option<Arc<Outcome>>,
    products: u64,
    /// Input that was refused since the last solve. Other ranks cannot know of it.
    refusal: Option<Error>,
}

impl Solver {
    /// A frictionless problem of `contacts * dimension + free_unknowns` unknowns.
    pub fn new(
        contacts: usize,
        dimension: usize,
        free_unknowns: usize,
        layout: Layout,
    ) -> Result<Self, Error> {
        let shape = Shape::new(contacts, dimension, free_unknowns, layout)?;
        Ok(Self {
            contacts: Arc::new(Contacts::frictionless(shape)?),
            equalities: None,
            settings: Settings::default(),
            operator: None,
            springs: None,
            compliance: None,
            rigid_modes: None,
            bodies: None,
            precedent: Precedent::default(),
            last: None,
            points: Points::default(),
            belongings: Belongings::default(),
            task: None,
            outcome: None,
            products: 0,
            refusal: None,
        })
    }

    /// The number of contacts.
    pub fn contacts(&self) -> usize {
        self.contacts.shape.contacts
    }

    /// The length of b and x.
    pub fn unknowns(&self) -> usize {
        self.contacts.shape.unknowns()
    }

    /// Gives A by its product. Calling this again says that A has changed; what was learnt of the
    /// old one serves as a first guess.
    pub fn set_operator(&mut self, matvec: Matvec, diagonal: Option<Diagonal>) {
        self.install(Operator::Callbacks(matvec, diagonal));
    }

    /// Gives an assembled A, whose Newton systems go to a sparse direct solver.
    pub fn set_matrix(&mut self, a: &Matrix) -> Result<(), Error> {
        self.change(|solver| {
            let (rows, columns, unknowns) = (a.rows(), a.columns(), solver.unknowns());
            if rows != unknowns || columns != unknowns {
                refuse!("a is {rows} x {columns}, but must be {unknowns} x {unknowns}");
            }
            solver.install(Operator::Matrix(a.clone()));
            Ok(())
        })
    }

    /// Drops all that has been learnt of A.
    pub fn forget_operator(&mut self) {
        self.abandon();
        self.belongings.recycled = Default::default();
        self.precedent = Precedent::default();
    }

    fn install(&mut self, operator: Operator) {
        self.abandon();
        self.belongings.recycled.outdate();
        self.operator = Some(operator);
    }

    /// Shows each iteration to `monitor`, which may stop the solve.
    pub fn set_monitor(&mut self, monitor: Option<Monitor>) {
        self.abandon();
        self.belongings.hooks.monitor = monitor;
    }

    /// Sends a table of the iterations to `log`, a line at a time.
    pub fn set_log(&mut self, log: Option<Log>) {
        self.abandon();
        self.belongings.hooks.log = log;
    }

    /// Makes this solver one rank of a distributed solve.
    pub fn set_allreduce(&mut self, all_reduce: Option<AllReduce>) {
        self.forget_operator();
        self.belongings.hooks.comm.all_reduce = all_reduce;
    }

    /// Runs a setter. It ends any solve under way, and a refusal is remembered.
    fn change(&mut self, set: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.abandon();
        set(self).inspect_err(|error| self.note_refusal(error))
    }

    /// Remembers refused input, so that a distributed solve fails on all ranks.
    pub(crate) fn note_refusal(&mut self, error: &Error) {
        self.refusal = Some(error.clone());
    }
}
