//! Takes the panels in order, on one thread or several. A panel is written by one thread, which
//! applies its updates in a fixed order, so the number of threads does not change a bit.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use sprs::CsMat;

use super::panel::PanelWork;
use super::pattern::Pattern;
use super::{BadPivot, PURPOSE, Raising};
use crate::error::Error;
use crate::sparse::buckets::Buckets;
use crate::storage::{collected, ensure_room};

/// Address space that a new thread may take unchecked: a stack, malloc's arena, packing buffers.
const THREAD_BYTES: usize = 160 << 20;

/// A thread is worth starting for about this many entries of the factor.
const ENTRIES_PER_THREAD: usize = 100_000;

/// A panel's values once it is finished, or `None` once it never will be.
type Finished<'a> = OnceLock<Option<&'a [f64]>>;

/// Releases the threads that wait for a panel, however its own thread leaves it.
struct Release<'a, 'b>(&'a Finished<'b>);

impl Drop for Release<'_, '_> {
    fn drop(&mut self) {
        self.0.get_or_init(|| None);
    }
}

/// Fills `values`, all zeros, with the factor. Returns the unknowns whose pivots were raised.
pub(super) fn factorize(
    matrix: &CsMat<f64>,
    pattern: &Pattern,
    raising: Option<Raising>,
    mut values: &mut [f64],
    threads: usize,
) -> Result<Result<Vec<usize>, BadPivot>, Error> {
    let panels = &pattern.panels;
    let helpers = (threads.max(1) - 1).min(values.len() / ENTRIES_PER_THREAD);
    let sources = sources(pattern)?;
    let finished = collected(panels.iter().map(|_| Finished::new()), PURPOSE)?;
    let queue = Mutex::new(panels.iter().enumerate().map(move |(index, panel)| {
        let (own, rest) = std::mem::take(&mut values).split_at_mut(panel.values.len());
        values = rest;
        (index, panel, own)
    }));
    let is_raised = collected(
        pattern.unknown.iter().map(|_| AtomicBool::new(false)),
        PURPOSE,
    )?;
    let bad_column = AtomicUsize::new(usize::MAX);

    let run = |mut work: PanelWork| -> Option<()> {
        while bad_column.load(Relaxed) == usize::MAX {
            let (index, panel, values) = queue.lock().ok()?.next()?;
            let release = Release(&finished[index]);
            work.load(matrix, panel, values);
            for source in sources[index].iter().map(|&source| source as usize) {
                work.update(panel, values, &panels[source], (*finished[source].wait())?);
            }
            let raise = |unknown: usize| is_raised[unknown].store(true, Relaxed);
            match work.finish(panel, values, raising, raise) {
                Ok(()) => _ = release.0.set(Some(values)),
                Err(column) => _ = bad_column.fetch_min(column, Relaxed),
            }
        }
        None
    };
    let work = PanelWork::new(pattern)?;
    ensure_room(0, PURPOSE)?;
    if helpers == 0 {
        run(work);
    } else {
        std::thread::scope(|scope| {
            // A thread that cannot be had leaves its share to the others.
            for helper in 1..=helpers {
                let room = ensure_room(helper * THREAD_BYTES, PURPOSE);
                let Ok(work) = room.and_then(|()| PanelWork::new(pattern)) else {
                    break;
                };
                _ = std::thread::Builder::new().spawn_scoped(scope, || run(work));
            }
            run(work);
        });
    }
    if let Some(&unknown) = pattern.unknown.get(bad_column.into_inner()) {
        return Ok(Err(BadPivot(unknown as usize)));
    }
    let mut raised = collected(0..is_raised.len(), PURPOSE)?;
    raised.retain(|&unknown| is_raised[unknown].load(Relaxed));
    raised.shrink_to_fit();
    Ok(Ok(raised))
}

/// For each panel, the earlier ones that have rows among its columns.
fn sources(pattern: &Pattern) -> Result<Buckets<u32>, Error> {
    Buckets::new(pattern.panels.len(), PURPOSE, |put| {
        for (source, panel) in (0..).zip(&pattern.panels) {
            let mut latest = source;
            for &row in pattern.rows(panel) {
                let target = pattern.panel_of[row as usize];
                if std::mem::replace(&mut latest, target) != target {
                    put(target as usize, source);
                }
            }
        }
    })
}
