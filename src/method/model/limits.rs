//! How many directions a model holds.

use crate::method::settings::Settings;

/// The directions that keep the method conjugate where more of them gain nothing.
pub(crate) const FEW_DIRECTIONS: usize = 7;
/// Passes over this many numbers take about as long as a product by FFT.
pub(crate) const CHEAP_ENTRIES: usize = 2_300_000;
/// With fewer directions the method would not be conjugate; they are held on any budget.
pub(crate) const LEAST_DIRECTIONS: usize = 4;
/// The most columns of a spectral model, whose work grows with their cube.
pub(crate) const MOST_SPECTRAL_COLUMNS: usize = 320;
/// The modes that a changed A takes as its guess.
pub(crate) const CARRIED_MODES: usize = 80;

/// The most directions that the options allow, if so many take `bytes`.
pub(super) fn capacity(settings: &Settings, bytes: impl Fn(usize) -> usize) -> usize {
    let counts = LEAST_DIRECTIONS..=settings.max_directions as usize;
    let fits = |&count: &usize| bytes(count) as u64 <= settings.memory_budget as u64;
    counts.take_while(fits).last().unwrap_or(LEAST_DIRECTIONS)
}
