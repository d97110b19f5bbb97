//! One mapping for the whole life of the process, handed out from its start.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use memmap2::{Advice, MmapMut};

/// Only what is touched takes memory.
const SIZE: usize = 128 << 20;
const HUGE_PAGE: usize = 2 << 20;

/// The address after its last byte, or 0.
static END: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// What has not been handed out, in the thread that claimed it: where, and how many bytes.
    static REST: Cell<(*mut u8, usize)> = const { Cell::new((ptr::null_mut(), 0)) };
}

/// Maps it for this thread, unless a thread has it already or the system refuses.
pub fn claim() {
    let Ok(mut mapping) = MmapMut::map_anon(SIZE + HUGE_PAGE) else { return };
    // Small pages will do.
    let _ = mapping.advise(Advice::HugePage);
    let start = mapping.as_mut_ptr().map_addr(|address| address.next_multiple_of(HUGE_PAGE));
    if END.compare_exchange(0, start.addr() + SIZE, Ordering::Relaxed, Ordering::Relaxed).is_ok() {
        REST.set((start, SIZE));
        std::mem::forget(mapping);
    }
}

#[inline]
pub fn take(size: usize) -> Option<*mut u8> {
    let (start, left) = REST.get();
    REST.set((start.wrapping_add(size), left.checked_sub(size)?));
    Some(start)
}

/// Whatever hands a block to another thread also shows it `END`, which was set before the block existed.
#[inline]
pub fn holds(block: *mut u8) -> bool {
    END.load(Ordering::Relaxed).checked_sub(block.addr() + 1).is_some_and(|after| after < SIZE)
}
