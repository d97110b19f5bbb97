//! The schema of `grammars/*.toml`. `docs/adding-a-language.md` explains it with examples.
//!
//! A *kind* is the name of a named node in the tree-sitter grammar. A *path* is a [`Selector`].

use serde::Deserialize;

use super::fold::FoldRules;
use super::select::{Condition, Selector};

type Kinds = Vec<String>;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Profile {
    /// A profile whose rules apply after this one's own.
    pub extends: Option<String>,
    pub comments: Kinds,
    /// How comments start that describe what is around them, not the next item.
    pub loose_comments: Vec<String>,
    /// How comments start that describe the next item even at the top of a file.
    pub doc_comments: Vec<String>,
    /// Siblings that belong to the next item, such as attributes.
    pub attached: Kinds,
    /// Leaves whose bytes are never changed, not even to indent them.
    pub literals: Kinds,
    /// Leaves whose lines may all be indented together.
    pub blocks: Kinds,
    /// Wrappers whose children go straight into the parent.
    pub inline: Kinds,
    /// Left-nested calls and member accesses, which become one flat sequence of links.
    pub chains: Kinds,
    /// The tokens that start a link of a chain.
    pub links: Vec<String>,
    /// Expressions that conflict when both sides change them.
    pub indivisible: Kinds,
    /// Operators that join separate thoughts, so that their expression may be divided after all.
    pub connectives: Vec<String>,
    /// Kinds or tokens in the order that the grammar demands, for when both sides add one.
    pub modifiers: Vec<String>,
    /// Statements or expressions that control does not get past.
    pub exits: Kinds,
    /// An import statement lists its names flatly, so its versions merge as any other node does. And
    /// an imported name clashes with a key that has no space.
    pub flat_imports: bool,
    /// Between the labels in a place. The default is ` › `.
    pub place_separator: Option<String>,
    #[serde(rename = "list")]
    pub lists: Vec<ListRule>,
    #[serde(rename = "set")]
    pub sets: Vec<SetRule>,
    #[serde(rename = "entry")]
    pub entries: Vec<EntryRule>,
    #[serde(rename = "wrapper")]
    pub wrappers: Vec<WrapperRule>,
    #[serde(rename = "version")]
    pub versions: Vec<Location>,
    /// Without it, the parser reads every line.
    pub folding: Option<FoldRules>,
    pub names: NameRules,
    #[serde(rename = "binding")]
    pub bindings: Vec<BindingRule>,
    #[serde(rename = "flaw")]
    pub flaws: Vec<FlawRule>,
}

/// Nodes whose children are elements, not fixed slots. A list is a sequence unless a set rule fits.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ListRule {
    pub kinds: Kinds,
    pub separator: Option<String>,
    /// Some elements go without the separator.
    pub separator_optional: bool,
    /// The grammar puts the separator at the end of the element.
    pub separator_inside: bool,
    /// Tokens that are part of the element before them, though the grammar puts them in the list.
    pub terminators: Vec<String>,
    /// The elements start after the first of these tokens or fields; what comes before is a heading.
    pub after: Vec<String>,
    /// The children are bare tokens, and an element is the run of them up to a separator.
    pub runs: bool,
    /// The elements' column is syntax.
    pub offside: bool,
    /// Names from outside its entries that none of them may define again, as a function's parameters.
    pub taken: Vec<Selector>,
}

/// Where the order of a list's keyed entries is free.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SetRule {
    pub kinds: Kinds,
    pub when: Vec<Condition>,
    pub unless: Vec<Condition>,
    /// Only at these places in these files.
    pub at: Option<Location>,
    /// Elements without an entry rule are keyed by their own text.
    pub by_text: bool,
    /// Such lists are sorted by custom, so one that is too short to show it counts as sorted.
    pub sorted: bool,
    /// Neighbours tend to belong together, so an addition beside several deleted ones is a conflict.
    pub grouped: bool,
}

/// Places in data files.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Location {
    pub files: Vec<String>,
    /// Keys from the top, joined by dots. `*` is any one key and `**` any number.
    pub paths: Vec<String>,
}

