//! Ties each soft constraint to its column, once all the holes outside them are known.

use super::names::Surroundings;
use super::*;
use crate::sketch::syntax::Level;

impl Resolver<'_> {
    pub(super) fn constrain(&mut self) -> Result<()> {
        let mut hints = std::mem::take(&mut self.hints);
        self.plan.first_subject = self.plan.references.len();
        hints.sort_by_key(|(_, hint)| hint.span.start);
        for (written_in, hint) in hints {
            let scope = self.scope_of_subject(&hint.subject, written_in);
            let reference = self.plan.references.len();
            let context = Context::new(scope, Clause::Hint);
            let term = self.path(&hint.subject, &context, Surroundings::default())?;
            let target = self.plan.references.get(reference).map(|reference| &reference.target);
            if term.operand().is_none() && matches!(target, Some(Target::Column(..))) {
                // A subquery computes this column, so there is nothing left to choose.
                continue;
            }
            let subject = term.operand().ok_or_else(|| {
                Diagnostic::new("this is not a column of a table", self.span(&hint.subject))
                    .hint("a soft constraint describes a column hole, or a table's column")
            })?;
            let (expectation, span) = (hint.expectation.clone(), hint.span.clone());
            self.constraints.push(Constraint { subject, expectation, span });
            let level = if scope == written_in { hint.level.clone() } else { Level::Selection };
            // An alias means nothing outside its query, so its item's column stands in for it.
            let items = &self.scopes[scope].items;
            let aliased = match self.plan.references.get(reference).map(|it| &it.target) {
                Some(Target::Alias { expr, .. }) => items.iter().find(|item| item.span == *expr),
                _ => None,
            };
            let reference = aliased.and_then(|item| item.reference).unwrap_or(reference);
            self.plan.subjects.push((reference, level));
        }
        self.share_within_families();
        Ok(())
    }

    /// A soft constraint may stand in one query and speak of a column of another, as when all of
    /// them are gathered at the end.
    fn scope_of_subject(&self, subject: &Path, written_in: usize) -> usize {
        let text = &self.text[self.span(subject)];
        let knows = |&scope: &usize| {
            let mut references = self.plan.references.iter().filter(|other| other.scope == scope);
            let last = self.last(subject);
            match subject[..] {
                [.., qualifier, _]
                    if self.entry_named(&self.tokens[qualifier], scope).is_some() =>
                {
                    true
                }
                [_] if last.is_hole() => references.filter_map(|other| other.hole).any(|hole| {
                    matches!(&self.families[hole.0].key, Key::Hole(name) if *name == last.value)
                }),
                _ => references.any(|other| self.same(&self.text[other.span.clone()], text)),
            }
        };
        std::iter::once(written_in).chain(0..self.scopes.len()).find(knows).unwrap_or(written_in)
    }

    /// Links the holes of one name, and gives one that has no soft constraints the others'.
    fn share_within_families(&mut self) {
        let written = self.constraints.len();
        for hole in (0..self.holes.len()).map(HoleId) {
            let family = self.family(&self.families[hole.0].key);
            let [this, first] = [hole, family[0]].map(Operand::Hole);
            let is_linked =
                |link: &Link| link.sides == [first, this] || link.sides == [this, first];
            if !self.links.iter().any(is_linked) {
                let is_side = self.scopes[self.families[hole.0].scope].setting.later_branch;
                let kind = if is_side { LinkKind::SetOperation } else { LinkKind::Scalar };
                self.link(kind, Some(first), Some(this));
            }
            let about = |hole: HoleId| -> Vec<usize> {
                (0..written)
                    .filter(|&at| self.constraints[at].subject == Operand::Hole(hole))
                    .collect()
            };
            let shared = family.iter().map(|&other| about(other)).find(|all| !all.is_empty());
            let reference = self.plan.references.iter().position(|other| other.hole == Some(hole));
            if let (true, Some(shared), Some(reference)) =
                (about(hole).is_empty(), shared, reference)
            {
                for at in shared {
                    self.constraints
                        .push(Constraint { subject: this, ..self.constraints[at].clone() });
                    self.plan.subjects.push((reference, self.plan.subjects[at].1.clone()));
                }
            }
        }
    }
}
