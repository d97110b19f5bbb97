use serde_json::{Value, json};

use crate::samples::*;
use crate::sandbox::Sandbox;

/// One merge, with a file that pleach resolves as committed, one otherwise, and one not at all.
fn with_history(sandbox: Sandbox) -> Sandbox {
    sandbox.diverge_by(|side| {
        sandbox.write(["old.rs", "old.rs", "-right.rs"][side], [GAP, GAP, NEIGHBOURS[side]].concat());
        if side == 2 {
            sandbox.git(&["rm", "old.rs"]).exits(0);
        }
        sandbox.write("other.rs", NEIGHBOURS[side]);
        sandbox.write("left.rs", CLASH[side]);
        sandbox.write("twice.rs", TWICE[side]);
    });
    sandbox.merge().exits(1);
    sandbox.write("-right.rs", [GAP, GAP, NEIGHBOURS_MERGED].concat());
    sandbox.write("other.rs", NEIGHBOURS[1]);
    sandbox.write("left.rs", CLASH[1]);
    sandbox.commit();
    sandbox
}

fn report(sandbox: &Sandbox, flags: &[&str]) -> Value {
    serde_json::from_str(&sandbox.pleach(&[&["replay", "--json"], flags].concat()).exits(0).out).unwrap()
}

fn results(report: &Value, driver: usize, key: &str) -> Value {
    let result =
        |case: &Value| (case["path"].as_str().unwrap().to_owned(), case["results"][driver][key].clone());
    report["cases"].as_array().unwrap().iter().map(result).collect()
}

#[test]
fn it_judges_each_conflict_and_touches_nothing_in_every_format() {
    for sandbox in Sandbox::every_format().into_iter().map(with_history) {
        let before = sandbox.snapshot();
        let report = report(&sandbox, &[]);
        assert_eq!(
            results(&report, 0, "verdict"),
            json!({ "-right.rs": "exact", "other.rs": "differs", "left.rs": "conflict" })
        );
        assert_eq!(report["drivers"][0]["languages"]["rust"]["wrong_percent"], 50.0);
        assert_eq!(report["audited"][0]["path"], "twice.rs");
        assert_eq!(sandbox.snapshot(), before);
    }
}

#[test]
fn show_prints_what_differs_and_a_range_narrows() {
    let sandbox = with_history(Sandbox::repository());
    (sandbox.pleach(&["replay", "--show"]).exits(0))
        .says("other.rs: differs\n--- committed\n+++ pleach\n")
        .says("-const ELM: u8 = 1;\n+const ELM: u8 = 3;\n")
        .says("1 merge, with 3 conflicted files");
    sandbox.pleach(&["replay", "HEAD~..side"]).exits(0).says("0 merges");
    sandbox.pleach(&["replay", "nowhere"]).exits(2).says("nowhere");
}

#[test]
fn other_drivers_are_scored_on_the_same_cases() {
    let sandbox = with_history(Sandbox::repository());
    let rivals = [
        "pleach merge-driver %O %A %B %L %P",
        "git merge-file %A %O %B",
        "false %A",
        "sh -c 'exec sleep 60' %A",
    ];
    let flags: Vec<_> = rivals.into_iter().flat_map(|rival| ["--against", rival]).collect();
    let report_of = |flags: &[&str]| report(&sandbox, flags);
    let scored = report_of(&flags[..6]);
    assert_eq!(results(&scored, 1, "verdict"), results(&scored, 0, "verdict"));
    assert_eq!(scored["drivers"][2]["total"]["verdicts"]["conflict"], 3);
    assert_eq!(scored["drivers"][3]["total"]["verdicts"]["broken"], 3);
    let slow = report_of(&[flags[6], flags[7], "--time-limit", "1"]);
    assert_eq!(results(&slow, 1, "reason")["left.rs"], "it ran out of time");
    sandbox.pleach(&["replay", "--against", "no-such-driver %A"]).exits(2).says("cannot run no-such-driver");
}

#[test]
fn shallow_and_partial_clones_count_what_they_skip() {
    let sandbox = with_history(Sandbox::repository());
    sandbox.git(&["config", "uploadpack.allowFilter", "true"]).exits(0);
    let url = format!("file://{}", sandbox.folder.display());
    for (flag, name, skipped) in [
        ("--depth=2", "../shallow", "merges_without_base"),
        ("--filter=blob:none", "../partial", "merges_missing_objects"),
    ] {
        sandbox.git(&["clone", flag, &url, name]).exits(0);
        let clone = sandbox.at(name);
        let before = clone.snapshot();
        assert_eq!(report(&clone, &[])["skipped"][skipped], 1, "{flag}");
        clone.pleach(&["replay"]).says("skipped 1 merge");
        assert_eq!(clone.snapshot(), before);
    }
}
