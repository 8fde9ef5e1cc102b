//! The C, C++ and Fortran interfaces, as hosts of each kind use and misuse them.

use crate::support::{Executable, Program, run};

crate::support::programs! {
    pointers: "tests/interfaces/pointers.c",
    reentry: "tests/interfaces/reentry.c",
    threads: "tests/interfaces/threads.c",
    cpp_wrapper: "tests/interfaces/wrapper.cpp",
    cpp_newton: "tests/interfaces/wrapper_newton.cpp",
}

const TRAPS: &str = "-ffpe-trap=invalid,zero,overflow";
const WIDE_INTEGERS: &str = "-fdefault-integer-8";

/// Not under valgrind, which models neither traps nor flags.
#[test]
fn floating_point_state() {
    let program = Program::new("tests/interfaces/floating_point.c");
    program.flags(&["-frounding-math"]).build().run(&[]);
}

/// Not under valgrind, which needs memory of its own.
#[test]
fn exhausted_heap() {
    let program = Program::new("tests/interfaces/exhausted_heap.c").build();
    assert_eq!(program.run_with_memory_limit(200_000, &[]).stderr, "");
}

/// The flexibility's inverse is tridiagonal, so pressing all m nodes by 1 takes (m + 2) / 3.
#[test]
fn cpp_example() {
    let output = Program::new("c_examples/lambdas.cpp").build().run(&[]);
    output.assert_close("friction force:", &[14.0, 0.3 * 14.0], 1e-5);
    assert_eq!(output.number("slipping contacts:"), 40.0);
}

/// With the module compiled as a user compiles it: with the program's own flags.
fn with_module(name: &str, flags: &[&str]) -> Program {
    Program::new(&format!("tests/interfaces/{name}.f90"))
        .source("include/stickslip.f90")
        .source("tests/interfaces/springs.f90")
        .flags(&["-std=f2008", "-fcheck=recursion,pointer", TRAPS])
        .flags(flags)
}

fn fortran77(flags: &[&str]) -> Program {
    Program::new("tests/interfaces/fortran77.f")
        .source("tests/interfaces/fortran77_newton.f")
        .source("tests/interfaces/fortran77_support.f")
        .flags(&["-Wno-unused-parameter", TRAPS])
        .flags(flags)
}

/// Runs natively, where the traps work, and under valgrind. The library must print nothing.
fn run_both_ways(program: &Executable) -> String {
    program.run_under_valgrind(&[]);
    let output = program.run(&[]);
    assert_eq!(output.stderr, "");
    output.stdout
}

#[track_caller]
fn assert_does_not_build(program: &Program, complaint: &str) {
    let output = program.command().0.env("LC_ALL", "C").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(
        !output.status.success() && printed.contains(complaint),
        "{printed}"
    );
}

#[test]
fn module_calls() {
    assert_eq!(run_both_ways(&with_module("module_calls", &[]).build()), "");
}

#[test]
fn module_faults() {
    assert_eq!(
        run_both_ways(&with_module("module_faults", &[]).build()),
        ""
    );
}

#[test]
fn module_newton() {
    let program = with_module("module_newton", &[]).build();
    assert_eq!(run_both_ways(&program), "");
}

#[test]
fn module_works_with_wide_default_kinds() {
    let flags = [WIDE_INTEGERS, "-fdefault-real-8", "-O2"];
    for name in ["module_calls", "module_faults", "module_newton"] {
        with_module(name, &flags).build().run(&[]);
    }
}

#[test]
fn module_built_for_other_integers_is_refused() {
    let program = Program::new("tests/interfaces/module_calls.f90")
        .source("tests/interfaces/springs.f90")
        .flags(&[WIDE_INTEGERS]);
    assert_does_not_build(&program, "Type mismatch");
}

/// Every Fortran test is linked without one; unoptimised code is where gfortran keeps trampolines.
#[test]
fn module_needs_no_executable_stack() {
    let flags = ["-O0", "-Wtrampolines"];
    with_module("module_calls", &flags).build().run(&[]);
}

#[test]
fn module_in_openmp_threads_on_small_stacks() {
    let program = with_module("openmp", &["-fopenmp"]).build();
    let mut command = program.command(&["timeout", "300"]);
    run(command
        .env("OMP_STACKSIZE", "256K")
        .env("OMP_WAIT_POLICY", "passive"));
}

#[test]
fn fortran77_calls() {
    assert!(run_both_ways(&fortran77(&[]).build()).ends_with(" 32\n"));
}

#[test]
fn fortran77_works_with_wide_integers() {
    let flags = [WIDE_INTEGERS, "-fdefault-real-8", "-fdefault-double-8"];
    assert!(run_both_ways(&fortran77(&flags).build()).ends_with(" 64\n"));
}

#[test]
fn fortran77_does_not_build_where_it_would_misread() {
    for flag in ["-fdefault-real-8", "-freal-8-real-4"] {
        assert_does_not_build(&fortran77(&[flag]), "Division by zero");
    }
    let bare = Program::new("tests/interfaces/without_include.f");
    assert_does_not_build(&bare, "undefined reference to `stickslip_create_'");
}

#[test]
fn include_file_is_standard_free_form_too() {
    let program = Program::new("tests/interfaces/free_form.f90");
    program
        .flags(&["-std=f95", "-Wno-unused-parameter"])
        .build()
        .run(&[]);
}
