use crate::sandbox::Sandbox;

/// An old git is a fault that no test can mend.
#[track_caller]
fn assert_sound(sandbox: &Sandbox) {
    let is_old = !sandbox.git_is_at_least(44);
    let run = sandbox.pleach(&["doctor"]).exits(is_old.into()).says("ok     a trial merge resolved");
    assert_eq!(run.out.matches("FAULT").count(), usize::from(is_old), "{}", run.out);
    assert_eq!(run.out.contains("passes no labels"), is_old);
}

/// The fault is found, and the command that is printed for it mends it.
#[track_caller]
fn assert_mends(sandbox: &Sandbox, fault: &str) {
    let report = sandbox.pleach(&["doctor"]).exits(1).says(fault).out;
    let after = report.split_once(fault).unwrap().1;
    let mend = after.split_once("to mend it: ").unwrap().1.lines().next().unwrap();
    sandbox.run("sh", &["-c", mend]).exits(0);
    assert_sound(sandbox);
}

#[test]
fn no_set_up_at_all() {
    assert_mends(&Sandbox::repository(), "no attribute gives any file");
    assert_mends(&Sandbox::outside(), "is not configured");
}

#[test]
fn a_fresh_clone_of_a_teams_set_up() {
    let sandbox = Sandbox::repository();
    sandbox.pleach(&["install", "--shared"]).exits(0);
    sandbox.commit();
    sandbox.git(&["clone", ".", "../clone"]).exits(0);
    assert_mends(
        &sandbox.at("../clone"),
        "the attributes name pleach, but merge.pleach.driver is not configured",
    );
}

#[test]
fn a_program_that_is_not_on_path() {
    assert_mends(&Sandbox::repository().installed().without_pleach_on_path(), "not on PATH");
}

#[test]
fn a_line_that_overrides_a_language() {
    let sandbox = Sandbox::repository();
    sandbox.pleach(&["install", "--global"]).exits(0);
    sandbox.write(".gitattributes", "*.png binary\n*.rs merge=union\n");
    sandbox.pleach(&["doctor"]).says(".gitattributes:2");
    assert_mends(&sandbox, "*.rs overridden by `merge=union`");
}

#[test]
fn a_line_added_since_the_install() {
    let sandbox = Sandbox::repository().installed();
    sandbox.write(".gitattributes", "data.json binary\n");
    sandbox.write("data.json", "1");
    sandbox.write("other.json", "2");
    sandbox.commit();
    assert_mends(&sandbox, "are behind");
    sandbox.pleach(&["doctor"]).says("such as data.json (-merge)");
}

#[test]
fn a_driver_that_does_not_merge_and_settings_that_make_no_sense() {
    let sandbox = Sandbox::repository().installed();
    sandbox.git(&["config", "merge.pleach.driver", "true"]).exits(0);
    assert_mends(&sandbox, "its result is wrong");
    sandbox.git(&["config", "--global", "pleach.audit", "perhaps"]).exits(0);
    assert_mends(&sandbox, "pleach.audit=perhaps");
    sandbox.with("PLEACH", "0").pleach(&["doctor"]).exits(1).says("unset PLEACH");
}
