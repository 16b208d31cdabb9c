//! Decides, for one filling, what everything is called: the aliases of added tables, the columns
//! of derived tables, and which queries can do without qualifiers.

use std::collections::HashSet;

use super::*;

static NO_JOIN: JoinFill = JoinFill { tables: Vec::new(), equal: Vec::new(), complete: false };

/// A column as one entry offers it.
#[derive(Clone, PartialEq)]
pub struct Located {
    pub entry: usize,
    pub fill: ColumnFill,
}

impl Reference {
    /// The entry that it reads, given where its column was located.
    pub(super) fn entry(&self, column: Option<&Located>) -> Option<usize> {
        match self.target {
            Target::Unlisted(entry) => Some(entry),
            _ => column.map(|column| column.entry),
        }
    }
}

/// One column of a derived table.
pub struct Laid {
    pub slot: usize,
    /// What the derived table's query selects, where that is a column.
    pub inner: Option<Located>,
    /// Its place in the source's outputs; none for a column that a star passes on.
    pub output: Option<usize>,
    pub name: String,
    /// It clashed with another, so it needs `AS name`.
    pub renamed: bool,
}

pub struct Naming<'a> {
    pub sketch: &'a Sketch,
    pub plan: &'a Plan,
    pub catalog: &'a Catalog,
    pub filling: &'a Filling,
    form: Form,
    /// Anything at all is filled.
    pub refined: bool,
    /// For each reference, its column if that is known.
    pub located: Vec<Option<Located>>,
    /// For each reference that is an output of the query, the name that it is given, if any.
    pub headers: Vec<Option<String>>,
    /// For each derived table, its columns.
    pub layouts: Vec<Vec<Laid>>,
    /// For each scope, whether its one table needs no alias and its columns no qualifier.
    pub bare: Vec<bool>,
}

impl<'a> Naming<'a> {
    pub fn new(sketch: &'a Sketch, filling: &'a Filling, catalog: &'a Catalog, form: Form) -> Self {
        let plan = &sketch.plan;
        let (located, layouts, bare) = (Vec::new(), Vec::new(), vec![false; plan.scopes.len()]);
        let mut naming = Self {
            sketch,
            plan,
            catalog,
            filling,
            form,
            refined: false,
            located,
            headers: Vec::new(),
            layouts,
            bare,
        };
        naming.refined = filling.columns.iter().any(Option::is_some)
            || filling.values.iter().any(Option::is_some)
            || plan.sites.iter().any(|site| naming.is_refined(site));
        naming.located = plan.references.iter().map(|reference| naming.locate(reference)).collect();
        for derived in 0..plan.derived.len() {
            naming.layouts.push(naming.lay_out(derived));
        }
        naming.headers = naming.headers();
        if form == Form::Sql {
            naming.find_bare_scopes();
        }
        naming
    }

