//! The bodies' models, joined by B into a sparse matrix plus a low-rank term for each body.

use super::part::{Part, Parts};
use crate::error::Error;
use crate::linear::dense::tall_zeros;
use crate::linear::vector::{add_scaled, dot, set_difference};
use crate::method::model::spectral::shape::{LOOK_AHEAD, Shape};
use crate::method::model::{Ends, PURPOSE, Points, step::Step};
use crate::method::subproblem::{Accuracy, sparse};
use crate::method::{context::Context, halt::Halt, newton_system::block_rows::BlockRows};
use crate::method::{newton_system::sparse::Term, oracle::Pair};
use crate::problem::{Block, blocks_mut, coupling::Coupling, interface::Interface};
use crate::sparse::elimination::Elimination;
use crate::storage::{collected, filled, reserved};
use faer::Mat;
use std::ops::Range;
use std::sync::Arc;

/// A body's mode this many times theta is eliminated as late as a rigid one.
const SOFT_MODE: f64 = 1e4;
/// The bodies' models are given up after this many products in a row that gained nothing.
const BARREN_PRODUCTS: usize = 8;

/// One body's part of B.
struct Body {
    /// The blocks of x that load it, in ascending order.
    blocks: Arc<[u32]>,
    /// As (its own dof, the place in `blocks`, that block's rows).
    entries: Vec<(u32, u32, Block)>,
}

pub(super) struct Bodies {
    pub interface: Arc<Interface>,
    bodies: Vec<Body>,
    elimination: Option<Elimination>,
    /// B' of the step, and the displacements under it.
    pub load: Vec<f64>,
    pub response: Vec<f64>,
    /// The energy that the model expects of that step.
    expected: f64,
    /// How many products in a row have neither taught anything nor shortened the step, and that step.
    barren: (usize, f64),
}

fn coupling<'a>(context: &Context<'a>) -> Result<&'a Coupling, Error> {
    let coupling = context.problem.coupling.as_ref();
    coupling.ok_or_else(|| Error::Internal("the model has no B".into()))
}

impl Body {
    fn new(coupling: &Coupling, dofs: Range<usize>) -> Result<Self, Error> {
        let starts = coupling.by_dof.starts();
        let own = &coupling.by_dof.items()[starts[dofs.start]..starts[dofs.end]];
        let mut blocks = collected(own.iter().map(|entry| entry.0), PURPOSE)?;
        blocks.sort_unstable();
        blocks.dedup();
        let mut entries = reserved(own.len(), PURPOSE)?;
        for (dof, local) in dofs.zip(0..) {
            let place = |block: u32| blocks.partition_point(|&other| other < block) as u32;
            for &(block, entry) in &coupling.by_dof[dof] {
                entries.push((local, place(block), entry));
            }
        }
        let blocks = blocks.into();
        Ok(Self { blocks, entries })
    }

    /// B_j U V and its gains: first the modes so soft that they are like rigid ones, then the others.
    fn terms(&self, part: &Part, shape: &Shape) -> Result<[Term; 2], Error> {
        let vectors = part.spectral.vectors(shape)?;
        let least_soft = SOFT_MODE * shape.theta;
        let soft = shape.values.partition_point(|&value| value > least_soft);
        let term = |modes: Range<usize>, is_late: bool| {
            let mut columns = tall_zeros(3 * self.blocks.len(), modes.len())?;
            for (column, mode) in modes.clone().enumerate() {
                let rows = blocks_mut(columns.col_as_slice_mut(column));
                let vector = vectors.col_as_slice(mode);
                for &(dof, place, entry) in &self.entries {
                    let (row, motion) = (&mut rows[place as usize], vector[dof as usize]);
                    (0..3).for_each(|j| row[j] += entry[j] * motion);
                }
            }
            let gain = |i: usize| shape.gains[(modes.start + i, modes.start + i)];
            let inverse =
                Mat::from_fn(modes.len(), modes.len(), |i, j| f64::from(i == j) / gain(i));
            Ok::<_, Error>(Term {
                blocks: self.blocks.clone(),
                columns,
                inverse,
                is_late,
            })
        };
        Ok([term(0..soft, true)?, term(soft..shape.values.len(), false)?])
    }
}

impl Bodies {
    pub fn new(coupling: &Coupling) -> Result<Self, Error> {
        let mut bodies = reserved(coupling.interface.bodies.len(), PURPOSE)?;
        for dofs in &coupling.interface.bodies {
            bodies.push(Body::new(coupling, dofs.clone())?);
        }
        Ok(Self {
            interface: coupling.interface.clone(),
            bodies,
            elimination: None,
            load: filled(coupling.dofs(), 0.0, PURPOSE)?,
            response: filled(coupling.dofs(), 0.0, PURPOSE)?,
            expected: 0.0,
            barren: (0, f64::INFINITY),
        })
    }

