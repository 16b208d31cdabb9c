//! Joins that no declared key gives return the right rows.

use crate::{Backend, Fixture, on_every_engine};

on_every_engine!(
    identifiers_of_15_and_18_characters_are_joined_with_their_case_kept,
    a_uuid_is_joined_to_its_text_in_capitals,
    tables_that_only_share_values_can_be_joined,
);

const SKETCH: &str = "SELECT ??name, ??amount FROM ??t ORDER BY 2";
const MEANT: [&str; 2] = ["name=account.name", "amount=deal.amount"];

fn identifiers_of_15_and_18_characters_are_joined_with_their_case_kept(backend: Backend) {
    let script = "CREATE TABLE account(id text, name text);
        CREATE TABLE deal(amount int, account_id text);
        INSERT INTO account VALUES ('001Dn00000AbcdeIAB', 'Ash'), ('001Dn00000AbcdEIAR', 'Elm');
        INSERT INTO deal VALUES (1, '001Dn00000Abcde'), (2, '001Dn00000AbcdE'),
            (3, '001Dn00000AbcdeIAB')";
    assert_eq!(Fixture::on(backend, script).rows_of(SKETCH, &MEANT), ["Ash|1", "Elm|2", "Ash|3"]);
}

fn a_uuid_is_joined_to_its_text_in_capitals(backend: Backend) {
    let script = "CREATE TABLE account(id uuid PRIMARY KEY, name text);
        CREATE TABLE deal(amount int, account_id text);
        INSERT INTO account VALUES ('aaaaaaaa-0000-0000-0000-00000000000a', 'Ash'),
            ('bbbbbbbb-0000-0000-0000-00000000000b', 'Elm');
        INSERT INTO deal VALUES (1, 'BBBBBBBB-0000-0000-0000-00000000000B'),
            (2, 'aaaaaaaa-0000-0000-0000-00000000000a')";
    assert_eq!(Fixture::on(backend, script).rows_of(SKETCH, &MEANT), ["Elm|1", "Ash|2"]);
}

fn tables_that_only_share_values_can_be_joined(backend: Backend) {
    let script =
        "CREATE TABLE account(name text, town text); CREATE TABLE deal(amount int, venue text);
        INSERT INTO account VALUES ('Ash', 'Ely'), ('Elm', 'Rye'), ('Oak', 'Ayr'), ('Yew', 'Ayr');
        INSERT INTO deal VALUES (1, 'Rye'), (2, 'Ely'), (3, 'Ely'), (4, 'Wem')";
    assert_eq!(Fixture::on(backend, script).rows_of(SKETCH, &MEANT), ["Elm|1", "Ash|2", "Ash|3"]);
}

#[test]
fn a_written_join_on_such_a_key_is_warned_of() {
    let script = "CREATE TABLE account(id text PRIMARY KEY, name text);
        CREATE TABLE deal(amount int, account_id text);
        INSERT INTO account VALUES ('ash-1', 'Ash'), ('elm-2', 'Elm');
        INSERT INTO deal VALUES (1, 'ELM-2'), (2, 'ash-1')";
    let sketch = "SELECT ??name FROM account a JOIN deal d ON d.??reference = a.??key";
    let meant = [MEANT[0], "reference=deal.account_id", "key=account.id"];
    let warnings = Fixture::sqlite(script).warnings(sketch, &meant).concat();
    assert!(warnings.contains("spell the same identifiers differently"), "{warnings}");
}
