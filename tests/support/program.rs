//! One program, from its sources to its runs.

use std::path::PathBuf;
use std::process::Command;

use super::toolchain::{c_compiler, c_support, fingerprint, fortran_compiler, fortran_support};
use super::{Output, library_directory, run, scratch};

/// A program to build. The extension of its first source gives the language.
#[derive(Hash)]
pub struct Program {
    sources: Vec<String>,
    flags: Vec<String>,
}

impl Program {
    pub fn new(main_source: &str) -> Self {
        let sources = vec![main_source.into()];
        Self {
            sources,
            flags: Vec::new(),
        }
    }

    /// Adds a source, compiled before the main one and after those added earlier.
    pub fn source(mut self, source: &str) -> Self {
        self.sources.insert(self.sources.len() - 1, source.into());
        self
    }

    /// Adds compiler or linker flags, after the defaults and the sources.
    pub fn flags(mut self, flags: &[&str]) -> Self {
        self.flags.extend(flags.iter().map(|&flag| flag.into()));
        self
    }

    /// The command that builds it, for a test that expects a failure, and what it would make.
    pub fn command(&self) -> (Command, Executable) {
        // A directory for each test, since several may build the same program at once.
        let test = std::thread::current()
            .name()
            .unwrap_or("main")
            .replace("::", "-");
        let directory = scratch(&format!("programs/{test}-{}", fingerprint(self)));
        let path = directory.join("program");
        let language = self.sources.last().and_then(|main| main.rsplit('.').next());
        let mut command = match language {
            Some("c") => c_compiler(false),
            Some("cpp") => c_compiler(true),
            _ => fortran_compiler(&directory),
        };
        command.args(&self.sources).arg("-o").arg(&path);
        if matches!(language, Some("f90" | "F90")) {
            command.arg("-std=f2018").arg("-I").arg(fortran_support());
            command.arg(fortran_support().join("libsupport.a"));
        }
        command
            .args(&self.flags)
            .arg(c_support().join("libsupport.a"));
        let library = library_directory().display();
        // An RPATH, unlike a RUNPATH, comes before the LD_LIBRARY_PATH that cargo sets.
        command.arg(format!("-Wl,--disable-new-dtags,-rpath,{library}"));
        command.arg(format!("-L{library}"));
        command.args(["-Wl,--as-needed", "-lstickslip", "-lfftw3", "-lm"]);
        (command, Executable { path, directory })
    }

    /// Builds it with warnings as errors.
    #[track_caller]
    pub fn build(&self) -> Executable {
        let (mut command, executable) = self.command();
        run(&mut command);
        executable
    }
}

/// A built program. It runs in its own directory, and each run must succeed.
pub struct Executable {
    pub path: PathBuf,
    pub directory: PathBuf,
}

impl Executable {
    /// The command that runs it through `launcher`, which may be empty.
    pub fn command(&self, launcher: &[&str]) -> Command {
        let mut command = Command::new("env");
        command
            .args(launcher)
            .arg(&self.path)
            .current_dir(&self.directory);
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> Output {
        run(self.command(&[]).args(arguments))
    }

    /// Fails on a memory error or a leak.
    #[track_caller]
    pub fn run_under_valgrind(&self, arguments: &[&str]) -> Output {
        let valgrind = [
            "valgrind",
            "--quiet",
            "--error-exitcode=99",
            "--leak-check=full",
        ];
        run(self.command(&valgrind).args(arguments))
    }

    /// Runs it under a soft `ulimit -v`.
    #[track_caller]
    pub fn run_with_memory_limit(&self, kibibytes: u64, arguments: &[&str]) -> Output {
        let script = format!("ulimit -S -v {kibibytes} && exec \"$0\" \"$@\"");
        run(self.command(&["sh", "-c", &script]).args(arguments))
    }
}
