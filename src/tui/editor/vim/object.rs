//! Vim's text objects: the word, the quoted text, the brackets or the paragraph around the cursor.

use super::lines::{self, Class, class};
use crate::sketch::Span;

const BRACKETS: [[char; 2]; 4] = [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>']];

/// Some text for an operator. Whole lines are given without the last one's break.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub span: Span,
    pub lines: bool,
}

impl Region {
    pub fn characters(span: Span) -> Self {
        Self { span, lines: false }
    }

    /// The lines that hold these two positions, and those between.
    pub fn lines(text: &str, from: usize, to: usize) -> Self {
        Self { span: lines::start(text, from)..lines::end(text, to), lines: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Word { big: bool },
    Quoted(char),
    Bracketed([char; 2]),
    Paragraph,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    kind: Kind,
    /// It includes its delimiters, or the blanks beside it.
    around: bool,
}

impl Object {
    pub fn named(key: char, around: bool) -> Option<Self> {
        let kind = match key {
            'w' | 'W' => Kind::Word { big: key == 'W' },
            '\'' | '"' | '`' => Kind::Quoted(key),
            'p' => Kind::Paragraph,
            'b' => Kind::Bracketed(['(', ')']),
            'B' => Kind::Bracketed(['{', '}']),
            _ => Kind::Bracketed(BRACKETS.into_iter().find(|pair| pair.contains(&key))?),
        };
        Some(Self { kind, around })
    }

    pub fn region(self, text: &str, at: usize, times: usize) -> Option<Region> {
        match self.kind {
            Kind::Word { big } => words(text, at, times, big, self.around).map(Region::characters),
            Kind::Quoted(quote) => quoted(text, at, quote, self.around).map(Region::characters),
            Kind::Bracketed(pair) => bracketed(text, at, times, pair, self.around),
            Kind::Paragraph => paragraphs(text, at, times, self.around),
        }
    }
}

/// The span with the blanks after it, or else with those before it.
fn with_blanks(text: &str, span: Span, takes_indentation: bool) -> Span {
    let end = text.len() - text[span.end..].trim_start_matches([' ', '\t']).len();
    let start = text[..span.start].trim_end_matches([' ', '\t']).len();
    if end > span.end || lines::is_start(text, start) && !takes_indentation {
        span.start..end
    } else {
        start..span.end
    }
}

/// Between words, the blanks count as one too, unless the object is `around` them.
fn words(text: &str, at: usize, times: usize, big: bool, around: bool) -> Option<Span> {
    let start = lines::run(text, at, big).start;
    let (mut end, mut left) = (start, times);
    while left > 0 {
        if lines::is_end(text, end) && (around || end > start) {
            end = lines::next(text, end)?;
        }
        left -= usize::from(!around || class(text, end, big) != Class::Blank);
        end = lines::run(text, end, big).end;
    }
    let wants_blanks = around && class(text, start, big) != Class::Blank;
    Some(if wants_blanks { with_blanks(text, start..end, false) } else { start..end })
}

/// On a quote, the line's quotes pair off from its start. Elsewhere the nearest two are meant.
fn quoted(text: &str, at: usize, quote: char, around: bool) -> Option<Span> {
    let start = lines::start(text, at);
    let found = text[start..lines::end(text, at)].match_indices(quote);
    let quotes: Vec<usize> = found.map(|(offset, _)| start + offset).collect();
    let first =
        quotes.binary_search(&at).map_or_else(|after| after.saturating_sub(1), |on| on / 2 * 2);
    let (open, close) = (*quotes.get(first)?, *quotes.get(first + 1)?);
    Some(if around { with_blanks(text, open..close + 1, true) } else { open + 1..close })
}

/// The first `wanted` bracket among these characters that no `other` before it pairs with.
fn unpaired(
    mut letters: impl Iterator<Item = (usize, char)>,
    [wanted, other]: [char; 2],
) -> Option<usize> {
    let mut depth = 0;
    let found = letters.find(|&(_, letter)| {
        depth += i32::from(letter == other) - i32::from(letter == wanted);
        depth < 0
    });
    Some(found?.0)
}

fn opening(text: &str, before: usize, pair: [char; 2]) -> Option<usize> {
    unpaired(text[..before].char_indices().rev(), pair)
}

fn closing(text: &str, opening: usize, [open, close]: [char; 2]) -> Option<usize> {
    Some(opening + 1 + unpaired(text[opening + 1..].char_indices(), [close, open])?)
}

/// The partner of the next bracket on the line. In SQL, `<` and `>` are no brackets.
pub fn partner(text: &str, at: usize) -> Option<usize> {
    let (at, letter, pair) =
        text[at..lines::end(text, at)].char_indices().find_map(|(by, letter)| {
            Some((at + by, letter, *BRACKETS[..3].iter().find(|pair| pair.contains(&letter))?))
        })?;
    if letter == pair[0] { closing(text, at, pair) } else { opening(text, at, pair) }
}

/// Outside any such brackets, the next pair is meant.
fn bracketed(text: &str, at: usize, times: usize, pair: [char; 2], around: bool) -> Option<Region> {
    let inner = opening(text, at + usize::from(text[at..].starts_with(pair[0])), pair);
    let open = match inner {
        Some(_) => std::iter::successors(inner, |&at| opening(text, at, pair)).nth(times - 1)?,
        None => at + text[at..].match_indices(pair[0]).nth(times - 1)?.0,
    };
    let close = closing(text, open, pair)?;
    if around {
        return Some(Region::characters(open..close + 1));
    }
    // Brackets on lines of their own keep those lines.
    let start = open + 1 + usize::from(lines::is_end(text, open + 1));
    let last_line = lines::start(text, close);
    Some(match lines::indented(text, close) == close && last_line > start {
        true => Region { span: start..last_line - 1, lines: start > open + 1 },
        false => Region::characters(start..close),
    })
}

/// Runs of filled lines and of blank ones count alike, unless the object is `around` them.
fn paragraphs(text: &str, at: usize, times: usize, around: bool) -> Option<Region> {
    let is_blank = |at| lines::is_end(text, lines::indented(text, at));
    let above = |&at: &usize| Some(lines::start(text, at.checked_sub(1)?));
    let below = |&at: &usize| lines::next(text, lines::end(text, at));
    let edge = |at: usize, step: &dyn Fn(&usize) -> Option<usize>| {
        let alike = |&other: &usize| is_blank(other) == is_blank(at);
        std::iter::successors(Some(at), step).take_while(alike).last().unwrap_or(at)
    };
    let mut first = edge(lines::start(text, at), &above);
    let runs = if around { times * 2 } else { times };
    let ends =
        std::iter::successors(Some(edge(first, &below)), |at| Some(edge(below(at)?, &below)));
    let (before, last) = ends.take(runs).enumerate().last()?;
    match runs - 1 - before {
        0 => {}
        1 if around && !is_blank(last) => {
            first = above(&first).map_or(first, |at| edge(at, &above))
        }
        _ => return None,
    }
    Some(Region::lines(text, first, last))
}
