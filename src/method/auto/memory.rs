//! All that is known of A from products, within the memory budget.

use super::metric::Metric;
use super::model_step::Iterate;
use super::spectrum::Spectrum;
use super::zones::Zones;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::directions::{Candidate, Directions, Pair};
use crate::method::session::Session;
use crate::problem::residual::Problem;
use crate::storage::{collected, ensure_room};

/// With fewer directions the method would not be conjugate; they are held on any budget.
const LEAST_CAPACITY: usize = 4;

/// How many square matrices as wide as the model exist at once, at most.
const SMALL_MATRICES: usize = 7;

pub(super) struct Memory {
    pub directions: Directions,
    pub spectrum: Spectrum,
    pub zones: Zones,
    /// The last solve's answer, from which a warm start needs no product.
    pub answer: Option<Iterate>,
    pub capacity: usize,
    /// Whether the scaling is known to suit all parts of A.
    pub is_even: bool,
    spare: Vec<Pair>,
    /// Of the directions as they stand, if it has been computed.
    metric: Option<Metric>,
    /// The scaling that the directions belong to.
    factors: Vec<f64>,
    had_equalities: bool,
}

impl Memory {
    /// The last solve's memory if it can still hold, or else an empty one.
    pub fn resume<'a>(
        kept: &'a mut Option<Self>,
        session: &mut Session,
    ) -> Result<&'a mut Self, Error> {
        let fits = kept
            .as_ref()
            .is_some_and(|memory| memory.factors == session.scaling.factors);
        let (slots, rows) = (session.problem.b.len(), session.problem.rows.len());
        let capacity = capacity(&session.job.settings, slots, rows) as f64;
        let [is_outdated, capacity] = session.comm().maxima([f64::from(!fits), -capacity])?;
        let memory = match kept.take().filter(|_| is_outdated == 0.0) {
            Some(memory) => Ok(memory),
            None => Self::new(session),
        };
        let memory =
            memory.and_then(|memory| room_for(memory.directions.len(), rows).map(|()| memory));
        let memory = kept.insert(session.comm().agree(memory)?);
        memory.capacity = -capacity as usize;
        // What a check taught served for the last small steps, but long ones would magnify its error.
        let has_shrunk = memory
            .directions
            .drop_doubtful(1e-4 * memory.spectrum.theta());
        if std::mem::replace(&mut memory.had_equalities, rows > 0) || rows > 0 || has_shrunk {
            memory.zones.clear();
            memory.metric = None;
        }
        Ok(memory)
    }

    fn new(session: &Session) -> Result<Self, Error> {
        Ok(Self {
            directions: Directions::default(),
            spectrum: Spectrum::default(),
            zones: Zones::new(session.problem.laws.len())?,
            answer: None,
            capacity: 0,
            is_even: false,
            spare: Vec::new(),
            metric: None,
            factors: collected(session.scaling.factors.iter().copied(), "the scaling")?,
            had_equalities: false,
        })
    }

    /// Vectors for the next pair, and the metric of the directions that stay.
    pub fn prepare(&mut self, session: &mut Session) -> Result<(Pair, Metric), Error> {
        let (problem, comm) = session.problem_and_comm();
        Ok((self.make_room(problem, comm)?, self.metric(comm)?))
    }

    /// Where there is no room, older directions make way.
    fn make_room(&mut self, problem: &Problem, comm: &mut Communicator) -> Result<Pair, Error> {
        if self.spare.is_empty() && self.directions.len() <= self.capacity {
            let fresh = room_for(self.directions.len() + 1, problem.rows.len()).and_then(|()| {
                Ok(Pair {
                    s: problem.vector()?,
                    y: problem.vector()?,
                })
            });
            match comm.agree(fresh) {
                Ok(pair) => return Ok(pair),
                Err(error) if self.directions.len() <= LEAST_CAPACITY => return Err(error),
                // Leave the host and the rest of the solve some of what there is.
                Err(_) => self.capacity = LEAST_CAPACITY.max(3 * self.directions.len() / 4),
            }
        }
        if self.directions.len() > self.capacity {
            self.compress(comm)?;
        }
        self.spare
            .pop()
            .ok_or_else(|| Error::Internal("no room for a direction".into()))
    }

    fn compress(&mut self, comm: &mut Communicator) -> Result<(), Error> {
        let capacity = self.capacity.min(self.directions.len() - 1);
        let newest = (3 * capacity / 10).max(2).min(capacity);
        let dominant = (4 * capacity / 10).min(capacity - newest);
        self.spare
            .extend(self.directions.compress(dominant, newest, comm)?);
        self.spare
            .truncate(self.capacity + 1 - self.directions.len());
        self.zones.clear();
        self.metric = None;
        Ok(())
    }

    pub fn give_back(&mut self, pair: Pair) {
        self.spare.push(pair);
    }

    pub fn admit(
        &mut self,
        pair: Pair,
        candidate: Candidate,
        comm: &mut Communicator,
    ) -> Result<(), Error> {
        self.directions.admit(pair, candidate);
        self.metric = self.spectrum.learn(&self.directions, comm)?;
        Ok(())
    }

    pub fn metric(&mut self, comm: &mut Communicator) -> Result<Metric, Error> {
        if let Some(metric) = self.metric.take() {
            return Ok(metric);
        }
        if let Some((metric, _)) = self.spectrum.factor(&self.directions, comm)? {
            return Ok(metric);
        }
        // Rounding has made the directions dependent; compressing leaves independent ones.
        self.compress(comm)?;
        let metric = self.spectrum.factor(&self.directions, comm)?;
        metric
            .map(|(metric, _)| metric)
            .ok_or_else(|| Error::Internal("the directions are dependent".into()))
    }
}

fn small_bytes(directions: usize, rows: usize) -> usize {
    SMALL_MATRICES * (2 * directions + rows).pow(2) * size_of::<f64>()
}

fn room_for(directions: usize, rows: usize) -> Result<(), Error> {
    ensure_room(small_bytes(directions, rows), "the model of A")
}

/// The most directions that the options allow on this rank.
fn capacity(settings: &crate::method::settings::Settings, slots: usize, rows: usize) -> usize {
    let bytes = |count: usize| {
        2 * count * slots * size_of::<f64>() + small_bytes(count, rows) - small_bytes(0, rows)
    };
    let counts = LEAST_CAPACITY..=settings.max_directions as usize;
    counts
        .take_while(|&count| bytes(count) as u64 <= settings.memory_budget as u64)
        .last()
        .unwrap_or(LEAST_CAPACITY)
}
