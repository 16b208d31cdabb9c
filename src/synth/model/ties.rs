//! Evidence that ties holes together across sources: join conditions, the two sides of `IN` and of
//! set operations, and columns passed on by derived tables.

use super::Model;
use super::signal::{Group, Signal, Tally, signals};
use crate::profile::Kind;
use crate::sketch::{Branches, HoleId, HoleKind, LinkKind, Operand, Sketch, SourceId};
use crate::synth::query::{Fill, Tree};
use crate::synth::terms::TermId;

signals! { Ties:
    /// A join condition connects sources that no other has connected.
    JOIN_CONNECTS = 8.0;
    /// A condition between two holes that nothing tells apart is written right to left.
    JOIN_MIRRORED = -20.0;
    /// The two sides of a join condition are a key and what it refers to, by its confidence.
    JOIN_ON_KEY = 7.0;
    /// They refer to the same column, or are the same column.
    JOIN_ON_SIBLINGS = 4.0;
    /// They come from one source.
    JOIN_WITHIN = -12.0;
    /// A table that stands on both sides of a join that the user wrote.
    COPIED = -3.0;
    /// Two columns that should be alike are the same column.
    ALIKE_SAME = 3.5;
    /// One refers to the other, or both to a third.
    ALIKE_KEYS = 4.3;
    /// They have the same name.
    ALIKE_NAMES = 3.1;
    /// One holds text and the other numbers.
    ALIKE_WRONG_TYPE = -3.0;
    /// The two sides of `IN` are a key and what it refers to.
    IN_ON_KEY = 1.9;
    /// Holes in like positions on the two sides of a set operation are the same column.
    PARALLEL = 2.0;
    /// The two sides of a set operation have the same join.
    SAME_JOIN = 1.3;
    /// The two sides come out as the same query, or `IN` asks for a column among its own values.
    POINTLESS = -8.0;
    /// A hole takes its column from a query around its own.
    CORRELATED = -0.5;
    /// It does so although it is compared with no column that it could be correlated with.
    STRAY = -5.0;
}

/// Two columns that should go together. With no kind, they only stand in like positions.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub kind: Option<LinkKind>,
    pub sides: [Operand; 2],
}

fn holes_of(sketch: &Sketch, source: SourceId) -> Vec<HoleId> {
    let is_own = |&hole: &HoleId| sketch.holes[hole].sources.first() == Some(&source);
    sketch.holes_of(HoleKind::Column).filter(is_own).collect()
}

impl Tie {
    /// The side that a hole is tied to, if it is on the other.
    pub fn opposite(&self, hole: HoleId) -> Option<Operand> {
        Some(self.sides[1 - self.sides.iter().position(|side| side.hole() == Some(hole))?])
    }
}

/// The holes of two branches, paired by position, if they have equally many.
fn counterparts(sketch: &Sketch, sources: [SourceId; 2]) -> Vec<[Operand; 2]> {
    let [left, right] = sources.map(|source| holes_of(sketch, source));
    let pairs =
        left.iter().zip(&right).filter(|_| left.len() == right.len() && sources[0] != sources[1]);
    pairs.map(|(&left, &right)| [Operand::Hole(left), Operand::Hole(right)]).collect()
}

pub fn ties(sketch: &Sketch) -> Vec<Tie> {
    let mut ties: Vec<Tie> =
        sketch.links.iter().map(|link| Tie { kind: Some(link.kind), sides: link.sides }).collect();
    for sides in sketch.branches.iter().flat_map(|branches| counterparts(sketch, branches.sources))
    {
        if !ties.iter().any(|tie| tie.sides == sides) {
            ties.push(Tie { kind: None, sides });
        }
    }
    ties
}

