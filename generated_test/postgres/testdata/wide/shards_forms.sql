-- flags: -shards
CREATE TABLE post (id int PRIMARY KEY, author int, n int NOT NULL, tags text[]);

CREATE VIEW tagged AS SELECT tag, count(*) FROM post, unnest(tags) tag GROUP BY tag;
CREATE VIEW numbered AS SELECT id, tag, place FROM post, unnest(tags) WITH ORDINALITY t (tag, place);
CREATE VIEW rolled AS SELECT author, n, count(*) FROM post GROUP BY ROLLUP (author, n);
CREATE VIEW moving AS SELECT id, sum(n) OVER (PARTITION BY author ORDER BY n RANGE 1 PRECEDING EXCLUDE CURRENT ROW) FROM post;
-- updates
INSERT INTO post VALUES (1, 1, 1, '{a,b,a}'), (2, 2, 2, '{}'), (3, NULL, 3, '{NULL,c}'), (4, 1, 2, NULL);
