use crate::samples::*;
use crate::sandbox::Sandbox;

#[test]
fn it_foretells_each_file_and_writes_nothing() {
    for (index, sandbox) in
        Sandbox::every_format().into_iter().enumerate().filter(|(_, one)| one.git_is_at_least(38))
    {
        let sandbox = if index == 0 { sandbox.installed() } else { sandbox };
        sandbox.diverge_by(|side| {
            sandbox.write("good.rs", NEIGHBOURS[side]);
            sandbox.write("bad.rs", CLASH[side]);
            sandbox.write(
                "plain.rs",
                [["// a\n", "// b\n", "// a\n"][side], GAP, ["", "", "// c\n"][side]].concat(),
            );
            sandbox.write("gone.txt", side.to_string());
            if side == 1 {
                sandbox.git(&["rm", "-f", "gone.txt"]).exits(0);
            }
        });
        let before = sandbox.snapshot();
        (sandbox.pleach(&["preview", "side"]).exits(1))
            .says("good.rs: would resolve 1 conflict")
            .says("bad.rs: would conflict in 1 place")
            .says("gone.txt: would conflict: deleted in HEAD, modified in side")
            .says("1 file would be resolved by pleach, 2 would conflict");
        assert_eq!(sandbox.snapshot(), before);
    }
}

#[test]
fn a_merge_that_would_go_through_exits_with_0() {
    let sandbox = Sandbox::repository();
    if sandbox.git_is_at_least(38) {
        sandbox.diverge("a.rs", NEIGHBOURS).pleach(&["preview", "side"]).exits(0).says("a.rs: would resolve");
        sandbox.pleach(&["preview", "--", "--help"]).exits(2).says("`--help` names no commit");
    }
}
