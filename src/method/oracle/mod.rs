//! The only way to the host's product. It hides the host's layout, units and springs from the
//! methods, adds the compliance D_c, and knows which product was the last.

mod springs;

use super::{halt::Halt, job::Job};
use crate::error::{Error, Status, entry};
use crate::linear::{communicator::Communicator, vector::add_weighted};
use crate::operator::channel::Channel;
use crate::problem::contacts::Contacts;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::random::Random;
use springs::Springs;
use std::mem::take;
use std::sync::Arc;

/// A direction s and its product y.
#[derive(Default)]
pub(crate) struct Pair {
    pub s: Vec<f64>,
    pub y: Vec<f64>,
}

/// Names the product of a point. The default names none: that point's A x is a sum of products.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Stamp(Option<u64>);

impl Stamp {
    pub fn is_given(self) -> bool {
        self.0.is_some()
    }
}

pub(crate) struct Oracle {
    channel: Channel,
    contacts: Arc<Contacts>,
    most_products: u64,
    index_base: usize,
    /// Makes each rank draw its own random numbers.
    salt: u64,
    scaling: Scaling,
    springs: Option<Springs>,
    compliance: Option<Vec<f64>>,
    /// A monitor's wish, waiting to reach the other ranks with the next product.
    wants_stop: bool,
    /// Set for the closing check, which no limit or wish may prevent.
    is_closing: bool,
}

impl Oracle {
    pub fn new(job: &Job, channel: Channel, scaling: Scaling) -> Result<Self, Error> {
        let compliance = job.compliance.as_ref();
        Ok(Self {
            channel,
            contacts: job.contacts.clone(),
            most_products: job.settings.max_products as u64,
            salt: job.salt,
            index_base: job.settings.base(),
            springs: Springs::new(job, &scaling)?,
            compliance: compliance
                .map(|host| scaling.diagonal_from_host(host, 2))
                .transpose()?,
            scaling,
            wants_stop: false,
            is_closing: false,
        })
    }

    /// The same products in other scaled unknowns.
    pub fn rescaled(&self, job: &Job, scaling: Scaling) -> Result<Self, Error> {
        Ok(Self {
            wants_stop: self.wants_stop,
            ..Self::new(job, self.channel(), scaling)?
        })
    }

    /// For a solve within this one, whose products count here too.
    pub fn channel(&self) -> Channel {
        self.channel.clone()
    }

    pub fn scaling(&self) -> &Scaling {
        &self.scaling
    }

    pub fn products(&self) -> u64 {
        self.channel.open().products
    }

    /// Whether that product was the last. The host then still holds its displacements.
    pub fn is_fresh(&self, stamp: Stamp) -> bool {
        stamp == Stamp(Some(self.products()))
    }

    /// Whether the host multiplies by A itself. Through springs, a method cannot choose the forces
    /// that are multiplied, but only aim at them.
    pub fn is_direct(&self) -> bool {
        self.springs.is_none()
    }

    /// K_s, for the models that learn through it.
    pub fn springs(&self) -> Option<&[f64]> {
        self.springs.as_ref().map(|springs| &springs.stiffness[..])
    }

    pub fn compliance(&self) -> Option<&[f64]> {
        self.compliance.as_deref()
    }

    /// Ends the solve on all ranks at the next product.
    pub fn ask_to_stop(&mut self) {
        self.wants_stop = true;
    }

    /// A probe that is the same for the same seed. Slots that nothing fills are left as they are.
    pub fn fill_with_noise(&self, probe: &mut [f64], seed: u64) {
        let mut random = Random::new(seed ^ self.salt);
        let shape = self.contacts.shape;
        shape.for_each_unknown(|_, slot| probe[slot] = random.probe_entry());
    }

