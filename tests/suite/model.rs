//! Sparse input, the way in from a model, and the operator's check.

crate::support::programs! {
    matrix_input: "tests/c/matrix_input.c",
    brick: "tests/c/model.c",
    floating: "tests/c/model_floating.c",
    found_modes: "tests/c/found_modes.c",
    assemblies: "tests/c/assemblies.c",
    press_fit: "tests/c/press_fit.c",
    ranks: "tests/c/model_ranks.c",
    factorization: "tests/c/factorization.c",
    operator_check: "tests/c/operator_check.c",
    last_check: "tests/c/last_check.c",
    hard_springs: "tests/c/hard_springs.c",
    endings: "tests/c/endings.c",
    points: "tests/c/points.c",
}

/// Not under valgrind, which the limit would strike first.
#[test]
fn factorization_short_of_memory() {
    let program = crate::support::Program::new("tests/c/factorization_memory.c");
    program.build().run(&[]);
}
