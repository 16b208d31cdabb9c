//! Random schemas with awkward names, mixed collations, types and schemas. The finished SQL must
//! give the rows of a fully qualified query that joins by the rows' numbers, and not by their keys.

use icicle::Claim;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::user::Truth;
use crate::{Backend, Fixture, Server, converse, on_every_engine};

on_every_engine!(finished_queries_equal_qualified_ones);

const ROWS: usize = 6;
/// Keywords, names of functions and types, likely aliases, and names that need quotes.
const NAMES: [&str; 18] = [
    "order", "Group", "user", "a b", "x\"y", "a.b", "1st", "größe", "it's", "o", "t", "sum",
    "lower", "text", "case", "sub1", "true", "column1",
];

/// The types of a key's two ends, and how each spells the key of a row.
struct Key {
    parent: (&'static str, fn(usize) -> String),
    child: (&'static str, fn(usize) -> String),
}

fn number(row: usize) -> String {
    row.to_string()
}

fn lower(row: usize) -> String {
    format!("'k{row}'")
}

fn upper(row: usize) -> String {
    format!("'K{row}'")
}

fn padded(row: usize) -> String {
    format!("'k{row} '")
}

/// Pairs of rows differ in case alone.
fn twins(row: usize) -> String {
    [lower, upper][row % 2](row / 2)
}

const SQLITE_KEYS: &[Key] = &[
    Key { parent: ("INTEGER", number), child: ("INT", number) },
    Key { parent: ("INT", number), child: ("TEXT", |row| format!("'0{row}'")) },
    Key { parent: ("TEXT", |row| format!("'{row}'")), child: ("", number) },
    Key { parent: ("TEXT COLLATE NOCASE", lower), child: ("TEXT", upper) },
    Key { parent: ("TEXT COLLATE RTRIM", lower), child: ("TEXT COLLATE NOCASE", padded) },
    Key { parent: ("TEXT", twins), child: ("VARCHAR(9) COLLATE NOCASE", twins) },
];

const POSTGRES_KEYS: &[Key] = &[
    Key { parent: ("numeric(9, 2)", number), child: ("bigint", number) },
    Key { parent: ("char(4)", lower), child: ("text", padded) },
    Key { parent: ("varchar(4)", lower), child: ("char(6)", lower) },
    Key { parent: ("text COLLATE \"C\"", twins), child: ("text COLLATE \"POSIX\"", twins) },
    Key { parent: ("text COLLATE kinds.blind", lower), child: ("text", upper) },
    Key { parent: ("text", twins), child: ("text COLLATE kinds.blind", twins) },
    Key { parent: ("kinds.code", lower), child: ("text", padded) },
];

const MYSQL_KEYS: &[Key] = &[
    Key { parent: ("BIGINT UNSIGNED", number), child: ("BIGINT UNSIGNED", number) },
    Key { parent: ("VARCHAR(4)", lower), child: ("CHAR(6)", upper) },
    Key { parent: ("CHAR(4) CHARSET latin1", lower), child: ("VARCHAR(9) CHARSET latin1", padded) },
    Key {
        parent: ("VARCHAR(4) COLLATE utf8mb4_bin", twins),
        child: ("CHAR(4) COLLATE utf8mb4_bin", twins),
    },
];

const DUCKDB_KEYS: &[Key] = &[
    Key { parent: ("HUGEINT", number), child: ("HUGEINT", number) },
    Key { parent: ("VARCHAR", twins), child: ("VARCHAR", twins) },
];

const SPARK_KEYS: &[Key] = &[
    Key { parent: ("BIGINT", number), child: ("INT", number) },
    Key { parent: ("TEXT", twins), child: ("VARCHAR(9)", twins) },
];

struct Flavour {
    backend: Backend,
    /// A schema or nothing, and what comes before its tables' names in questions.
    schemas: &'static [(&'static str, &'static str)],
    keys: &'static [Key],
    words: &'static [&'static str],
    amounts: &'static [&'static str],
}

struct Table {
    name: String,
    sql: String,
    shown: String,
    /// Its row number, key, reference, word and amount.
    columns: Vec<&'static str>,
    key: &'static Key,
    /// The table that it refers to, and the row that each of its rows does.
    parent: Option<(usize, Vec<usize>)>,
}

fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn amount(row: usize) -> String {
    format!("{}.7", 4usize.pow(row as u32 % 5))
}

