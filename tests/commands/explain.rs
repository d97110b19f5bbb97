use serde_json::{Value, json};

use crate::samples::*;
use crate::sandbox::Sandbox;

fn report(sandbox: &Sandbox, paths: &[&str]) -> Value {
    serde_json::from_str(&sandbox.pleach(&[&["explain", "--json"], paths].concat()).exits(1).out).unwrap()
}

fn conflicts(sandbox: &Sandbox) -> Vec<Value> {
    let files = report(sandbox, &[])["files"].as_array().unwrap().clone();
    files.iter().flat_map(|file| file["conflicts"].as_array().unwrap().clone()).collect()
}

fn codes(sandbox: &Sandbox) -> Vec<String> {
    let causes = conflicts(sandbox).into_iter().flat_map(|own| own["causes"].as_array().unwrap().clone());
    causes.map(|cause| cause["code"].as_str().unwrap().into()).collect()
}

fn subjects(commits: &Value) -> Vec<&str> {
    commits.as_array().unwrap().iter().map(|commit| commit["subject"].as_str().unwrap()).collect()
}

#[test]
fn a_merge_is_explained_in_words_and_as_json_and_nothing_is_written() {
    let sandbox = garden(Sandbox::repository());
    sandbox.merge().exits(1);
    let before = sandbox.snapshot();
    insta::assert_snapshot!("narrow", sandbox.pleach(&["explain", "--width=80"]).exits(1).out);
    insta::assert_snapshot!("wide", sandbox.pleach(&["explain", "--width=200", "-U1"]).exits(1).out);
    let mut report = report(&sandbox, &["bed.rs"]);
    report["files"][0]["conflicts"].as_array_mut().unwrap().truncate(2);
    insta::assert_snapshot!("json", format!("{report:#}"));
    assert_eq!(sandbox.snapshot(), before);
}

#[test]
fn every_style_and_writer_of_markers_gives_the_same_causes_and_commits() {
    let formats = Sandbox::every_format().into_iter().cycle();
    for (style, sandbox) in ["merge", "diff3", "zdiff3"].into_iter().zip(formats) {
        let sandbox = if sandbox.folder.join("bed.rs").exists() { sandbox } else { garden(sandbox) };
        sandbox.git(&["config", "merge.conflictStyle", style]).exits(0);
        for (setup, resolvable) in [("uninstall", 1), ("install", 0)] {
            sandbox.pleach(&[setup]).exits(0);
            sandbox.merge().exits(1);
            let found = conflicts(&sandbox);
            let left: Vec<_> = found.iter().filter(|conflict| conflict["resolvable"] == false).collect();
            assert_eq!((found.len() - left.len(), left.len()), (resolvable, 3), "{style}");
            for (conflict, (code, ours, theirs)) in left.into_iter().zip([
                ("both_edited", "Use the large can, and warm cold ground", "Water more in summer"),
                ("deleted_and_edited", "Stop pruning", "Prune harder, and soak dry ground"),
                (
                    "both_inserted",
                    "Use the large can, and warm cold ground",
                    "Prune harder, and soak dry ground",
                ),
            ]) {
                assert_eq!(conflict["causes"][0]["code"], code, "{style}");
                assert_eq!(subjects(&conflict["ours"]["commits"]), [ours], "{style}");
                assert_eq!(subjects(&conflict["theirs"]["commits"]), [theirs], "{style}");
            }
            sandbox.git(&["merge", "--abort"]).exits(0);
        }
    }
}

/// `side` sets the limit to 2 and then to 3, and `main` to 9.
fn limits() -> Sandbox {
    let sandbox = Sandbox::repository().dated();
    for (branch, limit) in [("main", 1), ("side", 2), ("side", 3), ("main", 9)] {
        if limit > 1 {
            sandbox.switch(branch);
        }
        sandbox.write("limits.txt", format!("limit = {limit}\n"));
        sandbox.commit_as(&format!("Set the limit to {limit}"));
    }
    sandbox
}

