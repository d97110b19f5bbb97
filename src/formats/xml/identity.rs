//! What identifies an element, and where order is free: the habits of Maven, MSBuild, .NET resources and
//! Android.

use super::tags;
use crate::formats::outline::Block;

/// The first of these that an element has identifies it.
const IDENTIFYING_ATTRIBUTES: [&str; 16] = [
    "id",
    "android:id",
    "android:name",
    "android:key",
    "name",
    "Name",
    "x:Key",
    "x:Name",
    "key",
    "Key",
    "Include",
    "Update",
    "Remove",
    "Project",
    "quantity",
    "Label",
];
/// These tell apart elements that have the same identifier.
const QUALIFYING_ATTRIBUTES: [&str; 3] = ["Condition", "product", "type"];
/// Maven's coordinates, then what other formats use.
const IDENTIFYING_CHILDREN: [&[&str]; 3] =
    [&["artifactId", "groupId", "type", "classifier"], &["id"], &["name"]];
/// Elements that are members of a set by their text.
const IDENTIFIED_BY_TEXT: [&str; 3] = ["module", "include", "exclude"];

/// Elements whose children mean the same in any order.
const SETS: [&str; 31] = [
    // Maven
    "project",
    "properties",
    "dependencies",
    "dependency",
    "exclusions",
    "modules",
    "plugins",
    "plugin",
    "profiles",
    "repositories",
    "developers",
    "contributors",
    "includes",
    "excludes",
    "build",
    "configuration",
    // MSBuild and .NET
    "Project",
    "ItemGroup",
    "PropertyGroup",
    "root",
    "appSettings",
    "packages",
    "ResourceDictionary",
    // Android
    "resources",
    "style",
    "plurals",
    "declare-styleable",
    "manifest",
    "application",
    "intent-filter",
    "queries",
];

/// The attributes or children that identify an element, in words. `None` if it has none.
pub(super) fn identifier(head: &str, children: &[(&str, &str)]) -> Option<String> {
    let (name, attributes) = (tags::name(head), tags::attributes(head));
    let value = |wanted: &&str| {
        attributes.iter().find(|attribute| attribute.name == *wanted).map(tags::Attribute::value)
    };
    let child = |wanted: &&str| children.iter().find(|(name, _)| name == wanted).map(|&(_, text)| text);
    let mut parts: Vec<&str> = match IDENTIFYING_ATTRIBUTES.iter().find_map(value) {
        Some(identifier) => vec![identifier],
        None if IDENTIFIED_BY_TEXT.contains(&name) && children.is_empty() => vec![tags::text(head)],
        // Maven's parent and its project are single whatever they are called.
        None if ["parent", "project"].contains(&name) => Vec::new(),
        None => {
            let names = IDENTIFYING_CHILDREN.iter().find(|names| child(&names[0]).is_some());
            let is_default = |text: &&str| ["org.apache.maven.plugins", "jar"].contains(text);
            names
                .into_iter()
                .flat_map(|names| names.iter())
                .filter_map(child)
                .filter(|text| !is_default(text))
                .collect()
        }
    };
    let qualifiers = &QUALIFYING_ATTRIBUTES[..if parts.is_empty() || name == "data" { 1 } else { 3 }];
    parts.extend(qualifiers.iter().filter_map(value));
    // NuGet takes no notice of case.
    let joined = if name.starts_with("Package") { parts.join(" ").to_lowercase() } else { parts.join(" ") };
    (!parts.is_empty()).then_some(joined)
}

/// Two of these are two things, even where each side has only one.
pub(super) fn is_anonymous(name: &str) -> bool {
    ["intent-filter", "ItemGroup"].contains(&name)
}

pub(super) fn is_set(name: &str) -> bool {
    SETS.contains(&name)
}

/// MSBuild runs these in order even among items: a later one can undo an earlier one, and F# compiles its
/// files as they are listed.
pub(super) fn is_ordered(element: &Block) -> bool {
    tags::name(element.head) == "Import"
        || tags::attributes(element.head).iter().any(|attribute| {
            attribute.name == "Remove"
                || [".fs", ".fsi"].iter().any(|ending| attribute.value().ends_with(ending))
        })
}

/// Whether the tool that reads such an element refuses, or warns of, a second one with its identifier.
pub(super) fn may_not_repeat(name: &str) -> bool {
    const UNIQUE: [&str; 19] = [
        "dependency",
        "plugin",
        "module",
        "profile",
        "PackageReference",
        "PackageVersion",
        "ProjectReference",
        "Compile",
        "data",
        "string",
        "string-array",
        "plurals",
        "color",
        "dimen",
        "bool",
        "integer",
        "style",
        "activity",
        "service",
    ];
    UNIQUE.contains(&name)
}
