//! Where a text's characters fall on the screen: wrapped rows, wide characters, tabs and escapes.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::sketch::Span;
use crate::text::harmless;

/// What is drawn for one grapheme.
pub fn shown(grapheme: &str) -> Cow<'_, str> {
    if grapheme == "\t" { "    ".into() } else { harmless(grapheme) }
}

fn width(text: &str) -> usize {
    text.graphemes(true).map(|grapheme| shown(grapheme).width()).sum()
}

/// The stretch of `text` on each row of the screen. Rows break after a space where they can.
pub fn rows(text: &str, room: usize) -> Vec<Span> {
    let mut rows = Vec::new();
    let mut line_start = 0;
    for line in text.split('\n') {
        let (mut start, mut used, mut after_space) = (0, 0, None);
        for (at, grapheme) in line.grapheme_indices(true) {
            let needs = shown(grapheme).width();
            if used + needs > room && at > start {
                let end = after_space.take().unwrap_or(at);
                rows.push(line_start + start..line_start + end);
                (start, used) = (end, width(&line[end..at]));
            }
            used += needs;
            if grapheme == " " {
                after_space = Some(at + 1);
            }
        }
        rows.push(line_start + start..line_start + line.len());
        line_start += line.len() + 1;
    }
    rows
}

/// The row and column of an offset.
pub fn place(text: &str, rows: &[Span], offset: usize) -> (usize, usize) {
    let row = rows.partition_point(|row| row.start <= offset).saturating_sub(1);
    let before = rows.get(row).and_then(|row| text.get(row.start..offset));
    (row, before.map_or(0, width))
}

/// The offset nearest to a row and column.
pub fn offset(text: &str, rows: &[Span], row: usize, column: usize) -> usize {
    let Some(span) = rows.get(row) else { return text.len() };
    let (mut used, mut last) = (0, span.start);
    for (at, grapheme) in text[span.clone()].grapheme_indices(true) {
        (used, last) = (used + shown(grapheme).width(), span.start + at);
        if used > column {
            return last;
        }
    }
    // The end of a wrapped row is the start of the next.
    if rows.get(row + 1).is_some_and(|next| next.start == span.end) { last } else { span.end }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_columns_and_rows_break_at_spaces() {
        let text = "ab 名前です\ne\u{301}x";
        let rows = rows(text, 6);
        let shown: Vec<&str> = rows.iter().map(|row| &text[row.clone()]).collect();
        assert_eq!(shown, ["ab ", "名前で", "す", "e\u{301}x"]);
        assert_eq!(place(text, &rows, "ab 名前".len()), (1, 4));
        assert_eq!(place(text, &rows, text.len()), (3, 2));
        assert_eq!(offset(text, &rows, 1, 3), "ab 名".len());
        assert_eq!(offset(text, &rows, 0, 5), 2);
    }
}
