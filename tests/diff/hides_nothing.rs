//! The diff hides nothing: with the marks and the moves taken out, both versions have the same
//! tokens, and so have the two ends of each move. The tokens are read here, without a parser.

use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::report;

/// A tree that can be written in either language.
#[derive(Clone, Debug)]
struct Shape {
    form: u8,
    name: u8,
    parts: Vec<Shape>,
}

#[derive(Clone, Debug)]
struct Mutation {
    kind: u8,
    from: Vec<usize>,
    to: Vec<usize>,
    fresh: Shape,
}

const NAMES: [&str; 8] = ["a", "bed", "hazel", "rowan", "water_the_hedge", "sow", "litres", "x1"];

fn shape(size: u32) -> impl Strategy<Value = Shape> {
    let leaf = (any::<u8>(), any::<u8>()).prop_map(|(form, name)| Shape { form, name, parts: Vec::new() });
    leaf.prop_recursive(4, size, 5, |inner| {
        (any::<u8>(), any::<u8>(), prop::collection::vec(inner, 1..5)).prop_map(|(form, name, parts)| Shape {
            form,
            name,
            parts,
        })
    })
}

fn mutation() -> impl Strategy<Value = Mutation> {
    let path = || prop::collection::vec(0..60usize, 1..5);
    (0..7u8, path(), path(), shape(4)).prop_map(|(kind, from, to, fresh)| Mutation { kind, from, to, fresh })
}

impl Shape {
    /// The list and the position in it that a path leads to.
    fn find(&mut self, path: &[usize]) -> (&mut Vec<Shape>, usize) {
        let at = path[0] % self.parts.len().max(1);
        match path.len() > 1 && at < self.parts.len() {
            true => self.parts[at].find(&path[1..]),
            false => (&mut self.parts, at),
        }
    }

    fn mutate(&mut self, Mutation { kind, from, to, fresh }: Mutation) {
        let (list, at) = self.find(&from);
        match kind {
            _ if list.is_empty() => list.push(fresh),
            0 => list.insert(at, fresh),
            1 => drop(list.remove(at)),
            2 => list[at].name = fresh.name,
            3 => list[at] = Shape { parts: vec![list[at].clone()], ..fresh },
            4 => drop(list.splice(at..=at, list[at].parts.clone())),
            5 => list.rotate_left(at),
            _ => {
                let moved = list.remove(at);
                let (list, at) = self.find(&to);
                list.insert(at, moved);
            }
        }
    }

    fn names(&self) -> [&str; 2] {
        [self.name % 8, self.name / 8 % 8].map(|at| NAMES[usize::from(at)])
    }

    fn each(&self, write: impl Fn(&Shape) -> String, between: &str) -> String {
        self.parts.iter().map(write).collect::<Vec<_>>().join(between)
    }

    /// `gap` is the white space where a line may be broken.
    fn statement(&self, gap: &str) -> String {
        let [one, other] = self.names();
        let body = || self.each(|part| part.statement(gap), "\n");
        match self.form % 6 {
            0 | 1 => format!("fn {one}_{other}() {{\n{}\n}}", body()),
            2 => format!("if {one} {{{gap}{}\n}}", body()),
            3 => format!("// {one} and the {other}\nloop {{\n{}\n}}", body()),
            4 => format!("let {other} ={gap}{};", self.expression(gap)),
            _ => format!("{};", self.expression(gap)),
        }
    }

    fn expression(&self, gap: &str) -> String {
        let [one, other] = self.names();
        let list = self.each(|part| part.expression(gap), &format!(",{gap}"));
        match self.form / 6 % 5 {
            0 if list.is_empty() => format!("\"{one} of {other}\""),
            1 if list.is_empty() => one.into(),
            2 => format!("{one}{gap}.{other}({list})"),
            3 => format!("{one}![{list}]"),
            _ => format!("{one}({list})"),
        }
    }

