//! Keeps apart the things that one hole can see. Claims speak of them by name, so two with one
//! name could never be told apart by any answer.

use super::*;

/// `name_2`, `name_3` or the first such that is not taken, which it then is.
fn numbered(name: &str, taken: &mut HashSet<String>) -> String {
    let mut names = (2..).map(|number| format!("{name}_{number}"));
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

impl Resolver<'_> {
    /// Whether a table nearer to `scope` has the name of this outer entry, or of a table pinned
    /// to it. SQL then has no way to name the outer one.
    pub(super) fn is_shadowed(&self, entry: usize, scope: usize) -> bool {
        let Plan { entries, scopes, sites, .. } = &self.plan;
        let pinned = match entries[entry].kind {
            EntryKind::Site(site) => sites[site].pinned.as_slice(),
            _ => &[],
        };
        let names = pinned.iter().chain([&entry]).map(|&entry| &entries[entry].name);
        let nearer = self.plan.outwards(scope).map(|scope| &scopes[scope].entries);
        let mut nearer = nearer.take_while(|nearer| !nearer.contains(&entry)).flatten();
        nearer.any(|&near| {
            names.clone().any(|name| !name.is_empty() && self.same(name, &entries[near].name))
        })
    }

    /// Renames sources and outputs for the engine alone: rendering takes its names from the plan.
    pub(super) fn tell_apart(&mut self) -> Result<()> {
        let seen: HashSet<_> = self.holes.iter().flat_map(|hole| hole.sources.clone()).collect();
        for entry in self.plan.entries.iter().filter(|entry| seen.contains(&entry.source)) {
            self.check_fixed_names(entry)?;
        }
        self.sources.iter_mut().for_each(|source| number_outputs(&mut source.outputs));
        let mut taken: HashSet<_> = self.reserved.iter().cloned().collect();
        for hole in &self.holes {
            let (open, written): (Vec<&SourceId>, Vec<_>) =
                hole.sources.iter().partition(|source| self.sources[source.0].hole.is_some());
            let pinned = open.iter().flat_map(|source| &self.sources[source.0].pinned);
            let mut met: HashSet<_> = pinned.map(|pinned| pinned.alias.to_lowercase()).collect();
            for source in written {
                let Relation { pinned, label, .. } = &mut self.sources[source.0];
                let name = pinned.first_mut().map_or(label, |pinned| &mut pinned.alias);
                if !met.insert(name.to_lowercase()) {
                    *name = numbered(name, &mut taken);
                }
            }
        }
        Ok(())
    }

    /// Refuses two columns of one name where rendering could rename neither.
    fn check_fixed_names(&self, entry: &Entry) -> Result<()> {
        let EntryKind::Derived(derived) = entry.kind else { return Ok(()) };
        let Derived { slots, outputs, .. } = &self.plan.derived[derived];
        let fixed = slots.iter().flat_map(|slot| match slot {
            Slot::Named => vec![true],
            Slot::Computed(_) => vec![false],
            Slot::Column(at) => {
                vec![matches!(self.plan.references[*at].target, Target::Unlisted(_))]
            }
            Slot::Star(_) => Vec::new(),
            Slot::TableStar(at) => {
                let hole = self.plan.references[*at].hole;
                vec![
                    true;
                    hole.and_then(|hole| self.holes[hole.0].named.as_ref()).map_or(0, Vec::len)
                ]
            }
        });
        let mut met = HashSet::new();
        let mut names = outputs.iter().zip(fixed).filter(|it| it.1).map(|it| &it.0.name);
        let Some(name) = names.find(|name| !met.insert(name.to_lowercase())) else { return Ok(()) };
        Err(Diagnostic::new(format!("this has two columns called `{name}`"), entry.span.clone())
            .hint("a hole could not tell them apart: list each with an alias of its own"))
    }
}

fn number_outputs(outputs: &mut [Output]) {
    let mut taken = outputs.iter().map(|output| output.name.to_lowercase()).collect();
    let mut met = HashSet::new();
    for output in outputs {
        if !met.insert(output.name.to_lowercase()) {
            output.name = numbered(&output.name, &mut taken);
        }
    }
}
