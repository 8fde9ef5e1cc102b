//! The two ways to drive a solve: by callbacks, and by the host's own loop.

use super::last_solve::LastSolve;
use super::operator::copied;
use super::task::{Request, Task};
use super::{Operator, Solver};
use crate::error::{Error, Status};
use crate::matrix::Matrix;
use crate::method::job::{Job, Outcome};
use crate::operator::channel::Exchange;
use crate::operator::springs::take_from_compliances;
use crate::problem::contacts::{Domain, check, check_length};
use crate::problem::rows::contact_squares;
use crate::storage::collected;
use std::mem::take;
use std::sync::Arc;

impl Solver {
    /// Finds the forces x for the right side b. x is read only under "warm_start".
    pub fn solve(&mut self, b: &[f64], x: &mut [f64]) -> Result<Status, Error> {
        let mut operator = self.operator.take();
        let outcome = match &mut operator {
            None => Err(self.fail_solve(Error::InvalidState(
                "there is no operator: set one, or a matrix or a model, before the solve".into(),
            ))),
            Some(operator) => {
                let job = self.job_for(operator, b, x);
                if let Operator::Model(model) = operator {
                    model.unload();
                    self.solve_and_check(operator, job, None)
                        .map(|(outcome, _)| outcome)
                } else {
                    self.drive(job, |exchange| operator.serve(exchange))
                }
            }
        };
        self.operator = operator;
        Ok(self.finish(outcome?, x))
    }

    /// Starts a solve whose products the caller computes between calls of [`Self::advance`].
    /// x is read only under "warm_start".
    pub fn begin(&mut self, b: &[f64], x: &[f64], diagonal: Option<&[f64]>) -> Result<(), Error> {
        match copied(diagonal).and_then(|diagonal| self.job(b, x, diagonal, None)) {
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
            Some(outcome) => {
                self.abandon();
                Ok(Request::Done(self.finish(outcome?, x)))
            }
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
        self.drive(Err(error.clone()), |_| Ok(()))
            .err()
            .unwrap_or(error)
    }

    /// Runs a whole solve with `multiply` for its products.
    pub(super) fn drive(
        &mut self,
        job: Result<Job, Error>,
        mut multiply: impl FnMut(&mut Exchange) -> Result<(), Error>,
    ) -> Result<Outcome, Error> {
        let task = self.launch(job);
        let outcome = loop {
            if let Some(outcome) = task.resume() {
                break outcome;
            }
            let exchange = &mut *task.channel.open();
            // A host that adds into y, as assembly loops do, then gets the right product.
            exchange.av.fill(0.0);
            exchange.failure = multiply(exchange).err();
        };
        self.abandon();
        outcome
    }

    /// Checks and copies the arguments of a solve. `contact_matrix` is B, where it is known.
    fn job(
        &self,
        b: &[f64],
        x: &[f64],
        diagonal: Option<Vec<f64>>,
        contact_matrix: Option<&Matrix>,
    ) -> Result<Job, Error> {
        let (unknowns, base) = (self.unknowns(), self.settings.base());
        check("b", b, unknowns, Domain::Finite, base)?;
        check_length("x", x.len(), unknowns)?;
        let diagonal = self.contact_diagonal(diagonal, contact_matrix.is_some())?;
        let start = (self.settings.warm_start != 0).then(|| {
            check("x", x, unknowns, Domain::Finite, base)?;
            match self
                .last
                .as_ref()
                .filter(|last| last.previous.is_some() && x.iter().all(|&x| x == 0.0))
            {
                Some(last) => last.forces(self.contacts.shape, contact_matrix),
                None => collected(x.iter().copied(), "the warm start"),
            }
        });
        Ok(Job {
            equalities: self.equalities.clone(),
            start: start.transpose()?,
            diagonal,
            springs: copied(self.springs())?,
            compliance: self.compliance.clone(),
            ..Job::new(
                self.contacts.clone(),
                self.settings,
                collected(b.iter().copied(), "a copy of b")?,
            )
        })
    }

    pub(super) fn springs(&self) -> Option<&[f64]> {
        self.springs.as_deref().map(Vec::as_slice)
    }

    pub(super) fn compliance(&self) -> Option<&[f64]> {
        self.compliance.as_deref().map(Vec::as_slice)
    }

    /// Checks a diagonal, and makes it that of the problem: without springs, and with compliance.
    pub(super) fn contact_diagonal(
        &self,
        mut diagonal: Option<Vec<f64>>,
        is_of_model: bool,
    ) -> Result<Option<Vec<f64>>, Error> {
        if let Some(diagonal) = &mut diagonal {
            check(
                "diagonal",
                diagonal,
                self.unknowns(),
                Domain::FiniteNonNegative,
                self.settings.base(),
            )?;
            self.springs()
                .into_iter()
                .filter(|_| !is_of_model)
                .for_each(|springs| take_from_compliances(diagonal, springs));
            // With springs the model is of A alone, and needs A's own scale where there is one.
            let is_separate =
                self.springs().is_some() && !self.belongings.hooks.comm.is_distributed();
            for (entry, compliance) in diagonal
                .iter_mut()
                .zip(self.compliance.iter().flat_map(|all| all.iter()))
            {
                if !is_separate || *entry == 0.0 {
                    *entry += compliance;
                }
            }
        }
        Ok(diagonal)
    }

    pub(super) fn job_with(
        &self,
        operator: &mut Operator,
        b: &[f64],
        x: &[f64],
    ) -> Result<Job, Error> {
        let diagonal = operator.diagonal(self.unknowns())?;
        match operator {
            Operator::Callbacks(..) => self.job(b, x, diagonal, None),
            Operator::Matrix(a) => Ok(Job {
                matrix: Some(a.clone()),
                ..self.job(b, x, diagonal, None)?
            }),
            Operator::Model(model) => Ok(Job {
                interface: model.interface.clone(),
                units: Some(contact_squares(&model.b, self.contacts.shape)?),
                ..self.job(b, x, diagonal, Some(&model.b))?
            }),
        }
    }

    fn job_for(&self, operator: &mut Operator, b: &[f64], x: &[f64]) -> Result<Job, Error> {
        if let Operator::Model(model) = operator {
            model.allow_for(self.springs())?;
        }
        let job = self.job_with(operator, b, x)?;
        match operator {
            Operator::Model(model)
                if model.modes(false).is_some() || model.own_springs().is_some() =>
            {
                let needs_load =
                    "a model that only its contacts hold needs its load f: use solve_model";
                Err(Error::InvalidState(needs_load.into()))
            }
            _ => Ok(job),
        }
    }

    fn launch(&mut self, job: Result<Job, Error>) -> &mut Task {
        self.abandon();
        let comm = &mut self.belongings.hooks.comm;
        if job.as_ref().is_ok_and(|job| job.spent[0] == 0) || job.is_err() {
            (comm.reductions, comm.reduced_values) = (0, 0);
        }
        let refusal = self.refusal.take().filter(|_| comm.is_distributed());
        (self.outcome, self.products) = (None, 0);
        let job = refusal.map_or(job, Err);
        self.task.insert(Task::new(job, take(&mut self.belongings)))
    }

    pub(super) fn finish(&mut self, outcome: Outcome, x: &mut [f64]) -> Status {
        let outcome = self.outcome.insert(Arc::new(outcome)).clone();
        x.copy_from_slice(&outcome.x);
        let (shape, b) = (
            self.contacts.shape,
            self.model().map(|model| model.b.clone()),
        );
        self.last
            .insert(LastSolve {
                outcome,
                shape,
                b,
                previous: None,
            })
            .outcome
            .status
    }
}
