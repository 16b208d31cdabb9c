-- A shop that keeps things in many forms. Every engine reads it.
CREATE TABLE customer (
    id INTEGER PRIMARY KEY, first_name TEXT, last_name TEXT, born DATE, deleted_at TIMESTAMP,
    member TEXT, settings TEXT, seen_time BIGINT, joined_date INTEGER
);
CREATE TABLE product (
    id INTEGER PRIMARY KEY, title TEXT, cost NUMERIC(9, 2), grams INTEGER, play_ms INTEGER, stock TEXT,
    launch_year INTEGER, launch_month INTEGER, launch_day INTEGER
);
CREATE TABLE purchase (
    id INTEGER PRIMARY KEY, customer_id INTEGER REFERENCES customer, placed TIMESTAMP, shipped TEXT,
    status TEXT, fee_cents INTEGER
);
CREATE TABLE line (
    purchase_id INTEGER REFERENCES purchase, product_id INTEGER REFERENCES product,
    quantity INTEGER, price NUMERIC(9, 2), discount NUMERIC(9, 2)
);
INSERT INTO customer VALUES
    (1, 'Ona', 'Tarnwick', '1980-02-29', NULL, 'Y', '{"theme": {"colour": "red"}, "alerts": true, "size": 3}', 1709287200000, 20230115),
    (2, 'Bel', NULL, '1999-12-31', '2024-05-01 10:00:00', 'N', '{"theme": {"colour": "blue"}, "alerts": false, "size": 12}', 1672531199000, 20221231),
    (3, 'Cai', 'Oxmoor', '2001-07-04', NULL, 'Y', NULL, 1720000000000, 20240229);
INSERT INTO product VALUES
    (1, 'Kettle', 20, 1500, 90000, '95', 2020, 2, 29), (2, 'Mug', 1.5, 250, 30000, '900', 2023, 11, 5),
    (3, 'Tray', 4, 500, 45000, '1200', 2024, 1, 1);
INSERT INTO purchase VALUES
    (1, 1, '2023-01-01 23:30:00', '2023-01-04 11:30:00', 'paid', 250),
    (2, 1, '2024-03-31 09:15:00', '2024-04-01 09:15:00', 'open', 1999),
    (3, 2, '2024-12-30 00:00:00', NULL, 'paid', 0);
INSERT INTO line VALUES (1, 1, 1, 30, 0), (1, 2, 4, 2.5, 0.5), (2, 2, 2, 3, 0.25), (3, 3, 10, 5, 0);
