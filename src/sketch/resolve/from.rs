//! Turns what follows `FROM` into entries and sources. Table holes, and the tables joined to them
//! without `ON`, are left to `site`.

use super::*;
use crate::sketch::syntax::{Alias, Condition, Factor, FactorKind, Join, Joined};

pub(super) fn extent(chain: &[Joined]) -> Span {
    chain[0].factor.span.start..chain[chain.len() - 1].span.end
}

/// `JOIN` with nothing to say how.
pub(super) fn is_loose(joined: &Joined) -> bool {
    matches!(joined.join, Join::Inner | Join::Outer) && matches!(joined.condition, Condition::None)
}

impl<'a> Resolver<'a> {
    pub(super) fn chain(&mut self, chain: &'a [Joined], scope: usize) -> Result<()> {
        let mut segments = chain.chunk_by(|_, next| next.join != Join::Comma);
        segments.try_for_each(|segment| self.segment(segment, scope, &[]))
    }

    /// Joins with no comma among them. `brackets` are those that hold nothing else.
    pub(super) fn segment(
        &mut self,
        segment: &'a [Joined],
        scope: usize,
        brackets: &[&'a Factor],
    ) -> Result<()> {
        let start = self.plan.scopes[scope].entries.len();
        let taken = self.loose_run(segment, scope, brackets)?;
        for (index, joined) in segment.iter().enumerate().skip(taken) {
            let left = self.plan.scopes[scope].entries.len();
            if !self.lone_hole(segment, index, scope)? {
                self.factor(&joined.factor, scope, None)?;
            }
            self.condition(joined, scope, [start, left])?;
        }
        Ok(())
    }

    /// `start` and `left` say where, among the scope's entries, the join's two sides begin.
    pub(super) fn condition(
        &mut self,
        joined: &'a Joined,
        scope: usize,
        [start, left]: [usize; 2],
    ) -> Result<()> {
        let both = self.plan.scopes[scope].entries[start..].to_vec();
        let (left, right) = both.split_at(left - start);
        let shared: Vec<String> = match &joined.condition {
            Condition::On(expr) => {
                self.scopes[scope]
                    .pending
                    .push((expr, Context { scope, clause: Clause::On, only: Some(both) }));
                return Ok(());
            }
            Condition::Using(names) => {
                for &name in names {
                    let sides = [left, right].map(|side| self.using(name, side, scope));
                    let [a, b] = sides;
                    self.link(LinkKind::Join, a?, b?);
                }
                names.iter().map(|&name| self.word(name).to_owned()).collect()
            }
            Condition::Natural => {
                let names = left.iter().flat_map(|&entry| self.known(entry));
                names.map(|known| known.name).collect()
            }
            Condition::None => {
                let has_hole = both.iter().any(|&entry| self.is_site(entry));
                return match (is_loose(joined), has_hole) {
                    (true, true) => Err(needs_on(joined)),
                    (true, false) => self.check_product(joined, scope),
                    (false, _) => Ok(()),
                };
            }
        };
        for &entry in right {
            self.plan.entries[entry].merged.extend(shared.iter().cloned());
        }
        Ok(())
    }

    /// Whoever leaves holes expects a join with no `ON` to be found, not to pair all rows.
    fn check_product(&self, joined: &Joined, scope: usize) -> Result<()> {
        // A table function is tied to the tables before it by its arguments.
        if self.written.is_empty() || matches!(joined.factor.kind, FactorKind::Function(..)) {
            return Ok(());
        }
        if joined.join == Join::Outer {
            return Err(needs_on(joined));
        }
        // The condition may stand in the `WHERE`, as it would after a comma.
        if self.plan.scopes[scope].filter.is_some() {
            return Ok(());
        }
        Err(Diagnostic::new(
            "with no ON, this join pairs every row with every row",
            joined.span.clone(),
        )
        .hint(
            "write `a JOIN ?? JOIN b` to have the way found, add ON ?? = ??, or write CROSS JOIN",
        ))
    }

    pub(super) fn is_site(&self, entry: usize) -> bool {
        matches!(self.plan.entries[entry].kind, EntryKind::Site(_))
    }

    /// Anything but a table hole. With `pin`, its tables are pinned to that source.
    pub(super) fn factor(
        &mut self,
        factor: &'a Factor,
        scope: usize,
        pin: Option<SourceId>,
    ) -> Result<()> {
        let alias = factor.alias.as_ref();
        let (derived, name) = match &factor.kind {
            FactorKind::Table(path) => {
                match self.cte_named(path).or_else(|| self.unlisted_table(path)) {
                    Some(derived) => (derived, self.last(path).value.as_str()),
                    None => return self.table(factor, path, scope, pin),
                }
            }
            FactorKind::Group(chain) => return self.group(factor, chain, scope, pin),
            FactorKind::Derived { query, lateral } => {
                let outer = self.scopes[scope].setting;
                let parent = if *lateral { Some(scope) } else { outer.parent };
                let setting = Setting {
                    parent,
                    correlated: *lateral,
                    later_branch: false,
                    exists: false,
                    ..outer
                };
                let sides = self.query(query, setting, None)?;
                (self.derive(sides[0], &factor.core)?, "")
            }
            FactorKind::Function(path, call) => {
                let only = Some(self.plan.scopes[scope].entries.clone());
                self.scopes[scope]
                    .pending
                    .push((call, Context { scope, clause: Clause::Other, only }));
                (self.table_function(path, alias), self.last(path).value.as_str())
            }
            FactorKind::Hole(_) => return Err(cannot_pin(factor)),
        };
        if pin.is_some() {
            return Err(cannot_pin(factor));
        }
        let derived = self.rename_columns(derived, alias);
        self.derived_entry(derived, alias.map_or(name, |a| self.word(a.name)), factor, scope)
    }

    /// Refuses a second table of one name, whose columns nothing could tell from the first's.
    pub(super) fn check_unused(&self, name: &str, span: &Span, scope: usize) -> Result<()> {
        let mut entries = self.plan.scopes[scope].entries.iter();
        if name.is_empty() || !entries.any(|&entry| self.same(&self.plan.entries[entry].name, name))
        {
            return Ok(());
        }
        Err(Diagnostic::new(
            format!("this query already has a table called `{name}`"),
            span.clone(),
        )
        .hint("give each use an alias of its own"))
    }

    fn derived_entry(
        &mut self,
        derived: usize,
        name: &str,
        factor: &Factor,
        scope: usize,
    ) -> Result<()> {
        self.check_unused(name, &factor.span, scope)?;
        if name.is_empty() {
            self.splice(factor.span.clone(), Change::Unnamed(self.plan.entries.len()));
        }
        let outputs = self.plan.derived[derived].outputs.clone();
        let label = if name.is_empty() { "subquery" } else { name }.to_owned();
        let source = self.add_source(Relation { label, outputs, ..Relation::default() });
        let (name, span) = (name.to_owned(), factor.span.clone());
        let kind = EntryKind::Derived(derived);
        self.add_entry(Entry { scope, name, source, kind, span, merged: Vec::new() });
        Ok(())
    }

    fn group(
        &mut self,
        factor: &'a Factor,
        chain: &'a [Joined],
        scope: usize,
        pin: Option<SourceId>,
    ) -> Result<()> {
        let start = self.plan.scopes[scope].entries.len();
        if pin.is_some() {
            self.pinned_in_full(chain, scope, pin)?;
        } else if chain[1..].iter().all(|joined| joined.join != Join::Comma) {
            self.segment(chain, scope, &[factor])?;
        } else {
            self.chain(chain, scope)?;
        }
        let Some(alias) = &factor.alias else { return Ok(()) };
        let inside = self.plan.scopes[scope].entries[start..].to_vec();
        if pin.is_some() || inside.iter().any(|&entry| self.is_site(entry)) {
            let span = self.tokens[alias.name].span.clone();
            return Err(Diagnostic::new("a join with a table hole cannot have an alias", span)
                .hint("remove it, or write (SELECT * FROM …) AS name"));
        }
        // The conditions inside still use the inner names, so the alias is an entry beside them.
        let derived = self.derive_from_entries(&inside, &factor.span)?;
        self.plan.scopes[scope].entries.truncate(start);
        let inner = Scope { entries: inside.clone(), ..self.plan.scopes[scope].clone() };
        self.plan.scopes.push(inner);
        self.scopes.push(ScopeState::default());
        let (inner, pending) = (self.scopes.len() - 1, &mut self.scopes[scope].pending);
        for (_, context) in pending.iter_mut().filter(|(expr, _)| holds(&factor.span, &expr.span)) {
            if context.scope == scope {
                context.scope = inner;
            }
        }
        self.derived_entry(derived, self.word(alias.name), factor, scope)
    }

    /// Pins tables that the user has joined to each other.
    pub(super) fn pinned_in_full(
        &mut self,
        chain: &'a [Joined],
        scope: usize,
        pin: Option<SourceId>,
    ) -> Result<()> {
        let start = self.plan.scopes[scope].entries.len();
        for joined in chain {
            let left = self.plan.scopes[scope].entries.len();
            self.factor(&joined.factor, scope, pin)?;
            self.condition(joined, scope, [start, left])?;
        }
        Ok(())
    }

    pub(super) fn cte_named(&self, path: &Path) -> Option<usize> {
        let [name] = path[..] else { return None };
        self.ctes.iter().rev().find(|cte| self.same(cte.0, self.word(name))).map(|cte| cte.1)
    }

    /// The table of the catalog that the path names.
    pub(super) fn table_named(&self, path: &[usize]) -> Option<usize> {
        let (&name, before) = path.split_last()?;
        let is_here = match before {
            [] | [_] => true,
            [database, _] => self.catalog.database.as_deref() == Some(self.word(*database)),
            _ => false,
        };
        let table =
            self.catalog.table_named(before.last().map(|&at| self.word(at)), self.word(name));
        table.filter(|_| is_here)
    }

    fn table(
        &mut self,
        factor: &'a Factor,
        path: &Path,
        scope: usize,
        pin: Option<SourceId>,
    ) -> Result<()> {
        let table = self.table_named(path).ok_or_else(|| self.unknown_table(path))?;
        if let Some(Alias { columns, .. }) = &factor.alias
            && !columns.is_empty()
        {
            return Err(Diagnostic::new(
                "a table's columns cannot be renamed here",
                self.span(columns),
            )
            .hint("rename them in the select list"));
        }
        let written = &self.last(path).value;
        self.reserved.push(written.to_lowercase());
        let name = factor.alias.as_ref().map_or(written.as_str(), |alias| self.word(alias.name));
        self.check_unused(name, &factor.span, scope)?;
        let source = pin.unwrap_or_else(|| self.add_source(Relation::default()));
        let pinned = &mut self.sources[source.0].pinned;
        pinned.push(Pinned { table, alias: name.to_owned(), cluster: 0 });
        let kind = EntryKind::Table(pinned.len() - 1);
        let (name, span) = (name.to_owned(), factor.span.clone());
        self.add_entry(Entry { scope, name, source, kind, span, merged: Vec::new() });
        Ok(())
    }
}

pub(super) fn needs_on(joined: &Joined) -> Diagnostic {
    let hint = if joined.join == Join::Outer {
        "an outer join needs its condition: add ON ?? = ??"
    } else {
        "add ON ?? = ??, or put a table hole and the tables to join to it in parentheses"
    };
    Diagnostic::new("this join needs ON", joined.span.clone()).hint(hint)
}

fn cannot_pin(factor: &Factor) -> Diagnostic {
    Diagnostic::new("only a plain table can be joined to a hole without ON", factor.span.clone())
        .hint("add ON ?? = ?? to the join, and its columns will be found")
}
