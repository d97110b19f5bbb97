//! Input past a limit gets the line merge, with the limit named, and overflows no stack.

use pleach::{Fallback, Limit, Merge, MergeOptions, Method, Outcome, Sides};

/// Merges the versions that `text` makes of two numbers, of which each side changes one.
fn merge(path: &str, text: impl Fn(u8, u8) -> String) -> Merge {
    let [base, ours, theirs] = [text(1, 1), text(2, 1), text(1, 3)].map(String::into_bytes);
    pleach::merge(Sides { base: &base, ours: &ours, theirs: &theirs }, &MergeOptions::for_path(path))
}

fn assert_stops_at(limit: Limit, merge: &Merge) {
    assert_eq!(merge.method, Method::Fallback(Fallback::Limit(limit)));
    assert_eq!(merge.conflicts().len(), 1);
}

fn nested(depth: usize) -> impl Fn(u8, u8) -> String {
    move |a, b| format!("{}{{\"a\": {a}, \"b\": {b}}}{}\n", "[".repeat(depth), "]".repeat(depth))
}

#[test]
fn brackets_nested_too_deep() {
    assert_stops_at(Limit::Depth, &merge("a.json", nested(200_000)));
}

#[test]
fn brackets_nested_just_within_the_limit_merge() {
    let merge = merge("a.json", nested(1900));
    assert_eq!((merge.outcome, merge.text), (Outcome::Clean, nested(1900)(2, 3).into_bytes()));
}

#[test]
fn a_sum_too_long() {
    let sum = |a, b| format!("const A: u32 = f({a}, 0, {b}){};\n", " + 1".repeat(100_000));
    assert_stops_at(Limit::Depth, &merge("a.rs", sum));
}

#[test]
fn a_file_too_large() {
    let padding = format!("// {}\n", "x".repeat(1 << 20)).repeat(33);
    assert_stops_at(Limit::Size, &merge("a.rs", |a, b| format!("fn f() {{ g({a}, 0, {b}); }}\n{padding}")));
}

#[test]
fn too_many_elements_on_one_line() {
    assert_stops_at(
        Limit::Parsing,
        &merge("a.json", |a, b| format!("[{a}, {}{b}]\n", "0, ".repeat(4_000_000))),
    );
}

#[test]
fn indentation_too_deep_for_the_scanner() {
    let keys: String = (0..300).map(|level| " ".repeat(level) + "k:\n").collect();
    for head in [keys + &" ".repeat(300), "- ".repeat(300)] {
        assert_stops_at(Limit::Indentation, &merge("a.yml", |a, b| format!("{head}[{a}, 0, {b}]\n")));
    }
}

#[test]
fn long_lists_that_share_no_order() {
    let list = |a: u8, b: u8| {
        let step = 2 * (usize::from(a) + 2 * usize::from(b)) + 1;
        let numbers: Vec<String> =
            (0..150_000_usize).map(|at| (at * at * step % 149_993 % 50).to_string()).collect();
        format!("[{}]\n", numbers.join(","))
    };
    assert_stops_at(Limit::Comparing, &merge("a.json", list));
}

#[test]
fn a_minified_file_is_left_to_its_tool() {
    let merge = merge("a.js", |a, b| format!("f({a},0,{b});{}\n", "g();".repeat(2000)));
    assert!(matches!(merge.method, Method::Fallback(Fallback::FailedCheck(_))), "{:?}", merge.method);
    assert_eq!(merge.conflicts().len(), 1);
}

#[test]
fn a_number_that_both_raise_does_not_make_a_large_file_pass_the_limit() {
    let rows: String = (0..150_000).map(|row| format!("  \"row{row}\": [{row}, \"of\", {row}],\n")).collect();
    let text = |a: u8, b: u8| {
        let size = if a + b > 2 { 6 } else { 5 };
        format!("{{\n{rows}  \"bed\": {{ \"size\": {size}, \"a\": {a}, \"b\": {b} }}\n}}\n")
    };
    let merge = merge("a.json", text);
    assert_eq!(merge.outcome, Outcome::Clean);
    assert!(merge.text == text(2, 3).as_bytes());
}
