//! Respells calls of other engines' date functions, such as `YEAR(x)`, for this one.

use super::{Catalog, Diagnostic, Sketch};
use crate::dialect::{DatePart, Operation};

impl Sketch {
    /// The first such call that the database's complaint may be about, with its right spelling.
    pub fn foreign_call(&self, complaint: &str, catalog: &Catalog) -> Option<Diagnostic> {
        // A function's name may stand in backticks, or after its database's.
        let complaint = complaint.to_lowercase().replace(['`', '.'], " ");
        self.plan.calls.iter().find_map(|call| {
            let arguments: Vec<&str> =
                call.arguments.iter().map(|it| &self.text[it.clone()]).collect();
            // An engine that has no EXTRACT stumbles over its FROM.
            let is_blamed = complaint.contains(&format!(" {}", call.name))
                || call.name == "extract" && complaint.contains("\"from\"");
            let sql = respelled(&call.name, &arguments, catalog).filter(|_| is_blamed)?;
            let written = &self.text[call.span.clone()];
            let sql = if sql.ends_with(')') && !sql.contains(") - ")
                || sql.ends_with("int")
                || !sql.contains(' ')
            {
                sql
            } else {
                format!("({sql})")
            };
            let (engine, name) = (catalog.rules().name, call.name.to_uppercase());
            let mistake =
                Diagnostic::new(format!("{engine} has no {name} of this kind"), call.span.clone());
            let mistake = mistake.hint(format!("write {sql}"));
            (sql != written).then_some(Diagnostic { fix: Some(sql), ..mistake })
        })
    }
}

fn respelled(name: &str, arguments: &[&str], catalog: &Catalog) -> Option<String> {
    let word = |text: &str| text.trim_matches(['\'', '"']).to_lowercase();
    let formatted = |format: &str| match format.trim_matches('\'') {
        "%Y" | "YYYY" => Some(DatePart::Year),
        "%m" | "MM" => Some(DatePart::Month),
        "%Y-%m" | "YYYY-MM" => Some(DatePart::YearMonth),
        "%Y-%m-%d" | "YYYY-MM-DD" => Some(DatePart::Day),
        _ => None,
    };
    let operation = match (name, arguments) {
        ("curdate", []) => Operation::Today,
        ("now" | "getdate", []) => return Some("CURRENT_TIMESTAMP".to_owned()),
        ("datediff", &[to, from]) => {
            let [from, to] =
                [from, to].map(|it| catalog.dialect.compute(Operation::Part(DatePart::Day, it)));
            return Some(catalog.dialect.compute(Operation::Elapsed {
                from: &from,
                to: &to,
                unit: 86_400.0,
            }));
        }
        ("extract" | "date_part" | "datepart", &[part, moment]) => {
            Operation::Part(DatePart::named(&word(part))?, moment)
        }
        ("date_trunc", &[part, moment]) => match word(part).as_str() {
            "year" => Operation::Part(DatePart::Year, moment),
            "month" => Operation::Part(DatePart::YearMonth, moment),
            "day" => Operation::Part(DatePart::Day, moment),
            _ => return None,
        },
        ("strftime", &[format, moment]) | ("date_format" | "to_char", &[moment, format]) => {
            Operation::Part(formatted(format)?, moment)
        }
        (_, &[moment]) => Operation::Part(DatePart::named(name)?, moment),
        _ => return None,
    };
    Some(catalog.dialect.compute(operation))
}
