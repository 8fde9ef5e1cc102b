//! What every method works through: products, the residual, the best point so far, progress.

use super::equalities::Combinations;
use super::gauge::Gauge;
use super::hooks::{Hooks, Progress};
use super::job::Job;
use crate::error::{Error, Status};
use crate::linear::communicator::Communicator;
use crate::operator::channel::Channel;
use crate::problem::contacts::entry;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::random::Random;
use std::fmt::Arguments;

/// Why a method ends without having converged.
pub(crate) enum Halt {
    /// The best point is returned, with this status and reason.
    Short(Status, String),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Best {
    pub point: Point,
    pub residual: f64,
    /// Whether its A x came from a product of x itself.
    pub is_verified: bool,
    /// Whether that product was the latest, so that the channel still holds it.
    pub is_latest: bool,
}

/// One solve. A method returns `Ok` right after a `verify` within the tolerance.
pub(crate) struct Session<'a> {
    pub job: Job,
    pub problem: Problem,
    pub iterations: u64,
    pub factorizations: u64,
    pub(super) scaling: Scaling,
    pub(super) combinations: Combinations,
    pub(super) gauge: Gauge,
    pub(super) best: Best,
    pub(super) channel: Channel,
    pub(super) hooks: &'a mut Hooks,
    /// A monitor's wish, waiting to reach the other ranks with the next product.
    pub(super) wants_stop: bool,
    /// Set for the closing check, which no limit or wish may prevent.
    pub(super) is_closing: bool,
    /// Set while the residual rests on a curvature that may be far too large, so that it could
    /// be far too small. The solve cannot be called converged then.
    pub(super) is_provisional: bool,
}

