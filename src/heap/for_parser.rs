//! C's four functions of memory, for tree-sitter. `free` is told no size, so it stands before the block.

use std::alloc::{GlobalAlloc, Layout, handle_alloc_error};
use std::ffi::c_void;

use super::Heap;
use super::classes::ALIGNMENT;

const HEADER: usize = ALIGNMENT;

/// # Safety
///
/// No other thread may exist, and tree-sitter may not have been used.
pub unsafe fn install() {
    // SAFETY: the four are one family, never return null, and align as `malloc` does.
    unsafe { tree_sitter::set_allocator(Some(tree_sitter::Allocator { malloc, calloc, realloc, free })) }
}

/// Like tree-sitter's own functions, these end the process when there is no memory.
fn layout_for(size: usize) -> Layout {
    Layout::from_size_align(size.saturating_add(HEADER), ALIGNMENT).unwrap_or_else(|_| std::process::abort())
}

/// # Safety
///
/// `block` is null, or has this layout.
unsafe fn labelled(block: *mut u8, layout: Layout) -> *mut c_void {
    if block.is_null() {
        handle_alloc_error(layout);
    }
    // SAFETY: the header is inside the block, and aligned.
    unsafe {
        block.cast::<Layout>().write(layout);
        block.add(HEADER).cast()
    }
}

/// # Safety
///
/// `content` came from [`labelled`], and was not freed.
unsafe fn block_of(content: *mut c_void) -> (*mut u8, Layout) {
    // SAFETY: the header stands before it.
    unsafe {
        let block = content.cast::<u8>().sub(HEADER);
        (block, block.cast::<Layout>().read())
    }
}

extern "C" fn malloc(size: usize) -> *mut c_void {
    let layout = layout_for(size);
    // SAFETY: the header makes the size more than zero.
    unsafe { labelled(Heap.alloc(layout), layout) }
}

extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    let layout = layout_for(count.saturating_mul(size));
    // SAFETY: the header makes the size more than zero.
    unsafe { labelled(Heap.alloc_zeroed(layout), layout) }
}

unsafe extern "C" fn realloc(content: *mut c_void, size: usize) -> *mut c_void {
    if content.is_null() {
        return malloc(size);
    }
    let layout = layout_for(size);
    // SAFETY: tree-sitter passes only what these functions gave it.
    unsafe {
        let (block, old) = block_of(content);
        labelled(Heap.realloc(block, old, layout.size()), layout)
    }
}

unsafe extern "C" fn free(content: *mut c_void) {
    if !content.is_null() {
        // SAFETY: tree-sitter passes only what these functions gave it.
        unsafe {
            let (block, layout) = block_of(content);
            Heap.dealloc(block, layout);
        }
    }
}
