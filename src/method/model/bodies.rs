//! A model for each body (Griewank and Toint's partitioned update).
//!
//! K is block diagonal, so A is the sum of B_b K_b^-1 B_b', and one solve with K teaches every body
//! something. Each K_b^-1 is modelled on its own contact dofs, from theta_b diag(K_b)^-1.

use super::pivots::Pivots;
use super::spectral::{Modes, Shape, Spectral, is_related};
use super::{Guess, Lesson, Model, Step, capacity};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::tall_zeros;
use crate::linear::vector::{add_scaled, dot, set_difference};
use crate::method::model::limits::{CARRIED_MODES, MOST_SPECTRAL_COLUMNS};
use crate::method::model::pair::{COUPLED, OVERSHOOT};
use crate::method::model::pivots::SOLID_CURVATURE;
use crate::method::model::spectral::LOOK_AHEAD;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::sparse::Term;
use crate::method::session::{Pair, Session};
use crate::method::stop::least_curvature::Curvatures;
use crate::method::stop::least_curvature::LEAST_CURVATURE;
use crate::method::stop::residual::relative;
use crate::method::subproblem::{Accuracy, Iterate, sparse};
use crate::problem::coupling::Coupling;
use crate::problem::interface::Interface;
use crate::problem::{Block, blocks_mut};
use crate::sparse::elimination::Elimination;
use crate::storage::{collected, ensure_room, filled, reserved};
use faer::Mat;
use std::ops::Range;
use std::sync::Arc;

/// A body's mode this many times theta is eliminated as late as a rigid one.
const SOFT_MODE: f64 = 1e4;
/// The bodies' models are given up after this many products in a row that gained nothing.
const BARREN_PRODUCTS: usize = 8;

const PURPOSE: &str = "the model of A";

struct Body {
    /// Among the contact dofs.
    dofs: Range<usize>,
    /// The blocks of x that load it, in ascending order.
    blocks: Arc<[u32]>,
    /// Its part of B, as (its own dof, the place in `blocks`, that block's rows).
    entries: Vec<(u32, u32, Block)>,
    spectral: Spectral,
    /// The model as it stands, if it has been computed.
    shape: Option<Shape>,
}

pub(super) struct Bodies {
    interface: Arc<Interface>,
    bodies: Vec<Body>,
    elimination: Option<Elimination>,
    pair: Pair,
    /// B' of the pair's step, and the displacements under it.
    load: Vec<f64>,
    response: Vec<f64>,
    /// The energy that the model expects of that step.
    expected: f64,
    most_columns: usize,
    has_inherited: bool,
    /// How many products in a row have neither taught anything nor shortened the step, and that step.
    barren: (usize, f64),
}

fn coupling<'a>(session: &'a Session) -> Result<&'a Coupling, Error> {
    session
        .scaled
        .coupling
        .as_ref()
        .ok_or_else(|| Error::Internal("the model has no B".into()))
}

impl Body {
    /// The bound holds theta up, unless all that the body has shown lies below it.
    fn theta(&self) -> f64 {
        self.spectral
            .theta()
            .max(LEAST_CURVATURE * self.spectral.pivots.largest.min(1.0))
    }

    fn shape(&mut self, most_columns: usize) -> Result<Shape, Error> {
        let comm = &mut Communicator::default();
        if self.spectral.width() > most_columns {
            self.spectral
                .compress(self.theta(), most_columns / 2, comm)?;
        }
        self.shape
            .take()
            .map_or_else(|| self.spectral.shape(self.theta(), comm), Ok)
    }

