//! How `diff` and `diff-driver` show a file: flags, git's config and the terminal become one [`View`].

use std::cell::LazyCell;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;

use super::flags::one_of;
use crate::display::comparison::{Detail, compare};
use crate::display::heading::Heading;
use crate::display::json;
use crate::display::screen::{Layout, Screen};
use crate::git::Repository;
use crate::git::config::{Config, parse_bool};
use crate::{DiffOptions, Difference};

const WIDTHS: std::ops::RangeInclusive<u64> = 20..=10_000;
const LAYOUTS: &[(&str, Layout)] =
    &[("auto", Layout::Auto), ("inline", Layout::Inline), ("side-by-side", Layout::SideBySide)];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args, Default)]
pub(super) struct Flags {
    /// How the two versions are laid out [default: side by side from 130 columns on]
    #[arg(long, value_name = "LAYOUT", value_parser = one_of(LAYOUTS))]
    display: Option<Layout>,
    /// How many columns to use [default: the terminal's]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(WIDTHS))]
    width: Option<usize>,
    /// How many unchanged lines to show around a change [default: git's diff.context, or 3]
    #[arg(long, short = 'U', value_name = "N")]
    context: Option<usize>,
    /// When to use colour [default: by NO_COLOR and git's color.ui]
    #[arg(long, value_name = "WHEN")]
    color: Option<clap::ColorChoice>,
    /// Show one line for each item that changed, and no code
    #[arg(long)]
    summary: bool,
    /// Write text, or one line of JSON for each file [default: text]
    #[arg(long)]
    format: Option<Format>,
    /// Write JSON, with the edit trees in it
    #[arg(long)]
    trees: bool,
}

pub(super) enum View {
    Text(Screen),
    Json { with_trees: bool },
}

/// What became of one file's output.
pub(super) struct Shown {
    pub difference: Difference,
    pub reader_left: bool,
}

impl Flags {
    /// Whether the output is for a file or a program, and no flag asks for a certain look. It may then
    /// be meant for `git apply`.
    pub fn suit_a_patch(&self) -> bool {
        let asks_for_a_look = self.summary
            || self.trees
            || self.format.is_some()
            || self.display.is_some()
            || self.width.is_some()
            || self.color == Some(clap::ColorChoice::Always);
        !asks_for_a_look && !is_paged() && !io::stdout().is_terminal()
    }

    /// How many unchanged lines stand around a change, if a flag or the config says.
    pub fn context(&self, config: &Config) -> Option<usize> {
        self.context.or_else(|| config.get("diff.context")?.parse().ok())
    }

    pub fn settle(&self, repository: Option<&Repository>) -> View {
        if self.trees || self.format == Some(Format::Json) {
            return View::Json { with_trees: self.trees };
        }
        let outside = LazyCell::new(|| Config::by_git().unwrap_or_default());
        let config = repository.map_or_else(|| &*outside, Repository::config);
        let setting = |key: &str| config.get(key);

        let is_paged = is_paged();
        let is_terminal = io::stdout().is_terminal();
        let pager_has_color =
            is_paged && setting("color.pager").and_then(|on| parse_bool(&on)) != Some(false);
        let suits_color =
            (is_terminal || pager_has_color) && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let color = match self.color {
            Some(clap::ColorChoice::Always) => true,
            Some(clap::ColorChoice::Never) => false,
            _ if is_set("NO_COLOR") => false,
            Some(clap::ColorChoice::Auto) => suits_color,
            None => {
                match setting("color.diff").or_else(|| setting("color.ui")).map(|word| word.to_lowercase()) {
                    Some(word) if word == "always" => true,
                    Some(word) if word == "never" || parse_bool(&word) == Some(false) => false,
                    _ => suits_color,
                }
            }
        };
        let default = Screen::default();
        View::Text(Screen {
            layout: self.display.unwrap_or(default.layout),
            width: self.width.or_else(|| (is_terminal || is_paged).then(terminal_width).flatten()),
            context: self.context(config).unwrap_or(default.context),
            color,
            summary: self.summary,
        })
    }
}

fn is_paged() -> bool {
    std::env::var("GIT_PAGER_IN_USE").is_ok_and(|value| parse_bool(&value) == Some(true))
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Git sets `COLUMNS` before it starts a pager, which hides the terminal from us.
fn terminal_width() -> Option<usize> {
    let measured = || terminal_size::terminal_size().map(|(width, _)| u64::from(width.0));
    let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).or_else(measured);
    columns.filter(|columns| WIDTHS.contains(columns)).map(|columns| columns as usize)
}

impl View {
    pub fn show(&self, heading: &Heading, versions: [&[u8]; 2], options: &DiffOptions) -> Result<Shown> {
        let detail = if matches!(self, View::Json { with_trees: true }) {
            Detail::Everywhere
        } else {
            Detail::NearChanges
        };
        let (difference, text) = compare(versions, options, detail, |comparison| {
            let text = match self {
                View::Text(screen) => Ok(screen.show(heading, comparison)),
                View::Json { with_trees } => json::report(heading, comparison, *with_trees),
            };
            (comparison.difference(), text)
        });
        // The stream turns colour codes into calls where a Windows console needs that.
        let mut out = anstream::AutoStream::always(io::stdout().lock());
        match out.write_all(text?.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                Ok(Shown { difference, reader_left: true })
            }
            written => {
                written.context("cannot write to standard output")?;
                Ok(Shown { difference, reader_left: false })
            }
        }
    }
}

/// The options for a file, with the language that its attributes give it.
pub(super) fn options_for(repository: Option<&Repository>, path: &std::path::Path) -> DiffOptions {
    let crate::MergeOptions { language, file_name, .. } =
        crate::git::settings::for_file(&crate::MergeOptions::default(), repository, path);
    DiffOptions { language, file_name }
}
