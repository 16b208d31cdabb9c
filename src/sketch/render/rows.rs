//! Writes the query that gives the values a soft constraint speaks of, for its exact score.
//! It is made of pieces of the finished query, so it has the same joins and conditions.

use super::*;
use crate::sketch::syntax::Level;

impl Writer<'_> {
    pub fn subject_rows(mut self, constraint: usize) -> Option<String> {
        let (subject, level) = self.plan.subjects.get(constraint)?;
        let reference = &self.plan.references[*subject];
        let scope = &self.plan.scopes[reference.scope];
        let home = self.naming.located[*subject].as_ref().map(|at| &self.plan.entries[at.entry]);
        let is_selected =
            self.plan.references.iter().zip(&self.naming.located).any(|(other, at)| {
                scope.items.contains(&other.span) && *at == self.naming.located[*subject]
            });
        let tables = match (level, home) {
            (Level::Tables(span), Some(home)) if self.stands_alone(span, home) => Some(span),
            _ => scope.from.as_ref(),
        };
        let filter = scope.filter.as_ref().filter(|_| !matches!(level, Level::Tables(_)));
        let projected = matches!(level, Level::Projection) && is_selected;
        let parts = [tables, filter, Some(&scope.span).filter(|_| projected)];
        if home.is_some_and(|home| home.scope != reference.scope)
            || parts.iter().flatten().any(|part| self.looks_outside(part, &scope.span))
            || scope.withs.iter().any(|with| self.looks_outside(with, with))
        {
            return None;
        }
        for with in &scope.withs {
            self.range(with);
            self.write(" SELECT * FROM (");
        }
        if projected {
            self.projection(*subject, scope);
        } else {
            self.write("SELECT ");
            self.reference(*subject);
            self.from(tables, scope);
            if let Some(filter) = filter {
                self.write(" WHERE ");
                self.range(filter);
            }
        }
        self.write(&") AS icicle_rows".repeat(scope.withs.len()));
        Some(self.out.text)
    }

    pub fn count_rows(mut self, source: SourceId) -> Option<String> {
        let site = self.sketch.lone_site(source)?;
        let scope = &self.plan.scopes[site.scope];
        if !scope.withs.is_empty() || self.looks_outside(&scope.span, &scope.span) {
            return None;
        }
        self.write("SELECT COUNT(*) FROM ");
        self.tables(site, false);
        let is_filter = |it: &Splice| matches!(it.change, Change::Filter(at) if at == site.scope);
        if let Some(filter) = self.plan.splices.iter().position(is_filter) {
            self.write(" ");
            self.apply(filter);
        }
        Some(self.out.text)
    }

    /// The whole `SELECT` with the subject as one more column, which is then taken alone.
    fn projection(&mut self, subject: usize, scope: &Scope) {
        self.write("SELECT icicle_value FROM (");
        let head = scope.span.start..scope.list_end;
        let first = self.plan.splices.partition_point(|splice| splice.span.start < head.start);
        let implied =
            matches!(self.plan.splices.get(first), Some(Splice { change: Change::Implied(_), .. }));
        self.range_from(&head, first + usize::from(implied));
        self.write(", ");
        self.reference(subject);
        self.write(" AS icicle_value");
        self.from(None, scope);
        self.write(" ");
        self.range(&(head.end..scope.span.end));
        self.write(") AS icicle_rows");
    }

    /// `FROM` with these tables, or else with those that the scope implies.
    fn from(&mut self, tables: Option<&Span>, scope: &Scope) {
        if let Some(tables) = tables {
            self.write(" FROM ");
            self.range(tables);
        } else if let Some(site) = scope.implied.map(|site| &self.plan.sites[site])
            && self.naming.is_refined(site)
        {
            self.write(" FROM ");
            self.tables(site, false);
        }
    }

    /// Whether the table expression has the entry, and is not just part of a table hole's join.
    fn stands_alone(&self, tables: &Span, entry: &Entry) -> bool {
        let cuts = |site: &Site| {
            site.span.start < tables.end
                && tables.start < site.span.end
                && !holds(tables, &site.span)
        };
        holds(tables, &entry.span)
            && !self.plan.sites.iter().any(cuts)
            && !self.looks_outside(tables, tables)
    }

    /// Whether a name in `part` is a column of a table that is not within `whole`.
    fn looks_outside(&self, part: &Span, whole: &Span) -> bool {
        let mut references = self.plan.references.iter().zip(&self.naming.located).enumerate();
        references.any(|(index, (reference, column))| {
            let home = reference.entry(column.as_ref()).map(|entry| &self.plan.entries[entry].span);
            holds(part, &reference.span)
                && index < self.plan.first_subject
                && home.is_some_and(|home| !holds(whole, home))
        })
    }
}
