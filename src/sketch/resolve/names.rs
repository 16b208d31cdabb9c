//! Decides what each name in an expression is: a column that the user's own tables explain, an
//! alias, a string in double quotes, or a column that a table hole must supply.

use super::holes::{Side, Wanted};
use super::query::Analysed;
use super::*;
use crate::sketch::limits::{MAX_NAMES, too_many};
use crate::sketch::syntax::NodeKind;

/// What surrounds a name within its expression.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings {
    /// It is the whole expression.
    pub alone: bool,
    pub aggregated: bool,
    pub beside_hole: bool,
    pub side: Side,
}

impl<'a> Resolver<'a> {
    /// Looks up the names and holes of an expression, leaving its subqueries for later.
    pub(super) fn analyse(&mut self, expr: &'a Expr, context: Context) -> Result<Analysed<'a>> {
        let mut terms = Vec::with_capacity(expr.nodes.len());
        for (node, around) in expr.nodes.iter().zip(self.surroundings(expr)) {
            terms.push(match &node.kind {
                NodeKind::Path(path) => self.path(path, &context, around)?,
                NodeKind::Literal(value, span) => Term::Constant(value.clone(), span.clone()),
                _ => Term::Other,
            });
        }
        Ok(Analysed { expr, context, terms })
    }

    fn surroundings(&self, expr: &Expr) -> Vec<Surroundings> {
        let mut all = vec![Surroundings::default(); expr.nodes.len()];
        all[expr.root()].alone = true;
        let is_hole =
            |&node: &usize| expr.nodes[node].path().is_some_and(|p| self.last(p).is_hole());
        for (index, node) in expr.nodes.iter().enumerate() {
            match &node.kind {
                NodeKind::Call(call) if uses::is_aggregate(call) => {
                    all[node.first..index].iter_mut().for_each(|inner| inner.aggregated = true);
                }
                NodeKind::Compare(_) | NodeKind::In | NodeKind::Between | NodeKind::Pattern(_) => {
                    let beside_hole = node.children.iter().any(is_hole);
                    node.children.iter().for_each(|&child| all[child].beside_hole = beside_hole);
                }
                _ => {}
            }
            if let (NodeKind::Compare(_), &[left, right]) = (&node.kind, &node.children[..])
                && let (Some(a), Some(b)) = (expr.nodes[left].path(), expr.nodes[right].path())
                && ![a, b]
                    .iter()
                    .any(|path| self.is_value(self.last(path)) || self.may_be_text(path))
            {
                let twins = a.len() == 1 && b.len() == 1 && self.word(a[0]) == self.word(b[0]);
                let twins = twins && is_hole(&left) && is_hole(&right);
                all[left].side = if twins { Side::Plain } else { Side::Paired };
                all[right].side = if twins { Side::Twin } else { Side::Paired };
            }
        }
        all
    }

    fn may_be_text(&self, path: &Path) -> bool {
        let token = self.last(path);
        path.len() == 1
            && token.kind == Kind::Quoted
            && self.text[token.span.clone()].starts_with('"')
    }

    pub(super) fn path(
        &mut self,
        path: &Path,
        context: &Context,
        around: Surroundings,
    ) -> Result<Term> {
        let token = self.last(path);
        self.names += 1;
        if self.names > MAX_NAMES {
            return Err(too_many("uses of names and holes", MAX_NAMES, token.span.clone()));
        }
        let qualifier = &path[..path.len() - 1];
        if token.is_hole() {
            return self.hole(path, context, around.side);
        }
        if !qualifier.is_empty() {
            return self.qualified_name(path, context, around.side);
        }
        let is_text = self.may_be_text(path);
        if !(is_text && around.beside_hole) {
            if let Some(term) = self.bare_name(path, context, around)? {
                return Ok(term);
            }
            if !is_text || self.catalog.knows(&token.value) {
                return Err(self.unknown_column(path, context.scope));
            }
        }
        let aliases = &self.plan.scopes[context.scope].aliases;
        let reads_as_name = self.catalog.knows(&token.value)
            || aliases.iter().any(|alias| self.same(alias, &token.value));
        self.splice(token.span.clone(), Change::Text(token.value.clone(), reads_as_name));
        Ok(Term::Constant(Literal::Text(token.value.clone()), token.span.clone()))
    }

    /// In SQL's order: own columns, aliases, outer columns. Then what a table hole could supply.
    fn bare_name(
        &mut self,
        path: &Path,
        context: &Context,
        around: Surroundings,
    ) -> Result<Option<Term>> {
        let name = &self.last(path).value;
        let alias = self.alias(name, context, around);
        if let Some(item) =
            alias.as_ref().filter(|_| around.alone && context.clause == Clause::Order)
        {
            return Ok(Some(item.operand.map_or(Term::Other, Term::Column)));
        }
        let own = self.plan.scopes[context.scope].entries.clone();
        let nearest = context.only.as_ref().unwrap_or(&own);
        for entries in [nearest, &own] {
            if let Some(term) = self.known_column(path, context, entries, None)? {
                return Ok(Some(term));
            }
        }
        if let Some(item) = alias {
            return Ok(Some(self.refer_to_alias(path, context, &item, around)));
        }
        // Whoever writes `IN (SELECT aid FROM ??)` means the hole's column, not the outer one.
        let in_condition = matches!(context.clause, Clause::On | Clause::Where | Clause::Having);
        let key = Key::Named(None, name.to_lowercase());
        let is_own = self.families.iter().any(|f| f.key == key && f.scope == context.scope)
            || own
                .iter()
                .any(|&entry| !self.known_where(entry, |it| self.same(it, name)).is_empty());
        if (is_own || !in_condition)
            && !self.with_holes(nearest).is_empty()
            && let Some(term) = self.named_column(path, context, None, None, around.side)?
        {
            return Ok(Some(term));
        }
        for scope in self.plan.outwards(context.scope).skip(1).collect::<Vec<_>>() {
            let entries = self.plan.scopes[scope].entries.clone();
            if let Some(term) = self.known_column(path, context, &entries, None)? {
                return Ok(Some(term));
            }
        }
        let named = self.named_column(path, context, None, None, around.side)?;
        Ok(named.or_else(|| self.unlisted(path, context.scope)))
    }

    fn qualified_name(&mut self, path: &Path, context: &Context, side: Side) -> Result<Term> {
        let qualifier = path[..path.len() - 1].to_vec();
        let term = if let Some(entry) = self.qualifier(&qualifier, context.scope)? {
            match self.known_column(path, context, &[entry], Some(entry))? {
                Some(term) => Some(term),
                None => self.named_column(path, context, None, Some(entry), side)?,
            }
            .or_else(|| self.unlisted(path, context.scope))
        } else {
            let table = self.table_named(&qualifier);
            let table = table.ok_or_else(|| self.unknown_qualifier(&qualifier, context.scope))?;
            self.named_column(path, context, Some(table), None, side)?
        };
        term.ok_or_else(|| self.unknown_column(path, context.scope))
    }

    /// The entry that an alias, a table's name or a table hole stands for before a dot.
    pub(super) fn qualifier(&mut self, path: &Path, scope: usize) -> Result<Option<usize>> {
        let token = self.last(path);
        let Some(entry) = self.entry_meant(path, scope) else {
            return if token.is_hole() {
                Err(self.unknown_qualifier(path, scope))
            } else {
                Ok(None)
            };
        };
        if let (true, EntryKind::Site(site)) = (token.is_hole(), self.plan.entries[entry].kind) {
            self.holes[self.plan.sites[site].hole.0].spans.push(token.span.clone());
        }
        Ok(Some(entry))
    }

    pub(super) fn entry_meant(&self, path: &Path, scope: usize) -> Option<usize> {
        // With a schema before it, a name is that one table, and no other or any alias.
        let is_meant = |&entry: &usize| match self.plan.entries[entry] {
            _ if path.len() == 1 => true,
            Entry { kind: EntryKind::Table(at), source, .. } => {
                self.table_named(path) == Some(self.sources[source.0].pinned[at].table)
            }
            ref entry => self.text[entry.span.clone()] == self.text[self.span(path)],
        };
        self.entry_named(self.last(path), scope).filter(is_meant)
    }

    pub(super) fn entry_named(&self, token: &Token, scope: usize) -> Option<usize> {
        let visible = self.plan.outwards(scope).flat_map(|scope| &self.plan.scopes[scope].entries);
        visible.copied().find(|&entry| match self.plan.entries[entry].kind {
            EntryKind::Site(site) if token.is_hole() => {
                self.holes[self.plan.sites[site].hole.0].name == token.value
            }
            _ => !token.is_hole() && self.same(&self.plan.entries[entry].name, &token.value),
        })
    }

    fn known_column(
        &mut self,
        path: &Path,
        context: &Context,
        entries: &[usize],
        qualifier: Option<usize>,
    ) -> Result<Option<Term>> {
        let name = &self.last(path).value;
        let mut found = entries.iter().filter_map(|&entry| {
            let merged = self.plan.entries[entry].merged.iter().any(|other| self.same(other, name));
            let known = self.known_where(entry, |other| self.same(other, name)).into_iter().next();
            Some((entry, known.filter(|_| !merged || qualifier.is_some())?))
        });
        let Some((entry, known)) = found.next() else { return Ok(None) };
        if let Some((other, _)) = found.next() {
            // Among the tables pinned to a hole, which one is meant is one more thing to ask.
            let source = self.plan.entries[entry].source;
            let open = self.sources[source.0].hole.is_some();
            if open && source == self.plan.entries[other].source {
                return Ok(None);
            }
            return Err(self.ambiguous(path, [entry, other]));
        }
        Ok(Some(self.refer_to_known(path, context.scope, qualifier, entry, known)))
    }

    pub(super) fn refer_to_known(
        &mut self,
        path: &Path,
        scope: usize,
        qualifier: Option<usize>,
        entry: usize,
        known: Known,
    ) -> Term {
        let hole = match known.operand {
            Some(Operand::Hole(hole)) if self.last(path).is_hole() => Some(hole),
            _ => None,
        };
        self.refer_by(path, scope, qualifier, hole, Target::Column(entry, known.fill));
        known.operand.map_or(Term::Other, Term::Column)
    }

    /// The item of the select list that has this alias, if aliases can be used here.
    fn alias(&self, name: &str, context: &Context, around: Surroundings) -> Option<Selected<'a>> {
        let items = &self.scopes[context.scope].items;
        let item =
            items.iter().find(|item| item.alias.is_some_and(|alias| self.same(alias, name)))?;
        let is_aggregate = item.expr?.nodes.iter().any(|node| {
            matches!(&node.kind, NodeKind::Call(call) if uses::is_aggregate(call) || call.windowed)
        });
        let usable = match context.clause {
            Clause::List | Clause::Limit => false,
            Clause::On | Clause::Where | Clause::Group => !is_aggregate,
            _ => !(is_aggregate && around.aggregated),
        };
        usable.then(|| item.clone())
    }

