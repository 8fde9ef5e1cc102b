//! The contact problem of one Newton iteration: B, h, the laws' tangents and the carried forces.

use super::history::{History, Record};
use super::pair::{Friction, PairLaw, Sliding};
use super::search::{PURPOSE, Search};
use super::surface::{self, Contact};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::method::job::State;
use crate::operator::springs::{WEAK, own_stiffness, sliding_spring, soften};
use crate::problem::rows::contact_diagonal;
use crate::problem::{Block, inner, law::Law, length, shape::Shape};
use crate::storage::{collected, filled, reserved};

/// What the host has said besides its search.
pub(crate) struct Setting<'a> {
    /// Of any number of contacts.
    pub shape: Shape,
    pub map: &'a Matrix,
    pub pairs: &'a [(i64, PairLaw)],
    pub friction: Option<&'a mut Friction>,
    pub motion: &'a [f64],
    pub stiffness: &'a [f64],
    /// At the start of the step, and after the last iteration.
    pub accepted: &'a History,
    pub latest: &'a History,
}

/// One key's share.
pub(crate) struct Site {
    pub key: i64,
    pub law: Law,
    frame: [Block; 3],
    area: f64,
    gap: f64,
    earlier_slip: f64,
    h: Block,
    compliance: Block,
    force: Block,
    /// What the law makes of that force and h.
    state: State,
    squared_misfit: f64,
}

pub(crate) struct Linearized {
    pub shape: Shape,
    pub sites: Vec<Site>,
    pub b: Matrix,
    nodal: Matrix,
    /// |diag(K)|, and the diagonal of A that it gives.
    pub stiffness: Vec<f64>,
    diagonal: Vec<f64>,
}

/// A recorded force in the present frame. Friction keeps its size as the plane turns.
fn carried(record: &Record, frame: &[Block; 3]) -> Block {
    let [first, second] = [1, 2].map(|j| inner(record.friction, frame[j]));
    let ratio = inner(record.friction, record.friction).sqrt() / length(first, second);
    let ratio = if ratio.is_finite() { ratio } else { 0.0 };
    [record.normal_force, ratio * first, ratio * second]
}

impl Site {
    /// `give` is the contact's part of A's diagonal.
    fn new(contact: &Contact, give: Block, setting: &mut Setting) -> Result<Self, Error> {
        let Contact {
            key,
            pair: (pair, law),
            area,
            gap,
            frame,
            ..
        } = *contact;
        let (accepted, force) = (
            setting.accepted.of(key),
            carried(&setting.latest.of(key), &frame),
        );
        let (onset, slope) = law.normal_tangent(-gap, force[0] / area, give[0] * area);
        let shear = (law.shear_stiffness * area).recip();
        let (compliance, start) = ([slope / area, shear, shear], carried(&accepted, &frame));
        // The give that friction had caused when the step began is no slip.
        let along = |j: usize| inner(frame[j], contact.motion) - shear * start[j];
        let h = [gap + onset, along(1), along(2)];
        let opening = [0, 1, 2].map(|j| h[j] + compliance[j] * force[j]);
        let (normal, tangent) = (give[0] + compliance[0], give[1].max(give[2]) + shear);
        // A row without dofs may take any scale, and a contact without any keeps its force.
        let scale = |own: f64| {
            [own, normal.max(tangent)]
                .into_iter()
                .find(|&d| d > 0.0)
                .unwrap_or(f64::INFINITY)
        };
        let scales = [normal, tangent, tangent].map(scale);
        let trial = [0, 1, 2].map(|j| force[j] - opening[j] / scales[j]);
        let (pressure, slip) = (
            trial[0].max(law.least_force(area)) / area,
            length(opening[1], opening[2]),
        );
        let sliding = Sliding {
            pair,
            key,
            pressure,
            slip,
            total_slip: accepted.total_slip + slip,
        };
        let law = law.tangent(sliding, area, setting.friction.as_deref_mut())?;
        let lawful = law.project(trial);
        let misfit = [0, 1, 2].map(|j| force[j] - lawful[j]);
        let state = match lawful[1..] == trial[1..] && law.slip_bound(lawful[0]) > 0.0 {
            _ if trial[0] <= law.lower => State::Open,
            true => State::Stick,
            false => State::Slip,
        };
        Ok(Self {
            key,
            law,
            frame,
            area,
            gap,
            earlier_slip: accepted.total_slip,
            h,
            compliance,
            force,
            state,
            squared_misfit: inner(misfit, misfit),
        })
    }

    /// The slip in this step, with this force and after the rows have closed by `closing`.
    fn slip(&self, force: Block, closing: Block) -> f64 {
        let [first, second] =
            [1, 2].map(|j| closing[j] - self.h[j] - self.compliance[j] * force[j]);
        length(first, second)
    }

    fn record(&self, force: Block, closing: Block, state: State) -> Record {
        let slip = if state == State::Slip {
            self.slip(force, closing)
        } else {
            0.0
        };
        Record {
            key: self.key,
            area: self.area,
            normal_force: force[0],
            friction: [0, 1, 2].map(|i| force[1] * self.frame[1][i] + force[2] * self.frame[2][i]),
            tangent: self.frame[1],
            gap: self.gap - closing[0],
            state,
            total_slip: self.earlier_slip + slip,
        }
    }
}

