-- The demo database: a century of research in an imaginary world. Every name in it is made up.
-- The script has no randomness of its own, so it builds the same rows every time.

CREATE TABLE country (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    region TEXT NOT NULL
);
CREATE TABLE organisation (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    city TEXT NOT NULL,
    founded INTEGER,
    country_id INTEGER NOT NULL REFERENCES country (id)
);
CREATE TABLE field (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL
);
CREATE TABLE keyword (
    id INTEGER PRIMARY KEY,
    phrase TEXT NOT NULL
);
CREATE TABLE author (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    born INTEGER,
    email TEXT,
    organisation_id INTEGER REFERENCES organisation (id)
);
CREATE TABLE journal (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    full_name TEXT NOT NULL,
    publisher TEXT NOT NULL,
    impact REAL
);
CREATE TABLE conference (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    full_name TEXT NOT NULL,
    homepage TEXT
);
-- It appeared in a journal or at a conference, or else it is a technical report.
CREATE TABLE publication (
    id INTEGER PRIMARY KEY,
    title TEXT NOT NULL,
    year INTEGER NOT NULL,
    pages INTEGER,
    times_cited INTEGER NOT NULL DEFAULT 0,
    journal_id INTEGER REFERENCES journal (id),
    conference_id INTEGER REFERENCES conference (id),
    abstract TEXT
);
CREATE TABLE authorship (
    publication_id INTEGER NOT NULL REFERENCES publication (id),
    author_id INTEGER NOT NULL REFERENCES author (id),
    position INTEGER NOT NULL,
    PRIMARY KEY (publication_id, author_id)
);
CREATE TABLE citation (
    citing_id INTEGER NOT NULL REFERENCES publication (id),
    cited_id INTEGER NOT NULL REFERENCES publication (id),
    PRIMARY KEY (citing_id, cited_id)
);
CREATE TABLE publication_keyword (
    publication_id INTEGER NOT NULL REFERENCES publication (id),
    keyword_id INTEGER NOT NULL REFERENCES keyword (id),
    PRIMARY KEY (publication_id, keyword_id)
);
CREATE TABLE author_field (
    author_id INTEGER NOT NULL REFERENCES author (id),
    field_id INTEGER NOT NULL REFERENCES field (id),
    PRIMARY KEY (author_id, field_id)
);
CREATE TABLE journal_field (
    journal_id INTEGER NOT NULL REFERENCES journal (id),
    field_id INTEGER NOT NULL REFERENCES field (id),
    PRIMARY KEY (journal_id, field_id)
);
CREATE TABLE conference_field (
    conference_id INTEGER NOT NULL REFERENCES conference (id),
    field_id INTEGER NOT NULL REFERENCES field (id),
    PRIMARY KEY (conference_id, field_id)
);
CREATE TABLE funding (
    id INTEGER PRIMARY KEY,
    author_id INTEGER NOT NULL REFERENCES author (id),
    funder TEXT NOT NULL,
    amount INTEGER NOT NULL,
    awarded_on TEXT NOT NULL
);
-- The reprint shop, whose customers are in the real world.
CREATE TABLE customer (
    id INTEGER PRIMARY KEY,
    first_name TEXT NOT NULL,
    last_name TEXT NOT NULL,
    ships_to TEXT NOT NULL, -- the country of delivery
    preferences TEXT,
    closed_at INTEGER
);
CREATE TABLE sale (
    id INTEGER PRIMARY KEY,
    customer_id INTEGER NOT NULL REFERENCES customer (id),
    sold_at TEXT NOT NULL,
    shipped_on TEXT,
    postage REAL NOT NULL
);
CREATE TABLE sale_line (
    sale_id INTEGER NOT NULL REFERENCES sale (id),
    publication_id INTEGER NOT NULL REFERENCES publication (id),
    quantity INTEGER NOT NULL,
    unit_price REAL NOT NULL,
    PRIMARY KEY (sale_id, publication_id)
);

