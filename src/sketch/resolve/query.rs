//! Walks queries in the order that gives names their meaning: CTEs, `FROM`, the query's own
//! clauses, and only then its subqueries.

use super::*;
use crate::sketch::syntax::{Alias, Body, Item, NodeKind, Query, Select};

/// An expression, with what each of its nodes turned out to be.
pub(super) struct Analysed<'a> {
    pub expr: &'a Expr,
    pub context: Context,
    pub terms: Vec<Term>,
}

impl<'a> Resolver<'a> {
    /// Gives the scope of each side of the query; the first names its columns. A query that
    /// defines a recursive CTE can use it from its second side on.
    pub(super) fn query(
        &mut self,
        query: &'a Query,
        setting: Setting,
        mut recursive: Option<&'a Alias>,
    ) -> Result<Vec<usize>> {
        let (ctes, withs) = (self.ctes.len(), self.withs.len());
        if let Some(with) = &query.with {
            self.withs.push(with.span.clone());
            for (alias, definition) in &with.tables {
                let recursive = with.recursive || self.catalog.rules().implicit_recursion;
                let inner = Setting { parent: setting.parent, ..Setting::default() };
                let sides = self.query(definition, inner, recursive.then_some(alias))?;
                self.define_cte(alias, sides[0])?;
            }
        }
        let simple = matches!(&query.branches[..], [only] if matches!(only.body, Body::Select(_)));
        let mut sides: Vec<usize> = Vec::new();
        for branch in &query.branches {
            if let (Some(&first), Some(alias)) = (sides.first(), recursive) {
                self.define_cte(alias, first)?;
                recursive = None;
            }
            let filters = setting.filters || branch.filters;
            let setting = Setting {
                filters,
                later_branch: !sides.is_empty(),
                exists: setting.exists && simple,
                ..setting
            };
            let order = if simple { query.order.as_slice() } else { &[] };
            let added = match &branch.body {
                Body::Select(select) => vec![self.select(select, order, setting)?],
                Body::Nested(inner) => self.query(inner, setting, None)?,
                Body::Values(rows) => vec![self.values(rows, setting)?],
            };
            if let Some(&previous) = sides.last() {
                self.check_widths(previous, added[0])?;
                self.pair_sides(previous, added[0]);
            }
            sides.extend(added);
        }
        if !simple {
            query.order.iter().try_for_each(|key| self.order_of_sides(key, &sides))?;
        }
        self.constants(&query.limits, Setting::default())?;
        self.hints.extend(query.hints.iter().map(|hint| (sides[sides.len() - 1], hint)));
        self.ctes.truncate(ctes);
        self.withs.truncate(withs);
        Ok(sides)
    }

    fn add_scope(&mut self, scope: Scope, setting: Setting, gap: Option<usize>) -> usize {
        self.plan.scopes.push(Scope { parent: setting.parent, withs: self.withs.clone(), ..scope });
        self.scopes.push(ScopeState { setting, gap, ..ScopeState::default() });
        self.scopes.len() - 1
    }

    /// Expressions that have no tables of their own, as in `LIMIT` and `VALUES`.
    fn constants(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        setting: Setting,
    ) -> Result<usize> {
        let scope = self.add_scope(Scope::default(), setting, None);
        for expr in exprs {
            let analysed = self.analyse(expr, Context::new(scope, Clause::Limit))?;
            self.record_uses(analysed)?;
        }
        Ok(scope)
    }

    fn values(&mut self, rows: &'a [Vec<Expr>], setting: Setting) -> Result<usize> {
        let scope = self.constants(rows.iter().flatten(), setting)?;
        self.scopes[scope].items = vec![Selected::default(); rows[0].len()];
        Ok(scope)
    }

