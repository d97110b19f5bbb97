//! Arguments for the linker that make the binary start sooner. It works the same without them.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// Elsewhere the unwinder may need more libraries after it, and sections have other names.
const SYSTEM: &str = "x86_64-unknown-linux-gnu";

pub fn tune(out: &Path) {
    if ["HOST", "TARGET"].iter().all(|variable| env::var(variable).is_ok_and(|system| system == SYSTEM)) {
        for word in [static_unwinder(), hot_code_together(out)].into_iter().flatten().flatten() {
            println!("cargo::rustc-link-arg-bins={word}");
        }
    }
}

/// GCC's unwinder, if the linker has it. Loading `libgcc_s` takes 3% of a merge's time.
fn static_unwinder() -> Option<Vec<String>> {
    // A static binary has it already.
    if env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static")) {
        return None;
    }
    let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let answer = Command::new(linker).arg("-print-file-name=libgcc_eh.a").output().ok()?;
    let archive = str::from_utf8(&answer.stdout).ok()?.trim_end();
    let words = ["-Wl,--whole-archive", archive, "-Wl,--no-whole-archive"];
    Path::new(archive).is_absolute().then(|| words.map(String::from).into())
}

/// A script that puts the functions of a merge side by side, if the linker reads such scripts.
/// Linux maps a binary in pieces of 64 KiB, and a merge would touch some code in most of them.
fn hot_code_together(out: &Path) -> Option<Vec<String>> {
    // A debug build is slow anyway, and has far more functions to match against the names.
    if env::var("PROFILE").ok()? != "release" {
        return None;
    }
    let names = include_str!("hot-code.txt").lines().filter(|line| !line.starts_with('#'));
    let rules: String = names.map(|name| format!("*(.text.{name} .text.unlikely.{name})\n")).collect();
    let script = out.join("hot-code.ld");
    fs::write(&script, format!("SECTIONS {{ .text.hot : {{\n{rules}}} }} INSERT BEFORE .text;\n")).ok()?;
    let words = vec!["-T".to_owned(), script.to_str()?.to_owned()];
    makes_a_program(&words, out)?.then_some(words)
}

/// Whether an empty program links with these words and the user's own linker and flags, and then runs.
fn makes_a_program(words: &[String], out: &Path) -> Option<bool> {
    let (source, program) = (out.join("empty.rs"), out.join("empty"));
    fs::write(&source, "fn main() {}\n").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(&source).arg("-o").arg(&program);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(words.iter().map(|word| format!("-Clink-arg={word}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|done| done.status.success());
    Some(succeeds(&mut rustc) && succeeds(Command::new(program).current_dir(out)))
}
