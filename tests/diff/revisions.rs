//! `pleach diff` in a repository: it compares what `git diff` would.

use crate::sandbox::Sandbox;
use crate::{headings, json_lines};

const BED: &str = "fn dig() {}\n\nfn sow() {}\n\nfn weed() {}\n\nfn water() {\n    pour(1);\n}\n";

/// Each file differs between other revisions: `side.rs` on a branch, `main.rs` on this one,
/// `src/staged.rs` in the index and `src/edited.rs` in the work tree.
fn garden(sandbox: Sandbox) -> Sandbox {
    sandbox.diverge_by(|side| match side {
        0 => ["main.rs", "side.rs", "src/staged.rs", "src/edited.rs"]
            .iter()
            .for_each(|path| sandbox.write(path, BED)),
        1 => sandbox.edit("main.rs", "pour(1)", "pour(2)"),
        _ => sandbox.edit("side.rs", "pour(1)", "pour(3)"),
    });
    sandbox.edit("src/staged.rs", "pour(1)", "pour(4)");
    sandbox.git(&["add", "--all"]).exits(0);
    sandbox.edit("src/edited.rs", "pour(1)", "pour(5)");
    sandbox
}

fn files(sandbox: &Sandbox, words: &str) -> Vec<String> {
    headings(sandbox.pleach(&["diff"].into_iter().chain(words.split_whitespace()).collect::<Vec<_>>()))
}

#[test]
fn revisions_and_paths_are_read_as_git_reads_them() {
    let sandbox = garden(Sandbox::repository());
    let forms = [
        "",
        "--staged",
        "--cached side",
        "HEAD",
        "HEAD~ HEAD",
        "main..side",
        "main...side",
        "side...",
        "HEAD^!",
        "side -- src",
        "side src",
        "-- src",
        "side -- *.rs :!src/staged.rs",
        "side -- :/main.rs",
    ];
    for (folder, words) in [".", "src"].into_iter().flat_map(|folder| forms.map(|words| (folder, words))) {
        let here = sandbox.at(folder);
        let words =
            if folder == "src" { words.replace("src/", "").replace("src", ".") } else { words.into() };
        let by_git = here
            .git(&["diff", "--name-only"].into_iter().chain(words.split_whitespace()).collect::<Vec<_>>());
        let by_git = by_git.exits(0).out;
        assert!(!by_git.is_empty(), "{words}");
        assert_eq!(files(&here, &words), by_git.lines().collect::<Vec<_>>(), "{words} in {folder}");
    }
}

#[test]
fn each_side_has_its_own_content_in_every_format_of_repository() {
    for sandbox in Sandbox::every_format().into_iter().map(garden) {
        let shown = sandbox.pleach(&["diff", "-U0", "side"]).exits(0);
        assert_eq!(shown.err, "");
        insta::allow_duplicates!(insta::assert_snapshot!(shown.out));
    }
}

#[test]
fn two_arguments_that_exist_are_compared_with_each_other() {
    let sandbox = garden(Sandbox::repository());
    assert_eq!(files(&sandbox, "main.rs side.rs"), ["main.rs → side.rs"]);
    assert_eq!(files(&sandbox, "-- main.rs src/edited.rs"), ["main.rs → src/edited.rs"]);
    assert_eq!(files(&sandbox, "-- main.rs src/edited.rs src/edited.rs"), ["src/edited.rs"]);
    assert_eq!(files(&sandbox, "--staged -- main.rs src"), ["src/staged.rs"]);
}

#[test]
fn a_last_double_dash_tells_a_branch_from_a_file() {
    let sandbox = garden(Sandbox::repository());
    sandbox.write("side", "");
    sandbox.pleach(&["diff", "side"]).exits(2).says("ambiguous argument 'side'");
    assert_eq!(files(&sandbox, "side --").len(), 4);
}

#[test]
fn a_blob_can_be_compared_with_any_file() {
    let sandbox = garden(Sandbox::repository()).at("src");
    sandbox.pleach(&["diff", "side:side.rs", "edited.rs"]).exits(0).says("pour(3)").says("pour(5)");
    sandbox.pleach(&["diff", "side:side.rs", "main:main.rs"]).exits(0).says("pour(3)").says("pour(2)");
}

