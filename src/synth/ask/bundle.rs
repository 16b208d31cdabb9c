//! The default strategy's choice of question: the claims that leave the least work to expect,
//! counting both the questions to come and the reading wasted on refused ones.

use std::collections::{BTreeMap, HashSet};

use super::draft::{Draft, Item};
use super::judge::Judge;
use crate::sketch::HoleId;
use crate::synth::answers::{Assertion, Ledger};
use crate::synth::model::Model;
use crate::synth::query::{Fill, Refinement};
use crate::synth::search::Posterior;
use crate::synth::terms::TermId;

/// What it takes to answer, in questions. A sketch's costs lie between those of one whose holes are
/// all named and those of one whose holes are not.
#[derive(Clone, Copy)]
struct Costs {
    /// Reading one table or column of a refused question. A line about `??c3` takes more thought.
    reading: f64,
    /// Judging a part of a query, with no result to go by.
    part: f64,
    /// Judging tables alone, which only someone who knows the schema finds easy. With no names to
    /// go by, there may be little else to ask.
    only_tables: f64,
}

const NAMED: Costs = Costs { reading: 0.22, part: 0.15, only_tables: 0.6 };
const UNNAMED: Costs = Costs { reading: 0.8, part: 0.0, only_tables: 0.15 };
/// What it costs besides to judge joins alone, or the number of tables.
const ONLY_JOINS: f64 = 0.15;
const SIZE: f64 = 0.4;
/// The same for a term that is not its hole's likeliest, to which people say yes too readily.
const RUNNER_UP: f64 = 0.15;
/// The same for each time that the user could not answer it.
const SET_ASIDE: f64 = 10.0;
/// Completions whose claims are tried singly, and drafts that are then grown into bundles.
const SINGLES_FROM: usize = 40;
const GROWN: usize = 8;
/// The most items that are added to one of them.
const GROWTH: usize = 5;
/// Drafts whose chance is worked out exactly.
const FINALISTS: usize = 6;
/// After this many refusals in a row, claims are asked singly. There are only so many single
/// claims, which bounds the number of questions whatever the weights.
pub const PATIENCE: usize = 10;

impl Costs {
    fn of(model: &Model) -> Self {
        let share = model.unnamed_share();
        let mix = |cost: fn(Self) -> f64| cost(NAMED) + share * (cost(UNNAMED) - cost(NAMED));
        Self {
            reading: mix(|it| it.reading),
            part: mix(|it| it.part),
            only_tables: mix(|it| it.only_tables),
        }
    }
}

/// One side of a split of the completions.
#[derive(Clone, Copy, Default)]
struct Side {
    mass: f64,
    /// The sum of each share times the log of the completion's own chance, which gives the entropy.
    surprise: f64,
    /// The log of its likeliest completion's chance.
    top: Option<f64>,
}

impl Side {
    /// About how much work it takes to finish from here, with `unread` tables and columns to go.
    ///
    /// It is the cheaper of two plans. *Halving* takes a question for each bit of entropy, and half
    /// a question to confirm the end; each wastes about one item of reading. *Guessing* asks the
    /// likeliest completion whole, and if that is refused, wastes all of its reading and halves the
    /// others. Their entropy follows from the whole's: `H = H(first) + (1 - first) H(others)`.
    fn work(self, unread: f64, reading: f64) -> f64 {
        let Some(top) = self.top.filter(|_| self.mass > 0.0) else { return 0.0 };
        let bits = ((self.mass.ln() - self.surprise / self.mass) / std::f64::consts::LN_2).max(0.0);
        let first = (top.exp() / self.mass).clamp(1e-9, 1.0 - 1e-9);
        let halving = |bits: f64| (bits + 0.5) * (1.0 + reading);
        let others =
            (bits + first * first.log2() + (1.0 - first) * (1.0 - first).log2()) / (1.0 - first);
        let guessing = 1.0 + (1.0 - first) * (reading * unread + halving(others).max(1.0));
        guessing.min(halving(bits.max(1.5)) + reading * unread / 2.0)
    }
}

struct Chooser<'a> {
    ledger: &'a Ledger,
    posterior: &'a Posterior,
    unread: f64,
    costs: Costs,
    /// By hole: its likeliest term, if its name says anything.
    favourites: Vec<Option<TermId>>,
}

fn favourite(model: &Model, posterior: &Posterior, hole: HoleId) -> Option<TermId> {
    let mut chances = BTreeMap::new();
    for completion in posterior.completions.iter().filter(|_| model.is_named(hole)) {
        let term = completion.fills[hole].and_then(Fill::term);
        *chances.entry(term).or_insert(0.0) += completion.share;
    }
    chances.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0
}

