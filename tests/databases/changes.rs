//! Each change against a right query written by other means, on random data with `NULL`s and
//! duplicates. The user judges a change by the rows, and so the paper's theorems are tried on terms,
//! constants and changes too: the dialogue ends at the query meant, and no question comes twice.

use std::collections::HashSet;

use icicle::{Cancel, Claim, Question, Step};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Backend, Fixture, on_every_engine};

on_every_engine!(changes_give_the_right_rows);

const SCHEMA: &str = "
    CREATE TABLE region(id INT PRIMARY KEY, name TEXT);
    CREATE TABLE border(region1 INT REFERENCES region, region2 INT REFERENCES region);
    CREATE TABLE client(id INT PRIMARY KEY, first_name TEXT, last_name TEXT, credit INT, country TEXT,
        city TEXT, score TEXT, region_id INT REFERENCES region);
    CREATE TABLE sale(id INT PRIMARY KEY, client_id INT REFERENCES client, sold TIMESTAMP, total INT, channel TEXT);
    CREATE TABLE ticket(id INT PRIMARY KEY, client_id INT REFERENCES client, effort INT);
    CREATE TABLE tier_history(client_id INT REFERENCES client, tier TEXT, start_date DATE, end_date DATE);
    CREATE TABLE limit_history(client_id INT REFERENCES client, changed DATE, ceiling INT, PRIMARY KEY(client_id, changed));
    CREATE TABLE client_meta(client_id INT REFERENCES client, meta_key TEXT, meta_value TEXT);
    CREATE TABLE note(id INT PRIMARY KEY, subject_type TEXT, subject_id INT, body TEXT);";

const CLIENTS: usize = 14;

fn script(seed: u64) -> String {
    let (rng, mut rows) = (&mut ChaCha8Rng::seed_from_u64(seed), Vec::new());
    let mut pick = |choices: &[&str]| (*choices.choose(rng).unwrap()).to_owned();
    rows.extend((0..5).map(|id| format!("region VALUES ({id}, 'R{id}')")));
    rows.extend(["0, 1", "1, 2", "3, 1", "4, 0"].map(|pair| format!("border VALUES ({pair})")));
    for id in 0..CLIENTS {
        let (credit, region) = (pick(&["10", "10", "25", "NULL"]), pick(&["0", "1", "2", "NULL"]));
        let (country, city) =
            (pick(&["'USA'", "'USA'", "'Peru'", "NULL"]), pick(&["'Oslo'", "'Oslo '", "'Lima'"]));
        let score = if id % 5 == 0 { String::new() } else { (id * id * 7).to_string() };
        rows.push(format!("client VALUES ({id}, 'F{0}', 'L{0}', {credit}, {country}, {city}, '{score}', {region})", if id == 12 { 0 } else { id }));
        rows.push(format!(
            "tier_history VALUES ({id}, {}, '2022-01-01', '2023-01-01')",
            pick(&["'gold'", "'tin'"])
        ));
        rows.push(format!(
            "tier_history VALUES ({id}, {}, '2023-01-01', NULL)",
            pick(&["'gold'", "'tin'"])
        ));
        for year in 2020..2021 + id % 3 {
            rows.push(format!(
                "limit_history VALUES ({id}, '{year}-05-01', {})",
                pick(&["5", "70", "NULL"])
            ));
        }
        rows.push(format!(
            "client_meta VALUES ({id}, 'pets', '{id}'), ({id}, 'diet', {})",
            pick(&["'any'", "'vegan'"])
        ));
    }
    for id in 0..40 {
        let [client, other] = [(); 2].map(|()| rng.random_range(0..CLIENTS + 2));
        let [client, other] =
            [client, other].map(|it| if it < CLIENTS - 1 { it.to_string() } else { "NULL".into() });
        let mut pick = |choices: &[&str]| (*choices.choose(rng).unwrap()).to_owned();
        let (day, total) =
            (pick(&["2023-12-31", "2024-01-05", "2024-01-31"]), pick(&["5", "5", "8", "NULL"]));
        rows.push(format!(
            "sale VALUES ({id}, {client}, '{day} 1{}:00:00', {total}, {})",
            id % 10,
            pick(&["'web'", "'Web'", "'shop'", "NULL"])
        ));
        rows.push(format!("ticket VALUES ({id}, {other}, {})", pick(&["1", "3", "NULL"])));
        rows.push(format!(
            "note VALUES ({id}, {}, {}, 'n{id}')",
            pick(&["'Client'", "'Sale'"]),
            id % CLIENTS
        ));
    }
    rows.iter().fold(SCHEMA.to_owned(), |script, row| format!("{script} INSERT INTO {row};"))
}

