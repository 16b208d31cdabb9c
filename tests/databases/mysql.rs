//! Sketches in the dialect of MySQL and MariaDB, and the ways in which those compare values.

use crate::{Backend, Fixture};

const SCRIPT: &str = r#"
    CREATE TABLE shop(id INT PRIMARY KEY, code VARCHAR(9) CHARSET latin1, name TEXT, rating FLOAT,
        size TEXT, opened DATE, KEY by_code (code));
    CREATE TABLE sale(shop_code VARCHAR(9) COLLATE utf8mb4_unicode_ci, total INT);
    INSERT INTO shop VALUES (1, 'Å1', 'it''s "a\b"', 4.7, 'large', '2024-01-01'),
        (2, 'B2', '100%', 3.1, '9', '2024-01-31'), (3, 'C3', '1000', 4.9, '21', '2023-05-05');
    INSERT INTO sale VALUES ('Å1', 5), ('Å1', 6), ('B2', 7)"#;
const MEANT: [&str; 7] = [
    "name=shop.name",
    "id=shop.id",
    "total=sale.total",
    "opened=shop.opened",
    "rating=shop.rating",
    "size=shop.size",
    "r=4.7",
];

fn fixtures() -> impl Iterator<Item = Fixture> {
    let backends = [Backend::Mariadb, Backend::Mysql].into_iter().filter(|it| it.is_installed());
    backends.map(|backend| Fixture::on(backend, SCRIPT))
}

#[test]
fn a_sketch_is_read_as_the_server_reads_it() {
    for fixture in fixtures() {
        for (sketch, rows) in [
            (r#"SELECT ??id WHERE ??name = 'it\'s "a\\b"'"#, "1"),
            (r#"SELECT ??id WHERE ??name = "IT'S ""A\\B\"""#, "1"),
            (r"SELECT ??id WHERE ??name LIKE '100\%' # it's ??x", "2"),
            ("SELECT ??id--1 WHERE ??id <=> 1 -- ??x", "2"),
            (
                r#"SELECT ??id, ??name {??name ~ "\d+%"} WHERE ??name REGEXP '0%' XOR ??id DIV 9"#,
                "2|100%",
            ),
            ("SELECT ??id WHERE ??opened + INTERVAL ??id DAY > '2024-02-01'", "2"),
            ("SELECT TIMESTAMPDIFF(DAY, ??opened, '2024-02-01') ORDER BY ??id LIMIT 1, 1", "1"),
            (
                "SELECT IF(`id` = 2, LEFT(??name, 1), '') FROM shop FORCE INDEX (by_code) WHERE code = 'b2'",
                "1",
            ),
            ("SELECT GROUP_CONCAT(??id ORDER BY ??id DESC SEPARATOR '-')", "3-2-1"),
            ("SELECT ??id, SUM(??total) GROUP BY ??id WITH ROLLUP", "1|11 2|7 |18"),
            ("SELECT count(*) WHERE ??rating >= ??r:value", "2"),
            ("SELECT count(*) FROM information_schema.engines e WHERE e.engine = 'InnoDB'", "1"),
        ] {
            assert_eq!(fixture.rows_of(sketch, &MEANT).join(" "), rows, "{sketch}");
        }
    }
}

#[test]
fn what_the_server_would_silently_misread_is_refused_or_warned_of() {
    for fixture in fixtures() {
        for (sketch, complaint) in [
            ("SELECT ??name || ??size", "does not join text"),
            ("SELECT total FROM shop FULL JOIN sale ON code = shop_code", "no FULL JOIN"),
            ("SELECT ??name /*!50000 INTO @a */", "would run"),
            ("SELECT ??name WHERE ??id = @wanted", "bind parameter"),
            ("SELECT GET_LOCK(??name, 1)", "does more than read"),
        ] {
            let mistake = fixture.engine.start(sketch).err().unwrap();
            assert!(mistake.message.contains(complaint), "{sketch}: {mistake}");
        }
        assert_eq!(fixture.mended("SELECT count(*) WHERE ??rating >= 4.7", &MEANT), ["2"]);
        let warnings = fixture.warnings("SELECT 1 WHERE ??size = 0", &MEANT);
        assert_eq!(warnings.last().unwrap(), "shop.size holds text, so 'large' passes = 0.");
        assert_eq!(fixture.warnings("SELECT 1 WHERE ??size = 'LARGE'", &MEANT), [""; 0]);
        let warnings = fixture.warnings("SELECT 1 WHERE ??id = '1st'", &MEANT);
        assert!(warnings[0].contains("do not compare well with '1st'"), "{warnings:?}");
    }
}