INSERT INTO country (name, region) VALUES
    ('Aldermark', 'Northern Reach'), ('Brevonia', 'Inner Sea'), ('Caldoria', 'Inner Sea'),
    ('Drumland', 'Northern Reach'), ('Estovar', 'High Plateau'), ('Fennwick', 'Outer Isles'),
    ('Galdavia', 'High Plateau'), ('Hesperay', 'Outer Isles'), ('Ismerre', 'Inner Sea');

INSERT INTO organisation (name, kind, city, founded, country_id) VALUES
    ('University of Thornmere', 'university', 'Thornmere', 1612, 1),
    ('Port Ansel Polytechnic', 'university', 'Port Ansel', 1871, 2),
    ('Glasswater College', 'university', 'Glasswater', 1745, 1),
    ('Institute for Patient Study', 'institute', 'Velloria', 1921, 3),
    ('Brasswick Laboratories', 'company', 'Thornmere', 1908, 1),
    ('University of Oskervale', 'university', 'Oskervale', 1803, 4),
    ('Highmarrow Academy', 'university', 'Highmarrow', 1688, 5),
    ('Saltmarsh Observatory', 'institute', 'Quillhaven', 1856, 6),
    ('University of Velloria', 'university', 'Velloria', 1534, 3),
    ('Cogswell & Daughters', 'company', 'Port Ansel', 1899, 2),
    ('Lake Umber University', 'university', 'Umberlea', 1890, 7),
    ('Bureau of Careful Measurement', 'government', 'Eldergate', 1902, 1),
    ('Quillhaven School of Mines', 'university', 'Quillhaven', 1864, 6),
    ('Mistral Bay University', 'university', 'Mistral Bay', 1919, 8),
    ('Tin Owl Research', 'company', 'Glasswater', NULL, 1),
    ('University of São Lumeiro', 'university', 'São Lumeiro', 1777, 2),
    ('Nørrefjell Institute', 'institute', 'Nørrefjell', 1925, 4),
    ('Royal Office of Tides', 'government', 'Mistral Bay', 1833, 8),
    ('St Orla''s College', 'university', 'Eldergate', 1701, 1),
    ('Paper Lantern Computing', 'company', 'Velloria', NULL, 3),
    ('Windlass Technical University', 'university', 'Highmarrow', 1911, 5),
    ('Far Meadow Field Station', 'institute', 'Umberlea', 1928, 7);

INSERT INTO field (name) VALUES
    ('Databases'), ('Logic'), ('Machine Learning'), ('Networks'),
    ('Programming Languages'), ('Cryptography'), ('Graphics'), ('Robotics');

-- Eight for each field, in the fields' order, and the older subjects first.
INSERT INTO keyword (phrase) SELECT value FROM json_each('[
    "card indexes", "external sorting", "record linkage", "transactions", "query planning",
    "join algorithms", "schema discovery", "column stores",
    "decidability", "recursive functions", "proof theory", "modal logic", "type theory",
    "model checking", "satisfiability", "proof assistants",
    "curve fitting", "pattern recognition", "clustering", "decision trees", "neural networks",
    "active learning", "kernel methods", "language models",
    "switching circuits", "queueing theory", "error correction", "routing", "congestion control",
    "consensus", "gossip protocols", "mesh networks",
    "automatic coding", "parsing", "garbage collection", "register allocation", "type inference",
    "static analysis", "program synthesis", "effect systems",
    "rotor machines", "frequency analysis", "stream ciphers", "key exchange", "hash functions",
    "digital signatures", "secret sharing", "lattice problems",
    "projective geometry", "line drawing", "splines", "hidden surfaces", "ray tracing",
    "texture mapping", "mesh simplification", "cloth simulation",
    "feedback control", "servomechanisms", "inverse kinematics", "motion planning", "grasping",
    "legged locomotion", "sensor fusion", "robot swarms"]');

