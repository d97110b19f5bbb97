//! After a squash or a cherry-pick, the history gives a better base.

use crate::sandbox::Sandbox;

/// A file in no known language, with three settings that are far apart.
fn notes([top, limit, end]: [u8; 3]) -> String {
    format!("top = {top}\n\none\ntwo\n\nlimit = {limit}\n\nthree\nfour\n\nend = {end}\n")
}

/// Commits these versions on `side`, then those on `main`, after a base of zeros.
fn grow(sandbox: &Sandbox, side: &[[u8; 3]], main: &[[u8; 3]]) {
    sandbox.write(".gitattributes", "*.txt merge=pleach\n");
    sandbox.commit_file("a.txt", notes([0, 0, 0]));
    sandbox.git(&["branch", "side"]).exits(0);
    for (branch, versions) in [("side", side), ("main", main)] {
        sandbox.switch(branch);
        versions.iter().for_each(|&version| sandbox.commit_file("a.txt", notes(version)));
    }
}

fn with_driver(side: &[[u8; 3]], main: &[[u8; 3]]) -> Sandbox {
    let sandbox = Sandbox::repository().installed();
    grow(&sandbox, side, main);
    sandbox
}

const STACK: [[u8; 3]; 3] = [[0, 1, 0], [0, 2, 0], [0, 3, 0]];
/// Another change, then the squash of the stack's first two commits.
const SQUASHED: [[u8; 3]; 2] = [[9, 0, 0], [9, 2, 0]];

#[test]
fn a_merge_after_a_squash_takes_the_successor() {
    for sandbox in Sandbox::every_format() {
        grow(&sandbox, &STACK, &SQUASHED);
        let squash = sandbox.git(&["rev-parse", "--short=12", "main"]).out;
        sandbox.clone().installed().merge().exits(0).says(squash.trim());
        assert_eq!(sandbox.read("a.txt"), notes([9, 3, 0]));
        sandbox.pleach(&["review", "a.txt"]).says(squash.trim()).says("limit = 3");
    }
}

#[test]
fn a_cherry_pick_among_other_changes_counts() {
    let sandbox = with_driver(&[[0, 0, 5], [0, 1, 5]], &[[9, 0, 0], [9, 1, 0], [9, 2, 0]]);
    sandbox.merge().exits(0);
    assert_eq!(sandbox.read("a.txt"), notes([9, 2, 5]));
}

#[test]
fn a_later_revert_is_a_change_like_any_other() {
    let sandbox = with_driver(&[[1, 1, 0], [2, 1, 0]], &[[1, 1, 0], [1, 0, 0]]);
    sandbox.merge().exits(0);
    assert_eq!(sandbox.read("a.txt"), notes([2, 0, 0]));
}

#[test]
fn without_evidence_the_conflict_stays() {
    let both_went_on = (&STACK[..], &[[0, 2, 0], [0, 4, 0]][..]);
    let opposite_orders = (&[[0, 1, 0], [0, 2, 0]][..], &[[0, 2, 0], [0, 1, 0]][..]);
    for (side, main) in [(&STACK[..], &[[0, 4, 0]][..]), both_went_on, opposite_orders] {
        with_driver(side, main).merge().exits(1);
    }
}

#[test]
fn a_rebase_after_a_squash_drops_what_is_there_and_keeps_the_rest() {
    for setup in [Sandbox::installed, Sandbox::with_strategy] {
        let sandbox = setup(Sandbox::repository());
        grow(&sandbox, &STACK, &SQUASHED);
        sandbox.git(&["rebase", "main", "side"]).exits(0);
        assert_eq!(sandbox.read("a.txt"), notes([9, 3, 0]));
        assert_eq!(sandbox.git(&["rev-list", "--count", "main..side"]).out, "1\n");
    }
}

#[test]
fn a_commit_that_is_not_to_be_picked_is_no_evidence() {
    let sandbox = with_driver(&STACK, &SQUASHED);
    sandbox.with("GIT_SEQUENCE_EDITOR", "sed -i.old 2,3d").git(&["rebase", "-i", "main", "side"]).exits(1);
}

#[test]
fn a_pick_that_is_there_comes_out_empty_unless_it_was_reverted() {
    let sandbox = with_driver(&[[0, 1, 0]], &[[9, 0, 0], [9, 1, 0], [9, 2, 0]]);
    sandbox.git(&["cherry-pick", "side"]).exits(1).says("now empty");
    assert_eq!(sandbox.read("a.txt"), notes([9, 2, 0]));

    let sandbox = with_driver(&[[0, 1, 0]], &[[9, 0, 0], [9, 1, 0], [9, 0, 0], [9, 2, 0]]);
    sandbox.git(&["cherry-pick", "side"]).exits(1).says("CONFLICT");
}

#[test]
fn resolve_preview_and_check_see_the_history_too() {
    let sandbox = Sandbox::repository();
    grow(&sandbox, &STACK, &SQUASHED);
    sandbox.pleach(&["preview", "side"]).exits(0).says("would resolve 1 conflict");
    sandbox.merge().exits(1);
    sandbox.pleach(&["resolve", "--add"]).exits(0).says("both sides had");
    assert_eq!(sandbox.read("a.txt"), notes([9, 3, 0]));
    sandbox.pleach(&["check"]).exits(0);
    sandbox.git(&["merge", "--abort"]).exits(0);

    sandbox.git(&["rebase", "main", "side"]).exits(1);
    sandbox.pleach(&["resolve"]).exits(0);
    sandbox.pleach(&["resolve", "--add"]).exits(0);
    sandbox.git(&["rebase", "--continue"]).exits(0);
    assert_eq!(sandbox.read("a.txt"), notes([9, 3, 0]));
}

#[test]
fn a_partial_clone_fetches_nothing_for_the_history() {
    let sandbox = with_driver(&[[0, 1, 0], [0, 2, 0], [0, 3, 0]], &SQUASHED);
    sandbox.git(&["config", "uploadpack.allowFilter", "true"]).exits(0);
    sandbox.git(&["clone", "--no-local", "--filter=blob:none", ".", "../clone"]).exits(0);
    let clone = sandbox.at("../clone").installed();
    clone.git(&["merge", "origin/side"]).exits(1);
    let unseen = sandbox.git(&["rev-parse", "side~:a.txt"]).out;
    clone.git(&["rev-list", "--objects", "--missing=print", "--all"]).says(&format!("?{unseen}"));
}

#[test]
fn a_shared_hunk_counts_unless_it_may_be_a_count() {
    for (versions, status) in [(["1.0", "1.1", "1.2"], 0), (["10", "11", "12"], 1)] {
        let sandbox = Sandbox::repository().installed();
        let text =
            |ends: [u8; 2], version: usize| notes([ends[0], 7, ends[1]]).replace('7', versions[version]);
        sandbox.write(".gitattributes", "*.txt merge=pleach\n");
        sandbox.diverge("a.txt", [text([0, 0], 0), text([5, 0], 1), text([0, 5], 1)]);
        sandbox.commit_file("a.txt", text([5, 0], 2));
        sandbox.merge().exits(status);
        assert_eq!(sandbox.read("a.txt") == text([5, 5], 2), status == 0);
    }
}
