//! An expression over columns, in the database's own SQL, that can stand in for a hole. Icicle's
//! terms and the expressions that users type are both read here.

use super::diagnostic::Result;
use super::lexer::{self, Kind, Token};
use super::syntax::{self, Body, Item, NodeKind};
use super::{Catalog, Diagnostic, Span, limits, resolve};

/// How tightly an expression holds together, which decides where it needs brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// A comparison or a condition.
    Loose,
    Arithmetic,
    Atom,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// The text before each column, and after the last.
    texts: Vec<String>,
    /// Each as (table, column), in order. There is at least one.
    pub columns: Vec<(usize, usize)>,
    pub binding: Binding,
    pub has_subquery: bool,
}

const TESTS: &[&str] = &[
    "=", "==", "<", ">", "<=", ">=", "<>", "!=", "~", "~*", "!~", "!~*", "is", "in", "like",
    "ilike", "glob", "regexp", "match", "similar", "between", "and", "or", "xor", "rlike", "not",
    "isnull", "notnull", "exists",
];

impl Formula {
    /// Reads an expression. `known` has the tables in the query so far, each with its alias: their
    /// columns need no qualifier, even where other tables have the same name.
    pub fn parse(text: &str, catalog: &Catalog, known: &[(usize, &str)]) -> Result<Self> {
        const LEAD: &str = "SELECT (";
        let query = format!("{LEAD}{text}\n)");
        let inside = |at: usize| at.saturating_sub(LEAD.len()).min(text.len());
        Self::read(&query, catalog, known).map_err(|mistake| Diagnostic {
            span: inside(mistake.span.start)..inside(mistake.span.end),
            ..mistake
        })
    }

    fn read(query: &str, catalog: &Catalog, known: &[(usize, &str)]) -> Result<Self> {
        let refusal = |why: &str, hint: &str| Diagnostic::new(why, 0..query.len()).hint(hint);
        limits::check_text(query)?;
        let mut tokens = lexer::tokens(query, catalog.rules());
        tokens.retain(|token| token.kind != Kind::Comment);
        let closes = limits::check_tokens(query, &tokens)?;
        if tokens.iter().any(|token| token.is_hole() || token.is("{")) {
            return Err(refusal("an expression cannot have holes or hints", "name its columns"));
        }
        let statement = syntax::parse(query, &tokens, &closes, catalog.rules())?;
        let expr = match statement.query.branches.first().map(|branch| &branch.body) {
            Some(Body::Select(select)) if closes[1] + 1 == tokens.len() => select.items.first(),
            _ => None,
        };
        let Some(Item::Expr(expr, _)) = expr.filter(
            |item| !matches!(item, Item::Expr(it, _) if matches!(it.nodes[it.root()].kind, NodeKind::Row)),
        ) else {
            return Err(refusal("this is not one expression", "write it as in price * quantity"));
        };
        let spans_rows = |node: &syntax::Node| matches!(&node.kind, NodeKind::Call(it) if it.windowed || resolve::is_aggregate(it));
        if expr.nodes.iter().any(spans_rows) {
            let hint = "write the aggregate in the sketch, around the hole";
            return Err(refusal("a hole has a value for each row", hint));
        }
        let names = Names { tokens: &tokens, catalog, known };
        let mut found = names.in_subqueries(&closes);
        for path in expr.paths().filter(|it| !tokens[it[0]].is_any(catalog.rules().keyword_values))
        {
            found.push((path[0]..path[path.len() - 1] + 1, names.column(path)?));
        }
        if found.is_empty() {
            return Err(refusal("this names no column", "write a constant in the sketch itself"));
        }
        found.sort_by_key(|(path, _)| path.start);
        // A bare subquery keeps the brackets that were put around it.
        let margin = usize::from(!tokens[2].is_any(&["select", "with"]));
        let body = 1 + margin..tokens.len() - margin;
        Ok(Self {
            texts: between(query, &tokens, body.clone(), &found),
            columns: found.into_iter().map(|(_, column)| column).collect(),
            binding: binding(&tokens[body]),
            has_subquery: !expr.subqueries.is_empty(),
        })
    }

    /// The expression, with each (table, column) written by `column`.
    pub fn write(&self, mut column: impl FnMut(usize, usize) -> String) -> String {
        let mut sql = self.texts[0].clone();
        for (&(table, position), after) in self.columns.iter().zip(&self.texts[1..]) {
            sql += &(column(table, position) + after);
        }
        sql
    }

    /// The expression with each column after its table's name, which is how it is stored.
    pub fn qualified(&self, catalog: &Catalog) -> String {
        self.write(|table, column| catalog.column_sql(table, column))
    }

    /// Whether it is just a column.
    pub fn is_column(&self) -> bool {
        self.texts.iter().all(String::is_empty)
    }
}

