//! Writes what fills a table hole: its tables in an order in which each has its `ON`, and, while
//! the join is incomplete, the hole itself after them.

use super::*;

impl Writer<'_> {
    pub(super) fn implied_from(&mut self, site: usize) {
        let site = &self.plan.sites[site];
        // Without its holes, a subquery might read as using the outer query's tables alone.
        let mut references = self.plan.references.iter().zip(&self.naming.located);
        let loses_holes = self.plan.scopes[site.scope].parent.is_some()
            && references.any(|(it, column)| {
                it.scope == site.scope && it.hole.is_some() && column.is_some()
            });
        if !self.naming.is_refined(site) && !loses_holes {
            return;
        }
        let before = self.sketch.text[..site.span.start].trim_end_matches([' ', '\t']);
        let select = &self.plan.scopes[site.scope].span;
        let lead = self.sketch.text[..select.start].rsplit('\n').next().unwrap_or_default();
        let after = self.sketch.text[site.span.end..].trim_start_matches([' ', '\t']);
        if before.ends_with('\n') {
            let indent = self.sketch.text[before.len()..site.span.start].to_owned();
            self.write("FROM ");
            self.indents[site.scope] = indent.clone();
            self.tables(site, true);
            self.write(&format!("{}{indent}", self.line_break()));
            return;
        }
        // A select list that has its lines to itself gets a FROM on a line of its own.
        let ends_line = after.is_empty() || after.starts_with(['\r', '\n', ';']);
        let own_line = self.is_multiline() && ends_line && lead.trim().is_empty();
        self.write(&if own_line { format!("{}{lead}", self.line_break()) } else { " ".to_owned() });
        self.indents[site.scope] = self.indent();
        self.write("FROM ");
        self.tables(site, own_line);
    }

    fn is_multiline(&self) -> bool {
        self.sketch.text.trim().contains('\n')
    }

    pub(super) fn written_site(&mut self, site: usize, splice: usize) {
        let site = &self.plan.sites[site];
        if !self.naming.is_refined(site) {
            return self.marked(Some(site.hole), |writer| writer.inside(splice));
        }
        let join = self.naming.join(site.source);
        // A join that is still open would take in what follows it.
        let apart = if join.complete {
            !site.first && join.tables.len() > 1
        } else {
            !(site.first && site.last)
        };
        let brackets = apart && !(site.bracketed && self.form == Form::Sketch);
        let outer_indent = self.indents[site.scope].clone();
        self.write(if brackets { "(" } else { "" });
        if self.out.text.ends_with('(') {
            self.indents[site.scope] = self.indent();
        }
        self.tables(site, self.is_multiline());
        self.write(if brackets { ")" } else { "" });
        self.indents[site.scope] = outer_indent;
        self.leftovers(site, splice);
    }

    /// The soft constraints and comments from between a site's tables, which go after them.
    fn leftovers(&mut self, site: &Site, splice: usize) {
        let mut written: Vec<&Span> = site.conditions.iter().map(|c| &c.span).collect();
        written.extend(site.prefix.iter().map(|(span, _)| span));
        written.extend(site.pinned.iter().map(|&entry| &self.plan.entries[entry].span));
        let later = self.plan.splices.iter().enumerate().skip(splice + 1);
        for (index, inner) in later.take_while(|(_, inner)| inner.span.start < site.span.end) {
            let wanted = match inner.change {
                Change::Comment(_) => true,
                Change::Aside => self.form == Form::Sketch,
                _ => false,
            };
            if wanted && !written.iter().any(|span| holds(span, &inner.span)) {
                written.push(&inner.span);
                self.write(" ");
                self.apply(index);
                if self.in_comment {
                    self.write(&format!("{}{}", self.line_break(), self.indents[site.scope]));
                }
            }
        }
    }

    pub(super) fn tables(&mut self, site: &Site, one_a_line: bool) {
        let join = self.naming.join(site.source);
        let separator = match one_a_line {
            true => format!("{}{}", self.line_break(), self.indents[site.scope]),
            false => " ".to_owned(),
        };
        let (mut placed, apart) = (vec![false; join.tables.len()], self.set_apart(site));
        match &site.prefix {
            Some((span, count)) => {
                self.range(span);
                placed.iter_mut().take(*count).for_each(|placed| *placed = true);
            }
            None => {
                if let Some(first) = apart.iter().position(|apart| !apart) {
                    self.marked(Some(site.hole), |writer| writer.table(site, first));
                    placed[first] = true;
                }
            }
        }
        while let Some(next) = self.next_table(site, &placed, &apart) {
            placed[next] = true;
            let is_joined = self.joins_on(site, next, &placed);
            let crossed = !is_joined && join.complete;
            self.write(&format!("{separator}{}JOIN ", if crossed { "CROSS " } else { "" }));
            self.marked(Some(site.hole), |writer| writer.table(site, next));
            self.on(site, next, &placed, " ON ");
        }
        self.after_tables(site, &separator);
        if !join.complete {
            if !placed.is_empty() {
                self.write(&format!("{separator}JOIN "));
            }
            let hole = &self.sketch.holes[site.hole.0];
            let written = site.written.clone().map(|span| &self.sketch.text[span]);
            let kind = if written.is_some_and(|text| text.contains(':')) { ":table" } else { "" };
            self.marked(Some(site.hole), |writer| writer.write(&format!("??{}{kind}", hole.name)));
            if let Some(alias) = &site.alias {
                self.write(&format!(" AS {}", self.quote(alias)));
            }
        }
    }

    /// The first table that has a condition with those placed, or else the first that is left.
    pub(super) fn next_table(&self, site: &Site, placed: &[bool], apart: &[bool]) -> Option<usize> {
        let mut left = (0..placed.len()).filter(|&table| !placed[table] && !apart[table]);
        let joins = |&table: &usize| {
            let mut with = placed.to_vec();
            with[table] = true;
            self.equalities(site, table, &with).next().is_some()
                || conditions(site, table, &with).any(|c| c.tables.iter().any(|&t| t != table))
        };
        left.clone().find(joins).or_else(|| left.next())
    }

    fn joins_on(&self, site: &Site, table: usize, placed: &[bool]) -> bool {
        self.equalities(site, table, placed).next().is_some()
            || conditions(site, table, placed).next().is_some()
    }

    /// The equal columns of a table and those placed before it, the earlier table's first.
    pub(super) fn equalities<'s>(
        &'s self,
        site: &Site,
        table: usize,
        placed: &'s [bool],
    ) -> impl Iterator<Item = [(usize, usize); 2]> + 's {
        let pairs = self.naming.join(site.source).equal.iter();
        let pairs = pairs.map(move |&[a, b]| if a.0 == table { [b, a] } else { [a, b] });
        pairs.filter(move |[earlier, this]| this.0 == table && placed.get(earlier.0) == Some(&true))
    }

    /// A column of one of the site's tables, as SQL.
    pub(super) fn joined(&self, site: &Site, (of, column): (usize, usize)) -> String {
        let table = &self.catalog.tables[self.naming.join(site.source).tables[of].table];
        format!(
            "{}.{}",
            self.quote(&self.naming.alias(site, of)),
            self.quote(&table.columns[column])
        )
    }

    /// The conditions that join a table to those placed, the first of them after `word`.
    pub(super) fn on(&mut self, site: &Site, table: usize, placed: &[bool], mut word: &str) {
        let (join, column) = (self.naming.join(site.source), |it| self.joined(site, it));
        let equalities = self.equalities(site, table, placed);
        let in_catalog = |(of, column): (usize, usize)| (join.tables[of].table, column);
        let equality = |pair: [_; 2]| self.catalog.equality(pair.map(in_catalog), pair.map(column));
        let equalities: Vec<_> =
            equalities.map(equality).chain(self.added_conditions(site, table)).collect();
        // A condition on the first table alone has had no join to go with.
        let is_second = site.prefix.is_none() && placed.iter().filter(|&&is| is).count() == 2;
        let waiting =
            site.conditions.iter().filter(|c| is_second && c.tables.iter().all(|&t| t == 0));
        let conditions: Vec<_> = conditions(site, table, placed).chain(waiting).collect();
        let several = equalities.len() + conditions.len() > 1;
        for equality in equalities {
            self.write(std::mem::replace(&mut word, " AND "));
            self.marked(Some(site.hole), |writer| writer.write(&equality));
        }
        for condition in conditions {
            let brackets = several && condition.is_or;
            self.write(std::mem::replace(&mut word, " AND "));
            self.write(if brackets { "(" } else { "" });
            self.range(&condition.span);
            self.write(if brackets { ")" } else { "" });
        }
    }

    pub(super) fn table(&mut self, site: &Site, of: usize) {
        if let Some(&entry) = site.pinned.get(of) {
            return self.range(&self.plan.entries[entry].span);
        }
        let index = self.naming.join(site.source).tables[of].table;
        let table = &self.catalog.tables[index];
        let same = |name: &String| self.catalog.rules().same(name, &table.name);
        let mut name = self.catalog.table_sql(index);
        if table.on_path && self.plan.cte_names.iter().any(same) {
            // The bare name would mean the CTE.
            name = format!("{}.{name}", self.quote(&table.schema));
        }
        let (mirrored, alias) = (self.mirrored(site, of, &name), self.naming.alias(site, of));
        self.write(mirrored.as_ref().unwrap_or(&name));
        if mirrored.is_some() || !self.naming.bare[site.scope] && !same(&alias) {
            self.write(&format!(" {}", self.quote(&alias)));
        }
    }
}

/// The user's own conditions that placing `table` has made complete.
fn conditions<'s>(
    site: &'s Site,
    table: usize,
    placed: &'s [bool],
) -> impl Iterator<Item = &'s JoinCondition> {
    site.conditions.iter().filter(move |condition| {
        condition.tables.contains(&table)
            && condition.tables.iter().all(|&needed| placed.get(needed) == Some(&true))
    })
}
