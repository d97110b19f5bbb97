//! The characters that must not reach a terminal as they are.

/// Controls, and the characters that turn text around or take no room.
pub(crate) fn is_unseen(char: char) -> bool {
    char.is_control()
        || matches!(char, '\u{AD}' | '\u{61C}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}')
        || matches!(char, '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
}