-- Two journals and two conferences for each field: numbers f and f + 8.
INSERT INTO journal (name, full_name, publisher, impact) VALUES
    ('JTD', 'Journal of Tidy Data', 'Inkwell Press', 4.8),
    ('AUL', 'Annals of Unhurried Logic', 'Thornmere University Press', 2.1),
    ('TLM', 'Transactions on Learning Machinery', 'Heron House', 7.3),
    ('WSR', 'Wires and Signals Review', 'Inkwell Press', 3.4),
    ('JWFP', 'Journal of Well-Formed Programs', 'Heron House', 2.9),
    ('SCQ', 'Secrets and Ciphers Quarterly', 'Blackthorn & Vane', 3.1),
    ('LSL', 'Light and Shade Letters', 'Inkwell Press', 5.2),
    ('ACW', 'Acta Clockworkia', 'Blackthorn & Vane', 1.7),
    ('BRC', 'Bulletin of Rows and Columns', 'Heron House', 1.9),
    ('NOLP', 'Notes on Lemmas and Paradoxes', 'Thornmere University Press', 0.8),
    ('JEG', 'Journal of Educated Guessing', 'Inkwell Press', 6.0),
    ('PPR', 'Packet Post Reports', 'Open Meadow', NULL),
    ('SSG', 'Studies in Syntactic Sugar', 'Open Meadow', 1.2),
    ('LKT', 'Lock and Key Transactions', 'Heron House', 2.6),
    ('PXG', 'The Pixel Gazette', 'Open Meadow', NULL),
    ('JWM', 'Journal of Walking Machines', 'Inkwell Press', 3.9);

INSERT INTO conference (name, full_name) VALUES
    ('TUPLE', 'Symposium on Tuples and Tables'), ('LEMMA', 'Meeting on Logic and Method'),
    ('GUESS', 'Conference on Generalisation and Estimation'), ('RELAY', 'Congress on Relays and Links'),
    ('PARSE', 'Symposium on Programs and Their Meaning'), ('HUSH', 'Conference on Hidden Messages'),
    ('PRISM', 'Gathering on Pictures and Simulation'), ('GEARS', 'Congress on Moving Machines'),
    ('LEDGER', 'Workshop on Lasting Records'), ('AXIOM', 'Colloquium on First Principles'),
    ('HUNCH', 'Workshop on Learning from Little'), ('BEACON', 'Workshop on Distant Signals'),
    ('BRACKET', 'Workshop on Small Languages'), ('RIDDLE', 'Colloquium on Hard Problems'),
    ('EASEL', 'Workshop on Drawing by Numbers'), ('AMBLE', 'Workshop on Robots Outdoors');
UPDATE conference SET homepage = 'https://' || lower(name) || '.example' WHERE id % 5 > 0;

INSERT INTO journal_field SELECT id, (id - 1) % 8 + 1 FROM journal;
INSERT INTO journal_field VALUES (1, 3), (2, 5), (4, 6), (5, 2), (8, 4), (11, 8), (15, 3);
INSERT INTO conference_field SELECT id, (id - 1) % 8 + 1 FROM conference;
INSERT INTO conference_field VALUES (1, 5), (5, 2), (7, 8), (9, 6), (14, 2), (16, 3);

-- Scaffolding, dropped at the end ------------------------------------------------------------

-- Five Lehmer generators give each n five numbers from 0 up to 1. A product of two leans low.
CREATE TABLE dice (n INTEGER PRIMARY KEY, a REAL, b REAL, c REAL, d REAL, e REAL);
WITH RECURSIVE roll (n, a, b, c, d, e) AS (
    SELECT 1, 193219480, 1618033988, 271828182, 1414213562, 577215664
    UNION ALL
    SELECT n + 1, a * 48271 % 2147483647, b * 69621 % 2147483647, c * 16807 % 2147483647,
        d * 39373 % 2147483647, e * 40692 % 2147483647
    FROM roll WHERE n < 2000
)
INSERT INTO dice SELECT n, a / 2147483647.0, b / 2147483647.0, c / 2147483647.0,
    d / 2147483647.0, e / 2147483647.0 FROM roll;

-- Authors and publications are numbered in order of time, and the number modulo 12 gives the field.
CREATE TABLE slot (n INTEGER PRIMARY KEY, field INTEGER);
INSERT INTO slot SELECT key, value FROM json_each('[1, 3, 2, 5, 1, 4, 3, 6, 1, 7, 5, 8]');