fn schema(rng: &mut ChaCha8Rng, flavour: &Flavour) -> (Vec<Table>, String) {
    let (mut tables, mut script) = (Vec::<Table>::new(), String::new());
    let count = rng.random_range(1..=3);
    // Spark keeps a table's name to plain letters. A link cannot be written with a dot in a name.
    let is_spark = flavour.backend == Backend::Spark;
    let mut names = NAMES.to_vec();
    names.retain(|it| !is_spark || it.chars().all(|it| it.is_ascii_lowercase()));
    for &name in names.choose_multiple(rng, count).collect::<Vec<_>>() {
        let (schema, prefix) = flavour.schemas.choose(rng).unwrap();
        let mut columns = NAMES.to_vec();
        columns.retain(|it| !is_spark || !it.contains(['.', '"']));
        columns.shuffle(rng);
        let [row, key, reference, word, sum] = [0, 1, 2, 3, 4].map(|at| quote(columns[at]));
        let parent = (!tables.is_empty()).then(|| {
            let rows = (0..ROWS).map(|_| rng.random_range(0..ROWS)).collect::<Vec<_>>();
            (rng.random_range(0..tables.len()), rows)
        });
        let (referring, constraint) =
            parent.as_ref().map_or(("INT", String::new()), |(parent, _)| {
                let parent = &tables[*parent];
                let key = quote(parent.columns[1]);
                (
                    parent.key.child.0,
                    format!(", FOREIGN KEY ({reference}) REFERENCES {} ({key})", parent.sql),
                )
            });
        let names = [*schema, name].into_iter().filter(|name| !name.is_empty());
        let (own, sql) =
            (flavour.keys.choose(rng).unwrap(), names.map(quote).collect::<Vec<_>>().join("."));
        let types = [flavour.words, flavour.amounts].map(|types| types.choose(rng).unwrap());
        script += &format!(
            "CREATE TABLE {sql}({row} INT, {key} {} PRIMARY KEY, {reference} {referring}, {word} {}, {sum} {}{constraint});\n",
            own.parent.0, types[0], types[1]
        );
        for row in 0..ROWS {
            let refers = |(parent, rows): &(usize, Vec<_>)| tables[*parent].key.child.1(rows[row]);
            let (key, reference) =
                (own.parent.1(row), parent.as_ref().map_or("NULL".into(), refers));
            let (word, amount) =
                (["'ash'", "'Ash'", "'elm'", "NULL"].choose(rng).unwrap(), amount(row));
            script += &format!(
                "INSERT INTO {sql} VALUES ({row}, {key}, {reference}, {word}, {amount});\n"
            );
        }
        if *schema == "app" && rng.random_bool(0.5) {
            script += &format!("CREATE TABLE public.{} AS TABLE {sql} LIMIT 1;\n", quote(name));
        }
        let shown = format!("{prefix}{name}");
        tables.push(Table { name: name.into(), sql, shown, columns, key: own, parent });
    }
    (tables, script)
}

/// The user who means all the tables, and their join as `t0`, `t1`, … by row numbers.
fn join(tables: &[Table]) -> (Truth, String) {
    let (mut truth, mut from) = (Truth::default(), format!("{} AS t0", tables[0].sql));
    for (at, table) in tables.iter().enumerate() {
        truth.tables.insert(format!("t{at}"), table.shown.clone());
        let Some((parent, rows)) = &table.parent else { continue };
        truth.joins.push([place(tables, at, 2), place(tables, *parent, 1)]);
        let pairs = rows.iter().enumerate().map(|(own, other)| format!("({own}, {other})"));
        let [own, other] = [at, *parent].map(|table| column(tables, table, 0));
        let pairs = pairs.collect::<Vec<_>>().join(", ");
        from += &format!(" JOIN {} AS t{at} ON ({own}, {other}) IN ({pairs})", table.sql);
    }
    (truth, from)
}

fn place(tables: &[Table], table: usize, column: usize) -> (String, String) {
    (format!("t{table}"), tables[table].columns[column].into())
}

fn column(tables: &[Table], table: usize, column: usize) -> String {
    format!("t{table}.{}", quote(tables[table].columns[column]))
}

/// `@w` and `@a` are a word and an amount, `@from` the tables, `@v` a value of the amount, and `@1`
/// and `@2` names that the schema may use too.
const SHAPES: [&str; 10] = [
    "SELECT @w, @a @from",
    "SELECT CAST(@a AS text) @from WHERE @w IS NOT NULL ORDER BY @a",
    "SELECT -@a AS @1, @w AS @2 @from ORDER BY @a DESC, lower(@w)",
    "SELECT lower(@w), @a @from ORDER BY @a, lower(@w)",
    "SELECT lower(@w) AS @1, count(*) AS @2, max(@a) @from GROUP BY lower(@w)",
    "SELECT max(@a) AS @1 @from GROUP BY @w HAVING min(@a) > 2",
    "SELECT @w @from WHERE @a >= @v",
    "WITH @1 AS (SELECT @w, @a @from) SELECT * FROM @1",
    "WITH @1(@2) AS (SELECT 4) SELECT @w AS @2 @from WHERE @a > (SELECT @2 FROM @1)",
    "SELECT @1.@2 FROM (SELECT @a AS @2, @w @from) AS @1",
];

