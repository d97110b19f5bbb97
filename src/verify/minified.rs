//! Lines of code that a tool wrote.

use bstr::ByteSlice;

use crate::syntax::inputs::Inputs;
use crate::text::Sides;
use crate::verify::Cause;

/// No person writes a longer line of code.
const MAX_WRITTEN_LINE_BYTES: usize = 500;

/// How much of the base is in very long lines, if both sides changed those. Two runs of a minifier
/// give one name to different things, so their outputs do not mix.
pub(super) fn minified_bytes(texts: Sides<&[u8]>) -> usize {
    let long =
        texts.map(|text| text.lines().filter(|line| line.len() > MAX_WRITTEN_LINE_BYTES).collect::<Vec<_>>());
    if long.winner().is_none() { long.base.iter().map(|line| line.len()).sum() } else { 0 }
}

pub(super) fn minified_cause() -> Cause {
    Cause::Inconsistent("both sides changed a line that looks generated".into())
}

/// Where minified lines are nearly the whole file, their conflict is all that a merge could give.
pub(crate) fn check_not_minified(inputs: &Inputs) -> Result<(), Cause> {
    let lines = inputs.lines;
    let is_code = inputs.language.grammar().profile.has_names();
    let minified: usize = lines.regions.iter().map(|region| minified_bytes(lines.text_of(region))).sum();
    if is_code && minified > lines.texts().base.len() / 10 * 9 + MAX_WRITTEN_LINE_BYTES {
        Err(minified_cause())
    } else {
        Ok(())
    }
}
