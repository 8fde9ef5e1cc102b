//! Options by name.

use super::Solver;
use super::slot::{FRACTION, Slot};
use crate::error::{Error, refuse};
use crate::method::settings::{METHODS, Settings};
use std::ops::Bound::{self, Excluded, Included};
use std::ops::RangeBounds;

pub(super) fn slots(settings: &mut Settings) -> Vec<(&'static str, Slot<'_>)> {
    use Slot::{Choice, Integer, Real};
    let mut slots = vec![
        ("method", Choice(&mut settings.method, METHODS)),
        ("tolerance", Real(&mut settings.tolerance, FRACTION)),
        (
            "max_products",
            Integer(&mut settings.max_products, 1..=i64::MAX),
        ),
        ("warm_start", Integer(&mut settings.warm_start, 0..=1)),
        (
            "memory_budget",
            Integer(&mut settings.memory_budget, 0..=i64::MAX),
        ),
        (
            "max_directions",
            Integer(&mut settings.max_directions, 4..=2048),
        ),
        ("threads", Integer(&mut settings.threads, 1..=1024)),
        ("index_base", Integer(&mut settings.index_base, 0..=1)),
        ("symmetric", Integer(&mut settings.symmetric, 0..=1)),
    ];
    slots.extend(super::paper_options::slots(&mut settings.paper));
    slots
}

impl Solver {
    /// Sets a real option.
    pub fn set_real(&mut self, name: &str, value: f64) -> Result<(), Error> {
        self.change(|solver| match find(&mut solver.settings, name)? {
            Slot::Real(_, range) if !range.contains(&value) => {
                refuse!("\"{name}\" must be {}, not {value:e}", describe(range))
            }
            Slot::Real(place, _) => {
                *place = value;
                Ok(())
            }
            other => Err(other.mismatch(name)),
        })
    }

    /// Sets an integer option.
    pub fn set_integer(&mut self, name: &str, value: i64) -> Result<(), Error> {
        self.change(|solver| match find(&mut solver.settings, name)? {
            Slot::Integer(_, range) if !range.contains(&value) => match range.into_inner() {
                (least, i64::MAX) => refuse!("\"{name}\" must be at least {least}, not {value}"),
                (least, most) => refuse!("\"{name}\" must be from {least} to {most}, not {value}"),
            },
            Slot::Integer(place, _) => {
                *place = value;
                Ok(())
            }
            other => Err(other.mismatch(name)),
        })
    }

    /// Sets an option that is one of several words.
    pub fn set_string(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.change(|solver| match find(&mut solver.settings, name)? {
            Slot::Choice(place, choices) => {
                let Some(choice) = choices.iter().find(|&&choice| choice == value) else {
                    refuse!("\"{name}\" must be one of {choices:?}, not {value:?}");
                };
                *place = choice;
                Ok(())
            }
            other => Err(other.mismatch(name)),
        })
    }
}

fn find<'a>(settings: &'a mut Settings, name: &str) -> Result<Slot<'a>, Error> {
    let mut slots = slots(settings);
    match slots.iter().position(|(known, _)| *known == name) {
        Some(index) => Ok(slots.swap_remove(index).1),
        None => Err(unknown(
            "option",
            name,
            slots.iter().map(|(known, _)| *known),
        )),
    }
}

/// The error for a name that is not among `known`; it suggests the nearest.
pub(super) fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let name: String = name.chars().take(64).collect();
    let lower = name.to_lowercase();
    let nearest =
        known.min_by_key(|known| (!known.starts_with(&lower), edit_distance(&lower, known)));
    Error::InvalidArgument(format!(
        "there is no {kind} {name:?}; the nearest is {:?}",
        nearest.unwrap_or_default()
    ))
}

fn edit_distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for letter in from.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (j, other) in to.bytes().enumerate() {
            let replaced = diagonal + usize::from(letter != other);
            diagonal = row[j + 1];
            row[j + 1] = replaced.min(row[j] + 1).min(diagonal + 1);
        }
    }
    row[to.len()]
}

fn describe((least, most): (Bound<f64>, Bound<f64>)) -> String {
    let side = |bound, closed: &str, open: &str| match bound {
        Included(value) => format!("{closed} {value}"),
        Excluded(value) if f64::is_finite(value) => format!("{open} {value}"),
        _ => "finite".into(),
    };
    format!(
        "{} and {}",
        side(least, "at least", "above"),
        side(most, "at most", "below")
    )
}
