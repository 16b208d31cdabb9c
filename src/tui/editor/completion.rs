//! What could come next at the cursor: keywords, holes, soft constraints, tables and columns.

use std::collections::HashSet;

use super::hole_names;
use crate::sketch::{Catalog, CatalogTable, Highlight, Span};

const KEYWORDS: &str = "SELECT,FROM,WHERE,AND,OR,NOT,GROUP BY,ORDER BY,HAVING,LIMIT,OFFSET,DISTINCT,\
    JOIN,LEFT JOIN,INNER JOIN,ON,AS,IN,IS,NULL,LIKE,BETWEEN,EXISTS,DESC,ASC,COUNT,SUM,AVG,MIN,MAX,\
    CASE,WHEN,THEN,ELSE,END,CAST,COALESCE,ROUND,WITH,UNION,INTERSECT,EXCEPT,ALL,OVER,PARTITION BY";

/// Each with `@` for the hole, the part to type over, and what it says.
const CONSTRAINTS: [(&str, &str, &str); 7] = [
    ("'value' IN @", "value", "holds this value"),
    ("(contains @ \".*text.*\")", "text", "some value matches"),
    ("@ ~ \".*text.*\"", "text", "most values match"),
    ("@ >= 0", "0", "mostly at least"),
    ("@ <= 0", "0", "mostly at most"),
    ("@ ~= 0", "0", "mostly equal to"),
    ("0 <= @ <= 100", "0", "mostly in a range"),
];

const MOST: usize = 50;

pub struct Item {
    pub text: String,
    pub detail: String,
    /// The part of `text` to leave selected, for typing over.
    pub blank: Option<Span>,
}

pub struct Completion {
    /// What an item replaces.
    pub span: Span,
    pub items: Vec<Item>,
    pub at: usize,
    /// The user asked for the list or moved in it, so Enter picks rather than breaks the line.
    pub engaged: bool,
}

impl Completion {
    pub fn at(
        text: &str,
        cursor: usize,
        stretches: &[(Span, Highlight)],
        catalog: &Catalog,
        asked: bool,
    ) -> Option<Self> {
        let (before, after) = text.split_at_checked(cursor)?;
        let earlier = &stretches[..stretches.partition_point(|(span, _)| span.start < cursor)];
        let in_prose = earlier.last().is_some_and(|(span, kind)| {
            span.end >= cursor
                && matches!(kind, Highlight::Text | Highlight::Comment | Highlight::Number)
        });
        if in_prose || !asked && after.starts_with(in_word) {
            return None;
        }
        let lead = before.trim_end_matches(in_word);
        let word = &before[lead.len()..];
        let previous = lead.split_whitespace().next_back().unwrap_or_default();
        let opens_constraint = previous.ends_with('{')
            || lead.rfind('{') > lead.rfind('}') && previous.eq_ignore_ascii_case("and");
        let items = if lead.ends_with("??") {
            let names =
                hole_names(stretches).filter(|name| !name.starts_with('_') && *name != word);
            names.map(|name| item(name, "hole")).collect()
        } else if lead
            .strip_suffix(':')
            .is_some_and(|hole| hole.trim_end_matches(in_word).ends_with("??"))
        {
            ["column", "table", "value"].map(|kind| item(kind, "kind of hole")).into()
        } else if let Some(qualifier) = lead.strip_suffix('.') {
            let qualifier = &qualifier[qualifier.trim_end_matches(in_word).len()..];
            let table = table_called(qualifier, text, stretches, catalog)?;
            columns(table, catalog, word).collect()
        } else if opens_constraint && word.is_empty() {
            constraints(hole_names(earlier).next_back().unwrap_or("name"))
        } else if ["from", "join"].contains(&previous.to_lowercase().as_str())
            && (asked || !word.is_empty())
        {
            tables(catalog).collect()
        } else if asked || word.chars().count() >= 2 {
            words(catalog, word)
        } else {
            return None;
        };
        let items = narrow(items, word);
        // A word that is already whole leaves Tab free to change panes.
        let whole = !asked && items.iter().any(|item| item.text.eq_ignore_ascii_case(word));
        let span = lead.len()..cursor;
        (!items.is_empty() && !whole).then_some(Self { span, items, at: 0, engaged: asked })
    }

    pub fn step(&mut self, by: isize) {
        self.at = (self.at as isize + by).rem_euclid(self.items.len() as isize) as usize;
        self.engaged = true;
    }
}

fn in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn item(text: impl Into<String>, detail: &str) -> Item {
    Item { text: text.into(), detail: detail.into(), blank: None }
}

fn begins(name: &str, word: &str) -> bool {
    let mut letters = name.trim_start_matches('"').chars().flat_map(char::to_lowercase);
    word.chars().flat_map(char::to_lowercase).all(|letter| letters.next() == Some(letter))
}

fn narrow(items: Vec<Item>, word: &str) -> Vec<Item> {
    let mut seen = HashSet::new();
    let fitting = items.into_iter().filter(|item| begins(&item.text, word));
    fitting.filter(|item| seen.insert(item.text.clone())).take(MOST).collect()
}

fn constraints(hole: &str) -> Vec<Item> {
    let form = |&(form, blank, detail): &(&str, &str, &str)| {
        let text = form.replace('@', &format!("??{hole}"));
        // The hole's own name may contain the blank's text, so look on the side away from it.
        let start =
            if form.find(blank) < form.find('@') { text.find(blank) } else { text.rfind(blank) };
        Item { blank: start.map(|start| start..start + blank.len()), ..item(text, detail) }
    };
    CONSTRAINTS.iter().map(form).collect()
}

fn words(catalog: &Catalog, word: &str) -> Vec<Item> {
    let lower = word.starts_with(char::is_lowercase);
    let keywords = KEYWORDS.split(',').map(|keyword| match lower {
        true => item(keyword.to_lowercase(), "keyword"),
        false => item(keyword, "keyword"),
    });
    let columns = catalog.tables.iter().flat_map(|table| columns(table, catalog, word));
    keywords.chain(tables(catalog)).chain(columns).collect()
}

fn tables(catalog: &Catalog) -> impl Iterator<Item = Item> {
    (0..catalog.tables.len()).map(|table| item(catalog.table_sql(table), "table"))
}

fn columns(table: &CatalogTable, catalog: &Catalog, word: &str) -> impl Iterator<Item = Item> {
    let fitting = table.columns.iter().filter(move |name| begins(name, word));
    fitting.map(|name| item(catalog.dialect.quote(name), &format!("in {}", table.name)))
}

/// The table with this name, or the one that the sketch gives this alias.
fn table_called<'a>(
    qualifier: &str,
    text: &str,
    stretches: &[(Span, Highlight)],
    catalog: &'a Catalog,
) -> Option<&'a CatalogTable> {
    let named = |name: &str| {
        catalog.tables.iter().find(|table| table.name.eq_ignore_ascii_case(name.trim_matches('"')))
    };
    let words = stretches.iter().filter_map(|(span, _)| text.get(span.clone()));
    let words: Vec<&str> = words.filter(|word| !word.eq_ignore_ascii_case("as")).collect();
    let aliased = words.windows(2).filter(|pair| pair[1].eq_ignore_ascii_case(qualifier));
    named(qualifier).or_else(|| aliased.into_iter().find_map(|pair| named(pair[0])))
}