/// The text of the tokens in `body` around the runs of them that are columns, on one line.
fn between<T>(text: &str, tokens: &[Token], body: Span, columns: &[(Span, T)]) -> Vec<String> {
    let (mut texts, mut current) = (Vec::new(), String::new());
    for at in body.clone() {
        let column = columns.iter().map(|(path, _)| path).find(|path| path.contains(&at));
        if column.is_some_and(|path| path.start != at) {
            continue;
        }
        if at > body.start && tokens[at - 1].span.end < tokens[at].span.start {
            current.push(' ');
        }
        match column {
            Some(_) => texts.push(std::mem::take(&mut current)),
            None => current += &text[tokens[at].span.clone()],
        }
    }
    texts.into_iter().chain([current]).collect()
}

fn binding(tokens: &[Token]) -> Binding {
    let of_token = |at: usize| match &tokens[at] {
        token if token.is_any(TESTS) => Binding::Loose,
        token if token.is_any(&["(", "[", ".", "::"]) => Binding::Atom,
        token if token.kind == Kind::Symbol || token.is_any(&["collate", "at", "div", "mod"]) => {
            Binding::Arithmetic
        }
        _ => Binding::Atom,
    };
    lexer::outermost(tokens).into_iter().map(of_token).min().unwrap_or(Binding::Atom)
}

struct Names<'a> {
    tokens: &'a [Token],
    catalog: &'a Catalog,
    known: &'a [(usize, &'a str)],
}

impl Names<'_> {
    fn table(&self, qualifier: &[usize]) -> Option<usize> {
        let word =
            |back: usize| Some(self.tokens[*qualifier.iter().rev().nth(back)?].value.as_str());
        let (name, schema) = (word(0)?, word(1));
        let aliased = self.known.iter().find(|(_, alias)| self.catalog.rules().same(alias, name));
        self.catalog.table_named(schema, name).or(aliased.map(|(table, _)| *table))
    }

    fn column(&self, path: &[usize]) -> Result<(usize, usize)> {
        let (catalog, last) = (self.catalog, &self.tokens[path[path.len() - 1]]);
        let span = self.tokens[path[0]].span.start..last.span.end;
        let mut meant = catalog.columns_named(&last.value);
        if path.len() > 1 {
            let table = self.table(&path[..path.len() - 1]);
            meant.retain(|column| Some(column.0) == table);
        }
        let is_known = |column: &(usize, usize)| self.known.iter().any(|it| it.0 == column.0);
        if meant.iter().any(is_known) {
            meant.retain(is_known);
        }
        match meant[..] {
            [only] => Ok(only),
            [] => Err(Diagnostic::new(format!("there is no column {} here", last.value), span)
                .hint("write table.column, as the list of choices does")),
            _ => {
                let some: Vec<_> =
                    meant.iter().take(4).map(|it| catalog.column_sql(it.0, it.1)).collect();
                Err(Diagnostic::new(
                    format!("{} tables have a column {}", meant.len(), last.value),
                    span,
                )
                .hint(format!("write {}", some.join(" or "))))
            }
        }
    }

    /// The qualified names in subqueries that are columns of the query around them, each with the
    /// run of its tokens.
    fn in_subqueries(&self, closes: &[usize]) -> Vec<(Span, (usize, usize))> {
        let tokens = self.tokens;
        let is_name = |at: usize| match tokens[at].kind {
            Kind::Word => !self.catalog.rules().has_keyword(&tokens[at].value),
            kind => kind == Kind::Quoted,
        };
        // A column may be called as a table is, so what comes before the name must tell them apart.
        let stands_as_table = |mut at: usize| {
            while at > 2 && tokens[at - 1].is(".") {
                at -= 2;
            }
            is_name(at - 1) || tokens[at - 1].is_any(&["from", "join", "as", ",", ")"])
        };
        let (mut found, mut at) = (Vec::new(), 1);
        while let Some(open) = (at..tokens.len() - 1)
            .find(|&it| tokens[it].is("(") && tokens[it + 1].is_any(&["select", "with"]))
        {
            at = closes[open];
            // A table that the subquery names with no alias after it, or an alias, is its own.
            let is_own = |name: &str| {
                let ends = |next: usize| !is_name(next) && !tokens[next].is_any(&[".", "as"]);
                let is_it = |it: usize| tokens[it].value == name && is_name(it) && ends(it + 1);
                (open..at).any(|it| is_it(it) && stands_as_table(it))
            };
            for start in (open..at).filter(|&it| is_name(it) && !tokens[it - 1].is(".")) {
                let dots = (start + 1..at).step_by(2).take_while(|&it| tokens[it].is(".")).count();
                let path: Vec<usize> = (0..=dots).map(|step| start + 2 * step).collect();
                if dots > 0 && !is_own(&tokens[path[dots - 1]].value) {
                    found.extend(self.column(&path).ok().map(|it| (start..path[dots] + 1, it)));
                }
            }
        }
        found
    }
}
