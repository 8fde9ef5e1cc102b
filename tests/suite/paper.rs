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
fn each_table_takes_about_the_papers_products_or_fewer() {
    let solve = Program::new("scripts/paper/solve.c")
        .source("scripts/paper/dense.c")
        .build();
    let mut tables = Command::new("python3");
    tables.arg("-B").arg(root().join("scripts/paper/tables.py"));
    let output = run(tables.arg(&solve.path).arg(&solve.directory));
    assert!(!output.stdout.contains("stalled"));
    // The most of our products over the paper's, about a tenth above what is measured.
    let limits = [1.15, 1.3, 1.0, 0.8, 0.53, 0.42, 1.17, 0.62];
    for (table, limit) in (1..).zip(limits) {
        let ratios = output.numbers(&format!("Table {table}'s"));
        assert!(ratios[1] <= limit, "Table {table}: {ratios:?}");
    }
}
