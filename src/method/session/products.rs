//! Products with A, in the scaled unknowns.
//!
//! Methods see the problem without springs, and with its compliance C. With springs S the host
//! multiplies z = x - S (motion), so a method says what it expects of a product, and the forces
//! come back a little changed: they are those that the product truly belongs to.

use super::{Halt, Session, stopped};
use crate::error::{Error, Status, entry};
use crate::linear::vector::add_weighted;
use crate::problem::residual::Point;

/// A direction s and its product y.
#[derive(Default)]
pub(crate) struct Pair {
    pub s: Vec<f64>,
    pub y: Vec<f64>,
}

impl Session<'_> {
    pub fn products(&self) -> u64 {
        self.channel.open().products
    }

    /// A pair of zeros, or an error on this rank.
    pub fn allocate_pair(&self) -> Result<Pair, Error> {
        Ok(Pair {
            s: self.problem.vector()?,
            y: self.problem.vector()?,
        })
    }

    /// av = (A + C) v, with the host's A: that with the springs.
    pub async fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Halt> {
        self.check_limit()?;
        self.multiply_as_given(v, av).await?;
        self.add_compliance(av, 1.0, v);
        Ok(())
    }

    /// y = (A + C) s, without the springs. With any, y must hold what is expected.
    pub async fn multiply_pair(&mut self, Pair { s, y }: &mut Pair) -> Result<(), Halt> {
        self.check_limit()?;
        self.multiply_through_springs(s, y, false).await
    }

    /// Leaves a column of A in the channel, in the host's layout and units.
    pub async fn multiply_unit(&mut self, column: usize) -> Result<(), Halt> {
        self.check_limit()?;
        {
            let v = &mut self.channel.open().v;
            v.fill(0.0);
            v[column] = 1.0;
        }
        self.exchange(None).await
    }

    /// Makes `point.x` feasible, multiplies it afresh into `point.ax`, and returns its residual.
    pub async fn verify(&mut self, point: &mut Point) -> Result<f64, Halt> {
        self.check_limit()?;
        self.multiply_feasible(point).await?;
        let residual = self.residual(point)?;
        if residual <= self.best.measure.residual.max(self.tolerance()) || !self.best.is_verified {
            self.keep(point, residual, true);
        }
        Ok(residual)
    }

    /// With springs: the A x to expect of forces that come without one. A row that they hold has
    /// closed its gap, and the others have not moved, as at the end of a Newton loop.
    pub fn guess_product(&self, point: &mut Point) {
        let Some(free_motion) = &self.scaled.free_motion else {
            return;
        };
        point.ax.copy_from_slice(free_motion);
        self.add_compliance(&mut point.ax, 1.0, &point.x);
        for (block, law) in self.problem.laws.iter().enumerate() {
            let is_held = law.held_rows(crate::problem::blocks(&point.x)[block]);
            for slot in (3 * block..3 * block + 3).filter(|slot| is_held[slot % 3]) {
                point.ax[slot] = self.problem.b[slot];
            }
        }
    }

    pub(super) async fn multiply_feasible(&mut self, point: &mut Point) -> Result<(), Halt> {
        if self.scaled.springs.is_some() {
            return self
                .multiply_through_springs(&mut point.x, &mut point.ax, true)
                .await;
        }
        {
            let host = &mut self.channel.open().v;
            self.feasible_forces_to_host(&point.x, host);
            self.scaling.forces_from_host(host, &mut point.x);
        }
        self.exchange(Some(&mut point.ax)).await?;
        self.add_compliance(&mut point.ax, 1.0, &point.x);
        Ok(())
    }

    /// They are feasible to the last bit, and an open contact's is exactly its bound.
    pub(super) fn feasible_forces_to_host(&self, x: &[f64], host: &mut [f64]) {
        let contacts = &self.job.contacts;
        self.scaling.forces_to_host(x, host);
        for (contact, law) in contacts.laws.iter().enumerate() {
            if x[3 * contact] <= self.problem.laws[contact].lower {
                host[contacts.shape.index(contact, 0)] = law.lower;
            }
        }
        contacts.make_feasible(host);
    }

    /// `is_point` tells forces from a change of forces.
    async fn multiply_through_springs(
        &mut self,
        x: &mut [f64],
        ax: &mut [f64],
        is_point: bool,
    ) -> Result<(), Halt> {
        if self.scaled.springs.is_some() {
            self.add_compliance(ax, -1.0, x);
            self.add_spring_forces(x, -1.0, ax, is_point);
        }
        self.multiply_as_given(x, ax).await?;
        self.add_spring_forces(x, 1.0, ax, is_point);
        self.add_compliance(ax, 1.0, x);
        Ok(())
    }

    /// x += sign * S (free motion - A z), where a change has no free motion.
    pub(super) fn add_spring_forces(&self, x: &mut [f64], sign: f64, az: &[f64], is_point: bool) {
        if let (Some(springs), Some(free_motion)) = (&self.scaled.springs, &self.scaled.free_motion)
        {
            for (slot, x) in x.iter_mut().enumerate() {
                let free = if is_point { free_motion[slot] } else { 0.0 };
                *x += sign * springs[slot] * (free - az[slot]);
            }
        }
    }

    /// The compliance, where a model must leave it out of what it learns: through stiff springs, a
    /// small error in A + C would be a large one in the A that the host multiplies by.
    pub fn separate_compliance(&self) -> Option<&[f64]> {
        let is_separate = self.scaled.springs.is_some() && !self.hooks.comm.is_distributed();
        self.scaled.compliance.as_deref().filter(|_| is_separate)
    }

    pub(super) fn add_compliance(&self, ax: &mut [f64], sign: f64, x: &[f64]) {
        if let Some(compliance) = &self.scaled.compliance {
            add_weighted(ax, sign, compliance, x);
        }
    }

    async fn multiply_as_given(&mut self, v: &[f64], av: &mut [f64]) -> Result<(), Halt> {
        self.scaling.forces_to_host(v, &mut self.channel.open().v);
        self.exchange(Some(av)).await
    }

    /// The limit keeps one product in hand for the closing check.
    fn check_limit(&self) -> Result<(), Halt> {
        let limit = self.job.settings.max_products as u64;
        if self.products() + 1 >= limit {
            let reason = format!("the limit of {limit} products (\"max_products\") was reached");
            return Err(Halt::Short(Status::ProductLimit, reason));
        }
        Ok(())
    }

    /// Has the host multiply the channel's vector, scales the product into `av`, and shares any failure among the ranks.
    async fn exchange(&mut self, av: Option<&mut [f64]>) -> Result<(), Halt> {
        self.best.is_latest = false;
        let outcome = self
            .channel
            .product()
            .await
            .and_then(|()| self.take_product(av));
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
            entry("y", index, self.job.settings.base()),
            exchange.av[index]
        )))
    }
}
