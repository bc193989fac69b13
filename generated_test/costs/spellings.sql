-- Other ways to write the views of costs.sql. They share one type, so one count of steps covers them all.
CREATE TABLE offer (id bigint PRIMARY KEY, kind bigint NOT NULL, price bigint NOT NULL, day date NOT NULL);

CREATE VIEW ranked AS SELECT id, kind, rank() OVER (PARTITION BY kind ORDER BY price DESC) AS place FROM offer;
CREATE VIEW podium AS SELECT a.id, b.id AS next FROM ranked a JOIN ranked b USING (kind) WHERE a.place = 1 AND b.place = 2;
CREATE VIEW leaders AS SELECT id, rank() OVER (ORDER BY price DESC) FROM offer ORDER BY price DESC, id LIMIT 3;
CREATE VIEW first_of_kind AS SELECT DISTINCT ON (kind) id FROM offer ORDER BY kind, price DESC;
CREATE VIEW lateral_three AS SELECT o.id FROM (SELECT DISTINCT kind FROM offer) k,
LATERAL (SELECT id FROM offer WHERE kind = k.kind ORDER BY price DESC LIMIT 3) o;
CREATE VIEW at_max AS SELECT id FROM offer o WHERE price = (SELECT max(price) FROM offer WHERE kind = o.kind);
CREATE VIEW joined_max AS SELECT id FROM offer WHERE (kind, price) IN (SELECT kind, max(price) FROM offer GROUP BY kind);
CREATE VIEW unbeaten AS SELECT id FROM offer o WHERE NOT EXISTS (SELECT FROM offer r WHERE r.kind = o.kind AND r.price > o.price);
CREATE VIEW seldom_beaten AS SELECT id FROM offer o WHERE (SELECT count(*) FROM offer r WHERE r.kind = o.kind AND r.price > o.price) < 3;
CREATE VIEW today AS SELECT id FROM offer WHERE day = current_date;
CREATE VIEW this_week AS SELECT id FROM offer WHERE current_date - day < 7;