    /// A column is held in the basis, in its term, and twice in the Newton system's factors.
    pub fn numbers(&self, parts: &[Part], columns: usize) -> usize {
        let of = |(part, body): (&Part, &Body)| {
            let width = columns.min(part.rows.len());
            width * (part.rows.len() + 9 * body.blocks.len() + 6 * width)
        };
        parts.iter().zip(&self.bodies).map(of).sum()
    }

    pub fn resume(&mut self) -> Result<(), Error> {
        (self.elimination, self.barren) = (None, (0, f64::INFINITY));
        Ok(())
    }

    pub fn solve(
        &mut self,
        context: &mut Context,
        (parts, most_columns): Parts,
        (current, next): Points,
        pair: &mut Pair,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let (coupling, mut thetas) = (coupling(context)?, filled(self.load.len(), 0.0, PURPOSE)?);
        let mut terms = reserved(2 * parts.len(), PURPOSE)?;
        let mut shapes = reserved(parts.len(), PURPOSE)?;
        for (part, body) in parts.iter_mut().zip(&self.bodies) {
            let shape = part.take_shape(most_columns, context.comm)?;
            thetas[part.rows.clone()].fill(shape.theta);
            terms.extend(body.terms(part, &shape)?);
            shapes.push(shape);
        }
        let (blocks, compliance) = (context.problem.laws.len(), context.oracle.compliance());
        let base = BlockRows::coupled(blocks, coupling, &thetas, compliance)?;
        let (points, elimination) = ((current, &mut *next), &mut self.elimination);
        let solver = sparse::solve(context, (base, terms), elimination, points, accuracy)?;
        self.set_step(coupling, (current, next), pair);
        set_difference(&mut pair.y, 1.0, &next.point.ax, &current.point.ax);
        let loads = self.load.iter().zip(thetas);
        let least = loads.map(|(load, theta)| theta * load * load);
        self.expected = dot(&pair.s, &pair.y).max(least.sum());
        let (mut unexplained, mut unexplored) = (0.0, 0.0);
        for (part, shape) in parts.iter_mut().zip(shapes) {
            let load = &self.load[part.rows.clone()];
            let [square, _] = part.spectral.unexplained(&shape, load, context.comm)?;
            unexplained += square;
            unexplored += square / shape.theta.powi(2);
            part.shape = Some(shape);
        }
        // Nodal forces are what the bodies see, so lengths are taken there, and scaled to |x|.
        let nodal = (0..coupling.dofs()).map(|dof| coupling.load(&current.point.x, dof).powi(2));
        let ratio = accuracy.size / nodal.sum::<f64>().sqrt();
        let scale = if ratio.is_normal() { ratio } else { 1.0 };
        Ok(Step {
            length: scale * dot(&self.load, &self.load).sqrt(),
            share_in_range: 1.0,
            unexplained: scale * unexplained.sqrt(),
            may_be_last: scale * unexplored.sqrt() <= LOOK_AHEAD * accuracy.closing,
            solver,
        })
    }

    /// Multiplies the whole step, unless it is zero. Returns its energy, and what was expected.
    pub async fn multiply(
        &mut self,
        context: &mut Context<'_>,
        (current, next): Points<'_>,
        pair: &mut Pair,
    ) -> Result<Option<[f64; 2]>, Halt> {
        if pair.s.iter().all(|&entry| entry == 0.0) {
            return Ok(None);
        }
        context.oracle.multiply_pair(pair, context.comm).await?;
        context.oracle.read_response(&mut self.response);
        for (to, from, change) in [
            (&mut next.point.ax, &current.point.ax, &pair.y),
            (&mut next.response, &current.response, &self.response),
        ] {
            to.copy_from_slice(from);
            add_scaled(to, 1.0, change);
        }
        Ok(Some([dot(&pair.s, &pair.y), self.expected]))
    }

    /// The difference of two points. Returns the response that it is taken from.
    pub fn set_pair<'a>(
        &mut self,
        context: &Context,
        (current, next): Ends<'a>,
        pair: &mut Pair,
    ) -> Result<&'a [f64], Error> {
        self.set_step(coupling(context)?, (current, next), pair);
        set_difference(&mut self.response, 1.0, &next.response, &current.response);
        Ok(&next.response)
    }

    fn set_step(&mut self, coupling: &Coupling, (current, next): Ends, pair: &mut Pair) {
        set_difference(&mut pair.s, 1.0, &next.point.x, &current.point.x);
        for (dof, load) in self.load.iter_mut().enumerate() {
            *load = coupling.load(&pair.s, dof);
        }
    }

    pub fn note_yield(&mut self, is_learnt: bool) {
        let length = dot(&self.load, &self.load).sqrt();
        self.barren = match is_learnt || length < 0.5 * self.barren.1 {
            true => (0, length),
            false => (self.barren.0 + 1, self.barren.1),
        };
    }

    pub fn is_barren(&self) -> bool {
        self.barren.0 >= BARREN_PRODUCTS
    }
}
