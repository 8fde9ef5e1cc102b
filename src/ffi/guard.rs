//! The border between the host's code and ours, crossed in both directions.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;
use std::thread;

use super::constants::STICKSLIP_OK;
use super::floating_point::State;
use super::message::THREAD_MESSAGE;
use crate::error::Error;
use crate::storage::ensure_exactly;

thread_local! {
    /// The host's floating-point state, while this thread runs the library's own code.
    static HOST_STATE: Cell<Option<State>> = const { Cell::new(None) };
}

/// Enough for a call's messages and boxes, whose allocation cannot fail but by aborting. Below the
/// size at which freeing makes glibc tidy its heap, so that trying it is cheap.
const SMALL_CHANGE_BYTES: usize = 60 << 10;

/// Runs `body` in the default floating-point state, and turns a panic into an error.
pub(super) fn guard<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    cross(|| {
        ensure_exactly(SMALL_CHANGE_BYTES, "even the smallest call")?;
        body()
    })
}

/// The guard of what only frees memory, and so must run even when there is none.
pub(super) fn release(body: impl FnOnce()) {
    // After a panic in a destructor there is nothing left to do.
    let _ = cross(|| {
        body();
        Ok(())
    });
}

fn cross<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    silence_our_panics();
    let outer = HOST_STATE.replace(Some(State::reset()));
    let outcome = catch(body);
    if let Some(host) = HOST_STATE.replace(outer) {
        host.restore();
    }
    outcome
}

/// The guard of a call that has no solver: the message is the thread's.
pub(super) fn without_solver(body: impl FnOnce() -> Result<(), Error>) -> i32 {
    guard(body).map_or_else(|error| fail_on_thread(&error), |()| STICKSLIP_OK)
}

pub(super) fn fail_on_thread(error: &Error) -> i32 {
    THREAD_MESSAGE.with(|message| message.set(error));
    error.code()
}

/// Runs the host's code in the host's floating-point state. What it changes there is kept.
pub(super) fn as_host<T>(callback: impl FnOnce() -> T) -> T {
    let Some(host) = HOST_STATE.take() else {
        return callback();
    };
    host.restore();
    let result = callback();
    HOST_STATE.set(Some(State::reset()));
    result
}

/// Never inlined, so that no arithmetic moves out from between the changes of state.
#[inline(never)]
fn catch<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(body))
        .unwrap_or_else(|payload| Err(Error::Internal(describe(&*payload).into())))
}

fn describe(payload: &dyn Any) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied())
        .unwrap_or("a panic without a message")
}

/// A Rust host shares our panic hook, so its own hook still sees every panic but ours. The old hook
/// is kept in a static and not in the closure, which then needs no allocation to outlive the host.
fn silence_our_panics() {
    type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;
    static HOST_HOOK: OnceLock<Hook> = OnceLock::new();

    // The hook cannot be changed while a Rust host unwinds.
    if HOST_HOOK.get().is_some() || thread::panicking() {
        return;
    }
    HOST_HOOK.get_or_init(|| {
        let host_hook = panic::take_hook();
        panic::set_hook(Box::new(|panic| {
            if let (None, Some(host_hook)) = (HOST_STATE.get(), HOST_HOOK.get()) {
                host_hook(panic);
            }
        }));
        host_hook
    });
}

#[cfg(test)]
mod tests {
    use super::{as_host, guard};
    use crate::error::Error;
    use std::{env, panic, process::Command};

    const CHILD: &str = "STICKSLIP_TEST_CHILD";

    /// Runs itself again in a process of its own, since a panic hook is global.
    #[test]
    fn a_panic_is_an_error_that_the_hosts_hook_does_not_see() {
        if env::var_os(CHILD).is_some() {
            panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
            let outcome = guard::<()>(|| {
                as_host(|| panic::catch_unwind(|| panic!("in a callback")).unwrap_err());
                panic!("ours, {}", std::hint::black_box(7));
            });
            assert_eq!(outcome, Err(Error::Internal("ours, 7".into())));
            panic::catch_unwind(|| panic!("afterwards")).unwrap_err();
            return;
        }
        let name = std::thread::current().name().unwrap().to_owned();
        let mut child = Command::new(env::current_exe().unwrap());
        child
            .args([&name, "--exact", "--nocapture"])
            .env(CHILD, "1");
        let output = child.output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{printed}");
        assert!(printed.contains("in a callback") && printed.contains("afterwards"));
        assert!(!printed.contains("ours"), "{printed}");
    }
}
