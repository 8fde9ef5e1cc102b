//! The start of a solve: the ranks agree, the problem is scaled, and r0 is measured.

use super::{Best, Halt, Scaled, Session};
use crate::error::{Error, refuse};
use crate::linear::communicator::Communicator;
use crate::linear::vector::dot;
use crate::method::hooks::Hooks;
use crate::method::job::Job;
use crate::method::rounding::{GAP_ROUNDING, IDLE_ROUNDING};
use crate::method::settings::METHODS;
use crate::method::stop::residual::ResidualScale;
use crate::method::stop::{Criterion, Measure};
use crate::operator::channel::Channel;
use crate::problem::constraints::Constraints;
use crate::problem::coupling::Coupling;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::storage::{collected, filled};

impl<'a> Session<'a> {
    /// A job that one rank refused ends the solve on all.
    pub fn open(
        job: Result<Job, Error>,
        channel: Channel,
        hooks: &'a mut Hooks,
    ) -> Result<Self, Error> {
        let comm = &mut hooks.comm;
        let mut job = comm.agree(job)?;
        // A rank without unknowns has no array to pass, and one may need springs where others do not.
        let flags = [
            job.diagonal.is_some(),
            job.springs.is_some(),
            job.interface.is_none(),
        ];
        let [has_diagonal, has_springs, lacks_interface] =
            comm.maxima(flags.map(f64::from))?.map(|flag| flag > 0.0);
        if has_diagonal && job.b.is_empty() {
            job.diagonal = Some(Vec::new());
        }
        job.interface.take_if(|_| lacks_interface);
        check_ranks_match(&job, comm)?;
        let contact_dofs = job
            .interface
            .as_ref()
            .map_or(0, |interface| interface.dofs.len());
        comm.agree(channel.allocate(job.b.len(), contact_dofs).and_then(|()| {
            if has_springs && job.springs.is_none() {
                job.springs = Some(filled(job.b.len(), 0.0, "the springs")?);
            }
            Ok(())
        }))?;
        let (scaling, problem, scaled) = scale(&job, job.diagonal.as_deref(), comm)?;
        let points = problem
            .origin()
            .and_then(|start| Ok((start, problem.origin()?)));
        let (start, point) = comm.agree(points)?;
        let tolerance = job.settings.tolerance;
        Ok(Self {
            all_unknowns: comm.sums([job.b.len() as f64])?[0] as usize,
            criterion: Criterion::new(tolerance, ResidualScale::new(start, has_springs, tolerance)),
            job,
            problem,
            scaling,
            scaled,
            best: Best {
                point,
                measure: Measure::unestimated(f64::INFINITY),
                is_verified: false,
                is_latest: false,
            },
            iterations: 0,
            factorizations: 0,
            channel,
            start_response: Vec::new(),
            hooks,
            wants_stop: false,
            is_closing: false,
        })
    }

    /// Measures r0 at the feasible point nearest to zero. Returns whether that is the answer.
    pub async fn measure_start(&mut self) -> Result<bool, Halt> {
        let (mut start, has_springs) = (self.unmultiplied_start()?, self.scaled.springs.is_some());
        let is_loaded = self
            .comm()
            .any(!has_springs && start.x.iter().any(|&x| x != 0.0))?;
        if is_loaded {
            self.multiply_feasible(&mut start).await?;
            let response = collected(
                self.channel.open().response.iter().copied(),
                "a work vector",
            );
            self.start_response = self.comm().agree(response)?;
        }
        self.adopt_start(start, is_loaded)?;
        let is_answer = match is_loaded {
            true => self.is_start_lost_in_rounding()?,
            false => self.criterion.scale.first_error() == 0.0,
        };
        if is_answer {
            self.best.measure = Measure {
                residual: 0.0,
                estimate: 0.0,
            };
        }
        Ok(is_answer)
    }

