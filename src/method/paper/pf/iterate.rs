//! The primal-dual point v = (x, nu, z) of the paper, in units that make it of order 1.
//!
//! x itself stays in the session's point. Everything else here, steps in x included, is in the
//! units that `start` chose.

use crate::error::Error;
use crate::linear::vector::{add_scaled, dot};
use crate::method::session::Session;
use crate::problem::residual::{Point, Problem};
use crate::storage::filled;

/// l - x_n <= 0 or |x_t|^2 - g^2 <= 0, divided by `unit`.
#[derive(Clone, Copy, Default)]
pub(super) struct Constraint {
    /// The first of the two slots that it may touch.
    pub slot: usize,
    pub is_disk: bool,
    /// l or g.
    pub limit: f64,
    pub unit: f64,
    pub nu: f64,
    pub z: f64,
    /// Its value, its column of J12, and its second derivative, as of `linearize`.
    pub value: f64,
    pub normal: [f64; 2],
    pub bend: f64,
}

impl Constraint {
    /// Its entry of J21 v.
    #[inline(always)]
    pub fn along(&self, v: &[f64]) -> f64 {
        self.normal[0] * v[self.slot] + self.normal[1] * v[self.slot + 1]
    }
}

pub(super) struct Iterate {
    pub constraints: Vec<Constraint>,
    /// False for the unknowns that keep their first value.
    pub moves: Vec<bool>,
    /// The units of x and of A x - b.
    pub force: f64,
    pub motion: f64,
}

/// A step in v, with the product of its x.
pub(super) struct Direction {
    pub x: Vec<f64>,
    pub ax: Vec<f64>,
    pub nu: Vec<f64>,
    pub z: Vec<f64>,
}

impl Direction {
    pub fn zero(problem: &Problem, iterate: &Iterate) -> Result<Self, Error> {
        let dual = || filled(iterate.constraints.len(), 0.0, "the Newton direction");
        Ok(Self {
            x: problem.vector()?,
            ax: problem.vector()?,
            nu: dual()?,
            z: dual()?,
        })
    }

    pub fn clear(&mut self) {
        self.x.fill(0.0);
        self.ax.fill(0.0);
    }
}

impl Iterate {
    /// The mean of nu z; zero without constraints.
    pub fn theta(&self) -> f64 {
        self.constraints.iter().map(|c| c.nu * c.z).sum::<f64>()
            / self.constraints.len().max(1) as f64
    }

    /// xi of (46).
    pub fn centrality(&self) -> f64 {
        let theta = self.theta();
        self.constraints
            .iter()
            .fold(1.0, |least, c| (c.nu * c.z / theta).min(least))
    }

    pub fn linearize(&mut self, point: &Point) {
        for c in &mut self.constraints {
            let (x, slope) = ([point.x[c.slot], point.x[c.slot + 1]], self.force / c.unit);
            if c.is_disk {
                c.value = (x[0] * x[0] + x[1] * x[1] - c.limit * c.limit) / c.unit;
                c.normal = x.map(|x| 2.0 * x * slope);
                c.bend = 2.0 * self.force * slope;
            } else {
                c.value = (c.limit - x[0]) / c.unit;
                c.normal = [-slope, 0.0];
            }
        }
    }

    /// One entry of A x - b.
    #[inline(always)]
    pub fn gradient(&self, problem: &Problem, point: &Point, slot: usize) -> f64 {
        match self.moves[slot] {
            true => (point.ax[slot] - problem.b[slot]) / self.motion,
            false => 0.0,
        }
    }

    /// The larger of the norms in (16) and (17), after a step of length `alpha`.
    pub fn misfit(&self, problem: &Problem, point: &Point, step: &Direction, alpha: f64) -> f64 {
        let (mut dual, mut primal) = (0.0, 0.0);
        let mut constraints = self.constraints.iter().enumerate().peekable();
        let mut carried = 0.0;
        for slot in (0..point.x.len()).filter(|&slot| self.moves[slot]) {
            let mut entry = self.gradient(problem, point, slot)
                + alpha * step.ax[slot]
                + std::mem::take(&mut carried);
            if let Some((i, c)) = constraints.next_if(|(_, c)| c.slot == slot) {
                let (nu, dx) = (
                    c.nu + alpha * step.nu[i],
                    [0, 1].map(|j| alpha * step.x[slot + j]),
                );
                entry += nu * (c.normal[0] + c.bend * dx[0]);
                carried = nu * (c.normal[1] + c.bend * dx[1]);
                let bent = 0.5 * c.bend * (dx[0] * dx[0] + dx[1] * dx[1]);
                primal += (c.value + alpha * (c.along(&step.x) + step.z[i]) + bent + c.z).powi(2);
            }
            dual += entry * entry;
        }
        f64::max(dual, primal).sqrt()
    }

    /// Takes the step, and returns err of (11).
    pub fn advance(&mut self, point: &mut Point, step: &Direction, alpha: f64) -> f64 {
        add_scaled(&mut point.x, alpha * self.force, &step.x);
        add_scaled(&mut point.ax, alpha * self.motion, &step.ax);
        let mut size = dot(&point.x, &point.x) / (self.force * self.force);
        let mut length = dot(&step.x, &step.x);
        for (c, (nu, z)) in self.constraints.iter_mut().zip(step.nu.iter().zip(&step.z)) {
            c.nu += alpha * nu;
            c.z += alpha * z;
            // The z of a disk is relative to its size; where that vanishes, z no longer matters.
            let weight = if c.is_disk {
                (c.limit / self.force).min(1.0)
            } else {
                1.0
            };
            size += c.nu * c.nu + (weight * c.z).powi(2);
            length += nu * nu + (weight * z).powi(2);
        }
        alpha * (length / size).sqrt()
    }

    /// A line for each constraint, in the host's units: its contact, nu, z, and for a disk x_t.
    pub fn log(&self, session: &mut Session, point: &Point) {
        for c in &self.constraints {
            let factor = session.oracle.scaling().factors[c.slot];
            let unit = c.unit * if c.is_disk { factor * factor } else { factor };
            let (nu, z) = (c.nu * self.force * self.motion / unit, c.z * unit);
            let [first, second] = [0, 1].map(|j| point.x[c.slot + j] * factor);
            let contact = c.slot / 3 + session.job.settings.base();
            match c.is_disk {
                true => session.hooks.write(format_args!(
                    "disk {contact} {nu:e} {z:e} {first:e} {second:e}"
                )),
                false => session
                    .hooks
                    .write(format_args!("bound {contact} {nu:e} {z:e}")),
            }
        }
    }
}