    /// av = (A + D_c) v, with the host's A: that with the springs.
    pub async fn multiply(
        &mut self,
        v: &[f64],
        av: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Halt> {
        self.check_limit()?;
        self.multiply_as_given(v, av, comm).await?;
        self.add_compliance(av, 1.0, v);
        Ok(())
    }

    /// y = (A + D_c) s, without the springs. With any, y must hold what is expected, and s changes a little.
    pub async fn multiply_pair(
        &mut self,
        Pair { s, y }: &mut Pair,
        comm: &mut Communicator,
    ) -> Result<(), Halt> {
        self.check_limit()?;
        self.multiply_through_springs(s, y, false, comm).await
    }

    /// Makes `point.x` feasible, and multiplies it afresh. Springs treat it as they do a pair.
    pub async fn multiply_point(
        &mut self,
        point: &mut Point,
        comm: &mut Communicator,
    ) -> Result<Stamp, Halt> {
        if self.is_direct() {
            {
                let host = &mut self.channel.open().v;
                self.feasible_forces_to_host(&point.x, host);
                self.scaling.forces_from_host(host, &mut point.x);
            }
            self.exchange(Some(&mut point.ax), comm).await?;
            self.add_compliance(&mut point.ax, 1.0, &point.x);
        } else {
            self.multiply_through_springs(&mut point.x, &mut point.ax, true, comm)
                .await?;
        }
        Ok(Stamp(Some(self.products())))
    }

    /// Shows `read` a column of A, in the host's layout and units.
    pub async fn multiply_unit<T>(
        &mut self,
        column: usize,
        read: impl FnOnce(&[f64]) -> T,
        comm: &mut Communicator,
    ) -> Result<T, Halt> {
        self.check_limit()?;
        {
            let v = &mut self.channel.open().v;
            v.fill(0.0);
            v[column] = 1.0;
        }
        self.exchange(None, comm).await?;
        Ok(read(&self.channel.open().av))
    }

    /// The displacements of the contact dofs in the last product. There are none without B.
    pub fn read_response(&self, response: &mut [f64]) {
        response.copy_from_slice(&self.channel.open().response);
    }

    /// The limit keeps one product in hand for the closing check.
    pub fn check_limit(&self) -> Result<(), Halt> {
        let limit = self.most_products;
        if self.products() + 1 >= limit {
            let reason = format!("the limit of {limit} products (\"max_products\") was reached");
            return Err(Halt::Short(Status::ProductLimit, reason));
        }
        Ok(())
    }

    /// From here on, no wish to stop prevents a product.
    pub fn begin_closing(&mut self) {
        self.is_closing = true;
    }

    /// The forces of the last product, whose point is `x`, and its A x; in the host's layout and units.
    pub fn take_last_product(&mut self, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut exchange = self.channel.open();
        debug_assert!(
            exchange.failure.is_none(),
            "the last product has been taken in"
        );
        let (mut forces, product) = (take(&mut exchange.v), take(&mut exchange.av));
        if !self.is_direct() {
            self.feasible_forces_to_host(x, &mut forces);
        }
        (forces, product)
    }

    /// The point at which r0 is measured. Returns whether its A x is yet to be found, as it is where a
    /// lower bound makes the feasible forces nearest to zero other than zero.
    pub fn place_start(&self, problem: &Problem, start: &mut Point) -> bool {
        let Some(springs) = &self.springs else {
            problem.project(&mut start.x);
            return start.x.iter().any(|&x| x != 0.0);
        };
        // The product of z = 0 is known.
        springs.add_forces(&mut start.x, 1.0, &start.ax, true);
        self.add_compliance(&mut start.ax, 1.0, &start.x);
        false
    }

    /// Gives forces that come without a product the A x that springs need them to expect.
    pub fn guess_product(&self, problem: &Problem, point: &mut Point) {
        if let Some(springs) = &self.springs {
            springs.guess_product(problem, self.compliance(), point);
        }
    }

    /// They are feasible to the last bit, and an open contact's is exactly its bound.
    pub fn feasible_forces_to_host(&self, x: &[f64], host: &mut [f64]) {
        self.scaling.forces_to_host(x, host);
        for (contact, law) in self.contacts.laws.iter().enumerate() {
            if x[3 * contact] <= law.lower * (1.0 / self.scaling.factors[3 * contact]) {
                host[self.contacts.shape.index(contact, 0)] = law.lower;
            }
        }
        self.contacts.make_feasible(host);
    }

    /// `is_point` tells forces from a change of forces.
    async fn multiply_through_springs(
        &mut self,
        x: &mut [f64],
        ax: &mut [f64],
        is_point: bool,
        comm: &mut Communicator,
    ) -> Result<(), Halt> {
        if let Some(springs) = &self.springs {
            self.add_compliance(ax, -1.0, x);
            springs.add_forces(x, -1.0, ax, is_point);
        }
        self.multiply_as_given(x, ax, comm).await?;
        if let Some(springs) = &self.springs {
            springs.add_forces(x, 1.0, ax, is_point);
        }
        self.add_compliance(ax, 1.0, x);
        Ok(())
    }

    fn add_compliance(&self, ax: &mut [f64], sign: f64, x: &[f64]) {
        if let Some(compliance) = &self.compliance {
            add_weighted(ax, sign, compliance, x);
        }
    }

    async fn multiply_as_given(
        &mut self,
        v: &[f64],
        av: &mut [f64],
        comm: &mut Communicator,
    ) -> Result<(), Halt> {
        self.scaling.forces_to_host(v, &mut self.channel.open().v);
        self.exchange(Some(av), comm).await
    }

    /// Has the host multiply the channel's vector, scales the product into `av`, and shares any
    /// failure among the ranks.
    async fn exchange(
        &mut self,
        av: Option<&mut [f64]>,
        comm: &mut Communicator,
    ) -> Result<(), Halt> {
        let outcome = self.channel.product().await;
        let outcome = outcome.and_then(|()| self.take_product(av));
        let flags = [f64::from(outcome.is_err()), f64::from(self.wants_stop)];
        let [some_failed, some_stop] = comm.maxima(flags)?;
        outcome?;
        if some_failed > 0.0 {
            return Err(Error::OtherRankFailed.into());
        }
        match some_stop > 0.0 && !self.is_closing {
            true => Err(Halt::stopped()),
            false => Ok(()),
        }
    }

    fn take_product(&self, av: Option<&mut [f64]>) -> Result<(), Error> {
        let exchange = self.channel.open();
        if av.is_some_and(|av| self.scaling.motions_from_host(&exchange.av, av)) {
            return Ok(());
        }
        let Some(index) = exchange.av.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };
        Err(Error::CallbackFailed(format!(
            "product {} of matvec gave {} = {}",
            exchange.products,
            entry("y", index, self.index_base),
            exchange.av[index]
        )))
    }
}
