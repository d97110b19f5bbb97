//! Small merges, as base, ours and theirs.

use crate::sandbox::Sandbox;

pub type Versions<'t> = [&'t str; 3];

/// Changes on neighbouring lines: a conflict for git, and none for pleach.
pub const NEIGHBOURS: Versions = [
    "const ASH: u8 = 1;\nconst ELM: u8 = 1;\n",
    "const ASH: u8 = 2;\nconst ELM: u8 = 1;\n",
    "const ASH: u8 = 1;\nconst ELM: u8 = 3;\n",
];
pub const NEIGHBOURS_MERGED: &str = "const ASH: u8 = 2;\nconst ELM: u8 = 3;\n";

/// A true conflict.
pub const CLASH: Versions = ["const OAK: u8 = 1;\n", "const OAK: u8 = 2;\n", "const OAK: u8 = 3;\n"];

/// Clean by lines, and defines one function twice.
pub const TWICE: Versions = [
    "fn a() {}\n\nfn b() {}\n",
    "fn prune() -> u8 { 1 }\n\nfn a() {}\n\nfn b() {}\n",
    "fn a() {}\n\nfn b() {}\n\nfn prune() -> u8 { 2 }\n",
];

/// Long enough for git to keep the conflicts on either side of it apart.
pub const GAP: &str = "\nfn one() {}\n\nfn two() {}\n\nfn three() {}\n\n";

/// Two samples in one file.
pub fn joined(first: Versions, second: Versions) -> [String; 3] {
    [0, 1, 2].map(|side| [first[side], GAP, second[side]].concat())
}

const BED: &str = "use garden::Hedge;

impl Bed {
    fn tend(&mut self) {
        self.weed();
        self.water(2, Can::Small);
        self.rake();
    }

    fn rest(&self) {}

    fn prune(&mut self) {
        self.cut(1);
    }

    fn wait(&self) {}

    fn sow(&mut self) {
        self.dig();
        self.cover();
    }
}
";

/// Two branches of two commits each. Git stops on four places in `bed.rs`, of which pleach resolves the first.
pub fn garden(sandbox: Sandbox) -> Sandbox {
    let sandbox = sandbox.dated();
    sandbox.write("bed.rs", BED);
    sandbox.commit_as("Lay out the bed");
    sandbox.switch("side");
    sandbox.edit("bed.rs", "Hedge", "{Gate, Hedge}");
    sandbox.edit("bed.rs", "water(2", "water(3");
    sandbox.commit_as("Water more in summer");
    sandbox.edit("bed.rs", "cut(1)", "cut(2)");
    sandbox.edit("bed.rs", "dig();\n", "dig();\n        if dry {\n            self.soak();\n        }\n");
    sandbox.commit_as("Prune harder, and soak dry ground");
    sandbox.switch("main");
    sandbox.edit("bed.rs", "Hedge", "{Hedge, Pond}");
    sandbox.edit("bed.rs", "2, Can::Small", "5, Can::Large");
    sandbox.edit("bed.rs", "dig();\n", "dig();\n        if cold {\n            self.warm();\n        }\n");
    sandbox.commit_as("Use the large can, and warm cold ground");
    sandbox.edit("bed.rs", "    fn prune(&mut self) {\n        self.cut(1);\n    }\n\n", "");
    sandbox.commit_as("Stop pruning");
    sandbox
}