#[test]
fn relative_paths_can_be_configured() {
    let sandbox = garden(Sandbox::repository());
    sandbox.git(&["config", "diff.relative", "true"]).exits(0);
    sandbox.at("src").pleach(&["diff"]).exits(0).says("══ edited.rs\n").says("pour(5)");
}

#[test]
fn bad_input_is_told() {
    let sandbox = garden(Sandbox::repository());
    sandbox.pleach(&["diff", "nowhere"]).exits(2).says("'nowhere': unknown revision");
    sandbox.pleach(&["diff", "main.rs", "gone.rs"]).exits(2).says("gone.rs");
    sandbox.pleach(&["diff", "--path", "a.rs", "HEAD"]).exits(2).says("--path");
    Sandbox::outside().pleach(&["diff"]).exits(2).says("not a git repository");
    assert_eq!(files(&sandbox, "HEAD -- --output=written"), [""; 0]);
    assert!(!sandbox.folder.join("written").exists());
}

#[test]
fn the_exit_code_covers_all_files() {
    let sandbox = Sandbox::repository();
    sandbox.commit_file("bed.rs", BED);
    assert_eq!(sandbox.pleach(&["diff", "--exit-code"]).exits(0).out, "");
    sandbox.edit("bed.rs", "pour(1)", "pour( 1 )");
    sandbox.pleach(&["diff", "--exit-code"]).exits(0).says("only layout changed");
    sandbox.git(&["update-index", "--chmod=+x", "bed.rs"]).exits(0);
    sandbox.pleach(&["diff", "--exit-code", "--staged"]).exits(1).says("mode 100644 → 100755");
}

#[test]
fn before_the_first_commit_all_that_is_staged_is_added() {
    let sandbox = Sandbox::repository();
    sandbox.write("bed.rs", BED);
    sandbox.write("meant.rs", "fn later() {}\n");
    sandbox.git(&["add", "bed.rs"]).exits(0);
    sandbox.git(&["add", "--intent-to-add", "meant.rs"]).exits(0);
    assert_eq!(files(&sandbox, "--staged"), ["bed.rs: added"]);
    sandbox.pleach(&["diff"]).exits(0).says("══ meant.rs: added").says("+ fn later() {}");
}

#[test]
#[cfg(unix)]
fn renames_modes_links_and_binary_files_are_named() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::repository();
    let file = |path: &str| sandbox.folder.join(path);
    let before = [
        ("bed.rs", BED),
        ("gone.json", "[1]\n"),
        ("run.rs", "fn main() {}\n"),
        ("seed.png", "\0one"),
        ("was", "text\n"),
    ];
    before.into_iter().for_each(|(path, text)| sandbox.write(path, text));
    symlink("bed.rs", file("link.rs")).unwrap();
    sandbox.commit();

    sandbox.git(&["mv", "bed.rs", "b\x1b[2J\ned.rs"]).exits(0);
    sandbox.edit("b\x1b[2J\ned.rs", "pour(1)", "pour(2)");
    sandbox.write("seed.png", "\0three");
    ["gone.json", "link.rs", "was"].iter().for_each(|path| std::fs::remove_file(file(path)).unwrap());
    symlink("run.rs", file("link.rs")).unwrap();
    symlink("nowhere", file("was")).unwrap();
    std::fs::set_permissions(file("run.rs"), PermissionsExt::from_mode(0o755)).unwrap();

    let shown = sandbox.pleach(&["diff", "-U0", "HEAD"]).exits(0).out;
    insta::assert_snapshot!(shown);
    sandbox.git(&["add", "--all"]).exits(0);
    assert_eq!(sandbox.pleach(&["diff", "-U0", "--staged"]).exits(0).out, shown);
}

#[test]
fn an_unmerged_file_is_compared_with_our_side() {
    let sandbox = Sandbox::repository();
    sandbox.diverge("a.txt", ["one\n", "ours\n", "theirs\n"]).merge().exits(1);
    let shown = sandbox.pleach(&["diff"]).exits(0).says("+ theirs");
    assert_eq!(headings(shown), ["a.txt: unmerged; by lines, as it has no known grammar"]);
    assert_eq!(sandbox.pleach(&["diff", "--staged"]).exits(0).out, "══ a.txt: unmerged\n");
}

