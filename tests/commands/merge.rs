use crate::samples::*;
use crate::sandbox::{Run, Sandbox};

fn merge(sandbox: &Sandbox, versions: Versions, flags: &[&str]) -> Run {
    ["base", "ours", "theirs"].into_iter().zip(versions).for_each(|(name, text)| sandbox.write(name, text));
    sandbox.pleach(&[&["merge", "base", "ours", "theirs"], flags].concat())
}

#[test]
fn the_language_comes_from_a_flag_or_a_name() {
    let sandbox = Sandbox::outside();
    assert_eq!(merge(&sandbox, NEIGHBOURS, &["--language", "Rust"]).exits(0).out, NEIGHBOURS_MERGED);
    assert_eq!(merge(&sandbox, NEIGHBOURS, &["--path", "-a.rs"]).exits(0).out, NEIGHBOURS_MERGED);
    assert_eq!(merge(&sandbox, NEIGHBOURS, &["-o", "merged.rs"]).exits(0).out, "");
    assert_eq!(sandbox.read("merged.rs"), NEIGHBOURS_MERGED);
    merge(&sandbox, NEIGHBOURS, &[]).exits(1).says("merged by lines: no language is known");
    merge(&sandbox.with("PLEACH", "0"), NEIGHBOURS, &["--language", "rust"]).exits(1);
}

#[test]
fn flags_shape_the_markers() {
    let flags = "--style diff3 --marker-size 3 --base-label b --ours-label -o --theirs-label t";
    let run = merge(&Sandbox::outside(), CLASH, &flags.split(' ').collect::<Vec<_>>()).exits(1);
    assert_eq!(run.out, format!("<<< -o\n{}||| b\n{}===\n{}>>> t\n", CLASH[1], CLASH[0], CLASH[2]));
}

#[test]
fn favor_decides_only_the_true_conflict() {
    let versions = joined(CLASH, NEIGHBOURS);
    let run = merge(
        &Sandbox::outside(),
        versions.each_ref().map(String::as_str),
        &["--path=a.rs", "--favor=theirs"],
    );
    assert_eq!(run.exits(0).says("1 by the favor setting").out, [CLASH[2], GAP, NEIGHBOURS_MERGED].concat());
}

#[test]
fn the_audit_can_be_switched_off() {
    merge(&Sandbox::outside(), TWICE, &["--path=a.rs"]).exits(1);
    merge(&Sandbox::outside(), TWICE, &["--path=a.rs", "--no-audit"]).exits(0);
}

#[test]
fn trouble_names_the_file_and_the_cause() {
    let sandbox = Sandbox::outside();
    sandbox.pleach(&["merge", "a", "b", "c"]).exits(2).says("cannot read a: ");
    merge(&sandbox, CLASH, &["-o", "nowhere/out"]).exits(2).says("cannot write nowhere/out: ");
    merge(&sandbox, CLASH, &["--language", "cobol"]).exits(2).says("no such language");
}

#[test]
fn control_characters_are_shown_and_not_obeyed() {
    let run =
        merge(&Sandbox::outside(), CLASH, &["--path", "a\x1b[2J\n.rs", "--ours-label", "\x07"]).exits(1);
    assert!(!run.says(r"a\u{1b}[2J\n.rs:1:").err.contains(['\x1b', '\x07']));
}

#[test]
fn favor_is_told_where_no_language_is_known() {
    let run = merge(&Sandbox::outside(), CLASH, &["--favor=union"]).exits(0);
    assert_eq!(run.says("resolved its conflicts by the favor setting").out, CLASH[1..].concat());
}

#[cfg(feature = "json")]
#[test]
fn a_newer_version_beside_a_conflict_is_told() {
    let sandbox = Sandbox::outside();
    for (name, hazel, rowan) in [("base", "1", "1"), ("ours", "2", "^2"), ("theirs", "3", "~3")] {
        let pairs = format!("\"hazel\": \"{hazel}\",\n\"rowan\": \"{rowan}\"");
        sandbox.write(name, format!("{{\"dependencies\": {{\n{pairs}\n}}}}\n"));
    }
    let run =
        sandbox.pleach(&["merge", "base", "ours", "theirs", "--path=package.json", "--versions=newest"]);
    assert!(run.exits(1).err.contains("resolved 1 conflict, 1 by taking the newer version"));
}
