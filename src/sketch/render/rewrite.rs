//! Writes the rewrites of a join: outer joins, tables folded into subqueries, added conditions,
//! and what those mean for the query's `WHERE`, aggregates and `GROUP BY`.

use super::naming::Located;
use super::*;

/// Some tables that are set apart from the inner join. The first is joined to the rest.
#[derive(Clone, Copy)]
struct Branch<'a> {
    site: &'a Site,
    tables: &'a [usize],
    /// None if it is folded; otherwise whether its outer join must be nested.
    optional: Option<bool>,
}

impl<'a> Writer<'a> {
    /// The branches of the table hole that is the whole `FROM` of a scope.
    fn branches(&self, scope: usize) -> Vec<Branch<'a>> {
        let branch = |rewrite: &'a Rewrite| {
            let (source, tables, optional) = match rewrite {
                Rewrite::Optional { source, tables, nested } => (source, tables, Some(*nested)),
                Rewrite::Folded { source, tables } => (source, tables, None),
                _ => return None,
            };
            let site = self.sketch.lone_site(*source).filter(|site| site.scope == scope)?;
            Some(Branch { site, tables, optional })
        };
        self.filling.rewrites.iter().filter_map(branch).collect()
    }

    /// By table: it is not part of the site's inner join.
    pub(super) fn set_apart(&self, site: &Site) -> Vec<bool> {
        let (branches, count) =
            (self.branches(site.scope), self.naming.join(site.source).tables.len());
        (0..count).map(|table| branches.iter().any(|it| it.tables.contains(&table))).collect()
    }

    /// The branch's tables that some part of the sketch reads.
    fn read_by(&self, branch: Branch, part: &Span) -> Vec<usize> {
        let references = self.plan.references.iter().zip(&self.naming.located).enumerate();
        let read =
            references.filter(|(_, it)| holds(part, &it.0.span)).flat_map(|(at, (_, column))| {
                let own = match column.as_ref().map(|column| &column.fill) {
                    Some(&ColumnFill::Column { source, of, .. })
                        if source == branch.site.source =>
                    {
                        of
                    }
                    _ => None,
                };
                let term = self.naming.term(at).filter(|_| own.is_some());
                own.into_iter()
                    .chain(term.into_iter().flat_map(|it| it.bound.uses.iter().map(|it| it.1)))
            });
        read.filter(|table| branch.tables.contains(table)).collect()
    }

    /// The conditions of `WHERE` that move with a branch. A test for `NULL` is about the outer join.
    fn moved(&self, branch: Branch) -> Vec<&'a Conjunct> {
        let moves = |it: &&Conjunct| {
            let is_about_join = it.tests_null && branch.optional.is_some();
            !is_about_join && !self.read_by(branch, &it.span).is_empty()
        };
        self.plan.scopes[branch.site.scope].conjuncts.iter().filter(moves).collect()
    }

    fn conjunct(&mut self, word: &str, conjunct: &Conjunct) {
        self.write(&format!("{word}{}", if conjunct.is_or { "(" } else { "" }));
        self.range(&conjunct.span);
        self.write(if conjunct.is_or { ")" } else { "" });
    }

    /// The conditions that have been added on one table.
    pub(super) fn added_conditions(&self, site: &Site, of: usize) -> Vec<String> {
        let column = |table: usize, column: usize| match self.naming.bare[site.scope] {
            true => self.quote(&self.catalog.tables[table].columns[column]),
            false => self.joined(site, (of, column)),
        };
        let sql = |rewrite: &Rewrite| match rewrite {
            Rewrite::Condition { source, table, formula }
                if (*source, *table) == (site.source, of) =>
            {
                Some(formula.write(column))
            }
            _ => None,
        };
        self.filling.rewrites.iter().filter_map(sql).collect()
    }

    /// Joins the rest of a branch to its first table, and returns the tables that it has placed.
    fn join_rest(&mut self, branch: Branch, keyword: &str, mut placed: Vec<bool>) -> Vec<bool> {
        let outside: Vec<bool> = (0..placed.len()).map(|it| !branch.tables.contains(&it)).collect();
        placed[branch.tables[0]] = true;
        while let Some(next) = self.next_table(branch.site, &placed, &outside) {
            placed[next] = true;
            self.write(keyword);
            self.marked(Some(branch.site.hole), |writer| writer.table(branch.site, next));
            self.on(branch.site, next, &placed, " ON ");
        }
        placed
    }

    /// The conditions that tie a branch's first table to the inner join, after `word`.
    fn link(&mut self, branch: Branch, word: &str) -> Vec<bool> {
        let mut placed: Vec<bool> =
            self.set_apart(branch.site).iter().map(|apart| !apart).collect();
        placed[branch.tables[0]] = true;
        self.on(branch.site, branch.tables[0], &placed, word);
        self.moved(branch).into_iter().for_each(|conjunct| self.conjunct(" AND ", conjunct));
        placed
    }

    fn subquery(&mut self, branch: Branch, list: impl FnOnce(&mut Self)) {
        self.write("(SELECT ");
        list(self);
        self.write(" FROM ");
        self.marked(Some(branch.site.hole), |writer| writer.table(branch.site, branch.tables[0]));
        self.join_rest(branch, " JOIN ", vec![false; self.set_apart(branch.site).len()]);
        self.link(branch, " WHERE ");
        self.write(")");
    }

    /// What follows a site's inner join: its outer joins, and a `WHERE` if the sketch has none.
    pub(super) fn after_tables(&mut self, site: &Site, separator: &str) {
        for branch in self.branches(site.scope) {
            let Some(nested) = branch.optional else { continue };
            let nested = branch.tables.len() > 1 && (nested || !self.moved(branch).is_empty());
            let keyword = format!("{separator}LEFT JOIN ");
            self.write(&format!("{keyword}{}", if nested { "(" } else { "" }));
            self.marked(Some(site.hole), |writer| writer.table(site, branch.tables[0]));
            if nested {
                self.join_rest(branch, " JOIN ", vec![false; self.set_apart(site).len()]);
                self.write(")");
            }
            let placed = self.link(branch, " ON ");
            if !nested {
                self.join_rest(branch, &keyword, placed);
            }
        }
        if self.plan.scopes[site.scope].filter.is_none() {
            self.further_conditions(site.scope, &format!("{separator}WHERE "));
        }
    }

    /// The added conditions on the first table of a scope's one table hole.
    fn first_conditions(&self, scope: usize) -> Vec<String> {
        let site = self.plan.sites.iter().find(|site| site.scope == scope);
        let site = site.and_then(|site| self.sketch.lone_site(site.source));
        let first = |site| {
            Some(self.added_conditions(site, self.set_apart(site).iter().position(|it| !it)?))
        };
        site.and_then(first).unwrap_or_default()
    }

    /// Writes what the rewrites add to a `WHERE`, the first of it after `word`.
    fn further_conditions(&mut self, scope: usize, mut word: &str) {
        for condition in self.first_conditions(scope) {
            self.write(&format!("{}{condition}", std::mem::replace(&mut word, " AND ")));
        }
        for branch in self.branches(scope).into_iter().filter(|it| it.optional.is_none()) {
            self.write(&format!("{}EXISTS ", std::mem::replace(&mut word, " AND ")));
            self.subquery(branch, |writer| writer.write("1"));
        }
    }

    pub(super) fn filter(&mut self, scope: usize, splice: usize) {
        let (branches, conjuncts) = (self.branches(scope), &self.plan.scopes[scope].conjuncts);
        let moved: Vec<_> = branches.iter().flat_map(|&branch| self.moved(branch)).collect();
        let adds = branches.iter().any(|it| it.optional.is_none())
            || !self.first_conditions(scope).is_empty();
        if moved.is_empty() && !(adds && conjuncts.iter().any(|it| it.is_or)) {
            self.inside(splice);
            return self.further_conditions(scope, " AND ");
        }
        let mut word = "WHERE ";
        for kept in conjuncts.iter().filter(|it| moved.iter().all(|gone| gone.span != it.span)) {
            self.conjunct(std::mem::replace(&mut word, " AND "), kept);
        }
        if !adds && moved.len() == conjuncts.len() {
            return self.leave_out(&self.plan.splices[splice].span);
        }
        self.further_conditions(scope, word);
    }

    /// A column of the table that a hole's column is in, as a scope would write it.
    fn beside(&self, hole: HoleId, column: usize, scope: usize, within: &Span) -> Option<String> {
        let mut references = self.plan.references.iter().zip(&self.naming.located);
        let is_it =
            |it: &Reference| (it.hole, it.scope) == (Some(hole), scope) && holds(within, &it.span);
        let located = references.find(|it| is_it(it.0))?.1.as_ref()?;
        let ColumnFill::Column { source, of, table, .. } = located.fill else { return None };
        let fill = ColumnFill::Column { source, of, table, column };
        self.column(&Located { entry: located.entry, fill }, scope)
    }

    pub(super) fn last_key(&mut self, scope: usize, splice: usize) {
        self.inside(splice);
        for rewrite in &self.filling.rewrites {
            let Rewrite::Grouped { hole, columns } = rewrite else { continue };
            for &column in columns {
                if let Some(key) = self.beside(*hole, column, scope, &self.plan.scopes[scope].span)
                {
                    self.write(&format!(", {key}"));
                }
            }
        }
    }

    pub(super) fn aggregate(&mut self, call: usize, splice: usize) {
        let call = &self.plan.calls[call];
        let (Some(scope), [argument]) = (call.aggregates, &call.arguments[..]) else {
            return self.inside(splice);
        };
        let branches = self.branches(scope);
        let is_read =
            |it: &&Branch| it.optional.is_none() && !self.read_by(**it, argument).is_empty();
        if let Some(&branch) = branches.iter().find(is_read) {
            return self.folded_aggregate(&call.name, argument, branch);
        }
        let distinct = self.filling.rewrites.iter().find_map(|rewrite| match *rewrite {
            Rewrite::Distinct { hole, column } => self.beside(hole, column, scope, argument),
            _ => None,
        });
        // A row with no match is there only to be counted as none.
        let is_star = &self.sketch.text[argument.clone()] == "*";
        let matched = branches
            .iter()
            .find(|it| is_star && it.optional.is_some())
            .and_then(|it| self.joined_column(*it));
        match (call.name == "count", distinct.map(|key| format!("DISTINCT {key}")).or(matched)) {
            (true, Some(counted)) => {
                self.copy(&(call.span.start..argument.start));
                self.write(&counted);
                self.copy(&(argument.end..call.span.end));
            }
            _ => self.inside(splice),
        }
    }

    /// The column by which a branch is joined, which is `NULL` just where it has no match.
    fn joined_column(&self, Branch { site, tables, .. }: Branch) -> Option<String> {
        let inner: Vec<bool> = self.set_apart(site).iter().map(|apart| !apart).collect();
        let [_, column] = self.equalities(site, tables[0], &inner).next()?;
        Some(self.joined(site, column))
    }

    /// Aggregates within the branch for each row of the inner join, and then over those rows.
    fn folded_aggregate(&mut self, function: &str, argument: &Span, branch: Branch) {
        let twice = |writer: &mut Self, outer: &str, inner: &str| {
            writer.write(&format!("{outer}("));
            writer.subquery(branch, |writer| {
                writer.write(&format!("{inner}("));
                writer.range(argument);
                writer.write(")");
            });
            writer.write(")");
        };
        match function {
            "avg" => {
                twice(self, "(1.0 * SUM", "SUM");
                twice(self, " / SUM", "COUNT");
                self.write(")");
            }
            "count" if self.plan.scopes[branch.site.scope].has_plain_groups => {
                twice(self, "SUM", "COUNT")
            }
            "count" => {
                twice(self, "COALESCE(SUM", "COUNT");
                self.write(", 0)");
            }
            _ => twice(self, &function.to_uppercase(), &function.to_uppercase()),
        }
    }

    /// A table's name as SQL, or the query that reads it in both directions.
    pub(super) fn mirrored(&self, site: &Site, of: usize, name: &str) -> Option<String> {
        let swapped = self.filling.rewrites.iter().find_map(|rewrite| match rewrite {
            Rewrite::Mirrored { source, table, swapped }
                if (*source, *table) == (site.source, of) =>
            {
                Some(swapped)
            }
            _ => None,
        })?;
        let columns = &self.catalog.tables[self.naming.join(site.source).tables[of].table].columns;
        let other = |at: usize| {
            let pair = swapped.iter().find(|pair| pair.contains(&at));
            self.quote(&columns[pair.map_or(at, |pair| pair[0] + pair[1] - at)])
        };
        let turned: Vec<String> = (0..columns.len()).map(other).collect();
        Some(format!("(SELECT * FROM {name} UNION ALL SELECT {} FROM {name})", turned.join(", ")))
    }
}
