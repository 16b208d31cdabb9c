//! Every weight of key inference, in natural-log odds.
//! A candidate's weights add up; the rivals for a column then share its chance with "no key".

pub(super) struct Weights {
    // That a column refers to anything at all, by its name.
    pub marked_id: f64,
    pub marked_code: f64,
    pub marked_number: f64,
    pub plain_text: f64,
    pub plain_number: f64,
    pub measure: f64,
    /// It is unmarked, but names a part that someone plays, like `sender` or `parent`.
    pub role: f64,
    /// It is unmarked and has the same value in each of many rows.
    pub constant: f64,
    /// It identifies its own table's rows, and is named after no other table.
    pub own_identifier: f64,
    /// It is unmarked and none of its many values repeats, like a title.
    pub never_repeats: f64,

    // That a column is referred to, against its table's own identifier.
    /// A further unique column with a marker, or without one.
    pub second_key: f64,
    pub merely_unique: f64,
    /// It is another table's identifier, in a table that others are named after, or in any other.
    pub subtype: f64,
    pub borrowed: f64,
    /// It is named as the table's identifier, but has repeats: times the root of their share.
    pub repeated: f64,

    // The names of the pair.
    /// By `Likeness` to the parent table, in that order.
    pub likeness: [f64; 5],
    pub same_column: f64,
    pub qualified_column: f64,
    /// `parent_id` for its own table.
    pub own_kind: f64,
    /// `created_by` for a table of people.
    pub personal: f64,
    /// The column's comment points at the table, as in "see T02", or only has its name.
    pub comment_points: f64,
    pub comment_mentions: f64,
    /// The child table's name holds the parent's; the reverse counts as much against.
    pub table_mentioned: f64,
    /// Within one table, without a name that says so.
    pub same_table: f64,
    /// It is marked as a key, but neither its name nor any value says to what.
    pub blind: f64,

    // The values of the pair.
    /// By the share of values found, interpolated.
    pub containment: [(f64, f64); 5],
    /// Times the log of how many values were tried, if hardly any are found.
    pub unmatched: f64,
    /// Only one side is numbers.
    pub other_type: f64,
    /// The child has values, and the parent no rows.
    pub empty_parent: f64,
    /// The most that unlikely matches, or a matching range, can add.
    pub coincidence: f64,
    /// The most that two tables gain by having just as many rows.
    pub same_size: f64,
    /// The most that a subtype gains by holding all the values in far fewer rows.
    pub tighter: f64,

    // A key of several columns, before its values are seen.
    /// One part is named after the parent table, or was found by its text.
    pub composite_named: f64,
    /// The tables only have the columns in common, and the child has many rows for one.
    pub composite_shared: f64,
    /// The same, with a row for a row: both may well depend on something else.
    pub composite_sibling: f64,

    // Not odds, but the share of its confidence that a key keeps.
    /// A wider key already covers its columns.
    pub covered: f64,
    /// It copies a column from a table that is referred to by its identifier.
    pub copy: f64,
    pub from_view: f64,
    /// Every other table has declared keys.
    pub all_declared: f64,
    /// Neither end is unique, and the shared name has a marker, or none.
    pub orphan_marked: f64,
    pub orphan_unmarked: f64,
    /// It has a marker, but no values bear it out.
    pub orphan_unmatched: f64,
    /// For each table that a shortcut passes by. Any higher, and it delays the chain itself.
    pub shortcut: f64,
    /// Two columns only have values in common: at most this, times the next for each doubt.
    pub last_resort: f64,
    pub last_resort_doubt: f64,
}

pub(super) const WEIGHTS: Weights = Weights {
    marked_id: -2.0,
    marked_code: -3.0,
    marked_number: -4.0,
    plain_text: -4.5,
    plain_number: -5.5,
    measure: -9.0,
    role: -4.0,
    constant: -9.0,
    own_identifier: -6.5,
    never_repeats: -2.0,

    second_key: -1.5,
    merely_unique: -3.5,
    subtype: -2.0,
    borrowed: -6.0,
    repeated: -6.0,

    likeness: [7.5, 5.5, 4.5, 3.5, 2.5],
    same_column: 6.0,
    qualified_column: 5.0,
    own_kind: 5.0,
    personal: 3.5,
    comment_points: 7.0,
    comment_mentions: 2.5,
    table_mentioned: 1.5,
    same_table: -2.0,
    blind: -2.5,

    containment: [(0.0, -6.5), (0.5, -5.0), (0.9, -2.5), (0.98, -1.0), (1.0, 0.0)],
    unmatched: -2.0,
    other_type: -3.0,
    empty_parent: -1.0,
    coincidence: 7.0,
    same_size: 3.5,
    tighter: 5.0,

    composite_named: -0.5,
    composite_shared: -3.5,
    composite_sibling: -5.5,

    covered: 0.35,
    copy: 0.1,
    from_view: 0.2,
    all_declared: 0.3,
    orphan_marked: 0.3,
    orphan_unmarked: 0.02,
    orphan_unmatched: 0.005,
    shortcut: 0.025,
    last_resort: 0.01,
    last_resort_doubt: 0.35,
};
