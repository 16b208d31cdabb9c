//! Names for the queries of a sketch that have no `FROM`. Answers and the JSON protocol call their
//! table holes `from`, `from2` and so on, which the user never wrote.

use super::Sketch;
use super::lexer::is_name_part;

/// For each implied table hole, its name and what to call its query.
#[derive(Clone, Debug, Default)]
pub struct QueryNames(Vec<(String, String)>);

impl QueryNames {
    /// Queries are numbered in the order of the text, those in brackets apart from the rest.
    pub fn of(sketch: &Sketch) -> Self {
        let plan = &sketch.plan;
        let is_nested = |start: usize| sketch.text[..start].trim_end().ends_with('(');
        let mut starts: Vec<usize> = plan.scopes.iter().map(|scope| scope.span.start).collect();
        starts.sort_unstable();
        starts.dedup();
        let name = |start: usize| {
            let alike = || starts.iter().filter(|&&other| is_nested(other) == is_nested(start));
            let number = alike().filter(|&&other| other <= start).count();
            match (is_nested(start), alike().count()) {
                (false, 1) => "main query".to_owned(),
                (true, 1) => "subquery".to_owned(),
                (false, _) => format!("SELECT {number}"),
                (true, _) => format!("subquery {number}"),
            }
        };
        let implied = plan.scopes.iter().filter_map(|scope| {
            let hole = &sketch.holes[plan.sites[scope.implied?].hole];
            Some((hole.name.clone(), name(scope.span.start)))
        });
        Self(implied.collect())
    }

    /// What to list an implied hole as.
    pub fn label(&self, hole: &str) -> Option<&str> {
        let (_, query) = self.0.iter().find(|(name, _)| name == hole)?;
        Some(if self.0.len() == 1 { "tables" } else { query })
    }

    /// A sentence with the name of its query in place of each implied `??hole`.
    pub fn reword(&self, sentence: &str) -> String {
        let mut pieces = sentence.split("??");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(is_name_part);
            let hole = &piece[..piece.len() - rest.len()];
            match self.0.iter().find(|(name, _)| name == hole) {
                Some((_, query)) => text.extend([query, rest]),
                None => text.extend(["??", piece]),
            }
        }
        text
    }
}
