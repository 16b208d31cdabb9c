//! The colouring of a sketch. It needs only tokens, so it works on text that does not parse.

use super::Span;
use super::lexer::{self, Fault, Kind};
use crate::dialect::Dialect;

/// Words of a query that are far more often keywords than names, though not every engine reserves them.
const OF_QUERIES: &str = "asc between by cast cross desc end exists false filter following full \
    glob inner left like materialized natural nulls offset outer over partition preceding \
    recursive regexp right true unbounded values window with";

/// What a stretch of a sketch is, for colouring.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Name,
    Number,
    Text,
    Comment,
    Punctuation,
    /// A hole, with the name that `Hole::name` has for it.
    Hole(String),
    /// Braces, operators and words of a soft constraint.
    Constraint,
}

/// Splits any text, finished or not, into stretches in order. Space between them is left out.
pub fn highlight(text: &str, dialect: &dyn Dialect) -> Vec<(Span, Highlight)> {
    let tokens = lexer::tokens(text, dialect.rules());
    let is_keyword = |word: &str| {
        dialect.rules().reserves(word)
            || OF_QUERIES.split(' ').any(|it| it.eq_ignore_ascii_case(word))
    };
    let mut in_braces = false;
    let mut stretches = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        in_braces |= token.is("{");
        let previous = index.checked_sub(1).map(|index| &tokens[index]);
        let qualified = previous.is_some_and(|previous| previous.is("."));
        let called = tokens.get(index + 1).is_some_and(|next| next.is("("));
        let compared = previous.is_some_and(|previous| previous.is_any(&["=", "<>", "!=", "like"]));
        let highlight = match token.kind {
            Kind::Hole(_) | Kind::Broken(Fault::UnknownHoleKind) => {
                Highlight::Hole(token.value.clone())
            }
            Kind::Comment | Kind::Broken(Fault::UnclosedComment) => Highlight::Comment,
            Kind::Text | Kind::Opaque | Kind::Broken(Fault::UnclosedQuote) => Highlight::Text,
            Kind::Number => Highlight::Number,
            Kind::Word | Kind::Quoted if qualified => Highlight::Name,
            Kind::Word | Kind::Quoted if tokens.get(index + 1).is_some_and(|t| t.is(".")) => {
                Highlight::Name
            }
            Kind::Quoted if in_braces || compared => Highlight::Text,
            Kind::Symbol if in_braces => Highlight::Constraint,
            Kind::Word if in_braces && token.is_any(&["and", "in", "contains", "true"]) => {
                Highlight::Constraint
            }
            Kind::Word if called || is_keyword(&token.value) => Highlight::Keyword,
            Kind::Word | Kind::Quoted => Highlight::Name,
            Kind::Symbol | Kind::Broken(_) => Highlight::Punctuation,
        };
        in_braces &= !token.is("}");
        stretches.push((token.span.clone(), highlight));
    }
    stretches
}
