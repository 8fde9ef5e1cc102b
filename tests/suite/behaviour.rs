//! What the default method does, a program for each class of problem.

use std::io::Write;

use crate::support::{Program, entries, programs};

programs! {
    judge: "tests/c/judge.c",
    brick: "tests/c/brick.c",
    chord: "tests/c/chord.c",
    sphere: "tests/c/sphere.c",
    other_models: "tests/c/other_models.c",
    progress: "tests/c/progress.c",
    load_steps: "tests/c/load_steps.c",
    reverse: "tests/c/reverse.c",
    floating: "tests/c/floating.c",
    orthotropic: "tests/c/orthotropic.c",
    awkward_contacts: "tests/c/awkward_contacts.c",
    awkward_scales: "tests/c/awkward_scales.c",
    hidden_scales: "tests/c/hidden_scales.c",
    weak_supports: "tests/c/weak_supports.c",
    error_estimate: "tests/c/error_estimate.c",
    stiff_ratios: "tests/c/stiff_ratios.c",
    verdicts: "tests/c/verdicts.c",
    springs: "tests/c/springs.c",
    joint_laws: "tests/c/joint_laws.c",
    unsymmetric: "tests/c/unsymmetric.c",
    carry_over: "tests/c/carry_over.c",
    changing_contacts: "tests/c/changing_contacts.c",
    many_unknowns: "tests/c/many_unknowns.c",
    singular: "tests/c/singular.c",
    inexact: "tests/c/inexact.c",
    bad_values: "tests/c/bad_values.c",
    bad_operators: "tests/c/bad_operators.c",
    many_solves: "tests/c/many_solves.c",
    planted: "tests/c/planted.c",
    random_models: "tests/c/random_models.c",
    several_bodies: "tests/c/several_bodies.c",
    combinations: "tests/c/combinations.c",
    invariance: "tests/c/invariance.c",
    call_sequences: "tests/c/call_sequences.c",
    fortran_reference: "tests/fortran/reference.f90",
    fortran_awkward: "tests/fortran/awkward.f90",
}

#[test]
fn public_cases() {
    let mut folders = entries("../shared/cases");
    folders.retain(|path| path.is_dir());
    if folders.is_empty() {
        // Straight to the stream, since the test runner hides what a passing test prints.
        let note = b"The public cases are left out: ../shared/cases is not there.\n";
        return std::io::stderr().write_all(note).expect("stderr");
    }
    let folders: Vec<_> = folders.iter().filter_map(|path| path.to_str()).collect();
    let output = Program::new("tests/c/public_cases.c").build().run(&folders);
    assert_eq!(output.number("by matrix to 1e-8:"), 24.0);
    assert_eq!(output.number("by callbacks to 1e-6:"), 24.0);
}

#[test]
fn no_memory_limit_aborts_the_host() {
    let program = Program::new("tests/c/memory_limit.c").build();
    for way_in in ["callbacks", "matrix", "equality"] {
        let limits = (0..36).map(|step| (10_000.0 * 1.07_f64.powi(step)) as u64);
        let statuses: Vec<_> = limits
            .map(|limit| {
                program
                    .run_with_memory_limit(limit, &[way_in])
                    .number("status")
            })
            .collect();
        assert_eq!(
            statuses.first(),
            Some(&-6.0),
            "{way_in}: the limit must bind"
        );
        assert_eq!(statuses.last(), Some(&0.0), "{way_in}");
    }
}
