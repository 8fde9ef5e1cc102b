//! What the default method does, a program for each class of problem.

crate::support::programs! {
    judge: "tests/c/judge.c",
}
