//! Colour, columns, control characters and closed pipes.

use std::process::{Command, Stdio};

use unicode_width::UnicodeWidthStr;

use crate::diff;
use crate::sandbox::{PLEACH, Sandbox};

#[test]
fn color_follows_the_flag_then_the_environment_then_git() {
    let sandbox = Sandbox::repository().with("NO_COLOR", "").with("TERM", "xterm");
    sandbox.write("a.json", "[1]");
    sandbox.write("b.json", "[2]");
    let has_color = |sandbox: &Sandbox, flags: &[&str]| {
        sandbox.pleach(&[&["diff", "a.json", "b.json"], flags].concat()).exits(0).out.contains('\x1b')
    };
    let paged = sandbox.with("GIT_PAGER_IN_USE", "true");
    assert!(!has_color(&sandbox, &[]));
    assert!(has_color(&paged, &[]));
    assert!(!has_color(&paged, &["--color=never"]));
    assert!(!has_color(&paged, &["--color=always", "--color=never"]));
    assert!(!has_color(&paged.with("NO_COLOR", "1"), &[]));
    assert!(!has_color(&paged.with("TERM", "dumb"), &[]));
    assert!(has_color(&sandbox.with("NO_COLOR", "1"), &["--color=always"]));

    sandbox.git(&["config", "color.ui", "false"]).exits(0);
    assert!(!has_color(&paged, &[]));
    sandbox.git(&["config", "color.diff", "always"]).exits(0);
    assert!(has_color(&sandbox, &[]));
    assert!(!has_color(&sandbox.with("GIT_CONFIG_PARAMETERS", "'color.diff'='never'"), &[]));
}

#[test]
fn the_theme_follows_the_flag_then_the_config_then_the_environment() {
    let sandbox = Sandbox::repository().with("COLORFGBG", "");
    sandbox.write("a.json", "[1]");
    sandbox.write("b.json", "[2]");
    let show = |sandbox: &Sandbox, flags: &[&str]| {
        sandbox.pleach(&[&["diff", "--color=always", "a.json", "b.json"], flags].concat()).exits(0)
    };
    let [neutral, dark, light] =
        ["neutral", "dark", "light"].map(|theme| show(&sandbox, &["--theme", theme]).out);
    assert!(neutral != dark && dark != light);
    assert_eq!(show(&sandbox, &[]).out, neutral);
    let announced = sandbox.with("COLORFGBG", "0;15");
    assert_eq!(show(&announced, &[]).out, light);
    sandbox.git(&["config", "pleach.theme", "dark"]).exits(0);
    assert_eq!(show(&announced, &[]).out, dark);
    assert_eq!(show(&announced, &["--theme=auto"]).out, light);
    sandbox.git(&["config", "pleach.theme", "drak"]).exits(0);
    assert_eq!(show(&sandbox, &[]).says("ignoring pleach.theme=drak").out, neutral);
}

#[test]
fn a_pager_has_the_width_that_git_measured() {
    let sandbox = Sandbox::outside().with("GIT_PAGER_IN_USE", "true").with("COLUMNS", "160");
    sandbox.write("a.json", "[1]");
    sandbox.write("b.json", "[2]");
    sandbox.pleach(&["diff", "a.json", "b.json"]).exits(0).says("│");
}

#[test]
fn tabs_wide_characters_and_long_lines_keep_the_columns() {
    let with = |word: &str| {
        format!(
            "fn f() {{\n\tlet 庭 = \"{word}\";\t// cafe\u{301}\n\tg(\"{} {word}\");\n}}\n",
            "生け垣🌳".repeat(20)
        )
    };
    for width in [40, 61, 100] {
        let flags = ["--display", "side-by-side", "--width", &width.to_string()];
        let shown = diff("a.rs", [with("榛"), with("hazel")], &flags).exits(0).out;
        let rows: Vec<&str> = shown.lines().skip(2).filter(|line| !line.is_empty()).collect();
        assert!(rows.len() > 6 && !shown.contains('\t'));
        for row in rows {
            assert_eq!(row.split_once('│').unwrap().0.width(), (width - 3) / 2 + 1, "{shown}");
            assert!(row.width() <= width, "{shown}");
        }
    }
}

#[test]
fn a_very_long_line_is_shown_around_its_change() {
    let with = |value| format!("[{0}{value}, {0}0]", "1, ".repeat(5000));
    let shown = diff("a.json", [with(77), with(88)], &[]).says("77").says("88").says("bytes…⟩").out;
    assert!(shown.len() < 2000, "{shown}");
}

#[test]
fn control_characters_are_shown_not_obeyed() {
    let new = [b"{\"a\xC2\x9B\xE2\x80\xAE\": \"b\xFF\"} // \x1b[2J\x07\r.\n".as_slice(), b"{}"];
    for flags in [&[][..], &["--summary"], &["--format=json"], &["--display=side-by-side"]] {
        let shown = diff("a\x1b[1m\n.json", [new[1], new[0]], flags).exits(0).out;
        assert!(
            !shown.contains(|char: char| (char.is_control() && char != '\n') || char == '\u{202e}'),
            "{shown:?}"
        );
    }
    diff("a.json", [new[1], new[0]], &[]).says(r"\u{1b}[2J\u{7}\r.").says(r"\u{202e}").says(r"b\xff");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let sandbox = Sandbox::outside();
    sandbox.write("a.txt", "");
    sandbox.write("b.txt", "line\n".repeat(50_000));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(PLEACH);
    command
        .args(["diff", "a.txt", "b.txt"])
        .current_dir(&sandbox.folder)
        .stdout(writer)
        .stderr(Stdio::piped());
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
