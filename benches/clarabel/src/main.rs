//! Solves the cone program in a file with Clarabel, and replaces it with the answer.
//!
//! The program is min x'Px/2 + q'x with b - Ax in m half-lines, then m cones of dimension 3. The
//! file holds arrays of native doubles, each after its length; `../driver/clarabel.c` writes it.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};

fn number(input: &mut impl Read) -> io::Result<f64> {
    let mut bytes = [0; 8];
    input.read_exact(&mut bytes)?;
    Ok(f64::from_ne_bytes(bytes))
}

fn array(input: &mut impl Read) -> io::Result<Vec<f64>> {
    (0..number(input)? as usize)
        .map(|_| number(input))
        .collect()
}

fn matrix(input: &mut impl Read, rows: usize, columns: usize) -> io::Result<CscMatrix> {
    let indices = |values: Vec<f64>| values.into_iter().map(|index| index as usize).collect();
    let (row, column) = (indices(array(input)?), indices(array(input)?));
    let value = array(input)?;
    Ok(CscMatrix::new_from_triplets(
        rows, columns, row, column, value,
    ))
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: clarabel-peer FILE")?;
    let input = &mut BufReader::new(File::open(&path)?);
    let [tolerance, threads, verbose] = array(input)?[..] else {
        return Err("the file must start with three settings".into());
    };
    let (q, b) = (array(input)?, array(input)?);
    let p = matrix(input, q.len(), q.len())?;
    let a = matrix(input, b.len(), q.len())?;
    let contacts = b.len() / 4;
    let mut cones = vec![SupportedConeT::NonnegativeConeT(contacts)];
    cones.resize(1 + contacts, SupportedConeT::SecondOrderConeT(3));

    // The program comes scaled, and solves as well without equilibration and refinement.
    let settings = DefaultSettings {
        direct_solve_method: "faer".into(),
        max_threads: threads as u32,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        equilibrate_enable: false,
        iterative_refinement_enable: false,
        verbose: verbose != 0.0,
        ..DefaultSettings::default()
    };
    let start = Instant::now();
    let mut solver = DefaultSolver::new(&p, &q, &a, &b, &cones, settings)?;
    solver.solve();
    let report = [
        start.elapsed().as_secs_f64(),
        f64::from(solver.solution.iterations),
    ];

    let answer = report.iter().chain(&solver.solution.z);
    let bytes: Vec<u8> = answer.flat_map(|value| value.to_ne_bytes()).collect();
    Ok(fs::write(path, bytes)?)
}