    fn value(&self, gap: &str) -> String {
        let [one, other] = self.names();
        let pair = |part: &Shape| format!("\"{}\": {}", part.names().join("-"), part.value(gap));
        match self.form % 3 {
            _ if self.parts.is_empty() => format!("\"{one} of {other}\""),
            0 => format!("[{}]", self.each(|part| part.value(gap), &format!(",{gap}"))),
            _ => format!("{{\n{}\n}}", self.each(pair, &format!(",{gap}"))),
        }
    }
}

fn bytes(span: &Value) -> Range<usize> {
    let [start, end] = [0, 1].map(|end| span["bytes"][end].as_u64().unwrap() as usize);
    start..end
}

/// The words and signs in one version of the file, or of a move, that are neither marked nor moved.
fn kept(text: &str, report: &Value, side: &str, moved: Option<&Value>) -> Vec<String> {
    let scope = moved.map_or(0..text.len(), |moved| bytes(&moved[side]));
    let marks = report["hunks"].as_array().unwrap().iter().flat_map(|hunk| hunk[side].as_array().unwrap());
    let others = report["moves"].as_array().unwrap().iter().filter(|&other| Some(other) != moved);
    let inner = others
        .map(|other| bytes(&other[side]))
        .filter(|inner| scope.start <= inner.start && inner.end <= scope.end);
    let mut text = text.as_bytes().to_vec();
    marks.map(bytes).chain(inner).for_each(|range| text[range].fill(b' '));
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let tokens = text[scope].chunk_by(|one, next| is_word(one) && is_word(next));
    tokens
        .filter(|token| !b" \n,".contains(&token[0]))
        .map(|token| String::from_utf8_lossy(token).into())
        .collect()
}

fn check(name: &str, versions: [String; 2]) -> Result<(), TestCaseError> {
    let report = report(name, versions.each_ref(), &[]);
    prop_assert_eq!(report["fallback"].is_null(), name != "a.txt", "{}", &report["fallback"]);
    for moved in [None].into_iter().chain(report["moves"].as_array().unwrap().iter().map(Some)) {
        prop_assert_eq!(kept(&versions[0], &report, "old", moved), kept(&versions[1], &report, "new", moved));
    }
    // Marking everything would hide nothing either.
    let [old, new] = versions.each_ref().map(|text| text.split_whitespace().collect::<String>());
    if old == new && name != "a.txt" {
        prop_assert_ne!(&report["difference"], "content");
    }
    // What a program is told, a person is shown.
    let shown =
        pleach::diff(versions[0].as_bytes(), versions[1].as_bytes(), &pleach::DiffOptions::for_path(name))
            .text;
    for (text, side, sign) in [(&versions[0], "old", '-'), (&versions[1], "new", '+')] {
        for mark in report["hunks"].as_array().unwrap().iter().flat_map(|hunk| hunk[side].as_array().unwrap())
        {
            let line = text.lines().nth(mark["lines"][0].as_u64().unwrap() as usize - 1).unwrap();
            prop_assert!(
                line.len() > 900 || shown.contains(format!(" {sign} {line}").trim_end()),
                "no {line} in\n{shown}"
            );
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn what_is_not_marked_or_moved_is_the_same(
        parts in prop::collection::vec(shape(24), 1..6),
        mutations in prop::collection::vec(mutation(), 0..6),
        gaps in prop::array::uniform2(prop::sample::select(&[" ", "\n", "\n    "][..])),
    ) {
        let old = Shape { form: 1, name: 0, parts };
        let mut new = old.clone();
        mutations.into_iter().for_each(|mutation| new.mutate(mutation));
        let versions = [(old, gaps[0]), (new, gaps[1])];
        let code = versions.each_ref().map(|(shape, gap)| shape.each(|part| part.statement(gap), "\n\n"));
        check("a.rs", code.clone())?;
        check("a.txt", code)?;
        check("a.json", versions.map(|(shape, gap)| shape.value(gap)))?;
    }
}
