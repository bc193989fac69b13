-- The best rows of each group in their many spellings, and what the clock makes coarse.
-- flags: -heal
-- churn: 150
CREATE TABLE item (id int PRIMARY KEY, kind int, price int, name text NOT NULL, day date NOT NULL, seen timestamptz NOT NULL);
CREATE TABLE bid (lot int NOT NULL, amount float8 NOT NULL);

CREATE VIEW at_max AS SELECT id FROM item i WHERE price = (SELECT max(price) FROM item WHERE kind = i.kind);
CREATE VIEW at_min AS SELECT lot, count(*) FROM bid b WHERE (SELECT min(amount) FROM bid WHERE b.lot = lot) >= amount GROUP BY lot;
CREATE VIEW over_all AS SELECT id, price FROM item i WHERE day >= ALL (SELECT day FROM item WHERE kind = i.kind);
CREATE VIEW unbeaten AS SELECT id, kind FROM item i
WHERE name <> 'c' AND id > 1 AND NOT EXISTS (SELECT FROM item j WHERE j.name <> 'c' AND j.kind = i.kind AND i.price < j.price);
CREATE VIEW ties_broken AS SELECT i.id, b.amount FROM item i JOIN bid b ON b.lot = i.id
LEFT JOIN item j ON j.kind = i.kind AND (j.price > i.price OR j.price = i.price AND j.id < i.id) WHERE j.id IS NULL;
CREATE VIEW two_best AS SELECT * FROM bid b WHERE (SELECT count(*) FROM bid o WHERE o.lot = b.lot AND o.amount > b.amount) < 2;
CREATE VIEW two_first AS SELECT id FROM item i WHERE 1 >= (SELECT count(*) FROM item j WHERE j.kind = i.kind AND (j.name, j.id) < (i.name, i.id));

-- These look like contests, and are none.
CREATE VIEW other_rivals AS SELECT id FROM item i WHERE NOT EXISTS (SELECT FROM item j WHERE j.name = 'a' AND j.kind = i.kind AND j.price > i.price);
CREATE VIEW under_max AS SELECT lot FROM bid b WHERE amount <= (SELECT max(amount) FROM bid WHERE lot = b.lot);
CREATE VIEW second AS SELECT * FROM bid b WHERE (SELECT count(*) FROM bid o WHERE o.lot = b.lot AND o.amount > b.amount) = 1;
CREATE VIEW joined_max AS SELECT id FROM item i JOIN (SELECT kind, max(price) AS top FROM item GROUP BY kind) m ON m.kind = i.kind AND m.top = i.price;

CREATE VIEW first_two AS WITH ranked AS (SELECT id, kind, row_number() OVER (PARTITION BY kind ORDER BY price DESC, id) AS n FROM item)
SELECT a.id, b.id AS next FROM ranked a JOIN ranked b USING (kind) WHERE a.n = 1 AND b.n = 2;
CREATE VIEW leaders AS SELECT id, rank() OVER (ORDER BY price DESC) FROM item ORDER BY price DESC, id LIMIT 2 OFFSET 1;
CREATE VIEW places AS SELECT id, dense_rank() OVER (PARTITION BY kind ORDER BY price) AS n FROM item ORDER BY n, id LIMIT 3;

CREATE VIEW today AS SELECT id, current_date - day AS age FROM item WHERE day = current_date OR date_trunc('month', seen) = date_trunc('month', now());
CREATE VIEW this_week AS SELECT id FROM item WHERE current_date - day <= 2 AND -3 < current_date - day AND day - current_date <> 1;
CREATE VIEW this_hour AS SELECT id FROM item WHERE extract(epoch FROM now() - seen) < 3600;
-- updates
INSERT INTO item VALUES
	(1, 1, 5, 'a', '2024-03-10', '2024-03-10 11:00+00'), (2, 1, 5, 'b', '2024-03-08', '2024-03-10 11:00:01+00'),
	(3, 1, NULL, 'c', '2024-03-07', '2024-02-29 23:00+00'), (4, NULL, 7, 'a', '2024-03-11', '2024-03-10 12:30+00'),
	(5, 2, 1, 'b', '2024-03-13', '2024-04-01 00:00+00'), (6, 2, 9, 'c', '2024-03-12', '2024-03-10 11:00+00');
INSERT INTO bid VALUES (1, 2), (1, 2), (1, 3), (2, 'NaN'), (2, 1), (5, -1);
SET test.now = '2024-03-10 12:00:01';
SET test.now = '2024-03-11 00:00';
DELETE FROM item WHERE id = 1;
SET test.now = '2024-04-01 00:00';
SET test.now = '2024-03-10 11:30';
