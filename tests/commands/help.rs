use crate::sandbox::Sandbox;

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let sandbox = Sandbox::outside();
    let overview = sandbox.pleach(&["--help"]).exits(0).out;
    let listed = overview.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"merge-driver"));
    sandbox.pleach(&["man", "pages"]).exits(0);
    let script = sandbox.pleach(&["completions", "fish"]).exits(0).out;
    for command in commands {
        sandbox.pleach(&[command, "--help"]).exits(0).says("Example");
        assert!(sandbox.read(&format!("pages/pleach-{command}.1")).contains(".SH SYNOPSIS"));
        assert!(script.contains(&format!("-a \"{command}\"")));
    }
    sandbox.pleach(&["man"]).exits(0).says(".TH pleach 1");
}

#[test]
fn languages_are_listed_with_their_files() {
    let listing = Sandbox::outside().pleach(&["languages"]).exits(0).out;
    assert!(listing.lines().any(|line| line.starts_with("rust ") && line.contains("*.rs")));
}
