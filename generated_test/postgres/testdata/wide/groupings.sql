-- flags: -db Groupings
-- churn: 150
CREATE TABLE sale (id int PRIMARY KEY, region text NOT NULL, shop int, amount numeric(8,2), n int NOT NULL);
CREATE TABLE shop (id int, size int);
CREATE FUNCTION scaled(x int) RETURNS bigint LANGUAGE sql AS 'SELECT sum(x) FROM shop';

CREATE VIEW rolled AS SELECT region, shop, sum(amount) AS total, count(*) AS sales, grouping(region, shop) AS level FROM sale GROUP BY ROLLUP (region, shop);
CREATE VIEW cubed AS SELECT coalesce(region, 'all') AS region, size, max(n), count(DISTINCT amount) AS amounts
  FROM sale JOIN shop ON shop.id = shop GROUP BY CUBE (sale.region, size) HAVING grouping(size) = 1 OR count(*) > 1;
CREATE VIEW repeated AS SELECT region IS NULL AS total, count(*), string_agg(region, ',' ORDER BY region) FROM sale WHERE n > 1
  GROUP BY GROUPING SETS ((), (region, n), (), region, region);
CREATE VIEW once_each AS SELECT region, n, avg(amount) FROM sale GROUP BY DISTINCT region, ROLLUP (region, n);
CREATE VIEW computed_keys AS SELECT coalesce(CASE WHEN n > 1 THEN 'many' ELSE 'one' END, 'any') AS kind, n, n + 1 AS next, 'x' AS tag, sum(n + 1)
  FROM sale GROUP BY ROLLUP (CASE WHEN n > 1 THEN 'many' ELSE 'one' END, (n, 4)), CUBE (n + 1);
CREATE VIEW by_key AS SELECT sale.id, region, size, count(*) FROM sale, shop GROUP BY sale.id, ROLLUP (size);
CREATE VIEW ranked_totals AS SELECT region, n, rank() OVER (PARTITION BY grouping(region) + grouping(n) ORDER BY sum(amount)) AS place,
  (SELECT count(*) FROM shop WHERE size = coalesce(n, 2)) AS shops FROM sale GROUP BY ROLLUP (1, n) ORDER BY grouping(n), region, n LIMIT 6;
CREATE VIEW rolled_inside AS SELECT s.id, t.* FROM shop s, LATERAL (SELECT region, count(*) FROM sale WHERE shop = s.id GROUP BY ROLLUP (region)) t;
CREATE VIEW loose_keys AS SELECT amount::numeric / n AS each, max(id) FROM sale GROUP BY ROLLUP (1);
CREATE VIEW filtered_totals AS SELECT * FROM rolled WHERE shop IS NULL AND (region > 'a' OR sales = 0);

CREATE VIEW outer_where AS SELECT region, (SELECT max(size) FROM shop WHERE shop.id < sum(sale.n)) FROM sale GROUP BY region;
CREATE VIEW outer_having AS SELECT shop FROM sale GROUP BY shop HAVING EXISTS (SELECT FROM shop s WHERE s.size = count(sale.amount) AND s.id <> sale.shop)
  OR min(n) IN (SELECT size + max(n) - 2 FROM shop);
CREATE VIEW outer_alone AS SELECT (SELECT count(*) + sum(n) FROM shop) AS mixed, (SELECT bool_or(n > 1)) AS several FROM sale;
CREATE VIEW outer_deep AS SELECT region, (SELECT (SELECT max(x) FROM (SELECT sum(s.size) + sum((SELECT sale.n)) AS x) d) FROM shop s) AS x FROM sale GROUP BY 1;
CREATE VIEW inner_after_all AS SELECT id, (SELECT sum(n) FILTER (WHERE d.one IS NOT NULL) FROM (SELECT 1 AS one FROM shop) d) AS folded, scaled(n) FROM sale;
CREATE VIEW subquery_key AS SELECT (SELECT max(size) FROM shop WHERE shop.id = sale.shop) + 1 AS size, count(*) FROM sale
  GROUP BY (select MAX(size) from shop where shop.id = sale.shop), EXISTS (SELECT FROM shop WHERE size = n)
  HAVING NOT EXISTS (SELECT FROM shop WHERE size = n) OR sum((SELECT max(size) FROM shop WHERE shop.id = sale.shop)) > 1;
CREATE VIEW subquery_again AS SELECT (SELECT max(size) FROM shop) AS most, count(*) FROM sale GROUP BY n + (SELECT max(size) FROM shop);
CREATE VIEW sorted_by_it AS SELECT DISTINCT (SELECT max(size) FROM shop WHERE id = shop) AS size FROM sale ORDER BY (SELECT max(size) FROM shop WHERE id = shop) DESC;
CREATE VIEW counted_rows AS SELECT s.id, count(sale.*) AS starred, count(sale) AS named, count(s.*) AS own, count(DISTINCT (region, amount)) AS pairs
  FROM shop s LEFT JOIN sale ON shop = s.id GROUP BY 1;
-- updates
INSERT INTO sale VALUES (1, 'a', 1, 1.50, 1), (2, 'b', NULL, NULL, 2), (3, 'a', 2, 2.25, 3);
INSERT INTO shop VALUES (1, 1), (2, NULL), (2, 2), (NULL, 3);
INSERT INTO sale VALUES (4, 'c', 1, 1.50, 2), (5, 'a', 1, 7, 2);
DELETE FROM sale;
INSERT INTO sale VALUES (1, 'a', 1, 1.50, 1), (2, 'b', NULL, NULL, 2), (3, 'a', 2, 2.25, 3);
