//! How `explain` and `resolve -p` show the diffs of a conflict: as `pleach diff` would, unless a flag says.

use clap::builder::RangedU64ValueParser;

use super::diff_view::{Flags, View};
use crate::display::screen::Screen;
use crate::git::Repository;

#[derive(clap::Args, Default)]
pub(super) struct Look {
    /// How many columns to use [default: the terminal's]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(20..=10_000))]
    width: Option<usize>,
    /// How many unchanged lines to show around a change [default: git's diff.context, or 3]
    #[arg(long, short = 'U', value_name = "N")]
    context: Option<usize>,
    /// When to use colour [default: by NO_COLOR and git's color.ui]
    #[arg(long, value_name = "WHEN")]
    color: Option<clap::ColorChoice>,
}

impl Look {
    pub fn screen(&self, repository: Option<&Repository>) -> Screen {
        let View::Text(mut screen) = Flags::default().settle(repository) else { return Screen::default() };
        screen.width = self.width.or(screen.width);
        screen.context = self.context.unwrap_or(screen.context);
        screen.color = match self.color {
            Some(clap::ColorChoice::Always) => true,
            Some(clap::ColorChoice::Never) => false,
            _ => screen.color,
        };
        screen
    }
}
