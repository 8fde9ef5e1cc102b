//! Running a command, and reading numbers from what it prints.

use std::process::Command;

/// What a command printed.
pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command, and panics with its output unless it succeeds.
#[track_caller]
pub fn run(command: &mut Command) -> Output {
    let finished = match command.output() {
        Ok(finished) => finished,
        Err(error) => panic!("cannot run {command:?}: {error}"),
    };
    let stdout = String::from_utf8_lossy(&finished.stdout).into_owned();
    let stderr = String::from_utf8_lossy(&finished.stderr).into_owned();
    let status = finished.status;
    assert!(status.success(), "{command:?}: {status}\n{stdout}{stderr}");
    print!("{stdout}");
    Output { stdout, stderr }
}

impl Output {
    /// The numbers that follow `label` on the last line that has it.
    #[track_caller]
    pub fn numbers(&self, label: &str) -> Vec<f64> {
        let mut lines = self.stdout.lines().rev();
        let Some((_, rest)) = lines.find_map(|line| line.split_once(label)) else {
            panic!("no line has {label:?}");
        };
        let words = rest.split(|c: char| c.is_whitespace() || ",:;()".contains(c));
        words.filter_map(|word| word.parse().ok()).collect()
    }

    /// The first of them.
    #[track_caller]
    pub fn number(&self, label: &str) -> f64 {
        self.numbers(label)[0]
    }

    /// Checks the first numbers after `label`, each to a relative tolerance.
    #[track_caller]
    pub fn assert_close(&self, label: &str, expected: &[f64], tolerance: f64) {
        let found = self.numbers(label);
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs();
        assert!(
            found.len() >= expected.len() && found.iter().zip(expected).all(is_close),
            "{label}: {found:?}, not {expected:?} within {tolerance:e}"
        );
    }
}
