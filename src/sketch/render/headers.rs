//! Names outputs after their holes: those that a term fills, and those that would share a name.

use super::naming::{Laid, Naming};
use super::*;

impl<'a> Naming<'a> {
    /// The term that a reference shows, if it is more than a column.
    pub fn term(&self, index: usize) -> Option<&'a TermFill> {
        let reference = &self.plan.references[index];
        let is_filter =
            || self.plan.scopes[reference.scope].filter.iter().any(|it| holds(it, &reference.span));
        let mut terms = self.filling.terms.iter().filter(|it| Some(it.hole) == reference.hole);
        terms
            .rfind(|it| !it.only_filters || is_filter())
            .filter(|_| matches!(reference.target, Target::Hole(_)))
    }

    /// A name for an output that is just this reference: its hole's, or else its column's.
    fn own_name(&self, index: usize) -> Option<String> {
        let hole = &self.sketch.holes[self.plan.references[index].hole?.0];
        if hole.titled { Some(hole.name.clone()) } else { self.name(self.located[index].as_ref()?) }
    }

    pub(super) fn name_terms(&self, derived: &Derived, layout: &mut [Laid]) {
        for laid in layout {
            if let Slot::Column(index) = derived.slots[laid.slot]
                && let Some(name) = self.term(index).and(self.own_name(index))
            {
                (laid.name, laid.renamed) = (name, true);
            }
        }
    }

    pub(super) fn headers(&self) -> Vec<Option<String>> {
        let (plan, same) = (self.plan, |a: &str, b: &str| a.eq_ignore_ascii_case(b));
        let slots = plan.derived.iter().flat_map(|derived| &derived.slots);
        let is_output = |&index: &usize| {
            let reference = &plan.references[index];
            let scope = &plan.scopes[reference.scope];
            scope.parent.is_none()
                && scope.unnamed.contains(&reference.span)
                && !slots.clone().any(|slot| matches!(slot, Slot::Column(it) if *it == index))
        };
        let named = |index: usize| {
            Some((index, plan.references[index].scope, self.name(self.located[index].as_ref()?)?))
        };
        let outputs: Vec<_> = (0..plan.first_subject).filter(is_output).filter_map(named).collect();
        let mut headers = vec![None; plan.references.len()];
        for (index, scope, name) in &outputs {
            // One hole's name would not tell two of its uses apart.
            let hole = plan.references[*index].hole;
            let plain = outputs.iter().filter(|it| {
                it.1 == *scope && plan.references[it.0].hole != hole && self.term(it.0).is_none()
            });
            let mut others = plain.map(|it| &it.2).chain(&plan.scopes[*scope].aliases);
            let (own, is_term) = (self.own_name(*index), self.term(*index).is_some());
            headers[*index] = match is_term || others.any(|other| same(other, name)) {
                // The user's own alias of that name must keep its meaning.
                true => own.filter(|own| {
                    (is_term || !same(own, name))
                        && !plan.scopes[*scope].aliases.iter().any(|it| same(it, own))
                }),
                false => None,
            };
        }
        headers
    }

    pub fn is_header(&self, scope: usize, name: &str) -> bool {
        let mut headers = self.plan.references.iter().zip(&self.headers);
        headers.any(|(it, header)| {
            it.scope == scope && header.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name))
        })
    }

    /// Whether a reference's columns, written bare, could be taken for an output or for the columns
    /// of a term's own subquery.
    pub(super) fn needs_qualifier(&self, index: usize, column: &str) -> bool {
        let reference = &self.plan.references[index];
        let Some(formula) = self.term(index).map(|term| &term.bound.formula) else {
            return self.is_header(reference.scope, column);
        };
        let aliases = &self.plan.scopes[reference.scope].aliases;
        let mut names =
            formula.columns.iter().map(|&(table, at)| &self.catalog.tables[table].columns[at]);
        formula.has_subquery
            || names.any(|name| aliases.iter().any(|it| it.eq_ignore_ascii_case(name)))
    }

    /// Whether a subquery that a rewrite adds refers to a source's tables.
    pub(super) fn is_correlated(&self, own: SourceId) -> bool {
        self.filling.rewrites.iter().any(|rewrite| match rewrite {
            Rewrite::Condition { source, formula, .. } => *source == own && formula.has_subquery,
            Rewrite::Mirrored { source, .. } => *source == own,
            _ => false,
        })
    }
}
