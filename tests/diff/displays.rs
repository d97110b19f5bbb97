//! Each folder in `cases/` holds an `old.*` and a `new.*`. Its snapshot shows them in every display.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;
use crate::{diff, marks};

const DISPLAYS: [&[&str]; 3] =
    [&["--width", "80"], &["--display", "side-by-side", "--width", "120"], &["--summary"]];

/// The name of a case's file, and its two versions.
pub fn case(name: &str) -> (String, [Vec<u8>; 2]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diff/cases").join(name);
    let file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
    let ending = file.extension().unwrap().to_str().unwrap();
    (
        format!("bed.{ending}"),
        ["old", "new"].map(|side| fs::read(folder.join(format!("{side}.{ending}"))).unwrap()),
    )
}

#[test]
fn every_case_in_every_display() {
    for folder in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diff/cases")).unwrap() {
        let name = folder.unwrap().file_name().into_string().unwrap();
        let (file, versions) = case(&name);
        let show = |flags: &[&str]| {
            format!("$ {}\n{}", flags.join(" "), diff(&file, versions.each_ref(), flags).exits(0).out)
        };
        insta::assert_snapshot!(name, DISPLAYS.map(show).concat());
    }
}

#[test]
fn in_color() {
    let (file, versions) = case("tokens");
    let shown = ["inline", "side-by-side"].map(|display| {
        diff(
            &file,
            versions.each_ref(),
            &["--color=always", "--width=120", "--theme=neutral", "-U1", "--display", display],
        )
        .out
    });
    insta::assert_snapshot!(shown.concat().replace('\x1b', "␛"));
}

#[test]
fn on_a_known_background_the_marks_are_tints() {
    let sandbox = Sandbox::outside();
    sandbox.write("old.rs", "fn dig() -> u8 {\n    sow(\"pea\", 1) // Deep.\n}\n");
    sandbox.write("new.rs", "const ROWS: Row = 4;\nfn dig() -> u8 {\n    sow(\"pea\", 2) // Deep.\n}\n");
    let show = |(theme, colors)| {
        let flags = ["diff", "--color=always", "--width=40", "--theme", theme, "old.rs", "new.rs"];
        format!("$ {theme} {colors}\n{}", sandbox.with("COLORTERM", colors).pleach(&flags).exits(0).out)
    };
    let looks = [("dark", "truecolor"), ("dark", "256"), ("light", "truecolor"), ("light", "256")];
    insta::assert_snapshot!(looks.map(show).concat().replace('\x1b', "␛"));
}

#[test]
fn color_changes_nothing_but_the_look() {
    for folder in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diff/cases")).unwrap() {
        let (file, versions) = case(folder.unwrap().file_name().to_str().unwrap());
        let lines = |color| -> Vec<String> {
            let shown = diff(&file, versions.each_ref(), &["--theme=dark", "--width=100", color]).out;
            let plain = anstream::adapter::strip_str(&shown).to_string();
            let is_carets = |line: &&str| line.contains('^') && line.trim_matches([' ', '^']).is_empty();
            plain.lines().filter(|line| !is_carets(line)).map(|line| line.trim_end().into()).collect()
        };
        assert_eq!(lines("--color=always"), lines("--color=never"));
    }
}

#[test]
fn context_that_the_diff_need_not_parse_has_its_colors() {
    let others: String = (0..40).map(|number| format!("const ROW_{number}: u8 = {number};\n")).collect();
    let with = |value| format!("{others}fn dig() {{ sow({value}) }}\n");
    let shown = diff("a.rs", [with(1), with(2)], &["--color=always", "--theme=dark", "-U9"]).out;
    assert_eq!(shown.matches("\x1b[38;5;183mconst").count(), 9, "{shown}");
}

#[test]
fn the_width_picks_the_display() {
    let is_beside = |width| diff("a.json", ["[1]", "[2]"], &["--width", width]).out.contains('│');
    assert_eq!([is_beside("129"), is_beside("130")], [false, true]);
}

#[test]
fn context_decides_which_changes_share_a_hunk() {
    let versions = ["[\n1,\n2,\n3,\n4\n]", "[\n5,\n2,\n3,\n6\n]"];
    let hunks = |context| diff("a.json", versions, &["--context", context]).out.matches("── ").count();
    assert_eq!([hunks("0"), hunks("1"), hunks(&usize::MAX.to_string())], [2, 1, 1]);
}

#[test]
fn a_wrapper_is_all_that_is_marked() {
    let versions = [
        "fn f() {\n    dig();\n    sow();\n}",
        "fn f() {\n    if dry {\n        dig();\n        sow();\n    }\n}",
    ];
    assert_eq!(marks("a.rs", versions), [vec![], vec!["if dry {", "}"]]);
    assert_eq!(marks("a.rs", ["fn f() { g(x); }", "fn f() { g(Some(x)); }"]), [vec![], vec!["Some(", ")"]]);
}

