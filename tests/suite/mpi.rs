//! Distributed solves under Open MPI, on this machine alone.

use crate::support::{Executable, Output, Program, run};
use std::process::Command;

const RANKS: [&str; 3] = ["1", "2", "4"];

/// Ranks talk by shared memory, and to their launcher by loopback. They may outnumber the cores.
const SETTINGS: [&str; 10] = [
    "OMPI_MCA_plm=isolated",
    "OMPI_MCA_oob_tcp_if_include=lo",
    "OMPI_MCA_if_base_retain_loopback=1",
    "OMPI_MCA_pml=ob1",
    "OMPI_MCA_btl=self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism=none",
    "OMPI_MCA_if_base_do_not_resolve=1",
    "OMPI_MCA_mpi_yield_when_idle=1",
    "OPENBLAS_NUM_THREADS=1",
    "OMP_NUM_THREADS=1",
];

/// Builds with the flags that `wrapper` (mpicc or mpifort) would add.
fn build(program: Program, wrapper: &str) -> Executable {
    let shown = ["--showme:compile", "--showme:link"]
        .map(|question| run(Command::new(wrapper).arg(question)).stdout)
        .join(" ");
    let flags: Vec<_> = shown.split_whitespace().collect();
    program.flags(&flags).build()
}

/// A hang ends as a failure, by the timeout.
fn launch(program: &Executable, ranks: &str, arguments: &[&str]) -> Output {
    let mut launcher = SETTINGS.to_vec();
    launcher.extend(["mpirun", "-n", ranks, "--timeout", "240"]);
    launcher.extend(["--oversubscribe", "--bind-to", "none"]);
    // Containers run their tests as root.
    launcher.push("--allow-run-as-root");
    // Launchers that start together race to make a shared session directory.
    let sessions = format!("TMPDIR={}", program.directory.display());
    launcher.insert(0, &sessions);
    run(program.command(&launcher).args(arguments))
}

fn passes_on_any_number_of_ranks(program: Program, wrapper: &str) {
    let program = build(program, wrapper);
    for ranks in RANKS {
        launch(&program, ranks, &[]);
    }
}

#[test]
fn solves() {
    let program = Program::new("tests/mpi/solves.c")
        .source("tests/mpi/model.c")
        .source("tests/mpi/share.c");
    passes_on_any_number_of_ranks(program, "mpicc");
}

#[test]
fn newton_loop() {
    let program = Program::new("tests/mpi/newton.c").source("tests/mpi/share.c");
    passes_on_any_number_of_ranks(program, "mpicc");
}

#[test]
fn failures() {
    let program = Program::new("tests/mpi/failures.c").source("tests/mpi/share.c");
    passes_on_any_number_of_ranks(program, "mpicc");
}

#[test]
fn fortran_glue() {
    let program = Program::new("tests/mpi/glue.f90").source("include/stickslip_mpi.f90");
    passes_on_any_number_of_ranks(program, "mpifort");
}

/// MPI itself keeps its 4-byte integers.
#[test]
fn fortran_glue_with_wide_integers() {
    let program = Program::new("tests/mpi/glue.f90")
        .source("include/stickslip.f90")
        .source("include/stickslip_mpi.f90")
        .flags(&["-fdefault-integer-8"]);
    launch(&build(program, "mpifort"), "2", &[]);
}

#[test]
fn fortran_77_glue() {
    let program = Program::new("tests/mpi/glue77.f")
        .source("include/stickslip_mpi77.f")
        .flags(&["-Wno-unused-parameter"]);
    passes_on_any_number_of_ranks(program, "mpifort");
}

#[test]
fn mumps_example() {
    let program = Program::new("c_examples/mpi/main.c")
        .source("c_examples/mpi/slab.c")
        .source("c_examples/mpi/factor.c")
        .flags(&["-ldmumps"]);
    let program = build(program, "mpicc");
    let runs = RANKS.map(|ranks| launch(&program, ranks, &["8", "0.4"]));
    // By Siconos 4.4, with K from scikit-fem 12.
    let sums = [1.2706140e8, 2.1406274e7, 1.1660988e7];
    for output in &runs {
        output.assert_close("sums of the forces", &sums, 1e-5);
        output.assert_close("far corner", &runs[0].numbers("far corner"), 1e-4);
        output.assert_close("products", &[runs[0].number("products")], 0.1);
    }

    // Three planes of nodes leave one of four ranks with no dofs and no contacts.
    let [alone, shared] = ["1", "4"].map(|ranks| launch(&program, ranks, &["1"]));
    let sums = alone.numbers("sums of the forces");
    shared.assert_close("sums of the forces", &sums, 1e-5);
}