    fn refer_to_alias(
        &mut self,
        path: &Path,
        context: &Context,
        item: &Selected,
        around: Surroundings,
    ) -> Term {
        // The alias may have to be written out.
        self.names += item.span.len() / 64;
        let root = item.expr.map(|expr| &expr.nodes[expr.root()].kind);
        let target = Target::Alias {
            name: self.last(path).value.clone(),
            expr: item.span.clone(),
            atomic: around.alone || matches!(root, Some(NodeKind::Path(_) | NodeKind::Call(_))),
            grouping: around.alone && matches!(context.clause, Clause::Group | Clause::Other),
        };
        self.refer_by(path, context.scope, None, None, target);
        item.operand.map_or(Term::Other, Term::Column)
    }

    /// A name that some visible table hole could supply, as a hole that the user does not see.
    fn named_column(
        &mut self,
        path: &Path,
        context: &Context,
        table: Option<usize>,
        qualifier: Option<usize>,
        side: Side,
    ) -> Result<Option<Term>> {
        let Some(wanted) = self.named(path, table) else { return Ok(None) };
        let outer = self.with_holes(&self.columns_around(context.scope));
        if qualifier.is_none() {
            self.imply_from(context.scope)?;
        }
        let own = self.with_holes(&qualifier.map_or_else(|| self.columns_at(context), |e| vec![e]));
        let outer = if qualifier.is_some() { Vec::new() } else { outer };
        if own.is_empty() && outer.is_empty() {
            return Ok(None);
        }
        self.column_hole(&wanted, path, context, qualifier, [own, outer], side).map(Some)
    }

