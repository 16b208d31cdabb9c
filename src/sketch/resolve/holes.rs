//! Makes holes, and works out where each column hole may look. One name is one hole wherever one
//! column could serve; where none could, the name gets a second hole, linked to the first.

use super::*;
use crate::sketch::limits::{MAX_HOLES, too_many};

/// A hole's part in a comparison, which tells a correlation from a second use of its name.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Side {
    #[default]
    Plain,
    /// It is compared with another column.
    Paired,
    /// It is the right side of `??x = ??x`, so it cannot be the same column as the left.
    Twin,
}

/// A column hole as it is written in one place.
pub(super) struct Wanted {
    pub key: Key,
    pub name: String,
    pub named: Option<Vec<(usize, usize)>>,
    pub span: Span,
}

fn kind_name(kind: HoleKind) -> &'static str {
    match kind {
        HoleKind::Table => "table",
        HoleKind::Column => "column",
        HoleKind::Value => "value",
    }
}

/// Names that Icicle makes up say nothing, even when a printed refinement is read again.
fn is_made_up(name: &str) -> bool {
    let number = name.strip_prefix('_').or_else(|| name.strip_prefix("from"));
    number.is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

impl<'a> Resolver<'a> {
    /// A kind that is written once holds for every use of the name.
    pub(super) fn declare_kinds(&mut self) -> Result<()> {
        for token in self.tokens {
            if let Kind::Hole(Some(kind)) = token.kind {
                self.settle_kind(token, kind)?;
            }
        }
        Ok(())
    }

    fn settle_kind(&mut self, token: &'a Token, kind: HoleKind) -> Result<()> {
        let settled = *self.kinds.entry(&token.value).or_insert(kind);
        if settled == kind {
            return Ok(());
        }
        let (is, needed) = (kind_name(settled), kind_name(kind));
        let (message, hint) = if token.kind == Kind::Hole(Some(settled)) {
            (format!("a {is} hole stands where a {needed} is needed"), format!("write :{needed}"))
        } else {
            let message = format!("??{} is a {is} elsewhere, but a {needed} here", token.value);
            (message, "give one of them another name".to_owned())
        };
        Err(Diagnostic::new(message, token.span.clone()).hint(hint))
    }

    pub(super) fn is_value(&self, token: &Token) -> bool {
        token.is_hole() && self.kinds.get(token.value.as_str()) == Some(&HoleKind::Value)
    }

    pub(super) fn unused_name(&self, mut names: impl Iterator<Item = String>) -> String {
        let is_free = |name: &String| {
            self.holes.iter().all(|hole| hole.name != *name)
                && !self.written.contains(name.as_str())
        };
        names.find(is_free).unwrap_or_default()
    }

    pub(super) fn add_hole(
        &mut self,
        key: Key,
        name: String,
        kind: HoleKind,
        scope: usize,
        span: &Span,
    ) -> Result<HoleId> {
        if self.holes.len() == MAX_HOLES {
            return Err(too_many("holes", MAX_HOLES, span.clone()));
        }
        let titled = matches!(&key, Key::Hole(name) if !is_made_up(name));
        self.families.push(Family { key, scope });
        self.holes.push(Hole {
            name,
            titled,
            kind,
            spans: Vec::new(),
            sources: Vec::new(),
            own_sources: 0,
            named: None,
            pinned: None,
            compared_with: None,
            uses: Vec::new(),
        });
        Ok(HoleId(self.holes.len() - 1))
    }

    pub(super) fn family(&self, key: &Key) -> Vec<HoleId> {
        (0..self.holes.len()).filter(|&hole| self.families[hole].key == *key).map(HoleId).collect()
    }

    /// The one hole of a name that is a table or a value.
    fn single_hole(&mut self, token: &'a Token, kind: HoleKind, scope: usize) -> Result<HoleId> {
        self.settle_kind(token, kind)?;
        let key = Key::Hole(token.value.clone());
        match self.family(&key).first() {
            Some(&hole) => Ok(hole),
            None => self.add_hole(key, token.value.clone(), kind, scope, &token.span),
        }
    }

    pub(super) fn table_hole(&mut self, token: usize, scope: usize) -> Result<HoleId> {
        let hole = self.single_hole(&self.tokens[token], HoleKind::Table, scope)?;
        self.holes[hole.0].spans.push(self.tokens[token].span.clone());
        Ok(hole)
    }

    /// A hole in an expression.
    pub(super) fn hole(&mut self, path: &Path, context: &Context, side: Side) -> Result<Term> {
        let (token, qualifier) = (self.last(path), path[..path.len() - 1].to_vec());
        if self.is_value(token) && qualifier.is_empty() {
            let hole = self.single_hole(token, HoleKind::Value, context.scope)?;
            self.refer_by(path, context.scope, None, Some(hole), Target::Value);
            return Ok(Term::Value(hole));
        }
        self.settle_kind(token, HoleKind::Column)?;
        let (key, span) = (Key::Hole(token.value.clone()), token.span.clone());
        let wanted = Wanted { key, name: token.value.clone(), named: None, span };
        let (mut entry, mut outer) = (None, Vec::new());
        let own = if qualifier.is_empty() {
            self.imply_from(context.scope)?;
            outer = self.columns_around(context.scope);
            outer.retain(|&entry| !self.is_shadowed(entry, context.scope));
            self.columns_at(context)
        } else {
            entry = self.qualifier(&qualifier, context.scope)?;
            vec![entry.ok_or_else(|| self.unknown_qualifier(&qualifier, context.scope))?]
        };
        if self.sources_of(&own, false).is_empty() && self.sources_of(&outer, false).is_empty() {
            return Err(
                Diagnostic::new("no column can stand here", wanted.span).hint("write a constant")
            );
        }
        self.column_hole(&wanted, path, context, entry, [own, outer], side)
    }

    /// Finds or makes the hole, given the entries that it may use here and further out.
    pub(super) fn column_hole(
        &mut self,
        wanted: &Wanted,
        path: &Path,
        context: &Context,
        qualifier: Option<usize>,
        [mut own, mut outer]: [Vec<usize>; 2],
        side: Side,
    ) -> Result<Term> {
        let scope = context.scope;
        let in_condition = matches!(context.clause, Clause::On | Clause::Where);
        let is_met = |entries: &[usize]| {
            self.member_among(wanted, entries).is_some()
                || self.passed_on(wanted, entries).is_some()
        };
        let looks_out = match side {
            Side::Twin => in_condition && !outer.is_empty(),
            Side::Paired => in_condition && !is_met(&own) && is_met(&outer),
            Side::Plain => false,
        };
        if looks_out || self.sources_of(&own, false).is_empty() {
            own = std::mem::take(&mut outer);
        }
        let is_second = side == Side::Twin && !looks_out;
        let member = self.member_among(wanted, &own);
        let through = if is_second {
            self.passed_on(wanted, own.get(1..).unwrap_or_default())
        } else {
            self.passed_on(wanted, &own).filter(|_| member.is_none())
        };
        if let Some((entry, known)) = through {
            return Ok(self.refer_to_known(path, scope, qualifier, entry, known));
        }
        let may_look_out = in_condition && self.scopes[scope].setting.correlated;
        let around = if may_look_out { outer.as_slice() } else { &[] };
        let hole = match member {
            _ if is_second => self.new_member(wanted, scope, &own, around)?,
            // A soft constraint says nothing of where its column is.
            Some(member) if context.clause == Clause::Hint => member,
            _ => self.member(wanted, scope, &own, around)?,
        };
        if let Some(Entry { kind: EntryKind::Table(pinned), source, .. }) =
            qualifier.map(|entry| &self.plan.entries[entry])
            && self.sources[source.0].hole.is_some()
        {
            self.holes[hole.0].pinned = Some(*pinned);
        }
        self.refer_by(path, scope, qualifier, Some(hole), Target::Hole([own, outer].concat()));
        Ok(Term::Column(Operand::Hole(hole)))
    }

    /// The hole of this name that one of the entries could fill.
    fn member_among(&self, wanted: &Wanted, entries: &[usize]) -> Option<HoleId> {
        let sources = self.sources_of(entries, false);
        let pinned = match entries {
            &[entry] => match self.plan.entries[entry].kind {
                EntryKind::Table(pinned) => Some(pinned),
                _ => None,
            },
            _ => None,
        };
        self.family(&wanted.key).into_iter().find(|hole| {
            let hole = &self.holes[hole.0];
            hole.sources[..hole.own_sources].iter().any(|source| sources.contains(source))
                && pinned.zip(hole.pinned).is_none_or(|(a, b)| a == b)
        })
    }

    /// A derived table's column that is a hole of this name.
    fn passed_on(&self, wanted: &Wanted, entries: &[usize]) -> Option<(usize, Known)> {
        let is_it = |known: &Known| {
            matches!(known.operand, Some(Operand::Hole(hole))
                if self.families[hole.0].key == wanted.key && wanted.named.is_none())
        };
        let is_derived =
            |&&entry: &&usize| matches!(self.plan.entries[entry].kind, EntryKind::Derived(_));
        let mut derived = entries.iter().filter(is_derived);
        derived.find_map(|&entry| Some((entry, self.known(entry).into_iter().find(is_it)?)))
    }

    /// The hole of this name for these entries, narrowed to what they offer.
    pub(super) fn member(
        &mut self,
        wanted: &Wanted,
        scope: usize,
        own: &[usize],
        outer: &[usize],
    ) -> Result<HoleId> {
        let Some(id) = self.member_among(wanted, own) else {
            return self.new_member(wanted, scope, own, outer);
        };
        let (own, outer) = (self.sources_of(own, false), self.sources_of(outer, false));
        let hole = &mut self.holes[id.0];
        let mut further = hole.sources.split_off(hole.own_sources);
        hole.sources.retain(|source| own.contains(source));
        further.retain(|source| outer.contains(source));
        hole.own_sources = hole.sources.len();
        hole.sources.extend(further);
        Ok(id)
    }

    fn new_member(
        &mut self,
        wanted: &Wanted,
        scope: usize,
        own: &[usize],
        outer: &[usize],
    ) -> Result<HoleId> {
        let is_named = wanted.named.is_some();
        let name = if !is_named && self.family(&wanted.key).is_empty() {
            wanted.name.clone()
        } else {
            let numbered = (2..).map(|number| format!("{}_{number}", wanted.name));
            self.unused_name(std::iter::once(wanted.name.clone()).chain(numbered))
        };
        let id = self.add_hole(wanted.key.clone(), name, HoleKind::Column, scope, &wanted.span)?;
        let own_sources = self.sources_of(own, is_named).len();
        let sources = self.sources_of(&[own, outer].concat(), is_named);
        let hole = &mut self.holes[id.0];
        (hole.sources, hole.own_sources, hole.named) = (sources, own_sources, wanted.named.clone());
        Ok(id)
    }

    /// The sources of the entries, each once; with `holes_only`, just those of table holes.
    pub(super) fn sources_of(&self, entries: &[usize], holes_only: bool) -> Vec<SourceId> {
        let mut sources = Vec::new();
        for source in entries.iter().flat_map(|&entry| self.plan.offered(entry)) {
            if !sources.contains(&source) && (!holes_only || self.sources[source.0].hole.is_some())
            {
                sources.push(source);
            }
        }
        sources
    }

    /// The entries through which a table hole can be seen.
    pub(super) fn with_holes(&self, entries: &[usize]) -> Vec<usize> {
        let has_hole = |&entry: &usize| {
            !matches!(self.plan.entries[entry].kind, EntryKind::Table(_))
                && !self.sources_of(&[entry], true).is_empty()
        };
        entries.iter().copied().filter(has_hole).collect()
    }

    /// The entries that a hole here may use. A site stands for the tables pinned to it.
    pub(super) fn columns_at(&self, context: &Context) -> Vec<usize> {
        let entries = context.only.as_ref().unwrap_or(&self.plan.scopes[context.scope].entries);
        let is_covered = |entry: &usize| {
            entries.iter().any(|&other| match self.plan.entries[other].kind {
                EntryKind::Site(site) => self.plan.sites[site].pinned.contains(entry),
                _ => false,
            })
        };
        entries.iter().copied().filter(|entry| !is_covered(entry)).collect()
    }

    pub(super) fn columns_around(&self, scope: usize) -> Vec<usize> {
        let scopes = self.plan.outwards(scope).skip(1);
        scopes.flat_map(|scope| self.columns_at(&Context::new(scope, Clause::Other))).collect()
    }

    pub(super) fn refer_by(
        &mut self,
        path: &Path,
        scope: usize,
        qualifier: Option<usize>,
        hole: Option<HoleId>,
        target: Target,
    ) {
        let (span, last) = (self.span(path), self.last(path).span.clone());
        let room = self.room(&span);
        self.refer(Reference { scope, span, last, qualifier, hole, target, room });
    }

    pub(super) fn refer(&mut self, reference: Reference) -> usize {
        if let Some(hole) = reference.hole.map(|hole| &mut self.holes[hole.0]) {
            let span = if hole.named.is_some() { &reference.span } else { &reference.last };
            hole.spans.push(span.clone());
        }
        let index = self.plan.references.len();
        self.splice(reference.span.clone(), Change::Reference(index));
        self.plan.references.push(reference);
        index
    }
}
