//! Tests of the library's `merge`.

mod cases;