    /// The hole for a named column, if any table has such a column.
    fn named(&self, path: &Path, table: Option<usize>) -> Option<Wanted> {
        let name = &self.last(path).value;
        let mut named = self.catalog.columns_named(name);
        named.retain(|column| table.is_none_or(|table| table == column.0));
        let span = self.span(path);
        (!named.is_empty()).then(|| Wanted {
            key: Key::Named(table, name.to_lowercase()),
            name: self.text[span.clone()].to_owned(),
            named: Some(named),
            span,
        })
    }

    /// The column that `USING (name)` means on one side of a join.
    pub(super) fn using(
        &mut self,
        name: usize,
        side: &[usize],
        scope: usize,
    ) -> Result<Option<Operand>> {
        let is_it = |other: &str| self.same(other, self.word(name));
        if let Some(known) = side.iter().flat_map(|&entry| self.known_where(entry, is_it)).next() {
            return Ok(known.operand);
        }
        let (path, holes) = (vec![name], self.with_holes(side));
        match self.named(&path, None).filter(|_| !holes.is_empty()) {
            Some(wanted) => {
                let hole = self.member(&wanted, scope, &holes, &[])?;
                self.holes[hole.0].spans.push(wanted.span);
                Ok(Some(Operand::Hole(hole)))
            }
            None if side.iter().any(|&entry| self.is_open(entry)) => Ok(None),
            None => Err(Diagnostic::new(
                format!("one side of this join has no column `{}`", self.word(name)),
                self.span(&path),
            )
            .hint("USING needs the column on both sides; otherwise write ON")),
        }
    }

