//! The columns of derived tables, CTEs and table functions, and what a star in a select list covers.

use super::*;
use crate::sketch::limits::{MAX_COLUMNS, too_many};
use crate::sketch::syntax::Alias;

impl<'a> Resolver<'a> {
    pub(super) fn define_cte(&mut self, alias: &'a Alias, scope: usize) -> Result<()> {
        let name = self.word(alias.name);
        let derived = self.derive(scope, &self.tokens[alias.name].span)?;
        let derived = self.rename_columns(derived, Some(alias));
        self.reserved.push(name.to_lowercase());
        self.plan.cte_names.push(name.to_owned());
        self.ctes.push((name, derived));
        Ok(())
    }

    fn add_derived(&mut self, derived: Derived) -> usize {
        self.plan.derived.push(derived);
        self.plan.derived.len() - 1
    }

    /// The derived table that a scope's select list makes.
    pub(super) fn derive(&mut self, scope: usize, span: &Span) -> Result<usize> {
        if let Some(derived) = self.scopes[scope].derived {
            return Ok(derived);
        }
        let mut derived = Derived::default();
        for (slot, item) in self.scopes[scope].items.clone().into_iter().enumerate() {
            if item.alias.is_none() && !item.span.is_empty() {
                let change = Change::Slot { derived: self.plan.derived.len(), slot };
                self.splice(item.span.clone(), change);
            }
            match (&item.star, item.reference) {
                (Some(entries), Some(reference)) if entries.is_empty() => {
                    self.pass_table(&mut derived, reference);
                }
                (Some(entries), _) => self.pass(&mut derived, entries, span)?,
                (None, reference) => {
                    let name = self.output_name(&item, slot);
                    derived.slots.push(
                        match (item.expr.filter(|_| item.alias.is_none()), reference) {
                            (Some(_), Some(reference)) => Slot::Column(reference),
                            (Some(expr), None) => {
                                Slot::Computed(match &expr.nodes[expr.root()].kind {
                                    syntax::NodeKind::Call(call) if !call.name.is_empty() => {
                                        call.name.clone()
                                    }
                                    _ => format!("column{}", slot + 1),
                                })
                            }
                            (None, _) => Slot::Named,
                        },
                    );
                    derived.outputs.push(Output { name, column: item.operand });
                }
            }
        }
        self.scopes[scope].derived = Some(self.plan.derived.len());
        Ok(self.add_derived(derived))
    }

    fn output_name(&self, item: &Selected, position: usize) -> String {
        let Some(expr) = item.expr else { return format!("column{}", position + 1) };
        match (item.alias, expr.path(), &expr.nodes[expr.root()].kind) {
            (Some(alias), ..) => alias.to_owned(),
            (_, Some(path), _) => match item.operand {
                Some(Operand::Hole(hole)) if self.last(path).is_hole() => {
                    self.holes[hole.0].name.clone()
                }
                _ => self.last(path).value.clone(),
            },
            (.., syntax::NodeKind::Call(call)) if self.catalog.rules().implicit_names => {
                call.name.clone()
            }
            _ => self.text[expr.span.clone()].to_owned(),
        }
    }

    /// The place of an expression that the engine names by itself, and the name if it is a call's.
    pub(super) fn implicit_name(&self, item: &syntax::Item) -> Option<(Span, Option<String>)> {
        let syntax::Item::Expr(expr, None) = item else { return None };
        let name = match &expr.nodes[expr.root()].kind {
            syntax::NodeKind::Path(path) if self.span(path) == expr.span => return None,
            syntax::NodeKind::Call(call) => Some(call.name.clone()),
            _ => None,
        };
        let text = self.text[expr.span.clone()].to_lowercase();
        let name = name.filter(|name| text.starts_with(name));
        self.catalog.rules().implicit_names.then(|| (expr.span.clone(), name))
    }

    /// A table outside the catalog's list, of which only the columns' names are known.
    pub(super) fn unlisted_table(&mut self, path: &Path) -> Option<usize> {
        let schema = path.iter().rev().nth(1).map(|&at| self.word(at));
        let mut tables = self.catalog.unlisted.iter();
        let table = tables.find(|it| self.catalog.is_named(it, schema, &self.last(path).value))?;
        let outputs = table.columns.iter().map(|name| Output { name: name.clone(), column: None });
        Some(self.add_derived(Derived::of(outputs.collect(), table.columns.is_empty())))
    }

    /// The derived table that has all the columns of these entries.
    pub(super) fn derive_from_entries(&mut self, entries: &[usize], span: &Span) -> Result<usize> {
        let mut derived = Derived { fixed: true, ..Derived::default() };
        self.pass(&mut derived, entries, span)?;
        Ok(self.add_derived(derived))
    }

    fn pass(&self, derived: &mut Derived, entries: &[usize], span: &Span) -> Result<()> {
        for &entry in entries {
            let merged = &self.plan.entries[entry].merged;
            let kept = |known: &Known| !merged.iter().any(|name| self.same(name, &known.name));
            derived.passed.extend(self.known(entry).into_iter().filter(kept));
            derived.open |= self.is_open(entry);
            derived.width += match self.plan.entries[entry].kind {
                EntryKind::Derived(inner) => self.plan.derived[inner].width,
                _ => 1,
            };
            let sources = self.plan.offered(entry).into_iter();
            let new: Vec<_> = sources.filter(|source| !derived.passes.contains(source)).collect();
            derived.passes.extend(new);
            if derived.passed.len().max(derived.width) > MAX_COLUMNS {
                return Err(too_many("columns in a subquery", MAX_COLUMNS, span.clone()));
            }
        }
        derived.slots.push(Slot::Star(entries.to_vec()));
        Ok(())
    }

