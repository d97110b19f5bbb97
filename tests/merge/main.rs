//! Tests of the library's `merge`.

#[cfg(feature = "toml")]
mod cargo_lock;
mod cases;
mod example;
mod limits;
mod programs;
mod properties;