    /// B_b U V and its gains: first the modes so soft that they are like rigid ones, then the others.
    fn terms(&self, shape: &Shape) -> Result<[Term; 2], Error> {
        let vectors = self.spectral.vectors(shape)?;
        let soft = shape
            .values
            .partition_point(|&value| value > SOFT_MODE * shape.theta);
        let term = |modes: Range<usize>, is_late: bool| {
            let mut columns = tall_zeros(3 * self.blocks.len(), modes.len())?;
            for (column, mode) in modes.clone().enumerate() {
                let (rows, vector) = (
                    blocks_mut(columns.col_as_slice_mut(column)),
                    vectors.col_as_slice(mode),
                );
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
    /// Each body takes the guess of the old one that it shares a dof with.
    pub fn new(session: &Session, guess: Vec<(Vec<u32>, Modes)>) -> Result<Self, Error> {
        let coupling = coupling(session)?;
        let interface = coupling.interface.clone();
        let mut owners = reserved(guess.iter().map(|old| old.0.len()).sum(), PURPOSE)?;
        owners.extend(
            guess
                .iter()
                .enumerate()
                .flat_map(|(body, old)| old.0.iter().map(move |&dof| (dof, body))),
        );
        owners.sort_unstable();
        let mut bodies = reserved(interface.bodies.len(), PURPOSE)?;
        for dofs in interface.bodies.iter().cloned() {
            let entries = &coupling.by_dof.items()
                [coupling.by_dof.starts()[dofs.start]..coupling.by_dof.starts()[dofs.end]];
            let mut blocks = collected(entries.iter().map(|entry| entry.0), PURPOSE)?;
            blocks.sort_unstable();
            blocks.dedup();
            let mut listed = reserved(entries.len(), PURPOSE)?;
            for (local, dof) in dofs.clone().enumerate() {
                listed.extend(coupling.by_dof[dof].iter().map(|(block, entry)| {
                    (
                        local as u32,
                        blocks.partition_point(|other| other < block) as u32,
                        *entry,
                    )
                }));
            }
            let (own, mut spectral) = (
                &interface.dofs[dofs.clone()],
                Spectral::new(dofs.len(), SOLID_CURVATURE, false),
            );
            spectral.pivots = Pivots::of_body(SOLID_CURVATURE);
            let shared = own
                .iter()
                .find_map(|dof| owners.binary_search_by_key(dof, |owner| owner.0).ok());
            if let Some((old_dofs, old)) = shared.map(|place| &guess[owners[place].1]) {
                let moved = |vector: &Vec<f64>| {
                    collected(
                        own.iter().map(|dof| {
                            old_dofs
                                .binary_search(dof)
                                .map_or(0.0, |place| vector[place])
                        }),
                        PURPOSE,
                    )
                };
                let vectors = old.vectors.iter().map(moved).collect::<Result<_, _>>()?;
                spectral.adopt(
                    Modes {
                        theta: old.theta,
                        values: old.values.clone(),
                        vectors,
                    },
                    &mut Communicator::default(),
                )?;
            }
            bodies.push(Body {
                dofs,
                blocks: blocks.into(),
                entries: listed,
                spectral,
                shape: None,
            });
        }
        Ok(Self {
            load: filled(coupling.dofs(), 0.0, PURPOSE)?,
            response: filled(coupling.dofs(), 0.0, PURPOSE)?,
            interface,
            bodies,
            elimination: None,
            pair: session.allocate_pair()?,
            expected: 0.0,
            most_columns: 0,
            has_inherited: false,
            barren: (0, f64::INFINITY),
        })
    }

    fn set_step(&mut self, coupling: &Coupling, current: &Iterate, next: &Iterate) {
        set_difference(&mut self.pair.s, 1.0, &next.point.x, &current.point.x);
        self.load
            .iter_mut()
            .enumerate()
            .for_each(|(dof, load)| *load = coupling.load(&self.pair.s, dof));
    }

    /// `whole` is the response of which this one is a difference, if it is one.
    fn learn(&mut self, whole: Option<&[f64]>) -> Result<Lesson, Error> {
        let (mut skew, mut size, mut is_learnt, mut fits) = (0.0, 0.0, false, None::<[f64; 4]>);
        ensure_room(8 * self.load.len() * size_of::<f64>(), PURPOSE)?;
        for body in &mut self.bodies {
            let pair = [
                &self.load[body.dofs.clone()],
                &self.response[body.dofs.clone()],
            ];
            let error = whole.map_or(0.0, |whole| {
                4.0 * f64::EPSILON
                    * dot(&whole[body.dofs.clone()], &whole[body.dofs.clone()]).sqrt()
            });
            let sample = body
                .spectral
                .learn(pair, None, error, &mut Communicator::default());
            let Ok(sample) = sample else {
                // The model of the whole tells an indefinite K from coupled bodies.
                return sample.map(|_| Lesson::Coupled).or_else(|error| {
                    if let Error::BadOperator(_) = error {
                        Ok(Lesson::Coupled)
                    } else {
                        Err(error)
                    }
                });
            };
            (skew, size, is_learnt) = (
                skew + sample.skew,
                size + sample.size,
                is_learnt | sample.is_learnt,
            );
            fits = sample
                .fit
                .map(|fit| [0, 1, 2, 3].map(|j| fit[j] + fits.map_or(0.0, |sums| sums[j])))
                .or(fits);
            body.shape = None;
        }
        let (asymmetry, length) = (relative(skew, size), dot(&self.load, &self.load).sqrt());
        self.barren = match is_learnt || length < 0.5 * self.barren.1 {
            true => (0, length),
            false => (self.barren.0 + 1, self.barren.1),
        };
        Ok(match whole {
            _ if fits.is_some_and(|fit| !is_related(fit, false)) => Lesson::Unrelated,
            Some(_) if !is_learnt => Lesson::Noisy(asymmetry),
            None if asymmetry > COUPLED && self.has_inherited => Lesson::Stale,
            None if asymmetry > COUPLED || self.barren.0 >= BARREN_PRODUCTS => Lesson::Coupled,
            None if is_learnt && dot(&self.pair.s, &self.pair.y) > OVERSHOOT * self.expected => {
                Lesson::Overshot
            }
            _ => Lesson::Learnt,
        })
    }
}

impl Model for Bodies {
    fn curvatures(&self) -> Curvatures {
        let each = self
            .bodies
            .iter()
            .map(|body| body.spectral.pivots.curvatures(body.theta()));
        let join = |a: Curvatures, b: Curvatures| Curvatures {
            theta: a.theta.min(b.theta),
            lowest: a.lowest.min(b.lowest),
            largest: a.largest.max(b.largest),
        };
        each.reduce(join).unwrap_or(Curvatures {
            theta: 1.0,
            lowest: f64::INFINITY,
            largest: 0.0,
        })
    }

    fn directions(&self) -> usize {
        self.bodies
            .iter()
            .map(|body| body.spectral.width().div_ceil(2))
            .max()
            .unwrap_or(0)
    }

    fn knows_coupling(&self) -> bool {
        true
    }

    fn begin(&mut self, session: &mut Session) -> Result<(), Error> {
        // A column is held in the basis, in its term, and twice in the Newton system's factors.
        let bytes = |count: usize| {
            let of = |body: &Body| {
                let width = (2 * count).min(body.dofs.len());
                width * (body.dofs.len() + 9 * body.blocks.len() + 6 * width) * size_of::<f64>()
            };
            self.bodies.iter().map(of).sum()
        };
        self.most_columns = (2 * capacity(&session.job.settings, bytes)).min(MOST_SPECTRAL_COLUMNS);
        self.has_inherited = self.bodies.iter().any(|body| body.spectral.has_pairs());
        (self.elimination, self.barren) = (None, (0, f64::INFINITY));
        self.bodies.iter_mut().try_for_each(|body| {
            body.shape = None;
            body.spectral.drop_inexact()
        })
    }

    fn solve(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let mut thetas = filled(self.load.len(), 0.0, PURPOSE)?;
        let mut terms = reserved(2 * self.bodies.len(), PURPOSE)?;
        for body in &mut self.bodies {
            let shape = body.shape(self.most_columns)?;
            thetas[body.dofs.clone()].fill(shape.theta);
            terms.extend(body.terms(&shape)?);
            body.shape = Some(shape);
        }
        let base = BlockRows::coupled(
            session.problem.laws.len(),
            coupling(session)?,
            &thetas,
            session.scaled.compliance.as_deref(),
        )?;
        let solver = sparse::solve(
            session,
            (base, terms),
            &mut self.elimination,
            (current, next),
            accuracy,
        )?;
        let coupling = coupling(session)?;
        self.set_step(coupling, current, next);
        set_difference(&mut self.pair.y, 1.0, &next.point.ax, &current.point.ax);
        self.expected = dot(&self.pair.s, &self.pair.y).max(
            self.load
                .iter()
                .zip(thetas)
                .map(|(load, theta)| theta * load * load)
                .sum(),
        );
        let (mut unexplained, mut unexplored) = (0.0, 0.0);
        for (body, shape) in self
            .bodies
            .iter()
            .filter_map(|body| Some((body, body.shape.as_ref()?)))
        {
            let [square, _] = body.spectral.unexplained(
                shape,
                &self.load[body.dofs.clone()],
                &mut Communicator::default(),
            )?;
            (unexplained, unexplored) = (
                unexplained + square,
                unexplored + square / shape.theta.powi(2),
            );
        }
        // Nodal forces are what the bodies see, so lengths are taken there, and scaled to |x|.
        let nodal_size: f64 = (0..coupling.dofs())
            .map(|dof| coupling.load(&current.point.x, dof).powi(2))
            .sum();
        let scale = Some(accuracy.size / nodal_size.sqrt())
            .filter(|scale| scale.is_normal())
            .unwrap_or(1.0);
        Ok(Step {
            length: scale * dot(&self.load, &self.load).sqrt(),
            share_in_range: 1.0,
            unexplained: scale * unexplained.sqrt(),
            may_be_last: scale * unexplored.sqrt() <= LOOK_AHEAD * accuracy.closing,
            solver,
        })
    }

    fn aim(
        &mut self,
        _: &mut Session,
        _: &Iterate,
        _: &mut Iterate,
    ) -> Result<Option<&mut Pair>, Error> {
        let is_step = self.pair.s.iter().any(|&entry| entry != 0.0);
        Ok(Some(&mut self.pair).filter(|_| is_step))
    }

    fn learn_step(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
    ) -> Result<Lesson, Error> {
        self.response
            .copy_from_slice(&session.channel.open().response);
        for (to, from, change) in [
            (&mut next.point.ax, &current.point.ax, &self.pair.y),
            (&mut next.response, &current.response, &self.response),
        ] {
            to.copy_from_slice(from);
            add_scaled(to, 1.0, change);
        }
        self.learn(None)
    }

    fn learn_difference(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &Iterate,
    ) -> Result<Lesson, Error> {
        self.set_step(coupling(session)?, current, next);
        set_difference(&mut self.response, 1.0, &next.response, &current.response);
        self.learn(Some(&next.response))
    }

    fn carry_over(self: Box<Self>, _: &mut Session) -> Result<Guess, Error> {
        let count = CARRIED_MODES.min(self.most_columns / 2);
        let modes = |body: Body| {
            let (dofs, theta) = (
                collected(
                    self.interface.dofs[body.dofs.clone()].iter().copied(),
                    PURPOSE,
                )?,
                body.theta(),
            );
            Ok((
                dofs,
                body.spectral
                    .into_modes(theta, count, &mut Communicator::default())?,
            ))
        };
        self.bodies
            .into_iter()
            .map(modes)
            .collect::<Result<_, _>>()
            .map(Guess::Bodies)
    }
}
