//! Proposes the details of a query whose tables and terms are known: other spellings of its
//! constants, and changes. Each kind of change is one file, which says when the data calls for it.

mod cleaning;
mod conditions;
mod effect;
mod grouping;
mod outer;
mod query;
mod repeats;
mod spellings;
mod symmetry;
mod usual;

use std::collections::HashMap;
use std::slice;
use std::sync::{Arc, Mutex};

pub use effect::Outcome;
pub use query::Proposal;
pub use spellings::{Constant, constants, respellings};

use super::answers::Ledger;
use super::ask::PATIENCE;
use super::model::{Model, quoted};
use super::query::{Detail, Refinement};
use crate::db::{self, Cancel};
use effect::Effect;
use query::Query;

/// The least chance of a respelling, and of a change, that is folded into another question.
const FOLDED_SPELLING: f64 = 0.7;
const FOLDED_CHANGE: f64 = 0.5;
/// The least chance of a change that is asked about by itself. The rest stand beside the result.
pub const ASKED: f64 = 0.3;
/// The rows that a check may visit before a question, and once the query is finished.
const QUICK: u64 = 250_000;
pub const THOROUGH: u64 = 3_000_000;

/// What the queries run so far have given, by their SQL and budget.
#[derive(Default)]
pub struct Memory(Mutex<HashMap<(String, u64), Arc<Outcome>>>);

pub struct Proposer<'a> {
    pub model: &'a Model,
    pub ledger: &'a Ledger,
    pub memory: &'a Memory,
    pub cancel: &'a Cancel,
}

fn with(query: &Refinement, proposals: &[Proposal]) -> Refinement {
    let mut query = query.clone();
    query.details.extend(proposals.iter().map(|proposal| proposal.detail.clone()));
    query
}

impl Proposer<'_> {
    pub fn is_refused(&self, query: &Refinement, proposals: &[Proposal]) -> bool {
        let query = with(query, proposals);
        self.ledger.refused.iter().any(|refusal| query.implies(refusal, self.model.graph()))
    }

    /// Whether the user could not answer for a detail once all else had been accepted.
    pub fn is_set_aside(&self, proposal: &Proposal) -> bool {
        self.ledger.unsure_details.contains(&proposal.detail)
    }

    /// For each constant that is not in its column, the likeliest spelling not yet refused.
    fn spellings(&self, query: &Refinement) -> db::Result<Vec<Proposal>> {
        let mut found = Vec::new();
        for constant in constants(self.model, query) {
            let options = respellings(self.model, &constant, false, self.cancel)?;
            let open = options.into_iter().find(|it| !self.is_refused(query, slice::from_ref(it)));
            if open.is_some() && !self.is_held(&constant)? {
                found.extend(open);
            }
        }
        Ok(found)
    }

    /// The database has the last word on whether a constant is there: it may ignore case or padding.
    fn is_held(&self, constant: &Constant) -> db::Result<bool> {
        let Some(sql) = self.model.terms.holding(constant.term, constant.literal) else {
            return Ok(false);
        };
        Ok(matches!(*self.run(sql, QUICK)?, Outcome::Rows(_, Some(_))))
    }

    /// What a finished query gives, if that can be found out quickly.
    pub fn outcome(&self, query: &Refinement) -> db::Result<Arc<Outcome>> {
        self.run(self.model.sql(query).text, QUICK)
    }

    /// The changes that the data suggests for a finished query, unchecked, in the order to apply them.
    pub fn suggested(&self, query: &Refinement) -> Vec<Proposal> {
        let about = Query::new(self.model, query);
        let kinds = [
            conditions::propose,
            usual::propose,
            symmetry::propose,
            cleaning::propose,
            repeats::propose,
            grouping::propose,
            outer::propose,
        ];
        kinds.into_iter().flat_map(|propose| propose(&about)).collect()
    }

    /// The changes with at least this chance that alter the rows, or might. Each is judged with the
    /// likely ones before it, if they are to be taken `together`.
    pub fn changes(
        &self,
        query: &Refinement,
        least: f64,
        budget: u64,
        together: bool,
    ) -> db::Result<Vec<Proposal>> {
        let (mut found, mut base) = (Vec::new(), query.clone());
        for mut proposal in self.suggested(query) {
            let alone = slice::from_ref(&proposal);
            let is_open =
                !query.details.contains(&proposal.detail) && !self.is_refused(query, alone);
            if !is_open || proposal.most_chance() < least {
                continue;
            }
            let changed = with(&base, alone);
            match proposal.example.take().map(|sql| self.run(sql, budget)).transpose()?.as_deref() {
                Some(Outcome::Rows(_, None)) => continue,
                Some(Outcome::Rows(_, Some(it))) => {
                    proposal.reason += &format!(", such as {}", quoted(it))
                }
                _ => {}
            }
            let allowed =
                proposal.detail.change().is_some_and(|it| self.model.allows(it, &changed));
            let effect =
                if allowed { self.effect(&base, &changed, budget)? } else { Effect::Unknown };
            proposal.is_possible = allowed;
            if self.weigh(&mut proposal, effect, [&base, &changed], budget)?
                && proposal.chance >= least
            {
                base = if together && allowed && proposal.chance >= FOLDED_CHANGE {
                    changed
                } else {
                    base
                };
                found.push(proposal);
            }
        }
        Ok(found)
    }

    /// All that is still to be asked about a query. Changes wait for the doubtful spellings.
    fn pending(&self, query: &Refinement) -> db::Result<Vec<Proposal>> {
        if !self.model.world.settings.goes_beyond_columns() {
            return Ok(Vec::new());
        }
        let mut pending = self.spellings(query)?;
        if self.model.is_finished(query) && pending.iter().all(is_likely) {
            let changes = self.changes(&with(query, &pending), ASKED, QUICK, true)?;
            pending.extend(changes.into_iter().filter(|it| it.is_possible));
        }
        // What the user could not answer is left to the review, which warns of it or offers it.
        pending.retain(|it| !self.is_set_aside(it));
        Ok(pending)
    }

    /// The likely details of a query, unless they have been refused together.
    pub fn likely(&self, query: &Refinement) -> db::Result<Vec<Proposal>> {
        let likely: Vec<_> = self.pending(query)?.into_iter().filter(is_likely).collect();
        Ok(if self.is_refused(query, &likely) { Vec::new() } else { likely })
    }

    /// The details to put in a question that leads to `next`. If it `has_more` than them, only the
    /// likely ones go in. Otherwise there is one at least, until none is left.
    pub fn to_ask(&self, next: &Refinement, has_more: bool) -> db::Result<Vec<Proposal>> {
        let likely = if self.ledger.streak < PATIENCE { self.likely(next)? } else { Vec::new() };
        if has_more || !likely.is_empty() {
            return Ok(likely);
        }
        Ok(self.pending(next)?.into_iter().take(1).collect())
    }

    /// Whether nothing is left to ask about a query.
    pub fn is_settled(&self, query: &Refinement) -> db::Result<bool> {
        Ok(self.model.is_finished(query) && self.pending(query)?.is_empty())
    }
}

fn is_likely(proposal: &Proposal) -> bool {
    proposal.chance
        >= if let Detail::Change(_) = proposal.detail { FOLDED_CHANGE } else { FOLDED_SPELLING }
}
