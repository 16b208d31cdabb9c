//! Comments inside `CREATE TABLE`, in the layouts that people use.

use super::script;

/// The table's comment and then each column's, separated by bars.
fn comments(sql: &str) -> String {
    let database = script(sql);
    let schema = database.schema();
    let columns = schema.columns.iter().map(|column| &column.comment);
    let all = [&schema.tables[0].comment].into_iter().chain(columns);
    all.map(|comment| comment.as_deref().unwrap_or("-")).collect::<Vec<_>>().join("|")
}

#[test]
fn a_comment_describes_the_column_on_its_line_or_below_it() {
    let sql = "CREATE TABLE t ( -- ships
        a INT, -- after the comma
        b DECIMAL(8, 2) /* before it */,
        -- birth date
        -- of the captain
        c TEXT,
        d, -- a long one
           -- that goes on
        /* ----
         * a block
         */
        e TEXT
            -- inside
            NOT NULL,
        f, g -- the last\r
        , -- rule
        -- the key
        PRIMARY KEY (a) -- of no column
    )";
    let expected = "ships|after the comma|before it|birth date of the captain|\
        a long one that goes on|a block inside|-|the last rule";
    assert_eq!(comments(sql), expected);
}

#[test]
fn commas_may_lead_and_the_table_may_be_described_before_its_bracket() {
    let sql = "CREATE TABLE t\n-- ports (all)\n(\n a -- one\n -- two\n , b -- too\n);
        ALTER TABLE t ADD COLUMN c";
    assert_eq!(comments(sql), "ports (all)|one|two too|-");
}

#[test]
fn strings_and_quoted_names_hold_no_comments() {
    let sql = "CREATE TABLE \"t--\" (a DEFAULT '-- it''s /* no */', [b--,] INT, -- it's b
        \"c\"\"/*\" INT, -- c
        `größe` CHECK (1 - -1 IN (1, 2)) -- size
    )";
    assert_eq!(comments(sql), "-|-|it's b|c|size");
}

#[test]
fn a_column_that_is_commented_out_describes_nothing() {
    let sql = "CREATE TABLE t (
        -- about the old one
        -- old TEXT,
        a,
        -- fax varchar(20) not null, -- gone
        b,
        /* age integer */
        -- FOREIGN KEY (c) REFERENCES u,
        -- message text
        c
        -- , d TEXT
    )";
    assert_eq!(comments(sql), "-|-|-|message text");
}

#[test]
fn a_comment_is_one_short_line() {
    let found = comments(&format!("CREATE TABLE t (a /* x\n\ty\u{1b}z {} */)", "é".repeat(900)));
    assert!(found.starts_with("-|x y z éé") && found.ends_with("é…"), "{found}");
    assert_eq!(found.chars().count(), 2 + 300);
}
