//! Writes what a sketch does with one hole, apart from the rest of the query.

use super::*;

impl Writer<'_> {
    /// The operations whose only column is the hole, each with `column` in its place.
    pub fn operations(mut self, hole: HoleId, column: &str) -> Vec<String> {
        let mut written = Vec::new();
        for Operation { span, is_condition } in &self.plan.operations {
            let mut inside: Vec<_> =
                self.plan.references.iter().filter(|it| holds(span, &it.span)).collect();
            inside.sort_by_key(|it| it.span.start);
            let is_it =
                |it: &&Reference| it.hole == Some(hole) && matches!(it.target, Target::Hole(_));
            let is_alone = inside.iter().all(|it| is_it(it) || matches!(it.target, Target::Value));
            let is_bare = !is_condition && inside.iter().any(|it| it.span == *span);
            if !is_alone || is_bare || !inside.iter().any(is_it) {
                continue;
            }
            self.write(if *is_condition { "NOT (" } else { "(" });
            let mut at = span.start;
            for reference in inside {
                self.range(&(at..reference.span.start));
                self.write(if is_it(&reference) { column } else { "NULL" });
                at = reference.span.end;
            }
            self.range(&(at..span.end));
            self.write(")");
            written.push(std::mem::take(&mut self.out.text));
        }
        written
    }
}
