//! From the tree to a `Sketch`: looks up names, works out where each hole may look and how it is
//! used, and plans the splices that rendering will make.

mod clauses;
mod derived;
mod distinct;
mod finish;
mod from;
mod hints;
mod holes;
mod names;
mod operations;
mod query;
mod site;
mod unknown;
mod uses;

use std::collections::{HashMap, HashSet};

use super::diagnostic::Result;
use super::lexer::{self, Kind, Token};
use super::plan::*;
use super::syntax::{Expr, Hint, Path, Statement};
use super::*;

pub use uses::is_aggregate;

pub fn resolve(
    text: &str,
    tokens: &[Token],
    comments: &[Token],
    closes: &[usize],
    statement: &Statement,
    catalog: &Catalog,
) -> Result<Sketch> {
    let mut resolver = Resolver {
        text,
        tokens,
        catalog,
        holes: Vec::new(),
        families: Vec::new(),
        kinds: HashMap::new(),
        written: tokens.iter().filter(|t| t.is_hole()).map(|t| t.value.as_str()).collect(),
        sources: Vec::new(),
        constraints: Vec::new(),
        links: Vec::new(),
        branches: Vec::new(),
        reserved: Vec::new(),
        plan: Plan::default(),
        scopes: Vec::new(),
        ctes: Vec::new(),
        withs: Vec::new(),
        hints: Vec::new(),
        names: 0,
        searches_text: catalog.rules().has_extension("match")
            && tokens.iter().any(|token| token.is("match")),
    };
    resolver.declare_kinds()?;
    resolver.query(&statement.query, Setting::default(), None)?;
    resolver.constrain()?;
    resolver.check_values()?;
    resolver.tell_apart()?;
    resolver.plan_text(statement, comments);
    resolver.plan_calls(closes);
    Ok(resolver.finish())
}

