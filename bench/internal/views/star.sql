-- A star join with string keys and a grouped sum.
CREATE TABLE customer (id TEXT PRIMARY KEY, region TEXT NOT NULL);
CREATE TABLE product (id TEXT PRIMARY KEY, category TEXT NOT NULL);
CREATE TABLE sale (id BIGINT PRIMARY KEY, customer TEXT NOT NULL, product TEXT NOT NULL, amount BIGINT NOT NULL);

CREATE VIEW revenue AS
SELECT c.region, p.category, SUM(s.amount) AS total
FROM sale s JOIN customer c ON c.id = s.customer JOIN product p ON p.id = s.product
GROUP BY c.region, p.category;
