//! The Newton system (36), reduced to the normal matrix J_SC or the augmented matrix J_AM.
//!
//! A vector of the augmented system holds x and then nu. One of the normal system holds x alone.

use super::iterate::{Constraint, Direction, Iterate};
use crate::problem::length;
use crate::problem::residual::{Point, Problem};

pub(super) struct Newton<'i> {
    pub iterate: &'i Iterate,
    /// sigma * theta of (9).
    pub target: f64,
    /// What stands for diag(A).
    pub diagonal: f64,
}

impl Newton<'_> {
    /// r2 - r3 / nu, the second block of the right side of (40).
    fn second_side(&self, c: &Constraint) -> f64 {
        -c.value - self.target / c.nu
    }

    /// The entry of the step in nu that satisfies the second block of (40).
    fn nu_step(&self, c: &Constraint, x: &[f64]) -> f64 {
        (c.along(x) - self.second_side(c)) * c.nu / c.z
    }

    /// The right side of (38) or of (40).
    pub fn right_side(&self, problem: &Problem, point: &Point, side: &mut [f64]) {
        let (first, second) = side.split_at_mut(point.x.len());
        for (slot, entry) in first.iter_mut().enumerate() {
            *entry = -self.iterate.gradient(problem, point, slot);
        }
        for (i, c) in self.iterate.constraints.iter().enumerate() {
            let mut weight = -c.nu;
            match second.get_mut(i) {
                Some(entry) => *entry = self.second_side(c),
                None => weight += self.second_side(c) * c.nu / c.z,
            }
            (0..2).for_each(|j| first[c.slot + j] += weight * c.normal[j]);
        }
    }

    /// The norm of a right side, in which a large gap counts as one of unit size.
    pub fn size(&self, side: &[f64]) -> f64 {
        let mut bounds = self
            .iterate
            .constraints
            .iter()
            .filter(|c| !c.is_disk)
            .peekable();
        let square = |(slot, entry): (usize, &f64)| {
            let weight = bounds
                .next_if(|c| c.slot == slot)
                .map_or(1.0, |c| -c.normal[0]);
            (entry / weight.max(1.0)).powi(2)
        };
        side.iter().enumerate().map(square).sum::<f64>().sqrt()
    }

    /// Completes a start for CG from its x. The second block of the residual is then zero and
    /// stays so, which keeps CG on the indefinite J_AM from breaking down.
    pub fn start(&self, x: &[f64], start: &mut [f64]) {
        let (first, second) = start.split_at_mut(x.len());
        first.copy_from_slice(x);
        for (nu, c) in second.iter_mut().zip(&self.iterate.constraints) {
            *nu = self.nu_step(c, x);
        }
    }

    /// Turns A v, in the first block of `image`, into J_SC v or J_AM v.
    pub fn complete_product(&self, v: &[f64], image: &mut [f64]) {
        let (first, second) = image.split_at_mut(self.iterate.moves.len());
        for (entry, &moves) in first.iter_mut().zip(&self.iterate.moves) {
            *entry = if moves { *entry } else { 0.0 };
        }
        for (i, c) in self.iterate.constraints.iter().enumerate() {
            let nu = match second.get_mut(i) {
                Some(entry) => {
                    let nu = v[first.len() + i];
                    *entry = c.along(v) - nu * c.z / c.nu;
                    nu
                }
                None => c.along(v) * c.nu / c.z,
            };
            (0..2).for_each(|j| {
                first[c.slot + j] += c.nu * c.bend * v[c.slot + j] + nu * c.normal[j]
            });
        }
    }

    /// P_SC^-1 r or P_AM^-1 r, along and across each constraint's normal. This form neither
    /// divides by D22, which tends to zero, nor finds a stiff component as a difference.
    pub fn precondition(&self, residual: &[f64], result: &mut [f64]) {
        let (first, second) = result.split_at_mut(self.iterate.moves.len());
        let inverse = 1.0 / self.diagonal;
        for (entry, r) in first.iter_mut().zip(residual) {
            *entry = r * inverse;
        }
        for (i, c) in self.iterate.constraints.iter().enumerate() {
            let (r, given) = (
                &residual[c.slot..],
                residual.get(first.len() + i).unwrap_or(&0.0),
            );
            let steepness = length(c.normal[0], c.normal[1]);
            let [cos, sin] = if steepness > 0.0 {
                c.normal.map(|part| part / steepness)
            } else {
                [1.0, 0.0]
            };
            let (along, across) = (cos * r[0] + sin * r[1], cos * r[1] - sin * r[0]);
            let d11 = self.diagonal + c.nu * c.bend;
            let pivot = 1.0 / (d11 * c.z + c.nu * steepness * steepness);
            if let Some(nu) = second.get_mut(i) {
                *nu = c.nu * (steepness * along - d11 * given) * pivot;
            }
            let (along, across) = (
                (c.z * along + c.nu * steepness * given) * pivot,
                across / d11,
            );
            first[c.slot] = cos * along - sin * across;
            if c.is_disk {
                first[c.slot + 1] = sin * along + cos * across;
            }
        }
    }

    /// The whole direction from the reduced system's solution, by (37) or (39).
    pub fn expand(&self, solution: &[f64], direction: &mut Direction) {
        let (x, nu) = solution.split_at(direction.x.len());
        direction.x.copy_from_slice(x);
        for (i, c) in self.iterate.constraints.iter().enumerate() {
            direction.nu[i] = nu.get(i).copied().unwrap_or_else(|| self.nu_step(c, x));
            direction.z[i] = (self.target - c.z * (c.nu + direction.nu[i])) / c.nu;
        }
    }
}
