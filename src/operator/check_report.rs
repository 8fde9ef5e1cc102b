//! Puts the measures of an operator into words, each with its usual cause in a host code.

use std::fmt::Write;

use super::check_prober::Measures;
use crate::error::Error;

/// A larger relative error is a mistake in the code, not an inexact solve or assembly.
const CLEARLY_WRONG: f64 = 1e-2;

/// The least of A's diagonal over the host's.
const LEAST_RATIO: f64 = 0.1;

/// That ratio grows as a body gets more slender or more nearly incompressible. Beyond this, only
/// a weak support explains it.
const MOST_RATIO: f64 = 1e6;

/// The ratios of a compact body, which a reciprocal must meet to be taken for the diagonal.
const USUAL_RATIOS: std::ops::RangeInclusive<f64> = LEAST_RATIO..=1000.0;

/// What [`Solver::check_operator`](crate::Solver::check_operator) found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OperatorReport {
    /// A line for each property, which is "ok", a "warning" or a "FAULT".
    pub text: String,
    /// [`Error::BadOperator`] with the first fault, if there is one.
    pub verdict: Result<(), Error>,
}

/// What the host gave as its diagonal.
pub(crate) enum GivenDiagonal {
    Missing,
    Usable,
    /// A solve would refuse it, for this reason.
    Refused(String),
}

enum Finding {
    Fine(String),
    Warning(String),
    Fault(String),
}
use Finding::{Fault, Fine, Warning};

impl Measures {
    pub fn report(
        &self,
        diagonal: GivenDiagonal,
        tolerance: f64,
        is_symmetric: bool,
    ) -> OperatorReport {
        let (mut text, mut verdict) = (String::new(), Ok(()));
        for (property, finding) in self.findings(diagonal, tolerance, is_symmetric) {
            let (grade, words) = match &finding {
                Fine(words) => ("ok", words),
                Warning(words) => ("warning", words),
                Fault(words) => ("FAULT", words),
            };
            if matches!(finding, Fault(_)) {
                verdict = verdict.and(Err(Error::BadOperator(format!("{property}: {words}"))));
            }
            _ = writeln!(text, "{property}: {grade}. {words}");
        }
        let outcome = if verdict.is_ok() { "passed" } else { "failed" };
        _ = writeln!(
            text,
            "The operator {outcome}, after {} products.",
            self.products
        );
        OperatorReport { text, verdict }
    }

    /// Ends at a fault that makes the later measures meaningless.
    fn findings(
        &self,
        diagonal: GivenDiagonal,
        tolerance: f64,
        is_symmetric: bool,
    ) -> Vec<(&'static str, Finding)> {
        if self.is_empty {
            return Vec::new();
        }
        let graded = |error: f64, measure: &str, mistake: &str, inexact: &str| {
            let measured = format!("{measure} by {error:.1e}.");
            match error {
                _ if error > CLEARLY_WRONG => Fault(format!("{measured} {mistake}")),
                _ if error > tolerance => Warning(format!("{measured} {inexact}")),
                _ => Fine(measured),
            }
        };
        let inexact = "That is above the tolerance, and may keep a solve from reaching it. \
            Tighten an iterative solve with K, or work in double precision.";
        let mut findings = vec![("arguments", self.arguments())];
        if self.has_offset {
            let offset = "A 0 is not 0. Leave the loads, gaps and prescribed displacements out of \
                the product: they belong in b.";
            findings.push(("linearity", Fault(offset.into())));
        }
        if matches!(findings.last(), Some((_, Fault(_)))) {
            return findings;
        }
        let repeats = "Two products of the same x differ";
        let stale = "Is a load vector or a work array not zeroed between calls?";
        let sums = "A (a v + b w) and a A v + b A w differ";
        let nonlinear = "Does the product test signs or contact states, update K, or run an \
            iterative solve for too few steps?";
        for (property, finding) in [
            (
                "repeatability",
                graded(self.unrepeatability, repeats, stale, inexact),
            ),
            (
                "linearity",
                graded(self.nonlinearity, sums, nonlinear, inexact),
            ),
        ] {
            let is_fault = matches!(finding, Fault(_));
            findings.push((property, finding));
            if is_fault {
                return findings;
            }
        }
        let unsymmetric = "B' must be the transpose of B: the same signs, weights and order of \
            unknowns going in and coming out. Else is K unsymmetric, or one triangle of it missed?";
        let slightly = "A solve usually copes, but may need more products.";
        let symmetry = match is_symmetric {
            true => graded(self.asymmetry, "A and A' differ", unsymmetric, slightly),
            false => Fine(format!(
                "A and A' differ by {:.1e}, which the option \"symmetric\" allows.",
                self.asymmetry
            )),
        };
        findings.extend([("symmetry", symmetry), ("sign", self.sign())]);
        if self.curvatures.iter().all(|kind| kind.1 >= 0.0) {
            findings.push(("diagonal", self.diagonal(diagonal)));
        }
        findings
    }

