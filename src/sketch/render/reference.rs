//! Writes the names and holes of expressions, and the select lists of derived tables.
//! What the user wrote stays unless an added table would change its meaning.

use super::naming::Located;
use super::*;

impl Writer<'_> {
    pub(super) fn reference(&mut self, index: usize) {
        let reference = &self.plan.references[index];
        match &reference.target {
            Target::Alias { name, expr, atomic, grouping } => {
                let known = *grouping || self.catalog.rules().aliases_in_expressions;
                if !known && self.form == Form::Sql
                    || self.naming.adds_column(reference.scope, name, None)
                {
                    self.write(if *atomic { "" } else { "(" });
                    self.range(expr);
                    self.write(if *atomic { "" } else { ")" });
                } else {
                    self.copy(&reference.span);
                }
            }
            _ => {
                self.marked(reference.hole, |writer| {
                    match writer.term(index).or_else(|| writer.replacement(index)) {
                        Some(text) => writer.write(&text),
                        None => writer.as_written(&reference.span),
                    }
                });
                if let Some(header) = &self.naming.headers[index] {
                    self.write(&format!(" AS {}", self.quote(header)));
                }
            }
        }
    }

    /// A reference in the user's words, with the splices between its parts but not its own.
    fn as_written(&mut self, span: &Span) {
        let first = self.plan.splices.partition_point(|splice| splice.span.start <= span.start);
        self.range_from(span, first);
    }

    /// What to write for a reference, if not the user's own text.
    fn replacement(&self, index: usize) -> Option<String> {
        let reference = &self.plan.references[index];
        if !self.naming.refined {
            return None;
        }
        let column = self.naming.located[index].as_ref();
        let filled = match &reference.target {
            Target::Value => self.value(reference.hole?),
            Target::Position(position) => Some(position.to_string()),
            Target::Hole(_) => column.and_then(|column| self.column(column, reference.scope)),
            Target::TableStar(_) => {
                column.map(|column| self.qualified(column, reference.scope, "*"))
            }
            Target::SiteStar(entry) => self.site_star(*entry),
            Target::Column(..) => self.known_column(reference, column?),
            Target::Unlisted(entry) => {
                let name = &self.plan.entries[*entry].name;
                let written = &self.sketch.text[reference.last.clone()];
                let crowded = self.plan.scopes[reference.scope].entries != [*entry];
                let is_table = matches!(self.plan.entries[*entry].kind, EntryKind::Table(_));
                (crowded && is_table).then(|| format!("{}.{written}", self.quote(name)))
            }
            Target::Alias { .. } => None,
        };
        filled.or_else(|| self.open_hole(reference))
    }

    fn value(&self, hole: HoleId) -> Option<String> {
        let value = self.filling.values.get(hole.0)?.as_ref()?;
        let (sql, compared) =
            (self.catalog.dialect.literal(value), self.sketch.holes[hole.0].compared_with);
        let column =
            compared.and_then(|operand| self.catalog.comparing.get(&self.origin(operand)?));
        match (value, column.and_then(|column| column.fraction_type)) {
            (Literal::Real(_), Some(cast)) => Some(format!("CAST({sql} AS {cast})")),
            _ => Some(sql),
        }
    }

    /// The (table, column) that an operand is, through any derived tables that pass it on.
    fn origin(&self, operand: Operand) -> Option<(usize, usize)> {
        let sources = &self.sketch.sources;
        match operand {
            Operand::Column { source, pinned, column } => {
                Some((sources[source.0].pinned[pinned].table, column))
            }
            Operand::Hole(hole) if self.filling.terms.iter().any(|it| it.hole == hole) => None,
            Operand::Hole(hole) => match *self.filling.columns.get(hole.0)?.as_ref()? {
                ColumnFill::Column { table, column, .. } => Some((table, column)),
                ColumnFill::Output { source, index } => self
                    .origin(sources[source.0].outputs[index].column.filter(|it| *it != operand)?),
            },
        }
    }

    fn qualified(&self, column: &Located, scope: usize, name: &str) -> String {
        match self.naming.qualifier(column).filter(|_| !self.naming.bare[scope]) {
            Some(qualifier) => format!("{qualifier}.{name}"),
            None => name.to_owned(),
        }
    }

    pub(super) fn column(&self, column: &Located, scope: usize) -> Option<String> {
        Some(self.qualified(column, scope, &self.quote(&self.naming.name(column)?)))
    }

    /// A column of the user's own tables, which a filling may have renamed or made ambiguous.
    fn known_column(&self, reference: &Reference, column: &Located) -> Option<String> {
        let name = self.naming.name(column)?;
        if let Some(hole) = reference.hole {
            self.filling.columns.get(hole.0)?.as_ref()?;
            return self.column(column, reference.scope);
        }
        let written = &self.sketch.text[reference.last.clone()];
        let is_derived = matches!(self.plan.entries[column.entry].kind, EntryKind::Derived(_));
        let unquoted = written.trim_matches(['"', '`', '[', ']']);
        let renamed = is_derived && !unquoted.eq_ignore_ascii_case(&name);
        let home = self.plan.entries[column.entry].scope;
        let passed = self.plan.outwards(reference.scope).take_while(|&scope| scope != home);
        let at_risk = reference.qualifier.is_none()
            && (self.naming.may_sort_by_output(reference, &name)
                || self.naming.is_header(home, &name)
                || passed
                    .chain([home])
                    .any(|scope| self.naming.adds_column(scope, &name, Some(column.entry))));
        match (renamed, at_risk) {
            (true, _) => self.column(column, reference.scope),
            (false, true) => Some(self.qualified(column, reference.scope, written)),
            (false, false) => None,
        }
    }

    /// `x.*` for a table hole called `x`.
    fn site_star(&self, entry: usize) -> Option<String> {
        let site = self.naming.site_of(entry)?;
        let join = Some(self.naming.join(site.source)).filter(|join| join.complete)?;
        if self.naming.bare[site.scope] {
            return Some("*".to_owned());
        }
        let stars =
            (0..join.tables.len()).map(|of| self.quote(&self.naming.alias(site, of)) + ".*");
        Some(stars.collect::<Vec<_>>().join(", "))
    }

    /// A hole that is still open, where the refinement around it would change how it reads.
    fn open_hole(&self, reference: &Reference) -> Option<String> {
        let hole = &self.sketch.holes[reference.hole?.0];
        let written = &self.sketch.text[reference.last.clone()];
        let mut last = written.to_owned();
        if hole.named.is_none() {
            // Bare holes, and the second holes of a name, are numbered anew on each reading.
            let (_, kind) = written.split_at(written.find(':').unwrap_or(written.len()));
            last = format!("??{}{kind}", hole.name);
        } else if hole.sources.iter().any(|&source| self.naming.join(source).complete) {
            return self.closed_name(reference, hole);
        }
        let site = reference
            .qualifier
            .filter(|&entry| matches!(self.plan.entries[entry].kind, EntryKind::Site(_)));
        let site = site.and_then(|entry| self.naming.site_of(entry));
        let qualifier = match site.map(|site| (site, self.naming.join(site.source))) {
            Some((site, join)) if join.complete && join.tables.len() == 1 => {
                self.quote(&self.naming.alias(site, 0)) + "."
            }
            Some((_, join)) if join.complete => String::new(),
            _ => self.sketch.text[reference.span.start..reference.last.start].to_owned(),
        };
        Some(qualifier + &last)
    }

    /// A named column of which some join is complete: the one column it can be, or else a hole.
    fn closed_name(&self, reference: &Reference, hole: &Hole) -> Option<String> {
        let (Target::Hole(entries) | Target::TableStar(entries)) = &reference.target else {
            return None;
        };
        let named = hole.named.as_ref()?;
        let is_named = |column: &Located| {
            matches!(column.fill, ColumnFill::Column { source, table, column, .. }
                if hole.sources.contains(&source) && named.contains(&(table, column)))
        };
        let closed = hole.sources.iter().all(|&source| self.naming.join(source).complete);
        let columns = entries.iter().flat_map(|&entry| self.naming.columns(entry));
        match (&reference.target, &columns.filter(is_named).collect::<Vec<_>>()[..]) {
            (_, []) if !closed => None,
            (Target::TableStar(_), [first, ..]) => {
                Some(self.qualified(first, reference.scope, "*"))
            }
            (_, [only]) if closed => self.column(only, reference.scope),
            _ => {
                let words = hole.name.split(|letter| !is_name_part(letter));
                Some(format!(
                    "??{}",
                    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
                ))
            }
        }
    }

    /// An item of a derived table's select list, with new names for columns that clash.
    pub(super) fn slot(&mut self, derived: usize, slot: usize, splice: usize) {
        let layout = self.naming.layouts[derived].iter().filter(|laid| laid.slot == slot);
        let alias = |laid: &naming::Laid| match laid.renamed {
            true => format!(" AS {}", self.quote(&laid.name)),
            false => String::new(),
        };
        if let Slot::Column(index) = self.plan.derived[derived].slots[slot]
            && let reference = &self.plan.references[index]
            && reference.hole.is_some_and(|hole| self.sketch.holes[hole.0].named.is_some())
            && self.replacement(index).is_some_and(|text| text.starts_with("??"))
        {
            // A named column that is printed as a hole keeps its name for the query outside.
            self.inside(splice);
            return self.write(&format!(" AS {}", &self.sketch.text[reference.last.clone()]));
        }
        if !layout.clone().any(|laid| laid.renamed) {
            return self.inside(splice);
        }
        if let Slot::Star(_) = self.plan.derived[derived].slots[slot] {
            let columns = layout.filter_map(|laid| {
                let inner = laid.inner.as_ref()?;
                Some(self.column(inner, self.plan.entries[inner.entry].scope)? + &alias(laid))
            });
            return self.write(&columns.collect::<Vec<_>>().join(", "));
        }
        let alias: String = layout.map(alias).collect();
        self.inside(splice);
        self.write(&alias);
    }
}