    /// Whether this is a name like `rowid`, which tables have though no catalog lists it.
    pub(super) fn is_unlisted(&self, token: &Token) -> bool {
        self.catalog.rules().hidden_columns.iter().any(|name| self.same(name, &token.value))
    }

    /// A name that the database may know though the catalog does not: `rowid`, a column of a
    /// table function, or a whole row.
    fn unlisted(&mut self, path: &Path, scope: usize) -> Option<Term> {
        let token = self.last(path);
        let rules = self.catalog.rules();
        let hidden = self.is_unlisted(token);
        // In a full-text search, a table is a value and has a rank.
        let has_rows = rules.row_values || self.searches_text;
        let fits = |&entry: &usize| match self.plan.entries[entry].kind {
            EntryKind::Table(_) => hidden || self.searches_text && token.is("rank"),
            _ => !hidden && self.is_open(entry),
        };
        let entry = match path[..] {
            [.., qualifier, _] => self.entry_named(&self.tokens[qualifier], scope).filter(fits),
            _ if token.is_any(rules.keyword_values) => return Some(Term::Other),
            _ if has_rows
                && self.entry_named(token, scope).is_some_and(|entry| !self.is_site(entry)) =>
            {
                return Some(Term::Other);
            }
            _ => {
                let scopes = self.plan.outwards(scope);
                scopes.flat_map(|scope| self.plan.scopes[scope].entries.clone()).find(fits)
            }
        }?;
        self.refer_by(
            path,
            scope,
            (path.len() > 1).then_some(entry),
            None,
            Target::Unlisted(entry),
        );
        Some(Term::Other)
    }
}
