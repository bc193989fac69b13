-- flags: -heal
-- churn: 150
-- PostgreSQL may try a filter on a row that it drops later. A CASE that only it reads
-- makes it wait for the match, so that Err must agree with it at every step.
CREATE TABLE plan (id int PRIMARY KEY, active boolean NOT NULL, rate bigint NOT NULL);
CREATE TABLE bill (plan_id int, cost bigint NOT NULL, seats int);
CREATE TABLE edge (a int NOT NULL, b int NOT NULL, w int NOT NULL, PRIMARY KEY (a, b));

CREATE VIEW share AS SELECT 100 * count(*) FILTER (WHERE active) / count(*) AS pct FROM plan;
CREATE VIEW per_seat AS SELECT plan_id, cost / seats AS each FROM bill;
CREATE VIEW dear AS SELECT plan_id FROM bill WHERE /*pg CASE WHEN plan_id <> 2 THEN */ cost / seats > 2 /*pg END */ AND plan_id <> 2;
CREATE VIEW weighted AS SELECT sum(cost % seats) AS s FROM bill JOIN plan ON plan.id = plan_id WHERE active;
CREATE VIEW filtered AS SELECT id, cost FROM bill JOIN plan ON plan.id = plan_id
  WHERE active AND /*pg CASE WHEN id = plan_id THEN */ cost / seats > 2 /*pg END */;
CREATE INDEX ON filtered (id);
CREATE VIEW compared AS SELECT DISTINCT id FROM bill JOIN plan ON plan.id = plan_id
  WHERE /*pg CASE WHEN id = plan_id THEN */ rate / seats < 3 /*pg END */;
CREATE VIEW listed AS SELECT cost / seats AS each, b FROM bill JOIN edge ON a = plan_id;
CREATE VIEW overflowing AS SELECT cost + rate AS total FROM bill JOIN plan ON plan.id = plan_id;
CREATE VIEW by_quotient AS SELECT 12 / seats AS q, count(*) AS n, max(rate % plan_id) AS m
  FROM bill JOIN plan ON plan.id = plan_id GROUP BY 1;
CREATE VIEW by_plan AS SELECT plan_id, 60 / sum(seats) AS q FROM bill GROUP BY plan_id
  HAVING /*pg CASE WHEN count(*) < 4 THEN */ 6 / (count(*) - 3) < 9 /*pg END */ AND count(*) < 4;
CREATE VIEW triangles AS SELECT count(*) AS n FROM edge x JOIN edge y ON x.b = y.a JOIN edge z ON y.b = z.a AND z.b = x.a
  WHERE /*pg CASE WHEN x.b = y.a AND y.b = z.a AND z.b = x.a THEN */ 6 / x.w > 1 /*pg END */;

-- updates
INSERT INTO plan VALUES (1, true, 5), (2, false, 9223372036854775807), (0, true, 0);
INSERT INTO bill VALUES (1, 10, 5), (2, 0, 3), (1, 9, 1);
INSERT INTO bill VALUES (3, 10, 0);
INSERT INTO plan VALUES (3, false, 7);
UPDATE plan SET active = true WHERE id = 3;
INSERT INTO bill VALUES (1, 20, 2);
DELETE FROM bill WHERE seats = 0;
INSERT INTO edge VALUES (1, 2, 0), (2, 3, 1), (1, 1, 2);
INSERT INTO edge VALUES (3, 1, 3);
UPDATE edge SET w = 2 WHERE w = 0;
INSERT INTO bill VALUES (2, 1, -3);
DELETE FROM plan;
