//! The paper's statements about the iterates and the preconditioners, checked at every iteration.

use super::Path;
use super::newton::Newton;
use crate::method::halt::Halt;
use crate::method::hooks::Hooks;
use crate::method::job::Job;
use crate::method::paper::run::Run;
use crate::method::session::Session;
use crate::method::settings::Settings;
use crate::operator::channel::Channel;
use crate::problem::contacts::Contacts;
use crate::problem::law::DISK;
use crate::problem::residual::{Point, Problem};
use crate::problem::shape::{Layout, Shape};
use crate::random::Random;
use faer::{Mat, Side};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

const CONTACTS: usize = 7;
const N: usize = 3 * CONTACTS + 3;
const METHODS: [&str; 2] = ["pf-normal", "pf-augmented"];

/// Its diagonal varies, but a contact's tangents share an entry, so that D is exactly diag(A).
fn matrix(seed: u64) -> Mat<f64> {
    let mut random = Random::new(seed);
    let root = Mat::from_fn(N, N + 2, |_, _| random.probe_entry());
    let a = &root * root.transpose();
    let weight =
        |i: usize| ((1 + i / 3 + usize::from(i.is_multiple_of(3))) as f64 / a[(i, i)]).sqrt();
    Mat::from_fn(N, N, |i, j| weight(i) * a[(i, j)] * weight(j))
}

fn job(a: &Mat<f64>, settings: Settings) -> Job {
    let shape = Shape::new(CONTACTS, 3, 3, Layout::Interleaved).unwrap();
    let mut contacts = Contacts::frictionless(shape).unwrap();
    contacts.set_friction(|contact| (0.1 + 0.2 * contact as f64, 0.0, DISK));
    let mut random = Random::new(99);
    let b = (0..N).map(|_| random.probe_entry()).collect();
    Job {
        diagonal: Some((0..N).map(|i| a[(i, i)]).collect()),
        ..Job::new(Arc::new(contacts), settings, b)
    }
}

struct Step<'a> {
    path: &'a Path,
    problem: &'a Problem,
    point: &'a Point,
    last_theta: f64,
    sigma: f64,
    alpha: f64,
}

/// Follows one path to a residual of 1e-5, and shows every step.
fn follow(a: &Mat<f64>, settings: Settings, mut look: impl FnMut(Step)) {
    let (channel, mut hooks) = (Channel::default(), Hooks::default());
    let mut session = Session::open(Ok(job(a, settings)), channel.clone(), &mut hooks).unwrap();
    let mut solving = Box::pin(async {
        session.measure_start().await?;
        let mut point = session.problem.origin()?;
        let mut run = Run::begin(&mut session).await?;
        let mut path = Path::start(&mut run, &point, 1.0).await?;
        while run.estimate(&point) > 1e-5 {
            let last_theta = path.iterate.theta();
            let (sigma, alpha) = path.step(&mut run, &mut point).await?;
            assert!(alpha > 0.0);
            path.iterate.linearize(&point);
            look(Step {
                path: &path,
                problem: &run.session.problem,
                point: &point,
                last_theta,
                sigma,
                alpha,
            });
        }
        Ok::<(), Halt>(())
    });
    loop {
        if let Poll::Ready(ending) = solving
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            return assert!(ending.is_ok());
        }
        let exchange = &mut *channel.open();
        for (i, entry) in exchange.av.iter_mut().enumerate() {
            *entry = (0..N).map(|j| a[(i, j)] * exchange.v[j]).sum();
        }
    }
}

fn with_exact_solves(method: &'static str) -> Settings {
    let mut settings = Settings {
        method,
        ..Settings::default()
    };
    settings.paper.pf.inner_precision = "fixed";
    settings.paper.epsilon = 1e-12;
    settings
}

/// The norms in (8), from the Lagrangian itself.
fn norms_of_the_neighbourhood(step: &Step) -> [f64; 2] {
    let (iterate, x) = (&step.path.iterate, &step.point.x);
    let mut gradient: Vec<f64> = (0..N)
        .map(|i| (step.point.ax[i] - step.problem.b[i]) / iterate.motion)
        .collect();
    let mut primal = 0.0_f64;
    for c in &iterate.constraints {
        let (i, weight) = (c.slot, c.nu * iterate.force / c.unit);
        let value = if c.is_disk {
            gradient[i] += 2.0 * weight * x[i];
            gradient[i + 1] += 2.0 * weight * x[i + 1];
            x[i].powi(2) + x[i + 1].powi(2) - c.limit.powi(2)
        } else {
            gradient[i] -= weight;
            c.limit - x[i]
        };
        primal = primal.hypot(value / c.unit + c.z);
    }
    [gradient.into_iter().fold(0.0, f64::hypot), primal]
}