    pub fn join(&self, source: SourceId) -> &'a JoinFill {
        self.filling.joins.get(source.0).unwrap_or(&NO_JOIN)
    }

    /// Whether the filling says more of this table hole than the sketch does.
    pub fn is_refined(&self, site: &Site) -> bool {
        let join = self.join(site.source);
        join.tables.len() > site.pinned.len()
            || !join.tables.is_empty() && (join.complete || !join.equal.is_empty())
    }

    fn is_complete(&self, source: SourceId) -> bool {
        self.sketch.sources[source.0].hole.is_none() || self.join(source).complete
    }

    fn locate(&self, reference: &Reference) -> Option<Located> {
        let entries = match &reference.target {
            Target::Column(entry, fill) => {
                return Some(Located { entry: *entry, fill: fill.clone() });
            }
            Target::Hole(entries) | Target::TableStar(entries) => entries,
            _ => return None,
        };
        let mut fill = self.filling.columns.get(reference.hole?.0)?.clone()?;
        let source = fill.source();
        if let ColumnFill::Column { of: of @ None, table, .. } = &mut fill
            && self.is_complete(source)
        {
            // With no hole left to look in, "some use of the table" has to be a particular one.
            let tables = self.join(source).tables.iter().enumerate();
            let uses: Vec<_> = tables.filter(|(_, used)| used.table == *table).collect();
            *of = match uses[..] {
                [] => Some(0),
                [(only, _)] => Some(only),
                _ => return None,
            };
        }
        let entry = entries.iter().find(|&&entry| self.plan.offered(entry).contains(&source))?;
        Some(Located { entry: *entry, fill })
    }

    /// The site that an entry is, or is pinned to.
    pub fn site_of(&self, entry: usize) -> Option<&'a Site> {
        match self.plan.entries[entry].kind {
            EntryKind::Site(site) => Some(&self.plan.sites[site]),
            EntryKind::Table(_) => self.plan.sites.iter().find(|site| site.pinned.contains(&entry)),
            EntryKind::Derived(_) => None,
        }
    }

    /// What one of a site's tables is called there, unquoted.
    pub fn alias(&self, site: &Site, of: usize) -> String {
        let join = self.join(site.source);
        if let Some(&entry) = site.pinned.get(of) {
            return self.plan.entries[entry].name.clone();
        }
        if let Some(alias) = site.alias.as_ref().filter(|_| join.complete && join.tables.len() == 1)
        {
            return alias.clone();
        }
        let alias = join.tables.get(of).map(|used| used.alias.clone()).unwrap_or_default();
        if site.copy == 0 { alias } else { self.unused_alias(format!("{alias}_{}", site.copy + 1)) }
    }

    fn unused_alias(&self, mut alias: String) -> String {
        let added = self.filling.joins.iter().flat_map(|join| &join.tables).map(|used| &used.alias);
        let taken = added.chain(&self.sketch.reserved);
        while taken.clone().any(|other| other.eq_ignore_ascii_case(&alias)) {
            alias.push('_');
        }
        alias
    }

    /// The name that a column has in its entry, unquoted.
    pub fn name(&self, column: &Located) -> Option<String> {
        let entry = &self.plan.entries[column.entry];
        if let EntryKind::Derived(derived) = entry.kind {
            let is_it = |laid: &&Laid| match (laid.output, &column.fill) {
                (Some(output), ColumnFill::Output { source, index }) => {
                    (entry.source, output) == (*source, *index)
                }
                (Some(_), _) => false,
                (None, fill) => laid.inner.as_ref().is_some_and(|inner| inner.fill == *fill),
            };
            if let Some(laid) = self.layouts.get(derived)?.iter().find(is_it) {
                return Some(laid.name.clone());
            }
        }
        match column.fill {
            ColumnFill::Column { table, column, .. } => {
                self.catalog.tables.get(table)?.columns.get(column).cloned()
            }
            ColumnFill::Output { .. } => None,
        }
    }

    /// What qualifies a column, as SQL; none for a derived table with no name.
    pub fn qualifier(&self, column: &Located) -> Option<String> {
        match (&column.fill, self.site_of(column.entry)) {
            (ColumnFill::Column { of: Some(of), .. }, Some(site)) => {
                Some(self.catalog.dialect.quote(&self.alias(site, *of)))
            }
            // While its join is open, a column is named by its table: it is a named column.
            (ColumnFill::Column { source, table, .. }, _) if !self.is_complete(*source) => {
                Some(self.catalog.table_sql(*table))
            }
            _ => self.entry_name(column.entry),
        }
    }

    /// What an entry is called, as SQL. A derived table with no alias gets one if it has company.
    pub fn entry_name(&self, entry: usize) -> Option<String> {
        let Entry { name, scope, .. } = &self.plan.entries[entry];
        if !name.is_empty() {
            return Some(self.catalog.dialect.quote(name));
        }
        let alone = self.plan.scopes[*scope].entries.len() == 1;
        let needed = match self.form {
            Form::Sql => {
                self.catalog.rules().subqueries_need_aliases || self.refined && !self.bare[*scope]
            }
            Form::Sketch => self.refined && !alone,
        };
        needed.then(|| self.unused_alias(format!("sub{}", entry + 1)))
    }

    /// Every column of an entry, as a star lists them.
    pub fn columns(&self, entry: usize) -> Vec<Located> {
        let Entry { source, kind, ref merged, .. } = self.plan.entries[entry];
        let of_table = |of: usize, table: usize| {
            let columns = 0..self.catalog.tables[table].columns.len();
            columns.map(move |column| ColumnFill::Column { source, of: Some(of), table, column })
        };
        let fills: Vec<_> = match kind {
            EntryKind::Table(of) => {
                of_table(of, self.sketch.sources[source.0].pinned[of].table).collect()
            }
            EntryKind::Site(_) => {
                let tables = self.join(source).tables.iter().enumerate();
                tables.flat_map(|(of, used)| of_table(of, used.table)).collect()
            }
            EntryKind::Derived(derived) => {
                let fill = |laid: &Laid| match laid.output {
                    Some(index) => Some(ColumnFill::Output { source, index }),
                    None => Some(laid.inner.as_ref()?.fill.clone()),
                };
                self.layouts[derived].iter().filter_map(fill).collect()
            }
        };
        let is_merged = |column: &Located| {
            merged
                .iter()
                .any(|name| self.name(column).is_some_and(|n| self.catalog.rules().same(&n, name)))
        };
        fills.into_iter().map(|fill| Located { entry, fill }).filter(|c| !is_merged(c)).collect()
    }

    fn lay_out(&self, index: usize) -> Vec<Laid> {
        let derived = &self.plan.derived[index];
        let mut layout = Vec::new();
        let mut outputs = derived.outputs.iter().enumerate();
        for (slot, kind) in derived.slots.iter().enumerate() {
            let mut lay = |inner: Option<Located>, output: Option<(usize, &Output)>| {
                let name = inner.as_ref().and_then(|inner| self.name(inner));
                let name = name.or(output.map(|output| output.1.name.clone())).unwrap_or_default();
                layout.push(Laid {
                    slot,
                    inner,
                    output: output.map(|o| o.0),
                    name,
                    renamed: false,
                });
            };
            match kind {
                Slot::Named | Slot::Computed(_) => lay(None, outputs.next()),
                Slot::Column(reference) => lay(self.located[*reference].clone(), outputs.next()),
                Slot::Star(entries) => {
                    entries
                        .iter()
                        .flat_map(|&entry| self.columns(entry))
                        .for_each(|c| lay(Some(c), None));
                }
                Slot::TableStar(reference) => {
                    let hole = self.plan.references[*reference].hole;
                    let named = hole.and_then(|hole| self.sketch.holes[hole.0].named.as_ref());
                    named.into_iter().flatten().for_each(|_| lay(None, outputs.next()));
                }
            }
        }
        self.name_terms(derived, &mut layout);
        self.name_computed(index, &mut layout);
        if self.refined && self.has_clash(derived, &layout) {
            rename_twins(&mut layout);
        }
        layout
    }

    /// Names the expressions that fill a hole: the engines' own names for them are of no use.
    fn name_computed(&self, derived: usize, layout: &mut [Laid]) {
        let references = self.plan.references.iter().zip(&self.located);
        for (_, column) in references.filter(|(reference, _)| reference.hole.is_some()) {
            let Some(Located { fill: ColumnFill::Output { source, index }, .. }) = column else {
                continue;
            };
            let is_it = |entry: &Entry| {
                (entry.source, entry.kind) == (*source, EntryKind::Derived(derived))
            };
            if let Some(at) =
                layout.iter().position(|laid| laid.output == Some(*index) && !laid.renamed)
                && let Slot::Computed(name) = &self.plan.derived[derived].slots[layout[at].slot]
                && self.plan.entries.iter().any(is_it)
            {
                let mut name = name.clone();
                let others = || layout.iter().filter(|laid| laid.output != Some(*index));
                while others().any(|laid| laid.name.eq_ignore_ascii_case(&name)) {
                    name += &format!("_{}", at + 1);
                }
                (layout[at].name, layout[at].renamed) = (name, true);
            }
        }
    }

    /// Whether a column that may be asked for by name shares that name with another.
    fn has_clash(&self, derived: &Derived, layout: &[Laid]) -> bool {
        let asked_outside = |inner: &Located| {
            !self.filling.terms.is_empty()
                || self.located.iter().flatten().any(|other| {
                    other.fill == inner.fill
                        && matches!(self.plan.entries[other.entry].kind, EntryKind::Derived(_))
                })
        };
        let mut seen = HashSet::new();
        let names = layout.iter().map(|laid| laid.name.to_lowercase());
        let twins: HashSet<_> = names.filter(|name| !seen.insert(name.clone())).collect();
        let mut clashing = layout.iter().filter(|laid| twins.contains(&laid.name.to_lowercase()));
        derived.passes.iter().all(|&source| self.is_complete(source))
            && !(derived.open || derived.fixed)
            && clashing
                .any(|laid| laid.output.is_some() || laid.inner.as_ref().is_some_and(asked_outside))
    }

    fn find_bare_scopes(&mut self) {
        let plan = self.plan;
        for (scope, outline) in plan.scopes.iter().enumerate() {
            self.bare[scope] = matches!(outline.entries[..], [entry] if self.site_of(entry).is_none_or(
                |site| site.alias.is_none() && self.join(site.source).tables.len() == 1 && !self.is_correlated(site.source)
            ));
        }
        for (index, (reference, column)) in plan.references.iter().zip(&self.located).enumerate() {
            let entry = reference.entry(column.as_ref());
            let Some(home) = entry.map(|entry| plan.entries[entry].scope) else { continue };
            let name = column.as_ref().and_then(|column| self.name(column)).unwrap_or_default();
            let is_alias = plan.scopes[home].aliases.iter().any(|a| a.eq_ignore_ascii_case(&name));
            if home != reference.scope
                || is_alias
                || self.needs_qualifier(index, &name)
                || self.may_sort_by_output(reference, &name)
            {
                plan.outwards(reference.scope)
                    .take_while(|&scope| scope != home)
                    .chain([home])
                    .for_each(|scope| self.bare[scope] = false);
            }
        }
    }

    /// Whether this bare name, as a sort key, might mean a computed column of the result, as `total`
    /// does after `SELECT total::text`. Where the user wrote both in full, that is what they meant.
    pub fn may_sort_by_output(&self, key: &Reference, name: &str) -> bool {
        let scope = &self.plan.scopes[key.scope];
        let has_hole = |span: &Span| {
            self.plan.references.iter().any(|it| it.hole.is_some() && holds(span, &it.span))
        };
        scope.sort_keys.contains(&key.span)
            && scope.computed.iter().any(|(item, own)| {
                own.as_ref().is_none_or(|own| own == name) && (key.hole.is_some() || has_hole(item))
            })
    }

    /// Whether the filling gives some entry of the scope, other than `except`, a column of this name.
    pub fn adds_column(&self, scope: usize, name: &str, except: Option<usize>) -> bool {
        let mut entries = self.plan.scopes[scope].entries.iter().filter(|&&e| Some(e) != except);
        entries.any(|&entry| match self.plan.entries[entry].kind {
            EntryKind::Table(_) => false,
            EntryKind::Site(site) => {
                let site = &self.plan.sites[site];
                let mut added = self.join(site.source).tables.iter().skip(site.pinned.len());
                added.any(|used| self.catalog.column_named(used.table, name).is_some())
            }
            EntryKind::Derived(derived) => {
                self.refined
                    && self.layouts[derived]
                        .iter()
                        .any(|laid| self.catalog.rules().same(&laid.name, name))
            }
        })
    }
}

/// Gives each column that can be renamed, and is not the first of its name, a name of its own.
fn rename_twins(layout: &mut [Laid]) {
    let all: HashSet<_> = layout.iter().map(|laid| laid.name.to_lowercase()).collect();
    let fixed = layout.iter().filter(|laid| laid.inner.is_none());
    let mut taken: HashSet<_> = fixed.map(|laid| laid.name.to_lowercase()).collect();
    let mut next = std::collections::HashMap::new();
    for laid in layout.iter_mut().filter(|laid| laid.inner.is_some()) {
        let base = laid.name.clone();
        let number = next.entry(base.to_lowercase()).or_insert(1);
        while laid.renamed && all.contains(&laid.name.to_lowercase())
            || !taken.insert(laid.name.to_lowercase())
        {
            *number += 1;
            (laid.name, laid.renamed) = (format!("{base}_{number}"), true);
        }
    }
}