/// One contact's entries of a vector in the solver's layout.
fn block(shape: Shape, vector: &[f64], place: usize) -> Block {
    [0, 1, 2].map(|j| {
        if j < shape.dimension {
            vector[shape.index(place, j)]
        } else {
            0.0
        }
    })
}

impl Linearized {
    pub fn new(search: &Search, mut setting: Setting) -> Result<Self, Error> {
        let (sorted, dimension) = (search.sorted()?, setting.shape.dimension);
        let mut contacts = surface::sum(
            (search, &sorted),
            setting.pairs,
            (setting.motion, dimension),
            setting.latest,
        )?;
        let shape = Shape::new(contacts.len(), dimension, 0, setting.shape.layout)?;
        let [b, nodal] = surface::rows(search, &mut contacts, shape, setting.map)?;
        let stiffness = collected(setting.stiffness.iter().map(|entry| entry.abs()), PURPOSE)?;
        let (diagonal, mut sites) = (
            contact_diagonal(&b, &stiffness)?,
            reserved(contacts.len(), PURPOSE)?,
        );
        for (place, contact) in contacts.iter().enumerate() {
            sites.push(Site::new(
                contact,
                block(shape, &diagonal, place),
                &mut setting,
            )?);
        }
        Ok(Self {
            shape,
            sites,
            b,
            nodal,
            stiffness,
            diagonal,
        })
    }

    fn vector(&self, of: impl Fn(&Site) -> Block) -> Result<Vec<f64>, Error> {
        let mut vector = filled(self.shape.unknowns(), 0.0, PURPOSE)?;
        for (place, site) in self.sites.iter().enumerate() {
            (0..self.shape.dimension)
                .for_each(|j| vector[self.shape.index(place, j)] = of(site)[j]);
        }
        Ok(vector)
    }

    pub fn forces(&self) -> Result<Vec<f64>, Error> {
        self.vector(|site| site.force)
    }

    pub fn gaps(&self) -> Result<Vec<f64>, Error> {
        self.vector(|site| site.h)
    }

    pub fn compliance(&self) -> Result<Vec<f64>, Error> {
        self.vector(|site| site.compliance)
    }

    /// B'x for the carried forces.
    pub fn reactions(&self) -> Result<Vec<f64>, Error> {
        let mut reactions = filled(self.b.columns(), 0.0, PURPOSE)?;
        self.b.multiply_transposed(&self.forces()?, &mut reactions);
        Ok(reactions)
    }

    pub fn law_residual(&self) -> f64 {
        self.sites
            .iter()
            .fold(0.0, |sum, site| sum + site.squared_misfit)
            .sqrt()
    }

    /// Weak springs on all rows; or stiff ones where contacts hold, and weak ones on the rest.
    pub fn springs(&self, are_stiff: bool) -> Result<Vec<f64>, Error> {
        let mut springs = own_stiffness(&self.diagonal, Some(&self.b), self.shape)?;
        for (place, site) in self.sites.iter().enumerate() {
            for j in 0..self.shape.dimension {
                let own = &mut springs[self.shape.index(place, j)];
                // A contact that just touches is not pressed yet, but K may already need it.
                let is_touching = site.h[0] <= 0.0;
                *own = match site.state {
                    _ if !are_stiff => WEAK * *own,
                    State::Open if !is_touching => WEAK * *own,
                    State::Slip if j > 0 => sliding_spring(
                        *own,
                        length(site.force[1], site.force[2]),
                        site.slip(site.force, [0.0; 3]),
                    ),
                    _ => *own,
                };
            }
        }
        // Only now, or a very soft joint's weak springs would be lost in the rounding of K.
        soften(&mut springs, Some(&self.compliance()?));
        Ok(springs)
    }

    /// The results of the carried forces, before any solve.
    pub fn as_found(&self, accepted: &History) -> Result<History, Error> {
        let states = collected(self.sites.iter().map(|site| site.state), PURPOSE)?;
        self.solved(
            accepted,
            &self.forces()?,
            &filled(self.b.columns(), 0.0, PURPOSE)?,
            &states,
        )
    }

    pub fn solved(
        &self,
        accepted: &History,
        x: &[f64],
        correction: &[f64],
        states: &[State],
    ) -> Result<History, Error> {
        let (shape, mut closing) = (self.shape, filled(x.len(), 0.0, PURPOSE)?);
        self.b.multiply(correction, &mut closing);
        let record = |(place, site): (usize, &Site)| {
            site.record(
                block(shape, x, place),
                block(shape, &closing, place),
                states[place],
            )
        };
        let records = collected(self.sites.iter().enumerate().map(record), PURPOSE)?;
        let mut node_forces = filled(self.nodal.columns(), 0.0, PURPOSE)?;
        self.nodal.multiply_transposed(x, &mut node_forces);
        node_forces
            .iter_mut()
            .for_each(|force| *force = 0.0 - *force);
        accepted.followed_by(&records, node_forces)
    }
}