fn compare(flavour: &Flavour, open: impl Fn(&str) -> Fixture) {
    let is_spark = flavour.backend == Backend::Spark;
    let usual = if is_spark { SHAPES.len() as u64 } else { 30 };
    let cases = std::env::var("ICICLE_CASES").map_or(usual, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (tables, script) = schema(rng, flavour);
        let (fixture, (mut truth, from)) = (open(&script), join(&tables));
        let [word, sum] = [3, 4].map(|at| (rng.random_range(0..tables.len()), at));
        truth.columns.insert("w".into(), place(&tables, word.0, word.1));
        truth.columns.insert("a".into(), place(&tables, sum.0, sum.1));
        let mut names = vec![tables[word.0].columns[3], tables[sum.0].columns[4], "o", "t"];
        names.extend(tables.iter().map(|table| table.name.as_str()));
        // SQLite cannot call a subquery's column this.
        names.retain(|name| *name != "true");
        let is_mysql = flavour.backend.is_mysql();
        let own_quote =
            |name: &str| if is_mysql || is_spark { format!("`{name}`") } else { quote(name) };
        let [first, second] = [(); 2].map(|()| own_quote(names.choose(rng).unwrap()));
        let (shape, row) = (SHAPES[seed as usize % SHAPES.len()], rng.random_range(0..ROWS));
        let written = |parts: [&str; 6]| {
            let marks = ["@w", "@a", "@from", "@v", "@1", "@2"].into_iter().zip(parts);
            let text = if is_spark { "AS string" } else { "AS text" };
            let shape = shape.replace("AS text", if is_mysql { "AS char" } else { text });
            marks.fold(shape, |text, (mark, part)| text.replace(mark, part))
        };
        let table_hole = ["", "FROM ??tables"].choose(rng).unwrap();
        let sketch = written(["??w", "??a", table_hole, "??v:value", &first, &second]);
        let [w, a, number] = [word, sum, (sum.0, 0)].map(|(table, at)| column(&tables, table, at));
        let value =
            format!("(SELECT {a} FROM {} t{} WHERE {number} = {row})", tables[sum.0].sql, sum.0);
        let meant = written([&w, &a, &format!("FROM {from}"), &value, "name1", "name2"]);

        let about = format!("seed {seed}\n{script}{sketch}\n");
        let mut session = fixture.engine.start(&sketch).unwrap_or_else(|it| panic!("{about}{it}"));
        let sql = converse(&mut session, |question| {
            match question.fillings.iter().find(|it| it.hole() == "v") {
                Some(Claim::Value { value, .. }) => *value == amount(row),
                _ => truth.accepts(question),
            }
        });
        let sql = sql.unwrap_or_else(|| panic!("{about}ends in {:?}", session.answers()));
        let [mut found, mut expected] = [fixture.rows(&sql), fixture.standard_rows(&meant)];
        if is_mysql {
            // Any of a group's spellings may stand for it.
            found.iter_mut().chain(&mut expected).for_each(|row| row.make_ascii_lowercase());
        }
        if shape.contains("ORDER BY") {
            let amounts = |rows: &[String]| -> Vec<String> {
                rows.iter().map(|row| row.replace(|it: char| !it.is_ascii_digit(), "")).collect()
            };
            assert_eq!(amounts(&found), amounts(&expected), "{about}{sql}");
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{about}{sql}");
    }
}

fn finished_queries_equal_qualified_ones(backend: Backend) {
    let (keys, words, amounts): (_, &[_], &[_]) = match backend {
        Backend::Postgres => return compare_in_schemas(),
        Backend::Sqlite => {
            (SQLITE_KEYS, &["TEXT", "TEXT COLLATE NOCASE", ""], &["REAL", "NUMERIC", ""])
        }
        Backend::Duckdb => {
            (DUCKDB_KEYS, &["TEXT", "TEXT COLLATE NOCASE"], &["FLOAT", "DOUBLE", "DECIMAL(9, 1)"])
        }
        Backend::Spark => (SPARK_KEYS, &["TEXT"], &["FLOAT", "DOUBLE", "DECIMAL(9, 1)"]),
        Backend::Mariadb | Backend::Mysql => (
            MYSQL_KEYS,
            &["TEXT", "CHAR(5) COLLATE utf8mb4_bin", "VARCHAR(9) CHARSET latin1"],
            &["FLOAT", "DOUBLE", "DECIMAL(9, 1)"],
        ),
    };
    let flavour = Flavour { backend, schemas: &[("", "")], keys, words, amounts };
    compare(&flavour, |script| Fixture::on(backend, script));
}

/// PostgreSQL has a search path as well.
fn compare_in_schemas() {
    let kinds = "CREATE SCHEMA kinds; CREATE DOMAIN kinds.code AS char(5);
        CREATE COLLATION kinds.blind (provider = icu, locale = '@colStrength=secondary', deterministic = false);
        ALTER DATABASE postgres SET search_path = app, public";
    let server = Server::start(kinds).unwrap();
    let flavour = Flavour {
        backend: Backend::Postgres,
        schemas: &[("app", ""), ("app", ""), ("public", ""), ("Far off", "Far off.")],
        keys: POSTGRES_KEYS,
        words: &["text", "varchar(9) COLLATE \"C\"", "char(5)", "text COLLATE kinds.blind"],
        amounts: &["real", "float8", "numeric(9, 1)"],
    };
    compare(&flavour, |script| {
        let afresh = r#"DROP SCHEMA IF EXISTS app, public, "Far off" CASCADE;
            CREATE SCHEMA app; CREATE SCHEMA public; CREATE SCHEMA "Far off";"#;
        server.admin().batch_execute(&format!("{afresh} {script}")).unwrap();
        Fixture::postgres(&server.url("postgres"))
    });
}
