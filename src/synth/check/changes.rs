//! Warns of the likely changes that a finished query lacks, and offers the unlikely ones.

use super::report::Warning;
use super::reviewer::Reviewer;
use crate::db;
use crate::synth::answers::Assertion;
use crate::synth::details::{ASKED, Proposer, THOROUGH};
use crate::synth::query::Detail;
use crate::text::sentence;

impl Reviewer<'_> {
    pub fn changes(&mut self, proposer: &Proposer) -> db::Result<()> {
        let model = self.model;
        for change in self.accepted.details.iter().filter_map(Detail::change) {
            if !model.allows(change, self.accepted) {
                let claim = model.claim(&Assertion::Detail(Detail::Change(change.clone())));
                self.warn(format!("You accepted that the query {claim}, but the sketch as it now stands does not allow that."));
            }
        }
        for proposal in proposer.changes(self.accepted, 0.0, THOROUGH, false)? {
            let cure = Some(proposal.alternative(model)).filter(|_| proposal.is_possible);
            if proposal.chance >= ASKED || proposal.warns {
                self.review.warnings.push(Warning {
                    message: sentence(&proposal.reason),
                    fix: None,
                    cure,
                });
            } else {
                self.review.offers.extend(cure);
            }
        }
        Ok(())
    }
}
