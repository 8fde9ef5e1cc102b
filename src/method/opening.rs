//! The start of a solve: the ranks agree, the problem is scaled, and r0 is measured.

use super::equalities::Combinations;
use super::gauge::{Gauge, error_and_size};
use super::hooks::Hooks;
use super::job::Job;
use super::session::{Best, Halt, Session};
use super::settings::METHODS;
use crate::error::{Error, refuse};
use crate::linear::communicator::Communicator;
use crate::linear::vector::dot;
use crate::operator::channel::Channel;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::storage::filled;

/// The relative error that a direct solve with K leaves in a product.
const ROUNDING: f64 = 1e-12;

impl<'a> Session<'a> {
    /// A job that one rank refused ends the solve on all.
    pub(super) fn open(
        job: Result<Job, Error>,
        channel: Channel,
        hooks: &'a mut Hooks,
    ) -> Result<Self, Error> {
        let comm = &mut hooks.comm;
        let mut job = comm.agree(job)?;
        // A rank without unknowns has no array to pass.
        if comm.any(job.diagonal.is_some())? && job.b.is_empty() {
            job.diagonal = Some(Vec::new());
        }
        check_ranks_match(&job, comm)?;
        comm.agree(channel.allocate(job.contacts.shape.unknowns()))?;
        let (scaling, problem, combinations) = scale(&job, job.diagonal.as_deref(), comm)?;
        let points = problem
            .origin()
            .and_then(|start| Ok((start, problem.origin()?)));
        let (start, point) = comm.agree(points)?;
        Ok(Self {
            gauge: Gauge::new(start, job.settings.tolerance),
            job,
            problem,
            iterations: 0,
            factorizations: 0,
            scaling,
            combinations,

            best: Best {
                point,
                residual: f64::INFINITY,
                is_verified: false,
                is_latest: false,
            },
            channel,
            hooks,
            wants_stop: false,
            is_closing: false,
            is_provisional: false,
        })
    }

    /// Measures r0 at the feasible point nearest to zero. Returns whether that is the answer.
    pub(super) async fn measure_start(&mut self) -> Result<bool, Halt> {
        let mut start = self.new_point()?;
        for (x, law) in start.x.iter_mut().step_by(3).zip(&self.problem.laws) {
            *x = law.lower.max(0.0);
        }
        let is_loaded = self.comm().any(start.x.iter().any(|&x| x != 0.0))?;
        if is_loaded {
            self.multiply_feasible(&mut start).await?;
        }
        self.keep(&start, f64::INFINITY, is_loaded);
        self.gauge = Gauge::new(start, self.tolerance());
        self.calibrate(1.0)?;
        if !is_loaded {
            return Ok(self.gauge.first_error() == 0.0);
        }
        // r0 is zero if it is lost in the product's rounding. The diagonal cannot be trusted to
        // tell, so the step is that of the start's own curvature.
        let (start, comm) = (&self.gauge.start, &mut self.hooks.comm);
        let [x, ax] = comm.sums([dot(&start.x, &start.x), dot(&start.ax, &start.ax)])?;
        let curvature = if ax > 0.0 { (ax / x).sqrt() } else { 1.0 };
        let (error, size) = error_and_size(&self.problem, start, curvature, comm)?;
        let is_answer = error <= ROUNDING * size;
        if is_answer {
            self.best.residual = 0.0;
        }
        Ok(is_answer)
    }

    /// Starts again with a diagonal that the solver has found for itself, or with none.
    pub(super) async fn rescale(&mut self, diagonal: Option<&[f64]>) -> Result<(), Halt> {
        (self.scaling, self.problem, self.combinations) =
            scale(&self.job, diagonal, &mut self.hooks.comm)?;
        self.measure_start().await.map(drop)
    }

    /// A point of zeros, or an error on all ranks.
    pub fn new_point(&mut self) -> Result<Point, Error> {
        self.hooks.comm.agree(self.problem.origin())
    }

    /// A vector of zeros, or an error on all ranks.
    pub fn new_vector(&mut self) -> Result<Vec<f64>, Error> {
        self.hooks.comm.agree(self.problem.vector())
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

pub(super) fn scale(
    job: &Job,
    diagonal: Option<&[f64]>,
    comm: &mut Communicator,
) -> Result<(Scaling, Problem, Combinations), Error> {
    let shape = job.contacts.shape;
    let positive = diagonal.into_iter().flatten().filter(|&&entry| entry > 0.0);
    let (sum, count) = positive.fold((0.0, 0.0), |(sum, count), entry| (sum + entry, count + 1.0));
    let [sum, count] = comm.sums([sum, count])?;
    let stand_in = if count > 0.0 { sum / count } else { 1.0 };
    let scaled = Scaling::new(shape, diagonal, stand_in).and_then(|scaling| {
        let mut b = filled(shape.slots(), 0.0, "a work vector")?;
        scaling.motions_from_host(&job.b, &mut b);
        let problem = Problem {
            laws: scaling.laws(&job.contacts)?,
            b,
            rows: Vec::new(),
            totals: Vec::new(),
        };
        Ok((scaling, problem))
    });
    let (scaling, mut problem) = comm.agree(scaled)?;
    let combinations = match &job.equalities {
        Some(equalities) => {
            let base = job.settings.base();
            Combinations::orthonormalize(equalities, (shape, &scaling), base, &mut problem, comm)?
        }
        None => Combinations::default(),
    };
    Ok((scaling, problem, combinations))
}
