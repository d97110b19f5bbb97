//! What `git diff` writes to a file or a pipe once the driver is installed.

use crate::sandbox::Sandbox;

fn installed() -> Sandbox {
    let sandbox = Sandbox::repository();
    sandbox.pleach(&["install", "--diff"]).exits(0);
    sandbox
}

/// Saves a diff, takes the changes back, applies it, and compares the trees.
#[track_caller]
fn assert_patch_restores(sandbox: &Sandbox, diff: &[&str]) {
    sandbox.write("../change.patch", sandbox.git(diff).exits(0).out);
    sandbox.git(&["add", "--all"]).exits(0);
    let tree = sandbox.git(&["write-tree"]).out;
    sandbox.git(&["reset", "--hard"]).exits(0);
    sandbox.git(&["apply", "--index", "../change.patch"]).exits(0);
    assert_eq!(sandbox.git(&["write-tree"]).out, tree);
}

#[test]
fn a_saved_diff_is_a_whole_patch() {
    let sandbox = installed();
    let long = "{\n\"hazel\": 1,\n\"rowan\": 2,\n\"willow\": 3\n}\n";
    for (path, text) in
        [("a bed.rs", "fn a() {}"), ("gone.rs", "fn b() {}\n"), ("old.json", long), ("run.rs", "\n")]
    {
        sandbox.write(path, text);
    }
    sandbox.write("notes.txt", "one\n");
    sandbox.commit();
    sandbox.write("a bed.rs", "fn  a() {}\r\n");
    sandbox.write("notes.txt", "two\n");
    sandbox.write("deep/né.rs", "fn c() {}");
    sandbox.write("empty.rs", "");
    sandbox.git(&["rm", "gone.rs"]).exits(0);
    sandbox.git(&["mv", "old.json", "new.json"]).exits(0);
    sandbox.edit("new.json", "3", "4");
    sandbox.run("chmod", &["+x", "run.rs"]).exits(0);
    sandbox.git(&["add", "--all"]).exits(0);
    assert_patch_restores(&sandbox, &["diff", "--cached"]);
}

#[test]
fn a_patch_is_between_the_stored_texts() {
    let sandbox = installed();
    sandbox.write(".gitattributes", "*.rs text eol=crlf ident\n");
    sandbox.write("bed.rs", "// $Id$\r\nfn a() {}\r\n");
    sandbox.commit();
    sandbox.edit("bed.rs", "a()", "b()");
    assert_patch_restores(&sandbox, &["diff"]);
}

#[test]
fn an_option_gets_the_look_that_it_asks_for() {
    let sandbox = installed();
    sandbox.write("bed.rs", "fn a() {}\n");
    sandbox.commit();
    sandbox.edit("bed.rs", "{}", "{ 1 }");
    let run = sandbox.git(&["-c", "diff.pleach.command=pleach diff-driver --display inline", "diff"]);
    run.exits(0).says("══ bed.rs");
}

#[test]
fn without_pleach_git_shows_its_own_diff_and_no_part_of_it_applies() {
    let sandbox = installed();
    let paths = ["a.txt", "b.rs", "c.txt"];
    paths.into_iter().for_each(|path| sandbox.write(path, "old\n"));
    sandbox.commit();
    for changed in [&paths[..], &paths[1..], &paths[..2]] {
        changed.iter().for_each(|path| sandbox.write(path, "new\n"));
        let patch = sandbox.without_pleach_on_path().git(&["diff"]).exits(0).says("not on PATH").out;
        assert_eq!(patch.matches("-old\n+new\n").count(), changed.len());
        sandbox.write("../change.patch", patch);
        sandbox.git(&["reset", "--hard"]).exits(0);
        assert_ne!(sandbox.git(&["apply", "../change.patch"]).status, 0);
        assert_eq!(sandbox.status(), "");
    }
}

#[test]
fn install_upgrades_the_released_line_and_keeps_its_options() {
    let sandbox = installed();
    sandbox.git(&["config", "diff.pleach.command", "pleach diff-driver -U 9"]).exits(0);
    sandbox.pleach(&["doctor"]).exits(1).says("diff.pleach.command");
    sandbox.pleach(&["install"]).exits(0);
    sandbox.git(&["config", "diff.pleach.command"]).says("command -v pleach").says("diff-driver -U 9\n");
    sandbox.pleach(&["doctor"]).exits(0);
}
