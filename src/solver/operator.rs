//! Where a solve by callbacks gets its products and its diagonal.

use super::{Diagonal, Matvec};
use crate::error::Error;
use crate::operator::matrix::Matrix;
use crate::operator::model::Model;
use crate::storage::filled;

pub(super) enum Operator {
    Callbacks(Matvec, Option<Diagonal>),
    Matrix(Matrix),
    Model(Model),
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
            Self::Model(model) => model.diagonal(),
        }
    }
}

fn failure(callback: &str, code: i32) -> Error {
    Error::CallbackFailed(format!("{callback} returned {code}"))
}