const CLIENT: &str = "client=client.first_name || ' ' || client.last_name";
const NAME: &str = "first_name || ' ' || last_name";

/// A sketch, its tables, how its holes are filled and its constants stored, and the right query.
fn cases() -> Vec<(&'static str, &'static str, Vec<&'static str>, String)> {
    let of_sales =
        |what: &str, and: &str| format!("(SELECT {what} FROM sale WHERE client_id = c.id {and})");
    vec![
        ("SELECT ??client, COUNT(*) FROM ??sales GROUP BY ??client", "client sale", vec![CLIENT], format!("SELECT {NAME}, {} FROM client c", of_sales("COUNT(*)", ""))),
        ("SELECT ??id, COUNT(*) WHERE ??total > 5 OR ??total IS NOT NULL AND ??total < 0 GROUP BY ??id", "client sale", vec!["id=client.id", "total=sale.total"], format!("SELECT id, {} FROM client c", of_sales("COUNT(*)", "AND total > 5"))),
        ("SELECT ??id GROUP BY ??id HAVING COUNT(??sale) = 0", "client sale", vec!["id=client.id", "sale=sale.id"], format!("SELECT id FROM client c WHERE NOT EXISTS {}", of_sales("1", ""))),
        ("SELECT ??client, ??region", "client region", vec![CLIENT, "region=region.name"], format!("SELECT {NAME}, (SELECT name FROM region WHERE id = region_id) FROM client")),
        ("SELECT ??region, COUNT(*) FROM ??sales WHERE ??total = 8 GROUP BY ??region", "client region sale", vec!["region=region.name", "total=sale.total"], "SELECT name, (SELECT COUNT(*) FROM sale, client c WHERE c.id = client_id AND region_id = r.id AND total = 8) FROM region r".into()),
        ("SELECT SUM(??credit) WHERE ??total = 5 AND ??country = 'United States'", "client sale", vec!["credit=client.credit", "total=sale.total", "country=client.country", "'United States'=USA"], "SELECT SUM(credit) FROM client WHERE country = 'USA' AND id IN (SELECT client_id FROM sale WHERE total = 5)".into()),
        ("SELECT ??id, SUM(??total), AVG(??effort), COUNT(??effort) GROUP BY ??id", "client sale ticket", vec!["id=client.id", "total=sale.total", "effort=ticket.effort"], "SELECT client_id, s, a, n FROM (SELECT client_id, SUM(total) s FROM sale GROUP BY 1) x JOIN (SELECT client_id, AVG(effort) a, COUNT(effort) n FROM ticket GROUP BY 1) y USING (client_id)".into()),
        ("SELECT COUNT(??client) WHERE ??total = 5", "client sale", vec![CLIENT, "total=sale.total"], "SELECT COUNT(DISTINCT client_id) FROM sale WHERE total = 5".into()),
        ("SELECT COUNT(*) FROM ??clients WHERE ??total = 5", "client sale", vec!["total=sale.total"], "SELECT COUNT(DISTINCT client_id) FROM sale WHERE total = 5".into()),
        ("SELECT ??total WHERE ??sold BETWEEN '2024-01-01' AND '2024-01-31'", "sale", vec!["total=sale.total", "sold=sale.sold"], "SELECT total FROM sale WHERE sold >= '2024-01-01' AND sold < '2024-02-01'".into()),
        ("SELECT ??id WHERE ??score > 200", "client", vec!["id=client.id", "score=client.score"], "SELECT id FROM client WHERE id % 5 > 0 AND id > 5".into()),
        ("SELECT ??city, COUNT(*) GROUP BY ??city", "client", vec!["city=client.city"], "SELECT substr(city, 1, 4), COUNT(*) FROM client GROUP BY 1".into()),
        ("SELECT COUNT(*) WHERE ??channel = 'Web'", "sale", vec!["channel=sale.channel"], "SELECT COUNT(*) FROM sale WHERE channel IN ('web', 'Web')".into()),
        ("SELECT ??tier, COUNT(*) GROUP BY ??tier", "tier_history", vec!["tier=tier_history.tier"], "SELECT tier, COUNT(*) FROM tier_history WHERE start_date = '2023-01-01' GROUP BY 1".into()),
        ("SELECT SUM(??ceiling)", "limit_history", vec!["ceiling=limit_history.ceiling"], "SELECT SUM(ceiling) FROM (SELECT ceiling, RANK() OVER (PARTITION BY client_id ORDER BY changed DESC) r FROM limit_history) x WHERE r = 1".into()),
        ("SELECT ??credit WHERE ??pets > 4", "client client_meta", vec!["credit=client.credit", "pets=client_meta.meta_value"], "SELECT credit FROM client WHERE id > 4".into()),
        ("SELECT ??credit, ??body", "client note", vec!["credit=client.credit", "body=note.body"], "SELECT (SELECT credit FROM client WHERE id = subject_id), body FROM note WHERE subject_type = 'Client'".into()),
        ("SELECT ??other WHERE ??region = 'R1'", "border region", vec!["other=border.region2", "region=region.name"], "SELECT 0 UNION SELECT 2 UNION SELECT 3".into()),
    ]
}