#[test]
fn a_submodule_shows_its_commits_and_whether_it_has_edits() {
    let sandbox = Sandbox::repository();
    sandbox.git(&["init", "shed.rs"]).exits(0);
    let shed = sandbox.at("shed.rs");
    let head = || shed.git(&["rev-parse", "HEAD"]).out.trim().to_owned();
    shed.commit_file("rake", "1");
    sandbox.commit();
    let first = head();
    sandbox.pleach(&["show"]).exits(0).says("══ shed.rs: added; submodule").says(&first);
    shed.write("rake", "2");
    sandbox.pleach(&["diff"]).exits(0).says(&format!("+ Subproject commit {first}-dirty"));
    shed.commit();
    let run = sandbox.pleach(&["diff"]).exits(0).says("══ shed.rs: submodule\n");
    run.says(&format!("- Subproject commit {first}\n")).says(&format!("+ Subproject commit {}\n", head()));
}

#[test]
fn a_file_in_the_work_tree_is_read_as_it_would_be_stored() {
    let sandbox = Sandbox::repository();
    sandbox.commit_file("stored.json", "[\r\n1\r\n]\r\n");
    sandbox.git(&["config", "filter.quiet.clean", "tr A-Z a-z"]).exits(0);
    sandbox.write(".gitattributes", "* text=auto\nloud.json filter=quiet\n");
    sandbox.write("loud.json", "[\"PEA\", 1]\n");
    sandbox.commit_file("windows.json", "[\r\n1\r\n]\r\n");
    let names = ["loud.json", "stored.json", "windows.json"];
    names.iter().for_each(|path| sandbox.edit(path, "1", "22"));

    let objects = sandbox.git(&["count-objects"]).out;
    assert_eq!(headings(sandbox.pleach(&["diff"]).says("+ [\"pea\", 22]")), names);
    assert_eq!(sandbox.git(&["count-objects"]).out, objects);
}

#[test]
fn the_attributes_of_a_diff_apply() {
    let sandbox = Sandbox::repository();
    sandbox.git(&["config", "diff.loud.textconv", "tr a-z A-Z <"]).exits(0);
    sandbox.write(".gitattributes", "made.json -diff\n*.dat diff=loud\nrows pleach-language=json\n");
    let names = ["a $(b).dat", "made.json", "rows"];
    names.iter().for_each(|path| sandbox.write(path, "{\"pea\": 1}\n"));
    sandbox.commit();
    names.iter().for_each(|path| sandbox.edit(path, "1", "22"));
    let run = sandbox.pleach(&["diff"]).exits(0).says("- {\"PEA\": 1}").says("+ {\"PEA\": 22}");
    run.says("══ made.json: binary, 11 → 12 bytes\n══ rows\n── pea");
}

#[test]
fn many_files_come_in_the_order_of_git() {
    let sandbox = Sandbox::repository();
    let names: Vec<String> = (100..140).map(|number| format!("{number}.json")).collect();
    for version in 0..2 {
        // The earlier files take longer.
        let text = |at: usize| format!("[{}{version}]", "7, ".repeat(20 * (names.len() - at)));
        names.iter().enumerate().for_each(|(at, path)| sandbox.write(path, text(at)));
        sandbox.commit();
    }
    assert_eq!(files(&sandbox, "--summary HEAD~"), names);
    let reports = json_lines(sandbox.pleach(&["diff", "--format=json", "HEAD~"]));
    assert!(reports.iter().map(|report| &report["new"]["path"]).eq(&names));
}

#[test]
fn a_file_that_cannot_be_read_does_not_hide_the_others() {
    let sandbox = garden(Sandbox::repository());
    let id = sandbox.git(&["rev-parse", "side:side.rs"]).out;
    std::fs::remove_file(sandbox.folder.join(".git/objects").join(&id[..2]).join(id[2..].trim())).unwrap();
    sandbox.pleach(&["diff", "side", "main"]).exits(2).says("no diff for side.rs").says("══ main.rs");
}