CREATE TABLE word (list TEXT, n INTEGER, text TEXT, PRIMARY KEY (list, n)) WITHOUT ROWID;
INSERT INTO word SELECT list.key, item.key, item.value FROM json_each('{
    "given": ["Ada", "Bram", "Cleo", "Dario", "Edith", "Farid", "Greta", "Hiro", "Imani", "Jonas",
        "Keiko", "Lev", "Mira", "Nuno", "Odile", "Pavel", "Quinn", "Rosa", "Sanjay", "Tove", "Umar",
        "Vera", "Wen", "Ximena", "Yusuf", "Zoë", "Amara", "Björn", "Chidi", "Dalia", "Émile",
        "Freya", "Gus", "Hana", "Ivo", "Jun", "Kofi", "Leila", "Mateo", "Noor", "Priya"],
    "family": ["Quillfeather", "Ashgrove", "Bellwether", "Copperpot", "Dunmarrow", "Emberly",
        "Foxhollow", "Glimmerstad", "Hazelmoor", "Inkpen", "Juniperov", "Kettleby", "Larkspur",
        "Mossgiel", "Nettlebed", "O''Thistle", "Pemberwick", "Rainwright", "Saltonbury",
        "Tanglewood", "Underbough", "Vellacourt", "Wintergreen", "Yarrowby", "Zephyrin",
        "Amberlund", "Brackenfell", "Cindermann", "Dovecote", "Elderflower", "Fernandel",
        "Gullwing", "Heronshaw", "Ivorygate", "Jadewell", "Kitsumori", "Lindenblatt", "Marigold",
        "Nightjar", "Okonwara", "Plumridge", "Rookwood", "Starling", "Thimbleton", "Valdecanto",
        "Whistlecroft", "Moonfield"],
    "title": ["On %s", "A note on %s", "Towards a theory of %s", "Some remarks on %s",
        "The limits of %s", "A fresh look at %s", "Lower bounds for %s", "Experiments with %s",
        "What is wrong with %s?", "A gentle introduction to %s", "In defence of %s",
        "A calculus for %s", "The hidden cost of %s", "Rethinking %s", "Three puzzles about %s",
        "A unified view of %s", "An algebraic approach to %s", "Lessons from a decade of %s",
        "Simple methods for %s", "A counterexample in %s", "Foundations of %s", "A survey of %s",
        "Measuring %s"],
    "setting": ["under uncertainty", "on a small budget", "in the presence of noise", "at scale",
        "for the impatient", "in linear time", "with bounded memory", "in theory and practice",
        "for lighthouse keepers", "without tears", "in cold climates", "by successive refinement",
        "with missing data", "in the worst case", "for railway timetables", "on unreliable hardware",
        "beyond two dimensions"],
    "abstract": ["We relate %s to %s and settle an old question about both.",
        "The usual account of %s fails for %s. We show why, and mend it.",
        "A study of %s, with consequences for %s that surprised us.",
        "We reduce %s to %s, which halves the work in most cases.",
        "Twelve experiments on %s suggest a closer link with %s than was thought."],
    "funder": ["Aldermark Science Council", "Marmalade Foundation", "Inner Sea Research Fund",
        "Lamplighters'' Trust", "Society for Useful Curiosity", "Ministry of Long Shots"]
}') AS list, json_each(list.value) AS item;

CREATE TABLE seat (n INTEGER PRIMARY KEY);
INSERT INTO seat VALUES (1), (2), (3), (4), (5);

-- People --------------------------------------------------------------------------------------

INSERT INTO author (id, name, born, organisation_id)
SELECT dice.n, given.text || ' ' || family.text,
    CASE WHEN a > 0.08 THEN
        CAST(1895 + 93 * (1.75 - 0.75 * dice.n / 300) * dice.n / 300 + 9 * b AS INTEGER) END,
    CASE WHEN c > 0.06 THEN 1 + CAST(22 * d * (0.35 + 0.65 * d) AS INTEGER) END