    /// `author.*` of a table hole: the table's columns are known, though its use is not yet.
    fn pass_table(&self, derived: &mut Derived, reference: usize) {
        derived.slots.push(Slot::TableStar(reference));
        derived.width += 1;
        let Some(hole) = self.plan.references[reference].hole else { return };
        let columns = self.holes[hole.0].named.iter().flatten();
        derived.outputs.extend(columns.map(|&(table, column)| Output {
            name: self.catalog.tables[table].columns[column].clone(),
            column: None,
        }));
    }

    /// The same table under the names in `alias(a, b)`, if any are given.
    pub(super) fn rename_columns(&mut self, derived: usize, alias: Option<&Alias>) -> usize {
        let Some(alias) = alias.filter(|alias| !alias.columns.is_empty()) else { return derived };
        let old = &self.plan.derived[derived];
        let in_order = if old.width == 0 { old.outputs.as_slice() } else { &[] };
        let mut outputs = in_order.to_vec();
        for (position, &name) in alias.columns.iter().enumerate() {
            let name = self.word(name).to_owned();
            match outputs.get_mut(position) {
                Some(output) => output.name = name,
                None => outputs.push(Output { name, column: None }),
            }
        }
        self.add_derived(Derived::of(outputs, false))
    }

    pub(super) fn table_function(&mut self, path: &Path, alias: Option<&Alias>) -> usize {
        let function = self.last(path).value.to_lowercase();
        let name = alias.map_or(function.as_str(), |alias| self.word(alias.name));
        let names = match alias.is_some_and(|alias| !alias.columns.is_empty()) {
            true => Vec::new(),
            false => self.catalog.dialect.function_columns(&function, name),
        };
        let outputs = names.iter().map(|&name| Output { name: name.to_owned(), column: None });
        self.add_derived(Derived::of(outputs.collect(), true))
    }

    pub(super) fn is_open(&self, entry: usize) -> bool {
        matches!(self.plan.entries[entry].kind, EntryKind::Derived(at) if self.plan.derived[at].open)
    }

    /// The columns that an entry is known to have.
    pub(super) fn known(&self, entry: usize) -> Vec<Known> {
        self.known_where(entry, |_| true)
    }

    pub(super) fn known_where(&self, entry: usize, wanted: impl Fn(&str) -> bool) -> Vec<Known> {
        let Entry { source, kind, .. } = self.plan.entries[entry];
        match kind {
            EntryKind::Site(_) => Vec::new(),
            EntryKind::Table(pinned) => {
                let table = self.sources[source.0].pinned[pinned].table;
                let columns = self.catalog.tables[table].columns.iter().enumerate();
                let known = |(column, name): (usize, &String)| Known {
                    name: name.clone(),
                    fill: ColumnFill::Column { source, of: Some(pinned), table, column },
                    operand: Some(Operand::Column { source, pinned, column }),
                };
                columns.filter(|(_, name)| wanted(name)).map(known).collect()
            }
            EntryKind::Derived(derived) => {
                let derived = &self.plan.derived[derived];
                let outputs = derived.outputs.iter().enumerate();
                let own =
                    outputs.filter(|(_, output)| wanted(&output.name)).map(|(index, output)| {
                        let fill = ColumnFill::Output { source, index };
                        Known { name: output.name.clone(), fill, operand: output.column }
                    });
                own.chain(derived.passed.iter().filter(|known| wanted(&known.name)).cloned())
                    .collect()
            }
        }
    }

    /// `*`, `alias.*`, or `table.*` for a table of a hole.
    pub(super) fn star(&mut self, path: &Path, span: &Span, scope: usize) -> Result<Selected<'a>> {
        let mut selected = Selected { span: span.clone(), ..Selected::default() };
        if path.is_empty() {
            selected.star = Some(self.columns_at(&Context::new(scope, Clause::List)));
            return Ok(selected);
        }
        let (span, last) = (span.clone(), span.end - 1..span.end);
        if let Some(entry) = self.qualifier(path, scope)? {
            selected.star = Some(vec![entry]);
            if self.is_site(entry) {
                let (qualifier, target) = (Some(entry), Target::SiteStar(entry));
                self.refer(Reference {
                    scope,
                    span,
                    last,
                    qualifier,
                    hole: None,
                    target,
                    room: Binding::Loose,
                });
            }
            return Ok(selected);
        }
        let table = self.table_named(path).ok_or_else(|| self.unknown_qualifier(path, scope))?;
        self.imply_from(scope)?;
        let entries = self.with_holes(&self.plan.scopes[scope].entries);
        if entries.is_empty() {
            return Err(self.unknown_qualifier(path, scope));
        }
        let columns = (0..self.catalog.tables[table].columns.len()).map(|column| (table, column));
        let wanted = holes::Wanted {
            key: Key::Named(Some(table), "*".to_owned()),
            name: self.text[span.clone()].to_owned(),
            named: Some(columns.collect()),
            span: span.clone(),
        };
        let hole = Some(self.member(&wanted, scope, &entries, &[])?);
        let target = Target::TableStar(entries);
        let reference =
            Reference { scope, span, last, qualifier: None, hole, target, room: Binding::Loose };
        selected.reference = Some(self.refer(reference));
        selected.star = Some(Vec::new());
        Ok(selected)
    }
}

impl Derived {
    fn of(outputs: Vec<Output>, open: bool) -> Self {
        let slots = vec![Slot::Named; outputs.len()];
        Self { slots, outputs, open, ..Self::default() }
    }
}
