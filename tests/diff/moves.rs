//! Code that moved between files.

use crate::json_lines;
use crate::sandbox::Sandbox;

const DIG: &str = "fn dig(bed: &mut Bed) {\n    bed.turn_over(Depth::Spade);\n    bed.pick_stones();\n}\n";
const PRUNE: &str = "/// In winter.\nfn prune(hedge: &mut Hedge) {\n    hedge.cut_back(30);\n    \
    hedge.clear_cuttings(Heap::Compost);\n    hedge.tie_in_new_growth();\n}\n";
const SOW: &str = "fn sow() {}\n";

/// A repository in which the second list of files replaces the first, and is staged.
fn change(versions: [&[(&str, &str)]; 2]) -> Sandbox {
    let sandbox = Sandbox::repository();
    sandbox.git(&["config", "diff.renames", "false"]).exits(0);
    versions[0].iter().for_each(|(path, text)| sandbox.write(path, text));
    sandbox.commit();
    sandbox.git(&["rm", "-r", "."]).exits(0);
    versions[1].iter().for_each(|(path, text)| sandbox.write(path, text));
    sandbox.git(&["add", "--all"]).exits(0);
    sandbox
}

fn show(sandbox: &Sandbox, flags: &[&str]) -> String {
    sandbox.pleach(&[&["diff", "--staged"], flags].concat()).exits(0).out
}

/// One function goes into a new file as it is, and one is edited and becomes a method.
fn split() -> Sandbox {
    let method: String = PRUNE.replace("30", "45").lines().map(|line| format!("    {line}\n")).collect();
    change([
        &[("bed.rs", &format!("{DIG}\n{PRUNE}\n{SOW}")), ("hedge.rs", "impl Hedge {\n    fn new() {}\n}\n")],
        &[
            ("bed.rs", SOW),
            ("hedge.rs", &format!("impl Hedge {{\n    fn new() {{}}\n\n{method}}}\n")),
            ("soil.rs", &format!("use crate::Bed;\n\n{DIG}")),
        ],
    ])
}

