//! What the paper's methods share in one solve: products that are watched for a bad operator.

use crate::error::Error;
use crate::linear::vector::{add_scaled, dot};
use crate::method::diagnosis::operator::{check_sign, check_symmetry};
use crate::method::halt::Halt;
use crate::method::paper_settings::Parameters;
use crate::method::session::Session;
use crate::problem::residual::Point;

/// So many of the first products are each compared with the one before.
const SYMMETRY_CHECKS: u32 = 12;

pub(super) struct Stopping {
    /// Set while a Tresca problem is solved for the successive approximations.
    pub inner_tolerance: Option<f64>,
    /// The residual at which a product is spent on a check.
    pub trigger: f64,
    pub failed_checks: u32,
    /// What would be returned if the solve ended now.
    pub candidate: Point,
    /// The step length of the reduced gradient, and that gradient's norm at the start.
    pub reduced: (f64, f64),
}

impl Stopping {
    pub fn new(session: &Session) -> Result<Self, Error> {
        Ok(Self {
            inner_tolerance: None,
            trigger: session.tolerance(),
            failed_checks: 0,
            candidate: session.problem.origin()?,
            reduced: (1.0, 1.0),
        })
    }
}

pub(super) struct Run<'s, 'a> {
    pub session: &'s mut Session<'a>,
    pub parameters: Parameters,
    pub stopping: Stopping,
    /// A's typical curvature, and with that the preconditioner's diagonal.
    pub typical: f64,
    /// The best lower bound on |A| so far.
    pub largest: f64,
    /// Whether Lanczos' method has made that bound a close one.
    pub knows_spectrum: bool,
    last_product: Point,
    symmetry_checks: u32,
}

impl<'s, 'a> Run<'s, 'a> {
    pub async fn begin(session: &'s mut Session<'a>) -> Result<Self, Halt> {
        let mut run = Self {
            parameters: session.job.settings.paper,
            stopping: Stopping::new(session)?,
            typical: 1.0,
            largest: 0.0,
            knows_spectrum: false,
            last_product: session.problem.origin()?,
            symmetry_checks: 0,
            session,
        };
        run.check_diagonal().await?;
        Ok(run)
    }

    /// av = A v. Returns v'v, and v'A v raised to the least that rounding can tell from zero.
    pub async fn multiply(&mut self, v: &[f64], av: &mut [f64]) -> Result<(f64, f64), Halt> {
        self.session.multiply(v, av).await?;
        let (square, curvature) = (dot(v, v), dot(v, av));
        if square > 0.0 {
            self.largest = self.largest.max((dot(av, av) / square).sqrt());
            check_sign(curvature / square, self.largest, 0.0)?;
            self.check_symmetry(v, av)?;
        }
        let least = f64::EPSILON * self.largest.max(self.typical) * square;
        Ok((square, curvature.max(least)))
    }

    /// Adds `step.x` to the point, for one product. Returns its x'x.
    pub async fn move_by(&mut self, point: &mut Point, step: &mut Point) -> Result<f64, Halt> {
        if step.x.iter().all(|&entry| entry == 0.0) {
            return Ok(0.0);
        }
        let (square, _) = self.multiply(&step.x, &mut step.ax).await?;
        add_scaled(&mut point.x, 1.0, &step.x);
        add_scaled(&mut point.ax, 1.0, &step.ax);
        Ok(square)
    }

    fn check_symmetry(&mut self, v: &[f64], av: &[f64]) -> Result<(), Error> {
        if self.symmetry_checks == SYMMETRY_CHECKS {
            return Ok(());
        }
        self.symmetry_checks += 1;
        let Point { x: u, ax: au, .. } = &mut self.last_product;
        let scale = self.largest * dot(u, u).sqrt() * dot(v, v).sqrt();
        let difference = (dot(u, av) - dot(v, au)).abs();
        if difference > 0.0 {
            check_symmetry(difference / scale, String::new)?;
        }
        u.copy_from_slice(v);
        au.copy_from_slice(av);
        Ok(())
    }
}
