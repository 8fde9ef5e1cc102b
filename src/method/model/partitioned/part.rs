//! A spectral model of one block: a body's part of K^-1, or all of A.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::method::model::{spectral::Spectral, spectral::shape::Shape};
use std::ops::Range;

pub(super) struct Part {
    /// Among the contact dofs for a body, and among the slots for the whole.
    pub rows: Range<usize>,
    pub spectral: Spectral,
    /// The model as it stands, if it has been computed.
    pub shape: Option<Shape>,
    /// The bound that diag(K) puts under a body's curvature, or zero.
    bound: f64,
}

/// All parts, and the most columns that each may have.
pub(super) type Parts<'a> = (&'a mut [Part], usize);

impl Part {
    pub fn new(rows: Range<usize>, spectral: Spectral, bound: f64) -> Self {
        Self {
            rows,
            spectral,
            shape: None,
            bound,
        }
    }

    /// The bound holds theta up, unless all that the part has shown lies below it.
    pub fn theta(&self) -> f64 {
        let least = self.bound * self.spectral.pivots.largest.min(1.0);
        self.spectral.theta().max(least)
    }

    /// With at most so many `columns`. The caller puts it back.
    pub fn take_shape(&mut self, columns: usize, comm: &mut Communicator) -> Result<Shape, Error> {
        if self.spectral.width() > columns {
            self.spectral.compress(self.theta(), columns / 2, comm)?;
        }
        let known = self.shape.take();
        known.map_or_else(|| self.spectral.shape(self.theta(), comm), Ok)
    }
}