#[test]
fn a_separator_is_marked_only_with_its_entry() {
    assert_eq!(marks("a.json", ["[\n1\n]", "[\n1,\n2\n]"]), [vec![], vec!["2"]]);
    assert_eq!(marks("a.json", ["[1]", "[1, 2]"]), [vec![], vec![", 2"]]);
}

#[test]
fn a_separator_that_parts_bare_tokens_is_syntax() {
    diff("a.rs", ["m!(dig a, b);", "m!(dig a b);"], &["--exit-code"]).exits(1);
}

#[test]
fn code_that_became_a_comment_is_marked_whole() {
    assert_eq!(
        marks("a.rs", ["fn f() {\n    dig(a);\n}", "fn f() {\n    // dig(a);\n}"]),
        [["dig(a);"], ["// dig(a);"]]
    );
}

#[test]
fn a_passed_limit_is_told() {
    let nested = |value| format!("{}{value}{}", "[".repeat(3000), "]".repeat(3000));
    diff("a.json", [nested(1), nested(2)], &[])
        .exits(0)
        .says("by lines, as its syntax is over the depth limit");
}

#[test]
fn a_deep_tree_within_the_limit_is_compared_by_syntax() {
    let nested = |value| format!("{}{value}{}", "[".repeat(1900), "]".repeat(1900));
    assert!(diff("a.json", [nested(1), nested(2)], &[]).exits(0).out.starts_with("══ a.json\n"));
}

#[test]
fn an_error_away_from_the_change_does_no_harm() {
    let with = |value| format!("fn broken() {{ let = = 1; }}\n\nfn f() -> u8 {{ {value} }}\n");
    assert!(diff("a.rs", [with(1), with(2)], &[]).out.starts_with("══ a.rs\n── fn f\n"));
}

#[test]
fn a_comma_that_only_stops_being_the_last_is_not_marked() {
    let old = "m! {\n    \"a\" => dig(bed, litres_of_water, hazel),\n}\n";
    let new = "m! {\n    // First.\n    \"a\" => dig(bed, litres_of_water, hazel),\n    \"b\" => 1,\n}\n";
    assert_eq!(marks("a.rs", [old, new]), [vec![], vec!["// First.", "\"b\" => 1,"]]);
}

#[test]
#[cfg(feature = "python")]
fn where_indentation_is_syntax_a_change_of_depth_is_marked() {
    let inside = "if dry:\n    dig()\n    sow()\n";
    assert_eq!(marks("a.py", [inside, "if dry:\n    dig()\nsow()\n"]), [vec!["    "], vec![]]);
    assert_eq!(marks("a.py", ["dig()\nsow()\n", inside]), [vec![], vec!["if dry:", "    ", "    "]]);
    diff("a.py", [inside, "if dry:\n  dig()\n  sow()\n"], &["--exit-code"]).exits(0);
}

#[test]
#[cfg(feature = "javascript")]
fn a_line_break_that_ends_a_statement_is_syntax() {
    let versions = ["function f() { g(1); return x }", "function f() { g(2); return\n x }"];
    assert_eq!(marks("a.js", versions), [["1", "x"], ["2", "x"]]);
}

#[test]
fn imports_keep_a_heading_short() {
    let old = "use garden::{Bed, Compost, Greenhouse, Hedge, Orchard};\nfn dig() {}\n";
    let heading = |new: String| diff("a.rs", [old, &new], &[]).out.lines().nth(1).unwrap().to_owned();
    assert_eq!(heading(old.replace("Hedge", "Pond")), "── use garden::{…}");
    assert_eq!(heading(old.replace("Hedge", "Pond").replace("{}", "{ sow() }")), "── fn dig");
}

#[test]
fn a_new_row_of_a_macro_is_marked_on_its_own_line() {
    let old = "rows! {\n    1,3 { PEA }\n}\n";
    let shown = diff("a.rs", [old, &old.replace("{\n", "{\n    1,4 { LEEK }\n")], &["-U0"]).out;
    assert_eq!(shown.lines().skip(2).collect::<Vec<_>>(), ["  2 +     1,4 { LEEK }", ""]);
}

#[test]
fn a_string_that_keeps_no_word_keeps_no_sign() {
    let [old, _] = marks("a.rs", ["const A: &str = \"Dig. Sow\";", "const A: &str = text!(\"bed.md\");"]);
    assert_eq!(old.concat(), "\"Dig. Sow\"");
}
