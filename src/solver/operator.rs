//! Where a solve by callbacks gets its products and its diagonal.

use crate::error::Error;
use crate::matrix::Matrix;
use crate::operator::channel::Exchange;
use crate::operator::model::Model;
use crate::storage::{collected, filled};

/// Writes y = A x, given x and y; a failure carries the host's code.
pub type Matvec = Box<dyn FnMut(&[f64], &mut [f64]) -> Result<(), i32> + Send>;

/// Writes an approximation of diag(A); a failure carries the host's code.
pub type Diagonal = Box<dyn FnMut(&mut [f64]) -> Result<(), i32> + Send>;

pub(super) enum Operator {
    Callbacks(Matvec, Option<Diagonal>),
    Matrix(Matrix),
    Model(Box<Model>),
}

impl Operator {
    pub fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Error> {
        match self {
            Self::Callbacks(matvec, _) => matvec(v, av).map_err(|code| failure("matvec", code))?,
            Self::Matrix(a) => a.multiply(v, av),
            Self::Model(model) => model.multiply(v, av)?,
        }
        Ok(())
    }

    pub fn as_model(&mut self) -> Result<&mut Model, Error> {
        match self {
            Self::Model(model) => Ok(model),
            _ => Err(Error::Internal("the operator is no model".into())),
        }
    }

    /// Answers a method's request.
    pub fn serve(&mut self, exchange: &mut Exchange) -> Result<(), Error> {
        self.multiply(&exchange.v, &mut exchange.av)?;
        if let Self::Model(model) = self {
            model.gather(&model.response, &mut exchange.response);
        }
        Ok(())
    }

    pub fn diagonal(&mut self, unknowns: usize) -> Result<Option<Vec<f64>>, Error> {
        match self {
            Self::Callbacks(_, None) => Ok(None),
            Self::Callbacks(_, Some(diagonal)) => {
                let mut entries = filled(unknowns, 0.0, "the diagonal")?;
                diagonal(&mut entries).map_err(|code| failure("diagonal", code))?;
                Ok(Some(entries))
            }
            Self::Matrix(a) => {
                let mut entries = a.diagonal()?;
                entries.iter_mut().for_each(|entry| *entry = entry.abs());
                Ok(Some(entries))
            }
            Self::Model(model) => copied(model.diagonal.as_deref()),
        }
    }
}

fn failure(callback: &str, code: i32) -> Error {
    Error::CallbackFailed(format!("{callback} returned {code}"))
}

pub(super) fn copied(values: Option<&[f64]>) -> Result<Option<Vec<f64>>, Error> {
    values
        .map(|values| collected(values.iter().copied(), "a copy of an argument"))
        .transpose()
}