#[test]
fn it_is_shown_once_with_only_its_edits_marked() {
    let sandbox = split();
    let displays: [&[&str]; 4] = [&["--width=80"], &["--width=200"], &["--width=44", "-U0"], &["--summary"]];
    let shown = displays.map(|flags| format!("$ {}\n{}", flags.join(" "), show(&sandbox, flags)));
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn in_json_both_files_tell_of_it() {
    let sandbox = split();
    insta::assert_snapshot!(show(&sandbox, &["--format=json"]).replace("},{", "},\n{"));
    let reports = json_lines(sandbox.pleach(&["diff", "--staged", "--format=json"]));
    let mark = &reports[1]["moved_in"][0]["edits"]["hunks"][0]["new"][0];
    let [start, end] = [0, 1].map(|at| mark["bytes"][at].as_u64().unwrap() as usize);
    assert_eq!(&sandbox.read("hedge.rs")[start..end], "45");
}

#[test]
fn a_move_alone_is_a_change_of_both_files() {
    let with_dig = format!("{SOW}{DIG}");
    let sandbox = change([&[("a.rs", &with_dig), ("b.rs", SOW)], &[("a.rs", SOW), ("b.rs", &with_dig)]]);
    let reports = json_lines(sandbox.pleach(&["diff", "--staged", "--format=json"]));
    assert!(reports.iter().all(|report| report["difference"] == "content" && report["hunks"][0].is_null()));
    sandbox.pleach(&["diff", "--staged", "--exit-code"]).exits(1);
}

#[test]
fn it_may_be_renamed_on_its_way() {
    let renamed = PRUNE.replace("prune", "trim");
    let shown = show(&change([&[("a.rs", PRUNE)], &[("b.rs", &renamed)]]), &["--summary"]);
    assert!(shown.contains("renamed   fn prune → fn trim"), "{shown}");
}

#[test]
fn a_block_that_was_split_moves_item_by_item() {
    let block = |items: &str| format!("impl Bed {{\n{items}}}\n");
    let sandbox = change([
        &[("a.rs", &block(&format!("{DIG}{PRUNE}")))],
        &[("b.rs", &block(DIG)), ("c.rs", &block(PRUNE))],
    ]);
    let shown = show(&sandbox, &[]);
    assert!(shown.contains("(moved to b.rs:2)") && shown.contains("(moved to c.rs:2)"), "{shown}");
}

#[test]
fn a_function_is_taken_apart_only_if_it_has_no_match() {
    let turn = "    for row in bed.rows_from_north_to_south() {\n        row.turn_over(Depth::Spade, Weather::Dry);\n        \
        row.pick_stones_larger_than(Size::Walnut);\n        row.rake_until(Texture::Crumbs);\n    }\n";
    let old = format!("fn dig() {{\n{turn}}}\n");
    let summary = |new: String| show(&change([&[("a.rs", &old)], &[("b.rs", &new)]]), &["--summary"]);
    let grown = summary(format!(
        "fn dig() {{\n{turn}    rest(on, the, bench, by, the, old, shed, for_a, while_or, so);\n}}\n"
    ));
    assert!(grown.contains("moved     a.rs: fn dig (lines 1-7) → fn dig"), "{grown}");
    let absorbed = summary(format!("fn tend() {{\n{turn}{}}}\n", "    sow(a, b, c, d);\n".repeat(9)));
    assert!(absorbed.contains("moved     a.rs: code in fn dig (lines 2-6) → code in fn tend"), "{absorbed}");
}

#[test]
fn of_two_copies_one_is_new() {
    let shown = show(&change([&[("a.rs", DIG)], &[("b.rs", DIG), ("c.rs", DIG)]]), &[]);
    assert_eq!(
        [shown.matches("moved from").count(), shown.matches("pick_stones").count()],
        [1, 1],
        "{shown}"
    );
}

#[test]
fn what_is_only_alike_by_chance_did_not_move() {
    let import = "use crate::garden::{Bed, Compost, Greenhouse, Hedge, Orchard};\n";
    let namesake =
        "fn dig(site: &Site) -> Finds {\n    site.trenches().flat_map(Trench::sieve).collect()\n}\n";
    let sandbox = change([
        &[("a.rs", &format!("{import}{SOW}{DIG}"))],
        &[("b.rs", &format!("{import}{SOW}{namesake}")), ("c.txt", DIG)],
    ]);
    let shown = show(&sandbox, &[]);
    assert!(!shown.contains("moved"), "{shown}");
}

#[test]
fn two_checksums_under_one_key_are_not_alike() {
    let with =
        |sum: &str| format!("{{\n\"resolution\": {{\"integrity\": \"sha512-{}\"}}\n}}\n", sum.repeat(22));
    let sandbox = change([
        &[("a.json", &with("Ab1x")), ("b.json", "{}")],
        &[("a.json", "{}"), ("b.json", &with("Zq7k"))],
    ]);
    assert!(!show(&sandbox, &[]).contains("moved"));
}

#[test]
fn no_edit_hides_in_a_move() {
    let edits = [
        ("winter", "spring"),
        ("/// In winter.\n", ""),
        ("fn", "pub fn"),
        ("(30)", "((30,))"),
        ("growth();", "growth()"),
    ];
    for (old, new) in edits {
        let sandbox = change([&[("a.rs", PRUNE)], &[("b.rs", &PRUNE.replace(old, new))]]);
        let reports = json_lines(sandbox.pleach(&["diff", "--staged", "--format=json"]));
        assert!(reports[1]["moved_in"][0]["edits"]["hunks"][0].is_object(), "{old} → {new}");
    }
}

#[test]
#[cfg(feature = "python")]
fn a_new_depth_is_no_edit_but_a_change_of_depth_inside_is() {
    let function =
        "def water(bed):\n    if bed.is_dry():\n        bed.pour(litres)\n        bed.log_watering()\n";
    let in_class = |moved: &str| {
        let method: String = moved.lines().map(|line| format!("    {line}\n")).collect();
        show(&change([&[("a.py", function)], &[("b.py", &format!("class Can:\n{method}"))]]), &[])
    };
    assert!(in_class(function).contains("(moved from a.py:1)"));
    assert!(in_class(&function.replace("    bed.log", "bed.log")).contains("(edited and moved from a.py:1)"));
}

#[test]
fn between_folders_only_the_text_has_moves() {
    let sandbox = Sandbox::outside();
    sandbox.write("old/a.rs", DIG);
    sandbox.write("new/b.rs", DIG);
    sandbox.pleach(&["diff", "old", "new"]).exits(0).says("(moved to b.rs:1)");
    let reports = json_lines(sandbox.pleach(&["diff", "--format=json", "old", "new"]));
    assert_eq!([&reports[0]["items"][0]["change"], &reports[1]["items"][0]["change"]], ["removed", "added"]);
}
