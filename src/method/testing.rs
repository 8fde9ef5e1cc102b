//! Problems with planted solutions, and sessions on a dense A, for the unit tests.

use super::hooks::Hooks;
use super::job::Job;
use super::newton_system::active_set::ActiveSet;
use super::newton_system::block_rows::BlockRows;
use super::newton_system::low_rank::{LowRank, LowRankMatrix};
use super::newton_system::sparse::SparseSystem;
use super::session::Session;
use super::settings::Settings;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::{columns, entries};
use crate::linear::testing::*;
use crate::matrix::Matrix;
use crate::operator::channel::Channel;
use crate::problem::Block;
use crate::problem::constraints::Constraints;
use crate::problem::contacts::Contacts;
use crate::problem::equalities::Equalities;
use crate::problem::law::{DISK, Law};
use crate::problem::laws::Laws;
use crate::problem::residual::{Point, Problem};
use crate::problem::scaling::Scaling;
use crate::problem::shape::{Layout, Shape};
use faer::Mat;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

const CONTACTS: usize = 12;
const SLOTS: usize = 3 * CONTACTS;
const THETA: f64 = 2.5;

pub(super) const TRESCA: Law = law(0.0, 0.7, 0.0, DISK);
pub(super) const COULOMB: Law = law(0.0, 0.0, 0.4, DISK);
pub(super) const ELLIPSE: Law = law(0.0, 0.0, 0.2, [1.0, 2.5]);

pub(super) const fn law(lower: f64, cohesion: f64, mu: f64, axes: [f64; 2]) -> Law {
    Law {
        lower,
        cohesion,
        mu,
        axes,
    }
}

/// Contacts that are open, stick and slide in turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub law: Law,
    pub dimension: usize,
    pub equalities: usize,
    /// The last so many contacts, a multiple of three, repeat the first. That makes A singular.
    pub twins: usize,
}

impl Case {
    pub fn new(law: Law) -> Self {
        Self {
            law,
            dimension: 3,
            equalities: 0,
            twins: 0,
        }
    }

    /// Each kind of law, in both dimensions.
    pub fn all(equalities: usize) -> impl Iterator<Item = Self> {
        let cohesive = law(0.3, 0.2, 0.3, DISK);
        let solid = [Law::FRICTIONLESS, TRESCA, COULOMB, ELLIPSE, cohesive].map(|law| (law, 3));
        let all = solid.into_iter().chain([(TRESCA, 2), (COULOMB, 2)]);
        all.map(move |(law, dimension)| Self {
            law,
            dimension,
            equalities,
            twins: 0,
        })
    }

    /// Gives twins the same rows, and zeros to the slots that no unknown fills.
    fn spread(&self, rows: &Mat<f64>) -> Mat<f64> {
        Mat::from_fn(SLOTS, rows.ncols(), |i, j| {
            f64::from(i % 3 < self.dimension) * rows[(i % (SLOTS - 3 * self.twins), j)]
        })
    }

    /// A force and a gradient that obey the law, from its definition.
    fn contact(&self, block: usize) -> [Block; 2] {
        let (law, index) = (self.law, block % (CONTACTS - self.twins));
        let size = 1.0 + 0.1 * index as f64;
        let (sin, cos) = match self.dimension {
            2 => (0.0, (-1.0_f64).powi(index as i32)),
            _ => (index as f64).sin_cos(),
        };
        let (normal, gap, share, slip) = match index % 3 {
            0 => (law.lower, size, 1.0, 0.5),
            1 => (law.lower + size, 0.0, 0.5, 0.0),
            _ => (law.lower + size, 0.0, 1.0, size),
        };
        let (radius, [first, second]) = (share * (law.cohesion + law.mu * normal), law.axes);
        [
            [normal, radius * first * cos, radius * second * sin],
            [gap, -slip * cos / first, -slip * sin / second],
        ]
    }

    /// With A = theta (I + Z C Z').
    pub fn low_rank(self) -> (Planted, LowRankModel) {
        let (random, twins) = (self.spread(&random_matrix(SLOTS, 4, 2)), 3 * self.twins);
        let z = Mat::from_fn(SLOTS, 4 + twins, |i, j| match j.checked_sub(4) {
            None => random[(i, j)] / 6.0,
            Some(k) => (f64::from(i == k) - f64::from(i == SLOTS - twins + k)) / 2.0_f64.sqrt(),
        });
        // Twins trade forces against next to no curvature.
        let gain = |j: usize| [8.0, 3.0, -0.3, 1.0].get(j).copied().unwrap_or(1e-9 - 1.0);
        let c = Mat::from_fn(z.ncols(), z.ncols(), |i, j| f64::from(i == j) * gain(j));
        let a = (identity(SLOTS) + outer(&z, &c)) * THETA;
        (
            self.plant(a),
            LowRankModel {
                z,
                inverse: invert(&c),
            },
        )
    }

    /// With an A that couples each contact to its neighbours.
    pub fn sparse(self) -> Planted {
        let band = Mat::from_fn(SLOTS, SLOTS, |i, j| match i.abs_diff(j) {
            0 => THETA,
            1 => 0.3,
            3 => -0.7,
            _ => 0.0,
        });
        self.plant(outer(&self.spread(&identity(SLOTS)), &band))
    }

