//! Breaks the long lines of a query at its clauses. Only the space between two tokens changes, so
//! comments, strings and the lines that already fit stay as the user wrote them.

use unicode_width::UnicodeWidthStr;

use super::Span;
use super::lexer::{self, Kind, Token};
use crate::dialect::Dialect;

/// The width of SQL that is copied or printed.
pub const PAGE_WIDTH: usize = 80;

const CLAUSES: [&str; 12] = [
    "select",
    "from",
    "where",
    "group",
    "having",
    "window",
    "qualify",
    "order",
    "limit",
    "union",
    "intersect",
    "except",
];
const JOIN_WORDS: [&str; 8] =
    ["natural", "inner", "left", "right", "full", "cross", "outer", "join"];

/// What follows a break. A line is broken at the earlier kinds first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Clause,
    Item,
    Condition,
}

/// A space between two tokens at which a line may be broken.
struct Gap {
    span: Span,
    /// How many brackets are open.
    depth: usize,
    part: Part,
}

/// A query with its long lines broken.
pub struct Layout {
    pub text: String,
    /// For each break, where the text after it began and where it begins now.
    moves: Vec<(usize, usize)>,
}

impl Layout {
    /// Breaks each line that is wider than `width`, as far as it has places to break.
    pub fn new(sql: &str, dialect: &dyn Dialect, width: usize) -> Self {
        let gaps = gaps(&lexer::tokens(sql, dialect.rules()));
        let (mut breaks, mut start) = (Vec::new(), 0);
        for line in sql.split('\n') {
            let text = line.trim_start();
            let (margin, end) = (&line[..line.len() - text.len()], start + line.len());
            let first = gaps.partition_point(|gap| gap.span.start < end - text.len());
            let gaps = &gaps[first..gaps.partition_point(|gap| gap.span.end < end).max(first)];
            let depth = gaps.iter().map(|gap| gap.depth).min().unwrap_or(0);
            Line { sql, width, margin, depth }.split(start..end, 0, gaps, &mut breaks);
            start = end + 1;
        }
        Self::respaced(sql, breaks.into_iter().map(|(gap, indent)| (gap, format!("\n{indent}"))))
    }

    /// Joins the lines, but for those that end in a comment.
    pub fn joined(sql: &str, dialect: &dyn Dialect) -> Self {
        let tokens = lexer::tokens(sql, dialect.rules());
        let pairs = tokens.windows(2).filter(|pair| pair[0].kind != Kind::Comment);
        let gaps = pairs.map(|pair| pair[0].span.end..pair[1].span.start);
        let gaps = gaps.filter(|gap| sql.get(gap.clone()).is_some_and(|it| it.contains('\n')));
        Self::respaced(sql, gaps.map(|gap| (gap, " ".into())))
    }

    fn respaced(sql: &str, spaces: impl Iterator<Item = (Span, String)>) -> Self {
        let (mut text, mut moves, mut copied) = (String::new(), Vec::new(), 0);
        for (gap, space) in spaces {
            text.extend([&sql[copied..gap.start], &space]);
            moves.push((gap.end, text.len()));
            copied = gap.end;
        }
        Self { text: text + &sql[copied..], moves }
    }

    /// Where a stretch of the query now stands.
    pub fn moved(&self, span: &Span) -> Span {
        let moved = |at: usize, beside: usize| {
            let last = self.moves.iter().rfind(|(old, _)| *old <= beside);
            last.map_or(at, |(old, new)| at - old + new)
        };
        moved(span.start, span.start)..moved(span.end, span.end.saturating_sub(1))
    }
}

fn gaps(tokens: &[Token]) -> Vec<Gap> {
    let (mut gaps, mut depth, mut in_between) = (Vec::new(), 0usize, false);
    for (at, pair) in tokens.windows(2).enumerate() {
        let (before, token) = (&pair[0], &pair[1]);
        depth += usize::from(before.is_any(&["(", "[", "{", "case"]));
        depth = depth.saturating_sub(usize::from(before.is_any(&[")", "]", "}", "end"])));
        in_between |= before.is("between");
        let mut join_words = tokens[at + 1..].iter().take_while(|it| it.is_any(&JOIN_WORDS));
        let part = match token {
            _ if before.is(".") || token.kind == Kind::Comment => continue,
            _ if token.is("and") && std::mem::take(&mut in_between) => continue,
            _ if token.is_any(&CLAUSES) && !before.is_any(&["distinct", "within"]) => Part::Clause,
            _ if !before.is_any(&JOIN_WORDS) && join_words.any(|it| it.is("join")) => Part::Clause,
            _ if before.is(",") || token.is_any(&["on", "when", "else"]) => Part::Item,
            _ if token.is_any(&["and", "or"]) => Part::Condition,
            _ => continue,
        };
        gaps.push(Gap { span: before.span.end..token.span.start, depth, part });
    }
    gaps
}

