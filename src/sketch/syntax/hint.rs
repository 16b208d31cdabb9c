//! Reads soft constraints: the paper's small language between braces.
//! Parentheses only group, and `AND` only lists, so a block is a flat list.

use super::*;
use crate::sketch::limits::{MAX_CONSTRAINTS, regex_allowance, too_many};
use crate::sketch::pattern::whole_value;
use crate::sketch::{Expectation, Literal, Operator};

const FORMS: &str = "a soft constraint is one of: 'x' IN ??c, contains(??c, \"regex\"), \
    ??c ~ \"regex\", ??c <= 9, ??c >= 1, ??c ~= 5, 1 <= ??c <= 9; join them with AND";

impl Parser<'_> {
    /// Reads the blocks of soft constraints that stand here, if any do.
    pub(super) fn hints(&mut self, level: Level, hints: &mut Vec<Hint>) -> Result<()> {
        while self.eat("{") {
            let start = self.at - 1;
            if !self.is("}") {
                self.conjunction(&level, hints)?;
            }
            if !self.eat("}") {
                return Err(self.misformed("AND or `}`"));
            }
            self.asides.push(self.since(start));
        }
        Ok(())
    }

    fn misformed(&self, what: &str) -> Diagnostic {
        self.expected(what).hint(FORMS)
    }

    fn conjunction(&mut self, level: &Level, hints: &mut Vec<Hint>) -> Result<()> {
        loop {
            let start = self.at;
            if self.eat("(") {
                self.conjunction(level, hints)?;
                if !self.eat(")") {
                    return Err(self.misformed("AND or `)`"));
                }
            } else if !self.eat("true") {
                self.hints += 1;
                if self.hints > MAX_CONSTRAINTS {
                    return Err(too_many("soft constraints", MAX_CONSTRAINTS, self.here()));
                }
                let (subject, expectation) = self.constraint()?;
                let (span, level) = (self.since(start), level.clone());
                hints.push(Hint { subject, expectation, span, level });
            }
            if !self.eat_any(&["and", "∧"]) {
                return Ok(());
            }
        }
    }

    fn constraint(&mut self) -> Result<(Path, Expectation)> {
        if self.is("contains") && !self.is_at(self.at + 1, &[".", "~", "<=", ">=", "~=", "="]) {
            self.at += 1;
            let called = self.eat("(");
            let subject = self.subject()?;
            self.eat(",");
            let regex = self.regex()?;
            if called {
                self.expect(")")?;
            }
            return Ok((subject, Expectation::Contains(regex)));
        }
        if self.is_constant() {
            return self.constant_first();
        }
        let subject = self.subject()?;
        let expectation = if self.eat("~") {
            Expectation::Matches(self.regex()?)
        } else {
            Expectation::Share(self.comparison()?, self.constant()?)
        };
        Ok((subject, expectation))
    }

    /// `x IN c`, `x <= c`, or `x <= c <= y`.
    fn constant_first(&mut self) -> Result<(Path, Expectation)> {
        let first = self.constant()?;
        if self.eat_any(&["in", "∈"]) {
            return Ok((self.subject()?, Expectation::Holds(first)));
        }
        let operator = self.comparison()?;
        let subject = self.subject()?;
        let before = self.at;
        self.refuse_strict()?;
        if operator == Operator::Equal || self.comparison().ok() != Some(operator) {
            self.at = before;
            return Ok((subject, Expectation::Share(operator.turned(), first)));
        }
        let second = self.constant()?;
        let (low, high) =
            if operator == Operator::AtMost { (first, second) } else { (second, first) };
        Ok((subject, Expectation::Between(low, high)))
    }

    fn subject(&mut self) -> Result<Path> {
        self.path().ok_or_else(|| self.misformed("a column or a column hole"))
    }

    fn refuse_strict(&self) -> Result<()> {
        let Some(Token { value, .. }) = self.peek().filter(|token| token.is_any(&["<", ">"]))
        else {
            return Ok(());
        };
        Err(Diagnostic::new(format!("a soft constraint has no `{value}`"), self.here())
            .hint(format!("write `{value}=`; to filter rows, put the condition in WHERE")))
    }

    fn comparison(&mut self) -> Result<Operator> {
        self.refuse_strict()?;
        if self.eat_any(&["<=", "≲", "≤"]) {
            Ok(Operator::AtMost)
        } else if self.eat_any(&[">=", "≳", "≥"]) {
            Ok(Operator::AtLeast)
        } else if self.eat_any(&["~=", "≃", "≈", "=", "=="]) {
            Ok(Operator::Equal)
        } else {
            Err(self.misformed("`<=`, `>=`, `~=` or `~`"))
        }
    }

    fn is_constant(&self) -> bool {
        self.peek().is_some_and(|token| match token.kind {
            Kind::Quoted => {
                self.text[token.span.clone()].starts_with('"') && !self.is_at(self.at + 1, &["."])
            }
            kind => matches!(kind, Kind::Text | Kind::Number) || token.is_any(&["-", "+"]),
        })
    }

    pub(super) fn constant(&mut self) -> Result<Literal> {
        let negative = self.is("-");
        let signed = self.eat_any(&["-", "+"]);
        let constant =
            self.peek().filter(|_| self.is_constant()).and_then(|token| match token.kind {
                Kind::Number => lower::number(&token.value, negative),
                Kind::Text | Kind::Quoted if !signed => Some(Literal::Text(token.value.clone())),
                _ => None,
            });
        let constant = constant.ok_or_else(|| self.misformed("a number or a string"))?;
        self.at += 1;
        Ok(constant)
    }

    fn regex(&mut self) -> Result<regex::Regex> {
        let Some(token) = self.peek().filter(|t| matches!(t.kind, Kind::Text | Kind::Quoted))
        else {
            return Err(self.misformed("a regex in quotes"));
        };
        self.at += 1;
        whole_value(&token.value, &token.span, regex_allowance(self.tokens))
    }
}
