//! The places where table holes stand: alone, implied, or in a run of tables joined without `ON`
//! (`author JOIN ?? JOIN journal`), all of which make one source.

use super::from::{extent, is_loose, needs_on};
use super::*;
use crate::sketch::syntax::{Condition, Factor, FactorKind, Join, Joined, NodeKind};

/// The hole that a factor is, with the factors from the outermost brackets to the hole itself.
fn as_hole(factor: &Factor) -> Option<(usize, Vec<&Factor>)> {
    let mut layers = vec![factor];
    loop {
        match &layers[layers.len() - 1].kind {
            FactorKind::Hole(token) => return Some((*token, layers)),
            FactorKind::Group(chain) if chain.len() == 1 => layers.push(&chain[0].factor),
            _ => return None,
        }
    }
}

impl<'a> Resolver<'a> {
    /// Gives the query a table hole if it has no `FROM`.
    pub(super) fn imply_from(&mut self, scope: usize) -> Result<()> {
        let Some(gap) = self.scopes[scope].gap.take() else { return Ok(()) };
        let span = self.plan.scopes[scope].span.clone();
        let names = (1..).map(|n| if n == 1 { "from".to_owned() } else { format!("from{n}") });
        let name = self.unused_name(names);
        let hole = self.add_hole(Key::Hole(name.clone()), name, HoleKind::Table, scope, &span)?;
        let source = self.add_source(Relation { hole: Some(hole), ..Relation::default() });
        let site = self.add_site(self.site(scope, source, hole, gap..gap));
        self.plan.scopes[scope].implied = Some(site);
        self.splice(span.start..gap, Change::Implied(site));
        Ok(())
    }

    fn site(&self, scope: usize, source: SourceId, hole: HoleId, span: Span) -> Site {
        let visible = self.plan.outwards(scope).flat_map(|scope| &self.plan.scopes[scope].entries);
        let is_copy =
            |&&entry: &&usize| self.is_site(entry) && self.plan.entries[entry].source == source;
        Site {
            scope,
            source,
            hole,
            written: None,
            span,
            alias: None,
            bracketed: false,
            first: true,
            last: true,
            copy: visible.filter(is_copy).count(),
            pinned: Vec::new(),
            prefix: None,
            conditions: Vec::new(),
        }
    }

    fn add_site(&mut self, site: Site) -> usize {
        let index = self.plan.sites.len();
        self.add_entry(Entry {
            scope: site.scope,
            name: site.alias.clone().unwrap_or_default(),
            source: site.source,
            kind: EntryKind::Site(index),
            span: site.span.clone(),
            merged: Vec::new(),
        });
        if site.written.is_some() {
            self.splice(site.span.clone(), Change::Site(index));
        }
        self.plan.sites.push(site);
        index
    }

    /// The site of a written hole. Its pinned tables are those of the source `fresh`, which is
    /// dropped if the hole already has one.
    fn written_site(
        &mut self,
        token: usize,
        layers: &[&Factor],
        scope: usize,
        fresh: SourceId,
    ) -> Result<Site> {
        let written = self.tokens[token].span.clone();
        let hole = self.table_hole(token, scope)?;
        let source = self.sources.iter().position(|source| source.hole == Some(hole));
        let source = source.map_or(fresh, SourceId);
        let tables = |source: SourceId| {
            self.sources[source.0].pinned.iter().map(|pinned| (pinned.table, pinned.cluster))
        };
        if !tables(source).eq(tables(fresh)) {
            let message = format!("??{} is joined to other tables elsewhere", self.word(token));
            return Err(Diagnostic::new(message, written)
                .hint("one name has one filling: give this hole a name of its own"));
        }
        self.sources[source.0].hole = Some(hole);
        if source != fresh {
            self.sources.pop();
            let pinned = self.plan.entries.iter_mut().filter(|entry| entry.source == fresh);
            pinned.for_each(|entry| entry.source = source);
        }
        let alias = layers.iter().find_map(|layer| layer.alias.as_ref());
        if let Some(alias) = alias.filter(|alias| !alias.columns.is_empty()) {
            return Err(Diagnostic::new(
                "a hole's columns cannot be renamed",
                self.span(&alias.columns),
            )
            .hint("rename them in the select list"));
        }
        let alias = alias.map(|alias| self.word(alias.name).to_owned());
        self.check_unused(alias.as_deref().unwrap_or_default(), &written, scope)?;
        Ok(Site { written: Some(written), alias, ..self.site(scope, source, hole, 0..0) })
    }

    /// Records the brackets that hold nothing but the site about to be added.
    fn bracket(&mut self, brackets: &[&Factor], needless: bool) {
        let change = Change::Bracket(self.plan.sites.len(), needless);
        for Span { start, end } in brackets.iter().map(|factor| factor.core.clone()) {
            self.splice(start..start + 1, change.clone());
            self.splice(end - 1..end, change.clone());
        }
    }

    /// Takes the segment's factor at `index` if it is a table hole.
    pub(super) fn lone_hole(
        &mut self,
        segment: &[Joined],
        index: usize,
        scope: usize,
    ) -> Result<bool> {
        let Some((token, layers)) = as_hole(&segment[index].factor) else { return Ok(false) };
        let fresh = self.add_source(Relation::default());
        let site = self.written_site(token, &layers, scope, fresh)?;
        // An alias goes with the hole, and so does everything between them.
        let outermost = layers.iter().position(|layer| layer.alias.is_some());
        let outermost = outermost.unwrap_or(layers.len() - 1);
        self.bracket(&layers[..outermost], true);
        self.add_site(Site {
            span: layers[outermost].span.clone(),
            bracketed: outermost > 0,
            first: index == 0,
            last: index + 1 == segment.len(),
            ..site
        });
        Ok(true)
    }

