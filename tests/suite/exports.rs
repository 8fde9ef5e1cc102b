//! The header, the library's symbols, and the other languages' files all describe one interface.

use crate::support::{library_directory, root, run};
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).expect(path)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '-')
        .filter(|word| !word.is_empty())
}

/// A function or a callback's type in the header.
struct Declaration {
    name: String,
    comment: String,
    /// Each as its C type and its name.
    arguments: Vec<(String, String)>,
}

fn declarations() -> Vec<Declaration> {
    let parse = |block: &str| {
        let (comment, code) = block.split_once("*/")?;
        let (head, list) = code.split_once(");")?.0.rsplit_once('(')?;
        let arguments = list.split(',').filter_map(|argument| {
            let (kind, name) = argument.split_at(argument.rfind([' ', '*'])? + 1);
            Some((kind.trim().to_owned(), name.to_owned()))
        });
        Some(Declaration {
            name: words(head).last()?.into(),
            comment: comment.into(),
            arguments: arguments.collect(),
        })
    };
    read("include/stickslip.h")
        .split("/**")
        .skip(1)
        .filter_map(parse)
        .collect()
}

fn functions() -> impl Iterator<Item = Declaration> {
    declarations()
        .into_iter()
        .filter(|declared| !declared.name.ends_with("_fn"))
}

/// The lines that have `marker`, a constant's name, and its value.
fn constants(path: &str, marker: &str) -> BTreeMap<String, i32> {
    let parse = |line: &str| {
        let mut words = words(line.split_once(marker)?.1);
        Some((words.next()?.to_owned(), words.next()?.parse().ok()?))
    };
    read(path).lines().filter_map(parse).collect()
}

fn inspect_library(tool: &str, options: &[&str]) -> String {
    let library = library_directory().join("libstickslip.so");
    run(Command::new(tool).args(options).arg(library)).stdout
}

fn symbols() -> BTreeSet<String> {
    let listing = inspect_library("nm", &["-D", "--defined-only", "--format=posix"]);
    let names = listing.lines().filter_map(|line| words(line).next());
    names.map(String::from).collect()
}

/// A twin of each C function, and the calls that only Fortran 77 needs.
fn fortran77_calls() -> BTreeSet<String> {
    let twins = functions().map(|function| function.name.trim_end_matches(char::is_numeric).into());
    let extras = [
        "create_i4",
        "create_i8",
        "set_matvec",
        "begin_no_diagonal",
        "set_integer8",
        "remove",
    ];
    twins
        .filter(|name| name != "stickslip_create")
        .chain(extras.map(|name| format!("stickslip_{name}")))
        .collect()
}

#[test]
fn the_committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/stickslip.h"));
    assert!(
        read("include/stickslip.h") == generated,
        "include/stickslip.h is out of date: run `make header`"
    );
}

#[test]
fn the_header_gives_every_argument_a_direction() {
    for declared in declarations() {
        for (kind, name) in &declared.arguments {
            let has = |direction| {
                declared
                    .comment
                    .contains(&format!("@param[{direction}] {name} "))
            };
            let is_documented =
                has("in") || !kind.starts_with("const") && (has("out") || has("in,out"));
            assert!(is_documented, "{name} of {}", declared.name);
        }
    }
}

#[test]
fn the_library_exports_the_header_and_its_fortran77_twins() {
    let spellings = |call: String| [format!("{call}_"), format!("{call}__"), call.to_uppercase()];
    let mut expected: BTreeSet<_> = fortran77_calls().into_iter().flat_map(spellings).collect();
    expected.extend(functions().map(|function| function.name));
    let exported = symbols();
    let lacking: Vec<_> = expected.difference(&exported).collect();
    assert!(
        lacking.is_empty(),
        "src/ffi/fortran77 lacks {lacking:?}: define each call with `subroutine!` or `export!`"
    );
    let unknown: Vec<_> = exported.difference(&expected).collect();
    assert!(
        unknown.is_empty(),
        "no C function is the twin of {unknown:?}"
    );
}

