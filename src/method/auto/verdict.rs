//! Whether the recycling method ends at its anchor, changes course, or goes on.

use super::recycle::{Ending, Run};
use super::watch::{Advice, stalled};
use super::{diagonal, forming, unbounded};
use crate::error::Error;
use crate::linear::vector::dot;
use crate::method::session::Halt;
use crate::problem::residual::Point;

/// The directions that keep the method conjugate where more of them gain nothing.
const FEW_DIRECTIONS: usize = 8;

impl Run<'_, '_> {
    pub async fn decide(&mut self, residual: f64) -> Result<Option<Ending>, Halt> {
        if diagonal::is_due(self.memory) {
            let estimate =
                diagonal::estimate(self.session, self.memory, self.watch.unknowns).await?;
            if let Some(estimate) = estimate {
                return Ok(Some(Ending::Uneven(estimate)));
            }
            self.memory.is_even = true;
            self.calibrate()?;
        }
        let is_ripe = residual <= self.watch.target() || self.is_at_rounding(residual)?;
        if is_ripe
            && !self.session.is_provisional
            && let Some(ending) = self.check_anchor().await?
        {
            return Ok(Some(ending));
        }
        let gauge = &self.session.gauge;
        if self.watch.is_running_away(gauge.size / gauge.first_error()) {
            unbounded::check(self.session, &self.anchor.point.x).await?;
        }
        let (factor, spread) = (self.session.gauge.factor(), self.memory.spectrum.spread());
        match self.watch.advise(residual, factor, spread) {
            Advice::GoOn => Ok(None),
            Advice::Lighten => {
                self.memory.capacity = self.memory.capacity.min(FEW_DIRECTIONS);
                Ok(None)
            }
            Advice::Form => self.form().await,
            Advice::GiveUp => self.form_or(stalled(self.session)).await,
        }
    }

    /// Whether rounding in x and A x keeps the anchor's residual from falling.
    fn is_at_rounding(&mut self, residual: f64) -> Result<bool, Error> {
        if !self.watch.is_idle() || residual > 1e-4 {
            return Ok(false);
        }
        let Point { x, ax, .. } = &self.anchor.point;
        let squares = self.session.comm().sums([dot(x, x), dot(ax, ax)])?;
        let gauge = &self.session.gauge;
        let curvature = gauge.factor().max(self.memory.spectrum.theta());
        let rounding = f64::EPSILON * (curvature * squares[0].sqrt() + squares[1].sqrt());
        Ok(residual * gauge.unit <= 10.0 * rounding)
    }

    /// Spends a fresh product on the anchor.
    async fn check_anchor(&mut self) -> Result<Option<Ending>, Halt> {
        let fresh = self.session.verify(&mut self.anchor.point).await?;
        if fresh <= self.session.tolerance() {
            return Ok(Some(Ending::Converged));
        }
        if self.has_inherited {
            return Ok(Some(Ending::Stale));
        }
        self.speculates = false;
        // With exact products the rounding may be of our own making, in A's null space.
        let is_exact = self.memory.spectrum.asymmetry < 1e-10;
        let is_cheap = self.watch.unknowns as u64 <= 2 * self.session.products();
        match self.watch.note_failed_check(fresh) {
            Ok(()) => Ok(None),
            Err(halt) if is_exact && is_cheap => self.form_or(halt).await,
            Err(halt) => Err(halt),
        }
    }

    async fn form(&mut self) -> Result<Option<Ending>, Halt> {
        match self.watch.try_forming() {
            true => Ok(forming::form(self.session).await?.map(Ending::Formed)),
            false => Ok(None),
        }
    }

    async fn form_or(&mut self, halt: Halt) -> Result<Option<Ending>, Halt> {
        self.form().await?.map(Some).ok_or(halt)
    }
}
