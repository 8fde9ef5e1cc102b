//! Proves, for no product, that no admissible forces meet the equalities.
//!
//! An interior point looks for the admissible x with the least |e - Q x|. If that is not zero,
//! what is left is a rigid-body motion on which the load does more work than any contact forces.

use super::barrier::Friction;
use super::interior::InteriorPoint;
use super::low_rank::LowRank;
use super::zones::Zones;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::tall::{add_combination, overlaps};
use crate::linear::vector::{add_scaled, dot};
use crate::method::session::Session;
use crate::problem::law::{Law, length};
use crate::problem::residual::Problem;
use crate::problem::{Block, blocks};
use faer::Mat;
use std::mem::{replace, take};

/// Forces this many times the load count as none.
const ABSURD: f64 = 1e6;

/// The weight of |x|^2, which keeps the search bounded.
const WEIGHT: f64 = 1e-11;

const MAX_STEPS: usize = 40;

pub(super) fn check(session: &mut Session) -> Result<(), Error> {
    if session.problem.rows.is_empty() {
        return Ok(());
    }
    // The search is a contact problem itself, with A = Q'Q, b = Q'e and no equalities.
    let mut pull = session.new_vector()?;
    let (rows, totals) = (
        take(&mut session.problem.rows),
        take(&mut session.problem.totals),
    );
    let columns: Vec<&[f64]> = rows.iter().map(Vec::as_slice).collect();
    add_combination(&columns, &totals, &mut pull);
    let b = replace(&mut session.problem.b, pull);
    let (problem, comm) = session.problem_and_comm();
    let is_unbalanced = search(problem, columns, &totals, comm);
    (
        session.problem.b,
        session.problem.rows,
        session.problem.totals,
    ) = (b, rows, totals);
    match is_unbalanced? {
        true => Err(Error::NoSolution(
            "no admissible contact forces meet the equalities G x = e: friction cannot hold the \
             load, or it pulls the body off"
                .into(),
        )),
        false => Ok(()),
    }
}

fn search(
    problem: &Problem,
    rows: Vec<&[f64]>,
    totals: &[f64],
    comm: &mut Communicator,
) -> Result<bool, Error> {
    let floors: f64 = problem
        .laws
        .iter()
        .map(|law| law.lower.max(0.0).powi(2))
        .sum();
    let [floors, slots] = comm.sums([floors, problem.b.len() as f64])?;
    let load = (dot(totals, totals) + floors).sqrt();
    if load == 0.0 {
        return Ok(false);
    }
    let vectors = || {
        Ok((
            Zones::new(problem.laws.len())?,
            problem.origin()?,
            problem.origin()?,
        ))
    };
    let (mut zones, mut scratch, mut guess) = comm.agree(vectors())?;
    let base = Mat::from_fn(
        rows.len(),
        rows.len(),
        |i, j| if i == j { WEIGHT } else { 0.0 },
    );
    let outputs = [&mut scratch.x[..], &mut scratch.ax[..]];
    let mut system = LowRank::from_parts(problem, rows, (WEIGHT, base), &mut zones, outputs);
    guess.x.copy_from_slice(&problem.b);
    guess.ax.copy_from_slice(&problem.b);
    let mut interior = InteriorPoint::new(problem, comm)?;
    interior.start(
        problem,
        &mut system,
        (&guess, load / slots.sqrt()),
        Friction::Associated,
        comm,
    )?;
    for _ in 0..MAX_STEPS {
        let mut carried = overlaps(&system.columns, &interior.point.x);
        comm.sum(&mut carried)?;
        let mut left = totals.to_vec();
        add_scaled(&mut left, -1.0, &carried);
        let (motion, size) = (&mut guess.x, dot(&left, &left).sqrt());
        motion.fill(0.0);
        add_combination(&system.columns, &left, motion);
        // A solution x has left'e = motion'x <= support + excess |x|.
        let mut sums = [0.0; 3];
        for ((law, motion), x) in problem
            .laws
            .iter()
            .zip(blocks(motion))
            .zip(blocks(&interior.point.x))
        {
            let [support, excess] = support(law, *motion, ABSURD * ABSURD * load);
            let balanced = [0, 1, 2].map(|j| x[j] + motion[j]);
            let is_outside = law.project(balanced) != balanced;
            sums = [
                sums[0] + support,
                sums[1] + excess,
                sums[2] + f64::from(is_outside),
            ];
        }
        let [support, excess, outside] = comm.sums(sums)?;
        let shortfall = dot(&left, totals) - support - 1e-12 * (support.abs() + load * size);
        let flags = [
            outside == 0.0 || size <= 1e-7 * load,
            shortfall > ABSURD * load * excess.sqrt(),
        ];
        let [is_balanced, is_proved] = comm.maxima(flags.map(f64::from))?.map(|flag| flag > 0.0);
        if is_balanced || is_proved {
            return Ok(!is_balanced);
        }
        if interior.step(problem, &mut system, comm)? == 0.0 {
            break;
        }
    }
    Ok(false)
}

/// The work of a block's admissible forces x on `motion` is at most the first number plus |x|
/// times the root of the second.
fn support(law: &Law, motion: Block, far: f64) -> [f64; 2] {
    let is_free = |j: usize| law.axes[j] == f64::INFINITY || law.axes[j] * law.cohesion > far;
    let [first, second] = [0, 1].map(|j| {
        if is_free(j) {
            0.0
        } else {
            law.axes[j] * motion[j + 1]
        }
    });
    let slip = length(first, second);
    let free_slip: f64 = (0..2)
        .filter(|&j| is_free(j))
        .map(|j| motion[j + 1].powi(2))
        .sum();
    let friction = |normal: f64| {
        if slip > 0.0 {
            law.slip_bound(normal) * slip
        } else {
            0.0
        }
    };
    let pressing = (motion[0] + law.mu * slip).max(0.0);
    if law.lower < -far {
        return [friction(0.0), pressing.max(-motion[0]).powi(2) + free_slip];
    }
    let work = |normal: f64| motion[0] * normal + friction(normal);
    [
        work(law.lower).max(work(law.lower.max(0.0))),
        pressing.powi(2) + free_slip,
    ]
}
