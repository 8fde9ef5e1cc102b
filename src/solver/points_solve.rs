//! The solve that follows an update of the contact points, and the springs that K may need for it.

use super::{Solver, options::unknown, points::Iteration};
use crate::error::{Error, Status};
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::operator::model::StiffnessSolve;
use crate::problem::contacts::{Domain, check};
use crate::storage::collected;
use std::sync::Arc;

const PURPOSE: &str = "the contact points";

/// How the host gives K.
pub(crate) enum Tangent<'a> {
    Solve(StiffnessSolve),
    Matrix(&'a Matrix),
}

impl Solver {
    /// Lends the last update's problem to `call`.
    fn with_iteration<T>(
        &mut self,
        call: impl FnOnce(&mut Self, &mut Iteration) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let is_current = self.points.search.is_empty();
        let Some(mut iteration) = self.points.iteration.take_if(|_| is_current) else {
            return Err(Error::InvalidState(
                "update the points first, after each search and in each step".into(),
            ));
        };
        let outcome = call(self, &mut iteration);
        self.points.iteration = Some(iteration);
        outcome
    }

    /// Hands `add` each entry of B' diag(springs) B, with its row and column from "index_base".
    pub(crate) fn add_springs(
        &mut self,
        kind: &str,
        mut add: impl FnMut(usize, usize, f64) -> Result<(), i32>,
    ) -> Result<(), Error> {
        const KINDS: [&str; 2] = ["weak", "stiff"];
        if !KINDS.contains(&kind) {
            return Err(unknown("kind of springs", kind, KINDS.into_iter()));
        }
        self.with_iteration(|solver, iteration| {
            let (b, base) = (&iteration.problem.b, solver.settings.base());
            let springs = iteration.problem.springs(kind == "stiff")?;
            for (row, column, value) in b.transposed(|row, _| springs[row])?.times(b)?.entries() {
                let failed =
                    |code| Error::CallbackFailed(format!("adding a spring returned {code}"));
                add(row + base, column + base, value).map_err(failed)?;
            }
            iteration.springs = Some(springs);
            Ok(())
        })
    }

    /// `residual` is as the update left it, with the carried contact forces.
    pub(crate) fn solve_points(
        &mut self,
        tangent: Tangent,
        residual: &[f64],
        correction: &mut [f64],
    ) -> Result<Status, Error> {
        self.with_iteration(|solver, iteration| {
            let (problem, base) = (&iteration.problem, solver.settings.base());
            check(
                "residual",
                residual,
                problem.b.columns(),
                Domain::Finite,
                base,
            )?;
            let (mut f, mut x, h) = (problem.reactions()?, problem.forces()?, problem.gaps()?);
            add_scaled(&mut f, 1.0, residual);
            let was_warm = solver.get_integer("warm_start")?;
            solver.pose(iteration, tangent)?;
            solver.set_integer("warm_start", 1)?;
            let status = solver.solve_model(&f, Some(&h), &mut x, Some(correction));
            // The host's callback and its factor last only for this call.
            solver.operator = None;
            solver.set_integer("warm_start", was_warm)?;
            let status = status?;
            solver.points.latest = problem.solved(
                &solver.points.accepted,
                &x,
                correction,
                solver.get_states()?,
            )?;
            Ok(status)
        })
    }

    fn pose(
        &mut self,
        Iteration { problem, springs }: &Iteration,
        tangent: Tangent,
    ) -> Result<(), Error> {
        let (old, base) = (&self.points.solved_keys, self.settings.base() as i64);
        let keys = collected(problem.sites.iter().map(|site| site.key), PURPOSE)?;
        let place = |key| {
            old.binary_search(key)
                .map_or(base - 1, |place| base + place as i64)
        };
        let previous = collected(keys.iter().map(place), PURPOSE)?;
        // The host may have set a list of its own in between.
        self.change_contacts(
            keys.len(),
            (old.len() == self.contacts()).then_some(&previous),
        )?;
        self.points.solved_keys = keys;
        let laws = Arc::get_mut(&mut self.contacts)
            .into_iter()
            .flat_map(|contacts| &mut contacts.laws);
        laws.zip(&problem.sites)
            .for_each(|(law, site)| *law = site.law);
        self.set_compliance(Some(&problem.compliance()?))?;
        self.set_springs(springs.as_deref())?;
        match tangent {
            Tangent::Solve(solve) => self.set_model(&problem.b, Some(&problem.stiffness), solve),
            Tangent::Matrix(k) => self.set_model_matrix(&problem.b, k),
        }
    }
}