impl Session<'_> {
    pub fn comm(&mut self) -> &mut Communicator {
        &mut self.hooks.comm
    }

    pub fn problem_and_comm(&mut self) -> (&Problem, &mut Communicator) {
        (&self.problem, &mut self.hooks.comm)
    }

    pub fn tolerance(&self) -> f64 {
        self.job.settings.tolerance
    }

    pub fn products(&self) -> u64 {
        self.channel.open().products
    }

    /// The feasible point nearest to zero, with its product.
    pub fn nearest_to_zero(&self) -> &Point {
        &self.gauge.start
    }

    /// The host's warm start, scaled and projected on the feasible set. False without one.
    pub fn read_warm_start(&self, x: &mut [f64]) -> bool {
        let Some(start) = &self.job.start else {
            return false;
        };
        self.scaling.forces_from_host(start, x);
        self.problem.project(x);
        true
    }

    /// A probe that is the same for the same seed. Slots that nothing fills are left as they are.
    pub fn fill_with_noise(&self, probe: &mut [f64], seed: u64) {
        let (shape, mut random) = (self.job.contacts.shape, Random::new(seed));
        shape.for_each_unknown(|_, slot| probe[slot] = random.probe_entry());
    }

    /// av = A v, for one product. The limit keeps one in hand for the closing check.
    pub async fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Halt> {
        self.check_limit(1)?;
        self.scaling.forces_to_host(v, &mut self.channel.open().v);
        self.exchange().await?;
        self.scaling.motions_from_host(&self.channel.open().av, av);
        Ok(())
    }

    /// Leaves a column of A in the channel, in the host's layout and units.
    pub(super) async fn multiply_unit(&mut self, column: usize) -> Result<(), Halt> {
        self.check_limit(1)?;
        {
            let v = &mut self.channel.open().v;
            v.fill(0.0);
            v[column] = 1.0;
        }
        self.exchange().await
    }

    /// Makes `point.x` feasible, multiplies it afresh into `point.ax`, and returns its residual.
    pub async fn verify(&mut self, point: &mut Point) -> Result<f64, Halt> {
        self.check_limit(1)?;
        self.multiply_feasible(point).await?;
        let residual = self.residual(point)?;
        if residual <= self.best.residual || !self.best.is_verified || residual <= self.tolerance()
        {
            self.keep(point, residual, true);
        }
        Ok(residual)
    }

    pub(super) async fn multiply_feasible(&mut self, point: &mut Point) -> Result<(), Halt> {
        {
            let (contacts, host) = (&self.job.contacts, &mut self.channel.open().v);
            self.scaling.forces_to_host(&point.x, host);
            for (contact, law) in contacts.laws.iter().enumerate() {
                if point.x[3 * contact] <= self.problem.laws[contact].lower {
                    host[contacts.shape.index(contact, 0)] = law.lower;
                }
            }
            contacts.make_feasible(host);
            self.scaling.forces_from_host(host, &mut point.x);
        }
        self.exchange().await?;
        self.scaling
            .motions_from_host(&self.channel.open().av, &mut point.ax);
        Ok(())
    }

    /// The residual of a point whose `ax` the method has kept up to date. It costs no product.
    pub fn residual(&mut self, point: &Point) -> Result<f64, Error> {
        self.gauge
            .residual(&self.problem, point, &mut self.hooks.comm)
    }

    /// Remembers the point if it is the best so far; a solve that ends short returns that one.
    pub fn offer(&mut self, point: &Point, residual: f64) {
        if residual < self.best.residual {
            self.keep(point, residual, false);
        }
    }

    pub(super) fn keep(&mut self, point: &Point, residual: f64, is_verified: bool) {
        self.best.point.copy_from(point);
        self.best.residual = residual;
        self.best.is_verified = is_verified;
        self.best.is_latest = is_verified;
    }

    /// Tells the residual A's typical curvature in the scaled unknowns, which is 1 for a good
    /// diagonal. Without a diagonal, a method must do so before it trusts a residual.
    pub fn calibrate(&mut self, curvature: f64) -> Result<(), Error> {
        let (has_diagonal, comm) = (self.job.diagonal.is_some(), &mut self.hooks.comm);
        if self
            .gauge
            .calibrate(curvature, has_diagonal, &self.problem, comm)?
        {
            self.best.residual = self.measure_best()?;
        }
        Ok(())
    }

    /// The best point's residual, by the present measure.
    pub(super) fn measure_best(&mut self) -> Result<f64, Error> {
        self.gauge
            .residual(&self.problem, &self.best.point, &mut self.hooks.comm)
    }

    /// Ends an iteration: counts it, logs it with a word on its `step`, and asks the monitor.
    pub fn report(&mut self, residual: f64, step: Arguments) -> Result<(), Halt> {
        self.iterations += 1;
        let progress = Progress {
            iteration: self.iterations,
            products: self.products(),
            residual,
        };
        self.wants_stop |= self.hooks.show(progress, step);
        match self.wants_stop && !self.hooks.comm.is_distributed() {
            true => Err(stopped()),
            false => Ok(()),
        }
    }

    fn check_limit(&self, spare: u64) -> Result<(), Halt> {
        let limit = self.job.settings.max_products as u64;
        if self.products() + spare >= limit {
            let reason = format!("the limit of {limit} products (\"max_products\") was reached");
            return Err(Halt::Short(Status::ProductLimit, reason));
        }
        Ok(())
    }

    /// Has the host multiply the channel's vector, and shares any failure among the ranks.
    async fn exchange(&mut self) -> Result<(), Halt> {
        self.best.is_latest = false;
        let outcome = self
            .channel
            .product()
            .await
            .and_then(|()| self.check_product());
        let flags = [f64::from(outcome.is_err()), f64::from(self.wants_stop)];
        let [some_failed, some_stop] = self.comm().maxima(flags)?;
        outcome?;
        if some_failed > 0.0 {
            return Err(Error::OtherRankFailed.into());
        }
        match some_stop > 0.0 && !self.is_closing {
            true => Err(stopped()),
            false => Ok(()),
        }
    }

    fn check_product(&self) -> Result<(), Error> {
        let exchange = self.channel.open();
        if exchange
            .av
            .iter()
            .fold(true, |all, value| all & value.is_finite())
        {
            return Ok(());
        }
        let index = exchange
            .av
            .iter()
            .take_while(|value| value.is_finite())
            .count();
        Err(Error::CallbackFailed(format!(
            "product {} of matvec gave {} = {}",
            exchange.products,
            entry("y", index, self.job.settings.base()),
            exchange.av[index]
        )))
    }
}

fn stopped() -> Halt {
    Halt::Short(Status::Stopped, "the monitor stopped the solve".into())
}