    fn select(&mut self, select: &'a Select, order: &'a [Expr], setting: Setting) -> Result<usize> {
        let keys = order.iter().chain(&select.distinct_on).filter_map(Expr::path);
        let outline = Scope {
            computed: select.items.iter().filter_map(|item| self.implicit_name(item)).collect(),
            sort_keys: keys.map(|path| self.span(path)).collect(),
            span: select.span.clone(),
            list_end: select.list_end,
            filter: select.filter.as_ref().map(|filter| filter.span.clone()),
            ..Scope::default()
        };
        let gap = select.from.is_none().then(|| self.gap_for_from(select));
        let scope = self.add_scope(outline, setting, gap);
        if let Some((keyword, chain)) = &select.from {
            self.splice(keyword.clone(), Change::From(scope));
            self.plan.scopes[scope].from = Some(from::extent(chain));
            self.chain(chain, scope)?;
        } else if self.needs_tables(select, order) {
            self.imply_from(scope)?;
        }
        let mut analysed = self.select_list(select, scope)?;
        let mut clauses = std::mem::take(&mut self.scopes[scope].pending);
        let at = |clause| move |expr| (expr, Context::new(scope, clause));
        clauses.extend(select.filter.iter().map(at(Clause::Where)));
        clauses.extend(select.group.iter().map(at(Clause::Group)));
        clauses.extend(select.having.iter().chain(&select.qualify).map(at(Clause::Having)));
        clauses.extend(select.windows.iter().chain(&select.distinct_on).map(at(Clause::Other)));
        clauses.extend(order.iter().map(at(Clause::Order)));
        for (expr, context) in clauses {
            analysed.push(self.analyse(expr, context)?);
        }
        analysed.into_iter().try_for_each(|analysed| self.record_uses(analysed))?;
        self.describe_sources(select, order, scope);
        self.plan_clauses(select, scope);
        self.hints.extend(select.hints.iter().map(|hint| (scope, hint)));
        Ok(scope)
    }

    /// An implied `FROM` goes before the next clause if that starts a line, or else after the list.
    fn gap_for_from(&self, select: &Select) -> usize {
        let starts_line =
            |&next: &usize| self.text[..next].trim_end_matches([' ', '\t']).ends_with('\n');
        select.next_clause.filter(starts_line).unwrap_or(select.list_end)
    }

    fn needs_tables(&self, select: &Select, order: &[Expr]) -> bool {
        let is_column_hole = |path: &Path| {
            let token = self.last(path);
            path.len() == 1 && token.is_hole() && !self.is_value(token)
        };
        select.expressions().chain(order).flat_map(Expr::paths).any(is_column_hole)
            || select
                .items
                .iter()
                .any(|item| matches!(item, Item::Star(path, _) if path.is_empty()))
    }