    fn plant(self, a: Mat<f64>) -> Planted {
        let shape = Shape::new(CONTACTS, self.dimension, 0, Layout::Interleaved).unwrap();
        let [x, gradient] =
            [0, 1].map(|k| Mat::from_fn(SLOTS, 1, |i, _| self.contact(i / 3)[k][i % 3]));
        let g = transpose(&self.spread(&random_matrix(SLOTS, self.equalities, 3)));
        let motion = multiply(&transpose(&g), &random_matrix(self.equalities, 1, 4)) * 0.2;
        let comm = &mut Communicator::default();
        let constraints = if self.equalities == 0 {
            Constraints::default()
        } else {
            let host = Mat::from_fn(g.nrows(), shape.unknowns(), |i, j| g[(i, shape.slot(j))]);
            let scaling = Scaling::new(shape, None, None, comm).unwrap();
            let all = equalities(&host, &entries(&multiply(&g, &x)));
            Constraints::new(&all, (shape, &scaling), 0, comm).unwrap()
        };
        let b = entries(&(multiply(&a, &x) - gradient - &motion));
        let laws = Laws::new(CONTACTS, |_| self.law).unwrap();
        Planted {
            problem: Problem::new(shape, laws, b, constraints),
            case: self,
            a,
            x,
            motion,
        }
    }
}

pub(super) struct Planted {
    pub problem: Problem,
    pub a: Mat<f64>,
    pub x: Mat<f64>,
    /// Q' alpha.
    motion: Mat<f64>,
    case: Case,
}

impl Planted {
    pub fn sparse_system(&self) -> SparseSystem {
        let (shape, constraints) = (self.problem.shape, self.problem.constraints.clone());
        let size = shape.unknowns();
        let host = Mat::from_fn(size, size, |i, j| self.a[(shape.slot(i), shape.slot(j))]);
        let base = BlockRows::scaled(&listed(&host), shape, &[1.0; SLOTS], None).unwrap();
        SparseSystem::new((base, Vec::new()), shape, constraints, &mut None).unwrap()
    }

    /// Checks the forces and the rigid motion. Of twins, only the sum is determined.
    #[track_caller]
    pub fn assert_solved_by(&self, point: &Point, tolerance: f64) {
        let sums = transpose(&self.case.spread(&identity(SLOTS)));
        let forces = multiply(&sums, &(column(&point.x) - &self.x));
        let motion = Mat::from_fn(SLOTS, 1, |i, _| {
            self.problem.constraints.combined(&point.multipliers, i / 3)[i % 3]
        });
        let errors = [forces.norm_l2(), (motion - &self.motion).norm_l2()];
        let is_near = errors
            .iter()
            .all(|&error| error <= tolerance * self.x.norm_l2());
        assert!(is_near, "errors of {errors:?} in {:?}", self.case);
    }
}

pub(super) struct LowRankModel {
    z: Mat<f64>,
    inverse: Mat<f64>,
}

impl LowRankModel {
    pub fn with_system<T>(&self, problem: &Problem, run: impl FnOnce(&mut LowRank) -> T) -> T {
        let matrix = LowRankMatrix {
            theta: THETA,
            columns: columns(&self.z).into_iter().map(Into::into).collect(),
            inverse: self.inverse.clone(),
        };
        let rows = problem.constraints.dense_rows(SLOTS).unwrap();
        let mut active_set = ActiveSet::new(CONTACTS).unwrap();
        let [mut first, mut second] = [[0.0; SLOTS]; 2];
        let outputs = [&mut first[..], &mut second[..]];
        run(&mut LowRank::new(
            problem,
            matrix,
            (&rows, 1e-12),
            &mut active_set,
            outputs,
        ))
    }
}

fn listed(dense: &Mat<f64>) -> Matrix {
    let matrix = Matrix::listed(dense.nrows(), dense.ncols(), |put| {
        for i in 0..dense.nrows() {
            for j in (0..dense.ncols()).filter(|&j| dense[(i, j)] != 0.0) {
                put(i, j, dense[(i, j)]);
            }
        }
    });
    matrix.unwrap()
}

fn equalities(g: &Mat<f64>, e: &[f64]) -> Equalities {
    Equalities {
        g: listed(g),
        e: e.to_vec(),
        mode_dofs: Vec::new(),
        mode_errors: [0.0; 2],
    }
}

/// Opens a session and measures its start, then answers the products of `run` with `a`.
pub(super) fn with_session<T>(
    job: Job,
    a: &Mat<f64>,
    run: impl AsyncFnOnce(&mut Session) -> T,
) -> T {
    let (channel, mut hooks) = (Channel::default(), Hooks::default());
    let mut session = Session::open(Ok(job), channel.clone(), &mut hooks).unwrap();
    let mut running = Box::pin(async {
        assert!(session.measure_start().await.is_ok());
        run(&mut session).await
    });
    loop {
        if let Poll::Ready(result) = running
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            return result;
        }
        let exchange = &mut *channel.open();
        let product = entries(&multiply(a, &column(&exchange.v)));
        exchange.av.copy_from_slice(&product);
    }
}

pub(super) fn job(law: Law, b: &[f64]) -> Job {
    let shape = Shape::new(b.len() / 3, 3, 0, Layout::Interleaved).unwrap();
    let laws = vec![law; shape.contacts];
    Job::new(
        Arc::new(Contacts { shape, laws }),
        Settings::default(),
        b.to_vec(),
    )
}

/// Overlaps of 1, and the equalities G x = e.
pub(super) fn loaded(law: Law, g: &Mat<f64>, e: &[f64]) -> Job {
    let b = [1.0, 0.0, 0.0].repeat(g.ncols() / 3);
    Job {
        equalities: Some(Arc::new(equalities(g, e))),
        ..job(law, &b)
    }
}

/// The words of a proof that there is no solution. Any other error fails the test.
pub(super) fn words(error: Error) -> String {
    match error {
        Error::NoSolution(words) => words,
        other => panic!("{other}"),
    }
}