    fn arguments(&self) -> Finding {
        if self.changes_x {
            Fault("The product overwrites x. Copy x before a solve that works in place.".into())
        } else if self.is_zero {
            Fault(
                "The product is zero. Is y never written, or every contact on a fixed dof?".into(),
            )
        } else if self.reads_y && self.unrepeatability <= CLEARLY_WRONG {
            let adds = "The product depends on what y held, so y is not zeroed. A callback is \
                handed zeros, but a reverse communication loop must zero y itself.";
            Warning(adds.into())
        } else {
            Fine("The product writes y and leaves x alone.".into())
        }
    }

    fn sign(&self) -> Finding {
        let largest = self
            .curvatures
            .iter()
            .fold(0.0, |all, kind| kind.1.abs().max(all));
        let noise = (10.0 * self.nonlinearity).max(1e-5);
        let negative = self
            .curvatures
            .iter()
            .filter(|kind| kind.1 < -noise * largest);
        let negative: Vec<&str> = negative.map(|kind| kind.0).collect();
        if negative.len() == self.curvatures.len() {
            let all = "x'A x is negative. Return B K^-1 B' x itself: the minus sign of the contact \
                load -B' x is not part of A. Else K is singular or indefinite.";
            Fault(all.into())
        } else if !negative.is_empty() {
            Fault(format!(
                "x'A x is negative on the {}. Do their rows of B have one sign going in and the \
                 other coming out? Else K is indefinite.",
                negative.join(" and ")
            ))
        } else if self.least_curvature < -noise.max(self.asymmetry) {
            Fault(format!(
                "A is indefinite: x'A x falls to {:.1e} of its largest value. Is K singular for \
                 want of supports, buckled, or bordered by Lagrange multipliers?",
                self.least_curvature
            ))
        } else {
            Fine("No probe gave a negative x'A x.".into())
        }
    }

    fn diagonal(&self, diagonal: GivenDiagonal) -> Finding {
        match diagonal {
            GivenDiagonal::Refused(reason) => return Fault(format!("{reason}.")),
            GivenDiagonal::Missing => {
                let missing = "There is none. Where stiffnesses or element sizes vary, that of \
                    B diag(K)^-1 B' saves products.";
                return Warning(missing.into());
            }
            GivenDiagonal::Usable => {}
        }
        let kinds = || self.curvatures.iter().filter(|kind| kind.1 > 0.0);
        let ratios: Vec<String> = kinds()
            .map(|(name, ratio)| format!("{ratio:.1e} ({name})"))
            .collect();
        let measured = format!("A's own over the one given is about {}.", ratios.join(", "));
        let least = kinds().fold(f64::INFINITY, |all, kind| kind.1.min(all));
        let cause = if !USUAL_RATIOS.contains(&least) && USUAL_RATIOS.contains(&self.reciprocal_fit)
        {
            "Its reciprocal fits: was diag(K) given in place of that of B diag(K)^-1 B'?"
        } else if least < LEAST_RATIO {
            "It is too large: check its units and its layout."
        } else if least > MOST_RATIO {
            "It is too small, unless the body is very slender or weakly held. That costs products."
        } else if least > *USUAL_RATIOS.end() {
            let usual = "That is usual for a slender or nearly incompressible body.";
            return Fine(format!("{measured} {usual}"));
        } else {
            return Fine(measured);
        };
        Warning(format!("{measured} {cause}"))
    }
}
