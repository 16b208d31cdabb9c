//! Joins that no declared key gives return the right rows in both engines.

use crate::{Fixture, Server};

/// Checks the rows of a sketch on SQLite and, where it is installed, on PostgreSQL.
fn check(script: &str, sketch: &str, meant: &[&str], rows: &[&str]) {
    assert_eq!(Fixture::sqlite(script).rows_of(sketch, meant), rows);
    if let Some(server) = Server::start(script) {
        assert_eq!(Fixture::postgres(&server.url("postgres")).rows_of(sketch, meant), rows);
    }
}

const SKETCH: &str = "SELECT ??name, ??amount FROM ??t ORDER BY 2";
const MEANT: [&str; 2] = ["name=account.name", "amount=deal.amount"];

#[test]
fn identifiers_of_15_and_18_characters_are_joined_with_their_case_kept() {
    let script = "CREATE TABLE account(id text, name text);
        CREATE TABLE deal(amount int, account_id text);
        INSERT INTO account VALUES ('001Dn00000AbcdeIAB', 'Ash'), ('001Dn00000AbcdEIAR', 'Elm');
        INSERT INTO deal VALUES (1, '001Dn00000Abcde'), (2, '001Dn00000AbcdE'),
            (3, '001Dn00000AbcdeIAB')";
    check(script, SKETCH, &MEANT, &["Ash|1", "Elm|2", "Ash|3"]);
}

#[test]
fn a_uuid_is_joined_to_its_text_in_capitals() {
    let script = "CREATE TABLE account(id uuid PRIMARY KEY, name text);
        CREATE TABLE deal(amount int, account_id text);
        INSERT INTO account VALUES ('aaaaaaaa-0000-0000-0000-00000000000a', 'Ash'),
            ('bbbbbbbb-0000-0000-0000-00000000000b', 'Elm');
        INSERT INTO deal VALUES (1, 'BBBBBBBB-0000-0000-0000-00000000000B'),
            (2, 'aaaaaaaa-0000-0000-0000-00000000000a')";
    check(script, SKETCH, &MEANT, &["Elm|1", "Ash|2"]);
}

#[test]
fn tables_that_only_share_values_can_be_joined() {
    let script =
        "CREATE TABLE account(name text, town text); CREATE TABLE deal(amount int, venue text);
        INSERT INTO account VALUES ('Ash', 'Ely'), ('Elm', 'Rye'), ('Oak', 'Ayr'), ('Yew', 'Ayr');
        INSERT INTO deal VALUES (1, 'Rye'), (2, 'Ely'), (3, 'Ely'), (4, 'Wem')";
    check(script, SKETCH, &MEANT, &["Elm|1", "Ash|2", "Ash|3"]);
}