/// How a list's element is told from the others. The first rule that fits applies.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct EntryRule {
    pub kinds: Kinds,
    pub when: Vec<Condition>,
    pub unless: Vec<Condition>,
    /// The parts of the key.
    pub key: Vec<Selector>,
    /// Between the parts of the key. The default is a space.
    pub joiner: Option<String>,
    /// The names that it defines besides, as a group does. They clash with keys that have no space.
    pub defines: Vec<Selector>,
    /// Keys clash only within one space.
    pub space: String,
    /// How a place names the entry, with `{}` for the key. Without one it is no part of a place.
    pub label: Option<String>,
    /// Entries may share a key if these differ, as under two `cfg` attributes.
    pub variants: Option<Condition>,
    /// A value that tells it from its siblings as its key does, such as a constant's number.
    pub serial: Option<Condition>,
    /// The key may be there twice.
    pub repeats: bool,
    pub order: Order,
    /// A similar entry with another key is this one renamed.
    pub renames: bool,
    /// Two entries that the sides added with one key are merged, as far as they are sets.
    pub combines: bool,
    /// Such entries are sorted by custom.
    pub sorted: bool,
}

/// With what an entry of a set may swap places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Order {
    /// Any other free entry.
    #[default]
    Free,
    /// Any that does not mention it: it has to be defined before it is used.
    BeforeUse,
    /// As `BeforeUse`, and none of this same order: these run, or are laid out, one after another.
    InTurn,
    /// Nothing.
    Fixed,
    /// Entries that the dialect calls exclusive of it, as match arms that cannot overlap.
    Exclusive,
}

/// Nodes that take the key of the node inside them, as `export function f` does.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrapperRule {
    pub kinds: Kinds,
    pub inner: Selector,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct NameRules {
    /// Leaves that use a plain name, or a member's after one of `member_prefixes`.
    pub uses: Kinds,
    /// Leaves that always use a member's name.
    pub member_uses: Kinds,
    pub member_prefixes: Vec<String>,
    /// A leaf that meets one of these uses nothing, as the name of a keyword argument.
    pub unless: Vec<Condition>,
    /// What comes before a name that is used inside a literal.
    pub interpolations: Vec<String>,
    /// Code that runs later, and so sees the `ordered` names around it wherever they are bound.
    pub deferred: Kinds,
    /// A plain name can mean a member, as in Java.
    pub implicit_members: bool,
    /// An import can matter without its name being used, as that of a Rust trait does.
    pub unnamed_imports: bool,
}

/// What brings a name into scope. Every rule that fits applies.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BindingRule {
    pub kinds: Kinds,
    pub when: Vec<Condition>,
    pub unless: Vec<Condition>,
    /// The leaves that hold the names.
    pub names: Vec<Selector>,
    /// The name is visible in the nearest node of these kinds, this one included, or else the file.
    pub scope: Kinds,
    /// It is visible only after this node starts.
    pub ordered: bool,
    /// It is a member's name, visible in the whole file.
    pub member: bool,
    /// Names that start with a capital are not bound, as in Rust's patterns.
    pub lowercase: bool,
}

/// Nodes that the grammar takes and the language does not.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlawRule {
    pub kinds: Kinds,
    #[serde(default)]
    pub when: Vec<Condition>,
    #[serde(default)]
    pub unless: Vec<Condition>,
    /// What is wrong, for a person.
    pub says: String,
}

impl Profile {
    pub fn has_offside_rule(&self) -> bool {
        self.lists.iter().any(|list| list.offside)
    }

    /// The labels of nested entries as one place, the outermost first.
    pub fn place(&self, labels: &[String]) -> String {
        labels.join(self.place_separator.as_deref().unwrap_or(" › "))
    }

    /// Adds the rules of the profile that this one extends.
    pub(super) fn inherit(&mut self, parent: Profile) {
        macro_rules! append {
            ($($($field:ident).+),*) => { $(self.$($field).+.extend(parent.$($field).+);)* };
        }
        append!(comments, loose_comments, doc_comments, attached, literals, blocks, inline, chains, links);
        append!(indivisible, connectives, modifiers, lists, sets, entries, wrappers, versions, bindings);
        append!(names.uses, names.member_uses, names.member_prefixes, names.unless, names.interpolations);
        append!(names.deferred, exits, flaws);
        self.folding = self.folding.take().or(parent.folding);
        self.flat_imports |= parent.flat_imports;
        self.names.implicit_members |= parent.names.implicit_members;
        self.place_separator = self.place_separator.take().or(parent.place_separator);
    }
}
