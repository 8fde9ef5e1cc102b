//! With springs K_s, the host multiplies a vector z, and the forces are x = z + K_s (free motion - A_s z).
//! So a method says what it expects of a product, and gets back the forces that it truly belongs to.

use crate::error::Error;
use crate::linear::vector::add_weighted;
use crate::method::job::Job;
use crate::problem::blocks;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;

pub(super) struct Springs {
    pub stiffness: Vec<f64>,
    /// The motion from which they are stretched.
    free_motion: Vec<f64>,
}

impl Springs {
    pub fn new(job: &Job, scaling: &Scaling) -> Result<Option<Self>, Error> {
        let Some(stiffness) = &job.springs else {
            return Ok(None);
        };
        let free_motion = job.free_motion.as_ref().unwrap_or(&job.b);
        Ok(Some(Self {
            stiffness: scaling.diagonal_from_host(stiffness, -2)?,
            free_motion: scaling.diagonal_from_host(free_motion, 1)?,
        }))
    }

    /// x += sign * K_s (free motion - A_s z), where a change of forces has no free motion.
    pub fn add_forces(&self, x: &mut [f64], sign: f64, az: &[f64], is_point: bool) {
        let free_motion = &self.free_motion;
        for (slot, x) in x.iter_mut().enumerate() {
            let free = if is_point { free_motion[slot] } else { 0.0 };
            *x += sign * self.stiffness[slot] * (free - az[slot]);
        }
    }

    /// A row that the forces hold has closed its gap, and the others have not moved, as at the end
    /// of a Newton loop.
    pub fn guess_product(&self, problem: &Problem, compliance: Option<&[f64]>, point: &mut Point) {
        point.ax.copy_from_slice(&self.free_motion);
        if let Some(compliance) = compliance {
            add_weighted(&mut point.ax, 1.0, compliance, &point.x);
        }
        for (block, law) in problem.laws.iter().enumerate() {
            let is_held = law.held_rows(blocks(&point.x)[block]);
            for slot in (3 * block..3 * block + 3).filter(|slot| is_held[slot % 3]) {
                point.ax[slot] = problem.b[slot];
            }
        }
    }
}
