//! The binary's allocator. The library has none.
//!
//! A merge lasts a few milliseconds, and the system's allocator would add a tenth to them: a
//! page fault for each 4 KiB, and a search for each of the parser's many small blocks. So the main
//! thread takes its blocks from one [`region`] of huge pages, in [`classes`] of sizes. Large blocks,
//! other threads and a full region are left to the system. [`for_parser`] gives tree-sitter the same.

#![allow(unsafe_code, reason = "an allocator hands out raw memory")]

mod classes;
mod for_parser;
mod region;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

use classes::{ALIGNMENT, Class};

/// Makes this thread take its blocks from the region.
///
/// # Safety
///
/// No other thread may exist, and tree-sitter may not have been used.
pub unsafe fn start() {
    region::claim();
    // SAFETY: as the caller promises.
    unsafe { for_parser::install() }
}

pub struct Heap;

thread_local! {
    /// For each class, the block that this thread freed last. A free block starts with the address
    /// of the one freed before it.
    static FREED: [Cell<*mut u8>; classes::COUNT] = const { [const { Cell::new(ptr::null_mut()) }; classes::COUNT] };
}

fn freed_block(class: Class) -> Option<*mut u8> {
    FREED.with(|freed| {
        let newest = &freed[class.index];
        // SAFETY: `dealloc` wrote an address there, and nothing else owns a free block.
        (!newest.get().is_null()).then(|| newest.replace(unsafe { newest.get().cast::<*mut u8>().read() }))
    })
}

// SAFETY: a block of the region has the size of its class and `ALIGNMENT`, and is either handed out
// or on one thread's list. All other blocks are the system's, with the caller's own layout.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let class = Class::of(layout.size()).filter(|_| layout.align() <= ALIGNMENT);
        let block = class.and_then(|class| freed_block(class).or_else(|| region::take(class.size)));
        // SAFETY: the layout is the caller's.
        block.unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Class::of(layout.size()).filter(|_| region::holds(block)) {
            // SAFETY: the block is no longer in use, and is large and aligned enough for an address.
            Some(class) => FREED
                .with(|freed| unsafe { block.cast::<*mut u8>().write(freed[class.index].replace(block)) }),
            // SAFETY: it is not the region's, so it is the system's.
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !region::holds(block) {
            // SAFETY: it is the system's.
            return unsafe { System.realloc(block, layout, size) };
        }
        if Class::of(size) == Class::of(layout.size()) {
            return block;
        }
        // SAFETY: the caller vouches for the new layout. Both blocks hold what is copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A vector that has grown through many classes, with each byte its own mark.
    fn grown(mark: u8, length: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            bytes.reserve_exact(bytes.len() / 3 + 1);
            bytes.resize(bytes.capacity(), mark);
        }
        bytes
    }

    // One test, because only one thread can claim the region. `Heap` is this program's allocator.
    #[test]
    fn blocks_keep_their_bytes_whoever_made_them() {
        #[repr(align(64))]
        struct Wide(u8);

        let mut before = grown(7, 100);
        region::claim();
        before.resize(5000, 7);
        assert!(!region::holds(before.as_mut_ptr()) && before.iter().all(|&byte| byte == 7));

        let mut blocks: Vec<Vec<u8>> = (0..=255).map(|mark| grown(mark, 1 << (mark % 22))).collect();
        // Too large for the region: one stays, one shrinks, and another thread frees one.
        for mark in [21, 22, 129] {
            blocks[usize::from(mark)].resize(9 << 20, mark);
        }
        assert!(region::holds(blocks[3].as_mut_ptr()) && !region::holds(blocks[21].as_mut_ptr()));
        assert!(region::holds(blocks[20].as_mut_ptr()));
        blocks.iter_mut().step_by(2).for_each(|block| {
            block.truncate(block.len() / 2);
            block.shrink_to_fit();
        });
        let theirs = blocks.split_off(128);
        let remade =
            move || theirs.into_iter().zip(128..=255).map(|(old, mark)| grown(mark, old.len())).collect();
        blocks.extend::<Vec<_>>(std::thread::spawn(remade).join().unwrap());
        assert!(blocks.iter().zip(0..=255).all(|(block, mark)| block.iter().all(|&byte| byte == mark)));

        let freed = blocks[3].as_ptr();
        blocks[3] = Vec::new();
        blocks[3].reserve_exact(8);
        assert_eq!(blocks[3].as_ptr(), freed);
        let wide = [1, 2].map(|mark| Box::new(Wide(mark)));
        assert!(wide.iter().all(|wide| ptr::from_ref(&wide.0).addr().is_multiple_of(64)));

        let mut more_than_fits: Vec<Vec<u8>> = (0..200).map(|_| Vec::with_capacity(1 << 20)).collect();
        assert!(
            region::holds(more_than_fits[0].as_mut_ptr()) && !region::holds(more_than_fits[199].as_mut_ptr())
        );
    }
}
