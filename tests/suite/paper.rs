//! The paper's methods.

crate::support::programs! {
    awkward: "tests/c/paper/awkward.c",
    endings: "tests/c/paper/endings.c",
    iterates: "tests/c/paper/iterates.c",
    planted: "tests/c/paper/planted.c",
    reference: "tests/c/paper/reference.c",
}