    /// Takes the start of the segment if it joins tables to a hole without `ON`, and says how
    /// many of its factors that is.
    pub(super) fn loose_run(
        &mut self,
        segment: &'a [Joined],
        scope: usize,
        brackets: &[&'a Factor],
    ) -> Result<usize> {
        let holes = segment.iter().enumerate();
        let mut holes = holes.filter_map(|(at, joined)| Some((at, as_hole(&joined.factor)?)));
        let Some((at, (token, layers))) = holes.next() else { return Ok(0) };
        let attaches = |joined: &Joined| is_loose(joined) && joined.join == Join::Inner;
        if !segment.get(at.max(1)).is_some_and(attaches) {
            return Ok(0);
        }
        let fresh = self.add_source(Relation::default());
        let start = self.plan.scopes[scope].entries.len();
        let joined_in_full = segment.iter().position(is_loose).unwrap_or(at).min(at);
        self.pinned_in_full(&segment[..joined_in_full], scope, Some(fresh))?;
        let count = self.sources[fresh.0].pinned.len();
        let prefix = (count > 0).then(|| (extent(&segment[..joined_in_full]), count));
        let (mut taken, mut conditions) = (joined_in_full, Vec::new());
        while let Some(joined) = segment.get(taken) {
            let absorbed = as_hole(&joined.factor).is_some_and(|(other, _)| {
                attaches(joined) && self.text[self.tokens[other].span.clone()] == *"??"
            });
            if taken != at && !absorbed {
                match self.pin_loosely(joined, scope, fresh, start)? {
                    Some(found) => conditions.extend(found),
                    None if taken < at => return Err(needs_on(&segment[at])),
                    None => break,
                }
            }
            taken += 1;
        }
        let pinned = self.plan.scopes[scope].entries[start..].to_vec();
        let site = self.written_site(token, &layers, scope, fresh)?;
        let last = taken == segment.len();
        let bracketed = last && !brackets.is_empty();
        // Brackets that start a FROM do nothing; elsewhere they keep the run together.
        let from_start = self.plan.scopes[scope].from.as_ref().map(|from| from.start);
        if bracketed {
            self.bracket(brackets, from_start == Some(brackets[0].span.start));
        }
        let end = &segment[taken - 1];
        let has_condition = !matches!(end.condition, Condition::None);
        let end = if has_condition { end.span.end } else { end.factor.span.end };
        let span = segment[0].factor.span.start..end;
        self.add_site(Site { span, bracketed, last, pinned, prefix, conditions, ..site });
        Ok(taken)
    }

    /// Pins a table that has no condition, or one about the run's tables alone, and gives the
    /// condition. None if the run ends before this table.
    fn pin_loosely(
        &mut self,
        joined: &'a Joined,
        scope: usize,
        source: SourceId,
        start: usize,
    ) -> Result<Option<Option<JoinCondition>>> {
        let position = self.sources[source.0].pinned.len();
        let condition = match (&joined.condition, &joined.factor.kind) {
            _ if joined.join != Join::Inner => return Ok(None),
            (Condition::None, FactorKind::Group(_) | FactorKind::Hole(_)) => return Ok(None),
            (Condition::None, _) => None,
            (Condition::On(expr), FactorKind::Table(path)) => {
                let Some(tables) = self.mentioned(expr, &joined.factor, path, source) else {
                    return Ok(None);
                };
                let is_or = matches!(expr.nodes[expr.root()].kind, NodeKind::Or);
                Some(JoinCondition { span: expr.span.clone(), tables, is_or })
            }
            _ => return Ok(None),
        };
        let left = self.plan.scopes[scope].entries.len();
        self.factor(&joined.factor, scope, Some(source))?;
        if condition.is_some() {
            self.condition(joined, scope, [start, left])?;
        }
        let pinned = &mut self.sources[source.0].pinned;
        pinned[position].cluster = position;
        let tables = condition.iter().flat_map(|condition| &condition.tables);
        let merged: Vec<usize> = tables.map(|&table| pinned[table].cluster).collect();
        for table in pinned.iter_mut().filter(|table| merged.contains(&table.cluster)) {
            table.cluster = merged.iter().copied().min().unwrap_or(position);
        }
        Ok(Some(condition))
    }

    /// The pinned tables that the condition of a further table needs, that one included. None if
    /// it needs anything else.
    fn mentioned(
        &self,
        condition: &Expr,
        factor: &Factor,
        path: &Path,
        source: SourceId,
    ) -> Option<Vec<usize>> {
        if !condition.subqueries.is_empty() || self.cte_named(path).is_some() {
            return None;
        }
        let pinned = self.sources[source.0].pinned.iter();
        let mut tables: Vec<_> = pinned.map(|table| (table.table, table.alias.as_str())).collect();
        let name = factor.alias.as_ref().map_or(path[path.len() - 1], |alias| alias.name);
        tables.push((self.table_named(path)?, self.word(name)));
        let mut mentioned = vec![tables.len() - 1];
        for path in condition.paths() {
            if path.iter().any(|&token| self.tokens[token].is_hole()) {
                return None;
            }
            mentioned.push(tables.iter().position(|&(table, alias)| match path[..] {
                [.., qualifier, _] => self.same(alias, self.word(qualifier)),
                _ => self.catalog.column_named(table, &self.last(path).value).is_some(),
            })?);
        }
        Some(mentioned)
    }
}
