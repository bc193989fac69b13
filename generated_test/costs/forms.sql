CREATE TABLE note (id bigint PRIMARY KEY, topic bigint NOT NULL, at bigint NOT NULL, tags text[] NOT NULL);

CREATE VIEW tag_totals AS SELECT topic, tag, count(*) AS notes FROM note, unnest(tags) AS tag GROUP BY ROLLUP (topic, tag);
CREATE VIEW older_notes AS SELECT id, count(*) OVER (ORDER BY at RANGE BETWEEN UNBOUNDED PRECEDING AND 10 PRECEDING) AS older FROM note;