fn rows(fixture: &Fixture, sql: &str) -> Vec<String> {
    sorted(&fixture.try_rows(sql).unwrap_or_default())
}

fn sorted(rows: &[String]) -> Vec<String> {
    let cell = |cell: &str| cell.parse::<f64>().map_or(cell.to_owned(), |it| format!("{it:.4}"));
    let mut rows: Vec<String> =
        rows.iter().map(|row| row.split('|').map(cell).collect::<Vec<_>>().join("|")).collect();
    rows.sort();
    rows
}

/// Whether a question's tables, joins, terms and constants are those meant.
fn is_meant(question: &Question, tables: &[&str], fillings: &[&str]) -> bool {
    let joins_fit = question.joins.iter().all(|join| {
        let used: HashSet<&str> = join.tables.iter().map(|(used, _)| used.table.as_str()).collect();
        // Each key is to a parent's id, and a border is entered by its first region.
        let mut pairs = join.edges.iter().flat_map(|edge| &edge.on);
        pairs.all(|(a, b)| (a == "id" || b == "id") && a != "region2" && b != "region2")
            && used.len() == join.tables.len()
            && used.iter().all(|table| tables.contains(table))
            && join.complete.is_none_or(|complete| complete == (used.len() == tables.len()))
    });
    let is_true = |claim: &Claim| match claim {
        Claim::Column { hole, table, column, .. }
            if column == "client_id" && tables.contains(&table.as_str()) =>
        {
            fillings.contains(&&*format!("{hole}=client.id"))
        }
        Claim::Column { hole, table, column, .. } => {
            fillings.contains(&&*format!("{hole}={table}.{column}"))
        }
        Claim::Term { hole, sql, .. } => {
            let listed = sql.strip_prefix("CONCAT(").and_then(|it| it.strip_suffix(')'));
            let sql = listed.map_or(sql.clone(), |parts| parts.replace(", ", " || "));
            fillings.contains(&&*format!("{hole}={sql}"))
        }
        Claim::Constant { written, value, .. } => {
            fillings.contains(&&*format!("{written}={value}"))
        }
        _ => true,
    };
    joins_fit && question.fillings.iter().all(is_true)
}