FROM dice
CROSS JOIN word AS given ON given.list = 'given' AND given.n = (dice.n - 1) * 7 % 41
CROSS JOIN word AS family ON family.list = 'family' AND family.n = (dice.n - 1) * 11 % 47
WHERE dice.n <= 300;

UPDATE author
SET email = lower(replace(replace(name, ' ', '.'), '''', '')) || '@post.example'
WHERE id > 100 AND id % 7 > 0 AND name NOT GLOB '*[^ -~]*';

INSERT INTO author_field SELECT id, field FROM author JOIN slot ON slot.n = id % 12;
INSERT OR IGNORE INTO author_field
SELECT id, 1 + CAST(8 * a AS INTEGER) FROM author JOIN dice ON n = id + 300 WHERE b < 0.45;

INSERT INTO funding (author_id, funder, amount, awarded_on)
SELECT author.id, word.text, 5000 * (2 + CAST(160 * c * c * d AS INTEGER)),
    date(min(born + 29 + CAST(16 * e AS INTEGER), 2024) || '-01-01', (dice.n * 37 % 365) || ' days')
FROM dice
CROSS JOIN author ON author.id = 300 - CAST(240 * a AS INTEGER)
CROSS JOIN word ON word.list = 'funder' AND word.n = CAST(6 * b * b AS INTEGER)
WHERE dice.n BETWEEN 601 AND 790 AND born IS NOT NULL
ORDER BY 4, dice.n;

-- Publications, from six a year in the 1930s to forty in the 2020s -----------------------------

CREATE TABLE plan (id INTEGER PRIMARY KEY, field INTEGER, year INTEGER, topic INTEGER, aside INTEGER);
INSERT INTO plan
SELECT dice.n, field, CAST(1932 + 92.9 * (1.75 - 0.00075 * dice.n) * dice.n / 1000 AS INTEGER),
    field * 8 - 7 + CAST((2.5 + dice.n * 0.0055) * a AS INTEGER),
    CASE WHEN b < 0.7 THEN field - 1 ELSE CAST(8 * c AS INTEGER) END * 8
        + 1 + CAST((2.5 + dice.n * 0.0055) * d AS INTEGER)
FROM dice CROSS JOIN slot ON slot.n = dice.n % 12
WHERE dice.n <= 1000;

INSERT INTO publication (id, title, year, pages, journal_id, conference_id, abstract)
SELECT plan.id,
    printf(title.text, topic.phrase) || CASE
        WHEN title.text LIKE '%?' OR a < 0.12 THEN ''
        WHEN a < 0.3 AND topic <> aside THEN ' and ' || aside.phrase
        ELSE ' ' || setting.text END,
    year,
    CASE WHEN plan.id % 19 > 0 THEN 4 + CAST(14 * b + 30 * b * b * c AS INTEGER) END,
    CASE WHEN d > 0.05 AND (year < 1962 OR d < 0.5) THEN field + 8 * (e < 0.3) END,
    CASE WHEN year >= 1962 AND d >= 0.5 THEN field + 8 * (e < 0.3) END,
    CASE WHEN year >= 1955 AND topic <> aside THEN printf(abstract.text, topic.phrase, aside.phrase) END
FROM plan
CROSS JOIN dice ON dice.n = plan.id + 1000
CROSS JOIN keyword AS topic ON topic.id = topic
CROSS JOIN keyword AS aside ON aside.id = aside
CROSS JOIN word AS title ON title.list = 'title' AND title.n = CAST(c * 2300 AS INTEGER) % 23
CROSS JOIN word AS setting ON setting.list = 'setting' AND setting.n = plan.id * 5 % 17
CROSS JOIN word AS abstract ON abstract.list = 'abstract' AND abstract.n = CAST(e * 500 AS INTEGER) % 5;

UPDATE publication SET title = rtrim(title, '?') || ', revisited'
WHERE id NOT IN (SELECT min(id) FROM publication GROUP BY title);
UPDATE publication SET title = title || ' in ' || year
WHERE id NOT IN (SELECT min(id) FROM publication GROUP BY title);

INSERT OR IGNORE INTO publication_keyword
SELECT id, topic FROM plan UNION ALL SELECT id, aside FROM plan ORDER BY 1;

-- Teams grow with the years. Most authors come from the field, and every third cohort writes more.
WITH pick AS (
    SELECT plan.id, seat.n AS seat, CAST(plan.id * 0.026 + 0.6 - 6 * a * a AS INTEGER) AS cohort, b,
        CASE WHEN c < 0.8 THEN plan.id % 12 ELSE CAST(12 * d AS INTEGER) END AS slot
    FROM plan
    CROSS JOIN (SELECT n, e AS size FROM dice) AS team ON team.n = plan.id
    CROSS JOIN seat ON seat.n < 2 + size * size * (1.6 + plan.id * 0.003)
    CROSS JOIN dice ON dice.n = (plan.id * 7 + seat.n * 401) % 2000 + 1
)
INSERT OR IGNORE INTO authorship
SELECT id, 12 * min(24, max(0, cohort - cohort % 3 * (b < 0.45))) + (slot + 11) % 12 + 1, seat
FROM pick;

UPDATE authorship SET position = (
    SELECT count(*) FROM authorship AS other
    WHERE other.publication_id = authorship.publication_id AND other.rowid <= authorship.rowid
) WHERE position > 2;

-- Citations point back in time, mostly within the field, and favour a few classics.
WITH pick AS (
    SELECT plan.id, plan.id - 12 * (1 + CAST(45 * a * b AS INTEGER)) - (c < 0.2) AS cited, d
    FROM plan
    CROSS JOIN seat
    CROSS JOIN dice ON dice.n = (plan.id * 11 + seat.n * 307) % 2000 + 1
    WHERE e < 0.45
)
INSERT OR IGNORE INTO citation
SELECT id, CASE WHEN d < 0.35 AND cited > 132 THEN cited - cited / 12 % 11 * 12 ELSE cited END
FROM pick WHERE cited > 0;

UPDATE publication SET times_cited = counted.times
FROM (SELECT cited_id, count(*) AS times FROM citation GROUP BY cited_id) AS counted
WHERE cited_id = id;

-- The shop. A few customers have bought nothing, and two share a name. -------------------------

INSERT INTO customer
SELECT dice.n, given.text, family.text,
    json_extract('["USA", "USA", "USA", "GBR", "DEU", "JPN", "BRA"]', '$[' || (dice.n % 7) || ']'),
    json_object('format', iif(a < 0.6, 'paper', 'pdf'), 'newsletter', json(iif(b < 0.4, 'true', 'false'))),
    iif(c < 0.1, 1735689600 + CAST(9000000 * d AS INTEGER), NULL)
FROM dice
CROSS JOIN word AS given ON given.list = 'given' AND given.n = dice.n % 42 * 3 % 41
CROSS JOIN word AS family ON family.list = 'family' AND family.n = dice.n % 42 * 5 % 47
WHERE dice.n <= 43;

WITH timed AS (
    SELECT n, a, c, d, datetime('2022-01-03', (n * 394000 + CAST(300000 * b AS INTEGER)) || ' seconds') AS at
    FROM dice WHERE n <= 240
)
INSERT INTO sale
SELECT n, iif(n % 40 = 0, 43, 1 + CAST(38 * a AS INTEGER)), at,
    iif(n % 23 > 0, date(at, (1 + CAST(6 * c * c AS INTEGER)) || ' days'), NULL), 2.5 * (1 + CAST(3 * d AS INTEGER))
FROM timed;

INSERT OR IGNORE INTO sale_line
SELECT 1 + n % 240, 1 + CAST(1000 * a * a AS INTEGER), 1 + CAST(5 * b * b AS INTEGER), 4.5 + CAST(12 * c AS INTEGER)
FROM dice WHERE n BETWEEN 241 AND 790;

DROP TABLE dice;
DROP TABLE slot;
DROP TABLE word;
DROP TABLE seat;
DROP TABLE plan;
