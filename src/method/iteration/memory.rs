//! All that is known of A from products, from one solve to the next.

use super::{planted_error, probes};
use crate::method::halt::Halt;
use crate::method::model::{Guess, Model};
use crate::method::stop::least_curvature::{Evidence, Floor, Given, Search};
use crate::method::subproblem::Iterate;
use crate::method::{oracle::Pair, session::Session};
use std::sync::Arc;

pub(crate) struct Memory {
    pub model: Model,
    pub(super) evidence: Evidence,
    /// A random vector and its product, until the evidence is complete.
    pub(super) probe: Option<Pair>,
    /// The last solve's answer, from which a warm start needs no product.
    pub(super) answer: Option<Iterate>,
    /// Whether the scaling is known to suit all parts of A.
    pub is_even: bool,
    /// Whether some of the model's products come from an earlier solve.
    pub has_inherited: bool,
    /// False once K has been seen to couple the bodies.
    may_split: bool,
    /// What the model belongs to.
    factors: Arc<Vec<f64>>,
    kind: (bool, bool, Given),
}

/// How A has changed since a memory was made.
#[derive(Default)]
pub(crate) struct Change {
    /// For a new list of contacts, each one's place in the old.
    pub previous: Option<Vec<Option<u32>>>,
}

fn kind(session: &Session) -> (bool, bool, Given) {
    let given = match (&session.job.interface, &session.job.diagonal) {
        (Some(_), _) => Given::Bound,
        (None, Some(_)) => Given::Diagonal,
        (None, None) => Given::Nothing,
    };
    let is_symmetric = session.job.settings.is_symmetric();
    (!session.oracle.is_direct(), is_symmetric, given)
}

impl Memory {
    /// The last solve's memory if A is the same, or else a new one that takes its model as a guess. The
    /// evidence on A's least curvature never carries over: one part may have become far stiffer.
    pub async fn resume(
        kept: Option<Self>,
        change: Option<Change>,
        session: &mut Session<'_>,
    ) -> Result<Self, Halt> {
        let is_same = kept.as_ref().is_some_and(|kept| {
            change.is_none()
                && kept.factors == session.oracle.scaling().factors
                && kept.kind == kind(session)
        });
        let is_comparable = kept.as_ref().is_some_and(|kept| {
            (kept.kind.2 == Given::Nothing) == (kind(session).2 == Given::Nothing)
        });
        let flags = [!is_same, !is_comparable].map(f64::from);
        let [differs, is_lost] = session.comm().maxima(flags)?.map(|flag| flag > 0.0);
        match kept.filter(|_| !is_lost) {
            Some(mut kept) if !differs => {
                kept.has_inherited = kept.model.curvatures().directions > 0;
                kept.model.resume(&mut session.context())?;
                Ok(kept)
            }
            Some(kept) => {
                let previous = change.and_then(|change| change.previous);
                let context = &mut session.context();
                let guess = kept.model.into_guess(context, previous.as_deref())?;
                Self::new(session, Some(guess), true).await
            }
            None => Self::new(session, None, true).await,
        }
    }

    pub(super) fn floor(&self, search: Search) -> Floor {
        self.evidence.floor(self.model.curvatures(), search)
    }

    /// Finds out whether the diagonal bounds A from below, and if not, how small A gets.
    pub(super) async fn complete_evidence(
        &mut self,
        session: &mut Session<'_>,
        search: Search,
    ) -> Result<(), Halt> {
        let mut probe = match self.probe.take() {
            Some(probe) => probe,
            None => probes::random_pair(&mut session.context()).await?,
        };
        let bulk = probes::bulk_curvature(&mut session.context(), &mut self.model, &probe)?;
        self.evidence.bulk = Some(bulk);
        if self.floor(search) == Floor::Untested {
            if !session.oracle.is_direct() {
                // The test is of the operator that the host multiplies by, which is smaller than A.
                session.multiply(&probe.s, &mut probe.y).await?;
            }
            self.evidence.visibility =
                Some(planted_error::search(&mut session.context(), &mut self.model, probe).await?);
        }
        Ok(())
    }

    /// Starts the model again from nothing.
    pub(super) async fn forget(
        &mut self,
        session: &mut Session<'_>,
        may_split: bool,
    ) -> Result<(), Halt> {
        *self = Self::new(session, None, self.may_split && may_split).await?;
        Ok(())
    }

    async fn new(
        session: &mut Session<'_>,
        guess: Option<Guess>,
        may_split: bool,
    ) -> Result<Self, Halt> {
        let (mut evidence, mut probe) = (Evidence::new(kind(session).2), None);
        if evidence.given != Given::Bound {
            let probe = probe.insert(probes::random_pair(&mut session.context()).await?);
            evidence.mean = Some(probes::curvature(&probe.s, &probe.y, session.comm())?);
        }
        Ok(Self {
            model: Model::new(&mut session.context(), &evidence, may_split, guess)?,
            is_even: false,
            evidence,
            probe,
            answer: None,
            has_inherited: false,
            may_split,
            factors: session.oracle.scaling().factors.clone(),
            kind: kind(session),
        })
    }
}
