//! Proves, for no product, that no admissible forces meet the equalities.
//!
//! An interior point looks for the admissible x with the least |e - Q x|. If that is not zero,
//! what is left is a rigid-body motion on which the load does more work than any contact forces.

use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::dot;
use crate::method::interior_point::{Friction, InteriorPoint, Start, System};
use crate::method::newton_system::active_set::ActiveSet;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::low_rank::{LowRank, LowRankMatrix};
use crate::method::newton_system::sparse::{SparseSystem, Term};
use crate::method::rounding::IDLE_ROUNDING;
use crate::method::session::Session;
use crate::problem::constraints::Constraints;
use crate::problem::law::Law;
use crate::problem::laws::Laws;
use crate::problem::residual::Problem;
use crate::problem::{Block, blocks, blocks_mut, length};
use crate::storage::collected;
use faer::Mat;
use std::sync::Arc;

/// Forces this many times the load count as none that balance it.
const ABSURD_FORCE: f64 = 1e6;
/// The weight of |x|^2, which keeps the search for balancing forces bounded.
const BALANCE_WEIGHT: f64 = 1e-11;
/// The search for balancing forces ends when this share of the load is left.
const BALANCED: f64 = 1e-7;

pub(crate) fn check(session: &mut Session) -> Result<(), Error> {
    let (constraints, shape) = (session.problem.constraints.clone(), session.problem.shape);
    if constraints.is_empty() {
        return Ok(());
    }
    // The search is a contact problem itself, with A = Q'Q, b = Q'e and no equalities.
    let laws = Laws::new(shape.blocks(), |block| session.problem.laws[block]);
    let laws = session.comm().agree(laws)?;
    let b = session.context().new_vector()?;
    let mut problem = Problem::new(shape, laws, b, Constraints::default());
    for (block, pull) in blocks_mut(&mut problem.b).iter_mut().enumerate() {
        *pull = constraints.combined(&constraints.totals, block);
    }
    let motion = if constraints.are_few() {
        let mut scratch = session.context().new_point()?;
        let rows = constraints.dense_rows(shape.slots());
        let parts = rows.and_then(|rows| Ok((rows, ActiveSet::new(shape.blocks())?)));
        let (rows, mut active_set) = session.comm().agree(parts)?;
        let matrix = LowRankMatrix {
            theta: BALANCE_WEIGHT,
            columns: rows.iter().map(|row| row[..].into()).collect(),
            inverse: Mat::<f64>::identity(rows.len(), rows.len()) * BALANCE_WEIGHT,
        };
        let outputs = [&mut scratch.x[..], &mut scratch.ax[..]];
        let mut system = LowRank::new(&problem, matrix, (&[], 0.0), &mut active_set, outputs);
        search(&problem, &constraints, &mut system, session.comm())?
    } else {
        let terms = constraints.groups.iter().map(|group| Term {
            blocks: group.blocks.as_slice().into(),
            columns: Mat::from_fn(3 * group.blocks.len(), group.rows.len(), |i, j| {
                group.values[j][i]
            }),
            inverse: Mat::identity(group.rows.len(), group.rows.len()),
            is_late: true,
        });
        let base = BlockRows::diagonal(shape.blocks(), |_| BALANCE_WEIGHT)?;
        let matrix = (base, collected(terms, "the equalities")?);
        let mut system = SparseSystem::new(matrix, shape, Arc::default(), &mut None)?;
        search(&problem, &constraints, &mut system, session.comm())?
    };
    let cause = "friction cannot hold the load, or it pulls the body off";
    motion.map_or(Ok(()), |motion| Err(refusal(session, &motion, cause)))
}

/// `motion` has a multiplier for each row of Q.
pub(super) fn refusal(session: &Session, motion: &[f64], cause: &str) -> Error {
    let (job, rows) = (&session.job, session.problem.constraints.len());
    debug_assert_eq!(motion.len(), rows, "one multiplier for each equality");
    let equalities = job.equalities.as_deref();
    let with_modes = equalities.filter(|all| !all.mode_dofs.is_empty());
    let subject = with_modes.map(|all| {
        let amounts = session.problem.constraints.to_host(motion, all.e.len());
        let most =
            (0..amounts.len()).max_by(|&i, &j| amounts[i].abs().total_cmp(&amounts[j].abs()));
        let body = all.describe(most.unwrap_or(0), job.settings.base());
        format!("hold {body}")
    });
    let subject = subject.unwrap_or_else(|| "meet the equalities G x = e".into());
    Error::NoSolution(format!("no contact forces {subject}: {cause}"))
}

