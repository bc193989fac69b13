-- flags: -db Unnests
-- churn: 150
CREATE TABLE post (id int PRIMARY KEY, author int, tags text[], scores int[], doc jsonb, n int NOT NULL);
CREATE TABLE author (id int PRIMARY KEY, name text, joined date NOT NULL);

CREATE VIEW tagged AS SELECT tag, count(*) FROM post, unnest(tags) tag GROUP BY tag;
CREATE VIEW tag_keys AS SELECT upper(unnest(tags)) AS tag, sum(n) FROM post GROUP BY 1;
CREATE VIEW side_by_side AS SELECT id, u.* FROM post, unnest(tags, scores) WITH ORDINALITY u (tag, score) WHERE n > 1 OR score > 1;
CREATE VIEW listed AS SELECT DISTINCT author, unnest(tags) AS tag, generate_series(1, n) * 2 AS twice FROM post;
CREATE VIEW through AS SELECT p.id, a.name, b.name AS mentioned FROM post p JOIN author a ON a.id = p.author, author b, unnest(p.scores) s WHERE b.id = s;
CREATE VIEW padded AS SELECT id, tag FROM post LEFT JOIN LATERAL unnest(tags) t (tag) ON tag <> 'b';
CREATE VIEW tested AS SELECT id, (SELECT sum(s) FROM unnest(scores) s) AS total, ARRAY(SELECT t FROM unnest(tags) t WHERE t > 'a' ORDER BY t) AS later
  FROM post WHERE n IN (SELECT unnest(scores)) OR NOT EXISTS (SELECT FROM unnest(tags) t WHERE t = 'a');
CREATE VIEW semi AS SELECT id FROM post WHERE EXISTS (SELECT FROM unnest(scores) s JOIN author a ON a.id = s);
CREATE VIEW after_groups AS SELECT author, unnest(array_agg(n ORDER BY id)) AS n, generate_series(1, rank() OVER (ORDER BY author)) AS i FROM post GROUP BY author;
CREATE VIEW members AS SELECT id, e.key, e.value, t.value AS text FROM post, jsonb_each(doc) e, jsonb_each_text(doc) t
  WHERE jsonb_typeof(doc) = 'object' AND e.key = t.key;
CREATE VIEW nested AS SELECT id, e ->> 'a' AS a, k FROM post, jsonb_array_elements(CASE WHEN jsonb_typeof(doc) = 'array' THEN doc END) e,
  jsonb_object_keys(CASE WHEN jsonb_typeof(e) = 'object' THEN e END) k;
CREATE VIEW failing AS SELECT id, json_array_elements_text(doc::json) AS value FROM post WHERE n = 3;
CREATE VIEW calendar AS SELECT d::date AS day, count(a.id) FROM generate_series(current_date - 2, current_date, '1 day') d LEFT JOIN author a ON joined = d GROUP BY 1;
CREATE VIEW series AS SELECT * FROM ROWS FROM (generate_series(5, 1, -2), generate_series(0.5, 1.6, 0.5), upper('x'),
  generate_series(timestamp '2024-01-31', '2024-05-01', '1 month')) WITH ORDINALITY r (a, b, c, d);
CREATE VIEW words AS SELECT id, regexp_split_to_table(name, '\s+') AS word, string_to_table(name, ' ', 'b') AS part FROM author;
CREATE VIEW subscripts AS SELECT id, i, scores[i] AS score FROM post, generate_subscripts(scores, 1) i;
CREATE VIEW clocked AS SELECT id, current_date IN (SELECT joined FROM author) AS today, generate_series(joined, current_date, '2 days') AS since FROM author;
CREATE VIEW outer_list AS SELECT author, (SELECT max(i) FROM generate_series(1, sum(n)) i) AS last FROM post GROUP BY author;
CREATE VIEW filtered AS SELECT * FROM side_by_side WHERE id > 1 AND ordinality < 3;
-- updates
INSERT INTO author VALUES (1, 'a b  c', '2024-03-10'), (2, NULL, '2024-03-08'), (3, '', '2024-03-11');
INSERT INTO post VALUES (1, 1, '{a,b,a}', '{1,2}', '{"b": 1.0, "a": null, "b": "x\"y"}', 1), (2, 2, '{}', NULL, '[{"a": 1, "c": []}, 2, "s", null]', 3);
INSERT INTO post VALUES (3, NULL, '{NULL,"c d"}', '{{1,NULL},{3,3}}', NULL, 2), (4, 1, NULL, '[0:1]={2,3}', '{}', 0);
SET test.now = '2024-03-11 12:00';
UPDATE post SET n = 3 WHERE id = 1;
UPDATE post SET n = 1 WHERE id = 1;
