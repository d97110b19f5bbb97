//! Does once what every start of pleach would do otherwise.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The keys that tell which files a language covers. Every start searches these of all languages.
const HEADER: [&str; 2] = ["files", "aliases"];

fn main() -> Result<(), Box<dyn Error>> {
    link_unwinder();
    compile_profiles()
}

/// Links GCC's unwinder into the binary, if the linker has it. Loading `libgcc_s` takes 3% of a merge's time.
fn link_unwinder() {
    // Elsewhere it may need more libraries after it, and a static binary has it already.
    let is_tried = |variable| env::var(variable).is_ok_and(|system| system == "x86_64-unknown-linux-gnu");
    let is_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if !is_tried("HOST") || !is_tried("TARGET") || is_static {
        return;
    }
    let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let Ok(answer) = Command::new(linker).arg("-print-file-name=libgcc_eh.a").output() else { return };
    let answer = String::from_utf8_lossy(&answer.stdout);
    let archive = answer.trim_end();
    if Path::new(archive).is_absolute() {
        for word in ["-Wl,--whole-archive", archive, "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={word}");
        }
    }
}

/// Turns each profile in `grammars/` into JSON, which is read in a fifth of the time.
fn compile_profiles() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=grammars");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for file in fs::read_dir("grammars")? {
        let path = file?.path();
        let Some(name) = path.file_name().filter(|_| path.extension().is_some_and(|ending| ending == "toml"))
        else {
            continue;
        };
        let table: toml::Table = toml::from_str(&fs::read_to_string(&path)?)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        let (header, rules): (toml::Table, toml::Table) =
            table.into_iter().partition(|(key, _)| HEADER.contains(&key.as_str()));
        fs::write(out.join(name).with_extension("header.json"), serde_json::to_string(&header)?)?;
        fs::write(out.join(name).with_extension("rules.json"), serde_json::to_string(&rules)?)?;
    }
    Ok(())
}