/// One line of the query as it was written.
struct Line<'a> {
    sql: &'a str,
    width: usize,
    /// The space that it starts with.
    margin: &'a str,
    /// The least depth of its gaps, from which deeper ones are indented.
    depth: usize,
}

impl Line<'_> {
    /// Breaks a stretch that starts in `column` at its outermost gaps, then does the same within
    /// each piece. Every clause gets a line; items and conditions share one while they fit.
    fn split(&self, span: Span, column: usize, gaps: &[Gap], breaks: &mut Vec<(Span, String)>) {
        let fits = |column: usize, span: Span| column + self.sql[span].width() <= self.width;
        let outermost = gaps.iter().map(|gap| (gap.depth, gap.part)).min();
        let Some((depth, part)) = outermost.filter(|_| !fits(column, span.clone())) else { return };
        // Beyond half the width, more indentation would leave no room for the text.
        let steps = (depth - self.depth + usize::from(part != Part::Clause)).min(self.width / 4);
        let indent = self.margin.to_owned() + &"  ".repeat(steps);
        let cuts: Vec<usize> = (0..gaps.len())
            .filter(|&at| (gaps[at].depth, gaps[at].part) == (depth, part))
            .collect();
        let (mut start, mut column, mut first) = (span.start, column, 0);
        for (number, &cut) in cuts.iter().enumerate() {
            let next_end = cuts.get(number + 1).map_or(span.end, |&next| gaps[next].span.start);
            if part == Part::Clause || !fits(column, start..next_end) {
                let gap = &gaps[cut].span;
                self.split(start..gap.start, column, &gaps[first..cut], breaks);
                breaks.push((gap.clone(), indent.clone()));
                (start, column, first) = (gap.end, indent.len(), cut + 1);
            }
        }
        self.split(start..span.end, column, &gaps[first..], breaks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Sqlite;

    const LONG: &str = "SELECT c.name, left(c.city, 2), SUM(s.total) AS total FROM customer c \
        LEFT OUTER JOIN sale s ON s.customer_id = c.id AND s.kind = 'a, b FROM c' \
        WHERE s.year BETWEEN 2020 AND 2024 AND c.id IN (SELECT id FROM vip WHERE level > 3 \
        ORDER BY since) AND c.a IS DISTINCT FROM c.b GROUP BY 1, 2 -- by name, and city";

    #[test]
    fn a_long_line_is_broken_at_its_outermost_parts_first() {
        let expected = "\
SELECT c.name, left(c.city, 2),
  SUM(s.total) AS total
FROM customer c
LEFT OUTER JOIN sale s
  ON s.customer_id = c.id
  AND s.kind = 'a, b FROM c'
WHERE s.year BETWEEN 2020 AND 2024
  AND c.id IN (
  SELECT id
  FROM vip
  WHERE level > 3
  ORDER BY since)
  AND c.a IS DISTINCT FROM c.b
GROUP BY 1, 2 -- by name, and city";
        assert_eq!(Layout::new(LONG, &Sqlite, 40).text, expected);
    }

    #[test]
    fn lines_that_fit_stay_and_broken_ones_keep_their_margin() {
        let sql = "select a,   b from t -- mine\n\n    where a = 'x\ny, z' and b = 2 and c = 3 and d = 44444";
        let expected = sql.replace(" and d", "\n  and d");
        assert_eq!(Layout::new(sql, &Sqlite, 30).text, expected);
        assert_eq!(Layout::new("\tSELECT a FROM t", &Sqlite, 9).text, "\tSELECT a\n\tFROM t");
    }

    #[test]
    fn every_token_is_kept_and_found_again_at_any_width() {
        let tokens = |sql| lexer::tokens(sql, Sqlite.rules());
        for width in 0..120 {
            let layout = Layout::new(LONG, &Sqlite, width);
            let found = lexer::tokens(&layout.text, Sqlite.rules());
            assert_eq!(found.len(), tokens(LONG).len());
            for (old, new) in tokens(LONG).iter().zip(found) {
                assert_eq!((layout.moved(&old.span), &old.value), (new.span, &new.value));
            }
        }
    }
}
