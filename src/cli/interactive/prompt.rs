//! Asks a question that is answered with one key.

use std::io::{self, BufRead, IsTerminal};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};

use crate::cli::output::Output;
use crate::cli::terminal::say;

/// As git's own prompts.
const PROMPT: Style = AnsiColor::Blue.on_default().bold();

/// One possible answer.
pub(super) struct Key<T> {
    /// Its first letter is the key.
    pub word: &'static str,
    /// What it comes to here, if the word does not say.
    pub effect: Option<&'static str>,
    pub help: &'static str,
    pub answer: T,
}

pub(super) struct Prompt {
    color: bool,
    /// A key needs no Enter after it.
    is_single_key: bool,
}

impl Prompt {
    /// `wants_single_key` is git's `interactive.singleKey`.
    pub fn new(color: bool, wants_single_key: bool) -> Self {
        Prompt {
            color,
            is_single_key: wants_single_key && io::stdin().is_terminal() && io::stdout().is_terminal(),
        }
    }

    /// Asks until one of the keys is given. `None` at the end of the input.
    pub fn ask<T: Copy>(&self, lead: &str, keys: &[Key<T>]) -> Result<Option<T>> {
        let style = if self.color { PROMPT } else { Style::new() };
        let offers: Vec<_> = keys.iter().map(Key::offer).collect();
        loop {
            Output::unpaged().write(&format!("{style}{lead}{}, [?] help:{style:#} ", offers.join(", ")))?;
            let Some(typed) = self.read().context("cannot read the answer")? else {
                say!("")?;
                return Ok(None);
            };
            if let Some(key) = keys.iter().find(|key| typed == key.word || typed == key.word[..1]) {
                return Ok(Some(key.answer));
            }
            if !typed.is_empty() {
                keys.iter().try_for_each(|key| say!("{} - {}", &key.word[..1], key.help))?;
                say!("? - print this help")?;
            }
        }
    }

    fn read(&self) -> io::Result<Option<String>> {
        let typed = if self.is_single_key { read_key()? } else { read_line()? };
        // A terminal has shown the line as it was typed.
        if let Some(typed) = typed.as_ref().filter(|_| self.is_single_key || !io::stdin().is_terminal()) {
            say!("{typed}")?;
        }
        Ok(typed.map(|typed| typed.to_lowercase()))
    }
}

impl<T> Key<T> {
    /// `[o]urs`, or `[o]urs (delete)`.
    fn offer(&self) -> String {
        let effect = self.effect.map(|effect| format!(" ({effect})")).unwrap_or_default();
        format!("[{}]{}{effect}", &self.word[..1], &self.word[1..])
    }
}

fn read_line() -> io::Result<Option<String>> {
    let mut line = Vec::new();
    let length = io::stdin().lock().read_until(b'\n', &mut line)?;
    Ok((length > 0).then(|| String::from_utf8_lossy(&line).trim().into()))
}

fn read_key() -> io::Result<Option<String>> {
    const END_OF_INPUT: char = '\u{4}';
    Ok(match console::Term::stdout().read_key()? {
        console::Key::Char(END_OF_INPUT) => None,
        console::Key::Char(key) => Some(key.into()),
        _ => Some(String::new()),
    })
}
