//! `pleach diff-driver`, as git runs it.

use crate::sandbox::Sandbox;

const BED: &str = "fn dig() {}\n\nfn sow() {}\n\nfn weed() {}\n\nfn water() {\n    pour(1);\n}\n";

/// As if git had started its pager, so that the output is for a person.
fn in_pager(sandbox: Sandbox) -> Sandbox {
    sandbox.with("GIT_PAGER_IN_USE", "true").with("NO_COLOR", "1")
}

/// A repository with the driver set up, and an uncommitted change to `bed.rs`.
fn garden() -> Sandbox {
    let sandbox = in_pager(Sandbox::repository());
    sandbox.pleach(&["install", "--diff"]).exits(0);
    sandbox.write("bed.rs", BED);
    sandbox.commit();
    sandbox.edit("bed.rs", "pour(1)", "pour(2)");
    sandbox
}

#[test]
fn diff_show_and_log_use_it() {
    let sandbox = garden();
    sandbox.git(&["diff"]).exits(0).says("══ bed.rs\n── fn water\n");
    sandbox.commit();
    sandbox.git(&["show", "--ext-diff"]).exits(0).says("── fn water");
    sandbox.git(&["log", "-p", "--ext-diff"]).exits(0).says("+     pour(2);").says("══ bed.rs: added");
}

#[test]
fn a_plain_patch_is_still_to_be_had() {
    let sandbox = garden();
    sandbox.write("change.patch", sandbox.git(&["diff", "--no-ext-diff", "--no-color"]).out);
    sandbox.git(&["apply", "--reverse", "change.patch"]).exits(0);
    assert_eq!(sandbox.read("bed.rs"), BED);
}

#[test]
fn uninstall_gives_git_its_diff_back() {
    let sandbox = garden();
    sandbox.pleach(&["uninstall"]).exits(0);
    sandbox.git(&["diff"]).exits(0).says("@@");
}

#[test]
fn difftool_runs_it_on_files_and_on_folders() {
    let sandbox = garden();
    let tool = r#"pleach diff --path "$MERGED" "$LOCAL" "$REMOTE""#;
    sandbox.git(&["config", "difftool.pleach.cmd", tool]).exits(0);
    sandbox.write("new.rs", "fn new() {}\n");
    sandbox.git(&["add", "new.rs"]).exits(0);
    let run = sandbox.git(&["difftool", "--no-prompt", "--tool=pleach", "HEAD"]).exits(0);
    run.says("══ bed.rs\n── fn water\n").says("══ new.rs: added");
    let run = sandbox.git(&["difftool", "--dir-diff", "--tool=pleach", "HEAD"]).exits(0);
    run.says("══ bed.rs\n── fn water\n").says("══ new.rs: added");
}

#[test]
fn the_driver_does_not_displace_another_difftool() {
    let sandbox = garden();
    sandbox.pleach(&["install", "--diff"]).exits(0);
    let run = sandbox.git(&["difftool", "--no-prompt", "--extcmd=echo compared", "HEAD"]).exits(0);
    assert!(run.out.starts_with("compared ") && !run.out.contains("══"), "{}", run.out);
}

#[test]
fn every_form_of_the_protocol() {
    let sandbox = garden();
    sandbox.git(&["config", "diff.external", "pleach diff-driver"]).exits(0);
    let files = [
        ("gone.rs", "fn gone() {}\n"),
        ("run.rs", "fn main() {}\n"),
        ("first.json", "{\n\"hazel\": 1,\n\"rowan\": 2,\n\"willow\": 3\n}\n"),
        ("--summary", "a path like a flag\n"),
        ("seed.png", "\0one"),
    ];
    files.into_iter().for_each(|(path, text)| sandbox.write(path, text));
    sandbox.commit();

    sandbox.git(&["rm", "gone.rs"]).exits(0);
    sandbox.git(&["mv", "first.json", "second.json"]).exits(0);
    sandbox.edit("second.json", "3", "4");
    sandbox.write("copy.rs", sandbox.read("bed.rs"));
    sandbox.write("new.json", "[]\n");
    sandbox.write("seed.png", "\0three");
    sandbox.edit("--summary", "flag", "switch");
    sandbox.git(&["add", "--all"]).exits(0);
    sandbox.git(&["update-index", "--chmod=+x", "run.rs"]).exits(0);
    let run = sandbox.git(&["diff", "--cached", "--find-copies-harder"]).exits(0);
    assert_eq!(run.err, "");
    insta::assert_snapshot!(run.out);
}

#[test]
fn an_unmerged_path_is_one_line() {
    let sandbox = Sandbox::repository();
    sandbox.diverge("a.txt", ["1\n", "2\n", "3\n"]).merge().exits(1);
    let run = sandbox.git(&["-c", "diff.external=pleach diff-driver --width 90", "diff", "--cached"]);
    assert_eq!(run.exits(0).out, "══ a.txt: unmerged\n");
}

#[test]
#[cfg(unix)]
fn a_link_is_not_read_as_code() {
    let sandbox = garden();
    let link = sandbox.folder.join("link.json");
    std::os::unix::fs::symlink("1", &link).unwrap();
    sandbox.commit();
    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink(" 1", &link).unwrap();
    sandbox.git(&["diff"]).exits(0).says("link.json: symbolic link").says("+  1");
}

#[test]
fn options_and_attributes_apply() {
    let sandbox = garden();
    sandbox
        .git(&["-c", "diff.pleach.command=pleach diff-driver --summary", "diff"])
        .says("changed   fn water");
    assert!(!sandbox.git(&["-c", "diff.context=0", "diff"]).says("pour").out.contains("fn water()"));
    sandbox.write(".gitattributes", "bed.rs pleach-language=text\n");
    sandbox.git(&["diff", "bed.rs"]).exits(0).says("by lines");
}

#[test]
fn trouble_never_stops_git() {
    let sandbox = garden();
    let run = sandbox.git(&["-c", "diff.pleach.command=pleach diff-driver --wdith 9", "diff"]);
    run.exits(0).says("--wdith").says("── fn water");
    let words = ["diff-driver", "a.rs", "gone", "0", "100644", "bed.rs", "1", "100644"];
    sandbox.pleach(&words).exits(0).says("no diff for a.rs: cannot read gone");
}
