//! The two ways to drive a solve: by callbacks, and by the host's own loop.

use super::task::Task;
use super::{Operator, Solver};
use crate::error::{Error, Status};
use crate::method::job::{Job, Outcome};
use crate::problem::contacts::{Domain, check, check_length};
use crate::storage::collected;
use std::mem::take;

/// What [`Solver::advance`] wants next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    /// Put A v into `av` and advance again.
    Multiply,
    /// The solve has ended, and x holds the forces.
    Done(Status),
}

impl Solver {
    /// Finds the forces x for the right side b. x is read only under "warm_start".
    pub fn solve(&mut self, b: &[f64], x: &mut [f64]) -> Result<Status, Error> {
        let mut operator = self.operator.take();
        let status = match &mut operator {
            None => Err(self.fail_solve(Error::InvalidState(
                "there is no operator: set one, or a matrix or a model, before the solve".into(),
            ))),
            Some(operator) => {
                let job = self.job_for(operator, b, x);
                self.drive(job, x, |v, av| operator.multiply(v, av))
            }
        };
        self.operator = operator;
        status
    }

    /// Starts a solve whose products the caller computes between calls of [`Self::advance`].
    /// x is read only under "warm_start".
    pub fn begin(&mut self, b: &[f64], x: &[f64], diagonal: Option<&[f64]>) -> Result<(), Error> {
        let diagonal = diagonal.map(|entries| collected(entries.iter().copied(), "the diagonal"));
        match diagonal
            .transpose()
            .and_then(|diagonal| self.job(b, x, diagonal))
        {
            Ok(job) => {
                self.launch(Ok(job));
                Ok(())
            }
            Err(error) => Err(self.fail_solve(error)),
        }
    }

    /// Reads the product `av` of the last `v`, then writes the next `v` or the forces x.
    pub fn advance(&mut self, v: &mut [f64], av: &[f64], x: &mut [f64]) -> Result<Request, Error> {
        let unknowns = self.unknowns();
        let Some(task) = &mut self.task else {
            return Err(Error::InvalidState(
                "no solve is under way: begin one first".into(),
            ));
        };
        for (name, length) in [("v", v.len()), ("av", av.len()), ("x", x.len())] {
            check_length(name, length, unknowns)?;
        }
        if task.is_waiting {
            task.channel.open().av.copy_from_slice(av);
        }
        match task.resume() {
            Some(outcome) => self.finish(outcome, x).map(Request::Done),
            None => {
                v.copy_from_slice(&task.channel.open().v);
                self.products = task.channel.open().products;
                Ok(Request::Multiply)
            }
        }
    }

    /// Ends the solve under way, if any. Every setter and every new solve does so too.
    pub fn abandon(&mut self) {
        if let Some(task) = self.task.take() {
            self.products = task.channel.open().products;
            self.belongings = task.end();
        }
    }

    /// Fails a solve before it starts, on the other ranks too. Returns the error to report.
    pub(crate) fn fail_solve(&mut self, error: Error) -> Error {
        self.drive(Err(error.clone()), &mut [], |_, _| Ok(()))
            .err()
            .unwrap_or(error)
    }

    /// Runs a whole solve with `multiply` for its products.
    pub(super) fn drive(
        &mut self,
        job: Result<Job, Error>,
        x: &mut [f64],
        mut multiply: impl FnMut(&[f64], &mut [f64]) -> Result<(), Error>,
    ) -> Result<Status, Error> {
        let task = self.launch(job);
        let outcome = loop {
            if let Some(outcome) = task.resume() {
                break outcome;
            }
            let exchange = &mut *task.channel.open();
            // A host that adds into y, as assembly loops do, then gets the right product.
            exchange.av.fill(0.0);
            exchange.failure = multiply(&exchange.v, &mut exchange.av).err();
        };
        self.finish(outcome, x)
    }

    /// Checks and copies the arguments of a solve.
    pub(super) fn job(
        &self,
        b: &[f64],
        x: &[f64],
        diagonal: Option<Vec<f64>>,
    ) -> Result<Job, Error> {
        let (unknowns, base) = (self.unknowns(), self.settings.base());
        check("b", b, unknowns, Domain::Finite, base)?;
        check_length("x", x.len(), unknowns)?;
        if let Some(diagonal) = &diagonal {
            check(
                "diagonal",
                diagonal,
                unknowns,
                Domain::FiniteNonNegative,
                base,
            )?;
        }
        let start = (self.settings.warm_start != 0).then(|| {
            check("x", x, unknowns, Domain::Finite, base)?;
            collected(x.iter().copied(), "the warm start")
        });
        Ok(Job {
            contacts: self.contacts.clone(),
            equalities: self.equalities.clone(),
            settings: self.settings,
            b: collected(b.iter().copied(), "a copy of b")?,
            start: start.transpose()?,
            diagonal,
            matrix: None,
        })
    }

    fn job_for(&self, operator: &mut Operator, b: &[f64], x: &[f64]) -> Result<Job, Error> {
        let mut job = self.job(b, x, operator.diagonal(self.unknowns())?)?;
        match operator {
            Operator::Matrix(a) => job.matrix = Some(a.clone()),
            Operator::Model(model) if model.modes.is_some() => {
                let needs_load = "a model with rigid-body modes needs its load f: use solve_model";
                return Err(Error::InvalidState(needs_load.into()));
            }
            _ => {}
        }
        Ok(job)
    }

    fn launch(&mut self, job: Result<Job, Error>) -> &mut Task {
        self.abandon();
        let comm = &mut self.belongings.hooks.comm;
        (comm.reductions, comm.reduced_values) = (0, 0);
        let refusal = self.refusal.take().filter(|_| comm.is_distributed());
        (self.outcome, self.products) = (None, 0);
        let job = refusal.map_or(job, Err);
        self.task.insert(Task::new(job, take(&mut self.belongings)))
    }

    fn finish(&mut self, outcome: Result<Outcome, Error>, x: &mut [f64]) -> Result<Status, Error> {
        self.abandon();
        let outcome = self.outcome.insert(outcome?);
        x.copy_from_slice(&take(&mut outcome.x));
        Ok(outcome.status)
    }
}
