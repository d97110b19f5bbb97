//! `--format json` is a promise to programs.

use serde_json::{Value, json};

use crate::displays::case;
use crate::{diff, report};

#[test]
fn the_schema() {
    let (file, versions) = case("keys");
    insta::assert_snapshot!(
        diff(&file, versions, &["--format", "json"]).exits(0).out.replace("},{", "},\n{")
    );
}

#[test]
fn a_fallback_has_its_reason() {
    let reason = |name, new| report(name, ["[1]", new], &[])["fallback"]["reason"].clone();
    assert_eq!(reason("a.json", "[2]"), Value::Null);
    assert_eq!(reason("a.txt", "[2]"), "unknown_language");
    assert_eq!(reason("a.json", "[2"), "unparsable");
    assert_eq!(reason("a.json", "\0"), "binary");
}

#[test]
fn bytes_count_in_the_file_as_it_was_saved() {
    let text = |value| format!("\u{feff}[\r\n{}{value}\r\n]", "\"é🌳\",\r\n".repeat(30));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for encode in [|text: &str| text.into(), utf16] {
        let new = encode(&text(88));
        let mark = &report("a.json", [&encode(&text(77)), &new], &[])["hunks"][0]["new"][0];
        let [start, end] = [0, 1].map(|end| mark["bytes"][end].as_u64().unwrap() as usize);
        assert_eq!(new[start..end], encode("88"));
        assert_eq!(mark["lines"], json!([32, 32]));
    }
}

#[test]
fn the_edit_trees_point_at_each_other() {
    let versions = ["[1, 2]", "[1, 3]"];
    assert_eq!(report("a.json", versions, &[]).get("trees"), None);
    let trees = &report("a.json", versions, &["--trees"])["trees"];
    for (own, other) in [("old", "new"), ("new", "old")] {
        let nodes = trees[own].as_array().unwrap();
        assert_eq!((&nodes[0]["parent"], &nodes[0]["edit"]), (&Value::Null, &json!("keep")));
        for (index, node) in nodes.iter().enumerate() {
            match node["partner"].as_u64() {
                Some(partner) => assert_eq!(trees[other][partner as usize]["partner"], index),
                None => assert_eq!((&node["edit"], &node["bytes"]), (&json!("delete"), &json!([4, 5]))),
            }
        }
        assert!(nodes.iter().any(|node| node["edit"] == "delete"));
    }
}