impl Chooser<'_> {
    /// The work to expect in all if a draft is asked, given the completions that would say yes: the
    /// question itself, then the work left after each answer by its chance. A no wastes the reading.
    fn cost(&self, draft: &Draft, agrees: &[bool], finishes: bool) -> f64 {
        let mut sides = [Side::default(); 2];
        for (completion, &agrees) in self.posterior.completions.iter().zip(agrees) {
            let (side, own) =
                (&mut sides[usize::from(agrees)], completion.score - self.posterior.total);
            side.mass += completion.share;
            side.surprise += completion.share * own;
            side.top.get_or_insert(own);
        }
        let [no, yes] = sides;
        let after_yes = if finishes {
            0.0
        } else {
            yes.work((self.unread - draft.reading as f64).max(1.0), self.costs.reading)
        };
        1.0 + self.difficulty(draft, finishes)
            + yes.mass * after_yes
            + no.mass
                * (self.costs.reading * draft.reading.max(1) as f64
                    + no.work(self.unread, self.costs.reading))
    }

    /// How much harder than usual a draft is to answer.
    fn difficulty(&self, draft: &Draft, finishes: bool) -> f64 {
        let has = |is_it: fn(&Item) -> bool| draft.items.iter().any(is_it);
        let size =
            if has(|it| matches!(it, Item::Complete(_) | Item::More(_))) { SIZE } else { 0.0 };
        let subject = match has(|it| matches!(it, Item::Edge(..))) {
            _ if draft.has_bare_table() => self.costs.only_tables,
            _ if has(|it| matches!(it, Item::Fill(_))) => 0.0,
            true => ONLY_JOINS,
            false => self.costs.only_tables,
        };
        let is_runner_up = |item: &Item| {
            let &Item::Fill(hole) = item else { return false };
            let own = draft.completion.fills[hole].and_then(Fill::term);
            self.favourites[hole].is_some_and(|best| own != Some(best))
        };
        let rank = if draft.items.iter().any(is_runner_up) { RUNNER_UP } else { 0.0 };
        // Once patience has run out, nothing rules out as much as a question about a table.
        let own = if finishes || self.ledger.streak >= PATIENCE {
            0.0
        } else {
            self.costs.part + size + subject + rank
        };
        if self.ledger.set_aside.is_empty() {
            return own;
        }
        // The rows of a whole query may settle what the user could not tell of a part of it.
        let (accepted, graph) = (draft.accepted, draft.context.graph());
        let asked = accepted.with(&draft.assertions(), draft.context);
        let repeated = self.ledger.set_aside.iter().filter(|&earlier| {
            let earlier = Refinement { details: Vec::new(), ..earlier.clone() };
            asked.implies(&earlier, graph)
                && !accepted.implies(&earlier, graph)
                && (!finishes || earlier.implies(&asked, graph))
        });
        own + SET_ASIDE * repeated.count() as f64
    }

    fn rough<'a>(&self, judge: &mut Judge, draft: Draft<'a>) -> (f64, Draft<'a>) {
        (self.cost(&draft, &judge.roughly(&draft), false), draft)
    }

    /// Adds the item that helps most, for as long as one does.
    fn grow<'a>(&self, judge: &mut Judge, mut best: (f64, Draft<'a>)) -> (f64, Draft<'a>) {
        for _ in 0..GROWTH {
            let agrees = judge.roughly(&best.1);
            let longer = best.1.open().into_iter().map(|item| {
                let draft = best.1.clone().with(item);
                let agrees = judge.narrowed(agrees.clone(), &draft.facts[best.1.facts.len()..]);
                (self.cost(&draft, &agrees, false), draft)
            });
            match longer.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(longer) if longer.0 < best.0 - 1e-3 => best = longer,
                _ => break,
            }
        }
        best
    }
}

/// Costs single claims and whole joins, grows the best of them into bundles, and compares those
/// with asking the likeliest completion whole.
pub fn choose(model: &Model, ledger: &Ledger, posterior: &Posterior) -> Vec<Assertion> {
    let judge = &mut Judge::new(model, ledger, &posterior.completions);
    let likeliest = posterior.completions.iter().take(SINGLES_FROM);
    let blanks: Vec<Draft> = likeliest.map(|completion| judge.blank(completion)).collect();
    let Some(whole) = blanks.first().map(|blank| blank.clone().whole()) else { return Vec::new() };
    let favourites = model.sketch.hole_ids().map(|it| favourite(model, posterior, it)).collect();
    let (unread, costs) = (whole.reading as f64, Costs::of(model));
    let chooser = Chooser { ledger, posterior, unread, costs, favourites };
    let mut seen = HashSet::new();
    let singles = blanks
        .iter()
        .flat_map(|blank| blank.open().into_iter().map(|item| blank.clone().with(item)));
    let mut drafts: Vec<_> = singles
        .filter(|draft| seen.insert(draft.facts.clone()))
        .map(|draft| chooser.rough(judge, draft))
        .collect();
    let cheapest_first =
        |drafts: &mut Vec<(f64, Draft)>| drafts.sort_by(|a, b| a.0.total_cmp(&b.0));
    cheapest_first(&mut drafts);
    let bundling = ledger.streak < PATIENCE;
    if bundling {
        let joins = blanks.iter().take(3).flat_map(|blank| {
            ledger.accepted.sources().map(|source| blank.clone().with_join(source))
        });
        let mut joins: Vec<_> = joins
            .filter(|draft| !draft.items.is_empty() && seen.insert(draft.facts.clone()))
            .map(|draft| chooser.rough(judge, draft))
            .collect();
        cheapest_first(&mut joins);
        let starts = drafts.iter().take(GROWN).cloned().chain(joins.into_iter().take(GROWN));
        let grown: Vec<_> = starts.map(|start| chooser.grow(judge, start)).collect();
        drafts.extend(grown);
        cheapest_first(&mut drafts);
    }
    let finalists =
        drafts.into_iter().map(|(_, draft)| draft).take(FINALISTS).chain(bundling.then_some(whole));
    let costed = finalists.map(|draft| {
        let finishes = draft.open().is_empty()
            && !draft.items.iter().any(|item| matches!(item, Item::More(_)));
        (chooser.cost(&draft, &judge.exactly(&draft), finishes), draft)
    });
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Vec::new, |(_, draft)| draft.assertions())
}