#[test]
fn each_operation_names_its_sides_and_their_commits() {
    let sandbox = limits();
    let mut shown = String::new();
    for script in [
        "git merge --squash side",
        "git cherry-pick side",
        "git cherry-pick --no-commit side",
        "git switch --detach side && git revert side~",
        "git switch --detach side && git rebase main",
        "git switch --detach side && git rebase --apply main",
        "git switch --detach side~ && echo 'limit = 7' >limits.txt && git stash && git switch --detach side \
         && git stash pop",
    ] {
        sandbox.run("sh", &["-c", script]).exits(1);
        shown += &format!("$ {script}\n{}\n", sandbox.pleach(&["explain", "--color=never"]).exits(1).out);
        sandbox.run("sh", &["-c", "git rebase --abort; git reset --hard && git switch main"]).exits(0);
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_rebase_does_not_blame_the_commits_that_it_has_picked() {
    let sandbox = limits();
    sandbox.switch("side");
    sandbox.git(&["rebase", "main"]).exits(1);
    sandbox.write("limits.txt", "limit = 11\n");
    sandbox.git(&["add", "."]).exits(0);
    sandbox.git(&["rebase", "--continue"]).exits(1);
    let conflict = &conflicts(&sandbox)[0];
    assert_eq!(subjects(&conflict["ours"]["commits"]), ["Set the limit to 9"]);
    assert_eq!(conflict["ours"]["lacks"], json!([]));
    assert_eq!(subjects(&conflict["theirs"]["commits"]), ["Set the limit to 3"]);
}

#[test]
fn commits_are_followed_through_a_rename_and_a_merge() {
    let sandbox = Sandbox::repository();
    let [base, ours, theirs] =
        joined(CLASH, ["// Enough text stays for git to see a rename, whatever else changes.\n"; 3]);
    sandbox.commit_file("a.rs", base);
    sandbox.git(&["branch", "side"]).exits(0);
    sandbox.write("a.rs", ours);
    sandbox.commit_as("Ours");
    sandbox.switch("side");
    sandbox.switch("topic");
    sandbox.write("a.rs", theirs);
    sandbox.commit_as("The culprit");
    sandbox.switch("side");
    sandbox.edit("a.rs", "three", "third");
    sandbox.commit_as("Elsewhere in the file");
    sandbox.git(&["merge", "topic"]).exits(0);
    sandbox.git(&["mv", "a.rs", "b.rs"]).exits(0);
    sandbox.commit_as("Rename");
    sandbox.switch("main");
    sandbox.merge().exits(1);
    let conflict = &conflicts(&sandbox)[0];
    assert_eq!(subjects(&conflict["ours"]["commits"]), ["Ours"]);
    assert_eq!(subjects(&conflict["theirs"]["commits"]), ["The culprit"]);
}

#[test]
fn what_lines_show_is_said_exactly() {
    for (versions, expected) in [
        (["a\nb\n", "A\nb\n", "a\nB\n"], "adjacent_lines"),
        (["a\nb\n", "A\nb\n", "Z\nb\n"], "same_lines"),
        (["a\nb\n", "a\n1\nb\n", "a\n2\nb\n"], "same_place"),
        (["a\n", "a\n1\n", "a\n1\n2\n"], "same_place"),
        (["a\nb\n", "a\n1\nb\n", "a\n1\nB\n"], "adjacent_lines"),
        (["a\nb\n", "b\n", "A\nb\n"], "deleted_and_edited"),
        (["a\nb\n", "b\n", "a\n1\nb\n"], "adjacent_lines"),
        (["a\nb\n", "a\r\nb\r\n", "a\nB\n"], "form"),
    ] {
        let sandbox = Sandbox::repository();
        sandbox.diverge("notes.txt", versions).merge().exits(1);
        assert_eq!(codes(&sandbox), [expected], "{versions:?}");
    }
}

#[test]
fn a_change_of_layout_is_shown_though_no_token_changed() {
    let sandbox = Sandbox::repository();
    sandbox.diverge("a.rs", ["const A: u8 = 1;\n", "const A: u8 =\n    1;\n", "const A: u8 = 2;\n"]);
    sandbox.merge().exits(1);
    sandbox.pleach(&["explain"]).exits(1).says("ours (HEAD): changed only the layout").says("     1;");
}

#[test]
#[cfg(feature = "yaml")]
fn no_side_is_said_to_have_deleted_what_both_added() {
    let sandbox = Sandbox::repository().installed();
    let with = |before: &str, after: &str| {
        format!("beds:\n\n  .: {{}}\n\n{before}  app: {{}}\n\n{after}  web: {{}}\n")
    };
    let long = "  docs:\n    plants:\n      ash:\n        wanted: ^1.0.0\n        version: 1.0.0\n\n";
    sandbox.diverge("a.yaml", [with("", ""), with("  docs: {}\n\n", ""), with("", long)]).merge().exits(1);
    assert!(!sandbox.pleach(&["explain"]).exits(1).says("beds.docs").out.contains("deleted"));
}

#[test]
fn conflicts_that_git_joined_keep_a_cause_each() {
    let sandbox = Sandbox::repository();
    let with = |first: u8, second: &str| format!("const A: u8 = {first};\n\nconst B: u8 = 0;\n\n{second}");
    sandbox.diverge("a.rs", [with(1, "fn f() { a(); }\n"), with(2, ""), with(3, "fn f() { b(); }\n")]);
    sandbox.merge().exits(1);
    assert_eq!(conflicts(&sandbox).len(), 1);
    assert_eq!(codes(&sandbox), ["both_edited", "deleted_and_edited"]);
}

#[test]
#[cfg(unix)]
fn conflicts_without_markers_are_explained() {
    let sandbox = Sandbox::repository().dated();
    sandbox.diverge_by(|side| {
        let script = [
            "echo a >old.txt; seq 30 >name.txt; printf 'a\\0' >logo.png; ln -s a link; echo a >kept.dat
             echo '*.dat -merge' >.gitattributes",
            "rm old.txt; mv name.txt ours.txt; printf 'b\\0b' >logo.png; ln -sfn b link; echo b >kept.dat
             echo true >run.sh; chmod +x run.sh",
            "echo b >>old.txt; mv name.txt theirs.txt; printf 'c\\0cc' >logo.png; ln -sfn c link
             echo c >kept.dat; echo true >run.sh",
        ];
        sandbox.run("sh", &["-c", script[side]]).exits(0);
    });
    sandbox.merge().exits(1);
    insta::assert_snapshot!(sandbox.pleach(&["explain"]).exits(1).out);
    let expected = ["not_mergeable", "symlink", "binary", "path", "file_deleted", "path", "mode", "path"];
    assert_eq!(codes(&sandbox), expected);
}

#[test]
fn a_file_that_was_edited_is_explained_as_it_is_now() {
    let sandbox = Sandbox::repository();
    sandbox.diverge("a.rs", joined(NEIGHBOURS, CLASH)).merge().exits(1);
    let rest = sandbox.read("a.rs").split_once(">>>>>>> side\n").unwrap().1.to_owned();
    sandbox.write("a.rs", format!("// Mine.\n{NEIGHBOURS_MERGED}{}", rest.replace("= 3", "= 33")));
    (sandbox.pleach(&["explain"]).exits(1))
        .says("══ a.rs:11: const OAK\nwhy: edited differently in HEAD and side\n")
        .says("theirs │ const OAK: u8 = 33;")
        .says("1 conflict in 1 file");

    sandbox.git(&["add", "a.rs"]).exits(0);
    assert_eq!(codes(&sandbox), ["both_edited"]);
    sandbox.git(&["checkout", "--merge", "a.rs"]).exits(0);
    sandbox.edit("a.rs", "=======\n", "");
    sandbox.pleach(&["explain"]).exits(1).says("malformed markers at line 6");
    sandbox.git(&["checkout", "--theirs", "a.rs"]).exits(0);
    assert_eq!(codes(&sandbox), ["one_side_only"]);
    sandbox.write("a.rs", NEIGHBOURS_MERGED);
    sandbox.pleach(&["explain"]).exits(0).says("a.rs: no conflicts are marked in it; `git add`");
    sandbox.git(&["add", "a.rs"]).exits(0);
    assert_eq!(sandbox.pleach(&["explain"]).exits(0).out, "no conflicts are left\n");
}

#[test]
fn a_conflict_that_only_the_whole_merge_finds_has_its_cause() {
    let sandbox = Sandbox::repository().with_strategy();
    sandbox.diverge_files([
        &[("src/lib.rs", "mod bed;\npub fn dig() {}\npub fn sow() {}\n"), ("src/bed.rs", "fn f() {\n}\n")],
        &[("src/lib.rs", "mod bed;\npub fn sow() {}\n")],
        &[("src/bed.rs", "fn f() {\n    crate::dig();\n}\n")],
    ]);
    sandbox.merge().exits(1);
    (sandbox.at("src").pleach(&["explain"]).exits(1))
        .says("══ bed.rs:2: fn f\nwhy: `dig` of src/lib.rs was removed in HEAD")
        .says("── ours (HEAD): changed nothing here");
    assert_eq!(subjects(&conflicts(&sandbox)[0]["theirs"]["commits"]), ["side"]);
}

#[test]
fn a_file_outside_a_repository_is_explained_from_its_markers() {
    let sandbox = Sandbox::outside();
    let [base, ours, theirs] = CLASH;
    sandbox.write("a.rs", format!("<<<<<<< x\n{ours}||||||| b\n{base}=======\n{theirs}>>>>>>> y\n"));
    sandbox.write("b.rs", format!("<<<<<<< x\n{ours}=======\n{theirs}>>>>>>> y\n"));
    (sandbox.pleach(&["explain", "a.rs", "b.rs", "c.rs"]).exits(2))
        .says("why: edited differently in x and y")
        .says("the markers hold no base to say why\n── from ours to theirs")
        .says("cannot read c.rs");
    assert_eq!(report(&sandbox, &["b.rs"])["files"][0]["conflicts"][0]["base"], Value::Null);
    sandbox.pleach(&["explain"]).exits(2).says("name the files");
}

#[test]
#[cfg(unix)]
fn names_subjects_and_contents_cannot_steer_the_terminal() {
    let sandbox = Sandbox::repository().with("GIT_AUTHOR_NAME", "A\x1b[2Jb");
    let name = "-a\x1b[1m*.txt";
    sandbox.diverge(name, ["1\n", "\x1b[31m\n", "\u{9b}3\u{202e}\n"]);
    sandbox.git(&["commit", "--amend", "--message", "Clear \x1b[2J\x07"]).exits(0);
    sandbox.merge().exits(1);
    for flags in [&["explain"][..], &["explain", "--json"]] {
        let shown = sandbox.pleach(flags).exits(1).says("Clear \\u").out;
        assert!(!shown.contains(|char: char| (char.is_control() && char != '\n') || char == '\u{202e}'));
    }
}