/// The pairs of sources that stand in one `FROM`, as far as the holes show it.
pub fn neighbours(sketch: &Sketch) -> Vec<[SourceId; 2]> {
    let own = |operand: Operand| match operand {
        Operand::Hole(hole) => Some(&sketch.holes[hole])
            .filter(|hole| hole.own_sources == hole.sources.len())
            .map(|hole| hole.sources.clone()),
        Operand::Column { source, .. } => Some(vec![source]),
    };
    let joins = sketch.links.iter().filter(|link| link.kind == LinkKind::Join);
    let joined = joins.filter_map(|link| Some([own(link.sides[0])?, own(link.sides[1])?].concat()));
    let seen_together = sketch.holes.iter().map(|hole| hole.sources[..hole.own_sources].to_vec());
    let mut pairs: Vec<[SourceId; 2]> = Vec::new();
    for group in seen_together.chain(joined) {
        let all = group.iter().flat_map(|&left| group.iter().map(move |&right| [left, right]));
        pairs.extend(all.filter(|[left, right]| left < right));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl Model {
    /// Whether nothing but its place in a join condition says what a hole is.
    fn is_anonymous(&self, side: Operand) -> bool {
        let Operand::Hole(hole) = side else { return false };
        let about = &self.sketch.holes[hole];
        about.named.is_none()
            && about.spans.len() == 1
            && about.sources.len() > 1
            && self.names[hole].is_blank()
    }

    /// What the join conditions say of the sources that they connect.
    fn connection_signals(&self, fill_of: impl Fn(HoleId) -> Option<Fill>, tally: &mut Tally) {
        let source_of = |side| match side {
            Operand::Hole(hole) => fill_of(hole).map(Fill::source),
            Operand::Column { source, .. } => Some(source),
        };
        let mut groups: Vec<usize> = Vec::new();
        for tie in self.ties.iter().filter(|tie| tie.kind == Some(LinkKind::Join)) {
            let [Some(left), Some(right)] = tie.sides.map(source_of) else { continue };
            tally.flag(
                JOIN_MIRRORED,
                left > right && tie.sides.iter().all(|&side| self.is_anonymous(side)),
            );
            groups.extend(groups.len()..self.sketch.sources.len());
            let (kept, merged) = (groups[left.0], groups[right.0]);
            tally.flag(JOIN_CONNECTS, kept != merged);
            groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
        }
    }

    /// What it says that a hole takes its column from this source.
    pub fn reach_signals(&self, hole: HoleId, source: SourceId, tally: &mut Tally) {
        let about = &self.sketch.holes[hole];
        if about.sources[about.own_sources..].contains(&source) {
            let mut own = self.ties.iter().filter(|tie| tie.opposite(hole).is_some());
            let compares =
                |tie: &Tie| matches!(tie.kind, Some(LinkKind::Join | LinkKind::Compared));
            tally.add(CORRELATED, 1.0);
            tally.flag(STRAY, !own.any(compares));
        }
    }

    /// How well a hole's term goes with the `other` that it is tied to.
    pub fn tie_signals(
        &self,
        kind: Option<LinkKind>,
        [own, other]: [TermId; 2],
        tally: &mut Tally,
    ) {
        let terms = &self.terms;
        let columns = terms.plain(own).zip(terms.plain(other));
        let linked = || columns.map_or((0.0, 0.0), |(own, other)| self.graph().linked(own, other));
        tally.say(|| match linked() {
            _ if own == other => Some("the same column as on the other side".to_owned()),
            (0.0, 0.0) => None,
            _ => Some(format!("a key links it to {}", terms.label(other))),
        });
        let Some(kind) = kind else { return tally.flag(PARALLEL, own == other) };
        let (direct, siblings) = linked();
        let [left, right] = [own, other].map(|term| terms.summary(term).kind);
        let known = left != Kind::Unknown && right != Kind::Unknown;
        let alike = left == right || left.is_number() && right.is_number();
        tally.flag(ALIKE_WRONG_TYPE, known && !alike);
        if kind == LinkKind::Join {
            tally.add(JOIN_ON_KEY, direct);
            tally.add(JOIN_ON_SIBLINGS, siblings.max(f64::from(own == other)) * (1.0 - direct));
        } else if own == other {
            tally.add(ALIKE_SAME, 1.0);
        } else {
            tally.add(ALIKE_KEYS, direct.max(siblings));
            tally.add(IN_ON_KEY, if kind == LinkKind::In { direct } else { 0.0 });
        }
        let namesakes = own != other
            && columns.is_some()
            && terms.traits(own).words == terms.traits(other).words;
        tally.add(ALIKE_NAMES, f64::from(namesakes) * (1.0 - direct.max(siblings)));
    }

    /// What the first of a hole's ties that has anything to say for this term says.
    pub(super) fn tie_reason(
        &self,
        hole: HoleId,
        term: TermId,
        fills: &[Option<Fill>],
    ) -> Vec<String> {
        let reason = |tie: &Tie| {
            let other = self.term_of(tie.opposite(hole)?, fills)?;
            self.weights
                .notes(|tally| self.tie_signals(tie.kind, [term, other], tally))
                .reasons
                .pop()
        };
        self.ties.iter().filter_map(reason).take(1).collect()
    }

    /// The signals that no single source shows. Holes that are still open count for nothing.
    pub fn cross_signals<'a>(
        &self,
        tree_of: impl Fn(SourceId) -> Option<&'a Tree>,
        fill_of: impl Fn(HoleId) -> Option<Fill> + Copy,
        tally: &mut Tally,
    ) {
        let term_of = |operand| self.resolve(operand, fill_of)?.term();
        for tie in &self.ties {
            if let Some(term) = term_of(tie.sides[0])
                && let Some(Fill::Term { source, term: other, .. }) =
                    self.resolve(tie.sides[1], fill_of)
            {
                self.tie_signals(tie.kind, [term, other], tally);
                let is_whole = !self.sketch.sources[source].filtered
                    && tree_of(source).is_some_and(|tree| tree.len() == 1);
                tally.flag(POINTLESS, tie.kind == Some(LinkKind::In) && term == other && is_whole);
            }
        }
        self.connection_signals(fill_of, tally);
        for pair in &self.neighbours {
            if let [Some(left), Some(right)] = pair.map(&tree_of) {
                let copies = left.tables.iter().filter(|table| right.tables.contains(table));
                tally.add(COPIED, copies.count() as f64);
            }
        }
        for &Branches { sources, same_text } in &self.sketch.branches {
            let [Some(left), Some(right)] = sources.map(&tree_of) else { continue };
            if sources[0] != sources[1]
                && left.len() == right.len()
                && left.tables.iter().all(|table| right.tables.contains(table))
                && left.fingerprint(0, &[]) == right.fingerprint(0, &[])
            {
                let alike = |sides: &[Operand; 2]| term_of(sides[0]) == term_of(sides[1]);
                let pointless = same_text && counterparts(&self.sketch, sources).iter().all(alike);
                tally.add(if pointless { POINTLESS } else { SAME_JOIN }, 1.0);
            }
        }
        if self.sketch.sources.iter().any(|source| !source.outputs.is_empty()) {
            for hole in self.sketch.hole_ids() {
                if let Some(Fill::Output { .. }) = fill_of(hole)
                    && let Some(term) = term_of(Operand::Hole(hole))
                {
                    self.evidence.signals(self, hole, term, tally);
                }
            }
        }
    }
}
