-- Sums on both sides of what a slot holds in place, and names that run together.
-- flags:
-- flags: -prune
-- flags: -db Views
CREATE TABLE task (id bigint PRIMARY KEY, slot_name text, owner bigint NOT NULL, rate numeric(18, 2));
CREATE TABLE task_slot (task bigint, no int, name text, hours numeric(18, 2) NOT NULL, PRIMARY KEY (task, no));
CREATE TABLE owner (id bigint PRIMARY KEY, name text NOT NULL);

CREATE VIEW squares AS
SELECT t.id, t.slot_name, sum(s.hours * s.hours) AS square, sum(s.hours * s.hours * s.hours) AS cubed, sum(s.no) AS numbers
FROM task t JOIN task_slot s ON s.task = t.id GROUP BY t.id;

CREATE VIEW bills AS
SELECT o.id, o.name, sum(s.hours * s.hours * t.rate) AS bill
FROM owner o JOIN task t ON t.owner = o.id JOIN task_slot s ON s.task = t.id WHERE t.rate > 0 GROUP BY o.id;

CREATE VIEW padded AS
SELECT t.id, sum(s.hours * s.hours) AS square FROM task t LEFT JOIN task_slot s ON s.task = t.id GROUP BY t.id;

CREATE VIEW names AS
SELECT t.slot_name, s.name, s.no FROM task t JOIN task_slot s ON s.task = t.id;
-- updates
INSERT INTO task_slot VALUES (1, 0, 'first', 21474836.47), (1, 7, 'last', 0.5), (1, 8, NULL, -21474836.48), (2, -1, 'x', 9999999999999999.99);
INSERT INTO task VALUES (1, 'morning', 1, 2.5), (2, NULL, 5000000000, 9999999999999999.99), (3, 'night', 1, -1);
INSERT INTO owner VALUES (1, 'ops'), (5000000000, 'lab');
INSERT INTO task_slot VALUES (2, 7, 'y', -9999999999999999.99);
UPDATE task SET rate = 1, owner = 5000000000 WHERE id = 3;
DELETE FROM task_slot WHERE task = 1 AND no = 8;
