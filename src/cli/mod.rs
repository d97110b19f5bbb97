//! The command line.

/// The whole of the `pleach` binary. It is no part of the library's interface.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