fn check(fixture: &Fixture, kinds: &mut HashSet<String>) {
    let cancel = Cancel::new();
    for (sketch, tables, fillings, right) in cases() {
        let (mut session, mut asked) = (fixture.engine.start(sketch).unwrap(), HashSet::new());
        let (tables, right): (Vec<_>, _) =
            (tables.split(' ').collect(), sorted(&fixture.standard_rows(&right)));
        // This user wants every change that is put before them, until the rows are right.
        let sql = loop {
            match session.step(&cancel).unwrap() {
                Step::Question(question) => {
                    let lines: Vec<_> =
                        question.lines.iter().map(|line| line.text.clone()).collect();
                    assert!(
                        asked.insert((lines, question.refined.text.clone(), question.again)),
                        "{question:?} came twice"
                    );
                    assert!(asked.len() < 60, "{sketch} takes too many questions");
                    session.answer(is_meant(&question, &tables, &fillings));
                }
                Step::Done(finished) if rows(fixture, &finished.sql) == right => {
                    break finished.sql;
                }
                Step::Done(finished) => {
                    let review = session.review(&cancel).unwrap();
                    let mut changes = review
                        .warnings
                        .iter()
                        .filter_map(|it| it.cure.as_ref())
                        .chain(&review.offers);
                    assert!(
                        session.choose(
                            changes
                                .next()
                                .unwrap_or_else(|| panic!("{sketch} ends at {}", finished.sql))
                        )
                    );
                }
                other => panic!("{sketch}: {other:?}"),
            }
        };
        let mut again = fixture.engine.start(sketch).unwrap();
        assert_eq!(again.restore(session.answers()), []);
        assert!(matches!(again.step(&cancel), Ok(Step::Done(it)) if it.sql == sql), "{sketch}");
        assert_eq!(rows(fixture, &session.refined_sketch()), right, "{sketch}");
        let accepted =
            session.answers().iter().filter(|answer| answer.yes).flat_map(|answer| &answer.claims);
        kinds.extend(accepted.filter_map(|claim| match claim {
            Claim::Change { change, .. } => Some(format!("{change:?}")),
            _ => None,
        }));
    }
}

/// `ICICLE_CASES=100 cargo test --release` tries more.
fn changes_give_the_right_rows(backend: Backend) {
    let (mut kinds, is_quick) = (HashSet::new(), backend == Backend::Sqlite);
    let usual = if is_quick { 0..3 } else { 7..8 };
    for seed in std::env::var("ICICLE_CASES").map_or(usual, |cases| 0..cases.parse().unwrap()) {
        check(&Fixture::on(backend, &script(seed)), &mut kinds);
    }
    // MySQL ignores case, and reads text as numbers, without a change.
    assert!(kinds.len() >= if backend.is_mysql() { 8 } else { 10 }, "{kinds:?}");
}

#[test]
fn namesakes_are_spoken_of_only_if_there_are_some_and_rows_in_no_group_are_offered() {
    let script = "CREATE TABLE film(id INT PRIMARY KEY, title TEXT);
        CREATE TABLE rental(id INT PRIMARY KEY, film_id INT REFERENCES film);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 3000)
        INSERT INTO film SELECT i, 'F' || (4000 - i) FROM n;
        INSERT INTO rental SELECT id, id FROM film UNION ALL SELECT 0, NULL";
    let (fixture, cancel) = (Fixture::sqlite(script), Cancel::new());
    let sketch = "SELECT ??film, COUNT(??rental) GROUP BY ??film ORDER BY 2 DESC LIMIT 3";
    let sql = fixture.engine.start(sketch).unwrap().best(&cancel).unwrap().unwrap();
    assert!(sql.contains("GROUP BY f.title ORDER"), "{sql}");
    let mut session = fixture.engine.start(&sketch[..sketch.find(" ORDER").unwrap()]).unwrap();
    let offers = session.review_best(&cancel).unwrap().offers;
    assert!(offers.iter().any(|it| it.label == "keeps the rows of rental that have no film"));
}
