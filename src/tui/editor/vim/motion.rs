//! Where each of Vim's motions leads, and how much of the way an operator takes.

use std::iter::successors;

use super::lines::{self, Class, class, next, previous};
use super::object;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Find {
    pub letter: char,
    pub forward: bool,
    /// It stops one short of the letter.
    pub short: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Search {
    pub text: String,
    pub forward: bool,
    /// Only a whole word matches.
    pub whole: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Motion {
    Left,
    Right,
    /// Up or down in the same column.
    Vertical(isize),
    /// Up or down to the end of the indentation.
    LineBy(isize),
    /// As many lines as the count, from this one on.
    Lines,
    /// The line that the count numbers.
    Line {
        otherwise: usize,
    },
    LineStart,
    Indented,
    LineEnd,
    Column,
    Word {
        big: bool,
    },
    WordBack {
        big: bool,
    },
    WordEnd {
        big: bool,
    },
    WordEndBack {
        big: bool,
    },
    Find(Find),
    FindAgain {
        reversed: bool,
    },
    /// The bracket that pairs with the next one on the line.
    Partner,
    Paragraph {
        forward: bool,
    },
    Search(Search),
    SearchWord {
        forward: bool,
    },
    SearchAgain {
        reversed: bool,
    },
}

/// Whether an operator takes the character at the far end, or whole lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    Exclusive,
    Inclusive,
    Lines,
}

/// What one motion leaves for later ones.
#[derive(Default)]
pub struct Memory {
    find: Option<Find>,
    search: Option<Search>,
    /// The column that `j` and `k` aim for, and the position for which that holds.
    pub column: Option<(usize, usize)>,
}

impl Motion {
    /// None if it leads nowhere. It may lead to the end of a line, where no character is.
    pub fn apply(
        &self,
        text: &str,
        at: usize,
        count: Option<usize>,
        memory: &mut Memory,
    ) -> Option<(usize, Reach)> {
        use Reach::{Exclusive, Inclusive, Lines};
        let (times, start) = (count.unwrap_or(1), lines::start(text, at));
        let line =
            |by: isize| Some(lines::further(text, at, by)).filter(|&to| to != start || by == 0);
        let repeated = |step: &dyn Fn(usize) -> Option<usize>| {
            successors(step(at), |&at| step(at)).take(times).last()
        };
        Some(match *self {
            Self::Left => (
                lines::along(text, start, lines::column(text, at).saturating_sub(times)),
                Exclusive,
            ),
            Self::Right => (lines::along(text, at, times), Exclusive),
            Self::Vertical(by) => {
                let column = memory.aim(text, at);
                (lines::along(text, line(by * times as isize)?, column), Lines)
            }
            Self::LineBy(by) => (lines::indented(text, line(by * times as isize)?), Lines),
            Self::Lines => (lines::indented(text, line(times as isize - 1)?), Lines),
            Self::Line { otherwise } => {
                let line = lines::further(text, 0, count.unwrap_or(otherwise) as isize - 1);
                (lines::indented(text, line), Lines)
            }
            Self::LineStart => (start, Exclusive),
            Self::Indented => (lines::on_character(text, lines::indented(text, at)), Exclusive),
            Self::LineEnd => (lines::end(text, line(times as isize - 1)?), Inclusive),
            Self::Column => {
                (lines::on_character(text, lines::along(text, start, times - 1)), Exclusive)
            }
            Self::Word { big } => (repeated(&|at| word(text, at, big)).unwrap_or(at), Exclusive),
            Self::WordBack { big } => (repeated(&|at| word_back(text, at, big))?, Exclusive),
            Self::WordEnd { big } => {
                (repeated(&|at| word_end(text, at, big)).unwrap_or(at), Inclusive)
            }
            Self::WordEndBack { big } => (repeated(&|at| word_end_back(text, at, big))?, Inclusive),
            Self::Find(find) => memory.find.insert(find).apply(text, at, times, false)?,
            Self::FindAgain { reversed } => {
                let find = memory.find?;
                Find { forward: find.forward != reversed, ..find }.apply(
                    text,
                    at,
                    times,
                    times == 1,
                )?
            }
            Self::Partner => (object::partner(text, at)?, Inclusive),
            Self::Paragraph { forward } => paragraph(text, at, times, forward)?,
            Self::Search(ref search) => {
                let earlier = memory.search.take().filter(|_| search.text.is_empty());
                let search =
                    Search { forward: search.forward, ..earlier.unwrap_or(search.clone()) };
                (memory.search.insert(search).apply(text, at, times, false)?, Exclusive)
            }
            Self::SearchWord { forward } => {
                let mut rest = successors(Some(at), |&at| next(text, at))
                    .take_while(|&at| !lines::is_end(text, at));
                let word = rest.find(|&at| class(text, at, false) == Class::Word)?;
                let word = lines::run(text, word, false);
                let search = Search { text: text[word.clone()].into(), forward, whole: true };
                (memory.search.insert(search).apply(text, word.start, times, false)?, Exclusive)
            }
            Self::SearchAgain { reversed } => {
                (memory.search.as_ref()?.apply(text, at, times, reversed)?, Exclusive)
            }
        })
    }
}

impl Memory {
    /// The column that a move up or down from `at` aims for.
    pub fn aim(&self, text: &str, at: usize) -> usize {
        let kept = self.column.filter(|&(_, position)| position == at);
        kept.map_or_else(|| lines::column(text, at), |(column, _)| column)
    }
}

impl Find {
    /// A repeated `t` must `move_on`, or it would find the letter that it already stands beside.
    fn apply(self, text: &str, at: usize, times: usize, move_on: bool) -> Option<(usize, Reach)> {
        let step = |at: usize, forward| if forward { next(text, at) } else { previous(text, at) };
        let from = Some(at).filter(|_| !self.forward || !lines::is_end(text, at));
        let found = successors(from, |&at| step(at, self.forward))
            .skip(1)
            .take_while(|&at| !lines::is_end(text, at))
            .skip(usize::from(move_on && self.short))
            .filter(|&at| text[at..].starts_with(self.letter))
            .nth(times - 1)?;
        let to = if self.short { step(found, !self.forward)? } else { found };
        Some((to, if self.forward { Reach::Inclusive } else { Reach::Exclusive }))
    }
}

impl Search {
    /// The text is taken literally, and in any case unless it has a capital. The search wraps round.
    fn apply(&self, text: &str, at: usize, times: usize, reversed: bool) -> Option<usize> {
        let edge = if self.whole { r"\b" } else { "" };
        let pattern = regex::RegexBuilder::new(&[edge, &regex::escape(&self.text), edge].concat())
            .case_insensitive(!self.text.contains(char::is_uppercase))
            .build()
            .ok()
            .filter(|_| !self.text.is_empty())?;
        let found: Vec<usize> = pattern.find_iter(text).map(|found| found.start()).collect();
        let place = match self.forward != reversed {
            true => (found.partition_point(|&start| start <= at) + times - 1) as isize,
            false => found.partition_point(|&start| start < at) as isize - times as isize,
        };
        Some(found[place.checked_rem_euclid(found.len() as isize)? as usize])
    }
}

/// Whether `at` has a character whose neighbour at `beside` is of another class.
fn is_edge(text: &str, at: usize, beside: Option<usize>, big: bool) -> bool {
    let own = class(text, at, big);
    own != Class::Blank && beside.is_none_or(|beside| class(text, beside, big) != own)
}

pub fn is_word_end(text: &str, at: usize, big: bool) -> bool {
    is_edge(text, at, next(text, at), big)
}

/// An empty line counts as a word.
fn is_word_start(text: &str, at: usize, big: bool) -> bool {
    is_edge(text, at, previous(text, at), big) || lines::is_empty(text, at)
}

/// The first position in one direction that passes the test, or else the last that there is.
fn seek(text: &str, at: usize, forward: bool, test: impl Fn(usize) -> bool) -> Option<usize> {
    let step = |&at: &usize| if forward { next(text, at) } else { previous(text, at) };
    let limit = if forward { text.len() } else { 0 };
    successors(step(&at), step).find(|&at| at == limit || test(at))
}

pub fn word(text: &str, at: usize, big: bool) -> Option<usize> {
    seek(text, at, true, |at| is_word_start(text, at, big))
}

fn word_back(text: &str, at: usize, big: bool) -> Option<usize> {
    seek(text, at, false, |at| is_word_start(text, at, big))
}

pub fn word_end(text: &str, at: usize, big: bool) -> Option<usize> {
    seek(text, at, true, |at| is_word_end(text, at, big))
}

fn word_end_back(text: &str, at: usize, big: bool) -> Option<usize> {
    seek(text, at, false, |at| is_word_end(text, at, big) || lines::is_empty(text, at))
}

/// The next empty line beyond some text, or else the edge of the text.
fn paragraph(text: &str, at: usize, times: usize, forward: bool) -> Option<(usize, Reach)> {
    let edge = if forward { text.len() } else { 0 };
    let step = |&at: &usize| {
        let filled = |at| !lines::is_empty(text, at);
        let from = if filled(at) { Some(at) } else { seek(text, at, forward, filled) };
        from.and_then(|from| seek(text, from, forward, |at| !filled(at))).unwrap_or(edge)
    };
    let stops = successors(Some(step(&at)), |at| (*at != edge).then(|| step(at)));
    let to = stops.into_iter().nth(times - 1)?;
    let is_in_last_line = to == text.len() && !lines::is_empty(text, to);
    Some(if is_in_last_line {
        (previous(text, to)?, Reach::Inclusive)
    } else {
        (to, Reach::Exclusive)
    })
}