    /// Its A x is missing only where a lower bound makes it other than zero.
    fn unmultiplied_start(&mut self) -> Result<Point, Error> {
        let mut start = self.new_point()?;
        if self.scaled.springs.is_some() {
            // The product of z = 0 is known.
            self.add_spring_forces(&mut start.x, 1.0, &start.ax, true);
            self.add_compliance(&mut start.ax, 1.0, &start.x);
        } else {
            self.problem.project(&mut start.x);
        }
        Ok(start)
    }

    fn adopt_start(&mut self, start: Point, is_fresh: bool) -> Result<(), Error> {
        self.keep(&start, f64::INFINITY, is_fresh);
        let has_springs = self.scaled.springs.is_some();
        self.criterion.scale = ResidualScale::new(start, has_springs, self.tolerance());
        self.calibrate(1.0)
    }

    /// The diagonal cannot be trusted to tell, so the step is that of the start's own curvature.
    fn is_start_lost_in_rounding(&mut self) -> Result<bool, Error> {
        let (start, comm) = (&self.criterion.scale.start, &mut self.hooks.comm);
        let [x, ax] = comm.sums([dot(&start.x, &start.x), dot(&start.ax, &start.ax)])?;
        let curvature = if ax > 0.0 { (ax / x).sqrt() } else { 1.0 };
        let (error, size) = self.problem.error_and_size(start, curvature, comm)?;
        Ok(error <= IDLE_ROUNDING * size)
    }

    /// Goes on with a diagonal that the solver has found for itself, or with the host's. The best point stays.
    pub fn rescale(&mut self, diagonal: Option<&[f64]>) -> Result<(), Error> {
        let (mut best, mut start_product) = (self.new_point()?, self.new_vector()?);
        let (scaling, problem, scaled) = scale(
            &self.job,
            diagonal.or(self.job.diagonal.as_deref()),
            &mut self.hooks.comm,
        )?;
        for (slot, (old, new)) in self
            .scaling
            .factors
            .iter()
            .zip(scaling.factors.iter())
            .enumerate()
        {
            best.x[slot] = self.best.point.x[slot] * old / new;
            best.ax[slot] = self.best.point.ax[slot] / old * new;
            start_product[slot] = self.nearest_to_zero().ax[slot] / old * new;
        }
        // The rigid motion Q' alpha is the same in both scalings.
        let mut motion = self.new_vector()?;
        for (slot, entry) in motion.iter_mut().enumerate() {
            let old = self
                .problem
                .constraints
                .combined(&self.best.point.multipliers, slot / 3)[slot % 3];
            *entry = old / self.scaling.factors[slot] * scaling.factors[slot];
        }
        best.multipliers = problem.constraints.times(&motion);
        self.comm().sum(&mut best.multipliers)?;
        best.multipliers = problem.constraints.solve_gram(&best.multipliers)?;
        let softness = self.problem.softness;
        (self.scaling, self.problem, self.scaled) = (
            scaling,
            Problem {
                softness,
                ..problem
            },
            scaled,
        );
        let (mut start, was_latest) = (self.unmultiplied_start()?, self.best.is_latest);
        start.ax = start_product;
        self.adopt_start(start, false)?;
        let residual = self.residual(&best)?;
        if residual <= self.best.measure.residual {
            self.keep(&best, residual, was_latest);
        }
        Ok(())
    }

    /// The residual is defined with the host's diagonal, which fits A at this `curvature`.
    pub fn return_to_given_diagonal(&mut self, curvature: f64) -> Result<(), Error> {
        let estimate = self.best.measure.estimate;
        self.rescale(None)?;
        self.calibrate(curvature)?;
        self.best.measure.estimate = estimate;
        Ok(())
    }

    /// Makes the best point the warm start of the method that follows.
    pub fn start_from_best(&mut self) -> Result<(), Error> {
        let mut start = filled(self.job.b.len(), 0.0, "the warm start")?;
        self.feasible_forces_to_host(&self.best.point.x, &mut start);
        self.job.start = Some(start);
        Ok(())
    }

