//! The switches by which SQL is read and written. None has a default, so a new engine decides each.

use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// Names are equal whatever the case of their ASCII letters, even in quotes.
    Ignored,
    /// A name without quotes is read in lower case, and names are then compared exactly.
    FoldedToLower,
}

pub struct Rules {
    /// The engine's name, for messages.
    pub name: &'static str,
    pub case: Case,
    /// The pairs of quotes that can hold a name. Icicle writes the first. Unless `"` is among them,
    /// it holds a string.
    pub name_quotes: &'static [(char, char)],
    /// What opens a string of another kind, such as `x'`, and whether a backslash escapes in it.
    pub string_prefixes: &'static [(&'static str, bool)],
    /// A backslash escapes in every string, as in C.
    pub backslash_escapes: bool,
    /// `$tag$…$tag$` is a string.
    pub dollar_quotes: bool,
    /// The signs that start a parameter, which a sketch may not have.
    pub parameter_signs: &'static [char],
    /// What starts a comment to the end of the line. A space stands for any white space.
    pub line_comments: &'static [&'static str],
    pub nested_comments: bool,
    /// What starts a comment whose content the engine runs.
    pub executed_comments: &'static [&'static str],
    /// The words, in lower case, that can never be a name without quotes.
    pub reserved: HashSet<&'static str>,
    /// The other words that are only safe as a name in quotes.
    pub keywords: HashSet<&'static str>,
    /// Keywords that are values, and that sqlparser reads as names.
    pub keyword_values: &'static [&'static str],

    /// The grammar by which sqlparser reads expressions.
    pub expressions: &'static (dyn sqlparser::dialect::Dialect + Sync),
    /// Which it has of `lateral`, `only`, `fetch`, `ilike`, `glob`, `regexp`, `match`, `::`, `&&` on
    /// arrays, `||` on text, `full` joins, `force` and its fellow index hints, `WITH rollup`,
    /// `qualify`, and `all` after `GROUP BY` and `ORDER BY`.
    pub extensions: &'static [&'static str],
    /// The functions whose first argument is a bare word, such as `DAY`.
    pub unit_functions: &'static [&'static str],
    /// A whole query, or a side of a set operation, may stand in parentheses.
    pub bracketed_queries: bool,
    /// A string may serve as an alias.
    pub string_aliases: bool,
    /// After `AS`, even a reserved word is an alias.
    pub reserved_aliases: bool,
    /// Any words may name the type in a `CAST`.
    pub free_type_names: bool,
    /// A type's name before a string, as in `interval '1 day'`, makes a constant of that type.
    pub typed_strings: bool,
    /// A quoted constant takes the type of the column that it is compared with.
    pub strings_adopt_types: bool,
    /// It refuses a query whose operators or functions do not suit the types of their columns.
    pub checks_types: bool,
    /// `TRUE` and `FALSE` are the numbers 1 and 0.
    pub truths_are_numbers: bool,
    pub like_ignores_case: bool,
    /// The escape character of a `LIKE` that has no `ESCAPE`.
    pub like_escape: Option<char>,

    /// A CTE may use itself without `RECURSIVE`.
    pub implicit_recursion: bool,
    /// An alias of the select list may be part of an expression, and not only a whole sort or group key.
    pub aliases_in_expressions: bool,
    /// `HAVING` may repeat an expression of `GROUP BY` outside an aggregate.
    pub grouped_expressions_in_having: bool,
    pub subqueries_need_aliases: bool,
    /// An expression in a select list names its column after a function or a column in it.
    pub implicit_names: bool,
    /// The columns that tables have though no catalog lists them.
    pub hidden_columns: &'static [&'static str],
    /// A table's name is a value, its whole row, even outside a full-text search.
    pub row_values: bool,
    /// The collation of a column that declares none, as SQL.
    pub default_collation: &'static str,
}

impl Rules {
    pub fn reserves(&self, word: &str) -> bool {
        self.reserved.contains(word.to_ascii_lowercase().as_str())
    }

    pub fn has_keyword(&self, word: &str) -> bool {
        self.reserves(word) || self.keywords.contains(word.to_ascii_lowercase().as_str())
    }

    pub fn has_extension(&self, word: &str) -> bool {
        self.extensions.iter().any(|known| known.eq_ignore_ascii_case(word))
    }

    /// Whether two names mean one thing, once the lexer has folded those without quotes.
    pub fn same(&self, a: &str, b: &str) -> bool {
        match self.case {
            Case::Ignored => a.eq_ignore_ascii_case(b),
            Case::FoldedToLower => a == b,
        }
    }
}
