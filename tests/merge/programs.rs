//! Generated programs, and edits to them. Every name that is written is new, so that a test can
//! follow each one through a merge.

use proptest::collection::vec;
use proptest::prelude::*;

/// How a language spells the few things that a program has. `_` is what goes inside.
#[derive(Debug)]
pub struct Spelling {
    pub path: &'static str,
    file: &'static str,
    function: &'static str,
    condition: &'static str,
    call: &'static str,
}

pub const SPELLINGS: [Spelling; 6] = [
    Spelling {
        path: "a.rs",
        file: "_",
        function: "fn _() {\n_}\n",
        condition: "if _ {\n_}\n",
        call: "_(_);\n",
    },
    Spelling { path: "a.py", file: "_", function: "def _():\n_", condition: "if _:\n_", call: "_(_)\n" },
    Spelling {
        path: "a.ts",
        file: "_",
        function: "function _() {\n_}\n",
        condition: "if (_) {\n_}\n",
        call: "_(_);\n",
    },
    Spelling {
        path: "a.go",
        file: "package a\n\n_",
        function: "func _() {\n_}\n",
        condition: "if _ {\n_}\n",
        call: "_(_)\n",
    },
    Spelling {
        path: "A.java",
        file: "class A {\n_}\n",
        function: "void _() {\n_}\n",
        condition: "if (_) {\n_}\n",
        call: "_(_);\n",
    },
    Spelling {
        path: "a.php",
        file: "<?php\n\n_",
        function: "function _() {\n_}\n",
        condition: "if (_) {\n_}\n",
        call: "_(_);\n",
    },
];

#[derive(Clone, Debug)]
struct Statement {
    /// The condition of an `if` around it.
    guard: Option<String>,
    callee: String,
    arguments: Vec<String>,
}

#[derive(Clone, Debug)]
struct Function {
    name: String,
    body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Program(Vec<Function>);

#[derive(Clone, Copy, Debug)]
pub enum Change {
    ReplaceArgument,
    AddArgument,
    Guard,
    AddStatement,
    RemoveStatement,
    SwapStatements,
    AddFunction,
    RemoveFunction,
    RenameFunction,
    MoveFunction,
}

#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub change: Change,
    /// Both wrap around.
    pub function: usize,
    pub statement: usize,
}

/// Gives names that look as unlike each other as real ones do.
pub struct Namer(pub &'static str, pub u32);

impl Namer {
    fn name(&mut self) -> String {
        self.1 += 1;
        format!("{}{:x}", self.0, self.1.wrapping_mul(0x9e37_79b9))
    }

    fn statement(&mut self) -> Statement {
        Statement { guard: None, callee: self.name(), arguments: vec![self.name(), self.name(), self.name()] }
    }

    fn function(&mut self, statements: usize) -> Function {
        Function { name: self.name(), body: (0..statements).map(|_| self.statement()).collect() }
    }
}

pub fn programs() -> impl Strategy<Value = Program> {
    prop_oneof![vec(1..5_usize, 1..5), vec(1..12_usize, 10..20)].prop_map(|sizes| {
        let mut namer = Namer("old", 0);
        Program(sizes.into_iter().map(|size| namer.function(size)).collect())
    })
}

pub fn edits() -> impl Strategy<Value = Vec<Edit>> {
    use Change::*;
    let changes = prop::sample::select(vec![
        ReplaceArgument,
        AddArgument,
        Guard,
        AddStatement,
        RemoveStatement,
        SwapStatements,
        AddFunction,
        RemoveFunction,
        RenameFunction,
        MoveFunction,
    ]);
    let edit = (changes, 0..4_usize, 0..4_usize);
    vec(edit.prop_map(|(change, function, statement)| Edit { change, function, statement }), 1..5)
}

impl Program {
    pub fn edited(&self, edits: &[Edit], mut namer: Namer) -> Program {
        let mut program = self.clone();
        edits.iter().for_each(|edit| program.apply(*edit, &mut namer));
        program
    }

    fn apply(&mut self, edit: Edit, namer: &mut Namer) {
        let functions = &mut self.0;
        let (count, at) = (functions.len(), edit.function % functions.len());
        let body = &mut functions[at].body;
        let (length, line) = (body.len(), edit.statement % body.len());
        match edit.change {
            Change::ReplaceArgument => body[line].arguments[0] = namer.name(),
            Change::AddArgument => body[line].arguments.push(namer.name()),
            Change::Guard => body[line].guard = Some(namer.name()),
            Change::AddStatement => body.insert(line, namer.statement()),
            Change::RemoveStatement if length > 1 => drop(body.remove(line)),
            Change::SwapStatements => body.swap(line, (line + 1) % length),
            Change::AddFunction => functions.insert(at, namer.function(2)),
            Change::RemoveFunction if count > 1 => drop(functions.remove(at)),
            Change::RenameFunction => functions[at].name = namer.name(),
            Change::MoveFunction => functions[at..].rotate_left(1),
            Change::RemoveStatement | Change::RemoveFunction => {}
        }
    }

    pub fn text(&self, spelling: &Spelling) -> String {
        let indented = |text: String| text.lines().map(|line| format!("    {line}\n")).collect::<String>();
        let statement = |statement: &Statement| {
            let call = filled(spelling.call, [&statement.callee, &statement.arguments.join(", ")]);
            match &statement.guard {
                Some(guard) => filled(spelling.condition, [guard, &indented(call)]),
                None => call,
            }
        };
        let function = |function: &Function| {
            filled(
                spelling.function,
                [&function.name, &indented(function.body.iter().map(statement).collect())],
            )
        };
        filled(spelling.file, [&self.0.iter().map(function).collect::<Vec<_>>().join("\n")])
    }
}

fn filled<const N: usize>(pattern: &str, fillings: [&String; N]) -> String {
    let fillings = fillings.into_iter().map(String::as_str).chain([""]);
    pattern.split('_').zip(fillings).flat_map(<[&str; 2]>::from).collect()
}