    /// Those of the best point, for the rows of G.
    pub(super) fn host_multipliers(&self) -> Vec<f64> {
        let count = self
            .job
            .equalities
            .as_ref()
            .map_or(0, |equalities| equalities.e.len());
        self.problem
            .constraints
            .to_host(&self.best.point.multipliers, count)
    }
}

/// Ranks that differ in these would take different paths, and wait for each other for ever.
fn check_ranks_match(job: &Job, comm: &mut Communicator) -> Result<(), Error> {
    if !comm.is_distributed() {
        return Ok(());
    }
    let settings = &job.settings;
    let method = METHODS.iter().position(|&name| name == settings.method);
    let e = job
        .equalities
        .as_ref()
        .map_or(&[][..], |equalities| &equalities.e);
    let shared = [
        ("\"method\"", method.unwrap_or(0) as f64),
        (
            "\"coulomb_method\"",
            f64::from(settings.paper.coulomb_method == "direct"),
        ),
        ("\"tolerance\"", settings.tolerance),
        ("\"symmetric\"", settings.symmetric as f64),
        ("\"max_products\"", settings.max_products as f64),
        ("\"warm_start\"", f64::from(job.start.is_some())),
        ("the dimension", job.contacts.shape.dimension as f64),
        ("the number of equalities", e.len() as f64),
        (
            "e",
            e.iter()
                .zip(1..)
                .map(|(e, place)| e * f64::from(place))
                .sum(),
        ),
        ("having a diagonal", f64::from(job.diagonal.is_some())),
    ];
    let mut extremes: Vec<f64> = shared
        .iter()
        .flat_map(|&(_, value)| [value, -value])
        .collect();
    comm.max(&mut extremes)?;
    for ((name, _), pair) in shared.iter().zip(extremes.chunks(2)) {
        if pair[0] != -pair[1] {
            refuse!("the ranks differ in {name}");
        }
    }
    Ok(())
}

fn scale(
    job: &Job,
    diagonal: Option<&[f64]>,
    comm: &mut Communicator,
) -> Result<(Scaling, Problem, Scaled), Error> {
    let shape = job.contacts.shape;
    let scaling = Scaling::new(shape, diagonal, comm)?;
    let convert = |host: Option<&[f64]>, power| {
        host.map(|host| scaling.diagonal_from_host(host, power))
            .transpose()
    };
    let vectors = || {
        let free_motion = job
            .springs
            .as_ref()
            .map(|_| job.free_motion.as_deref().unwrap_or(&job.b));
        let coupling = job
            .interface
            .clone()
            .map(|interface| Coupling::new(interface, shape, &scaling));
        let scaled = Scaled {
            springs: convert(job.springs.as_deref(), -2)?,
            free_motion: convert(free_motion, 1)?,
            compliance: convert(job.compliance.as_deref().map(Vec::as_slice), 2)?,
            coupling: coupling.transpose()?,
        };
        Ok((
            scaling.laws(&job.contacts)?,
            scaling.diagonal_from_host(&job.b, 1)?,
            scaled,
        ))
    };
    let (laws, mut b, scaled) = comm.agree(vectors())?;
    // At a clamped node, an overlap that is only the rounding of a gap would have no solution.
    let [largest] = comm.maxima([b.iter().step_by(3).fold(0.0, |most, b| b.max(most))])?;
    for &slot in &scaling.zero_rows {
        if b[slot].abs() <= GAP_ROUNDING * largest {
            b[slot] = 0.0;
        }
    }
    let constraints = match &job.equalities {
        Some(equalities) => {
            Constraints::new(equalities, (shape, &scaling), job.settings.base(), comm)?
        }
        None => Constraints::default(),
    };
    let is_clamped = |slot: &usize| slot.is_multiple_of(3) && b[*slot] <= 0.0;
    let clamped = scaling
        .zero_rows
        .iter()
        .filter(|slot| is_clamped(slot))
        .map(|slot| slot / 3)
        .collect();
    Ok((
        scaling,
        Problem {
            clamped,
            ..Problem::new(laws, b, constraints)
        },
        scaled,
    ))
}
