//! Builds C, C++ and Fortran programs against the shared library, and runs them.
//!
//! `c/` holds what the C tests share: checks, an independent residual and the reference problems.

// Each test binary that includes this module uses only a part of it.
#![allow(dead_code, unused_imports, unused_macros)]

mod program;
mod run;
mod toolchain;

use std::path::{Path, PathBuf};

pub use program::{Executable, Program};
pub use run::{Output, run};
pub use toolchain::library_directory;

/// The top of the checkout. Sources are named relative to it.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A directory under `target/` for what tests make.
pub fn scratch(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&directory).expect("a scratch directory");
    directory
}

/// The entries of a directory in the checkout, sorted.
pub fn entries(directory: &str) -> Vec<PathBuf> {
    let listing = std::fs::read_dir(root().join(directory))
        .into_iter()
        .flatten();
    let mut paths: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// For each `name: "source"`, the tests `name::native` and `name::valgrind`. The second passes
/// `--small` to the program.
macro_rules! programs {
    ($($name:ident: $source:literal,)*) => {$(
        mod $name {
            use crate::support::Program;

            #[test]
            fn native() {
                Program::new($source).build().run(&[]);
            }

            #[test]
            fn valgrind() {
                Program::new($source).build().run_under_valgrind(&["--small"]);
            }
        }
    )*};
}
pub(crate) use programs;