struct Resolver<'a> {
    text: &'a str,
    tokens: &'a [Token],
    catalog: &'a Catalog,
    holes: Vec<Hole>,
    /// The family of each hole.
    families: Vec<Family>,
    kinds: HashMap<&'a str, HoleKind>,
    /// The names of the holes in the text.
    written: HashSet<&'a str>,
    sources: Vec<Relation>,
    constraints: Vec<Constraint>,
    links: Vec<Link>,
    branches: Vec<Branches>,
    reserved: Vec<String>,
    plan: Plan,
    /// One for each of the plan's scopes.
    scopes: Vec<ScopeState<'a>>,
    /// The CTEs in force, each with its derived table, and the clauses that define them.
    ctes: Vec<(&'a str, usize)>,
    withs: Vec<Span>,
    /// Soft constraints wait, with their scope, until every hole outside them is known.
    hints: Vec<(usize, &'a Hint)>,
    /// A bound on how many names the rendered SQL will have, which is held to a limit.
    names: usize,
    /// The sketch has `MATCH`.
    searches_text: bool,
}

/// One name makes several holes where it is used in queries that have different tables. Such
/// holes are a family, and share a key.
struct Family {
    key: Key,
    /// Where this member was first met.
    scope: usize,
}

#[derive(Clone, PartialEq, Eq)]
enum Key {
    Hole(String),
    /// A named column: its table if one is given, and its name.
    Named(Option<usize>, String),
}

/// How a query stands to the one around it.
#[derive(Clone, Copy, Default)]
struct Setting {
    parent: Option<usize>,
    /// Its conditions are likely to use the parent's columns.
    correlated: bool,
    /// It only filters another query.
    filters: bool,
    /// It is all that stands under an `EXISTS`.
    exists: bool,
    /// It is a later side of a set operation.
    later_branch: bool,
}

#[derive(Default)]
struct ScopeState<'a> {
    setting: Setting,
    /// Where an implied `FROM` would go, if the query has none.
    gap: Option<usize>,
    items: Vec<Selected<'a>>,
    /// The expressions in its `FROM`, which are analysed once the select list has been.
    pending: Vec<(&'a Expr, Context)>,
    /// The derived table that it makes, once there is one.
    derived: Option<usize>,
}

/// An item of a select list.
#[derive(Clone, Default)]
struct Selected<'a> {
    span: Span,
    expr: Option<&'a Expr>,
    alias: Option<&'a str>,
    /// The column that it is.
    operand: Option<Operand>,
    /// The only column that it is computed from.
    basis: Option<Operand>,
    /// Its reference, if it is just a name, a hole or `table.*`.
    reference: Option<usize>,
    /// For a star, the entries that it covers.
    star: Option<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Clause {
    List,
    On,
    Where,
    Group,
    Having,
    Order,
    Limit,
    Hint,
    /// The arguments of a table function, a window, `DISTINCT ON`.
    Other,
}

/// Where an expression stands.
#[derive(Clone)]
struct Context {
    scope: usize,
    clause: Clause,
    /// The only entries of the scope that a hole here may use, as in `ON`.
    only: Option<Vec<usize>>,
}

impl Context {
    fn new(scope: usize, clause: Clause) -> Self {
        Self { scope, clause, only: None }
    }
}

/// What a node of an expression turned out to be.
#[derive(Clone, Default)]
enum Term {
    #[default]
    Other,
    Column(Operand),
    Value(HoleId),
    Constant(Literal, Span),
    /// A subquery, with what each item of its select list is computed from.
    Query(Vec<Option<Operand>>),
}

impl Term {
    fn operand(&self) -> Option<Operand> {
        match self {
            Self::Column(operand) => Some(*operand),
            _ => None,
        }
    }
}

impl<'a> Resolver<'a> {
    fn word(&self, token: usize) -> &'a str {
        &self.tokens[token].value
    }

    fn span(&self, path: &[usize]) -> Span {
        let span = |token: Option<&usize>| token.map_or(0..0, |&at| self.tokens[at].span.clone());
        span(path.first()).start..span(path.last()).end
    }

    /// The last token of a path.
    fn last(&self, path: &Path) -> &'a Token {
        &self.tokens[path[path.len() - 1]]
    }

    fn same(&self, a: &str, b: &str) -> bool {
        self.catalog.rules().same(a, b)
    }

    fn splice(&mut self, span: Span, change: Change) {
        self.plan.splices.push(Splice { span, change });
    }

    fn add_source(&mut self, source: Relation) -> SourceId {
        self.sources.push(source);
        SourceId(self.sources.len() - 1)
    }

    fn add_entry(&mut self, entry: Entry) -> usize {
        let index = self.plan.entries.len();
        self.reserved.push(entry.name.to_lowercase());
        self.plan.scopes[entry.scope].entries.push(index);
        self.plan.entries.push(entry);
        index
    }

    fn link(&mut self, kind: LinkKind, a: Option<Operand>, b: Option<Operand>) {
        let (Some(a), Some(b)) = (a, b) else { return };
        let link = Link { kind, sides: [a, b] };
        let has_hole = link.sides.iter().any(|side| matches!(side, Operand::Hole(_)));
        if has_hole && a != b && !self.links.contains(&link) {
            self.links.push(link);
        }
    }

    /// The splices that need no names: what SQL leaves out or spells differently.
    fn plan_text(&mut self, statement: &Statement, comments: &[Token]) {
        for span in &statement.asides {
            self.splice(span.clone(), Change::Aside);
        }
        for span in &statement.hyphens {
            self.splice(span.clone(), Change::Hyphen);
        }
        for comment in comments {
            self.splice(comment.span.clone(), Change::Comment(!comment.value.is_empty()));
        }
        let inside = |tokens: &[Token], at: usize| {
            let next = tokens.partition_point(|token| token.span.end <= at);
            tokens.get(next).is_some_and(|token| token.span.start <= at)
        };
        for (at, letter) in self.text.char_indices() {
            let odd = lexer::is_space(letter) && !letter.is_ascii_whitespace();
            if odd && !inside(self.tokens, at) && !inside(comments, at) {
                self.splice(at..at + letter.len_utf8(), Change::OddSpace);
            }
        }
    }
}