#[test]
fn every_iterate_lies_in_the_neighbourhood_and_satisfies_armijo() {
    for (method, seed) in METHODS
        .into_iter()
        .flat_map(|method| (0..5).map(move |seed| (method, seed)))
    {
        // The paper's wide neighbourhood, and one so narrow that each condition cuts steps.
        let mut narrow = with_exact_solves(method);
        let pf = &mut narrow.paper.pf;
        (pf.beta_0, pf.gamma, pf.omega, pf.sigma_min) = (1.0, 0.3, 0.9, 0.1);
        for settings in [
            Settings {
                method,
                ..Settings::default()
            },
            narrow,
        ] {
            let pf = settings.paper.pf;
            follow(&matrix(seed), settings, |step| {
                let constraints = &step.path.iterate.constraints;
                let theta =
                    constraints.iter().map(|c| c.nu * c.z).sum::<f64>() / (2 * CONTACTS) as f64;
                assert!(
                    constraints
                        .iter()
                        .all(|c| c.nu > 0.0 && c.nu * c.z >= pf.gamma * theta)
                );
                assert!(
                    theta <= (1.0 - step.alpha * pf.omega * (1.0 - step.sigma)) * step.last_theta
                );
                for norm in norms_of_the_neighbourhood(&step) {
                    assert!(norm <= step.path.beta * theta + 1e-13);
                }
            });
        }
    }
}

#[test]
fn with_exact_solves_both_inner_solvers_take_the_same_steps() {
    for seed in 0..5 {
        let [normal, augmented] = METHODS.map(|method| {
            let mut history = Vec::new();
            follow(&matrix(seed), with_exact_solves(method), |step| {
                history.extend([step.sigma, step.alpha]);
                history.extend(&step.point.x);
                history.extend(
                    step.path
                        .iterate
                        .constraints
                        .iter()
                        .flat_map(|c| [c.nu, c.z]),
                );
            });
            history
        });
        assert_eq!(normal.len(), augmented.len());
        for (first, second) in normal.iter().zip(augmented) {
            assert!(
                (first - second).abs() <= 1e-6 * (1.0 + first.abs()),
                "{first} and {second}"
            );
        }
    }
}

/// The eigenvalues of P^-1 J in rising order, from the very operations that CG uses.
fn preconditioned_eigenvalues(a: &Mat<f64>, step: &Step, size: usize) -> Vec<f64> {
    let iterate = &step.path.iterate;
    let diagonal = iterate.force / iterate.motion;
    let newton = Newton {
        iterate,
        target: 0.0,
        diagonal,
    };
    let mut product = Mat::zeros(size, size);
    for j in 0..size {
        let unit: Vec<f64> = (0..size).map(|i| f64::from(i == j)).collect();
        let scaled = |i| diagonal * a[(i, j)] / f64::sqrt(a[(i, i)] * a[(j, j)]);
        let mut image: Vec<f64> = (0..size)
            .map(|i| if i.max(j) < N { scaled(i) } else { 0.0 })
            .collect();
        newton.complete_product(&unit, &mut image);
        newton.precondition(&image, product.col_as_slice_mut(j));
    }
    let eigenvalues = product.eigenvalues().unwrap();
    assert!(eigenvalues.iter().all(|value| value.im.abs() < 1e-4));
    let mut real: Vec<f64> = eigenvalues.iter().map(|value| value.re).collect();
    real.sort_by(f64::total_cmp);
    real
}

#[test]
fn the_eigenvalues_obey_theorems_5_1_and_5_3_and_corollary_5_4() {
    for (method, seed) in METHODS.into_iter().zip(0..) {
        let a = matrix(seed);
        let of_a = a.self_adjoint_eigenvalues(Side::Lower).unwrap();
        let (a_min, a_max, d_min, d_max) = (of_a[0], of_a[N - 1], a[(1, 1)], a[(N - 3, N - 3)]);
        follow(
            &a,
            Settings {
                method,
                ..Settings::default()
            },
            |step| {
                let normal = preconditioned_eigenvalues(&a, &step, N);
                let augmented = preconditioned_eigenvalues(&a, &step, N + 2 * CONTACTS);
                let mut expected = [&normal[..], &[1.0; 2 * CONTACTS]].concat();
                expected.sort_by(f64::total_cmp);
                assert!(
                    augmented
                        .iter()
                        .zip(expected)
                        .all(|(found, expected)| (found - expected).abs() < 1e-4)
                );
                assert!(a_min / d_max <= normal[0] && normal[N - 1] <= a_max / d_min);
                for values in [normal, augmented] {
                    assert!(values[0] > 0.0);
                    assert!(values[values.len() - 1] / values[0] <= a_max / a_min * d_max / d_min);
                }
            },
        );
    }
}
