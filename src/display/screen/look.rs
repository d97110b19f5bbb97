//! How the text for a person looks: its layout, and the colours of all but code.

use anstyle::{AnsiColor, Style};

use super::theme::Theme;

/// From this many columns on, two versions fit side by side.
pub(super) const WIDE: usize = 130;
pub(super) const FILE: Style = Style::new().bold();
pub(super) const PLACE: Style = AnsiColor::Cyan.on_default();
pub(super) const MOVED: Style = AnsiColor::Magenta.on_default();
pub(super) const COMMIT: Style = AnsiColor::Yellow.on_default();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Side by side if the screen is wide and both versions have lines.
    Auto,
    Inline,
    SideBySide,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Screen {
    pub layout: Layout,
    /// Without one, inline text is not wrapped.
    pub width: Option<usize>,
    /// How many unchanged lines stand around a change.
    pub context: usize,
    pub color: bool,
    pub theme: Theme,
    /// One line an item, and no code.
    pub summary: bool,
}

impl Default for Screen {
    fn default() -> Self {
        Screen {
            layout: Layout::Auto,
            width: None,
            context: 3,
            color: false,
            theme: Theme::default(),
            summary: false,
        }
    }
}

impl Screen {
    pub(super) fn style(&self, style: Style) -> Style {
        if self.color { style } else { Style::new() }
    }
}

pub(super) fn line_span(first: usize, last: usize) -> String {
    if first == last { format!("line {}", first + 1) } else { format!("lines {}-{}", first + 1, last + 1) }
}