/// The motion that proves it, if there is one.
fn search(
    problem: &Problem,
    constraints: &Constraints,
    system: &mut impl System,
    comm: &mut Communicator,
) -> Result<Option<Vec<f64>>, Error> {
    debug_assert!(
        problem.constraints.is_empty(),
        "the search has the equalities in its A and b"
    );
    let totals = &constraints.totals;
    let floors = problem.laws.iter().map(|law| law.lower.max(0.0).powi(2));
    let load = (dot(totals, totals) + comm.sums([floors.sum()])?[0]).sqrt();
    if load == 0.0 {
        return Ok(None);
    }
    let mut guess = comm.agree(problem.origin())?;
    guess.x.copy_from_slice(&problem.b);
    system.multiply(&guess.x, &mut guess.ax, comm)?;
    let start = Start::new(Friction::Associated, 1.0);
    let mut interior = InteriorPoint::start(problem, system, (&guess, load), start, comm)?;
    let far = ABSURD_FORCE.powi(2) * load;
    loop {
        let left = constraints.residual(&interior.point.x, comm)?;
        let (onto_plane, size) = (constraints.solve_gram(&left)?, dot(&left, &left).sqrt());
        // A solution x has left'e = motion'x <= support + excess |x|.
        let mut sums = [0.0; 3];
        let forces = blocks(&interior.point.x);
        for (block, (law, x)) in problem.laws.iter().zip(forces).enumerate() {
            let [support, excess] = support(law, constraints.combined(&left, block), far);
            let change = constraints.combined(&onto_plane, block);
            let balanced = [0, 1, 2].map(|j| x[j] + change[j]);
            let is_outside = law.project(balanced) != balanced;
            sums[0] += support;
            sums[1] += excess;
            sums[2] += f64::from(is_outside);
        }
        let [support, excess, outside] = comm.sums(sums)?;
        let shortfall =
            dot(&left, totals) - support - IDLE_ROUNDING * (support.abs() + load * size);
        let flags = [
            outside == 0.0 || size <= BALANCED * load,
            shortfall > ABSURD_FORCE * load * excess.sqrt(),
        ];
        let [is_balanced, is_proved] = comm.maxima(flags.map(f64::from))?.map(|flag| flag > 0.0);
        if is_proved && !is_balanced {
            return Ok(Some(left));
        }
        if is_balanced || interior.advance(problem, system, comm)?.is_none() {
            return Ok(None);
        }
    }
}

/// The work of a block's admissible forces x on `motion` is at most the first number plus |x|
/// times the root of the second.
fn support(law: &Law, motion: Block, far: f64) -> [f64; 2] {
    let is_free = |j: usize| law.axes[j] == f64::INFINITY || law.axes[j] * law.cohesion > far;
    let bounded = |j: usize| match is_free(j) {
        true => 0.0,
        false => law.axes[j] * motion[j + 1],
    };
    let slip = length(bounded(0), bounded(1));
    let free = (0..2).filter(|&j| is_free(j));
    let free_slip: f64 = free.map(|j| motion[j + 1].powi(2)).sum();
    let friction = |normal: f64| match slip > 0.0 {
        true => law.slip_bound(normal) * slip,
        false => 0.0,
    };
    let pressing = (motion[0] + law.mu * slip).max(0.0);
    if law.lower < -far {
        return [friction(0.0), pressing.max(-motion[0]).powi(2) + free_slip];
    }
    let work = |normal: f64| motion[0] * normal + friction(normal);
    let most_work = work(law.lower).max(work(law.lower.max(0.0)));
    [most_work, pressing.powi(2) + free_slip]
}

#[cfg(test)]
mod tests;
