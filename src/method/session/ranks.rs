//! The ranks of a distributed solve must take the same path, or they would wait for each other for ever.

use crate::error::{Error, refuse};
use crate::linear::communicator::Communicator;
use crate::method::{job::Job, settings::METHODS};
use crate::random::{fingerprint, scramble};
use crate::storage::filled;

/// A rank without unknowns has no array to pass, and one may need springs where others do not.
pub(super) fn complete(job: &mut Job, comm: &mut Communicator) -> Result<(), Error> {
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
    check_match(job, comm)?;
    if comm.is_distributed() {
        job.salt = salt(job);
    }
    let zeros =
        (has_springs && job.springs.is_none()).then(|| filled(job.b.len(), 0.0, "the springs"));
    job.springs = comm.agree(zeros.transpose())?.or(job.springs.take());
    Ok(())
}

fn check_match(job: &Job, comm: &mut Communicator) -> Result<(), Error> {
    if !comm.is_distributed() {
        return Ok(());
    }
    let settings = &job.settings;
    let method = METHODS.iter().position(|&name| name == settings.method);
    let equalities = job.equalities.as_ref();
    let e = equalities.map_or(&[][..], |equalities| &equalities.e);
    let weighted_e = e.iter().zip(1..).map(|(e, place)| e * f64::from(place));
    let is_direct = settings.paper.coulomb_method == "direct";
    let shared = [
        ("\"method\"", method.unwrap_or(0) as f64),
        ("\"coulomb_method\"", f64::from(is_direct)),
        ("\"tolerance\"", settings.tolerance),
        ("\"symmetric\"", settings.symmetric as f64),
        ("\"max_products\"", settings.max_products as f64),
        ("\"warm_start\"", f64::from(job.start.is_some())),
        ("the dimension", job.contacts.shape.dimension as f64),
        ("the number of equalities", e.len() as f64),
        ("e", weighted_e.sum()),
        ("having a diagonal", f64::from(job.diagonal.is_some())),
    ];
    let signed = shared.iter().flat_map(|&(_, value)| [value, -value]);
    let mut extremes: Vec<f64> = signed.collect();
    comm.max(&mut extremes)?;
    for ((name, _), pair) in shared.iter().zip(extremes.chunks(2)) {
        if pair[0] != -pair[1] {
            refuse!("the ranks differ in {name}");
        }
    }
    Ok(())
}

/// The all-reduce gives a rank no number, so its data stand for one. With the same random numbers,
/// mirrored halves of a model would never be probed in opposite directions.
fn salt(job: &Job) -> u64 {
    let laws = job
        .contacts
        .laws
        .iter()
        .map(|law| fingerprint(&[law.lower, law.cohesion, law.mu]));
    let vectors = [Some(&job.b), job.start.as_ref(), job.diagonal.as_ref()]
        .into_iter()
        .flatten();
    laws.chain(vectors.map(|vector| fingerprint(vector)))
        .fold(0, |salt, part| scramble(salt ^ part))
}