    fn select_list(&mut self, select: &'a Select, scope: usize) -> Result<Vec<Analysed<'a>>> {
        let mut all = Vec::new();
        for (position, item) in select.items.iter().enumerate() {
            let selected = match item {
                Item::Star(path, span) => self.star(path, span, scope)?,
                Item::Expr(expr, alias) => {
                    let reference = self.plan.references.len();
                    let analysed = self.analyse(expr, Context::new(scope, Clause::List))?;
                    let mut columns = analysed.terms.iter().filter_map(Term::operand);
                    let selected = Selected {
                        span: expr.span.clone(),
                        expr: Some(expr),
                        alias: alias.map(|alias| self.word(alias)),
                        operand: analysed.terms[expr.root()].operand(),
                        basis: columns.next().filter(|&first| columns.all(|next| next == first)),
                        reference: (expr.path().is_some()
                            && self.plan.references.len() > reference)
                            .then_some(reference),
                        star: None,
                    };
                    self.add_use(selected.operand, Use::Selected { position });
                    self.add_use(selected.operand.filter(|_| select.groups_all), Use::Grouped);
                    all.push(analysed);
                    selected
                }
            };
            self.plan.scopes[scope].aliases.extend(selected.alias.map(str::to_owned));
            self.plan.scopes[scope].items.push(selected.span.clone());
            self.scopes[scope].items.push(selected);
        }
        Ok(all)
    }

    fn describe_sources(&mut self, select: &Select, order: &[Expr], scope: usize) {
        let mut nodes = select.expressions().chain(order).flat_map(|expr| &expr.nodes);
        let counts_rows = nodes.any(|node| {
            matches!(&node.kind, NodeKind::Call(call)
                if call.name == "count" && node.children.is_empty())
        });
        for &entry in &self.plan.scopes[scope].entries {
            let source = &mut self.sources[self.plan.entries[entry].source.0];
            source.counts_rows |= counts_rows;
            source.grouped |= !select.group.is_empty() || select.groups_all;
            source.distinct |= select.distinct;
            source.filtered |= select.filter.is_some() || select.having.is_some();
            source.has_having |= select.having.is_some();
            source.exists |= self.scopes[scope].setting.exists;
            source.filters |= self.scopes[scope].setting.filters;
        }
    }

    fn check_widths(&self, left: usize, right: usize) -> Result<()> {
        let width = |scope: usize| {
            let items = &self.scopes[scope].items;
            items.iter().all(|item| item.expr.is_some()).then_some(items.len())
        };
        let Some((a, b)) = width(left).zip(width(right)).filter(|(a, b)| a != b) else {
            return Ok(());
        };
        let Scope { span, list_end, .. } = &self.plan.scopes[right];
        let message = format!("this list has a length of {b}, and the one before it of {a}");
        Err(Diagnostic::new(message, span.start..*list_end)
            .hint("the sides of UNION, INTERSECT and EXCEPT need as many columns each"))
    }

    /// Records what two neighbouring sides of a set operation have to do with each other.
    fn pair_sides(&mut self, left: usize, right: usize) {
        let columns = |scope: usize| -> Vec<_> {
            let items = self.scopes[scope].items.iter().take_while(|item| item.star.is_none());
            items.map(|item| item.operand).collect()
        };
        for (a, b) in columns(left).into_iter().zip(columns(right)) {
            self.link(LinkKind::SetOperation, a, b);
        }
        let table_hole = |scope: usize| {
            let sources = self.plan.scopes[scope].entries.iter();
            let mut sources = sources.map(|&entry| self.plan.entries[entry].source);
            sources.find(|source| self.sources[source.0].hole.is_some())
        };
        if let (Some(a), Some(b)) = (table_hole(left), table_hole(right))
            && a != b
        {
            let same_text = self.shape(left) == self.shape(right);
            self.branches.push(Branches { sources: [a, b], same_text });
        }
    }

    /// A query's tokens without its holes' names, its soft constraints and its brackets.
    fn shape(&self, scope: usize) -> Vec<String> {
        let span = &self.plan.scopes[scope].span;
        let start = self.tokens.partition_point(|token| token.span.start < span.start);
        let mut in_braces = false;
        let tokens = self.tokens[start..].iter().take_while(|token| token.span.end <= span.end);
        let shape = tokens.filter_map(|token| {
            in_braces = (in_braces || token.is("{")) && !token.is("}");
            (!in_braces && !token.is_any(&["(", ")", "}"])).then(|| match token.kind {
                Kind::Hole(_) => "??".to_owned(),
                Kind::Word => token.value.to_lowercase(),
                _ => self.text[token.span.clone()].to_owned(),
            })
        });
        shape.collect()
    }

    /// After a set operation, SQL can only sort by the result's own columns.
    fn order_of_sides(&mut self, key: &'a Expr, sides: &[usize]) -> Result<()> {
        let refusal = || {
            Diagnostic::new("this is not a column of the combined result", key.span.clone()).hint(
                "after UNION, INTERSECT or EXCEPT, ORDER BY takes an item of the select list, \
                 its alias or its position",
            )
        };
        let Some(path) = key.path() else {
            let plain = key.paths().flatten().all(|&token| !self.tokens[token].is_hole());
            return if plain && key.subqueries.is_empty() { Ok(()) } else { Err(refusal()) };
        };
        let token = self.last(path);
        let by_path = |item: &Selected, whole: bool| {
            item.expr.and_then(Expr::path).is_some_and(|other| {
                let alike = |(&a, &b): (&usize, &usize)| self.same(self.word(a), self.word(b));
                let parts = path.iter().rev().zip(other.iter().rev());
                self.last(other).is_hole() == token.is_hole()
                    && parts.take(if whole { usize::MAX } else { 1 }).all(alike)
            })
        };
        let by_alias = |item: &Selected| {
            !token.is_hole() && item.alias.is_some_and(|alias| self.same(alias, &token.value))
        };
        if self.scopes[sides[0]].items.iter().any(by_alias) && path.len() == 1 {
            return Ok(());
        }
        let items = || {
            let lists = sides.iter().map(|&side| self.scopes[side].items.iter().enumerate());
            lists.flat_map(|list| list.take_while(|(_, item)| item.star.is_none()))
        };
        let found = items().find(|(_, item)| by_path(item, true) || by_alias(item));
        let Some((position, item)) = found.or_else(|| items().find(|i| by_path(i.1, false))) else {
            let has_star = self.scopes[sides[0]].items.iter().any(|item| item.expr.is_none());
            return if has_star && !token.is_hole() { Ok(()) } else { Err(refusal()) };
        };
        let hole = item.reference.and_then(|reference| self.plan.references[reference].hole);
        self.add_use(item.operand, Use::Ordered);
        if !self.holes.is_empty() {
            let (span, last) = (self.span(path), token.span.clone());
            let target = Target::Position(position + 1);
            let scope = sides[0];
            self.refer(Reference {
                scope,
                span,
                last,
                qualifier: None,
                hole,
                target,
                room: Binding::Loose,
            });
        }
        Ok(())
    }
}
