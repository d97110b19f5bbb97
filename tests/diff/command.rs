//! `pleach diff`: its inputs and exit codes.

use crate::diff;
use crate::sandbox::Sandbox;

#[test]
fn the_exit_code_tells_syntax_from_layout() {
    let cases = [
        ("fn f() { g(a, b); }", "fn f() { g(a, b); }", 0),
        ("fn f() { g(a, b); }", "fn f() {\n    g(\n        a,\n        b,\n    );\n}\n", 0),
        ("// One.\nfn f() {}\n", "// One.\n\nfn f() {}\n", 0),
        ("fn f() {\n/* a\n   b */\n}", "fn f() {\n    /* a\n       b */\n}", 0),
        ("fn f() {}\n", "\u{feff}fn f() {}\r\n", 0),
        ("fn f() { g(a, b); }", "fn f() { g(b, a); }", 1),
        ("use a::{b, c};", "use a::{c, b};", 1),
        ("// a b\nfn f() {}", "// a  b\nfn f() {}", 1),
        ("const A: &str = \"a b\";", "const A: &str = \"a  b\";", 1),
        ("const A: &str = \"a\n b\";", "const A: &str = \"a\n  b\";", 1),
        ("fn f() { (a,); }", "fn f() { (a); }", 1),
    ];
    for (old, new, status) in cases {
        assert_eq!(diff("a.rs", [old, new], &["--exit-code"]).status, status, "{old} → {new}");
        diff("a.rs", [old, new], &[]).exits(0);
    }
}

#[test]
fn without_a_language_every_space_counts() {
    diff("a.txt", ["a b\n", "a  b\n"], &["--exit-code"]).exits(1);
    diff("a.txt", ["a\nb\n", "a\n\nb\n"], &["--exit-code"]).exits(1);
    diff("a.txt", ["a\nb\n", "a\r\nb"], &["--exit-code"]).exits(0).says("(line ends, final newline)");
}

#[test]
fn equal_files_print_nothing() {
    assert_eq!(diff("a.rs", ["fn f() {}"; 2], &[]).exits(0).out, "");
}

#[test]
fn binary_files_are_one_line() {
    assert_eq!(
        diff("a.rs", ["a\0", "bb\0"], &["--exit-code"]).exits(1).out,
        "══ a.rs: binary, 2 → 3 bytes\n"
    );
}

#[test]
fn one_version_may_come_from_standard_input() {
    let sandbox = Sandbox::outside();
    sandbox.write("a.json", r#"{"hazel": 2}"#);
    let piped =
        |arguments| sandbox.run("sh", &["-c", &format!("echo '{{\"hazel\": 1}}' | pleach diff {arguments}")]);
    piped("- a.json").exits(0).says("── hazel").says("+ {\"hazel\": 2}");
    piped("a.json -").exits(0).says("── hazel").says("+ {\"hazel\": 1}");
    piped("- -").exits(2).says("only one version");
}

#[test]
fn a_language_can_be_named() {
    diff("a.txt", ["[1,2]", "[1, 2]"], &["--language", "json"]).says("only layout changed");
}

#[test]
fn a_missing_file_is_trouble() {
    let sandbox = Sandbox::outside();
    sandbox.write("a.rs", "");
    sandbox.pleach(&["diff", "a.rs", "gone.rs"]).exits(2).says("cannot read gone.rs");
}

#[test]
fn folders_are_compared_file_by_file() {
    let sandbox = Sandbox::outside();
    let files = [
        ("old/same.rs", "fn f() {}"),
        ("new/same.rs", "fn f() {}"),
        ("old/deep/bed.json", r#"{"a": 1}"#),
        ("new/deep/bed.json", r#"{"a": 2}"#),
        ("old/gone.rs", "fn dig() {}"),
        ("new/empty.rs", ""),
        ("old/was", "a file"),
        ("new/was/sown.rs", "fn sow() {}"),
        ("new/.git/HEAD", "skipped"),
    ];
    files.into_iter().for_each(|(path, text)| sandbox.write(path, text));
    let shown = sandbox.pleach(&["diff", "--summary", "--exit-code", "old", "new"]).exits(1).out;
    insta::assert_snapshot!(shown.replace('\\', "/"));
    assert_eq!(sandbox.pleach(&["diff", "--exit-code", "old", "old"]).exits(0).out, "");
    sandbox.pleach(&["diff", "old/deep", "new/deep/bed.json"]).exits(0).says("── a");
}

#[test]
#[cfg(unix)]
fn a_link_to_a_folder_is_not_followed() {
    let sandbox = Sandbox::outside();
    for (folder, target) in [("old", "."), ("new", "..")] {
        sandbox.write(&format!("{folder}/a.rs"), "");
        std::os::unix::fs::symlink(target, sandbox.folder.join(folder).join("loop")).unwrap();
    }
    sandbox.pleach(&["diff", "old", "new"]).exits(0).says("══ loop").says("+ ..");
}