#[test]
fn the_library_has_a_soname_and_needs_only_the_c_runtime() {
    let headers = inspect_library("readelf", &["-dlW"]);
    let lines = |tag| headers.lines().filter(move |line| line.contains(tag));
    let soname = concat!("[libstickslip.so.", env!("CARGO_PKG_VERSION_MAJOR"), "]");
    assert!(lines("(SONAME)").any(|line| line.ends_with(soname)));
    assert!(lines("GNU_STACK").any(|line| line.contains(" RW ")));
    let runtime = [
        "[libc.",
        "[libm.",
        "[libgcc_s.",
        "[libpthread.",
        "[libdl.",
        "[ld-linux",
    ];
    for line in lines("(NEEDED)") {
        assert!(runtime.iter().any(|name| line.contains(name)), "{line}");
    }
}

#[test]
fn fortran_has_the_headers_constants() {
    let header = constants("include/stickslip.h", "#define");
    assert_eq!(header["STICKSLIP_INTERNAL_ERROR"], -9);
    assert_eq!(
        constants("include/stickslip.f90", "parameter, public ::"),
        header
    );
    assert_eq!(constants("include/stickslip.inc", "PARAMETER ("), header);
}

#[test]
fn the_module_binds_every_function_with_its_types() {
    let module = read("include/stickslip.f90");
    for function in functions() {
        let name = &function.name;
        let local = format!(" c_{}(", &name["stickslip_".len()..]);
        let (_, interface) = module
            .split_once(&local)
            .unwrap_or_else(|| panic!("{name} is not bound"));
        let (list, body) = interface
            .split_once("    end ")
            .unwrap()
            .0
            .split_once(')')
            .unwrap();
        assert!(body.contains(&format!("name='{name}'")), "{name}");
        assert!(
            words(list).eq(function.arguments.iter().map(|argument| &argument.1)),
            "the arguments of {name}"
        );
        for (kind, argument) in &function.arguments {
            let declares = |line: &&str| {
                line.split_once("::")
                    .is_some_and(|(_, names)| words(names).any(|word| word == argument))
            };
            let declaration = body.lines().find(declares).unwrap().trim();
            let is = |start| declaration.starts_with(start);
            let fits = match kind.as_str() {
                "int32_t" => is("integer(c_int32_t), value"),
                "int64_t" => is("integer(c_int64_t), value"),
                "double" => is("real(c_double), value"),
                "double *" if is("real(c_double), intent") => true,
                "int64_t *" if is("integer(c_int64_t), intent") => true,
                "const char *" => is("character(kind=c_char)"),
                _ if kind.ends_with("_fn") => is("type(c_funptr), value"),
                _ if kind.ends_with("**") => is("type(c_ptr), intent(out)"),
                _ => kind.ends_with('*') && is("type(c_ptr), value"),
            };
            assert!(
                fits,
                "{argument} of {name} is `{kind}`, but `{declaration}`"
            );
        }
    }
}

/// Whatever is added to the interface must be wrapped, tried in each language, and documented.
#[test]
fn every_call_is_wrapped_tested_and_documented() {
    let mentions = |paths: &[&str], name: &str| {
        let is_in = |path: &&str| words(&read(path).to_lowercase()).any(|word| word == name);
        assert!(paths.iter().any(is_in), "{paths:?} lack {name}");
    };
    for Declaration { name, .. } in functions() {
        mentions(&["docs/c-interface.md"], &name);
        if !["stickslip_version", "stickslip_status_name"].contains(&name.as_str()) {
            mentions(&["include/stickslip.hpp"], &name);
        }
        let module_tests = [
            "tests/interfaces/module_calls.f90",
            "tests/interfaces/module_newton.f90",
            "tests/interfaces/springs.f90",
        ];
        mentions(&module_tests, name.trim_end_matches(char::is_numeric));
    }
    for call in fortran77_calls() {
        let name = call.trim_end_matches("_i4").trim_end_matches("_i8");
        mentions(&["docs/fortran.md"], name);
        mentions(
            &[
                "tests/interfaces/fortran77.f",
                "tests/interfaces/fortran77_newton.f",
                "tests/interfaces/fortran77_support.f",
            ],
            name,
        );
    }
}
