//! The diagnostics for names that mean nothing, or two things, with the likeliest way out.

use super::*;
use crate::sketch::diagnostic::nearest;

impl Resolver<'_> {
    fn did_you_mean<'n>(
        &self,
        name: &str,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Option<String> {
        nearest(name, known)
            .map(|near| format!("did you mean {}?", self.catalog.dialect.quote(near)))
    }

    fn visible(&self, scope: usize) -> Vec<usize> {
        self.plan
            .outwards(scope)
            .flat_map(|scope| self.plan.scopes[scope].entries.clone())
            .collect()
    }

    /// A hint about the table of the catalog that the name is a slip for.
    fn near_table(&self, name: &str) -> Option<String> {
        let near = nearest(name, self.catalog.tables.iter().map(|table| table.name.as_str()))?;
        let table = self.catalog.tables.iter().position(|table| table.name == near)?;
        Some(format!("did you mean {}?", self.catalog.table_sql(table)))
    }

    pub(super) fn unknown_table(&self, path: &Path) -> Diagnostic {
        let name = &self.last(path).value;
        let hint = self.did_you_mean(name, self.ctes.iter().map(|cte| cte.0));
        let hint = hint.or_else(|| self.near_table(name));
        let span = self.span(path);
        Diagnostic::new(format!("there is no table `{}`", &self.text[span.clone()]), span)
            .hint(hint.unwrap_or_else(|| "write ?? to have the tables found".to_owned()))
    }

    pub(super) fn unknown_qualifier(&self, path: &Path, scope: usize) -> Diagnostic {
        let (token, span) = (self.last(path), self.span(path));
        let written = &self.text[span.clone()];
        if token.is_hole() {
            return Diagnostic::new(format!("{written} is not a table hole of this query"), span)
                .hint(format!("add FROM {written}, or leave the qualifier out"));
        }
        let entries: Vec<_> = self.visible(scope).iter().map(|&e| &self.plan.entries[e]).collect();
        let hint = match self.table_named(path) {
            Some(table) => {
                let is_use = |entry: &&&Entry| {
                    matches!(entry.kind, EntryKind::Table(pinned)
                        if self.sources[entry.source.0].pinned[pinned].table == table)
                };
                Some(match entries.iter().find(is_use) {
                    Some(entry) => format!("this query calls it {}", entry.name),
                    None => format!("add it with JOIN ?? JOIN {written}"),
                })
            }
            None => {
                let names = entries.iter().map(|entry| entry.name.as_str());
                let hint = self.did_you_mean(&token.value, names.filter(|name| !name.is_empty()));
                hint.or_else(|| self.near_table(&token.value))
            }
        };
        Diagnostic::new(format!("`{written}` is no table or alias of this query"), span)
            .hint(hint.unwrap_or_else(|| "name it in FROM, or leave the qualifier out".to_owned()))
    }

    pub(super) fn unknown_column(&self, path: &Path, scope: usize) -> Diagnostic {
        if self.is_unlisted(self.last(path)) {
            let message =
                format!("no table written in FROM gives `{}` here", self.last(path).value);
            return Diagnostic::new(message, self.span(path)).hint(
                "write its table there, as in `FROM name JOIN ??`, or use a hole for the key",
            );
        }
        let (token, qualifier) = (self.last(path), path[..path.len() - 1].to_vec());
        let name = &token.value;
        let entry = (!qualifier.is_empty()).then(|| self.entry_meant(&qualifier, scope)).flatten();
        let table = self.table_named(&qualifier).filter(|_| entry.is_none());
        if table.is_some_and(|table| self.catalog.column_named(table, name).is_some()) {
            return self.unknown_qualifier(&qualifier, scope);
        }
        let entries = entry.map_or_else(|| self.visible(scope), |entry| vec![entry]);
        let mut known: Vec<String> = match table {
            Some(table) => self.catalog.tables[table].columns.clone(),
            None => entries.iter().flat_map(|&entry| self.known(entry)).map(|k| k.name).collect(),
        };
        if qualifier.is_empty() {
            known.extend(self.plan.scopes[scope].aliases.iter().cloned());
        }
        let anywhere = table.is_none()
            && (self.scopes[scope].gap.is_some() || !self.with_holes(&entries).is_empty());
        let all = self.catalog.tables.iter().filter(|_| anywhere).flat_map(|table| &table.columns);
        let written = &self.text[token.span.clone()];
        let hint = if self.written.contains(name.as_str()) {
            format!("did you mean ??{name}?")
        } else if known.iter().any(|other| self.same(other, name)) {
            "this alias cannot be used here; repeat its expression".to_owned()
        } else if let Some(hint) =
            self.did_you_mean(name, known.iter().chain(all).map(String::as_str))
        {
            hint
        } else if let Some(&(table, _)) = self.catalog.columns_named(name).first() {
            let table = self.catalog.table_sql(table);
            let way = if qualifier.is_empty() { "; add JOIN ?? to reach it" } else { "" };
            format!("{table} has one{way}")
        } else if token.kind == Kind::Word {
            format!("write ??{written} to have the column found, or '{written}' for a string")
        } else {
            "write a hole such as ??name to have the column found".to_owned()
        };
        let message = match qualifier[..] {
            [] => format!("there is no column `{written}` here"),
            _ => format!("`{}` has no column `{written}`", &self.text[self.span(&qualifier)]),
        };
        Diagnostic::new(message, token.span.clone()).hint(hint)
    }

    pub(super) fn ambiguous(&self, path: &Path, entries: [usize; 2]) -> Diagnostic {
        let span = self.span(path);
        let written = &self.text[span.clone()];
        let [a, b] =
            entries.map(|entry| self.catalog.dialect.quote(&self.plan.entries[entry].name));
        Diagnostic::new(format!("more than one table has a column `{written}`"), span.clone())
            .hint(format!("write {a}.{written} or {b}.{written}"))
    }
}
