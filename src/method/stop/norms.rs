//! The relative size of a correction to the forces, in the norms that the host cares for.

use super::residual::relative;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, vectorized};
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::problem::{blocks, coupling::Coupling};

/// Squares of the correction and of the forces: as forces, then as the local motions that they cause.
/// The first would let one huge force hide the others, and the second a soft part hide a stiff one.
type Sums = [f64; 4];

#[inline(always)]
fn add(sums: Sums, (from, to): (f64, f64), force_unit: f64) -> Sums {
    let change = (to - from) * (to - from);
    let size = (from * from).max(to * to);
    let weight = force_unit * force_unit;
    [
        sums[0] + change * weight,
        sums[1] + size * weight,
        sums[2] + change / weight,
        sums[3] + size / weight,
    ]
}

/// The sums over a range of rows, several at a time.
fn add_rows((from, to): (&[f64], &[f64]), units: &[f64]) -> Sums {
    let (from, from_rest) = from.as_chunks::<8>();
    let (to, to_rest) = to.as_chunks::<8>();
    let (units, units_rest) = units.as_chunks::<8>();
    let lanes = vectorized(
        #[inline(always)]
        || {
            let mut lanes = [[0.0; 8]; 4];
            for ((from, to), units) in from.iter().zip(to).zip(units) {
                for i in 0..8 {
                    let before = [lanes[0][i], lanes[1][i], lanes[2][i], lanes[3][i]];
                    [lanes[0][i], lanes[1][i], lanes[2][i], lanes[3][i]] =
                        add(before, (from[i], to[i]), units[i]);
                }
            }
            lanes
        },
    );
    let rest = from_rest.iter().zip(to_rest).zip(units_rest);
    rest.fold(
        lanes.map(|lane| lane.iter().sum()),
        |sums, ((&from, &to), &unit)| add(sums, (from, to), unit),
    )
}

/// The change from scaled forces `from` to `to`, relative to the larger. Where contacts are
/// redundant, it is that of the nodal forces.
pub(crate) fn relative_change(
    (from, to): (&[f64], &[f64]),
    scaling: &Scaling,
    coupling: Option<&Coupling>,
    comm: &mut Communicator,
) -> Result<f64, Error> {
    let sums = match coupling.filter(|coupling| coupling.interface.is_redundant) {
        Some(coupling) => {
            let mut sums = [0.0; 4];
            for (dof, &root) in coupling.interface.roots.iter().enumerate() {
                let loads = (coupling.load(from, dof), coupling.load(to, dof));
                sums = add(sums, loads, root);
            }
            sums
        }
        None => {
            let mut sums = [0.0; 4];
            let mut first = 0;
            for end in scaling.zero_rows.iter().copied().chain([from.len()]) {
                let units = &scaling.factors[first..end];
                let part = add_rows((&from[first..end], &to[first..end]), units);
                add_scaled(&mut sums, 1.0, &part);
                if end < from.len() {
                    // The force on a clamped node may be anything, and must not hide the others.
                    let all = add(sums, (from[end], to[end]), scaling.factors[end]);
                    (sums[0], sums[2], first) = (all[0], all[2], end + 1);
                }
            }
            sums
        }
    };
    let [force_change, force, motion_change, motion] = comm.sums(sums)?;
    let square = relative(force_change, force).max(relative(motion_change, motion));
    Ok(square.sqrt())
}

/// The rounding error of A x on the rows that are held: no solver can place a gap more exactly.
pub(crate) fn gap_rounding(
    problem: &Problem,
    point: &Point,
    comm: &mut Communicator,
) -> Result<f64, Error> {
    let (forces, products) = (blocks(&point.x), blocks(&point.ax));
    let contacts = problem.laws.iter().zip(forces).zip(products);
    let held =
        contacts.flat_map(|((law, x), ax)| ax.iter().zip(law.held_rows(*x)).filter(|row| row.1));
    let [square] = comm.sums([held.map(|(ax, _)| ax * ax).sum()])?;
    Ok(0.5 * f64::EPSILON * square.sqrt())
}
