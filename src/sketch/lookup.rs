//! Finds a sketch's holes and sources.

use super::{HoleId, HoleKind, Operand, Sketch, SourceId};

impl Sketch {
    pub fn hole_ids(&self) -> impl Iterator<Item = HoleId> + Clone + use<> {
        (0..self.holes.len()).map(HoleId)
    }

    pub fn source_ids(&self) -> impl Iterator<Item = SourceId> + Clone + use<> {
        (0..self.sources.len()).map(SourceId)
    }

    pub fn holes_of(&self, kind: HoleKind) -> impl Iterator<Item = HoleId> + Clone {
        self.hole_ids().filter(move |hole| self.holes[hole.0].kind == kind)
    }

    pub fn hole_named(&self, name: &str, kind: HoleKind) -> Option<HoleId> {
        self.holes_of(kind).find(|hole| self.holes[hole.0].name == name)
    }

    /// The source that a table hole stands for.
    pub fn source_of(&self, hole: HoleId) -> Option<SourceId> {
        self.source_ids().find(|source| self.sources[source.0].hole == Some(hole))
    }

    pub fn source_named(&self, name: &str) -> Option<SourceId> {
        self.source_of(self.hole_named(name, HoleKind::Table)?)
    }

    /// The name of a source's table hole, if it has one.
    pub fn source_name(&self, source: SourceId) -> Option<&str> {
        self.sources[source.0].hole.map(|hole| self.holes[hole.0].name.as_str())
    }
}

impl Operand {
    pub fn hole(self) -> Option<HoleId> {
        if let Self::Hole(hole) = self { Some(hole) } else { None }
    }
}
