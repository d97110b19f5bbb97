use crate::samples::*;
use crate::sandbox::Sandbox;

fn stopped(versions: [impl AsRef<[u8]>; 3]) -> Sandbox {
    let sandbox = Sandbox::repository();
    sandbox.diverge("a.rs", versions).merge().exits(1);
    sandbox
}

#[test]
fn a_good_resolution_passes_before_and_after_staging() {
    let sandbox = stopped(NEIGHBOURS);
    sandbox.write("a.rs", NEIGHBOURS_MERGED);
    sandbox.pleach(&["check"]).exits(0).says("a.rs: nothing found");
    sandbox.git(&["add", "a.rs"]).exits(0);
    sandbox.pleach(&["check", "a.rs"]).exits(0).says("a.rs: nothing found");
    sandbox.pleach(&["check", "b.rs"]).exits(2).says("b.rs: the index holds no conflict");
}

#[test]
fn each_kind_of_mistake_is_found() {
    let sandbox = stopped(NEIGHBOURS);
    sandbox.git(&["add", "a.rs"]).exits(0);
    for (resolution, finding) in [
        (format!("{NEIGHBOURS_MERGED}=======\n"), "a.rs:3: leftover conflict marker"),
        (NEIGHBOURS_MERGED.replace("= 3;", "= (3;"), "syntax"),
        (NEIGHBOURS[1..].concat(), "defined twice"),
        (NEIGHBOURS[1].into(), "`3` is missing"),
    ] {
        sandbox.write("a.rs", resolution);
        sandbox.pleach(&["check"]).exits(1).says(finding);
    }
}

#[test]
fn a_use_of_a_removed_name_is_found() {
    let sandbox = stopped(
        ["fn old() {}\n", "fn new() {}\n", "fn old() {}\nfn user() { old() }\n"]
            .map(|text| format!("{text}fn last() {{}}\n")),
    );
    sandbox.write("a.rs", "fn new() {}\nfn user() { old() }\nfn last() {}\n");
    sandbox.pleach(&["check"]).exits(1).says("`old` removed in ours");
}

#[test]
fn markers_that_the_inputs_had_are_no_leftovers() {
    let sample = "const SAMPLE: &str = \"\n<<<<<<< a\n=======\n>>>>>>> b\n\";\n";
    let sandbox = stopped(joined([sample; 3], NEIGHBOURS));
    sandbox.pleach(&["resolve"]).exits(0);
    assert_eq!(sandbox.read("a.rs"), [sample, GAP, NEIGHBOURS_MERGED].concat());
    sandbox.pleach(&["check"]).exits(0);
}
