//! Reads queries: `WITH`, set operations, and the clauses of a `SELECT`.
//! Anything that is not a query is refused here.

use super::*;

const STATEMENTS: &[&str] = &[
    "insert",
    "update",
    "delete",
    "replace",
    "merge",
    "create",
    "drop",
    "alter",
    "truncate",
    "attach",
    "detach",
    "pragma",
    "vacuum",
    "reindex",
    "analyze",
    "explain",
    "begin",
    "commit",
    "rollback",
    "savepoint",
    "release",
    "grant",
    "revoke",
    "copy",
    "call",
    "do",
    "set",
    "show",
    "lock",
    "refresh",
    "comment",
    "execute",
    "prepare",
    "table",
];

impl Parser<'_> {
    pub(super) fn query(&mut self) -> Result<Query> {
        let mut query = Query { with: self.with()?, ..Query::default() };
        let mut filters = false;
        loop {
            query.branches.push(Branch { body: self.body()?, filters });
            filters = !self.is("union");
            if !self.eat_any(&["union", "intersect", "except"]) {
                break;
            }
            self.eat_any(&["all", "distinct"]);
        }
        if self.eat("order") {
            self.expect("BY")?;
            match self.eat_extension("all") {
                true => self.direction()?,
                false => query.order = self.list(Self::sort_key)?,
            }
            self.hints(Level::Projection, &mut query.hints)?;
        }
        self.limits(&mut query.limits)?;
        self.hints(Level::Projection, &mut query.hints)?;
        if self.is("for") {
            return Err(Diagnostic::new("FOR UPDATE and FOR SHARE lock rows", self.here())
                .hint("remove the clause: Icicle only reads"));
        }
        Ok(query)
    }

    fn with(&mut self) -> Result<Option<With>> {
        let start = self.at;
        if !self.eat("with") {
            return Ok(None);
        }
        let recursive = self.eat("recursive");
        let tables = self.list(|parser| {
            let alias = Alias { name: parser.name()?, columns: parser.column_names()? };
            parser.expect("AS")?;
            parser.eat("not");
            parser.eat("materialized");
            Ok((alias, parser.bracketed(Self::query)?))
        })?;
        Ok(Some(With { span: self.since(start), recursive, tables }))
    }

    pub(super) fn column_names(&mut self) -> Result<Vec<usize>> {
        if self.is("(") { self.bracketed(|parser| parser.list(Self::name)) } else { Ok(Vec::new()) }
    }

    fn body(&mut self) -> Result<Body> {
        if self.is("select") {
            Ok(Body::Select(Box::new(self.select()?)))
        } else if self.is("(") && !self.rules.bracketed_queries {
            Err(self.unsupported(
                "parentheses around a whole query",
                "remove them, or write SELECT * FROM (…)",
            ))
        } else if self.is("(") {
            Ok(Body::Nested(self.bracketed(Self::query)?))
        } else if self.eat("values") {
            Ok(Body::Values(self.list(|parser| parser.bracketed(|row| row.list(Self::expr)))?))
        } else {
            Err(self.no_query())
        }
    }

    fn no_query(&self) -> Diagnostic {
        let example = "a sketch is one SELECT, such as: SELECT ??name WHERE ??year = 2010";
        match self.peek() {
            None if self.at == 0 => Diagnostic::new("the sketch is empty", 0..0).hint(example),
            Some(token) if token.is_any(STATEMENTS) => {
                let message = format!("{} is not a query", token.value.to_uppercase());
                Diagnostic::new(message, self.here()).hint("Icicle only reads: write a SELECT")
            }
            Some(token) if nearest(&token.value, ["select"]).is_some() => {
                self.expected("SELECT").hint("did you mean SELECT?")
            }
            _ => self.expected("SELECT").hint(example),
        }
    }

    fn select(&mut self) -> Result<Select> {
        let start = self.at;
        self.expect("SELECT")?;
        let mut select = Select { distinct: self.is("distinct"), ..Select::default() };
        if self.eat_any(&["distinct", "all"]) && self.eat("on") {
            select.distinct_on = self.bracketed(|parser| parser.list(Self::expr))?;
        }
        self.refuse_top()?;
        select.items = self.list(|parser| {
            let item = parser.item()?;
            parser.hints(Level::Projection, &mut select.hints)?;
            Ok(item)
        })?;
        select.list_end = self.since(start).end;
        select.next_clause = self.is_at(self.at, CLAUSES).then(|| self.here().start);
        if self.is("into") {
            return Err(Diagnostic::new("SELECT INTO creates a table", self.here())
                .hint("remove INTO: Icicle only reads"));
        }
        if self.eat("from") {
            select.from = Some((self.since(self.at - 1), self.chain(&mut select.hints)?));
        }
        self.later_clauses(&mut select)?;
        select.span = self.since(start);
        Ok(select)
    }

    /// SQL Server's `TOP 5` or `TOP (5)`. Without a number, `top` is a name.
    fn refuse_top(&self) -> Result<()> {
        let count = self.tokens.get(self.at + 1 + usize::from(self.is_at(self.at + 1, &["("])));
        match count.filter(|count| self.is("top") && count.kind == Kind::Number) {
            Some(count) => Err(Diagnostic::new("this database has no TOP", self.here())
                .hint(format!("end the query with LIMIT {}", count.value))),
            None => Ok(()),
        }
    }

    fn later_clauses(&mut self, select: &mut Select) -> Result<()> {
        if self.eat("where") {
            select.filter = Some(self.expr()?);
            self.hints(Level::Selection, &mut select.hints)?;
        }
        if self.eat("group") {
            self.expect("BY")?;
            select.groups_all = self.eat_extension("all");
            if !select.groups_all {
                self.eat_any(&["all", "distinct"]);
                select.group = self.grouping()?;
            }
            if self.rules.has_extension("rollup") && self.eat("with") {
                self.expect("ROLLUP")?;
            }
            self.hints(Level::Selection, &mut select.hints)?;
        }
        if self.eat("having") {
            select.having = Some(self.expr()?);
            self.hints(Level::Projection, &mut select.hints)?;
        }
        if self.eat("window") {
            select.windows = self.list(|parser| {
                parser.name()?;
                parser.expect("AS")?;
                parser.window()
            })?;
        }
        if self.eat_extension("qualify") {
            select.qualify = Some(self.expr()?);
        }
        Ok(())
    }

    fn item(&mut self) -> Result<Item> {
        let start = self.at;
        if self.eat("*") {
            return Ok(Item::Star(Vec::new(), self.since(start)));
        }
        if let Some(path) = self.path()
            && self.eat(".")
            && self.eat("*")
        {
            return Ok(Item::Star(path, self.since(start)));
        }
        self.at = start;
        Ok(Item::Expr(self.expr()?, self.alias()?))
    }

    /// The expressions of `GROUP BY`, out of any `ROLLUP`, `CUBE` or `GROUPING SETS`.
    fn grouping(&mut self) -> Result<Vec<Expr>> {
        let groups = self.list(|parser| {
            if parser.is("grouping") && parser.is_at(parser.at + 1, &["sets"]) {
                parser.at += 2;
            } else if parser.is_at(parser.at, &["rollup", "cube"])
                && parser.is_at(parser.at + 1, &["("])
            {
                parser.at += 1;
            } else if parser.is("(") && parser.is_at(parser.at + 1, &[")"]) {
                parser.at += 2;
                return Ok(Vec::new());
            } else {
                return Ok(vec![parser.expr()?]);
            }
            parser.bracketed(Self::grouping)
        })?;
        Ok(groups.into_iter().flatten().collect())
    }

    fn sort_key(&mut self) -> Result<Expr> {
        let key = self.expr()?;
        if self.eat("using") && !self.eat_any(&["<", ">"]) {
            return Err(self.expected("`<` or `>`"));
        }
        self.direction().map(|()| key)
    }

    fn direction(&mut self) -> Result<()> {
        self.eat_any(&["asc", "desc"]);
        if self.eat("nulls") && !self.eat_any(&["first", "last"]) {
            return Err(self.expected("FIRST or LAST"));
        }
        Ok(())
    }

    fn limits(&mut self, limits: &mut Vec<Expr>) -> Result<()> {
        const ROWS: &[&str] = &["row", "rows"];
        loop {
            if self.eat("limit") {
                if !self.eat("all") {
                    limits.extend(self.list(Self::expr)?);
                }
            } else if self.eat("offset") {
                limits.push(self.expr()?);
                self.eat_any(ROWS);
            } else if self.eat_extension("fetch") {
                self.eat_any(&["first", "next"]);
                if !self.eat_any(ROWS) {
                    limits.push(self.expr()?);
                    self.eat_any(ROWS);
                }
                let last = if self.eat("with") { "TIES" } else { "ONLY" };
                self.expect(last)?;
            } else {
                return Ok(());
            }
        }
    }
}
