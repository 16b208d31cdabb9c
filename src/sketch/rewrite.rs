//! The ways in which a finished query can depart from a plain inner join, and whether a sketch's
//! text allows each. Tables are positions in a source's `JoinFill::tables`.

use super::plan::{Site, holds};
use super::{Formula, HoleId, Sketch, SourceId, Span};

/// A formula, with the use of each table that it reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub formula: Formula,
    /// Each as (table in the catalog, its use). A table that is not listed is "some use".
    pub uses: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rewrite {
    /// Rows are kept although these tables have no match for them. The first is joined to the rest
    /// of the query. Unless `nested`, a row of it always has its match in the others.
    Optional { source: SourceId, tables: Vec<usize>, nested: bool },
    /// These tables move into subqueries, so that they repeat no row. The first is as above.
    Folded { source: SourceId, tables: Vec<usize> },
    /// Only the table's rows that meet this condition are joined.
    Condition { source: SourceId, table: usize, formula: Formula },
    /// The table is read a second time, with each of these pairs of columns swapped.
    Mirrored { source: SourceId, table: usize, swapped: Vec<[usize; 2]> },
    /// The query is grouped by these columns of the hole's table as well.
    Grouped { hole: HoleId, columns: Vec<usize> },
    /// A count of the hole counts the distinct values of this column of its table.
    Distinct { hole: HoleId, column: usize },
}

impl Sketch {
    /// The place of a table hole that is the whole of its one `FROM`.
    pub(super) fn lone_site(&self, source: SourceId) -> Option<&Site> {
        let mut sites = self.plan.sites.iter().filter(|site| site.source == source);
        let site = sites.next().filter(|_| sites.next().is_none())?;
        let is_alone = self.plan.scopes[site.scope].entries.len() == 1;
        Some(site).filter(|site| is_alone && site.pinned.is_empty() && !site.bracketed)
    }

    /// Whether Icicle writes all of a source's `FROM`, and so may rearrange it.
    pub fn is_rearrangeable(&self, source: SourceId) -> bool {
        self.lone_site(source).is_some()
    }

    fn places(&self, hole: HoleId) -> impl Iterator<Item = &Span> {
        let written = self.plan.references[..self.plan.first_subject].iter();
        written.filter(move |it| it.hole == Some(hole)).map(|it| &it.span)
    }

    /// Whether a hole stands in a `WHERE`, other than in a test for `NULL`.
    pub fn is_filtered(&self, hole: HoleId) -> bool {
        let conjuncts = self.plan.scopes.iter().flat_map(|scope| &scope.conjuncts);
        let mut filters = conjuncts.filter(|conjunct| !conjunct.tests_null);
        filters.any(|conjunct| self.places(hole).any(|place| holds(&conjunct.span, place)))
    }

    /// Whether some branches of a source's join, each given by the holes that it fills, can move
    /// into subqueries: each use of a hole must be in a condition or an aggregate of one branch.
    pub fn can_fold(&self, source: SourceId, branches: &[Vec<HoleId>]) -> bool {
        let Some(site) = self.lone_site(source) else { return false };
        let scope = &self.plan.scopes[site.scope];
        let calls = self.plan.calls.iter().filter(|call| call.aggregates == Some(site.scope));
        let parts = calls.map(|call| &call.span).chain(scope.conjuncts.iter().map(|it| &it.span));
        let places = |holes: &[HoleId]| -> Vec<&Span> {
            holes.iter().flat_map(|&hole| self.places(hole)).collect()
        };
        let branches: Vec<Vec<&Span>> = branches.iter().map(|holes| places(holes)).collect();
        let is_in = |part: &Span, places: &[&Span]| places.iter().any(|it| holds(part, it));
        !scope.has_star
            && branches.iter().flatten().all(|place| parts.clone().any(|it| holds(it, place)))
            && parts.clone().all(|part| branches.iter().filter(|it| is_in(part, it)).count() < 2)
    }

    /// Whether columns of a hole's table can be added to the `GROUP BY` of its query.
    pub fn can_group(&self, hole: HoleId) -> bool {
        let mut references = self.plan.references.iter().filter(|it| it.hole == Some(hole));
        references.any(|reference| self.plan.scopes[reference.scope].has_plain_groups)
    }
}
