//! `pleach show`.

use crate::sandbox::Sandbox;
use crate::{headings, json_lines};

/// A root commit, one on each of two branches, and their merge, which has a tag. Fixed dates fix their ids.
fn history() -> Sandbox {
    let date = "2020-03-01T12:00:00Z";
    let sandbox = Sandbox::repository().with("GIT_AUTHOR_DATE", date).with("GIT_COMMITTER_DATE", date);
    sandbox.diverge_files([
        &[("bed.json", "{\"peas\": 1}\n"), ("src/dig.rs", "fn dig() { turn(1) }\n")],
        &[("bed.json", "{\"peas\": 2}\n")],
        &[("src/dig.rs", "fn dig() { turn(2) }\n")],
    ]);
    sandbox.git(&["merge", "side", "--message", "Dig deeper\n\nThe peas\tneed it."]).exits(0);
    sandbox.git(&["tag", "--message", "Spring", "v1"]).exits(0);
    sandbox.git(&["notes", "add", "--message", "In March.", "side"]).exits(0);
    sandbox
}

#[test]
fn commits_merges_tags_and_ranges() {
    let sandbox = history();
    let forms: [&[&str]; 5] =
        [&[], &["HEAD~2"], &["--summary", "v1"], &["--summary", "HEAD~..side", "HEAD~"], &["HEAD:bed.json"]];
    let show = |words: &[&str]| {
        format!("$ {}\n{}", words.join(" "), sandbox.pleach(&[&["show"], words].concat()).exits(0).out)
    };
    insta::assert_snapshot!(forms.map(show).concat());
}

#[test]
fn paths_count_from_the_current_folder() {
    let sandbox = history().at("src");
    assert_eq!(headings(sandbox.pleach(&["show", "HEAD~2", "--", "."])), ["src/dig.rs: added"]);
    assert_eq!(headings(sandbox.pleach(&["show", "HEAD~2", "../bed.json"])), ["bed.json: added"]);
}

#[test]
fn a_bare_repository_will_do() {
    let sandbox = history();
    sandbox.git(&["clone", "--bare", ".", "bare.git"]).exits(0);
    let bare = sandbox.at("bare.git");
    assert_eq!(bare.pleach(&["show"]).exits(0).out, sandbox.pleach(&["show"]).out);
    assert_eq!(headings(bare.pleach(&["diff", "side", "main"])), ["bed.json"]);
    bare.pleach(&["diff"]).exits(2).says("work tree");
}

#[test]
fn a_partial_clone_fetches_the_blobs_of_a_commit_at_once() {
    let sandbox = history();
    sandbox.git(&["config", "uploadpack.allowFilter", "true"]).exits(0);
    sandbox.git(&["clone", "--bare", "--no-local", "--filter=blob:none", ".", "partial.git"]).exits(0);
    let partial = sandbox.at("partial.git");
    assert_eq!(partial.pleach(&["show", "HEAD~2"]).exits(0).out, sandbox.pleach(&["show", "HEAD~2"]).out);
    partial.git(&["count-objects", "--verbose"]).says("packs: 2\n");
}

#[test]
fn settings_for_the_look_of_gits_own_output_change_nothing() {
    let sandbox = history();
    let show = || sandbox.pleach(&["show", "--color=never", "HEAD", "HEAD~2"]).exits(0).out;
    let usual = show();
    let settings = [
        ("format.pretty", "oneline"),
        ("log.showRoot", "false"),
        ("log.decorate", "full"),
        ("log.diffMerges", "separate"),
        ("color.ui", "always"),
        ("diff.external", "false"),
        ("i18n.logOutputEncoding", "UTF-16"),
    ];
    settings.into_iter().for_each(|(key, value)| drop(sandbox.git(&["config", key, value]).exits(0)));
    assert_eq!(show(), usual);
}

#[test]
fn each_line_of_json_names_its_commit() {
    let sandbox = history();
    let reports = json_lines(sandbox.pleach(&["show", "--format=json", "v1", "HEAD~"]));
    let commits: Vec<_> = reports.iter().map(|report| report["commit"].as_str().unwrap()).collect();
    assert_eq!(commits, sandbox.git(&["rev-parse", "HEAD", "HEAD~"]).out.lines().collect::<Vec<_>>());
    assert_eq!(reports[1]["hunks"][0]["new"][0]["text"], "2");
}

#[test]
fn a_message_cannot_steer_the_terminal() {
    let sandbox = history().with("GIT_AUTHOR_NAME", "A\x1b[1mB");
    sandbox.git(&["commit", "--allow-empty", "--message", ":Clear\x1b[2J"]).exits(0);
    sandbox.git(&["tag", "--message", "Ring\x07", "v2"]).exits(0);
    let shown = sandbox.pleach(&["show", "v2"]).exits(0).says(r":Clear\u{1b}[2J").says(r"Ring\u{7}").out;
    assert!(!shown.contains(['\x1b', '\x07']));
}

#[test]
fn bad_input_is_told() {
    history().pleach(&["show", "v9"]).exits(2).says("'v9': unknown revision");
    Sandbox::repository().pleach(&["show"]).exits(2).says("does not have any commits");
    Sandbox::outside().pleach(&["show"]).exits(2).says("not a git repository");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let sandbox = history();
    sandbox.commit_file("long.txt", "line\n".repeat(20_000));
    let run = sandbox.run("sh", &["-c", "{ pleach show HEAD HEAD~; echo $? >&2; } | head -n 1"]).exits(0);
    assert_eq!((run.out.lines().count(), run.err.as_str()), (1, "0\n"));
}
