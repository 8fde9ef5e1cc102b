//! The paper's methods.

use crate::support::{Program, root, run};
use std::process::Command;

crate::support::programs! {
    awkward: "tests/c/paper/awkward.c",
    endings: "tests/c/paper/endings.c",
    fortran: "tests/fortran/paper.f90",
    iterates: "tests/c/paper/iterates.c",
    planted: "tests/c/paper/planted.c",
    reference: "tests/c/paper/reference.c",
}

/// The small sizes of `make paper`. The test's own residual judges every solve that ends OK.
#[test]
fn the_chord_takes_the_papers_products_within_half() {
    let solve = Program::new("scripts/paper/solve.c")
        .source("scripts/paper/dense.c")
        .build();
    let mut tables = Command::new("python3");
    tables.arg("-B").arg(root().join("scripts/paper/tables.py"));
    let output = run(tables.arg(&solve.path).arg(&solve.directory));
    assert!(!output.stdout.contains("stalled"));
    for table in 1..=2 {
        let ratios = output.numbers(&format!("Table {table}'s"));
        assert!(ratios[1] <= 1.5, "Table {table}: {ratios:?}");
    }
    assert!(output.number("Table 8's") > 0.0);
}
