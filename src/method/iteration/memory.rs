//! All that is known of A from products, from one solve to the next.

use super::{diagonal, probes};
use crate::error::Error;
use crate::method::model::{self, Guess, Model, Previous, Step};
use crate::method::session::{Halt, Pair, Session};
use crate::method::stop::least_curvature::{Evidence, Floor, Given};
use crate::method::subproblem::{Accuracy, Iterate, Solver};
use std::sync::Arc;

pub(crate) struct Memory {
    pub model: Box<dyn Model>,
    pub(super) evidence: Evidence,
    /// A random vector and its product, until the evidence is complete.
    pub(super) probe: Option<Pair>,
    /// The last solve's answer, from which a warm start needs no product.
    pub(super) answer: Option<Iterate>,
    /// Whether the scaling is known to suit all parts of A.
    pub is_even: bool,
    /// Whether some of the model's products come from an earlier solve.
    pub(super) has_inherited: bool,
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
    (
        session.scaled.springs.is_some(),
        session.is_symmetric(),
        given,
    )
}

impl Memory {
    /// The last solve's memory if A is the same, or else a new one that takes it as a guess.
    pub async fn resume(
        kept: Option<Self>,
        change: Option<Change>,
        session: &mut Session<'_>,
    ) -> Result<Self, Halt> {
        let is_same = kept.as_ref().is_some_and(|kept| {
            change.is_none()
                && kept.factors == session.scaling.factors
                && kept.kind == kind(session)
        });
        let is_comparable = kept.as_ref().is_some_and(|kept| {
            (kept.kind.2 == Given::Nothing) == (kind(session).2 == Given::Nothing)
        });
        let [differs, is_lost] = session
            .comm()
            .maxima([!is_same, !is_comparable].map(f64::from))?
            .map(|flag| flag > 0.0);
        let mut memory = match kept.filter(|_| !is_lost) {
            Some(kept) if !differs => Self {
                has_inherited: kept.model.directions() > 0,
                ..kept
            },
            Some(kept) => {
                let previous = change.and_then(|change| change.previous);
                let guess = kept.model.carry_over(session)?;
                Self::new(
                    session,
                    Some(kept.evidence),
                    Some((guess, previous.as_deref())),
                    true,
                )
                .await?
            }
            None => Self::new(session, None, None, true).await?,
        };
        memory.evidence.begin_solve();
        memory.model.begin(session)?;
        Ok(memory)
    }

    /// Solves the model's contact problem, in a sturdier form from now on if this one fails.
    pub(super) fn solve_model(
        &mut self,
        session: &mut Session,
        current: &Iterate,
        next: &mut Iterate,
        accuracy: &Accuracy,
    ) -> Result<Step, Error> {
        let step = self.model.solve(session, current, next, accuracy)?;
        match step.solver == Solver::Failed && self.make_sturdier(session)? {
            true => self.model.solve(session, current, next, accuracy),
            false => Ok(step),
        }
    }

    /// Finds out whether the diagonal bounds A from below, and if not, how small A gets.
    pub(super) async fn complete_evidence(
        &mut self,
        session: &mut Session<'_>,
    ) -> Result<(), Halt> {
        let mut probe = match self.probe.take() {
            Some(probe) => probe,
            None => probes::random_pair(session).await?,
        };
        self.evidence.bulk = match probes::is_felt_everywhere(&probe, session.comm())? {
            true => Some(probes::bulk_curvature(session, &mut *self.model, &probe)?),
            false => None,
        };
        if self.evidence.floor(self.model.curvatures()) == Floor::Untested {
            if session.scaled.springs.is_some() {
                // The test is of the operator that the host multiplies by, which is smaller than A.
                session.multiply(&probe.s, &mut probe.y).await?;
            }
            self.evidence.visibility =
                Some(probes::test_visibility(session, &mut *self.model, probe).await?);
        }
        Ok(())
    }

    /// False if the model already has its sturdiest form.
    pub(super) fn make_sturdier(&mut self, session: &mut Session) -> Result<bool, Error> {
        Ok(self
            .model
            .sturdier(session)?
            .map(|model| self.model = model)
            .is_some())
    }

    /// Starts the model again from nothing.
    pub(super) async fn forget(
        &mut self,
        session: &mut Session<'_>,
        may_split: bool,
    ) -> Result<(), Halt> {
        *self = Self::new(session, None, None, self.may_split && may_split).await?;
        Ok(self.model.begin(session)?)
    }

    async fn new(
        session: &mut Session<'_>,
        earlier: Option<Evidence>,
        guess: Option<(Guess, Previous<'_>)>,
        may_split: bool,
    ) -> Result<Self, Halt> {
        let (mut evidence, mut probe) = (Evidence::new(kind(session).2), None);
        if let Some(earlier) = earlier.filter(|earlier| earlier.given == evidence.given) {
            (evidence.mean, evidence.bulk) = (earlier.mean, earlier.bulk);
            evidence.has_even_rows = earlier.has_even_rows;
        } else if evidence.given != Given::Bound {
            let probe = probe.insert(probes::random_pair(session).await?);
            evidence.mean = Some(probes::curvature(&probe.s, &probe.y, session.comm())?);
            evidence.has_even_rows = diagonal::evens_the_rows(probe, session.comm())?;
        }
        let (guess, previous) =
            guess.map_or((None, None), |(guess, previous)| (Some(guess), previous));
        Ok(Self {
            model: model::choose(session, &evidence, may_split, guess, previous)?,
            is_even: false,
            evidence,
            probe,
            answer: None,
            has_inherited: false,
            may_split,
            factors: session.scaling.factors.clone(),
            kind: kind(session),
        })
    }
}
