-- Whether a SUM of integers is a BIGINT or a NUMERIC depends on how it is written, and
-- not on the width of the equal integer that a rewrite puts in its argument's place.
-- flags: -db Views -engine eager
CREATE TABLE t (small int NOT NULL, big bigint NOT NULL);
CREATE TABLE u (big bigint PRIMARY KEY);

CREATE VIEW widened AS
SELECT sum(x::bigint) AS total FROM (SELECT small AS x FROM t) d UNION SELECT big FROM u;
CREATE VIEW narrowed AS
SELECT sum(x::int) AS total FROM (SELECT big AS x FROM t) d UNION SELECT big FROM u;
CREATE VIEW equated AS
SELECT sum(small) AS total FROM t JOIN u ON u.big = t.small UNION SELECT big FROM u;
CREATE VIEW both_widths AS
SELECT sum(small) / 2 AS whole, sum(small::bigint) / 2.0 AS exact FROM t;
CREATE VIEW through_nodes AS
WITH pairs AS (
  SELECT DISTINCT v.n, v.name FROM (SELECT count(*) AS c FROM t GROUP BY big) g
  JOIN (VALUES (1, 'a'), (NULL, 'b'), (2, 'b')) v (n, name) ON g.c = v.n)
(SELECT sum(DISTINCT n) AS total FROM (SELECT DISTINCT ON (name) n FROM pairs ORDER BY name, n) f
 GROUP BY n % 2 ORDER BY 1 FETCH FIRST 1 ROWS WITH TIES)
UNION SELECT n FROM pairs;
-- updates
INSERT INTO t VALUES (1, 1), (2, 1), (2, 3);
INSERT INTO u VALUES (1), (2), (5);
