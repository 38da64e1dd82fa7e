//! Ctrl-C and its kin end the process by their signal, but never leave a temporary file behind.

use std::sync::{Once, PoisonError, RwLock, RwLockReadGuard};

static DEFERRED: RwLock<()> = RwLock::new(());

/// Signals wait until the guard is dropped, so nothing that can block for long may happen meanwhile.
pub fn defer() -> RwLockReadGuard<'static, ()> {
    static WATCHER: Once = Once::new();
    // With no watcher a signal can leave a temporary file, but still never a partial output.
    WATCHER.call_once(|| drop(watch()));
    DEFERRED.read().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn watch() -> std::io::Result<()> {
    use signal_hook::{consts::*, iterator::Signals, low_level::emulate_default_handler};
    let mut signals = Signals::new([] as [i32; 0])?;
    let handle = signals.handle();
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            let _nothing_deferred = DEFERRED.write();
            _ = emulate_default_handler(signal);
        }
    })?;
    // What `nohup` or a shell has told the process to ignore stays ignored.
    let mut watched = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&it| !is_ignored(it));
    watched.try_for_each(|signal| handle.add_signal(signal))
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn watch() -> std::io::Result<()> {
    Ok(())
}
