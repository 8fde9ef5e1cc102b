//! Frictional contact for existing finite element codes.

mod error;
mod ffi;
mod linear;
mod matrix;
mod method;
mod operator;
mod points;
mod problem;
mod random;
mod solver;
mod sparse;
mod storage;

pub use error::{Error, Status};
pub use linear::communicator::{AllReduce, Reduction};
pub use matrix::Matrix;
pub use matrix::format::Part;
pub use method::hooks::{Log, Monitor, Progress};
pub use method::job::State;
pub use operator::check_report::OperatorReport;
pub use operator::model::StiffnessSolve;
pub use problem::shape::Layout;
pub use solver::{Diagonal, Matvec, Request, Solver};
