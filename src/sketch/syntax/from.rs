//! Reads what follows `FROM`: tables, table holes and joins, with the paper's `INNER-JOIN` and
//! the soft constraints that may follow any of them.

use super::*;
use crate::sketch::limits::{MAX_TABLES, too_many};

impl Parser<'_> {
    pub(super) fn chain(&mut self, hints: &mut Vec<Hint>) -> Result<Chain> {
        let first = self.at;
        let mut chain = Chain::new();
        let mut next = Some((Join::Comma, false));
        let mut start = first;
        while let Some((join, natural)) = next {
            if chain.len() == MAX_TABLES {
                return Err(too_many("tables in one FROM", MAX_TABLES, self.here()));
            }
            let factor = self.factor(hints)?;
            self.hints(Level::Tables(factor.span.clone()), hints)?;
            let condition = if natural {
                Condition::Natural
            } else if join != Join::Comma && self.eat("on") {
                Condition::On(self.expr()?)
            } else if join != Join::Comma && self.eat("using") {
                Condition::Using(self.bracketed(|parser| parser.list(Self::shared_column))?)
            } else {
                Condition::None
            };
            self.hints(Level::Tables(self.since(first)), hints)?;
            chain.push(Joined { join, factor, condition, span: self.since(start) });
            start = self.at;
            next = self.join()?;
        }
        Ok(chain)
    }

    fn shared_column(&mut self) -> Result<usize> {
        if self.peek().is_some_and(Token::is_hole) {
            return Err(Diagnostic::new("USING takes names, not holes", self.here())
                .hint("write ON ?? = ?? to have the columns found"));
        }
        self.name()
    }

    /// The kind of the join that starts here, if one does, and whether it is natural.
    fn join(&mut self) -> Result<Option<(Join, bool)>> {
        if self.eat(",") {
            return Ok(Some((Join::Comma, false)));
        }
        let start = self.at;
        let natural = self.eat("natural");
        let mut join = Join::Inner;
        if self.is("full") && !self.rules.has_extension("full") {
            return Err(self.unsupported("FULL JOIN", "write a LEFT JOIN, UNION, and a RIGHT JOIN"));
        }
        if self.eat_any(&["left", "right", "full"]) {
            join = Join::Outer;
            self.hyphen();
            self.eat("outer");
        } else if self.eat("cross") {
            join = Join::Cross;
        } else if !self.eat("inner") && !natural {
            return Ok(self.eat("join").then_some((join, false)));
        }
        if self.at > start {
            self.hyphen();
        }
        self.expect("JOIN")?;
        Ok(Some((join, natural)))
    }

    fn hyphen(&mut self) {
        if self.eat("-") {
            self.hyphens.push(self.since(self.at - 1));
        }
    }

    fn factor(&mut self, hints: &mut Vec<Hint>) -> Result<Factor> {
        let start = self.at;
        let lateral = self.eat_extension("lateral");
        let kind = if self.opens_query(self.at) {
            FactorKind::Derived { query: Box::new(self.bracketed(Self::query)?), lateral }
        } else if self.is("(") {
            FactorKind::Group(self.bracketed(|parser| parser.chain(hints))?)
        } else {
            self.eat_extension("only");
            self.named_factor()?
        };
        let core = self.since(start);
        let alias = match self.alias()? {
            Some(name) => Some(Alias { name, columns: self.column_definitions()? }),
            None => None,
        };
        if matches!(kind, FactorKind::Table(_)) {
            self.table_options()?;
        }
        Ok(Factor { kind, alias, core, span: self.since(start) })
    }

    fn named_factor(&mut self) -> Result<FactorKind> {
        let start = self.at;
        let path = self.path().ok_or_else(|| self.expected("a table or a table hole"))?;
        if path.iter().any(|&part| self.tokens[part].is_hole()) {
            if let [hole] = path[..] {
                return Ok(FactorKind::Hole(hole));
            }
            return Err(Diagnostic::new(
                "a table hole cannot be part of a name",
                self.since(start),
            )
            .hint("write the hole alone: it looks in every schema"));
        }
        if !self.is("(") {
            return Ok(FactorKind::Table(path));
        }
        let end = self.closes[self.at] + 1;
        self.at = start;
        let call = self.expr_until(end, Vec::new())?;
        if self.eat("with") {
            self.expect("ORDINALITY")?;
        }
        Ok(FactorKind::Function(path, call))
    }

    /// The names in `alias(a, b)`, or in `alias(a int, b text)`.
    fn column_definitions(&mut self) -> Result<Vec<usize>> {
        if !self.is("(") {
            return Ok(Vec::new());
        }
        self.bracketed(|parser| {
            parser.list(|parser| {
                let name = parser.name()?;
                while parser.peek().is_some_and(|token| token.kind == Kind::Word) {
                    parser.at += 1;
                    parser.skip_constants()?;
                }
                Ok(name)
            })
        })
    }

    /// `INDEXED BY`, `NOT INDEXED`, `TABLESAMPLE` and index hints, which stay as they are written.
    fn table_options(&mut self) -> Result<()> {
        while self.rules.has_extension("force") && self.eat_any(&["use", "force", "ignore"]) {
            while self.eat_any(&["index", "key", "for", "join", "order", "group", "by"]) {}
            if !self.is("(") {
                return Err(self.expected("`(`"));
            }
            self.at = self.closes[self.at] + 1;
        }
        if self.eat("indexed") {
            self.expect("BY")?;
            self.name()?;
        } else if self.eat("not") {
            self.expect("INDEXED")?;
        } else if self.eat("tablesample") {
            self.name()?;
            self.skip_constants()?;
            if self.eat("repeatable") {
                self.skip_constants()?;
            }
        }
        Ok(())
    }

    /// Passes over numbers in brackets, if there are any.
    fn skip_constants(&mut self) -> Result<()> {
        if self.is("(") {
            self.bracketed(|parser| parser.list(Self::constant))?;
        }
        Ok(())
    }
}
