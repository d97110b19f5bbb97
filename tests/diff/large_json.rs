//! JSON that is compared by its values.

use serde_json::{Value, json};

use crate::{diff, marks, report};

/// About 300 kB of records. The new version has the keys of each in the opposite order.
fn beds(is_new: bool, line_end: &str) -> String {
    let record = |id: usize| {
        let mut members = [
            format!("\"id\": {id}"),
            format!("\"crop\": \"pea \\\"{id}\\\", {{sown}} {}\"", "deep ".repeat(40)),
            format!("\"rows\": [{id}, 1.5e3, null]"),
            "\"soil\": {}".into(),
        ];
        if is_new {
            members.reverse();
        }
        format!("{{{line_end}{}{line_end}}}", members.join(&format!(",{line_end}")))
    };
    let records: Vec<String> = (0..1100).filter(|&id| !is_new || id != 500).map(record).collect();
    format!("{{\"beds\": [{line_end}{}]}}", records.join(&format!(",{line_end}")))
}

fn edited(line_end: &str) -> [String; 2] {
    let edits = [
        ("[7, 1.5e3", "[7, 1.5e4"),
        ("[501, 1.5e3, null]", "[501, 1.5e3, null, true]"),
        ("\"id\": 900", "\"id\": 900, \"new\": {\"a\": 1}"),
    ];
    let new = edits.iter().fold(beds(true, line_end), |text, (old, new)| text.replace(old, new));
    [beds(false, line_end), new]
}

#[test]
fn only_the_values_that_differ_are_shown() {
    let show =
        |(line_end, flag)| format!("$ {flag}\n{}", diff("beds.json", edited(line_end), &[flag]).exits(0).out);
    insta::assert_snapshot!(
        [("\n", "--width=80"), ("", "--width=200"), ("\n", "--summary")].map(show).concat()
    );
}

#[test]
fn json_has_the_marks_and_says_how_they_were_found() {
    let versions = edited("");
    let report = report("beds.json", versions.each_ref(), &[]);
    assert_eq!(report["fallback"]["reason"], "large_json");
    assert_eq!(report["items"][0]["new"]["place"], "beds[7].rows[1]");
    let start = versions[1].find("1.5e4").unwrap();
    assert_eq!(
        report["hunks"][0]["new"],
        json!([{"bytes": [start, start + 5], "lines": [1, 1], "text": "1.5e4"}])
    );
    assert_eq!(marks("beds.json", versions)[1], ["1.5e4", "true", "\"new\": {\"a\": 1}"]);
}

#[test]
fn another_order_of_keys_is_told_but_not_shown() {
    let old = beds(false, "\n");
    let new = old.replacen("\"id\": 0,", "", 1).replacen("\"soil\": {}", "\"soil\": {}, \"id\": 0", 1);
    let shown = diff("beds.json", [&old, &new], &["--exit-code"]).exits(1).out;
    assert_eq!(shown, "══ beds.json: by values, as it is large; the order of keys changed\n");
}

#[test]
fn with_its_keys_in_order_it_is_compared_by_syntax() {
    let old = beds(false, "\n");
    let shown = diff("beds.json", [&old, &old.replace("[7,", "[8,")], &[]).exits(0).out;
    assert!(shown.starts_with("══ beds.json\n"), "{shown}");
}

#[test]
fn the_same_values_under_other_keys_or_in_another_order_differ() {
    let with = |start: &str, is_new| beds(is_new, "").replacen('{', &format!("{{{start},"), 1);
    let cases = [
        (r#""a": 1, "b": 2"#, r#""a": 2, "b": 1"#),
        (r#""a": [1, 2]"#, r#""a": [2, 1]"#),
        (r#""a": {}"#, r#""a": []"#),
        (r#""a": [[1], 2]"#, r#""a": [1, [2]]"#),
        (r#""a": 1, "a": 1"#, r#""a": 1"#),
    ];
    let is_about_a = |hunk: &Value| hunk["place"].as_str().unwrap().starts_with('a');
    for (old, new) in cases {
        let report = report("beds.json", [with(old, false), with(new, true)], &[]);
        assert!(report["hunks"].as_array().unwrap().iter().any(is_about_a), "{old} → {new}");
    }
}

#[test]
fn many_reordered_objects_of_a_small_file_are_one_line() {
    let with = |members: &str| {
        let objects: Vec<String> = (0..20).map(|number| format!("\"bed {number}\": {{{members}}}")).collect();
        format!("{{{}}}", objects.join(",\n"))
    };
    let shown = diff("a.json", [with("\"a\": 1, \"b\": 2"), with("\"b\": 2, \"a\": 1")], &[]).out;
    assert_eq!(shown, "══ a.json\n── reordered the entries in 20 places\n");
}
