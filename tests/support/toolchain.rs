//! The compilers, the shared library, and the support code that every program links to.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use super::{entries, root, run, scratch};

const C_SUPPORT: [&str; 2] = ["c_examples/fem", "tests/support/c"];
const WARNINGS: [&str; 3] = ["-Wall", "-Wextra", "-Werror"];

/// The finite element code is most of the tests' time. Valgrind knows nothing wider than AVX2.
fn optimization() -> &'static [&'static str] {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        return &["-O3", "-mavx2", "-mfma", "-ffp-contract=fast"];
    }
    &["-O3"]
}

pub fn c_compiler(cpp: bool) -> Command {
    let target = format!("{}-unknown-linux-gnu", env::consts::ARCH);
    let mut command = cc::Build::new()
        .cargo_metadata(false)
        .host(&target)
        .target(&target)
        .opt_level(1)
        .debug(true)
        .cpp(cpp)
        .std(if cpp { "c++11" } else { "c99" })
        .include("include")
        .includes(C_SUPPORT)
        .get_compiler()
        .to_command();
    command.current_dir(root()).args(WARNINGS).arg("-pedantic");
    command
}

/// Writes module files to `modules`.
pub fn fortran_compiler(modules: &Path) -> Command {
    let mut command = Command::new(env::var("FC").unwrap_or("gfortran".into()));
    command.current_dir(root()).args(WARNINGS);
    command.args([
        "-O1",
        "-g",
        "-fimplicit-none",
        "-fcheck=bounds",
        "-Iinclude",
    ]);
    command.arg("-Wl,-z,noexecstack").arg("-J").arg(modules);
    // A program that compiles a module of the support archive again must find its own first.
    command.arg("-I").arg(modules);
    command
}

/// Holds the library that cargo built with these tests, under its link name and its SONAME.
pub fn library_directory() -> &'static Path {
    static DIRECTORY: OnceLock<PathBuf> = OnceLock::new();
    DIRECTORY.get_or_init(|| {
        let test_binary = env::current_exe().expect("the test's own path");
        let library = test_binary.with_file_name("libstickslip.so");
        let headers = Command::new("objdump").arg("-p").arg(&library).output();
        let headers = String::from_utf8(headers.expect("objdump").stdout).expect("text");
        let soname = headers
            .lines()
            .find_map(|line| line.trim().strip_prefix("SONAME"));
        let directory = scratch(&format!("lib-{}", fingerprint(&library)));
        for name in ["libstickslip.so", soname.expect("a SONAME").trim()] {
            let link = directory.join(name);
            let made = std::os::unix::fs::symlink(&library, &link);
            assert!(made.is_ok() || link.exists(), "cannot make {link:?}");
        }
        directory
    })
}

pub fn fingerprint(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// A directory that `make` fills once for each state of the inputs. It appears by a rename, so that
/// test processes can race for it.
fn cached(name: &str, inputs: &[PathBuf], make: impl FnOnce(&Path)) -> PathBuf {
    let contents: Vec<_> = inputs.iter().map(|path| fs::read(path).ok()).collect();
    let key = fingerprint(&(contents, optimization(), include_str!("toolchain.rs")));
    let directory = scratch("support").join(format!("{name}-{key}"));
    if !directory.exists() {
        let draft = scratch(&format!("support/{name}-draft-{}", std::process::id()));
        make(&draft);
        if fs::rename(&draft, &directory).is_err() {
            fs::remove_dir_all(&draft).expect("a draft that lost the race");
        }
    }
    directory
}

/// Compiles each source into `directory`, and archives the objects as `libsupport.a`.
fn archive<'a>(
    directory: &Path,
    sources: impl Iterator<Item = &'a PathBuf>,
    compiler: impl Fn() -> Command,
) {
    let mut archiver = Command::new("ar");
    archiver.arg("rcs").arg(directory.join("libsupport.a"));
    for (index, source) in sources.enumerate() {
        let object = directory.join(format!("{index}.o"));
        let source = source
            .strip_prefix(root())
            .expect("a source in the checkout");
        run(compiler()
            .args(optimization())
            .arg("-c")
            .arg(source)
            .arg("-o")
            .arg(&object));
        archiver.arg(object);
    }
    run(&mut archiver);
}

/// The directory of the C support archive.
pub fn c_support() -> &'static Path {
    static DIRECTORY: OnceLock<PathBuf> = OnceLock::new();
    DIRECTORY.get_or_init(|| {
        let mut inputs = C_SUPPORT.map(entries).concat();
        inputs.push(root().join("include/stickslip.h"));
        let sources = inputs
            .iter()
            .filter(|path| path.extension() == Some("c".as_ref()));
        cached("c", &inputs, |draft| {
            archive(draft, sources, || c_compiler(false))
        })
    })
}

/// Each module comes after those that it uses.
const FORTRAN_SUPPORT: &[&str] = &[
    "include/stickslip.f90",
    "fortran_examples/fem/skyline.f90",
    "fortran_examples/fem/mesh.f90",
    "fortran_examples/fem/body.f90",
    "fortran_examples/fem/host.f90",
    "tests/support/fortran/reference.f90",
];

/// The directory of the Fortran support archive and its module files.
pub fn fortran_support() -> &'static Path {
    static DIRECTORY: OnceLock<PathBuf> = OnceLock::new();
    DIRECTORY.get_or_init(|| {
        let sources: Vec<_> = FORTRAN_SUPPORT
            .iter()
            .map(|name| root().join(name))
            .collect();
        let inputs = [sources.clone(), entries("include")].concat();
        cached("fortran", &inputs, |draft| {
            archive(draft, sources.iter(), || fortran_compiler(draft));
        })
    })
}
