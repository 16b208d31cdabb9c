//! Writes the terms that fill holes, and the constants that have been respelled.

use super::naming::Located;
use super::*;

/// The tests that a term may end in, each with its opposite.
const OPPOSITES: [(&str, &str); 2] = [(" IS NOT NULL", " IS NULL"), (" IS NULL", " IS NOT NULL")];

impl Writer<'_> {
    /// The term that a reference shows, if it is not a plain column.
    fn term_at(&self, index: usize) -> Option<(&TermFill, &Located)> {
        Some((self.naming.term(index)?, self.naming.located[index].as_ref()?))
    }

    /// A formula's SQL in a scope, for an entry that offers its tables.
    fn formula(&self, bound: &Bound, entry: usize, source: SourceId, scope: usize) -> String {
        bound.formula.write(|table, column| {
            let of = bound.uses.iter().find(|it| it.0 == table).map(|it| it.1);
            let located = Located { entry, fill: ColumnFill::Column { source, of, table, column } };
            self.column(&located, scope).unwrap_or_default()
        })
    }

    fn bare_term(&self, index: usize) -> Option<(String, Binding)> {
        let (term, column) = self.term_at(index)?;
        let scope = self.plan.references[index].scope;
        let sql = self.formula(&term.bound, column.entry, column.fill.source(), scope);
        Some((sql, term.bound.formula.binding))
    }

    /// The SQL of a reference's term, in brackets if its place needs them.
    pub(super) fn term(&self, index: usize) -> Option<String> {
        let (sql, binding) = self.bare_term(index)?;
        let reference = &self.plan.references[index];
        let mut outputs = self.plan.references.iter().zip(&self.naming.headers);
        let output = outputs.find(|(other, header)| {
            (other.hole, other.scope) == (reference.hole, reference.scope) && header.is_some()
        });
        Some(match output {
            Some((_, Some(name)))
                if self.plan.scopes[reference.scope].sort_keys.contains(&reference.span) =>
            {
                self.quote(name)
            }
            // A key has one value in each group, which is then its least.
            _ if !self.catalog.rules().grouped_expressions_in_having
                && self.plan.scopes[reference.scope].having_keys.contains(&reference.span) =>
            {
                format!("MIN({sql})")
            }
            _ if binding < reference.room => format!("({sql})"),
            _ => sql,
        })
    }

    /// `??x = TRUE` or `??x = FALSE`. A term that is itself a test needs no comparison.
    pub(super) fn truth(&mut self, reference: usize, truth: bool, splice: usize) {
        let is_test = self.term_at(reference).is_some_and(|(term, _)| term.is_test);
        let Some((sql, _)) = self.bare_term(reference).filter(|_| is_test) else {
            return self.inside(splice);
        };
        let opposite =
            |(end, other): &(&str, &str)| Some(sql.strip_suffix(end)?.to_owned() + other);
        let sql = match truth {
            true => sql,
            false => OPPOSITES.iter().find_map(opposite).unwrap_or_else(|| format!("NOT {sql}")),
        };
        self.marked(self.plan.references[reference].hole, |writer| writer.write(&sql));
    }

    pub(super) fn constant(&mut self, splice: usize) {
        let span = &self.plan.splices[splice].span;
        match self.filling.spellings.iter().find(|(place, ..)| place == span) {
            Some((_, hole, literal)) => {
                let sql = self.catalog.dialect.literal(literal);
                self.marked(Some(*hole), |writer| writer.write(&sql));
            }
            None => self.inside(splice),
        }
    }
}
