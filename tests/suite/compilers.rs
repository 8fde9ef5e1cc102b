//! Fortran compilers other than gfortran, and the names that they give to subroutines.

use crate::support::{Output, library_directory, root, run, scratch};
use std::fs;
use std::process::Command;

const GFORTRAN: &str = "gfortran -Wall -Werror";
const FLANG: &str = "flang-22 -Werror";

/// The program that makes every Fortran 77 call.
const CALLS: &str = r#"-I"$TOP"/include "$TOP"/tests/interfaces/fortran77*.f"#;

/// Runs a script in an empty directory. `$TOP` is the checkout.
#[track_caller]
fn shell(name: &str, script: &str) -> Output {
    let directory = scratch(&format!("compilers/{name}"));
    fs::remove_dir_all(&directory).expect("the last run's files");
    fs::create_dir(&directory).expect("a scratch directory");
    let library = fs::canonicalize(library_directory().join("libstickslip.so")).unwrap();
    run(Command::new("sh")
        .args(["-euc", script])
        .current_dir(directory)
        .env("TOP", root())
        .env("BUILT", library.parent().unwrap())
        .env("LIBRARY_PATH", library_directory())
        .env("LD_LIBRARY_PATH", library_directory()))
}

/// `build` must leave an `a.out` that has `symbol` and passes.
#[track_caller]
fn check_convention(name: &str, build: &str, symbol: &str) {
    let output = shell(
        name,
        &format!("{build}\nnm a.out | grep ' {symbol}$'\n./a.out"),
    );
    assert_eq!(output.number("integer bits"), 32.0);
}

#[test]
fn two_underscores() {
    for flag in ["-fsecond-underscore", "-ff2c"] {
        let build = format!("{GFORTRAN} {flag} {CALLS} -lstickslip");
        check_convention("two", &build, "stickslip_solve__");
    }
}

/// No compiler in Debian writes such names, so the object files are given them.
#[test]
fn upper_case() {
    let build = format!(
        r"{GFORTRAN} -c {CALLS}
          nm -uj *.o | sed -n 's/^\(stickslip_.*\)_$/& \U\1/p' | sort -u >renames
          for object in *.o; do objcopy --redefine-syms=renames $object; done
          gfortran *.o -lstickslip"
    );
    check_convention("upper", &build, "STICKSLIP_SOLVE");
}

/// The bare names are also the C functions', so each wrong pairing must fail to link.
#[test]
fn no_underscore() {
    let build = format!(
        r#""$TOP"/packaging/seal-archive.sh "$BUILT" libsealed.a
           bare="libsealed_no_underscore.a -lpthread -ldl -lm"
           {GFORTRAN} -fno-underscoring -c {CALLS}
           if gfortran *.o -lstickslip 2>refusal; then exit 1; fi
           grep stickslip_create_i4 refusal
           if cc -I"$TOP"/include "$TOP"/c_examples/minimal.c $bare -lstickslip 2>refusal; then exit 1; fi
           grep this_archive_is_only_for refusal
           gfortran *.o $bare"#
    );
    check_convention("bare", &build, "stickslip_solve");
}

#[test]
fn the_module_needs_no_convention() {
    for flag in ["-fno-underscoring", "-ff2c"] {
        let script = format!(
            r#"{GFORTRAN} {flag} "$TOP"/include/stickslip.f90 "$TOP"/fortran_examples/minimal.f90 -lstickslip
               ./a.out"#
        );
        let forces = shell("module", &script).numbers("forces:");
        assert_eq!(forces, [1.0, 0.3, 1.0, 0.1]);
    }
}

#[test]
fn flang_fortran77() {
    for (flag, bits) in [("", 32.0), ("-fdefault-integer-8", 64.0)] {
        let script = format!("{FLANG} {flag} {CALLS} -lstickslip; ./a.out");
        assert_eq!(shell("flang77", &script).number("integer bits"), bits);
    }
}

#[test]
fn flang_module() {
    let script = format!(
        r#"{FLANG} -c "$TOP"/include/stickslip.f90 "$TOP"/tests/interfaces/springs.f90
         for program in tests/interfaces/module_calls tests/interfaces/module_faults \
                 tests/interfaces/module_newton fortran_examples/minimal; do
             {FLANG} "$TOP"/$program.f90 stickslip.o springs.o -lstickslip
             ./a.out
         done"#
    );
    let forces = shell("flang", &script).numbers("forces:");
    assert_eq!(forces, [1.0, 0.3, 1.0, 0.1]);
}
