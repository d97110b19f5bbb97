#[cfg(target_os = "linux")]
mod heap;

#[cfg(target_os = "linux")]
#[global_allocator]
static HEAP: heap::Heap = heap::Heap;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code, reason = "tree-sitter's allocator is a global of C")]
    // SAFETY: nothing has run yet.
    unsafe {
        heap::start();
    }
    pleach::run_command_line()
}
